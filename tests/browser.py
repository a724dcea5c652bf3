"""Real Chromium on the service's pages, watched for errors and for outside requests."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.servers import require

TIMEOUT_MS = 45_000
# A plant's network is closed, and so may the test machine's be.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Without a graphics card Chromium imitates one, which takes longer than drawing plainly.
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]


@contextmanager
def chromium():
    path = require("chromium")
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET + NO_GPU)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def watched_page(browser, url, expected=(), **options):
    """Fails on a request that leaves `url`, and on any error without an `expected` text in it."""
    errors, outside = [], []
    with browser.new_context(base_url=url, **options) as context:
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        own = (f"{url}/", "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or outside.append(sent.url))
        yield page
    assert [error for error in errors if not any(text in error for text in expected)] == []
    assert outside == []


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def section(page, title):
    return page.get_by_role("region", name=title)
