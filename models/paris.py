"""Fatigue crack growth: da/dN = C·(Y·Δσ·√(π·a))^m (Martikka and Taitokari 2012, section 5).

Arguments and results are SI. `C` alone is for mm and MPa√mm, as the literature gives it.
"""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Numeric

PA_SQRT_M_PER_MPA_SQRT_MM = 1e6 * math.sqrt(1e-3)
# Gurney's pivot: every steel grows 131.5e-6 mm a cycle at 895.4 MPa√mm.
_PIVOT_MM, _PIVOT_MPA_SQRT_MM = 131.5e-6, 895.4
WET_GROWTH_FACTOR = 10.0
_KSI_PA, _FOOT_POUND_J, _INCH_M = 6.894757e6, 1.355818, 0.0254


@dataclass(frozen=True)
class ParisLaw:
    """`c` may be an array of draws."""

    c: Numeric
    m: float
    geometry_factor: float = 1.2
    threshold_pa_sqrt_m: float = 0.0

    def intensity(self, range_pa: Numeric, crack_m: Numeric) -> Numeric:
        """ΔK = Y·Δσ·√(π·a), Pa√m."""
        return self.geometry_factor * range_pa * (math.pi * crack_m) ** 0.5

    def growth_m(self, range_pa: Numeric, crack_m: Numeric) -> Numeric:
        """da/dN, with no threshold."""
        intensity = self.intensity(range_pa, crack_m) / PA_SQRT_M_PER_MPA_SQRT_MM
        return 1e-3 * self.c * intensity**self.m

    def cycles(self, range_pa: Numeric, start_m: Numeric, end_m: Numeric) -> Numeric:
        """The closed form at one stress range (equation 57), with no threshold."""
        power, log_ratio = 1 - self.m / 2, np.log(end_m / start_m)
        integral = np.expm1(power * log_ratio) / power if power else log_ratio
        return start_m * integral / self.growth_m(range_pa, start_m)

    def stepped(self, counts: Floats, ranges_pa: Floats, sizes_m: Floats) -> Floats:
        """Repeats of a block of cycles that grow a crack from `sizes_m[0]` to each of `sizes_m`.

        Within a step, the cycles above the threshold at its start count. Infinite once none is.
        """
        starts, ends = sizes_m[:-1], sizes_m[1:]
        active = self.intensity(ranges_pa, starts[:, None]) > self.threshold_pa_sqrt_m
        # As cycles of 1 MPa.
        block = active @ (counts * (ranges_pa / 1e6) ** self.m)
        with np.errstate(divide="ignore", over="ignore"):
            steps = self.cycles(1e6, starts, ends) / block
        return np.concatenate([[0.0], np.cumsum(steps)])


def gurney_constants(yield_pa: float) -> tuple[float, float]:
    """C and m of a dry steel: m = 600·R_e^−0.264, C = 131.5e-6/895.4^m (equation 56)."""
    m = 600 * yield_pa**-0.264
    return _PIVOT_MM / _PIVOT_MPA_SQRT_MM**m, m


def threshold_pa_sqrt_m(stress_ratio: float) -> float:
    """A structural steel's ΔK_th = 190 − 144·R MPa√mm, R = σ_min/σ_max from 0 to 1 (Table 2)."""
    return (190 - 144 * min(max(stress_ratio, 0.0), 1.0)) * PA_SQRT_M_PER_MPA_SQRT_MM


def critical_size_m(toughness_pa_sqrt_m: float, yield_pa: float, wall_m: float) -> float:
    """a_f = (K_Ic/R_e)²/π (equation 55), and at most the wall."""
    return min((toughness_pa_sqrt_m / yield_pa) ** 2 / math.pi, wall_m)


def toughness_from_charpy(energy_j: float, yield_pa: float) -> float:
    """(K_Ic/σ_y)² = 5·(CVN/σ_y − 0.05) in ksi, inches and ft·lbf (Hansen et al. 2019), as Pa√m."""
    inches = 5 * max(energy_j / _FOOT_POUND_J / (yield_pa / _KSI_PA) - 0.05, 0.0)
    return yield_pa * math.sqrt(inches * _INCH_M)
