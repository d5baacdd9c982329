"""Tables of one probability over systems and component probabilities."""

from symrel.analysis.sweeps.grid import sweep

__all__ = ["sweep"]
