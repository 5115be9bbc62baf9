"""This benchmark checks and times the thresholds, the late-time speeds and the phase map.

`python -m benchmarks.analysis`
"""

import time

from benchmarks.common import CASES
from benchmarks.serving import chromium, epifront
from solver import Scenario, load_scenario
from solver.analysis.free_parameters import find_parameter, with_values
from solver.analysis.speed import late_speeds
from solver.analysis.threshold import find_tipping
from solver.engines.warmup import warm_up

Reference = tuple[str, dict[str, float], float]

THRESHOLDS: list[Reference] = [
    ("sir-disc-contained", {}, 2.3799),
    ("siar-spreads", {"h0": 0.5}, 1.5652),
    ("siri-relapse-only", {"h0": 1}, 0.7242),
    ("fisher-stefan", {}, 0.6633),
    ("fisher-flat-start", {}, 0.4729),
    ("zhu-expansion-20", {}, 536),
]
SPEEDS: list[Reference] = [
    ("fisher-stefan", {"expansion": 1}, 0.364371),
    ("fisher-stefan", {"expansion": 10}, 1.012921),
    ("fisher-stefan", {"expansion": 20}, 1.186148),
    ("fisher-stefan", {"expansion": 100}, 1.485733),
    ("sir-disc-spreads", {"dimension": 1}, 0.65762),
    ("siar-spreads", {}, 0.47888),
]


def variant(name: str, changes: dict[str, float]) -> Scenario:
    return with_values(load_scenario(CASES[name]["scenario"]), changes)


def main() -> None:
    warm_up()
    for name, changes, wanted in THRESHOLDS:
        scenario, started = variant(name, changes), time.perf_counter()
        parameter = find_parameter(scenario, "expansion", "parameter")
        (flip,) = find_tipping(scenario, parameter, parameter.slider).flips
        print(f"{name}: {flip.value:.5g} for {wanted}, in {time.perf_counter() - started:.2f} s")
    gaps = [abs(late_speeds(variant(*case[:2])).right / case[2] - 1) for case in SPEEDS]
    print(f"Late-time speeds: the worst is off by {max(gaps):.0e}")

    with epifront() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.url)
        page.wait_for_selector("#heatmap image", state="attached")
        page.click("#group-act")
        started = time.perf_counter()
        page.click("#tab-stop")
        page.wait_for_selector("#phase image", state="attached")
        first = time.perf_counter() - started
        page.wait_for_selector("#phase-status:has-text('Finished')")
        last = time.perf_counter() - started
        print(f"Phase map: first picture {first:.2f} s, finished {last:.2f} s")


if __name__ == "__main__":
    main()
