"""These functions follow the fronts alone, by single runs with no verdict or refinement."""

import math
from dataclasses import replace

import numpy as np

from solver import limits
from solver.engines.interface import Fronts, LateSpeeds
from solver.engines.line.run import LineRun, start_coarse_run, start_run
from solver.formulas.arrays import Floats
from solver.results.profiles import Extent
from solver.scenarios.scenario import Scenario
from solver.theory.land_ahead import FrontTrack, growth_ahead

_STEPS_BETWEEN_CHECKS = 30
_BUDGET = 5_000_000
_SETTLED = 1e-4
_LEAST_GAIN = 0.2  # of the width, while the age doubles
_LEG = 200  # steps
_LONGEST = 1e12


def late_speeds(scenario: Scenario) -> LateSpeeds:
    """Double the length of a run until its mean speeds hold, and nothing ahead would alter them."""
    scenario = replace(scenario, tolerance=min(scenario.tolerance, _SETTLED))
    run = start_run(scenario, 1, np.empty(0), _BUDGET, limits.deadline(_BUDGET))
    while True:
        speeds = _watch(scenario, run)
        if speeds.settled or run.exhausted or run.t < run.horizon:
            return speeds
        run = run.longer(run.budget - run.work)


def _watch(scenario: Scenario, run: LineRun) -> LateSpeeds:
    while not run.in_last_stage and not run.exhausted:
        run.advance(math.inf, _LEG)
    start, age = scenario.stages[-1][0], 4 * run.reaction_time
    earlier: tuple[float, Extent] | None = None
    speeds, agreements, is_settled = np.zeros(2), 0, False
    while not (is_settled or run.exhausted) and run.t < run.horizon and age < _LONGEST:
        while run.t < start + age and not run.exhausted:
            run.advance(start + age, _LEG)
        if earlier is not None and run.t > earlier[0]:
            then, before = earlier
            tracks = [
                FrontTrack(then, run.t, *ends) for ends in zip(before, run.extent, strict=True)
            ]
            previous, speeds = speeds, np.abs([each.velocity for each in tracks])
            is_travelling = before.width < (1 - _LEAST_GAIN) * run.extent.width
            is_steady = np.abs(speeds - previous).max() < _SETTLED * speeds.max()
            agreements = agreements + 1 if is_travelling and is_steady else 0
            moving = (each for each in tracks if abs(each.velocity) > _SETTLED * speeds.max())
            is_settled = agreements >= 2 and all(_stays_alike(scenario, each) for each in moving)
        earlier, age = (run.t, run.extent), 2 * max(age, run.t - start)
    left, right = speeds.tolist()
    return LateSpeeds(left if scenario.habitat.fronts == 2 else None, right, is_settled, run.t)


def _stays_alike(scenario: Scenario, track: FrontTrack) -> bool:
    return max(map(abs, growth_ahead(scenario, track))) < _SETTLED


def fronts_at(scenario: Scenario, times: Floats, budget: float, far: float) -> Fronts | None:
    """Do as `FrontEngine.fronts_at` says, starting again if faint infection was lost."""
    scenario, end = replace(scenario, t_end=float(times[-1])), float(times[-1])
    run = start_coarse_run(scenario, times, budget, limits.deadline(budget))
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
    return Fronts(ends, run.work)
