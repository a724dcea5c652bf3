"""What can be checked of the dashboards, Compose and systemd without Grafana or Docker."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml
from jsonschema import Draft7Validator

from tests.history_servers import Victoria, shipped_mosquitto_config
from tests.paths import ROOT
from tests.running import Running, example_plant, last_seconds, publish
from tests.servers import Server, eventually, free_port, require
from wearwatch.dashboards.__main__ import FOLDER, generated

SCHEMAS = ROOT.parent / "shared" / "schemas"
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
VICTORIA = yaml.safe_load((ROOT / "docker-compose.victoria.yml").read_text())
needs_schemas = pytest.mark.skipif(
    not SCHEMAS.is_dir(), reason=f"the optional Grafana and Compose schemas are not in {SCHEMAS}"
)


def grafana_schema(name, definition):
    def any_value(node):
        # The published schemas write "any value" as "any object".
        is_open = node.get("additionalProperties") == {} and "properties" not in node
        return {} if node.get("type") == "object" and is_open else node

    text = (SCHEMAS / "grafana" / f"{name}.jsonschema.json").read_text()
    return json.loads(text, object_hook=any_value) | {"$ref": f"#/definitions/{definition}"}


def test_the_committed_dashboards_are_what_the_generator_writes():
    committed = {
        f.relative_to(FOLDER).as_posix(): f.read_text("utf-8") for f in FOLDER.rglob("*.json")
    }
    assert committed == generated(), "run `make dashboards`"


@needs_schemas
@pytest.mark.parametrize("name", generated())
def test_a_dashboard_and_its_panels_fit_grafanas_schemas(name):
    board, schema = json.loads(generated()[name]), grafana_schema("dashboard", "Dashboard")
    # The schema knows only the annotations of Grafana's own data source; these are InfluxDB's keys.
    keys = ("refId", "query", "rawQuery", "fromAnnotations", "textColumn")
    schema["definitions"]["AnnotationTarget"]["properties"] |= {key: {} for key in keys}
    # And these are the Prometheus source's.
    keys = ("expr", "step", "textFormat")
    schema["definitions"]["AnnotationQuery"]["properties"] |= {key: {} for key in keys}
    Draft7Validator(schema).validate(board)
    for panel in board["panels"]:
        Draft7Validator(grafana_schema(panel["type"], "Options")).validate(panel["options"])
        if custom := panel["fieldConfig"]["defaults"].get("custom"):
            Draft7Validator(grafana_schema(panel["type"], "FieldConfig")).validate(custom)


@needs_schemas
def test_the_compose_file_fits_its_schema():
    schema = json.loads((SCHEMAS / "compose" / "compose-spec.json").read_text())
    Draft7Validator(schema).validate(COMPOSE)
    Draft7Validator(schema).validate(VICTORIA)


def test_images_are_pinned_ports_are_on_loopback_and_every_mount_exists():
    dockerfile = (ROOT / "Dockerfile").read_text()
    images = re.findall(r"^FROM (\S+)", dockerfile, re.MULTILINE)
    volumes = COMPOSE["volumes"] | VICTORIA["volumes"]
    changed = [COMPOSE["services"].get(k, {}) | more for k, more in VICTORIA["services"].items()]
    for service in [*COMPOSE["services"].values(), *changed]:
        images += [service["image"]] if "image" in service else []
        assert "build" in service or service["healthcheck"]["test"]
        for text in (*service.get("ports", []), *service["volumes"]):
            source = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text).split(":")[0]
            is_file = source.startswith("./") and (ROOT / source).exists()
            assert source == "127.0.0.1" or source in volumes or is_file, text
    assert all(re.search(r":v?\d+\.\d+\.\d+", image) for image in images)
    assert re.search(r"^USER [1-9]", dockerfile, re.MULTILINE)


def test_the_brokers_queue_limit_is_a_number():
    """eclipse-mosquitto/mosquitto/issues/2879: on some releases "unlimited" drops everything."""
    config = (ROOT / "config" / "mosquitto.conf").read_text()
    limits = dict(re.findall(r"^(max_\w+) (\d+)$", config, re.MULTILINE))
    assert int(limits["max_queued_messages"]) >= 100_000 and "0" not in limits.values()


def test_the_containers_own_scripts_bring_up_a_broker_and_a_service(tmp_path):
    secrets = tmp_path / "secrets"
    for name in ("wearwatch", "mosquitto", "influxdb", "victoria", "grafana"):
        (secrets / name).mkdir(parents=True)

    def make_secrets():
        subprocess.run(["sh", ROOT / "deploy/make-secrets.sh", secrets], check=True)
        return {str(file.relative_to(secrets)): file.read_text() for file in secrets.glob("*/*")}

    made = make_secrets()
    assert made == make_secrets() and len(set(made.values())) == 8
    assert all(re.fullmatch("[0-9a-f]{48}", secret) for secret in made.values())
    others = {
        "grafana": (FOLDER / "datasources" / "wearwatch.yml").read_text(),
        "influxdb": (ROOT / "deploy/influxdb-grafana-user.sh").read_text(),
    }
    for name in ("mosquitto", "influxdb", "grafana", "wearwatch", "demo"):
        text = json.dumps(COMPOSE["services"][name]) + others.get(name, "")
        for path in re.findall(r"/secrets/([\w/-]+-(?:password|token))", text):
            assert (path if "/" in path else f"{name}/{path}") in made

    mqtt_port, port, data = free_port(), free_port(), tmp_path / "journal"
    data.mkdir()
    shipped_mosquitto_config(tmp_path, mqtt_port)
    folders = (Path(sys.executable).parent, Path(require("mosquitto")).parent, os.environ["PATH"])
    environment = {
        "PATH": os.pathsep.join(map(str, folders)),
        "WEARWATCH_CONFIG": str(Running(tmp_path).config),
        "WEARWATCH_DATA": str(data),
        "WEARWATCH_PORT": str(port),
        "WEARWATCH_BROKER": f"mqtt://127.0.0.1:{mqtt_port}",
        "WEARWATCH_MQTT_USERNAME": "wearwatch",
        "WEARWATCH_MQTT_PASSWORD_FILE": str(secrets / "wearwatch" / "mqtt-password"),
    }
    argv = ["sh", ROOT / "deploy/start-mosquitto.sh", tmp_path, secrets / "mosquitto"]
    broker = Server(argv, mqtt_port, tmp_path / "mosquitto.log", environment)
    service = Server(
        ["sh", ROOT / "deploy/start-wearwatch.sh"], port, tmp_path / "log", environment
    )
    http = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False)
    with broker, service:
        token = (data / "admin-token").read_text().strip()
        assert http.get("/api/v1/assets").status_code == 401
        eventually(lambda: http.get("/readyz").is_success)
        assert service.stop() == 0
        gateway = ("gateway", made["mosquitto/mqtt-gateway-password"])
        publish(mqtt_port, [("wearwatch/rbc-1/telemetry", last_seconds(1, power_kw=3))], gateway)
        service.start()
        http.headers["Authorization"] = f"Bearer {token}"
        eventually(lambda: http.get("/api/v1/assets/rbc-1").json()["live"])
    assert "admin-token" in service.log.read_text() and token not in service.log.read_text()


def test_through_the_shipped_vmauth_grafana_only_reads_and_wearwatch_may_write(tmp_path):
    secrets, port = tmp_path / "secrets", free_port()
    for name in ("wearwatch", "mosquitto", "influxdb", "victoria", "grafana"):
        (secrets / name).mkdir(parents=True)
    subprocess.run(["sh", ROOT / "deploy/make-secrets.sh", secrets], check=True)
    (source,) = yaml.safe_load((FOLDER / "victoria/datasources/wearwatch.yml").read_text())[
        "datasources"
    ]
    file = re.search(r"/secrets/([\w-]+)", source["secureJsonData"]["basicAuthPassword"])[1]
    grafana = (source["basicAuthUser"], (secrets / "grafana" / file).read_text())
    written = VICTORIA["services"]["wearwatch"]["environment"]
    environment = {k: v.replace("/secrets", str(secrets)) for k, v in written.items()}
    environment["WEARWATCH_VICTORIA"] = f"http://127.0.0.1:{port}"
    http = httpx.Client(base_url=environment["WEARWATCH_VICTORIA"], timeout=60, trust_env=False)
    with Victoria(tmp_path, *VICTORIA["services"]["victoria"]["command"][1:]) as victoria:
        argv = ["sh", ROOT / "deploy/start-vmauth.sh", secrets / "victoria", victoria.url]
        argv += [require("vmauth"), f"-httpListenAddr=127.0.0.1:{port}"]
        with (
            Server(argv, port, tmp_path / "vmauth.log", {"TMPDIR": str(tmp_path)}),
            Running(tmp_path, example_plant("rbc-1"), env=environment) as service,
        ):
            service.post("/assets/rbc-1/readings", last_seconds(1, power_kw=3))
            eventually(lambda: victoria.series("readings_power_kw"))
            for path in ("query?query=1", "label/site/values"):
                assert http.get(f"/api/v1/{path}", auth=grafana).json()["status"] == "success"
                assert http.get(f"/api/v1/{path}").is_error
            delete = "/api/v1/admin/tsdb/delete_series?match[]=readings_power_kw"
            assert http.post(delete, auth=grafana).is_error
            assert http.post("/write", content="x y=1", auth=grafana).is_error


def test_an_interrupted_influxdb_set_up_begins_again_and_a_finished_one_is_left_alone(tmp_path):
    """The image's entry point and CLI are stand-ins, which fail where the real ones do."""
    data, calls = tmp_path / "var/lib/influxdb2", tmp_path / "calls"
    for folder in (data, tmp_path / "etc/influxdb2"):
        folder.mkdir(parents=True)
    script = tmp_path / "influxdb-grafana-user.sh"
    script.write_text((ROOT / "deploy/influxdb-grafana-user.sh").read_text())
    programs = {
        "influx": f'echo "$1 $2 $3" >>{calls}',
        "entrypoint.sh": f"""cd {tmp_path}
            [ ! -e {data}/influxd.bolt ] || exit 0
            [ ! -e etc/influxdb2/influx-configs ] || exit 1
            touch {data}/influxd.bolt etc/influxdb2/influx-configs
            [ "$1$CUT" != influxdkilled ] || exit 137
            [ "$1$CUT" != influxdstopped ] || {{ rm {data}/influxd.bolt; exit 143; }}
            for script in docker-entrypoint-initdb.d/*.sh; do [ ! -x $script ] || $script; done""",
    }
    for name, text in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def start(cut=""):
        environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "CUT": cut}
        environment |= {f"DOCKER_INFLUXDB_INIT_{key}": "x" for key in ("ORG", "BUCKET_ID")}
        argv = ["sh", ROOT / "deploy/start-influxdb.sh", tmp_path]
        return subprocess.run(argv, env=environment, capture_output=True).returncode

    assert [start("stopped"), start("killed"), start()] == [143, 137, 0]
    (data / "influxd.bolt").write_text("years of buckets")
    assert start() == 0 and (data / "influxd.bolt").read_text() == "years of buckets"
    assert calls.read_text() == "v1 auth create\n"
