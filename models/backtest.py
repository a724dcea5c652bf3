"""Replay an asset's history: forecast from each past inspection, and compare with what came next.

A forecast knows only what was known then, so its error includes that of the expected duty.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .history import DAY_S, History, Inspection
from .machine import Machine
from .mechanisms.crack import Crack
from .mechanisms.wear import Wear
from .prognosis import Interval, MechanismKind

MOST_CUTS = 12
MOST_READINGS_AHEAD = 10
_Z95 = 1.6449


class Trial(NamedTuple):
    """One reading, and what was expected of it at `made_s`: by us, and by a planner's two rules."""

    mechanism: MechanismKind
    made_s: float
    inspection: Inspection
    forecast_m: Interval
    straight_line_m: float
    last_reading_m: float

    @property
    def covered(self) -> bool:
        return self.forecast_m.p05 <= self.inspection.value_m <= self.forecast_m.p95


def replay(machine: Machine, history: History) -> list[Trial]:
    """Trials of every mechanism that inspections measure. "None found" has no size to score."""
    trials: list[Trial] = []
    for mechanism in machine.mechanisms:
        if isinstance(mechanism, Wear | Crack):
            measure = "gap" if isinstance(mechanism, Wear) else "crack"
            readings = [
                i
                for i in history.inspections
                if i.measure == measure and i.position in mechanism.positions
                if i.has_size
            ]
            for cut_s in _cuts(readings):
                trials += _trials(mechanism, history, readings, cut_s)
    return trials


def _cuts(readings: Sequence[Inspection]) -> list[float]:
    """The end of each day's inspection but the last, thinned evenly."""
    ends = list({reading.ts_s // DAY_S: reading.ts_s for reading in readings}.values())[:-1]
    return ends[:: -(-len(ends) // MOST_CUTS) or 1]


def _trials(
    mechanism: Wear | Crack, history: History, readings: Sequence[Inspection], cut_s: float
) -> Iterator[Trial]:
    lives = {}
    for position in mechanism.positions:
        all_lives = history.lives(position, readings[0].measure)
        start_s, own = next((life for life in all_lives[::-1] if life[0] < cut_s), all_lives[0])
        own = [inspection for inspection in own if inspection.has_size]
        known = [i for i in own if i.ts_s <= cut_s]
        if known and (later := own[len(known) :][:MOST_READINGS_AHEAD]):
            lives[position] = start_s, known, later
    if not lives:
        return
    then = history.as_of(cut_s)
    times = {position: [i.ts_s for i in later] for position, (_, _, later) in lives.items()}
    is_wear = isinstance(mechanism, Wear)
    if isinstance(mechanism, Wear):
        forecasts = mechanism.expected_readings(then, times)
    else:
        forecasts = _crack_readings(mechanism, then, times)

    for position, (start_s, known, later) in lives.items():
        last, origin = known[-1], (known[0].ts_s, known[0].value_m)
        if is_wear and (history.in_service_known or start_s != history.in_service_s):
            origin = start_s, mechanism.initial_m
        age_s = last.ts_s - origin[0]
        rate = max(last.value_m - origin[1], 0.0) / age_s if age_s > 0 else 0.0
        for inspection, forecast in zip(later, forecasts[position], strict=True):
            line_m = last.value_m + rate * (inspection.ts_s - last.ts_s)
            yield Trial(
                "wear" if is_wear else "crack", cut_s, inspection, forecast, line_m, last.value_m
            )


def _crack_readings(
    crack: Crack, history: History, times_s: dict[str, list[float]]
) -> dict[str, list[Interval]]:
    """The forecast band at each time, widened by the sizing error."""
    error_m, readings = _Z95 * crack.sizing_error_m, {}
    for outlook in crack.outlooks(history, history.duty):
        band_s, band = zip(*outlook.band, strict=True)
        when = times_s.get(outlook.position, [])
        low, middle, high = (np.interp(when, band_s, edge) for edge in np.transpose(band))
        edges = (
            np.maximum(middle - np.hypot(middle - low, error_m), 0.0),
            middle,
            middle + np.hypot(high - middle, error_m),
        )
        readings[outlook.position] = [Interval(*row) for row in np.transpose(edges).tolist()]
    return readings
