"""The plan for other programs: a calendar feed (RFC 5545) and a table."""

import csv
import io
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...config.plant import PlantSection
from ...models.dates import written_date
from ...models.limit_dates import LimitWords
from ..files.exporting import csv_text
from .next_work import replacing
from .reasons import counted, percent
from .schema import AssetOutline, Job, Plan, Stop

_COLUMNS = (
    "id", "asset", "part", "positions", "kind", "date", "due", "overdue", "risk", "reason", "stop",
    "window", "no_window", "duration_h", "stop_duration_h", "stop_downtime_saved_h", "spares",
    "order_by", "pinned_by", "note", "simulated", "outdated", "provisional", "chance_needed",
    "assignee", "work_order", "review", "assumes",
)  # fmt: skip
# A calendar's text may hold no control character but a tab or an escaped line break.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]")


class _Entry(NamedTuple):
    id: str
    asset: str
    date: date
    days: int
    title: str
    lines: list[str]
    provisional: bool = False


def plan_csv(plan: Plan) -> str:
    """One row for each job, and one for each asset that has no plan."""
    stops = {stop.id: stop for stop in plan.stops}
    spares: dict[str, list[str]] = {}
    for order in plan.orders:
        for job_id in order.jobs:
            spares.setdefault(job_id, []).append(order.spare)
    rows = []
    for job in plan.jobs:
        stop = stops[job.stop]
        rows.append(
            dict(job)
            | {
                "positions": " ".join(job.positions),
                "assumes": "; ".join(job.assumes),
                "window": stop.window,
                "stop_duration_h": stop.duration_h,
                "stop_downtime_saved_h": stop.downtime_saved_h,
                "spares": ", ".join(spares.get(job.id, ())),
                "pinned_by": job.pin and job.pin.author,
                "note": job.pin and job.pin.note,
                "simulated": plan.simulated,
                "assignee": job.release and job.release.assignee,
                "work_order": job.release and job.release.work_order,
            }
        )
    for entry in _left_out(plan):
        known = {"id": entry.id, "asset": entry.asset, "kind": "no-plan", "date": entry.date}
        reason = {"reason": entry.lines[0], "outdated": entry.lines[0], "simulated": plan.simulated}
        rows.append(dict.fromkeys(_COLUMNS) | known | reason)
    return table_csv(_COLUMNS, rows)


def table_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    # Quoted throughout, so that a spreadsheet that splits at semicolons finds no formula either.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return csv_text(value) if isinstance(value, str) else value


def plan_ics(plan: Plan, plant: PlantSection) -> bytes:
    """All-day events: each round, each stop's replacements together, and each order."""
    from icalendar import Calendar, Event

    label = "[Simulated] " if plan.simulated else ""
    calendar = Calendar()
    calendar.add("prodid", "-//wearwatch//maintenance plan//EN")
    calendar.add("version", "2.0")
    name = " ".join(f"{label}{plant.name or plant.site}: maintenance".split())
    calendar.add("x-wr-calname", _CONTROL.sub(" ", name))
    calendar.add("x-published-ttl", "PT1H")
    assets = {asset.asset: asset for asset in plan.assets}
    for entry in (*_entries(plan, assets), *_left_out(plan)):
        heading, lines = entry.asset, ["This plan rests on simulated data."] * plan.simulated
        if asset := assets.get(entry.asset):
            heading = asset.name + (" (out of service)" if asset.out_of_service else "")
            if asset.outdated:
                heading += " (outdated: its forecast fails)"
                lines.append(asset.outdated)
        lines += entry.lines
        event = Event()
        event.add("uid", f"{entry.id}@{plant.site}.wearwatch")
        event.add("dtstamp", plan.made)
        event.add("dtstart", entry.date)
        event.add("dtend", entry.date + timedelta(days=entry.days))
        event.add("summary", _CONTROL.sub(" ", f"{label}{heading}: {entry.title}"))
        event.add("description", _plain("\n".join(lines)))
        if entry.provisional:
            event.add("status", "TENTATIVE")
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _plain(text: str) -> str:
    """Some calendars read a description as HTML, so a tag's bracket becomes a look-alike."""
    return re.sub(r"<(?=[A-Za-z/!?])", "‹", _CONTROL.sub(" ", text))


def _entries(plan: Plan, assets: dict[str, AssetOutline]) -> Iterator[_Entry]:
    jobs = {job.id: job for job in plan.jobs}

    def leader(job_ids: list[str]) -> Job:
        """The first in the plant file, which does not change as the dates move."""
        positions = [part.position for part in assets[jobs[job_ids[0]].asset].parts]
        return min((jobs[i] for i in job_ids), key=lambda job: positions.index(job.part))

    for stop in plan.stops:
        for _, job_ids in groupby(stop.jobs, key=lambda job_id: jobs[job_id].kind):
            ids = list(job_ids)
            yield _work(leader(ids), [jobs[job_id] for job_id in ids], stop, plan)
    for order in plan.orders:
        if order.order_by:
            lead = counted(order.lead_time_days, "day")
            lines = [f"Needed on {written_date(order.needed)}. The lead time is {lead}."]
            if order.provisional:
                lines.append(f"The chance that it is needed is {percent(order.chance_needed)}.")
            yield _Entry(
                f"{leader(order.jobs).id}.order.{zlib.crc32(order.spare.encode()):08x}",
                order.asset,
                order.order_by,
                1,
                f"Order {order.to_order} × {order.spare}",
                lines,
            )


def _left_out(plan: Plan) -> Iterator[_Entry]:
    """An empty calendar or table would say that nothing is due."""
    for missing in plan.missing:
        lines = [f"Work may be due, but {missing.reason}."]
        yield _Entry(f"{missing.asset}.missing", missing.asset, plan.today, 1, "No plan", lines)


def _work(leader: Job, jobs: list[Job], stop: Stop, plan: Plan) -> _Entry:
    title = replacing(jobs) if jobs[1:] else leader.title
    lines = [f"The stop takes {stop.duration_h:g} h."]
    for job in jobs:
        due = f"due {job.due_text}, " if job.due else ""
        lines.append(f"{job.title}: {due}risk by this stop {percent(job.risk)}. {job.reason}")
        if job.reaches_limit:
            words = LimitWords.of(job.reaches_limit, plan.made, ZoneInfo(plan.timezone))
            lines.append("; ".join([f"{job.part} reaches its limit: {words}", *job.assumes]) + ".")
        elif job.assumes:
            lines.append(f"The forecast of {job.part}: {'; '.join(job.assumes)}.")
        if job.release:
            number = job.release.work_order and f", work order {job.release.work_order}"
            lines.append(f"Released to {job.release.assignee}{number}. {job.review or ''}".rstrip())
        elif job.pin:
            lines.append(f"Pinned by {job.pin.author}" + (job.pin.note and f": {job.pin.note}"))
    days = math.ceil(stop.duration_h / 24) if leader.kind == "replacement" else 1
    overdue = " (overdue)" if any(job.overdue for job in jobs) else ""
    provisional = all(job.provisional for job in jobs)
    title += overdue + " (provisional)" * provisional
    return _Entry(leader.id, stop.asset, stop.date, max(days, 1), title, lines, provisional)
