"""A forecast's dates, written no more exactly than they are known.

The pages' twin is core/limit-dates.js. A month or a year alone could be taken for its last day, so
whatever shows a coarse median also shows its range.
"""

from datetime import datetime, timedelta, tzinfo
from typing import Literal, NamedTuple, Protocol

from .dates import written_date, written_month
from .prognosis import HORIZON_YEARS

# Our choice, not from a source. The widest 90 % range whose dates are given to the day, and to the
# month.
WIDEST_TO_THE_DAY = timedelta(days=60)
WIDEST_TO_THE_MONTH = timedelta(days=730)
# However wide the range, a planner needs the month of what may happen within a year.
NEAR = timedelta(days=365)

Precision = Literal["day", "month", "year"]


class DateRange(Protocol):
    """The 5 % date, the median and the 95 % date. None lies beyond the horizon."""

    @property
    def p05(self) -> datetime | None: ...
    @property
    def p50(self) -> datetime | None: ...
    @property
    def p95(self) -> datetime | None: ...


def precision_of(moment: datetime, dates: DateRange, now: datetime) -> Precision:
    """For one of the range's own dates, or a deadline that was taken from it."""
    width = dates.p95 - dates.p05 if dates.p05 and dates.p95 else timedelta.max
    if width <= WIDEST_TO_THE_DAY:
        return "day"
    return "month" if width <= WIDEST_TO_THE_MONTH or moment - now <= NEAR else "year"


def written_limit(moment: datetime | None, dates: DateRange, now: datetime, zone: tzinfo) -> str:
    if moment is None:
        return f"beyond {HORIZON_YEARS} years"
    if moment <= now:
        return "now"
    day = moment.astimezone(zone).date()
    written = {"day": written_date(day), "month": written_month(day), "year": str(day.year)}
    return written[precision_of(moment, dates, now)]


class LimitWords(NamedTuple):
    """`range` is empty where it would only repeat the median."""

    median: str
    range: str

    @classmethod
    def of(cls, dates: DateRange, now: datetime, zone: tzinfo) -> "LimitWords":
        early, median, late = (
            written_limit(moment, dates, now, zone) for moment in (dates.p05, dates.p50, dates.p95)
        )
        start = "from now" if early == "now" else early
        return cls(median, "" if early == late else f"{start} to {late}")

    def __str__(self) -> str:
        """
        >>> str(LimitWords("Sep 2027", "from now to 2030")), str(LimitWords("now", ""))
        ('Sep 2027 (90 % range from now to 2030)', 'now')
        """
        return self.median + (self.range and f" (90 % range {self.range})")
