"""From publishing a reading to hearing its alarm on MQTT, under load, while forecasts run."""

import json
import random
import time
from typing import Any

import numpy as np

from benchmarks.load import DAY_S, Publisher, inspection_round, mixers, scratch, telemetry
from tests.running import Running, mqtt_client
from tests.servers import mosquitto

ASSETS, PER_SECOND, SECONDS, AT_ONCE = 100, 1000, 60, 5
# Prime to the number of assets, so that each gets its turn.
OVERLOAD_EVERY = 101


def main() -> None:
    plant = mixers(ASSETS, alarms={"power-high": {"on_delay": "0 s", "off_delay": "0 s"}})
    plant["service"] = {"forecast_every": "1 s"}
    sent_at: dict[str, float] = {}
    delays_ms: list[float] = []
    forecasts: list[float] = []

    def on_message(_: Any, __: Any, message: Any) -> None:
        body = json.loads(message.payload)
        if message.topic.endswith("forecast"):
            forecasts.append(time.time())
        elif body["rule"] == "power-high" and body["event"] in ("raised", "recurred"):
            delays_ms.append(1000 * (time.time() - sent_at[body["asset"]]))

    with (
        scratch() as folder,
        mosquitto(folder, "set_tcp_nodelay true") as broker,
        Running(folder, plant, broker) as service,
        mqtt_client(broker.port) as listener,
    ):
        rng, now_s = random.Random(0), time.time()
        for asset in range(ASSETS):
            rounds = [inspection_round(now_s - (4 - q) * 90 * DAY_S, q / 4, rng) for q in range(4)]
            service.publish(f"wearwatch/m{asset}/inspection", *rounds)
        listener.on_message = on_message
        listener.subscribe([("wearwatch/+/alarm", 1), ("wearwatch/+/forecast", 0)])
        publisher, began = Publisher(broker.port), time.time() + 2
        for first in range(0, PER_SECOND * SECONDS, AT_ONCE):
            time.sleep(max(began + first / PER_SECOND - time.time(), 0))
            messages = []
            for n in range(first, first + AT_ONCE):
                overloaded = n % OVERLOAD_EVERY == 0
                if overloaded:
                    sent_at[f"m{n % ASSETS}"] = time.time()
                ts_s = began + n / PER_SECOND
                messages.append(telemetry(n % ASSETS, ts_s, 41 if overloaded else 18.5))
            publisher.send(messages)
        assert time.time() - began < SECONDS + 1, "the publisher fell behind, so the load was less"
        time.sleep(1)
    p50, p99 = np.percentile(delays_ms, [50, 99])
    expected = len(range(0, PER_SECOND * SECONDS, OVERLOAD_EVERY))
    print(f"{len(delays_ms)} of {expected} alarms, {sum(t > began for t in forecasts)} forecasts")
    print(f"median {p50:.0f} ms, 99 % under {p99:.0f} ms")


if __name__ == "__main__":
    main()
