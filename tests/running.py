"""The service as its users run it: a process, reached by HTTP and MQTT."""

import copy
import json
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache
from importlib.resources import files

import httpx
import yaml
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.servers import Server, eventually, free_port

WEARWATCH = [sys.executable, "-m", "wearwatch.service.cli"]


def wearwatch(*arguments, **options):
    argv = [*WEARWATCH, *map(str, arguments)]
    return subprocess.run(argv, capture_output=True, text=True, timeout=300, **options)


@cache
def _example():
    return yaml.safe_load(files("wearwatch.config").joinpath("example.yaml").read_text())


def example_plant(*asset_ids):
    """The example plant file as data, with only these assets if any are named."""
    plant = copy.deepcopy(_example())
    plant["assets"] = [a for a in plant["assets"] if not asset_ids or a["id"] in asset_ids]
    return plant


class Running(Server):
    """`wearwatch serve` on `folder`/plant.yaml and `folder`/data; `start` waits until it is ready.

    `broker` is a `Server`; without one the embedded broker listens on `broker_port`.
    """

    def __init__(self, folder, plant=None, broker=None, arguments=(), env=None):
        self.config, self.data = folder / "plant.yaml", folder / "data"
        self.config.write_text(yaml.safe_dump(plant or example_plant()))
        port = free_port()
        self.broker_port = broker.port if broker else free_port()
        argv = [*WEARWATCH, "serve", "--config", self.config, "--data", self.data, "--port", port]
        if broker:
            argv += ["--broker", f"mqtt://127.0.0.1:{broker.port}"]
        else:
            argv += ["--broker-port", self.broker_port]
        super().__init__([*argv, *arguments], port, folder / "wearwatch.log", env)
        self.url = f"http://127.0.0.1:{port}"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def start(self):
        super().start()
        try:
            eventually(self.ready)
        except BaseException:
            self.kill()
            raise
        return self

    def ready(self):
        return self.http.get("/readyz").status_code == 200

    def get(self, path, **parameters):
        """The JSON under /api/v1."""
        answer = self.http.get(f"/api/v1{path}", params=parameters or None)
        assert answer.is_success, answer.text
        return answer.json()

    def post(self, path, body=None):
        answer = self.http.post(f"/api/v1{path}", json=body)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def command(self, *arguments):
        """Another wearwatch command on the same plant file and data folder."""
        return wearwatch(*arguments, "--config", self.config, "--data", self.data)

    def publish(self, topic, *payloads):
        publish(self.broker_port, [(topic, payload) for payload in payloads])


@contextmanager
def mqtt_client(port, credentials=None):
    client = Client(CallbackAPIVersion.VERSION2)
    if credentials:
        client.username_pw_set(*credentials)
    client.max_inflight_messages_set(200)
    client.connect("127.0.0.1", port)
    client.loop_start()
    try:
        eventually(client.is_connected)
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


def publish(port, messages, credentials=None):
    """Publish (topic, bytes or JSON data) at QoS 1, and wait until the broker has them all."""
    with mqtt_client(port, credentials) as client:
        sent = []
        for topic, payload in messages:
            body = payload if isinstance(payload, bytes) else json.dumps(payload)
            sent.append(client.publish(topic, body, qos=1))
            if len(sent) % 200 == 0:
                sent[-1].wait_for_publish(60)
        eventually(lambda: all(message.is_published() for message in sent), what="the broker")


def last_seconds(count, **values):
    """One reading a second, ending now."""
    now = time.time()
    return [{"ts": now - count + 1 + second, **values} for second in range(count)]
