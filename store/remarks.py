"""What a fitter said of a position without a new reading, such as "guard seized, not measured".

A remark on a reading is that record's note. These stand alone, and count in no forecast.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..models.errors import NotFoundError
from .database import Database
from .entries import Remark
from .records import Records, Void


class StoredRemark(NamedTuple):
    id: int
    remark: Remark
    entered_ms: int
    void: Void | None


class Remarks:
    """Like records, they are only added or voided, and follow a position's new name."""

    def __init__(self, database: Database, records: Records) -> None:
        self._database = database
        self._records = records

    def find(self, remark: Remark, entered_since_ms: int | None = None) -> int | None:
        """The id of an equal one that stands, or that was entered since then and is voided.

        One with only a date is the same as an equal remark at any time of that day.
        """
        from_ms, to_ms = remark.day_ms or (remark.ts_ms, remark.ts_ms + 1)
        for stored in reversed(self.of(remark.asset, from_ms, to_ms)):
            is_recent = entered_since_ms is not None and stored.entered_ms >= entered_since_ms
            is_equal = (stored.remark.position, stored.remark.note) == (
                remark.position,
                remark.note,
            )
            if is_equal and (is_recent or not stored.void):
                return stored.id
        return None

    def add(self, remarks: Sequence[Remark], now_ms: int) -> None:
        """Store those not stored yet."""
        for remark in remarks:
            with self._database.write() as db:
                if self.find(remark) is None:
                    said = (remark.ts_ms, remark.position, remark.author, remark.note)
                    db.execute(
                        "INSERT INTO remarks (asset, ts_ms, position, author, note, entered_ms)"
                        " VALUES (?, ?, ?, ?, ?, ?)",
                        (self._database.asset_keys[remark.asset], *said, now_ms),
                    )

    def void(self, asset: str, remark_id: int, void: Void) -> None:
        """Voiding a second time changes nothing."""
        with self._database.write() as db:
            owner = self._database.value("SELECT asset FROM remarks WHERE id = ?", remark_id)
            if owner != self._database.asset_keys[asset]:
                raise NotFoundError(f"{asset} has no remark {remark_id}")
            db.execute(
                "UPDATE remarks SET voided_by = ?, void_reason = ?, voided_ms = ?"
                " WHERE id = ? AND voided_ms IS NULL",
                (*void, remark_id),
            )

    def of(self, asset: str, from_ms: int = -(2**62), to_ms: int = 2**62) -> list[StoredRemark]:
        """In time order, the voided ones too."""
        rows = self._database.query(
            "SELECT id, ts_ms, position, author, note, entered_ms, voided_by, void_reason,"
            " voided_ms FROM remarks WHERE asset = ? AND ts_ms >= ? AND ts_ms < ?"
            " ORDER BY ts_ms, id",
            *(self._database.asset_keys[asset], from_ms, to_ms),
        )
        named = self._records.namings.get(asset, str)
        return [
            StoredRemark(
                remark_id,
                Remark(asset, ts_ms, named(position), author, note),
                entered_ms,
                None if void[2] is None else Void(*void),
            )
            for remark_id, ts_ms, position, author, note, entered_ms, *void in rows
        ]
