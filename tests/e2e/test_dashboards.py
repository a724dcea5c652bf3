"""Every panel of every InfluxDB dashboard, replayed on real InfluxDB that holds the demo's data."""

import re
import time
from datetime import date

import httpx
import pytest

from tests.grafana.boards import Opened, boards_in, shown, titled, unnoticed_renames
from tests.grafana.sources import InfluxSource
from tests.history_servers import Influxd
from tests.limit_words import limit_words
from tests.running import WEARWATCH, last_seconds, publish
from tests.servers import Server, eventually, free_port, mosquitto
from wearwatch.models.dates import written_date

pytestmark = pytest.mark.long

BOARDS = boards_in("dashboards")
ASSETS = ["mixer-1", "rbc-1", "rbc-2", "drum-1", "shaft-1", "pump-1"]
STALE = "alarms,site=demo,simulated=true,asset=rbc-1,rule=of-an-earlier-run open=1"


@pytest.fixture(scope="module")
def influx(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("demo"), free_port()
    with Influxd(folder) as influx, mosquitto(folder) as broker:
        influx.rows("CREATE DATABASE wearwatch")
        influx.http.post("/write?db=wearwatch", content=f"{STALE}\nalarms,site=demo open=0")
        # 127.1 is loopback, but is not known for it, so the demo behaves as it does in a container.
        argv = [*WEARWATCH, "demo", "--port", port, "--host", "127.1", "--influx", influx.url]
        argv += ["--broker", f"mqtt://127.0.0.1:{broker.port}"]
        with Server(argv, port, folder / "demo.log") as demo:
            token = re.search(r"Sign in with (\w+)", demo.log.read_text())[1]
            headers = {"Authorization": f"Bearer {token}"}
            http = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False)
            assert http.get("/api/v1/assets").status_code == 401
            eventually(lambda: http.get("/readyz").is_success)
            ahead = [r | {"ts": r["ts"] + 20} for r in last_seconds(20, power_kw=60, speed_rpm=238)]
            publish(broker.port, [("wearwatch/mixer-1/telemetry", ahead)])

            def all_forwarded():
                return (
                    len(influx.rows('SELECT last("current") FROM assets GROUP BY asset'))
                    == len(ASSETS)
                    and influx.rows("SELECT * FROM alarm_events WHERE rule = 'power-high'")
                    and http.get("/readyz").json()["outbox"]["history"]["lag_s"] < 10
                )

            eventually(all_forwarded, 180)
            influx.plan = http.get("/api/v1/plan", headers=headers).json()
            influx.parts = http.get("/api/v1/assets/mixer-1/forecast", headers=headers).json()
            assert http.get("/readyz").json()["rejects"] == 0
        yield influx


@pytest.fixture(scope="module")
def panels(influx):
    """By dashboard, as it opens; and by dashboard and asset."""
    source = InfluxSource(influx)
    groups = {name: Opened(source, board).panels() for name, board in BOARDS.items()}
    for name in ("live", "wear"):
        groups |= {(name, a): Opened(source, BOARDS[name], asset=a).panels() for a in ASSETS}
    groups["life"] = Opened(source, BOARDS["wear"], position=fatigued(influx)["position"]).panels()
    return shown(groups)


def fatigued(influx):
    return next(part for part in influx.parts["components"] if part["life_used_pct"])


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_every_variable_annotation_and_panel_gets_rows(influx, name):
    opened = Opened(InfluxSource(influx), BOARDS[name])
    assert all(opened.offered.values())
    assert all(texts and all(texts) for texts in opened.marks().values())
    assert all(entry["frames"] for entry in opened.panels())


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_no_panel_is_broken(panels, name):
    assert not [problem for panel in panels[name] for problem in panel.problems()]


@pytest.mark.parametrize("asset", ASSETS)
def test_the_panels_serve_every_type_of_machine(panels, asset):
    # Only the mixer has an alarm, and a part has a size or a share of life used, never both.
    its = [p for p in panels["live", asset] + panels["wear", asset] if p.title != "Open alarms"]
    if asset == "pump-1":
        # It has no stresses. The panel that repeats for each of them is left with no title.
        its = [p for p in its if p.title and "allowable" not in p.title]
        assert {"Parts", "Forecast for impeller (wear)"} <= {p.title for p in its}
    empty = ["Size now", "Limit", "Life used", "Caveats", "90 % range", "Assumes"]
    problems = [problem for panel in its for problem in panel.problems(empty)]
    assert [problem for problem in problems if "Inspected to style" not in problem] == []


def test_the_live_board_shows_values_with_their_units_and_limits(panels):
    live = panels["live"]
    stats = {panel.title: panel.stats for panel in live if panel.kind == "stat"}
    assert [(s["text"], s["color"]) for s in stats["Data"]] == [("simulated", "#FF9830")]
    for title, unit in [("Power", " kW"), ("Speed", " rpm"), ("Torque", " N·m")]:
        assert re.fullmatch(rf"\d+\.\d{unit}", stats[title][0]["text"])
        line = titled(live, title, "timeseries")[title]
        assert {text[-len(unit) :] for text in line["texts"] if text} == {unit}
    shear = titled(live, "shaft_shear_mpa")
    assert shear.names == ["Stress"] and shear["Stress"]["unit"] == "suffix:MPa"
    assert 0 < shear["Stress"]["threshold"] < 1000
    alarms = titled(live, "Open alarms")
    assert alarms.names == ["Raised", "Asset", "Rule", "Severity", "State", "Cause", "Action"]
    assert "power-high" in alarms["Rule"]["texts"]


def test_a_band_runs_forward_in_time_in_the_unit_of_its_part(influx, panels):
    size = titled(panels["wear"], "Forecast for east-5 (wear)")
    life = titled(panels["life"], f"Forecast for {fatigued(influx)['position']} (fatigue)")
    for band, unit in [(size, " mm"), (life, "%")]:
        times = band["at_ms"]["values"]
        assert band["at_ms"]["type"] == "time" and times == sorted(times) and len(times) == 32
        assert all(text.endswith(unit) for text in band["Median"]["texts"])
        assert band["5%"]["values"][-1] <= band["Median"]["values"][-1] <= band["95%"]["values"][-1]
    assert set(life["Limit"]["texts"]) == {"100%"} and size["Inspected"]["texts"][0].endswith(" mm")


def test_the_tables_show_the_jobs_and_dates_of_the_api(influx, panels):
    tables = [titled(panels["planner"], title) for title in ("Next inspections", "Replacements")]
    jobs = [(row["Planned"], row["Asset"], row["Job"]) for table in tables for row in table.rows]
    assert sorted(jobs) == sorted(
        (written_date(date.fromisoformat(j["date"])), j["asset"], j["title"])
        for j in influx.plan["jobs"]
    )
    for table in tables:
        days = [time.strptime(text, "%d %b %Y") for text in table["Planned"]["texts"]]
        assert days == sorted(days)
    assert {
        row["Part"]: row["Reaches its limit"] for row in titled(panels["wear"], "Parts").rows
    } == {
        part["position"]: limit_words(part["due"], influx.parts["made"], influx.plan["timezone"])[0]
        for part in influx.parts["components"]
    }
    heard = titled(panels["overview"], "Last power reading")
    assert heard.names == ["Asset", "Heard", "Power"]
    assert sorted(heard["Asset"]["texts"]) == sorted(ASSETS)
    assert heard["Asset"]["link"].startswith(f"/d/{BOARDS['live']['uid']}?")


def test_a_renamed_field_is_noticed(influx):
    assert unnoticed_renames(InfluxSource(influx), BOARDS) == []


def test_the_demo_tags_all_it_writes_and_clears_only_its_own_earlier_points(influx):
    assert [row["open"] for row in influx.rows("SELECT * FROM /.*/ WHERE simulated = ''")] == [0]
    assert not influx.rows("SELECT * FROM alarms WHERE rule = 'of-an-earlier-run'")
    assert len(influx.rows("SELECT gap_mm FROM inspections WHERE void = 0")) == 98
