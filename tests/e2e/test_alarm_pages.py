"""The control room, in Chromium: the alarm bar, its sound, the colours and the history."""

import csv
import io
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant

ASSETS = ("bar", "sound", "comment", "shelf", "past")
# Far from UTC, so that a day of the filters is seen to be the plant's.
ZONE = "Pacific/Kiritimati"
MARKUP = "=1+1 <b>stiff</b> batch"
# Notes each tone that is started. `hold` stands in for a browser that waits for a click, which
# one under automation does not.
LISTENER = """
window.tones = [];
const { start } = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (when) {
  tones.push(this.frequency.value);
  start.call(this, when);
};
if (sessionStorage.hold) {
  const state = Object.getOwnPropertyDescriptor(BaseAudioContext.prototype, "state").get;
  addEventListener("click", () => sessionStorage.removeItem("hold"), { capture: true });
  Object.defineProperty(BaseAudioContext.prototype, "state", {
    get() { return sessionStorage.hold ? "suspended" : state.call(this); },
  });
}
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    plant = example_plant("mixer-1")
    at_once = {"on_delay": "0 s", "off_delay": "0 s"}
    rules = {"power-high": at_once, "stress-high": at_once, "telemetry-silent": {"enabled": False}}
    mixer = plant["assets"][0] | {"alarms": rules, "hold": "1 h"}
    plant["assets"] = [mixer | {"id": name, "name": f"Mixer {name}"} for name in ASSETS]
    with Running(tmp_path_factory.mktemp("alarms"), plant | {"timezone": ZONE}) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    """Each test starts and leaves a calm plant."""
    size = {"width": 1440, "height": 900}
    with watched_page(browser, service.url, ["ERR_FAILED"], viewport=size) as opened:
        yield opened
    for asset in ASSETS:
        draw(service, asset, 10)
    for alarm in service.get("/alarms")["shelved"]:
        service.post(f"/alarms/{alarm['id']}/unshelve")
    for alarm in service.get("/alarms")["alarms"]:
        service.post(f"/alarms/{alarm['id']}/ack")


def draw(service, asset, power_kw):
    """Returns the asset's power alarm, if it has one. It warns from 37.3 kW."""
    service.post(f"/assets/{asset}/readings", {"power_kw": power_kw, "speed_rpm": 238})
    alarms = service.get("/alarms", asset=asset)["alarms"]
    return next((alarm for alarm in alarms if alarm["rule"] == "power-high"), None)


def test_the_bar_stays_on_a_phone_and_never_shows_calm_when_it_cannot_know(page, service):
    page.set_viewport_size({"width": 390, "height": 700})
    page.goto("/assets/bar")
    bar = section(page, "Alarm bar")
    expect(bar).to_contain_text("No alarms")
    page.route("**/api/v1/alarms", lambda route: route.abort())
    expect(bar).to_contain_text("Alarms unknown")
    expect(bar).not_to_contain_text("No alarms")
    page.unroute("**/api/v1/alarms")

    draw(service, "bar", 38)
    expect(bar).to_contain_text("1 warning 1 unacknowledged")
    expect(bar.get_by_role("link", name="bar")).to_have_attribute("href", "/assets/bar")
    stresses = section(page, "allowable").last
    stresses.evaluate("card => card.scrollIntoView()")
    box = bar.bounding_box()
    assert page.evaluate("scrollY") > 700
    assert (box["y"], box["width"]) == (0, 390)
    assert box["height"] < 90
    assert stresses.bounding_box()["y"] >= box["height"]

    press(bar, "Acknowledge…")
    page.keyboard.type("feed cut")
    page.keyboard.press("Enter")
    expect(bar).to_contain_text("(acknowledged)")
    assert draw(service, "bar", 38)["acknowledged_note"] == "feed cut"
    page.emulate_media(media="print")
    expect(bar).to_be_hidden()


def test_the_sound_is_chosen_remembered_and_heard_from_a_hidden_tab(page, service):
    page.add_init_script(LISTENER)
    alarm = draw(service, "sound", 38)
    page.goto("/rejects")
    bar = section(page, "Alarm bar")
    expect(bar).to_contain_text("1 unacknowledged")
    assert page.evaluate("tones") == []
    press(bar, "Sound off")
    page.wait_for_function("() => tones.length > 0")

    page.evaluate("sessionStorage.hold = 'yes'")
    page.clock.install()
    page.reload()
    expect(bar).to_contain_text("Sound is blocked")
    assert page.evaluate("tones") == []
    press(bar, "Sound is blocked: click to allow it")
    expect(bar).to_contain_text("Sound on")
    page.wait_for_function("() => tones.length > 0")
    warning = page.evaluate("tones.splice(0)")
    page.clock.fast_forward(30_000)
    page.wait_for_function("() => tones.length > 0")

    service.post(f"/alarms/{alarm['id']}/ack")
    expect(bar).to_contain_text("(acknowledged)")
    page.evaluate("tones.length = 0")
    page.clock.fast_forward(25_000)
    with page.expect_response("**/api/v1/alarms"):
        pass
    # As in a tab long hidden, the page's own timers stand still.
    page.evaluate("Object.defineProperty(document, 'hidden', { value: true })")
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 6)
    assert page.evaluate("tones") == []
    with page.expect_response(
        lambda answer: "/alarms" in answer.url and "critical" in answer.text()
    ):
        draw(service, "sound", 60)
    expect(bar).to_contain_text("1 critical")
    assert page.evaluate("tones") not in ([], warning)


def test_a_comment_from_the_overview_answers_only_what_was_seen(page, service):
    draw(service, "comment", 38)
    page.goto("/")
    row = page.get_by_role("row").filter(has_text="Mixer comment")
    press(row, "Acknowledge…")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Comment").fill(MARKUP)
    dialog.get_by_label("Your name").fill("night shift")
    draw(service, "comment", 60)
    press(dialog, "Acknowledge")
    expect(dialog).to_contain_text("has changed while you typed")
    assert draw(service, "comment", 60)["state"] == "unacknowledged"

    press(dialog, "Acknowledge")
    expect(row).to_contain_text("1 alarm, acknowledged")
    page.goto("/assets/comment")
    expect(page.get_by_role("article")).to_contain_text(f"acknowledged by night shift: {MARKUP}")


def test_a_shelved_critical_alarm_colours_its_values_alike_on_every_page(page, service):
    alarm = draw(service, "shelf", 150)
    service.post(f"/alarms/{alarm['id']}/shelve", {"hours": 1, "reason": "trial"})
    live = service.get("/assets/shelf")["live"]
    page.goto("/")
    expect(section(page, "Alarm bar")).to_contain_text("1 critical 1 shelved")
    page.get_by_label("Show").select_option("In alarm")
    row = page.get_by_role("row").filter(has_text="Mixer")
    red = row.locator(".flag.critical")
    pct = f"{live['worst_figure']['pct']:.0f}"
    expect(red).to_contain_text(["Shelved: Power is 150 kW", "150 kW", f"{pct} %"])

    page.goto("/assets/shelf")
    expect(page.get_by_role("article").locator(".flag.critical")).to_have_text("Critical, shelved")
    expect(section(page, "Live").locator(".flag.critical")).to_contain_text(["150", pct])
    stresses = section(page, "allowable").last
    expect(stresses.locator(".flag.critical").filter(has_text=f"{pct} %")).to_be_visible()


def test_the_history_keeps_its_filters_in_the_address_and_exports_by_them(page, service):
    for power_kw, note in ((38, MARKUP), (60, "jam")):
        alarm = draw(service, "past", power_kw)
        draw(service, "past", 10)
        service.post(f"/alarms/{alarm['id']}/ack", {"note": note})
    today = datetime.fromisoformat(alarm["raised"]).astimezone(ZoneInfo(ZONE)).date()
    page.goto("/alarms?asset=past&state=nonsense")
    history = section(page, "History")
    rows = history.locator("tbody tr")
    expect(rows).to_have_count(2)
    history.get_by_label("Severity").select_option("Critical")
    history.get_by_label("From").fill(str(today))
    expect(rows).to_contain_text(["jam"])
    page.reload()
    expect(history.get_by_label("Severity")).to_have_value("critical")
    expect(rows).to_have_count(1)
    history.get_by_label("To", exact=True).fill("2020-01-01")
    expect(history).to_contain_text("must not be later")

    press(history, "Clear the filters")
    history.get_by_label("Asset").select_option("past")
    history.get_by_label("Words in a message").fill("STIFF")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text(MARKUP)
    assert page.url.endswith("/alarms?asset=past&search=STIFF")
    with page.expect_download() as started:
        history.get_by_role("link", name="Export CSV").click()
    (exported,) = csv.DictReader(io.StringIO(started.value.path().read_text()))
    assert exported["comments"] == f"'{MARKUP} (local)"
