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

from tests.pictures import picture
from tests.running import Running, example_plant, last_seconds
from tests.servers import eventually
from wearwatch.config.machines import MACHINE_TYPES
from wearwatch.config.materials import Material
from wearwatch.config.plant import PlantSection
from wearwatch.service.cli import app

DAY_S = 86_400
MIXER = "/assets/mixer-1"
PUMP = "/assets/pump-1"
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
    f"{PUMP}/readings",
    f"{PUMP}/inspections",
    f"{PUMP}/replacements",
    f"{PUMP}/voided-signals",
]
# Of these, only the keys that were stored are kept; the others change with the day.
STORED_KEYS = {
    "/work-orders": ("work_orders", ["job", "assignee", "work_order", "date"]),
    "/spares": ("spares", ["id", "in_stock", "on_order"]),
    "/windows": ("windows", ["name", "length_h", "every"]),
}
OWN_MACHINE = {
    "type": "machine",
    "drive": {"rated_power": "132 kW", "speed": "980 rpm"},
    "signals": {"bearing_c": {"unit": "degC"}},
    "parts": {
        "liner": {"wears": "thickness", "positions": ["inlet", "outlet"], "new": "25 mm",
                  "limit": "8 mm"},
    },
}  # fmt: skip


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
    day = utc(now + 20 * DAY_S)[:10]
    service.post(f"/plan/jobs/{job}/pin", {"date": day, "note": "agreed with production"})


def plant():
    example = example_plant()
    spare = {"name": "Liner", "assets": "pump-*", "positions": ["*"], "lead_time": "8 week"}
    return example | {
        "simulated": True,
        "templates": {"pump": OWN_MACHINE},
        "assets": [*example["assets"], {"id": "pump-1", "like": "pump"}],
        "maintenance": {"spares": [spare]},
    }


def use_own_machine(service):
    now = time.time()
    fitted = {"positions": ["inlet", "outlet"], "reason": "worn", "material": "white iron"}
    service.post(f"{PUMP}/replacements", {"ts": now - 300 * DAY_S, **fitted})
    for days_ago, thickness_mm in [(200, 22), (100, 19), (2, 23)]:
        reading = {"ts": now - days_ago * DAY_S, "position": "inlet", "thickness_mm": thickness_mm}
        last_id = service.post(f"{PUMP}/inspections", reading)["ids"][0]
    service.post(f"{PUMP}/records/{last_id}/confirm", {"note": "built up by welding"})
    photo = service.http.post(f"/api/v1{PUMP}/records/{last_id}/photos", content=picture())
    assert photo.is_success, photo.text
    remark = {"ts": reading["ts"], "position": "outlet", "measured": False, "note": "Guard seized"}
    service.post(f"{PUMP}/inspections", remark)
    first_s = int(now) - 3 * DAY_S
    running = {"power_kw": 100, "speed_rpm": 980}
    readings = [{"ts": first_s + 60 * n, "bearing_c": 60 + n / 10, **running} for n in range(90)]
    service.post(f"{PUMP}/readings", readings)
    span = {"from": utc(first_s + 600), "to": utc(first_s + 900)}
    service.post(f"{PUMP}/voided-signals", {"signal": "bearing_c", "reason": "loose probe", **span})
    service.get(f"{PUMP}/forecast")


def use_planning(service):
    job = service.get("/plan", asset="pump-1")["jobs"][0]["id"]
    service.post(f"/plan/jobs/{job}/release", {"assignee": "night shift", "work_order": "WO-4711"})
    spare = service.get("/spares")["spares"][0]["id"]
    service.post("/spares/counts", {"spare": spare, "in_stock": 3})
    service.post("/spares/orders", {"spare": spare, "quantity": 2, "reference": "PO-17"})
    start = utc(time.time() + 40 * DAY_S)[:10]
    window = {"name": "Kiln stop", "start": start, "length": "2 day", "every": "6 month"}
    service.post("/windows", {"window": window})


def utc(unix_s):
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(unix_s))


def answers(service):
    served = {path: service.get(path) for path in SERVED}
    for path, (name, keys) in STORED_KEYS.items():
        served[path] = {
            name: [{key: each[key] for key in keys} for each in service.get(path)[name]]
        }
    return served


def main():
    kept = Path(__file__).with_name(version("wearwatch"))
    (kept / "data").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Running(folder, plant()) as service:
            use(service, folder)
            use_own_machine(service)
            use_planning(service)
            served = answers(service)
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
