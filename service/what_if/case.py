"""A case to forecast: a machine, its history and its future duty, as they are or as changed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from ...config.asset import AssetSection
from ...config.loader import explain
from ...config.materials import Material
from ...config.plant import Asset
from ...models.drive import RAD_S_PER_RPM
from ...models.errors import InputError
from ...models.history import Duty, History, Inspection, Replacement
from ...models.machine import Loads, Machine
from ...models.mechanisms.loading import usual_loads
from ...models.mechanisms.wear import Wear
from ...models.outlooks import outlooks_of
from ...models.plausibility import cautious_outlooks
from ...models.prognosis import Outlook
from ...models.usage import FLOW, LOAD, PRESSURE, SPEED, TORQUE
from .schema import WhatIfRequest
from .usage import amount_a_day, hour_meter, meters, wearing

# These keys of a part tell of its past, which a what-if leaves as it is.
_OF_A_PARTS_PAST = ("new", "usage", "expected_life", "gauge_error", "speed_exponent_sd")


def changeable(config: AssetSection) -> dict[str, Any]:
    """The keys that `changes` takes, with their dumped values."""
    return {
        key: value
        for key, value, _ in config.physical_leaves()
        if key.partition(".")[0] not in ("drive", "duty", "positions")
        and not (key.startswith("parts.") and key.rpartition(".")[2] in _OF_A_PARTS_PAST)
    }


def rebuild(
    config: AssetSection, changes: Mapping[str, Any], materials: Mapping[str, Material]
) -> tuple[AssetSection, Machine]:
    """The asset with plant-file keys changed, validated as the plant file is."""
    section, known = type(config), changeable(config)
    written = config.model_dump(
        include={*section.physical_keys(), "id", "type"}, exclude_unset=True
    )
    for key, value in changes.items():
        if key not in known:
            raise InputError(f"not a key of type {config.type}, which has {', '.join(known)}", key)
        *outer, inner = key.split(".")
        reduce(lambda keys, name: keys.setdefault(name, {}), outer, written)[inner] = value
    try:
        changed = section.model_validate(written)
    except ValidationError as error:
        detail = error.errors()[0]
        raise InputError(explain(detail, section), ".".join(map(str, detail["loc"]))) from error
    return changed, changed.machine(materials)


def takes_flow(machine: Machine) -> bool:
    """Flow wears some parts and loads a contactor's media. It does nothing to the other models."""
    return wears_by_volume(machine) or "biofilm" in machine.inspected


def wears_by_volume(machine: Machine) -> bool:
    return any(wear.usage == "volume" for wear in wearing(machine))


@dataclass(frozen=True, eq=False)
class Case:
    """The past always belongs to `asset`; the future to `machine` and `duty`."""

    asset: Asset
    config: AssetSection
    machine: Machine
    history: History
    duty: Duty
    tonnes_a_day: float | None = None

    @classmethod
    def today(cls, asset: Asset, history: History) -> Self:
        return cls(asset, asset.config, asset.machine, history, history.duty)

    @property
    def loads(self) -> Loads:
        return usual_loads(self.duty.per_day, self.history)

    def outlooks(self) -> list[Outlook]:
        pairs = list(zip(self.asset.machine.mechanisms, self.machine.mechanisms, strict=True))
        return cautious_outlooks(
            self.history,
            lambda known: [
                o for now, then in pairs for o in outlooks_of(now, known, self.duty, then)
            ],
        )

    def changed(self, request: WhatIfRequest, materials: Mapping[str, Material]) -> Self:
        case = self
        self._refuse_what_needs_a_drive(request)
        named = {key: name for key in ("material", "treatment") if (name := getattr(request, key))}
        if changes := {**request.changes, **named}:
            try:
                config, machine = rebuild(self.config, changes, materials)
            except InputError as error:
                key = error.field or next(iter(changes))
                raise InputError(error.reason, key if key in named else f"changes.{key}") from error
            if machine.positions != self.machine.positions:
                raise InputError("a what-if cannot add or remove a part", "changes")
            if list(map(type, machine.mechanisms)) != list(map(type, self.machine.mechanisms)):
                reason = "a part lacks its present dimensions; give those in the plant file"
                raise InputError(reason, "changes")
            case = replace(self, config=config, machine=machine)
        if request.hours_per_day is not None:
            case = case._running(request.hours_per_day)
        if request.throughput_t_per_day is not None:
            case = case._carrying(request.throughput_t_per_day)
        if request.speed_rpm is not None:
            case = case.at_speed(request.speed_rpm * RAD_S_PER_RPM)
        if request.torque_nm is not None:
            case = case._at_torque(request.torque_nm)
        if request.flow_m3h is not None:
            case = case._at_flow(request.flow_m3h / 3600)
        if request.biofilm_mm is not None:
            case = case._under_biofilm(request.biofilm_mm / 1e3)
        return case.renewed() if request.new_parts else case

    def at_speed(self, speed_rad_s: float) -> Self:
        """The same mix of work with this mean speed; torque follows as the type says."""
        if not self.loads.speed_rad_s:
            raise InputError("the asset does not run at its present duty; give it", "hours_per_day")
        ratio = speed_rad_s / self.loads.speed_rad_s
        return self._scaled(ratio, ratio**self.config.torque_speed_exponent)

    def renewed(self) -> Self:
        fitted = Replacement(self.history.now_s, self.machine.positions)
        history = replace(self.history, replacements=(*self.history.replacements, fitted))
        return replace(self, history=history)

    def _refuse_what_needs_a_drive(self, request: WhatIfRequest) -> None:
        asked = (
            k for k in ("speed_rpm", "torque_nm", "reach_date") if getattr(request, k) is not None
        )
        if not self.machine.driven and (key := next(asked, None)):
            raise InputError(f"{self.asset.id} has no drive, and so no speed or torque", key)

    def _carrying(self, tonnes_a_day: float) -> Self:
        """More tonnes in the same hours wear a part as a softer material would."""
        faster = {
            wear.name: tonnes_a_day / today
            for wear, meter in meters(self.machine, self.history, "t")
            if (today := amount_a_day(meter, self.duty))
        }
        if not faster:
            reason = (
                "no part wears by tonnes that are on record; note `throughput_t` at inspections"
            )
            raise InputError(reason, "throughput_t_per_day")
        mechanisms = tuple(
            replace(m, resistance=m.resistance / faster.get(m.name, 1.0))
            if isinstance(m, Wear)
            else m
            for m in self.machine.mechanisms
        )
        machine = replace(self.machine, mechanisms=mechanisms)
        return replace(self, machine=machine, tonnes_a_day=tonnes_a_day)

    def _with_day(self, **tables: Any) -> Self:
        return replace(self, duty=replace(self.duty, per_day=replace(self.duty.per_day, **tables)))

    def _with_column(self, column: int, values: Any) -> Self:
        points = self.duty.per_day.points.copy()
        points[:, column] = values
        return self._with_day(points=points)

    def _scaled(self, speed: float, torque: float) -> Self:
        day, factors = self.duty.per_day, np.ones(6)
        factors[[SPEED, TORQUE, PRESSURE]] = speed, torque, torque
        return self._with_day(
            points=day.points * factors,
            cycles=day.cycles * [1.0, torque, torque],
            residue=day.residue * torque,
            stops=day.stops * [1.0, speed],
        )

    def _running(self, hours: float) -> Self:
        day = self.duty.per_day
        if not day.running_s:
            day = self.config.duty.model_copy(update={"hours_per_day": 24}).day(self.machine.drive)
        more = day.scaled(hours * 3600 / day.running_s)
        case = self
        if meter := hour_meter(self.machine, self.history, self.duty):
            # The hours asked for are meant as they are, and not scaled like the plant file's.
            case = replace(self, duty=Duty(day, meter.future(self.duty)[1], "planned"))
        return case._with_day(
            points=more.points, cycles=more.cycles, residue=more.residue, stops=more.stops
        )

    def _at_torque(self, torque_nm: float) -> Self:
        if self.loads.torque_nm:
            return self._scaled(1.0, torque_nm / self.loads.torque_nm)
        return self._with_column(TORQUE, torque_nm)

    def _at_flow(self, flow_m3_s: float) -> Self:
        if not takes_flow(self.machine):
            others = "torque_nm or hours_per_day" if self.machine.figures else "hours_per_day"
            reason = f"does not load type {self.config.type}; change {others}"
            raise InputError(reason, "flow_m3h")
        mean, flows = self.loads.flow_m3_s, self.duty.per_day.flow_m3_s
        if math.isnan(mean) and self.config.duty.flow is None and wears_by_volume(self.machine):
            reason = "there is no flow to compare with; give duty.flow in the plant file"
            raise InputError(reason, "flow_m3h")
        shares = np.nan_to_num(flows / mean, nan=1.0) if mean > 0 else 1.0
        return self._with_column(FLOW, flow_m3_s * shares)

    def _under_biofilm(self, thickness_m: float) -> Self:
        if "biofilm" not in self.machine.inspected:
            raise InputError(f"type {self.config.type} carries no biofilm", "biofilm_mm")
        history, position = self.history, self.machine.inspected["biofilm"][0]
        seen = Inspection(history.now_s, position, "biofilm", thickness_m, thickness_m)
        case = replace(self, history=replace(history, inspections=(*history.inspections, seen)))
        # A load cell would overrule the biofilm.
        return case._with_column(LOAD, np.nan)
