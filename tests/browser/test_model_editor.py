"""Writing a model in the page, and then using it."""

import tomllib

from playwright.sync_api import expect

from solver import load_scenario
from solver.scenarios.links import to_fields, to_query
from tests.browser.test_accessibility import faults
from tests.writing import MARKUP, awkward

RUNNING = "This model is running"


def editor(page):
    page.click("#edit-model")
    expect(page("#editor-status")).to_contain_text("Change anything")
    return page


def box(page, where, name):
    return page(f'[data-where="{where}"] [name={name}]')


def said(page, words):
    expect(page("#editor-status")).to_contain_text(words)
    return page.settle()


def test_from_sir_to_seir_in_the_form_and_on_to_a_link_and_files(visit):
    page = editor(visit("?example=sir-disc-spreads").type("recovery", "0.55"))
    page.click("#add-compartment")
    box(page, "compartments.E", "label").fill("Exposed")
    box(page, "compartments.E", "infected").check()
    box(page, "flows.2", "to").select_option("E")
    page.click("#add-flow")
    box(page, "flows.7", "to").select_option("I")
    for source, infects in (("R", True), ("E", False)):
        box(page, "flows.7", "from").select_option(source)
        expect(box(page, "flows.7", "infects")).to_be_checked(checked=infects)
    box(page, "flows.7", "rate").fill("onset*E")
    expect(page("#param-onset")).to_be_attached()
    said(page, RUNNING).press("Set onset")
    expect(page("#param-onset")).to_be_focused()
    expect(page("#editor-outcome")).to_contain_text("R₀ is 2.82")  # 1.2 × 2 / (0.55 + 0.3)
    expect(page("#diagram .wide .box")).to_have_count(4)
    expect(page("#equations")).to_contain_text("Exposed")
    expect(page("#param-recovery")).to_have_value("0.55")
    assert faults(page) == []

    page("#slider-onset").press("End")
    expect(page("#param-onset")).to_have_value("10")
    link, fields = page.settle().link(onset="10"), page.fields()
    assert visit(link).fields() == fields

    page.click("#tab-save")
    saved = tomllib.loads(page.download("#download-scenario")[1].decode())
    assert saved["model"]["flows"][-1] == {"from": "E", "to": "I", "rate": "onset*E"}
    assert saved["parameters"]["onset"] == 10


def test_an_early_press_opens_it_and_a_hospital_changes_the_everyday_figures(visit):
    press = """new MutationObserver((_, watcher) => {
      const button = document.getElementById("edit-model");
      if (button) watcher.disconnect();
      button?.click();
    }).observe(document, { childList: true, subtree: true })"""
    page = visit("", 390, script=press)
    said(page, "Change anything").click("#add-compartment")
    page.page.keyboard.type("H")
    page.page.keyboard.press("Tab")
    box(page, "compartments.H", "infected").check()
    page.click("#add-flow")
    box(page, "flows.10", "from").select_option("I")
    box(page, "flows.10", "to").select_option("H")
    expect(page("#editor-outcome")).to_be_hidden()
    page("#editor-status").evaluate("""status => new MutationObserver(() => {
      const outcome = document.getElementById("editor-outcome");
      if (outcome.checkVisibility({ visibilityProperty: true })) window.seen = outcome.textContent;
    }).observe(status, { childList: true })""")
    box(page, "flows.10", "rate").fill("admission*I")
    said(page, RUNNING).type("admission", "0.15")
    assert page.page.evaluate("window.seen") is None  # the last model's verdict
    expect(page("#editor-outcome")).to_be_visible()
    expect(page("#trait-infectious")).to_have_value("2.5")  # 1 / (0.245 + 0.005 + 0.15)
    expect(page("#trait-fatality")).to_have_value("1.25")


def test_a_shorthand_is_added_used_and_follows_a_new_name(visit):
    page = editor(visit("?example=sir-disc-spreads", 390)).click("#add-shorthand")
    expect(box(page, "let.N", "formula")).to_have_value("S + I + R")
    box(page, "flows.2", "rate").fill("transmission*S*I/N")
    for where, name in (("compartments.R", "Well"), ("let.N", "All")):
        box(page, where, "name").fill(name)
        page.page.keyboard.press("Tab")
    expect(box(page, "flows.2", "rate")).to_have_value("transmission*S*I/All")
    expect(page("#diagram")).to_contain_text("All = S + I + Well")
    said(page, RUNNING)
    assert faults(page) == []
    box(page, "let.All", "formula").fill("S + All")
    expect(page('[data-where="let.All"] .fault')).to_contain_text("defined by itself")


def test_a_mistake_is_explained_and_the_draft_outlives_a_reload(visit):
    page = editor(visit(width=390))
    box(page, "flows.3", "rate").fill("recovry*I")
    said(page, "Did you mean recovery?")
    page.expect_outcome("spreading")
    assert faults(page) == []
    page.open(page.link(tab="theory"))
    expect(box(page, "flows.3", "rate")).to_have_value("recovry*I")
    page.press("Use recovery")
    expect(box(page, "flows.3", "rate")).to_have_value("recovery*I")
    box(page, "flows.3", "rate").fill("recovery")
    expect(page('[data-where="flows.3"] .fault')).to_contain_text("below zero")


def test_the_text_and_the_form_follow_each_other_and_reinfection_is_no_theorem(visit):
    page = editor(visit().type("transmission", "0.2")).click("#editor-as-text")
    expect(page("#verdict")).to_have_attribute("data-basis", "theorem")
    text = page("#model-text").input_value()
    page("#model-text").fill(text.replace("flows = [", "flows = [ oops"))
    said(page, "Your draft is kept").press("Show the line")
    selected = "box => box.value.slice(box.selectionStart, box.selectionEnd)"
    assert page("#model-text").evaluate(selected) == "flows = [ oops"
    expect(page("#editor-as-form")).to_be_disabled()
    again = '{ from = "R", to = "I", rate = "again*R*I", infects = true },'
    page("#model-text").fill(text.replace("flows = [", f"flows = [ # mine\n{again}"))
    said(page, RUNNING).type("again", "5")
    expect(page(".assumed li").filter(has_text="reinfection")).to_contain_text("fails")
    expect(page("#verdict")).to_have_attribute("data-basis", "observed")
    assert "# mine" in page("#model-text").input_value()
    page.click("#editor-as-form")
    expect(box(page, "flows.1", "rate")).to_have_value("again*R*I")


def test_arrows_thicken_with_the_flow_and_seasons_need_a_period(visit):
    page = visit().click("#tab-theory")
    arrow, widths = page("#diagram .wide .infects path"), []
    for key in ("Home", "End"):
        page("#flow-player input").press(key)
        widths.append(arrow.evaluate("path => parseFloat(getComputedStyle(path).strokeWidth)"))
    assert widths[1] > 2 * widths[0]
    regular = page(".assumed li").filter(has_text="repeat with a period")
    page.type("transmission", "1 + cos(2*pi*t/5)/2")
    expect(regular).to_contain_text("fails")
    page.type("period", "5")
    expect(regular).to_contain_text("holds")


def test_awkward_names_work_in_every_tab_and_stay_text(visit):
    page = visit(f"?{to_query(to_fields(load_scenario(awkward())))}")
    page.add("contacts").click("#tab-stop")
    expect(page(".tipping").first).to_contain_text(MARKUP)
    page.drawn("phase")
    page.click("#tab-sensitivity")
    expect(page("#elasticities")).to_contain_text(MARKUP)
    editor(page)
    expect(box(page, "compartments.x", "label")).to_have_value(MARKUP)
    expect(page("#equations")).to_contain_text(MARKUP)
    assert page("img[src=x]").count() == 0
    page.expect_errors("status of 503")  # the tipping points may hold the one slow lane


def test_closing_the_editor_at_once_still_runs_the_last_edit(visit):
    page = editor(visit("?example=sir-disc-spreads"))
    box(page, "flows.2", "rate").fill("transmission*S*I/(1 + crowding*I)")
    page.click("#editor-close")
    expect(page("#editor")).to_be_hidden()
    expect(page("#param-crowding")).to_be_attached()
