"""An operator's and a planner's day, in Chromium. Each test has an asset of its own."""

import re
import time
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.limit_words import limit_words
from tests.running import Running, example_plant, last_seconds
from tests.servers import eventually

MIXERS = ("live", "alarm", "round", "doubt", "renew", "what-if", "upload", "plan", "fix", "idle")
MIXERS += ("flood-1", "flood-2", "aside")
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
TODAY = datetime.now(UTC).date()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    plant = example_plant()
    mixer, *others = plant["assets"]
    mixer["in_service"] = TODAY - timedelta(days=300)
    mixer["duty"]["hours_per_day"] = 2
    plant["assets"] = [mixer | {"id": name, "name": f"Mixer {name}"} for name in MIXERS] + others
    plant["assets"][-1]["name"] = MARKUP
    plant |= {"simulated": True, "notice": MARKUP}
    with Running(tmp_path_factory.mktemp("pages"), plant) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service.url, viewport={"width": 1440, "height": 900}) as opened:
        yield opened


def inspect(service, asset, days_ago, **gaps_mm):
    day = str(TODAY - timedelta(days=days_ago))
    readings = [{"position": k.replace("_", "-"), "gap_mm": v} for k, v in gaps_mm.items()]
    service.post(f"/assets/{asset}/inspections", [{"ts": day} | r for r in readings])


def first_due(service, asset):
    """The median, and the words for it and for its range."""
    forecast = service.get(f"/assets/{asset}/forecast")
    due = forecast["first"]["due"]
    words = limit_words(due, forecast["made"], service.get("/plant")["timezone"])
    return datetime.fromisoformat(due["p50"]), *words


def written(moment):
    return f"{moment.day} {moment:%b %Y}"


def test_a_published_reading_appears_and_an_old_one_looks_stale(page, service):
    page.goto("/assets/live")
    expect(page.get_by_text(f"-p {service.broker_port} -q 1 -t wearwatch/live/")).to_be_visible()

    topic, live = "wearwatch/live/telemetry", section(page, "Live")
    service.publish(topic, {"ts": time.time() - 1800, "power_kw": 10, "speed_rpm": 238})
    expect(page.locator("#asset-state")).to_contain_text("Stale: last read 30 min ago")

    page.get_by_label("Chance of passing the limit by").focus()
    service.publish(topic, {"power_kw": 18.49, "speed_rpm": 238})
    expect(live).to_contain_text("18.5 kW")
    expect(live).to_contain_text("742 N·m")
    expect(live.locator(".stale")).to_have_count(0)
    expect(page.get_by_label("Chance of passing the limit by")).to_be_focused()
    press(live, "Year")
    expect(live.get_by_role("img", name="Power over the last 12 months")).to_be_visible()


def test_an_alarm_is_acknowledged_shelved_and_unshelved(page, service):
    page.goto("/alarms")
    service.publish("wearwatch/alarm/telemetry", *last_seconds(60, power_kw=41, speed_rpm=238))
    alarm = page.get_by_role("article").filter(has_text="41 kW")
    expect(alarm).to_contain_text("unacknowledged")
    alarm.get_by_role("button", name="Acknowledge").press("Enter")
    expect(alarm).to_contain_text("acknowledged by local")

    press(alarm, "Shelve")
    page.get_by_label("Reason").fill(MARKUP)
    page.get_by_label("Your name").fill("night shift")
    # An update arrives while the form is half filled.
    with page.expect_response("**/api/v1/alarms"):
        pass
    expect(page.get_by_label("Your name")).to_be_focused()
    press(page.get_by_role("dialog"), "Shelve")
    expect(section(page, "Shelved")).to_contain_text(MARKUP)
    expect(section(page, "History")).to_contain_text(f"shelved by night shift: {MARKUP}")
    (shelved,) = service.get("/alarms", asset="alarm")["shelved"]
    hours = (datetime.fromisoformat(shelved["shelved_until"]).timestamp() - time.time()) / 3600
    assert hours == pytest.approx(8, abs=0.1)

    press(alarm, "Unshelve")
    expect(section(page, "Need attention")).to_contain_text("41 kW")
    assert page.locator("main img, main b").count() == 0


def test_a_flood_is_acknowledged_as_far_as_it_is_listed(page, service):
    for asset in ("flood-1", "flood-2", "aside"):
        service.post(f"/assets/{asset}/readings", last_seconds(60, power_kw=45, speed_rpm=238))
    page.goto("/alarms")
    expect(page.get_by_role("article").filter(has_text="45 kW")).to_have_count(3)
    page.get_by_label("Find an alarm").fill("flood")
    page.get_by_role("button", name="Acknowledge these").click()
    press(page.get_by_role("dialog"), "Acknowledge")
    expect(page.get_by_role("dialog")).to_have_count(0)
    alarms = [alarm for alarm in service.get("/alarms")["alarms"] if alarm["value"] == 45]
    assert {a["asset"] for a in alarms if a["acknowledged"]} == {"flood-1", "flood-2"}


def test_an_inspection_round_moves_the_date(page, service):
    inspect(service, "round", 150, east_3=6, east_4=7, east_5=6)
    before, was, was_range = first_due(service, "round")
    page.goto("/assets/round")
    expect(section(page, "Forecast")).to_contain_text(was_range)

    page.get_by_role("link", name="Enter an inspection").click()
    page.get_by_label("Note").fill(MARKUP)
    page.get_by_label("Gap at east-3").focus()
    for typed in ('3/8"', "24,5", "9 - 12"):
        page.keyboard.type(typed)
        page.keyboard.press("Enter")
    press(page, "Save the round")
    expect(page.get_by_role("dialog")).to_contain_text("24.5 mm is far above")
    press(page, "Save as typed")

    page.wait_for_url("**/assets/round")
    after, now, now_range = first_due(service, "round")
    assert after < before - timedelta(days=30)
    moved = f"moved from {was} (90 % range {was_range}) to {now} (90 % range {now_range})"
    expect(page.get_by_role("status")).to_contain_text(moved)
    expect(section(page, "Forecast")).to_contain_text(now_range)
    saved = service.get("/assets/round/inspections")["inspections"][3:]
    assert [(r["low_mm"], r["high_mm"]) for r in saved] == [(9.525, 9.525), (24.5, 24.5), (9, 12)]

    page.get_by_role("button", name=re.compile("^west-2:")).click()
    expect(page.get_by_role("img", name="Gap of west-2")).to_be_visible()
    page.get_by_role("link", name="Records").click()
    expect(page.get_by_role("row").filter(has_text=MARKUP)).to_have_count(3)
    assert page.locator("main img, main b").count() == 0


def test_slips_are_queried_before_anything_is_sent(page, service):
    for days_ago, gap_mm in ((200, 10), (100, 16), (10, 21)):
        inspect(service, "doubt", days_ago, east_3=gap_mm, east_4=gap_mm, east_5=gap_mm)
    page.goto("/assets/doubt/inspection")
    page.get_by_label("Gap at east-3").fill("12 - 9")
    press(page, "Save the round")
    expect(page.locator("form .error")).to_contain_text("At east-3: A range goes from the smaller")

    for position, typed in (("east-3", "7/8"), ("east-4", "4"), ("east-5", "22")):
        page.get_by_label(f"Gap at {position}").fill(typed)
    press(page, "Save the round")
    doubts = page.get_by_role("dialog").get_by_role("listitem")
    expect(doubts).to_contain_text(
        ["looks like inches: that would be 22.2 mm", "replacement not recorded"]
    )
    expect(doubts).to_have_count(2)
    page.keyboard.press("Enter")
    press(page, "Go back and check")
    expect(page.get_by_label("Gap at east-3")).to_have_value("7/8")
    assert len(service.get("/assets/doubt/inspections")["inspections"]) == 9


def test_readings_as_fitters_write_them(page):
    page.goto("/rejects")
    script = "t => import('/static/js/parts/measurement.js').then(m => m.parseReading(t, 'gap'))"
    for typed, ends_mm in {
        "1-1/8 in": [28.575, 28.575],
        '1/8 - 1 1/4"': [3.175, 31.75],
        "1/8-1/4 in": [3.175, 6.35],
        "9-12": [9, 12],
        ".5 to 2mm": [0.5, 2],
    }.items():
        reading = page.evaluate(script, typed)
        assert [reading["low_mm"], reading["high_mm"]] == pytest.approx(ends_mm), typed
    for typed in ("1/0", "-3", "1.2.3", "none found"):
        assert page.evaluate(script, typed)["error"], typed


def test_no_crack_found_is_recorded_with_its_detection_limit(page, service):
    page.goto("/assets/drum-1/inspection")
    page.get_by_label("None found", exact=True).check()
    page.get_by_label("Detection limit").fill("2")
    press(page, "Save the round")
    expect(section(page, "Parts, soonest first")).to_contain_text("none found (under 2.00 mm)")


def test_a_replacement_starts_a_new_life(page, service):
    inspect(service, "renew", 100, east_4=20)
    inspect(service, "renew", 5, east_4=28)
    page.goto("/assets/renew")
    tip = page.get_by_role("button", name=re.compile("^east-4:"))
    expect(tip).to_have_accessible_name(re.compile("warning"))
    page.get_by_role("link", name="Record a replacement").click()
    page.get_by_label("east-4").check()
    press(page, "Save the replacement")
    expect(tip).to_have_accessible_name(re.compile(r"east-4: 3\.\d+ mm, reaches its limit"))
    (replacement,) = service.get("/assets/renew/replacements")["replacements"]
    assert replacement["positions"] == ["east-4"]


def test_a_correction_voids_and_enters_again(page, service):
    inspect(service, "fix", 100, east_4=21)
    page.goto("/assets/fix/records")
    press(page, "Correct")
    page.get_by_label("Gap, mm").fill("12")
    page.get_by_label("Reason").fill("digits swapped")
    press(page, "Save the correction")
    expect(page.get_by_text("Voided by local")).to_contain_text("digits swapped")
    old, new = service.get("/assets/fix/inspections", voided=True)["inspections"]
    assert (bool(old["void"]), new["void"], new["value_mm"]) == (True, None, 12)
    assert new["ts"] == old["ts"]


def test_what_if_its_inverse_and_the_drum_ranking(page):
    page.goto("/assets/what-if/what-if")
    page.get_by_label("Speed, rpm").fill("200")
    press(page, "Compare")
    expect(section(page, "First part reaches its limit")).to_contain_text("200 rpm")
    expect(section(page, "Each part")).to_contain_text("times slower")

    page.goto("/assets/drum-1/what-if")
    page.get_by_label("Until").fill(str(TODAY + timedelta(days=1000)))
    page.get_by_text("Drum options to rank").click()
    page.get_by_label("Walls").fill("42 50")
    press(page, "Compare")
    expect(section(page, "First part reaches its limit")).to_contain_text(
        "Highest speed that lasts until"
    )
    expect(section(page, "Drum options").get_by_role("row").nth(1)).to_contain_text("50.0 mm")


def test_a_file_is_checked_imported_and_undone(page, service):
    day = TODAY - timedelta(days=20)
    table = f"Date;Position;Gap (mm)\n{day};east-1;4,5\n{day};east-2;5,5\n{day};east-3;wide\n"
    file = {"name": "round.csv", "mimeType": "text/csv", "buffer": table.encode("utf-16")}
    page.goto("/imports")
    page.get_by_label("Asset").select_option("upload")
    page.locator("[type=file]").set_input_files(file)
    press(page, "Check the file")
    expect(section(page, "Dry run")).to_contain_text("2 of 3")
    expect(section(page, "Dry run").get_by_role("row").last).to_contain_text(re.compile("^4.*wide"))
    assert service.get("/assets/upload/inspections")["inspections"] == []

    press(page, "Import into upload")
    expect(section(page, "Past imports")).to_contain_text("2 inspections, 1 refused")
    stored = service.get("/assets/upload/inspections")["inspections"]
    assert [record["value_mm"] for record in stored] == [4.5, 5.5]
    press(page, "Undo")
    press(page, "Undo the import")
    expect(section(page, "Past imports")).to_contain_text("Undone")
    assert service.get("/assets/upload/inspections")["inspections"] == []


def test_a_date_is_pinned_in_the_plan(page, service):
    day = TODAY + timedelta(days=3)
    page.goto("/plan")
    page.get_by_label("Find an asset").fill("Mixer plan")
    press(page.get_by_role("row").filter(has_text="Inspect 14 positions"), "Pin")
    page.get_by_role("dialog").get_by_label("Date").fill(str(day))
    page.get_by_label("Note").fill(MARKUP)
    press(page.get_by_role("dialog"), "Pin")
    stop = page.locator(".stop").filter(has_text=MARKUP)
    expect(stop.get_by_role("heading")).to_contain_text(written(day))
    expect(section(page, "Timeline").get_by_role("link", name=written(day))).to_be_visible()
    calendar = page.get_by_role("link", name="Calendar").get_attribute("href")
    assert f"{day:%Y%m%d}" in service.http.get(calendar).text

    stop.get_by_role("link", name="Inspection sheet").click()
    page.emulate_media(media="print")
    expect(page.get_by_role("row")).to_have_count(15)
    expect(page.get_by_role("navigation")).to_have_count(0)
    expect(page.get_by_text("Simulated data")).to_be_visible()


def test_out_of_service_and_back(page, service):
    page.goto("/assets/idle")
    press(page, "Take out of service")
    page.get_by_label("Reason").fill("gearbox away")
    page.keyboard.press("Enter")
    expect(page.locator("#asset-state")).to_contain_text("Out of service gearbox away")
    press(page, "Return to service")
    press(page.get_by_role("dialog"), "Return to service")
    eventually(lambda: service.get("/assets/idle")["out_of_service"] is None)


def test_a_rejected_message_is_listed_as_text(page, service):
    page.goto("/rejects")
    service.publish("wearwatch/rbc-1/telemetry", MARKUP.encode())
    expect(page.get_by_role("row").filter(has_text="rbc-1/telemetry")).to_contain_text(MARKUP)
    assert page.locator("main img, main b").count() == 0


@pytest.mark.long
def test_every_page_fits_a_tablet_and_says_simulated(browser, service):
    assets = [f"/assets/{name}" for name in ("round", "rbc-1", "rbc-2", "drum-1", "shaft-1")]
    tabs = ("what-if", "records", "sheet", "inspection", "replacement")
    paths = ["/", "/alarms", "/plan", "/imports", "/rejects", *assets]
    titles = set()
    with watched_page(browser, service.url, viewport={"width": 820, "height": 1180}) as page:
        for path in paths + [f"/assets/shaft-1/{tab}" for tab in tabs]:
            page.goto(path)
            page.locator(".card").first.wait_for()
            expect(page.get_by_text("Loading…")).to_have_count(0)
            notice = page.locator(".notice", has_text="Simulated")
            expect(notice).to_have_text(f"Simulated data {MARKUP}")
            assert page.evaluate("document.documentElement.scrollWidth") <= 820, path
            assert page.locator("main img, main b").count() == 0
            titles.add(page.title())
    assert len(titles) == len(paths) + len(tabs)


def test_the_api_documentation_loads_offline(page, service):
    page.goto("/docs")
    expect(page.get_by_text("/api/v1/assets/{asset_id}/forecast", exact=True)).to_be_visible()
    assert service.http.get("/favicon.ico").status_code == 200
    assert service.http.get("/assets/<b>").status_code == 404
    assert "<b>" not in service.http.get("/assets/<b>").text
