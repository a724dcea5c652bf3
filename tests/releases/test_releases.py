"""What each release stored still opens whole, and what it offered is still offered."""

import gzip
import hashlib
import json
import math
from pathlib import Path

import pytest
import yaml

from tests.releases.capture import keys_of, offered_names
from tests.running import Running, wearwatch
from wearwatch.service.wiring import open_site

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/plant.yaml"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def unpack(release, folder):
    (folder / "data").mkdir()
    for packed in (release / "data").iterdir():
        (folder / "data" / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    return folder / "data"


@pytest.fixture(scope="module")
def service(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    unpack(release, folder)
    with Running(folder, yaml.safe_load((release / "plant.yaml").read_text())) as running:
        token = json.loads((release / "served.json").read_text())["test_token"]
        running.http.headers["Authorization"] = f"Bearer {token}"
        yield running


def holds(now, then):
    """Everything in the old answer is in the new one, which may have more keys and entries."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(k in now and holds(now[k], v) for k, v in then.items())
    if isinstance(then, list):
        rest = iter(now)
        return all(any(holds(entry, old) for entry in rest) for old in then)
    return math.isclose(now, then, rel_tol=1e-6) if isinstance(then, float) else now == then


def test_there_is_a_release():
    assert RELEASES


def test_what_was_stored_is_served(release, service):
    for path, then in json.loads((release / "served.json").read_text())["answers"].items():
        assert holds(service.get(path), then), path
    assert service.get("/assets/drum-1")["out_of_service"]["reason"] == "overhaul"
    assert "agreed with production" in service.http.get("/api/v1/plan").text
    for asset in service.get("/assets")["assets"]:
        assert service.get(f"/assets/{asset['id']}/forecast")["components"]


def test_photos_are_the_files_that_were_stored(release, service):
    answers = json.loads((release / "served.json").read_text())["answers"]
    records = answers.get("/assets/pump-1/inspections", {"inspections": []})["inspections"]
    photos = [photo for record in records for photo in record["photos"]]
    assert photos or release.name == "1.0.0"
    for photo in photos:
        file = service.http.get(f"/api/v1/assets/pump-1/photos/{photo['id']}").content
        assert hashlib.sha256(file).hexdigest() == photo["sha256"]


def test_the_ledger_reads_and_an_old_import_can_be_undone(release, tmp_path):
    data = unpack(release, tmp_path)
    with open_site(release / "plant.yaml", data) as site:
        # 24 readings five minutes apart, the last held for six.
        usage = site.journal.ledger.usage("shaft-1", 0, 10**7)
        assert usage.revolutions.sum() == pytest.approx(30 * (23 * 5 + 6))
    undone = wearwatch("undo-import", 1, "--config", release / "plant.yaml", "--data", data)
    assert undone.returncode == 0, undone.stderr
    with open_site(release / "plant.yaml", data) as site:
        assert site.journal.readings.span_ms("shaft-1") is None


def test_commands_flags_and_plant_file_keys_remain(release):
    assert set((release / "names.txt").read_text().splitlines()) <= set(offered_names())


def surface(document):
    """What a client may rely on, and what it must send."""
    offered, required, schemas = set(), set(), document["components"]["schemas"]
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method} {path}"
            offered.add((route, ""))
            for parameter in operation.get("parameters", []):
                offered.add((route, f"?{parameter['name']}"))
                if parameter.get("required"):
                    required.add((route, parameter["name"]))
            bodies = {"body": operation.get("requestBody", {}), **operation["responses"]}
            for name, body in bodies.items():
                schema = body.get("content", {}).get("application/json", {}).get("schema", {})
                offered |= {(route, f"{name} {key}") for key in keys_of(schema, schemas)}
                if name == "body" and "$ref" in schema:
                    model = schemas[schema["$ref"].rpartition("/")[2]]
                    required |= {(route, key) for key in model.get("required", [])}
    return offered, required


def test_routes_and_their_fields_remain_and_ask_nothing_new(release, service):
    offered, required = surface(json.loads((release / "openapi.json").read_text()))
    offered_now, required_now = surface(service.http.get("/openapi.json").json())
    assert offered <= offered_now
    assert {(route, key) for route, key in required_now if (route, "") in offered} <= required
