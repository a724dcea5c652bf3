"""Rolling-contact fatigue of a bearing: the share of L10 used, and Weibull scatter about it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Numeric
from ..history import Duty, History
from ..machine import Loads
from ..prognosis import Caveat, Interval, Outlook
from ..rating_life import HEAVIEST_LOAD_RATIO, lives_in_l10, rating_life_revolutions
from ..usage import Usage
from .linear_damage import days_until, duty_factors, linear_band, past_factors, uniform_draws
from .loading import age_caveats, biofilm_shares, from_now_on, revolutions_and_loads, usual_loads

_LIGHTEST_LOAD_N = 1e-3


@dataclass(frozen=True, eq=False)
class Bearing:
    """A failed bearing does not go unnoticed, so a running one is known to have lasted so far."""

    positions: tuple[str, ...]
    load_n: Callable[[Loads], Numeric]
    rating_n: float
    exponent: float
    weibull_shape: float
    caveats: Callable[[Loads], Sequence[Caveat]]
    speed_ratio: float = 1.0
    """Its revolutions for one of the drive's shaft."""

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        return [self._outlook(place, history, duty, successor or self) for place in self.positions]

    def _outlook(self, position: str, history: History, duty: Duty, future: Self) -> Outlook:
        start_s, now_s = history.life_starts(position)[-1], history.now_s
        usage = history.usage(start_s, now_s)
        biofilm = biofilm_shares(history, start_s, now_s)
        l10_used = self._l10_share(usage, biofilm)
        run = self._draws_of_l10_used(history, usage, biofilm)
        luck = uniform_draws("life", f"{position}-bearing")
        lives = lives_if_running = lives_in_l10(luck, self.weibull_shape, run)
        if (known_s := history.last_known_s) < now_s:
            # Silence is no proof that the bearing still runs, so it earns no later date.
            survived = self._draws_of_l10_used(history, history.usage(start_s, known_s), biofilm)
            lives = lives_in_l10(luck, self.weibull_shape, survived)
        l10_a_day = future._l10_share(duty.per_day, from_now_on(history)) * duty_factors(duty)
        used, per_day = run / lives, l10_a_day / lives

        loads = usual_loads(duty.per_day, history)
        load_n = float(future.load_n(loads))
        caveats = (*future.caveats(loads), *age_caveats(history, start_s, usage))
        if load_n > HEAVIEST_LOAD_RATIO * future.rating_n:
            text = (
                "the load is over half the bearing's rating, where its rated life no longer holds"
            )
            caveats += (Caveat("out-of-range", text),)
        # At the design's biofilm, or a what-if on biofilm would move the yardstick with the load.
        design = usual_loads(history.design_day, history)._replace(biofilm_m=np.nan)
        design_load_n = self.load_n(design)
        median_over_l10 = (np.log(0.5) / np.log(0.9)) ** (1 / self.weibull_shape)
        return Outlook(
            part=position,
            position=position,
            mechanism="bearing",
            life_start_s=start_s,
            remaining_days=days_until(1 - used, per_day),
            # In revolutions at the design load, to keep it proportional to damage.
            usage_per_day=l10_a_day * self._l10(design_load_n),
            usage_unit="revolutions",
            measure=None,
            condition=Interval.of(run / lives_if_running),
            limit=1.0,
            band=linear_band(start_s, now_s, used, per_day),
            basis=(
                f"L10 = ({future.rating_n / 1e3:.4g} kN/{load_n / 1e3:.4g} kN)"
                f"^{future.exponent:.3g} = {future._l10(load_n) / 1e6:.3g} million revolutions",
                f"{l10_used:.1%} of L10 used; Weibull scatter of shape {self.weibull_shape:g}",
            ),
            in_words=(
                f"under a load of {load_n / 1e3:,.1f} kN, nine in ten such bearings last "
                f"{future._l10(load_n) / 1e6:,.{0 if future._l10(load_n) >= 1e8 else 1}f} "
                "million revolutions",
                f"this one has done {100 * l10_used:,.0f} % of that; half of them last "
                f"{median_over_l10:.1f} times as long",
            ),
            symbols="L10 is the life that nine bearings in ten reach, from the load rating over "
            "the load. The lower the Weibull shape, the more single bearings differ.",
            caveats=caveats,
        )

    def _draws_of_l10_used(self, history: History, usage: Usage, biofilm: Floats) -> Floats:
        factors = past_factors(history, usage, lambda work: self._l10_share(work, biofilm))
        return self._l10_share(usage, biofilm) * factors

    def _l10(self, load_n: Numeric) -> Numeric:
        load_n = np.maximum(load_n, _LIGHTEST_LOAD_N)
        return rating_life_revolutions(self.rating_n, load_n, self.exponent)

    def _l10_share(self, usage: Usage, biofilm: Floats) -> float:
        revolutions, loads = revolutions_and_loads(usage, biofilm)
        return self.speed_ratio * float(np.sum(revolutions / self._l10(self.load_n(loads))))
