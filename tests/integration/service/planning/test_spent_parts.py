"""A part at its limit makes no machine look better, and all its spares are asked for."""

from contextlib import closing
from datetime import date

import pytest
from icalendar import Calendar

from tests.rig import Rig
from wearwatch.service.planning.next_work import next_orders
from wearwatch.service.planning.schema import Order

JAWS = {"wears": "thickness", "positions": ["fixed", "swing"], "new": "60 mm", "limit": "25 mm"}
CRUSHER = {
    "type": "machine",
    "drive": {"rated_power": "90 kW", "speed": "27 rpm"},
    "telemetry": False,
    "duty": {"hours_per_day": 10},
    "parts": {"jaws": JAWS},
    "maintenance": {
        "windows": [{"start": "2027-03-01", "length": "3 day", "every": "6 month"}],
        "spares": [{"name": "Jaw plate", "positions": ["fixed", "swing"], "lead_time": "12 week"}],
    },
}
# Its notch is over the fatigue strength, so its assumed flaw has long since grown through, too.
SHAFT = {
    "id": "fan",
    "type": "shaft",
    "in_service": "2024-01-12",
    "drive": {"rated_power": "55 kW", "speed": "300 rpm"},
    "diameter": "70 mm",
    "radial_load": "25 kN",
    "load_arm": "250 mm",
}
THICKNESSES_MM = {
    "sound": {"fixed": (52, 44, 36), "swing": (53, 46, 39)},
    "worn": {"fixed": (48, 36, 23.5), "swing": (52, 44, 36)},
}


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    crushers = [{"id": i, "like": "crusher", "in_service": "2025-07-01"} for i in THICKNESSES_MM]
    plant = {"templates": {"crusher": CRUSHER}, "assets": [*crushers, SHAFT]}
    made = Rig(tmp_path_factory.mktemp("spent"), plant)
    for asset, positions in THICKNESSES_MM.items():
        readings = [
            {"ts": day, "position": position, "thickness_mm": size_mm}
            for position, sizes_mm in positions.items()
            for day, size_mm in zip(
                ("2026-01-01", "2026-07-01", "2027-01-01"), sizes_mm, strict=True
            )
        ]
        made.api.post(f"/assets/{asset}/inspections", json=readings).raise_for_status()
    made.run_jobs()
    yield made
    made.close()


def test_a_spent_fatigue_life_leads_before_a_crack_that_is_only_assumed(rig):
    forecast = rig.api.get("/assets/fan/forecast").json()
    crack = next(part for part in forecast["components"] if part["mechanism"] == "crack")
    assert (crack["rests_on"], crack["remaining_days"]["p95"]) == ("assumed", 0)
    assert forecast["first"]["mechanism"] == "fatigue"
    assert rig.api.get("/assets/fan").json()["forecast"]["rests_on"] == "calculated"


def test_a_fleet_never_gives_a_spent_machine_the_rate_of_its_slower_position(rig):
    (jaws,) = rig.api.get("/fleets/crusher").json()["parts"]
    rates = {member["asset"]: member["wear_mm_per_usage"] for member in jaws["assets"]}
    # 8 mm in half a year of 10 h a day.
    assert rates == {"worn": None, "sound": pytest.approx(8 / 1825, rel=0.1)}


def test_a_stop_with_a_spent_part_says_which_parts_its_alternatives_are_for(rig):
    plan = rig.api.get("/plan", params={"asset": "worn"}).json()
    stop = plan["stops"][0]
    assert {job["part"] for job in plan["jobs"] if job["id"] in stop["jobs"]} == {"fixed", "swing"}
    assert stop["alternatives"]
    assert all("(swing only): " in course["text"] for course in stop["alternatives"])


def test_the_lead_orders_both_plates_and_the_calendar_names_both_parts(rig):
    (outline,) = rig.api.get("/plan", params={"asset": "worn"}).json()["assets"]
    assert outline["next_order"]["to_order"] == 2
    calendar = Calendar.from_ical(rig.api.get("/plan.ics", params={"asset": "worn"}).content)
    (title,) = (e["summary"] for e in calendar.walk("vevent") if "Replace" in e["summary"])
    assert "fixed" in title and "swing" in title


def test_a_tip_never_measured_sets_no_figure_for_one_that_was(tmp_path):
    mixer = {
        "id": "mixer",
        "type": "mixer",
        "in_service": "2026-02-03",
        "drive": {"rated_power": "75 hp", "design_power": "25 hp", "speed": "238 rpm"},
        "duty": {"hours_per_day": 6},
        "positions": ["inlet", "middle", "outlet"],
    }
    gaps = [
        {"ts": day, "position": position, "gap_mm": gap_mm}
        for day, gaps_mm in (("2026-06-09", (9.5, 13)), ("2026-11-10", (14, 21.5)))
        for position, gap_mm in zip(("inlet", "middle"), gaps_mm, strict=True)
    ]
    with closing(Rig(tmp_path, {"assets": [mixer]})) as rig:
        rig.api.post("/assets/mixer/inspections", json=gaps).raise_for_status()
        jobs = rig.api.get("/plan").json()["jobs"]
    (middle,) = (job for job in jobs if job["title"] == "Replace middle")
    assert "Goes with outlet" in middle["reason"]
    assert middle["confirm"]["value_mm"] > 21.5, "or its last reading would have settled it"


def order(spare, quantity, day, *, late=False, provisional=False):
    return Order.model_construct(
        asset="mill",
        spare=spare,
        spare_id=spare,
        to_order=quantity,
        order_by=date(2027, 1, day),
        late=late,
        provisional=provisional,
    )


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ([order("jaw", 1, 20, provisional=True), order("jaw", 2, 20)], (3, False, 0)),
        ([order("jaw", 1, 2, late=True), order("jaw", 2, 9, late=True)], (3, False, 0)),
        ([order("jaw", 1, 20, provisional=True), order("jaw", 2, 21)], (1, True, 0)),
        ([order("jaw", 1, 20), order("bolt", 8, 20), order("seal", 1, 21)], (1, False, 1)),
    ],
)
def test_the_next_order_is_all_that_is_late_or_due_on_its_day(orders, expected):
    first = next_orders(orders)["mill"]
    assert (first.to_order, first.provisional, first.other_spares) == expected


def test_an_order_for_firm_and_provisional_jobs_says_how_much_is_provisional():
    orders = [order("jaw", 5, 20, provisional=True), order("jaw", 2, 20)]
    orders += [order("bolt", 8, 20, provisional=True), order("jaw", 1, 21, provisional=True)]
    first = next_orders(orders)["mill"]
    assert (first.to_order, first.provisional_to_order) == (7, 5)
