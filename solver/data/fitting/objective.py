"""The objective of a fit is the sum of its squared residuals, which for counts is the deviance.

Each value takes one run, at a tolerance of at most 10⁻⁵ unless the scenario is on a map.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solver.data.fitting.parameters import Parameters
from solver.data.fitting.scales import Scale
from solver.data.fitting.scatter import Gaussian, Scatter
from solver.data.fitting.targets.target import Modelled, Target
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario

LONG_RUN = 4_000_000  # units of work

_FINEST = 1e-7
_FINER = 30  # times, for a check
_SHORT_RUN, _BUDGET_FACTOR = 100_000, 12  # units of work, and a multiple of the scenario's own
_FAILURE_PENALTY = 1e8  # times the largest observation, where a run fails
_FIRST_RADIUS = 1.0  # SciPy takes it from the size of the first point, so steps count from here
_LEVEL = 1e-9  # a slope of the sum of squares, relative to it
_SETTLED = 0.01  # variances gained by a step


class Precision(NamedTuple):
    """This says how closely a fit solves, which follows from what a run costs."""

    tolerance: float  # of each run
    step: float  # of finite differences; well above the jumps that a change of mesh makes
    is_costly: bool = False  # so that a fit has only some hundred runs

    @classmethod
    def of(cls, scenario: Scenario) -> "Precision":
        """Return the precision that suits a scenario's habitat."""
        if scenario.habitat.has_area:
            return cls(scenario.tolerance, 0.04, is_costly=True)
        tolerance, step = (1e-5, 2e-3) if scenario.habitat.has_space else (1e-6, 2e-4)
        return cls(max(min(scenario.tolerance, tolerance), _FINEST), step)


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

    def __init__(self, parameters: Parameters, scales: Sequence[Scale], target: Target) -> None:
        self.parameters, self.scales, self.target = parameters, scales, target
        self.precision = Precision.of(parameters.scenario)
        self.confine(np.zeros(len(scales)), math.inf)
        self.residual_df = target.rows - len(scales)
        self.budget = float(LONG_RUN)
        self.scatter: Scatter = Gaussian(target, self.residual_df, self.precision.tolerance)
        self.stand_in: Callable[[Floats], Floats] | None = None  # for runs near the best fit
        self._runs: dict[tuple[object, ...], Modelled] = {}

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

    def run(
        self, settings: Mapping[str, float], is_check: bool = False, target: Target | None = None
    ) -> tuple[Floats | None, float]:
        """Return the modelled values, or None if the run fails, and the work that it took.

        They are at the points of the fit's own target, unless another is given.
        """
        parameters, is_usual = self.parameters, not (is_check or target)
        target, budget = target or self.target, self.budget if is_usual else LONG_RUN
        key = (
            is_check,
            target,
            *(each for each in settings.items() if each[0] not in parameters.own),
        )
        if (found := self._runs.get(key)) is None:
            finer = _FINER if is_check and not self.precision.is_costly else 1
            try:
                scenario = parameters.applied(settings)
                scenario = replace(scenario, tolerance=self.precision.tolerance / finer)
                found = target.run(scenario, budget, is_check)
            except ScenarioError:  # such as a measure that scales a rate out of its range
                return None, 0.0
            if found is None:
                return None, budget
            self._runs[key] = found
        return target.observe(found.values, parameters.own_values(settings)), found.work

    def modelled(self, u: Floats) -> Floats | None:
        """Return the values at the target's points, or None if the run fails."""
        return self.stand_in(u) if self.stand_in else self.run(self.settings(u))[0]

    def solved(self, u: Floats) -> Floats:
        """Return the same, for a point that has been solved before."""
        if (modelled := self.modelled(u)) is None:
            raise ScenarioError("fit", "The solver ran out of time at the best fit. Try again.")
        return modelled

    def residuals(self, u: Floats) -> Floats | None:
        """Return the residuals, or None if the run fails."""
        modelled = self.modelled(u)
        return None if modelled is None else self.scatter.residuals(modelled)

    def squares(self, residuals: Floats | None) -> float:
        """Return the sum of squares over all rows, including the scatter within bins."""
        return (
            math.inf if residuals is None else float(residuals @ residuals) + self.scatter.constant
        )

    def trial(self, u: Floats) -> Trial:
        """Evaluate the sum of squares at `u`, by one run."""
        return Trial(self.squares(self.residuals(u)), u)

    def jacobian(
        self,
        u: Floats,
        at_u: Floats,
        free: Sequence[int] | None = None,
        of: Callable[[Floats], Floats | None] | None = None,
    ) -> Floats:
        """Return the Jacobian [point, parameter] `of` the residuals, by one-sided differences.

        A column is 0 if no run beside `u` succeeds.
        """
        columns, size = [], self.precision.step
        for number in range(u.size) if free is None else free:
            column, inwards = np.zeros(at_u.size), 1 if u[number] + size < self.high[number] else -1
            for step in (inwards * size, -inwards * size):
                beside = (of or self.residuals)(u + step * (np.arange(u.size) == number))
                if beside is not None:
                    column = (beside - at_u) / step
                    break
            columns.append(column)
        return np.column_stack(columns)

    def minimise(
        self,
        start: Floats,
        steps: int,
        held: int | None = None,
        enough: float = 0.0,
        settled: float = _SETTLED,
    ) -> Trial:
        """Minimise from `start` by SciPy's trust-region reflective method.

        The parameter numbered `held` stays fixed, and the search may stop at a sum that is
        `enough`, or once a step gains less than `settled` variances.
        """
        start = np.clip(start, self.low, self.high)
        free = [number for number in range(start.size) if number != held]
        latest: dict[bytes, Floats | None] = {}
        best = Trial(math.inf, start)
        penalty = self.scatter.weights * _FAILURE_PENALTY * np.abs(self.target.observed).max()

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
                    len(latest) > 2 and 0 < gain < settled * squares / self.residual_df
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
