"""A planned job as the API shows it, with its reason."""

import math
from datetime import date

from ...models.dates import written_date
from ...models.limit_dates import WIDEST_TO_THE_DAY, written_limit
from ...models.planning.deadlines import last_day_allowed
from ...models.planning.decision import LIKELY, Decision
from ...models.planning.stops import PlannedJob, PlannedStop
from ..display import shown
from ..forecast.schema import Component
from ..times import from_ms, from_s
from .facts import AssetFacts
from .readings import confirming_reading
from .reasons import counted, what_confirms, why_decided, why_inspect, why_replace, why_then
from .review import confirmation_of, review_of
from .schema import ConfirmingReading, Job, NextWindow, ReleaseView

# A round that these rules date is counted from the calendar, and owes nothing to a forecast.
_CALENDAR_RULES = ("longest-interval", "first-inspection")


def date_of(day: float | None) -> date | None:
    return None if day is None or day == math.inf else date.fromordinal(int(day))


def stop_id(facts: AssetFacts, stop: PlannedStop) -> str:
    return f"{facts.asset.id}.{date.fromordinal(stop.day)}"


class JobViews:
    def __init__(self, facts: AssetFacts) -> None:
        self._facts = facts
        self._schedule = facts.schedule
        self._policy = facts.planner.policy
        self._outages = facts.planner.outages
        self._readings: dict[str, ConfirmingReading | None] = {}

    def of(self, job: PlannedJob, stop: PlannedStop) -> Job:
        facts, inspection = self._facts, job.kind == "inspection"
        part, job_id = facts.parts[job.positions[0]], facts.job_id(job)
        deadline = self._schedule.inspect_by.get(part.position) if inspection else None
        decision, release = self._decision(job), facts.releases.get(job_id)
        waiting = decision if decision and decision.inspection is not None else None
        confirm = self._confirm(part.position, waiting) if waiting else None
        no_window = self._outages.misses_windows(job, stop)
        later = self._next_window(job, stop) if no_window else None
        risk = self._risk(job, stop.day)
        confirmation = confirmation_of(facts, job, release) if release else None
        why = self._why(job, stop, decision)
        if release and not why:
            confirmed = confirmation == "confirmed"
            why = "A reading has confirmed it." if confirmed else f"When released: {release.reason}"
        sentences = [
            why,
            why_then(job, stop, self._outages, risk, later, "Released" if release else "Pinned"),
        ]
        if waiting and confirm:
            along = part is not waiting.parts[0]
            sentences.insert(0, what_confirms(confirm, facts.plant.units, goes_along=along))
        positions = [position for position in facts.parts if position in job.positions]
        what = counted(len(positions), "position") if positions[1:] else part.position
        component = facts.gauge(part.position) if inspection else facts.governing(part.position)
        by_calendar = deadline is not None and deadline.rule in _CALENDAR_RULES
        return Job(
            id=job_id,
            asset=facts.asset.id,
            part=part.position,
            positions=positions,
            kind=job.kind,
            title=f"{'Inspect' if inspection else 'Replace'} {what}",
            date=date.fromordinal(stop.day),
            ts=facts.start_of(stop.day),
            due=date_of(job.due),
            rule=deadline.rule if deadline else None,
            mechanism=component.mechanism,
            reason=" ".join(filter(None, sentences)),
            risk=risk,
            overdue=(self._is_spent(job) and not waiting) or min(job.due, stop.day) < facts.today,
            days_early=int(job.due - stop.day) if job.due < math.inf else 0,
            life_given_up_pct=round(100 * job.given_up(stop.day), 1),
            duration_h=round(job.hours, 2),
            stop=stop_id(facts, stop),
            no_window=no_window,
            next_window=later,
            order_by=None,
            pin=facts.pins.get(job_id),
            provisional=waiting is not None or confirmation in ("awaited", "not-confirmed"),
            chance_needed=round(waiting.chance, 3) if waiting else 1.0,
            confirm=confirm,
            spares_by=date_of(min(waiting.spares_by or stop.day, stop.day)) if waiting else None,
            release=release
            and ReleaseView(
                **release._asdict(), ts=from_ms(release.ts_ms), confirmation=confirmation
            ),
            review=release and review_of(facts, job, stop, release, risk),
            due_text=self._due_text(job, stop, component),
            reaches_limit=None if inspection else component.due,
            assumes=[] if by_calendar else component.assumes,
        )

    def _due_text(self, job: PlannedJob, stop: PlannedStop, component: Component) -> str | None:
        """A replacement's far deadline is a point of its forecast, and no better known."""
        facts = self._facts
        if (due := date_of(job.due)) is None:
            return None
        last_exact_day = max(stop.day, facts.today + WIDEST_TO_THE_DAY.days)
        if job.kind == "inspection" or job.due <= last_exact_day:
            return written_date(due)
        moment = facts.start_of(due.toordinal())
        return written_limit(moment, component.due, from_s(facts.made_s), facts.zone)

    def _decision(self, job: PlannedJob) -> Decision | None:
        """What dated a replacement; for a released one that waits for a reading, what would."""
        position = job.positions[0]
        if job.kind == "inspection":
            return None
        if position in self._facts.pinned.unconfirmed:
            return self._facts.unpinned.decisions[position]
        return self._schedule.decisions.get(position)

    def _is_spent(self, job: PlannedJob) -> bool:
        """Measured past its limit, or already over a cap on risk."""
        part = self._facts.parts[job.positions[0]]
        if job.kind == "inspection" or job.due > self._facts.today:
            return False
        return part.past_limit or last_day_allowed(part, self._policy) <= self._facts.today

    def _why(self, job: PlannedJob, stop: PlannedStop, decision: Decision | None) -> str:
        facts, part = self._facts, self._facts.parts[job.positions[0]]
        if job.kind == "inspection":
            deadline = self._schedule.inspect_by.get(part.position)
            why = why_inspect(deadline.rule, part, facts.settings) if deadline else ""
            if waiting := facts.waiting_for(stop.day):
                return f"Measure before deciding on {waiting.parts[0].position}. {why}".rstrip()
            return why or "The forecast no longer calls for it."
        if part.past_limit:
            gauge, units = facts.gauge(part.position), facts.plant.units
            limit = shown(gauge.limit_mm or 0.0, "mm", units)
            queried = " That reading is queried: confirm or void it." * facts.is_queried(gauge)
            return f"{part.position} was measured past its limit of {limit}.{queried}"
        capped = last_day_allowed(part, self._policy) <= job.due
        if decision and not (capped and decision.inspection is None and self._is_spent(job)):
            return why_decided(part, decision, capped and decision.chance < LIKELY)
        if job.due == math.inf:
            return "The forecast no longer calls for it."
        if not capped and not part.assumed:
            return ""
        mechanism = facts.mechanism(part.position)
        return why_replace(part, mechanism, self._is_spent(job), facts.settings)

    def _confirm(self, position: str, decision: Decision) -> ConfirmingReading | None:
        if decision.confirmation is None:
            return None
        facts, (day, days_left) = self._facts, decision.confirmation
        ahead, read_on = max(day - facts.today, 0), date.fromordinal(day)
        # One figure serves all the parts of one kind, so that a fitter has one to remember.
        own, leader = facts.gauge(position), facts.gauge(decision.parts[0].position)
        alike = (own.measure, own.limit_mm) == (leader.measure, leader.limit_mm)
        # The figure of a part never measured allows for any rate, and is no guide to a known one.
        less_known = own.last_inspection and not leader.last_inspection
        gauge = leader if alike and not less_known else own
        if gauge.id not in self._readings:
            reading = confirming_reading(gauge, facts.made_s, read_on, ahead, days_left)
            self._readings[gauge.id] = reading
        return self._readings[gauge.id]

    def _risk(self, job: PlannedJob, day: int) -> float:
        """For a round, that of the worst position that is not replaced before it."""
        renewed = {
            other.positions[0]
            for stop in self._schedule.stops
            if job.kind == "inspection" and stop.day < day
            for other in stop.jobs
            if other.kind == "replacement"
        }
        parts = (self._facts.parts[p] for p in job.positions if p not in renewed)
        lives = (
            (part.gauge if job.kind == "inspection" else part.assumed and part.hidden) or part.life
            for part in parts
        )
        chances = (life.chance_by(max(day, self._facts.today)) for life in lives)
        return round(max(chances, default=0.0), 3)

    def _next_window(self, job: PlannedJob, stop: PlannedStop) -> NextWindow | None:
        outages = self._outages
        needed_h = outages.duration_h(stop.jobs)
        for window in outages.windows[outages.begun_by(stop.day) :]:
            if window.holds(needed_h):
                risk = self._risk(job, window.start)
                return NextWindow(date=date.fromordinal(window.start), name=window.name, risk=risk)
        return None
