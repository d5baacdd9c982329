"""What every system answers."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from symrel import budget, progress
from symrel.algebra.enclosure import read_digits
from symrel.algebra.polynomial import Polynomial
from symrel.algebra.rings import Element, Polynomials
from symrel.errors import InputError, shown
from symrel.shannon.weights import Weights
from symrel.systems.chances import Chances, is_component, read_chances
from symrel.systems.evaluation import Question
from symrel.systems.routes import Option, Route, Task, read_method

if TYPE_CHECKING:
    from symrel.shannon.bdd.diagram import BDD, Diagram


class System(ABC):
    """A Boolean function of components that work or fail. Immutable, hashable and picklable."""

    @property
    def components(self) -> Sequence[Hashable]:
        """The components, in the order in which a list gives their probabilities."""
        return range(1, self._count + 1)

    @abstractmethod
    def describe(self) -> str:
        """What the system means, in words."""

    def fails(self, failed: Iterable[Any]) -> bool:
        """Whether the system fails when exactly the components in `failed` have failed."""
        return self._fails(sorted(self._positions(failed)))

    def _positions(self, failed: Iterable[Any]) -> frozenset[int]:
        """A user's state, checked, as positions that count from 0."""
        if isinstance(failed, str) or not isinstance(failed, Iterable):
            raise InputError(f"a state is the set of failed components, not {shown(failed)}")
        components, positions = self.components, set()
        for item in failed:
            if not is_component(item, components):
                raise InputError(f"{shown(item)} is not a component of {shown(self, 100)}")
            positions.add(components.index(int(item) if isinstance(components, range) else item))
        return frozenset(positions)

    def reliability(
        self, *, p: object = None, q: object = None, digits: int | None = None, method: str = "auto"
    ) -> Any:
        """The probability that the system works.

        Give `p`, the probability that a component works, or `q`, that it fails: one value for all,
        a list or mapping with one for each, `Periodic` or `MarkovDependent`. Numbers give an exact
        `gmpy2.mpq` and symbols a SymPy expression. With `digits` the result is an `Enclosure`.

        Every `method` gives the same answer; "auto" takes the cheapest route.
        """
        return self._probability(False, self._chances(p, q), digits, method)

    def unreliability(
        self, *, p: object = None, q: object = None, digits: int | None = None, method: str = "auto"
    ) -> Any:
        """The probability that the system fails; see `reliability`. A tiny one keeps its digits."""
        return self._probability(True, self._chances(p, q), digits, method)

    def polynomial(
        self, of: str = "reliability", variable: str = "q", *, method: str = "auto"
    ) -> Polynomial:
        """The "reliability" or "unreliability" of identical components, in "q" or in "p"."""
        if variable not in ("p", "q"):
            raise InputError(f"the variable must be 'q' or 'p', not {shown(variable)}")
        ring = Polynomials()
        weights = Weights.identical(ring, 1 - ring.variable, ring.variable)
        question = self._question(read_of(of), method)
        weights = weights if variable == "q" else weights.swapped()
        advice = "A value with digits=, or a family's recurrence(), needs far less."
        return Polynomial(question.in_ring(weights, "The polynomial", advice), variable)

    def counts(self, *, method: str = "auto") -> list[int]:
        """Entry j is the number of failed states with exactly j failed components."""
        ring, count = Polynomials(), self._count
        job = "The list of counts"
        budget.require(budget.Cost(0, 50 * budget.magnitude(count)), f"{job} of {self}")
        weights = Weights.identical(ring, ring.one, ring.variable)
        counts = [int(c) for c in self._question(True, method).in_ring(weights, job).coeffs()]
        return counts + [0] * (count + 1 - len(counts))

    def on(self, names: Iterable[Any] | Mapping[Any, Any]) -> "System":
        """This system's logic on other components: a list of all, or a mapping of some.

        An entry is a new name, or a whole system, whose failure then counts as that component's.
        Equal names are one component.
        """
        from symrel.systems.composition import on

        return on(self, names)

    def bdd(self) -> "Diagram":
        """The reduced ordered BDD of the system's failure, with `.size` and `.to_dot()`."""
        from symrel.shannon.bdd.diagram import Diagram

        return Diagram(self._bdd())

    def _bdd(self) -> "BDD":
        from symrel.systems.diagrams import bdd_of

        return bdd_of(self)

    @property
    @abstractmethod
    def _count(self) -> int:
        """The number of components."""

    @abstractmethod
    def _fails(self, positions: Sequence[int]) -> bool:
        """`fails`, for ascending positions that count from 0."""

    @property
    def _verdict_steps(self) -> float:
        """What `_fails` costs beyond reading the components."""
        return 0

    def _constant(self) -> bool | None:
        """True if the system is known to fail in every state, False if in none."""
        return None

    def _routes(self, task: Task) -> Iterator[Option]:
        """The ways to do a task. A subclass adds its own."""
        from symrel.systems.diagrams import bdd_plan  # It imports the families, and they this.

        yield bdd_plan(self, task)
        count = budget.magnitude(task.count)
        states = 2 ** min(count, 250)
        steps = states * (
            10 + self._verdict_steps + 3 * count + 3 * task.ring.linear_steps(task.words)
        )
        cost = budget.Cost(steps, 8 * task.words * (count + 4))
        yield Route("enumeration", cost, lambda: self._enumerate(task), "enumerate")

    def _chances(self, p: object, q: object) -> Chances:
        return self._check(read_chances(p, q, self.components))

    def _check(self, chances: Chances) -> Chances:
        """`chances`, unless they make no sense for this system."""
        return chances

    def _question(self, failed: bool, method: str) -> Question:
        return Question(shown(self, 100), self._routes, self._count, failed, read_method(method))

    def _probability(self, failed: bool, chances: Chances, digits: int | None, method: str) -> Any:
        question = self._question(failed, method)
        if (constant := self._constant()) is not None and (method == "auto" or not self._count):
            # The answer is 0 or 1 however many components there are, so ask about none of them.
            routes = partial(_certain, int(constant == failed))
            question = Question(question.subject, routes, 0, failed)
        if digits is None:
            return question.exact(chances)
        return question.proven(chances, read_digits(digits))

    def _enumerate(self, task: Task) -> Element:
        """The definition: add up the weights of all states in which the system ends as asked."""
        weights, total = task.weights, task.ring.zero
        waiting: list[tuple[int, tuple[int, ...], int, Element]] = [(0, (), 0, task.ring.one)]
        for _ in progress.track(range(2**task.count), 2**task.count):
            position, failed, run, weight = waiting.pop()
            for here in range(position, task.count):
                p, q, _ = weights.at(min(run, weights.period - 1) if weights.markov else here)
                waiting.append((here + 1, (*failed, here), run + 1, weight * q))
                run, weight = 0, weight * p
            if self._fails(failed) == task.failed:
                total += weight
        return total


def _certain(value: int, task: Task) -> list[Option]:
    return [Route("constant", budget.Cost(1), partial(task.ring.of, value))]


def read_of(of: object) -> bool:
    """Whether `of` asks for the probability of failure."""
    if of not in ("reliability", "unreliability"):
        raise InputError(f"of must be 'reliability' or 'unreliability', not {shown(of)}")
    return of == "unreliability"
