import csv
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.running import Running, example_plant, last_seconds, wearwatch

MIXER = "/api/v1/assets/mixer-1"
ROLES = ["nobody", "calendar", "viewer", "operator", "planner"]
# Every route that is not here must need a viewer to read, or a planner to change.
NEEDS = {
    "GET /healthz": "nobody",
    "GET /readyz": "nobody",
    "GET /api/v1/me": "nobody",
    "POST /api/v1/sign-in": "nobody",
    "POST /api/v1/sign-out": "nobody",
    "GET /api/v1/plan.ics": "calendar",
    "POST /api/v1/assets/{asset_id}/what-if": "viewer",
    "POST /api/v1/assets/{asset_id}/readings": "operator",
    "POST /api/v1/assets/{asset_id}/inspections": "operator",
    "POST /api/v1/assets/{asset_id}/replacements": "operator",
    "POST /api/v1/assets/{asset_id}/inspections/check": "operator",
    "POST /api/v1/assets/{asset_id}/replacements/check": "operator",
    "POST /api/v1/assets/{asset_id}/records/{record_id}/photos": "operator",
    "POST /api/v1/assets/{asset_id}/remarks/{remark_id}/photos": "operator",
    "POST /api/v1/assets/{asset_id}/out-of-service": "operator",
    "POST /api/v1/spares/orders/{order_id}/receive": "operator",
    "POST /api/v1/alarms/{alarm_id}/ack": "operator",
    "POST /api/v1/alarms/{alarm_id}/shelve": "operator",
    "POST /api/v1/alarms/{alarm_id}/unshelve": "operator",
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("open")) as running:
        yield running


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("guarded"), example_plant("mixer-1")) as running:
        running.tokens = {
            role: running.command("token", "create", f"the {role}", "--role", role).stdout.strip()
            for role in ROLES[1:]
        }
        yield running


def bearer(guarded, role):
    return {"Authorization": f"Bearer {guarded.tokens[role]}"} if role in guarded.tokens else {}


def test_every_route_with_every_role(guarded):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    routes = [(method.upper(), path) for path, methods in paths.items() for method in methods]
    assert set(NEEDS) <= {" ".join(route) for route in routes}
    for method, path in routes:
        needs = NEEDS.get(f"{method} {path}", "viewer" if method == "GET" else "planner")
        url = re.sub(r"{\w+}", "1", path.replace("{asset_id}", "mixer-1"))
        for role in ROLES:
            answer = guarded.http.request(method, url, json={}, headers=bearer(guarded, role))
            if ROLES.index(role) >= ROLES.index(needs):
                assert answer.status_code in (200, 201, 204, 404, 422), (method, path, role)
            else:
                assert answer.status_code == (401 if role == "nobody" else 403), (
                    method,
                    path,
                    role,
                )


def test_only_a_calendar_token_rides_in_a_link_and_opens_only_the_calendar(guarded):
    def status(path, role):
        return guarded.http.get(
            f"/api/v1/{path}", params={"token": guarded.tokens[role]}
        ).status_code

    assert status("plan.ics", "calendar") == 200
    assert status("plan.ics", "planner") == status("plan", "calendar") == 401


def test_sign_in_lasts_until_the_token_is_revoked_and_no_secret_is_stored(guarded):
    token = guarded.command("token", "create", "night shift", "--role", "operator").stdout.strip()
    assert guarded.http.post("/api/v1/sign-in", json={"token": "wrong"}).status_code == 401
    cookie = guarded.http.post("/api/v1/sign-in", json={"token": token}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    guarded.post(
        "/assets/mixer-1/inspections", {"position": "east-1", "gap_mm": 4, "author": "fitter"}
    )
    (inspection,) = guarded.get("/assets/mixer-1/inspections")["inspections"]
    assert inspection["author"] == "fitter (night shift)"
    stored = b"".join(path.read_bytes() for path in [*guarded.data.glob("*.sqlite*"), guarded.log])
    assert token.encode() not in stored and guarded.http.cookies["wearwatch"].encode() not in stored
    guarded.command("token", "revoke", "night shift")
    assert guarded.http.get(MIXER).status_code == 401


def test_serve_refuses_another_address_without_credentials(tmp_path):
    wearwatch("init", tmp_path)
    done = wearwatch("serve", "--config", tmp_path / "plant.yaml", "--host", "0.0.0.0", "--port", 0)
    assert done.returncode == 2 and "token create" in done.stderr


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.example"}, 400),
        ({"Host": "localhost.rebound.example"}, 400),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_other_sites_change_nothing_on_loopback(service, headers, status):
    body = {"position": "west-7", "gap_mm": 5}
    assert (
        service.http.post(f"{MIXER}/inspections", json=body, headers=headers).status_code == status
    )
    assert "west-7" not in service.http.get(f"{MIXER}/inspections").text


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("readings", {"power_kw": "lots"}, "power_kw"),
        ("inspections", {"position": "north-9", "gap_mm": 5}, "position"),
        (
            "inspections",
            [{"position": "west-7", "gap_mm": 5}, {"position": "east-1", "gap_mm": -1}],
            "[1].gap_mm",
        ),
        ("what-if", {"speed_rpm": -5}, "speed_rpm"),
    ],
)
def test_errors_are_problem_details_that_name_the_field(service, path, body, field):
    answer = service.http.post(f"{MIXER}/{path}", json=body)
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    assert answer.json()["errors"][0]["field"] == field
    assert "west-7" not in service.http.get(f"{MIXER}/inspections").text


def test_too_large_a_body_is_refused_with_or_without_its_length(service):
    body = b" " * (9 * 2**20)
    assert service.http.post(f"{MIXER}/readings", content=body).status_code == 413
    assert service.http.post(f"{MIXER}/readings", content=iter([body])).status_code == 413


def test_readings_page_thin_and_stream(service):
    sent = last_seconds(25, power_kw=7.5, speed_rpm=30)
    answer = service.post("/assets/shaft-1/readings", [*sent, {"power_kw": 1e9}])
    assert (answer["accepted"], answer["rejected"][0]["field"]) == (25, "[25].power_kw")
    pages = [service.get("/assets/shaft-1/readings", limit=10)]
    while pages[-1]["next"]:
        pages.append(
            service.get("/assets/shaft-1/readings", limit=10, **{"from": pages[-1]["next"]})
        )
    assert [len(page["readings"]) for page in pages] == [10, 10, 5]
    text = service.http.get("/api/v1/assets/shaft-1/readings?format=csv").text
    rows = list(csv.DictReader(text.splitlines()))
    assert text.startswith("ts,")
    assert [row["ts"] for row in rows] == [row["ts"] for page in pages for row in page["readings"]]
    for since_s in (60, 365 * 86_400):
        chart = service.get(
            "/assets/shaft-1/readings", points=400, **{"from": time.time() - since_s}
        )
        # 7.5 kW at π rad/s.
        assert chart["readings"][-1]["torque_nm"] == pytest.approx(2387.3, rel=1e-4)


def test_a_correction_voids_and_the_forecast_returns_to_what_it_was(service):
    def west_2():
        components = service.get("/assets/mixer-1/forecast", by="2060-01-01")["components"]
        return next(c for c in components if c["position"] == "west-2")

    service.post("/assets/mixer-1/replacements", {"ts": time.time() - 5e6, "positions": "all"})
    before = west_2()
    (slip,) = service.post("/assets/mixer-1/inspections", {"position": "west-2", "gap_mm": 45})[
        "ids"
    ]
    assert (
        west_2()["remaining_days"]["p50"] < before["remaining_days"]["p50"]
        or not before["remaining_days"]["p50"]
    )
    service.post(f"/assets/mixer-1/records/{slip}/void", {"reason": "4.5, not 45"})
    assert west_2()["remaining_days"] == pytest.approx(before["remaining_days"], rel=0.01, abs=0.1)
    assert 0 < before["chance_by"] <= 1
    (kept,) = service.get("/assets/mixer-1/inspections", voided=True)["inspections"]
    assert kept["void"]["reason"] == "4.5, not 45"
    assert len(service.get("/assets/mixer-1/forecast/history")["forecasts"]) >= 3


@pytest.mark.long
def test_schemathesis_finds_no_server_error(tmp_path):
    with Running(tmp_path) as service:
        service.post("/assets/mixer-1/readings", last_seconds(20, power_kw=41, speed_rpm=238))
        # The document is built at its first request, and Schemathesis waits only 10 s for it.
        assert service.http.get("/openapi.json").is_success
        (tmp_path / "schemathesis.toml").write_text(
            '[parameters]\nasset_id = "mixer-1"\nalarm_id = 1\n'
        )
        argv = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{service.url}/openapi.json",
        ]
        argv += ["--checks", "not_a_server_error,response_schema_conformance", "--seed", "1"]
        argv += ["--max-examples", "20", "--phases", "examples,coverage,fuzzing"]
        argv += ["--suppress-health-check", "all", "--request-timeout", "60"]
        done = subprocess.run(argv, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout[-6000:]
        assert "Traceback" not in service.log.read_text()
