"""The values that the rules on an asset's condition judge: by signal, then by part."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import NamedTuple, get_args

from ...config.plant import Asset
from ...ingest.screening import MOST_AHEAD_MS
from ...models.history import DAY_S, Inspection, Measure, Replacement, towards_limit
from ...models.limit_dates import LimitWords
from ...store.records import StoredRecord
from ..forecast.schema import Component, Due, Forecast
from ..site import Site
from ..times import from_s


class MeasuredSize(NamedTuple):
    """`late_s` is how long after its date it was entered."""

    value_mm: float
    ts: datetime
    late_s: float


class PartValue(NamedTuple):
    """`label` names it in a message; `fitted` is when the part was new.

    A signal's trend has an `action` of its own, and `age_s` since its last reading. A `remark`
    follows the message.
    """

    value: float
    label: str
    measurement: MeasuredSize | None = None
    fitted: datetime | None = None
    component: Component | None = None
    action: str = ""
    age_s: float = 0.0
    remark: str = ""


ByPart = dict[str, PartValue]
# Each measure's signal, and which way it moves as a part wears.
SIZE_SIGNALS = {f"{measure}_mm": towards_limit(measure) for measure in get_args(Measure)}


def counted_records(site: Site, asset_id: str) -> list[StoredRecord]:
    """In time order, as the forecast takes them: one that is queried counts only as bad news."""
    review, counted = site.review(asset_id), []
    for record in site.journal.records.of(asset_id):
        if query := review.queries.get(record.id):
            if query.at_worst and query.at_worst in review.queried:
                counted.append(record._replace(entry=query.at_worst))
        elif record.id in review.counted_s:
            entry = replace(record.entry, ts_s=review.counted_s[record.id])
            counted.append(record._replace(entry=entry))
        elif isinstance(record.entry, Replacement) and not record.void:
            counted.append(record)
    return sorted(counted, key=lambda record: record.entry.ts_s)


def sizes(
    forecast: Forecast | None,
    records: Sequence[StoredRecord],
    now_s: float,
    *,
    failing: bool,
) -> dict[str, ByPart]:
    """What is inspected. While the forecast is `failing`, `forecast` is the last good one."""
    found: dict[str, ByPart] = {signal: {} for signal in SIZE_SIGNALS}
    for component in forecast.components if forecast else ():
        if size := _size(component, records):
            found.setdefault(f"{component.measure}_mm", {})[component.position] = size
    for record in records:
        if isinstance(entry := record.entry, Inspection) and entry.measure == "biofilm":
            found["biofilm_mm"][entry.position] = _as_measured(record, entry)
    # A record dated ahead of the clock puts the forecast's lives in the wrong order.
    if failing or any(_is_ahead(record, now_s) for record in records):
        for (signal, position), size in _worst_on_record(records, now_s).items():
            known = found.setdefault(signal, {}).get(position)
            if known is None or SIZE_SIGNALS[signal] * (size.value - known.value) > 0:
                found[signal][position] = size
    return found


def lives(
    asset: Asset, forecast: Forecast, records: Sequence[StoredRecord], zone: tzinfo
) -> ByPart:
    """The median remaining life, in days."""

    def remark(due: Due | None, assumes: Sequence[str] = ()) -> str:
        """A number of days alone would pass for exact."""
        words = [f"Reaches its limit: {LimitWords.of(due, forecast.made, zone)}"] if due else []
        return "; ".join([*words, *assumes]) + "."

    found = {
        signal.signal: PartValue(
            days,
            f"{signal.label} (trend to its limit)",
            action="Arrange the overhaul, and record it. A signal's date is not in the plan.",
            age_s=(forecast.made - (signal.last_reading or forecast.made)).total_seconds(),
            remark=remark(signal.due),
        )
        for signal in forecast.signals
        if signal.remaining_days and (days := signal.remaining_days.p50) is not None
    }
    # With no age, no record and under a week of telemetry, a date is assumption alone.
    if not (records or asset.config.in_service or forecast.duty.basis != "design"):
        return found
    for component in forecast.components:
        # An assumed life asks for a measurement, which the plan and `inspection-overdue` do.
        if not component.unmeasured and (days := component.remaining_days.p50) is not None:
            found[life_key(component)] = PartValue(
                days,
                f"{component.position} ({component.mechanism})",
                component=component,
                remark=remark(component.due, component.assumes),
            )
    return found


def life_key(component: Component) -> str:
    """By which an alarm on remaining life knows a part. Stored alarms hold it, so it stays."""
    return f"{component.id} ({component.mechanism})"


def late_s(record: StoredRecord) -> float:
    return record.entered_ms / 1000 - record.entry.ts_s


def _size(component: Component, records: Sequence[StoredRecord]) -> PartValue | None:
    """The worse of the last reading and the estimate: a model never talks a measurement down.

    A reading that is a range counts by its worse end, since the part is that worn somewhere.
    """
    last, now = component.last_inspection, component.condition_mm
    if last is None or now is None:
        return None
    delays_s, measured_mm = [], 0.0 if last.below_detection else last.value_mm
    position, last_s = component.position, last.ts.timestamp()
    for record in records:
        entry = record.entry
        if isinstance(entry, Inspection) and entry.position == position:
            apart_s = abs(entry.ts_s - last_s)
            if apart_s < DAY_S:
                delays_s.append(late_s(record))
            if apart_s < 1 and entry.measure == component.measure and entry.has_size:
                measured_mm = round(entry.worst_m * 1000, 6)
    # What only an assumed life has worn since a part was new is no ground for an alarm.
    estimated_mm = measured_mm if now.p50 is None or component.unmeasured else now.p50
    size_mm = (max if towards_limit(component.measure) > 0 else min)(measured_mm, estimated_mm)
    return PartValue(
        size_mm,
        component.position + ("" if size_mm == measured_mm else " (estimated)"),
        MeasuredSize(measured_mm, last.ts, min(delays_s, default=0.0)),
        component.life_start,
    )


def _as_measured(record: StoredRecord, entry: Inspection) -> PartValue:
    size_mm = 0.0 if entry.below_detection else round(entry.worst_m * 1000, 6)
    return PartValue(
        size_mm, entry.position, MeasuredSize(size_mm, from_s(entry.ts_s), late_s(record))
    )


def _is_ahead(record: StoredRecord, now_s: float) -> bool:
    return record.entry.ts_s > now_s + MOST_AHEAD_MS / 1000


def _worst_on_record(
    records: Sequence[StoredRecord], now_s: float
) -> dict[tuple[str, str], PartValue]:
    """By signal and position, the worst reading of the part that is in place, with no model."""
    # A record that is dated ahead did at least come before those entered after it.
    placed, next_s = [], math.inf
    for record in sorted(records, key=lambda record: -record.id):
        if _is_ahead(record, now_s):
            placed.append((next_s, record.id, record))
        else:
            placed.append((record.entry.ts_s, record.id, record))
            next_s = min(next_s, record.entry.ts_s)
    worst: dict[tuple[str, str], PartValue] = {}
    for *_, record in sorted(placed):
        if isinstance(entry := record.entry, Replacement):
            worst = {key: size for key, size in worst.items() if key[1] not in entry.positions}
        elif entry.measure != "biofilm":
            key, size = (f"{entry.measure}_mm", entry.position), _as_measured(record, entry)
            if (
                key not in worst
                or towards_limit(entry.measure) * (size.value - worst[key].value) >= 0
            ):
                worst[key] = size
    return worst
