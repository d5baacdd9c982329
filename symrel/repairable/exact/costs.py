"""What the routes to a long-run average cost. The constants are fitted to measured times."""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import fmpz_mat

from symrel import budget
from symrel.algebra.rings import INTEGERS, Multivariate, Polynomials, Ring, expression_cost
from symrel.budget import Cost
from symrel.repairable.exact import reduction
from symrel.repairable.exact.chain import Rows
from symrel.repairable.exact.sizes import LOADING_NUMPY

BITS_PER_ROUND = 35
"""What one round of iteration usually gains."""


class Plan(NamedTuple):
    """A reduction. It has no steps if it was seen to cost more than its rival or the budget."""

    steps: list[reduction.Step] | None
    cost: Cost


def reduction_plan(rows: Rows, product: Callable[[reduction.Step], Cost], rival: Cost) -> Plan:
    """The plan, given what one product costs at each step in turn."""
    order, cost, limit = [], Cost(0), min(1, rival.share())
    for step in reduction.steps(rows):
        order.append(step)
        steps, memory = (step.products * part for part in product(step))
        cost = Cost(cost.steps + 200 + steps, max(cost.memory, memory))
        # Steps seldom get cheaper, until so few states are left that the rows must shrink.
        ahead = max(0, len(rows) - len(order) - len(step.sources)) * steps
        if (likely := Cost(cost.steps + ahead / 2, cost.memory)).share() > limit:
            return Plan(None, likely)
    return Plan(order, cost)


def ball_product(bits: int) -> Cost:
    """One product of a reduction in balls."""
    return Cost(4 + INTEGERS.product_steps(bits / 32), 600 + bits)


def exact_product(ring: Ring, rows: Rows) -> Callable[[reduction.Step], Cost]:
    """One product of an exact reduction. Entries are minors of the states that a row took in."""
    terms: Callable[[int], float]
    if not isinstance(ring, Polynomials | Multivariate):
        terms, overhead, factor = (lambda _: 1), 8, 2
        sums = [sum(row.values()) for row in rows]
    else:
        terms, overhead, factor = _terms(ring, rows), 100, 12
        sums = [sum(abs(c) for rate in row.values() for c in rate.coeffs()) for row in rows]
    bits = sum(int(total).bit_length() for total in sums) / len(rows)
    # A set of states is its least member and a mask that starts there, which keeps masks short.
    taken_in: dict[int, tuple[int, int]] = {}

    def product(step: reduction.Step) -> Cost:
        own = _union(taken_in.pop(step.state, (step.state, 1)), (step.state, 1))
        for source in step.sources:
            taken_in[source] = _union(taken_in.get(source, own), own)
        order = own[1].bit_count()
        words = terms(order) * (1 + order * bits / 64)
        # In several variables, FLINT divides term by term.
        pairs = terms(order) ** 2 / 50 if terms(order) > 4 * order else 0
        steps = overhead + factor * INTEGERS.product_steps(2 * words) + pairs
        return Cost(steps, 600 + 50 * words)

    return product


def _union(first: tuple[int, int], second: tuple[int, int]) -> tuple[int, int]:
    (least, mask), (start, other) = sorted((first, second))
    return least, mask | other << start - least


def formula(ring: Polynomials | Multivariate, rows: Rows) -> Cost:
    """The SymPy expression of the answer."""
    return expression_cost(ring, 2 * _terms(ring, rows)(len(rows)))


def dense(states: int, bits: int) -> Cost:
    """FLINT's solver, for a determinant of so many bits."""
    return Cost(
        200 * states + states**2 * (4 * states + bits) / 600, states * (100 * states + bits)
    )


def iteration_round(states: float, moves: float, levels: int) -> Cost:
    """One guess in floats, and its exact check."""
    return Cost(40 * states + 2 * moves + 5000 * levels)


def iteration(one_round: Cost, bits: float) -> Cost:
    """All the rounds for so many correct bits."""
    return Cost(LOADING_NUMPY + one_round.steps * (2 + bits / BITS_PER_ROUND) + bits**2 / 5000)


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
