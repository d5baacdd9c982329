"""The form that suits a system."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from flint import fmpz_poly

from symrel import budget
from symrel.algebra.enclosure import prove
from symrel.algebra.scalars import Scalar, to_ball
from symrel.errors import InputError, TooLargeError, shown
from symrel.formats.code.forms import (
    MOST_ROWS,
    Diagram,
    Form,
    Function,
    Machine,
    Sum,
    require_rows,
)
from symrel.systems.circuits import modular
from symrel.systems.k_out_of_n import Counting
from symrel.systems.line import LineSystem
from symrel.systems.structure import Structure
from symrel.systems.system import System, read_of

# Up to these lengths the counts are quick to find. Binomials are, for longer.
_COUNTED, _BINOMIALS = 1000, 20_000
_TRIES = 8
_INSTEAD = "unreliability(digits=15), or symrel eval, may still give its values."


def of_system(
    system: System, of: str | None, variable: str | None, identical: bool | None
) -> Function:
    """See `export_code`."""
    of = "unreliability" if of is None else of
    failed = read_of(of)
    if variable not in (None, "p", "q"):
        raise InputError(f"the variable must be 'q' or 'p', not {shown(variable)}")
    if identical not in (None, True, False):
        raise InputError(f"identical must be True or False, not {shown(identical)}")
    variable = variable or "q"
    each = isinstance(system, Structure) if identical is None else not identical
    form: Form
    if isinstance(system, LineSystem) and _suits_automaton(system, each):
        form = _machine(system, failed)
    else:
        form = _diagram(system, failed) if each else _counts(system, failed, variable)
    event = "fails" if variable == "q" else "works"
    meaning = f"The {of} of {shown(system, 300)}, which {system.describe()}. "
    if each:
        meaning += f"{variable}s lists the probability that each component {event}, in their order."
    else:
        meaning += f"Each component {event} with probability {variable}."
    names = list(_names(system, variable)) if each and isinstance(system, Structure) else []
    return Function(of, meaning, form, variable, each, names)


def _names(system: Structure, variable: str) -> Iterator[str]:
    """Each component, with the model's own probability to the 17 digits that fix a double."""

    @cache
    def digits(value: Scalar) -> str:
        return str(prove(lambda _: to_ball(value), 17, tries=_TRIES))

    own = system.q
    for name in system.components:
        note = ""
        with suppress(KeyError, TooLargeError):  # It has none, or a zero that no ball can prove.
            note = f" ({digits(own[name] if variable == 'q' else 1 - own[name])} in the model)"
        yield f"{name}{note}"


def _suits_automaton(system: LineSystem, each: bool) -> bool:
    if system.n is None:
        return True
    counted = _BINOMIALS if isinstance(system, Counting) else _COUNTED
    return system._states() <= MOST_ROWS and (each or system._count > counted)


def _counts(system: System, failed: bool, variable: str) -> Sum:
    require_rows(system._count, shown(system, 100), _INSTEAD)
    counts = system.counts()
    if not failed:
        states = (fmpz_poly([1, 1]) ** system._count).coeffs()
        counts = [int(total) - count for total, count in zip(states, counts, strict=True)]
    return Sum(counts if variable == "q" else counts[::-1], is_probability=True)


def _machine(system: LineSystem, failed: bool) -> Machine:
    subject = shown(system, 100)
    require_rows(system._states(), subject, "A member with a small n may need less.")
    automaton, count = system._own_automaton(), None if system.n is None else system._count
    moves = [automaton.layer(i).edges for i in range(len(automaton.layers))]
    require_rows(sum(map(len, moves)), subject)
    if count is not None:
        steps = budget.magnitude(count) * automaton.width
        budget.require(budget.Cost(steps), f"Each call of the code for {subject}", _INSTEAD)
    ends = [float(end == failed) for end in automaton.failed]
    skipped = system._skipped if count is None else 0
    empty = bool(skipped) and system.with_n(0)._fails([]) == failed
    return Machine(moves, ends, count, skipped, float(empty))


def _diagram(system: System, failed: bool) -> Diagram:
    count, subject = system._count, shown(system, 100)
    require_rows(count, subject, _INSTEAD)
    if isinstance(system, Structure):
        whole = modular(system._circuit)
        parts = [(own.inputs, bdd) for own, bdd in zip(whole.modules, whole.diagrams, strict=True)]
    else:
        from symrel.systems.diagrams import blueprint

        require_rows(blueprint(system).shape.nodes, subject, _INSTEAD)
        parts = [(tuple(range(count)), system._bdd())]
    require_rows(sum(2 * bdd.size for _, bdd in parts) - parts[-1][1].size, subject, _INSTEAD)
    # A module is an input of its parent. Both of its probabilities get a pass, as either may be
    # the tiny one.
    first, rows = 2 + 2 * count, list[tuple[int, ...]]()
    chances = [(2 + 2 * i, 3 + 2 * i) for i in range(count)]
    for index, (inputs, bdd) in enumerate(parts, 1):
        results = []
        for end in (False, True) if index < len(parts) else (failed,):
            places = [0, 1] if end else [1, 0]
            for position, works, fails in bdd.nodes():
                p, q = chances[inputs[position]]
                places.append(first + len(rows))
                rows.append((p, places[works], q, places[fails]))
            results.append(places[bdd.root])
        chances.append((results[0], results[-1]))
    result = chances[-1][0]
    return Diagram(count, rows if result >= first else [(1, result, 0, 0)])
