"""Past alarms with who did what and when: by the page, or all of them as a table."""

from collections.abc import Iterator
from datetime import datetime

from pydantic import BaseModel, Field

from ...store.alarms import COMMENTED, AlarmFilter, AlarmStore
from ..planning.feeds import table_csv
from ..times import from_ms
from .alarm import Alarm

NEWEST_ID = 2**53
_ALARMS_A_READ = 1000
_COLUMNS = (
    "id", "raised", "asset", "rule", "severity", "worst_severity", "state", "message", "signal",
    "value", "limit", "peak", "returned", "lasted_s", "acknowledged", "acknowledged_by",
    "shelved_until", "comments", "events", "simulated",
)  # fmt: skip
# The note of these events is a person's. That of the others is the alarm's message at the time.
_COMMENTED_EVENTS = ("acknowledged", COMMENTED, "shelved", "withdrawn")


class AlarmEvent(BaseModel):
    ts: datetime
    event: str
    author: str
    note: str


class PastAlarm(Alarm):
    events: list[AlarmEvent] = Field(default_factory=list)


def past_alarms(
    store: AlarmStore, asset: str | None, wanted: AlarmFilter, before_id: int, limit: int
) -> list[PastAlarm]:
    """Newest first."""
    alarms = []
    for body, events in store.newest(asset, before_id, limit, wanted):
        alarms.append(alarm := PastAlarm.model_validate_json(body))
        alarm.events = [
            AlarmEvent(ts=from_ms(ts_ms), event=event, author=author, note=note)
            for ts_ms, event, author, note in events
        ]
        # Release 1.0 did not keep the worst severity, but only a critical alarm can have eased.
        eased = any(event.event == "eased" for event in events)
        alarm.worst_severity = "critical" if eased else alarm.worst_severity or alarm.severity
    return alarms


def history_csv(store: AlarmStore, asset: str | None, wanted: AlarmFilter) -> Iterator[str]:
    """One row for each alarm, newest first. It is read in pieces, so any length fits in memory."""
    alarms = past_alarms(store, asset, wanted, NEWEST_ID, _ALARMS_A_READ)
    yield table_csv(_COLUMNS, map(_row, alarms))
    while len(alarms) == _ALARMS_A_READ:
        alarms = past_alarms(store, asset, wanted, alarms[-1].id, _ALARMS_A_READ)
        _header, _, rows = table_csv(_COLUMNS, map(_row, alarms)).partition("\n")
        yield rows


def _row(alarm: PastAlarm) -> dict[str, object]:
    comments = [
        f"{event.note} ({event.author})" if event.author else event.note
        for event in alarm.events
        if event.note and event.event in _COMMENTED_EVENTS
    ]
    return alarm.model_dump(mode="json", exclude={"events", "parts"}) | {
        "comments": " | ".join(comments),
        "events": " | ".join(map(_event_text, alarm.events)),
    }


def _event_text(event: AlarmEvent) -> str:
    by = f" by {event.author}" if event.author else ""
    note = f": {event.note}" if event.note else ""
    return f"{event.ts:%Y-%m-%dT%H:%M:%SZ} {event.event}{by}{note}"
