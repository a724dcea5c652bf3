"""One asset's plan: the planner's schedule, with names, dates and reasons."""

from datetime import date

from ...models.planning.deadlines import replace_by
from ...models.planning.stops import PlannedStop
from ..forecast.schema import Forecast, Note, trends
from ..site import Site
from .alternatives import alternatives_of
from .facts import AssetFacts
from .job_views import JobViews, date_of, stop_id
from .next_work import next_work
from .schema import AssetPlan, Job, PartPlan, Stop, WindowView

_WINDOWS_SHOWN = 24


def asset_plan(site: Site, forecast: Forecast) -> AssetPlan:
    """The same forecast, records, pins, windows and day give the same plan.

    Its jobs have no `order_by` yet, since assets may share their spares (`orders.py`).
    """
    facts = AssetFacts(site, forecast)
    views, asset = JobViews(facts), facts.asset
    jobs, stops = [], []
    for stop in facts.schedule.stops:
        # An inspection comes first, because it may call a replacement off.
        its_jobs = sorted((views.of(job, stop) for job in stop.jobs), key=lambda job: job.kind)
        jobs += its_jobs
        stops.append(_stop(facts, stop, its_jobs))
    marked = asset.id in site.journal.alarms.out_of_service()
    return AssetPlan(
        asset=asset.id,
        name=asset.name,
        forecast_made=forecast.made,
        out_of_service=marked or asset.config.out_of_service,
        next_inspection=next((job.date for job in jobs if job.kind == "inspection"), None),
        next_replacement=next((job.date for job in jobs if job.kind == "replacement"), None),
        next_work=next_work(jobs),
        trends=trends(forecast),
        parts=[_part(facts, position) for position in facts.parts],
        checkpoints=facts.checkpoints(),
        windows=_windows(facts),
        assumptions=[Note.of(caveat, facts.plant.units) for caveat in facts.settings.assumptions()],
        jobs=jobs,
        stops=stops,
    )


def _stop(facts: AssetFacts, stop: PlannedStop, jobs: list[Job]) -> Stop:
    outages, replacements = facts.planner.outages, [j for j in jobs if j.kind == "replacement"]
    return Stop(
        id=stop_id(facts, stop),
        asset=facts.asset.id,
        date=jobs[0].date,
        ts=jobs[0].ts,
        window=stop.window.name if stop.window and outages.fits(stop) else None,
        jobs=[job.id for job in jobs],
        duration_h=round(outages.duration_h(stop.jobs), 2),
        downtime_saved_h=round(outages.saved_h(stop), 2),
        life_given_up_h=round(outages.given_up_h(stop), 2),
        risk=max(job.risk for job in jobs),
        provisional=bool(replacements) and all(job.provisional for job in replacements),
        alternatives=alternatives_of(facts, stop),
    )


def _part(facts: AssetFacts, position: str) -> PartPlan:
    deadline = facts.schedule.inspect_by.get(position)
    return PartPlan(
        position=position,
        mechanism=facts.mechanism(position),
        inspect_by=date_of(deadline.day) if deadline else None,
        rule=deadline.rule if deadline else None,
        replace_by=date_of(replace_by(facts.parts[position], facts.planner.policy)),
    )


def _windows(facts: AssetFacts) -> list[WindowView]:
    outages = facts.planner.outages
    within = outages.begun_by(facts.today + facts.planner.policy.horizon_days)
    used = (stop.window for stop in facts.schedule.stops if stop.window)
    return [
        WindowView(
            name=window.name,
            date=date.fromordinal(window.start),
            last_date=date.fromordinal(window.last_day),
            length_h=round(window.hours, 2),
        )
        for window in sorted({*outages.windows[: min(within, _WINDOWS_SHOWN)], *used})
    ]
