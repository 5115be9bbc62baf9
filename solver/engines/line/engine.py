"""The line engine serves every habitat that has at most one coordinate."""

import math

import numpy as np

from solver import limits
from solver.engines.folders import count_kernels
from solver.engines.interface import FrontEngine, Fronts, LateSpeeds
from solver.engines.line import fronts
from solver.engines.line.judging.attempt import decide
from solver.engines.line.kernels.jit import CACHE_FOLDER
from solver.engines.line.profiles import ElementDensities
from solver.engines.line.run import start_run
from solver.engines.line.solution import frames_of, solve
from solver.engines.line.spectrum import spectrum_of
from solver.formulas.arrays import Floats
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import Habitat
from solver.scenarios.loading import build_scenario
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision

_WARM_UP = {"model": "sir", "parameters": {"recovery": "1+exp(-x^2)"}, "tolerance": 1e-2}
_KERNELS = 7


class LineEngine(FrontEngine):
    """This engine uses spectral elements that move with the fronts, and Rosenbrock steps."""

    def serves(self, habitat: Habitat) -> bool:
        return habitat.coordinates < 2

    def solve(self, scenario: Scenario, budget: float) -> Solution:
        return solve(scenario, budget)

    def solve_provisionally(self, scenario: Scenario, budget: float) -> Solution:
        return solve(scenario, budget, is_provisional=True)

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        return decide(scenario, level, budget)

    def rough_frames(self, scenario: Scenario, budget: float) -> tuple[Frames, float] | None:
        run = start_run(scenario, 0, scenario.frame_times, budget, limits.deadline(budget))
        while not run.has_all_frames and not run.exhausted:
            run.advance(scenario.t_end)
        return (frames_of(scenario, run), run.work) if run.has_all_frames else None

    def fronts_at(
        self, scenario: Scenario, times: Floats, budget: float, far: float
    ) -> Fronts | None:
        return fronts.fronts_at(scenario, times, budget, far)

    def late_speeds(self, scenario: Scenario) -> LateSpeeds:
        return fronts.late_speeds(scenario)

    @property
    def is_compiled(self) -> bool:
        return count_kernels(CACHE_FOLDER) >= _KERNELS

    def warm_up(self) -> None:
        scenario = build_scenario(_WARM_UP)
        run = start_run(scenario, 0, np.zeros(1), math.inf, math.inf)
        run.advance(math.inf, 1)
        ElementDensities(run.recording.fields).sample(scenario, run.extent, None)
        run.index(run.scales.linear)
        run.effective_index()
        spectrum_of(run.scales.linear).adjoint_mode(run.extent)
