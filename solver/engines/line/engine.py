"""These are the line engine's entry points, which `solver.engines.interface` specifies."""

import math
from collections.abc import Mapping

import numpy as np

from solver.engines.interface import Extent, Profiles
from solver.engines.line import profiles
from solver.engines.line.resolution import Resolution
from solver.engines.line.run import LineRun
from solver.engines.line.setup import set_up
from solver.engines.line.spectrum import LineSpectrum, spectrum_of
from solver.formulas.arrays import Floats, Ints
from solver.scenarios.habitats import Habitat
from solver.scenarios.loading import build_scenario
from solver.scenarios.scenario import Scenario
from solver.theory.linearisation import Linearisation

_WARM_UP = {"model": "sir", "parameters": {"recovery": "1+exp(-x^2)"}, "tolerance": 1e-2}


class LineEngine:
    """This engine uses spectral elements in one space coordinate, and Rosenbrock steps."""

    def serves(self, habitat: Habitat) -> bool:
        return habitat.kind in ("radial", "line", "closed", "well-mixed")

    def warm_up(self) -> None:
        scenario = build_scenario(_WARM_UP)
        run = self.start(scenario, 0, np.zeros(1), math.inf, math.inf)
        run.advance(math.inf, 1)
        self.sample(scenario, run.recording.fields, run.extent, None)
        run.index(run.scales.linear)
        run.effective_index()
        spectrum_of(run.scales.linear).adjoint_mode(run.extent)

    def start(
        self, scenario: Scenario, level: int, times: Floats, budget: float, deadline: float
    ) -> LineRun:
        resolution = Resolution.for_level(scenario.tolerance, level)
        return LineRun(set_up(scenario, deadline), resolution, budget, times)

    def check(self, scenario: Scenario, times: Floats, budget: float, deadline: float) -> LineRun:
        resolution = Resolution.for_level(scenario.tolerance, 0)._replace(keeps_profiles=False)
        return LineRun(set_up(scenario, deadline), resolution, budget, times)

    def spectrum(self, linear: Linearisation) -> LineSpectrum:
        return spectrum_of(linear)

    def sample(
        self, scenario: Scenario, fields: Mapping[str, Floats], window: Extent, frames: Ints | None
    ) -> Profiles:
        return profiles.sample(scenario, fields, window, frames)

    def peaks(self, scenario: Scenario, fields: Mapping[str, Floats], window: Extent) -> Floats:
        return profiles.peaks(scenario, fields, window)
