"""The four ways to compute without cancellation, each with its rounding-error bound.

Rounding multiplies a result by 1 + e with |e| <= u = 2^-53. If all terms have one sign and none
meets more than K roundings, their sum is off by a factor within K u / (1 - K u) of 1. The
complement 1 - q is one rounding, each time that it is a factor. A product that underflows is off by
up to 2^-1075 instead. Where later factors are at most 1 those errors only add up, and each is
counted as 2^-1074.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from symrel.algebra.numbers import Rational
from symrel.errors import TooLargeError

MOST_ROWS = 200_000
"""The largest table that we write. It is some megabytes of source."""
MOST_STEPS = 10**12
"""The longest loop that a function accepts. There the bound leaves it about three digits."""

_SHORT_DEGREE = 8
_RANGE_BITS = 1000


class Bound(NamedTuple):
    """K and A as numbers, or as formulas in n. A is None if underflow is not accounted for."""

    roundings: int | str
    underflows: int | str | None


@dataclass(frozen=True)
class Sum:
    """sign times the sum of weights[j] x^j (1 - x)^(degree - j). No weight is negative."""

    weights: Sequence[Rational]
    sign: int = 1
    is_probability: bool = False

    @property
    def degree(self) -> int:
        return len(self.weights) - 1

    @property
    def fits(self) -> bool:
        """Whether every weight is well within the range of a double."""
        return all(abs(_exponent(weight)) < _RANGE_BITS for weight in self.weights)

    @property
    def is_short(self) -> bool:
        """Whether it is written out as one expression. Otherwise exponents are carried apart."""
        return self.degree <= _SHORT_DEGREE and self.fits

    @property
    def bound(self) -> Bound:
        # For each degree a complement, a product and a sum. Then the weight, its product, its sum,
        # and one for all that is lost in aligning exponents.
        products = self.degree * len(self.weights) if self.is_short else 1
        return Bound(3 * self.degree + 4, products)

    def scaled(self) -> list[tuple[float, int]]:
        """Each weight as a double and a power of 2."""
        shifts = (e if not -2 < (e := _exponent(w)) < 53 else 0 for w in self.weights)
        return [(_double(w, e), e) for w, e in zip(self.weights, shifts, strict=True)]

    def expression(self, variable: str, power: Callable[[str, int], list[str]]) -> str:
        """The sum in either language. A weight comes first, so it magnifies no underflow."""
        terms = []
        for j, weight in enumerate(self.weights):
            factors = [*power(variable, j), *power(other(variable), self.degree - j)]
            if weight:
                terms.append(
                    " * ".join([repr(_double(weight))] * (weight != 1 or not factors) + factors)
                )
        text = " + ".join(terms) or "0.0"
        return text if self.sign > 0 else f"-({text})"


@dataclass(frozen=True)
class Machine:
    """An automaton, passed from the last component to the first."""

    moves: Sequence[Sequence[tuple[int, int]]]
    """For component i, from 0, entry i % len(moves): each state's next if it works, if it fails."""
    ends: Sequence[float]
    """For each state after the last component, 1 if the system has ended as asked, or 0."""
    count: int | None
    """The number of components, or None for a family."""
    skipped: int
    empty: float
    """The value at n = 0, for a family whose first block lacks `skipped` components."""

    @property
    def components(self) -> str:
        """The number of components, as an expression."""
        if self.count is not None:
            return str(self.count)
        blocks = "n" if len(self.moves) == 1 else f"{len(self.moves)} * n"
        return f"{blocks} - {self.skipped}" if self.skipped else blocks

    @property
    def longest(self) -> int:
        """The greatest n."""
        return MOST_STEPS // len(self.moves)

    @property
    def bound(self) -> Bound:
        # For each component a complement, a product and a sum. Either product may underflow.
        if self.count is not None:
            return Bound(3 * self.count, 2 * self.count)
        return Bound(f"{3 * len(self.moves)} n", f"{2 * len(self.moves)} n")


@dataclass(frozen=True)
class Diagram:
    """BDDs as a list of values. It starts with 0, 1, and then p and q of each component.

    A row (a, b, c, d) adds the value v[a] v[b] + v[c] v[d], where v[a] and v[c] are the
    probabilities that a component or a module works and fails. The last value is the result.
    """

    count: int
    rows: Sequence[tuple[int, ...]]

    @property
    def bound(self) -> Bound:
        roundings, underflows = [0, 0] + [1] * 2 * self.count, [0] * (2 + 2 * self.count)
        for a, b, c, d in self.rows:
            roundings.append(max(roundings[a] + roundings[b], roundings[c] + roundings[d]) + 2)
            # v[a] + v[c] is 1, so the errors of v[b] and v[d] are averaged.
            underflows.append(underflows[a] + underflows[c] + max(underflows[b], underflows[d]) + 2)
        return Bound(roundings[-1], underflows[-1])


@dataclass(frozen=True)
class Cascade:
    """A chain of recurrences. Each adds its new term to that of the next, and the last is u."""

    coefficients: Sequence[Sum]
    history: Sequence[Sum]
    """The earlier term that each coefficient multiplies at the first step."""
    stops: Sequence[int]
    """Where each recurrence's share of those two lists ends."""
    early: Sequence[Sum]
    """The terms of u before the first step."""
    start: int
    sign: int

    @property
    def degree(self) -> int:
        return max(own.degree for own in (*self.coefficients, *self.history, *self.early))

    @property
    def bound(self) -> Bound:
        def roundings(sums: Iterable[Sum]) -> int:
            return max((3 * own.degree + 2 for own in sums), default=0)

        # A step multiplies by a coefficient, and then adds once for each of them.
        step = roundings(self.coefficients) + 1 + len(self.coefficients)
        index = f"(n {'-' if self.start > 0 else '+'} {abs(self.start)})" if self.start else "n"
        return Bound(f"{step} {index} + {roundings([*self.history, *self.early])}", None)


Form: TypeAlias = Sum | Machine | Diagram | Cascade


@dataclass(frozen=True)
class Function:
    """What a writer needs to know."""

    name: str
    meaning: str
    form: Form
    variable: str | None
    """Its argument, "q" or "p", if it has one."""
    each: bool = False
    """Whether that is a list, with one probability for each component."""
    components: Sequence[str] = ()
    """What each entry of the list stands for, if the components have names."""

    @property
    def takes_n(self) -> bool:
        form = self.form
        return isinstance(form, Cascade) or (isinstance(form, Machine) and form.count is None)


def other(variable: str) -> str:
    """The name of the complement."""
    return "p" if variable == "q" else "q"


def require_rows(rows: int, subject: str, advice: str = "") -> None:
    """Refuse code that no one would want to compile."""
    if rows > MOST_ROWS:
        message = f"The code for {subject} needs a table of more than {MOST_ROWS:,} rows. {advice}"
        raise TooLargeError(message.strip())


def _exponent(weight: Rational) -> int:
    return int(weight.numerator.bit_length() - weight.denominator.bit_length())


def _double(weight: Rational, shift: int = 0) -> float:
    """weight / 2^shift. Python rounds a quotient of integers correctly."""
    return (int(weight.numerator) << max(-shift, 0)) / (int(weight.denominator) << max(shift, 0))
