"""One pooled Bayesian estimator for wear (power law) and cracks (Paris law).

Sizes and usage may be in any units, the same throughout a call. docs/accuracy.md gives the method.

    parts = [
        Part((Reading(1e6, 2.1e-3), Reading(2e6, 2.9e-3)), position="weld-1"),
        Part((Reading(2e6, 1e-3, below=True),), position="weld-2"),  # no crack over 1 mm found
        Part((), position="weld-3"),  # never inspected
    ]
    prior = Prior(rate=4e-10, pivot=1e-3, exponent=3.0, exponent_sd=0.3, scatter=3e-4)
    paths = estimate("crack", parts, initial=1e-4, prior=prior, draws=1000)
    paths[0].size_at([2e6, 3e6])  # draws × usages
    paths[1].usage_at(10e-3)  # one per draw; draw i of every part belongs to the same world
"""

from .estimator import estimate
from .inputs import LawName, Part, Prior, Reading
from .paths import Paths

__all__ = ["LawName", "Part", "Paths", "Prior", "Reading", "estimate"]
