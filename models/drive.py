"""From what a drive reports to the torque and speed of its shaft: T = η·(P − P₀)/ω.

That is the balance of power at a steady speed, with P in W, ω in rad/s and T in N·m.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Numeric

RAD_S_PER_RPM = math.pi / 30
# Meters and encoders do not read exactly zero at rest. Both are fractions of the design value.
STANDSTILL_SPEED = 0.02
UNPOWERED = 0.05
# Our choice, not from a source. Nothing turns at its design speed on this share of its design
# power.
NO_POWER = 0.005
# In the order in which they are believed.
_POWER_SIGNALS = ("power_kw", "current_a", "load_pct")
# Makes a named tuple in half the time of its own constructor; every live reading needs one.
_new_tuple = tuple.__new__


class Point(NamedTuple):
    """An operating point of the shaft; NaN where the signals do not tell."""

    power_w: Numeric
    speed_rad_s: Numeric
    torque_nm: Numeric


@dataclass(frozen=True)
class Drive:
    """Speeds and torques are the shaft's; `reported_speed_ratio` is reported speed over that."""

    rated_power_w: float
    design_power_w: float
    design_speed_rad_s: float
    max_torque_nm: float
    efficiency: float = 1.0
    no_load_power_w: float = 0.0
    reported_speed_ratio: float = 1.0
    fixed_speed: bool = False
    rated_frequency_hz: float = 50.0
    phases: int = 3
    voltage_v: float = math.nan
    power_factor: float = 0.85

    @property
    def design_torque_nm(self) -> float:
        useful_w = self.efficiency * (self.design_power_w - self.no_load_power_w)
        return useful_w / self.design_speed_rad_s

    def turning(self, speed_rad_s: Numeric) -> Numeric:
        return speed_rad_s > STANDSTILL_SPEED * self.design_speed_rad_s

    def powered(self, power_w: Numeric) -> Numeric:
        return power_w > UNPOWERED * self.design_power_w

    def draws_nothing(self, power_w: Numeric, speed_rad_s: Numeric) -> Numeric:
        """Too little for a shaft that turns so fast, even where power goes as speed cubed."""
        share = np.minimum(speed_rad_s / self.design_speed_rad_s, 1.0) ** 3
        return power_w <= NO_POWER * share * self.design_power_w

    def without_dead_signals(self, held: Mapping[str, Floats], count: int) -> dict[str, Floats]:
        """Columns of signals, NaN where one shows no load and another of the load shows some."""
        names = [name for name in (*_POWER_SIGNALS, "torque_nm") if name in held]
        if len(names) < 2:
            return dict(held)
        others = {name: column for name, column in held.items() if name not in names}
        points = {name: self.series({**others, name: held[name]}, count) for name in names}
        loaded = np.any([self.powered(point.power_w) for point in points.values()], axis=0)
        for name, (power_w, speed_rad_s, _) in points.items():
            dead = loaded & self.turning(speed_rad_s) & self.draws_nothing(power_w, speed_rad_s)
            others[name] = np.where(dead, np.nan, held[name])
        return others

    def point(self, held: Mapping[str, float]) -> Point:
        """The operating point from signals by payload key; `series` is the same for arrays."""
        get, nan = held.get, math.nan
        speed = abs(get("speed_rpm", nan)) * RAD_S_PER_RPM / self.reported_speed_ratio
        if speed != speed:
            speed = self._speed_at(get("frequency_hz", nan))
        power = get("power_kw", nan) * 1e3
        if power != power:
            power = self._electrical_power_w(
                get("current_a", nan),
                get("voltage_v", self.voltage_v),
                get("power_factor", self.power_factor),
            )
        if power != power:
            power = get("load_pct", nan) / 100 * self.rated_power_w
        torque = abs(get("torque_nm", nan))
        if self.fixed_speed and speed != speed:
            drawn = power if power == power else torque * self.design_speed_rad_s
            speed = self.design_speed_rad_s * self.powered(drawn) if drawn == drawn else nan
        if power != power:
            power = self.power_for_w(torque, speed)
        elif torque != torque and speed == speed:
            if self.turning(speed):
                # Comparisons, since `min` and `max` would take a third of this method's time.
                useful_w = power - self.no_load_power_w
                torque = 0.0 if useful_w < 0 else self.efficiency * useful_w / speed
                if torque > self.max_torque_nm:
                    torque = self.max_torque_nm
            else:
                torque = self.max_torque_nm * self.powered(power)
        return _new_tuple(Point, (power, speed, torque))

    def series(self, held: Mapping[str, Floats], count: int) -> Point:
        """Operating points from columns of signals, NaN where a signal is missing."""
        missing = np.full(count, np.nan)

        def get(signal: str) -> Floats:
            return held.get(signal, missing)

        speed = _first(
            np.abs(get("speed_rpm")) * RAD_S_PER_RPM / self.reported_speed_ratio,
            self._speed_at(get("frequency_hz")),
        )
        electrical = self._electrical_power_w(
            get("current_a"),
            _first(get("voltage_v"), self.voltage_v),
            _first(get("power_factor"), self.power_factor),
        )
        power = _first(get("power_kw") * 1e3, electrical)
        power = _first(power, get("load_pct") / 100 * self.rated_power_w)
        torque = np.abs(get("torque_nm"))
        if self.fixed_speed:
            drawn = _first(power, torque * self.design_speed_rad_s)
            speed = _first(speed, self.design_speed_rad_s * self.powered(drawn) + 0 * drawn)
        useful_w = self.efficiency * np.maximum(power - self.no_load_power_w, 0.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            running = np.minimum(useful_w / speed, self.max_torque_nm)
        at_rest = self.max_torque_nm * self.powered(power) + 0 * (power + speed)
        derived = np.where(self.turning(speed), running, at_rest)
        power = _first(power, self.power_for_w(torque, speed))
        return Point(power, speed, _first(torque, derived))

    def _speed_at(self, frequency_hz: Numeric) -> Numeric:
        return abs(frequency_hz) / self.rated_frequency_hz * self.design_speed_rad_s

    def _electrical_power_w(self, amps: Numeric, volts: Numeric, factor: Numeric) -> Numeric:
        """P = √3·U·I·cos φ from the line voltage and current; U·I·cos φ on one phase."""
        return (math.sqrt(3) if self.phases == 3 else 1.0) * volts * amps * abs(factor)

    def power_for_w(self, torque_nm: Numeric, speed_rad_s: Numeric) -> Numeric:
        """P = T·ω/η + P₀: what the drive draws at an operating point."""
        idle_w = self.no_load_power_w * self.turning(speed_rad_s)
        return torque_nm * speed_rad_s / self.efficiency + idle_w


class Undriven(Drive):
    """Stands in where a machine has no drive: no signal tells whether, or how hard, it works."""

    def point(self, held: Mapping[str, float]) -> Point:
        return Point(math.nan, math.nan, math.nan)

    def series(self, held: Mapping[str, Floats], count: int) -> Point:
        return Point(*np.full((3, count), np.nan))


# Its figures are never shown. They give the plant file's duty a speed to count running hours at.
NO_DRIVE = Undriven(
    rated_power_w=1.0, design_power_w=1.0, design_speed_rad_s=1.0, max_torque_nm=1.0
)


def _first(values: Floats, otherwise: Numeric) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
