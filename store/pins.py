"""Dates that a planner has fixed. Rows are only ever added; the newest of a job counts."""

from typing import NamedTuple

from .database import Database


class Pin(NamedTuple):
    """`at_ms` is midnight UTC of the date, whatever the plant's zone; None takes the pin away."""

    at_ms: int | None
    author: str
    note: str
    ts_ms: int


class Pins:
    def __init__(self, database: Database) -> None:
        self._database = database

    def put(self, asset: str, job: str, pin: Pin) -> None:
        with self._database.write() as db:
            key = self._database.asset_keys[asset]
            db.execute("INSERT INTO pins VALUES (NULL, ?, ?, ?, ?, ?, ?)", (key, job, *pin))

    def plan_stamps(self) -> dict[str, tuple[object, ...]]:
        """For each asset, something that changes with all that is stored and its plan rests on."""
        rows = self._database.query(
            "SELECT a.id, a.revision, out_of_service, f.revision, made_ms, newest FROM assets a"
            " LEFT JOIN forecasts f ON f.asset = key"
            " LEFT JOIN (SELECT asset, max(id) AS newest FROM pins GROUP BY asset) p"
            " ON p.asset = key"
        )
        return {row[0]: row[1:] for row in rows}

    def of(self, asset: str) -> dict[str, Pin]:
        """The newest row of each of an asset's jobs, closed jobs too."""
        rows = self._database.query(
            "SELECT job, at_ms, author, note, ts_ms FROM pins WHERE asset = ? ORDER BY id",
            self._database.asset_keys[asset],
        )
        return {job: Pin(*pin) for job, *pin in rows}
