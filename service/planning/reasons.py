"""Why a job is on its date, in sentences."""

from datetime import date

from ...config.planning import MaintenanceSection
from ...models.dates import written_date
from ...models.history import DAY_S
from ...models.planning.deadlines import InspectionRule, PlannedPart
from ...models.planning.decision import Decision
from ...models.planning.stops import Outages, PlannedJob, PlannedStop
from ..display import shown
from .schema import ConfirmingReading, NextWindow


def percent(risk: float) -> str:
    """A forecast has whole percentiles, so it cannot tell the far tails apart.

    >>> percent(0.004), percent(0.05), percent(0.99)
    ('under 1 %', '5 %', '99 % or more')
    """
    if risk < 0.01:
        return "under 1 %"
    return "99 % or more" if risk >= 0.99 else f"{100 * risk:.0f} %"


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}" + ("" if round(number) == 1 else "s")


def why_inspect(rule: InspectionRule, part: PlannedPart, settings: MaintenanceSection) -> str:
    event = "was fitted" if part.inspected is None else "was last inspected"
    since = f"{part.position} {event} on {written_date(date.fromordinal(part.last_seen))}"
    policy = settings.policy
    if part.undated:
        again = "" if part.inspected is None else " again"
        return (
            f"Measure {part.position}{again}: until then it has no date, and its risk is unknown."
        )
    assumed = f"Measure it: the life of {part.position} is only assumed. " if part.assumed else ""
    reasons = {
        "expected-harm": f"By the due date, the risk that {part.position} is past its limit "
        "is worth a stop just to look.",
        "risk-budget": f"The chance that {part.position} is past its limit reaches "
        f"{settings.inspection_risk_pct:g} % by the due date.",
        "share-of-life": f"Due after {settings.share_of_life_pct:g} % of the life that was left "
        f"when {since}.",
        "longest-interval": f"Due at the longest interval, "
        f"{counted(policy.longest_interval_days, 'day')} after {since}.",
        "shortest-interval": f"The limit may be near: due at the shortest interval, "
        f"{counted(policy.shortest_interval_days, 'day')} after {since}.",
        "first-inspection": f"First inspection: {part.position} has no reading on record. Due "
        f"{counted(settings.first_inspection / DAY_S, 'day')} after monitoring began.",
        "before-replacement": f"Inspect before replacing {part.position}: it may last longer.",
    }
    return assumed + reasons[rule]


def why_replace(
    part: PlannedPart, mechanism: str, spent: bool, settings: MaintenanceSection
) -> str:
    limit = "limit" if mechanism == "bearing" else f"{mechanism} limit"
    chance = f"The chance that {part.position} is past its {limit}"
    budget = f"{settings.replacement_risk_pct:g} %"
    text = f"is already over the {budget} allowed" if spent else f"reaches {budget} by the due date"
    return f"{chance} {text}."


def why_decided(part: PlannedPart, decision: Decision, at_cap: bool) -> str:
    """For a replacement whose day was chosen by expected cost."""
    leader = decision.parts[0]
    if part is not leader:
        return f"Goes with {leader.position}: left in, it would bring the next overhaul forward."
    if decision.inspection is None:
        return "Replacing it then costs less than waiting, or than measuring again."
    needed = f"The chance that it is needed by then is {percent(decision.chance)}."
    return (
        f"{needed} Unless it is measured, the risk cap allows no later stop." if at_cap else needed
    )


def what_confirms(reading: ConfirmingReading, units: str, *, goes_along: bool) -> str:
    size = shown(reading.value_mm, "mm", units)
    otherwise = ", or if the overhaul goes ahead" if goes_along else ""
    day = written_date(reading.date)
    return f"Provisional: replace if {reading.comparison} {size} on {day}{otherwise}."


def why_then(
    job: PlannedJob,
    stop: PlannedStop,
    outages: Outages,
    risk: float,
    later: NextWindow | None,
    held: str = "Pinned",
) -> str:
    """What took the job from its due date to the stop's, if anything did."""
    early = job.due - stop.day
    if job.pinned is not None:
        if early >= 0:
            return f"{held}." if held == "Pinned" else ""
        return f"{held} {counted(-early, 'day')} later than due, at a risk of {percent(risk)}."
    sentences, fits = [], outages.fits(stop)
    aims = [f"use the window “{stop.window.name}”"] if stop.window and fits else []
    if len(stop.jobs) > 1:
        aims.append(f"share a stop with {counted(len(stop.jobs) - 1, 'other job')}")
    if early > 0 and aims:
        sentences.append(f"Brought forward {counted(early, 'day')} to {' and '.join(aims)}.")
    if outages.misses_windows(job, stop):
        alone_h = outages.duration_h([job])
        begun = outages.windows[: outages.begun_by(stop.day)]
        if any(window.holds(alone_h) for window in begun):
            sentences.append("The windows before it are too early, or too short for this stop.")
        elif begun:
            sentences.append(f"No window before it has the {alone_h:g} h that it takes.")
        else:
            sentences.append("No outage window comes in time.")
        if later:
            day = written_date(later.date)
            sentences.append(f"Waiting until {day} means a risk of {percent(later.risk)}.")
    return " ".join(sentences)
