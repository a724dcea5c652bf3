"""Gateways' messages through Mosquitto and the running service."""

import csv
import time

import pytest

from tests.messages import EdgeNode, sources_of
from tests.running import Running, example_plant, mqtt_client, publish
from tests.servers import eventually, mosquitto


def plant_reading(*recipes):
    plant = example_plant("mixer-1")
    plant["assets"][0]["drive"]["reversible"] = True
    return plant | {"sources": [source for recipe in recipes for source in sources_of(recipe)]}


def stored(service, signal):
    answer = service.http.get("/api/v1/assets/mixer-1/readings", params={"format": "csv"})
    return [float(row[signal]) for row in csv.DictReader(answer.text.splitlines()) if row[signal]]


def live(service, key):
    return (service.get("/assets/mixer-1")["live"] or {}).get(key)


def test_sparkplug_from_rebirth_to_death(tmp_path):
    node, commands = EdgeNode(), []
    with (
        mosquitto(tmp_path) as broker,
        Running(tmp_path, plant_reading("Sparkplug B"), broker) as service,
        mqtt_client(broker.port) as edge,
    ):
        start_ms = round(time.time() * 1000) - 5000
        edge.on_message = lambda _client, _data, message: commands.append(message.payload)
        edge.subscribe("spBv1.0/Plant/NCMD/Edge1")
        edge.publish(*node.data(start_ms, 1, 7.0))
        (command,) = eventually(lambda: commands, what="the rebirth request")
        assert node.sp.NCmd.decode(command).metrics[0].name == "Node Control/Rebirth"

        for message in node.births(start_ms + 1000, power=18.49):
            edge.publish(*message)
        torque_nm = eventually(lambda: live(service, "torque_nm"), what="a torque")
        assert torque_nm == pytest.approx(742, abs=0.5)

        edge.publish(*node.data(start_ms - 60_000, 1, 11.0, is_historical=True))
        edge.publish(*node.data(start_ms + 2000, 2, -200))
        eventually(lambda: stored(service, "speed_rpm") == [238, -200], what="the signed speed")
        assert stored(service, "power_kw") == [11, 18.49]
        assert live(service, "power_kw") == 18.49

        edge.publish(*node.death(), qos=1)
        eventually(lambda: live(service, "torque_nm") is None, what="the held values to end")


def test_untimed_values_are_read_live_but_not_from_a_backlog(tmp_path):
    topic = "v1/gateway/telemetry"
    with (
        mosquitto(tmp_path) as broker,
        Running(tmp_path, plant_reading("ThingsBoard gateway"), broker) as service,
    ):
        service.publish(topic, *[{"Mixer 1": [{"values": {"kw": kw}}]} for kw in (7.4, 7.5, 7.6)])
        eventually(lambda: stored(service, "power_kw") == [7.4, 7.5, 7.6], what="three readings")

        service.stop()
        backlog = [("wearwatch/mixer-1/telemetry", {"power_kw": 20 + n / 10}) for n in range(60)]
        timed = {"Mixer 1": [{"ts": round(time.time() * 1000), "values": {"kw": 9}}]}
        publish(broker.port, [*backlog, (topic, timed)])
        service.start()
        eventually(lambda: 9 in stored(service, "power_kw"), what="the timed reading")
        assert stored(service, "power_kw") == [7.4, 7.5, 7.6, 9]
        rejects = service.get("/rejects")["rejects"]
        assert ["no time of its own" in reject["reason"] for reject in rejects] == [True] * 60
