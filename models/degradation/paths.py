"""Posterior draws of one part's size against usage, past and future. Every path only grows."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Numeric
from .beliefs import SCATTER_DEGREES, Spread
from .growth import GrowthModel, drift_steps, mid_stages, spell_basis
from .laws import DUTY, RATE, STAGES, stage_damage

# The ends of the stages still to come, in multiples of the greatest usage seen.
LATER_STAGES = np.array([1.12, 1.27, 1.45, 1.7, 2, 2.5, 3.2, 4.2, 6, 9, 15, 30, 100, 1000])
# A rising rate is followed this far, and then held.
WEAR_OUT_REACH = 2.0


class Future:
    """What the parts share in each draw: the spreads, and the fleet's rate in later stages."""

    def __init__(
        self,
        model: GrowthModel,
        spreads: Floats,
        last_spell: Floats,
        wear_out: Floats,
        random: np.random.Generator,
    ) -> None:
        self.model, self.spreads = model, spreads
        self.edges = np.append(model.edges, model.edges[-1] * LATER_STAGES)
        self._ends = self.edges / model.edges[-1]
        spells = random.standard_normal((len(spreads), LATER_STAGES.size))
        self.shift = self.drift(Spread.FLEET_DRIFT, random)
        self.shift += spreads[:, Spread.FLEET_SPELLS, None] * spells - last_spell[:, None]
        ages = np.minimum(mid_stages(self._ends), WEAR_OUT_REACH)[-LATER_STAGES.size - 1 :]
        self.shift += np.outer(wear_out, ages[1:] - ages[0])

    def drift(self, spread: Spread, random: np.random.Generator) -> Floats:
        """A random walk of ln(rate) over the later stages."""
        steps = drift_steps(self._ends)[-LATER_STAGES.size :]
        walk = np.cumsum(steps * random.standard_normal((len(self.spreads), steps.size)), axis=1)
        drift: Floats = self.spreads[:, spread, None] * walk
        return drift

    def spells(self, last: Floats, random: np.random.Generator) -> Floats:
        """A part's change in ln(rate) over the later stages, as its last spell fades for others."""
        basis = spell_basis(LATER_STAGES.size + 1)[:, 1:]
        fresh = random.standard_normal((len(last), LATER_STAGES.size)) @ basis[1:]
        spells: Floats = self.spreads[:, Spread.SPELLS, None] * fresh + np.outer(last, basis[0] - 1)
        return spells


class Paths:
    """One part's draws, in the caller's units.

    Where the prior doubts a duty exponent, give each draw's usage at its own exponent.
    """

    def __init__(
        self, future: Future, row: int, traits: Floats, sizes: Floats, last_spell: Floats
    ) -> None:
        self._last_spell = last_spell
        self._future, self._row, self._traits, self._sizes = future, row, traits, sizes
        self._law, self._fleet = future.model.law, future.model.fleet
        self._power = self._law.power(self._traits)
        self._stretch = np.exp(traits[:, DUTY, None] * self._fleet.usage_slope[row, -1])

    @property
    def exponent(self) -> Floats:
        """Per draw, the power of usage (wear) or Paris's m (crack)."""
        exponent: Floats = self._law.exponent(self._traits)[:, 0]
        return exponent

    @property
    def duty_exponent_shift(self) -> Floats:
        """Per draw, the duty exponent less the one at which the readings' usage was given."""
        return self._traits[:, DUTY]

    def size_at(self, usage: ArrayLike) -> Floats:
        """True size, draws × usages; infinite once a crack has run through.

        `usage` is a number, a list, or an array of draws × usages.
        """
        scales = self._fleet.scales
        return scales.origin + scales.size * self._size(usage)

    def reading_at(self, usage: ArrayLike) -> Floats:
        """What an inspector would read: `size_at` with scatter and the inspection's offset."""
        size, spreads = np.minimum(self._size(usage), 1e150), self._future.spreads.T[..., None]
        new = self._law.new_size(self._traits)
        grown = np.clip(size - new, 0.0, 1e100)
        scatter = np.hypot(spreads[Spread.SCATTER], spreads[Spread.RELATIVE_SCATTER] * grown)
        offset = np.hypot(spreads[Spread.OFFSET], spreads[Spread.RELATIVE_OFFSET] * grown)
        offset = np.hypot(offset, self._future.model.beliefs.least_scatter)
        random, column = np.random.default_rng([2, self._row]), (len(size), 1)
        size += scatter * random.standard_t(SCATTER_DEGREES, column)
        size += offset * random.standard_normal(column)
        return self._fleet.scales.origin + self._fleet.scales.size * size

    def usage_at(self, limit: ArrayLike) -> Floats:
        """Per draw, the usage since new at which the true size reaches `limit`.

        `limit` is a number, or one per draw. The answer may be 0, or infinite.
        """
        scales = self._fleet.scales
        size = (np.asarray(limit, dtype=float).reshape(-1, 1) - scales.origin) / scales.size
        clock, damage = self._knots
        reached = _interpolate(self._law.damage(size, self._traits), damage, clock)
        with np.errstate(over="ignore"):
            usage: Floats = np.maximum(reached, 0) ** (1 / self._power) * self._stretch
            return usage[:, 0] * scales.usage

    def _size(self, usage: ArrayLike) -> Floats:
        age = np.maximum(np.atleast_2d(np.asarray(usage, dtype=float)), 0.0)
        clock, damage = self._knots
        now = (age / self._fleet.scales.usage / self._stretch) ** self._power
        size: Floats = self._law.size(_interpolate(now, clock, damage), self._traits)
        return size

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """usage^power and damage at the corners of each path, between which both are linear."""
        fleet, law, row, future = self._fleet, self._law, self._row, self._future
        random = np.random.default_rng([1, row])
        usage = fleet.usage[row]
        kept = fleet.measured[row] & (np.diff(usage, append=np.inf) > 0)
        kept[max(fleet.measured[row].sum() - 1, 0)] = fleet.measured[row, 0]
        past, sizes = usage[kept], self._sizes[:, kept]
        if not (past.size and past[0] == 0):
            past = np.append(0.0, past)
            sizes = np.hstack([law.new_size(self._traits), sizes])
        sizes = np.minimum.accumulate(sizes[:, ::-1], axis=1)[:, ::-1]
        history = law.damage(sizes, self._traits)

        clear = fleet.clear_usage[row]
        soon = max(past[-1], clear) + np.array([0.0, 0.02, 0.06])
        ahead = np.union1d(future.edges, soon[soon < future.edges[-1]])
        ahead = np.append(past[-1], ahead[ahead > past[-1]])
        later = self._traits[:, -1:] + future.shift + future.drift(Spread.DRIFT, random)
        later += future.spells(self._last_spell, random)
        shift = np.hstack([self._traits[:, STAGES:], later])
        log_rate = self._traits[:, RATE, None] + shift[:, np.searchsorted(future.edges, ahead[1:])]
        duty = self._stretch**self._power
        steps = np.exp(np.clip(log_rate, -40, 40)) * np.diff(ahead**self._power, axis=1)

        # Uneven growth is a gamma process. Up to "nothing found" it stays as that reading left it.
        typical = stage_damage(law, self._traits, future.model.edges, np.ones((1, 1))).sum(axis=-1)
        jump = future.spreads[:, Spread.JUMPS, None] ** 2 * typical
        uneven = random.standard_gamma(steps / jump) * jump
        steps = np.where(ahead[1:] <= clear, steps, uneven) * duty
        damage = np.hstack([history, history[:, -1:] + np.cumsum(steps, axis=1)])
        return np.append(past, ahead[1:]) ** self._power, damage


def _interpolate(x: Floats, known_x: Floats, known_y: Floats) -> Numeric:
    """Row by row, linear between rising knots and beyond the ends."""
    below = (known_x.T[1:-1, :, None] < x).sum(axis=0)
    below += np.arange(len(known_x))[:, None] * known_x.shape[1]
    x0, x1 = known_x.take(below), known_x.take(below + 1)
    y0, y1 = known_y.take(below), known_y.take(below + 1)
    with np.errstate(over="ignore"):
        return y0 + (x - x0) / np.maximum(x1 - x0, 1e-200) * (y1 - y0)
