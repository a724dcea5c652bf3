"""The checks of tests/legibility.py find each fault that they are there for."""

import pytest

from tests.browser import chromium
from tests.legibility import assert_legible, layout_faults, show_at

SENTENCE = "The liner reaches its limit before the next outage"
WIDE = f'<p style="width: 600px; text-align: right">{SENTENCE}</p>'
FAULTY = {
    "too wide": '<div style="width: 600px; height: 9px"></div>',
    "off the screen": '<p style="position: absolute; left: -30px">east-4</p>',
    "out of its box": '<p style="width: 20px">impeller</p>',
    "clipped: “impeller": '<p style="width: 20px; overflow: hidden">impeller</p>',
    "clipped: “east-4": '<p style="height: 5px; overflow: hidden">east-4</p>',
    "clipped: “The liner": f'<div style="overflow: auto">{WIDE}</div>',
    "clipped: input": '<div style="width: 20px; overflow: hidden"><input></div>',
    "overprinted": '<b>east-4</b><span style="margin-left: -20px">7 Mar 2027</span>',
    "a word to a line": f'<p style="width: min-content">{SENTENCE}</p>',
    "a broken word": '<p style="width: 30px; overflow-wrap: anywhere">impeller</p>',
}


@pytest.fixture(scope="module")
def page():
    with chromium() as browser:
        yield browser.new_page()


def show(page, body):
    page.set_content(f'<!doctype html><html lang="en"><title>Check</title><main>{body}</main>')
    show_at(page, 390)


@pytest.mark.parametrize("fault", FAULTY)
def test_a_fault_of_layout_is_found(page, fault):
    show(page, FAULTY[fault])
    assert [found for found in layout_faults(page) if found.startswith(fault)]


def test_a_named_scroll_box_is_no_fault(page):
    box = 'role="region" aria-label="Rounds" tabindex="0" style="overflow: auto"'
    show(page, f"<p>{SENTENCE}</p><div {box}>{WIDE}</div>")
    assert_legible(page)


def test_a_finding_at_one_width_in_the_dark_alone_fails(page):
    faint = "@media (prefers-color-scheme: dark) and (width: 820px) { p { color: #ccc } }"
    show(page, f"<style>{faint}</style><p>{SENTENCE}</p>")
    with pytest.raises(AssertionError, match=r"(?s)color-contrast.*\(820 dark\)"):
        assert_legible(page)


def test_a_small_target_fails_but_not_one_that_is_half_under_a_bar(page):
    button = (
        '<button style="display: block; width: 99px; height: {}px; font-size: 8px">Pin</button>'
    )
    bar = f'<div style="position: fixed; top: 0; left: 8px">{button.format(40)}</div>'
    show(page, button.format(44) + bar)
    assert_legible(page)
    show(page, 2 * button.format(14))
    with pytest.raises(AssertionError, match="target-size"):
        assert_legible(page)
