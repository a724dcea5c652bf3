"""What both kinds of rotating biological contactor share: media, biofilm and the load on them."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...models.arrays import Numeric
from ...models.design import Part
from ...models.machine import SI_PER_UNIT, Figure, Loads, credible, measured_or
from ...models.prognosis import Caveat
from ...models.rbc import afloat_n, biomass_kg, hydraulic_loading_m_s
from ...models.shafts import rim_speed_m_s
from ..alarms import RuleSection
from ..asset import AssetSection
from ..materials import Material
from ..units import Unit
from .bearings_section import BearingsSection
from .crack_section import CrackSection
from .quantities import Size, Surface, Velocity

HydraulicLoading = Annotated[float, Field(gt=0, le=1), Unit("m^3/m^2/s", "110 L/m2/day")]
MEDIA = ("media",)
# Our choice, not from a source: the design loading is a day's average, and the inflow peaks above
# that.
PEAK_FLOW_RATIO = 1.5
# A load cell that shows under this share of the clean rotor's weight is not believed.
LIGHTEST_CREDIBLE = 0.5


class ContactorSection(AssetSection):
    media_area: Surface
    media_diameter: Size
    submerged_share: Annotated[float, Field(ge=0, le=0.95)] = 0.4
    design_biofilm: Size = 2.3e-3
    warn_biofilm: Size = 4e-3
    bridging_biofilm: Size = 5e-3
    load_cell: Literal["one-bearing", "whole-rotor"] = "one-bearing"
    max_rim_speed: Velocity = 0.35
    max_hydraulic_loading: HydraulicLoading = 110 * SI_PER_UNIT["l_m2_d"]
    material: str = "structural-steel"
    bearings: BearingsSection = BearingsSection()
    crack: CrackSection = CrackSection()

    @model_validator(mode="after")
    def _warns_before_bridging(self) -> Self:
        if self.warn_biofilm >= self.bridging_biofilm:
            raise ValueError("warn_biofilm must be less than bridging_biofilm")
        return self

    @abstractmethod
    def clean_weight_n(self, materials: Mapping[str, Material]) -> float:
        """What the two bearings carry with no biofilm."""

    def biofilm_weight_n(self, biofilm_m: float) -> float:
        return float(afloat_n(biomass_kg(self.media_area, biofilm_m), self.submerged_share))

    def reaction(self, materials: Mapping[str, Material]) -> Callable[[Loads], Numeric]:
        """One bearing's load: from the load cell, else the inspected biofilm, else the design's.

        Motor power does not show it.
        """
        clean_n, n_per_m = self.clean_weight_n(materials) / 2, self.biofilm_weight_n(1.0) / 2
        cell_share, design_m = self._cell_share, self.design_biofilm

        def reaction_n(loads: Loads) -> Numeric:
            by_biofilm = clean_n + n_per_m * measured_or(loads.biofilm_m, design_m)
            weighed = credible(cell_share * loads.load_n, LIGHTEST_CREDIBLE * clean_n)
            return measured_or(weighed, by_biofilm)

        return reaction_n

    @property
    def _cell_share(self) -> float:
        return 1.0 if self.load_cell == "one-bearing" else 0.5

    def load_caveats(self, materials: Mapping[str, Material]) -> Callable[[Loads], list[Caveat]]:
        lightest_n = LIGHTEST_CREDIBLE * self.clean_weight_n(materials) / 2 / self._cell_share

        def caveats(loads: Loads) -> list[Caveat]:
            if loads.load_n < lightest_n:
                text = "the load cell shows far less than the clean rotor weighs, and is not used; "
                text += "check `load_cell` and `load_kn`"
                return [Caveat("out-of-range", text)]
            if not math.isnan(loads.load_n):
                return []
            if math.isnan(loads.biofilm_m):
                design = f"the design's {self.design_biofilm * 1e3:.3g} mm of biofilm"
                return [Caveat("assumed", f"no load cell or biofilm inspection: {design}")]
            if loads.biofilm_m > self.bridging_biofilm:
                text = "the biofilm is bridging, and may weigh several times what is shown"
                return [Caveat("out-of-range", text)]
            return []

        return caveats

    def media(self) -> Part:
        """Its figures have rules of their own, and say nothing about stress."""
        diameter_m, area_m2 = self.media_diameter, self.media_area
        design_m3_s = self.duty.flow or self.max_hydraulic_loading * area_m2
        biofilm = Figure("design_biofilm", "Design biofilm", "mm", "given", self.bridging_biofilm)
        return Part(
            figures=(
                Figure("rim_speed", "Rim speed", "m_s", "ω·D/2", self.max_rim_speed, alarm=False),
                Figure(
                    "hydraulic_loading",
                    "Hydraulic loading",
                    "l_m2_d",
                    "Q/A; the design flow where none is measured",
                    self.max_hydraulic_loading,
                    alarm=False,
                ),
            ),
            evaluate=lambda loads: (
                rim_speed_m_s(loads.speed_rad_s, diameter_m),
                hydraulic_loading_m_s(measured_or(loads.flow_m3_s, design_m3_s), area_m2),
            ),
            design_figures=((biofilm, self.design_biofilm),),
            inspected={"biofilm": MEDIA},
        )

    def end_bearings(self, materials: Mapping[str, Material]) -> Part:
        reaction_n, positions = self.reaction(materials), ("bearing-drive", "bearing-idle")
        duty = (self.drive.speed, self.duty.hours_per_day)
        return Part(
            mechanisms=self.bearings.mechanisms(
                positions, reaction_n, self.load_caveats(materials)
            ),
            design_figures=(self.bearings.design_figure(reaction_n(Loads(0.0, 0.0)), *duty),),
        )

    def default_alarms(self) -> dict[str, RuleSection]:
        return {
            "biofilm-high": RuleSection(
                signal="biofilm_mm",
                warning=round(self.warn_biofilm * 1e3, 6),
                critical=round(self.bridging_biofilm * 1e3, 6),
                action="Strip the biomass and lower the organic load before the media bridge.",
            ),
            "rim-speed-high": RuleSection(
                signal="rim_speed_m_s",
                warning=self.max_rim_speed,
                action="Slow the rotor: a fast rim shears the biofilm off.",
            ),
            "hydraulic-loading-high": RuleSection(
                signal="hydraulic_loading_l_m2_d",
                warning=PEAK_FLOW_RATIO * self.max_hydraulic_loading / SI_PER_UNIT["l_m2_d"],
                action="Share the inflow with another unit, and sample the effluent.",
            ),
        }
