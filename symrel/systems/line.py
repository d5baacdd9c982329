"""Families in which one failure rule repeats along a line."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from symrel import budget
from symrel.algebra import asymptotics
from symrel.algebra.asymptotics import Asymptotics
from symrel.algebra.enclosure import read_digits
from symrel.algebra.numbers import integer_text, read_integer
from symrel.algebra.recurrence import Recurrence
from symrel.algebra.scalars import all_rational
from symrel.algebra.scaled import Scaled
from symrel.errors import InputError, shown
from symrel.shannon import automaton
from symrel.shannon.automaton import Automaton, is_monotone
from symrel.systems import sequence
from symrel.systems.chances import Chances, read_chances
from symrel.systems.general import automaton_plan
from symrel.systems.routes import Option, Task
from symrel.systems.system import System, read_of

if TYPE_CHECKING:
    from symrel.systems.derivation import Derivation

FORMS = ("auto", "roots", "binomial", "fibonacci")
_FEW_STATES = 200
_LISTED_COMPONENTS = 10**6


class LineSystem(System):
    """A system of length n whose failure rule is an automaton. With n left out, its whole family.

    A family is a frozen dataclass that states `_start`, `_step` and `_failed`, or else
    gives its whole `_automaton`.
    """

    n: int | None

    _monotone: ClassVar[bool] = False
    """Whether it is known, for every n, that one more failure never brings the system back."""
    _reversible: ClassVar[bool] = False
    """Whether the rule reads the same from either end of the line."""

    def with_n(self, n: int | None) -> Self:
        """The member of this family that has length n; for None, the family."""
        return replace(self, n=n)  # type: ignore[type-var]

    def recurrence(
        self, of: str = "reliability", *, p: object = None, q: object = None
    ) -> Recurrence:
        """The family's "reliability" or "unreliability" as a recurrence in n, of minimal order.

        With neither `p` nor `q`, the probability is the symbol `symrel.q`. `Periodic` and
        `MarkovDependent` work too. The result's `holds_from` says from which n it holds.
        """
        failed = read_of(of)
        scaled = self._derived(failed, self._family_chances(p, q))
        return Recurrence._of(scaled, 0, name="U" if failed else "R")

    def generating_function(
        self, of: str = "reliability", *, p: object = None, q: object = None
    ) -> Any:
        """The sum of R(n) x**n from n = 0, as a SymPy fraction in `symrel.x`, in lowest terms."""
        from symrel.algebra import closed_forms, symbolic

        chances = self._family_chances(p, q)
        symbolic.check_free_of(chances.failing, symbolic.x)
        return closed_forms.generating_function(self._derived(read_of(of), chances), 0)

    def closed_form(
        self, of: str = "reliability", *, p: object = None, q: object = None, form: str = "auto"
    ) -> Any:
        """R(n) as a SymPy expression in `symrel.n`. `.subs(symrel.n, 10).doit()` gives a value.

        Every family has the form "roots". Consecutive and counting systems have "binomial", and
        consecutive ones at q = 1/2 have "fibonacci", which "auto" prefers. Each holds for all
        n >= 0, but for a circle's Lucas numbers, which hold once a run fits: for n >= k.
        """
        return self._closed_form(of, p, q, form)[0]

    def _closed_form(self, of: str, p: object, q: object, form: str) -> tuple[Any, int]:
        """The closed form, and the n from which it holds."""
        from symrel.algebra import symbolic

        if form not in FORMS:
            raise InputError(f"unknown form {shown(form)}; the forms are {', '.join(FORMS)}")
        if form != "binomial":
            formula, early = self.recurrence(of, p=p, q=q)._closed_form(form)
            if not (early and self._is_circle):
                return formula + early, 0
            wrong = (n for n in range(self._states()) if early.subs(symbolic.n, n))
            return formula, 1 + max(wrong, default=-1)
        failing, failed = self._family_chances(p, q).failing, read_of(of)
        symbolic.check_free_of(failing, symbolic.n)
        if len(failing) > 1 or not (found := self._binomial_form(symbolic.expr(failing[0]))):
            raise InputError(
                "the form 'binomial' is for consecutive and counting systems with identical "
                "components; the form 'roots' always exists"
            )
        formula, is_failure = found
        return formula if is_failure == failed else 1 - formula, 0

    def asymptotics(
        self, of: str = "reliability", *, p: object = None, q: object = None, digits: int = 30
    ) -> Asymptotics:
        """R(n) ~ constant * n**power * rate**n, to `digits` digits and with a proven remainder."""
        chances, digits = self._family_chances(p, q), read_digits(digits)
        if not all_rational(chances.failing):
            raise InputError(
                "asymptotics needs a rational p or q, since the value decides which root leads; "
                "closed_form() shows all the roots for a symbol"
            )
        return self._asymptotics(read_of(of), chances, digits)

    def derivation(
        self, *, p: object = None, q: object = None, identical: bool = True
    ) -> "Derivation":
        """The steps from the failure rule to the recurrence, as text and LaTeX.

        With `identical=False` each component keeps a probability of its own to the end.
        """
        from symrel.systems import steps
        from symrel.systems.derivation import Derivation, Step

        chances, family = self._family_chances(p, q), self.with_n(None)
        residuals = steps.Residuals(self._family_automaton(), chances, self._reversible)
        if not identical and not (residuals.plain and p is None and q is None):
            raise InputError(
                "identical=False takes no p or q, and needs a family that grows by one component"
            )
        found = list(steps.steps(residuals, identical))
        if identical:
            lines = [
                self.recurrence(of, p=p, q=q)._lines() for of in ("unreliability", "reliability")
            ]
            found.append(Step("The recurrence", steps.conclusion(chances), lines[0] + lines[1]))
        return Derivation(f"{family} {family.describe()}.", tuple(found))

    def _family_chances(self, p: object, q: object) -> Chances:
        if p is None and q is None:
            from symrel.algebra import symbolic

            q = symbolic.q
        return self._check(read_chances(p, q, None))

    def _family_automaton(self) -> Automaton:
        return self.with_n(None)._own_automaton()

    def _derived(self, failed: bool, chances: Chances) -> Scaled:
        empty = self.with_n(0)._fails([]) if self._skipped else None
        return sequence.derive(self._family_automaton(), chances, failed, empty)

    def _asymptotics(self, failed: bool, chances: Chances, digits: int) -> Asymptotics:
        return asymptotics.of_recurrence(self._derived(failed, chances), digits)

    def _binomial_form(self, q: Any) -> tuple[Any, bool] | None:
        """A sum of binomials in `symrel.n`, and whether it is the probability of failure."""
        return None

    def _is_coherent(self) -> bool:
        """Whether one more failure never brings this system back."""
        return self._monotone or is_monotone(self._own_automaton(), self._count)

    def _own_automaton(self) -> Automaton:
        """`_automaton`, once the budget allows it."""
        budget.require(automaton.building_cost(self._states()), f"The automaton of {self}")
        return self._automaton()

    @property
    def _is_circle(self) -> bool:
        return bool(getattr(self, "circular", False))

    def _with_count(self, count: int) -> Self:
        """The member of this family whose number of components is nearest to `count`."""
        return self.with_n((count + self._skipped) // self._block)

    def _start(self) -> Hashable:
        """The state before any component."""
        raise NotImplementedError

    def _step(self, state: Any, failed: bool, phase: int) -> Hashable:
        """The state after one more component, which is number `phase` within its block."""
        raise NotImplementedError

    def _failed(self, state: Any) -> bool:
        """Whether a system that ends in this state has failed."""
        raise NotImplementedError

    def _states(self) -> int:
        """About how many states the rule has, so that a hopeless one is not even explored."""
        return 1

    @property
    def _failure_lasts(self) -> bool:
        """Whether it is known that more components never bring a failed system back."""
        return self._monotone and getattr(self, "kind", "F") == "F" and not self._is_circle

    @property
    def _shortest(self) -> int:
        """The least n that the family accepts."""
        return 0

    @property
    def _block(self) -> int:
        """How many components are added with each step of n."""
        return 1

    @property
    def _skipped(self) -> int:
        """How many components the first block lacks."""
        return 0

    @property
    def _length(self) -> int:
        if self.n is None:
            raise InputError(f"{self} is a whole family; give n, its length")
        return self.n

    @property
    def _count(self) -> int:
        return max(0, self._block * self._length - self._skipped)

    @property
    def _n_text(self) -> str:
        return "n" if self.n is None else length_text(self.n)

    def _automaton(self) -> Automaton:
        return _automaton_of(self.with_n(None))

    def _fails(self, positions: Sequence[int]) -> bool:
        budget.require(budget.Cost(5 * budget.magnitude(self._count)), f"Running {self}")
        failed = set(positions)
        return self._own_automaton().run([i in failed for i in range(self._count)])

    def _routes(self, task: Task) -> Iterator[Option]:
        yield from super()._routes(task)
        yield automaton_plan(self._automaton, self._states(), task)

    def _check(self, chances: Chances) -> Chances:
        if chances.markov and self._is_circle:
            raise InputError("MarkovDependent starts from a first component, and a circle has none")
        return chances

    def _turned_routes(
        self, task: Task, turned: "LineSystem", positions: Callable[[], Sequence[int]]
    ) -> Iterator[Option]:
        """The routes of a grid, read across its other side if that needs far fewer states.

        `positions` gives our position of each of the turned grid's components.
        """
        pays = turned._states() < self._states() and self._states() > _FEW_STATES
        if pays and task.identical:
            return turned._routes(task)
        if pays and not task.weights.markov and task.count <= _LISTED_COMPONENTS:
            return turned._routes(replace(task, weights=task.weights.reordered(positions())))
        return LineSystem._routes(self, task)

    def _read(self, **least: int) -> None:
        """Read these fields, and n, as whole numbers with the given least values."""
        for name, value in (least if self.n is None else {"n": 0, **least}).items():
            object.__setattr__(self, name, read_integer(getattr(self, name), name, value))

    def _read_flag(self, name: str) -> None:
        if (value := getattr(self, name)) not in (True, False):
            raise InputError(f"{name} must be True or False, not {shown(value)}")
        object.__setattr__(self, name, bool(value))

    def _read_kind(self, kind: object) -> None:
        if kind not in ("F", "G", "f", "g"):
            given = "is required" if kind is None else f"is {shown(kind)}"
            raise InputError(
                f"kind {given}: give kind='F' if the condition on failed components makes the "
                "system fail, or kind='G' if the condition on working components makes it work"
            )
        object.__setattr__(self, "kind", str(kind).upper())


@lru_cache(maxsize=8)
def _automaton_of(family: LineSystem) -> Automaton:
    block = family._block
    return automaton.build(
        family._start(), family._step, family._failed, block=block, first=family._skipped % block
    )


def length_text(number: int) -> str:
    """A length as names write it: 60, 1000000, or 1e18 when the zeros are too many to count."""
    text = integer_text(number)
    zeros = len(text) - len(text.rstrip("0"))
    return f"{text[:-zeros]}e{zeros}" if zeros >= 9 else text
