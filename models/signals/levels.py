"""A signal's history as levels: the median of each few minutes in which the machine ran."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats, Integers
from ..drive import Drive
from ..tally import held_at

# Our choice, not from a source: more than fans and a converter draw at rest.
_LOADED_SHARE = 0.25
# Below this share of its running level, the machine stands or the sensor is dead.
REST_SHARE = 0.2


class Levels(NamedTuple):
    """In time order. The speed is NaN where the drive did not report it."""

    ts_s: Floats
    values: Floats
    speed_rad_s: Floats

    def where(self, kept: Booleans | slice) -> "Levels":
        return Levels(self.ts_s[kept], self.values[kept], self.speed_rad_s[kept])


def levels_while_running(
    drive: Drive,
    holds_s: Mapping[str, float],
    ts_ms: Integers,
    values: Mapping[str, Floats],
    steps_ms: Mapping[str, int],
) -> dict[str, Levels]:
    """Of the signals in `steps_ms`. A machine runs unless its drive shows that it does not."""
    if not (signals := steps_ms.keys() & values.keys()):
        return {}
    power_w, speed, _ = drive.series(held_at(ts_ms, ts_ms, values, holds_s), len(ts_ms))
    running = np.where(
        np.isnan(speed), np.isnan(power_w) | drive.powered(power_w), drive.turning(speed)
    )
    # One dead sensor does not stop the watch: a drive under load at "no speed" may well turn.
    running |= drive.powered(power_w) & (power_w > _LOADED_SHARE * drive.design_power_w)
    speed = np.where(drive.turning(speed), speed, np.nan)
    found = {}
    for signal in signals:
        rows = running & ~np.isnan(values[signal])
        found[signal] = _levels(ts_ms[rows], values[signal][rows], speed[rows], steps_ms[signal])
    return found


def without_standstills(levels: Levels, low_limit: float) -> Levels:
    """For a flow or a pressure that falls to its limit, and to about zero at every stop.

    A level counts if the drive was seen to turn, or if it is within reach of the limit.
    """
    if not len(levels.ts_s):
        return levels
    at_rest = min(REST_SHARE * float(np.quantile(levels.values, 0.9)), low_limit / 2)
    return levels.where((levels.values > at_rest) | (levels.speed_rad_s > 0))


def _levels(ts_ms: Integers, values: Floats, speed_rad_s: Floats, step_ms: int) -> Levels:
    """One level for each step that has readings, at the time of its last one."""
    steps = ts_ms // step_ms
    first = np.flatnonzero(np.diff(steps, prepend=-1))
    end = np.append(first[1:], len(steps))[: len(first)]

    def medians(column: Floats) -> Floats:
        ordered = column[np.lexsort((column, steps))]
        middle: Floats = (ordered[(first + end - 1) // 2] + ordered[(first + end) // 2]) / 2
        return middle

    return Levels(ts_ms[end - 1] / 1000, medians(values), medians(speed_rad_s))


def trailing_median(values: Floats, count: int) -> Floats:
    """At each place, of the last `count` values, an odd number. The first ones share a median."""
    from scipy.ndimage import median_filter

    if len(values) <= count:
        return np.full(len(values), np.median(values))
    medians: Floats = median_filter(values, size=count, origin=count // 2)
    medians[: count - 1] = medians[count - 1]
    return medians


def scatter_of(values: Floats) -> float:
    """The standard deviation from one value to the next, which no trend or spike inflates.

    Second differences of independent normal errors have a variance of 6 σ², and half of them
    are within 0.6745 standard deviations. A gauge's rounding counts too: its step over √12.
    """
    if len(values) < 3:
        return 0.0
    bends = np.abs(np.diff(values, 2))
    steps = np.diff(np.unique(values))
    rounding = steps.min() / 12**0.5 if 0 < len(steps) < len(values) / 2 else 0.0
    return float(max(np.median(bends) / 0.6745 / 6**0.5, rounding))
