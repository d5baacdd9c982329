"""From a layered layout to nodes and curved arrows on the page."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from symrel.plot.drawing import ARROW, LINE, Drawing, Node, Stroke, bezier
from symrel.plot.layers import Arc, Box, Layout, layout, spread

_LOOP, _LANE = 20, 5
# Edges meet a node within this angle of the flow, and this far apart if there is room.
_WIDEST_ANGLE, _PORT_ANGLE = 0.95, 0.55
_LEAST_GAP, _SLOPE = 26, 0.22


class Arrow(NamedTuple):
    """An edge as it is to look."""

    source: int
    target: int
    stroke: Stroke
    label: str = ""


def draw_layered(
    nodes: Sequence[Node], layers: Sequence[int], arrows: Sequence[Arrow], flow: complex
) -> tuple[Drawing, list[complex]]:
    """The picture and the nodes' centres. Layers follow each other downwards (-1j) or right (1).

    A node may have one loop. An arrow with a label needs a free layer next to its source.
    """
    side = flow * 1j
    loops = {arrow.source: arrow for arrow in arrows if arrow.source == arrow.target}
    arrows = [arrow for arrow in arrows if arrow.source != arrow.target]
    halves = [abs(shape.rim(side)) for shape in nodes]
    boxes = [
        Box(layer, half, half + (_LOOP + LINE / 2) * (v in loops))
        for v, (layer, half) in enumerate(zip(layers, halves, strict=True))
    ]
    plan = layout(boxes, [Arc(*arrow[:3], 6 * bool(arrow.label)) for arrow in arrows])
    depths = [0.0] * (max(box.layer for box in plan.boxes) + 1)
    for shape, layer in zip(nodes, layers, strict=True):
        depths[layer] = max(depths[layer], abs(shape.rim(flow)))
    along = _along(plan, depths)
    centres = [
        flow * along[box.layer] + side * x for box, x in zip(plan.boxes, plan.across, strict=True)
    ]
    ports, slopes = _ports(plan, centres, flow), _slopes(plan, along)

    def end(v: int, other: int, arriving: bool) -> tuple[complex, complex]:
        """Where the hop between v and `other` meets v, and its direction away from v."""
        layer = plan.boxes[v].layer
        if v >= len(nodes):
            way = flow if plan.boxes[other].layer > layer else -flow
            # Among nodes an edge keeps to its lane. Between their layers it is free to slant.
            steepest = _LANE / depths[layer] if depths[layer] else math.inf
            way *= complex(1, min(max(slopes[v], -steepest), steepest))
            return centres[v] + way * depths[layer] / 2, way
        # A node that is shorter than its neighbours sends its edges out flatter, to pass them.
        port, shortness = ports[v, other, arriving], abs(nodes[v].rim(flow)) / depths[layer]
        way = _narrowed(port, flow, shortness**2)
        # At the narrow end of a long node, the edges also leave closer together.
        rim = nodes[v].rim(_narrowed(port, flow, min(1, halves[v] / abs(nodes[v].rim(flow)))))
        return centres[v] + rim + way * ARROW * arriving, way

    drawing, drawn = Drawing(), set()
    for arrow, route in zip(arrows, plan.routes, strict=True):
        points: list[complex] = []
        turns = layers[arrow.source] == layers[arrow.target]
        for a, b in pairwise(route):
            if (a, b) in drawn:  # From here on it shares a trunk.
                break
            drawn.add((a, b))
            (start, out), (stop, back) = end(a, b, False), end(b, a, True)
            if turns:
                onward = side * math.copysign(1, plan.across[route[-1]] - plan.across[route[0]])
                out, back = (onward, back) if a == route[1] else (out, -onward)
            reach = 0.45 * abs(((stop - start) / flow).real)
            points += bezier(start, start + out * reach, stop + back * reach, stop)
            if b < len(nodes):
                drawing.arrowhead(stop - back * ARROW, -back, arrow.stroke.colour)
            else:
                points.append(centres[b])
        drawing.edge(points, arrow.stroke)
        if arrow.label:
            drawing.tag(centres[route[1]], arrow.label, arrow.stroke.colour)
    for v, arrow in loops.items():
        _loop(drawing, centres[v] + side * halves[v], side, arrow)
    for shape, centre in zip(nodes, centres, strict=False):
        drawing.node(centre, shape)
    return drawing, centres[: len(nodes)]


def _along(plan: Layout, depths: Sequence[float]) -> list[float]:
    """Each layer's place along the flow. Edges that move far sideways get more room for it."""
    gaps = [float(_LEAST_GAP)] * len(depths)
    for route in plan.routes:
        for a, b in pairwise(route):
            layer = min(plan.boxes[a].layer, plan.boxes[b].layer)
            sideways = abs(plan.across[a] - plan.across[b])
            gaps[layer] = max(gaps[layer], _LEAST_GAP - 6 + _SLOPE * sideways)
    along = [0.0]
    for gap, (before, after) in zip(gaps, pairwise(depths), strict=False):
        along.append(along[-1] + before + gap + after)
    return along


def _slopes(plan: Layout, along: Sequence[float]) -> dict[int, float]:
    """Each waypoint's slope: the gentlest of its hops', or none where they turn back or part."""
    leaving: dict[int, float] = {}
    joining: dict[int, list[float]] = defaultdict(list)
    passing: dict[int, list[float]] = defaultdict(list)
    for route in plan.routes:
        for i, (a, b) in enumerate(pairwise(route)):
            run = along[plan.boxes[b].layer] - along[plan.boxes[a].layer]
            leaving[a] = (plan.across[b] - plan.across[a]) / run
            (passing if i else joining)[b].append(leaving[a])
    # An edge that joins a trunk does not bend it.
    hops = {v: [slope, *(passing[v] or joining[v])] for v, slope in leaving.items()}
    return {v: max(min(own), 0) + min(max(own), 0) for v, own in hops.items()}


def _ports(
    plan: Layout, centres: Sequence[complex], flow: complex
) -> dict[tuple[int, int, bool], complex]:
    """The direction of each hop at its node, fanned out so that arrowheads stay apart."""
    faces: dict[tuple[int, complex], set[tuple[float, int, bool]]] = defaultdict(set)
    for route in plan.routes:
        for v, other, arriving in ((route[0], route[1], False), (route[-1], route[-2], True)):
            way = flow if plan.boxes[other].layer > plan.boxes[v].layer else -flow
            faces[v, way].add((cmath.phase((centres[other] - centres[v]) / way), other, arriving))
    ports = {}
    for (v, way), face in faces.items():
        hops = sorted(face)
        gap = min(_PORT_ANGLE, 2 * _WIDEST_ANGLE / len(hops))
        angles = spread([hop[0] for hop in hops], [gap] * len(hops), [1] * len(hops))
        for i, ((_, other, arriving), angle) in enumerate(zip(hops, angles, strict=True)):
            least, most = gap * i - _WIDEST_ANGLE, _WIDEST_ANGLE - gap * (len(hops) - 1 - i)
            ports[v, other, arriving] = way * cmath.rect(1, min(max(angle, least), most))
    return ports


def _narrowed(way: complex, flow: complex, factor: float) -> complex:
    """The direction whose slope against the flow is this many times that of `way`."""
    turned = complex((way / flow).real, (way / flow).imag * factor)
    return flow * turned / abs(turned)


def _loop(drawing: Drawing, top: complex, up: complex, arrow: Arrow) -> None:
    def at(right: float, height: float) -> complex:
        return top + up * complex(height, -right)

    tip, heading = at(4, -0.5), at(4, -0.5) - at(7, 6)
    stop = tip - ARROW * heading / abs(heading)
    drawing.edge(bezier(at(-4, -0.5), at(-17, _LOOP + 2), at(14, _LOOP + 4), stop), arrow.stroke)
    drawing.arrowhead(tip, heading, arrow.stroke.colour)
    drawing.text(at(0, _LOOP + 4), arrow.label, arrow.stroke.colour)
