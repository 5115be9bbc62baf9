"""R0, the risk index and the critical size are principal eigenvalues of a linearisation.

Where they depend on a region in one coordinate, the line engine's eigenvalue solver finds them.
"""

import math
from functools import cached_property

from solver.engines.line.spectrum import LineSpectrum, spectrum_of
from solver.models.host_equations import Levels
from solver.scenarios.scenario import Scenario
from solver.theory.disease_free import deciding_linearisation, reported_linearisation
from solver.theory.linearisation import Linearisation


class Risk:
    """This holds the reproduction numbers of one stage at one state of the hosts."""

    def __init__(self, linear: Linearisation) -> None:
        self.linear, self.stage = linear, linear.stage
        self.has_index = linear.has_index

    @property
    def spectrum(self) -> LineSpectrum:
        """Return the numbers on the regions of a habitat with one coordinate."""
        return spectrum_of(self.linear)

    @cached_property
    def r0(self) -> float | None:
        """Return R0, or None where the rates have no far value or where it is 0 ÷ 0."""
        linear = self.linear
        if linear.varies and not self.stage.habitat.fronts and linear.infects:
            r0 = self.spectrum.first_index if linear.loss.any() else math.inf
            return None if math.isnan(r0) else r0
        return linear.far_r0

    @property
    def first_index(self) -> float:
        """Return the risk index on the region at the start."""
        return self.spectrum.first_index if self.has_index else math.nan

    @property
    def critical_size(self) -> float | None:
        """Return the size of the centred region whose risk index is 1."""
        return self.spectrum.critical_size if self.has_index else None


def risk_of(scenario: Scenario, number: int = 0, means: Levels | None = None) -> Risk | None:
    """Return the numbers that are shown for a stage. See `reported_linearisation`."""
    linear = reported_linearisation(scenario, number, means)
    return None if linear is None else Risk(linear)


def deciding_risk(scenario: Scenario) -> Risk | None:
    """Return the numbers by which the outcome is decided. See `deciding_linearisation`."""
    linear = deciding_linearisation(scenario)
    return None if linear is None else Risk(linear)
