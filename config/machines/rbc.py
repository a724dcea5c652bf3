"""A rotating biological contactor on a welded tube with stub axles (Ayala 1989)."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

from pydantic import model_validator

from ...models.arrays import Numeric
from ...models.design import Part, assemble
from ...models.machine import Figure, Loads, Machine
from ...models.mechanisms.loading import Loading
from ...models.rbc import afloat_n, mid_span_moment_nm, stub_amplitude_pa
from ...models.shafts import GRAVITY_M_S2, SQRT_3, RoundSection, steady_shear_allowable_pa
from ..materials import Material, find_material
from .contactor import ContactorSection
from .fatigue_section import FatigueSection, Medium, Slope, WeldCategory, stop_shock
from .quantities import Concentration, MomentOrZero, Size, Weight

TUBE = ("tube",)
STUBS = ("stub-drive", "stub-idle")


class TubeFatigue(FatigueSection):
    """The fatigue curve of the tube, by default as a weld in water."""

    medium: Medium = "water"
    weld_category: WeldCategory | None = "C"
    slope: Slope = 3.0


class StubFatigue(FatigueSection):
    """The fatigue curve of the stub axles, by default as plain metal in water."""

    medium: Medium = "water"
    weld_category: WeldCategory | None = "A"
    slope: Slope = 3.0


class RbcSection(ContactorSection):
    """A rotating biological contactor whose media sit on a tube with stub axles."""

    title: ClassVar[str] = "Rotating biological contactor"

    tube_diameter: Size
    tube_wall: Size
    tube_length: Size
    overhang: Size
    media_mass: Weight
    end_moment: MomentOrZero = 0.0
    stub_diameter: Size
    stub_concentration: Concentration = 1.44
    fatigue: TubeFatigue = TubeFatigue()
    stub_fatigue: StubFatigue = StubFatigue()

    @model_validator(mode="after")
    def _is_a_tube(self) -> Self:
        if 2 * self.tube_wall > self.tube_diameter:
            raise ValueError("tube_wall cannot be more than half of tube_diameter")
        return self

    @property
    def _tube(self) -> RoundSection:
        return RoundSection(self.tube_diameter, self.tube_diameter - 2 * self.tube_wall)

    def clean_weight_n(self, materials: Mapping[str, Material]) -> float:
        tube_kg = materials[self.material].density * self._tube.area_m2 * self.tube_length
        return float(afloat_n(self.media_mass, self.submerged_share)) + GRAVITY_M_S2 * tube_kg

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        steel = find_material(materials, self.material, "material")
        tube, stub = self._tube, RoundSection(self.stub_diameter)
        reaction_n, caveats = self.reaction(materials), self.load_caveats(materials)
        arm_m = mid_span_moment_nm(1.0, self.tube_length, self.overhang)
        end_nm = self.end_moment
        tube_m3, tube_torsion_m3 = tube.bending_modulus_m3, tube.torsion_modulus_m3
        stub_pa_per_n = stub_amplitude_pa(1.0, self.overhang, stub, self.stub_concentration)
        stub_torsion_m3 = stub.torsion_modulus_m3

        def evaluate(loads: Loads) -> Sequence[Numeric]:
            reaction, torque = reaction_n(loads), loads.torque_nm
            moment, stub_pa = reaction * arm_m + end_nm, reaction * stub_pa_per_n
            tube_pa = (2 * moment / tube_m3, torque / tube_torsion_m3)
            stubs_pa = (stub_pa, 2 * stub_pa, torque / stub_torsion_m3)
            return (reaction, moment, *tube_pa, *stubs_pa)

        def in_tube(loads: Loads) -> tuple[Numeric, Numeric]:
            return (reaction_n(loads) * arm_m + end_nm) / tube_m3, 0.0

        def in_stub(loads: Loads) -> tuple[Numeric, Numeric]:
            return reaction_n(loads) * stub_pa_per_n, 0.0

        shock = stop_shock(tube, steel)
        tube_loading = Loading(in_tube, SQRT_3 / tube_torsion_m3, SQRT_3 * shock[1], caveats)
        # Only the driven stub is twisted.
        stub_loadings = (
            Loading(in_stub, SQRT_3 / stub_torsion_m3, caveats=caveats),
            Loading(in_stub, caveats=caveats),
        )
        rotor = Part(
            figures=self._figures(steel),
            evaluate=evaluate,
            mechanisms=(
                self.fatigue.mechanism(TUBE, steel, tube_loading),
                self.crack.mechanism(
                    TUBE,
                    steel,
                    tube_loading,
                    self.tube_wall,
                    wet=self.fatigue.wet,
                    welded=self.fatigue.welded,
                ),
                *(
                    self.stub_fatigue.mechanism((position,), steel, loading)
                    for position, loading in zip(STUBS, stub_loadings, strict=True)
                ),
            ),
            caveats=caveats,
            stop_shock=shock,
        )
        return assemble(self.drive.model(), rotor, self.end_bearings(materials), self.media())

    def _figures(self, steel: Material) -> tuple[Figure, ...]:
        tube_pa = 2 * self.fatigue.curve(steel).strength_pa
        stub_pa = 2 * self.stub_fatigue.curve(steel).strength_pa
        shear_pa = steady_shear_allowable_pa(steel.yield_strength)
        return (
            Figure("bearing_load", "Bearing load", "kn", "R = rotor weight/2"),
            Figure("mid_span_moment", "Mid-span moment", "knm", "R·(e + L/4) + end moment"),
            Figure("tube_range", "Tube stress range", "mpa", "2·M·r/I", tube_pa),
            Figure("tube_shear", "Tube shear", "mpa", "T·r/J", shear_pa),
            Figure(
                "stub_amplitude", "Stub axle amplitude", "mpa", "K_t·R·e·r/I", steel.yield_strength
            ),
            # The published stub fails this at design load. That is a matter for the forecast and
            # the design check; as an alarm it would stand for ever and hide the others.
            Figure("stub_range", "Stub axle range", "mpa", "2·K_t·R·e·r/I", stub_pa, alarm=False),
            Figure("stub_shear", "Driven stub's shear", "mpa", "T·r/J", shear_pa),
        )
