"""Alarms as they stand, and the append-only log of what happened to each."""

from typing import NamedTuple

from .database import Database

# A comment changes nothing, and its alarm may have been followed by a newer one. So it is not
# published, and never tells the history server how a rule stands.
COMMENTED = "commented"


class Event(NamedTuple):
    ts_ms: int
    event: str
    author: str = ""
    note: str = ""


class AlarmFilter(NamedTuple):
    """Which alarms of the history are wanted. What is None or empty narrows nothing.

    An alarm is in the span if it stood at any time from `from_ms` to `to_ms`, both included.
    `severity` is the worst that it reached. Each word of `text` must occur somewhere in it.
    """

    rule: str | None = None
    severity: str | None = None
    state: str | None = None
    from_ms: int | None = None
    to_ms: int | None = None
    text: str = ""


_EVERY_ALARM = AlarmFilter()
_EVENTS = "FROM alarm_events WHERE alarm = alarms.id"
_UNIX_MS = "round((julianday(json_extract(body, '$.{}')) - 2440587.5) * 86400000)"
# An alarm that was withdrawn never returned: it ended with that event.
_ENDED_MS = (
    f"coalesce({_UNIX_MS.format('returned')},"
    f" (SELECT max(ts_ms) {_EVENTS} AND event = 'withdrawn'))"
)
_WORST_SEVERITY = (
    f"CASE WHEN EXISTS (SELECT 1 {_EVENTS} AND event = 'eased') THEN 'critical' ELSE"
    " coalesce(json_extract(body, '$.worst_severity'), json_extract(body, '$.severity')) END"
)
_ALL_TEXT = (
    "casefold(asset || ' ' || json_extract(body, '$.rule') || ' ' ||"
    " json_extract(body, '$.message') || ' ' ||"
    f" coalesce((SELECT group_concat(author || ' ' || note, ' ') {_EVENTS}), ''))"
)


class AlarmStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def last_id(self) -> int:
        return int(self._database.value("SELECT coalesce(max(id), 0) FROM alarms"))

    def save(self, alarm_id: int, asset: str, closed: bool, body: str, event: Event | None) -> None:
        """Without an event, only the alarm's values have moved."""
        with self._database.write() as db:
            db.execute(
                "INSERT INTO alarms VALUES (?, ?, ?, ?)"
                " ON CONFLICT DO UPDATE SET closed = excluded.closed, body = excluded.body",
                (alarm_id, asset, closed, body),
            )
            if event:
                db.execute("INSERT INTO alarm_events VALUES (NULL,?,?,?,?,?)", (alarm_id, *event))

    def body(self, alarm_id: int) -> str | None:
        body: str | None = self._database.value("SELECT body FROM alarms WHERE id = ?", alarm_id)
        return body

    def open(self) -> list[str]:
        return [
            body for (body,) in self._database.query("SELECT body FROM alarms WHERE NOT closed")
        ]

    def newest(
        self, asset: str | None, before_id: int, limit: int, wanted: AlarmFilter = _EVERY_ALARM
    ) -> list[tuple[str, list[Event]]]:
        # The cheap conditions come first, and spare most rows the search of their text.
        conditions: list[tuple[str, object]] = [
            ("id < ?", before_id),
            ("asset = ?", asset),
            ("json_extract(body, '$.rule') = ?", wanted.rule),
            ("json_extract(body, '$.state') = ?", wanted.state),
            (f"{_UNIX_MS.format('raised')} <= ?", wanted.to_ms),
            (f"(json_extract(body, '$.active') OR {_ENDED_MS} >= ?)", wanted.from_ms),
            (f"{_WORST_SEVERITY} = ?", wanted.severity),
            *((f"instr({_ALL_TEXT}, ?)", word) for word in wanted.text.casefold().split()),
        ]
        given = [(sql, value) for sql, value in conditions if value is not None]
        where = " AND ".join(sql for sql, _ in given)
        rows = self._database.query(
            f"SELECT id, body FROM alarms WHERE {where} ORDER BY id DESC LIMIT ?",
            *(value for _, value in given),
            limit,
        )
        return [(body, self._events(alarm_id)) for alarm_id, body in rows]

    def assets_and_rules(self) -> list[tuple[str, str]]:
        """Each pair that has ever been in alarm."""
        return self._database.query(
            "SELECT DISTINCT asset, json_extract(body, '$.rule') FROM alarms"
        )

    def out_of_service(self) -> dict[str, str]:
        """By asset, the mark (JSON) that an operator has put on it."""
        return dict(
            self._database.query(
                "SELECT id, out_of_service FROM assets WHERE out_of_service NOTNULL"
            )
        )

    def mark_out_of_service(self, asset: str, mark: str | None) -> None:
        with self._database.write() as db:
            db.execute("UPDATE assets SET out_of_service = ? WHERE id = ?", (mark, asset))

    def _events(self, alarm_id: int) -> list[Event]:
        rows = self._database.query(
            "SELECT ts_ms, event, author, note FROM alarm_events WHERE alarm = ? ORDER BY id",
            alarm_id,
        )
        return [Event(*row) for row in rows]
