"""Alarms: what needs attention, the history, and what an operator can do."""

from datetime import datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from ...models.errors import InputError
from ..alarms.alarm import Alarm
from ..times import Moment, from_ms
from .access import Operator, RowId, Running, Viewer, author_of

router = APIRouter(prefix="/alarms", tags=["alarms"])


class Alarms(BaseModel):
    alarms: list[Alarm] = Field(description="Those that need attention, most urgent first.")
    shelved: list[Alarm]


class AlarmEvent(BaseModel):
    ts: datetime
    event: str
    author: str
    note: str


class PastAlarm(Alarm):
    events: list[AlarmEvent] = Field(default_factory=list)


class AlarmHistory(BaseModel):
    alarms: list[PastAlarm]
    next: int | None = Field(description="The `before` of the next page.")


class Signed(BaseModel):
    model_config = ConfigDict(str_strip_whitespace=True)

    author: Annotated[str, Field(max_length=200)] = ""


class Acknowledgement(Signed):
    note: Annotated[str, Field(max_length=2000)] = ""


class Shelving(Signed):
    """Give `until` or `hours`."""

    reason: Annotated[str, Field(min_length=1, max_length=2000)]
    until: Moment | None = None
    hours: Annotated[float | None, Field(gt=0, le=1e5)] = None


@router.get("")
def list_alarms(_: Viewer, service: Running, asset: str | None = None) -> Alarms:
    found = [alarm for alarm in service.board.open_alarms() if asset in (None, alarm.asset)]
    return Alarms(
        alarms=[alarm for alarm in found if alarm.state != "shelved"],
        shelved=[alarm for alarm in found if alarm.state == "shelved"],
    )


@router.get("/history")
def alarm_history(
    _: Viewer,
    service: Running,
    asset: str | None = None,
    before: Annotated[int, Query(ge=1, le=2**53)] = 2**53,
    limit: Annotated[int, Query(ge=1, le=1000)] = 200,
) -> AlarmHistory:
    """Every alarm, newest first, with who did what and when."""
    alarms = []
    for body, events in service.site.journal.alarms.newest(asset, before, limit):
        alarms.append(alarm := PastAlarm.model_validate_json(body))
        alarm.events = [
            AlarmEvent(ts=from_ms(ts_ms), event=event, author=author, note=note)
            for ts_ms, event, author, note in events
        ]
    return AlarmHistory(alarms=alarms, next=alarms[-1].id if len(alarms) == limit else None)


@router.post("/{alarm_id}/ack")
def acknowledge(
    who: Operator, alarm_id: RowId, service: Running, body: Acknowledgement | None = None
) -> Alarm:
    body = body or Acknowledgement()
    return service.board.acknowledge(alarm_id, author_of(who, body.author), body.note)


@router.post("/{alarm_id}/shelve")
def shelve(who: Operator, alarm_id: RowId, body: Shelving, service: Running) -> Alarm:
    """Put an alarm aside until a time. It comes back sooner if it turns critical."""
    if (body.until is None) == (body.hours is None):
        raise InputError("give either until or hours", "until")
    until = body.until or from_ms(service.site.now_ms()) + timedelta(hours=body.hours or 0)
    return service.board.shelve(alarm_id, until, body.reason, author_of(who, body.author))


@router.post("/{alarm_id}/unshelve")
def unshelve(who: Operator, alarm_id: RowId, service: Running, body: Signed | None = None) -> Alarm:
    return service.board.unshelve(alarm_id, author_of(who, body.author if body else None))
