"""Assemble a scenario's expected values, on finer grids until two agree."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from benchmarks.outside.problem import Data, Problem
from benchmarks.reference.chebyshev import Grid
from benchmarks.reference.equations import MODELS, disease_free_level
from benchmarks.reference.risk import critical_size, local_r0, risk_index
from benchmarks.reference.run import Run

AGREEMENT = 1e-5
_DEGREES = (32, 64, 128, 192, 256)
_SHARES_OF_THE_RUN = (0.1, 0.25, 0.5, 1)
_MOST_RUNS_AHEAD = 10
_GONE = 1e-6  # of the first cases
_DIFFUSION_LENGTHS = 8  # S from farther away than this many √(Dt) weighs erfc(4) = 2e-8


class Gap(NamedTuple):
    size: float
    quantity: str


def largest_gap(found: Data, wanted: Data) -> Gap:
    """Compare every wanted value, relatively. A missing or unlike one is infinitely far off.

    Totals and densities are compared with the largest of their series, or 0.01 if that is larger.
    """
    gaps = []
    for key, value in wanted.items():
        mine = found.get(key, "missing")
        if key == "series":
            gaps.append(largest_gap(mine, value))
        elif isinstance(value, dict):
            for name, series in value.items():
                size = np.abs(np.subtract(mine[name], series)).max() / max(*series, 0.01)
                gaps.append(Gap(float(size), f"{key}.{name}"))
        elif all(each and not isinstance(each, str) for each in (mine, value)):
            gaps.append(Gap(float(np.abs(np.divide(mine, value) - 1).max()), key))
        else:
            gaps.append(Gap(0 if mine == value else math.inf, key))
    return max(gaps)


def _series(run: Run, times: list[float]) -> Data:
    series: Data = {"t": times}
    for end in run.fronts:
        series[("left", "right")[end]] = [run.ends(t)[end] for t in times]
    names = run.model.compartments
    counted = names.replace("S", "") if run.fronts else names
    series["total"] = {k: [run.total(k, t) for t in times] for k in counted}
    series["at_origin"] = {k: [run.at_origin(k, t) for t in times] for k in names if k in "SI"}
    return series


def _outcome_behind_fronts(run: Run) -> Data:
    """Run on until the risk index reaches 1, which is a proof, or infection is seen to be gone."""

    def excess(t: float) -> float:
        return risk_index(run.problem, run.grid, *run.ends(t)) - 1

    if excess(0) >= 0:
        return {"outcome": "spreading", "spreading_proved_at": 0.0}
    for until in run.t * np.arange(2, _MOST_RUNS_AHEAD + 2):
        if excess(run.t) >= 0:  # the index only rises, because fronts only advance
            return {
                "outcome": "spreading",
                "spreading_proved_at": brentq(excess, 0, run.t, rtol=1e-8),
            }
        peak = max(run.profile(name, run.t)[1].max() for name in run.model.infected)
        if peak < _GONE * run.first_cases:
            return {"outcome": "vanishing"}
        run.advance(until)
    return {"outcome": "undecided"}


def _on_one_grid(problem: Problem, grid: Grid, margin: float) -> Data:
    run, t_end = Run(problem, grid, margin), float(problem.data["t_end"])
    run.advance(t_end)
    series = _series(run, [share * t_end for share in _SHARES_OF_THE_RUN])
    found: Data = {"series": series}
    if problem.data["interventions"] or disease_free_level(problem) is None:
        return found | {"outcome": "undecided"}
    at_start = risk_index(problem, grid, *run.ends(0))
    without_moving = {"outcome": "endemic" if at_start > 1 else "vanishing"}
    if not run.fronts:
        return found | {"r0": at_start} | without_moving
    series["risk_index"] = [risk_index(problem, grid, *run.ends(t)) for t in series["t"]]
    found["risk_index_at_start"] = at_start
    if not any(isinstance(value, str) for value in problem.data["parameters"].values()):
        found["r0"] = local_r0(problem)
        if found["r0"] < 1:
            return found | {"critical_size": None, "outcome": "vanishing"}
    found["critical_size"] = critical_size(problem, grid)
    moves = problem.data["habitat"]["expansion"] > 0
    return found | (_outcome_behind_fronts(run) if moves else without_moving)


def expected(scenario: Data) -> tuple[Data, Gap]:
    """Return a complete scenario's values, and the gap between the last two grids."""
    if scenario["model"] not in list(MODELS) or scenario["habitat"]["kind"] == "plane":
        raise ValueError(f"Only {', '.join(MODELS)} are written out, and none in the plane.")
    problem, t_end = Problem(scenario), scenario["t_end"]
    reach = max(
        _DIFFUSION_LENGTHS * math.sqrt(rates.diffusion[0] * t_end) + abs(rates.drift) * t_end
        for rates in problem.surveyed
    )
    results: list[Data] = []
    travel = problem.size
    for degree in _DEGREES:
        try:
            # The margin is wider than a front travels, so that no front meets S from its far end.
            results.append(_on_one_grid(problem, Grid(degree), travel + reach))
        except ArithmeticError:
            continue
        if len(results) > 1 and largest_gap(*results[-2:]).size < AGREEMENT:
            break
        travel = max(abs(results[-1]["series"].get(end, [0])[-1]) for end in ("left", "right"))
    if len(results) < 2:
        raise ArithmeticError(f"This scenario needs a finer grid than degree {_DEGREES[-1]}.")
    return results[-1], largest_gap(*results[-2:])
