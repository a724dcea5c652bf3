"""The control room of a plant with its own machines: no alarm, nor its value, is out of sight."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running

pytestmark = pytest.mark.long

DAY_S = 86_400
ZONES = [f"zone{n}_c" for n in range(6)]
AT_ONCE = {"on_delay": "0 s"}
OVEN = {
    "id": "oven",
    "type": "machine",
    "signals": {key: {"unit": "degC"} for key in ZONES},
    "alarms": {f"zone{n}-high": {"signal": ZONES[n], "critical": 200} | AT_ONCE for n in range(6)}
    | {
        "flow-low": {"signal": "flow_m3h", "warning": 40, "critical": 10} | AT_ONCE,
        "current-high": {"signal": "current_a", "warning": 90},
    },
}
LINER = {"wears": "thickness", "new": "20 mm", "limit": "8 mm"}
# Each loses 1 mm in 10 days. The chute's 10 mm reach the limit in 20 days, above the warning size.
CHUTES = {"chute": "8.5 mm", "hopper": "15 mm"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    now_s = time.time()
    fitted = time.strftime("%Y-%m-%d", time.gmtime(now_s - 101 * DAY_S))
    chutes = [
        {"id": name, "type": "machine", "in_service": fitted}
        | {"parts": {"liner": LINER | {"warn": warn}}}
        for name, warn in CHUTES.items()
    ]
    with Running(tmp_path_factory.mktemp("own"), {"assets": [OVEN, *chutes]}) as running:
        readings = dict.fromkeys(ZONES, 250) | {"flow_m3h": 20, "current_a": 50}
        running.post("/assets/oven/readings", readings)
        rounds = [
            {"ts": now_s - (days + 1) * DAY_S, "thickness_mm": 10 + days / 10}
            for days in (75, 50, 25, 0)
        ]
        for name in CHUTES:
            running.post(f"/assets/{name}/inspections", rounds)
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service.url, viewport={"width": 1440, "height": 900}) as opened:
        yield opened


def test_a_payload_key_with_a_rule_has_its_value_and_chart(page):
    page.goto("/assets/oven")
    figures = section(page, "Live").locator("figure")
    flow, current = (figures.filter(has_text=label) for label in ("Flow", "Current"))
    expect(flow.locator("figcaption .flag.warning")).to_have_text("20.0")
    expect(flow).to_contain_text("warning under 40.0")
    expect(current.locator(".reading")).to_have_text("50.0 A")
    press(page, "Week")
    expect(current).to_contain_text("Zoom in to two days")


def test_a_chart_reaches_the_low_level_that_its_values_are_under(page):
    page.goto("/assets/oven")
    top = page.evaluate("""async () => {
        const { liveView } = await import("/static/js/parts/live-curves.js");
        const asset = await (await fetch("/api/v1/assets/oven")).json();
        return liveView({ asset, key: "flow_m3h", loading: true, spanMs: [0, 1000] }).range[1];
    }""")
    assert top > 40


def test_the_dialog_lists_all_it_acknowledges_and_leaves_the_bar_undimmed(page):
    page.goto("/")
    expect(section(page, "Alarm bar")).to_contain_text("9 unacknowledged")
    counts = section(page, "Alarm bar").get_by_text("6 critical")
    in_the_open = counts.screenshot()
    press(page.get_by_role("row").filter(has_text="oven"), "Acknowledge…")
    dialog = page.get_by_role("dialog", name="Acknowledge 7 alarms")
    expect(dialog.get_by_role("group").get_by_role("paragraph")).to_have_count(7)
    assert counts.screenshot() == in_the_open


def test_a_dialog_opens_below_the_bar_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto("/")
    press(section(page, "Alarm bar"), "Acknowledge…")
    bar = page.locator("#alarm-bar").bounding_box()
    assert page.get_by_role("dialog").bounding_box()["y"] >= bar["y"] + bar["height"]


def test_a_date_in_alarm_has_one_colour_and_a_mark_on_its_band(page):
    page.goto("/assets/chute")
    day = section(page, "Parts, soonest first").locator(".flag.warning").inner_text()
    forecast = section(page, "Forecast")
    expect(forecast.locator(".stats .flag.warning")).to_have_text(day)
    expect(forecast.locator(".events")).to_contain_text("Remaining life of liner")
    page.goto("/")
    row = page.get_by_role("row").filter(has_text="chute")
    expect(row.locator(".first-limit .flag.warning")).to_have_text(day)
    brief = re.compile(r"^Remaining life of liner .* the warning level is 30 days\.$")
    expect(row.locator(".alarm-cell .flag")).to_have_text(brief)


@pytest.mark.parametrize("path", ["", "/rounds", "/records"])
def test_a_reading_past_its_warning_size_is_amber_on_each_page(page, path):
    page.goto(f"/assets/hopper{path}")
    amber = page.get_by_role("table").locator(".flag.warning")
    expect(amber.filter(has_text="10.0")).to_have_count(1)
