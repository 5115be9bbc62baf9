"""This load test simulates a class against two workers on loopback, all from one address.

`python -m benchmarks.load [--beside CHECKOUT] [--students N …] [--seconds S] [--only-…]`

The students replay the requests that each checkout's own page made in Chromium, with new values.
"""

import http.client
import random
import threading
import time
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Page, Request

from benchmarks.common import KIM, ROOT
from benchmarks.serving import Server, chromium, comparing, epifront
from layouts.form.sliders import STEPS

_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
_BUSY = (429, 503)
_CHANGES = 300
_REST_MS = 2000
_VISITS, _VISITS_SECONDS = 300, 10


class RecordedRequest(NamedTuple):
    path: str
    body: str | None


class Recording(NamedTuple):
    visit: list[RecordedRequest]  # every request of a first visit
    step: list[
        RecordedRequest
    ]  # those of one step of a slider: the first shows it, and any others follow
    value: str  # of transmission, after that step
    positions: int = 0  # of the slider; with none, no value comes twice

    def another(self) -> str:
        """Return another value of transmission."""
        share = (
            random.randrange(self.positions) / self.positions if self.positions else random.random()
        )
        return str(float(self.value) * (1 / 3 + share * (2.5 - 1 / 3)))


class RefusedError(OSError):
    """The server is past its capacity."""


def record(server: Server, link: str) -> Recording:
    with chromium() as browser:
        return _watch(browser.new_page(viewport={"width": 1440, "height": 900}), server, link)


def _watch(page: Page, server: Server, link: str) -> Recording:
    made: list[Request] = []

    def taken() -> list[RecordedRequest]:
        page.wait_for_timeout(_REST_MS)
        ours = [each for each in made if each.url.startswith(server.url)]
        made.clear()
        kept = (each for each in ours if not each.redirected_to)
        return [
            RecordedRequest("/" + each.url.removeprefix(server.url), each.post_data)
            for each in kept
        ]

    page.on("request", lambda request: made.append(request))
    page.goto(server.url + link)
    page.wait_for_function("() => document.getElementById('heatmap')?.data?.length")
    visit = taken()
    page.eval_on_selector_all("#form details", "all => all.forEach((each) => (each.open = true))")
    page.press("#slider-transmission", "ArrowRight")
    step = [each for each in taken() if each.body]
    return Recording(visit, step, page.input_value("#param-transmission"))


class Student:
    def __init__(self, server: Server, recording: Recording) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
        self.recording = recording

    def fetch(self, path: str, body: str | None) -> bytes:
        method = "POST" if body else "GET"
        self.connection.request(method, path, body and body.encode(), _HEADERS)
        response = self.connection.getresponse()
        content = response.read()
        if response.status in _BUSY:
            raise RefusedError
        if response.status >= 400:
            raise OSError(f"{path}: status {response.status}")
        is_packed = body and response.getheader("Content-Encoding") == "gzip"
        return zlib.decompress(content, 31) if is_packed else content

    def ask(self, asked: RecordedRequest, value: str, t_end: int = 30) -> bytes:
        body = (asked.body or "").replace(f'"{self.recording.value}"', f'"{value}"')
        return self.fetch(asked.path, body.replace('"t_end":"30"', f'"t_end":"{t_end}"'))

    def change(self, value: str, t_end: int = 30) -> bool:
        """Ask for a verdict and a profile, and return whether the page would ask for the frames."""
        reply = self.ask(self.recording.step[0], value, t_end)
        if b"outcome" not in reply:
            raise OSError("No verdict in the reply")
        return b'"isCrowded":true' not in reply

    def rest(self, value: str) -> bool:
        """Make the requests that follow a pause, and return whether the frames arrived."""
        replies = [self.ask(asked, value) for asked in self.recording.step[1:]]
        return not replies or b"levels" in replies[-1]


class Latencies:
    """Each latency counts from when its request was due, which avoids coordinated omission."""

    def __init__(self) -> None:
        self.waits: dict[str, list[float]] = {"served": [], "refused": [], "failed": []}
        self.animations = 0

    def add(self, due: float, error: Exception | None = None) -> None:
        kind = "refused" if isinstance(error, RefusedError) else "failed" if error else "served"
        self.waits[kind].append(time.perf_counter() - due)

    def __str__(self) -> str:
        def figures(waits: list[float]) -> str:
            median, slow = np.percentile(waits, [50, 95]) * 1e3
            return f"(median {median:.0f} ms, 95th percentile {slow:.0f} ms)"

        found = self.waits.items()
        return ", ".join(f"{len(waits)} {kind} {figures(waits)}" for kind, waits in found if waits)


def _wait_until(due: float) -> float:
    time.sleep(max(due - time.perf_counter(), 0))
    return due


def run_class(server: Server, recording: Recording, size: int, seconds: int, rests: bool) -> str:
    """Have each student make one uncached change a second, in a drag or with a rest after each."""
    start, latencies, before = time.perf_counter() + 0.5, Latencies(), server.cpu_ms()

    def attend(_seat: int) -> None:
        student, offset = Student(server, recording), start + random.random()
        for second in range(seconds):
            due, value = _wait_until(offset + second), recording.another()
            try:
                wants_film = student.change(value)
            except (OSError, http.client.HTTPException) as error:
                latencies.add(due, error)
                continue
            latencies.add(due)
            if rests and wants_film:
                with suppress(RefusedError):
                    has_frames = student.rest(value)
                    latencies.animations += has_frames

    with ThreadPoolExecutor(size) as pool:
        list(pool.map(attend, range(size)))
    cpu = (server.cpu_ms() - before) / max(len(latencies.waits["served"]), 1)
    return f"{latencies}; {cpu:.1f} ms of CPU each" + (
        f"; {latencies.animations} animations" if rests else ""
    )


def run_class_with_heavy_user(server: Server, recording: Recording, seconds: int) -> str:
    finished = threading.Event()

    def send_costly_requests() -> None:
        student = Student(server, recording)
        while not finished.is_set():
            with suppress(RefusedError):
                student.change(f"{random.uniform(2, 3)}+sin(20*x)", t_end=5000)

    with ThreadPoolExecutor(4) as pool:
        heavy_users = [pool.submit(send_costly_requests) for _ in range(4)]
        try:
            found = run_class(server, recording, 30, seconds, rests=False)
        finally:
            finished.set()
        for each in heavy_users:
            each.result()
    return found.partition(";")[0]


def shared_link(server: Server, recording: Recording) -> Latencies:
    start, latencies = time.perf_counter() + 0.5, Latencies()

    def visit(number: int) -> None:
        due, student = (
            _wait_until(start + number * _VISITS_SECONDS / _VISITS),
            Student(server, recording),
        )
        try:
            for asked in recording.visit:
                student.fetch(*asked)
        except (OSError, http.client.HTTPException) as error:
            latencies.add(due, error)
        else:
            latencies.add(due)

    with ThreadPoolExecutor(_VISITS) as pool:
        list(pool.map(visit, range(_VISITS)))
    return latencies


def soak(server: Server, recording: Recording) -> str:
    def solve_many(_stream: int) -> None:
        student = Student(server, recording)
        for count in range(500):
            with suppress(RefusedError):
                student.change(value := recording.another())
                if count % 10 == 0:
                    student.rest(value)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(solve_many, range(4)))
    return " and ".join(f"{each.memory_info().rss / 1e6:.0f}" for each in server.workers) + " MB"


def cpu_for_a_change(checkouts: Sequence[Path]) -> None:
    """Print the server's processor time for a lone student's change, taking checkouts in turns."""
    with ExitStack() as stack:
        servers = [stack.enter_context(epifront(checkout=each, WORKERS="1")) for each in checkouts]
        students = [Student(server, record(server, "")) for server in servers]
        before = [server.cpu_ms() for server in servers]
        for _ in range(_CHANGES):
            for student in students:
                student.change(student.recording.another())
        for checkout, server, start in zip(checkouts, servers, before, strict=True):
            print(f"{checkout}: {(server.cpu_ms() - start) / _CHANGES:.1f} ms of CPU for a change")


def opening_example(checkout: Path, seconds: int) -> None:
    """Print how a class fares that opens the page together, and then drags a slider."""
    print(f"The opening example in {checkout}")
    with epifront(checkout=checkout) as server:
        recording = record(server, "")
        before, found = server.cpu_ms(), shared_link(server, recording)
        cost = f"{len(recording.visit)} requests and {(server.cpu_ms() - before) / _VISITS:.0f} ms"
        print(f"  {_VISITS} first visits in {_VISITS_SECONDS} s: {found}; {cost} of CPU each")
        # In this order, because new values leave nothing in the cache for the last class.
        for size, positions in ((100, 0), (200, 0), (200, STEPS)):
            where = "on one slider" if positions else "to values that never repeat"
            dragged = run_class(
                server, recording._replace(positions=positions), size, seconds, False
            )
            print(f"  {size} students dragging {where}: {dragged}", flush=True)


def main() -> None:
    parser = comparing(__doc__)
    parser.add_argument("--students", type=int, nargs="+", default=[30, 100, 300])
    parser.add_argument("--seconds", type=int, default=15, help="of each class")
    parser.add_argument("--only-classes", action="store_true")
    parser.add_argument("--only-opening", action="store_true", help="the opening example alone")
    options = parser.parse_args()
    cpu_for_a_change([ROOT, *options.beside])
    for checkout in (ROOT, *options.beside):
        opening_example(checkout, options.seconds)
    if options.only_opening:
        return
    for checkout in (ROOT, *options.beside):
        print("This checkout" if checkout == ROOT else checkout, flush=True)
        with epifront(checkout=checkout) as server:
            recording = record(server, KIM)
            for size in options.students:
                for rests in (False, True)[: len(recording.step)]:
                    found = run_class(server, recording, size, options.seconds, rests)
                    print(f"  {size} students {'stepping' if rests else 'dragging'}: {found}")
            if options.only_classes or checkout != ROOT:
                continue
            found = run_class_with_heavy_user(server, recording, options.seconds)
            print(f"  30 students beside 4 endless streams of costly solves: {found}")
            for batch in range(1, 6):
                print(f"  After {2000 * batch} more solves: {soak(server, recording)}")


if __name__ == "__main__":
    main()
