"""How an asset's declared signals stand: against their baselines, and against their limits."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ...config.declared_signals import SignalSection
from ...config.plant import Asset
from ...config.units import is_temperature
from ...ingest.screening import MOST_AHEAD_MS
from ...models.history import DAY_S, Replacement
from ...models.prognosis import Interval
from ...models.signals.daily_swing import course_beside_swing
from ...models.signals.evidence import LEAST_READINGS
from ...models.signals.levels import Levels, without_standstills
from ...models.signals.rise import Rise, lasting_rise
from ..site import Site
from ..times import from_s
from .schema import Due, Quantiles, SignalOutlook, rounded

# Our choice, not from a source. Learning anew after one tip is changed would learn away a fault
# elsewhere.
OVERHAUL_SHARE = 0.5
# A weekend is part of a trend's pace. A longer standstill counts as this long.
_LONGEST_PAUSE_S = 3 * DAY_S
# Until then a temperature's daily swing, or its warming up, cannot be told from a trend.
_LEAST_TEMPERATURE_S = 2 * DAY_S


def signal_outlooks(site: Site, asset: Asset) -> list[SignalOutlook]:
    """One for each signal with a `baseline` or a `limit`, from the stored history."""
    if not asset.config.watched_signals:
        return []
    site.journal.ledger.settle(asset)
    replacements = site.review(asset.id).replacements
    return [_outlook(site, asset, key, replacements) for key in asset.config.watched_signals]


def last_overhaul_s(
    key: str, own_parts: Collection[str], positions: Collection[str], done: Sequence[Replacement]
) -> float | None:
    """When a replacement last named the signal, one of its own parts, or else most of all parts."""
    ordered = sorted(done, key=lambda replacement: -replacement.ts_s)
    for replacement in ordered:
        if not {key, *own_parts}.isdisjoint(replacement.positions):
            return replacement.ts_s
        # One job may be entered as a record for each part.
        job = (each for each in ordered if 0 <= replacement.ts_s - each.ts_s < DAY_S)
        renewed = {position for each in job for position in each.positions if position in positions}
        is_most = len(renewed) >= OVERHAUL_SHARE * len(positions)
        if is_most and not own_parts and not renewed.isdisjoint(replacement.positions):
            return replacement.ts_s
    return None


def _outlook(
    site: Site, asset: Asset, key: str, replacements: Sequence[Replacement]
) -> SignalOutlook:
    section, signal, now_s = asset.config.signals[key], asset.signals[key], site.clock()
    overhaul_s = last_overhaul_s(key, section.renewed_with, asset.machine.positions, replacements)
    # The level that ends at the overhaul's very step may hold readings from before it.
    start_s = overhaul_s + section.level_step_s if overhaul_s else 0.0
    levels = site.journal.ledger.signal_levels.between(
        asset.id, key, start_s, now_s + MOST_AHEAD_MS / 1000
    )
    fields: dict[str, Any] = {}
    if len(levels.ts_s):
        level = float(np.median(levels.values[-3:]))
        fields = {"level": rounded(level), "last_reading": from_s(levels.ts_s[-1])}
    if section.limit is not None:
        fields |= _against_limit(section, levels, now_s)
    if section.baseline:
        rule = next((rule for rule in asset.rules if rule.rise_of == key), None)
        levels_pct = (rule.warning, rule.critical) if rule else ()
        share = next((pct for pct in levels_pct if pct is not None), math.inf) / 100
        fields |= _against_baseline(
            lasting_rise(levels, section.baseline, share, section.rise_reference)
        )
    return SignalOutlook(
        signal=key,
        label=signal.label,
        unit=signal.unit,
        overhauled=from_s(overhaul_s) if overhaul_s else None,
        **fields,
    )


def _against_baseline(rise: Rise | None) -> dict[str, Any]:
    if rise is None:
        return {"state": "learning"}
    is_rising = rise.since_s is not None
    return {
        "state": "rising" if is_rising else "steady" if rise.learned_s else "learning",
        "level": rounded(rise.level),
        "baseline": rounded(rise.baseline),
        "rise_pct": round(100 * rise.share, 1),
        "rising_since": from_s(rise.since_s) if rise.since_s else None,
    }


def _against_limit(section: SignalSection, levels: Levels, now_s: float) -> dict[str, Any]:
    limit, sign = section.limit_value, 1 if section.direction == "high" else -1
    assert limit is not None
    if sign < 0 < limit and section.rise_reference is None:
        levels = without_standstills(levels, limit)
    if len(levels.ts_s) < LEAST_READINGS:
        return {"limit": limit, "verdict": "too few readings"}
    gaps_s = np.diff(levels.ts_s, prepend=levels.ts_s[0])
    age_s = np.cumsum(np.minimum(gaps_s, max(_LONGEST_PAUSE_S, 3 * float(np.median(gaps_s)))))
    course = course_beside_swing(age_s / DAY_S, sign * levels.values, sign * limit)
    fields: dict[str, Any] = {"limit": limit, "level": rounded(sign * course.level)}
    if course.remaining is None:
        return fields | {"verdict": "no trend"}
    if course.rate and is_temperature(section.unit) and age_s[-1] < _LEAST_TEMPERATURE_S:
        return fields | {"verdict": "too few readings"}
    # A sensor that has fallen silent since does not put the date off.
    last_s, after_last = float(levels.ts_s[-1]), Interval.of(course.remaining)
    days = Interval(*(max(each - max(now_s - last_s, 0) / DAY_S, 0.0) for each in after_last))
    return fields | {
        "verdict": "trend" if course.rate else "at limit",
        "rate_per_day": course.rate and rounded(sign * course.rate, 3),
        "due": Due.of(last_s, after_last),
        "remaining_days": Quantiles.of(days),
    }
