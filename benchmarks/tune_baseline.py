"""Search for the baseline's cheapest settings that reach 1e-4 on each reference case.

`python -m benchmarks.tune_baseline [CASE…]` rewrites baseline_settings.json, in some minutes.
"""

import itertools
import json
import math
import sys
import time
from dataclasses import asdict, replace

import numpy as np

from benchmarks.baseline import Baseline, Settings
from benchmarks.common import CASES, ROOT, WRITTEN, reference_error
from solver import load_scenario

SETTINGS_FILE = ROOT / "benchmarks" / "baseline_settings.json"
TARGET = 1e-4
_CELLS = [round(12 * 2 ** (step / 2)) for step in range(17)]


def measure(name: str, settings: Settings) -> tuple[float, float]:
    """Return the error and the seconds of one baseline solve."""
    scenario = load_scenario((CASES | WRITTEN)[name]["scenario"])
    times = np.array((CASES | WRITTEN)[name]["expected"]["series"]["t"])
    started = time.perf_counter()
    try:
        with np.errstate(all="ignore"):
            found = Baseline(scenario, settings).solve(times)
    except (ArithmeticError, RuntimeError, ValueError):  # a mesh too coarse to be stable
        return math.inf, time.perf_counter() - started
    seconds = time.perf_counter() - started
    return reference_error(name, found.left, found.right, found.total_infected), seconds


def cheapest(name: str) -> Settings | None:
    scenario = load_scenario((CASES | WRITTEN)[name]["scenario"])
    has_fronts = scenario.habitat.fronts > 0
    gradings = (0.5, 1.5, 2.5, 3.5) if has_fronts else (1.0,)
    shares = (0.25, 1.0) if has_fronts and scenario.model.everywhere else (0.0,)
    meshes = [Settings(0, *shape, 3e-6) for shape in itertools.product(gradings, shares)]

    def effort(mesh: Settings) -> float:
        """Estimate the unknowns needed to reach the target, assuming second-order convergence."""
        return math.sqrt(measure(name, replace(mesh, cells=68))[0]) * (3 + mesh.outer_share)

    found = []
    for mesh in sorted(meshes, key=effort)[:2]:
        sizes_that_pass = 0
        for cells in _CELLS:
            if measure(name, replace(mesh, cells=cells, rtol=1e-6))[0] > 1.5 * TARGET:
                continue
            for rtol in (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6):
                settings = replace(mesh, cells=cells, rtol=rtol)
                error, seconds = measure(name, settings)
                if error <= TARGET:
                    found.append((min(seconds, measure(name, settings)[1]), settings))
                    sizes_that_pass += 1
                    break
            if sizes_that_pass == 2:
                break
    if not found:
        print(f"{name}: no settings reach {TARGET}", flush=True)
        return None
    seconds, settings = min(found, key=lambda each: each[0])
    print(f"{name}: {seconds * 1e3:.0f} ms with {settings}", flush=True)
    return settings


if __name__ == "__main__":
    kept = json.loads(SETTINGS_FILE.read_text()) if sys.argv[1:] else {}
    for case in sys.argv[1:] or CASES | WRITTEN:
        if tuned := cheapest(case):
            kept[case] = asdict(tuned)
    lines = (f' "{name}": {json.dumps(settings)}' for name, settings in kept.items())
    SETTINGS_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
