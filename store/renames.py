"""Carrying an asset's history over to its new id, and finding out what is stored under any."""

import json
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from ..models.errors import StoreError
from .database import FILE_NAME
from .journal import Journal
from .readings.blocks import END_MS
from .retention import pruned_ms

_STANDING = "id NOT IN (SELECT record FROM voids)"
_ASSETS = (
    f"SELECT id, (SELECT count(*) FROM records WHERE asset = key AND {_STANDING}),"
    " EXISTS (SELECT 1 FROM ledger WHERE asset = key)"
    " OR EXISTS (SELECT 1 FROM unsettled WHERE asset = key) FROM assets ORDER BY key"
)
_POSITIONS = (
    "SELECT (SELECT assets.id FROM assets WHERE key = asset), json_extract(entry, '$.measure'),"
    " ifnull(json_extract(entry, '$.positions'), json_array(json_extract(entry, '$.position'))),"
    f" count(*) FROM records WHERE {_STANDING} GROUP BY asset, 2, 3"
)

_KEYED_BY_ASSET = (
    "records", "remarks", "imports", "pins", "releases", "past_forecasts", "voided_spans",
)  # fmt: skip
_NAMED_AFTER_ASSETS = (
    ("pins", "job", "."),
    ("releases", "job", "."),
    ("work_orders_told", "job", "."),
    ("stock_counts", "spare", "/"),
    ("purchases", "spare", "/"),
)


class StoredAsset(NamedTuple):
    """`places` counts the records of each position and measure; a replacement has no measure."""

    id: str
    records: int
    has_telemetry: bool
    places: dict[tuple[str, str | None], int]


def stored_assets(query: Callable[[str], list[Any]]) -> list[StoredAsset]:
    """Every asset that has any history. The queries suit the journal of every release."""
    assets = {row[0]: StoredAsset(row[0], row[1], bool(row[2]), {}) for row in query(_ASSETS)}
    for asset_id, measure, positions, count in query(_POSITIONS):
        places = assets[asset_id].places
        for position in json.loads(positions):
            places[position, measure] = places.get((position, measure), 0) + count
    return [asset for asset in assets.values() if asset.records or asset.has_telemetry]


def stored_assets_in(folder: Path) -> list[StoredAsset]:
    """The same from a data folder, which is neither made, upgraded nor changed."""
    if not (path := folder / FILE_NAME).is_file():
        return []
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
            return stored_assets(lambda sql: db.execute(sql).fetchall())
    except sqlite3.Error as error:
        raise StoreError(f"cannot read {path}: {error}") from error


def carry_over(journal: Journal, old_id: str, new_id: str) -> None:
    """Give the history of `old_id` to `new_id`, beside any that it has gathered already.

    Both are registered. No service may be at work on the folder, for it knows assets by their keys.
    """
    database, readings = journal.database, journal.readings
    old, new = database.asset_keys[old_id], database.asset_keys[new_id]
    with database.write() as db:
        has_records = database.value(
            "SELECT 1 FROM records WHERE asset = ?1 UNION SELECT 1 FROM remarks WHERE asset = ?1",
            old,
        )
        both_pruned = pruned_ms(database, old_id) and pruned_ms(database, new_id)
        if not (has_records or (readings.span_ms(old_id) and not both_pruned)):
            return
        # The longer history stays under its key, and the two keys change ids. But readings that
        # retention has dropped cannot be moved, and their ledger must stay where it is.
        swap = not pruned_ms(database, new_id)
        source_id, target_id = (new_id, old_id) if swap else (old_id, new_id)
        source, target = (new, old) if swap else (old, new)
        if not pruned_ms(database, source_id):
            for page in readings.pages(source_id, -END_MS, END_MS, 50_000):
                readings.add_columns(target_id, page)
            readings.marks.write_arrivals()
            readings.drop(source_id, -END_MS, END_MS)
            for table in ("ledger", "signal_levels", "unsettled", "unsent"):
                db.execute(f"DELETE FROM {table} WHERE asset = ?", (source,))
        for table in _KEYED_BY_ASSET:
            db.execute(f"UPDATE {table} SET asset = ? WHERE asset = ?", (target, source))
        db.execute("DELETE FROM forecasts WHERE asset IN (?, ?)", (old, new))
        # The ids of jobs, and of an asset's own spares, begin with the asset's.
        for table, column, mark in _NAMED_AFTER_ASSETS:
            db.execute(
                f"UPDATE OR IGNORE {table} SET {column} = ?2 || substr({column}, length(?1) + 1)"
                f" WHERE substr({column}, 1, length(?1) + 1) = ?1 || ?3",
                (old_id, new_id, mark),
            )
        db.execute("UPDATE window_edits SET asset = ?2 WHERE asset = ?1", (old_id, new_id))
        db.execute(
            "UPDATE OR IGNORE settings SET key = 'judged/' || ?2 WHERE key = 'judged/' || ?1",
            (old_id, new_id),
        )
        # An open alarm goes on under the new id, unless that has one of the same rule already.
        db.execute(
            "UPDATE alarms SET asset = ?2, body = json_set(body, '$.asset', ?2) WHERE asset = ?1"
            " AND (closed OR json_extract(body, '$.rule') NOT IN (SELECT"
            " json_extract(body, '$.rule') FROM alarms WHERE asset = ?2 AND NOT closed))",
            (old_id, new_id),
        )
        if swap:
            # The history server knows readings by the id, so it is sent them again.
            readings.marks.unsent(readings.hours(old_id))
            if pruned := pruned_ms(database, old_id):
                db.execute(
                    "INSERT INTO dropped_under_former_ids VALUES (?, ?, ?, ?)",
                    (old, old_id, pruned.start, pruned.stop),
                )
            for key, name in (old, ""), (new, old_id), (old, new_id):
                db.execute("UPDATE assets SET id = ? WHERE key = ?", (name, key))
        db.execute(
            "DELETE FROM settings WHERE key IN ('history_sent/records', 'history_sent/voids')"
        )
        database.revise(new_id)
    database.register((), 0)
