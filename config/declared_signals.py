"""The `signals` of an asset: whatever else its sensors report, each with its unit."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from ..models.errors import InputError
from .alarms import Level
from .section import Section
from .signals import SIGNALS, Signal
from .units import Duration, conversion, is_temperature, parse_level

# It leaves room for "-rising" in the name of a rule.
_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,47}")
# Payloads, files and the history server use these for something else.
_TAKEN: Final = frozenset({
    "ts", "time", "timestamp", "date", "datetime", "timestamp_ms", "ts_ms", "asset", "site",
    "position", "state", "stale", "simulated", "quality", "figures", "signals",
})  # fmt: skip
# Our choice, not from a source. A failed sensor's marker, such as 3.4e38, lies beyond it.
_LARGEST = 1e15
# Each divides an hour, which is what the ledger counts at a time.
_LEVEL_STEPS_S = (600, 300, 60, 10, 2)


class SignalSection(Section):
    """A `limit` or a `range` is a quantity with its unit, or a bare number in `unit`."""

    unit: Annotated[str, Field(min_length=1, max_length=30, pattern=r"^[^\x00-\x1f]+$")]
    name: Annotated[str, Field(max_length=100)] = ""
    baseline: Annotated[Duration, Field(ge=60, le=366 * 86_400)] | None = None
    limit: Level | None = None
    direction: Literal["high", "low"] = "high"
    range: tuple[Level, Level] | None = None
    renewed_with: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _has_levels_in_its_unit(self) -> Self:
        try:
            limit, (low, high) = self.limit_value, self.plausible_range
        except InputError as error:
            raise ValueError(error.reason) from error
        if not low < high:
            raise ValueError("a range goes from the smaller value to the larger")
        if limit is not None and not low <= limit <= high:
            raise ValueError(f"the limit must lie in the range, {low:g} to {high:g} {self.unit}")
        return self

    @property
    def level_step_s(self) -> int:
        """The span that one level stands for. A baseline has a hundred or more, if it can."""
        fits = (step for step in _LEVEL_STEPS_S if 100 * step <= (self.baseline or math.inf))
        return next(fits, _LEVEL_STEPS_S[-1])

    @property
    def rise_reference(self) -> float | None:
        """What a rise is a share of, on a scale whose zero says nothing. Not from a source.

        A warm bearing stands some 50 K above its surroundings, and 8.686 dB is a factor of e.
        """
        if is_temperature(self.unit):
            return 50 * conversion("K", self.unit)[0]
        return 8.686 if self.unit.lower().startswith("db") else None

    @property
    def limit_value(self) -> float | None:
        return None if self.limit is None else parse_level(self.limit, self.unit)

    @property
    def plausible_range(self) -> tuple[float, float]:
        """What the sensor could report at all."""
        if self.range:
            return parse_level(self.range[0], self.unit), parse_level(self.range[1], self.unit)
        return (conversion("K", self.unit)[1] if is_temperature(self.unit) else -_LARGEST), _LARGEST


def check_key(key: str, section: SignalSection) -> None:
    """Raise `ValueError` unless a signal can be declared under this key."""
    if not _KEY.fullmatch(key):
        raise ValueError(
            f"{key[:60]!r}: start a signal's key with a letter, and use up to 48 letters, "
            "digits, _ and -; put other words in `name`"
        )
    if key.lower() in _TAKEN:
        raise ValueError(f"{key} means something else in a reading; choose another key")
    if key in SIGNALS and not _is_same_unit(section.unit, SIGNALS[key].unit):
        raise ValueError(f"{key} is in {SIGNALS[key].unit}; write that unit, or choose another key")


def can_be_key(key: str) -> bool:
    return bool(_KEY.fullmatch(key)) and key.lower() not in _TAKEN


def with_declared(declared: Mapping[str, SignalSection]) -> dict[str, Signal]:
    """The signals of every asset, then these."""
    signals = dict(SIGNALS)
    for key, section in declared.items():
        known = SIGNALS.get(key) or Signal(_label(key, section.unit), section.unit)
        signals[key] = Signal(section.name or known.label, known.unit)
    labels = [signal.label for signal in signals.values()]
    for key, section in declared.items():
        if key not in SIGNALS and not section.name and labels.count(signals[key].label) > 1:
            signals[key] = Signal(key, section.unit)
    return signals


def _label(key: str, unit: str) -> str:
    """The key in words, without the unit at its end.

    >>> _label("vibration_mm_s", "mm/s"), _label("bearing_c", "degC"), _label("bearing_1", "1")
    ('Vibration', 'Bearing temperature', 'Bearing 1')
    """
    words = re.split(r"[_-]+", key)
    written = re.sub(r"[^a-z0-9]", "", unit.lower().replace("%", "pct"))
    endings = {written, written.removeprefix("deg")} if unit != "1" else set()
    for start in range(1, len(words)):
        if "".join(words[start:]).lower() in endings:
            words = words[:start]
            if is_temperature(unit) and "temp" not in key.lower():
                words.append("temperature")
            break
    text = " ".join(words)
    return text[0].upper() + text[1:]


def _is_same_unit(unit: str, other: str) -> bool:
    try:
        gain, offset = conversion(unit, other)
    except InputError:
        return False
    return math.isclose(gain, 1.0) and not offset
