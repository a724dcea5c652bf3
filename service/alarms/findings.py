"""A trigger's state in an operator's words."""

import math

from ..display import shown
from .alarm import CRITICAL, Finding
from .trigger import Trigger


def finding_of(
    trigger: Trigger, units: str, what: str = "", *, quiet: bool = False
) -> Finding | None:
    """`what` replaces the rule's label, to name the part. None while the rule is clear."""
    if not trigger.level:
        return None
    rule, value = trigger.rule, trigger.value
    if rule.signal == "stall":
        message = "The motor draws power but the shaft does not turn."
        return Finding(trigger.level, message, rule.action, "speed_rpm")
    known = math.isfinite(value)
    reading = f"is {shown(value, rule.unit, units)}" if known else "is out of bounds"
    level = "critical" if trigger.level == CRITICAL else "warning"
    limit = shown(trigger.limit, rule.unit, units)
    message = f"{what or rule.label} {reading}; the {level} level is {limit}."
    number = round(value, 6) if known else None
    return Finding(trigger.level, message, rule.action, rule.signal, number, trigger.limit, quiet)
