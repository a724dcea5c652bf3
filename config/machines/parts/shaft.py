"""Any round shaft that turns under a bending load, in air, water or brine."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ....models.arrays import Numeric
from ....models.brine import EXPOSURES_H, Treatment, life_ratio
from ....models.design import Part
from ....models.errors import InputError
from ....models.lost_signals import NOTHING
from ....models.machine import Figure, Loads, credible, measured_or
from ....models.mechanisms.loading import Loading
from ....models.prognosis import Caveat
from ....models.shafts import SQRT_3, RoundSection, shear_yield_pa, steady_allowable_pa, von_mises
from ....models.stress_life import UNCHANGED, LifeRatio
from ...materials import find_material
from ...section import Section
from ...units import Duration, Unit
from ..bearings_section import BearingsSection
from ..crack_section import CrackSection
from ..fatigue_section import FatigueSection, stop_shock
from ..quantities import Concentration, Size, SizeOrZero
from .part import Mounting, PartSection, figure_name

LoadOrZero = Annotated[float, Field(ge=0, le=1e10), Unit("N", "5 kN")]
TESTED_STEEL = "ck35"


class ShaftKeys(Section):
    """The bending moment is `radial_load`, or the `load_kn` signal, times `load_arm`."""

    material: str = TESTED_STEEL
    diameter: Size
    bore: SizeOrZero = 0.0
    radial_load: LoadOrZero = 0.0
    load_arm: SizeOrZero = 0.0
    bending_concentration: Concentration = 1.7
    torsion_concentration: Concentration = 1.5
    salt_pct: Annotated[float, Field(gt=0, le=27)] | None = None
    exposure: Duration | None = None
    treatment: Treatment = "none"
    fatigue: FatigueSection = FatigueSection()
    crack: CrackSection = CrackSection()
    bearings: BearingsSection = BearingsSection()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.bore > 0.999 * self.diameter:
            raise ValueError("bore must be less than diameter")
        if self.radial_load and not self.load_arm:
            raise ValueError("give load_arm, the lever of radial_load")
        if (self.fatigue.medium == "brine") != (self.salt_pct is not None):
            raise ValueError("salt_pct and fatigue.medium: brine go together; give both or neither")
        if self.salt_pct is None and (self.treatment != "none" or self.exposure):
            raise ValueError("treatment and exposure were tested only in brine; give salt_pct")
        return self

    def shaft(self, position: str, bearing_position: str, mounting: Mounting) -> Part:
        steel = find_material(mounting.materials, self.material, "material")
        section, load_n = RoundSection(self.diameter, self.bore), self._load()
        bending_per_n = self.load_arm / section.bending_modulus_m3
        shear_per_nm = 1 / section.torsion_modulus_m3
        notch_per_n = self.bending_concentration * bending_per_n
        notch_per_nm = self.torsion_concentration * shear_per_nm

        def evaluate(loads: Loads) -> Sequence[Numeric]:
            load, torque = load_n(loads), loads.torque_nm
            bending, shear = bending_per_n * load, shear_per_nm * torque
            return (bending, shear, von_mises(bending, shear), notch_per_n * load)

        def with_steady_torque(loads: Loads) -> tuple[Numeric, Numeric]:
            return notch_per_n * load_n(loads), SQRT_3 * notch_per_nm * loads.torque_nm

        def bending_alone(loads: Loads) -> tuple[Numeric, Numeric]:
            return notch_per_n * load_n(loads), 0.0

        shock = stop_shock(section, steel)
        twist = (notch_per_nm, self.torsion_concentration * shock[1])
        # Fatigue goes by von Mises; a crack opens by the principal stress, which is τ in torsion.
        stressing = Loading(with_steady_torque, SQRT_3 * twist[0], SQRT_3 * twist[1], self._caveats)
        opening = Loading(bending_alone, *twist, self._caveats)
        wall_m = (self.diameter - self.bore) / 2
        wet, welded = self.fatigue.wet, self.fatigue.welded
        fatigue = self.fatigue.mechanism((position,), steel, stressing)
        crack = self.crack.mechanism((position,), steel, opening, wall_m, wet=wet, welded=welded)
        ratio, brine = self._brine()
        steady_pa, strength_pa = (
            steady_allowable_pa(steel.yield_strength),
            fatigue.curve.strength_pa,
        )
        duty = (mounting.drive.design_speed_rad_s, mounting.duty.hours_per_day)
        rating = (self.bearings.design_figure(self.radial_load, *duty),) if self.radial_load else ()
        return Part(
            figures=(
                Figure("shaft_bending", "Shaft bending", "mpa", "F·arm·r/I", steady_pa),
                Figure("shaft_shear", "Shaft shear", "mpa", "T·r/J", shear_yield_pa(steady_pa)),
                Figure("von_mises", "Combined stress", "mpa", "√(σ² + 3·τ²)", steady_pa),
                Figure("notch_amplitude", "Amplitude at the notch", "mpa", "K_t·σ", strength_pa),
            ),
            evaluate=evaluate,
            mechanisms=(
                replace(fatigue, life_ratio=ratio, caveats=fatigue.caveats + brine),
                replace(crack, name=position, life_ratio=ratio, caveats=crack.caveats + brine),
                *self.bearings.mechanisms((bearing_position,), load_n, self._caveats),
            ),
            caveats=self._caveats,
            stop_shock=shock,
            design_figures=rating,
        )

    def _load(self) -> Callable[[Loads], Numeric]:
        design_n = self.radial_load

        def load_n(loads: Loads) -> Numeric:
            # A shaft that carries no torque may really carry no load.
            least_n = NOTHING * design_n * (loads.torque_nm > 0)
            return measured_or(credible(loads.load_n, least_n), design_n)

        return load_n

    def _caveats(self, loads: Loads) -> list[Caveat]:
        if math.isnan(loads.load_n):
            text = f"no load signal: the design's radial load of {self.radial_load / 1e3:.4g} kN"
            return [Caveat("assumed", text)]
        if loads.torque_nm > 0 and loads.load_n < NOTHING * self.radial_load:
            return [Caveat("estimated", "the load reads nothing under torque; the design's serves")]
        if loads.load_n and not self.load_arm:
            return [Caveat("out-of-range", "a load is measured but bends nothing; give `load_arm`")]
        return []

    def _brine(self) -> tuple[LifeRatio, tuple[Caveat, ...]]:
        if self.salt_pct is None:
            return UNCHANGED, ()
        exposure_h = self.exposure / 3600 if self.exposure else EXPOSURES_H[-1]
        ratio, caveats = life_ratio(self.treatment, self.salt_pct, exposure_h)
        if self.exposure is None:
            caveats += (Caveat("assumed", f"exposure = {exposure_h:g} h, the longest tested"),)
        if self.treatment != "none" and self.material != TESTED_STEEL:
            text = f"the treatments were tested on {TESTED_STEEL}, not on {self.material}"
            caveats += (Caveat("out-of-range", text),)
        return ratio, caveats


class ShaftPartSection(ShaftKeys, PartSection):
    """A round shaft that turns under a bending load, and carries the drive's whole torque."""

    type: Literal["shaft"]

    def part(self, name: str, mounting: Mounting) -> Part:
        if not mounting.driven:
            raise InputError("a shaft's torque and speed come from a drive; give one", "type")
        part = self.shaft(name, f"{name}-bearing", mounting)

        def named(figure: Figure) -> Figure:
            own_name = f"{figure_name(name)}_{figure.name.removeprefix('shaft_')}"
            return replace(figure, name=own_name, label=f"{name}: {figure.label}")

        return replace(
            part,
            figures=tuple(map(named, part.figures)),
            design_figures=tuple((named(figure), value) for figure, value in part.design_figures),
        )
