"""A fitter's round at 390 px, over a connection that comes and goes."""

import io
from datetime import UTC, date, datetime, timedelta

import pytest
import yaml
from PIL import Image
from playwright.sync_api import expect

from tests.browser import chromium, press, watched_page
from tests.legibility import assert_legible
from tests.pictures import picture
from tests.running import Running, example_plant
from tests.servers import eventually

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
ROUND = "**/inspections?*"
# A plant on plain http has none of these.
PLAIN_HTTP = """
for (const [owner, name] of [
  [Crypto, "randomUUID"], [Crypto, "subtle"], [Navigator, "locks"], [Navigator, "storage"],
]) delete owner.prototype[name];
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    plant = example_plant("mixer-1")
    mixer = plant["assets"][0] | {"positions": ["east-3", "east-4", "east-5"]}
    plant["assets"] = [mixer | {"id": name} for name in ("dropped", "lost", "late", "refused")]
    cover = {"wears": "thickness", "positions": ["left", "right"], "usage": "tonnes"}
    parts = {"cover": cover | {"new": "130 mm", "limit": "40 mm"}}
    plant["assets"] += [
        {"id": name, "type": "machine", "parts": parts} for name in ("belt", "two-tabs")
    ]
    with Running(tmp_path_factory.mktemp("phone"), plant) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service.url, ["Failed to load resource"], **PHONE) as opened:
        opened.context.add_init_script(PLAIN_HTTP)
        yield opened


def take_photo(page, position, body=None):
    file = {"name": "camera.jpg", "mimeType": "image/jpeg", "buffer": body or picture()}
    page.get_by_label(f"Photo of {position}").set_input_files(file)


def stored(service, asset):
    listed = service.get(f"/assets/{asset}/inspections")
    return [
        (each["position"], each.get("value_mm"), each["note"], len(each["photos"]))
        for each in listed["inspections"] + listed["remarks"]
    ]


def come_back_online(page):
    """The browser's own signal, which spares the test the wait for the next try."""
    page.evaluate("dispatchEvent(new Event('online'))")


def test_a_round_survives_a_reload_and_a_dropped_connection(page, service):
    page.goto("/assets/dropped/inspection")
    page.get_by_label("Gap at east-3").tap()
    # A number pad has digits only, so the page brings the rest.
    page.keyboard.type("4")
    page.get_by_role("button", name="Space").tap()
    page.keyboard.type("1")
    page.get_by_role("button", name="Fraction bar").tap()
    page.keyboard.type("2")
    page.get_by_role("button", name="Next position").tap()
    expect(page.get_by_label("Gap at east-4")).to_be_focused()
    expect(page.get_by_role("button", name="Save the round")).to_be_in_viewport()

    page.context.set_offline(True)
    page.keyboard.type("5,5")
    press(page, "Remark: add one for east-4")
    page.keyboard.type("<b>Chipped</b>")
    # A phone that is held upright stores its picture lying down, and says so.
    lying_down = Image.Exif()
    lying_down[0x0112] = 6
    take_photo(page, "east-4", picture(size=(2000, 1500), exif=lying_down))
    take_photo(page, "east-5", b"no picture")
    expect(page.get_by_text("cannot read “camera.jpg” as a photo")).to_be_visible()
    take_photo(page, "east-5")
    page.get_by_label("Note on the whole round").fill("After washdown")
    bar = page.locator(".save-bar")
    expect(bar).to_contain_text("2 of 3 measured · 2 photos · draft kept")

    page.context.set_offline(False)
    page.reload()
    expect(page.get_by_label("Gap at east-3")).to_have_value("4 1/2")
    expect(page.get_by_label("Remark on east-4")).to_have_value("<b>Chipped</b>")
    assert_legible(page, with_axe=False)
    page.set_viewport_size(PHONE["viewport"])

    page.context.set_offline(True)
    press(page, "Save the round")
    expect(bar).to_contain_text("No connection. This browser keeps the round")
    press(page, "Change it")
    page.get_by_label("Gap at east-4").fill("5,6")
    press(page, "Save the round")
    expect(page.get_by_label("Gap at east-4")).to_be_disabled()
    assert stored(service, "dropped") == []

    page.context.set_offline(False)
    expect(page.locator("#toast")).to_contain_text("Saved 2 readings, 1 remark and 2 photos.")
    assert stored(service, "dropped") == [
        ("east-3", 4.5, "After washdown", 0),
        ("east-4", 5.6, "<b>Chipped</b>\nAfter washdown", 1),
        ("east-5", None, "After washdown", 1),
    ]
    expect(page.locator("#unsent-rounds")).to_be_empty()

    page.get_by_role("link", name="Records").click()
    press(page.get_by_role("row").filter(has_text="Chipped"), "Correct")
    page.get_by_label("Gap, mm").fill("5.1")
    page.get_by_label("Reason").fill("Misread")
    press(page, "Save the correction")
    expect(page.get_by_role("img", name="Photo 1 of east-4")).to_have_count(2)

    page.get_by_role("link", name="Rounds").click()
    expect(page.locator(".rounds tbody tr")).to_have_text(
        ["east-34.50", "east-45.10remark, photo", "east-5not measuredphoto"]
    )
    page.get_by_role("button", name="5.10").tap()
    expect(page.get_by_role("dialog")).to_contain_text("<b>Chipped</b>")
    address = page.get_by_role("img", name="Photo 1 of east-4").get_attribute("src")
    assert Image.open(io.BytesIO(service.http.get(address).content)).size == (1200, 1600)


def test_lost_answers_and_a_lapsed_sign_in_store_nothing_twice(page, service):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.goto("/assets/lost/inspection")
    page.get_by_label("Gap at east-3").fill("4")
    take_photo(page, "east-3")
    bar = page.locator(".save-bar")
    page.route(ROUND, lose_the_answer)
    press(page, "Save the round")
    expect(bar).to_contain_text("It may have arrived")
    expect(page.get_by_role("button", name="Change it")).to_have_count(0)
    assert stored(service, "lost") == [("east-3", 4, "", 0)]

    page.route(ROUND, lambda route: route.fulfill(status=401, json={"detail": "sign in"}))
    come_back_online(page)
    expect(bar).to_contain_text("You are signed out")

    page.route("**/photos*", lose_the_answer)
    page.unroute(ROUND)
    come_back_online(page)
    expect(bar).to_contain_text("The round is saved. No connection. This browser keeps 1 photo")

    # The tab is closed, and any other page finishes the job.
    page.close()
    other = page.context.new_page()
    other.goto("/rejects")
    expect(other.locator("#toast")).to_contain_text("lost: Saved 1 reading and 1 photo.")
    assert stored(service, "lost") == [("east-3", 4, "", 1)]


def test_yesterdays_draft_keeps_its_time_and_belongs_to_its_asset(page, service):
    page.goto("/assets/late/inspection")
    expect(page.get_by_label("Date")).to_be_visible()
    yesterday = (datetime.now(UTC) - timedelta(days=1)).replace(microsecond=0)
    page.clock.set_fixed_time(yesterday)
    page.get_by_label("Gap at east-3").fill("4")
    page.clock.set_system_time(datetime.now(UTC))

    page.goto("/assets/refused/inspection")
    expect(page.get_by_label("Gap at east-3")).to_have_value("")
    page.get_by_role("link", name="Open the round").click()
    expect(page.get_by_role("button", name="Make it today's")).to_be_visible()
    page.get_by_label("Gap at east-4").fill("4.2")
    press(page, "Save the round")
    page.wait_for_url("**/assets/late")
    (ts,) = {each["ts"] for each in service.get("/assets/late/inspections")["inspections"]}
    assert abs(datetime.fromisoformat(ts) - yesterday) < timedelta(minutes=5)


def test_what_is_refused_stays_until_it_is_mended_or_discarded(page, service):
    page.goto("/assets/refused/inspection")
    page.get_by_label("Gap at east-4").fill("99999")
    take_photo(page, "east-4")
    page.context.set_offline(True)
    press(page, "Save the round")
    expect(page.get_by_role("button", name="Change it")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("form .error")).to_contain_text("Nothing was saved. east-4:")

    page.get_by_label("Gap at east-4").fill("4")
    page.route("**/photos*", lambda route: route.fulfill(status=413, body="from a proxy"))
    press(page, "Save the round")
    expect(page.locator(".save-bar")).to_contain_text("1 photo could not be stored")
    page.unroute("**/photos*")
    press(page, "Send now")
    page.wait_for_url("**/assets/refused")
    assert stored(service, "refused") == [("east-4", 4, "", 1)]

    page.goto("/assets/refused/inspection")
    page.get_by_label("Gap at east-3").fill("4")
    press(page, "Discard")
    press(page.get_by_role("dialog"), "Discard")
    page.reload()
    expect(page.get_by_label("Gap at east-3")).to_have_value("")


def test_a_form_from_the_browsers_cache_knows_the_day(page):
    page.goto("/assets/late/inspection")
    opened_on = date.fromisoformat(page.get_by_label("Date").input_value())
    page.goto("/rejects")
    expect(page.get_by_role("heading", name="Rejected messages").first).to_be_visible()

    def as_a_year_ago(route):
        year = opened_on.year
        route.fulfill(
            response=(copy := route.fetch()), body=copy.text().replace(f"{year}-", f"{year - 1}-")
        )

    # Neither the time in the browser's copy nor the phone's own clock is right.
    page.route("**/assets/late/inspection", as_a_year_ago)
    page.add_init_script("const realNow = Date.now; Date.now = () => realNow() + 3 * 86400e3;")
    page.go_back()
    assert (date.fromisoformat(page.get_by_label("Date").input_value()) - opened_on).days in (0, 1)


def test_a_round_is_said_to_be_saved_in_every_tab_and_when_the_connection_drops(page, service):
    page.goto("/assets/two-tabs/inspection")
    page.get_by_label("Thickness at left").fill("121.4")
    expect(page.locator(".position-verdict").first).to_have_text("121.4 mm")
    page.route("**/api/**", lambda route: route.abort())
    press(page, "Save the round")
    expect(page.get_by_role("button", name="Change it")).to_be_visible()

    other = page.context.new_page()
    other.goto("/assets/two-tabs/rounds")
    expect(page.locator("#page")).to_contain_text("The round is saved.")
    expect(other.locator("#toast")).to_contain_text("Saved 1 reading.")
    assert stored(service, "two-tabs") == [("left", 121.4, "", 0)]
    assert page.url.endswith("/inspection")


def test_a_draft_keeps_its_sizes_through_a_rename_and_a_change_of_units(page, service):
    """It leaves the plant in US units, and so comes last."""
    page.goto("/assets/belt/inspection")
    page.get_by_label("Thickness at left").fill("127")
    page.get_by_label("Thickness at right").fill('5"')
    page.get_by_label("Total throughput").fill("1000")
    take_photo(page, "left")
    expect(page.locator(".save-bar")).to_contain_text("1 photo")

    plant = yaml.safe_load(service.config.read_text()) | {"units": "us"}
    next(each for each in plant["assets"] if each["id"] == "belt").update(id="belt-2", was="belt")
    service.config.write_text(yaml.safe_dump(plant))
    eventually(lambda: service.get("/plant")["units"] == "us")
    with page.context.new_page() as other:
        other.goto("/assets/belt/inspection")
        page.wait_for_url("**/assets/belt-2/inspection")
    expect(page.get_by_label("Thickness at left")).to_have_value("127 mm")
    expect(page.locator(".position-verdict")).to_have_text(["5.00 in", "5.00 in"])
    press(page, "Save the round")
    page.wait_for_url("**/assets/belt-2")
    assert stored(service, "belt-2") == [("left", 127, "", 1), ("right", 127, "", 0)]
    first, _ = service.get("/assets/belt-2/inspections")["inspections"]
    assert first["throughput_t"] == pytest.approx(1000)
    expect(page.locator("#unsent-rounds")).to_be_empty()
