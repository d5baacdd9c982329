"""The systems that fail when some window of neighbours holds enough failures."""

from typing import NamedTuple

from symrel.systems.consecutive import Consecutive
from symrel.systems.k_out_of_n import Counting
from symrel.systems.system import System
from symrel.systems.window import Window


class Windows(NamedTuple):
    """Failure is `k` failed components among some `width` neighbours."""

    k: int
    width: int
    starts: int
    """The windows start at positions 0 to starts - 1. Those of a circle wrap around."""


def windows_of(system: System) -> Windows | None:
    """The windows of a coherent system that is not constant, if it has this form."""
    n = system._count
    if isinstance(system, Counting):
        return Windows(system._fatal, n, 1)
    if not isinstance(system, Consecutive | Window) or system.kind != "F":
        return None
    width = min(n, system.r if isinstance(system, Window) else system.k)
    return Windows(system.k, width, n if system.circular and width < n else n - width + 1)
