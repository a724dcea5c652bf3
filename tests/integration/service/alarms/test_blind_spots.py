"""A failing forecast, an asset out of service and one without telemetry are in plain view."""

import csv
import io
from contextlib import contextmanager

import numpy as np
import pytest
from icalendar import Calendar

from tests.rig import mixers
from wearwatch.service.forecast import forecaster
from wearwatch.service.times import from_s
from wearwatch.store.entries import Columns

DAY_S = 86_400
NORMAL = {"power_kw": 18.5, "speed_rpm": 238}
JAM = {"power_kw": 60, "speed_rpm": 0}


@contextmanager
def failing_forecasts():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forecaster, "make_forecast", lambda *_, **__: 1 / 0)
        yield


def states(rig):
    return {alarm["rule"]: alarm["state"] for alarm in rig.api.get("/alarms").json()["alarms"]}


def inspect(rig, position, gap_mm):
    body = {"position": position, "gap_mm": gap_mm}
    rig.api.post("/assets/mixer-1/inspections", json=body).raise_for_status()


@pytest.mark.parametrize("cause", ["the hour", "a record", "a restart"])
def test_a_failed_forecast_is_an_alarm_and_its_jobs_stay_marked(paging_rig, cause):
    rig = paging_rig()
    inspect(rig, "east-4", 20)
    jobs = rig.api.get("/plan").json()["jobs"]
    assert jobs and not any(job["outdated"] for job in jobs)
    with failing_forecasts():
        rig.skip(60 if cause == "a record" else 3700)
        if cause == "a record":
            inspect(rig, "east-5", 10)
        if cause == "a restart":
            rig.restart()
        rig.run_jobs()
        assert states(rig)["forecast-failed"] == "unacknowledged"
        assert rig.paged().count("warning forecast-failed on mixer-1") == 1
        for query in ({}, {"asset": "mixer-1"}):
            kept = rig.api.get("/plan", params=query).json()["jobs"]
            assert [job["title"] for job in kept] == [job["title"] for job in jobs]
            assert all("15 Jan 2027" in job["outdated"] for job in kept)
        rows = list(csv.DictReader(io.StringIO(rig.api.get("/plan.csv").text)))
        assert len(rows) == len(jobs) and all("fails" in row["outdated"] for row in rows)
        events = Calendar.from_ical(rig.api.get("/plan.ics").content).walk("VEVENT")
        assert events and all("outdated" in event["summary"] for event in events)
    rig.skip(61)
    rig.run_jobs()
    assert states(rig)["forecast-failed"] == "returned"
    assert not any(job["outdated"] for job in rig.api.get("/plan").json()["jobs"])


@pytest.mark.parametrize("ever_made", [False, True])
def test_a_worn_part_is_paged_while_the_forecast_fails(paging_rig, ever_made):
    rig = paging_rig()
    if ever_made:
        rig.run_jobs()
    with failing_forecasts():
        rig.skip(3700)
        rig.run_jobs()
        rig.send({"position": "east-4", "gap_mm": 33}, "inspection")
        rig.run_jobs()
        assert rig.paged("on-call") == ["critical gap-high on mixer-1"]
    rig.skip(61)
    rig.run_jobs()
    assert rig.paged("on-call").count("critical gap-high on mixer-1") == 1


@pytest.mark.parametrize(("gap_mm", "paged"), [([22, 33], True), ([22, 30], False)])
def test_a_range_that_reaches_the_limit_is_critical_while_the_forecast_fails(
    paging_rig, gap_mm, paged
):
    rig = paging_rig()
    rig.run_jobs()
    with failing_forecasts():
        rig.send({"position": "east-4", "gap_mm": gap_mm}, "inspection")
        rig.run_jobs()
        assert "gap-high" in states(rig)
        assert rig.paged("on-call") == ["critical gap-high on mixer-1"] * paged


@pytest.mark.parametrize("ends", ["with today's readings", "with old readings", "killed"])
def test_a_short_life_found_during_an_import_is_judged_when_that_ends(paging_rig, ends):
    rig = paging_rig(alarms={"life-low": {"warning": 1000}})
    imports = rig.journal.imports
    import_id = imports.begin("mixer-1", "log.csv", "planner", rig.site.now_ms())
    for days_ago, gap_mm in (240, 7), (140, 15), (40, 22):
        reading = {"ts": rig.now_s - days_ago * 86400, "position": "east-4", "gap_mm": gap_mm}
        rig.send(reading, "inspection")
    rig.run_jobs()
    assert rig.paged() == []
    if ends == "killed":
        rig.skip(3700)
    else:
        last = from_s(rig.now_s - (40 * 86400 if ends == "with old readings" else 0))
        imports.finish(import_id, {"last": last.isoformat()})
    rig.run_jobs()
    assert "life-low" in states(rig)
    assert any("life-low" in page for page in rig.paged()) == (ends != "with old readings")


def test_a_worn_part_is_paged_while_stored_readings_are_damaged(paging_rig):
    rig = paging_rig()
    rig.run_jobs()
    rig.skip(3700)
    ts_ms = rig.site.now_ms() - np.arange(3600, 0, -1) * 1000
    values = {name: np.full(3600, float(value)) for name, value in NORMAL.items()}
    rig.journal.readings.add_columns("mixer-1", Columns(ts_ms, values))
    with rig.journal.database.write() as db:
        db.execute("UPDATE blocks SET body = substr(body, 1, length(body) - 8)")
    rig.send({"position": "east-4", "gap_mm": 33}, "inspection")
    rig.run_jobs()
    assert rig.paged("on-call") == ["critical gap-high on mixer-1"]
    (failure,) = (alarm for alarm in rig.board.open_alarms() if alarm.rule == "forecast-failed")
    assert "damaged" in failure.message


def test_a_failure_after_the_forecast_is_stored_is_paged_once(paging_rig, monkeypatch):
    rig = paging_rig()
    monkeypatch.setattr(rig.monitor, "catch_up", lambda _: 1 / 0)
    for _ in range(2):
        rig.run_jobs()
        for alarm in rig.board.open_alarms():
            rig.board.acknowledge(alarm.id, "night-shift")
        rig.skip(61)
    assert rig.paged().count("warning forecast-failed on mixer-1") == 1


def test_out_of_service_is_logged_and_shows_what_it_hides(paging_rig, caplog):
    def mark():
        return rig.api.get("/assets").json()["assets"][0]["out_of_service"]

    def hidden():
        return {(alarm["rule"], alarm["severity"]) for alarm in mark()["hides"]}

    rig = paging_rig()
    rig.run(12, **JAM)
    rig.api.post("/assets/mixer-1/out-of-service", json={}).raise_for_status()
    assert states(rig) == {}
    assert f"{mark()['author']!r} took mixer-1 out of service" in caplog.text
    assert "withdrew critical speed-stall" in caplog.text
    event = rig.api.get("/alarms/history").json()["alarms"][0]["events"][-1]
    assert (event["event"], event["author"]) == ("withdrawn", mark()["author"])
    assert hidden() == {("speed-stall", "critical")}

    rig.run(10, power_kw=0, speed_rpm=0)
    inspect(rig, "east-4", 33)
    assert ("gap-high", "critical") in hidden() and ("speed-stall", "critical") not in hidden()
    rig.restart()
    rig.run_jobs()
    assert ("gap-high", "critical") in hidden() and len(rig.paged()) == 1

    rig.api.post("/assets/mixer-1/out-of-service", json={"out_of_service": False})
    rig.run_jobs()
    assert "critical gap-high on mixer-1" in rig.paged()


def test_out_of_service_in_the_plant_file_shows_what_it_hides_too(paging_rig):
    rig = paging_rig(out_of_service=True)
    rig.run(12, **JAM)
    hides = rig.api.get("/assets/mixer-1").json()["out_of_service"]["hides"]
    assert [alarm["rule"] for alarm in hides] == ["speed-stall"]


@pytest.mark.parametrize("with_a_metered_one", [False, True])
def test_assets_that_are_only_inspected_are_never_silent(paging_rig, with_a_metered_one):
    plant = mixers(11 + with_a_metered_one, telemetry=False)
    plant["assets"][-1]["telemetry"] = with_a_metered_one
    rig = paging_rig(plant)
    rig.wait(900)
    silent = [(alarm.asset, alarm.rule) for alarm in rig.board.open_alarms()]
    assert silent == [("mixer-12", "telemetry-silent")] * with_a_metered_one
    inspect(rig, "east-4", 33)
    assert "critical gap-high on mixer-1" in rig.paged()
    assert rig.api.get("/assets/mixer-1").json()["telemetry"] is False


def test_saying_so_withdraws_the_silence_alarms_and_explains_the_duty(paging_rig):
    rig = paging_rig(mixers(2, in_service="2026-06-01"))
    rig.wait(900)
    assert rig.ever_raised() == ["plant-silent"]
    rig.restart(mixers(2, in_service="2026-06-01", telemetry=False))
    assert rig.alarms() == []
    forecast = rig.api.get("/assets/mixer-1/forecast").json()
    caveats = [note["text"] for part in forecast["components"] for note in part["caveats"]]
    assert any("only inspected" in text for text in caveats)
    assert not any("telemetry" in text for text in caveats)
    caveats = rig.api.post("/assets/mixer-1/what-if", json={"speed_rpm": 200}).json()["caveats"]
    assert sum("only inspected" in note["text"] for note in caveats) == 1
    assert not any("telemetry" in note["text"] for note in caveats)


def test_an_asset_that_never_had_a_forecast_has_a_row_in_the_table(paging_rig):
    rig = paging_rig()
    with failing_forecasts():
        (row,) = csv.DictReader(io.StringIO(rig.api.get("/plan.csv").text))
    assert (row["asset"], row["kind"], row["date"]) == ("mixer-1", "no-plan", "2027-01-15")
    assert "Work may be due" in row["reason"]
