"""The SQLite file: connections, transactions and migration."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..models.errors import DamagedStoreError, StoreError
from .journal_file import RESTORE, empty_journal, find_or_create, is_damage
from .lock import is_served
from .schema import APPLICATION_ID, MIGRATIONS

FILE_NAME = "wearwatch.sqlite"
BUSY_TIMEOUT_S = 30.0

log = logging.getLogger(__name__)


class Database:
    """One writer at a time, any number of readers; other processes may open the same file.

    Every SQLite failure leaves as a `StoreError`. `damage` says so once any has shown that the file
    is damaged, which no later success undoes.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.asset_keys: dict[str, int] = {}
        self.damage: str | None = None
        self._write_lock = threading.RLock()
        self._writing_thread: int | None = None
        self._idle_readers: list[sqlite3.Connection] = []
        self._snapshots: dict[int, sqlite3.Connection] = {}
        self._on_rollback: list[Callable[[], None]] = []
        try:
            find_or_create(self.path)
            self._writer = self._connect()
            self._check_is_ours()
            self._writer.execute("PRAGMA journal_mode = WAL")
            # A message is acknowledged on commit, so a commit has to survive a power cut.
            self._writer.execute("PRAGMA synchronous = FULL")
            # Some builds write zeros over each page that is freed, which packing does all the time.
            self._writer.execute("PRAGMA secure_delete = FAST")
            self._writer.execute("PRAGMA cache_size = -32768")
            self._writer.execute("PRAGMA wal_autocheckpoint = 8000")
            self._writer.execute("PRAGMA journal_size_limit = 67108864")
        except (OSError, sqlite3.Error) as error:
            raise self._failure(f"cannot open {self.path}", error) from error
        try:
            self._migrate()
        except StoreError:
            self.close()
            raise

    @contextmanager
    def write(self) -> Iterator[sqlite3.Connection]:
        """A transaction. One opened inside another is part of it."""
        with self._write_lock:
            if self._writing_thread is not None:
                yield self._writer
                return
            try:
                self._writing_thread = threading.get_ident()
                self._writer.execute("BEGIN IMMEDIATE")
                try:
                    yield self._writer
                    self._writer.execute("COMMIT")
                    self._on_rollback.clear()
                finally:
                    while self._on_rollback:
                        self._on_rollback.pop()()
                    if self._writer.in_transaction:
                        self._writer.execute("ROLLBACK")
            except sqlite3.Error as error:
                raise self._failure(f"cannot write to {self.path.name}", error) from error
            finally:
                self._writing_thread = None

    def on_rollback(self, undo: Callable[[], None]) -> None:
        """Inside `write`: have this called if the transaction is not committed."""
        self._on_rollback.append(undo)

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """This thread's queries see the file as it stood at the first of them. Keep it short."""
        thread = threading.get_ident()
        if thread == self._writing_thread or thread in self._snapshots:
            yield
            return
        with self._reader() as reader:
            reader.execute("BEGIN")
            self._snapshots[thread] = reader
            try:
                yield
            finally:
                del self._snapshots[thread]
                reader.rollback()

    def query(self, sql: str, *parameters: object) -> list[Any]:
        """All rows. Inside `write`, this sees that transaction's own changes."""
        thread = threading.get_ident()
        if held := self._writer if thread == self._writing_thread else self._snapshots.get(thread):
            return held.execute(sql, parameters).fetchall()
        with self._reader() as reader:
            return reader.execute(sql, parameters).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.query(sql, *parameters)
        return rows[0][0] if rows else None

    def register(self, asset_ids: Iterable[str], now_ms: int) -> None:
        """Give new assets their keys. One that leaves the plant file keeps its key and its data."""
        known = dict(self.query("SELECT id, key FROM assets"))
        if new := [(name, now_ms) for name in asset_ids if name not in known]:
            with self.write() as db:
                db.executemany(
                    "INSERT OR IGNORE INTO assets (id, first_seen_ms) VALUES (?, ?)", new
                )
        self.asset_keys = dict(self.query("SELECT id, key FROM assets"))

    def notice_new_assets(self) -> None:
        """Learn the keys of assets that another process has registered since we did."""
        if self.value("SELECT count(*) FROM assets") > len(self.asset_keys):
            self.asset_keys = dict(self.query("SELECT id, key FROM assets"))

    def asset_ids(self) -> dict[int, str]:
        """The id of every asset ever registered, by its key."""
        return dict(self.query("SELECT key, id FROM assets"))

    def first_seen_ms(self, asset: str) -> int:
        """When the asset first appeared in the plant file."""
        first_ms: int = self.value("SELECT first_seen_ms FROM assets WHERE id = ?", asset)
        return first_ms

    def revise(self, asset: str) -> None:
        """Note that the asset's forecast must be made again."""
        with self.write() as db:
            db.execute("UPDATE assets SET revision = revision + 1 WHERE id = ?", (asset,))

    def setting(self, key: str) -> str | None:
        value: str | None = self.value("SELECT value FROM settings WHERE key = ?", key)
        return value

    def set_setting(self, key: str, value: str) -> None:
        with self.write() as db:
            db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (key, value))

    def vacuum(self) -> None:
        """Write the file anew without its free pages."""
        with self._write_lock:
            try:
                self._writer.execute("VACUUM")
                self._writer.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            except sqlite3.Error as error:
                raise StoreError(f"cannot shrink {self.path.name}: {error}") from error

    def check(self, give_up: Callable[[], bool]) -> None:
        """Read every page, and note any `damage`. It holds up no writer."""
        try:
            with closing(self._connect()) as reader:
                reader.set_progress_handler(give_up, 1_000_000)
                (verdict,) = reader.execute("PRAGMA quick_check(1)").fetchone()
        except sqlite3.Error as error:
            failure = self._failure(f"cannot check {self.path.name}", error)
            if not (self.damage or give_up()):
                raise failure from error
        else:
            if verdict != "ok":
                self._note_damage(verdict.splitlines()[-1])

    def close(self) -> None:
        with self._write_lock:
            while self._idle_readers:
                self._idle_readers.pop().close()
            self._writer.close()

    @contextmanager
    def _reader(self) -> Iterator[sqlite3.Connection]:
        try:
            try:
                reader = self._idle_readers.pop()
            except IndexError:
                reader = self._connect()
            try:
                yield reader
            finally:
                self._idle_readers.append(reader)
        except sqlite3.Error as error:
            raise self._failure(f"cannot read {self.path.name}", error) from error

    def _failure(self, doing: str, error: Exception) -> StoreError:
        if not is_damage(error):
            return StoreError(f"{doing}: {error}")
        self._note_damage(str(error))
        return DamagedStoreError(f"{doing}: {error}; {RESTORE}")

    def _note_damage(self, finding: str) -> None:
        if self.damage is None:
            self.damage = f"{self.path.name} is damaged ({finding}); stop the service and {RESTORE}"
            # Before the file is open, the error itself tells the user.
            if self.asset_keys:
                log.error("%s", self.damage)

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.path, timeout=BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False
        )
        connection.execute("PRAGMA foreign_keys = ON")
        # SQLite's own `lower` and LIKE know the letter case of ASCII only.
        connection.create_function("casefold", 1, str.casefold, deterministic=True)
        return connection

    def _check_is_ours(self) -> None:
        owner, version, tables = self._writer.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_schema)"
            " FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (tables or owner):
            raise empty_journal(self.path)
        if owner != APPLICATION_ID:
            raise StoreError(f"{self.path} is another program's database; choose another folder")
        if version > len(MIGRATIONS):
            raise StoreError(
                f"{self.path} has format {version}, from a later wearwatch; "
                f"this one reads up to {len(MIGRATIONS)}. Upgrade wearwatch."
            )

    def _migrate(self) -> None:
        if self.value("PRAGMA user_version") == len(MIGRATIONS):
            return
        with self.write() as db:
            # Asked again under the lock: another process may have just done it.
            version = self.value("PRAGMA user_version")
            if 0 < version < len(MIGRATIONS) and is_served(self.path.parent):
                raise StoreError(
                    f"an earlier release of wearwatch is running on {self.path.parent}, and could "
                    "not read the folder once this one has upgraded it; stop that service first"
                )
            for script in MIGRATIONS[version:]:
                # `executescript` would commit first, and a migration must be all or nothing.
                statement = ""
                for line in script.splitlines(keepends=True):
                    statement += line
                    if sqlite3.complete_statement(statement):
                        db.execute(statement)
                        statement = ""
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
