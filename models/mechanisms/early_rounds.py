"""Rounds of several positions that came too early to tell a gauge's offset from wear."""

from collections import Counter
from dataclasses import replace

from ..degradation import PartLife

# Our choice, not from a source. A share of the greatest usage at which any of the parts was read.
EARLY_SHARE = 0.25


def without_only_early_rounds(parts: tuple[PartLife, ...]) -> tuple[PartLife, ...]:
    """Where every round of several positions was early, each reading stands by itself.

    The estimator weighs a round's common offset against the wear that such rounds saw, and widens
    all parts by that share. If every position was read when new and only one of them since, that
    wear is next to nothing, and even the position that was just measured would be in doubt.
    """
    readings = [reading for part in parts for reading in part.readings]
    counts = Counter(reading.inspection for reading in readings)
    shared = [reading.usage for reading in readings if counts[reading.inspection] > 1]
    if not shared or max(shared) >= EARLY_SHARE * max(reading.usage for reading in readings):
        return parts
    return tuple(
        replace(
            part,
            readings=tuple(replace(r, inspection=(place, r.inspection)) for r in part.readings),
        )
        for place, part in enumerate(parts)
    )
