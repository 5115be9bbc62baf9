"""From the verdict's line to the runs, to one run, and back through its link."""

import re

from playwright.sync_api import expect

PIXELS = "document.querySelector('#run-stage canvas:last-child').toDataURL()"


def test_luck_goes_from_a_line_to_one_run_that_a_link_repeats(visit):
    page = visit("?example=influenza-1918&t_end=60", 1366, 768)
    top = page("#animation").bounding_box()["y"]
    expect(page("#luck")).to_contain_text("With 50 first cases, it dies out by luck about")
    assert page("#animation").bounding_box()["y"] == top
    assert not any("chance.css" in url or "run-sketch" in url for url in page.requests)

    page.page.evaluate("history.replaceState(null, '', location.search + '&chance.runs=60')")
    page.open(page.page.url).click("#luck-line")
    expect(page("#runs-status")).to_contain_text("From 60 runs")
    assert len(page.drawn("runs-front")) > 40
    page("#chance-runs").fill("99999")
    page("#chance-runs").press("Enter")
    expect(page("#runs-status")).to_contain_text("too many for the page")

    page.click("#play-one-run").click("#roll-again")
    expect(page("#run-stage")).to_have_attribute("aria-label", re.compile(r"Day 30.*Run 2\."))
    picture = page.page.evaluate(PIXELS)
    page.open(page.link(**{"chance.run": "2"}))
    expect(page("#run-stage")).to_have_attribute("aria-label", re.compile(r"Day 30.*Run 2\."))
    assert page.page.evaluate(PIXELS) == picture

    page.choose("preset", "sir-disc-spreads")
    expect(page("#run-stage")).to_contain_text("Chance needs a head count")
    expect(page("#luck")).to_have_text("")
