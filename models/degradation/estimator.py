"""Fit the growth model and draw from its posterior.

Gauss-Newton steps on the curves alternate with Fisher scoring on the spreads (after Lindstrom and
Bates 1990). Doubt about the spreads is then restored by importance sampling; given them, the
linearised posterior is normal and is drawn exactly.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincinv, log_ndtr, ndtr, softmax

from ..arrays import Floats, Numeric
from .beliefs import LEARNED, SCATTER_DEGREES, Beliefs, believe
from .fleet import arrange
from .gaussian import MixedModel, Solution
from .growth import GrowthModel, Guess, Linearised
from .inputs import LawName, Part, Prior
from .laws import law_for, stage_damage
from .paths import Future, Paths

MOST_STEPS = 50
# The curves settle first, lest the spreads grow to excuse a poor first guess.
SETTLING_STEPS = 5
PROPOSALS = 160
SPREAD_DRAWS = 40
CLEARING_STEPS = 60
# A crack right at the detection limit is found half the time; 25 % longer, nearly always.
DETECTION_LOG_SD = 0.1


def estimate(
    law: LawName,
    parts: Sequence[Part],
    *,
    initial: float | None = None,
    prior: Prior | None = None,
    draws: int = 1000,
) -> list[Paths]:
    """Joint posterior draws of each part's true size against usage, in the order of `parts`.

    `initial` is the size when new; without it, that is learned from the readings. With no
    measurement at all, both `initial` and `prior` are needed. The same inputs give the same draws.
    """
    if not parts:
        return []
    fleet = arrange(law, parts, initial, prior)
    curve = law_for(law, fleet.size[fleet.measured])
    model = GrowthModel(curve, fleet, believe(curve, fleet, initial, prior))
    random = np.random.default_rng(0)
    linear, mode, information = _climb(model)
    choices = _draw_spreads(linear.mixed, model.beliefs, mode, information, random)

    counts = np.diff(np.arange(SPREAD_DRAWS + 1) * draws // SPREAD_DRAWS)
    solutions = [Solution(linear.mixed, choice) for choice in choices]

    def worlds(effects: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
        own, shared = (np.concatenate(each, axis=-1) for each in zip(*effects, strict=True))
        return own, shared

    means = worlds([s.mean() for s in solutions])
    mean_own, mean_shared = (np.repeat(mean, counts, axis=-1) for mean in means)
    own, shared = worlds([s.deviations(n, random) for s, n in zip(solutions, counts, strict=True)])

    def realise(own: Floats, shared: Floats) -> tuple[Floats, Floats]:
        """Traits and true sizes at the readings, both parts × draws × …."""
        own, shared = mean_own + own, mean_shared + shared
        size = model.law.moved(linear.size[..., None], linear.change(own, shared))
        return model.mean + model.traits(own, shared).mT, size.mT

    if fleet.clear_usage.any():
        # Moves that keep the normal posterior (Cotter et al. 2013), accepted on "nothing found".
        pool_own, pool_shared = own.copy(), shared.copy()
        first, size = np.repeat(np.cumsum(counts) - counts, counts), np.repeat(counts, counts)
        score = _log_chance_clear(model, *realise(own, shared))
        for step in range(CLEARING_STEPS):
            angle = (1.2, 0.6, 0.3)[step % 3]
            pick = first + random.integers(size)
            new_own = np.cos(angle) * own + np.sin(angle) * pool_own[..., pick]
            new_shared = np.cos(angle) * shared + np.sin(angle) * pool_shared[..., pick]
            new_score = _log_chance_clear(model, *realise(new_own, new_shared))
            take = new_score - score > -random.exponential(size=draws)
            own, shared = np.where(take, new_own, own), np.where(take, new_shared, shared)
            score = np.where(take, new_score, score)

    traits, sizes = realise(own, shared)
    spells, fleet_spell = model.last_spells(mean_own + own, mean_shared + shared)
    future = Future(model, np.exp(np.repeat(choices, counts, axis=0)), fleet_spell, random)
    rows = np.argsort(fleet.order)
    return [Paths(future, int(row), traits[row], sizes[row], spells[row]) for row in rows]


def _climb(model: GrowthModel) -> tuple[Linearised, Floats, Floats]:
    """The model linearised at its posterior mode, the spreads there, and their information."""
    beliefs, guess = model.beliefs, model.first_guess()
    log_spreads = beliefs.log_spread
    for step in range(MOST_STEPS):
        linear = model.linearise(guess)
        solution = Solution(linear.mixed, log_spreads)
        gradient, information, surprise = solution.score()
        ratio = np.exp(log_spreads - beliefs.log_spread)
        information += np.diag(beliefs.firmness * np.maximum(ratio, 1.0))
        gradient += beliefs.firmness * (1 - ratio)
        own, shared = solution.mean()
        turn = model.traits(own, shared)[..., 0] - guess.traits
        move = np.linalg.solve(information, gradient)
        if max(np.abs(move).max(), np.abs(turn).max()) < 0.01 and step > SETTLING_STEPS:
            break
        # Ever shorter steps settle the rare fit that would swing between two readings of the data.
        pace = 0.8 / (1 + (step / 20) ** 2)
        stride = pace / np.maximum(np.abs(turn).max(axis=1, keepdims=True), 1.0)
        trust = (SCATTER_DEGREES + 1) / (SCATTER_DEGREES + surprise / guess.trust)
        guess = Guess(
            guess.traits + stride * turn,
            guess.common + stride * (model.traits(0 * own, shared)[..., 0] - guess.common),
            model.law.moved(guess.size, stride * linear.change(own, shared)[..., 0]),
            guess.trust * (trust / guess.trust) ** pace,
        )
        if step >= SETTLING_STEPS:
            log_spreads = log_spreads + pace * move / max(np.abs(move).max(), 1.0)
    return linear, log_spreads, information


def _draw_spreads(
    mixed: MixedModel,
    beliefs: Beliefs,
    mode: Floats,
    information: Floats,
    random: np.random.Generator,
) -> Floats:
    """Resample proposals about the mode by their exact evidence.

    Each spread is proposed from a gamma law, like its prior, and a normal copula joins them: a
    spread that the readings only bound from above keeps its long tail towards zero.
    """
    covariance = np.linalg.inv(information)
    firmness = 1 / np.diag(covariance)
    normal = random.standard_normal((PROPOSALS // 2, LEARNED))
    normal = np.concatenate([normal, -normal])
    joined = normal @ np.linalg.cholesky(covariance).T * np.sqrt(firmness)
    log_ratio = np.log(np.maximum(gammaincinv(firmness, ndtr(joined)) / firmness, 1e-6))
    proposals = mode + log_ratio
    log_weight = np.array([Solution(mixed, each).log_evidence() for each in proposals])
    log_weight += _log_gamma_density(proposals - beliefs.log_spread, beliefs.firmness)
    log_weight -= _log_gamma_density(log_ratio, firmness) + (joined**2 - normal**2).sum(axis=1) / 2
    # Truncated weights (Ionides 2008): no one proposal may stand for the whole posterior.
    weight = np.minimum(softmax(log_weight), PROPOSALS**-0.5)
    marks = (np.arange(SPREAD_DRAWS) + 0.5) / SPREAD_DRAWS * weight.sum()
    chosen: Floats = proposals[np.searchsorted(np.cumsum(weight), marks)]
    return chosen


def _log_gamma_density(log_ratio: Floats, firmness: Floats) -> Floats:
    """Of ln(value / mean), summed over the spreads, less a constant."""
    density: Floats = (log_ratio - np.exp(log_ratio)) @ firmness
    return density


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
