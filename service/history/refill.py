"""Filling VictoriaMetrics' dashboard series again, from its exact copy of what the journal dropped.

It is needed after a month's series were deleted to take an undone import out of them.
"""

import json
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...config.plant import Asset
from ...models.arrays import Floats
from ...models.machine import SI_PER_UNIT
from ...store.entries import Columns
from ...store.influx.archive import Archive
from ...store.retention import pruned_ms
from ...store.victoria.readings import WholeReadings
from ..monitoring.series import Series
from ..site import Site

_SPANS = "history_refill"
_ROWS_AT_ONCE = 4000


class Refill:
    """The spans that wait are kept in the journal, each as asset, start and end."""

    def __init__(self, site: Site, archive: Archive) -> None:
        self._site = site
        self._archive = archive
        self._database = site.journal.database
        self._series = Series(site, archive)

    def mark(self, asset_id: str, from_ms: int, to_ms: int) -> None:
        pruned, spans = pruned_ms(self._database, asset_id), self.spans()
        span = (asset_id, max(from_ms, pruned.start), min(to_ms, pruned.stop))
        if span[1] < span[2] and span not in spans:
            self._database.set_setting(_SPANS, json.dumps([*spans, span]))

    def spans(self) -> list[tuple[str, int, int]]:
        stored = json.loads(self._database.setting(_SPANS) or "[]")
        return [(asset_id, from_ms, to_ms) for asset_id, from_ms, to_ms in stored]

    def send_some(self, write: Callable[[Sequence[bytes]], None]) -> bool:
        """One request's worth; True if more wait."""
        if not (spans := self.spans()):
            return False
        asset_id, from_ms, to_ms = spans.pop(0)
        if (page := self._first_page(asset_id, from_ms, to_ms)) and len(page.ts_ms):
            write(list(self._lines(asset_id, page)))
            spans.append((asset_id, int(page.ts_ms[-1]) + 1, to_ms))
        self._database.set_setting(_SPANS, json.dumps(spans))
        return bool(spans)

    def _first_page(self, asset_id: str, from_ms: int, to_ms: int) -> Columns | None:
        if asset := self._site.plant.assets.get(asset_id):
            page = next(self._series.pages(asset, from_ms, to_ms, _ROWS_AT_ONCE), None)
            return page and _with_shares(asset, page)
        # It has left the plant file, so nothing can be worked out for it.
        readings = WholeReadings.of(self._site.journal, self._archive)
        return readings.between(asset_id, from_ms, to_ms, _ROWS_AT_ONCE)

    def _lines(self, asset_id: str, page: Columns) -> Iterator[bytes]:
        columns = [column.tolist() for column in page.values.values()]
        for ts_ms, *row in zip(page.ts_ms.tolist(), *columns, strict=True):
            if known := {k: v for k, v in zip(page.values, row, strict=True) if math.isfinite(v)}:
                yield self._archive.reading_line(asset_id, known, ts_ms)


def _with_shares(asset: Asset, page: Columns) -> Columns:
    machine = asset.machine

    def highest_pct(counted: Sequence[tuple[int, float]]) -> Floats:
        highest: Floats = np.full(len(page.ts_ms), np.nan)
        for place, pct_per_si in counted:
            figure = machine.figures[place]
            if figure.key in page.values:
                share = page.values[figure.key] * SI_PER_UNIT[figure.unit] * pct_per_si
                highest = np.fmax(highest, share)
        return highest

    shares = {
        "stress_pct": highest_pct(machine.alarming),
        "worst_figure_pct": highest_pct(machine.limited),
    }
    return Columns(page.ts_ms, page.values | shares)
