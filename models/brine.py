"""What brine and a surface treatment do to a shaft's life (Obaid, Ahmed and Ibrahim 2020).

One CK35 specimen was broken for each condition, so the counts serve only as rough ratios.
"""

import math
from typing import Literal

import numpy as np

from .prognosis import Caveat
from .stress_life import LifeRatio

Treatment = Literal["none", "flame-hardened-oil", "flame-heated-air"]
EXPOSURES_H = (960.0, 1440.0)
# Cycles to failure by treatment and per cent of NaCl, after each of the exposures.
CYCLES: dict[Treatment, dict[float, tuple[float, float]]] = {
    "none": {3.0: (26_000, 26_000), 6.0: (26_080, 25_600)},
    "flame-hardened-oil": {3.0: (71_022, 69_210), 6.0: (45_600, 44_400)},
    "flame-heated-air": {3.0: (29_200, 28_800)},
}
# Our choice, not from a source: the deviation of ln(ratio of two single specimens), and that once
# outside the tests.
TESTED_LOG_SD = 0.4
UNTESTED_LOG_SD = 0.6


def _cycles(treatment: Treatment, salt_pct: float, exposure_h: float) -> float:
    table = CYCLES[treatment]
    by_salt = [np.interp(exposure_h, EXPOSURES_H, np.log(counts)) for counts in table.values()]
    return math.exp(np.interp(salt_pct, list(table), by_salt))


def life_ratio(
    treatment: Treatment, salt_pct: float, exposure_h: float
) -> tuple[LifeRatio, tuple[Caveat, ...]]:
    """Life over an untreated specimen's after 960 h in 3 % NaCl; beyond the tests, the nearest."""
    salts = list(CYCLES[treatment])
    outside = []
    if not salts[0] <= salt_pct <= salts[-1]:
        tested = " and ".join(f"{salt:g}" for salt in salts)
        outside.append(f"{salt_pct:g} % NaCl is outside the tests, which had {tested} %")
    if not EXPOSURES_H[0] <= round(exposure_h, 3) <= EXPOSURES_H[1]:
        outside.append(f"{exposure_h:,.0f} h in brine is outside the tests' 960 to 1,440 h")
    median = _cycles(treatment, salt_pct, exposure_h) / CYCLES["none"][3.0][0]
    log_sd = UNTESTED_LOG_SD if outside else 0.0 if treatment == "none" else TESTED_LOG_SD
    caveats = [Caveat("out-of-range", f"{text}; the nearest test stands in") for text in outside]
    if treatment != "none":
        text = f"{treatment} multiplies life by {median:.2g}, from one CK35 specimen a condition"
        caveats.append(Caveat("assumed", text))
    return LifeRatio(median, log_sd), tuple(caveats)
