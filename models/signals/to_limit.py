"""When a signal that shows a trend reaches its limit.

It goes on from its present level at its present rate. If that rate has been growing, each draw
lets it grow on by some share of that, as a clogging filter or a spalling bearing does. With a
rate v that grows as e^(kt), a distance d takes t = ln(1 + k d / v) / k.
The spreads are our choice, not from a source.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats
from .evidence import BLOCKS, LEAST_READINGS, block_medians, shows_trend
from .levels import scatter_of, trailing_median

DRAWS = 1000
# The logarithm of the time left scatters by this much, and by more where it is long beside the
# stretch that was seen to rise.
LOG_SD, LOG_SD_A_SPAN = 0.25, 0.2
# A level that falls back by this share of its rise, and stays there, was renewed or cleaned.
RENEWAL_SHARE = 0.7
# A standstill at the end is no renewal until it has lasted this share of the life before it.
LONGEST_PAUSE_SHARE = 0.1
_SMOOTHING = 3
# Evenly spread, so that the median does not wander with the luck of the draw.
_EVEN_NORMALS = np.array([NormalDist().inv_cdf((n + 0.5) / DRAWS) for n in range(DRAWS)])


class Course(NamedTuple):
    """`remaining` holds draws of the usage left after the last reading; None with no trend.

    `start` is the usage at which the present life began, and `onset` that at which its rise did.
    """

    start: float
    onset: float | None
    level: float
    rate: float | None
    remaining: Floats | None


def course_to_limit(usage: Floats, values: Floats, limit: float) -> Course:
    """For values that rise to their limit, in the order of usage."""
    kept = _present_life(usage, values, limit)
    usage, values = usage[kept], values[kept]
    start, level = float(usage[0]), float(np.median(values[-_SMOOTHING:]))
    if level >= limit:
        return Course(start, None, level, None, np.zeros(DRAWS))
    if not shows_trend(usage, values, limit):
        return Course(start, None, level, None, None)
    onset = _onset(values)
    began = float(usage[onset])
    usage, values = usage[onset:] - usage[-1], values[onset:]
    half = max(len(values) // 2, LEAST_READINGS // 2)
    early, late = _line(usage[:half], values[:half]), _line(usage[-half:], values[-half:])
    if late.rate <= 0:
        return Course(start, None, level, None, None)
    span = -float(usage[0])
    # Each half gives the rate at its middle, and the middles lie half the span apart.
    growth = max(np.log(late.rate / max(early.rate, late.rate / 10)) / (span / 2), 1e-9 / span)
    random = np.random.default_rng(0)
    growths = growth * random.uniform(1e-3, 1.0, DRAWS)
    rates = late.rate * np.exp(late.log_error * random.standard_normal(DRAWS) + growths * span / 4)
    level = min(max(level, late.level), (level + limit) / 2)
    times = np.log1p(growths * (limit - level) / rates) / growths
    spread = LOG_SD + LOG_SD_A_SPAN * np.log1p(np.median(times) / span)
    remaining = times * np.exp(spread * random.permutation(_EVEN_NORMALS))
    return Course(start, began, level, float(np.median(rates)), remaining)


class _Line(NamedTuple):
    """`level` is at usage 0; `log_error` is the rate's standard error as a share of it."""

    level: float
    rate: float
    log_error: float


def _line(usage: Floats, values: Floats) -> _Line:
    at, levels = block_medians(usage, values, BLOCKS)
    x, y = at - at.mean(), levels - levels.mean()
    if not x.any():
        return _Line(float(levels.mean()), 0.0, 1.0)
    rate = float(x @ y / (x @ x))
    error = float(np.sum((y - rate * x) ** 2) / (len(x) - 2) / (x @ x)) ** 0.5
    return _Line(float(levels.mean() - rate * at.mean()), rate, min(error / (abs(rate) or 1), 1.0))


def _onset(values: Floats) -> int:
    """Where the values last stood within a twentieth of their rise from their lowest level."""
    levels = trailing_median(values, max(len(values) // (4 * BLOCKS), _SMOOTHING) | 1)
    low = np.flatnonzero(levels <= levels.min() + 0.05 * (levels[-1] - levels.min()))
    return min(int(low[-1]), len(values) - LEAST_READINGS)


def _present_life(usage: Floats, values: Floats, limit: float) -> Booleans:
    """Leaves out standstills, and all before a fall back to new that nobody recorded.

    After a standstill the signal comes back at once; after a renewal it has to climb again.
    """
    kept = np.ones(len(values), dtype=bool)
    levels = np.append(trailing_median(values, _SMOOTHING)[1:], values[-1])
    new = float(np.median(values[:_SMOOTHING]))
    least_fall = max(0.1 * (limit - new), 6 * scatter_of(values))
    drops = np.flatnonzero(levels[:-2] - levels[2:] > least_fall)
    start = end = 0
    for drop in drops.tolist():
        before = levels[drop]
        low = before - max(RENEWAL_SHARE * (before - new), least_fall)
        if drop < end or levels[drop + 2] > low:
            continue
        first = drop + 1 if levels[drop + 1] <= low else drop + 2
        above = levels[first:] > low
        end = first + int(above.argmax()) if above.any() else len(values)
        if end < len(values):
            is_pause = levels[end : end + _SMOOTHING].max() > (before + low) / 2
        else:
            lived = usage[first] - usage[start]
            is_pause = usage[-1] - usage[first] < LONGEST_PAUSE_SHARE * lived
        if is_pause:
            kept[first:end] = False
        else:
            kept[:first], start, end = False, first, first
    return kept
