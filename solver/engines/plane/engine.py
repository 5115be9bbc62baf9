"""These are the plane engine's entry points, which `solver.engines.plane_interface` specifies."""

import math

import numpy as np

from solver.engines.plane.resolution import finest_level
from solver.engines.plane.run import GridRun
from solver.formulas.arrays import Floats
from solver.scenarios.loading import build_scenario
from solver.scenarios.scenario import Scenario

_WARM_UP = {"model": "sis-logistic", "habitat": {"kind": "plane", "width": 6, "height": 6}}


class GridEngine:
    """This engine uses the enthalpy method on a grid of cut cells, with explicit steps."""

    def warm_up(self) -> None:
        self.start(build_scenario(_WARM_UP), 0, np.zeros(1), math.inf, math.inf).index()

    def finest_level(self, scenario: Scenario) -> int:
        return finest_level(scenario)

    def start(
        self,
        scenario: Scenario,
        level: int,
        times: Floats,
        budget: float,
        deadline: float,
        keeps_maps: bool = True,
    ) -> GridRun:
        return GridRun(scenario, level, times, budget, deadline, keeps_maps)
