"""The objective of a fit is the weighted sum of squares between modelled and observed fronts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solver.analysis.free_parameters import with_values
from solver.data.fitting.fronts import fronts_at
from solver.data.fitting.scales import Scale
from solver.data.observations.binning import Bins
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario

TOLERANCE = 1e-5  # of each run, unless the scenario asks for less
LONG_RUN = 4_000_000  # units of work

_FINEST = 1e-7
_DIFFERENCE_STEP = 2e-3  # well above the jumps that a change of mesh makes
_SHORT_RUN, _BUDGET_FACTOR = 100_000, 12  # units of work, and a multiple of the scenario's own
_FAR = 4  # times the furthest observation
_FAILURE_PENALTY = 1e8  # times the same, where a run fails
_FIRST_RADIUS = 1.0  # SciPy takes it from the size of the first point, so steps count from here
_LEVEL = 1e-9  # a slope of the sum of squares, relative to it
_SETTLED = 0.01  # variances gained by a step


class Trial(NamedTuple):
    """A trial is a point and its sum of squares, which is infinite if its run failed."""

    squares: float
    u: Floats

    def to_list(self) -> list[float]:
        """Return the trial as a list of numbers, for a checkpoint."""
        return [self.squares, *self.u.tolist()]

    @classmethod
    def of(cls, numbers: Floats) -> "Trial":
        """Rebuild a trial from the numbers of `to_list`."""
        return cls(float(numbers[0]), numbers[1:])


class Objective:
    """The sum of squares is a function of `u`, the coordinates of the fitted parameters."""

    def __init__(self, scenario: Scenario, scales: Sequence[Scale], target: Bins) -> None:
        self.scenario, self.scales, self.target = scenario, scales, target
        self.tolerance = max(min(scenario.tolerance, TOLERANCE), _FINEST)
        self.confine(np.zeros(len(scales)), math.inf)
        self.residual_df = target.rows - len(scales)
        self.budget = float(LONG_RUN)
        self.spread = np.ones(target.t.size)  # how the scatter differs from group to group
        self._furthest = float(np.abs(target.distance).max())

    def settings(self, u: Floats) -> dict[str, float]:
        """Return the parameter values at `u`, by key."""
        return {each.parameter.key: each.value(at) for each, at in zip(self.scales, u, strict=True)}

    def confine(self, centre: Floats, reach: float) -> None:
        """Bound the search to within `reach` of `centre`."""
        self.low = np.maximum([each.coordinate(each.least) for each in self.scales], centre - reach)
        self.high = np.minimum([each.coordinate(each.most) for each in self.scales], centre + reach)

    def set_budget(self, work: float) -> None:
        """Give up on later runs that cost much more than this typical amount of work."""
        self.budget = min(max(_BUDGET_FACTOR * work, _SHORT_RUN), LONG_RUN)

    def run(self, settings: dict[str, float], finer: float = 1.0) -> tuple[Floats | None, float]:
        """Return the fronts at the bins, or None if the run fails, and the work that it took."""
        try:
            scenario = replace(
                with_values(self.scenario, settings), tolerance=self.tolerance / finer
            )
        except ScenarioError:  # such as a measure that scales a rate out of its range
            return None, 0.0
        budget = self.budget if finer == 1 else LONG_RUN
        found = fronts_at(scenario, self.target.t, self.target.side, budget, _FAR * self._furthest)
        return found or (None, budget)

    def fronts(self, u: Floats) -> Floats | None:
        """Return the fronts at the target's bins, or None if the run fails."""
        return self.run(self.settings(u))[0]

    def weighted(self, distances: Floats) -> Floats:
        """Weight a value for each bin, so that each has the variance of one row."""
        return distances * np.sqrt(self.target.size) / self.spread

    def residuals(self, u: Floats) -> Floats | None:
        """Return the weighted residuals, as the model less the data."""
        fronts = self.fronts(u)
        return None if fronts is None else self.weighted(fronts - self.target.distance)

    @property
    def floor(self) -> float:
        """Return what the solver's own error adds to the sum, so that no interval is narrower."""
        error = self.weighted(self.tolerance / 2 * self.target.distance)
        return self.residual_df * float(error @ error)

    def squares(self, residuals: Floats | None) -> float:
        """Return the sum of squares over all rows, including the scatter within bins."""
        if residuals is None:
            return math.inf
        within = np.sum(self.target.within / self.spread**2)
        return float(residuals @ residuals + within + self.floor)

    def trial(self, u: Floats) -> Trial:
        """Evaluate the sum of squares at `u`, by one run."""
        return Trial(self.squares(self.residuals(u)), u)

    def jacobian(self, u: Floats, residuals: Floats, free: Sequence[int] | None = None) -> Floats:
        """Return the Jacobian [bin, parameter] by one-sided finite differences.

        A column is 0 if no run beside `u` succeeds.
        """
        columns = []
        for number in range(u.size) if free is None else free:
            column, inwards = (
                np.zeros(residuals.size),
                1 if u[number] + _DIFFERENCE_STEP < self.high[number] else -1,
            )
            for step in (inwards * _DIFFERENCE_STEP, -inwards * _DIFFERENCE_STEP):
                beside = self.residuals(u + step * (np.arange(u.size) == number))
                if beside is not None:
                    column = (beside - residuals) / step
                    break
            columns.append(column)
        return np.column_stack(columns)

    def minimise(
        self, start: Floats, steps: int, held: int | None = None, enough: float = 0.0
    ) -> Trial:
        """Minimise from `start` by SciPy's trust-region reflective method.

        The parameter numbered `held` stays fixed, and the search may stop at a sum that is
        `enough`.
        """
        start = np.clip(start, self.low, self.high)
        free = [number for number in range(start.size) if number != held]
        latest: dict[bytes, Floats | None] = {}
        best = Trial(math.inf, start)
        penalty = self.weighted(np.full(self.spread.size, _FAILURE_PENALTY * self._furthest))

        def whole(step: Floats) -> Floats:
            u = start.copy()
            u[free] += step - _FIRST_RADIUS
            return u

        def residuals(step: Floats) -> Floats:
            nonlocal best
            if (key := step.tobytes()) not in latest:
                latest[key] = self.residuals(whole(step))
                squares = self.squares(latest[key])
                gain = best.squares - squares
                if gain > 0:
                    best = Trial(squares, whole(step))
                if squares <= enough or best.squares == math.inf:
                    raise StopIteration
                if not free or (
                    len(latest) > 2 and 0 < gain < _SETTLED * squares / self.residual_df
                ):
                    raise StopIteration
            found = latest[key]
            return penalty if found is None else found

        def jacobian(step: Floats) -> Floats:
            found = self.jacobian(whole(step), residuals(step), free)
            if np.abs(found.T @ residuals(step)).max() <= _LEVEL * best.squares:
                raise StopIteration
            return found

        origin = np.full(len(free), _FIRST_RADIUS)
        bounds = origin + (self.low - start)[free], origin + (self.high - start)[free]
        with suppress(StopIteration):
            residuals(origin)
            least_squares(residuals, origin, jacobian, bounds, xtol=1e-6, gtol=None, max_nfev=steps)
        return best
