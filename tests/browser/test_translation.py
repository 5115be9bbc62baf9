"""Chrome replaces each text node with <font> elements; Firefox and Safari rewrite its data."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from layouts.explorer.panels import PANELS

TRANSLATOR = Path(__file__).with_name("translator.js").read_text().rstrip(";\n")
FOREIGN = re.compile("[\u0411-\u044a]")
# The texts that React holds and a translator would take from it. Scripts fill what has no props.
AT_RISK = """() => [...document.querySelectorAll("#shell *")].filter((element) =>
  Object.keys(element).some((key) => key.startsWith("__reactProps") && element[key].children) &&
  element.childNodes.length > 1 &&
  [...element.childNodes].some((node) => node instanceof Text || node.nodeName === "FONT")
).map((element) => element.outerHTML.slice(0, 200))"""


def translated(page, style="replaces"):
    page.page.evaluate(TRANSLATOR, style)
    expect(page("nav a").first).to_have_text(FOREIGN, use_inner_text=False)
    return page


def expect_fresh(page):
    for _ in range(20):  # React may be a moment behind Dash's store.
        if not (stale := page.settle().page.evaluate("staleText()")):
            break
    assert stale is None
    assert page.page.evaluate(AT_RISK) == []


@pytest.mark.parametrize("style", ["replaces", "rewrites"])
def test_edits_renew_every_word(visit, style):
    page = translated(visit(), style)
    reason = page("#verdict p").text_content()
    page.type("transmission", "0.3").expect_outcome("vanishing")
    assert reason != page("#verdict p").text_content()
    expect(page("#verdict p")).to_have_text(FOREIGN)
    expect_fresh(page)
    page("#slider-transmission").press("End")
    page.expect_outcome("spreading")
    expect_fresh(page)
    expect_fresh(page.type("h0", "many"))
    expect_fresh(page.choose("preset", "measles-vaccinated"))
    expect_fresh(page.click("#undo"))


def test_every_tab_and_the_dialog(visit):
    page = translated(visit())
    page.click("#tab-compare").click("#pin").add("contacts")
    for tab in PANELS:
        expect_fresh(page.click(f"#tab-{tab}"))
    expect_fresh(page.click("#tab-theory").choose("model", "seir"))
    expect(page.click("#share-open")("#qr img")).to_be_visible()
    expect_fresh(page.click("#copy-link").click("#qr-fill"))


def test_a_lesson_shows_each_step(visit):
    page = translated(visit("?lesson=early-or-late&step=1&mode=present"))
    title = page("#lesson-title")
    for _ in range(3):
        page.page.keyboard.press("PageDown")
        expect(page(".reveal")).to_be_visible()  # A task's answer takes a search.
        expect_fresh(page)
        before = title.text_content()
        page.page.keyboard.press("PageDown")
        expect(title).not_to_have_text(before)
        expect(title).to_have_text(FOREIGN)
        expect_fresh(page)


@pytest.mark.parametrize("address", ["lessons", "papers", "glossary", "data"])
def test_every_other_page(visit, address):
    expect_fresh(translated(visit(address)))


def test_formulas_and_numbers_are_left_as_they_are(visit):
    page = translated(visit("?example=sir-disc-spreads&tab=theory"), "rewrites")
    expect(page("#equations math").first).to_be_visible()
    for selector in ("#equations math", ".symbol", "#clock", "#r0", "#risk-now", "#share-embed"):
        marks = "all => all.map((each) => each.closest('[translate]')?.translate)"
        assert set(page(selector).evaluate_all(marks)) == {False}, selector


def test_a_click_on_translated_words_reaches_their_element(visit):
    page = translated(visit())
    page.page.route("**/_dash-update*", lambda route: route.fulfill(status=409, json={}))
    page.type("transmission", "0.3").link(transmission="0.3")
    page.page.unroute("**/_dash-update*")
    with page.page.expect_navigation():
        page("#reload font font").click()
    page.expect_errors("status of 409", "Callback error", "body stream")
