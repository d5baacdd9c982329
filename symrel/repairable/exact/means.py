"""Steady unavailability, MTBF and MTTF of a chain. Each comes from one long-run average.

Unavailability is the average of being down, and 1/MTBF that of the rate of going down. MTTF is the
MTBF of the chain in which a failed system is at once as new.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, fmpz_mat
from gmpy2 import mpq

from symrel import budget, progress
from symrel.algebra import scalars
from symrel.algebra.enclosure import Enclosure, bits_for, precision, prove
from symrel.algebra.rings import (
    INTEGERS,
    Balls,
    Element,
    Multivariate,
    Polynomials,
    Ring,
    expression_cost,
)
from symrel.budget import Cost
from symrel.repairable.exact import reduction
from symrel.repairable.exact.chain import Chain, Rows
from symrel.repairable.exact.rules import Rules
from symrel.repairable.exact.sizes import TRY_SIMULATE
from symrel.shannon.elimination import strong_components

_TRY_DIGITS = f"Proven digits need less: pass digits=15. {TRY_SIMULATE}"
_TRY_NUMBERS = f"Numbers for some of the symbols need less. {TRY_SIMULATE}"
# A chain this small is built in about a second, and lumping may shrink it beyond any guess.
_WORTH_BUILDING = 20_000
_LOADING_NUMPY = 1e6


def check_fraction(rules: Rules, states: float, job: str) -> None:
    """Refuse, before a large chain is built, a fraction that no likely lumping would allow."""
    if states > _WORTH_BUILDING and len(rules.groups) > 1:
        symmetries = 2 * len(rules.groups) if rules.model._circular else 2
        advice = _TRY_DIGITS if scalars.all_rational(rules.rates) else _TRY_NUMBERS
        job = f"{job}, from a chain of about {states:.2g} states,"
        budget.require(_dense_cost(states / symmetries, 8), job, advice)


def solve(chain: Chain, measure: str, digits: int | None, job: str) -> Any:
    """The measure as an mpq, a SymPy expression or `math.inf`, or to `digits` digits."""
    if not any(chain.down) or (measure == "mttf" and _may_last(chain)):
        return mpq(0) if measure == "unavailability" else math.inf
    problem = _Average(chain, measure, f"{job}, from a chain of {len(chain.moves)} states,")
    return problem.exact() if digits is None else problem.proven(digits)


def _may_last(chain: Chain) -> bool:
    """Whether the chain can be caught among up states."""
    rows = chain.rows([1] * len(chain.rates))
    return any(
        not chain.down[group[0]] and {t for state in group for t in rows[state]} <= set(group)
        for group in strong_components(rows)
    )


class _Average:
    """One measure of one chain, and the routes to it."""

    def __init__(self, chain: Chain, measure: str, job: str) -> None:
        self._chain, self._measure, self._job = chain, measure, job

    def exact(self) -> Any:
        """The fraction or the formula, by reduction or by FLINT's dense solver."""
        ring, unit, rows, rewards = self._lifted()
        dense = _dense_cost(len(rows), _bits(rows)) if ring is INTEGERS else Cost(math.inf)
        words = _words(ring, rows)
        if isinstance(ring, Polynomials | Multivariate):
            budget.require(
                expression_cost(ring, _terms(ring, rows)(len(rows))), self._job, _TRY_NUMBERS
            )
        order, cost = _plan(rows, lambda absorbed: _exact_product(ring, words(absorbed)), dense)
        if order is not None:
            self._begin("state reduction", cost, "")
            top, bottom = reduction.average(ring, rows, rewards, order)
        elif ring is INTEGERS:
            self._begin("linear system", dense, _TRY_DIGITS)
            top, bottom = _dense(rows, rewards)
        else:
            raise budget.refusal(cost, self._job, _TRY_NUMBERS)
        if self._measure != "unavailability":
            top, bottom = bottom * unit, top
        if ring is INTEGERS:
            return mpq(int(top), int(bottom))
        return scalars.plain(scalars.quotient(ring, top, bottom))

    def proven(self, digits: int) -> Any:
        """Digits by reduction in balls if that is quick, else by iteration if that converges."""
        chain, bits = self._chain, bits_for(digits)
        shape, _ = self._system([1] * len(chain.rates))
        rational = scalars.all_rational(chain.rates)
        each = Cost(400 * len(shape) + 20 * chain.entries + 5000 * max(chain.levels))
        rival = Cost(_LOADING_NUMPY + each.steps * (2 + bits / 30) if rational else math.inf)
        order, cost = _plan(shape, lambda _: _ball_product(bits), rival)
        if order is None and rational:
            if (value := self._iterated(digits, each, rival)) is not None:
                return value
            dense = _dense_cost(len(shape), _bits(self._lifted()[2]))
            order, cost = _plan(shape, lambda _: _ball_product(bits), dense)
            if order is None and dense.share() <= 1:
                return self.exact()
        if order is None:
            raise budget.refusal(cost, self._job, TRY_SIMULATE)
        products = sum(step.products for step in order)

        def compute(bits: int) -> arb:
            self._begin("state reduction", Cost(products * _ball_product(bits).steps), TRY_SIMULATE)
            rows, rewards = self._system([scalars.to_ball(rate) for rate in chain.rates])
            top, bottom = reduction.average(Balls(bits), rows, rewards, order)
            return arb(top / bottom if self._measure == "unavailability" else bottom / top)

        return prove(compute, digits, spare=64)

    def _iterated(self, digits: int, each: Cost, likely: Cost) -> Enclosure | None:
        from symrel.repairable.exact import iteration

        _, unit, rows, rewards = self._lifted(int)
        self._begin("iteration", likely, TRY_SIMULATE)
        levels = [level for level in self._chain.levels if level >= 0]
        value = iteration.average(rows, rewards, levels, digits, int(1 / each.share()))
        if value is None:
            return None
        with precision(bits_for(digits) + 64):
            return Enclosure(value if self._measure == "unavailability" else unit / value, digits)

    def _begin(self, route: str, cost: Cost, advice: str) -> None:
        budget.require(cost, self._job, advice)
        progress.begin(route, cost.steps / budget.STEPS_PER_SECOND)

    def _lifted(
        self, convert: Callable[[Element], Any] = lambda rate: rate
    ) -> tuple[Ring, Element, Rows, list[Element]]:
        """The system in an exact ring, with time in a unit that clears all denominators."""
        ring, fractions = scalars.lift(self._chain.rates)
        unit = scalars.common_multiple(ring, (bottom for _, bottom in fractions))
        rates = [convert(top * (unit / bottom)) for top, bottom in fractions]
        return ring, unit, *self._system(rates)

    def _system(self, rates: Sequence[Element]) -> tuple[Rows, list[Element]]:
        """An irreducible chain with these rates, and the reward in each of its states."""
        rows, down, zero = self._chain.rows(rates), self._chain.down, 0 * rates[0]
        if self._measure == "unavailability":
            return rows, [zero + int(is_down) for is_down in down]
        rewards = [
            zero if is_down else sum((rate for t, rate in row.items() if down[t]), zero)
            for row, is_down in zip(rows, down, strict=True)
        ]
        if self._measure == "mttf":
            end = down.index(True)
            del rows[end], rewards[end]
            for state, row in enumerate(rows):
                renewal = row.pop(end, None)
                rows[state] = row = {t - (t > end): rate for t, rate in row.items()}
                if state and renewal is not None:
                    row[0] = row.get(0, zero) + renewal
        return rows, rewards


def _plan(
    rows: Rows, product: Callable[[int], Cost], rival: Cost
) -> tuple[list[reduction.Step] | None, Cost]:
    """The steps of a reduction and its cost. They are None once it passes `rival` or the budget."""
    order, cost, limit = [], Cost(0), min(1, rival.share())
    for step in reduction.steps(rows):
        order.append(step)
        steps, memory = product(step.absorbed)
        cost = Cost(
            cost.steps + 200 + step.products * steps, max(cost.memory, step.products * memory)
        )
        # Later steps are seldom cheaper, and the last have shrinking rows.
        ahead = max(0, len(rows) - len(order) - len(step.sources)) * step.products * steps
        if (likely := Cost(cost.steps + ahead / 2, cost.memory)).share() > limit:
            return None, likely
    return order, cost


def _ball_product(bits: int) -> Cost:
    return Cost(4 + INTEGERS.product_steps(bits / 32), 600 + bits)


def _exact_product(ring: Ring, words: float) -> Cost:
    """Two products, a division, and a share of a gcd."""
    return Cost(8 + 6 * ring.product_steps(2 * words), 600 + 100 * words)


def _bits(rows: Rows) -> float:
    return sum(int(sum(row.values())).bit_length() for row in rows) / len(rows)


def _words(ring: Ring, rows: Rows) -> Callable[[int], float]:
    """The size of an entry in a row that stands for so many states."""
    if not isinstance(ring, Polynomials | Multivariate):
        bits = _bits(rows)
        return lambda states: 1 + states * bits / 64
    terms = _terms(ring, rows)
    sums = [sum(abs(c) for rate in row.values() for c in rate.coeffs()) for row in rows]
    bits = sum(int(total).bit_length() for total in sums) / len(rows)
    return lambda states: terms(states) * (1 + states * bits / 64)


def _terms(ring: Polynomials | Multivariate, rows: Rows) -> Callable[[int], float]:
    """About how many terms a minor of this order has."""
    count = len(rows)
    if isinstance(ring, Polynomials):
        degree = sum(max((rate.degree() for rate in row.values()), default=0) for row in rows)
        return lambda states: 1 + degree * states / count
    # A minor takes one monomial from each row. The exponents span a space of some dimension.
    monomials = [{m for rate in row.values() for m in rate.monoms()} for row in rows]
    distinct = sorted(set().union(*monomials))
    if len(distinct) < 2:
        return lambda _: 1
    dimension = fmpz_mat(
        [[a - b for a, b in zip(m, distinct[0], strict=True)] for m in distinct]
    ).rank()
    choices = sum(math.log(len(own) or 1) for own in monomials) / count
    return lambda states: min(
        budget.magnitude(math.comb(states + dimension, dimension)),
        math.exp(min(200, choices * states)),
    )


def _dense_cost(states: float, bits: float) -> Cost:
    states = budget.magnitude(states)
    return Cost(200 * states + states**3 * (4 + bits) / 500, states**2 * (100 + bits))


def _dense(rows: Rows, rewards: list[Element]) -> tuple[Element, Element]:
    """The average g, from g - Q h = rewards with h[0] = 0."""
    matrix = fmpz_mat(len(rows), len(rows))
    for state, row in enumerate(rows):
        for target, rate in row.items():
            matrix[state, target] = -rate
        matrix[state, state] = sum(row.values())
        matrix[state, 0] = 1
    value = matrix.solve(fmpz_mat([[reward] for reward in rewards]))[0, 0]
    return value.p, value.q
