"""Everything that a forecast may know about one asset. Times are Unix seconds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from .usage import Usage, total

DAY_S = 86_400.0
WEEK_S = 7 * DAY_S
YEAR_S = 365.25 * DAY_S
DUTY_WEEKS = 13
# Ours. The standard deviation of ln(future duty / expected duty), by what the expectation rests on.
DUTY_SPREAD = {"planned": 0.1, "ledger": 0.15, "design": 0.4}

Measure = Literal["gap", "crack", "biofilm"]
DutyBasis = Literal["planned", "ledger", "design"]


@dataclass(frozen=True)
class Inspection:
    """One measurement. A range has `low_m < high_m`.

    "None found" has `below_detection`, with `low_m` zero and the detection limit in `high_m`.
    `throughput_m3` is the cumulative throughput that the inspector noted.
    """

    ts_s: float
    position: str
    measure: Measure
    low_m: float
    high_m: float
    below_detection: bool = False
    throughput_m3: float | None = None

    @property
    def value_m(self) -> float:
        return (self.low_m + self.high_m) / 2

    @property
    def has_size(self) -> bool:
        """Something was found and measured."""
        return not self.below_detection and self.value_m > 0


@dataclass(frozen=True)
class Replacement:
    ts_s: float
    positions: tuple[str, ...]


@dataclass(frozen=True)
class Duty:
    """An average day's usage, with the standard deviation of the logarithm of its amount."""

    per_day: Usage
    spread: float
    basis: DutyBasis


@dataclass(frozen=True)
class History:
    """`ledger(start_s, end_s)` gives measured usage only; `usage` also fills the gaps.

    Records are in time order, voided ones left out. `in_service_s` is when the first parts were
    new: the plant file's date (`in_service_known`), else the first thing on record.
    """

    now_s: float
    in_service_s: float
    in_service_known: bool
    inspections: tuple[Inspection, ...]
    replacements: tuple[Replacement, ...]
    ledger: Callable[[float, float], Usage]
    design_day: Usage
    planned_day: Usage | None = None

    def usage(self, start_s: float, end_s: float) -> Usage:
        """Usage between two times; time without telemetry is estimated from the past duty."""
        if end_s <= start_s:
            return Usage()
        measured = self.ledger(start_s, end_s)
        if measured.covered_s > end_s - start_s:
            # The ledger keeps whole hours.
            return measured.scaled((end_s - start_s) / measured.covered_s)
        unknown_days = (end_s - start_s - measured.covered_s) / DAY_S
        return total([measured, self.past_duty.per_day.scaled(unknown_days).as_estimate()])

    @cached_property
    def past_duty(self) -> Duty:
        """The recent ledger's average day, leaning on the design duty until a week is covered."""
        recent = self.ledger(self.now_s - DUTY_WEEKS * WEEK_S, self.now_s)
        if recent.covered_s < WEEK_S:
            recent = self.ledger(self.in_service_s, self.now_s)
        if recent.covered_s < WEEK_S:
            share = recent.covered_s / WEEK_S
            expected = self.planned_day or self.design_day
            per_day = total([recent.scaled(DAY_S / WEEK_S), expected.scaled(1 - share)])
            spread = share * DUTY_SPREAD["ledger"] + (1 - share) * DUTY_SPREAD["design"]
            return Duty(per_day, spread, "design")
        spread = float(np.hypot(DUTY_SPREAD["ledger"], self._error_of_weekly_mean()))
        return Duty(recent.scaled(DAY_S / recent.covered_s), spread, "ledger")

    @property
    def duty(self) -> Duty:
        """The duty to expect from now on."""
        if self.planned_day is not None:
            return Duty(self.planned_day, DUTY_SPREAD["planned"], "planned")
        return self.past_duty

    def life_starts(self, position: str) -> list[float]:
        """When each life at a position began, the present one last."""
        fitted = [r.ts_s for r in self.replacements if position in r.positions]
        if fitted and fitted[0] <= self.in_service_s:
            return fitted
        return [self.in_service_s, *fitted]

    def lives(self, position: str, measure: Measure) -> list[tuple[float, list[Inspection]]]:
        """Each life at a position, the present one last: its start, and its inspections.

        One taken at the very time of a replacement is of the part that came out.
        """
        starts = self.life_starts(position)
        own = [i for i in self.inspections if (i.position, i.measure) == (position, measure)]
        bounds = [-math.inf if starts[0] == self.in_service_s else starts[0], *starts[1:], math.inf]
        return [
            (start_s, [i for i in own if since_s < i.ts_s <= until_s])
            for start_s, (since_s, until_s) in zip(starts, pairwise(bounds), strict=True)
        ]

    def latest(self, measure: Measure) -> Inspection | None:
        """The newest inspection of a measure, at any position."""
        return next((i for i in reversed(self.inspections) if i.measure == measure), None)

    def as_of(self, ts_s: float) -> "History":
        """What was known at an earlier time."""
        return replace(
            self,
            now_s=ts_s,
            inspections=tuple(i for i in self.inspections if i.ts_s <= ts_s),
            replacements=tuple(r for r in self.replacements if r.ts_s <= ts_s),
            ledger=lambda start_s, end_s: self.ledger(min(start_s, ts_s), min(end_s, ts_s)),
        )

    def _error_of_weekly_mean(self) -> float:
        midnight_s = self.now_s // DAY_S * DAY_S
        weeks = (
            self.ledger(midnight_s - (k + 1) * WEEK_S, midnight_s - k * WEEK_S)
            for k in range(DUTY_WEEKS)
        )
        rates = [w.revolutions.sum() / w.covered_s for w in weeks if w.covered_s > DAY_S]
        if len(rates) < 2 or not any(rates):
            return DUTY_SPREAD["ledger"]
        return float(np.std(rates, ddof=1) / np.mean(rates) / np.sqrt(len(rates)))
