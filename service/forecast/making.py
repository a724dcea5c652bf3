"""One asset's forecast, from its mechanisms and its history."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...config.plant import Asset
from ...models.arrays import Floats
from ...models.band import band_meeting_dates
from ...models.drive import RAD_S_PER_RPM
from ...models.first_due import counted
from ...models.history import Duty, History
from ...models.mechanisms.residuals import fitted_m, odd_reading
from ...models.outlooks import outlooks_of
from ...models.plausibility import cautious_outlooks
from ...models.prognosis import HORIZON_DAYS, Interval, Outlook
from ..display import restated
from ..times import from_s
from .grounds import (
    as_only_inspected,
    assumed_in,
    lost_signals,
    notes_on,
    rests_on,
    standing_since_s,
)
from .schema import (
    PERCENTS,
    BandPoint,
    Component,
    Due,
    First,
    Forecast,
    FutureDuty,
    LastInspection,
    Note,
    OddReading,
    Quantiles,
    rounded,
)


def make_forecast(
    asset: Asset,
    history: History,
    *,
    simulated: bool = False,
    residual: float | None = None,
    units: str = "metric",
) -> Forecast:
    """The same inputs give the same answer. `units` are those of its sentences."""
    duty = history.duty
    outlooks = cautious_outlooks(
        history,
        lambda known: [o for m in asset.machine.mechanisms for o in outlooks_of(m, known, duty)],
    )
    kinds = dict.fromkeys(outlook.mechanism for outlook in outlooks)
    components = [_component(outlook, history, units) for outlook in outlooks]
    if not asset.config.telemetry:
        for component in components:
            component.caveats = list(map(as_only_inspected, component.caveats))
    governing = counted(outlooks)
    left_out = [outlook for outlook in outlooks if outlook not in governing]
    for outlook, component in zip(outlooks, components, strict=True):
        component.assumes = assumed_in(
            component,
            duty_is_assumed=duty.basis == "design" and asset.machine.driven,
            left_out=outlook in left_out,
        )
    spent = _spent(components)
    return Forecast(
        asset=asset.id,
        made=from_s(history.now_s),
        simulated=simulated,
        duty=_future_duty(duty, history, driven=asset.machine.driven),
        first=_first(governing, history.now_s, spent) if outlooks else None,
        left_out_of_first=[outlook.part for outlook in left_out],
        first_of_all=_first(outlooks, history.now_s, spent) if left_out else None,
        first_by_mechanism=[
            _first([o for o in governing if o.mechanism == kind], history.now_s, spent)
            for kind in kinds
        ],
        components=components,
        power_residual_pct=None if residual is None else round(100 * residual, 2),
        assumptions=[Note.of(caveat, units) for caveat in asset.config.assumptions()],
    )


def _within_horizon(remaining_days: Floats) -> Floats:
    return np.where(remaining_days <= HORIZON_DAYS, remaining_days, np.inf)


def _life(remaining_days: Floats, now_s: float) -> dict[str, Any]:
    days = np.sort(_within_horizon(remaining_days))
    percentiles = days[PERCENTS * len(days) // 100].round(3).tolist()
    return {
        "due": Due.of(now_s, Interval.of(days)),
        "remaining_days": Quantiles.of(Interval.of(days)),
        "remaining_days_percentiles": [d if d < math.inf else None for d in percentiles],
    }


def _spent(components: Sequence[Component]) -> set[str]:
    """The parts that are at their limit on the firmest grounds: measured so, or else calculated."""
    spent = [c for c in components if c.remaining_days.p50 == 0 and not c.unmeasured]
    return {c.id for c in spent if not c.assumes} or {c.id for c in spent}


def _first(outlooks: Sequence[Outlook], now_s: float, spent: set[str]) -> First:
    days = np.array([outlook.remaining_days for outlook in outlooks])
    soonest = days.min(axis=0)
    # Where no date lies within reach, a part with no forecast must not pass for a sound one.
    times_first = ((days == soonest) & np.isfinite(days)).sum(axis=1)
    undated = next((outlook for outlook in outlooks if outlook.undated), None)
    # Of several parts at their limit, one that is only assumed so would cast doubt on the date.
    _, likeliest = max(
        zip((days == soonest).sum(axis=1), outlooks, strict=True),
        key=lambda pair: (pair[1].part in spent, pair[0]),
    )
    if undated and not times_first.any():
        likeliest = undated
    return First(
        id=likeliest.part,
        position=likeliest.position,
        mechanism=likeliest.mechanism,
        **_life(soonest, now_s),
    )


def _component(outlook: Outlook, history: History, units: str) -> Component:
    measured = outlook.measure is not None
    scale = 1000.0 if measured else 100.0
    condition = Quantiles.of(outlook.condition, scale)
    band = band_meeting_dates(outlook, history.now_s)
    days = _within_horizon(outlook.remaining_days)
    with np.errstate(invalid="ignore"):
        usage = np.where(np.isinf(days), np.inf, days * outlook.usage_per_day)
    return Component(
        id=outlook.part,
        position=outlook.position,
        mechanism=outlook.mechanism,
        life_start=from_s(outlook.life_start_s),
        remaining_usage=Quantiles.of(Interval.of(usage)),
        usage_unit=outlook.usage_unit,
        measure=outlook.measure,
        condition_mm=condition if measured else None,
        warn_mm=rounded(outlook.warn * scale) if measured and outlook.warn else None,
        limit_mm=rounded(outlook.limit * scale) if measured else None,
        life_used_pct=None if measured else condition,
        last_inspection=_last_inspection(outlook, history),
        odd_reading=_odd_reading(outlook, history),
        band=[_band_point(ts_s, interval, scale) for ts_s, interval in band],
        basis=[restated(line, units) for line in outlook.basis],
        symbols=restated(outlook.symbols, units),
        basis_in_words=[restated(line, units) for line in outlook.in_words],
        caveats=[
            Note.of(caveat, units) for caveat in (*outlook.caveats, *notes_on(outlook, history))
        ],
        rests_on=rests_on(outlook, history),
        learned_from=list(outlook.learned_from),
        needs=list(outlook.needs),
        **_life(outlook.remaining_days, history.now_s),
    )


def _band_point(ts_s: float, interval: Interval, scale: float) -> BandPoint:
    p05, p50, p95 = (rounded(value * scale, 5) for value in interval)
    return BandPoint(ts=from_s(int(ts_s)), p05=p05, p50=p50, p95=p95)


def _last_inspection(outlook: Outlook, history: History) -> LastInspection | None:
    if outlook.measure is None:
        return None
    _, own = history.lives(outlook.position, outlook.measure)[-1]
    if not own:
        return None
    last = own[-1]
    fitted = fitted_m(outlook, last.ts_s)
    ends_mm = round(last.low_m * 1000, 6), round(last.high_m * 1000, 6)
    return LastInspection(
        ts=from_s(last.ts_s),
        value_mm=round((last.high_m if last.below_detection else last.value_m) * 1000, 6),
        range_mm=ends_mm if last.has_size and last.low_m < last.high_m else None,
        below_detection=last.below_detection,
        fitted_mm=rounded(fitted.p50 * 1000) if fitted else None,
    )


def _odd_reading(outlook: Outlook, history: History) -> OddReading | None:
    if outlook.measure is None:
        return None
    _, own = history.lives(outlook.position, outlook.measure)[-1]
    if (odd := odd_reading(outlook, own)) is None:
        return None
    reading, size_m = odd
    return OddReading(
        ts=from_s(reading.ts_s),
        value_mm=round(reading.value_m * 1000, 6),
        fitted_mm=round(size_m * 1000, 4),
    )


def _future_duty(duty: Duty, history: History, *, driven: bool) -> FutureDuty:
    day, since_s = duty.per_day, standing_since_s(history)
    speed_rad_s = float(np.average(day.speed_rad_s, weights=day.seconds)) if day.running_s else None
    return FutureDuty(
        basis=duty.basis,
        hours_per_day=round(day.running_s / 3600, 3),
        speed_rpm=rounded(speed_rad_s / RAD_S_PER_RPM, 4) if speed_rad_s and driven else None,
        throughput_m3_per_day=rounded(day.throughput_m3, 4) or None,
        standing_since=None if since_s is None else from_s(since_s),
        lost_signals=lost_signals(history),
    )
