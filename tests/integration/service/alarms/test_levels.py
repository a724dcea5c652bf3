"""The level that the API gives each value, by which every page colours it."""

import pytest

from tests.own_machines import BELT, PUMP, Quarry, changed, day
from tests.rig import mixers

# The example mixer warns from 37.3 kW. At its design speed the stress grows with the power.
SPEED = {"speed_rpm": 238}


def asset_of(rig):
    """The asset in full, after checking that the list says the same of it."""
    asset = rig.api.get("/assets/mixer-1").json()
    (listed,) = [a for a in rig.api.get("/assets").json()["assets"] if a["id"] == "mixer-1"]
    assert listed["levels"] == asset["levels"]
    return asset


def answer(rig, verb):
    body = {"hours": 8, "reason": "known"} if verb == "shelve" else {}
    for alarm in rig.board.open_alarms():
        rig.api.post(f"/alarms/{alarm.id}/{verb}", json=body).raise_for_status()


@pytest.mark.parametrize("verb", ["ack", "shelve"])
def test_a_value_keeps_its_alarms_level_whoever_has_answered(paging_rig, verb):
    rig = paging_rig()
    rig.run(15, power_kw=18, **SPEED)
    assert "power_kw" not in asset_of(rig)["levels"]
    for power_kw, level in ((38, "warning"), (60, "critical")):
        rig.run(15, power_kw=power_kw, **SPEED)
        answer(rig, verb)
        assert asset_of(rig)["levels"]["power_kw"] == level
    rig.run(15, power_kw=18, **SPEED)
    assert "power_kw" not in asset_of(rig)["levels"]


def test_each_stress_has_the_level_of_its_share_though_high_power_hides_the_alarm(paging_rig):
    rig = paging_rig()
    seen = set()
    for power_kw in range(20, 160, 7):
        rig.run(15, power_kw=power_kw, **SPEED)
        asset = asset_of(rig)
        shares = {
            figure["key"]: 100 * asset["live"][figure["key"]] / figure["allowable"]
            for figure in asset["figures"]
            if figure["allowable"] and figure["alarm"]
        }
        for key, pct in (shares | {"stress_pct": max(shares.values())}).items():
            expected = "critical" if pct > 125 else "warning" if pct > 100 else None
            assert asset["levels"].get(key) == expected, (key, pct)
            seen.add(expected)
    assert [rule for rule, *_ in rig.alarms()] == ["power-high"]
    assert seen == {None, "warning", "critical"}


def test_a_stress_over_its_allowable_is_a_warning_without_its_rule(paging_rig):
    rig = paging_rig(alarms={"stress-high": {"enabled": False}})
    rig.run(15, power_kw=150, **SPEED)
    asset = asset_of(rig)
    assert asset["live"]["stress_pct"] > 125
    assert asset["levels"]["stress_pct"] == "warning"


def test_a_stall_marks_the_speed(paging_rig):
    rig = paging_rig()
    rig.run(5, power_kw=18, **SPEED)
    rig.run(60, power_kw=18, speed_rpm=0)
    assert asset_of(rig)["levels"]["speed_rpm"] == "critical"


def test_a_shelved_critical_alarm_is_counted_and_sorts_as_critical(paging_rig):
    rig = paging_rig(mixers(3))
    rig.run(15, assets=["mixer-3"], power_kw=60, **SPEED)
    answer(rig, "shelve")
    rig.run(15, assets=["mixer-2"], power_kw=38, **SPEED)
    keys = ("id", "alarms", "severity", "shelved", "severity_with_shelved")
    assert [[a[key] for key in keys] for a in rig.api.get("/assets").json()["assets"]] == [
        ["mixer-3", 0, None, 1, "critical"],
        ["mixer-2", 1, "warning", 0, "warning"],
        ["mixer-1", 0, None, 0, None],
    ]


def levels_of(quarry):
    parts = quarry.get("~/forecast")["components"]
    return {part["position"]: (part["level"], part["life_level"]) for part in parts}


@pytest.mark.parametrize(("liner_mm", "level"), [(20, None), (11, "warning"), (7.5, "critical")])
def test_a_part_has_its_alarms_level_or_else_that_of_its_size(tmp_path, liner_mm, level):
    quarry = Quarry(tmp_path, changed(PUMP, age_days=3000))
    quarry.measure(1500, "liner", thickness_mm=(25 + liner_mm) / 2)
    quarry.measure(0, "liner", thickness_mm=liner_mm)
    answer(quarry, "shelve")
    assert levels_of(quarry)["liner"][0] == level
    quarry.post("~/out-of-service", {"reason": "standby"})
    assert levels_of(quarry)["liner"][0] == level
    quarry.close()


@pytest.mark.parametrize(
    ("ends_mm", "level"), [([12, 16], None), ([9, 19], "warning"), ([7.5, 20.5], "critical")]
)
def test_a_range_alarms_by_its_worse_end_and_a_spent_date_is_critical(tmp_path, ends_mm, level):
    """The liner warns at 11.4 mm and is spent at 8. The middle of each range is 14."""
    quarry = Quarry(tmp_path, changed(PUMP, age_days=3000))
    quarry.measure(1500, "liner", thickness_mm=19.5)
    quarry.measure(0, "liner", thickness_mm=ends_mm)
    liner = quarry.part("liner")
    assert quarry.active().get("liner-thickness-low") == liner["level"] == level
    assert liner["last_inspection"]["range_mm"] == ends_mm
    date_level = "critical" if level == "critical" else None
    assert liner["life_level"] == quarry.get("~")["life_level"] == date_level
    quarry.close()


def test_a_reading_past_its_limit_is_marked_though_its_alarm_is_off(tmp_path):
    off = {"alarms": {"liner-thickness-low": {"enabled": False}}}
    quarry = Quarry(tmp_path, changed(PUMP, age_days=3000) | off)
    for days_ago, liner_mm in ((2000, 20), (500, 11), (0, 7.5)):
        quarry.measure(days_ago, "liner", thickness_mm=liner_mm)
    readings = quarry.get("~/inspections")["inspections"]
    assert [reading["level"] for reading in readings] == [None, "warning", "critical"]
    quarry.close()


def test_a_rule_of_the_plant_marks_the_part_and_its_fleet_alike(tmp_path):
    rules = {
        "cover-thickness-low": {"warning": "12 mm", "critical": "10 mm"},
        "life-low": {"warning": 2000, "critical": 7},
    }
    template = {"type": "machine", "parts": BELT["parts"], "alarms": rules}
    belt = {"id": "belt-1", "like": "belt", "in_service": day(600)}
    quarry = Quarry(tmp_path, belt, templates={"belt": template})
    quarry.wear_the_belt()
    # 9 mm is far from the limit of 4 mm, but past this plant's critical level.
    assert levels_of(quarry)["centre"][0] == "critical"
    (part,) = quarry.get("/fleets/belt")["parts"]
    first = part["assets"][0]["first"]
    assert (first["level"], first["life_level"]) == levels_of(quarry)[first["position"]]
    quarry.close()


def test_a_short_life_marks_the_date_and_not_the_size(tmp_path):
    quarry = Quarry(tmp_path, changed(BELT) | {"alarms": {"life-low": {"warning": 2000}}})
    quarry.wear_the_belt()
    assert levels_of(quarry)["centre"] == (None, "warning")
    quarry.close()


def test_an_assumed_life_that_has_run_out_is_never_critical(tmp_path):
    quarry = Quarry(tmp_path, changed(PUMP, age_days=3000, liner={"expected_life": "500 h"}))
    liner = quarry.part("liner")
    assert (liner["rests_on"], liner["remaining_days"]["p50"]) == ("assumed", 0)
    assert (liner["level"], liner["life_level"]) == ("warning", None)
    quarry.close()


def test_a_what_if_colours_a_stress_as_it_would_be_live(paging_rig):
    rig = paging_rig()
    result = rig.api.post("/assets/mixer-1/what-if", json={"torque_nm": 3400, **SPEED}).json()
    rig.run(15, power_kw=60, torque_nm=3400, **SPEED)
    live = asset_of(rig)["levels"]
    assert "critical" in result["levels"].values()
    assert result["levels"] == {
        k: v for k, v in live.items() if k not in ("power_kw", "stress_pct")
    }


@pytest.mark.parametrize(("power_kw", "level"), [(50, "warning"), (90, "critical")])
def test_a_figure_that_no_alarm_watches_is_critical_only_with_the_stress_alarm(
    paging_rig, power_kw, level
):
    rig = paging_rig()
    rig.run(15, power_kw=power_kw, **SPEED)
    asset = asset_of(rig)
    worst = asset["live"]["worst_figure"]
    assert (worst["alarm"], worst["pct"] > 125) == (False, True)
    assert (asset["live"]["stress_pct"] > 125) == (level == "critical")
    assert asset["levels"][worst["key"]] == level
