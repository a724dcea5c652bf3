"""What the journal has recorded, other than readings, that the history server has not seen.

These tables are only appended to, so one id for each says how far it has been forwarded.
"""

import json
from datetime import datetime
from typing import Any, Literal, NamedTuple, get_args

from ..alarms import COMMENTED
from ..database import Database

Feed = Literal["alarm_events", "records", "voids", "past_forecasts"]
FEEDS: tuple[Feed, ...] = get_args(Feed)

_RECORD = "assets.id, r.id FROM records r JOIN assets ON key = r.asset"
_AFTER: dict[Feed, str] = {
    "alarm_events": (
        "SELECT e.id, body, ts_ms, event, author, note,"
        " e.id = (SELECT max(id) FROM alarm_events"
        f" WHERE alarm = e.alarm AND event != '{COMMENTED}')"
        " FROM alarm_events e JOIN alarms ON alarms.id = alarm WHERE e.id > ? ORDER BY e.id"
    ),
    "records": f"SELECT r.id, {_RECORD} WHERE r.id > ? ORDER BY r.id",
    "voids": f"SELECT v.id, {_RECORD} JOIN voids v ON record = r.id WHERE v.id > ? ORDER BY v.id",
    "past_forecasts": (
        "SELECT p.id, assets.id, made_ms, body FROM past_forecasts p JOIN assets ON key = asset"
        " WHERE p.id > ? ORDER BY p.id"
    ),
}


class ImportSpan(NamedTuple):
    """Where an import's readings lie, `from_ms <= ts < to_ms`; anywhere, if it never finished."""

    id: int
    asset: str
    from_ms: int
    to_ms: int


def import_spans(database: Database, condition: str, *parameters: object) -> list[ImportSpan]:
    """The imports of readings that meet an SQL condition."""
    rows = database.query(
        "SELECT imports.id, assets.id, json_extract(summary, '$.first'),"
        " json_extract(summary, '$.last') FROM imports JOIN assets ON key = asset"
        f" WHERE ifnull(json_extract(summary, '$.kind'), 'readings') = 'readings' AND {condition}",
        *parameters,
    )
    return [
        ImportSpan(id_, asset, _ms(first) if first else 0, _ms(last) + 1 if last else 2**62)
        for id_, asset, first, last in rows
    ]


def _ms(text: str) -> int:
    return round(datetime.fromisoformat(text).timestamp() * 1000)


class Changes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def unsent(self, feed: Feed, limit: int) -> list[Any]:
        """Oldest first; each row begins with its id."""
        return self._database.query(f"{_AFTER[feed]} LIMIT ?", self._cursor(feed), limit)

    def sent(self, feed: Feed, last_id: int) -> None:
        self._database.set_setting(f"history_sent/{feed}", str(last_id))

    def waiting(self) -> int:
        return sum(
            self._database.value(f"SELECT count(*) FROM {feed} WHERE id > ?", self._cursor(feed))
            for feed in FEEDS
        )

    def undone_imports(self) -> list[ImportSpan]:
        """Those whose readings the server may still hold."""
        return import_spans(self._database, "undone_ms NOTNULL AND NOT retracted")

    def retracted(self, import_id: int) -> None:
        with self._database.write() as db:
            db.execute("UPDATE imports SET retracted = 1 WHERE id = ?", (import_id,))

    def withdrawals(self) -> list[tuple[int, str, str, int, int]]:
        """Values taken out of the journal that the server may hold: id, asset, signal, from, to."""
        return self._database.query(
            "SELECT w.id, assets.id, signal, from_ms, to_ms"
            " FROM withdrawals w JOIN assets ON key = asset ORDER BY w.id"
        )

    def withdrawn(self, withdrawal_id: int) -> None:
        with self._database.write() as db:
            db.execute("DELETE FROM withdrawals WHERE id = ?", (withdrawal_id,))

    def forecast_versions(self) -> dict[str, list[int]]:
        """By asset with a forecast: its revision, when it was made, and the id of the last pin."""
        text = self._database.value(
            "SELECT json_group_object(assets.id, json_array(f.revision, made_ms, ifnull(pin, 0)))"
            " FROM forecasts f JOIN assets ON key = f.asset"
            " LEFT JOIN (SELECT asset, max(id) AS pin FROM pins GROUP BY 1) p ON p.asset = key"
            " WHERE made_ms > 0"
        )
        versions: dict[str, list[int]] = json.loads(text)
        return versions

    def standing_series(self, asset: str) -> list[str]:
        """The series in which the asset's last snapshot was written."""
        keys: list[str] = json.loads(self._database.setting(f"history_series/{asset}") or "[]")
        return keys

    def set_standing_series(self, asset: str, keys: list[str]) -> None:
        self._database.set_setting(f"history_series/{asset}", json.dumps(keys))

    def _cursor(self, feed: Feed) -> int:
        return int(self._database.setting(f"history_sent/{feed}") or 0)
