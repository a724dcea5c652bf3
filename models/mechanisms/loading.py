"""From usage to the loads and stress cycles of one part."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Numeric
from ..history import History
from ..machine import Loads
from ..prognosis import Caveat
from ..stress_life import Spectrum
from ..usage import Usage, banded

# Gaps in telemetry below this share of a life are not worth a reader's attention.
NO_TELEMETRY = "has no telemetry, and is filled in from the duty"
_NOTED_ESTIMATE = 0.01


def present_biofilm_m(history: History) -> float:
    latest = history.latest("biofilm")
    return latest.value_m if latest else math.nan


def biofilm_shares(history: History, start_s: float, end_s: float) -> Floats:
    """Rows of share of turning and thickness: a reading holds until the next; NaN before any."""
    readings = [i for i in history.inspections if i.measure == "biofilm"]
    if not readings or end_s <= start_s:
        return np.array([[1.0, math.nan]])
    edges = np.clip([start_s, *(i.ts_s for i in readings), end_s], start_s, end_s)
    thickness = [math.nan, *(i.value_m for i in readings)]
    turns = np.array([history.usage(*span).revolutions.sum() for span in pairwise(edges.tolist())])
    if not turns.any():
        return np.array([[1.0, math.nan]])
    return banded(np.column_stack([turns / turns.sum(), thickness]))


def revolutions_and_loads(usage: Usage, biofilm: Floats) -> tuple[Floats, Loads]:
    """Every operating point under every row of `biofilm_shares`."""
    points = np.tile(usage.points, (len(biofilm), 1))
    share, thickness = np.repeat(biofilm, len(usage.points), axis=0).T
    spread = Usage(points=points)
    loads = Loads(
        np.nan_to_num(spread.torque_nm),
        spread.speed_rad_s,
        spread.flow_m3_s,
        spread.load_n,
        spread.pressure_pa,
        thickness,
    )
    return np.nan_to_num(spread.revolutions) * share, loads


def from_now_on(history: History) -> Floats:
    """The biofilm to expect, in the form of `biofilm_shares`."""
    return np.array([[1.0, present_biofilm_m(history)]])


def usual_loads(usage: Usage, history: History) -> Loads:
    """The mean running point of `usage`, under the present biofilm."""
    known = ~np.isnan(usage.points[:, 1:])
    seconds = usage.seconds @ known
    sums = usage.seconds @ np.nan_to_num(usage.points[:, 1:])
    means = np.divide(sums, seconds, out=np.full(len(sums), np.nan), where=seconds > 0)
    speed, torque = np.nan_to_num(means[:2]).tolist()
    return Loads(torque, speed, *means[2:].tolist())._replace(biofilm_m=present_biofilm_m(history))


@dataclass(frozen=True)
class Loading:
    """What cycles the stress at one place.

    `each_revolution` gives amplitude and mean in Pa. `pa_per_nm` turns the counted swings of torque
    into stress, and `pa_per_rad_s` a dead stop into one reversed cycle. `caveats` is the machine's.
    """

    each_revolution: Callable[[Loads], tuple[Numeric, Numeric]] | None = None
    pa_per_nm: float = 0.0
    pa_per_rad_s: float = 0.0
    caveats: Callable[[Loads], Sequence[Caveat]] = lambda loads: ()

    def spectrum(self, usage: Usage, biofilm: Floats) -> Spectrum:
        tables = [np.empty((0, 3))]
        if self.each_revolution:
            revolutions, loads = revolutions_and_loads(usage, biofilm)
            columns = np.broadcast_arrays(revolutions, *self.each_revolution(loads))
            tables.append(np.column_stack(columns))
        if self.pa_per_nm:
            tables.append(usage.torque_cycles() * [1.0, self.pa_per_nm / 2, self.pa_per_nm])
        if self.pa_per_rad_s:
            tables.append(usage.stops[:, [0, 1, 1]] * [1.0, self.pa_per_rad_s, 0.0])
        table = np.vstack(tables)
        return Spectrum(*table[(table[:, 0] > 0) & (table[:, 1] > 0)].T)

    def past(self, history: History, start_s: float, end_s: float) -> tuple[Spectrum, Usage]:
        usage = history.usage(start_s, end_s)
        return self.spectrum(usage, biofilm_shares(history, start_s, end_s)), usage


def estimated_share(usage: Usage) -> float:
    return usage.estimated_s / (usage.estimated_s + usage.covered_s) if usage.estimated_s else 0.0


def age_caveats(history: History, start_s: float, usage: Usage) -> tuple[Caveat, ...]:
    """What is not known about a life that began at `start_s` and has seen `usage`."""
    caveats = []
    if not history.in_service_known and start_s == history.in_service_s:
        text = "taken as new at the first record; give `in_service` to count its earlier life"
        caveats.append(Caveat("assumed", text))
    if (share := estimated_share(usage)) > _NOTED_ESTIMATE:
        text = f"{100 * share:.0f} % of this life {NO_TELEMETRY}"
        caveats.append(Caveat("estimated", text))
    return tuple(caveats)


def written_count(cycles: float) -> str:
    """Cycles are worked out from speeds and hours, so only their first figures mean anything.

    >>> written_count(465_692_052), written_count(432_001), written_count(12.4)
    ('466,000,000', '432,000', '12')
    """
    return f"{float(f'{cycles:.3g}'):,.0f}"
