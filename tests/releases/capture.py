"""Keep this release's plant file, a small simulated data folder, and what it offered and served.

Run once, at a release: `python -m tests.releases.capture`.
"""

import gzip
import json
import shutil
import sqlite3
import tempfile
import time
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import typer.main

from tests.running import Running, example_plant, last_seconds
from tests.servers import eventually
from wearwatch.config.machines import MACHINE_TYPES
from wearwatch.config.materials import Material
from wearwatch.config.plant import PlantSection
from wearwatch.service.cli import app

DAY_S = 86_400
MIXER = "/assets/mixer-1"
SERVED = [
    f"{MIXER}/readings",
    f"{MIXER}/inspections?voided=true",
    f"{MIXER}/replacements",
    f"{MIXER}/forecast/history",
    "/assets/rbc-1/inspections",
    "/assets/shaft-1/readings",
    "/alarms/history",
    "/rejects",
    "/imports",
]


def offered_names():
    """Each command's flags and each plant-file section's keys, as `owner name`."""
    names, waiting = set(), [("wearwatch", typer.main.get_command(app))]
    while waiting:
        path, command = waiting.pop()
        names |= {f"{path} {o}" for p in command.params for o in p.opts if o.startswith("--")}
        waiting += [(f"{path} {n}", c) for n, c in getattr(command, "commands", {}).items()]
    for owner, section in {"plant": PlantSection, "material": Material, **MACHINE_TYPES}.items():
        schema = section.model_json_schema()
        names |= {f"{owner} {key}" for key in keys_of(schema, schema.get("$defs", {}))}
    return sorted(names)


def keys_of(schema, definitions, prefix=""):
    """The dotted paths of all properties under a JSON schema."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for name, inner in schema.get("properties", {}).items():
        yield prefix + name
        yield from keys_of(inner, definitions, f"{prefix}{name}.")
    for inner in (
        *schema.get("anyOf", []),
        schema.get("items"),
        schema.get("additionalProperties"),
    ):
        if isinstance(inner, dict):
            yield from keys_of(inner, definitions, prefix)


def use(service, folder):
    now = time.time()
    service.post(f"{MIXER}/replacements", {"ts": now - 200 * DAY_S, "positions": "all"})
    inspections = [
        {"ts": now - 100 * DAY_S, "position": "east-4", "gap_mm": [9, 12], "throughput_m3": 4000},
        {"ts": now - DAY_S, "position": "east-4", "gap_mm": 15, "note": "Kerbe, 5 µm <b>"},
        {"ts": now - DAY_S, "position": "west-1", "gap_mm": 4.5},
    ]
    slip = service.post(f"{MIXER}/inspections", inspections)["ids"][-1]
    service.post(f"{MIXER}/records/{slip}/void", {"reason": "wrong position"})
    service.post("/assets/rbc-1/inspections", {"crack_found": False, "biofilm_mm": 2})
    service.post(f"{MIXER}/readings", last_seconds(15, power_kw=41, speed_rpm=238, flow_m3h=17))
    service.post("/alarms/1/ack", {"note": "stiff batch"})
    service.post("/assets/drum-1/out-of-service", {"reason": "overhaul"})
    service.publish("wearwatch/mixer-1/telemetry", b"offline")
    eventually(lambda: service.get("/rejects")["total"])
    rows = "".join(f"{int(now - DAY_S) + 300 * n},7.5,30\n" for n in range(24))
    (folder / "shaft.csv").write_text("ts,power_kw,speed_rpm\n" + rows)
    imported = service.http.post(
        "/api/v1/assets/shaft-1/imports?name=shaft.csv", content=(folder / "shaft.csv").read_bytes()
    )
    assert imported.is_success, imported.text
    service.get("/assets/shaft-1/forecast")
    job = service.get("/plan", asset="mixer-1")["jobs"][0]["id"]
    day = time.strftime("%Y-%m-%d", time.gmtime(now + 20 * DAY_S))
    service.post(f"/plan/jobs/{job}/pin", {"date": day, "note": "agreed with production"})


def main():
    kept = Path(__file__).with_name(version("wearwatch"))
    (kept / "data").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Running(folder, example_plant() | {"simulated": True}) as service:
            use(service, folder)
            served = {path: service.get(path) for path in SERVED}
            openapi = service.http.get("/openapi.json").json()
        token = service.command("token", "create", "fixture", "--role", "planner").stdout.strip()
        shutil.copy(service.config, kept)
        with closing(sqlite3.connect(service.data / "wearwatch.sqlite")) as database:
            database.execute("VACUUM INTO ?", (str(folder / "compact"),))
        packed = gzip.compress((folder / "compact").read_bytes(), mtime=0)
    (kept / "data/wearwatch.sqlite.gz").write_bytes(packed)
    (kept / "openapi.json").write_text(json.dumps(openapi) + "\n")
    (kept / "served.json").write_text(json.dumps({"test_token": token, "answers": served}) + "\n")
    (kept / "names.txt").write_text("\n".join(offered_names()) + "\n")


if __name__ == "__main__":
    main()
