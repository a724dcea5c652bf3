"""Units that may follow no law of wear: those that lie flat, and those that took off late.

The thresholds are our choice, not from a source.
"""

from collections.abc import Iterable
from statistics import median

import numpy as np

from ..arrays import Floats
from ..signals.evidence import BLOCKS, LEAST_READINGS, SHARE_OF_WAY, shows_trend
from ..signals.to_limit import course_to_limit
from .table import Series

# A unit that lay flat for this share of its usage follows no law that starts at new.
LATE_ONSET_SHARE = 0.2
FEWEST_FINISHED = 2


def is_flat(readings: Series, limit: float) -> bool:
    """Fewer readings are taken for inspections of a part that is known to wear."""
    usage, sizes = _measured(readings)
    return len(np.unique(usage)) >= LEAST_READINGS and not shows_trend(usage, sizes, limit)


def gradual_life(finished: Iterable[tuple[Series, float]], limit: float) -> float:
    """The median age at the limit, if most finished units wore gradually; else 0.

    `finished` pairs readings with the usage at which they crossed. Such units show that the law
    holds for their kind, so a younger sibling that looks flat only has its wear hidden by scatter.
    """
    ages, gradual = [], 0
    for readings, crossing in finished:
        usage, sizes = _measured(readings)
        if crossing <= usage[0]:
            continue
        ages.append(float(crossing - usage[0]))
        half_way = usage[0] + ages[-1] / 2
        early = usage <= half_way
        risen = np.interp(half_way, usage, sizes) - sizes[0] >= SHARE_OF_WAY * (limit - sizes[0])
        gradual += bool(risen or shows_trend(usage[early], sizes[early], limit))
    return median(ages) if len(ages) >= FEWEST_FINISHED and 2 * gradual > len(ages) else 0.0


def after_late_onset(readings: Series, limit: float, by_law: Floats) -> Floats:
    """A signal that was flat and then took off goes by its own rise, unless the law is sooner."""
    usage, sizes = _measured(readings)
    if len(usage) < 2 * BLOCKS:
        return by_law
    course = course_to_limit(usage, sizes, limit)
    if course.remaining is None or course.onset is None:
        return by_law
    own = usage[-1] + course.remaining
    is_late = course.onset - usage[0] > LATE_ONSET_SHARE * (usage[-1] - usage[0])
    return own if is_late and np.median(by_law) > np.quantile(own, 0.95) else by_law


def _measured(readings: Series) -> tuple[Floats, Floats]:
    points = [(reading.usage, reading.size) for reading in readings if not reading.below]
    usage, sizes = np.array(points).reshape(-1, 2).T
    return usage, sizes
