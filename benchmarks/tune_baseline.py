"""Search for the baseline's cheapest settings that reach 1e-4 on each reference case.

`python -m benchmarks.tune_baseline` rewrites baseline_settings.json; it takes some minutes.
"""

import itertools
import json
import math
import time
from dataclasses import asdict, replace

import numpy as np

from benchmarks.baseline import Baseline, Settings
from benchmarks.common import CASES, ROOT, reference_error
from solver import load_scenario

SETTINGS_FILE = ROOT / "benchmarks" / "baseline_settings.json"
TARGET = 1e-4
_CELLS = [round(12 * 2 ** (step / 2)) for step in range(19)]


def measure(name: str, settings: Settings) -> tuple[float, float]:
    """The error and the seconds of one baseline solve."""
    scenario = load_scenario(CASES[name]["scenario"])
    times = np.array(CASES[name]["expected"]["series"]["t"])
    started = time.perf_counter()
    try:
        with np.errstate(all="ignore"):
            found = Baseline(scenario, settings).solve(times)
    except (ArithmeticError, RuntimeError, ValueError):  # a mesh too coarse to be stable
        return math.inf, time.perf_counter() - started
    seconds = time.perf_counter() - started
    return reference_error(name, found.left, found.right, found.total_infected), seconds


def cheapest(name: str) -> Settings:
    scenario = load_scenario(CASES[name]["scenario"])
    has_fronts = scenario.habitat.fronts > 0
    gradings = (0.5, 1.5, 2.5, 3.5) if has_fronts else (1.0,)
    shares = (0.25, 1.0) if has_fronts and "S" in scenario.initial else (0.0,)
    best: tuple[float, Settings] | None = None
    for cells in _CELLS:
        quickest = math.inf
        for grading, share in itertools.product(gradings, shares):
            settings = Settings(cells, grading, share, 3e-6)
            error, seconds = measure(name, settings)
            quickest = min(quickest, seconds)
            for rtol in (3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3) if error <= 2 * TARGET else ():
                error, seconds = measure(name, replace(settings, rtol=rtol))
                if error <= TARGET and (best is None or seconds < best[0]):
                    best = seconds, replace(settings, rtol=rtol)
        if best is not None and (cells >= 2 * best[1].cells or quickest > 2.5 * best[0]):
            break
    if best is None:
        raise SystemExit(f"{name}: no settings reach {TARGET}")
    print(f"{name}: {best[0] * 1e3:.0f} ms with {best[1]}", flush=True)
    return best[1]


if __name__ == "__main__":
    lines = (f' "{name}": {json.dumps(asdict(cheapest(name)))}' for name in CASES)
    SETTINGS_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
