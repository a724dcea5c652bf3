"""Alarm rules resolved for one asset: the common defaults, its type's, then the plant file's."""

from dataclasses import dataclass
from typing import Any, Literal

from ..models.errors import InputError
from ..models.history import towards_limit
from ..models.machine import Machine
from .alarms import Level, RuleSection
from .asset import AssetSection
from .declared_signals import with_declared
from .signals import SIGNALS
from .units import parse_level

ON_DELAY_S = 10.0
# Our choice, not from a source. A signal that hovers at its limit must stay clear this long before
# the alarm returns.
OFF_DELAY_S = 5.0
DEADBAND_FRACTION = 0.05

FIGURE_UNITS = {
    "mpa": "MPa", "kn": "kN", "nm": "N*m", "knm": "kN*m", "m_s": "m/s", "l_m2_d": "L/m2/day",
    "mm": "mm", "ratio": "1",
}  # fmt: skip
# Judged on every reading, like the measured signals and the machine's figures.
_DERIVED = {
    "stress_pct": ("Stress against allowable", "%"),
    "stall": ("Stall", "1"),
    "shock_pct": ("Sudden-stop shock against allowable", "%"),
}
# Judged on each forecast.
CONDITION_SIGNALS = {
    "gap_mm": ("Gap", "mm"),
    "thickness_mm": ("Thickness", "mm"),
    "crack_mm": ("Crack", "mm"),
    "biofilm_mm": ("Biofilm", "mm"),
    "life_days": ("Remaining life", "day"),
    "overdue_days": ("Inspection overdue", "day"),
    "power_residual_pct": ("Power above expected", "%"),
}
SILENCE_SIGNAL = "silence_s"
# After a signal's key, these name its lasting change from its healthy level, and its rule.
RISE_SUFFIX, RISING_SUFFIX = ".rise_pct", "-rising"
# Our choice, not from a source: a restart or a change of load moves a healthy machine's vibration
# by less.
RISE_PCT = 30.0


@dataclass(frozen=True)
class Rule:
    """Levels and deadband are in the unit of the signal's key."""

    name: str
    signal: str
    label: str
    unit: str
    high: bool
    warning: float | None
    critical: float | None
    deadband: float
    on_delay_s: float
    off_delay_s: float
    action: str
    positions: tuple[str, ...] = ()

    @property
    def rise_of(self) -> str | None:
        """The signal whose stored history this rule compares with its baseline, if any."""
        return self.signal.removesuffix(RISE_SUFFIX) if self.signal.endswith(RISE_SUFFIX) else None


def _common_rules(asset: AssetSection, machine: Machine) -> dict[str, RuleSection]:
    rated_kw = machine.drive.rated_power_w / 1e3
    rules: dict[str, tuple[str, float | None, float | None, str]] = {
        "speed-stall": (
            "stall", None, 0.5,
            "Stop the drive and look for a jam before restarting. "
            "If the shaft turns, check the speed sensor.",
        ),
        "power-high": (
            "power_kw", 1.1 * rated_kw, 1.25 * rated_kw,
            "Reduce the feed, and look for build-up or a jam.",
        ),
        "stress-high": ("stress_pct", 100, 125, "Reduce the load, and have the part inspected."),
        "shock-high": ("shock_pct", None, 100, "Inspect the shaft and its keys before restarting."),
        "life-low": ("life_days", 30, 7, "Open the plan and schedule the replacement."),
        "inspection-overdue": ("overdue_days", 7, None, "Inspect, and record the readings."),
        "power-residual-high": (
            "power_residual_pct", 10, 25, "Look for build-up or a failing bearing.",
        ),
        "telemetry-silent": (
            SILENCE_SIGNAL, asset.hold, None, "Check the sensor, the gateway and its network.",
        ),
    }  # fmt: skip
    sections = {
        name: RuleSection(signal=signal, warning=warning, critical=critical, action=action)
        for name, (signal, warning, critical, action) in rules.items()
    }
    if not asset.telemetry:
        sections["telemetry-silent"] = sections["telemetry-silent"].model_copy(
            update={"enabled": False}
        )
    return sections


def _part_rules(asset: AssetSection, machine: Machine) -> dict[str, RuleSection]:
    """One for each part that is measured. A ready-made type's lone one has no part in its name."""
    rules, measures = {}, [part.measure for part in machine.measured]
    for part in machine.measured:
        direction: Literal["high", "low"] = "high" if towards_limit(part.measure) > 0 else "low"
        name = f"{part.measure}-{direction}"
        if asset.type == "machine" or measures.count(part.measure) > 1:
            name = f"{part.name or part.positions[0]}-{name}"
        action = "Schedule new parts for the worn positions."
        if part.measure == "crack":
            action = "Have the crack measured, reduce the load, and schedule the repair."
        rules[name] = RuleSection(
            signal=f"{part.measure}_mm",
            positions=part.positions,
            direction=direction,
            warning=None if part.warn_m == part.alarm_m else round(part.warn_m * 1e3, 6),
            critical=round(part.alarm_m * 1e3, 6),
            action=action,
        )
    return rules


def _signal_rules(asset: AssetSection) -> dict[str, RuleSection]:
    """What a declared signal's `baseline` and `limit` ask for."""
    rules = {}
    for key, section in asset.signals.items():
        if section.baseline:
            rules[key + RISING_SUFFIX] = RuleSection(
                signal=key + RISE_SUFFIX,
                warning=RISE_PCT,
                action="Find the cause at the next chance. After a repair, record the replacement.",
            )
        if section.limit is not None:
            rules[f"{key}-limit"] = RuleSection(
                signal=key,
                direction=section.direction,
                critical=section.limit_value,
                action="It has reached its limit. Find the cause.",
            )
    return rules


def resolve_rules(asset: AssetSection, machine: Machine) -> tuple[Rule, ...]:
    """Raises `InputError` with the path of the key, such as `alarms.power-high.warning`."""
    worked_out: dict[str, tuple[str, str]] = {
        **{figure.key: (figure.label, FIGURE_UNITS[figure.unit]) for figure in machine.figures},
        **_DERIVED,
        **CONDITION_SIGNALS,
        SILENCE_SIGNAL: ("Silence", "s"),
    }
    if taken := [key for key in asset.signals if key in worked_out and key not in SIGNALS]:
        raise InputError("wearwatch works this one out; choose another key", f"signals.{taken[0]}")
    measured = with_declared(asset.signals)
    signals = {**measured, **worked_out}
    for key, declared in asset.signals.items():
        if unknown := [name for name in declared.renewed_with if name not in machine.positions]:
            reason = f"there is no position {unknown[0]}; use {', '.join(machine.positions)}"
            raise InputError(reason.removesuffix("; use "), f"signals.{key}.renewed_with")
        if declared.baseline:
            signals[key + RISE_SUFFIX] = (f"{measured[key].label} above its baseline", "%")
    merged: dict[str, dict[str, Any]] = {}
    defaults = (
        _common_rules(asset, machine),
        _part_rules(asset, machine),
        asset.default_alarms(),
        _signal_rules(asset),
    )
    for layer in (*defaults, asset.alarms):
        for name, section in layer.items():
            written = {key: getattr(section, key) for key in section.model_fields_set}
            merged.setdefault(name, {}).update(written)
    sections = {name: RuleSection.model_construct(**keys) for name, keys in merged.items()}
    for name, section in sections.items():
        _check_positions(name, section, machine)
    return tuple(_rule(name, rule, signals) for name, rule in sections.items() if rule.enabled)


def _check_positions(name: str, section: RuleSection, machine: Machine) -> None:
    known = next((p for m, p in machine.inspected.items() if section.signal == f"{m}_mm"), ())
    if unknown := [position for position in section.positions if position not in known]:
        fix = f"use {', '.join(known)}" if known else "only a measured size has positions"
        raise InputError(f"{unknown[0]} has no {section.signal}; {fix}", f"alarms.{name}.positions")


def _rule(name: str, section: RuleSection, signals: dict[str, tuple[str, str]]) -> Rule:
    place = f"alarms.{name}"
    if section.signal is None or section.signal not in signals:
        reason = f"give a signal, one of {', '.join(signals)}; declare any other under `signals`"
        raise InputError(reason, f"{place}.signal")
    label, unit = signals[section.signal]

    def level(key: str) -> float | None:
        written: Level | None = getattr(section, key)
        if written is None:
            return None
        try:
            return parse_level(written, unit, is_difference=key == "deadband")
        except InputError as error:
            raise InputError(error.reason, f"{place}.{key}") from error

    falls = name.endswith("-low") or section.signal == "thickness_mm"
    high = section.direction == "high" if section.direction else not falls
    warning, critical, deadband = level("warning"), level("critical"), level("deadband")
    first = warning if warning is not None else critical
    if first is None:
        raise InputError("give a warning or a critical level, or enabled: false", place)
    if warning is not None and critical is not None and (critical < warning) == high:
        side = "below" if high else "above"
        raise InputError(
            f"warning ({warning:g} {unit}) must be {side} critical ({critical:g} {unit}); "
            "set both, or set one to null",
            place,
        )
    if section.signal.endswith(RISE_SUFFIX) and not (high and first > 0):
        raise InputError("a rise is in % of the baseline, and above 0", place)
    if deadband is not None and deadband < 0:
        raise InputError("cannot be negative", f"{place}.deadband")
    at_once = section.signal in (*CONDITION_SIGNALS, SILENCE_SIGNAL, "shock_pct")
    at_once |= section.signal.endswith(RISE_SUFFIX)
    if at_once and (section.on_delay or section.off_delay):
        raise InputError(f"{section.signal} is not sampled, so a delay does not apply", place)
    on_delay_s, off_delay_s = (0.0, 0.0) if at_once else (ON_DELAY_S, OFF_DELAY_S)
    return Rule(
        name=name,
        signal=section.signal,
        label=label,
        unit=unit,
        high=high,
        warning=warning,
        critical=critical,
        deadband=DEADBAND_FRACTION * abs(first) if deadband is None else deadband,
        on_delay_s=on_delay_s if section.on_delay is None else section.on_delay,
        off_delay_s=off_delay_s if section.off_delay is None else section.off_delay,
        action=section.action or "Find the cause.",
        positions=section.positions,
    )
