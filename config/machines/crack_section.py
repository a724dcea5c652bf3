"""The `crack` section, which every type that can be inspected for cracks shares."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ...models.errors import InputError
from ...models.mechanisms.crack import Crack
from ...models.mechanisms.loading import Loading
from ...models.paris import (
    WET_GROWTH_FACTOR,
    ParisLaw,
    critical_size_m,
    gurney_constants,
    threshold_pa_sqrt_m,
)
from ...models.prognosis import Caveat
from ..materials import Material
from ..section import Section
from .quantities import Size

# The steels between which Martikka and Taitokari 2012 apply Gurney's constants, a little widened.
GURNEY_YIELD_PA = (200e6, 1100e6)
WELD_STRESS_RATIO = 0.5


class CrackSection(Section):
    """Sizes are the depth of a surface crack, or half the length of a through crack."""

    initial_size: Size = 0.1e-3
    warn_size: Size = 1e-3
    alarm_size: Size = 5e-3
    limit_size: Size | None = None
    geometry_factor: Annotated[float, Field(ge=0.1, le=10)] = 1.2
    corrosion_factor: Annotated[float, Field(ge=1, le=100)] | None = None
    scatter: Annotated[float, Field(ge=0.01, le=3)] = 0.4
    sizing_error: Size = 0.3e-3

    @model_validator(mode="after")
    def _sizes_rise(self) -> Self:
        if not self.initial_size < self.warn_size < self.alarm_size:
            raise ValueError("initial_size, warn_size and alarm_size must rise in that order")
        return self

    def limit_m(self, material: Material, wall_m: float) -> float:
        """The critical size; the wall where the toughness is unknown."""
        toughness = material.toughness_pa_sqrt_m
        size = critical_size_m(toughness, material.yield_strength, wall_m) if toughness else wall_m
        return min(self.limit_size or size, wall_m)

    def mechanism(
        self,
        positions: tuple[str, ...],
        material: Material,
        loading: Loading,
        wall_m: float,
        *,
        wet: bool,
        welded: bool = False,
    ) -> Crack:
        limit_m = self.limit_m(material, wall_m)
        if limit_m <= self.initial_size:
            reason = f"must be under the critical size, {limit_m * 1e3:.3g} mm"
            reason += f" ({limit_m / 0.0254:.3g} in)"
            raise InputError(reason, "crack.initial_size")
        caveats = list(material.caveats("yield_strength", "toughness", "paris_c"))
        if material.paris_c and material.paris_m:
            c, m = material.paris_c, material.paris_m
        else:
            low, high = GURNEY_YIELD_PA
            c, m = gurney_constants(min(max(material.yield_strength, low), high))
            if not low <= material.yield_strength <= high:
                text = f"cracks are grown as in steel; give {material.name} `paris_c`, `paris_m`"
                caveats.append(Caveat("out-of-range", text))
        if not (material.toughness_pa_sqrt_m or self.limit_size):
            text = f"{material.name} has no toughness, so a crack may grow through the wall"
            caveats.append(Caveat("assumed", text))
        if wet and self.corrosion_factor is None:
            caveats.append(Caveat("assumed", f"crack.corrosion_factor = {WET_GROWTH_FACTOR:g}"))
        c *= self.corrosion_factor or (WET_GROWTH_FACTOR if wet else 1.0)
        threshold = material.crack_threshold or threshold_pa_sqrt_m(WELD_STRESS_RATIO * welded)
        return Crack(
            positions,
            loading,
            ParisLaw(c, m, self.geometry_factor, 0.0 if wet else threshold),
            initial_m=self.initial_size,
            warn_m=min(self.warn_size, limit_m),
            limit_m=limit_m,
            growth_log_sd=self.scatter,
            sizing_error_m=self.sizing_error,
            welded=welded,
            caveats=tuple(caveats),
            alarm_levels_m=(self.warn_size, self.alarm_size),
        )
