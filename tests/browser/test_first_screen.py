import re

import pytest
from playwright.sync_api import expect

from benchmarks.serving import epifront
from layouts.explorer.panels import PANELS
from solver import simulate
from solver.results.people import headcount
from solver.scenarios.presets import OPENING, PRESETS

FLU = PRESETS[OPENING].scenario


def count(page, key):
    return page(f"[data-count={key}]")


def in_view(page, *parts):
    for part in parts:
        expect(page(part)).to_be_in_viewport(ratio=0.99)


def test_a_newcomer_sees_the_outbreak_and_the_three_charts_without_scrolling(visit):
    page, result = visit("", 1366, 768), simulate(FLU)
    page.drawn("risk")
    in_view(page, "#verdict", "#counts", "#map", "#profiles", "#play", "#fronts", "#risk")
    labels = "Day 90. Edge .* km. Critical size 7.07 km. Infected. Recovered. .* km. Susceptible"
    expect(page("#map")).to_have_attribute("aria-label", re.compile(labels))
    page("#skip").press("Enter")
    page.page.keyboard.press("Tab")
    expect(page("#trait-r0")).to_be_focused()
    expect(page("#verdict")).to_contain_text("reaches 1 on day 23")
    expect(count(page, "cases")).to_have_text(headcount(result.burden.infections))
    expect(count(page, "deaths")).to_have_text(headcount(result.burden.deaths))
    assert page("[role=tab]:visible").count() == 4
    expect(page("#accuracy")).to_be_hidden()
    expect(page.click("#group-deeper")("#accuracy")).to_be_visible()
    expect(page("#r0")).to_have_text("1.8")


def test_each_kind_of_place_has_its_own_main_picture(visit):
    page = visit("?example=map-rabies-belt", 1366, 768)
    in_view(page, "#plane", "#play", "#risk", "#verdict")
    land = page("#plane svg").bounding_box()
    assert land["width"] * land["height"] > 0.5 * 1366 * 768
    in_view(page, "#slider-transmission", "#slider-expansion")

    page.choose("preset", "chen-figure-1a")
    expect(page("#map")).to_be_hidden()
    in_view(page, "#profiles", "#play", "#fronts", "#risk")

    page.choose("preset", "measles-town").until("profiles.data[0].name === 'New cases'")
    in_view(page, "#profiles", "#map", "#play", "#totals")
    page("#scrub").fill("200")
    expect(page("#running-counts")).to_contain_text("100,000cases so far")

    page.open("?lesson=9&step=1")
    expect(page("#profiles")).to_be_hidden()
    start = "Everyone, as dots. 100,000. Susceptible. 10. Infected"
    expect(page("#map")).to_have_attribute("aria-label", start)


def test_the_effect_of_an_edit_is_in_view(visit):
    page = visit("?example=influenza-1918&tab=intervene&i1.t=0&i1.scale.recovery=1.1"
                 "&i2.t=60&i2.vaccinate=0.1", 1366, 768)  # fmt: skip
    last = page("#intervention-2 [type=range]").last
    last.scroll_into_view_if_needed()
    in_view(page, "#verdict", "#fronts", "#incidence")
    flag, plot = (
        page(f"#fronts-card {part}").first.bounding_box() for part in (".flag", ".overlay")
    )
    legend = page("#fronts-card .chart-legend").bounding_box()
    assert flag["x"] >= plot["x"]
    assert legend["y"] + legend["height"] <= plot["y"]

    page.page.set_viewport_size({"width": 390, "height": 844})
    last.evaluate("slider => slider.scrollIntoView({ block: 'end' })")
    in_view(page, "#map", "#mini-verdict")

    page.click("#edit-model")
    for width, height in ((390, 844), (1024, 768), (1366, 768)):
        page.page.set_viewport_size({"width": width, "height": height})
        page("#add-flow").evaluate("button => button.scrollIntoView({ block: 'center' })")
        in_view(page, "#map")


def test_long_counts_stay_in_one_row_on_a_phone(visit):
    page = visit("?example=measles-vaccinated", 390, 800)
    tops = page(".counts > div").evaluate_all("all => all.map(each => each.offsetTop)")
    assert tops == tops[:1] * 3  # nobody dies of it
    page.choose("preset", "hospital-beds")
    tiles = page(".counts > :not(.capacity)")
    assert len(set(tiles.evaluate_all("all => all.map(each => each.offsetTop)"))) == 1
    expect(page("#luck")).to_be_hidden()  # Ten first cases leave nothing to luck.


def test_a_missed_accuracy_is_shown_on_the_first_screen(visit):
    with epifront(WORK="150000", WORKERS="1") as starved:
        page = visit("?example=zhu-expansion-1000", base=starved.url)
    expect(page("#accuracy")).to_be_visible()
    expect(page("#accuracy")).to_contain_text("not")


def test_old_tab_links_open_their_panel(visit):
    page = visit("")
    for tab in PANELS:
        page.open(f"?tab={tab}")
        expect(page(f"#tab-{tab}")).to_have_attribute("aria-selected", "true")
        expect(page(f"#tab-{tab}")).to_be_visible()


def test_a_measure_is_shown_against_the_run_without_it(visit):
    page = visit("").add("contacts")
    expect(page("#counts")).to_contain_text("averted")
    without = headcount(simulate(FLU).burden.infections)
    expect(page("#without-measures")).to_contain_text(f"Without the measures: {without} cases")
    page.until("incidence.data.length === 2")
    with_them, without_them = (sum(each["y"]) * each["dx"] for each in page.drawn("incidence"))
    assert headcount(with_them) == count(page, "cases").inner_text()
    assert without_them == pytest.approx(simulate(FLU).burden.infections, rel=1e-3)


def test_a_log_scale_and_a_zoom_travel_in_the_link(visit):
    page = visit("?example=sir-second-wave").click("#log-scale").click("#zoom-in")
    page.until("totals.layout.yaxis.type === 'log' && totals.layout.xaxis.range[0] > 0")
    span = page.page.evaluate("totals.layout.xaxis.range")
    again = visit(page.link(**{"plot.scale": "log"}))
    again.drawn("fronts")
    assert again.page.evaluate("fronts.layout.xaxis.range") == span
    assert again.page.evaluate("profiles.layout.yaxis.type") == "log"
    again.click("#zoom-out").until("fronts.layout.xaxis.range[0] === 0")


def test_shapes_survive_forced_colours(visit):
    page = visit("", forced_colors="active")

    def style(selector, name, part=None):
        read = "(element, [name, part]) => getComputedStyle(element, part)[name]"
        return page(selector).first.evaluate(read, [name, part])

    assert style("#play .icon", "backgroundColor") != style("#play", "backgroundColor")
    assert style("#tab-watch", "outlineStyle") != style("#tab-save", "outlineStyle")
    keys = (f"#profiles-view .chart-legend > :nth-child({number})" for number in range(1, 5))
    assert len({style(key, "borderTopColor", "::before") for key in keys}) == 4


def test_a_saved_profile_says_when_it_is(visit):
    page = visit("").click("#tab-save")
    expect(page("#figure-choice")).to_have_value("profiles")
    assert b">Day 90<" in page.download("#download-svg")[1]


def test_a_link_can_be_read_without_scripts_and_a_task_keeps_its_answer(browser, server):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(server.url)
        expect(page.locator("#verdict")).to_be_in_viewport()
        expect(page.locator("#profiles-view .poster").first).to_be_in_viewport()
        page.goto(f"{server.url}?lesson=9&step=3")
        expect(page.locator(".question")).to_be_visible()
        expect(page.locator(".reveal")).to_be_hidden()
