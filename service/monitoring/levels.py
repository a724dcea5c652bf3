"""The level at which a value is shown: one rule, so that it has one colour on every page.

A value in alarm has its alarm's severity, whoever has acknowledged or shelved that. A value that
is in no alarm is still marked when it is past its own limit.
"""

from collections.abc import Iterable, Sequence

from ...config.alarms import Severity
from ...config.plant import Asset
from ...models.history import Inspection, towards_limit
from ...models.prognosis import UNMEASURED
from ..alarms.alarm import CLEAR, CRITICAL, WARNING, Alarm, level_of, severity_of
from ..alarms.part_values import life_key
from ..alarms.trigger import limits_of
from ..design_check import CheckedFigure
from ..forecast.schema import Component, Headline
from .live import LiveAsset

_STRESS_SIGNAL = "stress_pct"
_LIFE_SIGNAL = "life_days"
_ALL_USED_PCT = 100.0
# A reading in inches that is just at a level may miss it by this much in mm.
_ROUNDING_MM = 1e-9


def live_levels(live: LiveAsset, alarms: Iterable[Alarm]) -> dict[str, Severity]:
    """By the key of each signal and figure that is not calm. `alarms` are the asset's open ones."""
    # A rule that holds counts even if it raises nothing, as high stress does behind high power.
    held = [(trigger.rule.signal, trigger.level) for trigger in live.triggers]
    levels: dict[str, int] = {}
    for signal, level in (*held, *((alarm.signal, alarm.level) for alarm in alarms)):
        levels[signal] = max(level, levels.get(signal, CLEAR))
    if _STRESS_SIGNAL in live.signals:
        levels |= _figure_levels(live, levels)
    return {key: severity_of(level) for key, level in levels.items() if level}


def _figure_levels(live: LiveAsset, by_rules: dict[str, int]) -> dict[str, int]:
    """The highest figure that the stress alarm watches is `stress_pct`, and shares its level."""
    machine, highest = live.asset.machine, live.worst_figure()
    stress_level = by_rules.get(_STRESS_SIGNAL, CLEAR)
    levels = {}
    for figure, value in zip(machine.figures, machine.evaluate(live.loads), strict=True):
        if figure.allowable:
            level = _share_level(live.asset, 100 * float(value) / figure.allowable, stress_level)
            levels[figure.key] = level = max(level, by_rules.get(figure.key, CLEAR))
            if figure is highest:
                levels[figure.key] = levels[_STRESS_SIGNAL] = max(level, stress_level)
    return levels


def steady_levels(asset: Asset, figures: Sequence[CheckedFigure]) -> dict[str, Severity]:
    """By key, the levels that a what-if's figures would have if they were live, and lasted."""
    used_pct = {f.key: 100 * f.value / f.allowable for f in figures if f.value and f.allowable}
    watched_pct = [used_pct.get(f.key, 0.0) for f in asset.machine.figures if f.alarm]
    stress_level = _level_at(asset, _STRESS_SIGNAL, max(watched_pct, default=0.0))
    levels = {
        figure.key: max(
            _share_level(asset, used_pct.get(figure.key, 0.0), stress_level),
            _level_at(asset, figure.key, figure.value or 0.0),
        )
        for figure in figures
    }
    return {key: severity_of(level) for key, level in levels.items() if level}


def _share_level(asset: Asset, used_pct: float, stress_level: int) -> int:
    """Of a figure by its share of the allowable, while the stress alarm is at `stress_level`.

    So a worst case that no alarm watches is never critical alone, nor paler than a lower figure.
    """
    in_alarm = stress_level and min(stress_level, _level_at(asset, _STRESS_SIGNAL, used_pct))
    return max(in_alarm, WARNING if used_pct > _ALL_USED_PCT else CLEAR)


def _level_at(asset: Asset, signal: str, value: float) -> int:
    """By the high limits of the asset's rules, without their delays."""
    rules = [rule for rule in asset.rules if rule.signal == signal and rule.high]
    passed = [level for rule in rules for level, at in limits_of(rule).items() if value > at]
    return max(passed, default=CLEAR)


def reading_level(asset: Asset, reading: Inspection) -> Severity | None:
    """Of a past reading, by today's alarm levels. A range is judged by its worse end."""
    # Each is the warning level, the critical one, and whether the larger size is the worse.
    levels_mm = [
        (rule.warning, rule.critical, rule.high)
        for rule in asset.rules
        if rule.signal == f"{reading.measure}_mm"
        and (not rule.positions or reading.position in rule.positions)
    ]
    # A part whose alarm is switched off still has its limit.
    levels_mm = levels_mm or [
        (part.warn_m * 1000, part.alarm_m * 1000, towards_limit(part.measure) > 0)
        for part in asset.machine.measured
        if part.measure == reading.measure and reading.position in part.positions
    ]

    def reaches(level_mm: float | None, high: bool) -> bool:
        if level_mm is None or not reading.has_size:
            return False
        past_mm = reading.high_m * 1000 - level_mm if high else level_mm - reading.low_m * 1000
        return past_mm > -_ROUNDING_MM

    if any(reaches(critical, high) for _, critical, high in levels_mm):
        return "critical"
    return "warning" if any(reaches(warning, high) for warning, _, high in levels_mm) else None


def mark_parts(parts: Iterable[Component], alarms: Sequence[Alarm]) -> None:
    """Fill in each part's `level` and `life_level`. `alarms` are the asset's open ones."""
    for part in parts:
        life_level = _alarm_level(alarms, _LIFE_SIGNAL, life_key(part))
        # The alarm on its size hides that on its life, and must not leave "now" without a colour.
        if part.remaining_days.p50 == 0 and not part.unmeasured:
            life_level = CRITICAL
        if part.measure:
            level = _alarm_level(alarms, f"{part.measure}_mm", part.position) or _own_level(part)
        else:
            # The share of its life that is used and the life that remains are one fact.
            level = max(life_level, _own_level(part))
        part.level = severity_of(level) if level else None
        part.life_level = severity_of(life_level) if life_level else None


def first_life_level(
    asset: Asset, alarms: Iterable[Alarm], first: Headline | None
) -> Severity | None:
    """Of the date on which the first part reaches its limit: the worst `life_level` of all."""
    if first and first.due.p50 and first.due.p50 <= first.made and first.rests_on not in UNMEASURED:
        return "critical"
    levels = [
        level_of(told.severity)
        for alarm in alarms
        if alarm.active and alarm.signal == _LIFE_SIGNAL
        for name, told in (alarm.parts or {}).items()
        # A signal's trend shares the alarm, but has a date of its own.
        if name not in asset.signals
    ]
    return severity_of(max(levels)) if levels else None


def _alarm_level(alarms: Sequence[Alarm], signal: str, name: str) -> int:
    levels = [
        level_of(alarm.parts[name].severity)
        for alarm in alarms
        if alarm.active and alarm.signal == signal and alarm.parts and name in alarm.parts
    ]
    return max(levels, default=CLEAR)


def _own_level(part: Component) -> int:
    """By its median size or life used. What is only assumed is never critical."""
    now = part.condition_mm if part.measure else part.life_used_pct
    limit = part.limit_mm if part.measure else _ALL_USED_PCT
    if now is None or limit is None or part.needs:
        return CLEAR
    if now.p50 is None and part.rests_on == "too-few-readings":
        return CLEAR
    sign = towards_limit(part.measure) if part.measure else 1
    # In a forecast, a null is a size too far gone to write down.
    if now.p50 is None or sign * (now.p50 - limit) >= 0:
        return WARNING if part.unmeasured else CRITICAL
    return WARNING if part.warn_mm and sign * (now.p50 - part.warn_mm) >= 0 else CLEAR
