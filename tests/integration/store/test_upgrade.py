"""A folder of release 1.0 is packed when it is opened, whatever gets in the way."""

import random
import resource
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from tests.journals import all_values, opened
from tests.rig import Rig
from wearwatch.models.errors import StoreError
from wearwatch.service.files.exporting import export_csv
from wearwatch.store.backup import back_up, restore
from wearwatch.store.database import FILE_NAME
from wearwatch.store.journal import Journal
from wearwatch.store.lock import sole_service
from wearwatch.store.schema import APPLICATION_ID, MIGRATIONS

# In steps so small that a kill falls among them.
UPGRADE = """
import sys, pathlib
from wearwatch.store.journal import Journal
from wearwatch.store.readings import upgrade
upgrade.ROWS_AT_ONCE, upgrade._REPORT_EVERY_S = 200, 0
Journal(pathlib.Path(sys.argv[1])).database.close()
"""


def ask(folder, sql):
    with closing(sqlite3.connect(folder / FILE_NAME, timeout=30)) as db:
        return db.execute(sql).fetchall()


@pytest.fixture
def old(tmp_path):
    """The values of a folder in `tmp_path` as 1.0 left it, by asset, time and signal."""
    rng, values = random.Random(1), {}
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db, db:
        db.executescript(
            f"PRAGMA journal_mode = WAL; {MIGRATIONS[0]}"
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1"
        )
        signals = [row[1] for row in db.execute("PRAGMA table_info(readings)")][2:]
        for key, asset in enumerate(("mixer-1", "left-the-plant-file"), start=1):
            db.execute("INSERT INTO assets (key, id, first_seen_ms) VALUES (?, ?, 0)", (key, asset))
            for n in range(8000):
                ts_ms = 1_750_000_000_000 + 1000 * n + rng.randrange(50)
                row = {"power_kw": round(rng.gauss(18, 1), 2)} if n % 7 else {}
                row[rng.choice(signals[1:])] = rng.choice([rng.random(), 238.0, 1e-300])
                marks = ", ".join("?" * len(row))
                db.execute(
                    f"INSERT INTO readings (asset, ts_ms, {', '.join(row)}) VALUES (?, ?, {marks})",
                    (key, ts_ms, *row.values()),
                )
                values |= {(asset, ts_ms, signal): value for signal, value in row.items()}
    return values


def upgrading(folder, **options):
    argv = [sys.executable, "-c", UPGRADE, folder]
    return subprocess.Popen(argv, stderr=subprocess.PIPE, text=True, **options)


def assert_whole(folder, values):
    with opened(folder) as journal:
        assert all_values(journal) == values
    assert ask(folder, "PRAGMA integrity_check") == [("ok",)]
    assert ask(folder, "SELECT name FROM sqlite_schema WHERE name LIKE 'readings%'") == []


def test_it_shows_progress_shrinks_and_exports_the_same_text(tmp_path, old, caplog):
    signals = [row[1] for row in ask(tmp_path, "PRAGMA table_info(readings)")][2:]
    lines = [",".join(["ts", *signals])]
    for _, ts_ms, *cells in ask(tmp_path, "SELECT * FROM readings WHERE asset = 1 ORDER BY 2"):
        ts = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=ts_ms)
        stamp = ts.isoformat(timespec="milliseconds").replace("+00:00", "Z")
        lines.append(",".join([stamp, *("" if cell is None else repr(cell) for cell in cells)]))
    size = (tmp_path / FILE_NAME).stat().st_size
    rig = Rig(tmp_path)
    assert "".join(export_csv(rig.site, "mixer-1", "readings", 0, 2**50)).splitlines() == lines
    assert "0 % of 16,000 readings" in caplog.text and "Upgraded" in caplog.text
    assert (tmp_path / FILE_NAME).stat().st_size < size / 2
    assert_whole(tmp_path, old)


def test_it_goes_on_after_kills_and_a_backup_from_halfway_restores(tmp_path, old):
    left = [16_000]
    for steps in (2, 5, 9):
        with upgrading(tmp_path) as process:
            for _ in range(steps):
                assert "Upgrading" in process.stderr.readline()
            process.kill()
        left += ask(tmp_path, "SELECT count(*) FROM readings_1_0")[0]
    assert left[0] > left[1] > left[2] > left[3] > 0
    back_up(tmp_path, tmp_path / "halfway")
    restore(tmp_path / "halfway", tmp_path / "restored", replace=False)
    assert_whole(tmp_path, old)
    assert_whole(tmp_path / "restored", old)


def test_a_full_disk_stops_it_with_nothing_lost(tmp_path, old):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    with upgrading(tmp_path, preexec_fn=fill_disk) as process:
        assert "Nothing is lost" in process.stderr.read()
    assert 0 < ask(tmp_path, "SELECT count(*) FROM readings_1_0")[0][0] < 16_000
    assert_whole(tmp_path, old)


def test_two_processes_may_do_it_at_once(tmp_path, old):
    with upgrading(tmp_path) as one, upgrading(tmp_path) as other:
        said = one.stderr.read() + other.stderr.read()
    assert (one.returncode, other.returncode) == (0, 0), said
    assert_whole(tmp_path, old)


def test_a_folder_that_the_old_service_still_runs_on_is_left_as_it_is(tmp_path, old):
    before = (tmp_path / FILE_NAME).read_bytes()
    with sole_service(tmp_path):
        with pytest.raises(StoreError, match=r"earlier release.*stop that service first"):
            Journal(tmp_path)
        back_up(tmp_path, tmp_path / "backup")
    assert (tmp_path / FILE_NAME).read_bytes() == before
    restore(tmp_path / "backup", tmp_path / "restored", replace=False)
    assert_whole(tmp_path / "restored", old)
