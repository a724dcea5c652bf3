"""Posterior draws of the spreads, by adaptive importance sampling (Cornuet et al. 2012)."""

import numpy as np
from scipy.special import gammaincinv, logsumexp, ndtr, softmax

from ..arrays import Floats, Numeric
from .beliefs import LEARNED, Beliefs, Spread
from .gaussian import MixedModel, Solution

ROUNDS = 4
# Few readings leave the spreads in most doubt, and are also the cheapest to try them on.
PROPOSALS_A_ROUND = (40, 500)
WORK_A_ROUND = 3e6
WORK_A_BATCH = 2e5


def draw_spreads(
    mixed: MixedModel,
    beliefs: Beliefs,
    mode: Floats,
    information: Floats,
    most: int,
    random: np.random.Generator,
) -> Floats:
    """Up to `most` equally weighted draws of ln(spread).

    Each spread is proposed from a gamma law about the mode, like its prior, so that one which the
    readings only bound from above keeps its long tail towards zero. A normal copula joins them,
    and is moved after each round towards the proposals that the evidence favours.
    """
    covariance = np.linalg.inv(information)
    firmness = 1 / np.diag(covariance)
    first = covariance * np.sqrt(np.outer(firmness, firmness))
    work = mixed.shared.size + mixed.shared.shape[-1] ** 2
    pairs = int(np.clip(WORK_A_ROUND / work, *PROPOSALS_A_ROUND)) // 2
    batches = min(int(2 * pairs * work / WORK_A_BATCH) + 1, 2 * pairs)

    centre, scatter = np.zeros(LEARNED), first
    copulas: list[tuple[Floats, Numeric]] = []
    scores, proposals, log_target = np.empty((0, LEARNED)), np.empty((0, LEARNED)), np.empty(0)
    for _ in range(ROUNDS):
        root = np.linalg.cholesky(scatter)
        copulas.append((centre, root))
        normal = random.standard_normal((pairs, LEARNED))
        score = np.clip(centre + np.concatenate([normal, -normal]) @ root.T, -7, 7)
        log_ratio = np.log(np.maximum(gammaincinv(firmness, ndtr(score)) / firmness, 1e-9))
        new = mode + log_ratio
        # The posterior density of the copula's scores, less a constant.
        density = np.concatenate(
            [Solution(mixed, batch).log_evidence() for batch in np.array_split(new, batches)]
        )
        density += _log_gamma(new - beliefs.log_spread, beliefs.firmness)
        density -= _log_gamma(log_ratio, firmness) + (score**2).sum(axis=1) / 2
        scores, proposals = np.vstack([scores, score]), np.vstack([proposals, new])
        log_target = np.append(log_target, density)

        offered = logsumexp([_log_normal(scores, *copula) for copula in copulas], axis=0)
        # Truncated weights (Ionides 2008): no one proposal may stand for the whole posterior.
        weight = np.minimum(softmax(log_target - offered), len(scores) ** -0.5)
        weight /= weight.sum()
        # Move only as far as the effective number of proposals can vouch for.
        trust = 1 / (1 + LEARNED * float(weight @ weight))
        mean = weight @ scores
        centre = trust * mean
        scatter = trust * (weight * (scores - mean).T) @ (scores - mean) + (1 - trust) * first

    # Stratified on the spread to which a long forecast is most sensitive.
    order, count = np.argsort(proposals[:, Spread.FLEET_SHAPE], kind="stable"), min(most, 2 * pairs)
    picks = np.searchsorted(np.cumsum(weight[order]), (np.arange(count) + 0.5) / count)
    chosen: Floats = proposals[order[picks]]
    return chosen


def _log_gamma(log_ratio: Floats, firmness: Floats) -> Floats:
    """The log density of ln(value / mean), summed over the spreads, less a constant."""
    density: Floats = (log_ratio - np.exp(log_ratio)) @ firmness
    return density


def _log_normal(points: Floats, centre: Floats, root: Floats) -> Floats:
    standard = (points - centre) @ np.linalg.inv(root).T
    density: Floats = -(standard**2).sum(axis=1) / 2 - np.log(np.diag(root)).sum()
    return density
