"""From the sums over independent replications to an estimate, its interval, and its efficiency."""

import math

import numpy as np

from symrel.repairable.kernel.layout import EARLY, EXPOSURE, HITS, SURVIVED
from symrel.repairable.kernel.running import Plan, Tally

_TAIL = 0.025
_Z = 1.959964
_FEWEST_REPLICATIONS = 10


def interval(measure: str, plan: Plan, tally: Tally | None) -> tuple[float, float, float]:
    """The estimate, and the ends of its 95% confidence interval."""
    is_time = measure in ("mttf", "mtbf")
    ceiling = math.inf if is_time else 1.0
    if tally is None or not tally.replications:
        return math.nan, 0.0, ceiling
    if tally.sums[EARLY] == math.inf:  # In one replication, nothing could fail any more.
        return math.inf, math.inf, math.inf
    count = tally.replications
    if not tally.sums[HITS] and (measure != "mttf" or tally.sums[SURVIVED]):
        # Every replication holds one trial of crude simulation, and none of those failed.
        if not is_time:
            return 0.0, 0.0, -math.expm1(math.log(_TAIL) / count)
        return math.inf, float(tally.sums[EXPOSURE] / -math.log(_TAIL)), math.inf
    value, spread = _value(measure, plan, tally)
    if count < _FEWEST_REPLICATIONS:
        return min(value, ceiling), 0.0, ceiling
    # The second term leaves room for what is too rare to have shown in so many replications.
    below, above = _factors(1 / (spread / count + (math.log(_TAIL) / _Z / count) ** 2), count)
    if is_time:
        return value, value / above, value / below if below else math.inf
    return min(value, 1.0), min(value, 1.0) * below, min(value * above, 1.0)


def _value(measure: str, plan: Plan, tally: Tally) -> tuple[float, float]:
    """The estimate, and one replication's relative variance by the delta method."""
    count, weight = tally.replications, plan.weights[-1]
    means, slopes = tally.sums / count, np.zeros(4)
    early, survived, exposure, hits = means
    # `slopes` are the derivatives of the estimate's logarithm.
    if plan.cut:
        value, slopes[HITS] = weight * hits, 1 / hits
    elif measure != "mttf":
        value = (
            weight * hits / exposure if measure == "unavailability" else exposure / hits / weight
        )
        slopes[HITS], slopes[EXPOSURE] = 1 / hits, -1 / exposure
    else:
        # Those that outlive the warm-up have a constant rate of failure ahead of them.
        later = survived * exposure / hits / weight if survived else 0.0
        value = early + later
        slopes[EARLY] = 1 / value
        if survived:
            slopes[1:] = later / value / means[1:] * (1, 1, -1)
    variance = slopes @ (tally.products / count - np.outer(means, means)) @ slopes
    return float(value), max(0.0, float(variance)) * count / max(count - 1, 1)


def _factors(shape: float, count: int) -> tuple[float, float]:
    """The ends over the estimate, taking it for a Poisson count with the same relative variance.

    That is the normal interval for large counts, and is skewed as a sum of rare hits is. The
    gamma quantiles are Wilson and Hilferty's, and z grows to about Student's t.
    """
    z = _Z + 2.6 / (count - 1)
    lower = 1 - 1 / (9 * shape) - z / (3 * math.sqrt(shape))
    upper = 1 - 1 / (9 * (shape + 1)) + z / (3 * math.sqrt(shape + 1))
    return max(0.0, lower) ** 3, (1 + 1 / shape) * upper**3


def efficiency(measure: str, plan: Plan, tally: Tally | None) -> tuple[float | None, float | None]:
    """The gain over crude simulation, in events for the same error, and the factor f_T."""
    if tally is None or tally.replications < _FEWEST_REPLICATIONS or not tally.sums[HITS]:
        return None, None
    value, spread = _value(measure, plan, tally)
    weights = plan.weights
    crossings = np.concatenate([[plan.cut], tally.entries[1:] * weights[:-1] / tally.replications])
    if weights[-1] == 1 or not spread:
        gain = 1.0
    elif plan.cut:
        crude = max(0.0, 1 - value) / value * (tally.early_events + tally.crude_events)
        gain = crude / (spread * tally.events)
    else:  # Failures are taken for a Poisson process, in one long run with no warm-up.
        gain = tally.crude_events / crossings[-1] / (spread * tally.events)
    reached = np.maximum.accumulate(crossings[::-1])[::-1]
    if not reached[-1]:
        return float(gain), None
    rises = reached[1:] / reached[:-1]
    ratio = (1 + ((1 - rises) / np.sqrt(rises)).sum()) / (1 - np.log(rises).sum())
    return float(gain), float(ratio**2)
