"""This benchmark times a visit on a slow phone, beside a bare Dash page in the same run.

`python -m benchmarks.arrival [--visits N]`
"""

import argparse
import statistics
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page

from benchmarks.serving import bare_dash, chromium, epifront

_NETWORK = {"offline": False, "latency": 60, "downloadThroughput": 9e6 / 8, "uploadThroughput": 2e5}
_SLOWER = 4
_NOW = "performance.now()"
# The first paint counts only if the verdict, the counts and the picture are in its frame.
_WATCH = """requestAnimationFrame(() => {
  window.missing = ["#verdict h2", "#counts [data-count]", "#map svg"].filter((selector) => {
    const part = document.querySelector(selector);
    return !part?.checkVisibility() || part.getBoundingClientRect().bottom > innerHeight;
  });
  const times = new Set();
  requestAnimationFrame(function look() {
    times.add(document.getElementById("clock")?.textContent).delete("");
    if (times.size > 1) window.movedAt = performance.now();
    else requestAnimationFrame(look);
  });
})"""
_FIRST_PAINT = "performance.getEntriesByName('first-contentful-paint')[0].startTime"
_FILES = "performance.getEntriesByType('resource')"


@contextmanager
def phone(browser: Browser) -> Iterator[Page]:
    """Open a page with an empty cache. Its throttle keeps a core busy, so have one at a time."""
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        tools = context.new_cdp_session(page)
        tools.send("Network.enable")
        tools.send("Network.emulateNetworkConditions", _NETWORK)
        tools.send("Emulation.setCPUThrottlingRate", {"rate": _SLOWER})
        yield page


def _when(page: Page, selector: str) -> float:
    page.wait_for_function("selector => document.querySelector(selector)", arg=selector)
    return float(page.evaluate(_NOW))


def _type(page: Page, url: str, box: str, text: str) -> None:
    page.goto(url, wait_until="commit")
    page.fill(box, text)
    page.press(box, "Tab")


def bare_visits(page: Page, url: str, visits: int) -> tuple[float, float]:
    """Return the median times of a cached visit: to its graph, and to a typed change's answer."""
    drawn, answered = [], []
    for number in range(visits + 1):
        page.goto(url, wait_until="commit")
        drawn.append(_when(page, '[data-unformatted="Answer 1"]'))
        _type(page, url, "#slider input[type=number]:visible", str(number + 2))
        answered.append(_when(page, f'[data-unformatted="Answer {number + 2}"]'))
    return statistics.median(drawn[1:]), statistics.median(answered[1:])


def first_paint(browser: Browser, url: str) -> float:
    with phone(browser) as page:
        page.add_init_script(_WATCH)
        page.goto(url)
        page.wait_for_function("() => performance.getEntriesByType('paint').length > 1")
        if missing := page.evaluate("missing"):
            raise RuntimeError(f"The first paint lacks {missing}.")
        return float(page.evaluate(_FIRST_PAINT))


def first_visit(page: Page, url: str) -> dict[str, float]:
    page.add_init_script(_WATCH)
    page.goto(url, wait_until="commit")
    live = _when(page, "#root #verdict[data-outcome]")
    drawn = _when(page, "#root > #shell:not(.drawing)")
    return {"is moving": page.evaluate("window.movedAt"), "is live": live, "has every graph": drawn}


def next_visit(page: Page, url: str, number: int) -> float:
    """Type an R0 that is in no cache, and that turns the verdict."""
    _type(page, url, "#trait-r0", f"0.5{number + 1}")
    return _when(page, '#verdict[data-outcome="vanishing"]')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visits", type=int, default=3, help="of each kind, for a median")
    visits = parser.parse_args().visits
    with epifront(WORKERS="1") as server, bare_dash() as bare, chromium() as browser:
        with browser.new_page(reduced_motion="reduce") as page:  # The server has had a visitor.
            first_visit(page, server.url)
        with phone(browser) as page:
            drawn, answered = bare_visits(page, bare.url, visits)
        read = statistics.median(first_paint(browser, server.url) for _ in range(visits))
        with phone(browser) as page:
            first = {"can be read": read} | first_visit(page, server.url)
            sizes = page.evaluate(f"{_FILES}.map((each) => each.transferSize)")
            typed = statistics.median(next_visit(page, server.url, n) for n in range(visits))
    print(f"Bare page, cached: drawn in {drawn:.0f} ms, and a change answered in {answered:.0f} ms")
    for name, ms in first.items():
        print(f"First visit, until it {name}: {ms:.0f} ms, {ms / drawn:.2f} times the bare page")
    print(f"First visit, besides the page: {len(sizes)} requests, {sum(sizes) / 1e6:.2f} MB")
    print(f"Next visit, until a change is answered: {typed:.0f} ms, {typed / answered:.2f} times")


if __name__ == "__main__":
    main()
