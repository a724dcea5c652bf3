"""One site's points on the history server: how they are tagged, read back and removed."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..entries import Columns
from .client import InfluxClient
from .lines import quoted, series

READINGS = "readings"
# InfluxDB counts nanoseconds in 64 bits, which ends in the year 2262.
END_OF_TIME_MS = 9_000_000_000_000


class Archive:
    """Spans are `from_ms <= ts < to_ms`."""

    def __init__(self, client: InfluxClient, site: str, *, simulated: bool) -> None:
        self.client = client
        self._site = site
        self._simulated = "true" if simulated else ""

    @property
    def identity(self) -> str:
        """Differs whenever the points would be somewhere else, or in other series."""
        target = self.client.target
        return f"{target.url} {target.org} {self.series(target.database, '')}"

    def series(self, measurement: str, asset: str, **tags: str) -> str:
        common = {"site": self._site, "asset": asset, "simulated": self._simulated}
        return series(measurement, common | tags)

    def between(
        self, asset: str, names: Sequence[str], from_ms: int, to_ms: int, limit: int
    ) -> Columns:
        """The first `limit` readings, with those of the named fields that occur."""
        fields = ", ".join(quoted(name, '"') for name in names)
        chosen = self._readings(asset, from_ms, to_ms)
        columns, rows = self.client.query(f"SELECT {fields} {chosen} LIMIT {limit}")
        table = np.array(rows, dtype=np.float64).reshape(len(rows), len(columns) or 1)
        found = zip(columns[1:], table.T[1:], strict=True)
        values = {name: column for name, column in found if not np.isnan(column).all()}
        return Columns(table[:, 0].astype(np.int64), values)

    def counts(self, asset: str, signals: Sequence[str], from_ms: int, to_ms: int) -> list[int]:
        """How many values it holds of each signal."""
        counted = ", ".join(f'count("{signal}")' for signal in signals)
        _, rows = self.client.query(f"SELECT {counted} {self._readings(asset, from_ms, to_ms)}")
        return [count or 0 for count in rows[0][1:]] if rows else [0] * len(signals)

    def deletion(self, asset: str, from_ms: int, to_ms: int) -> str:
        """The statement that removes these readings."""
        return f"DELETE {self._readings(asset, from_ms, to_ms)}"

    def forget_simulated(self, measurements: Iterable[str]) -> None:
        """Remove this site's simulated points, and no others."""
        chosen = f'"site" = {quoted(self._site)} AND "simulated" = \'true\''
        for measurement in measurements:
            self.client.query(f'DELETE FROM "{measurement}" WHERE {chosen}')

    def _readings(self, asset: str, from_ms: int, to_ms: int) -> str:
        return (
            f'FROM "{READINGS}" WHERE "site" = {quoted(self._site)} AND "asset" = {quoted(asset)}'
            f' AND "simulated" = {quoted(self._simulated)}'
            f" AND time >= {max(from_ms, 0)}ms AND time < {min(to_ms, END_OF_TIME_MS)}ms"
        )
