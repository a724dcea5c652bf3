"""What-if, against the scaling laws."""

import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from tests.machines import ASSET_IDS, NOW_S, example, history_of, inspection, steady_day
from wearwatch.models.errors import InputError
from wearwatch.models.history import DAY_S
from wearwatch.models.usage import Usage
from wearwatch.service.what_if.case import changeable
from wearwatch.service.what_if.comparison import WhatIfRequest, what_if, what_if_inputs


def ask(asset_id, history=None, **keys):
    asset = example().asset(asset_id)
    return what_if(example(), asset, history or history_of(asset), WhatIfRequest(**keys))


def part(result, name):
    return next(component for component in result.components if name in component.id)


def test_half_speed_cuts_the_mixers_wear_4_7_times_and_perhaps_only_2_6():
    tip = part(ask("mixer-1", speed_rpm=119), "east-4")
    assert tip.times_slower.p50 == pytest.approx(4.7, rel=0.03)
    assert tip.times_slower.p05 < 2.6 < tip.times_slower.p95
    assert tip.rate_ratio.p50 == pytest.approx(1 / 4.7, rel=0.03)
    assert tip.changed.due.p50 > tip.today.due.p50


@pytest.mark.parametrize(
    ("asset_id", "keys", "name", "times_slower"),
    [
        ("mixer-1", {"flow_m3h": 17.716 / 2}, "east-4", 2),
        ("mixer-1", {"hours_per_day": 1}, "east-4", 4),
        ("mixer-1", {"material": "ultimet"}, "east-4", 10.22 / 7.30),
        ("rbc-1", {"speed_rpm": 0.8}, "bearing-idle", 2),
        ("rbc-1", {"changes": {"tube_wall": "19 mm"}}, "tube-fatigue", (38.4 / 47.7) ** 3),
        ("rbc-1", {"changes": {"stub_diameter": "254 mm"}}, "stub-idle", 8**3),
        ("rbc-1", {"changes": {"bearings.rating": "600 kN"}}, "bearing-idle", 2 ** (10 / 3)),
        ("rbc-2", {"changes": {"fatigue.coating": "electroplated"}}, "fatigue", (0.98 / 0.7) ** 5),
        ("drum-1", {"torque_nm": 159e3}, "shell", 2**3.36),
        ("shaft-1", {"treatment": "flame-hardened-oil"}, "fatigue", 69_210 / 26_000),
        ("shaft-1", {"treatment": "flame-hardened-oil"}, "crack", 69_210 / 26_000),
    ],
)
def test_a_change_scales_the_rate_by_its_law(asset_id, keys, name, times_slower):
    component = part(ask(asset_id, **keys), name)
    assert component.times_slower.p50 == pytest.approx(times_slower, rel=0.02)
    assert component.rate_ratio.p50 == pytest.approx(1 / times_slower, rel=0.02)


def test_thicker_biofilm_ages_a_bearing_by_the_load_to_the_ten_thirds():
    result = ask("rbc-1", biofilm_mm=4)
    before, after = (
        next(f.value for f in case.figures if f.key.startswith("bearing_load"))
        for case in (result.today, result.changed)
    )
    faster = part(result, "bearing-idle").rate_ratio.p50
    assert after > before and faster == pytest.approx((after / before) ** (10 / 3), rel=0.02)


@pytest.mark.parametrize("asset_id", ASSET_IDS)
def test_todays_inputs_change_nothing(asset_id):
    form = what_if_inputs(example(), example().asset(asset_id))
    keys = {field.key: field.today for field in form.inputs}
    result = ask(asset_id, changes={field.key: field.today for field in form.changes}, **keys)
    assert result.changed.governs == result.today.governs
    assert result.changed.remaining_days.p50 == pytest.approx(result.today.remaining_days.p50, 0.01)


def test_the_form_offers_only_what_applies():
    def inputs(asset_id):
        return {i.key: i for i in what_if_inputs(example(), example().asset(asset_id)).inputs}

    assert inputs("mixer-1")["material"].choices == ["astralloy-v", "ultimet"]
    assert inputs("rbc-1")["biofilm_mm"].today == 2.3
    assert "flame-hardened-oil" in inputs("shaft-1")["treatment"].choices
    assert not {"biofilm_mm", "flow_m3h", "treatment"} & inputs("drum-1").keys()


def test_biofilm_changes_the_future_only_even_with_a_load_cell():
    asset = example().asset("rbc-1")
    history = history_of(asset, 1, day=steady_day(asset, load_n=93.29e3))
    result = ask("rbc-1", history, biofilm_mm=6)
    load_kn = 93.29 + 9230 * 3.7 * 0.6 * 9.80665 / 2e3
    assert result.changed.figures[0].value == pytest.approx(load_kn, rel=1e-3)
    stub = part(result, "stub-idle")
    shorter = stub.today.remaining_days.p50 / stub.changed.remaining_days.p50
    assert shorter == pytest.approx((load_kn / 93.29) ** 3, rel=1e-3)
    assert any(note.kind == "out-of-range" and "bridging" in note.text for note in result.caveats)


def test_new_parts_start_from_new():
    asset = example().asset("rbc-1")
    result = ask("rbc-1", history_of(asset, 20), new_parts=True)
    assert result.today.remaining_days.p50 == 0
    assert result.changed.remaining_days == ask("rbc-1").today.remaining_days


@pytest.mark.parametrize(("asset_id", "days"), [("mixer-1", 90), ("drum-1", 900), ("rbc-1", 700)])
def test_the_highest_speed_just_reaches_the_date(asset_id, days):
    asset = example().asset(asset_id)
    gaps = [
        inspection(position, "gap", mm, years_ago)
        for years_ago, mm in ((0.1, 9), (0.05, 13), (0, 16))
        for position in asset.machine.inspected.get("gap", ())
    ]
    history = history_of(asset, 0.15, gaps, day=steady_day(asset))
    result = ask(asset_id, history, reach_date=NOW_S + days * DAY_S, risk=0.05)
    assert result.speed_limit.limited_by == "life"
    assert 0.04 < result.speed_limit.chance <= 0.05
    assert days <= result.changed.remaining_days.p05 < 1.02 * days
    faster = ask(asset_id, history, speed_rpm=1.02 * result.speed_limit.speed_rpm)
    assert faster.changed.remaining_days.p05 < days


def test_a_date_that_any_speed_or_none_reaches():
    soon = ask("shaft-1", reach_date=NOW_S + DAY_S).speed_limit
    assert (soon.limited_by, soon.speed_rpm) == ("top-speed", 45)
    cracked = history_of(example().asset("drum-1"), 1, [inspection("shell", "crack", 60)])
    never = ask("drum-1", cracked, reach_date=NOW_S + 30 * DAY_S).speed_limit
    assert (never.limited_by, never.speed_rpm) == ("unreachable", None)


def test_too_much_speed_is_flagged():
    notes = ask("mixer-1", speed_rpm=400).caveats
    assert any(note.kind == "out-of-range" and "rated power" in note.text for note in notes)


def test_a_warning_about_one_position_names_it():
    readings = [inspection("east-4", "gap", 33), inspection("east-5", "gap", 12)]
    notes = ask("mixer-1", history_of(example().asset("mixer-1"), 1, readings)).caveats
    warnings = [note.text for note in notes if note.kind == "out-of-range"]
    assert warnings and all(text.startswith("east-4: ") for text in warnings)


def test_an_idle_asset_needs_running_hours():
    stood = history_of(example().asset("shaft-1"), 1, day=Usage())
    assert ask("shaft-1", stood, speed_rpm=10).today.hours_per_day == 24
    idle = replace(stood, planned_day=stood.design_day.scaled(0))
    with pytest.raises(InputError, match="hours_per_day"):
        ask("shaft-1", idle, speed_rpm=10)
    result = ask("shaft-1", idle, speed_rpm=10, hours_per_day=12)
    assert result.today.due.p05 is None
    assert (result.changed.hours_per_day, result.changed.speed_rpm) == (12, 10)


def test_drum_options_favour_the_softer_steel_as_the_paper_does():
    choices = {"wall_mm": [30, 42], "ligament_efficiency": [0.34]}
    options = ask("drum-1", drum_options=choices).drum_options
    ranked = [(option.material, option.wall_mm) for option in options]
    assert ranked == [("st52", 42), ("st52", 30), ("ox-1000", 42), ("ox-1000", 30)]
    soft, _, hard, _ = options
    assert (soft.is_today, soft.score, soft.dominated, hard.dominated) == (True, 1, False, True)
    assert (hard.crack_risk, hard.cost_per_m2 / soft.cost_per_m2) == pytest.approx((12.7, 4), 0.01)


def test_weights_change_the_ranking():
    choices = {"ligament_efficiency": [0.3, 0.42], "weights": {"life": 0}}
    best = ask("drum-1", drum_options=choices).drum_options[0]
    assert (best.ligament_efficiency, best.wall_mm) == (0.3, 35.7)


@pytest.mark.parametrize(
    ("asset_id", "keys", "field"),
    [
        ("mixer-1", {"material": "cheese"}, "material"),
        ("mixer-1", {"material": "st52"}, "material"),
        ("mixer-1", {"treatment": "none"}, "treatment"),
        ("mixer-1", {"biofilm_mm": 1}, "biofilm_mm"),
        ("mixer-1", {"changes": {"id": "other"}}, "changes.id"),
        ("mixer-1", {"drum_options": {}}, "drum_options"),
        ("mixer-1", {"reach_date": "2020-01-01"}, "reach_date"),
        ("mixer-1", {"reach_date": "2030-01-01", "speed_rpm": 1}, "speed_rpm"),
        ("rbc-1", {"changes": {"tube_wall": 19}}, "changes.tube_wall"),
        ("rbc-1", {"changes": {"tube_wall": "1 m"}}, "changes.tube_wall"),
        ("rbc-1", {"changes": {"bearings.rating": None}}, "changes"),
        ("drum-1", {"flow_m3h": 1}, "flow_m3h"),
        ("drum-1", {"drum_options": {"material": ["cheese"]}}, "drum_options.material"),
        ("shaft-1", {"treatment": "paint"}, "treatment"),
    ],
)
def test_a_refusal_names_its_field(asset_id, keys, field):
    with pytest.raises(InputError) as refusal:
        ask(asset_id, **keys)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    "keys", [{"speed": 1}, {"speed_rpm": 0}, {"speed_rpm": "nan"}, {"risk": 1}]
)
def test_a_malformed_request_is_refused(keys):
    with pytest.raises(ValidationError):
        WhatIfRequest(**keys)


def extreme(dumped):
    unit = dumped.partition(" ")[2] if isinstance(dumped, str) else ""
    numbers = st.sampled_from([0, 1e-6, 1e-3, 0.05, 1, 3, 15, 100, 1e4, 1e7, 1e10])
    return numbers.map(lambda number: f"{number} {unit}") if unit else numbers | st.none()


@given(st.data())
def test_an_extreme_request_gives_an_answer_or_a_refusal(data):
    asset = example().asset(data.draw(st.sampled_from(ASSET_IDS)))
    keys = changeable(asset.config)
    chosen = data.draw(st.lists(st.sampled_from(list(keys)), max_size=2))
    request = {
        "changes": {key: data.draw(extreme(keys[key])) for key in chosen},
        "speed_rpm": data.draw(st.sampled_from([None, 0.001, 100_000])),
        "torque_nm": data.draw(st.sampled_from([None, 0, 1e9])),
        "hours_per_day": data.draw(st.sampled_from([None, None, 0, 1e-9])),
    }
    with suppress(InputError):
        result = ask(asset.id, history_of(asset, 1), **request)
        json.dumps(result.model_dump(mode="json"), allow_nan=False)
        assert result.today == ask(asset.id, history_of(asset, 1)).today
