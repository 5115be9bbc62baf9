"""This module solves for the fronts at given times, by one run with no verdict or refinement."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import limits
from solver.data.observations.selection import LEFT
from solver.engines import engine_for
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario

_STEPS_BETWEEN_CHECKS = 30  # steps


class Fronts(NamedTuple):
    """These are the distances outwards, and the work that solving for them took."""

    distances: Floats
    work: float


def fronts_at(
    scenario: Scenario, t: Floats, sides: Floats, budget: float, far: float = math.inf
) -> Fronts | None:
    """Solve for the fronts at times `t`, or return None if the run cannot be finished or trusted.

    A run that passes `far` is plainly off, so the rest of it is only extrapolated.
    """
    times, frame = np.unique(np.append(t, 0.0), return_inverse=True)
    scenario, end = replace(scenario, t_end=float(times[-1])), float(times[-1])
    run = engine_for(scenario.habitat).check(scenario, times, budget, limits.deadline(budget))
    while True:
        while not (run.has_all_frames or run.exhausted or max(map(abs, run.extent)) > far):
            run.advance(end, _STEPS_BETWEEN_CHECKS)
        if not (run.has_all_frames and run.may_have_lost_infection(end)):
            break
        if not run.can_go_deeper or run.work >= budget:
            return None
        budget -= run.work
        run = run.deeper(budget)
    if run.exhausted and not run.has_all_frames:
        return None
    ends = np.array([-run.recording.left, run.recording.right])
    if not run.has_all_frames:
        ahead = np.outer(np.abs(run.extent), times[ends.shape[1] :] / max(run.t, 1e-3 * end))
        ends = np.hstack([ends, np.maximum(ahead, np.abs(run.extent)[:, None])])
    is_left = (sides == LEFT) & (scenario.habitat.fronts == 2)
    distances = ends[np.where(is_left, 0, 1), frame[:-1]]
    return Fronts(distances, run.work) if np.isfinite(distances).all() else None
