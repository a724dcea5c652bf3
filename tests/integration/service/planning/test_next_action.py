"""What to do next, as the lists of assets carry it; and an asset's headline figure."""

from datetime import date, timedelta

import pytest

from tests.rig import START_S, Rig, mixers
from tests.running import example_plant
from tests.servers import eventually
from wearwatch.service.forecast import forecaster
from wearwatch.service.planning import fleet

DAY_S = 86_400


@pytest.fixture
def rig(tmp_path):
    made = Rig(tmp_path, mixers())
    yield made
    made.close()


def action(rig):
    (listed,) = rig.api.get("/assets").json()["assets"]
    assert listed["next_action"] == rig.api.get("/assets/mixer-1").json()["next_action"]
    return listed["next_action"]


def fail(*_, **__):
    raise ValueError("no luck")


def test_a_list_of_assets_never_plans_and_says_that_the_plan_is_to_come(rig, monkeypatch):
    rig.forecaster.refresh_outdated()
    with monkeypatch.context() as patch:
        patch.setattr(fleet, "asset_plan", fail)
        assert action(rig) == {
            "state": "pending",
            "work": [],
            "order": None,
            "updating": False,
            "problem": None,
        }
    rig.run_jobs()
    (work,) = action(rig)["work"]
    (job,) = rig.api.get("/plan").json()["jobs"]
    assert (work["title"], work["date"], work["stop"]) == (job["title"], job["date"], job["stop"])


def test_a_pin_and_a_release_show_at_once_and_a_day_that_passes_makes_them_overdue(rig):
    plan = rig.api.get("/plan").json()
    job, day = plan["jobs"][0]["id"], str(date.fromisoformat(plan["today"]) + timedelta(days=3))
    rig.api.post(f"/plan/jobs/{job}/pin", json={"date": day}).raise_for_status()
    (work,) = action(rig)["work"]
    assert (work["date"], work["pinned"], work["released"]) == (day, True, False)
    assert {p["inspect_on"] for p in rig.api.get("/assets/mixer-1").json()["planned"]} == {day}
    rig.api.post(f"/plan/jobs/{job}/release", json={"assignee": "fitter"}).raise_for_status()
    assert action(rig)["work"][0]["released"]
    rig.skip(5 * DAY_S)
    rig.run_jobs()
    assert action(rig)["work"][0]["overdue"]


def test_a_new_record_marks_the_old_action_until_the_new_one_is_there(rig):
    rig.run_jobs()
    rig.send({"ts": START_S, "position": "east-4", "gap_mm": 33}, "inspection")
    rig.plans.refresh_next_actions()
    assert action(rig)["updating"]
    rig.run_jobs()
    now, today = action(rig), rig.api.get("/plan").json()["today"]
    (firm,) = (w for w in now["work"] if w["kind"] == "replacement" and not w["provisional"])
    assert not now["updating"] and (firm["title"], firm["date"]) == ("Replace east-4", today)
    assert firm["assumes"] == [], "a part measured past its limit rests on no assumption"
    (alarm, *_) = rig.api.get("/alarms").json()["alarms"]
    assert "east-4" in alarm["message"] and "tip-" not in alarm["message"]


def test_an_asset_with_a_new_reading_is_planned_before_those_that_only_have_a_new_day(
    rig, monkeypatch
):
    rig.restart(mixers(3))
    for asset_id in rig.plant.assets:
        rig.forecaster.refresh(asset_id)
    rig.api.get("/plan")
    rig.skip(DAY_S)
    rig.api.post("/assets/mixer-3/inspections", json={"position": "east-4", "gap_mm": 33})
    # So that a round has time for one plan only.
    monkeypatch.setattr(fleet, "_ROUND_S", -1)
    rig.plans.refresh_next_actions()
    waiting = [name for name in rig.plant.assets if rig.plans.next_action(name).updating]
    assert waiting == ["mixer-1", "mixer-2"]


def test_the_next_order_is_the_plans_and_goes_once_it_is_placed(rig):
    spare = {"name": "Tip set", "positions": "east-4", "lead_time": "10 week"}
    rig.restart(mixers() | {"maintenance": {"spares": [spare]}})
    rig.send({"ts": START_S, "position": "east-4", "gap_mm": 33}, "inspection")
    rig.run_jobs()
    order, plan = action(rig)["order"], rig.api.get("/plan").json()
    ten_weeks_ago = str(date.fromisoformat(plan["today"]) - timedelta(weeks=10))
    assert (order["spare"], order["order_by"], order["late"]) == ("Tip set", ten_weeks_ago, True)
    assert order == plan["assets"][0]["next_order"]
    placed = {"spare": plan["orders"][0]["spare_id"], "quantity": 1}
    rig.api.post("/spares/orders", json=placed).raise_for_status()
    eventually(lambda: rig.run_jobs() or action(rig)["order"] is None)


def test_a_failing_forecast_gives_no_plan_or_an_outdated_one(rig, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(forecaster, "make_forecast", fail)
        rig.run_jobs()
    assert action(rig)["state"] == "no-plan" and "no luck" in action(rig)["problem"]
    rig.skip(120)
    rig.run_jobs()
    good = action(rig)
    assert (good["state"], good["problem"]) == ("planned", None)
    monkeypatch.setattr(forecaster, "make_forecast", fail)
    rig.skip(2 * 3600)
    rig.run_jobs()
    assert action(rig)["work"] == good["work"] and "no luck" in action(rig)["problem"]


def test_the_headline_figure_of_every_type_is_its_worst(tmp_path):
    rig = Rig(tmp_path, example_plant())
    for asset in rig.plant.assets.values():
        drive = asset.machine.drive
        speed_rpm = drive.design_speed_rad_s * 9.5493
        rig.send({"ts": START_S, "torque_nm": 100, "speed_rpm": speed_rpm}, assets=[asset.id])
    listed = {asset["id"]: asset["live"] for asset in rig.api.get("/assets").json()["assets"]}
    for asset_id, live in listed.items():
        shown = rig.api.get(f"/assets/{asset_id}").json()
        limited = (figure for figure in shown["figures"] if figure["allowable"])
        pct, label = max(
            (100 * shown["live"][f["key"]] / f["allowable"], f["label"]) for f in limited
        )
        assert live["worst_figure"]["pct"] == pytest.approx(pct, rel=1e-3)
        assert live["worst_figure"]["label"] == label
    rig.close()
    # The published stub axle is over its allowable at design load, and is in no alarm.
    worst = listed["rbc-1"]["worst_figure"]
    assert (worst["label"], worst["alarm"]) == ("Stub axle range", False)
    assert listed["rbc-1"]["stress_pct"] < 100 < worst["pct"]
