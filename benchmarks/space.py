"""The bytes kept for a reading of power and speed, beside VictoriaMetrics and InfluxDB.

All three get the same simulated readings: power with two decimals, and speed with one.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from benchmarks.load import DAY_S, mixers, scratch
from tests.history_servers import Influxd, Victoria
from tests.servers import eventually
from wearwatch.config.loader import parse_plant
from wearwatch.service.wiring import open_site
from wearwatch.store.database import FILE_NAME
from wearwatch.store.entries import Reading
from wearwatch.store.readings.packing import Packer


class Sender(NamedTuple):
    label: str
    every_s: int
    jitter_ms: float
    readings: int


ASSETS = 4
SENDERS = (
    Sender("each second", 1, 0, 200_000),
    Sender("each second, stamped on arrival", 1, 20, 200_000),
    Sender("each minute, stamped on arrival", 60, 20, 25_000),
    Sender("each ten minutes, stamped on arrival", 600, 20, 10_000),
)


def batches(sender: Sender, end_s: int) -> Iterator[list[Reading]]:
    rng = np.random.default_rng(0)
    for start in range(-sender.readings, 0, 250):
        due_ms = 1000 * (end_s + sender.every_s * np.arange(start, start + 250))
        yield [
            Reading(f"m{asset}", ts_ms, {"power_kw": power, "speed_rpm": speed})
            for asset in range(ASSETS)
            for ts_ms, power, speed in zip(
                (due_ms + rng.normal(0, sender.jitter_ms, 250).astype(int)).tolist(),
                rng.normal(18.5, 0.3, 250).round(2).tolist(),
                rng.normal(238, 0.5, 250).round(1).tolist(),
                strict=True,
            )
        ]


def ours(folder: Path, sender: Sender, end_s: int) -> tuple[int, int]:
    """How much the file grows by way of intake and packing; and with the ledger counted too."""
    plant, sizes = parse_plant(yaml.safe_dump(mixers(ASSETS, hold="15 min"))), []

    def note_size() -> None:
        sizes.append((folder / FILE_NAME).stat().st_size)

    with open_site(plant, folder):
        pass
    note_size()
    with open_site(plant, folder) as site:
        packer = Packer(site.journal.database, site.journal.readings)
        for batch in batches(sender, end_s):
            site.journal.readings.add(batch)
            packer.run()
        packer.finish()
    note_size()
    with open_site(plant, folder) as site:
        for asset in plant.assets.values():
            site.journal.ledger.settle(asset)
    note_size()
    return sizes[1] - sizes[0], sizes[2] - sizes[0]


def write_to(server: Influxd | Victoria, sender: Sender, end_s: int) -> None:
    lines = [
        f"readings,asset={asset} power_kw={values['power_kw']},speed_rpm={values['speed_rpm']} {ts}"
        for batch in batches(sender, end_s)
        for asset, ts, values in batch
    ]
    for start in range(0, len(lines), 20_000):
        body = "\n".join(lines[start : start + 20_000])
        server.http.post("/write?db=bench&precision=ms", content=body).raise_for_status()


def size_of(files: Iterator[Path]) -> int:
    return sum(path.stat().st_size for path in files if path.is_file())


def victoria(folder: Path, sender: Sender, end_s: int) -> int:
    """Its data after a forced merge, without the index."""
    with Victoria(folder) as server:
        write_to(server, sender, end_s)
        for step in ("force_flush", "force_merge"):
            server.http.get(f"/internal/{step}")
            time.sleep(3)
        stored = sum(len(part["values"]) for part in server.series("readings_power_kw"))
        assert stored == ASSETS * sender.readings
    return size_of((folder / "victoria" / "data").rglob("*"))


def influxdb(folder: Path, sender: Sender, end_s: int) -> int:
    """Its compressed files, once its write-ahead log is empty."""
    server = Influxd(folder)
    server.env = {"INFLUXDB_DATA_CACHE_SNAPSHOT_WRITE_COLD_DURATION": "3s"}
    with server:
        server.rows("CREATE DATABASE bench")
        write_to(server, sender, end_s)
        eventually(lambda: not size_of(folder.rglob("*.wal")), 120, "InfluxDB's compaction")
        assert server.count(database="bench") == ASSETS * sender.readings
    return size_of(folder.rglob("*.tsm"))


def main() -> None:
    columns = "wearwatch  with ledger  VictoriaMetrics  InfluxDB  ledger, MB an asset-year"
    print(f"{'bytes a reading':38}{columns}")
    end_s = int(time.time()) - 60
    for sender in SENDERS:
        with scratch() as folder:
            sizes = [*ours(folder / "data", sender, end_s)]
            sizes += [peer(folder, sender, end_s) for peer in (victoria, influxdb)]
        each = [size / (ASSETS * sender.readings) for size in sizes]
        ledger_mb = (each[1] - each[0]) * 365 * DAY_S / sender.every_s / 1e6
        cells = "{:9.1f}{:13.1f}{:17.1f}{:10.1f}{:26.0f}".format(*each, ledger_mb)
        print(f"{sender.label:38}{cells}", flush=True)


if __name__ == "__main__":
    main()
