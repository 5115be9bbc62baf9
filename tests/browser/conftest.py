from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.serving import chromium

expect.set_options(timeout=20_000)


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
            "#verdict[data-outcome], .reading, .unopened, .stale", state="attached"
        )
        if self("#verdict[data-outcome]").count():
            self.page.wait_for_function("() => window.Plotly")
            self.page.wait_for_timeout(100)
        return self.settle()

    def settle(self):
        expect(self("#explorer.solving")).to_have_count(0)
        return self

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
        self(selector).first.click()
        return self.settle()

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

    def shape(self, plot="profiles"):
        """What is really drawn, a few frames from now."""
        self.page.evaluate(
            "async () => { for (const _ of 'abcde') await new Promise(requestAnimationFrame) }"
        )
        return self(f"#{plot} .js-line").evaluate_all(
            "lines => lines.map(l => l.getAttribute('d')).join()"
        )

    def download(self, selector):
        with self.page.expect_download() as started:
            self.page.click(selector)
        return started.value.suggested_filename, started.value.path().read_bytes()


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens pages, paused unless asked otherwise, and checks that each stays clean and at home."""
    visitors = []

    def visit(address="", width=1440, height=900, base=server.url, **options):
        options = {
            "reduced_motion": "reduce",
            "viewport": {"width": width, "height": height},
        } | options
        visitors.append(Visitor(browser.new_context(**options).new_page(), base))
        return visitors[-1].open(address)

    yield visit
    for visitor in visitors:
        visitor.page.context.close()
        assert visitor.errors == []
        assert [
            url
            for url in visitor.requests
            if url.startswith("http") and not url.startswith(visitor.base)
        ] == []
