import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from layouts.explorer.panels import PANELS

READY = {
    "watch": "#heatmap:has-text('Position')",
    "intervene": "#fronts-card .flag",
    "compare": "#comparison table",
    "stop": "#phase:has-text('Spreading')",
    "sensitivity": "#elasticities:has-text('Transmission')",
    "bands": "#bands-cases:has-text('Median')",
    "speed": "#speed-facts table",
    "run": "#run-stage:has-text('needs a head count')",
    "runs": "#panel-runs:has-text('needs a head count')",
    "odds": "#panel-odds:has-text('needs a head count')",
    "theory": ".theorem",
    "save": "#upload button",
    "lesson": "#maker-steps p",
}
LOOKS = pytest.mark.parametrize(("theme", "width"), [("dark", 1440), ("light", 360)])
# The whole report is slow to carry out of the browser. A theme changes only colours, so a dark
# page is also checked as a light one by the rules about them.
SERIOUS = """async (exclude) => {
  async function serious(options) {
    const { violations } = await axe.run({ exclude }, { resultTypes: ["violations"], ...options });
    return violations
      .filter(({ impact }) => ["serious", "critical"].includes(impact))
      .map(({ id, nodes }) => [id, nodes[0].html]);
  }
  const [found, look] = [await serious(), document.documentElement.dataset];
  if (look.theme !== "dark") return found;
  look.theme = "light";
  found.push(...(await serious({ runOnly: ["color-contrast", "link-in-text-block"] })));
  look.theme = "dark";
  return found;
}"""
# No tab changes these, so they are checked once. They hold most of the page's elements.
BESIDE_THE_TABS = "#form", ".js-plotly-plot:not([role=tabpanel] *)"


def faults(page, *skipped):
    if not page.page.evaluate("'axe' in window"):
        page.page.evaluate(Axe().axe_script)
    serious = page.page.evaluate(SERIOUS, list(skipped))
    overflow = page.page.evaluate("document.documentElement.scrollWidth - innerWidth")
    return serious + ["scrolls sideways"] * (overflow > 0)


@LOOKS
def test_every_tab(visit, theme, width):
    page = visit("?example=siar-spreads", width, color_scheme=theme)
    page.click("#tab-compare").click("#pin").add("contacts").press("Add an end")
    for tab in PANELS:
        page.click(f"#tab-{tab}")
        expect(page(READY[tab]).first).to_be_visible(timeout=90_000)  # The bands take 200 solves.
        assert faults(page, *BESIDE_THE_TABS) == [], tab
    page.click("#tab-watch").type("death", "many")
    assert faults(page) == []
    page.click("#share-open")
    expect(page("#qr img")).to_be_visible()
    assert faults(page) == []


@LOOKS
def test_every_other_page(visit, theme, width):
    page = visit("", width, color_scheme=theme)
    assert faults(page) == []
    others = (
        "lessons",
        "papers",
        "glossary",
        "nowhere",
        "?mode=present&view=map",
        "?mode=embed",
        "?v=9",
        "?lesson=race&step=4&mode=present",
    )
    for address in (*others, "?lesson=early-or-late&step=4"):
        assert faults(page.open(address)) == [], address
    assert faults(page.click(".choice")) == []
    page.expect_errors("status of 404")


def test_a_fault_would_be_noticed(visit):
    page = visit("glossary", color_scheme="dark")
    page("main").evaluate("main => main.insertAdjacentHTML('beforeend', '<button></button>')")
    assert faults(page) == faults(page, "nav") == [["button-name", "<button></button>"]]
    page("main").evaluate("main => main.innerHTML = '<p style=color:white>Pale</p>'")
    assert [rule for rule, _ in faults(page)] == ["color-contrast"]  # in the light theme alone


def test_the_theme_is_kept_and_reaches_the_plots(visit):
    page = visit().click("#theme")
    page.until("fronts.layout.paper_bgcolor === '#1a212b'")
    expect(page.open()("html")).to_have_attribute("data-theme", "dark")


def test_the_keyboard_alone_is_enough_and_the_verdict_is_announced(visit):
    page = visit()
    keyboard, reached = page.page.keyboard, []
    for _ in range(45):
        keyboard.press("Tab")
        reached.append(page.page.evaluate("document.activeElement.id"))
    assert {"tab-watch", "play", "scrub", "speed", "preset", "param-h0", "slider-h0"} <= set(
        reached
    )
    page("#slider-transmission").press("Home")
    expect(
        page.page.get_by_role("status").filter(has_text="The disease vanishes")
    ).to_have_attribute("aria-live", "polite")
    page("#tab-watch").press("ArrowRight")
    expect(page("#group-act")).to_be_focused()
    expect(page("[data-measure=cordon]")).to_be_visible()
