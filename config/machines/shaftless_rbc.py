"""A rotating biological contactor whose packs are joined by beams (Mba and Bannister)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from ...models.arrays import Numeric
from ...models.design import Part, assemble
from ...models.machine import Figure, Loads, Machine
from ...models.mechanisms.loading import Loading
from ...models.rbc import BeamCage, mid_span_moment_nm
from ...models.shafts import GRAVITY_M_S2, SQRT_3, von_mises
from ..materials import Material, find_material
from ..units import Unit
from .contactor import ContactorSection
from .fatigue_section import Coating, FatigueSection, Medium
from .quantities import Count, Size, Surface, Weight

SecondMoment = Annotated[float, Field(ge=1e-14, le=100), Unit("m^4", "1510 cm4")]
BEAMS = ("beams",)


class BeamFatigue(FatigueSection):
    """The fatigue curve of the beams, by default galvanised and in water."""

    medium: Medium = "water"
    coating: Coating = "galvanised"


class ShaftlessRbcSection(ContactorSection):
    """`pack_mass` is what a pack puts on the beams in service, with the design biofilm."""

    title: ClassVar[str] = "Shaftless rotating biological contactor"

    packs: Count
    pack_mass: Weight
    pack_length: Size
    rotor_length: Size
    span: Size
    beams: Count
    carrying_beams: Count | None = None
    beam_circle: Size
    beam_depth: Size
    beam_area: Surface
    beam_second_moment: SecondMoment
    fatigue: BeamFatigue = BeamFatigue()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.carrying_beams or 0) > self.beams:
            raise ValueError("carrying_beams cannot be more than beams")
        if self.rotor_length > self.span:
            raise ValueError("rotor_length cannot be more than span")
        if self.clean_weight_n({}) <= 0:
            raise ValueError("design_biofilm on media_area weighs more than the packs")
        return self

    def clean_weight_n(self, materials: Mapping[str, Material]) -> float:
        in_service_n = self.packs * self.pack_mass * GRAVITY_M_S2
        return in_service_n - self.biofilm_weight_n(self.design_biofilm)

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        steel = find_material(materials, self.material, "material")
        cage = BeamCage(
            self.beams,
            self.carrying_beams or self.beams,
            self.beam_circle,
            self.pack_length,
            self.beam_depth,
            self.beam_area,
            self.beam_second_moment,
        )
        reaction_n, caveats = self.reaction(materials), self.load_caveats(materials)
        arm_m = mid_span_moment_nm(1.0, self.rotor_length, (self.span - self.rotor_length) / 2)
        bending_per_n, shear_per_n = cage.guided_bending_pa(1.0), cage.shear_pa(1.0)
        torsion_per_nm, mid_span_per_n = cage.torsion_pa(1.0), cage.mid_span_pa(arm_m)

        def evaluate(loads: Loads) -> Sequence[Numeric]:
            reaction = reaction_n(loads)
            bending, shear = bending_per_n * reaction, shear_per_n * reaction
            torsion = torsion_per_nm * loads.torque_nm
            beam = (bending, shear, torsion, von_mises(bending, shear + torsion))
            return (reaction, *beam, arm_m * reaction, mid_span_per_n * reaction)

        worst_per_n = max(von_mises(bending_per_n, shear_per_n), mid_span_per_n)
        loading = Loading(
            lambda loads: (worst_per_n * reaction_n(loads), 0.0),
            SQRT_3 * torsion_per_nm,
            caveats=caveats,
        )
        wet, welded = self.fatigue.wet, self.fatigue.welded
        strength = self.fatigue.curve(steel).strength_pa
        rotor = Part(
            figures=(
                Figure("bearing_load", "Bearing load", "kn", "F = rotor weight/2"),
                Figure("beam_bending", "End-pack beam bending", "mpa", "F·L/(2·N)·c/I"),
                Figure("beam_shear", "Beam shear from weight", "mpa", "F/(N·A)"),
                Figure("beam_torsion", "Beam shear from torque", "mpa", "T/(N·A·D/2)"),
                Figure("beam_von_mises", "Beam amplitude", "mpa", "√(σ² + 3·τ²)", strength),
                Figure("mid_span_moment", "Mid-span moment", "knm", "F·(e + L/4)"),
                Figure("mid_span", "Mid-span amplitude", "mpa", "M·(D/2)/(N·A·D²/8)", strength),
            ),
            evaluate=evaluate,
            mechanisms=(
                self.fatigue.mechanism(BEAMS, steel, loading),
                self.crack.mechanism(BEAMS, steel, loading, cage.wall_m, wet=wet, welded=welded),
            ),
            caveats=caveats,
        )
        return assemble(self.drive.model(), rotor, self.end_bearings(materials), self.media())
