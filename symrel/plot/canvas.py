"""What all figures share: their axes, their colours, and text that stays text."""

import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symrel.algebra.escaping import printable
from symrel.errors import InputError, shown
from symrel.systems.chances import is_list
from symrel.systems.table import ComponentTable

# Okabe and Ito's palette, which colour-blind readers can tell apart. Its yellow is too faint.
BLUE, RED, GREEN, PINK, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
INK, GREY, PALE_BLUE, PALE_RED = "#222222", "#777777", "#DCECF6", "#FADFCB"
_COLOURS = BLUE, RED, GREEN, PINK, INK, ORANGE, SKY
_DASHES = "-", "--", "-.", ":", (0, (7, 2, 1, 2, 1, 2))
_MARKERS = "os^Dv"

LITERAL: dict[str, Any] = {"usetex": False, "parse_math": True}
"""The settings under which `literal` text shows as it is, whatever the user's own are."""
MEANINGS = {
    "q": "q, the probability that a component fails",
    "p": "p, the probability that a component works",
}
QUANTITIES = {
    "reliability": "reliability: the system works",
    "unreliability": "unreliability: the system fails",
}
TITLE_CHARACTERS_PER_INCH = 11


class Sheet(Figure):
    """A figure for one picture, which may choose its size. pyplot knows nothing of it."""


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The user's axes, or new ones of this size in inches. Call it once nothing can fail."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {shown(ax)}")
    if isinstance(ax.figure, Sheet):
        ax.figure.set_size_inches(size)
    return ax


def chart(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Axes with a faint grid and an open frame."""
    ax = axes(ax, size)
    ax.grid(True, color=GREY, alpha=0.25, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def style(number: int, marked: bool) -> dict[str, Any]:
    """The look of a curve. Any two of the first 35 differ, and neighbours do without colour."""
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)] if marked else "",
        "markersize": 4,
        "linewidth": 1.8,
    }


def short(name: object, width: int) -> str:
    """A name on one line, without control characters. A long one keeps both of its ends."""
    text = printable(str(name))
    tail = width // 3
    return text if len(text) <= width else f"{text[: width - tail - 1]}\u2026{text[-tail:]}"


def literal(text: str) -> str:
    """Text that Matplotlib neither reads as mathematics, nor hides from a legend for its _."""
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def title(ax: Axes, *lines: str) -> None:
    """A title that is wrapped to the width of the axes."""
    inches = 1.2 * ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
    width = max(24, int(inches * TITLE_CHARACTERS_PER_INCH))
    rows = [
        row
        for line in lines
        # A system's name is broken at its hyphens only if it fits no row.
        for row in textwrap.wrap(
            short(line, 2 * width - 10),
            width,
            break_on_hyphens=any(len(word) > width for word in line.split()),
        )
    ]
    ax.set_title(literal("\n".join(rows)), fontsize=11, **LITERAL)


def legend(ax: Axes, **place: Any) -> None:
    """The legend of everything on the axes, unless placed otherwise where it hides the least."""
    for text in ax.legend(fontsize=9, handlelength=3, **place).get_texts():
        text.set(**LITERAL)


def setting(p: object, q: object) -> str:
    """The components' probabilities in a few words, to follow a system's name."""
    name, given = ("q", q) if p is None else ("p", p)
    if given is None or isinstance(given, ComponentTable | Mapping) or is_list(given):
        return ""
    return f", {name} = {short(given if isinstance(given, str) else shown(given), 50)}"
