"""What the check is given, and what it answers. Times are Unix seconds, sizes metres."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from typing import Generic, Literal, NamedTuple, TypeVar

from ..dates import written_day
from ..history import DAY_S, Inspection, Replacement

Cause = Literal[
    "unit",
    "decimal-point",
    "swapped",
    "date",
    "unrecorded-replacement",
    "none-found",
    "step-back",
    "jump",
    "total",
]

# What a query doubts. Every other cause doubts the size.
Subject = Literal["date", "size", "total"]
_NOT_OF_SIZE = ("date", "total")

YEAR_S = 365 * DAY_S
Entry = TypeVar("Entry", Inspection, Replacement)


@dataclass(frozen=True)
class Entered(Generic[Entry]):
    """A record that is not void. Ids rise in the order of entry; a bare date is not `timed`.

    If it is `confirmed`, that answered the queries with `answered` as their causes; None is any.
    """

    id: int
    entry: Entry
    entered_s: float
    timed: bool = True
    confirmed: bool = False
    answered: Collection[str] | None = None

    def is_confirmed(self, subject: Subject) -> bool:
        """Whoever vouches for a date has not looked at the size, nor the other way round."""
        if not self.confirmed or self.answered is None:
            return self.confirmed
        return subject in (cause if cause in _NOT_OF_SIZE else "size" for cause in self.answered)

    @property
    def ts_s(self) -> float:
        return self.entry.ts_s

    @property
    def may_be_a_year_early(self) -> bool:
        """Whether the same date of the next year had come when it was entered."""
        return self.ts_s + YEAR_S <= self.entered_s + DAY_S

    @property
    def entered_a_year_on(self) -> bool:
        """As when a recent job is written down with last year's number."""
        return self.may_be_a_year_early and self.entered_s - self.ts_s < YEAR_S + 31 * DAY_S


Reading = Entered[Inspection]
Renewal = Entered[Replacement]


class Query(NamedTuple):
    """`text` continues a sentence whose subject is the record.

    `at_worst` is the reading as it counts meanwhile, where it may be bad news; else it is left out.
    """

    cause: Cause
    text: str
    at_worst: Inspection | None = None


class Setting(NamedTuple):
    """`in_service_s` is None if the plant file gives no date. `length` writes metres for people."""

    in_service_s: float | None
    zone: tzinfo
    length: Callable[[float], str]

    def day(self, ts_s: float) -> date:
        return datetime.fromtimestamp(ts_s, self.zone).date()

    def written(self, ts_s: float) -> str:
        return written_day(ts_s, self.zone)

    def cited(self, reading: Inspection) -> str:
        return f"the {self.length(reading.value_m)} of {self.written(reading.ts_s)}"
