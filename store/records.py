"""Inspections and replacements. They are only ever added; a correction voids, never erases."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, NamedTuple

from ..models.errors import InputError, NotFoundError
from ..models.history import Inspection, Replacement
from .database import Database
from .entries import Record
from .redatings import redatings

_JOINED = (
    "records r LEFT JOIN voids v ON v.record = r.id LEFT JOIN confirmations c ON c.record = r.id"
)


class Void(NamedTuple):
    author: str
    reason: str
    ts_ms: int


class Confirmation(NamedTuple):
    """`causes` are those of the queries that it answered; None is any."""

    author: str
    note: str
    ts_ms: int
    causes: tuple[str, ...] | None = None


# Gives a position's name in today's plant file, for the name that it was recorded under.
Naming = Callable[[str], str]


class StoredRecord(NamedTuple):
    id: int
    entry: Inspection | Replacement
    author: str
    note: str
    entered_ms: int
    import_id: int | None
    void: Void | None
    confirmation: Confirmation | None = None
    date_only: bool = False
    reason: str = ""
    material: str = ""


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


# A forecast and its alarms each go through all of an asset's records. This holds about 3 MB.
@lru_cache(maxsize=4096)
def _entry(kind: str, ts_ms: int, text: str, named: Naming) -> Inspection | Replacement:
    fields: dict[str, Any] = json.loads(text)
    if kind == "replacement":
        return Replacement(ts_ms / 1000, tuple(map(named, fields["positions"])))
    fields["position"] = named(fields["position"])
    return Inspection(ts_ms / 1000, **fields)


@lru_cache(maxsize=1024)
def _text_today(kind: str, text: str, named: Naming) -> str:
    """What `_text` would give for a stored entry if it were entered again."""
    return _text(_entry(kind, 0, text, named))


def _confirmation(author: str, note: str, ts_ms: int, causes: str | None) -> Confirmation:
    return Confirmation(author, note, ts_ms, None if causes is None else tuple(json.loads(causes)))


def _joined(first: Confirmation, second: Confirmation) -> Confirmation:
    if first.causes is None or set(second.causes or ()) <= set(first.causes):
        return first
    earlier = f"(Earlier, {first.author} confirmed: {first.note or ', '.join(first.causes)})"
    causes = tuple(sorted({*first.causes, *(second.causes or ())}))
    return second._replace(note=f"{second.note} {earlier}".strip(), causes=causes)


def _moved_back(record: StoredRecord, back_ms: int) -> StoredRecord:
    entry = replace(record.entry, ts_s=round(record.entry.ts_s - back_ms / 1000, 3))
    return record._replace(entry=entry, entered_ms=record.entered_ms - back_ms)


class Records:
    """Entries are given out with their positions renamed by the asset's entry in `namings`."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.namings: dict[str, Naming] = {}

    def is_stored(self, record: Record, *, or_voided: bool = False) -> bool:
        return self.find(record, -(2**62) if or_voided else None) is not None

    def find(self, record: Record, entered_since_ms: int | None = None) -> tuple[int, str] | None:
        """The id and note of an equal one that stands, or that was entered since then and voided.

        One with only a date is the same as an equal entry at any time of that day.
        """
        ts_ms = round(record.entry.ts_s * 1000)
        rows = self._database.query(
            "SELECT r.id, note, kind, entry FROM records r LEFT JOIN voids ON record = r.id"
            " WHERE asset = ? AND r.ts_ms >= ? AND r.ts_ms < ?"
            " AND (record IS NULL OR entered_ms >= ?) ORDER BY record IS NULL DESC, r.id DESC",
            self._database.asset_keys[record.asset],
            *(record.day_ms or (ts_ms, ts_ms + 1)),
            entered_since_ms,
        )
        wanted, named = _text(record.entry), self.namings.get(record.asset, str)
        for record_id, note, kind, text in rows:
            if _text_today(kind, text, named) == wanted:
                return record_id, note
        return None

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
                asset, entry, author, note, day_ms, reason, material = record
                kind = "inspection" if isinstance(entry, Inspection) else "replacement"
                key, ts_ms = self._database.asset_keys[asset], round(entry.ts_s * 1000)
                added = db.execute(
                    "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    (key, kind, ts_ms, _text(entry), author, note, now_ms, import_id, bool(day_ms)),
                )
                ids.append(added.lastrowid or 0)
                if reason or material:
                    db.execute(
                        "INSERT INTO replacement_details VALUES (?, ?, ?)",
                        (ids[-1], reason, material),
                    )
                self._database.revise(asset)
        return ids

    def void(self, asset: str, record_id: int, void: Void, corrected_by: int | None = None) -> None:
        """Voiding a second time changes nothing. `corrected_by` was entered in its place."""
        with self._database.write() as db:
            self._check_owner(asset, record_id)
            voiding = "INSERT OR IGNORE INTO voids VALUES (NULL, ?, ?, ?, ?)"
            if db.execute(voiding, (record_id, *void)).rowcount and corrected_by is not None:
                self._check_owner(asset, corrected_by)
                # So no chain of corrections can lead back to its start.
                if self._database.value("SELECT 1 FROM voids WHERE record = ?", corrected_by):
                    raise InputError("name another record, which is not voided", "corrected_by")
                db.execute("INSERT INTO corrections VALUES (?, ?)", (record_id, corrected_by))
            self._database.revise(asset)

    def confirm(self, asset: str, record_id: int, confirmation: Confirmation) -> None:
        """A second time changes nothing, unless it answers another cause."""
        with self._database.write() as db:
            self._check_owner(asset, record_id)
            stored = "SELECT author, note, ts_ms, causes FROM confirmations WHERE record = ?"
            if row := db.execute(stored, (record_id,)).fetchone():
                confirmation = _joined(_confirmation(*row), confirmation)
            *answer, causes = confirmation
            db.execute(
                "INSERT OR REPLACE INTO confirmations VALUES (?, ?, ?, ?, ?)",
                (record_id, *answer, None if causes is None else json.dumps(causes)),
            )
            self._database.revise(asset)

    def of(self, asset: str, from_ms: int = -(2**62)) -> list[StoredRecord]:
        """An asset's records in time order, the voided ones too, with any `redatings` applied."""
        rows = self._database.query(
            "SELECT r.id, kind, r.ts_ms, entry, r.author, r.note, entered_ms, import_id, date_only,"
            " ifnull(d.reason, ''), ifnull(material, ''),"
            f" v.author, v.reason, v.ts_ms, c.author, c.note, c.ts_ms, c.causes FROM {_JOINED}"
            " LEFT JOIN replacement_details d ON d.record = r.id"
            " WHERE asset = ? AND r.ts_ms >= ? ORDER BY r.ts_ms, r.id",
            *(self._database.asset_keys[asset], from_ms),
        )
        named = self.namings.get(asset, str)
        records = [
            StoredRecord(
                record_id,
                _entry(kind, ts_ms, text, named),
                *(author, note, entered_ms, import_id),
                void=Void(*answers[:3]) if answers[2] else None,
                confirmation=_confirmation(*answers[3:]) if answers[5] else None,
                date_only=bool(date_only),
                reason=reason,
                material=material,
            )
            for (
                record_id,
                kind,
                ts_ms,
                text,
                author,
                note,
                entered_ms,
                import_id,
                date_only,
                reason,
                material,
                *answers,
            ) in rows
        ]
        if not (back_ms := self._back_ms()):
            return records
        moved = (_moved_back(r, back_ms[r.id]) if r.id in back_ms else r for r in records)
        return sorted(
            (record for record in moved if round(record.entry.ts_s * 1000) >= from_ms),
            key=lambda record: (record.entry.ts_s, record.id),
        )

    def version(self, asset: str) -> object:
        """Differs after any change, because records, voids and confirmations are only added."""
        (counts,) = self._database.query(
            "SELECT count(*), count(v.record), count(c.record), total(length(c.causes))"
            f" FROM {_JOINED} WHERE asset = ?",
            self._database.asset_keys[asset],
        )
        return *counts, self._back_ms()

    def _back_ms(self) -> dict[int, int]:
        return {key: r.back_ms for key, r in redatings(self._database).items() if r.in_force}

    def _check_owner(self, asset: str, record_id: int) -> None:
        owner = self._database.value("SELECT asset FROM records WHERE id = ?", record_id)
        if owner != self._database.asset_keys[asset]:
            raise NotFoundError(f"{asset} has no record {record_id}")
