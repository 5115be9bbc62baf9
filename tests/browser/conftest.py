from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.serving import HEADLESS_SHELL, system_chromium
from solver.scenarios.links import to_fields, to_query
from solver.scenarios.presets import DEFAULT, PRESETS

expect.set_options(timeout=20_000)

SIR = "?" + to_query(to_fields(PRESETS[DEFAULT].scenario))
# Dash goes from one callback to the next by timers, so quiet must outlast a chain of them.
SETTLED = """async () => {
  const busy = `#arrival, .drawing, #explorer.solving, #controls[aria-busy],
    [role=tabpanel][aria-busy], #form[data-dash-is-loading], #lesson[data-dash-is-loading]`;
  const deadline = performance.now() + 20000;
  for (let quiet = 0; quiet < 12; quiet = document.querySelector(busy) ? 0 : quiet + 1) {
    if (performance.now() > deadline) throw new Error("The page did not settle.");
    await new Promise((resolve) => setTimeout(resolve, quiet ? 0 : 20));
  }
}"""
SHAPE = """async () => {
  for (const _ of "ab") await new Promise(requestAnimationFrame);
  const canvas = document.getElementById("profiles-canvas");
  return canvas.toDataURL() + JSON.stringify(profiles.data.map(({ x, y }) => [x, y]));
}"""


class Visitor:
    """A page, with the questions that tests ask of it."""

    def __init__(self, page, base):
        self.page, self.base = page, base
        self.errors, self.requests = [], []
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def __call__(self, selector):
        return self.page.locator(selector)

    def open(self, address=""):
        self.page.goto(address if address.startswith("http") else self.base + address)
        self.page.wait_for_selector(
            "#root :is(#verdict[data-outcome], .reading, .unopened, .stale)", state="attached"
        )
        if self("#verdict[data-outcome]").count():
            self.drawn("profiles")
        return self.settle()

    def settle(self):
        self.page.evaluate(SETTLED)
        return self

    def until(self, condition):
        """As a function, because the page's policy forbids evaluating a bare expression."""
        self.page.wait_for_function(f"() => {condition}")

    def drawn(self, graph):
        """The graph's traces, once it has any."""
        self.page.wait_for_function("id => document.getElementById(id).data?.length", arg=graph)
        return self.page.evaluate("id => document.getElementById(id).data", graph)

    def expect_errors(self, *texts):
        """Console errors that the test brought about itself."""
        self.errors[:] = [each for each in self.errors if not any(text in each for text in texts)]

    def type(self, key, text):
        box = self(f"#param-{key.replace('.', chr(92) + '.')}")
        box.evaluate("box => box.closest('details')?.setAttribute('open', '')")
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def choose(self, picker, value):
        self.page.select_option(f"#{picker}", value)
        return self.settle()

    def click(self, selector):
        if selector.startswith("#tab-") and not self(selector).is_visible():
            self(f"#groups [data-panels~={selector.removeprefix('#tab-')}]").click()
        self(selector).first.click()
        return self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def add(self, measure):
        return self.click("#tab-intervene").click(f"[data-measure={measure}]")

    def expect_outcome(self, outcome):
        expect(self("#verdict")).to_have_attribute("data-outcome", outcome)

    def fields(self):
        boxes = "boxes => Object.fromEntries(boxes.map(box => [box.id, box.value]))"
        return self("[id^=param-], #model, #habitat").evaluate_all(boxes)

    def link(self, **wanted):
        """The address, once it shows these values."""
        for _ in range(100):
            if wanted.items() <= dict(parse_qsl(urlsplit(self.page.url).query)).items():
                return self.page.url
            self.page.wait_for_timeout(50)
        raise AssertionError(f"{wanted} is not in {self.page.url}")

    def shape(self):
        """The profiles, as painted in playback and as Plotly has them."""
        return self.page.evaluate(SHAPE)

    def download(self, selector):
        with self.page.expect_download() as started:
            self.page.click(selector)
        return started.value.suggested_filename, started.value.path().read_bytes()


@pytest.fixture(scope="package")
def context(server, tmp_path_factory):
    """Shared, and with a profile on disk, since only then does Chromium keep compiled scripts."""
    with sync_playwright() as playwright:
        shared = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=system_chromium(HEADLESS_SHELL),  # It draws no window around the page.
            args=["--process-per-site"],
            locale="en-GB",
            permissions=["clipboard-read", "clipboard-write"],
            reduced_motion="reduce",
        )
        shared.pages[0].goto(f"{server.url}healthz")  # keeps the site's process alive between tests
        yield shared
        shared.close()


@pytest.fixture(scope="package")
def browser(context):
    return context.browser


@pytest.fixture
def visit(browser, context, server):
    """Opens pages, paused unless asked otherwise, and checks that each stays clean and at home."""
    visitors = []

    def visit(address=SIR, width=1440, height=900, base=server.url, own=None, script="", **media):
        """Kim's example, unless given an address. With `own` options, in a context to itself.

        A `script` runs before the page's own.
        """
        page = (context if own is None else browser.new_context(**own)).new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(**{"reduced_motion": "reduce"} | media)
        if script:
            page.add_init_script(script)
        visitors.append(Visitor(page, base))
        return visitors[-1].open(address)

    yield visit
    keeper, *pages = context.pages
    for each in (*pages, *(other for other in browser.contexts if other is not context)):
        each.close()
    keeper.evaluate("localStorage.clear()")
    for visitor in visitors:
        assert visitor.errors == []
        abroad = [url for url in visitor.requests if not url.startswith(visitor.base)]
        assert [url for url in abroad if url.startswith("http")] == []
