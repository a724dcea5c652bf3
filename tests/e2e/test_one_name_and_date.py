"""One part's name and dates agree on the pages, in the API, the feeds and the dashboards.

The plant's day is not UTC's, and the browser is in yet another zone.
"""

import csv
import io
import re
from datetime import UTC, date, datetime, timedelta
from itertools import combinations_with_replacement
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest
from icalendar import Calendar
from playwright.sync_api import expect

from tests.browser import chromium, section, watched_page
from tests.grafana.boards import Opened, boards_in, shown, titled
from tests.grafana.sources import InfluxSource
from tests.history_servers import Influxd
from tests.limit_words import limit_words
from tests.rig import Rig, mixers
from tests.running import Running, example_plant
from tests.servers import eventually
from wearwatch.service.forecast import forecaster

# Whichever is on another day than UTC, and over an hour from its midnight.
ZONE = "Etc/GMT+12" if datetime.now(UTC).hour < 11 else "Pacific/Kiritimati"
TODAY = datetime.now(ZoneInfo(ZONE)).date()
# Asset, the part's name, and its id.
PARTS = [("mixer-1", "east-4", "tip-east-4"), ("mill-1", "p2", "paddles-p2")]
each_part = pytest.mark.parametrize(("asset", "name", "key"), PARTS)


def ago(days):
    return str(TODAY - timedelta(days=days))


def written(day):
    day = date.fromisoformat(day)
    return f"{day.day} {day:%b %Y}"


def plant():
    paddles = {"wears": "thickness", "positions": ["p1", "p2"], "new": "30 mm", "limit": "12 mm"}
    mill = {
        "type": "machine",
        "drive": {"rated_power": "90 kW", "speed": "27 rpm"},
        "parts": {"paddles": paddles},
    }
    fan = {"id": "fan-1", "type": "machine", "signals": {"dp_pa": {"unit": "Pa", "limit": 600}}}
    fan["signals"]["dp_pa"]["name"] = "Filter pressure drop"
    made = example_plant("mixer-1") | {"timezone": ZONE, "templates": {"mill": mill}}
    made["assets"] += [{"id": "mill-1", "like": "mill"}, {"id": "mill-2", "like": "mill"}, fan]
    for asset in made["assets"]:
        asset["in_service"] = ago(600)
    return made


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-date")
    with (
        Influxd(folder) as influx,
        Running(folder, plant(), arguments=["--influx", influx.url]) as service,
    ):
        gaps = [
            {"ts": ago(days), "position": position, "gap_mm": gap_mm}
            for days, worn_mm in ((450, 8.2), (300, 13.2), (150, 18.3), (20, 22.7))
            for position in service.get("/assets/mixer-1")["inspected"]["gap"]
            for gap_mm in [worn_mm if position == "east-4" else 3.2 + worn_mm / 30]
        ]
        service.post("/assets/mixer-1/inspections", gaps)
        thicknesses = [
            {"ts": ago(days), "position": position, "thickness_mm": 30 - rate * (600 - days)}
            for days in range(550, 0, -60)
            for position, rate in (("p1", 0.008), ("p2", 0.028))
        ]
        service.post("/assets/mill-1/inspections", thicknesses)
        now_s = datetime.now(UTC).timestamp()
        rising = [{"ts": now_s - 3600 * h, "dp_pa": 500 - h + h % 3} for h in range(300, -1, -1)]
        service.post("/assets/fan-1/readings", rising)

        def settled():
            """Everything rests on the same forecasts, which are those of all the records."""
            forecasts = {
                a: service.get(f"/assets/{a}/forecast")
                for a in ("mixer-1", "mill-1", "mill-2", "fan-1")
            }
            sent = influx.rows('SELECT last("made_ms") AS made_ms FROM assets GROUP BY asset')
            made_ms = {
                a: round(1000 * datetime.fromisoformat(f["made"]).timestamp())
                for a, f in forecasts.items()
            }
            actions = [asset["next_action"] for asset in service.get("/assets")["assets"]]
            return (
                {row["asset"]: row["made_ms"] for row in sent} == made_ms
                and forecasts["fan-1"]["signals"][0]["due"]
                and not any(a["updating"] or a["state"] == "pending" for a in actions)
                and forecasts
            )

        forecasts = eventually(settled)
        yield SimpleNamespace(
            service=service, influx=influx, forecasts=forecasts, plan=service.get("/plan")
        )


@pytest.fixture(scope="module")
def page(site):
    options = {"timezone_id": "Asia/Kolkata", "viewport": {"width": 1440, "height": 900}}
    with chromium() as browser, watched_page(browser, site.service.url, **options) as opened:
        yield opened


def facts(site, asset, name):
    """What every other place must say: from the forecast and the plan alone."""
    forecast = site.forecasts[asset]
    (part,) = (part for part in forecast["components"] if part["position"] == name)
    jobs = [job for job in site.plan["jobs"] if job["asset"] == asset]
    (job,) = (job for job in jobs if job["title"] == f"Replace {name}")
    median, range_ = limit_words(part["due"], forecast["made"], ZONE)
    return SimpleNamespace(
        part=part,
        job=job,
        planned=written(job["date"]),
        next_job=jobs[0],
        median=median,
        range=range_,
        limit=f"{median} (90 % range {range_})",
        first=limit_words(forecast["first"]["due"], forecast["made"], ZONE),
    )


@each_part
def test_the_api_agrees_with_itself(site, asset, name, key):
    known, detail = facts(site, asset, name), site.service.get(f"/assets/{asset}")
    assert site.plan["today"] == str(TODAY) != str(datetime.now(UTC).date())
    assert known.part["id"] == key and known.part["assumes"] == ["assumed duty"]
    assert (known.job["part"], known.job["reaches_limit"]) == (name, known.part["due"])
    assert detail["forecast"]["position"] == site.forecasts[asset]["first"]["position"] == name
    work = detail["next_action"]["work"]
    assert (work[0]["title"], work[0]["date"]) == (known.next_job["title"], known.next_job["date"])
    assert (f"Replace {name}", known.job["date"]) in [(w["title"], w["date"]) for w in work]
    assert {p["position"]: p["replace_on"] for p in detail["planned"]}[name] == known.job["date"]
    (week,) = (a for a in site.service.get("/plan/summary")["assets"] if a["asset"] == asset)
    assert week["next_work"] == work
    unchanged = site.service.post(f"/assets/{asset}/what-if", {})["today"]
    assert unchanged["governs_position"] == name
    assert limit_words(unchanged["due"], site.plan["made"], ZONE) == known.first
    assert not [alarm for alarm in site.service.get("/alarms")["alarms"] if key in alarm["message"]]


@each_part
def test_the_calendar_and_the_table_agree_with_the_api(site, asset, name, key):
    known, http = facts(site, asset, name), site.service.http
    calendar, table = (http.get(f"/api/v1/plan.{ending}").text for ending in ("ics", "csv"))
    events = Calendar.from_ical(calendar).walk("VEVENT")
    (event,) = (event for event in events if event["uid"].startswith(f"{known.job['id']}@"))
    assert str(event["dtstart"].dt) == known.job["date"] and f"Replace {name}" in event["summary"]
    assert f"Replace {name}: due {known.job['due_text']}," in event["description"]
    assert f"{name} reaches its limit: {known.limit}; assumed duty." in event["description"]
    (row,) = (row for row in csv.DictReader(io.StringIO(table)) if row["id"] == known.job["id"])
    assert (row["part"], row["date"], row["due"]) == (name, known.job["date"], known.job["due"])
    assert row["assumes"] == "assumed duty"
    assert key not in table + calendar.replace("\r\n ", "")


def test_the_dashboards_agree_with_the_api(site):
    board = Opened(InfluxSource(site.influx), boards_in("dashboards")["planner"])
    panels = shown({"planner": board.panels()})["planner"]

    def row(title, **cells):
        (found,) = (row for row in titled(panels, title).rows if cells.items() <= row.items())
        return found

    for asset, name, key in PARTS:
        known = facts(site, asset, name)
        part = row("Parts", Asset=asset, Part=name)
        assert (part["Reaches its limit"], part["90 % range"]) == (known.median, known.range)
        assert part["Assumes"] == "assumed duty"
        job = row("Replacements", Asset=asset, Job=f"Replace {name}")
        assert (job["Planned"], job["Due"]) == (known.planned, known.job["due_text"])
        first = row("First part to reach its limit", Asset=asset)
        assert first["Likeliest part"] == name
        assert (first["Reaches its limit"], first["90 % range"]) == known.first
        assert row("What to do next", Asset=asset)["Planned"] == written(known.next_job["date"])
        assert key not in str([panel.rows for panel in panels if panel.kind == "table"])
        (point,) = site.influx.rows(
            f"SELECT last(due_p50_ms) FROM forecasts WHERE part = '{key}' AND asset = '{asset}'"
        )
        assert point["last"] == 1000 * datetime.fromisoformat(known.part["due"]["p50"]).timestamp()
    assert trend(site) in row("What to do next", Asset="fan-1")["Trend reaches its limit"]


@each_part
def test_the_pages_agree_with_the_api(site, page, asset, name, key):
    known, main = facts(site, asset, name), page.locator("main")
    next_day = written(known.next_job["date"])

    def says(place, *texts):
        for text in texts:
            expect(place).to_contain_text(text)
        assert key not in main.inner_text()

    page.goto("/")
    row = main.get_by_role("row").filter(has_text=asset)
    says(row.locator(".next-cell"), next_day, known.next_job["title"], known.planned)
    says(row.locator(".first-limit"), *known.first, f"most likely {name}", "assumed duty")
    assert row.inner_text().count("assumed duty") == 1

    for tab in ("/what-if", "/records", "/inspection", ""):
        page.goto(f"/assets/{asset}{tab}")
        says(section(page, "Next"), next_day, f"Replace {name}", known.planned)
    row = section(page, "Parts, soonest first").get_by_role("row").filter(has_text=name)
    says(row, f"Replace {known.planned}", known.median, known.range, "assumed duty")
    says(main.locator(".forecast .stat").first, *known.first, f"most likely {name}")
    says(main.locator(".forecast figcaption"), f"of {name}", known.limit)
    says(section(page, "How the date has moved"), name)

    page.goto("/plan")
    stop = page.locator(f'[id="{known.job["stop"]}"]')
    says(stop.locator("h2"), known.planned)
    says(
        stop.get_by_role("row").filter(has_text=f"Replace {name}"),
        known.limit,
        known.job["due_text"],
    )


def test_a_what_if_agrees_and_says_what_its_dates_assume(site, page):
    known = facts(site, "mill-1", "p2")
    page.goto("/assets/mill-1/what-if")
    page.get_by_label("Running hours a day").fill("12")
    page.get_by_role("button", name="Compare").click()
    row = section(page, "Each part").get_by_role("row").filter(has_text="p2")
    for text in (known.median, known.range, "assumed duty"):
        expect(row).to_contain_text(text)
    expect(page.locator(".stat").filter(has_text="With the change")).to_contain_text("assumed duty")


def trend(site):
    forecast = site.forecasts["fan-1"]
    median, _ = limit_words(forecast["signals"][0]["due"], forecast["made"], ZONE)
    # It reaches 600 Pa in 100 hours, which is known to within days.
    assert re.fullmatch(r"\d+ \w{3} \d{4}", median)
    return median


def test_the_plants_pages_lead_with_its_first_job_and_the_trend_that_has_none(site, page):
    for path in ("/", "/plan", "/plan/summary"):
        page.goto(path)
        lead = page.locator("#page > .next")
        expect(lead).to_contain_text(written(site.plan["jobs"][0]["date"]))
        expect(lead.locator(".trend")).to_contain_text(f"reaches its limit: {trend(site)}")
        expect(lead.locator(".trend")).to_contain_text("no job planned")


def test_a_fleet_agrees_and_says_which_dates_are_its_siblings(site, page):
    known = facts(site, "mill-1", "p2")
    page.goto("/fleets")
    first_day = min(job["date"] for job in site.plan["jobs"] if job["asset"].startswith("mill"))
    expect(section(page, "Next")).to_contain_text(written(first_day))
    rows = page.locator("main").get_by_role("row")
    for text in ("p2", f"Replace {known.planned}", known.median, known.range):
        expect(rows.filter(has_text="mill-1")).to_contain_text(text)
    expect(rows.filter(has_text="mill-2")).to_contain_text("from its siblings")
    page.goto("/")
    expect(rows.filter(has_text="mill-2").locator(".first-limit")).to_contain_text(
        "from its siblings"
    )


def test_the_pages_write_any_range_as_the_manual_says(page):
    page.goto("/rejects")
    now, days = (
        datetime(2027, 1, 10, 11, 30, tzinfo=UTC),
        (0, 21, 60, 81, 82, 365, 366, 751, 752, 1086),
    )
    moments = [*((now + timedelta(days=each)).isoformat() for each in days), None]
    dues = [
        dict(zip(("p05", "p50", "p95"), three, strict=True))
        for three in combinations_with_replacement(moments, 3)
    ]
    script = """async ([dues, ms]) => {
        const { limitDate, limitRange } = await import("/static/js/core/limit-dates.js");
        return dues.map((due) => [limitDate(due, "p50", ms), limitRange(due, ms)]);
    }"""
    assert page.evaluate(script, [dues, 1000 * now.timestamp()]) == [
        list(limit_words(due, now.isoformat(), ZONE)) for due in dues
    ]


def test_an_outdated_plan_and_an_overdue_delivery_are_marked(site, page, tmp_path, monkeypatch):
    """The pages get their answers from a rig, whose clock can be turned and its forecast broken."""
    spare = {"name": "Tip set", "positions": "east-4", "lead_time": "1 week"}
    now_s = datetime.now(UTC).timestamp()
    rig = Rig(
        tmp_path,
        mixers() | {"timezone": ZONE, "maintenance": {"spares": [spare]}},
        now_s - 10 * 86_400,
    )
    rig.send({"ts": rig.now_s, "position": "east-4", "gap_mm": 33}, "inspection")
    (order,) = rig.api.get("/plan").json()["orders"]
    rig.api.post(
        "/spares/orders", json={"spare": order["spare_id"], "quantity": 1}
    ).raise_for_status()
    monkeypatch.setattr(forecaster, "make_forecast", lambda *_, **__: 1 / 0)
    rig.skip(10 * 86_400)
    rig.run_jobs()
    paths = ("/assets", "/plan", "/plan/summary", "/spares")
    answers = {f"{site.service.url}/api/v1{path}": rig.api.get(path).json() for path in paths}
    rig.close()
    page.route(
        lambda url: url in answers, lambda route: route.fulfill(json=answers[route.request.url])
    )
    try:
        for path in ("/", "/plan/summary", "/plan"):
            page.goto(path)
            expect(section(page, "Next")).to_contain_text("Outdated: the forecast fails")
            expect(section(page, "Next")).to_contain_text("Replace east-4 Overdue")
            if path != "/":
                expect(page.locator("main")).to_contain_text(f"overdue since {written(ago(3))}")
        expect(section(page, "Timeline")).to_contain_text(f"rests on that of {written(ago(10))}")
        expect(page.locator(".stop").first).to_contain_text("Outdated: the forecast fails")
        expect(page.locator(".stat").filter(has_text="Spares")).to_contain_text("1 overdue")
    finally:
        page.unroute_all()


def test_a_spent_part_is_due_now_even_if_the_pages_clock_lags(page):
    page.goto("/rejects")
    script = """async () => {
        const { nowMs } = await import("/static/js/core/context.js");
        const { limitText } = await import("/static/js/core/limit-dates.js");
        const ms = nowMs() + 5000;
        return limitText({ p05: ms, p50: ms, p95: ms });
    }"""
    assert page.evaluate(script) == "now"
