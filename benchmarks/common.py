"""The benchmarks share these reference cases and this way of timing."""

import json
import math
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import ArrayLike

from solver import load_scenario
from solver.scenarios.links import to_fields

ROOT = Path(__file__).parent.parent
CASES: dict[str, Any] = json.loads((ROOT / "tests" / "cases.json").read_text())
WRITTEN: dict[str, Any] = json.loads((ROOT / "tests" / "written-models.json").read_text())
# Kim et al.'s disc, as a link that every release opens.
KIM = "?" + urlencode(to_fields(load_scenario(CASES["sir-disc-spreads"]["scenario"])))


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def geometric_mean(values: Iterable[float]) -> float:
    return math.exp(np.mean(np.log(list(values))))


def reference_error(name: str, left: ArrayLike, right: ArrayLike, infected: ArrayLike) -> float:
    """Return the relative error at the listed times, in the fronts or else the total infected."""
    series = (CASES | WRITTEN)[name]["expected"]["series"]
    if "right" not in series:
        wanted = np.array(series["total"]["I"])
        return float(np.abs(np.asarray(infected) - wanted).max() / wanted.max())
    found = {"left": left, "right": right}
    return max(
        float(np.abs(np.asarray(found[end]) / series[end] - 1).max())
        for end in found
        if end in series
    )
