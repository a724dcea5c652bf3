"""Import a large CSV file, beside pandas reading it and writing it to SQLite.

    python -m benchmarks.importing [--rows 5000000]

Each side runs in a process of its own, start-up included. The rows are simulated.
"""

import argparse
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from importlib.resources import files
from pathlib import Path

import numpy as np

_WEARWATCH = "from wearwatch.service.cli import main; main()"
_PANDAS = """
import sqlite3, sys
import pandas
with sqlite3.connect(sys.argv[2]) as db:
    pandas.read_csv(sys.argv[1]).to_sql("readings", db, index=False)
"""
_SETTLE = """
import sys
from pathlib import Path
from wearwatch.service.wiring import open_site
with open_site(*map(Path, sys.argv[1:])) as site:
    site.history("mixer-1")
"""


def write_file(path: Path, rows: int) -> None:
    """A reading a second, up to yesterday."""
    random = np.random.default_rng(0)
    start = np.datetime64(int(time.time()) - 86_400 - rows, "s")
    with path.open("w") as file:
        file.write("ts,power_kw,speed_rpm\n")
        for done in range(0, rows, 50_000):
            count = min(50_000, rows - done)
            times = np.datetime_as_string(start + np.arange(done, done + count), timezone="UTC")
            power, speed = random.normal(18.5, 1, count), random.normal(238, 2, count)
            cells = zip(times.tolist(), power.tolist(), speed.tolist(), strict=True)
            file.writelines(f"{ts},{kw:.3f},{rpm:.1f}\n" for ts, kw, rpm in cells)


def run(label: str, database: Path, rows: int, code: str, *arguments: object) -> float:
    """Print and return the seconds that a process takes to leave `rows` rows in the database."""
    started = time.perf_counter()
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        raise SystemExit(f"{label} failed")
    with closing(sqlite3.connect(database)) as db:
        count = "count(*) FROM readings" if label == "pandas" else "sum(readings) FROM blocks"
        (stored,) = db.execute(f"SELECT {count}").fetchone()
    if stored != rows:
        raise SystemExit(f"{label} stored {stored:,} of {rows:,} rows")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"{label:<18}{seconds:7.1f} s{peak_mb:7.0f} MB of memory")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_file(file := folder / "readings.csv", rows)
        plant = files("wearwatch.config") / "example.yaml"
        ours = (folder / "wearwatch.sqlite", rows, _WEARWATCH, "import", file, "--asset", "mixer-1")
        theirs = folder / "pandas.sqlite"
        print(f"{rows:,} simulated rows of time, power and speed")
        pandas_s = run("pandas", theirs, rows, _PANDAS, file, theirs)
        wearwatch_s = run("wearwatch", *ours, "--config", plant, "--data", folder)
        ledger_s = run("then the ledger", ours[0], rows, _SETTLE, plant, folder)
        run("wearwatch, again", *ours, "--config", plant, "--data", folder)
        print(
            f"wearwatch takes {wearwatch_s / pandas_s:.2f} times as long as pandas, "
            f"and with the ledger counted {wearwatch_s + ledger_s:.1f} s, "
            f"or {(wearwatch_s + ledger_s) / pandas_s:.2f} times"
        )


if __name__ == "__main__":
    main()
