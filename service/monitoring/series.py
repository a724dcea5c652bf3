"""Stored readings with what follows from them, for the API and the history server."""

from collections.abc import Iterator

import numpy as np

from ...config.plant import Asset
from ...config.signals import SIGNALS
from ...models.arrays import Floats, Integers
from ...models.drive import RAD_S_PER_RPM
from ...models.history import Inspection
from ...models.machine import Loads
from ...models.tally import HOUR_MS, held_at, lookback_ms
from ...models.usage import POWER, Usage
from ...store.entries import Columns
from ...store.influx.archive import Archive, InfluxArchive
from ...store.ledger import SPANS_H
from ...store.pages import merged
from ...store.read_back import read_back
from ...store.victoria.readings import WholeReadings
from ..site import Site
from .thinning import Thinned, Weighted, round_step_ms, thin

# Past this a chart comes from the ledger, so its cost does not grow with the readings.
LONGEST_RAW_CHART_MS = 48 * HOUR_MS
_AT_REST = np.array([[0.0, 0.0, 0.0, np.nan, np.nan, np.nan, np.nan]])


def is_from_ledger(from_ms: int, to_ms: int) -> bool:
    """Whether a chart of `from_ms <= ts < to_ms` is too long to be made from the readings."""
    return to_ms - 1 - from_ms > LONGEST_RAW_CHART_MS


def own_signals(asset: Asset) -> list[str]:
    return [key for key in asset.config.signals if key not in SIGNALS]


def column_names(asset: Asset) -> list[str]:
    return [*SIGNALS, *(figure.key for figure in asset.machine.figures), *own_signals(asset)]


def biofilms(site: Site, asset: Asset) -> list[Inspection]:
    """Its biofilm inspections that count, oldest first."""
    if "biofilm" not in asset.machine.inspected:
        return []
    return [entry for entry in site.review(asset.id).inspections if entry.measure == "biofilm"]


class Series:
    """In all its results `speed_rpm` is the shaft's, and torque and the figures are worked out."""

    def __init__(self, site: Site, archive: Archive | None = None) -> None:
        self._site = site
        # InfluxDB gives back finished rows; VictoriaMetrics the readings as the journal had them.
        self._archive = archive if isinstance(archive, InfluxArchive) else None
        self._readings = WholeReadings.of(site.journal, archive)

    def pages(
        self, asset: Asset, from_ms: int, to_ms: int, rows: int = 10_000
    ) -> Iterator[Columns]:
        """Readings with `from_ms <= ts < to_ms`, oldest first, at most `rows` at a time."""
        while from_ms < to_ms:
            page = self._readings.between(asset.id, from_ms, to_ms, rows)
            page = self._derived(asset, page) if len(page.ts_ms) else page
            if self._archive:
                dropped = self._from_influx(self._archive, asset, range(from_ms, to_ms), rows)
                page = merged(dropped, page, rows) if len(dropped.ts_ms) else page
            if not len(page.ts_ms):
                return
            yield page
            from_ms = int(page.ts_ms[-1]) + 1

    def thinned(self, asset: Asset, from_ms: int, to_ms: int, points: int) -> Thinned:
        """In about `points` equal steps. Empty steps are left out."""
        least_ms = (to_ms - 1 - from_ms) / points
        if not is_from_ledger(from_ms, to_ms):
            pages = map(Weighted.equally, self.pages(asset, from_ms, to_ms, 50_000))
            return thin(pages, from_ms, to_ms, round_step_ms(least_ms))
        span_h = max(span for span in SPANS_H if span <= max(2 * least_ms / HOUR_MS, 1))
        step_ms = max(int(least_ms // (span_h * HOUR_MS)), 1) * span_h * HOUR_MS
        usage = self._from_ledger(asset, span_h, step_ms, range(from_ms, to_ms))
        levels = map(Weighted.equally, self._from_levels(asset, from_ms, to_ms))
        return thin([usage, *levels], from_ms, to_ms, step_ms)

    def _from_influx(
        self, archive: InfluxArchive, asset: Asset, span_ms: range, rows: int
    ) -> Columns:
        def first_readings(its_id: str, from_ms: int, to_ms: int) -> Columns:
            return archive.between(its_id, column_names(asset), from_ms, to_ms, rows)

        # The first rows that remain in the journal have lost the values that were held into them.
        database, reach_ms = self._site.journal.database, lookback_ms(asset.config.holds_s)
        return read_back(database, asset.id, span_ms, rows, first_readings, beyond_ms=reach_ms)

    def _derived(self, asset: Asset, page: Columns) -> Columns:
        holds_s, drive, count = asset.config.holds_s, asset.machine.drive, len(page.ts_ms)
        missing, held = np.full(count, np.nan), dict[str, Floats]()
        first_ms = int(page.ts_ms[0])
        before = self._readings.last_values(asset.id, first_ms - lookback_ms(holds_s), first_ms)
        # A stored signal that the plant file has lost is passed on, but nothing follows from it.
        for signal in (before.keys() | page.values.keys()) & holds_s.keys():
            ts_ms, value = before.get(signal, (first_ms - 1, np.nan))
            column = {signal: np.append(value, page.values.get(signal, missing))}
            held |= held_at(page.ts_ms, np.append(ts_ms, page.ts_ms), column, holds_s)
        power_w, speed_rad_s, torque_nm = drive.series(held, count)
        values = dict(page.values, torque_nm=page.values.get("torque_nm", missing))
        if "speed_rpm" in values:
            values["speed_rpm"] = values["speed_rpm"] / drive.reported_speed_ratio
        worked_out = (power_w / 1e3, speed_rad_s / RAD_S_PER_RPM, torque_nm)
        for signal, column_ in zip(("power_kw", "speed_rpm", "torque_nm"), worked_out, strict=True):
            # A measured value is shown only at its own time, never repeated while it is held.
            measured = ~np.isnan(held.get(signal, missing))
            values[signal] = np.where(measured, values.get(signal, missing), column_)
        loads = Loads.from_signals(torque_nm, speed_rad_s, dict.fromkeys(SIGNALS, missing) | held)
        return Columns(page.ts_ms, values | self._figures(asset, page.ts_ms, loads))

    def _figures(self, asset: Asset, ts_ms: Integers, loads: Loads) -> dict[str, Floats]:
        films = biofilms(self._site, asset)
        taken = np.searchsorted([film.ts_s * 1000 for film in films], ts_ms, side="right")
        biofilm_m = np.array([np.nan, *(film.value_m for film in films)])[taken]
        unknown = 0 * (loads.torque_nm + loads.speed_rad_s)
        figures = asset.machine.published(loads._replace(biofilm_m=biofilm_m))
        return {key: value + unknown for key, value in figures.items()}

    def _from_levels(self, asset: Asset, from_ms: int, to_ms: int) -> Iterator[Columns]:
        """Declared signals while running. The ledger is settled already."""
        for key in asset.config.signals:
            stored = self._site.journal.ledger.signal_levels
            levels = stored.between(asset.id, key, from_ms / 1000, to_ms / 1000)
            if len(levels.ts_s):
                yield Columns(np.round(levels.ts_s * 1000).astype(np.int64), {key: levels.values})

    def _from_ledger(self, asset: Asset, span_h: int, step_ms: int, span_ms: range) -> Weighted:
        """Each operating point with its seconds; zero speed and torque for a step without any."""
        ledger, drive = self._site.journal.ledger, asset.machine.drive
        ledger.settle(asset)
        start_h = span_ms.start // HOUR_MS // span_h * span_h
        rows = ledger.rows(asset.id, span_h, start_h, -(-span_ms.stop // HOUR_MS))
        tables = [_operating_points(usage) for _, usage in rows]
        hours = np.array([hour for hour, _ in rows], dtype=np.int64)
        ts_ms = np.repeat(hours * HOUR_MS, [len(table) for table in tables])
        table = np.concatenate([np.empty((0, POWER + 1)), *tables])
        # A standstill within a step would pull its mean below any load that the machine ran at.
        steps, ran = ts_ms // step_ms, table[:, 0] > 0
        kept = ran | ~np.isin(steps, steps[ran])
        ts_ms = ts_ms[kept]
        seconds, speed, torque, flow, load, pressure, shaft_w = table[kept].T
        power_w = drive.power_for_w(torque, speed)
        power_alone_w = shaft_w / drive.efficiency + drive.no_load_power_w
        values = {
            "power_kw": np.where(np.isnan(power_w), power_alone_w, power_w) / 1e3,
            "speed_rpm": speed / RAD_S_PER_RPM,
            "torque_nm": torque,
            "flow_m3h": flow * 3600,
            "load_kn": load / 1e3,
            "pressure_mpa": pressure / 1e6,
        }
        figures = self._figures(asset, ts_ms, Loads(torque, speed, flow, load, pressure))
        return Weighted(Columns(ts_ms, values | figures), np.where(ran[kept], seconds, 1.0))


def _operating_points(usage: Usage) -> Floats:
    """With the columns of `Usage.partial`. If it never ran, one point at rest for no seconds."""
    if not len(usage.points) and not len(usage.partial):
        return _AT_REST
    whole = np.column_stack([usage.points, np.full(len(usage.points), np.nan)])
    return np.concatenate([whole, usage.partial])
