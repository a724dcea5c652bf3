"""Crack growth: Paris's law is the prior of the pooled estimator, and inspections correct it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..degradation import Observation, PartLife, Paths, Prior, estimate
from ..history import DAY_S, Duty, History, Inspection
from ..paris import ParisLaw
from ..prognosis import DRAWS, Caveat, Interval, Measured, Outlook
from ..stress_life import UNCHANGED, LifeRatio, Spectrum
from ..usage import Usage
from .crack_lives import CrackLife, crack_reading, inspections_in_words, life_caveats
from .crack_siblings import lent_growth
from .lent_lives import fitted_together, lenders_of, sibling_basis
from .linear_damage import band_days, days_until, duty_factors, life_ratios, past_factors
from .lives import InspectedLife, inspected_lives, lives_to_fit
from .loading import Loading, age_caveats, from_now_on, usual_loads, written_count
from .unexplained_growth import EXPLAINED, Sized, Unexplained, growth_spans, unexplained_growth

# Our choice, not from a source: doubt about m, and the deviation of ln(initial flaw) between parts.
EXPONENT_SD = 0.3
INITIAL_LOG_SD = 0.3
# A crack found this early in the time that it would take to grow was there when the part was new.
BORN_CRACKED = 0.05
THRESHOLD_STEPS = 40
PAST_BAND_POINTS = 8
ABOVE_TREND = Caveat(
    "out-of-range", "the latest reading lies well above the trend and is believed; measure it again"
)


@dataclass(frozen=True, eq=False)
class Crack:
    """`growth_log_sd` is the doubt about ln(C); `sizing_error_m` one reading's deviation.

    Usage is the growth that the loads would give a crack of `initial_m`, in multiples of that size.
    Only the tensile part of a cycle opens a crack, unless it is `welded` and so held in tension.
    """

    _knows_its_stress: ClassVar[bool] = True

    positions: tuple[str, ...]
    loading: Loading
    law: ParisLaw
    initial_m: float
    warn_m: float
    limit_m: float
    growth_log_sd: float
    sizing_error_m: float
    welded: bool = False
    life_ratio: LifeRatio = UNCHANGED
    caveats: tuple[Caveat, ...] = ()
    unexplained: Unexplained = EXPLAINED
    lent: tuple[PartLife, ...] = ()
    name: str = ""
    alarm_levels_m: tuple[float, float] | None = None

    @property
    def measured(self) -> Measured:
        levels_m = self.alarm_levels_m or (self.warn_m, self.limit_m)
        return Measured(self.name, "crack", self.positions, *levels_m)

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        readings = [
            i for i in history.inspections if i.measure == "crack" and i.position in self.positions
        ]
        future = successor or self
        if any(reading.has_size for reading in readings):
            # The threshold says that a small flaw will not grow. One has.
            grown = self._past_threshold()
            extra = grown._unexplained(history)
            future = replace(future._past_threshold(), unexplained=extra)
            lent = () if any(extra) else self._lent(history)
            return replace(grown, unexplained=extra, lent=lent)._outlooks(history, duty, future)
        return self._outlooks(history, duty, future)

    def inspected_lives(self, history: History, position: str) -> list[InspectedLife]:
        return inspected_lives(history, position, "crack", 0.0, self.sizing_error_m)

    def usage_between(self, history: History, start_s: float, end_s: float) -> float:
        """What the loads between two times did to a crack that is growing."""
        return self._past_threshold()._usage_by(history, start_s, end_s)

    def usage_a_day(self, history: History) -> float:
        """The same for a day of the expected duty."""
        return self._past_threshold()._harm(from_now_on(history), history.duty.per_day)

    def _past_threshold(self) -> Self:
        return replace(self, law=replace(self.law, threshold_pa_sqrt_m=0.0))

    def _lent(self, history: History) -> tuple[PartLife, ...]:
        return lent_growth(self, history, lambda theirs: theirs._kind == self._kind, Crack._grown)

    @property
    def _kind(self) -> object:
        return type(self), self.name, self.positions, self.law.c, self.law.m, self.initial_m

    def _grown(self, history: History) -> list[PartLife]:
        """Its lives for siblings to learn from, unless a load of this machine's own is at work."""
        grown = self._past_threshold()
        if self._knows_its_stress and any(grown._unexplained(history)):
            return []
        return [life.part for place in self.positions for life in grown._lives(place, history)]

    def _unexplained(self, history: History) -> Unexplained:
        def shortfall(start: Sized, end: Sized) -> tuple[float, float]:
            needed = self._usage_to(end.size_m) - self._usage_to(start.size_m)
            return needed, self._usage_by(history, start.ts_s, end.ts_s)

        spans = growth_spans(history, self.positions, self.initial_m, self.sizing_error_m)
        return unexplained_growth(history, spans, shortfall)

    def _outlooks(self, history: History, duty: Duty, future: Self) -> list[Outlook]:
        lives = [life for place in self.positions for life in self._lives(place, history)]
        parts = fitted_together((life.part for life in lives), self.lent)
        fitted = _posterior(parts, self.initial_m, self._prior)[: len(lives)]
        present = {life.position: (life, paths) for life, paths in zip(lives, fitted, strict=True)}
        return [self._outlook(*present[place], history, duty, future) for place in self.positions]

    @property
    def _prior(self) -> Prior:
        return Prior(
            rate=self.initial_m,
            pivot=self.initial_m,
            exponent=self.law.m,
            exponent_sd=EXPONENT_SD,
            scatter=self.sizing_error_m,
            rate_log_sd=max(self.growth_log_sd, self.unexplained.log_sd),
            initial_log_sd=INITIAL_LOG_SD,
        )

    def _lives(self, position: str, history: History) -> Iterator[CrackLife]:
        for life in lives_to_fit(history, position, "crack", 0.0, self.sizing_error_m):
            start_s, own = life.start_s, life.inspections
            seen = [
                crack_reading(i, self._usage_by(history, start_s, i.ts_s), self.sizing_error_m)
                for i in own
            ]
            found = [reading for reading in seen if not reading.below]
            if found and (self.lent or not (life.age_known and self._dates_from_new(found))):
                first = found[0]
                later = seen[seen.index(first) :]
                moved = tuple(replace(r, usage=max(r.usage - first.usage, 0.0)) for r in later)
                part = PartLife(moved, position, worn_before=True)
                yield CrackLife(position, start_s, part, first.usage, life.stepped_back)
            else:
                told = tuple(reading for reading in seen if reading.usage > 0 or not reading.below)
                yield CrackLife(position, start_s, PartLife(told, position), 0.0, life.stepped_back)

    def _dates_from_new(self, found: list[Observation]) -> bool:
        """Whether to fit from the assumed flaw: only until the crack's own growth has been seen."""
        first, last = found[0], found[-1]
        return (
            first.usage
            == last.usage
            > BORN_CRACKED * self._usage_to(max(first.size, 2 * self.initial_m))
        )

    def _usage_to(self, size_m: float) -> float:
        cycles = self.law.cycles(1e6, self.initial_m, max(size_m, self.initial_m))
        return float(cycles * self.law.growth_m(1e6, self.initial_m) / self.initial_m)

    def _usage_by(self, history: History, start_s: float, ts_s: float) -> float:
        spectrum, usage = self.loading.past(history, start_s, ts_s)
        return self._usage(spectrum) + self.unexplained.over(usage, ts_s - start_s)

    def _ranges_pa(self, spectrum: Spectrum) -> Floats:
        amplitude = spectrum.amplitude_pa
        tensile: Floats = amplitude + np.clip(spectrum.mean_pa, -amplitude, amplitude)
        return 2 * amplitude if self.welded else tensile

    def _usage(self, spectrum: Spectrum) -> float:
        law, ranges = self.law, self._ranges_pa(spectrum)
        usage = float(spectrum.counts @ law.growth_m(ranges, self.initial_m)) / self.initial_m
        # The threshold is judged for a large initial flaw, lest it promise too much.
        large_m = self.initial_m * math.exp(2 * INITIAL_LOG_SD)
        if usage and law.threshold_pa_sqrt_m and large_m < self.limit_m:
            sizes = np.geomspace(large_m, self.limit_m, THRESHOLD_STEPS)
            free = replace(law, threshold_pa_sqrt_m=0.0).stepped(spectrum.counts, ranges, sizes)[-1]
            held = law.stepped(spectrum.counts, ranges, sizes)[-1]
            usage *= float(free / held) if held < math.inf else 0.0
        return usage / self.life_ratio.median

    def _outlook(
        self, life: CrackLife, paths: Paths, history: History, duty: Duty, future: Self
    ) -> Outlook:
        now_s, readings = history.now_s, life.part.readings
        usage = history.usage(life.start_s, now_s)
        inspected = readings[-1].usage if readings else 0.0
        last = next(reversed(history.lives(life.position, "crack")[-1][1]), None)
        last_s = last.ts_s if last and readings else life.start_s
        since = max(self._usage_by(history, life.start_s, now_s) - life.zero - inspected, 0.0)
        harm = partial(self._harm, from_now_on(history))
        reached, believed = self._usage_at_reading(paths, inspected, last)
        used = reached + since * past_factors(history, history.usage(last_s, now_s), harm)

        day = future.loading.spectrum(duty.per_day, from_now_on(history))
        # Another law or flaw changes the usage a day by the ratio of the lives.
        expected_per_day = (
            future._usage(day) * self._usage_to(future.limit_m) / future._usage_to(future.limit_m)
        )
        expected_per_day += self.unexplained.over(duty.per_day, DAY_S)
        per_day = expected_per_day * duty_factors(duty) * future._scatter() / self._scatter()
        remaining_days = days_until(paths.usage_at(future.limit_m) - used, per_day)
        if past_limit := last is not None and last.reaches(future.limit_m):
            remaining_days = np.zeros(DRAWS)

        days = band_days(remaining_days)
        usages = used[:, None] + per_day[:, None] * days
        times = now_s + days * DAY_S
        if life.start_s < now_s and not life.part.worn_before:
            shares = np.linspace(0.0, 1.0, PAST_BAND_POINTS, endpoint=False)
            usages = np.hstack([used[:, None] * shares, usages])
            times = np.append(life.start_s + shares * (now_s - life.start_s), times)
        # Past its critical size a crack runs; the band stops a little above that.
        sizes = np.minimum(paths.size_at(usages), 1.2 * future.limit_m)
        if last and past_limit:
            least_m = max(last.value_m, future.limit_m)
            sizes[:, -len(days) :] = np.maximum(sizes[:, -len(days) :], least_m)
        band = tuple(zip(times.tolist(), map(Interval.of, sizes.T), strict=True))
        return Outlook(
            part=f"{life.position}-crack",
            position=life.position,
            mechanism="crack",
            life_start_s=life.start_s,
            remaining_days=remaining_days,
            usage_per_day=per_day / self._usage_of_a_design_cycle(history),
            usage_unit="cycles",
            measure="crack",
            condition=band[-len(days)][1],
            limit=future.limit_m,
            warn=future.warn_m,
            band=band,
            basis=(*future._basis(day, len(readings)), *sibling_basis(self.lent)),
            in_words=(*future._in_words(day, len(readings)), *sibling_basis(self.lent)),
            symbols=future._symbols(),
            learned_from=lenders_of(self.lent),
            caveats=(
                *future.caveats,
                *future.loading.caveats(usual_loads(duty.per_day, history)),
                *life_caveats(life, self.initial_m, self.limit_m),
                *self.unexplained.caveats(),
                *((ABOVE_TREND,) if believed and not past_limit else ()),
                *(() if life.part.worn_before else age_caveats(history, life.start_s, usage)),
            ),
        )

    def _harm(self, biofilm: Floats, work: Usage) -> float:
        return self._usage(self.loading.spectrum(work, biofilm)) + self.unexplained.over(work, 0.0)

    def _usage_at_reading(
        self, paths: Paths, inspected: float, last: Inspection | None
    ) -> tuple[Floats, bool]:
        """Draws of the usage at the last reading, and whether the fit had to be overruled.

        The fit takes a reading far above the curve for a slip. Until the next one, it is believed.
        """
        usage = np.full(DRAWS, inspected)
        if last and last.has_size and last.low_m > Interval.of(paths.size_at(inspected)[:, 0]).p95:
            reached = paths.usage_at(last.value_m)
            return np.where(np.isfinite(reached), np.maximum(reached, usage), usage), True
        return usage, False

    def _scatter(self) -> Floats:
        return self.life_ratio.median / life_ratios(self.life_ratio)

    def _usage_of_a_design_cycle(self, history: History) -> float:
        """Usage is shown in cycles of the design duty, to keep it proportional to growth."""
        design = self.loading.spectrum(history.design_day, np.array([[1.0, np.nan]]))
        usage = self._past_threshold()._usage(design)
        return usage / float(design.counts.sum()) if usage else 1.0

    def _in_words(self, day: Spectrum, inspections: int) -> tuple[str, ...]:
        top_pa = self._ranges_pa(day).max(initial=0.0)
        return (
            "a crack grows a little with each swing of stress, and ever faster: at twice the size, "
            f"{2 ** (self.law.m / 2):.1f} times as fast",
            f"the dates are for {written_count(day.counts.sum())} swings a day, of up to "
            f"{top_pa / 1e6:,.1f} MPa, until it reaches {self.limit_m * 1e3:.3g} mm",
            inspections_in_words(inspections),
        )

    def _symbols(self) -> str:
        return (
            "This is Paris's law: a is the crack's size, da/dN its growth in one cycle, and Δσ the "
            "swing of stress. Under the threshold it does not grow."
        )

    def _basis(self, day: Spectrum, inspections: int) -> tuple[str, ...]:
        law, top_pa = self.law, self._ranges_pa(day).max(initial=0.0)
        threshold = f"{law.threshold_pa_sqrt_m / 1e6:.3g} MPa√m"
        return (
            f"da/dN = {law.c:.3g}·({law.geometry_factor:g}·Δσ·√(π·a))^{law.m:.3g} in mm and MPa, "
            f"threshold {threshold if law.threshold_pa_sqrt_m else 'none'}",
            f"{day.counts.sum():,.0f} cycles a day at ranges up to {top_pa / 1e6:.3g} MPa; "
            f"critical size {self.limit_m * 1e3:.3g} mm",
            f"{inspections} crack inspections in this life",
        )


@lru_cache(maxsize=32)
def _posterior(parts: tuple[PartLife, ...], initial_m: float, prior: Prior) -> list[Paths]:
    """Usage has no stress in it, so all uninspected parts of one steel share one set of draws."""
    return estimate("crack", parts, initial=initial_m, prior=prior, draws=DRAWS)
