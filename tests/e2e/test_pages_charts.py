"""An asset's charts in Chromium: zoom, any range, the shared cursor, and marks."""

import re
import time
from datetime import UTC, datetime
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant, last_seconds

pytestmark = pytest.mark.long

# The plant is in New York, whose clocks skipped 02:00 to 03:00 on 8 March 2020, at 07:00 UTC.
SKIP_S = datetime(2020, 3, 8, 7, tzinfo=UTC).timestamp()
HOUR = "/assets/mixer-1?from=2020-03-08T06:30:00Z&to=2020-03-08T07:30:00Z"
DAY_S = 86_400


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """An hour at 10 kW with one second at 30 kW in its middle, and an overload now."""
    plant = example_plant("mixer-1") | {"timezone": "America/New_York"}
    with Running(tmp_path_factory.mktemp("charts"), plant) as running:
        hour = [
            {"ts": SKIP_S + second, "power_kw": 10 if second else 30, "speed_rpm": 238}
            for second in range(-1800, 1800)
        ]
        running.post("/assets/mixer-1/readings", hour)
        running.post("/assets/mixer-1/readings", last_seconds(60, power_kw=41, speed_rpm=238))
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    options = {"viewport": {"width": 1440, "height": 900}, "timezone_id": "Asia/Tokyo"}
    with watched_page(browser, service.url, **options) as opened:
        yield opened


def open_charts(page, path):
    page.goto(path)
    live = section(page, "Live")
    expect(live).to_contain_text("lowest to highest")
    return live


def spot(figure, share, down=0.5):
    """A place in the plot of a figure, on the screen."""
    figure.locator(".u-under").scroll_into_view_if_needed()
    box = figure.locator(".u-under").bounding_box()
    return box["x"] + share * box["width"], box["y"] + down * box["height"]


def drag(page, figure, start, end, midway=lambda: None):
    page.mouse.move(*spot(figure, start))
    page.mouse.down()
    page.mouse.move(*spot(figure, end), steps=3)
    midway()
    page.mouse.up()


def span_s(url):
    asked = parse_qs(urlsplit(url).query)
    return [datetime.fromisoformat(asked[end][0]).timestamp() for end in ("from", "to")]


def test_a_drag_zooms_every_chart_and_fetches_finer_readings(page):
    live = open_charts(page, HOUR + "&part=tip-east-4")
    expect(live).to_contain_text("Held, not live: 8 Mar 2020, 01:30 to 03:30")
    expect(live).to_contain_text("mean of 12 s")
    assert live.locator(".u-under").first.bounding_box()["height"] >= 180

    with page.expect_response("**/readings?*") as fetched:
        drag(page, live.locator("figure").first, 0.6, 0.4)
    assert span_s(page.url) == pytest.approx([SKIP_S - 360, SKIP_S + 360], abs=15)
    assert span_s(fetched.value.url) == span_s(page.url)
    assert "part=tip-east-4" in page.url
    expect(live).to_contain_text("mean of 3 s")
    expect(live.get_by_role("img", name=re.compile(r"01:5.:.. to 03:0.:..$"))).to_have_count(3)

    press(live, "Zoom out")
    assert span_s(page.url) == pytest.approx([SKIP_S - 1080, SKIP_S + 1080], abs=45)
    press(live, "Back to live")
    expect(live.get_by_role("img", name="Power over the last 60 min")).to_be_visible()
    assert page.url.endswith("/assets/mixer-1?part=tip-east-4")


def test_an_update_does_not_move_the_chart_under_a_drag(page):
    page.clock.install()
    live = open_charts(page, "/assets/mixer-1?last=10min")
    began_s = time.time()

    def five_minutes_pass():
        with page.expect_response(lambda got: "/readings?" in got.url and is_later(got.url)):
            page.clock.fast_forward(300_000)
        with page.expect_response("**/readings?*"):
            page.clock.fast_forward(15_000)

    def is_later(url):
        return span_s(url)[1] > began_s + 200

    drag(page, live.locator("figure").first, 0.25, 0.75, five_minutes_pass)
    expect(live).to_contain_text("Held, not live")
    assert span_s(page.url) == pytest.approx([began_s - 450, began_s - 150], abs=100)


def test_any_range_is_typed_in_the_plants_time_and_exported(page, service):
    live = open_charts(page, "/assets/mixer-1?from=2020-02-30&to=2020-03-09")
    expect(live.get_by_role("alert")).to_contain_text("From needs a date and a time")
    press(live, "From and to…")
    form = page.get_by_role("dialog")

    def ask(start, end):
        form.get_by_label("From").fill(start)
        form.get_by_label("To", exact=True).fill(end)
        form.get_by_label("From").press("Enter")

    for start, end, fault in [
        ("2020-03-08T04:00", "2020-03-08T01:00", "From must be earlier than To"),
        ("2020-03-08T02:30", "2020-03-08T04:00", "America/New_York skip 02:30"),
        ("2150-01-01T00:00", "2150-01-02T00:00", "lies in the future"),
        ("0020-03-08T00:00", "2020-03-08T00:00", "the years 1901 to 2200"),
    ]:
        ask(start, end)
        expect(form.get_by_role("alert")).to_contain_text(fault)
    ask("2020-03-08T01:59:58", "2020-03-08T03:00:02")
    expect(live).to_contain_text("8 Mar 2020, 01:59:58 to 03:00:02")
    assert span_s(page.url) == [SKIP_S - 2, SKIP_S + 2]
    csv = service.http.get(live.get_by_role("link", name="CSV").get_attribute("href")).text
    assert [float(row.split(",")[1]) for row in csv.splitlines()[1:]] == [10, 10, 30, 10, 10]

    # 01:00 to 02:00 came twice on 1 November 2020, and the range takes in both.
    press(live, "From and to…")
    ask("2020-11-01T01:15", "2020-11-01T01:45")
    expect(live).to_contain_text("No readings in this range")
    first_s = datetime(2020, 11, 1, 5, 15, tzinfo=UTC).timestamp()
    assert span_s(page.url) == [first_s, first_s + 5400]


def test_the_cursor_reads_every_chart_at_one_time_and_finds_the_peak(page):
    live = open_charts(page, "/assets/mixer-1?from=2020-03-08T06:55:00Z&to=2020-03-08T07:05:01Z")
    live.get_by_role("img").nth(1).focus()
    page.keyboard.press("Home")
    expect(live.locator(".readout").first).to_have_text("8 Mar 2020, 01:55:00: 10.0 kW")

    page.mouse.move(*spot(live.locator("figure").nth(1), 301.5 / 601))
    # The mean of 30, 10 and 10 kW.
    values = [r"16\.7 kW \(10\.0 to 30\.0\)", "238 rpm", r"[\d.]+ %"]
    expect(live.locator(".readout")).to_have_text(
        [re.compile(f"^8 Mar 2020, 03:00:00: {value}") for value in values]
    )
    expect(live.locator(".cursor")).to_have_count(3)
    page.mouse.move(0, 0)
    expect(live.locator(".readout")).to_have_count(0)

    live.get_by_role("img").first.press("End")
    page.keyboard.press("+")
    expect(live).to_contain_text(re.compile("8 Mar 2020, 03:00:0. to 03:05:01"))


def test_alarms_rounds_and_replacements_are_marked_but_not_voided_ones(page, service):
    def record(kind, days_ago, *entries):
        ts = time.time() - days_ago * DAY_S
        service.post(f"/assets/mixer-1/{kind}", [{"ts": ts} | entry for entry in entries])

    record("replacements", 20, {"positions": ["east-4"]})
    record("inspections", 15, *({"position": f"east-{n}", "gap_mm": 4} for n in (3, 4)))
    record("inspections", 5, {"position": "west-1", "gap_mm": 4})
    wrong = service.get("/assets/mixer-1/inspections")["inspections"][-1]
    service.post(f"/assets/mixer-1/records/{wrong['id']}/void", {"reason": "another mixer"})

    live = open_charts(page, "/assets/mixer-1?last=month&part=tip-east-4")
    expect(live.locator(".key").last).to_contain_text("inspection roundreplacement")
    power, speed = (live.locator("figure").nth(place) for place in (0, 1))
    page.mouse.move(*spot(speed, 0.5))
    expect(speed.locator(".readout")).to_contain_text(re.compile("round, .*: east-3, east-4"))
    live.get_by_text("marks in this range").press("Enter")
    expect(live.get_by_role("listitem").filter(has_text="Inspection")).to_have_count(1)

    live.get_by_role("button", name=re.compile("still standing.*41 kW")).press("Enter")
    expect(live).to_contain_text("Held, not live")
    (alarm,) = (a for a in service.get("/alarms")["alarms"] if a["signal"] == "power_kw")
    start_s, end_s = span_s(page.url)
    share = (datetime.fromisoformat(alarm["raised"]).timestamp() - start_s) / (end_s - start_s)
    page.mouse.move(*spot(power, share, down=-0.04))
    expect(power.locator(".readout")).to_contain_text("41 kW")
    page.mouse.move(*spot(speed, share, down=-0.04))
    expect(speed.locator(".readout")).not_to_contain_text("41 kW")

    band = section(page, "Forecast").locator("figure")
    expect(band.locator(".events")).to_contain_text(re.compile("Replacement, .*: east-4"))
    drag(page, band, 0.7, 0.9)
    expect(band).not_to_contain_text("Replacement")
    press(band, "Show the whole life")
    expect(band.locator(".events")).to_contain_text("Replacement")


def test_a_finger_zooms_sideways_and_scrolls_upwards(browser, service):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    with watched_page(browser, service.url, **phone) as page:
        figure = open_charts(page, HOUR).locator("figure").first
        screen = page.context.new_cdp_session(page)

        def swipe(start, end):
            (x0, y0), (x1, y1) = spot(figure, *start), spot(figure, *end)
            scrolled_px = page.evaluate("scrollY")
            for step in range(5):
                finger = {"x": x0 + step / 4 * (x1 - x0), "y": y0 + step / 4 * (y1 - y0)}
                touch = {"type": "touchMove" if step else "touchStart", "touchPoints": [finger]}
                screen.send("Input.dispatchTouchEvent", touch)
            screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            return scrolled_px

        swipe((0.25, 0.5), (0.75, 0.5))
        expect(page).not_to_have_url(re.compile("06:30:00"))
        zoomed = page.url
        assert span_s(zoomed) == pytest.approx([SKIP_S - 900, SKIP_S + 900], abs=30)
        before_px = swipe((0.5, 0.9), (0.6, 0.1))
        page.wait_for_function("before => scrollY > before", arg=before_px)
        assert page.url == zoomed
