"""Drain a backlog of single QoS 1 messages from Mosquitto, beside three other subscribers."""

import json
import subprocess
import sys
import time
from http.client import HTTPConnection
from typing import Any

import httpx
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks.load import Publisher, await_forecasts, metric, mixers, paused, scratch, telemetry
from tests.journals import count_readings
from tests.running import Running
from tests.servers import Server, free_port, mosquitto, require
from wearwatch.service.wiring import open_site
from wearwatch.store.readings.packing import Packer

MESSAGES, ASSETS = 200_000, 100
# The script is so slow that a part of the backlog shows its rate.
SCRIPT_MESSAGES = 10_000


def fill(port: int, count: int) -> None:
    """Ten readings a second up to now: recent enough for every one to be judged for alarms."""
    publisher, first_s = Publisher(port), time.time() - count / ASSETS / 10
    for start in range(0, count, 5000):
        numbers = range(start, start + 5000)
        publisher.send(telemetry(n % ASSETS, first_s + n // ASSETS / 10) for n in numbers)


def subscribe(port: int, count: int, influx: str) -> None:
    """A plain paho subscriber, run as a process. With `influx` it writes each message there."""
    client, http, taken = Client(CallbackAPIVersion.VERSION2), HTTPConnection(influx), 0

    def on_message(_: Any, __: Any, message: Any) -> None:
        nonlocal taken
        if influx:
            row = json.loads(message.payload)
            line = f"motor,asset={message.topic.split('/')[1]} "
            line += f"power_kw={row['power_kw']},speed_rpm={row['speed_rpm']}"
            http.request("POST", "/write?db=bench", line.encode())
            with http.getresponse() as answer:
                assert (answer.status, answer.read()) == (204, b"")
        if (taken := taken + 1) == count:
            print("done", flush=True)
            client.disconnect()

    client.on_message = on_message
    client.on_subscribe = lambda *_: print("subscribed", flush=True)
    client.connect("127.0.0.1", port)
    client.subscribe("wearwatch/+/telemetry", 1)
    client.loop_forever()


def peer_rate(count: int, influx: str = "") -> float:
    with scratch() as folder, mosquitto(folder) as broker:
        call = f"from benchmarks.drain import *; subscribe({broker.port}, {count}, {influx!r})"
        with subprocess.Popen([sys.executable, "-c", call], stdout=subprocess.PIPE) as peer:
            assert peer.stdout
            peer.stdout.readline()
            with paused(peer):
                fill(broker.port, count)
            began = time.perf_counter()
            assert peer.stdout.readline() == b"done\n"
            return count / (time.perf_counter() - began)


def mosquitto_sub_rate() -> float:
    """Mosquitto's own client, in C, printing to nowhere: the most that the broker delivers."""
    with scratch() as folder, mosquitto(folder) as broker:
        argv = [require("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(broker.port)]
        argv += ["-c", "-i", "peer", "-q", "1", "-t", "wearwatch/+/telemetry"]
        subprocess.run([*argv, "-E"], check=True)
        fill(broker.port, MESSAGES)
        began = time.perf_counter()
        subprocess.run([*argv, "-C", str(MESSAGES)], stdout=subprocess.DEVNULL, check=True)
        return MESSAGES / (time.perf_counter() - began)


def script_rate() -> float:
    with scratch() as folder:
        port, config = free_port(), folder / "influxdb.conf"
        config.write_text(
            f'reporting-disabled = true\nbind-address = "127.0.0.1:{free_port()}"\n'
            f'[meta]\ndir = "{folder}/meta"\n[data]\ndir = "{folder}/data"\n'
            f'wal-dir = "{folder}/wal"\n[http]\nbind-address = "127.0.0.1:{port}"\n'
            "log-enabled = false\n"
        )
        with Server([require("influxd"), "-config", config], port, folder / "log"):
            url = f"http://127.0.0.1:{port}"
            httpx.post(f"{url}/query", params={"q": "CREATE DATABASE bench"}, trust_env=False)
            return peer_rate(SCRIPT_MESSAGES, f"127.0.0.1:{port}")


def our_rates() -> tuple[float, float]:
    """Messages a second, and the same with their later packing and counting included."""
    with scratch() as folder, mosquitto(folder) as broker:
        with Running(folder, mixers(ASSETS), broker) as service:
            await_forecasts(service)
            with paused(service.process):
                fill(broker.port, MESSAGES)
            began = time.perf_counter()
            while metric(service, "wearwatch_readings_total") < MESSAGES:
                time.sleep(0.05)
            drain_s = time.perf_counter() - began
            service.kill()  # Or it would pack them as it stops, outside the time.
        with open_site(service.config, service.data) as site:
            began = time.perf_counter()
            Packer(site.journal.database, site.journal.readings).pack_all()
            for asset in site.plant.assets.values():
                site.journal.ledger.settle(asset)
            later_s = time.perf_counter() - began
            assert count_readings(site.journal) == MESSAGES
            return MESSAGES / drain_s, MESSAGES / (drain_s + later_s)


def main() -> None:
    peers = {
        "paho, doing nothing": peer_rate(MESSAGES),
        "mosquitto_sub": mosquitto_sub_rate(),
        "one write to InfluxDB": script_rate(),
    }
    for name, rate in peers.items():
        print(f"{name:24} {rate:8,.0f} messages/s")
    stored, counted = our_rates()
    ratios = ", ".join(f"{counted / theirs:.2f}" for theirs in peers.values())
    print(f"{'wearwatch with ledger':24} {counted:8,.0f} messages/s: {ratios} times those")
    print(f"{'the backlog alone':24} {stored:8,.0f} messages/s")


if __name__ == "__main__":
    main()
