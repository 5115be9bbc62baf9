"""This module solves for the fronts at given times, by one run with no verdict or refinement."""

import math

import numpy as np

from solver.data.observations.selection import LEFT
from solver.engines import front_engine_for
from solver.engines.interface import Fronts as Fronts
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario


def fronts_at(
    scenario: Scenario, t: Floats, sides: Floats, budget: float, far: float = math.inf
) -> Fronts | None:
    """Solve for the fronts at times `t`, or return None if the run cannot be finished or trusted.

    A run that passes `far` is plainly off, so the rest of it is only extrapolated.
    """
    times, frame = np.unique(np.append(t, 0.0), return_inverse=True)
    found = front_engine_for(scenario.habitat).fronts_at(scenario, times, budget, far)
    if found is None:
        return None
    is_left = (sides == LEFT) & (scenario.habitat.fronts == 2)
    distances = found.distances[np.where(is_left, 0, 1), frame[:-1]]
    return Fronts(distances, found.work) if np.isfinite(distances).all() else None
