"""Wear: `loss = A·U^B` in effective usage `U = ∫ (v/v_ref)^D dW`, where W is the work done.

The loss opens a gap, or thins a wall. Hansen et al. 2019 (SRNL-STI-2019-00142) give the law, with
throughput for W. Coupons give D; only inspections give A and B.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from ..history import Duty, History, Total
from ..prognosis import Interval, Measured, Outlook
from .lives import InspectedLife, inspected_lives
from .throughput import TOTALS_FOLLOWED
from .undated import undated_outlook
from .wear_forecast import WearForecast
from .wear_lives import Erosion, Timeline
from .wear_siblings import lent_wear


@dataclass(frozen=True)
class Wear(Erosion):
    """The mechanism of a part that wears."""

    @property
    def measured(self) -> Measured:
        return Measured(self.name, self.measure, self.positions, self.warn_m, self.limit_m)

    @property
    def totals(self) -> tuple[Total, ...]:
        """The running totals that are worth noting at its inspections, the best first."""
        return TOTALS_FOLLOWED[self.usage]

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        future = successor or self
        if (forecast := self._forecast(future, history, duty)) is None:
            return [future._undated(history, position) for position in self.positions]
        return [forecast.outlook(position) for position in self.positions]

    def expected_readings(
        self,
        history: History,
        times_s: Mapping[str, Sequence[float]],
        hindsight: Mapping[str, Timeline] | None = None,
    ) -> dict[str, list[Interval]]:
        """What an inspector would read at each position at later times, scatter included.

        The usage until then is that of the expected duty, or what `hindsight` says that it was.
        While nothing tells the rate, no position has an answer.
        """
        if (forecast := self._forecast(self, history, history.duty)) is None:
            return {}
        return {
            position: forecast.readings(position, when, hindsight[position] if hindsight else None)
            for position, when in times_s.items()
        }

    def inspected_lives(self, history: History, position: str) -> list[InspectedLife]:
        return inspected_lives(history, position, self.measure, self.initial_m, self.scatter_m)

    def _forecast(self, future: Self, history: History, duty: Duty) -> WearForecast | None:
        lives = list(self.lives(history))
        if self.prior_life_h is None and any(life.meter.guessed_rate for life in lives):
            # The wear for each tonne may be known, but not the tonnes a day.
            return None
        lent = lent_wear(self, history, lives[-1].meter)
        prior = self.prior_for(lives, [life.growth for life in lent])
        parts = [life.part for life in lent]
        return WearForecast(self, future, history, duty, lives, parts, prior) if prior else None

    def _undated(self, history: History, position: str) -> Outlook:
        life = self.inspected_lives(history, position)[-1]
        last = life.inspections[-1] if life.inspections else None
        advice = "measure it again, to see how fast it wears" if last else "measure it"
        return undated_outlook(
            self.part_at(position),
            position,
            self.measure,
            life.start_s,
            last,
            (self.warn_m, self.limit_m),
            f"{advice}, or give its `expected_life` in the plant file",
        )
