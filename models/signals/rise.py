"""A lasting rise of a signal over the level that it had when the machine was healthy.

The baseline is learned once after each overhaul, so a fault that creeps in is never learned away.
The thresholds are our choice, not from a source. None has a unit, and the times follow from the
baseline's length.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats
from ..history import DAY_S
from .levels import REST_SHARE, Levels, scatter_of, trailing_median

LEAST_BASELINE_LEVELS = 8
# A rise is lasting once it has stood for this share of the baseline's length, within these bounds.
LASTING_SHARE, LONGEST_LASTING_S, LEAST_LASTING_LEVELS = 1 / 12, 6 * 3600.0, 5
# Shares of the warning level: a signal that keeps climbing is told sooner than one that has
# stepped up, as it may after any restart; and either stands until it is nearly back.
CLIMBING_SHARE, RETURN_SHARE = 2 / 3, 1 / 3
# Climbing is three gains in a row, each of this share of the warning level.
GAIN_SHARE = 0.1
# A rise must also be this many times the largest swing of the healthy signal,
SWING_MARGIN = 1.25
# and this many standard errors of a level.
STANDARD_ERRORS = 5.0
# While the baseline is being learned, its first quarter serves, for twice the rise.
EARLY_SHARE, EARLY_MARGIN = 0.25, 2.0
_SPEED_BAND = 1.1


class Rise(NamedTuple):
    """`baseline` and `level` are in the signal's unit, at the speed of the last level.

    `share` is their difference over the reference. `since_s` is None unless a rise stands.
    """

    baseline: float
    level: float
    share: float
    warning_share: float
    learned_s: float | None
    last_s: float
    since_s: float | None


def lasting_rise(
    levels: Levels, baseline_s: float, warning_share: float, reference: float | None = None
) -> Rise | None:
    """How the signal stands at its last level; None until there are enough to tell.

    A rise is a share of the baseline itself, or of `reference` on a scale with an arbitrary zero.
    """
    if reference is None:
        levels = _without_rest(levels, baseline_s)
    if len(levels.ts_s) <= LEAST_BASELINE_LEVELS:
        return None
    age_s = _age_s(levels.ts_s, baseline_s)
    healthy, early = (
        max(int(np.searchsorted(age_s, share * baseline_s)), LEAST_BASELINE_LEVELS)
        for share in (1.0, EARLY_SHARE)
    )
    learned_s = float(levels.ts_s[healthy - 1]) if healthy < len(age_s) else None
    if early < len(age_s):
        rise = _against(levels, early, baseline_s, warning_share, reference, EARLY_MARGIN)
        # A rise that began while learning, and has never gone back, is not to be learned.
        if learned_s is None or (rise.since_s is not None and rise.since_s <= learned_s):
            return rise._replace(learned_s=learned_s)
    if learned_s is None:
        return None
    rise = _against(levels, healthy, baseline_s, warning_share, reference, 1.0)
    return rise._replace(learned_s=learned_s)


def _age_s(ts_s: Floats, baseline_s: float) -> Floats:
    """Time since the first level. Nights count, as a shift pattern is part of the baseline."""
    gaps_s = np.diff(ts_s, prepend=ts_s[0])
    longest_s = max(min(baseline_s / 2, DAY_S), 2 * float(np.median(gaps_s)))
    return np.cumsum(np.minimum(gaps_s, longest_s))


def _without_rest(levels: Levels, baseline_s: float) -> Levels:
    """A file of vibration alone does not say when the machine stood. The signal itself does."""
    levels = levels.where(levels.values != 0)
    if not len(levels.ts_s):
        return levels
    first = levels.values[_age_s(levels.ts_s, baseline_s) <= baseline_s]
    if np.quantile(first, 0.05) < 0:
        return levels
    # The first stretch may be mostly rest; its highest lasting level is not.
    top = trailing_median(first, LEAST_LASTING_LEVELS)
    running = np.quantile(top, 0.9)
    return levels.where(levels.values > REST_SHARE * running)


def _against(
    levels: Levels,
    healthy: int,
    baseline_s: float,
    warning_share: float,
    reference: float | None,
    margin: float,
) -> Rise:
    """With the first `healthy` levels as the baseline."""
    from scipy.ndimage import minimum_filter1d

    step_s = float(np.median(np.diff(levels.ts_s)))
    lasting_s = min(LASTING_SHARE * baseline_s, LONGEST_LASTING_S)
    count = max(round(lasting_s / step_s), LEAST_LASTING_LEVELS) | 1
    expected = _expected(levels, healthy, in_proportion=reference is None)
    scatter = scatter_of((levels.values - expected)[:healthy])
    scale = reference or np.maximum(np.abs(expected), max(scatter, 1e-12))
    shares = (levels.values - expected) / scale
    level = trailing_median(shares, count)
    held = minimum_filter1d(level, count // 2, origin=(count // 2 - 1) // 2, mode="nearest")

    # The median of n normal values scatters by 1.253 σ / √n.
    error = 1.253 * scatter_of(shares[:healthy]) * (1 / count + 1 / healthy) ** 0.5
    swing = float(np.quantile(trailing_median(shares[:healthy], count), 0.98))
    floor = max(SWING_MARGIN * swing, STANDARD_ERRORS * error)
    warning = max(margin * warning_share, floor)
    spacing = max(round(baseline_s / 4 / step_s), count)
    gain = max(GAIN_SHARE * warning_share, error)
    climbing = _climbs(level, spacing, gain) | _climbs(level, 4 * spacing, gain)
    climbed = max(CLIMBING_SHARE * warning_share, floor) if margin == 1 else warning
    raised = (held > warning) | (climbing & (held > climbed))
    raised[:healthy] = False

    back = np.flatnonzero(level < max(RETURN_SHARE * warning_share, floor / 2))
    start = int(back[-1]) + 1 if len(back) else 0
    standing = np.flatnonzero(raised[start:])
    baseline, last_scale = float(expected[-1]), float(np.broadcast_to(scale, len(level))[-1])
    return Rise(
        baseline=baseline,
        level=baseline + float(level[-1]) * last_scale,
        share=float(level[-1]),
        warning_share=warning,
        learned_s=None,
        last_s=float(levels.ts_s[-1]),
        since_s=float(levels.ts_s[start + standing[0]]) if len(standing) else None,
    )


def _climbs(level: Floats, spacing: int, gain: float) -> Booleans:
    gained = np.zeros(len(level) + 2 * spacing, dtype=bool)
    gained[3 * spacing :] = level[spacing:] - level[:-spacing] > gain
    return gained[2 * spacing :] & gained[spacing:-spacing] & gained[: -2 * spacing]


def _expected(levels: Levels, healthy: int, *, in_proportion: bool) -> Floats:
    """The healthy level at each level's speed.

    Faster than it ever ran when healthy, a signal such as vibration may grow with the speed.
    """
    values, speeds = levels.values[:healthy], levels.speed_rad_s[:healthy]
    expected = np.full(len(levels.values), np.median(values))
    known = speeds > 0
    bands = np.round(np.log(speeds[known]) / np.log(_SPEED_BAND))
    names, counts = np.unique(bands, return_counts=True)
    members = [bands == name for name in names[counts >= LEAST_BASELINE_LEVELS]]
    if not members:
        return expected
    at = [float(np.median(speeds[known][member])) for member in members]
    usual = [float(np.median(values[known][member])) for member in members]
    by_speed = np.interp(levels.speed_rad_s, at, usual)
    if in_proportion and usual[-1] > 0:
        by_speed *= np.maximum(levels.speed_rad_s / at[-1], 1.0)
    return np.where(levels.speed_rad_s > 0, by_speed, expected)
