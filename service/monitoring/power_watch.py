"""Power against what the machine drew when healthy.

The baseline is learned from the first running hours after an overhaul and never again until the
next, so a fault that creeps in cannot be learned away.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...config.plant import Asset
from ...models.baseline import Baseline, fit_baseline, lasting_residual
from ...models.history import History
from ...store.ledger import Ledger

HEALTHY_HOURS = 7 * 24
RECENT_HOURS = 7 * 24
# Our choice, not from a source. Learning anew after one tip is changed would learn away a fault
# elsewhere.
OVERHAUL_SHARE = 0.5
_LEAST_RUNNING_S = 600.0


class PowerWatch:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        # By asset: the revision it was learned at, the last hour learned from, the baseline.
        self._learned: dict[str, tuple[int, int, Baseline | None]] = {}

    def residual(self, watched: Asset, history: History, revision: int) -> float | None:
        """The lasting excess over expected power, as a fraction; None while it cannot be told."""
        asset, now_h = watched.id, int(history.now_s // 3600)
        if asset not in self._learned or self._learned[asset][0] != revision:
            self._learned.pop(asset, None)
            start_h = self._ledger.first_hour(asset) or now_h
            for replacement in history.replacements:
                if len(replacement.positions) >= OVERHAUL_SHARE * len(watched.machine.positions):
                    start_h = max(start_h, int(replacement.ts_s // 3600) + 1)
            healthy = np.array(list(islice(self._hours(asset, start_h, now_h), HEALTHY_HOURS)))
            if len(healthy) < HEALTHY_HOURS:
                return None
            self._learned[asset] = (revision, int(healthy[-1, 0]), fit_baseline(*healthy.T[1:]))
        _, learned_h, baseline = self._learned[asset]
        recent = np.array(list(self._hours(asset, max(learned_h + 1, now_h - RECENT_HOURS), now_h)))
        return lasting_residual(baseline, *recent.T[1:]) if baseline and len(recent) else None

    def _hours(self, asset: str, start_h: int, end_h: int) -> Iterator[tuple[float, ...]]:
        """Hour, and mean speed, flow and shaft power while running."""
        for from_h in range(start_h, end_h, HEALTHY_HOURS):
            for hour, usage in self._ledger.rows(
                asset, 1, from_h, min(from_h + HEALTHY_HOURS, end_h)
            ):
                if usage.running_s >= _LEAST_RUNNING_S:
                    columns = (
                        usage.speed_rad_s,
                        usage.flow_m3_s,
                        usage.torque_nm * usage.speed_rad_s,
                    )
                    yield hour, *np.average(columns, axis=1, weights=usage.seconds)
