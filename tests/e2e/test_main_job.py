"""From a message at a real Mosquitto to a forecast and an alarm."""

import json
import signal
import threading
import time
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from tests.running import (
    WEARWATCH,
    Running,
    example_plant,
    last_seconds,
    mqtt_client,
    wearwatch,
)
from tests.servers import Server, eventually, free_port, mosquitto

MIXER = "/assets/mixer-1"
TELEMETRY = "wearwatch/mixer-1/telemetry"
DAY_S = 86_400


def tip(service, position="east-4"):
    components = service.get(f"{MIXER}/forecast")["components"]
    (component,) = [c for c in components if position in c["id"]]
    return component


def due_s(component):
    return datetime.fromisoformat(component["due"]["p50"]).timestamp()


def test_readings_inspections_and_a_replacement_across_a_restart(tmp_path):
    with (
        mosquitto(tmp_path) as broker,
        Running(tmp_path, example_plant("mixer-1"), broker) as service,
        mqtt_client(broker.port) as listener,
    ):
        heard = []
        listener.on_message = lambda _, __, m: heard.append((m.topic, json.loads(m.payload)))
        listener.subscribe([("wearwatch/+/alarm", 1), ("wearwatch/+/forecast", 1)])
        now = time.time()
        assert service.get(MIXER)["live"] is None

        service.publish(
            TELEMETRY, b"offline", {"ts": now - 70, "power_kw": 18.49, "speed_rpm": 238}
        )
        live = eventually(lambda: service.get(MIXER)["live"])
        assert live["torque_nm"] == pytest.approx(742, abs=0.5)
        assert [r["payload"] for r in service.get("/rejects")["rejects"]] == ["offline"]
        assert service.get("/alarms")["alarms"] == []

        service.publish(TELEMETRY, *last_seconds(60, power_kw=41, speed_rpm=238))
        (alarm,) = eventually(lambda: service.get("/alarms")["alarms"])
        assert (alarm["asset"], alarm["rule"]) == ("mixer-1", "power-high")
        assert service.post(f"/alarms/{alarm['id']}/ack")["state"] == "acknowledged"
        eventually(lambda: any(body.get("state") == "acknowledged" for _, body in heard))

        def record(kind, **payload):
            listed = len(service.get(f"{MIXER}/{kind}s")[f"{kind}s"])
            service.publish(f"wearwatch/mixer-1/{kind}", payload)
            eventually(lambda: len(service.get(f"{MIXER}/{kind}s")[f"{kind}s"]) > listed)

        record("replacement", ts=now - 100 * DAY_S, positions="all")
        record("inspection", ts=now - 50 * DAY_S, position="east-4", gap_mm=8)
        gentle = tip(service)
        record("inspection", ts=now - 60, position="east-4", gap_mm=28)
        worn = tip(service)
        assert due_s(worn) < due_s(gentle)
        record("replacement", ts=time.time(), positions=["east-4"])
        renewed = tip(service)
        assert due_s(renewed) > due_s(worn)
        assert renewed["condition_mm"]["p50"] == pytest.approx(3.175, abs=0.5)
        eventually(
            lambda: any(
                renewed["due"] in [c["due"] for c in b.get("components", [])] for _, b in heard
            )
        )

        def everything():
            paths = ("/readings", "/inspections", "/replacements")
            alarms = [(a["id"], a["state"]) for a in service.get("/alarms/history")["alarms"]]
            return [service.get(MIXER + p) for p in paths], service.get(MIXER)["live"], alarms

        before = everything()
        assert len(before[0][0]["readings"]) == 61
        assert service.stop() == 0
        service.start()
        assert everything() == before
        assert due_s(tip(service)) == pytest.approx(due_s(renewed), abs=DAY_S)


def test_what_is_published_while_we_are_away_arrives_but_untimed_values_are_set_aside(tmp_path):
    with (
        mosquitto(tmp_path) as broker,
        Running(tmp_path, example_plant("mixer-1"), broker) as service,
    ):
        service.stop()
        service.publish(TELEMETRY, *last_seconds(30, power_kw=7.4), *[{"power_kw": 9}] * 60)
        service.start()
        service.publish(TELEMETRY, {"power_kw": 11})
        eventually(lambda: (service.get(MIXER)["live"] or {}).get("power_kw") == 11)
        stored = [row["power_kw"] for row in service.get(f"{MIXER}/readings")["readings"]]
        assert (stored, service.get("/rejects")["total"]) == ([7.4] * 30 + [11], 60)


def test_a_broker_without_mqtt_5_is_reached_by_url(tmp_path_factory):
    plant = example_plant("mixer-1")
    with (
        Running(tmp_path_factory.mktemp("embedded"), plant) as first,
        Running(
            tmp_path_factory.mktemp("named"), plant, Server([], first.broker_port, None)
        ) as second,
    ):
        first.publish(TELEMETRY, {"power_kw": 18.49, "speed_rpm": 238})
        for service in (first, second):
            assert eventually(lambda s=service: s.get(MIXER)["live"])["state"] == "running"


def test_a_notification_reaches_a_receiver_that_was_down_at_first(tmp_path):
    port, received = free_port(), []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    route = {"name": "desk", "url": f"json://ops:hunter2@127.0.0.1:{port}/hook"}
    plant = example_plant("mixer-1") | {"alarming": {"notify": [route]}}
    with Running(tmp_path, plant, env={"NO_PROXY": "127.0.0.1"}) as service:
        service.post(f"{MIXER}/readings", last_seconds(20, power_kw=41, speed_rpm=238))
        eventually(lambda: not service.http.get("/readyz").json()["jobs"]["notify/desk"]["ok"])
        assert wearwatch("notify-test", "--config", service.config).returncode == 1
        service.kill()
        service.start()
        with HTTPServer(("127.0.0.1", port), Receiver) as receiver:
            threading.Thread(target=receiver.serve_forever, daemon=True).start()
            eventually(lambda: received)
            assert wearwatch("notify-test", "--config", service.config).returncode == 0
            receiver.shutdown()
    assert [note["title"] for note in received] == [
        "warning power-high on mixer-1",
        "wearwatch test",
    ]
    assert "hunter2" not in service.log.read_text()


def test_the_demo_forecasts_the_worn_positions_first_and_stops_on_ctrl_c(tmp_path):
    port = free_port()
    with Server([*WEARWATCH, "demo", "--port", port], port, tmp_path / "log") as demo:
        http = httpx.Client(base_url=f"http://127.0.0.1:{port}/api/v1", timeout=60, trust_env=False)
        first = http.get(MIXER).json()
        eventually(lambda: http.get(MIXER).json()["live"]["ts"] > first["live"]["ts"])
        assert first["simulated"] and "shifted" in http.get("/plant").json()["notice"]
        assert len(http.get(f"{MIXER}/inspections").json()["inspections"]) == 98
        forecast = http.get(f"{MIXER}/forecast").json()
        tips = [c for c in forecast["components"] if c["mechanism"] == "wear"]
        tips.sort(key=lambda c: c["due"]["p50"] or "never")
        assert len(tips) == 14 and forecast["first"]["mechanism"] == "wear"
        assert {c["position"][-1] for c in tips[:3]} <= set("345")
        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(30) == 0
    log = demo.log.read_text()
    assert f"http://127.0.0.1:{port}" in log and "Traceback" not in log
