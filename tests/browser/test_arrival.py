"""The server's copy of the page, and its handover to Dash's."""

from playwright.sync_api import expect

from solver.scenarios.links import to_fields, to_query
from solver.scenarios.presets import DEFAULT, OPENING, PRESETS

QUERY = to_query(to_fields(PRESETS[DEFAULT].scenario))
OPENING_FIELDS = to_fields(PRESETS[OPENING].scenario)
PLACES = """() => Object.fromEntries(
  [...document.querySelectorAll("#verdict, #counts, #tabs, .card[id], .plot, #form input")].map(
    (each) => [each.id, Object.values(each.getBoundingClientRect().toJSON()).map(Math.round)]
  )
)"""


def arrive(page, address):
    """Opens a link and keeps Dash from starting. The function returned lets it start."""
    held = []
    page.page.route("**/_dash-layout", lambda route: held.append(route), times=1)
    with page.page.expect_request("**/_dash-layout"):
        page.page.goto(page.base + address)
    expect(page("#arrival #verdict")).to_have_attribute("data-outcome", "spreading")
    page.page.evaluate(
        "async () => { for (const _ of 'abc') await new Promise(requestAnimationFrame) }"
    )
    return lambda: held[0].continue_()


def test_nothing_moves_as_the_page_comes_alive_and_it_takes_few_requests(visit):
    page = visit("glossary", 1366, 768)
    page.requests.clear()
    start = arrive(page, "")
    expect(page("#map canvas").last).to_be_visible()
    expect(page("#fronts-box .poster")).to_be_visible()
    before = page.page.evaluate(PLACES)
    start()
    page.drawn("fronts")
    assert page.settle().page.evaluate(PLACES) == before
    expect(page("#fronts-box .poster")).to_have_count(0)
    expect(page("#undo")).to_be_disabled()
    assert len(page.requests) < 30
    assert ["/assets/" in url for url in page.requests if "plotly.min" in url] == [True]


def test_the_first_paint_needs_no_script_and_shows_the_outbreak(visit):
    page = visit("glossary", 390, 844)
    page.page.route("**/js/main.js", lambda route: None)
    page.page.goto(page.base)
    for part in ("#verdict h2", "#counts dl", "#map svg"):
        expect(page(part)).to_be_in_viewport(ratio=1)
    expect(page("#map")).to_contain_text("Edge 12.6 km on day 90")


def test_it_plays_and_answers_a_change_before_dash_starts(visit):
    page = visit("glossary", reduced_motion="no-preference")
    start = arrive(page, "")
    expect(page("#map .poster")).to_have_count(0)
    expect(page("#clock")).not_to_have_text(page("#clock").inner_text())
    page("#trait-r0").fill("0.5")
    page("#trait-r0").press("Tab")
    expect(page("#arrival #verdict")).to_have_attribute("data-outcome", "vanishing")
    tiles = page("#arrival #counts dt").all()
    assert len({tile.bounding_box()["y"] for tile in tiles}) == 1
    expect(page(".poster")).to_have_count(0)
    page("#trait-infectious").fill("8")
    page("#trait-infectious").press("Tab")
    expect(page("#param-recovery")).not_to_have_value(OPENING_FIELDS["recovery"])
    page.until("!document.querySelector('#controls[aria-busy]')")
    early = page.fields()
    start()
    page.link(recovery=early["param-recovery"], transmission=early["param-transmission"])
    assert page.settle().fields() == early
    expect(page("#trait-r0")).to_have_value("0.5")
    page.expect_outcome("vanishing")
    page.click("#play")


def test_what_is_done_before_the_page_is_live_is_kept(visit):
    page = visit("glossary")
    start = arrive(page, f"?#{QUERY}")  # The server sees nothing of this link at first.
    page("#fold-run summary").click()
    page("#param-t_end").fill("12")
    page("#log-scale").click()
    page("#param-transmission").fill("0.")
    start()
    expect(page("#arrival")).to_have_count(0)
    expect(page("#param-transmission")).to_be_focused()
    page.page.keyboard.type("3")
    page.expect_outcome("vanishing")
    page.link(t_end="12", transmission="0.3", **{"plot.scale": "log"})
    expect(page("#param-t_end")).to_be_visible()
    assert page.settle().page.title().startswith("The disease vanishes")
