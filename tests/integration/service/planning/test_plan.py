"""The plan on a real store and real forecasts, through its routes, with a clock that we turn."""

import csv
import io
from datetime import UTC, date, datetime, timedelta
from functools import partial
from types import SimpleNamespace

import pytest
from icalendar import Calendar

from tests.rig import Rig
from tests.running import example_plant
from wearwatch.service.alarms.conditions import ConditionWatch
from wearwatch.service.demo.plant import demo_plant, seed
from wearwatch.service.forecast.forecaster import Forecaster
from wearwatch.service.monitoring.power_watch import PowerWatch
from wearwatch.service.planning import Plans, overdue_days
from wearwatch.service.planning.feeds import plan_ics
from wearwatch.service.wiring import open_site

DAY_S = 86_400
# The rig starts at 08:00 UTC on this day.
TODAY = date(2027, 1, 15)


def forecaster_of(site, on_made=lambda forecast: None):
    return Forecaster(site, PowerWatch(site.journal.ledger), on_made)


class Desk(Rig):
    def __init__(self, folder, asset_id, plant_keys=None, **asset_keys):
        plant = example_plant(asset_id) | (plant_keys or {})
        plant["assets"][0] |= asset_keys
        self.asset_id = asset_id
        super().__init__(folder, plant)

    def restart(self, plant=None, after_s=0):
        super().restart(plant, after_s)
        watch = ConditionWatch(self.site, self.board, partial(overdue_days, self.site))
        self.forecaster = forecaster_of(self.site, watch.judge)
        self.plans = Plans(self.site, self.forecaster)
        self.http = self.api

    def after(self, days):
        self.now_s += days * DAY_S
        self.forecaster.current(self.asset_id)

    def post(self, path, body=None):
        answer = self.http.post(path, json=body)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def record(self, kind, **body):
        self.now_s += 60
        return self.post(f"/assets/{self.asset_id}/{kind}", body)["ids"][0]

    def find_no_crack(self, position):
        """A replacement is planned only once something has been measured."""
        self.record("inspections", position=position, crack_mm=0, detection_limit_mm=2)
        return self

    def plan(self):
        return self.http.get("/plan").json()

    def jobs(self, kind):
        return [job for job in self.plan()["jobs"] if job["kind"] == kind]

    def pin(self, job, day, **more):
        return self.post(f"/plan/jobs/{job['id']}/pin", {"date": str(day), **more})

    def events(self):
        feed = Calendar.from_ical(self.http.get("/plan.ics").content)
        return {str(event["uid"]): event for event in feed.walk("VEVENT")}

    def rules(self):
        return [rule for rule, _, _ in self.alarms()]


@pytest.fixture
def desk(tmp_path):
    opened = []

    def open_desk(*arguments, **keys):
        opened.append(Desk(tmp_path, *arguments, **keys))
        return opened[-1]

    yield open_desk
    for each in opened:
        each.close()


def on(days):
    return str(TODAY + timedelta(days=days))


@pytest.mark.parametrize("age", [{}, {"in_service": date(2015, 1, 1)}])
def test_a_fresh_install_has_one_first_round_and_nothing_overdue(desk, age):
    mixer = desk("mixer-1", **age)
    (round_,) = mixer.jobs("inspection")
    assert len(round_["positions"]) == 14
    assert on(0) <= round_["date"] <= on(30)
    assert not round_["overdue"]
    assert mixer.plan()["jobs"][0] == round_
    assert "inspection-overdue" not in mixer.rules()
    assert sum("Inspect" in event["summary"] for event in mixer.events().values()) == 1


def test_an_inspection_stays_put_goes_overdue_alarms_and_is_closed_by_its_record(desk):
    rbc = desk("rbc-1", maintenance={"longest_interval": "100 day"})
    rbc.record("inspections", position="tube", crack_mm=0, detection_limit_mm=2)
    (planned,) = rbc.jobs("inspection")
    assert (planned["due"], planned["rule"]) == (on(100), "longest-interval")

    rbc.after(60)
    rbc.record("inspections", position="media", biofilm_mm=2)
    assert [(job["id"], job["date"]) for job in rbc.jobs("inspection")] == [
        (planned["id"], on(100))
    ]
    assert "inspection-overdue" not in rbc.rules()

    rbc.after(50)
    (late,) = rbc.jobs("inspection")
    assert (late["due"], late["date"], late["overdue"]) == (on(100), on(110), True)
    assert overdue_days(rbc.site, rbc.forecaster.current("rbc-1")) == {"tube": 10}
    assert "inspection-overdue" in rbc.rules()

    rbc.pin(late, on(112))
    rbc.record("inspections", position="tube", crack_mm=0, detection_limit_mm=2)
    (following,) = rbc.jobs("inspection")
    assert following["id"] != planned["id"]
    assert (following["date"], following["pin"]) == (on(210), None)
    assert ("inspection-overdue", "returned") in [(rule, state) for rule, _, state in rbc.alarms()]


def test_a_position_has_one_replacement_and_a_part_beyond_the_horizon_none(desk):
    shaft = desk("shaft-1").find_no_crack("shaft")
    components = shaft.http.get("/assets/shaft-1/forecast").json()["components"]
    on_shaft = [component for component in components if component["position"] == "shaft"]
    assert len(on_shaft) == 2
    (job,) = shaft.jobs("replacement")
    assert job["part"] == "shaft"
    assert job["due"] <= min(component["due"]["p05"] for component in on_shaft)
    assert job["risk"] == pytest.approx(0.05, abs=0.002)


def test_a_late_pin_shows_its_risk_survives_a_restart_and_ends_with_the_work(desk):
    drum = desk("drum-1").find_no_crack("shell")
    (job,) = drum.jobs("replacement")
    uids = set(drum.events())
    median = drum.http.get("/assets/drum-1/forecast").json()["first"]["due"]["p50"][:10]
    drum.pin(job, median, note="No crane until then", author="planning")
    assert set(drum.events()) == uids
    assert str(drum.events()[f"{job['id']}@example.wearwatch"].decoded("dtstart")) == median

    drum.restart()
    (pinned,) = drum.jobs("replacement")
    assert (pinned["id"], pinned["date"], pinned["due"]) == (job["id"], median, job["due"])
    assert pinned["risk"] == pytest.approx(0.5, abs=0.01)
    assert "later than due, at a risk of 50 %" in pinned["reason"]
    assert (pinned["pin"]["author"], pinned["pin"]["note"]) == ("planning", "No crane until then")

    record_id = drum.record("replacements", positions=["shell"])
    assert all(j["id"] != job["id"] and not j["pin"] for j in drum.jobs("replacement"))
    assert drum.http.post(f"/plan/jobs/{job['id']}/unpin").status_code == 404

    drum.post(f"/assets/drum-1/records/{record_id}/void", {"reason": "Wrong drum"})
    assert drum.jobs("replacement")[0]["date"] == median
    drum.post(f"/plan/jobs/{job['id']}/unpin")
    assert [(j["date"], j["pin"]) for j in drum.jobs("replacement")] == [(job["date"], None)]


def test_a_whole_stop_moves_and_its_spares_follow(desk):
    spare = {"name": "Stub", "positions": "stub-*", "lead_time": "10 week", "in_stock": 1}
    rbc = desk("rbc-1", maintenance={"spares": [spare]})
    first, second = rbc.jobs("replacement")
    assert first["stop"] == second["stop"]
    plan = rbc.pin(first, on(900), whole_stop=True)
    assert [job["date"] for job in rbc.jobs("replacement")] == [on(900)] * 2
    (order,) = plan["orders"]
    assert (order["quantity"], order["to_order"], order["order_by"]) == (2, 1, on(830))
    assert not order["late"]
    assert rbc.pin(first, on(69), whole_stop=True)["orders"][0]["late"]


def test_a_job_that_no_window_reaches_names_the_next_and_its_risk(desk):
    drum = desk("drum-1", maintenance={"windows": [{"start": on(1500), "length": "3 day"}]})
    drum.find_no_crack("shell")
    (job,) = drum.jobs("replacement")
    first = drum.http.get("/assets/drum-1/forecast", params={"by": on(1500)}).json()["first"]
    assert job["no_window"]
    assert job["next_window"]["date"] == on(1500)
    assert job["next_window"]["risk"] == pytest.approx(first["chance_by"], abs=0.002)


def test_dates_are_the_plants_and_times_are_utc(desk):
    # It is still the 14th in Honolulu, ten hours behind.
    rbc = desk("rbc-1", {"timezone": "Pacific/Honolulu"})
    (job,) = rbc.jobs("inspection")
    assert (rbc.plan()["today"], job["date"]) == (on(-1), on(29))
    assert job["ts"] == f"{on(29)}T10:00:00Z"
    assert rbc.pin(job, on(-1))["jobs"][0]["date"] == on(-1)
    for day in (on(-2), "9999-12-31", "soon"):
        refused = rbc.http.post(f"/plan/jobs/{job['id']}/pin", json={"date": day})
        assert refused.status_code == 422
        assert "date" in refused.text
    assert rbc.http.get("/plan", params={"asset": "rbc-9"}).status_code == 404


def test_users_text_stays_text_in_the_calendar_and_the_table(desk):
    often = {"longest_interval": "30 day"}
    drum = desk("drum-1", {"simulated": True}, name="Drum; 1, east", maintenance=often)
    drum.find_no_crack("shell")
    (job,) = drum.jobs("replacement")
    note = "=1+1 <b>gap <2 mm</b>\r\nEND:VEVENT\r\nBEGIN:VEVENT\x00"
    drum.pin(job, on(60), note=note, author="@desk")

    events = drum.events()
    event = events[f"{job['id']}@example.wearwatch"]
    assert len(events) == 2
    assert event["summary"] == "[Simulated] Drum; 1, east: Replace shell"
    assert "=1+1 ‹b>gap <2 mm‹/b> \nEND:VEVENT" in event["description"]
    assert max(map(len, drum.http.get("/plan.ics").content.split(b"\r\n"))) <= 75

    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(drum.http.get("/plan.csv").text))}
    row = rows[job["id"]]
    assert (row["note"], row["pinned_by"], row["simulated"]) == (f"'{note}", "'@desk", "true")


def test_a_failed_forecast_is_named_and_hides_no_other_asset(tmp_path):
    rig = Rig(tmp_path, example_plant("drum-1", "shaft-1"))
    power = SimpleNamespace(residual=lambda asset, *_: 1 / 0 if asset.id == "drum-1" else None)
    plan = Plans(rig.site, Forecaster(rig.site, power, lambda forecast: None)).of_plant()
    rig.close()
    assert [missing.asset for missing in plan.missing] == ["drum-1"]
    assert {job.asset for job in plan.jobs} == {"shaft-1"}
    assert b"SUMMARY:drum-1: No plan" in plan_ics(plan, rig.plant.config)


def test_the_demo_shows_a_shared_stop_in_a_window_and_an_order(tmp_path):
    now = datetime(2027, 1, 15, 12, tzinfo=UTC)
    with open_site(demo_plant(now.date(), tmp_path), tmp_path, now.timestamp) as site:
        seed(site)
        plan = Plans(site, forecaster_of(site)).of_plant()
    shared = [stop for stop in plan.stops if stop.window and len(stop.jobs) > 1]
    assert shared
    assert all(stop.downtime_saved_h > stop.life_given_up_h for stop in shared)
    assert any(order.order_by and not order.late for order in plan.orders)
    assert all(job.risk <= 0.05 for job in plan.jobs if job.mechanism != "wear")
