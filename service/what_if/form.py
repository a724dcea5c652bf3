"""Which inputs of a what-if apply to an asset, with today's values and the choices."""

import typing
from typing import Any, Literal

from ...config.asset import AssetSection
from ...config.assumptions import shown
from ...config.plant import Asset, Plant
from ...config.units import Unit
from ...models.drive import RAD_S_PER_RPM
from ...models.errors import InputError
from ...models.history import History
from ...models.machine import Loads
from .. import display
from ..forecast.schema import rounded
from ..wording.settings import setting_unit, setting_value, setting_words
from .case import Case, changeable, rebuild, takes_flow, wears_by_volume
from .schema import WhatIfInput, WhatIfInputs
from .usage import hours_a_day, tonnes_a_day, wearing

_HINTS = {
    "speed_rpm": "The average while it runs.",
    "torque_nm": "The average while it runs.",
    "hours_per_day": "The average over all days, idle ones too.",
    "throughput_t_per_day": "The average over all days, idle ones too.",
    "flow_m3h": "The average while it runs.",
    "biofilm_mm": "Its thickness on the media from now on.",
}


def what_if_inputs(plant: Plant, asset: Asset, history: History | None = None) -> WhatIfInputs:
    """Today's values are those of the duty in `history`, or without one the plant file's."""
    config, machine, duty = asset.config, asset.machine, asset.config.duty
    speed = duty.speed or config.drive.speed
    loads, hours = Loads(machine.drive.design_torque_nm, speed), duty.hours_per_day
    if history and history.duty.per_day.running_s:
        loads, hours = Case.today(asset, history).loads, hours_a_day(machine, history, history.duty)
    keys = changeable(config)

    def number(key: str, label: str, unit: str, value: float | None) -> WhatIfInput:
        return WhatIfInput(
            key=key,
            label=label,
            unit=unit,
            today=value and rounded(value, 4),
            hint=_HINTS[key],
            today_text=None if value is None else _today_text(value, unit, plant.config.units),
        )

    inputs = []
    if sum(wear.usage == "days" for wear in wearing(machine)) < len(machine.mechanisms):
        if machine.driven:
            inputs.append(number("speed_rpm", "Speed", "rpm", loads.speed_rad_s / RAD_S_PER_RPM))
        if machine.figures:
            inputs.append(number("torque_nm", "Torque", "N*m", loads.torque_nm))
        inputs.append(number("hours_per_day", "Running hours a day", "h", hours))
    if history and (tonnes := tonnes_a_day(machine, history, history.duty)):
        label = "Throughput a day" if plant.config.units == "us" else "Tonnes a day"
        inputs.append(number("throughput_t_per_day", label, "t", tonnes))
    if takes_flow(machine):
        flow = loads.flow_m3_s if loads.flow_m3_s > 0 else duty.flow
        if flow or not wears_by_volume(machine):
            inputs.append(number("flow_m3h", "Flow", "m3/h", flow and flow * 3600))
    if "biofilm" in machine.inspected:
        film = loads.biofilm_m if loads.biofilm_m >= 0 else getattr(config, "design_biofilm", None)
        inputs.append(number("biofilm_mm", "Biofilm", "mm", film and film * 1e3))
    changes = {key: _change(plant, config, key, value) for key, value in keys.items()}
    named = (changes.pop(key) for key in ("material", "treatment") if key in changes)
    inputs += [field for field in named if len(field.choices or ()) > 1]
    return WhatIfInputs(
        asset=asset.id,
        inputs=inputs,
        changes=list(changes.values()),
        ranks_drum_options=config.type == "drum",
    )


def _today_text(value: float, unit: str, units: str) -> str:
    if unit == "h" and 0 < value < 1:
        return f"{display.shown(value, unit, units, 2)} ({value * 60:.0f} min)"
    return display.shown(value, unit, units)


def _change(plant: Plant, config: AssetSection, key: str, dumped: Any) -> WhatIfInput:
    *outer, inner = key.split(".")
    section: Any = config
    for name in outer:
        section = section[name] if isinstance(section, dict) else getattr(section, name)
    annotation = type(section).model_fields[inner].annotation
    choices, units, words = _literals(annotation), plant.config.units, setting_words(key)
    if inner.endswith("material"):
        choices = list(plant.materials)
    if key in ("material", "treatment"):
        choices = [choice for choice in choices if _builds(plant, config, key, choice)]
    return WhatIfInput(
        key=key,
        label=words.label,
        today=shown(dumped) if isinstance(dumped, str | tuple) else dumped,
        choices=choices or None,
        hint=words.hint,
        today_text=None if dumped is None else setting_value(key, dumped, units),
        plant_unit=setting_unit(_one_of(annotation) if dumped is None else dumped, units),
    )


def _one_of(annotation: Any) -> str | None:
    """One of a quantity's SI unit, as it would be dumped, to tell the unit of a key left out."""
    if isinstance(annotation, Unit):
        return f"1 {annotation.si_unit}"
    return next(filter(None, map(_one_of, typing.get_args(annotation))), None)


def _literals(annotation: Any) -> list[str]:
    arguments = typing.get_args(annotation)
    if typing.get_origin(annotation) is Literal:
        return list(arguments)
    return [choice for argument in arguments for choice in _literals(argument)]


def _builds(plant: Plant, config: AssetSection, key: str, choice: str) -> bool:
    try:
        rebuild(config, {key: choice}, plant.materials)
    except InputError:
        return False
    return True
