"""A perforated drying drum (Martikka and Taitokari 2012)."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ...models.arrays import Numeric
from ...models.design import Part, assemble
from ...models.drum import (
    SUPPORT_FACTORS,
    PerforatedShell,
    crack_start_risk,
    nip_force_n,
    roller_reaction_n,
)
from ...models.lost_signals import NOTHING
from ...models.machine import Figure, Loads, Machine, credible, measured_or
from ...models.mechanisms.loading import Loading
from ...models.prognosis import Caveat
from ..alarms import RuleSection
from ..asset import AssetSection
from ..materials import Material, find_material
from .crack_section import CrackSection
from .quantities import Share, Size, Stress

SHELL = ("shell",)
LigamentEfficiency = Annotated[float, Field(ge=0.05, le=0.95)]


class DrumSection(AssetSection):
    """`hole_moment_share` is the bending at the first holes over that at the stiffener."""

    title: ClassVar[str] = "Perforated drying drum"

    material: str = "st52"
    wall: Size
    ligament_efficiency: LigamentEfficiency
    span: Size
    support: Literal["propped-beam", "fixed-beam", "fixed-plate", "ringed-tube"] = "propped-beam"
    hole_moment_share: Share = 1.0
    shell_radius: Size
    nip_radius: Size
    drive_radius: Size
    friction: Share = 0.32
    design_pressure: Stress
    wet: bool = True
    crack: CrackSection = CrackSection()

    @property
    def shell(self) -> PerforatedShell:
        return PerforatedShell(self.wall, self.ligament_efficiency)

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        steel = find_material(materials, self.material, "material")
        drive, shell = self.drive.model(), self.shell
        pressure_per_nm = self.design_pressure / drive.design_torque_nm
        nip_per_nm = nip_force_n(1.0, self.friction, self.nip_radius)
        roller_per_nm = roller_reaction_n(1 / self.drive_radius, nip_per_nm, self.friction)
        local_per_pa = shell.local_bending_pa(1.0, self.span, SUPPORT_FACTORS[self.support])
        global_per_nm = shell.global_bending_pa(roller_per_nm, self.span, self.shell_radius)
        peak_per_pa = shell.ligament_peak_pa(self.hole_moment_share)

        def evaluate(loads: Loads) -> Sequence[Numeric]:
            torque = loads.torque_nm
            by_torque = abs(pressure_per_nm * torque)
            pressure = measured_or(credible(abs(loads.pressure_pa), NOTHING * by_torque), by_torque)
            local, whole = local_per_pa * pressure, global_per_nm * torque
            forces = (nip_per_nm * torque, roller_per_nm * torque)
            return (*forces, pressure, local, whole, peak_per_pa * (local + whole))

        def through_the_nip(loads: Loads) -> tuple[Numeric, Numeric]:
            half = evaluate(loads)[-1] / 2
            return half, half

        def caveats(loads: Loads) -> list[Caveat]:
            found = []
            if math.isnan(loads.pressure_pa):
                text = "no pressure signal: the nip pressure is taken to follow the torque"
                found.append(Caveat("assumed", text))
            elif abs(loads.pressure_pa) < NOTHING * pressure_per_nm * loads.torque_nm:
                text = "the pressure reads nothing under load, so it is taken to follow the torque"
                found.append(Caveat("estimated", text))
            if evaluate(loads)[-1] > steel.yield_strength:
                text = "the ligaments yield, so the stress and the crack's growth are not reliable"
                found.append(Caveat("out-of-range", text))
            return found

        loading = Loading(through_the_nip, caveats=caveats)
        peak = "K_t/η·(local + global)·hole_moment_share"
        perforated = Part(
            figures=(
                Figure("nip_force", "Nip force", "kn", "T/(μ·R)"),
                Figure("roller_reaction", "Roller reaction", "kn", "balance of forces"),
                Figure("nip_pressure", "Nip pressure", "mpa", "measured, or p_design·T/T_design"),
                Figure("local_bending", "Local bending", "mpa", "6·p·l²/(s·h²)"),
                Figure("global_bending", "Global bending", "mpa", "F·l/(8·π·R²·h)"),
                Figure("ligament_peak", "Ligament peak stress", "mpa", peak, steel.yield_strength),
            ),
            evaluate=evaluate,
            mechanisms=(self.crack.mechanism(SHELL, steel, loading, self.wall, wet=self.wet),),
            caveats=caveats,
            design_figures=tuple(self._design_figures(steel)),
        )
        return assemble(drive, perforated)

    def crack_risk(self, steel: Material) -> float:
        return crack_start_risk(
            self.crack.initial_size, steel.elastic_modulus, steel.yield_strength
        )

    def _design_figures(self, steel: Material) -> list[tuple[Figure, float]]:
        shell = self.shell
        modulus_pa, thickness_m = shell.equivalent_plate(steel.elastic_modulus)
        return [
            (Figure("kt", "Stress concentration K_t", "ratio", "1 + 2·η^(1/0.65)"),
             shell.concentration),
            (Figure("critical_crack", "Critical crack", "mm", "(K_Ic/R_e)²/π, at most the wall"),
             self.crack.limit_m(steel, self.wall)),
            (Figure("equivalent_modulus", "Equivalent plate's modulus", "mpa", "E·η"), modulus_pa),
            (Figure("equivalent_wall", "Equivalent plate's wall", "mm", "h/η"), thickness_m),
            (Figure("dewatering", "Dewatering index", "ratio", "(1 − η)⁴"), shell.dewatering),
            (Figure("crack_risk", "Crack-start risk", "ratio", "a₀/a_cr"), self.crack_risk(steel)),
        ]  # fmt: skip

    def default_alarms(self) -> dict[str, RuleSection]:
        design_mpa = self.design_pressure / 1e6
        pressure = RuleSection(
            signal="nip_pressure_mpa",
            warning=round(1.25 * design_mpa, 6),
            critical=round(1.5 * design_mpa, 6),
            action="Reduce the feed, and look for blocked holes or a lump in the nip.",
        )
        return {"pressure-high": pressure}
