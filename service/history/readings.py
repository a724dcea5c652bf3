"""Readings as lines, with torque and stresses: row by row what `Series` does for a column.

A fleet sends a row or two for each asset every second. Arrays would cost more to set up than to
fill, and looking up the values still held would cost a query an asset, so those are remembered.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter

from ...config.plant import Asset
from ...models.drive import RAD_S_PER_RPM
from ...models.machine import SI_PER_UNIT, Loads
from ...models.tally import lookback_ms
from ...store.influx.archive import Archive
from ...store.influx.unsent import UnsentReading
from ..monitoring.series import biofilms
from ..site import Site

TimedValues = tuple[int, dict[str, float]]
NAN = math.nan


class _AssetLines:
    def __init__(self, site: Site, asset: Asset, archive: Archive) -> None:
        self._asset = asset
        self._line = partial(archive.reading_line, asset.id)
        self._readings = site.journal.readings
        holds_s, figures = asset.config.holds_s, asset.machine.figures
        self._holds_ms = {name: int(seconds * 1000) for name, seconds in holds_s.items()}
        self._reach_ms = lookback_ms(holds_s)
        self._units = [(figure.key, SI_PER_UNIT[figure.unit]) for figure in figures]
        self._alarming, self._limited = asset.machine.alarming, asset.machine.limited
        self._films = biofilms(site, asset)
        self._newest_ms = (self._readings.span_ms(asset.id) or (0, 0))[1] + 1
        # Each signal's last time and value; `_in_step` while that is as of `_newest_ms`.
        self._last: dict[str, tuple[int, float]] = {}
        self._in_step = False

    def lines(self, rows: Sequence[TimedValues]) -> list[bytes]:
        """Of rows that follow one another in the journal."""
        first_ms, last_ms = rows[0][0], rows[-1][0]
        in_order = first_ms >= self._newest_ms
        if not (in_order and self._in_step):
            from_ms = first_ms - self._reach_ms
            self._last = self._readings.last_values(self._asset.id, from_ms, first_ms)
        lines = [self._line(self._fields(*row), row[0]) for row in rows]
        self._in_step = last_ms >= self._newest_ms
        if self._in_step:
            self._newest_ms = last_ms
        else:
            lines += self._corrections(last_ms, {name for _, values in rows for name in values})
        return lines

    def _corrections(self, after_ms: int, late: set[str]) -> Iterator[bytes]:
        """A late value changes what follows from later rows, until its signal comes again."""
        pages = self._readings.pages(self._asset.id, after_ms + 1, after_ms + self._reach_ms, 32)
        for page in pages:
            for place, ts_ms in enumerate(page.ts_ms.tolist()):
                cells = ((name, float(column[place])) for name, column in page.values.items())
                values = {name: value for name, value in cells if value == value}
                if not (late := late - values.keys()):
                    return
                fields = self._fields(ts_ms, values)
                if derived := {k: value for k, value in fields.items() if k not in values}:
                    yield self._line(derived, ts_ms)

    def _fields(self, ts_ms: int, values: dict[str, float]) -> dict[str, float]:
        machine, last, holds_ms = self._asset.machine, self._last, self._holds_ms
        for name, value in values.items():
            last[name] = (ts_ms, value)
        held = {
            name: v for name, (at_ms, v) in last.items() if ts_ms - at_ms < holds_ms.get(name, 1)
        }
        power_w, speed, torque = machine.drive.point(held)
        fields = dict(values)
        if "speed_rpm" in values:
            fields["speed_rpm"] /= machine.drive.reported_speed_ratio
        elif "speed_rpm" not in held:
            fields["speed_rpm"] = speed / RAD_S_PER_RPM
        if "power_kw" not in held:
            fields["power_kw"] = power_w / 1e3
        if "torque_nm" not in held:
            fields["torque_nm"] = torque
        if torque == torque and speed == speed:
            films = (film.value_m for film in reversed(self._films) if film.ts_s * 1000 <= ts_ms)
            loads = Loads.from_signals(torque, speed, held, next(films, NAN))
            figures = machine.evaluate(loads)
            for (key, si_per_unit), figure in zip(self._units, figures, strict=True):
                fields[key] = figure / si_per_unit
            fields["stress_pct"] = max([figures[i] * k for i, k in self._alarming], default=NAN)
            known_pct = [figures[i] * k for i, k in self._limited if not math.isnan(figures[i])]
            fields["worst_figure_pct"] = max(known_pct, default=NAN)
        return {name: float(value) for name, value in fields.items() if math.isfinite(value)}


class ReadingLines:
    def __init__(self, site: Site, archive: Archive) -> None:
        self._site = site
        self._archive = archive
        self._ids: dict[int, str] = {}
        self._assets: dict[str, _AssetLines] = {}

    def of(self, rows: Sequence[UnsentReading]) -> list[bytes]:
        lines = []
        for (_, _, key), span in groupby(rows, itemgetter(0, 1, 2)):
            lines += self._lines(self._id_of(key), [(row.ts_ms, row.values) for row in span])
        return lines

    def forget(self, asset_id: str) -> None:
        """Its biofilm inspections have changed, or readings were taken away."""
        self._assets.pop(asset_id, None)

    def _lines(self, asset_id: str, readings: list[TimedValues]) -> list[bytes]:
        if asset_id not in self._assets:
            if (asset := self._site.plant.assets.get(asset_id)) is None:
                # It has left the plant file, so nothing can be worked out for it.
                return [self._archive.reading_line(asset_id, values, ts) for ts, values in readings]
            self._assets[asset_id] = _AssetLines(self._site, asset, self._archive)
        return self._assets[asset_id].lines(readings)

    def _id_of(self, key: int) -> str:
        if key not in self._ids:
            self._ids = self._site.journal.database.asset_ids()
        return self._ids[key]
