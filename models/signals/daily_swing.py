"""The course of a signal that rises and falls each day, with the sun, the load or a warm-up.

Each morning such a signal climbs steadily, and would be given a few hours to live. What matters is
whether its peaks climb from day to day. The thresholds are our choice, not from a source.
"""

import numpy as np

from ..arrays import Floats
from .levels import scatter_of, trailing_median
from .to_limit import Course, course_to_limit

# A day's range is a swing from this many times the noise, and the change between days' peaks.
NOISE_RATIO, CHANGE_RATIO = 6.0, 3.0
# A level that is this share of the swing above the earlier peaks is no part of it.
BEYOND_SHARE = 0.25
DAYS_COMPARED = 7
_SMOOTHING = 3


def course_beside_swing(age_days: Floats, values: Floats, limit: float) -> Course:
    """As `course_to_limit`, but by each day's peak while the signal keeps to a daily swing."""
    level = float(np.median(values[-_SMOOTHING:]))
    at_days, peaks, ranges = _whole_days(age_days, values)
    earlier = np.flatnonzero(at_days <= age_days[-1] - 1)[-DAYS_COMPARED:]
    if level >= limit or not len(earlier) or len(peaks) < 2:
        return course_to_limit(age_days, values, limit)
    swing = float(np.median(ranges[earlier]))
    change = float(np.median(np.abs(np.diff(peaks[-DAYS_COMPARED - 1 :]))))
    swings = swing > max(NOISE_RATIO * scatter_of(values), CHANGE_RATIO * change)
    if not swings or level > peaks[earlier].max() + BEYOND_SHARE * swing:
        return course_to_limit(age_days, values, limit)
    course = course_to_limit(at_days, peaks, limit)
    if course.remaining is not None:
        since_days = age_days[-1] - at_days[-1]
        course = course._replace(remaining=np.maximum(course.remaining - since_days, 0.0))
    return course._replace(level=level)


def _whole_days(age_days: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The end, peak and range of each 24 hours, counted back from the last level."""
    smoothed = trailing_median(values, _SMOOTHING)
    days_back = np.floor(age_days[-1] - age_days)
    first = np.flatnonzero(np.diff(days_back, prepend=np.inf))
    end = np.append(first[1:], len(values))
    peaks, troughs = np.maximum.reduceat(smoothed, first), np.minimum.reduceat(smoothed, first)
    # The first hours after a weekend have not seen their peak.
    whole = end - first >= np.median(end - first) / 2
    return age_days[end - 1][whole], peaks[whole], (peaks - troughs)[whole]
