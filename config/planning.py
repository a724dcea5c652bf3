"""The `maintenance` section of an asset. Every default is our assumption, and is shown as one."""

import calendar
import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from ..models.history import DAY_S, YEAR_S
from ..models.planning.deadlines import Policy
from ..models.planning.planner import Planner
from ..models.planning.stops import Outages, Window
from ..models.prognosis import HORIZON_YEARS, Caveat
from .section import ONE_OR_A_LIST, Section
from .units import Unit

HOUR_S = 3600.0
_EVERY = re.compile(r"([1-9]\d{0,2}) ?(day|week|month|year)s?")


def _within_horizon(span_s: float) -> float:
    if span_s > HORIZON_YEARS * YEAR_S:
        raise ValueError(f"write {HORIZON_YEARS} years at most")
    return span_s


Name = Annotated[str, Field(min_length=1, max_length=200)]
Day = Annotated[date, Field(ge=date(1970, 1, 1), le=date(2200, 1, 1))]
Percent = Annotated[float, Field(ge=1, le=99)]
Money = Annotated[float, Field(ge=0, le=1e12)]
HourlyCost = Annotated[float, Field(gt=0, le=1e12)]
Work = Annotated[float, Field(ge=0), Unit("s", "8 h"), AfterValidator(_within_horizon)]
Span = Annotated[float, Field(ge=0), Unit("s", "90 day"), AfterValidator(_within_horizon)]


class WindowSection(Section):
    """A planned outage; with `every`, the first of a series."""

    name: Name = "Outage"
    start: Day
    length: Annotated[float, Field(gt=0), Unit("s", "7 day")]
    every: str | None = None
    until: Day | None = None

    @field_validator("every")
    @classmethod
    def _is_a_period(cls, every: str | None) -> str | None:
        if every is not None and not _EVERY.fullmatch(every):
            raise ValueError('write whole days, weeks, months or years, such as "6 month"')
        return every

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.length > YEAR_S:
            raise ValueError("length must be a year at most")
        if self.until and (not self.every or self.until < self.start):
            raise ValueError("until ends a series: it needs `every`, and a date after start")
        first, second, *_ = *itertools.islice(self._starts(0), 2), None
        if second and self.length > (second - first) * DAY_S:
            raise ValueError("length is longer than `every`, so the outage would never end")
        return self

    def windows(self, first_day: int, last_day: int) -> Iterator[Window]:
        """Those that have not ended before the first day, and begin by the last."""
        last_day = min(last_day, self.until.toordinal()) if self.until else last_day
        for start in self._starts(first_day - int(self.length / DAY_S) - 1):
            if start > last_day:
                return
            window = Window(start, self.length / HOUR_S, self.name)
            if window.last_day >= first_day:
                yield window

    def _starts(self, near: int) -> Iterator[int]:
        """In order, from some time before `near`."""
        start = self.start.toordinal()
        if not (period := _EVERY.fullmatch(self.every or "")):
            yield start
        elif period[2] in ("day", "week"):
            step = int(period[1]) * (7 if period[2] == "week" else 1)
            yield from itertools.count(start + max(near - start, 0) // step * step, step)
        else:
            step = int(period[1]) * (12 if period[2] == "year" else 1)
            skipped = max(near - start, 0) // (31 * step) * step
            first = self.start.year * 12 + self.start.month - 1 + skipped
            for months in itertools.count(first, step):
                year, month = months // 12, months % 12 + 1
                day = min(self.start.day, calendar.monthrange(year, month)[1])
                yield date(year, month, day).toordinal()


class SpareSection(Section):
    """`positions` may hold patterns such as `east-*`; `quantity` is what one position takes."""

    name: Name
    positions: Annotated[tuple[Name, ...], Field(min_length=1), ONE_OR_A_LIST]
    lead_time: Span
    quantity: Annotated[int, Field(ge=1, le=10**6)] = 1
    in_stock: Annotated[int, Field(ge=0)] = 0
    price: Money = 0

    def suits(self, position: str) -> bool:
        return any(fnmatchcase(position, pattern) for pattern in self.positions)


class MaintenanceSection(Section):
    """What the plan needs for one asset: times, risks, outage windows and spares."""

    inspection_risk_pct: Percent = 2
    replacement_risk_pct: Percent = 5
    share_of_life_pct: Percent = 50
    longest_interval: Span = 365 * DAY_S
    shortest_interval: Span = 14 * DAY_S
    first_inspection: Span = 30 * DAY_S
    most_life_given_up_pct: Annotated[float, Field(ge=0, le=90)] = 50
    horizon: Span = 1826 * DAY_S
    stop_time: Work = 4 * HOUR_S
    inspection_time: Work = 2 * HOUR_S
    overhaul_time: Work = 8 * HOUR_S
    replacement_time: Work = 4 * HOUR_S
    replacement_time_by_position: dict[Name, Work] = Field(default_factory=dict)
    unplanned_stop_cost: Work = 24 * HOUR_S
    overrun_cost: Work = 72 * HOUR_S
    windows: tuple[WindowSection, ...] = ()
    spares: tuple[SpareSection, ...] = ()
    downtime_cost_per_hour: HourlyCost | None = None

    @field_validator("longest_interval", "shortest_interval", "first_inspection", "horizon")
    @classmethod
    def _is_days(cls, span_s: float) -> float:
        if span_s < DAY_S:
            raise ValueError("the plan counts in days; write 1 day or more")
        return span_s

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if "shortest_interval" in self.model_fields_set and (
            self.shortest_interval > self.longest_interval
        ):
            raise ValueError("shortest_interval must not be longer than longest_interval")
        return self

    @property
    def policy(self) -> Policy:
        return Policy(
            inspection_risk=self.inspection_risk_pct / 100,
            replacement_risk=self.replacement_risk_pct / 100,
            share_of_life=self.share_of_life_pct / 100,
            longest_interval_days=self.longest_interval / DAY_S,
            shortest_interval_days=min(self.shortest_interval, self.longest_interval) / DAY_S,
            first_inspection_days=self.first_inspection / DAY_S,
            most_given_up=self.most_life_given_up_pct / 100,
            horizon_days=self.horizon / DAY_S,
            inspection_risk_binds_wear="inspection_risk_pct" in self.model_fields_set,
            replacement_risk_binds_wear="replacement_risk_pct" in self.model_fields_set,
            share_of_life_binds_wear="share_of_life_pct" in self.model_fields_set,
        )

    def last_day_planned(self, today: int) -> int:
        """Twice the horizon, so that its edge does not draw later work inside."""
        return today + 2 * int(self.horizon / DAY_S) + 366

    def planner(
        self, today: int, watched_since: int, windows: Sequence[Window] | None = None
    ) -> Planner:
        """`windows`, in order, take the place of this section's own."""
        if windows is None:
            last_day = self.last_day_planned(today)
            windows = sorted(w for series in self.windows for w in series.windows(today, last_day))
        outages = Outages(
            today,
            windows,
            stop_h=self.stop_time / HOUR_S,
            overhaul_h=self.overhaul_time / HOUR_S,
            unplanned_h=self.unplanned_stop_cost / HOUR_S,
            overrun_h=self.overrun_cost / HOUR_S,
        )
        return Planner(self.policy, outages, self.inspection_time / HOUR_S, watched_since)

    def replacement_h(self, position: str) -> float:
        times = self.replacement_time_by_position.items()
        matching = (time_s for pattern, time_s in times if fnmatchcase(position, pattern))
        return next(matching, self.replacement_time) / HOUR_S

    def unmatched(self, positions: Collection[str]) -> Sequence[str]:
        """The names and patterns in this section that fit none of the asset's positions."""
        named = [*self.replacement_time_by_position, *(p for s in self.spares for p in s.positions)]
        return [name for name in named if not any(fnmatchcase(p, name) for p in positions)]

    def assumptions(self) -> list[Caveat]:
        """The settings left at our defaults."""
        texts = [
            f"maintenance.{key} = {_shown(key, value)}"
            for key, value in self
            if key not in self.model_fields_set and isinstance(value, int | float)
        ]
        return [Caveat("assumed", "; ".join(texts))] if texts else []


def _shown(key: str, value: float) -> str:
    if key.endswith("_pct"):
        return f"{value:g}"
    return f"{value / DAY_S:g} days" if value > 3 * DAY_S else f"{value / HOUR_S:g} h"
