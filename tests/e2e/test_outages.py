"""Nothing is lost or doubled when the service, the broker or InfluxDB fails.

Each public fault report that a test guards against is named by its address on GitHub.
"""

import json
import random
import sqlite3
import time
from contextlib import closing

import pytest

from tests.history_servers import MQTT_ENVIRONMENT, MQTT_USER, Influxd, shipped_mosquitto
from tests.journals import all_values, count_readings, opened
from tests.running import Running, example_plant, last_seconds, mqtt_client, publish
from tests.servers import Server, eventually, mosquitto
from wearwatch.service.wiring import open_site
from wearwatch.store.database import FILE_NAME
from wearwatch.store.entries import Reading

TOPIC = "wearwatch/mixer-1/telemetry"


def ask(data, sql):
    with closing(sqlite3.connect(data / FILE_NAME, timeout=30)) as db:
        return db.execute(sql).fetchall()


def stored(service):
    with opened(service.data) as journal:
        return count_readings(journal)


def ledger(config, data):
    with open_site(config, data) as site:
        for asset in site.plant.assets.values():
            site.journal.ledger.settle(asset)
    return ask(data, "SELECT * FROM ledger ORDER BY asset, span_h, hour")


def kill_once_it_has_moved(service, progress, goal):
    before = progress()
    Server.start(service)
    deadline = time.monotonic() + 60
    while progress() == before < goal:
        assert time.monotonic() < deadline, service.log.read_text()
        time.sleep(0.002)
    service.kill()
    print(f"killed at {progress()} of {goal}")


@pytest.mark.long
def test_20000_readings_outlive_kills_a_broker_restart_and_an_influxdb_outage(tmp_path):
    rng, start_ms = random.Random(5), int(time.time() - 30_000) * 1000
    readings = [
        Reading(asset, start_ms + 2000 * i, {"power_kw": kw * rng.random(), "speed_rpm": rpm})
        for i in range(10_000)
        for asset, kw, rpm in (("mixer-1", 20, 238.0), ("shaft-1", 8, 30.0))
    ]
    messages = [(f"wearwatch/{a}/telemetry", {"ts": ts_ms} | v) for a, ts_ms, v in readings]
    with shipped_mosquitto(tmp_path) as broker, Influxd(tmp_path) as influx:
        plant, arguments = example_plant("mixer-1", "shaft-1", "rbc-1"), ["--influx", influx.url]
        with Running(tmp_path, plant, broker, arguments, MQTT_ENVIRONMENT) as service:
            service.kill()
            influx.stop()
            publish(broker.port, messages, MQTT_USER)
            for turn in range(3):
                kill_once_it_has_moved(service, lambda: stored(service), 20_000)
                if turn == 0:
                    broker.stop()
                    broker.start()
            service.start()
            broker.stop()
            broker.start()
            eventually(lambda: stored(service) == 20_000 and service.ready())

            overload = last_seconds(30, power_kw=9.0, speed_rpm=1.6)
            publish(broker.port, [("wearwatch/rbc-1/telemetry", overload)], MQTT_USER)
            eventually(
                lambda: "power-high" in [a["rule"] for a in service.get("/alarms")["alarms"]]
            )
            health = service.http.get("/readyz").json()
            assert health["ready"] and "cannot reach" in health["jobs"]["history"]["problem"]
            assert health["outbox"]["history"]["lag_s"] > 29_000
            assert 'wearwatch_job_up{task="history"} 0.0' in service.http.get("/metrics").text

            service.kill()
            influx.start()
            for _ in range(2):
                kill_once_it_has_moved(service, influx.count, 20_030)
            service.start()
            influx.kill()
            influx.start()
            eventually(
                lambda: not service.http.get("/readyz").json()["outbox"]["history"]["waiting"]
            )
            assert service.http.get("/readyz").json()["rejects"] == 0

        expected = sorted((asset, ts_ms, values["power_kw"]) for asset, ts_ms, values in readings)
        rows = influx.rows("SELECT asset, power_kw FROM readings WHERE asset != 'rbc-1'")
        assert sorted((row["asset"], row["time"], row["power_kw"]) for row in rows) == expected
        assert influx.count("torque_nm") == 20_030
        assert influx.rows("SELECT * FROM alarm_events WHERE rule = 'power-high'")
    with opened(service.data) as journal:
        powers = [(a, ts, kw) for (a, ts, s), kw in all_values(journal).items() if s == "power_kw"]
    assert sorted(row for row in powers if row[0] != "rbc-1") == expected

    calm = tmp_path / "undisturbed"
    calm.mkdir()
    with (
        shipped_mosquitto(calm) as broker,
        Running(calm, plant, broker, env=MQTT_ENVIRONMENT) as undisturbed,
    ):
        publish(broker.port, [*messages, ("wearwatch/rbc-1/telemetry", overload)], MQTT_USER)
        eventually(lambda: stored(undisturbed) == 20_030)
    hours = ledger(undisturbed.config, undisturbed.data)
    assert len(hours) > 12 and ledger(service.config, service.data) == hours


@pytest.fixture
def shipped(tmp_path):
    with (
        shipped_mosquitto(tmp_path) as broker,
        Running(tmp_path, example_plant("mixer-1"), broker, env=MQTT_ENVIRONMENT) as service,
    ):
        yield service, broker


def test_nothing_is_acknowledged_before_it_is_stored(shipped):
    """influxdata/telegraf/pull/13350"""
    service, broker = shipped
    with closing(sqlite3.connect(service.data / FILE_NAME, timeout=30)) as blocker:
        blocker.execute("BEGIN IMMEDIATE")
        inspection = {"ts": "2024-05-06", "position": "east-1", "gap_mm": 5}
        with mqtt_client(broker.port, MQTT_USER) as client:
            for i, reading in enumerate(last_seconds(30, power_kw=7.4)):
                client.publish(TOPIC, json.dumps(reading), qos=i % 2)
            sent = client.publish("wearwatch/mixer-1/inspection", json.dumps(inspection), qos=1)
            sent.wait_for_publish(60)
        eventually(lambda: "wearwatch_messages_total 0.0" not in service.http.get("/metrics").text)
        service.kill()
    assert stored(service) == 0
    service.start()
    eventually(lambda: stored(service) == 30 and ask(service.data, "SELECT 1 FROM records"))


def test_the_shipped_broker_keeps_a_long_queue_at_either_qos_across_its_restart(shipped):
    """eclipse-mosquitto/mosquitto/issues/1821"""
    service, broker = shipped
    service.stop()
    now_ms = int(time.time() * 1000)
    with mqtt_client(broker.port, MQTT_USER) as client:
        for i in range(3000):
            payload = f'{{"ts": {now_ms - i}, "power_kw": 7.4}}'
            sent = client.publish(TOPIC, payload, qos=i % 2)
            if i % 200 == 199:
                sent.wait_for_publish(60)
    broker.stop()
    broker.start()
    service.start()
    eventually(lambda: stored(service) == 3000)


def test_no_payload_stalls_intake_and_a_forgetful_broker_is_subscribed_again(tmp_path):
    """influxdata/telegraf/issues/13476, flyte/mqtt-io/pull/21, paho.mqtt.python/issues/573"""
    rng = random.Random(2)
    junk = [b"offline"] * 2000 + [b"\xff\xfe", b"null", b"[" * 50_000, b'{"power_kw": "x"}']
    junk += [b"\xff" + rng.randbytes(rng.randrange(200)) for _ in range(200)]
    with (
        mosquitto(tmp_path, "max_inflight_messages 20") as broker,
        Running(tmp_path, example_plant("mixer-1"), broker) as service,
    ):
        service.publish(TOPIC, *junk, *last_seconds(1, power_kw=7.4))
        eventually(lambda: stored(service) == 1)
        assert service.http.get("/readyz").json()["rejects"] >= len(junk)
        for kind in ("telemetry", "inspection", "replacement"):
            service.publish(f"wearwatch/mixer-1/{kind}", b"", b"[]", b"\xff\xfe", b"[[]]", b"7")
        for count, end in enumerate((broker.stop, broker.kill), start=2):
            end()
            eventually(lambda: not service.ready())
            assert service.http.get("/healthz").status_code == 200
            broker.start()
            eventually(service.ready)
            service.publish(TOPIC, *last_seconds(1, power_kw=7.4))
            eventually(lambda count=count: stored(service) == count)


def test_sigterm_sends_the_last_batch_and_a_later_start_back_fills(tmp_path):
    """influxdata/influxdb-client-python/issues/394"""
    plant, readings = example_plant("mixer-1"), last_seconds(14, power_kw=7.4)
    with Running(tmp_path, plant) as service:
        service.post("/assets/mixer-1/readings", readings[:7])
    with (
        Influxd(tmp_path) as influx,
        Running(tmp_path, plant, arguments=["--influx", influx.url]) as service,
    ):
        eventually(lambda: influx.count() == 7)
        service.post("/assets/mixer-1/readings", readings[7:])
        assert service.stop() == 0
        assert influx.count() == 14
