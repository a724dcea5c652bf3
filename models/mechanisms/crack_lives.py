"""A crack's life as the estimator is given it, and what a reader must know of it."""

from collections.abc import Iterator
from typing import NamedTuple

from ..degradation import Observation, PartLife
from ..history import Inspection
from ..prognosis import Caveat
from .lives import STEPPED_BACK


class CrackLife(NamedTuple):
    """One life at one position. `part` counts usage from `zero`, the usage since `start_s`."""

    position: str
    start_s: float
    part: PartLife
    zero: float
    stepped_back: bool


def crack_reading(inspection: Inspection, usage: float, sizing_error_m: float) -> Observation:
    if inspection.has_size:
        half_range = (inspection.high_m - inspection.low_m) / 2
        return Observation(usage, inspection.value_m, half_range, inspection=inspection.ts_s)
    # A reading of zero is "none found", by a method about as fine as the sizing error.
    limit_m = inspection.high_m or 3 * sizing_error_m
    return Observation(usage, limit_m, below=True, inspection=inspection.ts_s)


def inspections_in_words(count: int) -> str:
    return f"it rests on {count or 'no'} inspection{'s' * (count != 1)} of this part for cracks"


def life_caveats(life: CrackLife, initial_m: float, limit_m: float) -> Iterator[Caveat]:
    if life.stepped_back:
        yield STEPPED_BACK
    if not life.part.readings:
        flaw = f"grown from a flaw of {initial_m * 1e3:.3g} mm"
        yield Caveat("assumed", f"not yet inspected for cracks: {flaw}")
    if any(r.size > limit_m and not r.below for r in life.part.readings):
        yield Caveat("out-of-range", "a crack was measured beyond the critical size")
