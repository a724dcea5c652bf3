"""The `fatigue` section, which every type with an S-N check shares."""

from typing import Annotated, Literal

from pydantic import Field

from ...models.machine import Figure
from ...models.mechanisms.fatigue import Fatigue
from ...models.mechanisms.loading import Loading
from ...models.shafts import RoundSection, shear_yield_pa
from ...models.stress_life import WELD_RANGES_PA, SnCurve, environment_factor, marin_strength_pa
from ..materials import Material
from ..section import Section
from .quantities import Share, Stress

Medium = Literal["air", "water", "brine"]
WeldCategory = Literal["A", "C"]
Coating = Literal["none", "galvanised", "electroplated"]
Slope = Annotated[float, Field(ge=2, le=15)]


class FatigueSection(Section):
    """An S-N curve, which passes through the fatigue strength at `cycles`.

    The defaults of `cycles`, `slope`, `scatter` and `survival` are assumptions.
    """

    medium: Medium = "air"
    coating: Coating = "none"
    weld_category: WeldCategory | None = None
    allowable_range: Stress | None = None
    surface_factor: Share | None = None
    size_factor: Share | None = None
    reliability_factor: Share | None = None
    microbial_factor: Share = 1.0
    cycles: Annotated[float, Field(ge=1e4, le=1e10)] = 1e7
    slope: Slope = 5.0
    scatter: Annotated[float, Field(ge=0, le=3)] = 0.5
    survival: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.977

    @property
    def wet(self) -> bool:
        return self.medium != "air"

    @property
    def welded(self) -> bool:
        """Category A is plain metal."""
        return self.weld_category == "C" or self.allowable_range is not None

    def curve(self, material: Material) -> SnCurve:
        """An allowed range covers the surface and the mean stress; else Marin's factors apply."""
        shape = (self.cycles, self.slope, not self.wet)
        if range_pa := self._range_pa:
            return SnCurve(self.microbial_factor * range_pa / 2, *shape)
        in_air_pa = material.fatigue_strength or marin_strength_pa(
            material.tensile_strength,
            material.endurance_ratio,
            surface=self.surface_factor or 1,
            size=self.size_factor or 1,
            reliability=self.reliability_factor or 1,
        )
        factor = self.microbial_factor * environment_factor(self.coating, self.wet)
        return SnCurve(factor * in_air_pa, *shape, material.tensile_strength)

    def mechanism(
        self, positions: tuple[str, ...], material: Material, loading: Loading
    ) -> Fatigue:
        ratio_key = "fatigue_strength" if material.fatigue_strength else "endurance_ratio"
        caveats = (
            ()
            if self._range_pa
            else material.caveats("yield_strength", "tensile_strength", ratio_key)
        )
        curve = self.curve(material)
        return Fatigue(positions, loading, curve, self.scatter, self.survival, caveats=caveats)

    @property
    def _range_pa(self) -> float | None:
        return self.allowable_range or WELD_RANGES_PA.get(self.weld_category or "")


def stop_shock(section: RoundSection, material: Material) -> tuple[Figure, float]:
    """`Machine.stop_shock` for a round shaft. A rare event may reach the yield point in shear."""
    figure = Figure(
        "stop_shock",
        "Shear in a dead stop",
        "mpa",
        "r·Δω·√(G·ρ)",
        shear_yield_pa(material.yield_strength),
    )
    return figure, section.shock_pa_per_rad_s(material.shear_modulus_pa, material.density)
