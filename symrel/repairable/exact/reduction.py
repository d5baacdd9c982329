"""Long-run averages by taking states out of a chain, one at a time.

Whoever enters a removed state is sent on to where it leads, and credited with the time and the
reward collected there (Grassmann, Taksar and Heyman). Nothing is subtracted, so balls keep their
digits. A row may be scaled at will, so exact rings need no fractions.
"""

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from symrel import progress
from symrel.algebra.rings import Element, Ring
from symrel.repairable.exact.chain import Rows

_TIME, _REWARD = -1, -2


class Step(NamedTuple):
    """The removal of one state."""

    state: int
    sources: list[int]
    """The remaining states that lead to it."""
    products: int


def steps(rows: Rows) -> Iterator[Step]:
    """The removals of all states but one. Each time, that which makes the fewest entries goes."""
    targets = [set(row) for row in rows]
    sources: list[set[int]] = [set() for _ in rows]
    for state, row in enumerate(rows):
        for target in row:
            sources[target].add(state)

    def key(state: int) -> tuple[int, int, int]:
        # A path is halved again and again, which keeps most numbers short, not eaten from its end.
        return max(4, len(sources[state]) * len(targets[state])), depths[state], state

    depths = [0] * len(rows)
    gone: set[int] = set()
    heap = sorted(map(key, range(len(rows))))
    while len(gone) < len(rows) - 1:
        best = heapq.heappop(heap)
        if (state := best[-1]) in gone or best != key(state):
            continue
        before, after = sources[state], targets[state]
        gone.add(state)
        for source in before:
            targets[source] |= after
            targets[source] -= {source, state}
        for target in after:
            sources[target] |= before
            sources[target] -= {target, state}
        for neighbour in before | after:
            depths[neighbour] = max(depths[neighbour], depths[state] + 1)
            heapq.heappush(heap, key(neighbour))
        products = sum(len(targets[source]) + 2 for source in before)
        yield Step(state, list(before), products)


def average(
    ring: Ring, rows: Rows, rewards: list[Element], order: list[Step]
) -> tuple[Element, Element]:
    """The long-run average reward of an irreducible chain, as a numerator and a denominator."""
    left = {
        state: {**row, _TIME: ring.one, _REWARD: reward}
        for state, (row, reward) in enumerate(zip(rows, rewards, strict=True))
    }
    for step in progress.track(order, len(order)):
        removed = left.pop(step.state)
        outflow = sum((rate for target, rate in removed.items() if target >= 0), ring.zero)
        for source in step.sources:
            row = left[source]
            share = row.pop(step.state)
            if ring.exact:
                common = share.gcd(outflow)
                share, scale = share / common, outflow / common
                row = {target: rate * scale for target, rate in row.items()}
            else:
                share /= outflow
            for target, rate in removed.items():
                if target != source:
                    row[target] = row[target] + share * rate if target in row else share * rate
            if ring.exact and (common := _content(ring, row.values())) != 1:
                row = {target: rate / common for target, rate in row.items()}
            left[source] = row
    (last,) = left.values()
    return last[_REWARD], last[_TIME]


def _content(ring: Ring, elements: Iterable[Element]) -> Element:
    common = ring.zero
    for element in elements:
        if (common := common.gcd(element)) == 1:
            break
    return common
