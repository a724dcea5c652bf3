"""Inspections and replacements. They are only ever added; a correction voids, never erases."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from ..models.errors import NotFoundError
from ..models.history import Inspection, Replacement
from .database import Database
from .entries import Record


class Void(NamedTuple):
    author: str
    reason: str
    ts_ms: int


class StoredRecord(NamedTuple):
    id: int
    entry: Inspection | Replacement
    author: str
    note: str
    entered_ms: int
    import_id: int | None
    void: Void | None


def _text(entry: Inspection | Replacement) -> str:
    """Equal for equal entries, even when one came in inches and the other in millimetres."""
    fields = {
        name: float(f"{value:.10g}") if isinstance(value, float) else value
        for name, value in asdict(entry).items()
        if name != "ts_s"
    }
    if isinstance(entry, Replacement):
        fields["positions"] = sorted(set(entry.positions))
    return json.dumps(fields, sort_keys=True)


def _entry(kind: str, ts_ms: int, text: str) -> Inspection | Replacement:
    fields: dict[str, Any] = json.loads(text)
    if kind == "replacement":
        return Replacement(ts_ms / 1000, tuple(fields["positions"]))
    return Inspection(ts_ms / 1000, **fields)


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def is_stored(self, record: Record, *, or_voided: bool = False) -> bool:
        found = self._database.value(
            "SELECT 1 FROM records LEFT JOIN voids ON record = records.id"
            " WHERE asset = ? AND records.ts_ms = ? AND entry = ? AND (? OR record IS NULL)",
            self._database.asset_keys[record.asset],
            *(round(record.entry.ts_s * 1000), _text(record.entry), or_voided),
        )
        return bool(found)

    def add(
        self,
        records: Sequence[Record],
        now_ms: int,
        *,
        import_id: int | None = None,
        redelivered: bool = False,
    ) -> list[int]:
        """Store those not stored yet, and return their ids.

        A person may enter a voided record again; one that may be `redelivered` stays void.
        """
        ids = []
        with self._database.write() as db:
            for record in records:
                if self.is_stored(record, or_voided=redelivered):
                    continue
                asset, entry, author, note = record
                kind = "inspection" if isinstance(entry, Inspection) else "replacement"
                key, ts_ms = self._database.asset_keys[asset], round(entry.ts_s * 1000)
                added = db.execute(
                    "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (key, kind, ts_ms, _text(entry), author, note, now_ms, import_id),
                )
                ids.append(added.lastrowid or 0)
                self._database.revise(asset)
        return ids

    def void(self, asset: str, record_id: int, void: Void) -> None:
        """Voiding a second time changes nothing."""
        with self._database.write() as db:
            owner = self._database.value("SELECT asset FROM records WHERE id = ?", record_id)
            if owner != self._database.asset_keys[asset]:
                raise NotFoundError(f"{asset} has no record {record_id}")
            db.execute("INSERT OR IGNORE INTO voids VALUES (NULL, ?, ?, ?, ?)", (record_id, *void))
            self._database.revise(asset)

    def of(self, asset: str, from_ms: int = -(2**62)) -> list[StoredRecord]:
        """An asset's records in time order, the voided ones too."""
        rows = self._database.query(
            "SELECT r.id, kind, r.ts_ms, entry, r.author, note, entered_ms, import_id,"
            " v.author, v.reason, v.ts_ms FROM records r LEFT JOIN voids v ON record = r.id"
            " WHERE asset = ? AND r.ts_ms >= ? ORDER BY r.ts_ms, r.id",
            *(self._database.asset_keys[asset], from_ms),
        )
        return [
            StoredRecord._make(
                (row[0], _entry(*row[1:4]), *row[4:8], Void(*row[8:]) if row[10] else None)
            )
            for row in rows
        ]
