"""Queries and corrections, as a planner meets them on the pages."""

import time
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()


def inspect(service, days_ago, **gaps_mm):
    day = str(TODAY - timedelta(days=days_ago))
    items = [{"ts": day, "position": k.replace("_", "-"), "gap_mm": v} for k, v in gaps_mm.items()]
    service.post("/assets/mixer-1/inspections", items)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Its plant file has lost the position old-1, which has a record."""
    folder, plant = tmp_path_factory.mktemp("records"), example_plant("mixer-1")
    plant["assets"][0] |= {"in_service": TODAY - timedelta(days=300), "positions": ["old-1"]}
    (folder / "old.csv").write_text(f"ts,position,gap_mm\n{TODAY - timedelta(days=9)},old-1,9\n")
    done = Running(folder, plant).command("import", folder / "old.csv", "--asset", "mixer-1")
    assert done.returncode == 0, done.stderr
    plant["assets"][0]["positions"] = ["east-3", "east-4"]
    with Running(folder, plant) as running:
        inspect(running, 20, east_3=20, east_4=26.4)
        yield running


@pytest.fixture(scope="module")
def page(service):
    with chromium() as browser, watched_page(browser, service.url) as opened:
        yield opened


def test_queries_are_announced_and_answered(page, service):
    inspect(service, 5, east_3=0.8, east_4=1.04)
    inspect(service, 2, east_3=3.3)
    page.goto("/")
    expect(page.locator("#queried")).to_contain_text("3 queried records to confirm or void")
    expect(page.locator("#queried")).to_contain_text("stored history of mixer-1/old-1")
    page.get_by_role("link", name="Open the queries").click()
    expect(page.get_by_text("has 1 record stored that no part of mixer-1 uses")).to_be_visible()

    press(page.get_by_role("row").filter(has_text="that would be 26.4 mm"), "Void")
    page.get_by_label("All 2 of this round").check()
    page.get_by_label("Reason").fill("Inches")
    press(page.get_by_role("dialog"), "Void")
    expect(page.get_by_role("row").filter(has_text="looks like inches")).to_have_count(0)

    press(page.get_by_role("row").filter(has_text="replacement not recorded"), "Confirm")
    press(page.get_by_role("dialog"), "Confirm")
    expect(section(page, "Queried records")).to_contain_text("Nothing is queried")
    assert service.get("/assets/mixer-1/inspections")["inspections"][-1]["confirmed"]


def test_all_tips_with_a_doubtful_date(page, service):
    page.goto("/assets/mixer-1/replacement")
    press(page, "All tips")
    page.get_by_label("Date").fill(str(TODAY - timedelta(days=366)))
    press(page, "Save the replacement")
    expect(page.get_by_role("dialog")).to_contain_text("before the machine went into service")
    press(page, "Go back and check")
    page.get_by_label("Date").fill(str(TODAY))
    press(page, "Save the replacement")
    page.wait_for_url("**/assets/mixer-1")
    (replacement,) = service.get("/assets/mixer-1/replacements")["replacements"]
    assert replacement["positions"] == ["east-3", "east-4"]


def test_a_signal_is_voided_and_restored(page, service):
    readings = [{"ts": time.time() - 86_400 + n, "power_kw": 7, "speed_rpm": 238} for n in range(9)]
    service.post("/assets/mixer-1/readings", readings)
    page.goto("/assets/mixer-1/records")
    voided = section(page, "Voided signals")
    expect(voided).to_contain_text("None.")
    press(page, "Void a signal")
    page.get_by_label("From,").fill(f"{TODAY - timedelta(days=2)}T00:00")
    page.get_by_label("Up to,").fill(f"{TODAY + timedelta(days=1)}T00:00")
    page.get_by_label("Reason").fill("Wrong scaling")
    press(page, "Count the values")
    expect(page.get_by_text("9 values of “Power”")).to_be_visible()
    press(page, "Void them")
    expect(voided).to_contain_text("Wrong scaling")
    press(voided, "Restore")
    press(page.get_by_role("dialog"), "Restore")
    expect(voided).to_contain_text("Restored by")
