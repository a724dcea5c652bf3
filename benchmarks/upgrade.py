"""Open a folder of release 1.0, which packs its readings. An argument sets how many it has."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

from benchmarks.load import scratch
from tests.journals import count_readings, opened
from wearwatch.store.database import FILE_NAME
from wearwatch.store.schema import APPLICATION_ID, MIGRATIONS

ASSETS = 10
_FILL = f"""
    WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ?1)
    INSERT INTO readings (asset, ts_ms, power_kw, speed_rpm)
    SELECT 1 + n * {ASSETS} / ?1, 1750000000000 + 1000 * n,
        (1850 + random() % 50) / 100.0, (2380 + random() % 9) / 10.0 FROM numbers"""
_OPEN = "import sys, pathlib, tests.journals as j\nwith j.opened(pathlib.Path(sys.argv[1])): pass"


def main(readings: int = 2_000_000) -> None:
    with scratch() as folder:
        with closing(sqlite3.connect(file := folder / FILE_NAME)) as db, db:
            db.executescript(
                f"{MIGRATIONS[0]} PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1"
            )
            assets = [(f"m{n}",) for n in range(ASSETS)]
            db.executemany("INSERT INTO assets (id, first_seen_ms) VALUES (?, 0)", assets)
            db.execute(_FILL, (readings,))
        before_mb, began = file.stat().st_size / 1e6, time.perf_counter()
        with subprocess.Popen([sys.executable, "-c", _OPEN, folder]) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        with opened(folder) as journal:
            assert (status, count_readings(journal)) == (0, readings)
        peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        print(
            f"{readings:,} readings: {seconds:.1f} s, {peak_mb:.0f} MB of memory; "
            f"from {before_mb:.0f} MB on disk to {file.stat().st_size / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
