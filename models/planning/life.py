"""A part's remaining life, as the planner needs it: a chance for a day, and a day for a chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..arrays import Floats

CHANCES = np.arange(1, 100) / 100
_z = NormalDist().inv_cdf


@dataclass(frozen=True, eq=False)
class RemainingLife:
    """`days` from `now` to the limit at each of `CHANCES`: zero if passed, infinite if never."""

    now: float
    days: Floats

    @classmethod
    def first_of(cls, lives: Sequence["RemainingLife"]) -> "RemainingLife":
        """Until the first of independent mechanisms ends the part: F = 1 − ∏(1 − Fᵢ)."""
        ending = [life for life in lives if life.days[0] < math.inf]
        if len(ending) < 2:
            return (ending or lives)[0]
        knots = np.unique(np.concatenate([[0.0], *(life._finite_days for life in ending)]))
        chances = 1 - np.prod([1 - life._chances_within(knots) for life in ending], axis=0)
        return cls(ending[0].now, np.interp(CHANCES, chances, knots, right=math.inf))

    def chance_by(self, day: float) -> float:
        """Of passing the limit before that day begins; for a past day, of having passed it now."""
        return float(self._chances_within(np.array([max(day - self.now, 0.0)]))[0])

    def day_at(self, chance: float) -> float:
        """When the chance of having passed the limit reaches this: `now` if it has already."""
        rank = round(chance * 100, 9) - 1
        low, high = float(self.days[math.floor(rank)]), float(self.days[math.ceil(rank)])
        return math.inf if high == math.inf else self.now + low + (high - low) * (rank % 1)

    def first_day_at(self, chance: float, since: float) -> float:
        """Like `day_at`, but it looks back, as far as `since`, for a chance already reached.

        A forecast does not say when that was, so the percentiles that still lie ahead are
        continued as a lognormal in the time since `since`.
        """
        day, elapsed = self.day_at(chance), self.now - since
        ahead = np.flatnonzero((self.days > 0) & (self.days < math.inf))
        if day > self.now or elapsed <= 0 or len(ahead) < 3:
            return day
        near, far = ahead[0], ahead[len(ahead) // 2]
        ln_near, ln_far = np.log(elapsed + self.days[[near, far]]).tolist()
        sigma = (ln_far - ln_near) / (_z(CHANCES[far]) - _z(CHANCES[near]))
        return min(day, since + math.exp(ln_near + sigma * (_z(chance) - _z(CHANCES[near]))))

    @property
    def _finite_days(self) -> Floats:
        return self.days[self.days < math.inf]

    def _chances_within(self, days: Floats) -> Floats:
        known = np.concatenate([[0.0], self._finite_days])
        return np.interp(days, known, np.arange(len(known)) / 100)
