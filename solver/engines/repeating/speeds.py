"""Measure the fronts' mean speeds over whole cycles of the measures."""

import numpy as np

from solver.engines.interface import Engine, LateSpeeds
from solver.engines.repeating.runs import Runs
from solver.scenarios.scenario import Scenario
from solver.theory.repeated_measures import repeated_in

_BUDGET = 5_000_000
_SETTLED = 1e-4
_LEAST_GAIN = 0.2  # of the distance reached, in the second half of a run


def mean_speeds(scenario: Scenario, engine: Engine) -> LateSpeeds:
    """Double the number of cycles until the mean speeds of the last two quarters agree."""
    cycle, theory = scenario.cycle, repeated_in(scenario)
    assert cycle
    found = LateSpeeds(0.0 if scenario.habitat.fronts == 2 else None, 0.0, False, 0.0)
    for frames in Runs(engine, scenario, 1, _BUDGET).ever_longer(4):
        end = float(frames.t[-1])
        quarter = cycle.length * round((end - cycle.start) / cycle.length // 4 or 1)
        sides = [each for each in (frames.left, frames.right) if each is not None]
        moments = end - quarter * np.array([2, 1, 0])
        places = np.abs([np.interp(moments, frames.t, side) for side in sides])
        earlier, speeds = (np.diff(places) / quarter).T
        is_travelling = places[:, 0].sum() < (1 - _LEAST_GAIN) * places[:, -1].sum()
        is_steady = np.abs(speeds - earlier).max() < _SETTLED * speeds.max()
        is_even = bool(cycle.period and theory and not any(k.varying for k in theory.stages))
        left = float(speeds[0]) if len(sides) == 2 else None
        found = LateSpeeds(
            left, float(speeds[-1]), bool(is_travelling and is_steady and is_even), end
        )
        if found.settled:
            break
    return found
