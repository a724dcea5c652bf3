"""A machine's usual day, from the days on which it was at work.

A standstill is a state and not a duty, so its days are left out. Idle days that keep coming back,
as weekends do, are part of the duty.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from .arrays import Floats
from .usage import FLOW, SPEED, TORQUE, Usage, mixed

DAY_S = 86_400.0
DUTY_WEEKS = 13
# Our choice, not from a source. The standard deviation of ln(future duty / expected duty), by what
# the expectation rests on.
DUTY_SPREAD = {"planned": 0.1, "ledger": 0.15, "design": 0.4}
# A machine that works one day a week is idle for this long. Any longer is a standstill.
LONGEST_BREAK_DAYS = 6
# Our choice, not from a source. A week with under these hours, and under this share of the usual
# week's, had only test runs.
_TEST_RUNS_S, _TEST_RUNS_SHARE = 3 * 3600.0, 0.1
# Idle days are a pattern if they come back at least this often.
_PATTERN_EVERY_DAYS = 21
# Gaps whose spreads round alike are priced together.
_SPREAD_STEP = 0.05
# A usual value stands in for a lost one. Damage grows faster than speed and load do, so a plain
# mean would do less than the values that it stands for. These are the orders of the means.
_MEAN_ORDERS = np.array([3.0, 5.0, 1.0, 5.0, 5.0])

DutyBasis = Literal["planned", "ledger", "design"]


@dataclass(frozen=True)
class Duty:
    """An average day's usage, with the standard deviation of the logarithm of its amount."""

    per_day: Usage
    spread: float
    basis: DutyBasis


class Workday:
    """A day on which the machine ran: `usage` is of `days`, the share of it that is known."""

    def __init__(self, usage: Usage, days: float, idle_days_before: int) -> None:
        self.usage, self.days, self.idle_days_before = usage, days, idle_days_before
        self.running_s = usage.running_s

    @cached_property
    def revolutions(self) -> float:
        return float(self.usage.revolutions.sum())

    @cached_property
    def process_means(self) -> Floats:
        """The mean flow, load and pressure while running; zero for one that was not measured."""
        points = self.usage.points
        return points[:, 0] @ np.nan_to_num(points[:, FLOW:]) / max(self.running_s, 1.0)


class UsualPoint(NamedTuple):
    """By column of `Usage.points`: a signal's usual value, and the mean torque that went with it.

    NaN for a signal that has shown nothing.
    """

    values: Floats
    torques_nm: Floats


class UsualDay:
    """What the latest 13 weeks at work say, leaning on the design until they make up a week."""

    def __init__(self, workdays: Sequence[Workday], design: Workday) -> None:
        self._workdays, self._design = workdays[-7 * DUTY_WEEKS :], design

    @cached_property
    def _recent(self) -> list[tuple[Workday, float]]:
        """Newest first, each with the days that it stands for: itself and the break before it."""
        idle = (day.idle_days_before for day in self._workdays)
        breaks = sorted(days for days in idle if days <= LONGEST_BREAK_DAYS)
        times = max((len(self._workdays) + sum(breaks)) // _PATTERN_EVERY_DAYS, 2)
        usual_break = breaks[-times] if len(breaks) >= times else 0
        recent, calendar_days = [], 0
        for day in reversed(self._workdays):
            days = 1 + min(day.idle_days_before, usual_break)
            recent.append((day, day.days * days))
            if (calendar_days := calendar_days + days) >= 7 * DUTY_WEEKS:
                break
        return recent

    @cached_property
    def _known_days(self) -> float:
        return round(sum(days for _, days in self._recent), 9)

    @property
    def basis(self) -> DutyBasis:
        return "ledger" if self._known_days >= 7 else "design"

    @cached_property
    def shares(self) -> list[tuple[Workday, float]]:
        """The usual day is this much of each of these days."""
        share = 1 / max(self._known_days, 7)
        shares = [(day, share) for day, _ in self._recent]
        if self.basis == "design":
            shares.append((self._design, 1 - self._known_days / 7))
        return shares

    @cached_property
    def running_s(self) -> float:
        return sum(day.running_s * share for day, share in self.shares)

    @property
    def test_runs_s(self) -> float:
        """A week with less running is part of a standstill. Zero until the duty is known."""
        if self.basis == "design":
            return 0.0
        return min(_TEST_RUNS_S, _TEST_RUNS_SHARE * 7 * self.running_s)

    @cached_property
    def per_day(self) -> Usage:
        day = mixed([(day.usage, share) for day, share in self.shares])
        return replace(day, covered_s=0.0, estimated_s=DAY_S)

    @property
    def measured(self) -> Usage:
        """All the work in the recent days, with nothing of the design in it."""
        return mixed([(day.usage, 1.0) for day, _ in self._recent])

    @cached_property
    def spread(self) -> float:
        if self.basis == "design":
            known = self._known_days / 7
            spread = known * DUTY_SPREAD["ledger"] + (1 - known) * DUTY_SPREAD["design"]
        else:
            spread = math.hypot(DUTY_SPREAD["ledger"], self._error_of_weekly_mean())
        return round(round(spread / _SPREAD_STEP) * _SPREAD_STEP, 6)

    @property
    def duty(self) -> Duty:
        return Duty(self.per_day, self.spread, self.basis)

    @cached_property
    def point(self) -> UsualPoint:
        """From telemetry alone, however little of it there is."""
        points = np.vstack([Usage().points, *(day.usage.points for day, _ in self._recent)])
        seconds, signals = points[:, 0], np.nan_to_num(points[:, SPEED:])
        alive = signals > 0
        alive_s = seconds @ alive
        with np.errstate(invalid="ignore"):
            values = (seconds @ (signals * alive) ** _MEAN_ORDERS / alive_s) ** (1 / _MEAN_ORDERS)
            torques = (seconds * points[:, TORQUE]) @ alive / alive_s
        return UsualPoint(np.append(np.nan, values), np.append(np.nan, torques))

    @cached_property
    def process_values(self) -> list[float]:
        """The usual flow, load and pressure, as plain floats for a quick look."""
        return [float(value) for value in self.point.values[FLOW:]]

    @cached_property
    def process_medians(self) -> list[float]:
        """The middle day's flow, load and pressure, which no spike moves; zero until a week."""
        if self.basis == "design":
            return [0.0] * len(self.process_values)
        medians = np.median([day.process_means for day, _ in self._recent], axis=0)
        return [float(median) for median in medians]

    def value(self, column: int) -> float:
        """The usual value of a column of `Usage.points`, else the design's."""
        usual = float(self.point.values[column])
        return float(self._design.usage.points[0, column]) if math.isnan(usual) else usual

    def _error_of_weekly_mean(self) -> float:
        rates, revolutions, days = [], 0.0, 0.0
        for day, stands_for in self._recent:
            revolutions, days = revolutions + day.revolutions, days + stands_for
            if days > 7 - 1e-6:
                rates.append(revolutions / days)
                revolutions = days = 0.0
        if len(rates) < 2 or not any(rates):
            return DUTY_SPREAD["ledger"]
        return float(np.std(rates, ddof=1) / np.mean(rates) / np.sqrt(len(rates)))


def as_planned(usual: UsualDay, plan: Usage) -> Duty:
    """The plan's hours, speed and flow, at the loads that telemetry has shown."""
    day = usual.measured
    if day.running_s and plan.running_s:
        day = day.scaled(plan.running_s / day.running_s)
        points = day.points.copy()
        points[:, SPEED] *= plan.revolutions.sum() / day.revolutions.sum()
        if plan.throughput_m3:
            points[:, FLOW] = plan.throughput_m3 / plan.running_s
        more_starts = max(plan.cycles[:, 0].sum() - day.cycles[:, 0].sum(), 0.0)
        torque_nm = usual.value(TORQUE)
        cycles = np.vstack([day.cycles, [more_starts, torque_nm, torque_nm / 2]])
        plan = replace(plan, points=points, cycles=cycles, stops=day.stops)
    return Duty(plan, DUTY_SPREAD["planned"], "planned")


def no_lighter_than(design: Usage, seen: UsualDay) -> Usage:
    """The design day, with its hours, speed, torque and flow raised to any higher one seen."""
    points = design.points.copy()
    points[:, 0] = np.maximum(points[:, 0], seen.running_s / len(points))
    for column in SPEED, TORQUE, FLOW:
        points[:, column] = np.maximum(points[:, column], seen.value(column))
    return replace(design, points=points)
