"""The bytes that the service writes for a reading, at 300 and at 1,000 assets at 1 Hz. Linux only.

    python -m benchmarks.writes [--seconds 150] [--assets 300 1000] [--influx]

With neither `--assets` nor `--influx`, the 300 are run once more, forwarding to InfluxDB.

The count is the kernel's, of all that the process sends to the disk from the first reading until it
has ended. So it holds the write-ahead log, its checkpoints, and the packing of every reading. A
shorter run packs smaller lots than the service would, and so shows more bytes.
"""

import argparse
import resource
from contextlib import ExitStack

import psutil

from benchmarks.load import await_forecasts, each_second, metric, mixers, scratch
from tests.history_servers import Influxd
from tests.journals import count_readings, opened
from tests.running import Running
from tests.servers import eventually, mosquitto


def written_by_ended_children() -> int:
    return 512 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_oublock


def bytes_a_reading(assets: int, seconds: int, *, influx: bool) -> float:
    # At the default of an hour, so many assets would be forecast in the run.
    forecasts, readings = assets * seconds // 3600, assets * seconds
    with scratch() as folder, ExitStack() as servers:
        broker = servers.enter_context(mosquitto(folder, "set_tcp_nodelay true"))
        arguments = ["--influx", servers.enter_context(Influxd(folder)).url] if influx else []
        with Running(folder, mixers(assets), broker, arguments) as service:
            await_forecasts(service)
            before = written_by_ended_children()
            before += psutil.Process(service.process.pid).io_counters().write_bytes
            for second in each_second(broker.port, assets, seconds):
                if second == seconds // 2:
                    with opened(service.data) as journal, journal.database.write():
                        for number in range(forecasts):
                            journal.forecasts.expire(f"m{number}")
            eventually(lambda: metric(service, "wearwatch_readings_total") == readings)
        with opened(service.data) as journal:
            assert count_readings(journal) == readings
            assert not journal.readings.arrivals.last_id(), f"not packed: {service.log.read_text()}"
        written = written_by_ended_children() - before
    assert written > 0, "the temporary folder is not on a disk; set TMPDIR to one that is"
    return written / readings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=150)
    parser.add_argument("--assets", type=int, nargs="+")
    parser.add_argument("--influx", action="store_true", help="forward to an InfluxDB meanwhile")
    chosen = parser.parse_args()
    runs = [(assets, chosen.influx) for assets in chosen.assets or (300, 1000)]
    if not chosen.assets and not chosen.influx:
        runs.append((300, True))
    for assets, influx in runs:
        each = bytes_a_reading(assets, chosen.seconds, influx=influx)
        daily_gb = each * assets * 86_400 / 1e9
        label = f"{assets:5} assets{', forwarding to InfluxDB' if influx else ''}"
        print(f"{label}: {each:.0f} bytes written a reading, {daily_gb:.0f} GB a day", flush=True)


if __name__ == "__main__":
    main()
