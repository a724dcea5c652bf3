"""The rules that every time and value must pass, whether it came by MQTT, HTTP or a file.

Each function raises `InputError` with a reason and no field; the caller knows the place.
"""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Final

from ..config.signals import SIGNALS
from ..models.dates import written_time
from ..models.errors import InputError
from ..models.history import Measure
from .payload import shown

# 2000-01-01 and 1971-01-01. A clock that was never set counts from 1970.
EARLIEST_TELEMETRY_MS: Final = 946_684_800_000
EARLIEST_RECORD_MS: Final = 31_536_000_000
MOST_AHEAD_MS: Final = 300_000
# Our choice, not from a source: far beyond any real finding, so that only a wrong unit or a slipped
# key is refused.
LARGEST_M: Final[dict[Measure, float]] = {
    "gap": 1.0,
    "crack": 5.0,
    "biofilm": 0.1,
    "thickness": 2.0,
}
SPEED_SIGNALS: Final = ("speed_rpm", "frequency_hz")
UNPLACED: Final = "has no time of its own and was retained or queued, so its time is unknown"

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{8}", re.ASCII)
_HALF_HOUR_MS = 1_800_000
_TIME_HINT = "write it like 2026-12-20T08:00:00Z, or as Unix seconds or milliseconds"


def finite_number(value: object, *, text_too: bool = False) -> float:
    """A finite float. With `text_too`, "7.4" counts, because many gateways quote their numbers."""
    if text_too and isinstance(value, str) and len(value) < 80 and _NUMBER.fullmatch(value.strip()):
        value = float(value)
    if value is None:
        raise InputError("has no value")
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise InputError(f"expected a number, got {shown(value)}")
    if not -1e300 < value < 1e300:
        raise InputError("is not a finite number")
    return float(value)


def each_part_is_plausible(signal: str, parts: int, mean: bool) -> bool:
    """Whether a part outside the signal's range is a fault, which the result would hide.

    One of three phases with its transformer reversed leaves a third of the power. One of two
    wattmeters may rightly be negative.
    """
    return signal in SIGNALS if mean else (signal, parts) == ("power_kw", 3)


def check_value(ranges: Mapping[str, tuple[float, float]], signal: str, value: float) -> None:
    """Refuse what this drive could not report; `ranges` is the asset's `plausible_ranges`."""
    low, high = ranges[signal]
    if not low <= value <= high:
        if signal not in SIGNALS:
            raise InputError(
                f"{value:g} is outside the signal's range ({low:g} to {high:g}); "
                "check the unit and the sensor"
            )
        unit = f" {SIGNALS[signal].unit}".removesuffix(" 1")
        backwards = signal in SPEED_SIGNALS and -high <= value < low
        hint = "if it runs backwards, set drive.reversible: true; else " if backwards else ""
        raise InputError(
            f"{value:g}{unit} is outside what this drive could report "
            f"({low:g} to {high:g}{unit}); {hint}check the unit and the sensor"
        )


def check_measurement(measure: Measure, low_m: float, high_m: float) -> None:
    """Refuse a size that no inspector could have found."""
    if low_m > high_m:
        raise InputError("a range goes from the smaller value to the larger")
    if not 0 <= low_m <= high_m <= LARGEST_M[measure]:
        raise InputError(
            f"a {measure} is 0 to {LARGEST_M[measure] * 1e3:g} mm "
            f"({LARGEST_M[measure] / 0.0254:.0f} in); check the unit"
        )


def check_telemetry_time(ts_ms: float, now_ms: int) -> None:
    """Refuse a reading from an unset or a far-ahead clock."""
    if ts_ms < EARLIEST_TELEMETRY_MS:
        raise InputError(f"{_spelled(ts_ms)} is before 2000; the sender's clock is not set")
    _check_not_ahead(ts_ms, now_ms)


def check_record_time(ts_ms: float, now_ms: int) -> None:
    """The same for an inspection or a replacement, which may be decades old."""
    if ts_ms < EARLIEST_RECORD_MS:
        raise InputError(f"{_spelled(ts_ms)} is before 1971; the sender's clock is not set")
    _check_not_ahead(ts_ms, now_ms)


def _check_not_ahead(ts_ms: float, now_ms: int) -> None:
    if not ts_ms <= now_ms + MOST_AHEAD_MS:
        raise InputError(
            f"{_spelled(ts_ms)} is in the future; check the sender's clock and time zone"
        )


def _spelled(ts_ms: float) -> str:
    try:
        return f"{written_time(ts_ms / 1e3, UTC)} UTC"
    except (ValueError, OverflowError, OSError):
        return "the time"


def epoch_ms(count: float) -> int:
    """Unix seconds, milli-, micro- or nanoseconds; from 1973 to 5138 their sizes do not overlap."""
    if not math.isfinite(count):
        raise InputError(f"is not a time; {_TIME_HINT}")
    for per_ms in (1_000_000, 1000):
        if abs(count) >= 1e11 * per_ms:
            return int((count + per_ms // 2) // per_ms)
    return round(count if abs(count) >= 1e11 else count * 1000)


def noon_ms(day: date, zone: tzinfo, now_ms: int) -> int:
    """The time of a record that has only a date: noon, or now if today's noon is still to come."""
    noon = _ms(datetime.combine(day, time(12), zone))
    is_today = day == datetime.fromtimestamp(now_ms / 1e3, zone).date()
    return min(noon, now_ms) if is_today else noon


def day_span_ms(day: date, zone: tzinfo) -> tuple[int, int]:
    """When a day starts at the plant, and when the next does."""
    start, end = (datetime.combine(day + timedelta(days), time(), zone) for days in (0, 1))
    return _ms(start), _ms(end)


def bare_day_ms(sent: object, zone: tzinfo) -> tuple[int, int] | None:
    """The span of a record's day, if its checked time is only a date."""
    moment = _read_time(sent)
    return day_span_ms(moment, zone) if type(moment) is date else None


def telemetry_time_ms(sent: object, zone: tzinfo, now_ms: int, set_back_ms: int = 0) -> int:
    """The checked time of a reading, from ISO text or a Unix count.

    If our clock was set back, it may be the wrong one: a sender that keeps the old time is taken.
    """
    moment = _read_time(sent)
    if isinstance(moment, datetime):
        ts_ms = _live_local_ms(moment, zone, now_ms)
    elif isinstance(moment, date):
        raise InputError(f"{shown(sent)} has no time of day; {_TIME_HINT}")
    else:
        ts_ms = moment
    keeps_old_time = abs(ts_ms - now_ms - set_back_ms) <= MOST_AHEAD_MS
    check_telemetry_time(ts_ms, now_ms + set_back_ms if keeps_old_time else now_ms)
    return ts_ms


def record_time_ms(sent: object, zone: tzinfo, now_ms: int) -> int:
    """The checked time of an inspection or a replacement; a bare date is allowed."""
    moment = _read_time(sent)
    if isinstance(moment, datetime):
        ts_ms = _ms(moment.replace(tzinfo=zone))
    else:
        ts_ms = noon_ms(moment, zone, now_ms) if isinstance(moment, date) else moment
    check_record_time(ts_ms, now_ms)
    return ts_ms


def _read_time(sent: object) -> int | datetime | date:
    """Unix milliseconds where the sender fixed the instant, else a local time or a date."""
    if isinstance(sent, (int, float)) and not isinstance(sent, bool):
        return epoch_ms(sent)
    if isinstance(sent, str) and len(sent) < 80:
        text = sent.strip().upper()
        try:
            if _DATE.fullmatch(text):
                return date.fromisoformat(text)
            if _NUMBER.fullmatch(text):
                return epoch_ms(float(text))
            moment = datetime.fromisoformat(text)
            return _ms(moment) if moment.tzinfo else moment
        except ValueError:
            pass
    raise InputError(f"{shown(sent)} is not a time; {_TIME_HINT}")


def _live_local_ms(moment: datetime, zone: tzinfo, now_ms: int) -> int:
    first, second = (_ms(moment.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    if first == second:
        return first
    # In the hour that a clock change repeats, only the time of arrival tells which one is meant.
    nearest = min(first, second, key=lambda ts_ms: abs(ts_ms - now_ms))
    if abs(nearest - now_ms) < _HALF_HOUR_MS:
        return nearest
    raise InputError(f"{moment.isoformat()} falls in a clock change of {zone}; add the UTC offset")


def _ms(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


class ArrivalClock:
    """Times for values that carry none, so that two of one signal never share a millisecond."""

    def __init__(self) -> None:
        self._given: dict[tuple[str, str], tuple[int, int]] = {}

    def stamp(self, asset: str, signals: Iterable[str], received_ms: int) -> int:
        keys = [(asset, signal) for signal in signals]
        ts_ms = received_ms
        for key in keys:
            last_received_ms, last_ms = self._given.get(key, (0, 0))
            # After our own clock was set back, the times given before say nothing.
            if last_ms >= ts_ms and last_received_ms - received_ms < 1000:
                ts_ms = last_ms + 1
        if ts_ms > received_ms + MOST_AHEAD_MS:
            raise InputError("over 1,000 values a second arrive without a time; send their times")
        for key in keys:
            self._given[key] = (received_ms, ts_ms)
        return ts_ms
