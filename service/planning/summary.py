"""The week in one page: what moved, what is due and what to order."""

import datetime as dt
import json
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from ...models.dates import written_date
from ...models.limit_dates import LimitWords
from ..display import shown
from ..forecast.schema import SignalOutlook
from ..site import Site
from ..times import from_ms
from .job_ids import JobIds
from .reasons import counted, percent
from .schema import Job, Missing, NextOrder, NextWork, Order, Plan

AHEAD_DAYS = 28
# A date has moved if it did so by a week, or by this share of the time that was left until it.
_LEAST_MOVE_DAYS, _LEAST_MOVE_SHARE = 7, 0.1
_MOST_LINES = 25
_DAY_MS = 86_400_000


class Move(BaseModel):
    job: str
    asset: str
    title: str
    change: Literal["new", "earlier", "later", "confirmed", "provisional", "closed", "dropped"]
    was: dt.date | None
    date: dt.date | None
    text: str


class AssetAhead(BaseModel):
    """As in its outline in the plan."""

    asset: str
    name: str
    outdated: str | None
    out_of_service: bool
    next_work: list[NextWork]
    next_order: NextOrder | None
    trends: list[SignalOutlook]


class WeekSummary(BaseModel):
    today: dt.date
    since: dt.datetime | None = Field(description="Of the plan compared with; null before any.")
    until: dt.date = Field(description="`due` and `to_order` reach this far.")
    simulated: bool
    units: Literal["metric", "us"]
    moved: list[Move]
    due: list[Job] = Field(description="Also those that are overdue or need a review.")
    to_order: list[Order] = Field(
        description="Also placed orders that are overdue or come too late."
    )
    missing: list[Missing]
    made: dt.datetime
    timezone: str
    assets: list[AssetAhead] = Field(description="What comes next on each, however far off.")


class _Was(NamedTuple):
    asset: str
    title: str
    date: str
    provisional: bool


def outline(plan: Plan) -> str:
    """What is kept of a plan, to compare a later one with."""
    return json.dumps({j.id: _Was(j.asset, j.title, str(j.date), j.provisional) for j in plan.jobs})


def week_summary(site: Site, plan: Plan, *, since_last: bool = False) -> WeekSummary:
    """Against the plan of about a week ago, or with `since_last` that of the last summary sent."""
    past = site.journal.past_plans.as_of(site.now_ms() - (0 if since_last else 6 * _DAY_MS))
    until = plan.today + dt.timedelta(days=AHEAD_DAYS)
    before = {job: _Was(*was) for job, was in json.loads(past[1]).items()} if past else None
    return WeekSummary(
        today=plan.today,
        since=from_ms(past[0]) if past else None,
        until=until,
        simulated=plan.simulated,
        units=plan.units,
        moved=[] if before is None else list(_moves(site, plan, before)),
        due=[job for job in plan.jobs if job.date <= until or job.overdue or job.review],
        to_order=[
            order
            for order in plan.orders
            if (order.order_by or dt.date.max) <= until or _arrives_late(order, plan.today)
        ],
        missing=plan.missing,
        made=plan.made,
        timezone=plan.timezone,
        assets=[AssetAhead(**dict(asset)) for asset in plan.assets],
    )


def _arrives_late(order: Order, today: dt.date) -> bool:
    return order.arrives is not None and not today <= order.arrives <= order.needed


def _moves(site: Site, plan: Plan, before: dict[str, _Was]) -> Iterator[Move]:
    for job in plan.jobs:
        was = before.get(job.id)
        day = dt.date.fromisoformat(was.date) if was else None
        old, new = day and written_date(day), written_date(job.date)
        if (change := _change(job, was, plan.today)) is not None:
            text = {
                "new": f"new, for {new}",
                "confirmed": f"confirmed, for {new}",
                "provisional": f"waits for a reading, for {new}",
            }.get(change, f"{change}, from {old} to {new}")
            named = job.model_dump(include={"asset", "title", "date"})
            yield Move(job=job.id, change=change, was=day, text=text, **named)
    planned, open_ = {asset.asset: asset for asset in plan.assets}, {job.id for job in plan.jobs}
    ids: dict[str, JobIds] = {}
    for job_id, was in before.items():
        if job_id not in open_ and was.asset in planned:
            if was.asset not in ids:
                ids[was.asset] = JobIds(site, was.asset)
            positions = (part.position for part in planned[was.asset].parts)
            dropped = job_id in map(ids[was.asset].renewal, positions)
            day = dt.date.fromisoformat(was.date)
            fate = "no longer called for" if dropped else "closed"
            yield Move(
                job=job_id,
                asset=was.asset,
                title=was.title,
                change="dropped" if dropped else "closed",
                was=day,
                date=None,
                text=f"{fate}; it was for {written_date(day)}",
            )


def _change(
    job: Job, was: _Was | None, today: dt.date
) -> Literal["new", "earlier", "later", "confirmed", "provisional"] | None:
    if was is None:
        return "new"
    if was.provisional != job.provisional:
        return "provisional" if job.provisional else "confirmed"
    day = dt.date.fromisoformat(was.date)
    least_days = max(_LEAST_MOVE_DAYS, _LEAST_MOVE_SHARE * (day - today).days)
    if abs((job.date - day).days) < least_days:
        return None
    return "earlier" if job.date < day else "later"


def summary_text(summary: WeekSummary, assets: Collection[str] = ()) -> str:
    """For a notification; with `assets`, only theirs."""
    sections = {
        "What moved": [(m.asset, f"{m.title}: {m.text}") for m in summary.moved],
        f"To do by {written_date(summary.until)}": [
            (job.asset, _due_line(job, summary.units)) for job in summary.due
        ],
        "To order": [
            (order.asset, _order_line(order, summary.today)) for order in summary.to_order
        ],
    }
    own = [asset for asset in summary.assets if not assets or asset.asset in assets]
    if trending := [(a.asset, line) for a in own for line in _trend_lines(a, summary)]:
        sections["Trends to a limit, with no job planned"] = trending
    if outdated := [(asset.asset, asset.outdated) for asset in own if asset.outdated]:
        sections["Outdated"] = outdated
    if summary.missing:
        sections["Left out"] = [(missing.asset, missing.reason) for missing in summary.missing]
    blocks = [_next_line(own)]
    for heading, entries in sections.items():
        lines = [f"- {asset}: {text}" for asset, text in entries if not assets or asset in assets]
        if (more := len(lines) - _MOST_LINES) > 0:
            lines[_MOST_LINES:] = [f"and {counted(more, 'more line')} on the summary page"]
        blocks.append("\n".join([heading, *(lines or ["Nothing."])]))
    return "\n\n".join(blocks)


def _next_line(assets: Sequence[AssetAhead]) -> str:
    planned = [asset for asset in assets if asset.next_work and not asset.out_of_service]
    if not planned:
        return "Next: nothing is planned."
    asset = min(planned, key=lambda asset: asset.next_work[0].date)
    work = asset.next_work[0]
    return f"Next: {asset.asset}: {work.title} on {written_date(work.date)}."


def _trend_lines(asset: AssetAhead, summary: WeekSummary) -> Iterator[str]:
    for signal in asset.trends:
        if signal.due:
            words = LimitWords.of(signal.due, summary.made, ZoneInfo(summary.timezone))
            yield f"{signal.label} reaches its limit: {words}"


def _due_line(job: Job, units: str) -> str:
    settled_by = ""
    if reading := job.confirm:
        size = shown(reading.value_mm, "mm", units)
        settled_by = f": if {reading.comparison} {size} on {written_date(reading.date)}"
    remarks = [
        "overdue" * job.overdue,
        f"provisional{settled_by}" * job.provisional,
        f"released to {job.release.assignee}" if job.release else "",
    ]
    said = ", ".join(filter(None, remarks))
    day = written_date(job.date)
    assumed = f"Its forecast: {'; '.join(job.assumes)}." if job.assumes else None
    sentences = (f"{job.title} on {day}{said and f' ({said})'}.", job.review, assumed)
    return " ".join(filter(None, sentences))


def _order_line(order: Order, today: dt.date) -> str:
    arrives, needed, order_by = (
        day and written_date(day) for day in (order.arrives, order.needed, order.order_by)
    )
    if not order.to_order and order.arrives and order.arrives < today:
        return f"{order.spare} was expected on {arrives}, and has not been received"
    if not order.to_order:
        return f"{order.spare} is expected on {arrives}, but needed on {needed}"
    chance = f", if at all (chance {percent(order.chance_needed)})" if order.provisional else ""
    return f"{order.to_order} × {order.spare} by {order_by}, for {needed}{chance}"
