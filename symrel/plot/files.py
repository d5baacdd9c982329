"""A figure as a file, made without pyplot, a display, or the user's Matplotlib settings."""

import io
import os
from collections.abc import Callable

from matplotlib import style
from matplotlib.axes import Axes

from symrel.errors import InputError
from symrel.plot.canvas import Sheet
from symrel.saving import check_target, save

# What Matplotlib would record besides the picture: the date, and its own name and address.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_DPI = 150


def read_format(path: str) -> str:
    """The format that a path asks for, if a file can stand there."""
    kind = os.path.splitext(check_target(path))[1][1:].lower()
    if kind not in _METADATA:
        raise InputError(f"{path} must end in .png, .svg or .pdf")
    return kind


def write(path: str, draw: Callable[..., Axes]) -> None:
    """Call `draw(ax=...)` on a new figure and save it. Equal figures give equal bytes."""
    kind, content = read_format(path), io.BytesIO()
    # Without a salt, the names inside an SVG file are random.
    with style.context(["default", {"svg.hashsalt": "symrel"}]):
        figure = Sheet(layout="constrained")
        draw(ax=figure.add_subplot())
        figure.savefig(content, format=kind, dpi=_DPI, metadata=_METADATA[kind])
    save(path, content.getvalue())
