"""A belt's pages: in its own words, with no drive, and from the form to a date."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, section, watched_page
from tests.own_machines import BELT, BELT_ROUNDS, changed, day
from tests.running import Running
from wearwatch.service.web.pages import _PAGES

pytestmark = pytest.mark.long

TODAY = datetime.now(UTC).date()
HOME = "/assets/belt-1"
MIXER_WORDS = re.compile(r"(?<![a-z])(tips?|gaps?|mix(er|ing)?|paddles?)(?![a-z])", re.IGNORECASE)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    skirt = {"wears": "thickness", "new": "12 mm", "limit": "5 mm"}
    plant = {"assets": [changed(BELT, today=TODAY, skirt=skirt)]}
    with Running(tmp_path_factory.mktemp("belt"), plant) as running:
        for days_ago, thickness_mm, tonnes in BELT_ROUNDS[:-1]:
            reading = {"position": "centre", "thickness_mm": thickness_mm, "throughput_t": tonnes}
            running.post(f"{HOME}/inspections", {"ts": day(days_ago, TODAY), **reading})
        yield running


@pytest.fixture(scope="module")
def page(service):
    with chromium() as browser, watched_page(browser, service.url) as opened:
        yield opened


def test_a_round_of_thicknesses_is_entered_and_judged_as_falling(page, service):
    page.goto(f"{HOME}/inspection")
    page.get_by_label("Total throughput, t").fill("3000000")
    page.get_by_label("Thickness at centre").fill("9")
    page.get_by_label("Thickness at left").fill("6")
    page.get_by_label("Your name").fill("night-shift")
    press(page, "Save the round")
    left, centre = (
        page.get_by_role("button", name=re.compile(f"^{p}:")) for p in ("left", "centre")
    )
    expect(left).to_have_accessible_name(re.compile("warning"))
    expect(centre).to_have_accessible_name(re.compile(r"centre: [89]\.\d+ mm, reaches its limit"))
    assert service.get(f"{HOME}/inspections")["inspections"][-1]["throughput_t"] == 3e6
    page.get_by_role("button", name="skirt").first.click()
    expect(section(page, "Forecast")).to_contain_text("Not yet measured; the limit is 5")
    assert not re.search("Stress|Power|first reading|beyond", page.locator("main").inner_text())


def test_no_answer_speaks_of_a_mixer(service):
    worn_out, doubtful = (
        {"position": "right", "thickness_mm": 3.5},
        {"position": "skirt", "thickness_mm": 90},
    )
    service.post(f"{HOME}/inspections", [worn_out, doubtful])
    answers = {
        path: service.http.get(path.replace("{asset_id}", "belt-1"))
        for path, methods in service.http.get("/openapi.json").json()["paths"].items()
        if "get" in methods and "{" not in path.replace("{asset_id}", "")
    }
    assert len(answers) > 20 and [path for path, answer in answers.items() if answer.is_error] == []
    for path, body in ("what-if", {"hours_per_day": 12}), ("inspections", {}), ("replacements", {}):
        answers[f"POST {path}"] = service.http.post(f"/api/v1{HOME}/{path}", json=body)
    found = {path: MIXER_WORDS.findall(answer.text) for path, answer in answers.items()}
    assert {path: words for path, words in found.items() if words} == {}


def test_no_page_speaks_of_a_mixer(page):
    for path in _PAGES:
        page.goto(path.replace("{asset_id}", "belt-1"), wait_until="networkidle")
        if path.endswith("what-if"):
            page.get_by_label("Tonnes a day").fill("8000")
            page.locator("form .primary").click()
            expect(section(page, "Each part")).to_contain_text("faster")
        # A choice of every kind of measurement is no word about the belt.
        html = re.sub(r"<option.*?</option>|style=\".*?\"", "", page.locator("main").inner_html())
        assert len(page.locator("#page").inner_text()) > 20, path
        assert MIXER_WORDS.findall(html) == [], path
