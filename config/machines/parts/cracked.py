"""A place that may crack, such as a weld: followed by its readings, and its stress if known."""

from dataclasses import replace
from typing import Literal, Self

from pydantic import model_validator

from ....models.design import Part
from ....models.errors import InputError
from ....models.mechanisms.loading import Loading
from ....models.mechanisms.measured_crack import MeasuredCrack
from ....models.prognosis import Caveat
from ...materials import Material, find_material
from ..crack_section import CrackSection
from ..quantities import Size, Stress
from .part import Mounting, PartSection, Positions

# Any stress will do where none is given: the readings scale it.
NOMINAL_RANGE_PA = 50e6
# Nor need the steel be known: most metals are near this.
USUAL_PARIS_M = 3.0
# As wide as it must be for a rate that the readings alone have set.
UNKNOWN_RATE_LOG_SD = 1.5
# Our choice, not from a source: the share of the limit at which a crack warns, unless `warn` is
# given.
WARN_SHARE = 0.5


class CrackPartSection(PartSection):
    """`stress_range` comes once in each revolution."""

    type: Literal["crack"]
    positions: Positions = ()
    warn: Size | None = None
    limit: Size
    gauge_error: Size = 0.3e-3
    stress_range: Stress | None = None
    initial_size: Size = 0.1e-3
    material: str = "structural-steel"
    welded: bool = True
    wet: bool = False

    @model_validator(mode="after")
    def _sizes_rise(self) -> Self:
        if not self.initial_size < self.warn_m < self.limit:
            raise ValueError("initial_size, warn and limit must rise in that order")
        return self

    @property
    def warn_m(self) -> float:
        return self.warn or WARN_SHARE * self.limit

    def part(self, name: str, mounting: Mounting) -> Part:
        if self.stress_range and not mounting.driven:
            reason = "a drive's revolutions count its cycles; give a drive, or leave this out"
            raise InputError(reason, "stress_range")
        steel = find_material(mounting.materials, self.material, "material")
        half_pa = (self.stress_range or NOMINAL_RANGE_PA) / 2
        warn_m, limit_m = self._levels_m(steel)
        sizes = CrackSection.model_construct(
            initial_size=self.initial_size,
            warn_size=warn_m,
            alarm_size=limit_m,
            limit_size=limit_m,
            sizing_error=self.gauge_error,
        )
        crack = sizes.mechanism(
            self.positions or (name,),
            steel,
            Loading(lambda _: (half_pa, half_pa)),
            self.limit,
            wet=self.wet,
            welded=self.welded,
        )
        crack = replace(crack, name=name, alarm_levels_m=None)
        if limit_m < self.limit:
            text = (
                f"{steel.name} would break at a crack of {limit_m * 1e3:.3g} mm, so that is the "
                f"limit of {name}, not {self.limit * 1e3:.3g} mm; it warns at {warn_m * 1e3:.3g} mm"
            )
            crack = replace(crack, caveats=(*crack.caveats, Caveat("out-of-range", text)))
        if self.stress_range is None:
            crack = MeasuredCrack(
                crack.positions,
                crack.loading,
                replace(crack.law, m=USUAL_PARIS_M, threshold_pa_sqrt_m=0.0),
                initial_m=self.initial_size,
                warn_m=self.warn_m,
                limit_m=self.limit,
                growth_log_sd=UNKNOWN_RATE_LOG_SD,
                sizing_error_m=self.gauge_error,
                name=name,
            )
        return Part(mechanisms=(crack,))

    def _levels_m(self, steel: Material) -> tuple[float, float]:
        """The warning size and the limit. Under a known stress, the steel may break sooner."""
        if self.stress_range is None:
            return self.warn_m, self.limit
        limit_m = CrackSection().limit_m(steel, wall_m=self.limit)
        return self.warn if self.warn and self.warn < limit_m else WARN_SHARE * limit_m, limit_m

    def filled_in(self) -> dict[str, object]:
        # Under a stress, the limit depends on the steel, which is not known here.
        warn = "half the limit" if self.stress_range else f"{self.warn_m} m"
        filled: dict[str, object] = {} if self.warn else {"warn": warn}
        of_stress = ("initial_size", "material", "welded", "wet") if self.stress_range else ()
        return filled | self.defaults_of("gauge_error", *of_stress)
