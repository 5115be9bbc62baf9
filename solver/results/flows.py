"""This module reads from a result's frames how many go along each of a model's flows."""

from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.expression import evaluator
from solver.formulas.formula import Op, evaluate
from solver.results.result import Result


def flow_totals(result: Result) -> Floats | None:
    """Return each rate's integral between the fronts as [flow, frame], or None on a map.

    The trapezium rule on the profiles is enough for a drawing, but not for the tolerance.
    """
    scenario, t = result.scenario, result.series.t
    densities: dict[str, Any]
    if not scenario.habitat.has_space:
        x = np.tile([0.0, 1.0], (t.size, 1))
        densities = {name: each[:, None] for name, each in result.series.at_origin.items()}
    elif result.densities:
        profiles = result.profiles
        x = profiles.x[:, profiles.inner]
        densities = {name: each[:, profiles.inner] for name, each in profiles.density.items()}
    else:
        return None
    totals = np.zeros((len(scenario.model.flows), t.size))
    in_force = np.searchsorted([start for start, _ in scenario.stages], t, side="right") - 1
    for number, (_, stage) in enumerate(scenario.stages):
        frames = in_force == number
        here, now = x[frames], t[frames, None]
        values: dict[Any, Any] = {Op.X: here, Op.T: now, Op.H0: stage.size}
        values |= {name: each[frames] for name, each in densities.items()}
        with np.errstate(all="ignore"):
            values |= {k: evaluate(v, here, stage.size, now) for k, v in stage.values.items()}
            for total, flow in zip(totals, scenario.model.flows, strict=True):
                rate = evaluator(flow.rate)(values) + np.zeros_like(here)
                total[frames] = np.trapezoid(rate, stage.volume_within(here), axis=1)
    return np.nan_to_num(totals, posinf=0.0, neginf=0.0)
