"""What is expected of wear before the fit: from an assumed life, or else the readings' scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..degradation import Prior
from ..history import DAY_S

# Our choice, not from a source. A few inspections overrule them all: a tip's wear slows as its gap
# opens; the assumed life may be out by a factor of four either way; positions differ widely; a
# gauge is rough.
EXPONENT = 0.7
EXPONENT_SD = 0.15
RATE_LOG_SD = 0.6
POSITION_LOG_SD = 0.6
SCATTER_OF_ALLOWANCE = 0.04
INITIAL_LOG_SD = 0.07
# With no assumed life the prior is centred on the readings, and so must be too wide to count twice.
UNKNOWN_RATE_LOG_SD = 1.5
# Our choice, not from a source. A part that has worn less than a gauge's scatter tells of its rate
# only after this long.
LEAST_WATCHED_S = 30 * DAY_S


class Habit(NamedTuple):
    """How parts of a kind tend to wear: the power of usage, and how far positions differ."""

    exponent: float
    exponent_sd: float
    position_log_sd: float


MIXER_TIPS = Habit(EXPONENT, EXPONENT_SD, POSITION_LOG_SD)
# Archard's law: in proportion to usage. To expect slowing of an unknown part would flatter it.
STEADY_WEAR = Habit(1.0, 0.2, 0.4)


class Growth(NamedTuple):
    """The wear that one life's readings show, over so much usage and time."""

    worn_m: float
    usage: float
    watched_s: float


def centred_on(prior: Prior, seen: Sequence[Growth]) -> Prior | None:
    """The prior moved to the mean rate seen; None while the readings show no rate at all."""
    telling = [
        growth
        for growth in seen
        if growth.usage > 0
        and (growth.worn_m > prior.scatter or growth.watched_s >= LEAST_WATCHED_S)
    ]
    if not telling:
        return None
    usage = sum(growth.usage for growth in telling)
    worn_m = sum(max(growth.worn_m, prior.scatter / 2) for growth in telling)
    return replace(
        prior, rate=worn_m / usage, pivot=usage / len(telling), rate_log_sd=UNKNOWN_RATE_LOG_SD
    )
