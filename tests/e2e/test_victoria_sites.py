"""Two services with different sites on one real VictoriaMetrics, and its dashboards."""

from datetime import date
from operator import itemgetter

import pytest

from tests.grafana.boards import Opened, boards_in, shown, titled, unnoticed_renames
from tests.grafana.sources import PrometheusSource
from tests.limit_words import limit_words
from tests.servers import eventually
from tests.two_sites import POWER_KW, in_journal, old_csv, sites_by_query, two_sites
from wearwatch.models.dates import written_date

pytestmark = pytest.mark.long

BOARDS = boards_in("victoria/dashboards")
COUNT = 3000


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    with two_sites(tmp_path_factory.mktemp("sites"), COUNT) as (victoria, services):

        def all_shown():
            """The server shows a write within ten seconds."""
            opened = Opened(PrometheusSource(victoria), BOARDS["overview"])
            return all(frame["fields"] for entry in opened.panels() for frame in entry["frames"])

        eventually(lambda: len(victoria.series("assets_current")) == 4)
        eventually(all_shown, 30)
        yield PrometheusSource(victoria), services


@pytest.fixture(scope="module")
def panels(sites):
    return shown({name: Opened(sites[0], board).panels() for name, board in BOARDS.items()})


def test_each_drops_its_old_readings_and_reads_its_own_back_whole(sites):
    north, south = sites[1].values()
    for service in (north, south):
        assert in_journal(service) == 0 and service.csv_before.count("\n") == COUNT + 1
        assert old_csv(service) == service.csv_before
        assert service.http.get("/readyz").json()["rejects"] == 0
    assert north.csv_before != south.csv_before


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_every_query_returns_rows_of_both_sites(sites, name):
    opened = Opened(sites[0], BOARDS[name])
    assert opened.offered["site"] == list(POWER_KW) and all(opened.offered.values())
    for texts in opened.marks().values():
        assert {text.split()[0] for text in texts} == set(POWER_KW)
    found = sites_by_query(opened)
    assert len(found) > 10 and not {k: v for k, v in found.items() if v != set(POWER_KW)}


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_no_panel_is_broken(panels, name):
    assert not [problem for panel in panels[name] for problem in panel.problems()]


def test_the_live_board_shows_each_sites_values_with_their_units(panels):
    live = panels["live"]
    stats = {p.title: {s["name"]: s["text"] for s in p.stats} for p in live if p.kind == "stat"}
    assert stats["Power"] == {"north": "60.0 kW", "south": "70.0 kW"}
    assert stats["Speed"]["north"] == "238.0 rpm"
    # 60 kW at 238 rpm.
    assert stats["Torque"]["north"] == "2407.4 N·m"
    assert list(stats["Data"]) == ["north: simulated", "south: simulated"]
    assert {s["color"] for s in titled(live, "Data").stats} == {"#FF9830"}
    assert set(titled(live, "Power", "timeseries")["south Power"]["texts"]) == {"70 kW"}
    shear = titled(live, "shaft_shear_mpa")
    assert shear.names == ["north Stress", "south Stress", "north allowable", "south allowable"]
    assert all(text.endswith(" MPa") for name in shear.names for text in shear[name]["texts"])


def median_of(part, forecast):
    return limit_words(part["due"], forecast["made"], "UTC")[0]


def test_the_tables_show_what_each_sites_api_says(sites, panels):
    overview, planner = panels["overview"], panels["planner"]
    for site, service in sites[1].items():

        def rows(panels, title, site=site):
            return [row for row in titled(panels, title).rows if row["Site"] == site]

        alarms = {(a["asset"], a["rule"], a["severity"]) for a in service.get("/alarms")["alarms"]}
        assert {
            (r["Asset"], r["Rule"], r["Severity"]) for r in rows(overview, "Open alarms")
        } == alarms
        jobs = rows(planner, "Next inspections") + rows(planner, "Replacements")
        planned = [
            (written_date(date.fromisoformat(j["date"])), j["title"], round(100 * j["risk"], 3))
            for j in service.get("/plan")["jobs"]
        ]
        for row, (day, title, risk_pct) in zip(
            sorted(jobs, key=itemgetter("Planned", "Job")), sorted(planned), strict=True
        ):
            assert (row["Planned"], row["Job"]) == (day, title)
            assert float(row["Risk"].removesuffix("%")) == pytest.approx(risk_pct, abs=0.051)
        forecasts = {a: service.get(f"/assets/{a}/forecast") for a in ("mixer-1", "drum-1")}
        dates = {
            (a, p["position"], p["mechanism"]): median_of(p, f)
            for a, f in forecasts.items()
            for p in f["components"]
        }
        assert {
            (r["Asset"], r["Part"], r["Mechanism"]): r["Reaches its limit"]
            for r in rows(planner, "Parts")
        } == dates
        firsts = rows(overview, "First part to reach its limit")
        assert {
            row["Asset"]: (row["Likeliest part"], row["Reaches its limit"]) for row in firsts
        } == {
            asset: (forecast["first"]["position"], median_of(forecast["first"], forecast))
            for asset, forecast in forecasts.items()
        }
        heard = {row["Asset"]: row for row in rows(overview, "Last power reading")}
        assert heard["mixer-1"]["Power"] == f"{POWER_KW[site]:.0f} kW"
        assert heard["mixer-1"]["Heard"].endswith(("minute ago", "minutes ago", "seconds ago"))


def test_a_renamed_field_is_noticed(sites):
    # Without `job`, rows get one another's numbers, which the comparison with the API finds.
    assert unnoticed_renames(sites[0], BOARDS) == [("planner", "job")]


def test_what_has_ended_or_passed_the_horizon_shows_no_earlier_value(sites):
    """The site is made by hand, since a service would take hours to have such a past."""
    victoria, now_ms = sites[0].server, Opened(sites[0], BOARDS["overview"]).span_ms[1]
    lines = [
        f"assets,site=x,asset=kept current=1,sort_days=9,assumptions=3 {now_ms - 29_000}",
        f"assets,site=x,asset=kept,name=Old,position=tip,range_text=soon info=1 {now_ms - 29_000}",
        f"assets,site=x,asset=kept current=1,sort_days=9999,assumptions=0 {now_ms - 28_000}",
        f"assets,site=x,asset=kept,name=New,position=shaft info=1 {now_ms - 28_000}",
        f"assets,site=x,asset=gone current=1,sort_days=1,assumptions=0 {now_ms - 29_000}",
        f"assets,site=x,asset=gone current=0 {now_ms - 28_000}",
    ]
    victoria.http.post("/write?db=wearwatch&precision=ms", content="\n".join(lines))
    victoria.flush()
    opened = Opened(sites[0], BOARDS["overview"])
    opened.variables["site"] = "x"
    overview = shown({"x": opened.panels()})["x"]
    victoria.http.post("/api/v1/admin/tsdb/delete_series", data={"match[]": '{site="x"}'})
    (row,) = titled(overview, "First part to reach its limit").rows
    assert (row["Name"], row["Likeliest part"], row["Assumed inputs"]) == ("New", "shaft", "0")
    assert "soon" not in row.values()
    (row,) = titled(overview, "Last power reading").rows
    assert (row["Asset"], row["Heard"]) == ("kept", "over an hour ago")
