"""S-N fatigue of a part: Miner's sum over its life so far, carried on at the duty."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from ..arrays import Floats
from ..history import Duty, History
from ..prognosis import Caveat, Interval, Outlook
from ..stress_life import UNCHANGED, LifeRatio, SnCurve, Spectrum
from .linear_damage import (
    days_until,
    duty_factors,
    gap_errors,
    life_ratios,
    linear_band,
    normal_draws,
)
from .loading import Loading, age_caveats, biofilm_shares, from_now_on, usual_loads, written_count

# A design curve says nothing about lives this short: the part yields.
LOW_CYCLE_LIFE = 1e4


@dataclass(frozen=True, eq=False)
class Fatigue:
    """`survival` of parts outlast `curve`, and ln(life) has the standard deviation `scatter`.

    `life_ratio` is what a surface treatment or a medium does to life beyond that.
    """

    positions: tuple[str, ...]
    loading: Loading
    curve: SnCurve
    scatter: float
    survival: float
    life_ratio: LifeRatio = UNCHANGED
    caveats: tuple[Caveat, ...] = ()

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        future = successor or self
        day = future.loading.spectrum(duty.per_day, from_now_on(history))
        return [self._outlook(position, history, duty, future, day) for position in self.positions]

    def _outlook(
        self, position: str, history: History, duty: Duty, future: Self, day: Spectrum
    ) -> Outlook:
        start_s = history.life_starts(position)[-1]
        biofilm = biofilm_shares(history, start_s, history.now_s)
        usage = history.usage(start_s, history.now_s)
        past = self.loading.spectrum(usage, biofilm)
        peak = float(self.curve.relative_amplitudes(past).max(initial=0.0))
        used = self._damage(past, position, peak)
        for spread, filled in usage.estimates:
            in_doubt = self._damage(self.loading.spectrum(filled, biofilm), position, peak)
            used = np.maximum(used + in_doubt * gap_errors(spread), 0.0)
        per_day = future._damage(day, position, peak) * duty_factors(duty)
        caveats = (
            *future.caveats,
            *future.loading.caveats(usual_loads(duty.per_day, history)),
            *age_caveats(history, start_s, usage),
        )
        if max(peak, future.curve.relative_amplitudes(day).max(initial=0.0)) > self._low_cycle:
            text = f"some loads would break it in under {LOW_CYCLE_LIFE:,.0f} cycles, "
            text += "where the fatigue curve does not hold"
            caveats += (Caveat("out-of-range", text),)
        return Outlook(
            part=f"{position}-fatigue",
            position=position,
            mechanism="fatigue",
            life_start_s=start_s,
            remaining_days=days_until(1 - used, per_day),
            usage_per_day=per_day / self._damage_of_a_design_cycle(history, position),
            usage_unit="cycles",
            measure=None,
            condition=Interval.of(used),
            limit=1.0,
            band=linear_band(start_s, history.now_s, used, per_day),
            basis=future._basis(past, day),
            in_words=future._in_words(past, day),
            symbols="N is the number of cycles that the part lasts at one amplitude, which is half "
            "the swing of stress. Miner's sum adds 1/N for each cycle, and the life ends at 1.",
            caveats=caveats,
        )

    @property
    def _low_cycle(self) -> float:
        return float((self.curve.cycles / LOW_CYCLE_LIFE) ** (1 / self.curve.slope))

    def _strengths(self, position: str) -> Floats:
        deviates = normal_draws("life", position) + NormalDist().inv_cdf(self.survival)
        return np.exp(deviates * self.scatter / self.curve.slope)

    def _damage(self, spectrum: Spectrum, position: str, peak: float) -> Floats:
        damage = self.curve.damage(spectrum, self._strengths(position), peak)
        return damage / life_ratios(self.life_ratio)

    def _damage_of_a_design_cycle(self, history: History, position: str) -> Floats:
        """Usage is counted in cycles of the design duty, to keep it proportional to damage."""
        design = self.loading.spectrum(history.design_day, np.array([[1.0, np.nan]]))
        severity = self.curve.relative_amplitudes(design) ** self.curve.slope
        mean = float(np.average(severity, weights=design.counts)) if severity.any() else 1.0
        return (
            mean
            / self.curve.cycles
            / self._strengths(position) ** self.curve.slope
            / life_ratios(self.life_ratio)
        )

    def _in_words(self, past: Spectrum, day: Spectrum) -> tuple[str, ...]:
        curve, top_pa = self.curve, day.amplitude_pa.max(initial=0.0)
        small = "do no harm while all stay under that" if curve.endurance_limit else "count too"
        return (
            "each swing of stress uses up a little of its life, and one twice as large uses "
            f"{2**curve.slope:,.0f} times as much",
            f"it is rated for {curve.cycles:,.0f} swings of {curve.strength_pa / 1e6:,.1f} MPa "
            f"each way; smaller ones {small}",
            f"it has had about {written_count(past.counts.sum())} so far; the dates are for "
            f"{written_count(day.counts.sum())} a day, of up to {top_pa / 1e6:,.1f} MPa each way",
        )

    def _basis(self, past: Spectrum, day: Spectrum) -> tuple[str, ...]:
        curve = self.curve
        limit = "an endurance limit there" if curve.endurance_limit else "no endurance limit"
        return (
            f"Miner's sum on N = {curve.cycles:.3g}·({curve.strength_pa / 1e6:.4g} MPa / amplitude)"
            f"^{curve.slope:g}, with {limit}",
            f"{past.counts.sum():,.0f} cycles so far; {day.counts.sum():,.0f} a day from now, at "
            f"amplitudes up to {day.amplitude_pa.max(initial=0.0) / 1e6:.3g} MPa",
        )
