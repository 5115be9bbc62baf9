"""This benchmark times wide maps beside the grid, and checks the thin front's error estimate.

python -m benchmarks.plane_wide [places] [growth] [--scenes N [--first SEED]]
"""

import argparse
import json
import math
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.common import ROOT
from benchmarks.plane_scenes import random_scene
from solver import Scenario, limits, load_scenario, simulate
from solver.engines.plane import solution as on_grid
from solver.engines.plane.run import GridRun
from solver.engines.warmup import warm_up
from solver.engines.wide.course import course_of
from solver.engines.wide.crossing import crossing_of
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.estimate import LEAST_AREA
from solver.engines.wide.judging import judge_thin
from solver.engines.wide.solution import NODES, ThinRun
from solver.formulas.arrays import Floats
from solver.simulate import sketch_of

_PLACES = json.loads((ROOT / "tests" / "real-places.json").read_text())


def _afresh(work: Callable[..., Any], *given: Any) -> tuple[float, Any]:
    """Return the processor time of some work that finds no earlier run to reuse."""
    for cache in (course_of, crossing_of, judge_thin):
        cache.cache_clear()
    started = time.thread_time()
    found = work(*given)
    return time.thread_time() - started, found


def _peak_megabytes(scenario: Scenario) -> float:
    tracemalloc.start()
    _afresh(simulate, scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def places() -> None:
    """Solve real diseases on real outlines, and then on a grid over the whole map."""
    print(
        "place, first picture (s), answer (s), memory (MB), estimate, outcome; grid (s), estimate"
    )
    for name, data in _PLACES.items():
        scenario = load_scenario(data | {"tolerance": 0.03})
        first, _ = _afresh(sketch_of, scenario, limits.WORK_PER_SOLVE)
        answer, result = _afresh(simulate, scenario)
        grid, found = _afresh(on_grid.solve, scenario, limits.WORK_PER_SOLVE)
        theirs = f"{found.accuracy.estimate:.1%}" if found.accuracy.met else "not met"
        print(
            f"{name}, {first:.2f}, {answer:.2f}, {_peak_megabytes(scenario):.0f}, "
            f"{result.accuracy.estimate:.1%}, {result.verdict.outcome}; {grid:.1f}, {theirs}",
            flush=True,
        )


def growth() -> None:
    """Enlarge Germany, with the same outbreak and with one that sweeps as much of it."""
    print("area, time shown, swept area, seconds, memory (MB), estimate")
    data = _PLACES["germany-rabies"]
    for times, longer in ((1, 1), (10, 1), (10, math.sqrt(10)), (100, 10)):
        habitat, factor = dict(data["habitat"]), math.sqrt(times)
        habitat |= {key: habitat[key] * factor for key in ("width", "height")}
        habitat["outline"] = [(factor * np.array(ring)).tolist() for ring in habitat["outline"]]
        changes = {"habitat": habitat, "t_end": longer * data["t_end"], "tolerance": 0.03}
        scenario = load_scenario(data | changes)
        seconds, result = _afresh(simulate, scenario)
        print(
            f"{times}×, {scenario.t_end:.0f}, {result.series.area[-1]:.0f}, {seconds:.2f}, "
            f"{_peak_megabytes(scenario):.0f}, {result.accuracy.estimate:.1%}"
        )


def _on_fine_grids(scenario: Scenario) -> tuple[Floats, Floats, float]:
    """Return the area and the infections from two grids, and the gap between their areas."""
    found = []
    for level in (0, 2):
        run = GridRun(scenario, level, scenario.frame_times, math.inf, math.inf, keeps_maps=False)
        run.advance(scenario.t_end)
        found.append(np.array([run.recording().area, run.recording().infections]))
    area, infections = found[1] + (found[1] - found[0]) / 3
    return area, infections, _gap(found[0][0], found[1][0])


def _gap(found: Floats, true: Floats) -> float:
    errors = (found - true) / np.maximum(true, LEAST_AREA * true.max())
    return float(errors[np.abs(errors).argmax()])


def scenes(first: int, count: int) -> None:
    """Compare the thin front's own estimate with its distance from the grid's answer."""
    print("seed, scene, estimate, error in area, in infections, gap between the grids, cause")
    rows = []
    for seed in range(first, first + count):
        words, scenario = random_scene(seed)
        try:
            run = ThinRun(scenario, NODES)
            frames, estimate = run.frames(), run.estimate()
        except UnsuitedError as error:
            print(f"{seed}, {words}, left to the grid because {error}")
            continue
        area, infections, gap = _on_fine_grids(scenario)
        assert frames.area is not None
        in_area, in_infections = _gap(frames.area, area), frames.infections[-1] / infections[-1] - 1
        rows.append((estimate.error, abs(in_area)))
        print(
            f"{seed}, {words}, {estimate.error:.1%}, {in_area:+.1%}, {in_infections:+.1%}, "
            f"{gap:+.1%}, {estimate.cause}{' *' * (abs(in_area) > 2 * estimate.error)}",
            flush=True,
        )
    estimates, errors = np.transpose(rows)
    print(
        f"The error is at most twice the estimate in {(errors <= 2 * estimates).sum()} of "
        f"{errors.size}. Its median is {np.median(errors):.1%}. Of {(estimates <= 0.03).sum()} "
        f"that claim 3%, {((estimates <= 0.03) & (errors > 0.03)).sum()} miss it."
    )


def main() -> None:
    parts = {each.__name__: each for each in (places, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--scenes", type=int, default=0, help="how many random scenes to check")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first of them")
    options = parser.parse_args()
    warm_up()
    for name in options.parts or ([] if options.scenes else parts):
        parts[name]()
    if options.scenes:
        scenes(options.first, options.scenes)


if __name__ == "__main__":
    main()
