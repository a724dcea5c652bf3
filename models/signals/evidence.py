"""Whether readings show a trend towards a limit at all.

A curve can be fitted to any readings, and will cross any limit some day. A bearing's vibration
stays flat until shortly before it fails, so such a date would promise many times its life.
The thresholds are our choice, not from a source.
"""

import numpy as np

from ..arrays import Floats
from .levels import scatter_of

# Fewer readings than this can neither show a trend nor show that there is none.
LEAST_READINGS = 8
# Neighbouring readings wander together, so they are judged as this many medians.
BLOCKS = 12
# A slope counts from this many standard errors.
STANDARD_ERRORS = 4.0
# A rise matters once it is this share of the way to the limit, or of the level it began at.
SHARE_OF_WAY, SHARE_OF_LEVEL = 0.25, 0.5
# A smaller one counts if it has kept so closely to a line from the start, as wear does.
STEADY_STANDARD_ERRORS = 8.0


def shows_trend(usage: Floats, values: Floats, limit: float) -> bool:
    """For values that rise to their limit, in the order of usage."""
    if len(values) < LEAST_READINGS:
        return False
    at, levels = block_medians(usage, values, BLOCKS)
    start = float(np.median(values[: max(len(values) // BLOCKS, 3)]))
    latest = float(np.median(values[-max(len(values) // (4 * BLOCKS), 3) :]))
    rise, scatter = latest - start, scatter_of(values)
    if rise <= 2 * scatter:
        return False
    matters = rise >= min(SHARE_OF_WAY * (limit - start), SHARE_OF_LEVEL * abs(start))
    # Whatever it did before, it must still be rising: in its last half, or from a late onset.
    tails = [block_medians(usage[-n:], values[-n:], BLOCKS) for n in _tail_lengths(len(values))]
    goes_on = any(_slope_in_errors(*tail) > STANDARD_ERRORS for tail in tails)
    whole = _slope_in_errors(at, levels)
    if len(values) < 2 * BLOCKS:
        half = len(values) // 2
        goes_on |= whole > STANDARD_ERRORS and _slope_in_errors(usage[half:], values[half:]) > 0
        return goes_on and (matters or whole > STANDARD_ERRORS)
    return goes_on and (matters or whole > STEADY_STANDARD_ERRORS)


def block_medians(usage: Floats, values: Floats, blocks: int) -> tuple[Floats, Floats]:
    """Of up to so many runs of equally many readings."""
    edges = np.linspace(0, len(values), min(blocks, len(values)) + 1).round().astype(int)
    at, levels = (
        np.array([np.median(run) for run in np.split(column, edges[1:-1])])
        for column in (usage, values)
    )
    return at, levels


def _tail_lengths(count: int) -> list[int]:
    return [count // share for share in (2, 4, 8, 16, 64) if count // share >= LEAST_READINGS]


def _slope_in_errors(usage: Floats, values: Floats) -> float:
    """The least-squares slope over its standard error: Student's t."""
    x, y = usage - usage.mean(), values - values.mean()
    if not x.any() or not y.any():
        return 0.0
    x, y = x / np.abs(x).max(), y / np.abs(y).max()
    slope = x @ y / (x @ x)
    variance = np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x)
    return float(slope / max(variance**0.5, 1e-12))
