"""From proven numbers of any size to places along an axis."""

import math
from collections.abc import Sequence
from typing import Literal

from flint import arb
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, MaxNLocator, NullLocator

from symrel.algebra.enclosure import Enclosure, ball, precision
from symrel.algebra.numbers import Rational

# Matplotlib's log scale works in doubles, and needs room for its margins and outer ticks.
_WIDEST_EXPONENT = 150
_BITS = 64


class Powers(Formatter):
    """Labels a linear axis that holds logarithms, and so marks it as one."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if abs(x) < 1e7:
            return f"$10^{{{x:.10g}}}$" if x else "$1$"
        mantissa, exponent = f"{x:.9e}".split("e")
        return rf"$10^{{{float(mantissa):.10g} \times 10^{{{int(exponent)}}}}}$"


def as_ball(value: Enclosure | Rational) -> arb:
    """A result, a rational or `math.inf` as a ball, which unlike a float cannot underflow."""
    if isinstance(value, Enclosure):
        return value.ball
    with precision(_BITS):
        return arb.pos_inf() if value == math.inf else ball(value)


def exponent(value: arb) -> float:
    """log10 of a positive value. Others give NaN, at which Matplotlib leaves a gap."""
    with precision(_BITS):
        return float(value.log()) / math.log(10) if value.is_finite() and value > 0 else math.nan


def places(ax: Axes, which: Literal["x", "y"], values: Sequence[arb], log: bool) -> list[float]:
    """Where the values lie on an axis, which gets the scale that they need.

    If doubles cannot hold them, a log axis becomes a linear one of exponents, and lines that are
    there already move along. So does a linear axis on which nothing else could be seen.
    """
    axis = ax.xaxis if which == "x" else ax.yaxis
    exponents = [exponent(value) for value in values]
    if isinstance(axis.get_major_formatter(), Powers):
        return exponents
    sizes = [abs(x) for x in exponents if math.isfinite(x)]
    log = log or axis.get_scale() == "log"
    if log:
        beyond = max(sizes, default=0) > _WIDEST_EXPONENT
    else:
        largest = max(filter(math.isfinite, exponents), default=0)
        beyond = abs(largest) > _WIDEST_EXPONENT and not ax.lines
    if not beyond:
        if log:
            ax.set(**{f"{which}scale": "log"})
        return [float(v) if v.is_finite() and (v > 0 or not log) else math.nan for v in values]
    ax.set(**{f"{which}scale": "linear"})
    for line in ax.lines:
        if line.get_transform() == ax.transData:
            old = getattr(line, f"get_{which}data")(orig=False)
            line.set(**{f"{which}data": [exponent(arb(float(x))) for x in old]})
    ax.relim()
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(Powers())
    return exponents
