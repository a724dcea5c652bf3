"""One asset's forecast, records and pins in the planner's terms, and the schedule they give."""

import math
from collections.abc import Collection
from datetime import UTC, date, datetime, time
from functools import cached_property

from ...models.history import DAY_S, Inspection
from ...models.planning.deadlines import PlannedPart
from ...models.planning.decision import Decision
from ...models.planning.life import RemainingLife
from ...models.planning.planner import Pinned, Schedule
from ...models.planning.stops import PlannedJob
from ...models.prognosis import MechanismKind
from ...store.releases import Release
from ..forecast.schema import Component, Forecast, LastInspection
from ..site import Site
from ..times import from_ms, from_s
from .job_ids import JobIds
from .readings import is_past_limit
from .schema import Checkpoint, PinView
from .windows import windows_of


def today_at(site: Site) -> date:
    return datetime.fromtimestamp(site.clock(), site.plant.zone).date()


def overdue_days(site: Site, forecast: Forecast) -> dict[str, float]:
    """By how many days each position's inspection is overdue; zero if it is not."""
    facts = AssetFacts(site, forecast)
    deadlines = facts.schedule.inspect_by.items()
    return {position: float(max(facts.today - due.day, 0)) for position, due in deadlines}


class AssetFacts:
    def __init__(self, site: Site, forecast: Forecast) -> None:
        self.asset = site.asset(forecast.asset)
        self.settings = self.asset.config.maintenance
        self.today = today_at(site).toordinal()
        self._site = site
        self.zone = site.plant.zone
        first_seen_ms = site.journal.database.first_seen_ms(self.asset.id)
        windows = windows_of(site, self.asset, self.today)
        watched_since = self._day_of(from_ms(first_seen_ms))
        self.planner = self.settings.planner(self.today, watched_since, windows)
        self.plant = site.plant.config
        self.cost_per_hour = (
            self.settings.downtime_cost_per_hour or self.plant.maintenance.downtime_cost_per_hour
        )
        self.made_s = forecast.made.timestamp()
        made = forecast.made.astimezone(self.zone)
        self._made = made.toordinal() + (made.hour * 3600 + made.minute * 60 + made.second) / DAY_S
        self._components: dict[str, list[Component]] = {}
        for component in forecast.components:
            self._components.setdefault(component.position, []).append(component)
        # The planner sets it against every part's life, to learn how far they move together.
        first = forecast.first_of_all or forecast.first
        self._first = first.remaining(self._made) if first else None
        self._review = site.review(self.asset.id)
        self._ids = JobIds(site, self.asset.id)
        self.parts = {position: self._part(position) for position in self._components}
        self.pinned = self._pinned()
        self.schedule = self._schedule(self.pinned)

    @cached_property
    def unpinned(self) -> Schedule:
        """What the forecast alone would have, to hold released jobs against."""
        return self._schedule(Pinned(self._pinned_days.get(self._round_id)))

    def waiting_for(self, day: int) -> Decision | None:
        """The first overhaul within the horizon that waits for an inspection on that day."""
        last_day = self.today + self.planner.policy.horizon_days
        waiting = (d for d in self.schedule.decisions.values() if d.inspection == day)
        return min((d for d in waiting if d.day <= last_day), key=lambda d: d.day, default=None)

    def gauge(self, position: str) -> Component:
        """The measurable mechanism that governs."""
        mechanism = self.mechanism(position, measured=True)
        return next(c for c in self._components[position] if c.mechanism == mechanism and c.measure)

    def governing(self, position: str) -> Component:
        mechanism = self.mechanism(position)
        return next(c for c in self._components[position] if c.mechanism == mechanism)

    def is_queried(self, component: Component) -> bool:
        """Whether its last reading is."""
        review, place = self._review, (component.position, component.measure)
        own = (e for e in reversed(review.inspections) if (e.position, e.measure) == place)
        return next(own, None) in review.queried

    def was_read_after(self, record_id: int, positions: Collection[str]) -> bool:
        """Whether any of them has a later reading that is neither void nor queried."""
        later = (record.entry for record in self._ids.records if record.id > record_id)
        return any(isinstance(entry, Inspection) and entry.position in positions for entry in later)

    def start_of(self, day: int) -> datetime:
        return datetime.combine(date.fromordinal(day), time(), self.zone).astimezone(UTC)

    def mechanism(self, position: str, *, measured: bool = False) -> MechanismKind:
        """The one that governs; with `measured`, among those that an inspector can see."""

        def soonest(component: Component) -> list[float]:
            days = component.remaining_days
            return [math.inf if d is None else d for d in (days.p05, days.p50)]

        candidates = [c for c in self._components[position] if c.measure or not measured]
        if not measured:
            candidates = [c for c in candidates if not c.unmeasured] or candidates
        return min(candidates, key=soonest).mechanism

    def job_id(self, job: PlannedJob) -> str:
        return self._round_id if job.kind == "inspection" else self._ids.renewal(job.positions[0])

    @cached_property
    def pins(self) -> dict[str, PinView]:
        return {
            job: PinView(
                date=from_ms(pin.at_ms).date(),
                author=pin.author,
                note=pin.note,
                ts=from_ms(pin.ts_ms),
            )
            for job, pin in self._site.journal.pins.of(self.asset.id).items()
            if pin.at_ms is not None
        }

    @cached_property
    def releases(self) -> dict[str, Release]:
        released = self._site.journal.releases.of(self.asset.id)
        return {r.job: r for r in released if not r.withdrawn and r.job in self.pins}

    @cached_property
    def _pinned_days(self) -> dict[str, int]:
        return {job: pin.date.toordinal() for job, pin in self.pins.items()}

    def _pinned(self) -> Pinned:
        days, ids = self._pinned_days, {p: self._ids.renewal(p) for p in self.parts}
        ids = {position: job for position, job in ids.items() if job in days}
        unconfirmed = [
            position
            for position, job in ids.items()
            if job in self.releases
            and self.releases[job].provisional
            and (decision := self.unpinned.decisions.get(position))
            and decision.inspection is not None
        ]
        return Pinned(days.get(self._round_id), {p: days[i] for p, i in ids.items()}, unconfirmed)

    def _schedule(self, pinned: Pinned) -> Schedule:
        return self.planner.schedule(list(self.parts.values()), pinned, self._first)

    def checkpoints(self) -> list[Checkpoint]:
        points = []
        for measure, positions in self.asset.machine.inspected.items():
            for position in positions:
                gauges = (c for c in self._components.get(position, ()) if c.measure == measure)
                gauge = next(gauges, None)
                points.append(
                    Checkpoint(
                        position=position,
                        measure=measure,
                        last=gauge.last_inspection if gauge else self._last(position, measure),
                        warn_mm=gauge.warn_mm if gauge else None,
                        limit_mm=gauge.limit_mm if gauge else None,
                    )
                )
        return points

    def _last(self, position: str, measure: str) -> LastInspection | None:
        for entry in (record.entry for record in reversed(self._ids.records)):
            if isinstance(entry, Inspection) and (entry.position, entry.measure) == (
                position,
                measure,
            ):
                value_m = entry.high_m if entry.below_detection else entry.value_m
                return LastInspection(
                    ts=from_s(entry.ts_s),
                    value_mm=round(value_m * 1000, 6),
                    below_detection=entry.below_detection,
                )
        return None

    @cached_property
    def _round_id(self) -> str:
        return self._ids.round({position for position, part in self.parts.items() if part.gauge})

    def _part(self, position: str) -> PlannedPart:
        components = self._components[position]
        lives = [(component, component.remaining(self._made)) for component in components]
        gauges = [life for component, life in lives if component.measure]
        hidden = [life for c, life in lives if not c.measure and not c.unmeasured]
        measured = [component for component in components if component.measure]
        seen = [self._last_sure_day(c) for c in components if c.last_inspection]
        renewed = position in self._ids.last_replacement
        return PlannedPart(
            position=position,
            life=RemainingLife.first_of([life for _, life in lives]),
            fitted=self._day_of(components[0].life_start),
            replacement_h=self.settings.replacement_h(position),
            gauge=RemainingLife.first_of(gauges) if gauges else None,
            inspected=max(filter(None, seen), default=None),
            age_known=bool(self.asset.config.in_service) or renewed,
            hidden=RemainingLife.first_of(hidden) if hidden else None,
            breaks=any(component.mechanism != "wear" for component in measured),
            past_limit=any(map(is_past_limit, measured)),
            assumed=all(map(self._is_unseen, measured or components)),
            undated=any(map(_awaits_a_reading, measured)),
            price_h=self._price_h(position),
        )

    def _is_unseen(self, component: Component) -> bool:
        """Whether its date can only ask for a measurement, and never for a replacement."""
        if component.unmeasured or component.rests_on == "too-few-readings":
            return True
        # A mixer's tips are alike, but an own machine's positions may have little in common.
        own_part = self.asset.config.type == "machine" and component.mechanism == "wear"
        return own_part and all(i.position != component.position for i in self._review.inspections)

    def _price_h(self, position: str) -> float:
        if not self.cost_per_hour:
            return 0.0
        spares = (*self.settings.spares, *self.plant.maintenance.spares_for(self.asset.id))
        return sum(s.price * s.quantity for s in spares if s.suits(position)) / self.cost_per_hour

    def _last_sure_day(self, component: Component) -> int | None:
        """When the part was last inspected, not counting readings that are queried."""
        review, place = self._review, (component.position, component.measure)
        for entry in reversed(review.inspections):
            if (entry.position, entry.measure) == place and entry not in review.queried:
                return self._day_of(max(from_s(entry.ts_s), component.life_start))
        return None

    def _day_of(self, moment: datetime) -> int:
        return moment.astimezone(self.zone).toordinal()


def _awaits_a_reading(component: Component) -> bool:
    """A place where no crack was found has no date either, and needs only its regular round."""
    last = component.last_inspection
    return component.rests_on == "too-few-readings" and not (last and last.below_detection)
