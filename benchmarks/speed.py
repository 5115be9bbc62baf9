"""This benchmark times Epifront and the SciPy baseline, both warm, uncached and on one thread.

`python -m benchmarks.speed [--plot]`; --plot also redraws docs/error-against-time.png.
"""

import json
import math
import sys
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.baseline import Baseline, Settings
from benchmarks.common import CASES, ROOT, WRITTEN, best_time, geometric_mean, reference_error
from benchmarks.tune_baseline import SETTINGS_FILE, TARGET, measure
from solver import Scenario, load_scenario, simulate
from solver.engines.line.resolution import Resolution
from solver.engines.line.run import LineRun
from solver.engines.line.setup import Setup, set_up
from solver.engines.line.spectrum import spectrum_of
from solver.engines.warmup import warm_up
from solver.scenarios.presets import PRESETS

_ROUNDS = 7
# All that is remembered about a scenario, so that each solve pays for its own theory.
_REMEMBERED = {
    each
    for name, module in sys.modules.items()
    if name.startswith("solver.theory.")
    for each in (*vars(module).values(), spectrum_of)
    if hasattr(each, "cache_clear") and each.__module__ in (name, spectrum_of.__module__)
}
_PLOTTED = ("sir-disc-spreads", "zhu-expansion-40", "chen-one-year")
BASELINE = {name: Settings(**each) for name, each in json.loads(SETTINGS_FILE.read_text()).items()}


def listed_times(name: str) -> np.typing.NDArray[np.float64]:
    return np.array([0.0, *CASES[name]["expected"]["series"]["t"]])


def integrate(name: str, setup: Setup, resolution: Resolution) -> float:
    """Integrate once, with output at the listed times as the baseline has, and return the error."""
    run = LineRun(setup, resolution, math.inf, listed_times(name))
    while not run.has_all_frames:
        run.advance(setup.scenario.t_end, 1000)
    found, infected = run.recording, setup.scenario.model.compartments.index("I")
    return reference_error(name, found.left[1:], found.right[1:], found.totals[infected, 1:])


def simulate_afresh(scenario: Scenario, with_profiles: bool = False) -> None:
    for remembered in _REMEMBERED:
        remembered.cache_clear()
    result = simulate(replace(scenario))
    if with_profiles:
        _ = result.profiles


def compare(name: str) -> list[float]:
    scenario = load_scenario(CASES[name]["scenario"])
    setup, baseline = set_up(scenario, math.inf), Baseline(scenario, BASELINE[name])
    answer = Resolution.for_level(scenario.tolerance, 1)
    # Like the baseline, the loosest of a series of settings that still reaches the target.
    resolutions = (
        Resolution.for_level(tolerance, 0) for tolerance in (3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5)
    )
    cheapest = next(each for each in resolutions if integrate(name, setup, each) <= TARGET)
    if measure(name, BASELINE[name])[0] > TARGET:
        raise SystemExit(f"{name}: the baseline misses {TARGET}; run benchmarks.tune_baseline")

    def solve_baseline() -> None:
        baseline.calls = 0
        baseline.solve(listed_times(name)[1:])

    contenders = (
        solve_baseline,
        lambda: integrate(name, setup, cheapest),
        lambda: integrate(name, setup, answer),
        lambda: simulate_afresh(scenario),
        lambda: simulate_afresh(scenario, with_profiles=True),
    )
    # In turns, so that a slow spell of the machine falls on all alike.
    seconds = np.min([[best_time(each, 2) for each in contenders] for _ in range(_ROUNDS)], axis=0)
    ratios = (seconds[0] / seconds[1:]).tolist()
    print(
        f"| {name} | {seconds[0] * 1e3:.0f} | {seconds[3] * 1e3:.1f} | {_cells(ratios)} |",
        flush=True,
    )
    return list(ratios)


def compare_written(name: str) -> float:
    """Return how many times faster all of `simulate` is than one integration by the baseline."""
    scenario = load_scenario(WRITTEN[name]["scenario"])
    if measure(name, BASELINE[name])[0] > TARGET:
        raise SystemExit(f"{name}: the baseline misses {TARGET}; run benchmarks.tune_baseline")
    turns = [
        (measure(name, BASELINE[name])[1], best_time(lambda: simulate_afresh(scenario), 2))
        for _ in range(_ROUNDS)
    ]
    theirs, ours = np.min(turns, axis=0)
    print(f"| {name} | {theirs * 1e3:.0f} | {ours * 1e3:.1f} | {theirs / ours:.1f} |", flush=True)
    return float(theirs / ours)


def examples() -> None:
    seconds = {
        name: best_time(partial(simulate_afresh, preset.scenario), 5)
        for name, preset in PRESETS.items()
        if not preset.scenario.habitat.has_area
    }
    slowest = sorted(seconds, key=lambda name: -seconds[name])[:3]
    print(f"Examples: median {np.median(list(seconds.values())) * 1e3:.1f} ms; the most:", end=" ")
    print(", ".join(f"{name} {seconds[name] * 1e3:.0f} ms" for name in slowest))


def _cells(ratios: list[float]) -> str:
    return " | ".join(f"{ratio:.1f}" for ratio in ratios)


def scaling() -> None:
    ratios = {}
    for name, case in CASES.items():
        short = load_scenario(case["scenario"])
        seconds = [
            best_time(lambda each=each: simulate_afresh(each), 3)  # type: ignore[misc]
            for each in (short, replace(short, t_end=10 * short.t_end))
        ]
        ratios[name] = seconds[1] / seconds[0]
    worst = sorted(ratios, key=lambda name: -ratios[name])[:3]
    print(f"10 × t_end costs {geometric_mean(ratios.values()):.1f} × the time; the most:", end=" ")
    print(", ".join(f"{name} {ratios[name]:.1f}" for name in worst))

    def peak(**changes: float) -> float:
        tracemalloc.start()
        simulate(load_scenario(CASES["sir-disc-spreads"]["scenario"] | changes))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    usual = peak()
    print(
        f"Peak memory of a solve: {usual / 1e6:.2f} MB; "
        f"{peak(frames=2001) / usual:.1f} × with 10 × "
        f"the frames, {peak(t_end=300) / usual:.1f} × with 10 × t_end, "
        f"{peak(tolerance=1e-8) / usual:.1f} × at a tolerance of 1e-8"
    )


def plot() -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for name, axes in zip(_PLOTTED, figure.subplots(1, 3, sharey=True), strict=True):
        setup, tuned = set_up(load_scenario(CASES[name]["scenario"]), math.inf), BASELINE[name]
        ours, theirs = [], []
        for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
            resolution = Resolution.for_level(tolerance, 0)
            seconds = best_time(lambda r=resolution, n=name, s=setup: integrate(n, s, r), 5)  # type: ignore[misc]
            ours.append((integrate(name, setup, resolution), seconds))
        for factor in (0.25, 0.5, 1, 2, 4):
            settings = replace(
                tuned, cells=round(tuned.cells * factor), rtol=tuned.rtol / factor**3
            )
            theirs.append(min(measure(name, settings) for _ in range(3)))
        for label, points, look in (("Epifront", ours, "o-"), ("SciPy baseline", theirs, "s--")):
            errors, times = np.array(points).T
            axes.loglog(times * 1e3, errors, look, label=label)
        axes.axhline(TARGET, color="grey", linewidth=0.8)
        axes.set(title=name, xlabel="Milliseconds")
    figure.axes[0].set_ylabel("Relative error in the fronts")
    figure.axes[0].legend()
    figure.savefig(ROOT / "docs" / "error-against-time.png", dpi=110)


def main() -> None:
    warm_up()
    print("| Case | Baseline, ms | simulate, ms | At 1e-4 | As served | simulate | + profiles |")
    ratios = np.array([compare(name) for name in CASES])
    print(f"| Geometric mean | | | {_cells([geometric_mean(each) for each in ratios.T])} |")
    print(f"| Least | | | {_cells(ratios.min(axis=0).tolist())} |")
    print("| Written model | Baseline, ms | simulate, ms | simulate |")
    written = geometric_mean(compare_written(name) for name in WRITTEN if name in BASELINE)
    print(f"| Geometric mean | | | {written:.1f} |")
    print("The baseline cannot reach the target on:", *sorted(WRITTEN.keys() - BASELINE.keys()))
    examples()
    scaling()
    if "--plot" in sys.argv:
        plot()


if __name__ == "__main__":
    main()
