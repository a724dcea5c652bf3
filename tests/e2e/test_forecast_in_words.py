"""The asset page says why its estimate is not the last reading, and judges its own backtest."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.running import Running, example_plant

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()


def test_the_estimate_and_the_backtest_are_explained(tmp_path):
    plant = example_plant("mixer-1")
    plant["assets"][0]["in_service"] = TODAY - timedelta(days=360)
    readings = [
        {"ts": str(TODAY - timedelta(days=days_ago)), "position": position, "gap_mm": gap_mm}
        for position, gaps_mm in {
            "east-4": (6, 9, 12, 20, 18),
            "east-5": (5, 7, 9, 11, 13),
            "west-4": (4, 5, 6, 7, 8),
        }.items()
        for days_ago, gap_mm in zip((300, 240, 180, 120, 60), gaps_mm, strict=True)
    ]
    with Running(tmp_path, plant) as service, chromium() as browser:
        service.post("/assets/mixer-1/inspections", readings)
        with watched_page(browser, service.url) as page:
            page.goto("/assets/mixer-1?part=tip-east-4")
            sentence = page.get_by_text("is above the last reading, 18.0 mm")
            expect(sentence).to_contain_text("the running since should have added")
            expect(sentence).to_contain_text("The reading of 20.0 mm")
            press(page, "Run the backtest")
            expect(section(page, "Backtest")).to_contain_text("Verdict: Given the usage")
