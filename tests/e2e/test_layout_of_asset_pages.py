"""An asset's pages, and the API's, can be read at every width, in light and in dark."""

import pytest
from playwright.sync_api import expect

from tests.browser import section
from tests.crowded_plant import MIXER, PUMP, crowded_plant
from tests.legibility import assert_legible, unfold, visit
from wearwatch.service.web.pages import _PAGES

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    with crowded_plant(tmp_path_factory.mktemp("assets")) as open_page, open_page() as opened:
        yield opened


@pytest.mark.parametrize("asset_id", [MIXER, PUMP], ids=["mixer", "long-names"])
@pytest.mark.parametrize("path", [path for path in _PAGES if "{asset_id}" in path])
def test_a_page_is_legible(page, path, asset_id):
    visit(page, path.format(asset_id=asset_id))
    if path.endswith("/what-if"):
        page.get_by_label("Hours a day").fill("6")
        page.locator("#page form .primary").first.click()
        expect(section(page, "Each part")).to_be_visible()
        unfold(page)
    # axe-core is slow, and only the first page of an own machine has controls that a mixer's lacks.
    assert_legible(page, with_axe=asset_id == MIXER or path == "/assets/{asset_id}")


def test_the_api_s_page_is_legible(page):
    visit(page, "/docs")
    page.locator(".opblock-post .opblock-summary-control").first.click()
    expect(page.get_by_role("button", name="Try it out")).to_be_visible()
    assert_legible(page)
