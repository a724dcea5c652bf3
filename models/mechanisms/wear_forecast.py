"""One fit of a wearing part's lives, carried on at one duty.

Sizes here rise from new, as the estimator needs; `Erosion.mirrored` turns a thickness over.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..degradation import PartLife, Paths, Prior, estimate
from ..history import DAY_S, DUTY_SPREAD, Duty, History
from ..prognosis import DRAWS, Interval, Outlook
from ..usage import Usage
from .early_rounds import without_only_early_rounds
from .lent_lives import fitted_together, lenders_of, sibling_basis
from .linear_damage import band_days, days_until, normal_draws, past_factors
from .throughput import Meter, Work
from .wear_lives import Erosion, Timeline, WearLife
from .wear_notes import basis_of, reading_caveats, symbols_of, usage_caveats, wear_in_words
from .wear_prior import LEAST_WATCHED_S, MIXER_TIPS

PAST_BAND_POINTS = 8
# Our choice, not from a source. Wear that was watched for less may have seen only a busy or a quiet
# spell.
LEAST_CALENDAR_S = 90 * DAY_S


@lru_cache(maxsize=16)
def _posterior(parts: tuple[PartLife, ...], initial_m: float, prior: Prior) -> list[Paths]:
    """Usage is in assumed lives, so all uninspected machines of one design share their draws."""
    return estimate("wear", parts, initial=initial_m, prior=prior, draws=DRAWS)


def _shows_wear(life: WearLife, wear: Erosion) -> bool:
    """Whether it has any reading but a sound size noted soon after fitting."""
    return any(
        life.part.worn_before
        or i.ts_s - life.start_s >= LEAST_WATCHED_S
        or wear.mirrored(i.worst_m) - wear.initial_m > wear.scatter_m
        or i.reaches(wear.warn_m)
        for i in life.inspections
    )


class _Standing(NamedTuple):
    """Draws of where a part stands and how fast it moves, in assumed lives.

    `last_s` is its latest inspection or else its start, and `recent` the usage since.
    """

    used: Floats
    per_day: Floats
    usage_per_day: Floats
    last_s: float
    recent: Usage
    lift_m: float

    def usage_after(self, days: Floats) -> Floats:
        return self.used[:, None] + np.outer(self.per_day, days)

    def days_left(self, paths: Paths, limit_m: float) -> Floats:
        return days_until(paths.usage_at(limit_m - self.lift_m) - self.used, self.per_day)


class WearForecast:
    """Outlooks from one fit at one duty. `future` is the mechanism that governs from now on.

    `lent` are lives on sibling machines.
    """

    def __init__(
        self,
        wear: Erosion,
        future: Erosion,
        history: History,
        duty: Duty,
        lives: Sequence[WearLife],
        lent: Sequence[PartLife],
        prior: Prior,
    ) -> None:
        parts = fitted_together((life.part for life in lives), lent)
        if wear.habit != MIXER_TIPS:
            parts = without_only_early_rounds(parts)
        fitted = _posterior(parts, wear.initial_m, prior)[: len(lives)]
        self._lent = lent
        self._present = {life.position: (life, p) for life, p in zip(lives, fitted, strict=True)}
        self._wear, self._future, self._history, self._duty = wear, future, history, duty
        self._limit_m = wear.mirrored(future.limit_m)
        self._readings = sum(len(life.inspections) for life in lives)
        self._inspected = {life.position for life in lives if life.inspections}
        self._inspected.update(str(part.position) for part in lent)
        self._inspected_lives = [life for life in lives if life.inspections]
        self._wear_seen = {life.position for life in lives if _shows_wear(life, wear)}
        # Uninspected parts fitted together differ only by chance, so one band serves them all.
        self._alike: dict[Meter, tuple[Outlook, _Standing]] = {}

    def readings(
        self, position: str, times_s: Sequence[float], hindsight: Timeline | None
    ) -> list[Interval]:
        life, paths = self._present[position]
        standing, now_s = self._standing(life, paths), self._history.now_s
        if hindsight is None:
            usages = standing.usage_after((np.array(times_s) - now_s) / DAY_S)
        else:
            followed = [hindsight.draws(now_s, ts_s, paths.duty_exponent_shift) for ts_s in times_s]
            usages = standing.used[:, None] + np.column_stack(followed)
        readings = self._as_measured(paths.reading_at(usages) + standing.lift_m)
        return [Interval.of(column) for column in readings.T]

    def outlook(self, position: str) -> Outlook:
        history, future, (life, paths) = self._history, self._future, self._present[position]
        part = self._wear.part_at(position)
        if position not in self._inspected and life.meter in self._alike:
            first, standing = self._alike[life.meter]
            days = standing.days_left(paths, self._limit_m)
            return replace(first, part=part, position=position, remaining_days=days)

        standing = self._standing(life, paths)
        remaining_days = standing.days_left(paths, self._limit_m)
        if worn_out := bool(life.inspections) and life.inspections[-1].reaches(future.limit_m):
            remaining_days = np.zeros(DRAWS)
        days = band_days(remaining_days)
        past_s = np.linspace(life.start_s, history.now_s, PAST_BAND_POINTS + 1)
        past_s = np.union1d(past_s, [i.ts_s for i in life.inspections])
        past_s = past_s[past_s < history.now_s]
        shift = paths.duty_exponent_shift
        ages = [life.timeline.draws(life.counted_s, ts_s, shift) for ts_s in past_s]
        times = np.append(past_s, history.now_s + days * DAY_S)
        usages = np.column_stack(
            [*(np.minimum(age, standing.used) for age in ages), standing.usage_after(days)]
        )
        sizes = paths.size_at(usages) + standing.lift_m * (times >= standing.last_s)
        if worn_out:
            # A part that is due now must not be shown as within its limit.
            since = times >= standing.last_s
            sizes[:, since] = np.maximum(sizes[:, since], self._limit_m)
        band = tuple(zip(times.tolist(), map(Interval.of, self._as_measured(sizes).T), strict=True))
        now = band[len(past_s)][1]
        outlook = Outlook(
            part=part,
            position=life.position,
            mechanism="wear",
            life_start_s=life.start_s,
            remaining_days=remaining_days,
            usage_per_day=standing.usage_per_day,
            usage_unit=life.meter.unit,
            measure=future.measure,
            condition=now,
            limit=future.limit_m,
            warn=future.warn_m,
            band=band,
            basis=(
                *basis_of(self._wear, life, paths, self._readings, standing.usage_per_day),
                *sibling_basis(self._lent),
            ),
            in_words=(
                *wear_in_words(self._wear, life, paths, self._readings, standing.usage_per_day),
                *sibling_basis(self._lent),
            ),
            symbols=symbols_of(self._wear),
            learned_from=lenders_of(self._lent),
            inferred=self._wear.habit != MIXER_TIPS and position not in self._wear_seen,
            caveats=(
                *usage_caveats(
                    self._wear,
                    life,
                    self._readings,
                    history,
                    self._duty,
                    standing.recent,
                    self._lent,
                ),
                *reading_caveats(future, life, now, lifted=bool(standing.lift_m)),
            ),
        )
        if position not in self._inspected:
            self._alike[life.meter] = outlook, standing
        return outlook

    def _as_measured(self, sizes_m: Floats) -> Floats:
        if self._wear.measure == "gap":
            return sizes_m
        return np.maximum(self._wear.mirrored(sizes_m), 0.0)

    def _standing(self, life: WearLife, paths: Paths) -> _Standing:
        history, shift = self._history, paths.duty_exponent_shift
        day, spread = life.meter.future(self._duty)
        if self._duty.basis == "design" and self._follows_calendar(life.meter):
            spread = min(spread, DUTY_SPREAD["ledger"])
        usage_per_day = self._per_day(day, spread, shift)
        last_s = life.inspections[-1].ts_s if life.inspections else life.counted_s
        inspected = life.timeline.draws(life.counted_s, last_s, shift)
        recent = history.usage(last_s, history.now_s)
        return _Standing(
            used=inspected + self._usage_since(life, last_s, shift),
            per_day=usage_per_day / self._wear.assumed_life(history, life.meter),
            usage_per_day=usage_per_day,
            last_s=last_s,
            recent=recent,
            lift_m=self._unexplained_m(life, paths, inspected),
        )

    def _follows_calendar(self, meter: Meter) -> bool:
        """Whether the rate was fitted to the same assumed duty that is carried on.

        An error in that duty's level then cancels. Only a change of duty is left in doubt.
        """
        history = self._history
        if self._wear.habit == MIXER_TIPS or meter.spans or history.past_duty.basis != "design":
            return False
        return any(
            life.inspections[-1].ts_s < history.past.first_heard_s
            and self._wear.growth(life).watched_s >= LEAST_CALENDAR_S
            for life in self._inspected_lives
        )

    def _usage_since(self, life: WearLife, last_s: float, shift: Floats) -> Floats:
        """Draws of the usage from then until now, in doubt as far as it was filled in."""
        history, timeline = self._history, life.timeline
        if life.meter.unit == "days":
            return timeline.draws(last_s, history.now_s, shift)
        seen_s, most_spread = last_s, math.inf
        if self._wear.habit != MIXER_TIPS:
            if not life.inspections:
                # The rate was fitted to the usage until the other positions' last reading, so any
                # error in that usage is in the rate already.
                own = (i for other, _ in self._present.values() for i in other.inspections)
                seen_s = max([last_s, *(i.ts_s for i in own)])
            if life.meter.counted_duty:
                # Noted totals have shown how steady the duty is.
                most_spread = life.meter.future(history.past_duty)[1]
            elif self._follows_calendar(life.meter):
                most_spread = DUTY_SPREAD["ledger"]
        recent = history.usage(seen_s, history.now_s)
        filled = tuple((min(spread, most_spread), usage) for spread, usage in recent.estimates)
        factors = past_factors(history, replace(recent, estimates=filled))
        until_seen = timeline.draws(last_s, seen_s, shift)
        return until_seen + timeline.draws(seen_s, history.now_s, shift) * factors

    def _per_day(self, day: Work, spread: float, shift: Floats) -> Floats:
        """Effective usage a day, as the present material would feel them."""
        wear, future = self._wear, self._future
        if future.speed_exponent != wear.speed_exponent:
            # What the plant showed about one material's exponent says nothing of another's.
            shift = future.speed_exponent_sd * normal_draws("treatment")
        weights = np.exp(np.outer(future.speed_exponent + shift, future.log_speed(day.speed_rad_s)))
        amount: Floats = weights @ day.amount * np.exp(spread * normal_draws("duty"))
        return amount * wear.resistance / future.resistance

    def _unexplained_m(self, life: WearLife, paths: Paths, inspected: Floats) -> float:
        """How far the latest reading lies above the curve, where the fit took it for a slip.

        It may be a slip, or a chip may have broken off. Until the next reading, it is believed.
        """
        if not life.inspections:
            return 0.0
        latest, usage = life.part.readings[-1], inspected[:, None]
        size = Interval.of(paths.size_at(usage)[:, 0])
        # Where all readings are rough, the fit would take even a large step for scatter.
        most_m = min(
            float(np.quantile(paths.reading_at(usage), 0.99)),
            max(size.p95, size.p50 + 2 * self._wear.scatter_m),
        )
        return latest.size - size.p50 if latest.size - latest.half_range > most_m else 0.0
