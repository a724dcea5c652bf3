"""Rotating biological contactors, with a shaft (Ayala 1989) or without (Mba and Bannister). SI."""

from dataclasses import dataclass

from .arrays import Numeric
from .shafts import GRAVITY_M_S2

BIOFILM_DENSITY_KG_M3 = 1000.0


def afloat_n(mass_kg: Numeric, submerged_share: float) -> Numeric:
    """The weight that the rotor carries; the water takes the submerged share."""
    return mass_kg * GRAVITY_M_S2 * (1 - submerged_share)


def biomass_kg(media_area_m2: float, biofilm_m: Numeric) -> Numeric:
    return BIOFILM_DENSITY_KG_M3 * media_area_m2 * biofilm_m


def mid_span_moment_nm(reaction_n: Numeric, loaded_m: float, overhang_m: float) -> Numeric:
    """M = R·(e + L/4) for an even load over L, with a bearing e beyond each end (Ayala, 3.5)."""
    return reaction_n * (overhang_m + loaded_m / 4)


@dataclass(frozen=True)
class BeamCage:
    """Beams on a pitch circle, in place of a shaft (Mba and Bannister, Appendix A).

    All `fitted` beams take shear; `carrying` of them take bending.
    """

    fitted: int
    carrying: int
    pitch_diameter_m: float
    length_m: float
    depth_m: float
    area_m2: float
    second_moment_m4: float

    def guided_moment_nm(self, reaction_n: Numeric) -> Numeric:
        """M = F·L/(2·N) in a beam of the end pack, whose ends cannot turn (equation 2)."""
        return reaction_n * self.length_m / (2 * self.carrying)

    def guided_bending_pa(self, reaction_n: Numeric) -> Numeric:
        return self.guided_moment_nm(reaction_n) * self.depth_m / 2 / self.second_moment_m4

    def shear_pa(self, force_n: Numeric) -> Numeric:
        return force_n / (self.fitted * self.area_m2)

    def torsion_pa(self, torque_nm: Numeric) -> Numeric:
        return self.shear_pa(2 * torque_nm / self.pitch_diameter_m)

    @property
    def cage_second_moment_m4(self) -> float:
        """I = N·A·D²/8."""
        return self.carrying * self.area_m2 * self.pitch_diameter_m**2 / 8

    def mid_span_pa(self, moment_nm: Numeric) -> Numeric:
        return moment_nm * self.pitch_diameter_m / 2 / self.cage_second_moment_m4
