"""What a machine did, day by day: what telemetry shows, and an estimate for the rest.

Each day is completed from the days before it, and never from later ones. So telemetry that
arrives later cannot lower the past, and a silence is filled with the very duty that was forecast.
Days run from midnight UTC.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .duty import DAY_S, DUTY_SPREAD, DUTY_WEEKS, UsualDay, Workday, no_lighter_than
from .lost_signals import ticking_over_s, with_stand_ins
from .usage import Usage, mixed, total

HOUR_S = 3600.0
# Our choice, not from a source. A day with under this share of the usual running is an idle one.
IDLE_SHARE = 0.02
# The ledger has rows this long, so that empty years cost little to pass over.
_BLOCK_DAYS = 32

Ledger = Callable[[float, float], Usage]


@dataclass(frozen=True, eq=False)
class _Day:
    """A day with telemetry. Each unknown second stands for `fill` seconds of the usual day."""

    number: int
    usage: Usage
    running_s: float
    working_s_per_day: float
    lost_s: dict[str, float]
    unknown_s: float
    fill: float
    usual_before: UsualDay
    usual_after: UsualDay
    workday: Workday | None
    idle_days_after: int


@dataclass(frozen=True, eq=False)
class FirmDays:
    """What an earlier `Past` worked out from days that `ledger` still gives as it did then.

    It saves a forecast the years that the one before went through, and changes no result.
    """

    ledger: Ledger
    design: Workday
    first_number: int
    days: list[_Day]
    raised_from_s: float
    spans: dict[tuple[float, float], Usage]


class Standstill(NamedTuple):
    since_s: float
    idle_days: int


class Past:
    """`ledger` gives measured usage in whole hours.

    The time before any telemetry is filled with `design_day`. Where the first week of telemetry is
    heavier, that raises the last `raised_days(end of that week)` of it.
    """

    def __init__(
        self,
        ledger: Ledger,
        start_s: float,
        now_s: float,
        design_day: Usage,
        raised_days: Callable[[float], float],
        firm: FirmDays | None = None,
    ) -> None:
        self._ledger, self._now_s = ledger, now_s
        # Telemetry from before the first parts were fitted still tells the duty.
        self._first_number = (int(start_s // DAY_S) - 7 * DUTY_WEEKS) // _BLOCK_DAYS * _BLOCK_DAYS
        if firm and not (
            firm.ledger is ledger
            and firm.design.usage is design_day
            and firm.first_number == self._first_number
            and (firm.days[-1].number + 1) * DAY_S <= now_s
        ):
            firm = None
        self._design = firm.design if firm else Workday(design_day, 1.0, 0)
        self._workdays: list[Workday] = []
        self._days: list[_Day] = []
        self._idle_days = 0
        self._weight = 1.0
        self._spans: dict[tuple[float, float], Usage] = {}
        self.usual = self._at_design = self._weekly = UsualDay([], self._design)
        self.first_week: UsualDay | None = None
        self._raised_from_s, self._raised = math.inf, self._design
        for day in self._all_days(firm.days if firm else []):
            self._days.append(day)
            number = day.number
            over = (number + 1) * DAY_S <= now_s
            if self.first_week is None and over and self.usual.basis == "ledger":
                self.first_week = self.usual
                self._raised = Workday(no_lighter_than(design_day, self.usual), 1.0, 0)
                reach_days = raised_days((number + 1) * DAY_S)
                self._raised_from_s = (self._days[0].number - reach_days) * DAY_S
        self._numbers = [day.number for day in self._days]
        self._firm_spans = firm.spans if firm and firm.raised_from_s == self._raised_from_s else {}

    def firm_days(self, before_s: float, ledger: Ledger) -> FirmDays | None:
        """For a later `Past` whose ledger is this one's, up to that time."""
        days = self._days[: bisect_left(self._numbers, min(before_s, self._now_s) // DAY_S)]
        # Until the first week is firm, so is nothing that was filled in before it.
        if not any(day.usual_after is self.first_week for day in days):
            return None
        end_s = (days[-1].number + 1) * DAY_S
        spans = {span: usage for span, usage in self._spans.copy().items() if span[1] <= end_s}
        return FirmDays(ledger, self._design, self._first_number, days, self._raised_from_s, spans)

    @property
    def first_heard_s(self) -> float:
        """The start of the first day with telemetry."""
        return self._numbers[0] * DAY_S if self._days else math.inf

    @cached_property
    def last_heard_s(self) -> float | None:
        """The end of the last hour with telemetry."""
        if not self._days:
            return None
        midnight_s = self._numbers[-1] * DAY_S
        ends_s = [min(midnight_s + hour * HOUR_S, self._now_s) for hour in range(25)]
        silent = bisect_left(
            ends_s, True, key=lambda end_s: not self._ledger(end_s, ends_s[-1]).known_s
        )
        return ends_s[silent]

    @property
    def standstill(self) -> Standstill | None:
        """The idle days with which the telemetry ends."""
        idle = self._days[len(self._days) - self._idle_days :]
        return Standstill(idle[0].number * DAY_S, len(idle)) if idle else None

    @property
    def day_before_telemetry(self) -> Usage:
        """What fills the time before telemetry, but for its last weeks."""
        return (self._raised if self._raised_from_s == -math.inf else self._design).usage

    def with_telemetry_times(self, factor: float) -> "Past":
        weighted = copy(self)
        weighted._weight, weighted._spans, weighted._firm_spans = factor, {}, {}
        return weighted

    def lost_s(self, start_s: float, end_s: float) -> dict[str, float]:
        """For how long each signal was lost while running, on the days that these times touch."""
        seconds: dict[str, float] = defaultdict(float)
        for day in self._between(start_s, end_s):
            for signal, lost_s in day.lost_s.items():
                seconds[signal] += lost_s
        return dict(seconds)

    def running_s(self, start_s: float, end_s: float) -> float:
        """The running that telemetry shows, on the days that these times touch."""
        return sum(day.running_s for day in self._between(start_s, end_s))

    def usage(self, start_s: float, end_s: float) -> Usage:
        """Usage between two times, with the filled gaps also listed under `estimates`."""
        if (span := (start_s, end_s)) not in self._spans:
            self._spans[span] = self._firm_spans.get(span) or self._usage(*span)
        return self._spans[span]

    def _usage(self, start_s: float, end_s: float) -> Usage:
        known: list[Usage] = []
        gap_days: dict[UsualDay, float] = defaultdict(float)
        at_s = max(start_s, min(end_s, self.first_heard_s))
        before = bisect_left(self._numbers, start_s // DAY_S)
        usual = self._days[before - 1].usual_after if before else self._at_design
        for day in self._between(start_s, end_s):
            from_s, to_s = max(day.number * DAY_S, start_s), min((day.number + 1) * DAY_S, end_s)
            gap_days[usual] += (from_s - at_s) / DAY_S
            usage, unknown_s = day.usage, day.unknown_s
            if to_s - from_s < min(DAY_S, self._now_s - day.number * DAY_S):
                usage, _, unknown_s = self._measured(from_s, to_s, day.usual_before)
            known.append(usage)
            gap_days[day.usual_before] += day.fill * unknown_s / DAY_S
            at_s, usual = to_s, day.usual_after
        gap_days[usual] += (end_s - at_s) / DAY_S

        shares: dict[float, dict[Workday, float]] = defaultdict(lambda: defaultdict(float))
        for usual, days in gap_days.items():
            if days > 0:
                of_spread = shares[usual.spread]
                for workday, share in usual.shares:
                    of_spread[workday] += share * days * self._weight
        if (unheard_s := min(end_s, self.first_heard_s) - start_s) > 0:
            raised_s = min(max(start_s + unheard_s - self._raised_from_s, 0.0), unheard_s)
            for design, seconds in (self._design, unheard_s - raised_s), (self._raised, raised_s):
                shares[DUTY_SPREAD["design"]][design] += seconds / DAY_S
        estimates = tuple(
            (spread, mixed([(day.usage, share) for day, share in days.items()]))
            for spread, days in shares.items()
        )
        measured = total(known)
        covered_s = measured.covered_s
        if self._weight != 1:
            measured = measured.scaled(self._weight)
        whole = total([measured, *(usage for _, usage in estimates)])
        estimated_s = max(end_s - start_s - covered_s, 0.0)
        return replace(whole, covered_s=covered_s, estimated_s=estimated_s, estimates=estimates)

    def _between(self, start_s: float, end_s: float) -> list[_Day]:
        first = bisect_left(self._numbers, start_s // DAY_S)
        return self._days[first : bisect_right(self._numbers, math.ceil(end_s / DAY_S) - 1)]

    def _all_days(self, firm: list[_Day]) -> Iterator[_Day]:
        for day in firm:
            self._weekly, self.usual = day.usual_before, day.usual_after
            self._idle_days = day.idle_days_after
            if day.workday:
                self._workdays.append(day.workday)
            yield day
        first = firm[-1].number + 1 if firm else self._first_number
        for number, measured in self._days_with_telemetry(first):
            yield self._completed(number, measured)

    def _days_with_telemetry(self, first: int) -> Iterator[tuple[int, Usage]]:
        today = math.ceil(self._now_s / DAY_S) - 1
        for block in range(first // _BLOCK_DAYS * _BLOCK_DAYS, today + 1, _BLOCK_DAYS):
            if self._ledger(block * DAY_S, min((block + _BLOCK_DAYS) * DAY_S, self._now_s)).known_s:
                for number in range(max(block, first), min(block + _BLOCK_DAYS, today + 1)):
                    measured = self._ledger(number * DAY_S, min((number + 1) * DAY_S, self._now_s))
                    if measured.known_s:
                        yield number, measured

    def _measured(
        self, start_s: float, end_s: float, usual: UsualDay, measured: Usage | None = None
    ) -> tuple[Usage, dict[str, float], float]:
        """What telemetry shows within one day, its lost signals, and the seconds left unknown."""
        measured, seconds = measured or self._ledger(start_s, end_s), end_s - start_s
        if measured.known_s > seconds + 1e-6:
            # The ledger keeps whole hours.
            measured = measured.scaled(seconds / measured.known_s)
        unknown_s = seconds - measured.known_s - measured.resting_s
        return *with_stand_ins(measured, usual), unknown_s if unknown_s > 1e-6 else 0.0

    def _completed(self, number: int, measured: Usage) -> _Day:
        if self._days and (last := self._days[-1]).workday and last.unknown_s:
            self.usual = UsualDay(self._workdays, self._design)
        # Within a run of days with telemetry, one usual day serves for a week. That is far quicker.
        follows_on = self._days and self._days[-1].number == number - 1
        if not follows_on or number % 7 == 0 or self._weekly.basis == "design":
            self._weekly = self.usual
        usual, start_s = self._weekly, number * DAY_S
        end_s = min(start_s + DAY_S, self._now_s)
        usage, lost_s, unknown_s = self._measured(start_s, end_s, usual, measured)
        over, learnt = end_s == start_s + DAY_S, usual.basis == "ledger"
        running_s, days = usage.running_s, (usage.covered_s + usage.estimated_s) / DAY_S

        # A gap may hide the very hours in which the machine works, so it takes what the day lacks.
        hidden_s = min(max(usual.running_s - running_s, 0.0), unknown_s) if over else 0.0
        hidden_days = hidden_s / usual.running_s if hidden_s else 0.0
        fill = max(hidden_days * DAY_S / unknown_s, 1.0) if unknown_s else 1.0

        working_s = running_s - ticking_over_s(measured, usual)
        idle = working_s <= IDLE_SHARE * usual.running_s * learnt * days
        working_s_per_day = working_s / days if days else 0.0
        if self._idle_days and not idle:
            week = (day.working_s_per_day for day in self._days[-6:] if day.number > number - 7)
            idle = working_s_per_day + sum(week) < usual.test_runs_s
        day = None
        if idle:
            self._idle_days += 1
        elif over or not learnt:
            day = Workday(usage, days, self._idle_days)
            # Else the known part of the day, taken for the whole, already makes up for it.
            if learnt and hidden_s > max(running_s / days - running_s, 0.0) + 1:
                day = Workday(
                    mixed([(usage, 1.0), (usual.per_day, hidden_days)]), 1.0, self._idle_days
                )
            self._workdays.append(day)
            # Were a broken-off day to change the duty at midnight, silence would move the dates.
            # It waits for the next day with telemetry.
            if not (learnt and unknown_s):
                self.usual = UsualDay(self._workdays, self._design)
        if not idle:
            self._idle_days = 0
        return _Day(
            number,
            usage,
            running_s,
            working_s_per_day,
            lost_s,
            unknown_s,
            fill,
            usual,
            self.usual,
            day,
            self._idle_days,
        )
