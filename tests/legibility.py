"""Whether a page can be read: on a phone, a tablet and a desktop, in light and in dark."""

import os
from collections import defaultdict

import pytest
from playwright.sync_api import expect

from tests.paths import ROOT
from tests.servers import eventually

WIDTHS_PX = (390, 820, 1440)
SMALLEST_PHONE_PX = 320
HEIGHT_PX = 900
_AXE = ROOT / "node_modules/axe-core/axe.min.js"
_LAYOUT_FAULTS = (ROOT / "tests/layout_faults.js").read_text().strip().removesuffix(";")
# Every rule that axe-core runs by default, and the one for the size of touch targets. That one
# would also count a control that happens to be half scrolled under a bar, which is no fault.
_AXE_FINDINGS = """async () => {
  const options = { resultTypes: ["violations"], rules: { "target-size": { enabled: true } } };
  const { violations } = await axe.run(document, options);
  return violations.flatMap(({ id, nodes }) => nodes
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .filter(({ any }) => !any.some(({ data }) => data?.messageKey === "partiallyObscured"))
    .map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary}`));
}"""
# A table or a chart sees its new width in one frame, follows it in the next, and may do so twice.
_FRAMES_TO_RESIZE = 4
# A script that follows the colour scheme may hear of it a frame after the style sheets do.
_FRAMES_TO_RECOLOUR = 3
_SETTLE = """async (frames) => {
  for (let frame = 0; frame < frames; frame++) await new Promise(requestAnimationFrame);
  const fading = () => document.getAnimations().filter((each) => each instanceof CSSTransition);
  // A colour that is inherited begins its own transition only as its parent's goes on.
  while (fading().length) await new Promise(requestAnimationFrame);
}"""


def visit(page, path):
    """Open a page, wait for all that it asks for, and unfold it. A live page is never idle."""
    asked, answered = set(), set()
    listeners = {
        "request": lambda request: asked.add(request.url.partition("?")[0]),
        "requestfinished": lambda request: answered.add(request.url.partition("?")[0]),
    }

    def all_is_answered():
        so_far = set(answered)
        page.evaluate(_SETTLE, _FRAMES_TO_RESIZE)
        return asked <= so_far

    # What the last page was still asking for would never be answered.
    page.goto("about:blank")
    for event, listener in listeners.items():
        page.on(event, listener)
    page.goto(path)
    expect(page.locator("#page:empty")).to_have_count(0)
    expect(page.get_by_text("Loading…")).to_have_count(0)
    eventually(all_is_answered)
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    unfold(page)


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")


def show_at(page, width_px):
    page.set_viewport_size({"width": width_px, "height": HEIGHT_PX})
    page.evaluate(_SETTLE, _FRAMES_TO_RESIZE)


def layout_faults(page):
    return page.evaluate(_LAYOUT_FAULTS)


def axe_findings(page):
    """Those that are serious or critical."""
    if not page.evaluate("'axe' in window"):
        # Not as a script element, which the pages' content security policy refuses.
        page.evaluate(f"() => {{ {_AXE.read_text()} }}")
    return page.evaluate(_AXE_FINDINGS)


def assert_legible(page, with_axe=True):
    """The page as it stands. Without axe-core, its layout is checked before the test is skipped."""
    found = defaultdict(list)
    schemes = ["light", "dark"]
    for width_px in (SMALLEST_PHONE_PX, *WIDTHS_PX):
        show_at(page, width_px)
        for scheme in schemes:
            page.emulate_media(color_scheme=scheme)
            page.evaluate(_SETTLE, _FRAMES_TO_RECOLOUR)
            faults = layout_faults(page)
            if with_axe and width_px in WIDTHS_PX and _AXE.is_file():
                faults += axe_findings(page)
            for fault in faults:
                found[fault].append(f"{width_px} {scheme}")
        # The next width starts in the scheme that is showing, which saves drawing the page again.
        schemes.reverse()
    assert not found, "\n".join(f"{fault} ({', '.join(at)})" for fault, at in found.items())
    if with_axe and not _AXE.is_file():
        is_ci = os.environ.get("CI") == "true"
        (pytest.fail if is_ci else pytest.skip)("no axe-core; `make test-long` installs it")
