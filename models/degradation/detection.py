"""What "nothing found" says: it cuts off the fast worlds, which no normal law can do."""

from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats, Integers, Numeric
from .growth import GrowthModel
from .laws import stage_damage

STEPS = 60
STEP_ANGLES = (1.2, 0.6, 0.3)
# A crack right at the detection limit is found half the time; 25 % longer, nearly always.
DETECTION_LOG_SD = 0.1


def given_nothing_found(
    model: GrowthModel,
    realise: Callable[[Floats, Floats], tuple[Floats, Floats]],
    own: Floats,
    shared: Floats,
    counts: Integers,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Move all draws at once by steps that keep their normal law (Cotter et al. 2013).

    `own` and `shared` are effects less their means, in runs of `counts` draws that share their
    spreads. `realise` turns them into traits and true sizes.
    """
    pool_own, pool_shared = own, shared
    first, run = np.repeat(np.cumsum(counts) - counts, counts), np.repeat(counts, counts)
    score = _log_chance_clear(model, *realise(own, shared))
    for angle in np.resize(STEP_ANGLES, STEPS):
        pick = first + random.integers(run)
        new_own = np.cos(angle) * own + np.sin(angle) * pool_own[..., pick]
        new_shared = np.cos(angle) * shared + np.sin(angle) * pool_shared[..., pick]
        new_score = _log_chance_clear(model, *realise(new_own, new_shared))
        take = new_score - score > -random.exponential(size=len(score))
        own, shared = np.where(take, new_own, own), np.where(take, new_shared, shared)
        score = np.where(take, new_score, score)
    return own, shared


def _log_chance_clear(model: GrowthModel, traits: Floats, sizes: Floats) -> Numeric:
    """Per draw, ln P(nothing is found) over the parts whose latest inspection found nothing."""
    fleet, law = model.fleet, model.law
    rows = fleet.clear_usage > 0
    traits, limit = traits[rows], fleet.clear_size[rows, None, None]
    span = np.stack([fleet.usage[rows, -1], fleet.clear_usage[rows]], axis=-1)[:, None, :]
    done = np.diff(stage_damage(law, traits, model.edges, span).sum(axis=-1))
    last = np.where(fleet.measured[rows, :1, None], sizes[rows, :, -1:], law.new_size(traits))
    room = law.damage(limit, traits) - law.damage(last, traits) - done
    blur = DETECTION_LOG_SD * np.abs(limit + fleet.scales.origin / fleet.scales.size)
    margin = room * law.size_per_damage(limit, traits) / np.maximum(blur, 1e-6)
    return log_ndtr(margin).sum(axis=(0, 2))
