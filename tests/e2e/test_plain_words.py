"""The pages speak in words, in the plant's units and one date format. Formulas are a click away."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.own_machines import BELT, BELT_ROUNDS, PUMP, changed, day
from tests.plain_words import hard_words
from tests.running import Running, example_plant, last_seconds
from tests.servers import eventually

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()
# All that can be read with everything unfolded but the formulas. Code is what one would type.
READABLE = """() => {
  const hidden = [...document.querySelectorAll("code, pre")];
  for (const each of hidden) each.style.display = "none";
  for (const each of document.querySelectorAll("details:not(.formula)")) each.open = true;
  const attributes = ["placeholder", "title", "aria-label"].flatMap((name) =>
    [...document.querySelectorAll(`[${name}]`)].map((each) => each.getAttribute(name)));
  const text = [document.body.innerText, ...attributes].join("\\n");
  for (const each of hidden) each.style.display = "";
  return text;
}"""
# Each address, and a text that shows only once the page has its content.
PLANT_PAGES = {
    "/": "Overland belt",
    "/alarms": "warning level",
    "/plan": "Replace",
    "/plan/summary": "To do by",
    "/fleets": "pump-2",
    "/queries": "looks like inches",
    "/assets/mixer-1": "times the wear",
    "/assets/mixer-1/records": "east-1",
    "/assets/pump-1": "times the wear",
    "/assets/belt-1": "times the wear",
}
# The same code writes both plants' pages, so the second is spared the rest.
WITH_MOST_QUANTITIES = ("/", "/plan", "/assets/mixer-1")


def plant_in(units):
    plant = example_plant("mixer-1", "drum-1")
    plant["assets"][0] |= {"in_service": day(600, TODAY), "positions": ["east-1", "east-2"]}
    bearing = {"type": "bearing", "rating": "280 kN", "load": "22 kN"}
    pump = changed(PUMP, today=TODAY, bearing=bearing) | {
        "signals": {"bearing_c": {"unit": "degC", "name": "Bearing temperature", "limit": 110}},
        "alarms": {"bearing-high": {"signal": "bearing_c", "warning": 85}},
    }
    del pump["id"]
    plant["assets"] += [{"id": f"pump-{n}", "like": "pump"} for n in (1, 2)]
    plant["assets"].append(changed(BELT, today=TODAY))
    return plant | {"units": units, "templates": {"pump": pump}}


def fill(service):
    def measure(asset, days_ago, position, **keys):
        reading = {"ts": day(days_ago, TODAY), "position": position, **keys}
        service.post(f"/assets/{asset}/inspections", reading)

    for days_ago, gap_mm in ((450, 9), (300, 15), (150, 21), (20, 26.5), (5, 1.05)):
        measure("mixer-1", days_ago, "east-1", gap_mm=gap_mm)
    for days_ago, thickness_mm, tonnes in BELT_ROUNDS:
        measure("belt-1", days_ago, "centre", thickness_mm=thickness_mm, throughput_t=tonnes)
        measure("pump-1", days_ago, "impeller", gap_mm=5 - thickness_mm / 4)
    service.post("/assets/mixer-1/readings", last_seconds(60, power_kw=41, speed_rpm=238))
    hot = last_seconds(60, power_kw=90, speed_rpm=980, bearing_c=100)
    service.post("/assets/pump-1/readings", hot)
    eventually(lambda: all(asset["forecast"] for asset in service.get("/assets")["assets"]))


@pytest.fixture(scope="module", params=["metric", "us"])
def plant(request, tmp_path_factory):
    service = Running(tmp_path_factory.mktemp(request.param), plant_in(request.param))
    with (
        service,
        chromium() as browser,
        watched_page(browser, service.url, ["status of 422"]) as page,
    ):
        fill(service)
        yield page, request.param


def faults_on(page, units):
    return hard_words(page.evaluate(READABLE), units)


def test_no_page_has_a_formula_a_key_or_a_foreign_unit_or_date(plant):
    page, units = plant
    faults = []
    for path in PLANT_PAGES if units == "us" else WITH_MOST_QUANTITIES:
        page.goto(path)
        expect(page.locator("#page")).to_contain_text(PLANT_PAGES[path])
        faults += [f"{path}: {fault}" for fault in faults_on(page, units)]
    assert not faults, "\n".join(faults)


def test_a_formula_its_symbols_and_its_inputs_are_one_click_away(plant):
    page, units = plant
    page.goto("/assets/mixer-1?part=tip-east-1")
    law = page.get_by_text("gap = gap₀ + A·U^B")
    expect(law).to_be_hidden()
    page.get_by_text("The formula and its inputs").click()
    expect(law).to_be_visible()
    expect(page.get_by_text("gap₀ is the gap when new")).to_be_visible()

    notch = page.get_by_role("row").filter(has_text="Notch stress")
    expect(notch.get_by_text("σ_ref·F/F_ref")).to_be_hidden()
    notch.locator("summary").click()
    # The published mixer's reference load is 1,600 lbf.
    load = {"us": "1,600 lbf", "metric": "7.117 kN"}[units]
    for text in ("σ_ref·F/F_ref", "σ_ref is the stress there", f"reference load, {load}"):
        expect(notch.get_by_text(text)).to_be_visible()


def test_a_declared_signal_is_in_the_plant_s_units(plant):
    page, units = plant
    page.goto("/assets/pump-1")
    value, level = {"us": ("212 °F", "185 °F"), "metric": ("100 °C", "85 °C")}[units]
    expect(page.locator("#page")).to_contain_text(f"is {value}; the warning level is {level}")
    expect(page.locator("#page")).to_contain_text({"us": "230 °F", "metric": "110 °C"}[units])


def test_a_what_if_is_asked_and_answered_in_words(plant):
    page, units = plant
    page.goto("/assets/drum-1/what-if")
    press(page, "Compare")
    expect(section(page, "Drum options, best first")).to_be_visible()
    assert faults_on(page, units) == []

    page.goto("/assets/mixer-1/what-if")
    page.get_by_text("Change the design").click()
    unit, today, thicker, sent_as = {
        "us": ("in", "3.25", "4", "4 in"),
        "metric": ("mm", "82.55", "101,6", "101.6 mm"),
    }[units]
    shaft = page.get_by_label(f"Shaft diameter, {unit}")
    expect(page.get_by_text(f"Today: {today} {unit}. Of one shaft.")).to_be_visible()
    shaft.fill("thick")
    press(page, "Compare")
    expect(page.locator("form .error")).to_contain_text(re.compile("^Shaft diameter: write a"))
    shaft.fill(thicker)
    with page.expect_request(lambda sent: sent.method == "POST") as asked:
        press(page, "Compare")
    assert asked.value.post_data_json["changes"] == {"shaft_diameter": sent_as}
    expect(section(page, "Each part")).to_be_visible()
    assert faults_on(page, units) == []
