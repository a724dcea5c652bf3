"""A trigger's state in an operator's words."""

import math

from ...config.rules import Rule
from ..display import shown
from .alarm import CLEAR, Evidence, Finding, severity_of
from .trigger import Trigger, limits_of

# Our choice, not from a source. A signal that stays worse by this share of its first level than
# when people were told is news. Loads swing, so anything less would page all through one overload.
WORSE_SHARE = 0.25


def finding_of(trigger: Trigger, units: str, what: str = "") -> Finding | None:
    """`what` replaces the rule's label, to name the part.

    While the rule is clear, it tells of the last time that it held; None if it never has.
    """
    rule, level = trigger.rule, trigger.level
    if not trigger.has_held:
        return None
    ending = Finding(level, "", rule.action, rule.signal, high=rule.high, lasted_s=trigger.lasted_s)
    if rule.signal == "stall":
        return ending._replace(
            message="The motor draws power but the shaft does not turn.",
            signal="speed_rpm",
            peak_message="The motor drew power but the shaft did not turn.",
        )
    peak = "peaked at" if rule.high else "fell to"
    peak_message = sentence(rule, what, peak, trigger.peak, level, units)
    # While an off-delay runs, the present value would not explain the alarm.
    past_limit = level and trigger.sign * (trigger.value - trigger.limit) > -rule.deadband
    value = trigger.value if past_limit else trigger.peak
    return ending._replace(
        message=sentence(rule, what, "is", value, level, units) if past_limit else peak_message,
        value=number(value),
        limit=trigger.limit,
        peak=number(trigger.peak),
        peak_message=peak_message,
        evidence={"": Evidence(level, number(trigger.sustained))},
        worse_by=WORSE_SHARE * abs(trigger.first_limit),
    )


def sentence(rule: Rule, what: str, verb: str, value: float, level: int, units: str) -> str:
    """As in: Power is 41 kW; the warning level is 37.3 kW."""
    if level == CLEAR:
        level = min(limits_of(rule))
    reading = shown(value, rule.unit, units) if math.isfinite(value) else "out of bounds"
    limit = shown(limits_of(rule)[level], rule.unit, units)
    return f"{what or rule.label} {verb} {reading}; the {severity_of(level)} level is {limit}."


def number(value: float) -> float | None:
    """As JSON can carry it."""
    return round(value, 6) if math.isfinite(value) else None
