"""Fixing a job's date and releasing it to a crew, and taking either back."""

from datetime import UTC, date, datetime, time
from typing import NamedTuple

from ...models.dates import written_date
from ...models.errors import InputError, NotFoundError
from ...models.prognosis import HORIZON_DAYS, HORIZON_YEARS
from ...store.pins import Pin
from ...store.releases import Release
from ..forecast.schema import Forecast
from ..site import Site
from ..times import to_ms
from .asset import asset_plan
from .facts import today_at
from .schema import Job


class JobChange(NamedTuple):
    """Who changes an open job, or with `whole_stop` every job in its stop."""

    job_id: str
    author: str
    note: str = ""
    whole_stop: bool = False


def set_pin(site: Site, forecast: Forecast, change: JobChange, day: date | None) -> None:
    """A `day` of None takes the pin away."""
    jobs = _jobs(site, forecast, change)
    if day is None and (released := next((job for job in jobs if job.release), None)):
        raise InputError(f"{released.id} is released; withdraw it, or pin it to another date")
    _check_day(site, day)
    with site.journal.database.write():
        for job in jobs:
            if day or job.pin:
                _pin(site, job, day, change)


def release(
    site: Site,
    forecast: Forecast,
    change: JobChange,
    assignee: str,
    work_order: str | None,
    day: date | None,
) -> None:
    """Hold the job on its date, or on `day`. To release it again changes who has it.

    A `work_order` of None keeps the number that the job has.
    """
    _check_day(site, day)
    store = site.journal.releases
    # Risk is noted for the date that holds, so a new date must be planned first.
    with site.journal.database.write():
        jobs, earlier = _jobs(site, forecast, change), {r.job: r for r in store.of(forecast.asset)}
        for job in jobs:
            _pin(site, job, day or job.date, change)
        plan = asset_plan(site, forecast)
        risks = {job.id: job.risk for job in plan.jobs}
        windows = {job_id: stop.window for stop in plan.stops for job_id in stop.jobs}
        for job in jobs:
            pinned = earlier[job.id].was_pinned if job.release else job.pin is not None
            number = job.release.work_order if job.release else ""
            store.put(
                job.asset,
                Release(
                    job=job.id,
                    kind=job.kind,
                    positions=tuple(job.positions),
                    title=job.title,
                    reason=earlier[job.id].reason if job.release else job.reason,
                    provisional=job.provisional,
                    risk=risks.get(job.id, job.risk),
                    was_pinned=pinned,
                    last_record=store.last_record(),
                    date=str(day or job.date),
                    assignee=assignee,
                    work_order=number if work_order is None else work_order,
                    note=change.note,
                    author=change.author,
                    ts_ms=site.now_ms(),
                    window=windows.get(job.id),
                ),
            )


def withdraw(site: Site, forecast: Forecast, change: JobChange) -> None:
    """The date follows the forecast again, unless it was pinned before its release."""
    jobs = [job for job in _jobs(site, forecast, change) if job.release]
    if not jobs:
        raise InputError(f"{change.job_id} is not released")
    with site.journal.database.write():
        releases = {each.job: each for each in site.journal.releases.of(forecast.asset)}
        for job in jobs:
            ended = releases[job.id]._replace(
                withdrawn=True,
                date=str(job.date),
                note=change.note,
                author=change.author,
                ts_ms=site.now_ms(),
            )
            site.journal.releases.put(job.asset, ended)
            _pin(site, job, job.date if ended.was_pinned else None, change)


def _jobs(site: Site, forecast: Forecast, change: JobChange) -> list[Job]:
    jobs = asset_plan(site, forecast).jobs
    chosen = next((job for job in jobs if job.id == change.job_id), None)
    if chosen is None:
        raise NotFoundError(f"no open job {change.job_id[:200]!r}; its work may have been recorded")
    return [job for job in jobs if job is chosen or (change.whole_stop and job.stop == chosen.stop)]


def _check_day(site: Site, day: date | None) -> None:
    today = today_at(site)
    if day and not 0 <= (day - today).days <= HORIZON_DAYS:
        raise InputError(
            f"choose a date from today, {written_date(today)}, to {HORIZON_YEARS} years on", "date"
        )


def _pin(site: Site, job: Job, day: date | None, change: JobChange) -> None:
    at_ms = to_ms(datetime.combine(day, time(), UTC)) if day else None
    site.journal.pins.put(job.asset, job.id, Pin(at_ms, change.author, change.note, site.now_ms()))
