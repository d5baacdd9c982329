"""A layered layout of a directed graph, after Sugiyama, Tagawa and Toda.

The nodes come with their layers. An edge gets a waypoint in each layer that it passes, so that it
takes part in the ordering and never runs through a node. Long edges of one kind to one target
share their waypoints, which turns the many edges to a terminal into one trunk.
"""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

_GAP, _WAYPOINT_GAP = 18.0, 10.0
_STARTS, _SWEEPS, _RELAXATIONS = 6, 6, 60


class Box(NamedTuple):
    """A node's layer, and the room that it needs on either side of its centre within that layer."""

    layer: int
    before: float = 0
    after: float = 0


class Arc(NamedTuple):
    """An edge between different nodes. `label` is the room for one, at its first waypoint."""

    source: int
    target: int
    kind: Hashable
    label: float = 0


class Layout(NamedTuple):
    """The nodes, followed by the waypoints."""

    boxes: list[Box]
    across: list[float]
    """Each one's place within its layer."""
    routes: list[list[int]]
    """For each edge its source, its waypoints and its target."""


def layout(nodes: Sequence[Box], arcs: Sequence[Arc]) -> Layout:
    """Few crossings, and edges as straight as the nodes allow. Equal input gives equal output."""
    boxes, routes = _routed(nodes, arcs)
    above: list[list[int]] = [[] for _ in boxes]
    below: list[list[int]] = [[] for _ in boxes]
    for hop in dict.fromkeys(hop for route in routes for hop in pairwise(route)):
        upper, lower = sorted(hop, key=lambda v: boxes[v].layer)
        below[upper].append(lower)
        above[lower].append(upper)
    rows: list[list[int]] = [[] for _ in range(max(box.layer for box in boxes) + 1)]
    for v, box in enumerate(boxes):
        rows[box.layer].append(v)
    rows = _ordered(rows, above, below)
    if len(routes) > 1:  # Of two mirror images, take that with the first edge before the second.
        first, second = routes[0][1], routes[1][1]
        row = rows[boxes[first].layer]
        if second in row[: row.index(first)]:
            rows = [row[::-1] for row in rows]
    return Layout(boxes, _placed(rows, boxes, routes, len(nodes)), routes)


def spread(wanted: Sequence[float], gaps: Sequence[float], weights: Sequence[float]) -> list[float]:
    """The places nearest to `wanted`, in least squares, that keep their order and these gaps.

    With the gaps taken out this is isotonic regression: neighbours that collide move as a block.
    """
    offsets = [0.0]
    for gap in gaps:
        offsets.append(offsets[-1] + gap)
    blocks: list[tuple[float, float, int]] = []
    for place, offset, weight in zip(wanted, offsets, weights, strict=False):
        mean, count = place - offset, 1
        while blocks and blocks[-1][0] > mean:
            other, heavy, more = blocks.pop()
            mean = (mean * weight + other * heavy) / (weight + heavy)
            weight, count = weight + heavy, count + more
        blocks.append((mean, weight, count))
    means = (mean for mean, _, count in blocks for _ in range(count))
    return [mean + offset for mean, offset in zip(means, offsets, strict=False)]


def _routed(nodes: Sequence[Box], arcs: Sequence[Arc]) -> tuple[list[Box], list[list[int]]]:
    boxes, routes = list(nodes), []
    waypoints: dict[Hashable, int] = {}
    for arc in arcs:
        start, end = nodes[arc.source].layer, nodes[arc.target].layer
        step = 1 if end >= start else -1
        # An edge within one layer turns round in the next.
        passed = range(start + step, end + (2 if start == end else 0), step)
        route = [arc.source]
        for layer in passed:
            own = start == end or (arc.label and layer == passed[0])
            key = arc if own else (arc.target, arc.kind, layer)
            if key not in waypoints:
                waypoints[key] = len(boxes)
                room = arc.label / 2 if own else 0
                boxes.append(Box(layer, room, room))
            route.append(waypoints[key])
        routes.append([*route, arc.target])
    return boxes, routes


def _ordered(
    rows: list[list[int]], above: list[list[int]], below: list[list[int]]
) -> list[list[int]]:
    """The order with the fewest crossings that barycentre sweeps and swaps of neighbours find."""
    place = [0] * len(above)

    def number(row: list[int]) -> None:
        for i, v in enumerate(row):
            place[v] = i

    def crossed(left: int, right: int, sides: Sequence[list[list[int]]]) -> int:
        return sum(place[a] > place[b] for side in sides for a in side[left] for b in side[right])

    def swap_neighbours(row: list[int], ties: bool) -> bool:
        gained = False
        for i in range(len(row) - 1):
            a, b = row[i : i + 2]
            gain = crossed(a, b, (above, below)) - crossed(b, a, (above, below))
            if gain > 0 or (ties and gain == 0):
                row[i : i + 2], place[a], place[b] = (b, a), i + 1, i
                gained |= gain > 0
        return gained

    def barycentre(v: int, side: list[list[int]]) -> float:
        return sum(place[u] for u in side[v]) / len(side[v]) if side[v] else place[v]

    random, best, fewest = Random(0), rows, float("inf")
    for start in range(_STARTS):
        rows = [random.sample(row, len(row)) if start else row[:] for row in rows]
        for row in rows:
            number(row)
        for sweep in range(_SWEEPS):
            side = below if sweep % 2 else above
            for row in rows[::-1] if sweep % 2 else rows:
                row.sort(key=lambda v: barycentre(v, side))
                number(row)
            # Swaps that gain nothing get a long edge past another, one layer at a time.
            while sum(swap_neighbours(row, ties=sweep % 3 == 2) for row in rows):
                pass
            crossings = sum(
                crossed(a, b, [below]) for row in rows for i, b in enumerate(row) for a in row[:i]
            )
            if crossings < fewest:
                best, fewest = [row[:] for row in rows], crossings
            if not fewest:
                return best
    return best


def _placed(
    rows: list[list[int]], boxes: list[Box], routes: list[list[int]], nodes: int
) -> list[float]:
    """Edges pull like springs, and each row gives way to them as far as its gaps allow."""
    across = [0.0] * len(boxes)
    pulls: list[dict[int, float]] = [{v: 1e-3} for v in range(len(boxes))]
    for route in routes:
        for a, b in pairwise(route):
            # Short edges and trunks are stiff. It is the ends of a long edge that should bend.
            pulls[a][b] = pulls[b][a] = 5 if len(route) == 3 or min(a, b) >= nodes else 1
    weights = [sum(own.values()) for own in pulls]
    for turn in range(_RELAXATIONS):
        for row in rows[::-1] if turn % 2 else rows:
            gaps = [
                boxes[a].after + boxes[b].before + (_GAP if min(a, b) < nodes else _WAYPOINT_GAP)
                for a, b in pairwise(row)
            ]
            wanted = [sum(across[u] * w for u, w in pulls[v].items()) / weights[v] for v in row]
            for v, x in zip(row, spread(wanted, gaps, [weights[v] for v in row]), strict=True):
                across[v] = x
    return across
