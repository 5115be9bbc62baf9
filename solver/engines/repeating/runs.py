"""Follow a scenario through ever more cycles, however long it is shown for."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver import limits
from solver.engines.interface import Engine
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario

_FRAMES_PER_CYCLE = 16
_LOOSEST, _MAP_TOLERANCE = 1e-4, 0.05
_MAP_RUNS = 3  # an engine for maps does not say how much work it has spent


class Runs:
    """This makes the runs for one verdict, until their budget is spent."""

    def __init__(self, engine: Engine, scenario: Scenario, level: int, budget: float) -> None:
        self._engine, self._share, self._left = engine, budget / _MAP_RUNS, float(budget)
        tolerance = min(scenario.tolerance, _LOOSEST) / 10**level
        is_map = scenario.habitat.has_area
        self._scenario = replace(scenario, tolerance=_MAP_TOLERANCE if is_map else tolerance)
        self.reached = 0.0

    def until(self, t: float, frames: int) -> Frames | None:
        """Return the frames of a run of this length, or None if it cannot be had."""
        scenario = replace(self._scenario, t_end=t, frames=min(frames, limits.FRAMES))
        if self._left <= 0 or not can_be_followed(scenario):
            return None
        if scenario.habitat.has_area:
            solution, work = self._engine.solve(scenario, _MAP_RUNS * self._share), self._share
            found = (solution.frames, 1.001 * work) if solution.accuracy.met else None
        else:
            found = self._engine.rough_frames(scenario, self._left)
        if found is None or found[0].t.size < scenario.frames:
            return None
        self._left, self.reached = self._left - found[1], max(self.reached, t)
        return found[0]

    def ever_longer(self, cycles: int) -> Iterator[Frames]:
        """Yield runs through this many cycles, then twice as many, and so on."""
        cycle = self._scenario.cycle
        assert cycle
        before = math.ceil(cycle.start / cycle.length)
        while True:
            count = before + cycles
            each = max(min(_FRAMES_PER_CYCLE, (limits.FRAMES - 1) // count), 1)
            if (frames := self.until(count * cycle.length, count * each + 1)) is None:
                return
            yield frames
            cycles *= 2


def can_be_followed(scenario: Scenario) -> bool:
    """Return whether the measures start and end few enough times within the time shown."""
    try:
        return bool(scenario.stages)
    except ScenarioError:
        return False


def infection_in(scenario: Scenario, frames: Frames) -> Floats:
    """Return the total of the infected compartments in each frame."""
    model = scenario.model
    rows = [model.compartments.index(name) for name in scenario.first_stage.infected]
    return np.asarray(frames.totals[rows].sum(axis=0))


def size_in(frames: Frames) -> Floats:
    """Return the infected region's area, radius or half-width in each frame; with no front, 1."""
    if frames.area is not None:
        return frames.area
    if frames.right is None:
        return np.ones(frames.t.size)
    return frames.right if frames.left is None else (frames.right - frames.left) / 2
