"""1,000 assets at 1 Hz for 150 s, beside 100. An argument sets the seconds."""

import sys
import time

import numpy as np
import psutil

from benchmarks.load import await_forecasts, each_second, metric, mixers, scratch
from tests.running import Running
from tests.servers import mosquitto

LOOK_EVERY_S = 10


def run(assets: int, seconds: int, forecast_every_s: int) -> float:
    """Prints what it saw, and returns the service's CPU time for each reading, in µs."""
    plant = mixers(assets) | {"service": {"forecast_every": f"{forecast_every_s} s"}}
    with (
        scratch() as folder,
        mosquitto(folder, "set_tcp_nodelay true") as broker,
        Running(folder, plant, broker) as service,
    ):
        await_forecasts(service)
        process = psutil.Process(service.process.pid)
        cpu_s = sum(process.cpu_times()[:2])
        memory_mb, backlog, overview_ms = [], [], []
        for second in each_second(broker.port, assets, seconds):
            if second % LOOK_EVERY_S == 0:
                backlog.append(second * assets - metric(service, "wearwatch_readings_total"))
                memory_mb.append(process.memory_info().rss / 1e6)
                overview_ms.append(
                    service.http.get("/api/v1/assets").elapsed.total_seconds() * 1000
                )
        time.sleep(1)
        assert metric(service, "wearwatch_readings_total") == assets * seconds
        cost_us = (sum(process.cpu_times()[:2]) - cpu_s) / (assets * seconds) * 1e6
    thirds = ", ".join(f"{max(third):.0f}" for third in np.array_split(memory_mb, 3))
    print(
        f"{assets:5} assets: {cost_us:.0f} µs of CPU a reading; at most "
        f"{max(backlog) / assets:.2f} s behind; peak memory by third of the run {thirds} MB; "
        f"overview {np.median(overview_ms):.0f} ms, slowest {max(overview_ms):.0f} ms"
    )
    return cost_us


def main(seconds: int = 150) -> None:
    # Each of the 1,000 is forecast once in its run. The 100 run for less time and escape that,
    # which counts against the ratio.
    small = run(100, max(seconds // 5, 3 * LOOK_EVERY_S), seconds)
    large = run(1000, seconds, seconds)
    print(f"cost a reading, 1,000 over 100: {large / small:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
