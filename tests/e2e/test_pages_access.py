"""A plant in US units behind sign-in, and what the pages show when something is down."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant, last_seconds
from tests.servers import mosquitto
from wearwatch.service.wiring import open_site
from wearwatch.store.tokens import Holder

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")


def test_sign_in_roles_us_units_and_the_plants_time(browser, tmp_path):
    plant = example_plant("mixer-1") | {"units": "us", "timezone": "America/Phoenix"}
    service = Running(tmp_path, plant)
    with open_site(service.config, service.data) as site:
        viewer, operator = (
            site.journal.tokens.create(Holder(f"shift-{role}", role), site.now_ms())
            for role in ("viewer", "operator")
        )
    elsewhere = {"timezone_id": "Asia/Tokyo", "expected": ("401", "403", "404")}
    with service, watched_page(browser, service.url, **elsewhere) as page:
        service.publish(
            "wearwatch/mixer-1/telemetry", *last_seconds(60, power_kw=41, speed_rpm=238)
        )
        page.goto("/assets/mixer-1")
        assert "Example plant" not in page.content()
        sign_in(page, "wrong")
        expect(page.get_by_role("alert")).to_have_text("That token is not known")
        sign_in(page, viewer)
        # 41 kW is 54.98 hp, and at 238 rpm 5252 · 54.98 / 238 = 1,213 ft·lbf.
        expect(section(page, "Live")).to_contain_text("55.0 hp")
        expect(section(page, "Live")).to_contain_text("1,213 ft·lbf")
        expect(section(page, "Forecast")).to_contain_text("limit 1.25 in")
        expect(page.get_by_role("article").filter(has_text="55 hp")).to_be_visible()
        for control in ("Acknowledge", "Shelve", "Enter an inspection", "Take out of service"):
            expect(page.get_by_text(control, exact=True)).to_have_count(0)
        assert page.goto("/assets/mixer-1/inspection").status == 403

        press(page, "Sign out")
        page.wait_for_url("**/sign-in")
        page.goto("/sign-in?next=//elsewhere.invalid/")
        sign_in(page, operator)
        page.wait_for_url(f"{service.url}//elsewhere.invalid/")
        page.goto("/assets/mixer-1/inspection")
        day = datetime.now(UTC).date() - timedelta(days=3)
        page.get_by_label("Date").fill(str(day))
        page.get_by_label("Time").fill("20:30")
        page.get_by_label("Gap at east-4").fill("3/16")
        press(page, "Save the round")
        page.wait_for_url("**/assets/mixer-1")
        page.get_by_role("link", name="Records").click()
        record = page.get_by_role("row").filter(has_text="0.1875 in")
        expect(record).to_contain_text(f"{day.day} {day:%b %Y}20:30")
        expect(record.get_by_role("button")).to_have_count(0)
        (stored,) = page.request.get("/api/v1/assets/mixer-1/inspections").json()["inspections"]
        # Phoenix is seven hours behind UTC all year.
        assert stored["ts"] == f"{day + timedelta(days=1)}T03:30:00Z"
        assert (stored["value_mm"], stored["author"]) == (4.7625, "shift-operator")

        service.command("token", "revoke", "shift-operator")
        expect(page.locator("#trouble")).to_contain_text("You are signed out")


def test_a_lost_broker_and_a_lost_service_show(browser, tmp_path):
    with (
        mosquitto(tmp_path) as broker,
        Running(tmp_path, example_plant("mixer-1"), broker) as service,
        watched_page(browser, service.url, expected=("503", "net::ERR_")) as page,
    ):
        page.goto("/")
        service.publish("wearwatch/mixer-1/telemetry", {"power_kw": 18.5, "speed_rpm": 238})
        trouble, assets = page.locator("#trouble"), page.locator(".card .live")
        expect(assets).to_contain_text("18.5 kW")
        expect(trouble).to_be_empty()

        broker.stop()
        expect(trouble).to_contain_text("No readings are arriving from the broker")
        service.stop()
        expect(trouble).to_contain_text("No connection to wearwatch")
        expect(assets).to_have_css("filter", "grayscale(1)")

        broker.start()
        service.start()
        expect(trouble).to_be_empty()
        expect(page.locator("#broker-notices")).to_contain_text("has lost our session")
        expect(assets).to_have_css("filter", "none")
