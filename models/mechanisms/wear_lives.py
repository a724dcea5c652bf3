"""An asset's history as the wear estimator needs it: lives, and usage in assumed lives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats
from ..degradation import Observation, PartLife, Prior
from ..history import DAY_S, History, Inspection
from .lives import InspectedLife, lives_to_fit
from .throughput import Meter, UsageKind
from .wear_prior import (
    INITIAL_LOG_SD,
    MIXER_TIPS,
    RATE_LOG_SD,
    SCATTER_OF_ALLOWANCE,
    Growth,
    Habit,
    centred_on,
)

# A part that shows this many times the assumed wear, this early in its life, was not new.
EARLY_LIFE = 0.01
WORN_BEFORE_RATIO = 10.0
# Our choice, not from a source. A part that wears this many times as fast between readings as it
# would have had to before the first is younger than the records say.
YOUNGER_RATIO = 3.0
# Our choice, not from a source. A loss of this many deviations of a reading within this share of a
# part's usage, is a jump.
JUMP_DEVIATIONS = 4.0
JUMP_USAGE_SHARE = 0.02

Sizes = TypeVar("Sizes", float, Floats)


class Timeline(NamedTuple):
    """Running totals of usage, in assumed lives, and of its slope on the speed exponent."""

    times_s: Floats
    usage: Floats
    slope: Floats

    def between(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Usage, and d ln(usage) / dD."""
        usage, slope = (
            float(np.diff(np.interp([start_s, end_s], self.times_s, total))[0])
            for total in (self.usage, self.slope)
        )
        return (usage, slope / usage) if usage > 0 else (0.0, 0.0)

    def draws(self, start_s: float, end_s: float, shift: Floats) -> Floats:
        usage, slope = self.between(start_s, end_s)
        return usage * np.exp(slope * shift)


class WearLife(NamedTuple):
    """Usage counts from `counted_s`.

    That is `start_s`, or earlier where a total shows that the part was already in use, or its
    first reading where that `stepped_back` to new.
    """

    position: str
    start_s: float
    counted_s: float
    inspections: list[Inspection]
    part: PartLife
    meter: Meter
    timeline: Timeline
    stepped_back: bool


@dataclass(frozen=True)
class Erosion:
    """How work wears the parts of one kind.

    `prior_life_h` is the assumed median running hours to the limit at the design duty, or hours of
    the calendar where `usage` is days. Without it, only readings give a rate, and usage is counted
    in the meter's unit. `gauge_error_m` is the deviation of one reading.
    """

    name: str
    positions: tuple[str, ...]
    initial_m: float
    warn_m: float
    limit_m: float
    reference_speed_rad_s: float
    speed_exponent: float
    speed_exponent_sd: float
    prior_life_h: float | None
    resistance: float = 1.0
    measure: Literal["gap", "thickness"] = "gap"
    usage: UsageKind = "volume"
    habit: Habit = MIXER_TIPS
    gauge_error_m: float | None = None

    @property
    def allowance_m(self) -> float:
        return abs(self.limit_m - self.initial_m)

    @property
    def scatter_m(self) -> float:
        return self.gauge_error_m or SCATTER_OF_ALLOWANCE * self.allowance_m

    def part_at(self, position: str) -> str:
        return position if position == self.name else f"{self.name}-{position}"

    def mirrored(self, size_m: Sizes) -> Sizes:
        """A thickness as a size that rises from new, or such a size as a thickness again."""
        return size_m if self.measure == "gap" else 2 * self.initial_m - size_m

    @property
    def prior(self) -> Prior:
        """For usage in assumed lives."""
        initial_log_sd = INITIAL_LOG_SD
        if self.habit != MIXER_TIPS and self.initial_m:
            # A plate or a bore is made to size more exactly than it is later measured.
            initial_log_sd = min(initial_log_sd, self.scatter_m / 2 / self.initial_m)
        return Prior(
            rate=self.allowance_m,
            pivot=1.0,
            exponent=self.habit.exponent,
            exponent_sd=self.habit.exponent_sd,
            scatter=self.scatter_m,
            rate_log_sd=RATE_LOG_SD,
            part_log_sd=self.habit.position_log_sd,
            initial_log_sd=initial_log_sd,
            duty_exponent_sd=self.speed_exponent_sd,
        )

    def prior_for(self, lives: Sequence[WearLife], lent: Sequence[Growth] = ()) -> Prior | None:
        """None where neither an assumed life nor these lives, nor those `lent`, tell a rate."""
        if self.prior_life_h is not None:
            return self.prior
        own = [self.growth(life) for life in lives if life.inspections]
        return centred_on(self.prior, [*own, *lent])

    def log_speed(self, speed_rad_s: Floats) -> Floats:
        return np.log(speed_rad_s / self.reference_speed_rad_s)

    def assumed_life(self, history: History, meter: Meter) -> float:
        """In the meter's unit, weighted by speed; 1 where no life is assumed."""
        if self.prior_life_h is None:
            return 1.0
        day = history.design_day
        weights = (day.speed_rad_s / self.reference_speed_rad_s) ** self.speed_exponent
        weight = float(day.seconds @ weights) / day.running_s if day.running_s else 0.0
        return self.prior_life_h * meter.design_per_hour * (weight or 1.0)

    def lives(self, history: History) -> Iterator[WearLife]:
        """Each position's latest inspected earlier lives, then its present one."""
        lives = {
            position: lives_to_fit(history, position, self.measure, self.initial_m, self.scatter_m)
            for position in self.positions
        }
        batches = sorted({life.start_s for own in lives.values() for life in own})
        for positions in self._replaced_together(history):
            meter = Meter(history, positions, self.usage)
            seen = [(position, life) for position in positions for life in lives[position]]
            times = {history.now_s, *(life.start_s for _, life in seen)}
            times.update(i.ts_s for _, life in seen for i in life.inspections)
            timeline = self._timeline(history, meter, times)
            for position, life in seen:
                start_s = life.start_s
                counted_s, from_new = _counted_from(life, meter)
                own = self._without_overtaken(life.inspections, timeline, counted_s)
                readings = self._readings(own, timeline, counted_s)
                if from_new and self._is_younger(readings):
                    counted_s, from_new = own[0].ts_s, False
                    readings = self._readings(own, timeline, counted_s)
                worn = bool(readings) and (
                    not from_new or self._was_worn(readings[0], own[0].ts_s - counted_s)
                )
                part = PartLife(readings, position, batches.index(start_s), worn_before=worn)
                yield WearLife(
                    position, start_s, counted_s, own, part, meter, timeline, life.stepped_back
                )

    def timelines(self, history: History) -> dict[str, Timeline]:
        """Each position's usage over all of its history."""
        timelines = {}
        for positions in self._replaced_together(history):
            times = {*history.life_starts(positions[0]), *(i.ts_s for i in history.inspections)}
            timeline = self._timeline(history, Meter(history, positions, self.usage), times)
            timelines.update(dict.fromkeys(positions, timeline))
        return timelines

    def _replaced_together(self, history: History) -> list[list[str]]:
        together: dict[tuple[float, ...], list[str]] = {}
        for position in self.positions:
            together.setdefault(tuple(history.life_starts(position)), []).append(position)
        return list(together.values())

    def _timeline(self, history: History, meter: Meter, times: set[float]) -> Timeline:
        spans = (span for span in meter.spans if span.end_s >= min(times))
        ordered = sorted(times.union(*((span.start_s, span.end_s) for span in spans)))
        steps = [(0.0, 0.0)]
        for start_s, end_s in pairwise(ordered):
            work = meter.between(start_s, end_s)
            log_speed = self.log_speed(work.speed_rad_s)
            effective = work.amount * np.exp(self.speed_exponent * log_speed)
            steps.append((float(effective.sum()), float(effective @ log_speed)))
        totals = np.cumsum(steps, axis=0) / self.assumed_life(history, meter)
        return Timeline(np.array(ordered), *totals.T)

    def _readings(
        self, inspections: Sequence[Inspection], timeline: Timeline, counted_s: float
    ) -> tuple[Observation, ...]:
        readings = []
        for i in inspections:
            usage, slope = timeline.between(counted_s, i.ts_s)
            size_m, half_range_m = self.mirrored(i.value_m), (i.high_m - i.low_m) / 2
            day = i.ts_s // DAY_S
            readings.append(
                Observation(usage, size_m, half_range_m, inspection=day, usage_slope=slope)
            )
        return tuple(readings)

    def _without_overtaken(
        self, inspections: Sequence[Inspection], timeline: Timeline, counted_s: float
    ) -> list[Inspection]:
        """Leave out a reading that a far worse one followed with almost no running between.

        It was a slip, or a piece has broken off since. No curve passes through both, and a fit to
        both would swing between them on a few minutes of usage. The worse one is believed.
        """
        readings = self._readings(inspections, timeline, counted_s)
        return [
            inspection
            for place, (inspection, reading) in enumerate(zip(inspections, readings, strict=True))
            if not any(
                later.size - reading.size > JUMP_DEVIATIONS * self.scatter_m
                and later.usage - reading.usage <= JUMP_USAGE_SHARE * later.usage
                for later in readings[place + 1 :]
            )
        ]

    def growth(self, life: WearLife) -> Growth:
        first, last = life.part.readings[0], life.part.readings[-1]
        first_s, last_s = life.inspections[0].ts_s, life.inspections[-1].ts_s
        if life.part.worn_before:
            return Growth(last.size - first.size, last.usage - first.usage, last_s - first_s)
        return Growth(last.size - self.initial_m, last.usage, last_s - life.counted_s)

    def _is_younger(self, readings: Sequence[Observation]) -> bool:
        """As on an old machine, whose earlier replacements nobody entered."""
        if self.habit == MIXER_TIPS or len(readings) < 2:
            return False
        first, last = readings[0], readings[-1]
        since, worn_m = last.usage - first.usage, last.size - first.size - self.scatter_m
        before_m = max(first.size - self.initial_m, 0.0) + self.scatter_m
        return 0 < since < first.usage and worn_m / since > YOUNGER_RATIO * before_m / first.usage

    def _was_worn(self, first: Observation, age_s: float) -> bool:
        prior = self.prior
        if self.prior_life_h is None:
            at_fitting = age_s < DAY_S or not first.usage
            return at_fitting and abs(first.size - self.initial_m) > prior.scatter
        most_m = WORN_BEFORE_RATIO * prior.rate * first.usage**prior.exponent + 2 * prior.scatter
        return bool(first.usage < EARLY_LIFE and abs(first.size - self.initial_m) > most_m)


def _counted_from(life: InspectedLife, meter: Meter) -> tuple[float, bool]:
    """When a life's usage is counted from, and whether the part was new then."""
    if life.stepped_back:
        # The youngest that it can be, at which it wears the fastest.
        return life.inspections[0].ts_s, False
    if not life.age_known and meter.spans and meter.spans[0].start_s <= life.start_s:
        return meter.spans[0].start_s, True
    return life.start_s, life.age_known
