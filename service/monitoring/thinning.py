"""Many readings as a few equal steps of time, each with its mean, its lowest and its highest."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Integers
from ...models.tally import HOUR_MS
from ...store.entries import Columns

# Steps that divide a second or an hour, so that each begins at a round time on the clock.
_ROUND_STEPS_MS = (
    *(ms for ms in range(1, 1000) if 1000 % ms == 0),
    *(1000 * seconds for seconds in range(1, 3601) if 3600 % seconds == 0),
)


class Weighted(NamedTuple):
    """Rows in any order, and how much each counts in a mean."""

    rows: Columns
    weights: Floats

    @classmethod
    def equally(cls, rows: Columns) -> "Weighted":
        return cls(rows, np.ones(len(rows.ts_ms)))


class Thinned(NamedTuple):
    """Three tables with the same times: the start of each step that has a value."""

    means: Columns
    lowest: Columns
    highest: Columns
    step_ms: int


def round_step_ms(least_ms: float) -> int:
    """The shortest round step that is at least this long; past an hour, whole hours."""
    whole_hours_ms = int(-(-least_ms // HOUR_MS)) * HOUR_MS
    return next((step for step in _ROUND_STEPS_MS if step >= least_ms), whole_hours_ms)


class _Totals:
    """One signal's running totals, for each step."""

    def __init__(self, steps: int) -> None:
        self.weights, self.sums = np.zeros((2, steps))
        self.lowest, self.highest = np.full((2, steps), np.nan)

    def add(self, places: Integers, values: Floats, weights: Floats) -> None:
        known = ~np.isnan(values)
        places, values, weights = places[known], values[known], weights[known]
        self.weights += np.bincount(places, weights, len(self.weights))
        self.sums += np.bincount(places, weights * values, len(self.sums))
        np.fmin.at(self.lowest, places, values)
        np.fmax.at(self.highest, places, values)

    @property
    def means(self) -> Floats:
        return self.sums / np.where(self.weights > 0, self.weights, np.nan)


def thin(pages: Iterable[Weighted], from_ms: int, to_ms: int, step_ms: int) -> Thinned:
    """Of rows in the steps that `from_ms <= ts < to_ms` touches. One page is held at a time."""
    first = from_ms // step_ms
    filled = np.zeros((to_ms - 1) // step_ms - first + 1, bool)
    totals: dict[str, _Totals] = {}
    for (ts_ms, values), weights in pages:
        places = ts_ms // step_ms - first
        filled[places] = True
        for name, column in values.items():
            totals.setdefault(name, _Totals(len(filled))).add(places, column, weights)
    starts_ms = (first + np.flatnonzero(filled)) * step_ms
    return Thinned(
        means=Columns(starts_ms, {name: its.means[filled] for name, its in totals.items()}),
        lowest=Columns(starts_ms, {name: its.lowest[filled] for name, its in totals.items()}),
        highest=Columns(starts_ms, {name: its.highest[filled] for name, its in totals.items()}),
        step_ms=step_ms,
    )
