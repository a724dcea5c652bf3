"""The `drive` and `duty` sections of an asset."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..models.drive import NO_DRIVE, RAD_S_PER_RPM, Drive
from ..models.history import DAY_S
from ..models.usage import Usage
from .section import Section
from .units import Flow, Frequency, Power, PowerOrZero, Speed, Torque, Voltage

Fraction = Annotated[float, Field(gt=0, le=1)]
# Our choice, not from a source: an induction motor's breakdown torque over its rated torque.
BREAKDOWN_TORQUE_RATIO = 2.5


class DriveSection(Section):
    """The motor and gear, by which measured power and speed give the shaft's torque."""

    rated_power: Power
    speed: Speed
    design_power: Power | None = None
    max_torque: Torque | None = None
    efficiency: Fraction = 1.0
    no_load_power: PowerOrZero = 0.0
    gear_ratio: Annotated[float, Field(gt=0)] = 1.0
    speed_measured_at: Literal["shaft", "motor"] = "shaft"
    fixed_speed: bool = False
    reversible: bool = False
    frequency: Frequency = 50.0
    phases: Literal[1, 3] = 3
    voltage: Voltage | None = None
    power_factor: Fraction = 0.85

    @model_validator(mode="after")
    def _leaves_power_for_the_shaft(self) -> Self:
        if self.no_load_power >= (self.design_power or self.rated_power):
            raise ValueError("no_load_power must be less than design_power and rated_power")
        return self

    def model(self) -> Drive:
        rated_torque_nm = self.efficiency * self.rated_power / self.speed
        return Drive(
            rated_power_w=self.rated_power,
            design_power_w=self.design_power or self.rated_power,
            design_speed_rad_s=self.speed,
            max_torque_nm=self.max_torque or BREAKDOWN_TORQUE_RATIO * rated_torque_nm,
            efficiency=self.efficiency,
            no_load_power_w=self.no_load_power,
            reported_speed_ratio=self.gear_ratio if self.speed_measured_at == "motor" else 1.0,
            fixed_speed=self.fixed_speed,
            rated_frequency_hz=self.frequency,
            phases=self.phases,
            voltage_v=self.voltage or math.nan,
            power_factor=self.power_factor,
        )

    def plausible_ranges(self) -> dict[str, tuple[float, float]]:
        """By payload key, what this drive could report at all; wide, so that faults get through."""
        drive = self.model()
        rated_kw = self.rated_power / 1e3
        top_rpm = 10 * self.speed * drive.reported_speed_ratio / RAD_S_PER_RPM
        top_nm = 10 * drive.max_torque_nm
        backwards = 1.0 if self.reversible else 0.002
        return {
            "power_kw": (-0.02 * rated_kw, 10 * rated_kw),
            "speed_rpm": (-backwards * top_rpm, top_rpm),
            "flow_m3h": (0.0, 1e6),
            "load_kn": (0.0, 1e6),
            "pressure_mpa": (-0.11, 1e3),
            "torque_nm": (-top_nm, top_nm),
            # Locked-rotor current on a 100 V supply.
            "current_a": (0.0, 10 * self.rated_power / 100),
            "voltage_v": (0.0, 15_000.0),
            "power_factor": (-1.0, 1.0),
            "load_pct": (0.0, 1000.0),
            "frequency_hz": (-backwards * 1000.0, 1000.0),
        }


class NoDriveSection(DriveSection):
    """What a machine without a `drive` has in its place."""

    rated_power: Power = NO_DRIVE.rated_power_w
    speed: Speed = NO_DRIVE.design_speed_rad_s

    def model(self) -> Drive:
        return NO_DRIVE

    def plausible_ranges(self) -> dict[str, tuple[float, float]]:
        """No rating bounds these signals, which are only stored."""
        return dict.fromkeys(super().plausible_ranges(), (-1e9, 1e9))


class DutySection(Section):
    """How the asset runs. With `planned`, forecasts use this in place of the measured duty."""

    hours_per_day: Annotated[float, Field(ge=0, le=24)] = 24.0
    starts_per_day: Annotated[float, Field(ge=0, le=10_000)] = 1.0
    speed: Speed | None = None
    flow: Flow | None = None
    planned: bool = False

    def day(self, drive: Drive) -> Usage:
        """One such day at the design torque."""
        torque_nm = drive.design_torque_nm
        speed = self.speed or drive.design_speed_rad_s
        point = [self.hours_per_day * 3600, speed, torque_nm, self.flow or np.nan, np.nan, np.nan]
        return Usage(
            estimated_s=DAY_S,
            points=np.array([point]),
            cycles=np.array([[self.starts_per_day, torque_nm, torque_nm / 2]]),
        )
