"""Pictures of graphs. They are laid out in points, and shrink as a whole to fit their axes."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from symrel.errors import TooLargeError
from symrel.plot import canvas

FONT, LINE, ARROW = 10.0, 13.0, 7.0
"""The size of the text, the distance between its lines, and the length of an arrowhead."""
_MARGIN, _SAMPLE, _APART, _LONGEST_SIDE = 6, 26, 14, 30 * 72
_RING, _TITLE_CHARACTERS = 2.5, 64


class Stroke(NamedTuple):
    """The look of an edge."""

    colour: str
    dashes: str = "-"


class Node(NamedTuple):
    """A superellipse around a text: `squareness` 2 is an ellipse, and more is nearer a box."""

    text: str
    half_width: float
    half_height: float
    squareness: float
    fill: str
    double: bool = False

    def rim(self, direction: complex) -> complex:
        """The point of the outline that lies this way from the centre."""
        x, y = abs(direction.real) / self.half_width, abs(direction.imag) / self.half_height
        return direction / math.pow(x**self.squareness + y**self.squareness, 1 / self.squareness)

    def outline(self, centre: complex, inset: float = 0) -> list[complex]:
        """Points around the node, or around a ring this far inside it."""
        a, b = self.half_width - inset, self.half_height - inset
        inner = self._replace(half_width=a, half_height=b)
        turns = map(math.radians, range(0, 360, 5))
        return [centre + inner.rim(complex(a * math.cos(t), b * math.sin(t))) for t in turns]


def node(name: object, fill: str = "white", *, box: bool = False, double: bool = False) -> Node:
    """A node that holds this name: a circle if that is short, and otherwise rounded or a `box`."""
    rows = textwrap.wrap(canvas.short(name, 40), 16) or [""]
    x, y, ring = max(map(width, rows)) / 2, LINE * len(rows) / 2, _RING * double
    if x < 9 and len(rows) == 1 and not box:
        radius = max(11, x + 5) + ring
        return Node(rows[0], radius, radius, 2, fill, double)
    return Node("\n".join(rows), x + 7 + ring, y + 5 + ring, 12 if box else 3.5, fill, double)


def width(text: str) -> float:
    """The width of one line of text."""
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT), False)[0]


class _Label(Text):
    """Text whose size follows the picture's."""

    def draw(self, renderer: RendererBase) -> None:
        scale = self.get_transform().get_affine().get_matrix()[0, 0] / renderer.points_to_pixels(1)
        # Setting it anew would ask an open window for yet another drawing.
        if (size := max(1, FONT * scale)) != self.get_fontsize():
            self.set_fontsize(size)
        super().draw(renderer)


class Drawing:
    """Collects a picture, whose points are complex numbers, until its size is known."""

    def __init__(self) -> None:
        self._lines: list[Line2D] = []
        self._shapes: list[Polygon] = []
        self._texts: list[Text] = []
        self._points: list[complex] = []

    @property
    def corners(self) -> tuple[complex, complex]:
        """The lower left and the upper right corner of everything so far."""
        xs, ys = [z.real for z in self._points], [z.imag for z in self._points]
        return complex(min(xs), min(ys)), complex(max(xs), max(ys))

    def node(self, at: complex, shape: Node, role: str = "node") -> None:
        look = {"edgecolor": canvas.INK, "linewidth": 0.9, "zorder": 3}
        self._shape(shape.outline(at), facecolor=shape.fill, label=f"_{role}", **look)
        if shape.double:
            self._shape(shape.outline(at, _RING), fill=False, **look)
        if shape.text:
            self.text(at, shape.text)

    def edge(self, points: Sequence[complex], stroke: Stroke, role: str = "edge") -> None:
        self._points += points
        xs, ys = [z.real for z in points], [z.imag for z in points]
        line = Line2D(xs, ys, color=stroke.colour, linewidth=1.3, label=f"_{role}")
        line.set(linestyle=stroke.dashes, solid_capstyle="butt")
        self._lines.append(line)

    def arrowhead(self, tip: complex, heading: complex, colour: str) -> None:
        back = -ARROW * heading / abs(heading)
        corners = [tip, tip + back * (1 + 0.38j), tip + back * (1 - 0.38j)]
        self._shape(corners, facecolor=colour, linewidth=0, zorder=2.5)

    def text(self, at: complex, text: str, colour: str = canvas.INK, **look: Any) -> None:
        """Text around `at`, or from there on with ha="left"."""
        look = {"ha": "center", "va": "center", "zorder": 4, **canvas.LITERAL, **look}
        rows = text.split("\n")
        half = complex(max(map(width, rows)), LINE * len(rows)) / 2
        centre = at + half.real * (look["ha"] == "left")
        self._points += [centre - half, centre + half]
        self._texts.append(_Label(at.real, at.imag, canvas.literal(text), color=colour, **look))

    def tag(self, at: complex, text: str, colour: str) -> None:
        """A label that interrupts its edge."""
        patch = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}
        self.text(at, text, colour, bbox=patch)

    def key(self, *rows: Sequence[tuple[Stroke | Node | None, str]]) -> None:
        """What the strokes and the nodes mean, in rows below the picture."""
        low, high = self.corners
        for number, row in enumerate(filter(None, rows)):
            leads = [(_SAMPLE + 5) * (sample is not None) for sample, _ in row]
            total = sum(leads) + sum(width(text) + _APART for _, text in row) - _APART
            at = complex((low.real + high.real - total) / 2, low.imag - 22 - 18 * number)
            for lead, (sample, text) in zip(leads, row, strict=True):
                if isinstance(sample, Stroke):
                    self.edge([at, at + _SAMPLE], sample, "key")
                elif sample is not None:
                    self.node(at + _SAMPLE - 7, sample._replace(half_width=7, half_height=7), "key")
                self.text(at + lead, text, ha="left")
                at += lead + width(text) + _APART

    def show(self, ax: Axes | None, advice: str, *heading: str) -> Axes:
        """Put the picture on the axes. A new figure gets its natural size."""
        low, high = self.corners
        size = high - low + 2 * _MARGIN * (1 + 1j)
        if (side := max(size.real, size.imag)) > _LONGEST_SIDE:
            raise TooLargeError(
                f"This picture would be {side / 72:.0f} inches across, too large to read. {advice}"
            )
        characters = min(max(map(len, heading)), _TITLE_CHARACTERS)
        titled = 72 * (characters + 8) / canvas.TITLE_CHARACTERS_PER_INCH
        size = complex(max(size.real, titled), size.imag)
        rows = sum(1 + (len(line) > characters) for line in heading)
        ax = canvas.axes(ax, (size.real / 72 + 0.1, size.imag / 72 + 0.25 + 0.2 * rows))
        for line in self._lines:
            ax.add_line(line)
        for artist in [*self._shapes, *self._texts]:
            ax.add_artist(artist).set_in_layout(False)
        low, high = (low + high - size) / 2, (low + high + size) / 2
        ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
        ax.set_axis_off()
        canvas.title(ax, *heading)
        return ax

    def _shape(self, points: Sequence[complex], **look: Any) -> None:
        self._points += points
        self._shapes.append(Polygon([(z.real, z.imag) for z in points], **look))


def bezier(a: complex, b: complex, c: complex, d: complex) -> list[complex]:
    """Points along the cubic curve from a to d."""
    parts = [(i / 20, 1 - i / 20) for i in range(21)]
    return [s**3 * a + 3 * s * s * t * b + 3 * s * t * t * c + t**3 * d for t, s in parts]


def too_many(subject: str, amount: str, most: int, advice: str) -> TooLargeError:
    """The refusal of a graph that nobody could read."""
    return TooLargeError(f"{subject} has {amount}; more than {most} cannot be read. {advice}")
