"""Which parts count towards a machine's first due date.

A position whose wear was never measured has a wide range about the date of those that were. The
first of several such ranges is nearly always "now", which tells of what is not known and nothing
of the machine. So they count only where the measured positions cannot speak for them.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats
from .prognosis import Interval, Outlook

# Our choice, not from a source. Of two positions that are alike, each is the first half of the
# time.
LIKELY_FIRST = 0.7


def counted(outlooks: Sequence[Outlook]) -> list[Outlook]:
    """All but the inferred positions; of those, at most the soonest of each part."""
    soonest: dict[tuple[str, ...], Outlook] = {}
    for outlook in sorted(outlooks, key=_median_days):
        if outlook.inferred and not _is_spoken_for(outlook, outlooks):
            soonest.setdefault(outlook.siblings, outlook)
    return [o for o in outlooks if not o.inferred or soonest.get(o.siblings) is o]


def first_due_days(outlooks: Sequence[Outlook]) -> Floats:
    """Draws of the days until the first of the counted parts reaches its limit."""
    days: Floats = np.min([outlook.remaining_days for outlook in counted(outlooks)], axis=0)
    return days


def _is_spoken_for(inferred: Outlook, outlooks: Sequence[Outlook]) -> bool:
    """By a measured position of its part that is no newer, and not likely to outlast it.

    A renewed position says nothing of the old ones beside it. Nor does a slow one, where sibling
    machines have shown that this position wears fast.
    """
    return any(
        (other.mechanism, other.siblings) == (inferred.mechanism, inferred.siblings)
        and not other.inferred
        and other.life_start_s <= inferred.life_start_s
        and np.mean(inferred.remaining_days < other.remaining_days) < LIKELY_FIRST
        for other in outlooks
    )


def _median_days(outlook: Outlook) -> float:
    return Interval.of(outlook.remaining_days).p50
