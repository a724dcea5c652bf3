"""A rule's level over time, with deadband, on-delay and off-delay."""

import math

from ...config.rules import Rule
from .alarm import CLEAR, CRITICAL, WARNING

# Within twice the deadband a signal may only be hovering, so it has to stay clear longer.
NEAR_DELAY_FACTOR = 12


class Trigger:
    """An on-delay runs from the first crossing until the signal leaves the deadband.

    So a signal that hovers at its limit raises the alarm once, and holds it.
    """

    def __init__(self, rule: Rule, level: int = CLEAR) -> None:
        self.rule = rule
        self.sign = 1.0 if rule.high else -1.0
        written = ((WARNING, rule.warning), (CRITICAL, rule.critical))
        self._limits = {n: self.sign * limit for n, limit in written if limit is not None}
        self.first_limit = min(self._limits.values())
        self._crossed_ms = {n: -math.inf for n in self._limits if n <= level}
        self._easing_ms: float | None = None
        self.level = max(self._crossed_ms, default=CLEAR)
        self.idle = not self.level
        self.value = math.nan

    @property
    def limit(self) -> float:
        """The limit of the level reached, or the first one."""
        return self.sign * self._limits.get(self.level, self.first_limit)

    def judge(self, value: float, ts_ms: float) -> bool:
        """Take one value, and say whether the level changed."""
        self.value, before = value, self.level
        signed = self.sign * value
        for level, limit in self._limits.items():
            if signed > limit:
                if ts_ms - self._crossed_ms.setdefault(level, ts_ms) >= self.rule.on_delay_s * 1000:
                    self.level = max(self.level, level)
            elif signed <= limit - self.rule.deadband:
                self._crossed_ms.pop(level, None)
        if not self.level or self.level in self._crossed_ms:
            self._easing_ms = None
        else:
            self._easing_ms = ts_ms if self._easing_ms is None else self._easing_ms
            near = signed > self._limits[self.level] - 2 * self.rule.deadband
            off_delay_s = self.rule.off_delay_s * (NEAR_DELAY_FACTOR if near else 1)
            if ts_ms - self._easing_ms >= off_delay_s * 1000:
                self.level = max((n for n in self._crossed_ms if n < self.level), default=CLEAR)
                self._easing_ms = None
        self.idle = not self.level and not self._crossed_ms
        return self.level != before

    def lift(self, ts_ms: float) -> bool:
        """The rule does not apply now, as a low limit does not to a machine at rest."""
        last = self.value
        changed = self.judge(-self.sign * math.inf, ts_ms)
        self.value = last
        return changed

    def restart_delay(self) -> None:
        """Forget crossings that have not raised their level yet."""
        self._crossed_ms = {n: ts for n, ts in self._crossed_ms.items() if n <= self.level}
        self.idle = not self.level
