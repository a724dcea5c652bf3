"""`type: machine`, templates, and what a wrong plant file is told."""

import math

import pytest
import yaml

from tests.own_machines import BELT, PUMP, changed
from wearwatch.config.loader import parse_plant
from wearwatch.models.errors import PlantFileError
from wearwatch.service.design_check import design_check

MILLS = """\
templates:
  mill:
    type: machine
    drive: {rated_power: 90 kW, speed: 27 rpm}
    duty: {hours_per_day: 10, starts_per_day: 3}
    parts:
      blades: {wears: thickness, positions: [p1, p2], new: 30 mm, limit: 12 mm}
      liners: {wears: thickness, new: 20 mm, limit: 6 mm}
  unlined: {like: mill, parts: {liners: null}}
assets:
  - {id: mill-1, like: mill}
  - {id: mill-2, like: mill, duty: {hours_per_day: 20}, parts: {blades: {positions: [a]}}}
  - {id: mill-3, like: unlined}
"""


def refusal(text):
    with pytest.raises(PlantFileError) as caught:
        parse_plant(text)
    return str(caught.value)


def test_an_asset_is_its_template_with_its_own_keys_laid_over():
    first, second, third = parse_plant(MILLS).assets.values()
    assert (first.template, second.template, third.template) == ("mill", "mill", "unlined")
    assert (second.config.duty.hours_per_day, second.config.duty.starts_per_day) == (20, 3)
    assert first.machine.inspected == {"thickness": ("p1", "p2", "liners")}
    assert (second.machine.positions, third.machine.positions) == (("a", "liners"), ("p1", "p2"))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("limit: 12 mm", "limit: 12", "line 7: templates.mill.parts.blades.limit: write a number"),
        (
            "limit: 12 mm",
            "limit: 12 mm, wran: 2 mm",
            "blades.wran: unknown key; did you mean warn?",
        ),
        ("hours_per_day: 20", "hours_per_day: 30", "line 12: assets[1].duty.hours_per_day"),
        ("like: unlined", "like: unlind", "line 13: assets[2].like: there is no template unlind"),
        ("{like: mill, parts", "{like: unlined, parts", "unlined is like unlined, in a circle"),
        ("    type: machine", "    id: a", "line 3: templates.mill.id: each asset has its own"),
    ],
)
def test_a_fault_is_named_once_where_it_is_written(old, new, expected):
    (message,) = refusal(MILLS.replace(old, new)).splitlines()
    assert expected in message


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"cover": {"limit": "20 mm"}}, "new and limit must fall"),
        ({"cover": {"warn": "3 mm"}}, "new, warn and limit must fall"),
        ({"cover": {"wears": "gap"}}, "must rise"),
        ({"cover": {"usage": "revolutions"}}, "cover.usage: revolutions need a drive"),
        ({"cover": {"speed_exponent": 2}}, "cover.speed_exponent: needs a drive"),
        ({"cover": {"expected_life": "5 t"}}, 'or "2 years"'),
        ({"cover": {"positions": ["a", "A"]}}, "name it once"),
        ({"left": {"wears": "gap", "new": "0 mm", "limit": "2 mm"}}, "a position of cover already"),
        ({"idler": {"new": "3 mm"}}, "parts.idler: give `wears: thickness`"),
        ({"idler": {"type": "bearing", "rating": "9 kN", "load": "1 kN"}}, "idler.speed: the"),
        ({"axle": {"type": "shaft", "diameter": "9 mm"}}, "come from a drive"),
        ({"axle": {"type": "shaft", "diametre": "9 mm"}}, "did you mean diameter?"),
        ({"weld": {"type": "crack", "limit": "9 mm", "stress_range": "9 MPa"}}, "give a drive"),
    ],
)
def test_a_wrong_part_is_refused_with_the_fix(parts, expected):
    assert expected in refusal(yaml.safe_dump({"assets": [changed(BELT, **parts)]}))


def test_rules_and_assumptions_follow_from_the_parts():
    written = PUMP | {
        "alarms": {"liner-thickness-low": {"warning": "0.5 in"}},
        "assumed": ["parts.liner.limit"],
    }
    pump = parse_plant(yaml.safe_dump({"assets": [written]})).asset("pump-1")
    levels = {
        r.name: (r.positions, r.high, r.warning, r.critical) for r in pump.rules if r.positions
    }
    assert levels == {
        "impeller-gap-high": (("impeller",), True, 2.5, 3),
        "liner-thickness-low": (("liner",), False, pytest.approx(12.7), 8),
    }
    assert {caveat.text for caveat in pump.config.assumptions()} == {
        "duty.hours_per_day = 24",
        "parts.liner.limit = 8 mm; parts.impeller.warn = 2.5 mm",
    }


# (K_Ic/R_e)²/π of the library's structural steel, 100 MPa√m and 275 MPa: 42.1 mm.
CRITICAL_MM = (100 / 275) ** 2 / math.pi * 1e3


@pytest.mark.parametrize(
    ("keys", "warn_mm", "limit_mm"),
    [
        ({}, CRITICAL_MM / 2, CRITICAL_MM),
        ({"warn": "30 mm"}, 30, CRITICAL_MM),
        ({"warn": "100 mm"}, CRITICAL_MM / 2, CRITICAL_MM),
        ({"limit": "30 mm"}, 15, 30),
        ({"stress_range": None}, 150, 300),
    ],
)
def test_a_crack_under_stress_ends_where_the_steel_would_break(keys, warn_mm, limit_mm):
    weld = {"type": "crack", "limit": "300 mm", "stress_range": "80 MPa"} | keys
    pump = parse_plant(yaml.safe_dump({"assets": [changed(PUMP, weld=weld)]})).asset("pump-1")
    (crack,) = (each for each in pump.machine.mechanisms if each.positions == ("weld",))
    (rule,) = (rule for rule in pump.rules if rule.name == "weld-crack-high")
    assert (crack.warn_m * 1e3, crack.limit_m * 1e3) == pytest.approx((warn_mm, limit_mm))
    assert (rule.warning, rule.critical) == pytest.approx((warn_mm, limit_mm))
    notes = [note.text for note in design_check(pump).caveats]
    assert any("break at a crack of 42.1 mm" in note for note in notes) == (limit_mm == CRITICAL_MM)
