"""The arrays that hold a model and a run."""

from typing import Any, NamedTuple

import numpy as np

NEVER, EXPONENTIAL, WEIBULL, LOGNORMAL = range(4)
WORKING, WAITING, REPAIRING = range(3)
RISK, FIFO, INDEX = range(3)

# What a replication counts as its hits.
FIRST_FAILURES, FAILURES, TIME_DOWN, DOWN_AT_END = range(4)

# What a replication observes: the time before counting starts, 1 if it got that far, the time
# counted, and its hits.
EARLY, SURVIVED, EXPOSURE, HITS = range(4)


def _record(floats: str = "", integers: str = "", **others: Any) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype([*fields, *others.items()], align=True)


LAW = _record("a b", "kind")
"""(a, b) is (rate, 1) if exponential, (1/scale, shape) if Weibull, and (mu, sigma) if lognormal."""

RULES = _record("reach", "crew policy suspend circular top width windows root")
"""`top` is the importance of a failed system. `reach` is a time that few retrials outlast."""

NODE = _record(integers="part works fails distance")
"""`distance` is the fewest failures from the node to "fails" while all components work."""


class Model(NamedTuple):
    """A repairable model in floats. It has windows, or else the nodes of a BDD."""

    rules: Any
    lifetimes: Any
    repairs: Any
    load: Any
    nodes: Any
    first_nodes: Any
    """For each component, the first node whose distance from failure can depend on it."""


RUN = _record(
    "start end now lag horizon crude_events",
    "counting cut aged base wanted done running armed level depth busy clocks failed "
    "events early_events",
)
"""The plan of a replication, then the state of the present trial, then tallies."""

PART = _record("since", "status slot place")
"""`since` is when its status began; `slot` is its place in the heap, `place` that in `failed`."""

CLOCK = _record("due", "part")
FRAME = _record("now lag horizon", "level left touched")
SAVED = _record("since hazard", "status")
LEVEL = _record("weight", "retrials entries trials")


class Run(NamedTuple):
    """Everything that changes while the kernel runs."""

    state: Any
    parts: Any
    heap: Any
    failed: Any
    """The failed components, in no order."""
    counts: Any
    """Each window's failures, or each node's distance from failure."""
    census: Any
    """How many windows have each count; for a BDD, which components have failed."""
    frames: Any
    """The start of the replication, then each threshold crossing that still owes retrials."""
    saved: Any
    """For each frame, every component's state and the running sum of their coming hazards."""
    touched: Any
    """For each frame, the components that its present trial has changed, as far as they fit."""
    levels: Any
    observed: Any
    sums: Any
    products: Any
