"""Assets that are like one template learn from each other, and each keeps its own rate."""

from datetime import date, timedelta

import pytest

from tests.rig import Rig
from wearwatch.models.errors import DamagedStoreError
from wearwatch.service.forecast import fleet_news, make_forecast

# The rig starts on this day.
TODAY = date(2027, 1, 15)
LINER = {"wears": "thickness", "new": "30 mm", "limit": "12 mm"}


def day(days_ago):
    return str(TODAY - timedelta(days_ago))


class Mills(Rig):
    """`old-1` and so on are 600 days old, and `young` is 100. All run 10 h a day."""

    def __init__(self, folder, olds=3, part=LINER, **young):
        mill = {
            "type": "machine",
            "drive": {"rated_power": "90 kW", "speed": "27 rpm"},
            "telemetry": False,
            "duty": {"hours_per_day": 10},
            "parts": {"liner": part},
        }
        assets = [{"id": f"old-{n + 1}", "in_service": day(600)} for n in range(olds)]
        assets.append({"id": "young", "in_service": day(100)} | young)
        self.written = {
            "templates": {"mill": mill, "other": mill},
            "assets": [{"like": "mill"} | asset for asset in assets],
        }
        super().__init__(folder, self.written)

    def measure(self, asset, days_ago, size_mm):
        body = {"ts": day(days_ago), "position": "liner", "thickness_mm": size_mm}
        answer = self.api.post(f"/assets/{asset}/inspections", json=body)
        assert answer.is_success, answer.text
        return answer.json()

    def note(self, asset, days_ago, position="liner", **keys):
        """By MQTT, which makes no forecast."""
        self.send({"ts": day(days_ago), "position": position, **keys}, "inspection", [asset])

    def wear(self, *assets, mm_a_day=0.02, position="liner", tonnes_a_day=None):
        """At 0.02 mm a day, a liner lasts 900 days."""
        for asset in assets or ("old-1", "old-2", "old-3"):
            for age in (150, 300, 450):
                more = {"throughput_t": age * tonnes_a_day} if tonnes_a_day else {}
                self.note(asset, 600 - age, position, thickness_mm=30 - mm_a_day * age, **more)

    def parts(self, asset="young"):
        return self.api.get(f"/assets/{asset}/forecast").json()["components"]

    def days(self, asset="young"):
        return self.parts(asset)[0]["remaining_days"]


@pytest.fixture
def mills(tmp_path):
    made = []

    def make(**keys):
        made.append(Mills(tmp_path / str(len(made)), **keys))
        return made[-1]

    yield make
    for rig in made:
        rig.close()


def test_a_machine_never_inspected_gets_its_siblings_life_and_says_so(mills):
    rig = mills()
    assert rig.parts()[0]["rests_on"] == "too-few-readings"
    rig.wear()
    (part,) = rig.parts()
    assert part["remaining_days"]["p50"] == pytest.approx(800, rel=0.1)
    assert (part["rests_on"], part["learned_from"]) == ("siblings", ["old-1", "old-2", "old-3"])
    assert "comes from its siblings old-1, old-2 and old-3" in part["caveats"][0]["text"]
    offered = make_forecast(rig.site.asset("young"), rig.site.history("young"))
    assert offered.components[0].remaining_days.model_dump() == part["remaining_days"]


@pytest.mark.parametrize(
    ("part", "young", "life_days"),
    [
        ({}, {"duty": {"hours_per_day": 20}}, 450),
        ({}, {"parts": {"liner": {"new": "21 mm"}}}, 450),
        ({}, {"parts": {"liner": {"limit": "3 mm"}}}, 1350),
        ({"speed_exponent": 2, "speed_exponent_sd": 0}, {"drive": {"speed": "38.18 rpm"}}, 450),
        ({"usage": "revolutions"}, {"drive": {"speed": "54 rpm"}}, 450),
        ({"usage": "days"}, {"duty": {"hours_per_day": 20}}, 900),
        ({"expected_life": "9000 h"}, {"duty": {"hours_per_day": 20}}, 450),
        ({}, {"parts": {"liner": {"expected_life": "9000 h"}}}, 900),
        ({"usage": "tonnes"}, {}, 900),
    ],
)
def test_what_carries_over_is_the_loss_for_a_given_usage(mills, part, young, life_days):
    rig = mills(part=LINER | part, **young)
    rig.wear(tonnes_a_day=2000 if part.get("usage") == "tonnes" else None)
    assert rig.days()["p50"] + 100 == pytest.approx(life_days, rel=0.1)


@pytest.mark.parametrize("mm_a_day", [0.03, 0.005])
def test_a_machine_with_readings_keeps_its_own_rate(mills, mm_a_day):
    rig = mills(olds=7)
    rig.wear(*(f"old-{n}" for n in range(2, 8)), mm_a_day=0.012)
    rig.wear("old-1", mm_a_day=mm_a_day)
    part = rig.parts("old-1")[0]
    assert part["remaining_days"]["p50"] + 600 == pytest.approx(18 / mm_a_day, rel=0.15)
    assert part["rests_on"] == "measured"
    assert rig.days("old-2")["p50"] + 600 == pytest.approx(1500, rel=0.1)


def test_a_position_that_wears_fast_on_the_siblings_is_expected_to(mills):
    rig = mills(part=LINER | {"positions": ["feed", "discharge"]})
    rig.wear(position="feed", mm_a_day=0.03)
    rig.wear(position="discharge", mm_a_day=0.01)
    feed, discharge = sorted(rig.parts(), key=lambda part: part["position"] != "feed")
    assert feed["remaining_days"]["p50"] + 100 == pytest.approx(600, rel=0.2)
    assert discharge["remaining_days"]["p50"] + 100 == pytest.approx(1800, rel=0.2)
    assert feed["condition_mm"]["p50"] < discharge["condition_mm"]["p50"] - 1


def test_a_siblings_earlier_lives_count(mills):
    rig = mills(olds=1)
    rig.wear("old-1")
    rig.api.post("/assets/old-1/replacements", json={"ts": day(120), "positions": "all"})
    assert rig.days()["p50"] == pytest.approx(800, rel=0.15)


def test_a_crack_sized_once_grows_as_the_siblings_did(mills):
    rig = mills(part={"type": "crack", "limit": "20 mm"})

    def length_mm(days):
        """Paris's law for m = 3: 1/√a falls in a straight line, here from 2 mm."""
        return (2**-0.5 - 0.0006 * days) ** -2

    for asset in ("old-1", "old-2", "old-3"):
        for days in (0, 200, 400, 550):
            rig.note(asset, 560 - days, crack_mm=round(length_mm(days), 2))
    assert rig.parts()[0]["rests_on"] == "too-few-readings"
    rig.note("young", 1, crack_mm=4)
    (part,) = rig.parts()
    assert part["remaining_days"]["p50"] == pytest.approx((4**-0.5 - 20**-0.5) / 0.0006, rel=0.2)
    assert part["learned_from"] == ["old-1", "old-2", "old-3"]


def test_another_template_and_a_size_at_fitting_teach_nothing(mills):
    rig = mills(like="other")
    rig.wear()
    assert rig.parts()[0]["learned_from"] == []
    rig = mills(part=LINER | {"expected_life": "9000 h"})
    rig.measure("old-1", 600, 30)
    assert rig.parts()[0]["rests_on"] == "assumed"


@pytest.mark.parametrize("slip_mm", [29.9, 1.9, 190])
def test_a_queried_reading_moves_no_siblings_date(mills, slip_mm):
    rig = mills()
    rig.wear()
    before = rig.days(), rig.days("old-2")
    assert rig.measure("old-1", 5, slip_mm)["queried"]
    assert (rig.days(), rig.days("old-2")) == before


def test_the_job_refreshes_siblings_after_a_reading_a_void_and_a_changed_plant_file(mills):
    rig = mills()
    rig.wear("old-1")

    def stored_days():
        rig.run_jobs()
        return rig.forecaster.last_good("young").first.remaining_days.p50

    first = stored_days()
    (record,) = rig.measure("old-2", 300, 18)["ids"]
    assert stored_days() < 0.9 * first
    rig.api.post(f"/assets/old-2/records/{record}/void", json={"reason": "the wrong mill"})
    assert stored_days() == first
    rig.written["assets"][0]["duty"] = {"hours_per_day": 20}
    rig.restart(rig.written)
    assert stored_days() > 1.8 * first
    assert fleet_news.FleetNews(rig.site).waiting() == []


def test_a_siblings_date_asks_for_a_measurement_and_raises_no_alarm(mills):
    rig = mills(in_service=day(2000))
    rig.wear()
    assert rig.days()["p50"] == 0
    rig.run_jobs()
    raised = {alarm.rule for alarm in rig.board.open_alarms() if alarm.asset == "young"}
    assert raised <= {"inspection-overdue"}
    jobs = rig.api.get("/plan").json()["jobs"]
    assert {job["kind"] for job in jobs if job["asset"] == "young"} == {"inspection"}


def test_a_replay_knows_only_the_siblings_readings_of_its_time(mills):
    rig = mills()
    rig.wear("old-1")
    then_s = rig.now_s - 200 * 86_400

    def replayed():
        history = rig.site.history("old-2").as_of(then_s)
        return make_forecast(rig.site.asset("old-2"), history).first.remaining_days

    before = replayed()
    rig.measure("old-1", 10, 16)
    rig.measure("old-3", 10, 14)
    assert replayed() == before


def test_a_large_fleet_lends_the_lives_last_inspected(mills):
    rig = mills(olds=25)
    for number in range(1, 26):
        rig.note(f"old-{number}", 300 - number, thickness_mm=24)
    assert set(rig.parts()[0]["learned_from"]) == {f"old-{n}" for n in range(6, 26)}
    rig.measure("old-1", 1, 18)
    assert "old-1" in rig.parts()[0]["learned_from"]


def test_the_comparison_gives_each_rate_beside_the_fleets(mills):
    rig = mills()
    rig.wear("old-1", "old-2", mm_a_day=0.01)
    rig.wear("old-3", mm_a_day=0.02)
    assert rig.api.get("/fleets").json()["fleets"][0]["template"] == "mill"
    (liner,) = rig.api.get("/fleets/mill").json()["parts"]
    fastest, young = (
        next(a for a in liner["assets"] if a["asset"] == i) for i in ("old-3", "young")
    )
    assert liner["assets"][0] == fastest
    assert fastest["wear_mm_per_usage"] == pytest.approx(0.002, rel=0.1)
    assert fastest["wear_over_fleet"] == pytest.approx(2, rel=0.1)
    assert (young["wear_over_fleet"], young["first"]["rests_on"]) == (None, "siblings")
    assert rig.api.get("/fleets/other").status_code == 404


def test_a_machine_with_a_spent_position_is_not_compared_by_its_slower_one(mills):
    rig = mills(part=LINER | {"positions": ["feed", "discharge"]})
    rig.wear(position="discharge", mm_a_day=0.01)
    rig.wear("old-1", "old-2", position="feed", mm_a_day=0.01)
    rig.wear("old-3", position="feed", mm_a_day=0.045)
    (liner,) = rig.api.get("/fleets/mill").json()["parts"]
    spent = liner["assets"][0]
    assert (spent["asset"], spent["first"]["position"]) == ("old-3", "feed")
    assert (spent["wear_mm_per_usage"], spent["wear_over_fleet"]) == (None, None)


def test_a_sibling_with_damaged_readings_costs_the_others_no_forecast(mills, monkeypatch):
    rig = mills()
    rig.wear()
    settle = rig.journal.ledger.settle

    def damaged(asset, *more, **keys):
        if asset.id == "old-2":
            raise DamagedStoreError("a block of readings cannot be read")
        return settle(asset, *more, **keys)

    monkeypatch.setattr(rig.journal.ledger, "settle", damaged)
    (part,) = rig.parts()
    assert part["learned_from"] == ["old-1", "old-3"]
    assert part["remaining_days"]["p50"] == pytest.approx(800, rel=0.1)
