"""The readings' outbox. Intake marks spans; here they are claimed, read, and struck off.

The newest claim and the newest hour go first, so live readings never queue behind a backlog.
"""

from typing import Any

import orjson

from ...config.signals import SIGNALS
from ...models.tally import HOUR_MS
from ..database import Database

SPANS_AT_ONCE = 5000

# The rows come as one JSON text: fetched one by one, each would hand over the interpreter lock.
_CELLS = "||','||".join(f"ifnull(nullif(quote({name}), 'NULL'), 'null')" for name in SIGNALS)
_CLAIMED_ROWS = f"""
    SELECT group_concat(cells) FROM (
        SELECT '['||claimed||','||hour||','||u.asset||','||ts_ms||','||{_CELLS}||']' AS cells
        FROM unsent u CROSS JOIN readings r
            ON r.asset = u.asset AND ts_ms BETWEEN from_ms AND to_ms
        WHERE claimed > 0 ORDER BY claimed DESC, hour DESC, u.asset DESC, ts_ms LIMIT ?
    )"""
# Steps from each hour that has readings straight to the next.
_MARK_SPAN = f"""
    WITH RECURSIVE firsts(first_ms) AS (
        SELECT min(ts_ms) FROM readings WHERE asset = ?1 AND ts_ms >= ?2
        UNION ALL
        SELECT (SELECT min(ts_ms) FROM readings
                WHERE asset = ?1 AND ts_ms >= (first_ms / {HOUR_MS} + 1) * {HOUR_MS})
        FROM firsts WHERE first_ms < ?3
    )
    INSERT INTO unsent (asset, hour, from_ms, to_ms)
    SELECT ?1, first_ms / {HOUR_MS}, first_ms,
        (SELECT max(ts_ms) FROM readings
         WHERE asset = ?1 AND ts_ms < min((first_ms / {HOUR_MS} + 1) * {HOUR_MS}, ?3))
    FROM firsts WHERE first_ms < ?3
    ON CONFLICT DO UPDATE SET
        from_ms = min(from_ms, excluded.from_ms), to_ms = max(to_ms, excluded.to_ms)"""


class Unsent:
    def __init__(self, database: Database) -> None:
        self._database = database

    def mark(self, asset: str, from_ms: int = 0, to_ms: int = 2**62) -> None:
        """Have the journal's readings with `from_ms <= ts < to_ms` sent again."""
        with self._database.write() as db:
            db.execute(_MARK_SPAN, (self._database.asset_keys[asset], from_ms, to_ms))

    def claim(self) -> int:
        """Take over up to `SPANS_AT_ONCE` spans, so that what comes later is marked anew."""
        if not self._database.value("SELECT 1 FROM unsent WHERE claimed = 0 LIMIT 1"):
            return 0
        with self._database.write() as db:
            number = self._database.value("SELECT max(claimed) + 1 FROM unsent")
            return db.execute(
                "UPDATE unsent SET claimed = ? WHERE claimed = 0 AND (hour, asset) IN (SELECT"
                " hour, asset FROM unsent WHERE claimed = 0 ORDER BY hour DESC LIMIT ?)",
                (number, SPANS_AT_ONCE),
            ).rowcount

    def any_claimed(self) -> bool:
        return bool(self._database.value("SELECT 1 FROM unsent WHERE claimed > 0 LIMIT 1"))

    def rows(self, limit: int) -> list[list[Any]]:
        """Span by span, each in time order: claim, hour, asset key, time, then every signal."""
        text = self._database.value(_CLAIMED_ROWS, limit) or ""
        rows: list[list[Any]] = orjson.loads(f"[{text}]")
        return rows

    def strike(self, rows: list[list[Any]], limit: int) -> None:
        """Note that the server has what `rows(limit)` gave."""
        if len(rows) < limit:
            self.strike_claimed()
            return
        with self._database.write() as db:
            last, span = rows[-1][:4], "(claimed, hour, asset)"
            db.execute(f"DELETE FROM unsent WHERE {span} > (?1, ?2, ?3)", last[:3])
            db.execute(f"UPDATE unsent SET from_ms = ?4 + 1 WHERE {span} = (?1, ?2, ?3)", last)

    def strike_claimed(self) -> None:
        with self._database.write() as db:
            db.execute("DELETE FROM unsent WHERE claimed > 0")

    def backlog(self) -> tuple[int, int | None]:
        """How many spans wait, and the time of their oldest reading."""
        count, oldest_ms = self._database.query("SELECT count(*), min(from_ms) FROM unsent")[0]
        return count, oldest_ms
