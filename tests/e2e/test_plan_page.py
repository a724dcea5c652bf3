"""A planner's loop in Chromium: order, release, record, and watch the stock follow."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()
MARKUP = '<img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    plant = example_plant("mixer-1") | {"simulated": True}
    plant["assets"][0]["in_service"] = TODAY - timedelta(days=600)
    spare = {"name": "Tip set", "positions": "east-1", "lead_time": "10 week"}
    plant["maintenance"] = {"spares": [spare]}
    with Running(tmp_path_factory.mktemp("plan"), plant) as running:
        readings = [
            {"ts": str(TODAY - timedelta(days=ago)), "position": position, "gap_mm": gap_mm}
            for ago, worn_mm in ((450, 8.2), (300, 13.2), (150, 18.3), (20, 22.7))
            for position in running.get("/assets/mixer-1")["inspected"]["gap"]
            for gap_mm in [worn_mm if position == "east-1" else 3.2 + worn_mm / 30]
        ]
        running.post("/assets/mixer-1/inspections", readings)
        yield running


@pytest.fixture(scope="module")
def page(service):
    with chromium() as browser, watched_page(browser, service.url) as opened:
        yield opened


def test_a_job_goes_from_release_to_done_and_the_stock_follows(page):
    page.goto("/plan")
    dialog, stock = page.get_by_role("dialog"), section(page, "Stock")
    stop = page.locator(".stop").filter(has_text="Replace east-1")
    expect(stop).to_contain_text("Provisional: replace if over")
    expect(stop).to_contain_text(
        re.compile("and decide then(, since its life is in doubt)?: about")
    )
    expect(page.get_by_text("Downtime saved")).to_have_count(0)

    press(section(page, "Spares"), "Ordered")
    dialog.get_by_label("Quantity").fill("3")
    dialog.get_by_label("Order number").fill("PO-7")
    press(dialog, "Save")
    expect(section(page, "Spares")).to_contain_text("On order")
    press(stock, "Received")
    press(dialog, "Receive")
    expect(stock.locator(".in-stock")).to_have_text("3")

    press(stop.get_by_role("row").filter(has_text="Replace east-1"), "Release")
    dialog.get_by_label("Assignee").fill(MARKUP)
    dialog.get_by_label("Work order").fill("WO-4711")
    press(dialog, "Release")
    expect(stop).to_contain_text(f"Released to {MARKUP}, work order WO-4711")
    order = section(page, "Work orders").get_by_role("row").filter(has_text="Replace east-1")
    expect(order).to_contain_text("Released")

    stop.get_by_role("link", name="Record the replacement").click()
    page.get_by_label("Reason").fill("worn")
    page.get_by_label("Material of the new parts").fill("Stellite 12")
    press(page, "Save the replacement")
    page.wait_for_url("**/assets/mixer-1")
    page.goto("/plan")
    expect(order).to_contain_text("Done")
    expect(stock.locator(".in-stock")).to_have_text("2")

    press(stock, "Count")
    dialog.get_by_label("In stock").fill("5")
    press(dialog, "Save")
    expect(stock.locator(".in-stock")).to_have_text("5")
    page.goto("/assets/mixer-1/records")
    expect(page.get_by_text("Reason: worn · Material: Stellite 12")).to_be_visible()


def test_a_window_is_added_and_called_off_and_the_summary_prints(page, service):
    page.goto("/plan")
    dialog, windows = page.get_by_role("dialog"), section(page, "Outage windows")
    press(windows, "Add a window")
    dialog.get_by_label("Name", exact=True).fill(MARKUP)
    dialog.get_by_label("Hours").fill("12")
    dialog.get_by_label("Repeats in").select_option("month")
    press(dialog, "Add")
    expect(windows).to_contain_text(MARKUP)
    press(windows, "Call off")
    press(dialog, "Call off")
    expect(windows).to_contain_text("Called off by")
    assert service.get("/plan")["assets"][0]["windows"][0]["date"] > str(TODAY + timedelta(days=20))

    page.get_by_role("link", name="Weekly summary").click()
    page.emulate_media(media="print")
    expect(section(page, "To order")).to_be_visible()
    expect(page.get_by_role("button", name="Print")).to_have_count(0)
    expect(page.get_by_text("Simulated data")).to_be_visible()
