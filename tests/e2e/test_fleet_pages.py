"""A fleet's file through the upload page, and the fleet's comparison."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running

pytestmark = pytest.mark.long


def day(days_ago):
    return date.today() - timedelta(days_ago)  # noqa: DTZ011


PADDLES = {"wears": "thickness", "positions": ["p1", "p2"], "new": "30 mm", "limit": "12 mm"}
PLANT = {
    "templates": {"pug-mill": {"type": "machine", "parts": {"paddles": PADDLES}}},
    "assets": [
        {"id": f"mill-{n}", "like": "pug-mill", "in_service": day(400)} for n in range(1, 5)
    ],
}
ROUNDS = "Asset,Date,Position,Thickness (mm)\n" + "".join(
    f"mill-{n},{day(400 - age)},{position},{30 - mm_a_day * age:.1f}\n"
    for n, mm_a_day in ((1, 0.01), (2, 0.011), (3, 0.025))
    for age in (120, 240, 360)
    for position in ("p1", "p2")
)


def test_a_fleet_is_uploaded_compared_and_undone(tmp_path):
    with (
        Running(tmp_path, PLANT) as service,
        chromium() as browser,
        watched_page(browser, service.url) as page,
    ):
        page.goto("/imports")
        file = {"name": "rounds.csv", "mimeType": "text/csv", "buffer": ROUNDS.encode()}
        page.locator("[type=file]").set_input_files(file)
        press(page, "Check the file")
        expect(section(page, "Dry run")).to_contain_text("mill-36 of 6")
        press(page, "Import into 3 assets")
        expect(section(page, "Past imports")).to_contain_text(
            "mill-1, mill-2, mill-318 inspections"
        )

        page.get_by_role("link", name="Fleets").click()
        rows = section(page, "Paddles").locator("tbody tr")
        expect(rows.first).to_contain_text("mill-3")
        expect(rows.first.locator(".flag.warning")).to_contain_text("×")
        expect(rows.filter(has_text="mill-4")).to_contain_text("from its siblings")

        page.goto("/imports")
        press(page, "Undo")
        press(page, "Undo the import")
        expect(section(page, "Past imports")).to_contain_text("Undone")
        page.goto("/assets/mill-4")
        page.get_by_role("link", name="pug-mill").click()
        expect(rows.filter(has_text="not measured yet")).to_have_count(4)
