"""What has become of a released job: whether a reading confirms it, or it needs a second look."""

from datetime import date

from ...models.dates import written_date
from ...models.planning.deadlines import last_day_allowed
from ...models.planning.stops import PlannedJob, PlannedStop
from ...store.releases import Release
from .facts import AssetFacts
from .reasons import percent
from .schema import Confirmation

# Smaller changes than these are a forecast's usual restlessness.
RISK_RISE = 0.10
CAPPED_RISK_RISE = 0.02
LATER_DAYS = 90


def confirmation_of(facts: AssetFacts, job: PlannedJob, release: Release) -> Confirmation | None:
    """Only a reading settles a job that was released as provisional; a change of windows cannot."""
    if not release.provisional:
        return None
    position, day = job.positions[0], max(job.pinned or 0, facts.today)
    if facts.parts[position].past_limit:
        return "confirmed"
    decision = facts.unpinned.decisions.get(position)
    deciding = [part.position for part in decision.parts] if decision else [position]
    if not facts.was_read_after(release.last_record, deciding):
        return "awaited"
    # Two rounds cannot come closer than the shortest interval, so up to then it is the same stop.
    same_stop = day + facts.planner.policy.shortest_interval_days
    if decision and decision.inspection is not None:
        return "awaited" if decision.inspection < same_stop else "not-confirmed"
    wanted = _wanted_day(facts, job)
    return "confirmed" if wanted is not None and wanted < same_stop else "not-confirmed"


def review_of(
    facts: AssetFacts, job: PlannedJob, stop: PlannedStop, release: Release, risk: float
) -> str | None:
    """The job keeps its date either way: a crew has been told, so only a planner moves it."""
    day, parts = job.pinned or facts.today, [facts.parts[p] for p in job.positions]
    if job.kind == "replacement" and parts[0].past_limit:
        spent = f"{parts[0].position} was measured past its limit. Bring the job forward."
        return spent if day > facts.today else None
    over_cap = any(last_day_allowed(part, facts.planner.policy) < day for part in parts)
    if risk >= release.risk + (CAPPED_RISK_RISE if over_cap else RISK_RISE):
        return f"Its risk has risen from {percent(release.risk)} to {percent(risk)}."
    released_for = date.fromisoformat(release.date).toordinal()
    if release.window and stop.window is None and day == released_for >= facts.today:
        return f"Its window “{release.window}” was called off or moved."
    if job.kind == "inspection" or release.was_pinned:
        return None
    wanted = _wanted_day(facts, job)
    if wanted is None:
        return "The forecast no longer calls for it."
    could_wait = f"It could wait until {written_date(date.fromordinal(wanted))}."
    if confirmation_of(facts, job, release) == "not-confirmed":
        return f"The reading did not confirm it. {could_wait}"
    return could_wait if wanted > max(day, released_for) + LATER_DAYS else None


def _wanted_day(facts: AssetFacts, job: PlannedJob) -> int | None:
    """The day that the job would have if it were not held."""
    for stop in facts.unpinned.stops:
        if any(other.kind == job.kind and other.positions == job.positions for other in stop.jobs):
            return stop.day
    return None
