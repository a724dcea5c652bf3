"""Readings that the same part's earlier readings make doubtful."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..history import DAY_S, Inspection
from .scale import SLIP_RATIO, Scale
from .terms import Cause, Query, Reading, Setting

_MM_PER_INCH = 25.4
# By what the figure would have to be multiplied, the likeliest first.
_SLIPS: tuple[tuple[float, Cause, str], ...] = (
    (_MM_PER_INCH, "unit", "looks like inches"),
    (1 / _MM_PER_INCH, "unit", "looks like millimetres"),
    (10.0, "decimal-point", "looks like a slipped decimal point"),
    (0.1, "decimal-point", "looks like a slipped decimal point"),
    (100.0, "decimal-point", "looks like a slipped decimal point"),
    (0.01, "decimal-point", "looks like a slipped decimal point"),
)
# Our choice, not from a source. To lose half its allowance within this time, a part must have been
# damaged, not worn.
_SUDDEN_S = 7 * DAY_S
# Our choice, not from a source. Wear slows or keeps its rate, so this many times a straight line's
# is out of the ordinary.
_ABOVE_TREND_RATIO = 1.5
# Our choice, not from a source. Duty varies, so a reading is queried only at this many times the
# straight line's wear.
_FAR_ABOVE_TREND_RATIO = 2.0
# Our choice, not from a source. No rule shows a thinner biofilm, while most that are written in
# inches come under it.
_THINNEST_FILM_M = 0.3e-3


class SizeCheck:
    """Takes the readings of one part in time order. `fitted_s` is None if its age is unknown."""

    def __init__(self, scale: Scale, setting: Setting, fitted_s: float | None) -> None:
        self._scale = scale
        self._setting = setting
        self._fitted_s = fitted_s
        self._believed: list[Inspection] = []
        self._most_worn: list[Inspection] = []

    def take(self, reading: Reading) -> Query | None:
        entry, scale = reading.entry, self._scale
        earlier = self._contradicted(entry)
        query = None if reading.is_confirmed("size") else self._query(entry, earlier)
        if query is None and earlier:
            # A confirmed step back: what came before says nothing of the part that is there now.
            self._believed, self._most_worn, self._fitted_s = [], [], None
        if query is None or (query.at_worst and not scale.beyond_belief(entry)):
            self._believed.append(entry)
            self._most_worn = sorted([*self._most_worn, entry], key=scale.wear_m)[-2:]
        return query

    def _contradicted(self, entry: Inspection) -> Inspection | None:
        """The earlier reading from which this one steps back."""
        if not self._believed:
            return None
        scale, last = self._scale, self._believed[-1]
        is_back = scale.steps_back(last, entry) or scale.leaves_limit(last, entry)
        if is_back and not self._corrects_last(entry):
            return last
        # Small steps must not add up. The most worn reading alone may be the gauge's scatter.
        if not scale.recedes and len(self._most_worn) == 2:
            second = self._most_worn[0]
            return second if scale.steps_back(second, entry) else None
        return None

    def _corrects_last(self, entry: Inspection) -> bool:
        """Whether the last reading stood far above the trend, and this one is back on it."""
        scale = self._scale
        if scale.accelerates or len(self._believed) < 2:
            return False
        before, last = self._believed[-2:]
        expected_m = self._trend_m(self._believed[-3:-1], last.ts_s)
        above_trend = scale.wear_m(last) > _ABOVE_TREND_RATIO * expected_m + scale.scatter_m
        on_it = scale.wear_m(entry) >= scale.wear_m(before) and not scale.looks_new(entry)
        return above_trend and on_it

    def _trend_m(self, readings: Sequence[Inspection], ts_s: float) -> float:
        """Wear at a later time, by the steepest straight line through the last of the readings.

        It is infinite where a line would have to reach over twice as far as it was seen to run.
        """
        *older, (last_s, last_m) = [(r.ts_s, self._scale.wear_m(r)) for r in readings]
        older += [] if self._fitted_s is None else [(self._fitted_s, 0.0)]
        since_s = last_s - (ts_s - last_s) / 2
        rates = [(last_m - wear_m) / (last_s - at_s) for at_s, wear_m in older if at_s < since_s]
        return last_m + max(*rates, 0.0) * (ts_s - last_s) if rates else math.inf

    def _query(self, entry: Inspection, earlier: Inspection | None) -> Query | None:
        scale, setting = self._scale, self._setting
        if earlier and entry.below_detection:
            text = f"follows {setting.cited(earlier)}. Was the same place checked, or the part new?"
            return Query("none-found", text)
        if earlier and scale.recedes:
            text = f"is far below {setting.cited(earlier)}. Was it cleaned, or is the unit wrong?"
            return Query("step-back", text)
        if earlier and scale.looks_new(entry):
            text = f"is as new, after {setting.cited(earlier)}. Was a replacement not recorded?"
            also = f" It also {slip[1]}" if (slip := self._slip(entry)) else ""
            return Query("unrecorded-replacement", text + also)
        if earlier and not scale.steps_back(earlier, entry):
            text = f"is within the limit, which {setting.cited(earlier)} was not. Which is right?"
            return Query("step-back", text)
        if self._is_too_thin_to_measure(entry):
            meant = setting.length(entry.value_m * _MM_PER_INCH)
            return Query("unit", f"is too thin to measure. In inches, that would be {meant}.")
        if earlier or scale.better_than_new(entry):
            text = f"is better than a new part's {setting.length(scale.new_m)}."
            if earlier:
                text = (
                    f"is much nearer to new than {setting.cited(earlier)}. "
                    "Is it the right position, or was a replacement not recorded?"
                )
            return Query(*(self._slip(entry) or ("step-back", text)))
        if jump := self._jump(entry):
            slip = self._slip(entry) if self._believed or scale.beyond_belief(entry) else None
            return Query(*(slip or ("jump", jump)), at_worst=entry)
        return None

    def _is_too_thin_to_measure(self, entry: Inspection) -> bool:
        """Of biofilm, whose first reading has no other to be held against."""
        seen_before = any(0 < other.value_m < _THINNEST_FILM_M for other in self._believed)
        is_thin = entry.has_size and entry.value_m < _THINNEST_FILM_M
        return self._scale.recedes and is_thin and not seen_before

    def _jump(self, entry: Inspection) -> str | None:
        """Why a reading lies too far towards the limit."""
        scale, setting = self._scale, self._setting
        if entry.below_detection:
            return None
        last = self._believed[-1] if self._believed else None
        if scale.beyond_belief(entry) and not (last and scale.beyond_belief(last)):
            return "is far beyond the limit. Check the figure and its unit."
        if last is None:
            just_fitted = self._fitted_s is not None and entry.ts_s - self._fitted_s < _SUDDEN_S
            if just_fitted and not scale.recedes and scale.wear_m(entry) > scale.allowance_m / 2:
                return "is badly worn for a part that was just fitted. Is it the old part's?"
            return None
        step_m = scale.wear_m(entry) - scale.wear_m(last)
        if last.has_size and step_m > scale.tolerance_m:
            by_a_slip = scale.times_on(entry.value_m, last.value_m) >= SLIP_RATIO
            sudden = entry.ts_s - last.ts_s < _SUDDEN_S and step_m > scale.allowance_m / 2
            if sudden or (by_a_slip and not self._could_have_worn(entry, last)):
                return f"is far worse than {setting.cited(last)}. Measure it again."
        if not (scale.recedes or scale.accelerates):
            trend_m = max(self._trend_m(self._believed[-2:], entry.ts_s), scale.scatter_m)
            if scale.wear_m(entry) > _FAR_ABOVE_TREND_RATIO * trend_m + scale.tolerance_m:
                return f"is far above the trend through {setting.cited(last)}. Measure it again."
        return None

    def _could_have_worn(self, entry: Inspection, last: Inspection) -> bool:
        """From a reading early in a part's life, the next may be many times as large."""
        scale = self._scale
        if scale.recedes:
            return scale.wear_m(entry) < scale.allowance_m / 3
        if scale.accelerates or not scale.looks_new(last):
            return False
        since_s = self._believed[0].ts_s if self._fitted_s is None else self._fitted_s
        return last.ts_s - since_s < (entry.ts_s - since_s) / 3

    def _slip(self, entry: Inspection) -> tuple[Cause, str] | None:
        """The slip that would bring the reading nearest to the last, if any brings it near."""
        scale = self._scale
        last_m = scale.wear_m(self._believed[-1]) if self._believed else None
        least_m = (last_m or 0.0) - 2 * scale.scatter_m
        most_m = 1.5 * scale.allowance_m if last_m is None else last_m + scale.allowance_m / 2
        fitting = []
        for factor, cause, looks in _SLIPS:
            meant = replace(entry, low_m=entry.low_m * factor, high_m=entry.high_m * factor)
            wear_m = scale.wear_m(meant)
            if least_m <= wear_m <= most_m and meant.has_size and not scale.better_than_new(meant):
                text = f"{looks}: that would be {self._setting.length(meant.value_m)}"
                fitting.append((0.0 if last_m is None else abs(wear_m - last_m), cause, text))
        if not fitting:
            return None
        _, cause, text = min(fitting, key=lambda fit: fit[0])
        return cause, text + "."


def swaps(
    round_: Sequence[tuple[Reading, Inspection]], queried: Reading, scale: Scale
) -> Reading | None:
    """The reading of the same round that looks swapped with a queried one.

    `round_` pairs each reading, the queried one too, with the one before it at its position.
    """
    own_before = next((before for reading, before in round_ if reading is queried), None)
    if own_before is None:
        return None
    fitting = [
        (scale.wear_m(reading.entry) - scale.wear_m(before), reading)
        for reading, before in round_
        if reading.entry.position != queried.entry.position
        and not scale.steps_back(own_before, reading.entry)
        and not scale.steps_back(before, queried.entry)
        and scale.steps_back(reading.entry, before)
    ]
    return max(fitting, key=lambda fit: fit[0])[1] if fitting else None
