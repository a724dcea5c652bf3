"""Alarms: what needs attention, the history, and what an operator can do."""

from datetime import timedelta
from itertools import chain
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from ...config.alarms import Severity
from ...models.errors import InputError
from ...store.alarms import AlarmFilter
from ..alarms.alarm import Alarm, State
from ..alarms.history import NEWEST_ID, PastAlarm, history_csv, past_alarms
from ..times import Moment, from_ms, to_ms
from .access import Operator, RowId, Running, Viewer, author_of

router = APIRouter(prefix="/alarms", tags=["alarms"])


class Alarms(BaseModel):
    alarms: list[Alarm] = Field(description="Those that need attention, most urgent first.")
    shelved: list[Alarm]


class AlarmHistory(BaseModel):
    alarms: list[PastAlarm]
    next: int | None = Field(description="The `before` of the next page.")


class HistoryChoices(BaseModel):
    assets: list[str]
    rules: list[str]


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


def _filter(
    rule: str | None = None,
    severity: Annotated[Severity | None, Query(description="The worst that it reached.")] = None,
    state: State | None = None,
    start: Annotated[
        Moment | None, Query(alias="from", description="It still stood at this time, or later.")
    ] = None,
    end: Annotated[Moment | None, Query(alias="to", description="It was raised by then.")] = None,
    search: Annotated[
        str,
        Query(max_length=200, description="Words in its messages, comments, names, asset or rule."),
    ] = "",
) -> AlarmFilter:
    if start and end and start > end:
        raise InputError("must not be later than `to`", "from")
    start_ms, end_ms = (to_ms(moment) if moment else None for moment in (start, end))
    return AlarmFilter(rule, severity, state, start_ms, end_ms, search)


Wanted = Annotated[AlarmFilter, Depends(_filter)]


@router.get("/history")
def alarm_history(
    _: Viewer,
    service: Running,
    wanted: Wanted,
    asset: str | None = None,
    before: Annotated[int, Query(ge=1, le=NEWEST_ID)] = NEWEST_ID,
    limit: Annotated[int, Query(ge=1, le=1000)] = 200,
) -> AlarmHistory:
    """Every alarm that passes the filters, newest first, with who did what and when."""
    alarms = past_alarms(service.site.journal.alarms, asset, wanted, before, limit + 1)
    more = len(alarms) > limit
    return AlarmHistory(alarms=alarms[:limit], next=alarms[limit - 1].id if more else None)


@router.get(
    "/history.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def alarm_history_table(
    _: Viewer, service: Running, wanted: Wanted, asset: str | None = None
) -> StreamingResponse:
    """One row for each alarm that passes the filters, however many there are."""
    pieces = history_csv(service.site.journal.alarms, asset, wanted)
    label = "-simulated" if service.site.plant.config.simulated else ""
    headers = {"Content-Disposition": f'attachment; filename="alarms{label}.csv"'}
    # The first piece is read here, while a failure can still become an error response.
    return StreamingResponse(chain([next(pieces)], pieces), headers=headers, media_type="text/csv")


@router.get("/history/choices")
def alarm_history_choices(_: Viewer, service: Running) -> HistoryChoices:
    """The assets and the rules that the history holds, to filter by."""
    pairs = service.site.journal.alarms.assets_and_rules()
    return HistoryChoices(
        assets=sorted({asset for asset, _ in pairs}), rules=sorted({rule for _, rule in pairs})
    )


@router.post("/{alarm_id}/ack")
def acknowledge(
    who: Operator, alarm_id: RowId, service: Running, body: Acknowledgement | None = None
) -> Alarm:
    """`note` is kept in the alarm's events, also if someone else has answered first."""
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
