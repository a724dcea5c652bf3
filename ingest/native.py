"""wearwatch's own payloads, by MQTT or HTTP: telemetry, inspections and replacements.

Each reader takes one object or a list. It raises `InputError` for a document that is refused whole;
otherwise it appends the good entries, and a reject that begins with its path for each bad one.
"""

from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo
from operator import attrgetter
from typing import Any

from ..config.plant import Asset
from ..models.errors import InputError
from ..store.entries import Batch, Reading, Record, Reject, Remark
from .limits import MOST_BATCH_LENGTH
from .native_records import Fields, field, inspections_in, remark_in, replacements_in
from .payload import TOO_LONG, excerpt, parse_json, shown
from .screening import (
    EARLIEST_TELEMETRY_MS,
    MOST_AHEAD_MS,
    SPEED_SIGNALS,
    UNPLACED,
    ArrivalClock,
    bare_day_ms,
    check_value,
    finite_number,
    record_time_ms,
    telemetry_time_ms,
)
from .undeclared import undeclared_keys

__all__ = [
    "parse_json",
    "plain_reading",
    "read_inspections",
    "read_replacements",
    "read_telemetry",
]

_parse_iso = datetime.fromisoformat
_new_tuple = tuple.__new__
# Ignored like any unknown key, these would quietly move an old entry to the time of arrival.
_OTHER_TIME_KEYS = ("timestamp", "time", "date", "datetime", "timestamp_ms", "ts_ms")


def plain_reading(asset: Asset, item: Any, received_ms: int) -> Reading | None:
    """The usual reading, timed and faultless, at the least cost. For any other it gives None."""
    ranges = asset.plausible_ranges
    try:
        sent = item["ts"]
        if type(sent) is str:
            moment = _parse_iso(sent)
            if moment.tzinfo is None:
                return None
            ts_ms = round(moment.timestamp() * 1000)
        else:
            ts_ms = round(sent if sent > 1e11 else sent * 1000.0)
        values = {}
        for key, value in item.items():
            if key in ranges:
                low, high = ranges[key]
                if not low <= value <= high or value is True or value is False:
                    return None
                values[key] = value + 0.0
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    if values and EARLIEST_TELEMETRY_MS <= ts_ms <= received_ms + MOST_AHEAD_MS:
        return _new_tuple(Reading, (asset.id, ts_ms, values))
    return None


def read_telemetry(
    asset: Asset,
    document: object,
    received_ms: int,
    batch: Batch,
    source: str,
    zone: tzinfo,
    *,
    replayed: bool = False,
    clock: ArrivalClock | None = None,
) -> None:
    """A bad value spoils only itself; a bad time spoils its reading."""
    clock = clock or ArrivalClock()
    first, refused = len(batch.readings), len(batch.refused)
    for index, item in enumerate(_items(document)):
        if reading := plain_reading(asset, item, received_ms):
            batch.readings.append(reading)
            if len(item) > len(reading.values) + 1:
                batch.more_keys.setdefault(asset.id, {}).update(item)
            continue
        if has_undeclared := isinstance(item, dict) and undeclared_keys(asset, item):
            batch.more_keys.setdefault(asset.id, {}).update(item)
        errors: list[InputError] = []
        before = len(batch.readings)
        try:
            sent = _sent_time(item, replayed, may_be_old=item is not document)
            with field("ts"):
                ts_ms = None
                if sent is not None:
                    ts_ms = telemetry_time_ms(sent, zone, received_ms, batch.set_back_ms)
                if values := _values(asset, item, errors):
                    ts_ms = ts_ms or clock.stamp(asset.id, values, received_ms)
                    batch.readings.append(Reading(asset.id, ts_ms, values))
        except InputError as error:
            errors.append(error)
        for each in errors:
            batch.rejects.append(_reject(each, document, index, source, asset))
            if has_undeclared and item.keys().isdisjoint(asset.signals):
                batch.told_once.add(batch.rejects[-1])
            if each.field in SPEED_SIGNALS and not replayed:
                batch.refused.append((before, asset.id, str(each.field)))
    # Rules judge only a reading newer than the last, and many loggers list the newest first.
    # A refusal holds its place among the readings, so with one they stay as they came.
    if len(batch.readings) > first + 1 and len(batch.refused) == refused:
        batch.readings[first:] = sorted(batch.readings[first:], key=attrgetter("ts_ms"))


def _values(asset: Asset, item: Fields, errors: list[InputError]) -> dict[str, float]:
    # A null is how senders say "not measured"; it is worth a reject only if nothing else came.
    sent = [key for key in item if key in asset.signals]
    if not sent:
        raise InputError(f"no known signal; send any of {', '.join(asset.signals)}", "power_kw")
    values = {}
    for key in [key for key in sent if item[key] is not None] or sent:
        try:
            value = finite_number(item[key])
            check_value(asset.plausible_ranges, key, value)
            values[key] = value
        except InputError as error:
            errors.append(InputError(error.reason, key))
    return values


def read_inspections(
    asset: Asset,
    document: object,
    received_ms: int,
    batch: Batch,
    source: str,
    zone: tzinfo,
    author: str,
    *,
    replayed: bool = False,
) -> None:
    """`author` stands for entries that name none."""
    _read(inspections_in, asset, document, received_ms, batch, source, zone, author, replayed)


def read_round(
    asset: Asset, document: object, received_ms: int, batch: Batch, zone: tzinfo, author: str
) -> None:
    """Inspections by HTTP, among which may be remarks on positions that were not measured."""
    _read(_round_entries_in, asset, document, received_ms, batch, "http", zone, author, False)


def _round_entries_in(
    asset: Asset, item: Fields, ts_s: float, author: str
) -> Sequence[Record | Remark]:
    if item.get("measured") is False:
        return [remark_in(asset, item, ts_s, author)]
    return inspections_in(asset, item, ts_s, author)


def read_replacements(
    asset: Asset,
    document: object,
    received_ms: int,
    batch: Batch,
    source: str,
    zone: tzinfo,
    author: str,
    *,
    replayed: bool = False,
) -> None:
    """`author` stands for entries that name none."""
    _read(replacements_in, asset, document, received_ms, batch, source, zone, author, replayed)


def _read(
    entries_in: Callable[[Asset, Fields, float, str], Sequence[Record | Remark]],
    asset: Asset,
    document: object,
    received_ms: int,
    batch: Batch,
    source: str,
    zone: tzinfo,
    author: str,
    replayed: bool,
) -> None:
    for index, item in enumerate(_items(document)):
        try:
            sent = _sent_time(item, replayed, may_be_old=True)
            with field("ts"):
                ts_ms = received_ms if sent is None else record_time_ms(sent, zone, received_ms)
            day_ms = None if sent is None else bare_day_ms(sent, zone)
            for entry in entries_in(asset, item, ts_ms / 1e3, author):
                if isinstance(entry, Remark):
                    batch.remarks.append(entry._replace(day_ms=day_ms))
                else:
                    batch.records.append(entry._replace(day_ms=day_ms))
        except InputError as error:
            batch.rejects.append(_reject(error, document, index, source, asset))


def _items(document: object) -> list[Any]:
    if isinstance(document, dict):
        return [document]
    if not isinstance(document, list) or not document:
        raise InputError(f"expected a JSON object or a list of them, got {shown(document)}")
    if len(document) > MOST_BATCH_LENGTH:
        raise InputError(TOO_LONG)
    return document


def _sent_time(item: object, replayed: bool, *, may_be_old: bool) -> object:
    if not isinstance(item, dict):
        raise InputError(f"expected a JSON object, got {shown(item)}")
    if (sent := item.get("ts")) is None:
        other = next((key for key in item if key.lower() in _OTHER_TIME_KEYS), None)
        if other and may_be_old:
            raise InputError(f"the time goes in ts, not in {other}", "ts")
        if replayed:
            raise InputError(UNPLACED, "ts")
    return sent


def _reject(error: InputError, document: object, index: int, source: str, asset: Asset) -> Reject:
    item, path = (document[index], f"[{index}]") if isinstance(document, list) else (document, "")
    place = ".".join(part for part in (path, error.field) if part)
    return Reject(source, f"{place}: {error.reason}", excerpt(item), asset.id)
