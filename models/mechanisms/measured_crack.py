"""A crack whose stress nobody knows: Paris's law gives the shape, and its readings the rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..degradation import PartLife
from ..history import DAY_S, Duty, History
from ..prognosis import Outlook
from ..stress_life import Spectrum
from .crack import Crack
from .crack_lives import inspections_in_words
from .crack_siblings import with_usage_times
from .undated import undated_outlook

# Our choice, not from a source. A crack that has not grown by its sizing error tells of its rate
# only after this long.
LEAST_WATCHED_S = 30 * DAY_S


@dataclass(frozen=True, eq=False)
class MeasuredCrack(Crack):
    """Its `loading` and the law's C are nominal, and are scaled to the growth that was seen."""

    _knows_its_stress = False

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        future = successor or self
        sized = (i for i in history.inspections if i.measure == "crack" and i.has_size)
        lent = self._lent(history) if any(i.position in self.positions for i in sized) else ()
        if (factor := self._seen_over_nominal(history, lent)) is None:
            return [future._undated(history, position) for position in self.positions]
        fitted = replace(self._times_faster(factor), lent=with_usage_times(lent, factor))
        scaled = fitted._outlooks(history, duty, future._times_faster(factor))
        return [replace(outlook, usage_unit="h") for outlook in scaled]

    def _times_faster(self, factor: float) -> Self:
        return replace(self, law=replace(self.law, c=self.law.c * factor))

    def _seen_over_nominal(self, history: History, lent: Sequence[PartLife]) -> float | None:
        seen = nominal = 0.0
        for start, *_, end in (part.readings for part in lent):
            reached = self._usage_to(max(end.size, start.size + self.sizing_error_m))
            seen += reached - self._usage_to(start.size)
            nominal += end.usage
        for position in self.positions:
            for life in self.inspected_lives(history, position):
                if sized := [i for i in life.inspections if i.has_size]:
                    first, last = sized[0], sized[-1]
                    least_m = first.value_m + self.sizing_error_m
                    if last.value_m > least_m or last.ts_s - first.ts_s >= LEAST_WATCHED_S:
                        reached = self._usage_to(max(last.value_m, least_m))
                        seen += reached - self._usage_to(first.value_m)
                        nominal += self.usage_between(history, first.ts_s, last.ts_s)
        return seen / nominal if seen > 0 and nominal > 0 else None

    def _undated(self, history: History, position: str) -> Outlook:
        life = self.inspected_lives(history, position)[-1]
        return undated_outlook(
            f"{position}-crack",
            position,
            "crack",
            life.start_s,
            life.inspections[-1] if life.inspections else None,
            (self.warn_m, self.limit_m),
            "with no `stress_range` given, it takes a crack that has been sized twice",
        )

    def _usage_of_a_design_cycle(self, history: History) -> float:
        """Nobody knows the cycles, so an hour of the design duty stands for one."""
        day = history.design_day
        usage = self._usage(self.loading.spectrum(day, np.array([[1.0, np.nan]])))
        return usage / (day.running_s / 3600) if usage else 1.0

    def _in_words(self, day: Spectrum, inspections: int) -> tuple[str, ...]:
        return (
            "the crack grows at the rate that its readings show, and ever faster: at twice the "
            f"size, {2 ** (self.law.m / 2):.1f} times as fast",
            inspections_in_words(inspections),
        )

    def _symbols(self) -> str:
        return "a is the crack's size, da/dN its growth in one cycle; ∝ means in proportion to."

    def _basis(self, day: Spectrum, inspections: int) -> tuple[str, ...]:
        return (
            f"da/dN ∝ a^{self.law.m / 2:.3g} (Paris), at the rate that the readings show",
            f"{inspections} crack inspections in this life",
        )
