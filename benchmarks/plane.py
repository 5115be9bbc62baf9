"""This benchmark times the plane's examples, scaling and playback, and compares it with py-pde.

python -m benchmarks.plane [examples] [growth] [page] [--pypde PYTHON]
"""

import argparse
import json
import math
import subprocess
import threading
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import ROOT, best_time
from benchmarks.serving import chromium, direct_session, epifront
from solver import Scenario, limits, load_scenario, simulate
from solver.engines.plane.run import GridRun
from solver.engines.warmup import warm_up
from solver.results.serialisation import to_bytes
from solver.scenarios.links import to_fields
from solver.scenarios.presets import DEFAULT, PRESETS
from solver.simulate import sketch_of

_CASES = json.loads((ROOT / "tests" / "plane.json").read_text())
_EXAMPLES = {name: each.scenario for name, each in PRESETS.items() if each.scenario.drawing}
_WATCH = """() => {
  let [start, first, isSolving] = [0, 0, false];
  for (const name of ["change", "keydown"]) {
    addEventListener(name, () => (start ||= performance.now()), { capture: true, once: true });
  }
  window.waited = null;
  new MutationObserver((_, watcher) => {
    const now = performance.now() - start;
    if (explorer.matches(".partial")) first ||= now;
    if (explorer.matches(".solving")) isSolving = true;
    else if (isSolving) {
      window.waited = [first || now, now];
      watcher.disconnect();
    }
  }).observe(explorer, { attributeFilter: ["class"] });
}"""
_FRAME_RATE = """async () => {
  const first = await new Promise(requestAnimationFrame);
  let [frames, now] = [0, first];
  for (; now - first < 3000; frames++) now = await new Promise(requestAnimationFrame);
  return (1000 * frames) / (now - first);
}"""


def examples() -> None:
    print("example, first picture (s), finished (s), error estimate, stored (kB)")
    for name, scenario in _EXAMPLES.items():
        first = best_time(partial(sketch_of, scenario, limits.WORK_PER_SOLVE), 3)
        finished, result = best_time(partial(simulate, scenario), 3), simulate(scenario)
        size = len(to_bytes(result)) / 1000
        print(f"{name}, {first:.2f}, {finished:.2f}, {result.accuracy.estimate:.2%}, {size:.0f}")


def growth() -> None:
    """Time a map of ten times the area, with the same outbreak and with one that fills as much."""
    print("map, time shown, swept area, seconds, peak memory (MB), accuracy met")
    for times, t_end in ((1, 12), (10, 12), (10, 45)):
        data = json.loads(json.dumps(_CASES["two-merge"]["scenario"])) | {"t_end": t_end}
        data["habitat"] |= dict.fromkeys(("width", "height"), 30 * math.sqrt(times))
        solve = partial(simulate, load_scenario(data))
        seconds = best_time(solve, 2)
        tracemalloc.start()
        result, peak = solve(), tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        swept = result.to_dict()["series"]["area"][-1]
        print(f"{times}×, {t_end}, {swept:.0f}, {seconds:.2f}, {peak:.0f}, {result.accuracy.met}")


def page() -> None:
    with epifront() as server:
        with chromium() as browser:
            tab = browser.new_page(viewport={"width": 1440, "height": 900})
            tab.goto(server.url)
            tab.wait_for_selector("#verdict[data-outcome]")
            print("example, chosen (s), an outbreak moved (s), frames a second")
            for name in _EXAMPLES:
                chosen = _waits(tab, partial(tab.select_option, "#preset", name))
                moved = _waits(tab, partial(tab.press, "#plane [data-list=outbreaks]", "ArrowUp"))
                print(f"{name}, {chosen}, {moved}, {tab.evaluate(_FRAME_RATE):.0f}")
        alone, beside = (_slider_replies(server.url, solvers) for solvers in (0, 4))
        print(f"A slider's reply, median and 95th percentile (ms): {alone} alone,")
        print(f"{beside} beside four visitors who solve maps without a pause")


def _waits(tab: Any, act: Callable[[], object]) -> str:
    """Return the seconds until the first picture, and until the finished answer."""
    tab.evaluate(_WATCH)
    act()
    first, finished = tab.wait_for_function("() => window.waited", polling=100).json_value()
    tab.wait_for_timeout(1500)
    return f"{first / 1000:.2f} then {finished / 1000:.2f}"


def _slider_replies(url: str, solvers: int) -> list[int]:
    done, heavy = threading.Event(), _CASES["sir-disc"]["scenario"]

    def solve_maps(seed: int) -> None:
        session, random = direct_session(), np.random.default_rng(seed)
        while not done.is_set():
            session.post(f"{url}api/v1/simulate", json=heavy | {"t_end": random.uniform(25, 30)})

    threads = [threading.Thread(target=solve_maps, args=[seed]) for seed in range(solvers)]
    for thread in threads:
        thread.start()
    session, fields, times = direct_session(), to_fields(PRESETS[DEFAULT].scenario), []
    for step in range(200):
        started, moved = time.perf_counter(), {"expansion": str(3 + step / 100)}
        while not session.post(f"{url}preview", json={"fields": {**fields, **moved}}).ok:
            pass
        times.append(1000 * (time.perf_counter() - started))
        time.sleep(0.03)
    done.set()
    for thread in threads:
        thread.join()
    return [round(each) for each in np.percentile(times, [50, 95])]


def _one_grid(scenario: Scenario, expected: dict[str, Any], level: int) -> tuple[float, float]:
    times = np.array([0.0, *expected["t"]])
    started = time.thread_time()
    run = GridRun(scenario, level, times, math.inf, math.inf, keeps_maps=False)
    run.advance(scenario.t_end)
    seconds = time.thread_time() - started
    return seconds, float(np.abs(run.recording().area[1:] / expected["area"] - 1).max())


def beside_pypde(python: str, accuracy: float) -> None:
    """Time each solver on its coarsest single grid that has this accuracy."""
    print("case, Epifront (s), its error, py-pde (s), its error, its cells a side, ratio")
    for name in ("sir-disc", "ellipse", "thin-dies", "same-area-lives", "two-merge"):
        scenario, expected = load_scenario(_CASES[name]["scenario"]), _CASES[name]["expected"]
        for level in range(8):
            seconds, error = min(_one_grid(scenario, expected["series"], level) for _ in "ab")
            if error <= accuracy:
                break
        command = [python, "-P", str(ROOT / "benchmarks" / "plane_pypde.py"), str(accuracy)]
        reply = subprocess.check_output(command, input=json.dumps(_CASES[name]), text=True)
        theirs = json.loads(reply)
        print(
            f"{name}, {seconds:.3f}, {error:.2%}, {theirs['seconds']:.3f}, {theirs['error']:.2%}, "
            f"{theirs['cells']}, {theirs['seconds'] / seconds:.1f}",
            flush=True,
        )


def main() -> None:
    parts = {each.__name__: each for each in (examples, growth, page)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument(
        "--pypde", metavar="PYTHON", help="the Python of an environment with py-pde"
    )
    parser.add_argument("--accuracy", type=float, default=0.005, help="in the area, beside py-pde")
    options = parser.parse_args()
    warm_up()
    for name in options.parts or ([] if options.pypde else parts):
        parts[name]()
    if options.pypde:
        beside_pypde(options.pypde, options.accuracy)


if __name__ == "__main__":
    main()
