"""A twin-shaft paddle mixer with bolted tips. Defaults are the mixer of Hansen et al. 2019."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...models.arrays import Numeric
from ...models.design import Part, assemble
from ...models.drive import RAD_S_PER_RPM, Drive
from ...models.errors import InputError
from ...models.machine import Figure, Loads, Machine
from ...models.mechanisms.lacking import lacking
from ...models.mechanisms.loading import Loading
from ...models.mechanisms.wear import Wear
from ...models.mixer import (
    PRELOADED_SHARE,
    Blade,
    BoltedTip,
    bolt_allowables_pa,
    bolt_interaction,
    membrane_allowable_pa,
    peak_allowable_pa,
    scaled_stress_pa,
    tip_force_n,
)
from ...models.prognosis import Caveat
from ...models.shafts import SQRT_3, RoundSection, rim_speed_m_s, steady_shear_allowable_pa
from ..alarms import RuleSection
from ..asset import AssetSection
from ..materials import Material, find_material
from ..section import Identifier, Section
from ..units import Density, Duration, Speed, Torque
from .fatigue_section import FatigueSection, stop_shock
from .mixer_dimensions import RESULTS, STRESS_FIGURES, is_published_drive, keys_lacking
from .quantities import Count, Load, Share, Size, SizeOrZero, Stress, Surface

_IN, _LBF, _PSI = 0.0254, 4.448222, 6894.757
_POSITIONS = tuple(f"{side}-{number}" for side in ("east", "west") for number in range(1, 8))
_FATIGUE_PARTS = ("tip-notches", "tip-bolts", "shafts")


class JointSection(Section):
    """How a tip is held. The three stresses are at `reference_load`, and linear in load."""

    reference_load: Load = 1600 * _LBF
    notch_stress: Stress = 3236 * _PSI
    tip_peak_stress: Stress = 9871 * _PSI
    hub_peak_stress: Stress = 8750 * _PSI
    bolt_material: str = "stainless-304"
    bolt_tensile_area: Surface = 0.142 * _IN**2
    bolt_shear_area: Surface = 0.126 * _IN**2
    bolt_angle_deg: Annotated[float, Field(ge=0, le=80)] = 30.0
    prying_arm: Size = 2.576 * _IN
    lever: Size = 3.17 * _IN
    preloaded: bool = True

    def stress_pa(self, at_reference_pa: float, load_n: float) -> float:
        return scaled_stress_pa(at_reference_pa, self.reference_load, load_n)

    def bolts(self, helical: bool) -> BoltedTip:
        areas = (self.bolt_tensile_area, self.bolt_shear_area)
        angle_rad = math.radians(self.bolt_angle_deg)
        return BoltedTip(self.prying_arm, self.lever, angle_rad, *areas, helical)


class MixerFatigue(FatigueSection):
    """The fatigue curve of a mixer's tips, bolts and shafts."""

    surface_factor: Share | None = 0.84
    reliability_factor: Share | None = 0.7


class MixerSection(AssetSection):
    """A twin-shaft paddle mixer. Its default dimensions hold only for about 75 hp at 238 rpm."""

    title: ClassVar[str] = "Paddle mixer"
    torque_speed_exponent: ClassVar[float] = 2.0

    positions: Annotated[tuple[Identifier, ...], Field(min_length=1, max_length=500)] = _POSITIONS
    material: str = "astralloy-v"
    new_gap: SizeOrZero = 0.125 * _IN
    warn_gap: Size = 1.0 * _IN
    limit_gap: Size = 1.25 * _IN
    expected_life: Annotated[Duration, Field(ge=3600)] = 2000 * 3600.0
    paddle_diameter: Size = 9.75 * _IN
    paddle_width: Size = 2 * _IN
    paddle_shape: Literal["flat", "helical"] = "helical"
    tips: Count = 112
    load_radius: Size = 4.1 * _IN
    design_tip_load: Load = 300 * _LBF
    accident_tip_load: Load = 3000 * _LBF
    mix_density: Annotated[Density, Field(le=25_000)] = 2402.77
    shaft_diameter: Size = 3.25 * _IN
    shaft_material: str = "structural-steel"
    key_torque: Torque = 73_125 * _IN * _LBF
    min_speed: Speed | None = None
    max_speed: Speed | None = None
    joint: JointSection = JointSection()
    fatigue: MixerFatigue = MixerFatigue()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.new_gap < self.warn_gap <= self.limit_gap:
            raise ValueError("new_gap, warn_gap and limit_gap must rise in that order")
        if self.shaft_diameter >= self.paddle_diameter and not self._lacks("paddle_fit"):
            raise ValueError("shaft_diameter must be less than paddle_diameter")
        if len({*self.positions, *_FATIGUE_PARTS}) < len(self.positions) + len(_FATIGUE_PARTS):
            raise ValueError(f"positions must differ, also from {', '.join(_FATIGUE_PARTS)}")
        return self

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        tip = find_material(materials, self.material, "material")
        bolt = find_material(materials, self.joint.bolt_material, "joint.bolt_material")
        steel = find_material(materials, self.shaft_material, "shaft_material")
        drive, shaft = self.drive.model(), RoundSection(self.shaft_diameter)
        linear = self._linear_figures(drive, tip, bolt, steel)
        per_nm = {figure.name: value for figure, value in linear}
        slopes = tuple(per_nm.values())
        # At 1 N·m; it goes as the square of the torque.
        interaction = bolt_interaction(
            per_nm["bolt_tension"], per_nm["bolt_shear"], bolt.tensile_strength
        )
        tip_m_per_rad = rim_speed_m_s(1.0, self.paddle_diameter)

        def evaluate(loads: Loads) -> Sequence[Numeric]:
            torque = loads.torque_nm
            values = [slope * torque for slope in slopes]
            values += (interaction * torque * torque, tip_m_per_rad * loads.speed_rad_s)
            return values

        unsourced = tip.caveats("wear_resistance", "speed_exponent", "speed_exponent_sd")
        shock = stop_shock(shaft, steel)
        bolt_share = PRELOADED_SHARE if self.joint.preloaded else 1.0
        loadings = (
            (tip, _pulsating(max(per_nm["tip_peak"], per_nm["hub_peak"]))),
            (bolt, _pulsating(2 * bolt_share * per_nm["bolt_alternating"])),
            (steel, Loading(None, SQRT_3 * per_nm["shaft_shear"], SQRT_3 * shock[1])),
        )
        fatigue = [
            lacking(self.fatigue.mechanism((part,), material, loading), self._lacks(part))
            for part, (material, loading) in zip(_FATIGUE_PARTS, loadings, strict=True)
        ]
        figures = (
            *(figure for figure, _ in linear),
            Figure("bolt_interaction", "Bolt interaction", "ratio", "(σ/σ_a)² + (τ/τ_a)²", 1.0),
            Figure("tip_speed", "Tip speed", "m_s", "ω·D/2"),
        )
        rotor = Part(
            figures=tuple(map(self._as_given, figures)),
            evaluate=evaluate,
            mechanisms=tuple(fatigue),
            caveats=lambda loads: (*self._caveats(loads), *unsourced),
            stop_shock=(self._as_given(shock[0]), shock[1]),
            design_figures=tuple((self._as_given(f), v) for f, v in self._design_figures(tip)),
        )
        return assemble(drive, Part(mechanisms=(self._wear(tip),)), rotor)

    def _lacks(self, result: str) -> tuple[str, ...]:
        """The keys that a figure or a part rests on, and that nobody gave for this mixer."""
        return () if is_published_drive(self.drive) else keys_lacking(result, self)

    def unused_defaults(self) -> set[str]:
        return {key for result in RESULTS for key in self._lacks(result)}

    def _as_given(self, figure: Figure) -> Figure:
        return figure.lacking(self._lacks(figure.name))

    def _wear(self, tip: Material) -> Wear:
        if tip.wear_resistance is None or tip.speed_exponent is None:
            reason = f"give {tip.name} a wear_resistance and a speed_exponent under `materials`"
            raise InputError(reason, "material")
        return Wear(
            name="tip",
            positions=self.positions,
            initial_m=self.new_gap,
            warn_m=self.warn_gap,
            limit_m=self.limit_gap,
            reference_speed_rad_s=self.drive.speed,
            speed_exponent=tip.speed_exponent,
            speed_exponent_sd=tip.speed_exponent_sd,
            prior_life_h=self.expected_life / 3600,
            resistance=tip.wear_resistance,
        )

    def _linear_figures(
        self, drive: Drive, tip: Material, bolt: Material, steel: Material
    ) -> list[tuple[Figure, float]]:
        """Each figure that is proportional to torque, with its value at 1 N·m.

        Stresses take the bounding tip load F: `design_tip_load` at the design torque.
        """
        joint, bolts = self.joint, self.joint.bolts(self.paddle_shape == "helical")
        bounding = self.design_tip_load / drive.design_torque_nm
        pair = tip_force_n(1.0, 2, self.load_radius)
        membrane = membrane_allowable_pa(tip.yield_strength, tip.tensile_strength)
        peak_allowable = peak_allowable_pa(tip.yield_strength, tip.tensile_strength)
        tension, shear = bolt_allowables_pa(bolt.tensile_strength)
        shaft_allowable = steady_shear_allowable_pa(steel.yield_strength)
        endurance = self.fatigue.curve(bolt).strength_pa
        return [
            (Figure("shaft_shear", "Shaft shear", "mpa", "T·r/J, one shaft", shaft_allowable),
             1 / RoundSection(self.shaft_diameter).torsion_modulus_m3),
            (Figure("key_torque", "Torque on one key", "nm", "T", self.key_torque), 1.0),
            (Figure("tip_force_shared", "Tip force, shared evenly", "kn", "T/(tips·r)"),
             tip_force_n(1.0, self.tips, self.load_radius)),
            (Figure("tip_force_pair", "Tip force, all on one pair", "kn", "T/(2·r)",
                    self.accident_tip_load, alarm=False), pair),
            (Figure("notch", "Notch stress", "mpa", "σ_ref·F/F_ref", membrane),
             joint.stress_pa(joint.notch_stress, bounding)),
            (Figure("tip_peak", "Tip peak stress", "mpa", "σ_ref·F/F_ref", peak_allowable),
             joint.stress_pa(joint.tip_peak_stress, bounding)),
            (Figure("hub_peak", "Hub peak stress", "mpa", "σ_ref·F/F_ref", peak_allowable),
             joint.stress_pa(joint.hub_peak_stress, bounding)),
            (Figure("tip_peak_pair", "Tip peak stress, all on one pair", "mpa",
                    "σ_ref·T/(2·r·F_ref)", peak_allowable, alarm=False),
             joint.stress_pa(joint.tip_peak_stress, pair)),
            (Figure("bolt_tension", "Bolt tension", "mpa", "F·arm/(lever·cos θ·A_t)", tension),
             bounding * bolts.tension_pa),
            (Figure("bolt_shear", "Bolt shear", "mpa", "(direct + prying shear)/A_s", shear),
             bounding * bolts.shear_pa),
            (Figure("bolt_alternating", "Bolt alternating stress, if loose", "mpa", "4·σ₁/2",
                    endurance, alarm=False), bounding * bolts.alternating_pa),
        ]  # fmt: skip

    def _caveats(self, loads: Loads) -> list[Caveat]:
        speed = loads.speed_rad_s
        too_slow = self.drive.model().turning(speed) and speed < (self.min_speed or 0.0)
        if too_slow or speed > (self.max_speed or math.inf):
            text = f"{speed / RAD_S_PER_RPM:.0f} rpm is outside `min_speed` to `max_speed`"
            return [Caveat("out-of-range", text)]
        return []

    @property
    def top_speed_rad_s(self) -> float:
        return self.max_speed or super().top_speed_rad_s

    def _design_figures(self, tip: Material) -> list[tuple[Figure, float]]:
        blade = Blade(self.shaft_diameter / 2, self.paddle_diameter / 2, self.paddle_width)
        flow = (self.mix_density, self.drive.speed)
        peak_pa = self.joint.stress_pa(self.joint.tip_peak_stress, self.design_tip_load)
        endurance = self.fatigue.curve(tip).strength_pa
        return [
            (Figure("tip_alternating", "Tip alternating stress", "mpa", "σ_peak/2", endurance),
             peak_pa / 2),
            (Figure("tip_drag", "Drag on one tip", "kn", "∫ ½·2.5·ρ·w·v² dr"), blade.drag_n(*flow)),
            (Figure("drag_torque", "Torque from drag", "nm", "1.1·tips·∫ ½·2.5·ρ·w·v²·r dr"),
             blade.rotor_drag_torque_nm(self.tips, *flow)),
        ]  # fmt: skip

    def default_alarms(self) -> dict[str, RuleSection]:
        """The published plant's limits, in proportion for a drive other than 75 hp at 238 rpm."""
        rated_kw = self.drive.rated_power / 1e3
        design_kw = (self.drive.design_power or self.drive.rated_power) / 1e3
        design_rpm = self.drive.speed / RAD_S_PER_RPM
        rules = {
            "speed-low": RuleSection(
                signal="speed_rpm",
                warning=round(design_rpm * 200 / 238, 6),
                critical=round(design_rpm * 100 / 238, 6),
                action="Check the drive and the feed; a slow mixer lets the mix set.",
            ),
            "gap-high": RuleSection(action="Schedule new tips for the worn positions."),
        }
        # Where no figure has an allowable, these rules have nothing to judge.
        if all(map(self._lacks, STRESS_FIGURES)):
            rules["stress-high"] = RuleSection(enabled=False)
        if self._lacks("stop_shock"):
            rules["shock-high"] = RuleSection(enabled=False)
        # A mixer that is meant to draw more than this keeps the common limits, above its rating.
        published = self.drive.design_power is None and is_published_drive(self.drive)
        if published or design_kw < 0.6 * rated_kw:
            rules["power-high"] = RuleSection(warning=rated_kw * 50 / 75, critical=rated_kw)
        return rules


def _pulsating(peak_pa_per_nm: float) -> Loading:
    """A stress that rises from zero to its peak once a revolution, as a tip enters the mix."""

    def each_revolution(loads: Loads) -> tuple[Numeric, Numeric]:
        half = peak_pa_per_nm / 2 * loads.torque_nm
        return half, half

    return Loading(each_revolution, peak_pa_per_nm)
