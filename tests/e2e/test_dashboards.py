"""Every query of every dashboard, replayed on real InfluxDB that holds the demo's data."""

import json
import re
import time
from importlib.resources import files

import httpx
import pytest

from tests.history_servers import Influxd
from tests.running import WEARWATCH, last_seconds, publish
from tests.servers import Server, eventually, free_port, mosquitto

FOLDER = files("wearwatch.dashboards") / "provisioning" / "dashboards"
BOARDS = {
    f.name: json.loads(f.read_text("utf-8")) for f in FOLDER.iterdir() if f.name.endswith(".json")
}
SECONDS = {"h": 3600, "d": 86_400, "y": 365 * 86_400}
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
                    len(influx.rows('SELECT last("current") FROM assets GROUP BY asset')) == 5
                    and influx.rows("SELECT * FROM alarm_events WHERE rule = 'power-high'")
                    and http.get("/readyz").json()["outbox"]["history"]["lag_s"] < 10
                )

            eventually(all_forwarded, 180)
            influx.plan = http.get("/api/v1/plan", headers=headers).json()
            assert http.get("/readyz").json()["rejects"] == 0
        yield influx


def as_grafana_sends(query, board, chosen):
    def moment_ms(text):
        count, unit = re.fullmatch(r"now(?:([+-]\d+)(\w))?", text).groups()
        return int(time.time() + int(count or 0) * SECONDS.get(unit, 0)) * 1000

    start_ms, end_ms = moment_ms(board["time"]["from"]), moment_ms(board["time"]["to"])
    chosen = chosen | {"timeFilter": f"time >= {start_ms}ms and time <= {end_ms}ms"}
    chosen["__interval"] = f"{(end_ms - start_ms) // 500}ms"
    return re.sub(r"\$(\w+)", lambda found: chosen[found[1]], query)


def opened(influx, board, **wanted):
    """The variables as they are when the dashboard opens, and every value that each offers."""
    chosen, offered = {}, {}
    for variable in board["templating"]["list"]:
        name = variable["name"]
        rows = influx.rows(as_grafana_sends(variable["query"]["query"], board, chosen))
        values = offered[name] = [row["value"] for row in rows]
        assert values, variable["query"]
        first = wanted.get(name, variable["current"]["value"])
        everything = variable.get("allValue") or f"({'|'.join(values)})"
        chosen[name] = everything if first == "$__all" else first if first in values else values[0]
    return chosen, offered


def replayed(influx, board, chosen, target):
    rows = influx.rows(as_grafana_sends(target["query"], board, chosen))
    assert target["rawQuery"] is True
    assert any(v is not None for row in rows for k, v in row.items() if k != "time"), target[
        "query"
    ]
    return rows


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_every_query_returns_rows_with_the_columns_that_its_panel_names(influx, name):
    board = BOARDS[name]
    chosen, offered = opened(influx, board)
    for annotation in board["annotations"]["list"]:
        assert all(row["text"] for row in replayed(influx, board, chosen, annotation["target"]))
    for panel in board["panels"]:
        repeat = panel.get("repeat")
        for its in [chosen | {repeat: value} for value in offered[repeat]] if repeat else [chosen]:
            rows, *_ = [replayed(influx, board, its, target) for target in panel["targets"]]
        steps = {step["id"]: step["options"] for step in panel.get("transformations", [])}
        named = [*steps.get("organize", {}).get("renameByName", [])]
        named += [sort["field"] for sort in steps.get("sortBy", {}).get("sort", [])]
        for column in set(named) - {"Time"}:
            assert any(row.get(column) is not None for row in rows), (panel["title"], column)


@pytest.mark.parametrize("asset", ["rbc-1", "rbc-2", "drum-1", "shaft-1"])
def test_the_charts_serve_every_type_of_machine(influx, asset):
    # A drum has only cracks, and so no part with a share of life used.
    for board in [BOARDS["live.json"], *([] if asset == "drum-1" else [BOARDS["wear.json"]])]:
        chosen, _ = opened(influx, board, asset=asset)
        for panel in board["panels"]:
            if panel["title"] != "Open alarms":
                replayed(influx, board, chosen, panel["targets"][0])


def test_the_planner_shows_the_jobs_and_dates_of_the_api(influx):
    board = BOARDS["planner.json"]
    chosen, _ = opened(influx, board)
    targets = [t for panel in board["panels"] for t in panel["targets"] if '"plan"' in t["query"]]
    shown = {(r["job"], r["date"]) for t in targets for r in replayed(influx, board, chosen, t)}
    assert shown == {(job["id"], job["date"]) for job in influx.plan["jobs"]}


def test_the_demo_tags_all_it_writes_and_clears_only_its_own_earlier_points(influx):
    assert [row["open"] for row in influx.rows("SELECT * FROM /.*/ WHERE simulated = ''")] == [0]
    assert not influx.rows("SELECT * FROM alarms WHERE rule = 'of-an-earlier-run'")
    assert len(influx.rows("SELECT gap_mm FROM inspections WHERE void = 0")) == 98
