"""Real Mosquitto, set up as plants have it. Each case runs on both of our paths through paho."""

import json
import re
import signal
import time
from contextlib import contextmanager

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.integration.ingest.conftest import ALARM, FORECAST
from tests.messages import EdgeNode, sources_of
from tests.rig import mixers
from tests.running import last_seconds, mqtt_client, publish
from tests.servers import eventually, mosquitto

pytestmark = pytest.mark.usefixtures("either_client")
TELEMETRY = "wearwatch/mixer-1/telemetry"
# Started by root, Mosquitto would become a user who cannot read the test's folder.
SAME_USER = "user root\n"


@contextmanager
def listening_to(broker, topic):
    heard, subscribed = [], []
    with mqtt_client(broker.port) as client:
        client.on_message = lambda _, __, message: heard.append(message.payload.decode())
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.subscribe(topic, 0)
        eventually(lambda: subscribed)
        yield heard


@pytest.mark.parametrize(
    ("setting", "named"), [("retain_available false", "retains nothing"), ("max_qos 0", "QoS 0")]
)
def test_a_broker_with_less_to_offer_still_gets_everything(tmp_path, intake, setting, named):
    with mosquitto(tmp_path, setting) as broker, listening_to(broker, "wearwatch/+/+") as heard:
        intake.start(broker).queue((FORECAST, "due"), (ALARM, "raised"), (ALARM, "cleared"))
        intake.drained()
        eventually(lambda: heard == ["due", "raised", "cleared"])
        assert named in intake.notice("broker-limits")
        assert broker.log.read_text().count(" as ours ") == 1
    assert intake.rejects() == []


@pytest.mark.parametrize("setting", ["max_packet_size 4096", "message_size_limit 4096"])
def test_a_message_too_large_is_set_aside_and_holds_up_nothing(tmp_path, intake, setting):
    with mosquitto(tmp_path, setting) as broker, listening_to(broker, "wearwatch/+/+") as heard:
        intake.start(broker).queue((ALARM, "x" * 5000), (ALARM, "raised"), (FORECAST, "due"))
        intake.drained()
        eventually(lambda: {*heard} == {"raised", "due"})
        (reject,) = intake.rejects()
        assert (reject.source, reject.payload[:3]) == (ALARM, "xxx")
        assert ALARM in intake.notice("message-set-aside")
        publish(broker.port, [(TELEMETRY, {"ts": time.time(), "power_kw": 18.5})])
        intake.stored(1)


def test_what_an_access_list_refuses_waits_until_it_is_mended(tmp_path, intake, caplog):
    acl = tmp_path / "acl"
    acl.write_text("topic read wearwatch/#\ntopic write wearwatch/+/forecast\n")
    with (
        mosquitto(tmp_path, f"{SAME_USER}acl_file {acl}") as broker,
        listening_to(broker, ALARM) as heard,
    ):
        intake.start(broker).subscribed()
        intake.start(broker).queue((ALARM, "raised"), (ALARM, "cleared"), (FORECAST, "due"))
        intake.drained(left=["raised", "cleared"])
        assert f"{ALARM}: Not authorized" in intake.notice("publish-refused")
        assert "wearwatch/_service/ours/caught-up" in intake.notice("service-topic-refused")
        acl.write_text("topic readwrite wearwatch/#\n")
        broker.process.send_signal(signal.SIGHUP)
        intake.drained()
        eventually(lambda: heard == ["raised", "cleared"])
        intake.until(lambda: "publish-refused" not in intake.notices())
    assert caplog.text.count("refused to publish") == 1


def test_a_lost_session_is_named_and_a_kept_one_is_not(tmp_path, intake, caplog):
    with mosquitto(tmp_path) as broker:
        assert intake.start(broker).subscribed().notices() == {}
        assert intake.start(broker).subscribed().notices() == {}
        broker.stop()
        intake.problem("refused")
        broker.start()
        assert re.search(r"readings that were sent since \d+ [A-Z]", intake.notice("session-lost"))
        intake.subscribed().stop()
        broker.stop()
        intake.start(broker.start())
        assert "while the service was stopped" in intake.notice("session-lost")
        assert list(intake.subscribed().notices()) == ["session-lost"]
    assert caplog.text.count("has lost our session") == 2


def test_a_second_client_with_our_id_is_named(tmp_path, intake, caplog):
    with mosquitto(tmp_path) as broker:
        intake.start(broker).subscribed()
        rival = Client(CallbackAPIVersion.VERSION2, "ours", clean_session=False)
        rival.reconnect_delay_set(0.3, 0.3)
        rival.connect("127.0.0.1", broker.port)
        rival.loop_start()
        try:
            assert "client id ours" in intake.notice("client-id-taken")
        finally:
            rival.disconnect()
            rival.loop_stop()
    assert caplog.text.count("client id ours") == 1


def test_a_backlog_is_stored_and_acknowledged(tmp_path, intake):
    with mosquitto(tmp_path) as broker:
        intake.start(broker).subscribed().stop()
        readings = [*last_seconds(500, power_kw=18.5), {"power_kw": 1}]
        publish(broker.port, [(TELEMETRY, reading) for reading in readings])
        intake.start(broker).stored(500)
        assert len(intake.until(intake.rejects)) == 1
        intake.start(broker).subscribed()
        publish(broker.port, [(TELEMETRY, json.dumps(readings[0]).encode())])
        intake.stored(1)
        assert intake.subscriber.messages_taken == 1


def test_a_sparkplug_backlog_is_read_by_the_births_from_before_the_restart(tmp_path, intake):
    plant, node = mixers() | {"sources": sources_of("Sparkplug B")}, EdgeNode()
    began_ms = round(time.time() * 1000) - 200_000
    with mosquitto(tmp_path) as broker:
        intake.start(broker, plant).subscribed()
        publish(broker.port, node.births(began_ms))
        intake.stored(1)
        intake.stop()
        publish(broker.port, [node.data(began_ms + n * 1000, 1, n / 4) for n in range(1, 101)])
        intake.start(broker, plant).stored(100)
        assert intake.rejects() == []
        assert intake.monitor.live["mixer-1"].held["power_kw"] == 25
