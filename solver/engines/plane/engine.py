"""The plane engine serves habitats that have an area."""

import math

import numpy as np

from solver.engines.folders import count_kernels
from solver.engines.interface import Engine
from solver.engines.plane.judging.judge import decide_on_map
from solver.engines.plane.kernels.data import CACHE_FOLDER
from solver.engines.plane.run import GridRun
from solver.engines.plane.solution import sketch, solve
from solver.engines.wide import choice as wide
from solver.engines.wide.kernels import marching
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import Habitat
from solver.scenarios.loading import build_scenario
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import Assumption
from solver.theory.decision import Decision
from solver.theory.map_assumptions import listed_on_map

_WARM_UP = {"model": "sis-logistic", "habitat": {"kind": "plane", "width": 6, "height": 6}}
_KERNELS = 2


class GridEngine(Engine):
    """This engine uses the enthalpy method on a grid of cut cells, or a thin front if wide."""

    def serves(self, habitat: Habitat) -> bool:
        return habitat.has_area

    def solve(self, scenario: Scenario, budget: float) -> Solution:
        return (wide.solve if wide.is_wide(scenario) else solve)(scenario, budget)

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        decide = wide.decide if wide.is_wide(scenario) else decide_on_map
        return decide(scenario, level, budget * 2**level)

    def sketch(self, scenario: Scenario, budget: float) -> Solution:
        return (wide.sketch if wide.is_wide(scenario) else sketch)(scenario, budget)

    def rough_frames(self, scenario: Scenario, budget: float) -> tuple[Frames, float] | None:
        return wide.rough_frames(scenario) if wide.is_wide(scenario) else None

    def assumptions(self, scenario: Scenario) -> tuple[Assumption, ...]:
        return listed_on_map(scenario)

    @property
    def is_compiled(self) -> bool:
        return count_kernels(CACHE_FOLDER) >= _KERNELS and count_kernels(marching.CACHE_FOLDER) > 0

    def warm_up(self) -> None:
        GridRun(build_scenario(_WARM_UP), 0, np.zeros(1), math.inf, math.inf).index()
        marching.warm_up()
