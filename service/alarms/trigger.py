"""A rule's level over time, with deadband, on-delay and off-delay."""

import math
from typing import NamedTuple

from ...config.rules import Rule
from .alarm import CLEAR, CRITICAL, WARNING

# Within twice the deadband a signal may only be hovering, so it has to stay clear longer.
NEAR_DELAY_FACTOR = 12
# Our choice, not from a source. Pulses too short for the on-delay raise the level once they add up
# to this many on-delays.
PULSES_DELAY_FACTOR = 3
# Our choice, not from a source. Each second between them takes this much off the sum, so occasional
# ones never add up.
PULSES_FADE = 0.5


def limits_of(rule: Rule) -> dict[int, float]:
    """By level, those that the rule has."""
    written = ((WARNING, rule.warning), (CRITICAL, rule.critical))
    return {level: limit for level, limit in written if limit is not None}


class _Pulses(NamedTuple):
    """The time spent past a limit that has not raised its level, as of the last reading there."""

    sum_ms: float
    ts_ms: float


class Trigger:
    """An on-delay runs from the first crossing until the signal leaves the deadband.

    So a signal that hovers at its limit raises the alarm once, and holds it. A gap between
    readings does not start the delay again, or a slow meter could never run it out. Pulses over a
    high limit add up, as those of a drive that jams, trips and tries again.

    `sustained` is the value that has held for a whole on-delay, and `lasted_s` how long the rule
    held the last time, if this trigger saw it begin.
    """

    def __init__(self, rule: Rule, level: int = CLEAR) -> None:
        self.rule = rule
        self.sign = 1.0 if rule.high else -1.0
        self._limits = {n: self.sign * limit for n, limit in limits_of(rule).items()}
        self.first_limit = min(self._limits.values())
        self._crossed_ms = {n: -math.inf for n in self._limits if n <= level}
        self._easing_ms: float | None = None
        self._pulses: dict[int, _Pulses] = {}
        self.level = max(self._crossed_ms, default=CLEAR)
        self.idle = not self.level
        self.has_held = not self.idle
        self.value = self.sustained = math.nan
        self.lasted_s: float | None = None
        self._began_ms = self._peak = -math.inf
        self._floor, self._floor_ms = math.inf, math.inf

    @property
    def peak(self) -> float:
        return self.sign * self._peak

    @property
    def limit(self) -> float:
        """The limit of the level reached, or the first one."""
        return self.sign * self._limits.get(self.level, self.first_limit)

    def judge(self, value: float, ts_ms: float) -> bool:
        """Take one value, and say whether the level changed."""
        self.value, before = value, self.level
        signed = self.sign * value
        if self.idle:
            self._began_ms, self._peak = ts_ms, signed
        elif signed > self._peak:
            self._peak = signed
        for level, limit in self._limits.items():
            if signed > limit:
                crossed_ms = self._crossed_ms.setdefault(level, ts_ms)
                if crossed_ms > ts_ms:
                    crossed_ms = self._crossed_ms[level] = ts_ms
                if level > self.level and self._has_lasted(level, crossed_ms, ts_ms):
                    self.level = level
            elif signed <= limit - self.rule.deadband:
                self._crossed_ms.pop(level, None)
        if not self.level or self.level in self._crossed_ms:
            self._easing_ms = None
        else:
            self._easing_ms = ts_ms if self._easing_ms is None else min(self._easing_ms, ts_ms)
            near = signed > self._limits[self.level] - 2 * self.rule.deadband
            off_delay_s = self.rule.off_delay_s * (NEAR_DELAY_FACTOR if near else 1)
            if ts_ms - self._easing_ms >= off_delay_s * 1000:
                self.level = max((n for n in self._crossed_ms if n < self.level), default=CLEAR)
                lasted_s = max(self._easing_ms - self._began_ms, 0.0) / 1000
                self.lasted_s = lasted_s if lasted_s < math.inf else None
                self._easing_ms = None
        if self.level > before:
            self.has_held, self.sustained = True, value
            self._floor, self._floor_ms = signed, ts_ms
        elif self.level:
            self._follow_floor(signed, ts_ms)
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

    def prime(self, value: float, ts_ms: float) -> None:
        """Take a value that is history: it may start or end an on-delay, but changes no level."""
        signed = self.sign * value
        if self.idle:
            self._began_ms, self._peak = ts_ms, signed
        for level, limit in self._limits.items():
            if level > self.level and signed > limit:
                self._crossed_ms.setdefault(level, ts_ms)
            elif level > self.level and signed <= limit - self.rule.deadband:
                self._crossed_ms.pop(level, None)
        self.idle = not self.level and not self._crossed_ms

    def shift(self, step_ms: float, after_ms: float = -math.inf) -> None:
        """The readings' clock has stepped: move the times kept, or those later than `after_ms`."""

        def moved(ts_ms: float) -> float:
            return ts_ms + step_ms if ts_ms > after_ms else ts_ms

        self._crossed_ms = {level: moved(ts_ms) for level, ts_ms in self._crossed_ms.items()}
        self._began_ms, self._floor_ms = moved(self._began_ms), moved(self._floor_ms)
        self._easing_ms = self._easing_ms and moved(self._easing_ms)

    def _has_lasted(self, level: int, crossed_ms: float, ts_ms: float) -> bool:
        """Whether the signal has been past a limit for long enough, in one go or in pulses."""
        delay_ms = self.rule.on_delay_s * 1000
        sum_ms, last_ms = self._pulses.pop(level, _Pulses(0.0, crossed_ms))
        if ts_ms - crossed_ms >= delay_ms:
            return True
        if crossed_ms <= last_ms <= ts_ms:
            sum_ms += ts_ms - last_ms
        else:
            sum_ms = max(sum_ms - PULSES_FADE * abs(crossed_ms - last_ms), 0.0)
        if self.rule.high:
            self._pulses[level] = _Pulses(sum_ms, ts_ms)
        return sum_ms >= PULSES_DELAY_FACTOR * delay_ms

    def _follow_floor(self, signed: float, ts_ms: float) -> None:
        if signed < self._floor:
            self._floor = signed
        if ts_ms < self._floor_ms:
            self._floor_ms = ts_ms
        elif ts_ms - self._floor_ms >= self.rule.on_delay_s * 1000:
            self.sustained = self.sign * self._floor
            self._floor, self._floor_ms = signed, ts_ms
