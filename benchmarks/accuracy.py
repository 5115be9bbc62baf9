"""Print the solver's worst errors on the stored reference values, as in docs/validation.md.

`python -m benchmarks.accuracy`
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.analysis import SPEEDS, THRESHOLDS, variant
from benchmarks.common import CASES, ROOT, WRITTEN
from solver import load_scenario, simulate
from solver.analysis.free_parameters import find_parameter
from solver.analysis.speed import late_speeds
from solver.analysis.threshold import find_tipping
from solver.engines.warmup import warm_up

_LEAST_SCALE = 0.01  # a series that stays below this is compared with it


def _relative(found: ArrayLike, wanted: ArrayLike) -> float:
    return float(np.abs(np.divide(found, wanted) - 1).max())


def _errors(case: dict[str, Any]) -> Iterator[tuple[str, float]]:
    """Yield each kind of quantity with an error, at the times that the case lists."""
    found, expected = simulate(load_scenario(case["scenario"])).to_dict(), case["expected"]
    series, wanted = found["series"], expected["series"]
    frames = np.searchsorted(series["t"], np.array(wanted["t"]) - 1e-9)
    for key in ("left", "right", "risk_index"):
        if key in wanted:
            yield "Fronts and risk index", _relative(np.array(series[key])[frames], wanted[key])
    for key in ("r0", "critical_size"):
        if expected.get(key):
            yield "R0 and critical size", _relative(found[key], expected[key])
    for key in ("total", "at_origin"):
        for name, values in wanted.get(key, {}).items():
            gap = np.abs(np.array(series[key][name])[frames] - values).max()
            yield "Totals and densities at the origin", float(gap / max(*values, _LEAST_SCALE))


def in_one_coordinate(title: str, cases: dict[str, Any]) -> None:
    errors = [each for case in cases.values() for each in _errors(case)]
    for kind in dict.fromkeys(kind for kind, _ in errors):
        worst = max(error for each, error in errors if each == kind)
        print(f"{len(cases)} {title}: {kind}: {worst:.0e}")


def thresholds_and_speeds() -> None:
    errors = []
    for name, changes, wanted in THRESHOLDS:
        scenario = variant(name, changes)
        parameter = find_parameter(scenario, "expansion", "parameter")
        (flip,) = find_tipping(scenario, parameter, parameter.slider).flips
        if name.startswith("zhu"):  # its reference has only three digits
            print(f"Zhu's threshold: {flip.value:.2f}, against {wanted}")
        else:
            errors.append(_relative(flip.value, wanted))
    print(f"{len(errors)} thresholds in expansion: {max(errors):.3%}")
    errors = [_relative(late_speeds(variant(*each[:2])).right, each[2]) for each in SPEEDS]
    print(f"{len(errors)} asymptotic speeds: {max(errors):.3%}")


def on_maps(title: str, file: str) -> None:
    errors = []
    for case in json.loads((ROOT / "tests" / file).read_text()).values():
        series = simulate(load_scenario(case["scenario"])).series
        wanted = case["expected"]["series"]
        assert series.area is not None
        errors.append(_relative(np.interp(wanted["t"], series.t, series.area), wanted["area"]))
    print(f"{len(errors)} {title}: Area: {max(errors):.2%}")


def main() -> None:
    warm_up()
    in_one_coordinate("built-in cases", CASES)
    in_one_coordinate("written models", WRITTEN)
    thresholds_and_speeds()
    on_maps("small maps", "plane.json")
    on_maps("wide maps", "wide-maps.json")


if __name__ == "__main__":
    main()
