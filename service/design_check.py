"""An asset at its design load: every figure beside its allowable."""

from typing import Self

from pydantic import BaseModel, Field

from ..config.plant import Asset
from ..config.rules import FIGURE_UNITS
from ..models.design import DesignedMachine
from ..models.drive import RAD_S_PER_RPM
from ..models.machine import SI_PER_UNIT, Figure, Loads
from ..models.mechanisms.crack import Crack
from ..models.mechanisms.fatigue import Fatigue
from ..models.prognosis import Caveat
from .forecast.schema import Note, rounded


class CheckedFigure(BaseModel):
    """`value` and `allowable` are in `unit`, with which `key` ends."""

    key: str
    label: str
    formula: str
    unit: str
    value: float | None
    allowable: float | None
    margin_pct: float | None = Field(description="The share of the allowable that is left.")
    passes: bool | None = Field(description="Null where there is no allowable.")
    needs: list[str] = Field([], description="Keys to give before this figure has a value.")

    @classmethod
    def of(cls, figure: Figure, si_value: float) -> Self:
        size, allowable = SI_PER_UNIT[figure.unit], figure.allowable
        margin_pct = rounded(round(100 * (1 - si_value / allowable), 6), 4) if allowable else None
        return cls(
            key=figure.key,
            label=figure.label,
            formula=figure.formula,
            unit=FIGURE_UNITS[figure.unit],
            value=None if figure.needs else rounded(si_value / size, 5),
            allowable=rounded(allowable / size, 5) if allowable else None,
            margin_pct=margin_pct,
            passes=(margin_pct is not None and margin_pct >= 0) if allowable else None,
            needs=list(figure.needs),
        )


class DesignCheck(BaseModel):
    id: str
    name: str
    type: str
    power_kw: float | None
    speed_rpm: float | None
    torque_nm: float | None
    passes: bool
    figures: list[CheckedFigure]
    caveats: list[Note]


class PlantCheck(BaseModel):
    assets: list[DesignCheck]


def design_check(asset: Asset, units: str = "metric") -> DesignCheck:
    machine, config, drive = asset.machine, asset.config, asset.machine.drive
    loads = Loads(drive.design_torque_nm, drive.design_speed_rad_s)
    values = list(zip(machine.figures, machine.evaluate(loads), strict=True))
    if machine.stop_shock:
        figure, pa_per_rad_s = machine.stop_shock
        values.append((figure, pa_per_rad_s * drive.design_speed_rad_s))
    if isinstance(machine, DesignedMachine):
        values += machine.design_figures
    figures = [CheckedFigure.of(*pair) for pair in values]
    of_parts = (c for m in machine.mechanisms if isinstance(m, Fatigue | Crack) for c in m.caveats)
    needs = list(dict.fromkeys(key for figure in figures for key in figure.needs))
    unchecked = [Caveat("assumed", f"some figures are not checked; give {', '.join(needs)}")]
    caveats = dict.fromkeys(
        (*(unchecked if needs else ()), *machine.caveats(loads), *config.assumptions(), *of_parts)
    )

    def of_drive(value: float) -> float | None:
        return rounded(value, 5) if machine.driven else None

    return DesignCheck(
        id=asset.id,
        name=asset.name,
        type=config.type,
        power_kw=of_drive(drive.design_power_w / 1e3),
        speed_rpm=of_drive(drive.design_speed_rad_s / RAD_S_PER_RPM),
        torque_nm=of_drive(drive.design_torque_nm),
        passes=all(figure.passes is not False for figure in figures),
        figures=figures,
        caveats=[Note.of(caveat, units) for caveat in caveats],
    )
