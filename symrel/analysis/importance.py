"""Importance measures of all components at once."""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from gmpy2 import mpq

from symrel import budget, progress
from symrel.algebra import scalars
from symrel.algebra.enclosure import Enclosure, bits_for, enclose, precision, read_digits
from symrel.algebra.rings import INTEGERS, Element
from symrel.analysis.checks import read_system
from symrel.errors import InputError, TooLargeError, shown
from symrel.shannon.conditional import cofactors
from symrel.shannon.passes import Walk
from symrel.shannon.weights import Weights
from symrel.systems.formulas.counting import leave_one_out
from symrel.systems.k_out_of_n import Counting
from symrel.systems.line import LineSystem
from symrel.systems.structure import Structure
from symrel.systems.system import System
from symrel.systems.window import Window

MEASURES = {
    "birnbaum": "U1 - U0",
    "structural": "U1 - U0 with every q = 1/2",
    "criticality": "q (U1 - U0) / U",
    "fussell-vesely": "(U - U0) / U",
    "risk-achievement-worth": "U1 / U",
    "risk-reduction-worth": "U / U0",
}
"""U is the unreliability; U1 is that with the component failed, and U0 with it working."""

_SHORT = {"fv": "fussell-vesely", "raw": "risk-achievement-worth", "rrw": "risk-reduction-worth"}
_BALL_TRIES = 6
_MANY_STATES = 500


def importance(
    system: System,
    *,
    p: object = None,
    q: object = None,
    measure: str = "birnbaum",
    digits: int | None = None,
) -> dict[Hashable, Any]:
    """Each component's importance: exact, symbolic, or an `Enclosure` with `digits`.

    With U the unreliability, U1 that with the component failed and U0 that with it working:

    - "birnbaum": U1 - U0. "structural": the same at q = 1/2, whatever `p` or `q` is given.
    - "criticality": q (U1 - U0) / U.
    - "fussell-vesely" ("fv"): (U - U0) / U, the share of U that a perfect component removes.
      This is the definition of risk assessment, and equals the criticality.
    - "risk-achievement-worth" ("raw"): U1 / U. "risk-reduction-worth" ("rrw"): U / U0.
      Where these divide by zero they are `math.inf`, or `sympy.oo` among symbols.

    All components together cost a forward and a backward pass.
    """
    system, measure = read_system(system), read_measure(measure)
    chances = system._chances(*((None, mpq(1, 2)) if measure == "structural" else (p, q)))
    if chances.markov:
        raise InputError("importance needs independent components, not MarkovDependent ones")
    size = 150 * budget.magnitude(system._count)
    budget.require(budget.Cost(0, size), f"A value for each component of {shown(system, 100)}")
    if not system._count:
        return {}
    if digits is None:
        values = _exact(system, Weights.exact(chances.failing), measure)
    else:
        values = _proven(system, chances.failing, measure, read_digits(digits))
    if len(values) < system._count:
        mirrored = values[: system._count // 2][::-1]
        values = values * system._count if len(values) == 1 else values + mirrored
    return dict(zip(system.components, values, strict=True))


def read_measure(measure: object) -> str:
    """One of `MEASURES`. Case, spaces, underscores and the word "worth" are free."""
    name = str(measure).lower().replace("_", "-").replace(" ", "-")
    for candidate in (_SHORT.get(name, name), f"{name}-worth"):
        if candidate in MEASURES:
            return candidate
    raise InputError(f"unknown measure {shown(measure)}; the measures are {', '.join(MEASURES)}")


def _exact(system: System, weights: Weights, measure: str) -> list[Any]:
    ratios = importance_ratios(system, weights, measure)
    if measure in ("birnbaum", "structural"):
        return [weights.fraction(top, bottom) for top, bottom in ratios]
    infinity = math.inf
    if weights.rationals is None:
        from sympy import oo as infinity  # type: ignore[no-redef]
    return [infinity if b == 0 else scalars.quotient(weights.ring, top, b) for top, b in ratios]


def _proven(system: System, failing: tuple[Any, ...], measure: str, digits: int) -> list[Any]:
    needed = bits_for(digits)
    for doubling in range(_BALL_TRIES):
        with precision(bits := (needed + 64 + 2 * system._count.bit_length()) << doubling):
            ratios = importance_ratios(system, Weights.balls(failing, bits), measure)
            balls = [None if bottom == 0 else top / bottom for top, bottom in ratios]
        if all(b is None or (b.is_finite() and b.rel_accuracy_bits() >= needed) for b in balls):
            return [math.inf if b is None else Enclosure(b, digits) for b in balls]
    if not scalars.all_rational(failing):
        raise TooLargeError(f"an importance is zero or cancels past {bits} bits; leave digits out")
    # Only exact arithmetic can show that a difference is zero.
    exact = _exact(system, Weights.exact(failing), measure)
    return [value if value == math.inf else enclose(value, digits) for value in exact]


def importance_ratios(
    system: System, weights: Weights, measure: str
) -> Iterator[tuple[Element, Element]]:
    """Each component's importance as a numerator and a denominator; see `_unlike`."""
    count, wanted = system._count, _unlike(system, weights)
    # Balls would lose a zero or a tiny U0 in the differences below, so they get it directly.
    split = measure.endswith("worth") and not weights.ring.exact
    unreliability, parts = _cofactors(system, weights, wanted, split)
    scale = weights.scale(count)
    if unreliability == 0 and measure in ("criticality", "fussell-vesely"):
        raise InputError(f"{measure} is a share of the unreliability, which is zero here")
    for position, part in enumerate(progress.track(parts, wanted)):
        p, q, total = weights.at(position)
        if measure == "risk-achievement-worth":
            yield (part[1] * total if split else unreliability + p * part[0]), unreliability
        elif measure == "risk-reduction-worth":
            yield unreliability, (part[0] * total if split else unreliability - q * part[0])
        elif measure in ("birnbaum", "structural"):
            yield part[0] * total, scale
        else:
            yield part[0] * q, unreliability


def _cofactors(
    system: System, weights: Weights, wanted: int, split: bool
) -> tuple[Element, Iterable[list[Element]]]:
    """What `shannon.conditional.cofactors` describes, by the route that suits the system."""
    count = system._count

    def unreliability() -> Element:
        return system._question(True, "auto").in_ring(weights, "The importance")

    if isinstance(system, Structure):
        from symrel.systems import circuits

        return circuits.cofactors(system, weights, split)
    assert isinstance(system, LineSystem)
    if isinstance(system, Counting) and wanted == 1:
        return unreliability(), [system._cofactors(weights, split)]
    if isinstance(system, Counting) and weights.ring is INTEGERS:
        return leave_one_out(weights, count, *system._failures, system.kind == "F")
    if isinstance(system, Window) and count < 2 * system.r and system._states() > _MANY_STATES:
        # A short line reaches few of the automaton's states, and its BDD holds only those.
        from symrel.shannon.bdd.conditional import conditionals

        parts = conditionals(system._bdd(), weights, True, split)
        return unreliability(), parts[:wanted]
    walk = Walk(system._own_automaton(), weights)
    _announce(system, walk, wanted)
    return cofactors(walk, count, wanted, split)


def _unlike(system: System, weights: Weights) -> int:
    """How many of the first components stand for all, by the system's symmetry."""
    count = system._count
    if weights.period > 1 or not isinstance(system, LineSystem):
        return count
    if isinstance(system, Counting) or system._is_circle:
        return 1
    return (count + 1) // 2 if system._reversible else count


def _announce(system: System, walk: Walk, wanted: int) -> None:
    ring, count = walk.ring, budget.magnitude(system._count)
    words = walk.weights.likely_words(walk.weights.words(system._count), system._count)
    states = 2 + walk.automaton.mean_states(system._count)
    kept, linear = states * budget.magnitude(wanted), ring.linear_steps(words)
    steps = count * (100 + 2 * states * linear) + kept * (3 * linear + ring.product_steps(words))
    cost = budget.Cost(steps, kept * (5 * words + 60) + 500 * count)
    advice = budget.TRY_DIGITS * ring.exact
    budget.require(cost, f"The importance of every component of {shown(system, 100)}", advice)
    progress.begin("forward and backward pass", steps / budget.STEPS_PER_SECOND)
