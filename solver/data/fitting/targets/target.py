"""This is all that a fit knows of its observations."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from solver.analysis.free_parameters import FreeParameter
from solver.data.observations.autocorrelation import autocorrelation_factor
from solver.formulas.arrays import Flags, Floats
from solver.scenarios.scenario import Scenario


class Modelled(NamedTuple):
    """These are a run's values at a target's points, and the work that it took."""

    values: Floats
    work: float


@dataclass(frozen=True)
class UnitConversion:
    """This is the affine map from the data's times and distances to a scenario's."""

    start: float
    time_factor: float = 1.0
    distance_factor: float = 1.0

    def model_time(self, times: Floats) -> Floats:
        """Convert the data's times to the scenario's."""
        return (times - self.start) * self.time_factor

    def data_time(self, t: Floats) -> Floats:
        """Convert the scenario's times to the data's."""
        return self.start + t / self.time_factor


@dataclass(frozen=True, eq=False, kw_only=True)
class Target(ABC):
    """Each array has a value for each point, which is a row or a bin, in the scenario's units."""

    subject: ClassVar[str]  # what is observed, within a sentence
    scatters: ClassVar[Mapping[str, str]]  # the kinds that suit it, with their labels
    is_positive: ClassVar = False  # so that its values change by factors

    conversion: UnitConversion
    t: Floats
    observed: Floats  # NaN at a point that is only for drawing a curve
    series: Floats  # tells one curve from another, such as the left front from the right
    size: Floats  # the number of rows
    within: Floats  # their sum of squares about the mean

    @abstractmethod
    def run(self, scenario: Scenario, budget: float, is_check: bool = False) -> Modelled | None:
        """Solve for the values, or return None if the run cannot be finished or trusted.

        A check is to be more accurate than the runs of the search.
        """

    @abstractmethod
    def in_data_units(self, values: Floats) -> Floats:
        """Convert values [..., point] to what the data's figures show."""

    @abstractmethod
    def show(self, scenario: Scenario, miss: float) -> str:
        """Write the size of a residual, with its unit."""

    @abstractmethod
    def misfit_advice(self, share: float) -> str:
        """Say what to try when the best fit is this share of the data, and does not fit."""

    def own_parameters(self, scenario: Scenario) -> dict[str, FreeParameter]:
        """Return the parameters of the observing, which are not the scenario's."""
        return {}

    def observe(self, values: Floats, own: Mapping[str, float]) -> Floats:
        """Apply any of the `own_parameters` to the values of a run."""
        return values

    def baseline(self, spread: Floats | float = 1.0) -> Floats | None:
        """Return the values of a naive fit that any model should beat, if there is one."""
        return None

    def summary(self, scenario: Scenario, modelled: Floats) -> str:
        """Say what the best fit shows beyond its numbers, if that needs no draws."""
        return ""

    def trend_degree(self, fitted: int) -> int:
        """Return the degree of the polynomial in which a misfit would show."""
        return 3

    def trend_axis(self, modelled: Floats) -> Floats:
        """Return what the residuals are plotted against to show a misfit."""
        return self.t

    def autocorrelation(self, residuals: Floats, telling: Flags) -> float | None:
        """Estimate how many times too narrow the intervals are, or None for independent rows."""
        return autocorrelation_factor([residuals[each & telling] for each in self.each_series])

    @property
    def data_times(self) -> Floats:
        """Return each point's time as the data give it."""
        return self.conversion.data_time(self.t)

    @property
    def rows(self) -> int:
        """Return the number of rows in all points."""
        return int(self.size.sum())

    @property
    def each_series(self) -> list[Flags]:
        """Return which points belong to each series."""
        return [self.series == each for each in np.unique(self.series)]

    def rmse(self, modelled: Floats) -> float:
        """Return the root-mean-square error of these values, over all rows."""
        squares = self.size @ (modelled - self.observed) ** 2 + self.within.sum()
        return math.sqrt(squares / self.rows)
