"""The probability that a chain is down at a given time, with a proven error."""

import math

from flint import arb, arb_mat

from symrel import budget, progress
from symrel.algebra import scalars
from symrel.algebra.enclosure import Enclosure, prove
from symrel.algebra.rings import INTEGERS
from symrel.algebra.scalars import Scalar
from symrel.budget import Cost
from symrel.repairable.exact.chain import Chain, Rows
from symrel.repairable.exact.sizes import TRY_SIMULATE

# Both routes bound the absolute error. These bits serve values down to 1e-30 at the first try.
_SPARE = 100
_LOADING_NUMPY = 1e6


def solve(chain: Chain, time: Scalar, digits: int, job: str) -> Enclosure:
    """The probability at a positive time, by whichever route is predicted to be cheaper."""
    if not any(chain.down):
        return Enclosure(arb(0), digits)
    job = f"{job}, from a chain of {len(chain.moves)} states,"
    may_settle = True

    def compute(bits: int) -> arb:
        nonlocal may_settle
        # With the horizon as the unit of time, rates are expected numbers of moves.
        horizon = scalars.to_ball(time)
        rows = chain.rows([scalars.to_ball(rate) * horizon for rate in chain.rates])
        pace = (max(sum(row.values(), arb(0)).upper() for row in rows) * 1.125).upper()
        squaring = _squaring_cost(len(rows), bits, max(0.0, float(pace.log()) / math.log(2)))
        jumps = _jumps(budget.magnitude(float(pace)), bits)
        likely = min(jumps, _settling(chain, rows, pace, bits)) if may_settle else jumps
        each = 30 + (chain.entries + 2 * len(rows)) * (0.5 + INTEGERS.product_steps(bits / 32))
        memory = (chain.entries + len(rows)) * (300 + bits)
        stepping = Cost(_LOADING_NUMPY + likely * each, memory)
        if stepping.share() < squaring.share():
            from symrel.repairable.exact.uniformisation import probability

            _begin("uniformisation", stepping, job)
            # Where the whole sum is out of reach, patience is limited.
            whole = Cost(jumps * each).share() <= min(1, squaring.share())
            value = probability(
                rows, chain.down, pace, digits, int(jumps if whole else min(jumps, 4 * likely))
            )
            if value is not None:
                return value
            may_settle = False
            squaring = min(squaring, Cost(jumps * each, memory), key=Cost.share)
            budget.require(squaring, job, TRY_SIMULATE)
            return compute(bits)
        _begin("matrix squaring", squaring, job)
        return _by_squaring(rows, chain.down)

    span = _lost_bits(chain, time)
    return prove(compute, digits, _SPARE + 2 * span)


def _lost_bits(chain: Chain, time: Scalar) -> int:
    """The bits in the number of moves, which rounding errors may cost."""
    most = max(scalars.to_ball(rate).upper() for rate in chain.rates) * scalars.to_ball(time)
    return math.ceil(float((most * chain.entries + 2).log()) / math.log(2))


def _begin(route: str, cost: Cost, job: str) -> None:
    budget.require(cost, job, TRY_SIMULATE)
    progress.begin(route, cost.steps / budget.STEPS_PER_SECOND)


def _jumps(mean: float, bits: int) -> float:
    """A count that a Poisson variable passes with probability below 2**-bits (Bernstein)."""
    return mean + math.sqrt(2 * mean * bits) + bits + 64


def _settling(chain: Chain, rows: Rows, pace: arb, bits: int) -> float:
    """A guess at the jumps until the start is forgotten, from the slowest state's repairs."""
    levels = chain.levels
    slowest = min(
        (
            sum((r for t, r in row.items() if 0 <= levels[t] < level), arb(0)).mid()
            for row, level in zip(rows, levels, strict=True)
            if level > 0
        ),
        default=pace,
    )
    return (
        budget.magnitude(float(pace / slowest)) * (bits + 4 * max(levels))
        if slowest > 0
        else math.inf
    )


def _squaring_cost(states: int, bits: int, squarings: float) -> Cost:
    product = states**3 * INTEGERS.product_steps(bits / 32) / 5 + 10 * states**2
    return Cost(product * (squarings + 3 * bits ** (1 / 3) + 5), states**2 * (1000 + 10 * bits))


def _by_squaring(rows: Rows, down: list[bool]) -> arb:
    """FLINT's exponential: a Taylor sum with a bound on its tail, squared repeatedly."""
    generator = arb_mat(len(rows), len(rows))
    for state, row in enumerate(rows):
        for target, rate in row.items():
            generator[state, target] = rate
        generator[state, state] = -sum(row.values(), arb(0))
    chances = generator.exp()
    return sum((chances[0, state] for state, is_down in enumerate(down) if is_down), arb(0))
