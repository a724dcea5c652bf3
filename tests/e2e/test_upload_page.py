"""The upload page: its advice names its own controls, and it previews what would be stored."""

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant

pytestmark = pytest.mark.long

METER = "Time,Machine,E (kWh)\n01/02/2024 00:15,1,4.6\n01/02/2024 00:30,1,4.7\n"
METER += "01/02/2024 00:15,2,9\n"


def test_following_the_pages_advice_previews_and_stores_the_right_values(tmp_path):
    with (
        Running(tmp_path, example_plant()) as service,
        chromium() as browser,
        watched_page(browser, service.url, expected=["status of 422"]) as page,
    ):

        def check(advice):
            press(page, "Check the file")
            expect(page.get_by_role("alert").filter(has_text=advice)).to_be_visible()
            expect(page.locator("main")).not_to_contain_text("--")

        page.goto("/imports")
        page.get_by_label("Asset").select_option("mixer-1")
        file = {"name": "meter.csv", "mimeType": "text/csv", "buffer": METER.encode()}
        page.locator("[type=file]").set_input_files(file)
        check("“Machine=NAME” under “Only rows where”")
        page.get_by_label("Only rows where").fill("Machine=1")
        check("enter “E (kWh)=power_kw” under “Columns to signals”")
        page.get_by_label("Columns to signals").fill("E (kWh)=power_kw")
        check("choose “Day, month, year” under “Order of dates”")
        page.get_by_label("Order of dates").select_option(label="Day, month, year")
        check("choose “That of each interval” under “Energy is”")
        page.get_by_label("Energy is").select_option(label="That of each interval")
        page.get_by_label("Keep the first").check()
        press(page, "Check the file")
        expect(section(page, "Dry run")).to_contain_text("1 Feb 2024, 00:15:00Power18.4 kW")
        expect(section(page, "Dry run")).to_contain_text("18.4 to 18.8 kW")
        expect(page.locator("main")).not_to_contain_text("--")
        press(page, "Import into mixer-1")
        expect(section(page, "Past imports")).to_contain_text("2 values")
