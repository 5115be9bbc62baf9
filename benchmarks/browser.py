"""This benchmark measures latency in Chromium on loopback, and what a change costs the server.

`python -m benchmarks.browser [--beside CHECKOUT]`
"""

import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack

from playwright.sync_api import Browser, Request

from benchmarks.common import KIM, ROOT
from benchmarks.serving import Server, bare_dash, chromium, comparing, epifront

_STEPS = 20
_REST_MS = 1000  # between steps, for all that follows one
_DRAG_SECONDS = 4
_MOUSE_MS = 16
# The axis range and the title change only with a new result; the timer fires after the paint.
# Epifront paints a result's curves on a canvas, a frame before Plotly draws their axes.
_WATCH = """() => {
  const plot = document.querySelector(":is(#profiles, #graph) .js-plotly-plot");
  const range = () => `${plot.layout.xaxis.range} ${plot.layout.title?.text}`;
  [window.paints, window.curves] = [[], []];
  let hasCurves = false;
  addEventListener("pictureshown", () => (hasCurves = !!document.querySelector(".partial")));
  let [movedAt, isAnswered] = [0, true];
  const move = (event) => event.isTrusted && ([movedAt, isAnswered] = [event.timeStamp, false]);
  for (const name of ["input", "keydown"]) addEventListener(name, move, true);
  let last = range();
  requestAnimationFrame(function look() {
    if (range() !== last && !isAnswered) {
      isAnswered = true;
      setTimeout(() => paints.push(performance.now() - movedAt));
    }
    if (hasCurves) setTimeout(() => curves.push(performance.now() - movedAt));
    [last, hasCurves] = [range(), false];
    requestAnimationFrame(look);
  });
}"""
# Playback paints once in each animation frame.
_COUNT_FRAMES = """async () => {
  if (document.getElementById("play").dataset.playing !== "true") throw new Error("It is paused.");
  const until = performance.now() + 3000;
  let frames = 0;
  while ((await new Promise(requestAnimationFrame)) < until) frames++;
  return frames / 3;
}"""
_STATIC_BYTES = """performance.getEntriesByType("resource")
  .filter((each) => each.initiatorType !== "fetch")
  .reduce((sum, each) => sum + each.transferSize, 0)"""


class Visit:
    """A visit is one page, whose methods each yield the names and values of some figures."""

    def __init__(self, browser: Browser, server: Server) -> None:
        self.server, self.finished = server, list[Request]()
        self.page = browser.new_page(viewport={"width": 1440, "height": 900})
        self.page.on("requestfinished", lambda request: self.finished.append(request))

    def _open(self) -> float:
        self.page.goto(self.server.url + KIM, wait_until="commit")
        self.page.wait_for_selector("#verdict[data-outcome]")
        shown: float = self.page.evaluate("performance.now()")
        self.page.wait_for_function("() => document.getElementById('heatmap').data?.length")
        return shown

    def _bytes(self) -> int:
        sizes = [each.sizes() for each in self.finished if each.url.startswith("http")]
        self.finished.clear()
        return sum(each["responseBodySize"] + each["responseHeadersSize"] for each in sizes)

    def opening(self) -> Iterator[tuple[str, float]]:
        self._open()
        yield "First visit, MB", self._bytes() / 1e6
        yield "Next visit: to the verdict, ms", statistics.median(self._open() for _ in range(3))
        yield "Next visit: static bytes", self.page.evaluate(_STATIC_BYTES)

    def steps(self) -> Iterator[tuple[str, float]]:
        """Measure single steps of a slider while the run plays, each to an uncached value."""
        self._open()
        self.page.evaluate(_WATCH)
        self.finished.clear()
        before = self.server.cpu_ms()
        for _ in range(_STEPS):
            self.page.press("#slider-transmission", "ArrowRight")
            self.page.wait_for_timeout(_REST_MS)
        axes = self.page.evaluate("paints")
        yield "Slider to paint, median ms", statistics.median(self.page.evaluate("curves") or axes)
        yield "The same, with new axes", statistics.median(axes)
        yield (
            "A lone step, frames and all: server CPU, ms",
            (self.server.cpu_ms() - before) / _STEPS,
        )
        yield "A lone step, frames and all: kB", self._bytes() / _STEPS / 1e3

    def drag(self) -> Iterator[tuple[str, float]]:
        self._open()
        self.page.evaluate(_WATCH)
        self.page.locator("#slider-expansion").scroll_into_view_if_needed()
        box, mouse = self.page.locator("#slider-expansion").bounding_box(), self.page.mouse
        assert box is not None
        y = box["y"] + box["height"] / 2
        mouse.move(box["x"] + 0.45 * box["width"], y)
        mouse.down()
        self.finished.clear()
        before, started = self.server.cpu_ms(), time.perf_counter()
        while (share := (time.perf_counter() - started) / _DRAG_SECONDS) < 1:
            mouse.move(box["x"] + (0.45 + 0.5 * share) * box["width"], y)
            self.page.wait_for_timeout(_MOUSE_MS)
        yield "In a drag: results a second", self.page.evaluate("paints.length") / _DRAG_SECONDS
        changes = sum(each.method == "POST" for each in self.finished)
        yield "In a drag: server CPU for a change, ms", (self.server.cpu_ms() - before) / changes
        yield "In a drag: kB for a change", self._bytes() / changes / 1e3
        mouse.up()

    def playback(self) -> Iterator[tuple[str, float]]:
        def rate(preset: str) -> float:
            self.page.select_option("#preset", preset)  # which also starts it again
            self.page.wait_for_timeout(2 * _REST_MS)
            return float(self.page.evaluate(_COUNT_FRAMES))

        self._open()
        yield "Playback, frames a second", rate("siar-spreads")
        self.page.hover("#profiles")
        yield "Playback under the pointer", rate("siar-vaccinated")
        self.page.select_option("#preset", "sir-disc-contained")
        self.page.click("#view-map")
        yield "Playback of the map", rate("sir-disc-spreads")
        self.page.set_viewport_size({"width": 390, "height": 844})
        rate("influenza-1918")  # so that loading it is not counted as playback
        self.page.locator("#animation").scroll_into_view_if_needed()
        self.page.context.new_cdp_session(self.page).send(
            "Emulation.setCPUThrottlingRate", {"rate": 4}
        )
        yield "Playback on a phone four times slower", float(self.page.evaluate(_COUNT_FRAMES))


def bare_steps(browser: Browser) -> dict[str, float]:
    """Measure single steps of the bare page's slider, under the names of the rows to compare."""
    with bare_dash() as server, browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.goto(server.url)
        page.wait_for_selector('[data-unformatted="Answer 1"]')
        page.evaluate(_WATCH)
        before = server.cpu_ms()
        for _ in range(_STEPS):
            page.press("#slider [role=slider]", "ArrowRight")
            page.wait_for_timeout(_REST_MS / 4)
        return {
            "Slider to paint, median ms": statistics.median(page.evaluate("paints")),
            "In a drag: server CPU for a change, ms": (server.cpu_ms() - before) / _STEPS,
        }


def main() -> None:
    checkouts = [ROOT, *comparing(__doc__).parse_args().beside]
    with ExitStack() as stack:
        servers = [stack.enter_context(epifront(checkout=each, WORKERS="1")) for each in checkouts]
        browser = stack.enter_context(chromium())
        bare = bare_steps(browser)
        print(f"{'':44}" + "".join(f"{name:>9}" for name in ("this", "other")[: len(servers)]))
        for part in (Visit.opening, Visit.steps, Visit.drag, Visit.playback):
            columns = []
            for server in servers:
                visit = Visit(browser, server)
                columns.append(dict(part(visit)))
                visit.page.close()
            for name in columns[0]:
                figures = "".join(f"{each[name]:9.4g}" for each in columns)
                if name in bare:
                    figures += f"   {columns[0][name] / bare[name]:.1f} times a bare Dash page"
                print(f"{name:44}{figures}", flush=True)


if __name__ == "__main__":
    main()
