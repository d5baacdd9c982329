"""k-within-r-out-of-n systems, on a line or a circle."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from symrel import budget
from symrel.algebra.enclosure import bits_for, precision
from symrel.algebra.numbers import read_integer
from symrel.algebra.scalars import all_rational
from symrel.errors import InputError, TooLargeError, shown
from symrel.systems.bounds import PRINTED_DIGITS, Bounds, interval_text
from symrel.systems.chances import Chances
from symrel.systems.evaluation import within
from symrel.systems.formulas.history_bounds import history_bounds, refined_history_bounds
from symrel.systems.formulas.window_extremes import Extremes
from symrel.systems.formulas.window_routes import window_routes
from symrel.systems.line import LineSystem, length_text
from symrel.systems.routes import Option, Task

# What `bounds` spends on each way to tighten them, and what a refusal aims to spend on them.
_BOUNDS_STEPS = 2 * budget.STEPS_PER_SECOND
_REFUSAL_STEPS = 0.3 * budget.STEPS_PER_SECOND
# The digits that `bounds` tries for: those that it prints, then those that floats can prove.
_BOUNDS_DIGITS = PRINTED_DIGITS, 9


@dataclass(frozen=True)
class Window(LineSystem):
    """:F fails when k of some r neighbours have failed; :G works when k of some r neighbours work.

    If n < r, all the components together are the one window, on a circle too.
    """

    k: int
    r: int
    n: int | None = None
    kind: str = "F"
    circular: bool = False

    _monotone = _reversible = True

    def __post_init__(self) -> None:
        self._read(k=1, r=1)
        self._read_kind(self.kind)
        self._read_flag("circular")
        if self.k > self.r:
            raise InputError(
                f"k = {length_text(self.k)} is more than the window r = {length_text(self.r)} holds"
            )

    def __str__(self) -> str:
        sizes = f"{length_text(self.k)}-within-{length_text(self.r)}-out-of-{self._n_text}"
        return f"{'circular-' * self.circular}{sizes}:{self.kind}"

    def describe(self) -> str:
        some = f"at least {length_text(self.k)} of some {length_text(self.r)} neighbours"
        event = f"fails when {some} have failed" if self.kind == "F" else f"works when {some} work"
        shape = "circle" if self.circular else "line"
        return f"{event}, in a {shape} of {self._n_text} component{'s' * (self.n != 1)}"

    def bounds(
        self,
        *,
        p: object = None,
        q: object = None,
        history: int | None = None,
        uncertainty: object = None,
    ) -> Bounds:
        """Bounds on the unreliability, for systems whose exact value is out of reach.

        By default they are proven, and as tight as a few seconds allow. They are the value itself
        to 9 digits or more where that is cheap, and otherwise follow from Harris's inequality.

        `history=h` gives the published bounds that remember h components, and `uncertainty=u`
        raises h until upper - lower <= u * lower. These have no proof, and cover only a line of
        identical components with kind="F".
        """
        chances = self._chances(p, q)
        if history is not None or uncertainty is not None:
            return self._history_bounds(chances, history, uncertainty)
        if (constant := self._constant()) is not None:
            return Bounds(mpq(int(constant)), mpq(int(constant)), proven=True)
        cheap = replace(self._question(True, "auto"), routes=within(_BOUNDS_STEPS, self._routes))
        for digits in _BOUNDS_DIGITS:
            with suppress(TooLargeError), precision(2 * bits_for(digits)):
                value = cheap.proven(chances, digits).ball
                return Bounds._around(value.lower(), value.upper())
        extremes = self._extremes(chances, _BOUNDS_STEPS)
        budget.require(extremes.cost, f"Bounding {shown(self, 100)}")
        return Bounds._around(*extremes.ends(filled=self.kind == "F"))

    def _history_bounds(self, chances: Chances, history: object, uncertainty: object) -> Bounds:
        if history is not None and uncertainty is not None:
            raise InputError("give either history or uncertainty, not both")
        for uncovered, what in [
            (self.circular, "a circle"),
            (self.kind == "G", "a :G system"),
            (len(chances.failing) > 1, "components that differ"),
            (not all_rational(chances.failing), "a probability that is not a rational number"),
        ]:
            if uncovered:
                raise InputError(
                    f"the history bounds do not cover {what}; "
                    "leave out history and uncertainty to get proven bounds"
                )
        given = self.k, self.r, self._length, chances.failing[0]
        if history is None:
            lower, upper, length = refined_history_bounds(*given, uncertainty)
        else:
            length = read_integer(history, "history", least=0)
            lower, upper = history_bounds(*given, length)
        return Bounds(lower, upper, proven=False, history=length)

    def _extremes(self, chances: Chances, steps: float) -> Extremes:
        marks = [q if self.kind == "F" else 1 - q for q in chances.failing]
        return Extremes(self.k, self.r, self._length, self.circular, marks, steps)

    def _probability(self, failed: bool, chances: Chances, digits: int | None, method: str) -> Any:
        try:
            return super()._probability(failed, chances, digits, method)
        except TooLargeError as error:
            if digits is None or method != "auto" or self._constant() is not None:
                raise
            extremes = self._extremes(chances, _REFUSAL_STEPS)
            if extremes.cost.steps > _BOUNDS_STEPS or extremes.cost.share() > 1:
                raise
            interval = interval_text(*extremes.ends(filled=failed == (self.kind == "F")))
            raise TooLargeError(
                f"{error} The {'un' * failed}reliability is proven to lie in {interval}; "
                "ask for fewer digits, or use bounds() (symrel bounds)."
            ) from None

    # A mark is a failed component for :F, and a working one for :G. The state is None once a window
    # holds k marks. Before, it is (recent, opening, seen): bit i of `recent` is the mark i places
    # back, and for a circle, bit i of `opening` is that of component i + 1 and `seen` counts to r.
    def _start(self) -> Any:
        return 0, 0, 0

    def _step(self, state: Any, failed: bool, phase: int) -> Any:
        mark = failed == (self.kind == "F")
        if state is None or (recent := self._shifted(state[0], mark)) is None:
            return None
        _, opening, seen = state
        if self.circular and seen < self.r:
            opening, seen = self._relevant(opening | mark << seen), seen + 1
        return recent, opening, seen

    def _shifted(self, recent: int, mark: int) -> int | None:
        recent = recent << 1 | mark
        return None if recent.bit_count() >= self.k else self._relevant(recent)

    def _relevant(self, marks: int) -> int:
        """Without the far marks that no window reaching past bit 0 can bring up to k."""
        while marks and marks.bit_count() + self.r - marks.bit_length() < self.k:
            marks ^= 1 << marks.bit_length() - 1
        return marks

    def _failed(self, state: Any) -> bool:
        recent, opening, seen = state or (None, 0, 0)
        if seen == self.r:
            for i in range(opening.bit_length()):
                recent = None if recent is None else self._shifted(recent, opening >> i & 1)
        return (recent is None) == (self.kind == "F")

    def _states(self) -> int:
        # With both sides above 150, C(r, k - 1) is hopeless, and need not be computed in full.
        live = math.comb(self.r, min(self.k - 1, self.r - self.k + 1, 150))
        return (live + 1) ** 2 + self.r if self.circular else live + 1

    def _fails(self, positions: Sequence[int]) -> bool:
        n, r = self._count, min(self.r, self._count)
        if self.circular:
            positions = [*positions, *(position + n for position in positions)]
        if self.kind == "F":
            spans = zip(positions, positions[self.k - 1 :], strict=False)
            return any(last - first < r for first, last in spans)
        # A window with k working components lies strictly between failures r - k + 1 apart.
        fences = [-1, *positions, n * (2 if self.circular else 1)]
        apart = min(r - self.k + 1, len(fences) - 1)
        gaps = zip(fences, fences[apart:], strict=False)
        return r < self.k or not any(after - before > r for before, after in gaps)

    def _constant(self) -> bool | None:
        return self.kind == "G" if self._length < self.k else None

    def _routes(self, task: Task) -> Iterator[Option]:
        yield from super()._routes(task)
        if not task.weights.markov and task.count >= self.k:
            marked = task if self.kind == "F" else task.dual()
            yield from window_routes(marked, self.k, self.r, self.circular)
