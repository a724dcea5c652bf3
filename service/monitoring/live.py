"""One asset's present state, and the rules that are judged on each reading."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Literal

from ...config.plant import Asset
from ...config.rules import CONDITION_SIGNALS, SILENCE_SIGNAL
from ...models.drive import RAD_S_PER_RPM, Point
from ...models.machine import SI_PER_UNIT, Figure, Loads
from ...models.tally import START_MS, SUDDEN_STOP_MS, SUDDEN_STOP_SPEED
from ..alarms.alarm import Finding
from ..alarms.findings import finding_of
from ..alarms.trigger import Trigger

RunState = Literal["running", "starting", "stalled", "stopped", "unknown"]
# Speed that has moved on by this share of the design speed is still on a ramp.
_RAMP_STEP = 0.02
# After so long a gap, as after an import of old history, the old signals are no longer expected.
_FORGET_AFTER_MS = 2 * 86_400_000
NAN = math.nan


class LiveAsset:
    """Not thread-safe: the monitor's lock guards it."""

    def __init__(self, asset: Asset, level_of: Callable[[str], int]) -> None:
        self.asset = asset
        self.ts_ms = 0
        self.biofilm_m = NAN
        self.held: dict[str, float] = {}
        self.held_ms: dict[str, int] = {}
        self.point = Point(NAN, NAN, NAN)
        self.loads = Loads(NAN, NAN)
        self.signals: dict[str, float] = {}
        self.state: RunState = "unknown"
        self._machine = machine = asset.machine
        self._holds_ms = {name: int(s * 1000) for name, s in asset.config.holds_s.items()}
        self._shortest_hold_ms = min(self._holds_ms.values())
        self._expiry_check_ms = self._stopped_ms = self._fast_ms = 0
        self._fast_rad_s = self._shock_pct = 0.0
        self._ramp = (NAN, NAN)
        self.triggers = [
            Trigger(rule, level_of(rule.name))
            for rule in asset.rules
            if rule.signal not in (*CONDITION_SIGNALS, SILENCE_SIGNAL) and not rule.rise_of
        ]
        self._low_triggers = [trigger for trigger in self.triggers if not trigger.rule.high]
        watched = {trigger.rule.signal for trigger in self.triggers}
        numbered = enumerate(machine.figures)
        self._watched = [(i, f.key, SI_PER_UNIT[f.unit]) for i, f in numbered if f.key in watched]
        self._alarming = machine.alarming

    def take(self, ts_ms: int, values: Mapping[str, float]) -> bool:
        """Hold the values that are newer than those held; False if there were none."""
        if ts_ms > self.ts_ms:
            if ts_ms - self.ts_ms > _FORGET_AFTER_MS:
                self.held, self.held_ms = {}, {}
            self.ts_ms = ts_ms
        elif not (values := {s: v for s, v in values.items() if ts_ms > self.held_ms.get(s, 0)}):
            return False
        self.held.update(values)
        for signal in values:
            self.held_ms[signal] = ts_ms
        if self.ts_ms >= self._expiry_check_ms or ts_ms < self.ts_ms:
            self._drop_expired()
        self.derive()
        return True

    def shuts_out(self, ts_ms: int, values: Mapping[str, float]) -> bool:
        """Whether one of these values is older than the one held, or too old to be held."""
        return any(
            ts_ms < self.held_ms.get(signal, 0) or ts_ms + self._holds_ms[signal] <= self.ts_ms
            for signal in values
        )

    def rewind(self, ts_ms: int) -> None:
        """The times after this one were wrong. Delays that began in them keep what has run."""
        for trigger in self.triggers:
            trigger.shift(ts_ms - self.ts_ms, after_ms=ts_ms)
        self.ts_ms = before_ms = ts_ms - 1
        self.held_ms = {signal: min(at_ms, before_ms) for signal, at_ms in self.held_ms.items()}
        self._stopped_ms, self._fast_ms = min(self._stopped_ms, ts_ms), min(self._fast_ms, ts_ms)
        self._expiry_check_ms = 0

    def shift(self, step_ms: int) -> None:
        """The readings' clock has stepped: move every time kept along with it."""
        if not self.ts_ms:
            return
        for trigger in self.triggers:
            trigger.shift(step_ms)
        self.ts_ms += step_ms
        self.held_ms = {signal: at_ms + step_ms for signal, at_ms in self.held_ms.items()}
        self._stopped_ms = self._stopped_ms and self._stopped_ms + step_ms
        self._fast_ms = self._fast_ms and self._fast_ms + step_ms
        self._expiry_check_ms = 0

    def derive(self) -> None:
        self.point = power, speed, torque = self._machine.drive.point(self.held)
        self._follow_state(power, speed)
        if self.state == "starting" and "torque_nm" not in self.held:
            torque = 0.0
        self.loads = Loads.from_signals(torque, speed, self.held, self.biofilm_m)
        signals = {
            **self.held,
            "power_kw": power / 1e3,
            "speed_rpm": speed / RAD_S_PER_RPM,
            "torque_nm": torque,
            "shock_pct": self._shock_pct,
        }
        if self.state != "unknown":
            signals["stall"] = 1.0 if self.state in ("starting", "stalled") else 0.0
        known = torque == torque and speed == speed
        # A figure that has its own sensor, as a pressure may, outlives the drive's signals.
        if known or (self._watched and self.held):
            figures = self._machine.evaluate(self.loads)
            if known:
                highest = None
                for i, pct_per_si in self._alarming:
                    share = figures[i] * pct_per_si
                    if highest is None or share > highest:
                        highest = share
                signals["stress_pct"] = NAN if highest is None else highest
            for i, key, si_per_unit in self._watched:
                signals[key] = figures[i] / si_per_unit
        self.signals = signals

    def judge(self, ts_ms: int) -> bool:
        """Judge every rule on the present signals; True if a level changed."""
        changed, get = False, self.signals.get
        for trigger in self.triggers:
            value = get(trigger.rule.signal, NAN)
            if (trigger.idle and not trigger.sign * value > trigger.first_limit) or value != value:
                continue
            if trigger.rule.high:
                changed |= trigger.judge(value, ts_ms)
            else:
                changed |= self._judge_low(trigger, value, ts_ms)
        return changed

    def prime(self) -> None:
        """Let present signals that are history start or end on-delays. They raise nothing."""
        under_way = self.state not in ("stopped", "starting", "stalled")
        for trigger in self.triggers:
            value = self.signals.get(trigger.rule.signal, NAN)
            if not (trigger.rule.high or under_way):
                trigger.restart_delay()
            elif value == value:
                trigger.prime(value, self.ts_ms)
        if not all(low.idle for low in self._low_triggers):
            self._ramp = (self.point.speed_rad_s, self.point.speed_rad_s)

    def findings(self, units: str) -> Iterator[tuple[str, Finding | None]]:
        for trigger in self.triggers:
            # After a restart an alarm stands as it was stored until its signal is heard.
            if not trigger.level or trigger.value == trigger.value:
                stressed = trigger.level and trigger.rule.signal == "stress_pct"
                worst = self.worst_figure() if stressed else None
                what = f"{worst.label}, against its allowable," if worst else ""
                yield trigger.rule.name, finding_of(trigger, units, what)

    def stale_ms(self, signal: str) -> int:
        """When the value held of a signal stops standing for it."""
        return self.held_ms[signal] + self._holds_ms[signal]

    def worst_figure(self) -> Figure | None:
        """Of those that the stress alarm watches, the one nearest to its allowable."""
        values = self._machine.evaluate(self.loads)
        worst = max(self._alarming, key=lambda limit: values[limit[0]] * limit[1], default=None)
        return self._machine.figures[worst[0]] if worst else None

    def _judge_low(self, trigger: Trigger, value: float, ts_ms: int) -> bool:
        """A low limit is for a machine under way: not at rest, coasting, or on a ramp."""
        drive, (power, speed, _) = self._machine.drive, self.point
        at_rest = self.state in ("stopped", "starting", "stalled")
        if at_rest or (power == power and not drive.powered(power) and self._slowing(speed)):
            return trigger.lift(ts_ms)
        slowest, fastest = self._ramp
        step = _RAMP_STEP * drive.design_speed_rad_s
        if all(low.idle for low in self._low_triggers):
            self._ramp = (speed, speed)
        elif speed < slowest - step or speed > fastest + step:
            self._ramp = (min(speed, slowest), max(speed, fastest))
            for low in self._low_triggers:
                low.restart_delay()
        return trigger.judge(value, ts_ms)

    def _slowing(self, speed_rad_s: float) -> bool:
        # Full speed on no power is not coasting: it may be a broken coupling.
        return not speed_rad_s > 0.9 * self._machine.drive.design_speed_rad_s

    def _follow_state(self, power_w: float, speed_rad_s: float) -> None:
        drive, was = self._machine.drive, self.state
        if drive.turning(speed_rad_s):
            self.state, self._shock_pct = "running", 0.0
            if speed_rad_s >= SUDDEN_STOP_SPEED * drive.design_speed_rad_s:
                self._fast_ms, self._fast_rad_s = self.held_ms.get("speed_rpm", 0), speed_rad_s
            else:
                self._fast_ms = 0
            return
        if speed_rad_s != speed_rad_s:
            unpowered = power_w == power_w and not drive.powered(power_w)
            self.state = "stopped" if unpowered else "unknown"
            return
        if was == "running" and self._machine.stop_shock:
            figure, pa_per_rad_s = self._machine.stop_shock
            if figure.allowable and self.ts_ms - self._fast_ms <= SUDDEN_STOP_MS:
                self._shock_pct = 100 * pa_per_rad_s * self._fast_rad_s / figure.allowable
        if not drive.powered(power_w):
            self.state = "stopped"
            return
        if was == "stopped":
            self._stopped_ms = self.ts_ms
        self.state = "starting" if self.ts_ms - self._stopped_ms < START_MS else "stalled"

    def _drop_expired(self) -> None:
        for signal in [s for s in self.held if self.stale_ms(s) <= self.ts_ms]:
            del self.held[signal]
        soonest_ms = min(map(self.stale_ms, self.held), default=self.ts_ms)
        self._expiry_check_ms = min(soonest_ms, self.ts_ms + self._shortest_hold_ms)
