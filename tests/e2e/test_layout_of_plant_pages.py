"""The pages of the whole plant can be read at every width, in light and in dark."""

import pytest
from playwright.sync_api import expect

from tests.browser import press, section
from tests.crowded_plant import LONG_NAME, crowded_plant
from tests.legibility import assert_legible, show_at, unfold, visit
from wearwatch.service.web.pages import _PAGES

pytestmark = pytest.mark.long

# What shows that a page is not being judged while it is empty.
SHOWN = {
    "/": LONG_NAME,
    "/alarms": "A stiff batch",
    "/plan": "WO-17",
    "/fleets": "pump-3",
    "/queries": "looks like inches",
    "/imports": "final_v2.csv",
    "/rejects": "9x9x",
}


@pytest.fixture(scope="module")
def open_page(tmp_path_factory):
    with crowded_plant(tmp_path_factory.mktemp("plant")) as opener:
        yield opener


@pytest.fixture(scope="module")
def page(open_page):
    with open_page() as opened:
        yield opened


@pytest.mark.parametrize("path", [path for path in _PAGES if "{asset_id}" not in path])
def test_a_page_is_legible(page, path):
    visit(page, path)
    expect(page.locator("#page")).to_contain_text(SHOWN.get(path, " "))
    if path == "/imports":
        rows = b"Asset,Date,Position,Thickness (mm)\npump-3,2020-01-01,p2,30\npump-3,then,p2,x\n"
        file = {"name": "rounds.csv", "mimeType": "text/csv", "buffer": rows}
        page.locator("[type=file]").set_input_files(file)
        press(page, "Check the file")
        expect(section(page, "Dry run")).to_be_visible()
        unfold(page)
    assert_legible(page)


def test_a_dialog_is_legible(page):
    visit(page, "/queries")
    press(page, "Correct")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert_legible(page)


def test_signing_in_is_legible_with_its_error(open_page):
    with open_page(expected=["status of 401"], storage_state=None) as page:
        visit(page, "/sign-in")
        page.get_by_label("Token").fill("wrong")
        press(page, "Sign in")
        expect(page.get_by_role("alert")).to_contain_text("not known")
        assert_legible(page)


def test_a_refusal_is_legible_and_so_is_a_lost_connection(open_page):
    with open_page(expected=["status of 404", "ERR_INTERNET_DISCONNECTED"]) as page:
        visit(page, f"/assets/{'no_such_asset_' * 5}")
        expect(page.get_by_role("heading", name="No such asset")).to_be_visible()
        assert_legible(page)

        visit(page, "/")
        page.context.set_offline(True)
        expect(page.locator("#trouble")).to_contain_text("No connection")
        assert_legible(page)


def test_a_stacked_table_is_still_a_table_and_gets_its_columns_back(page):
    visit(page, "/queries")
    table = section(page, "Queried records").get_by_role("table")
    first, second = (table.get_by_role("cell").nth(index) for index in (0, 1))
    show_at(page, 1440)
    in_columns = table.aria_snapshot()
    show_at(page, 390)
    assert second.bounding_box()["y"] > first.bounding_box()["y"]
    assert table.aria_snapshot() == in_columns
    show_at(page, 1440)
    assert second.bounding_box()["y"] == first.bounding_box()["y"]


def test_paper_gets_columns_even_from_a_phone(page):
    show_at(page, 390)
    visit(page, "/plan/summary")
    page.emulate_media(media="print")
    try:
        expect(page.locator("td").first).to_have_css("display", "table-cell")
        expect(page.get_by_role("navigation")).to_be_hidden()
    finally:
        page.emulate_media(media="screen")
