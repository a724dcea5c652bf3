"""How a part's readings stand against the curve that was fitted through them."""

from collections.abc import Sequence

import numpy as np

from ..history import Inspection
from ..prognosis import Interval, Outlook

# Our choice, not from a source. A reading nearer to the curve than this share of the limit is not
# worth pointing out.
ODD_SHARE_OF_LIMIT = 0.1
# Of two readings that disagree, nothing says which is the odd one.
FEWEST_READINGS = 3


def fitted_m(outlook: Outlook, ts_s: float) -> Interval | None:
    """The true size at an earlier time; None where the band does not reach back to it."""
    if not outlook.band or ts_s < outlook.band[0][0]:
        return None
    times_s, sizes = zip(*outlook.band, strict=True)
    return Interval(*(float(np.interp(ts_s, times_s, edge)) for edge in np.transpose(sizes)))


def odd_reading(
    outlook: Outlook, inspections: Sequence[Inspection]
) -> tuple[Inspection, float] | None:
    """The reading of this life most at odds with the rest, if any is, and the curve's size then."""
    own = [i for i in inspections if i.has_size and i.ts_s > outlook.life_start_s]
    if len(own) < FEWEST_READINGS:
        return None
    # A thickness is largest when new, and its limit may be next to nothing.
    falls = outlook.measure == "thickness"
    odd, largest_m = [], abs(own[0].value_m - outlook.limit) if falls else outlook.limit
    for reading in own:
        if curve := fitted_m(outlook, reading.ts_s):
            outside = reading.low_m > curve.p95 or reading.high_m < curve.p05
            if outside and abs(reading.value_m - curve.p50) > ODD_SHARE_OF_LIMIT * largest_m:
                odd.append((reading, curve.p50))
    return max(odd, key=lambda pair: abs(pair[0].value_m - pair[1]), default=None)
