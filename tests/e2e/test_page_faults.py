"""When a page cannot be kept current, it says so. Old values must never pass for live ones."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant, last_seconds

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()
BLOCK_STORAGE = """
for (const name of ["localStorage", "sessionStorage"])
  Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    plant = example_plant("mixer-1") | {"simulated": True}
    plant["assets"][0]["in_service"] = TODAY - timedelta(days=300)
    with Running(tmp_path_factory.mktemp("faults"), plant) as running:
        readings = last_seconds(60, power_kw=41, speed_rpm=238)
        running.publish("wearwatch/mixer-1/telemetry", *readings)
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service.url) as opened:
        yield opened


def test_a_part_that_cannot_be_drawn_says_so_and_the_rest_stays_live(browser, service):
    with watched_page(browser, service.url, expected=["TypeError"]) as page:
        page.goto("/assets/mixer-1")
        stresses = section(page, "Stress against allowable")
        expect(stresses).to_be_visible()
        expect(section(page, "Forecast")).to_contain_text("First part")
        broken = service.get("/assets/mixer-1") | {"figures": None}
        page.route("**/api/v1/assets/mixer-1", lambda route: route.fulfill(json=broken))
        expect(page.get_by_text("This part of the page could not be shown")).to_have_count(1)
        expect(stresses).to_have_count(0)

        broken["live"] |= {"power_kw": 12.3}
        expect(section(page, "Live")).to_contain_text("12.3 kW")
        page.unroute("**/api/v1/assets/mixer-1")
        expect(stresses).to_be_visible()
        expect(page.get_by_text("could not be shown")).to_have_count(0)


@pytest.mark.parametrize(
    "answer",
    [{"json": {"other": 1}}, {"body": '{"alarms": [', "content_type": "application/json"}],
    ids=["of another shape", "cut short"],
)
def test_alarms_that_cannot_be_read_are_unknown(browser, service, answer):
    with watched_page(browser, service.url, expected=["TypeError"]) as page:
        page.goto("/rejects")
        bar = section(page, "Alarm bar")
        expect(bar).to_contain_text("unacknowledged")
        page.route("**/api/v1/alarms", lambda route: route.fulfill(**answer))
        expect(page.locator("#trouble")).to_contain_text("Part of this page is out of date")
        expect(bar).to_contain_text(re.compile("Alarms unknown|could not be shown"))
        page.unroute("**/api/v1/alarms")
        expect(page.locator("#trouble")).to_be_empty()
        expect(bar).to_contain_text("unacknowledged")


@pytest.mark.parametrize("status", [502, 200], ids=["its error page", "its sign-in page"])
def test_a_proxy_that_answers_in_place_of_the_service_is_no_connection(browser, service, status):
    with watched_page(browser, service.url, expected=["502"]) as page:
        page.goto("/")
        expect(section(page, "Most urgent first")).to_contain_text("41")
        own = {"status": status, "content_type": "text/html", "body": "<h1>Proxy</h1>"}
        page.route(re.compile("/api/|/readyz"), lambda route: route.fulfill(**own))
        expect(page.locator("#trouble")).to_contain_text("No connection to wearwatch")
        expect(page.locator("#clock")).to_have_text("Not live")
        expect(page.locator("body")).to_have_class("lost")


def test_a_display_that_may_store_nothing_still_shows_alarms_and_takes_a_name(page):
    page.add_init_script(BLOCK_STORAGE)
    page.goto("/")
    expect(section(page, "Alarm bar")).to_contain_text("unacknowledged")
    press(page, "Your name")
    page.get_by_label("Your name").fill("night shift")
    press(page, "Save")
    expect(page.locator("#name")).to_have_text("night shift")


def test_a_what_if_changed_while_it_is_worked_out_is_shown_as_old(page):
    page.goto("/assets/mixer-1/what-if")
    speed, held = page.locator("[name=speed_rpm]"), []
    speed.fill("200")
    page.route("**/api/v1/assets/mixer-1/what-if", lambda route: held.append(route))
    with page.expect_request("**/what-if"):
        press(page, "Compare")
    speed.fill("100")
    held[0].continue_()
    expect(page.locator(".what-if .stale")).to_contain_text("With the change")


def test_a_printed_asset_has_its_next_job_and_its_charts_whole(page):
    page.goto("/assets/mixer-1")
    expect(section(page, "Live").locator("canvas").first).to_be_visible()
    expect(section(page, "Next")).to_be_visible()
    page.emulate_media(media="print")
    expect(section(page, "Next")).to_be_visible()
    # Measured at once: on paper, no script gets to fit a chart to the narrower page.
    overhangs_px = page.evaluate("""() => {
        document.body.style.width = "300px";
        return [...document.querySelectorAll(".chart")].map(
            (chart) => chart.querySelector("canvas").offsetWidth - chart.offsetWidth);
    }""")
    assert max(overhangs_px) <= 0


def test_a_link_to_a_stop_beyond_the_first_year_opens_it(page, service):
    plan = service.get("/plan")
    last = plan["stops"][-1]
    last["date"] = str(TODAY + timedelta(days=900))
    page.route("**/api/v1/plan", lambda route: route.fulfill(json=plan))
    page.goto(f"/plan#{last['id']}")
    expect(page.locator(f"[id='{last['id']}']")).to_be_in_viewport()
    expect(page.get_by_label("Range")).to_have_value("")


def test_a_mangled_link_still_opens_the_plan(page):
    page.goto("/plan#100%")
    expect(page.locator(".stop").first).to_be_visible()
