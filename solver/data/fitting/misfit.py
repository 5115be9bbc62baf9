"""The sum of squares between a scenario's fronts and a target, and its local minima."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solver.analysis.knobs import turned
from solver.data.fitting.fronts import fronts_at
from solver.data.fitting.scales import Scale
from solver.data.observations.digest import Groups
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario

TOLERANCE = 1e-5  # of each run, unless the scenario asks for less
LONG_RUN = 4_000_000  # units of work

_FINEST = 1e-7
_NUDGE = 2e-3  # well above the jumps that a change of mesh makes
_SHORT_RUN, _PATIENCE = 100_000, 12  # units of work, and a multiple of the scenario's own
_FAR = 4  # times the furthest observation
_HOPELESS = 1e8  # times the same, where a run fails
_FIRST_RADIUS = 1.0  # SciPy takes it from the size of the first point, so steps count from here
_LEVEL = 1e-9  # a slope of the sum of squares, relative to it
_SETTLED = 0.01  # variances gained by a step


class Trial(NamedTuple):
    """A point that was tried. `squares` is infinite if its run failed."""

    squares: float
    u: Floats

    def to_list(self) -> list[float]:
        """As plain data."""
        return [self.squares, *self.u.tolist()]

    @classmethod
    def of(cls, numbers: Floats) -> "Trial":
        """From the same."""
        return cls(float(numbers[0]), numbers[1:])


class Misfit:
    """A function of the coordinates `u` of the fitted numbers."""

    def __init__(self, scenario: Scenario, scales: Sequence[Scale], target: Groups) -> None:
        self.scenario, self.scales, self.target = scenario, scales, target
        self.tolerance = max(min(scenario.tolerance, TOLERANCE), _FINEST)
        self.confine(np.zeros(len(scales)), math.inf)
        self.freedom = target.rows - len(scales)
        self.budget = float(LONG_RUN)
        self.spread = np.ones(target.t.size)  # how the scatter differs from group to group
        self._furthest = float(np.abs(target.distance).max())

    def settings(self, u: Floats) -> dict[str, float]:
        """The values by key."""
        return {each.knob.key: each.value(at) for each, at in zip(self.scales, u, strict=True)}

    def confine(self, centre: Floats, reach: float) -> None:
        """Search only this near a point."""
        self.low = np.maximum([each.coordinate(each.least) for each in self.scales], centre - reach)
        self.high = np.minimum([each.coordinate(each.most) for each in self.scales], centre + reach)

    def allow_for(self, work: float) -> None:
        """Give up on runs that cost much more than this one, which was typical."""
        self.budget = min(max(_PATIENCE * work, _SHORT_RUN), LONG_RUN)

    def run(self, settings: dict[str, float], finer: float = 1.0) -> tuple[Floats | None, float]:
        """The fronts at the target's groups, if the run succeeds, and its work."""
        try:
            scenario = replace(turned(self.scenario, settings), tolerance=self.tolerance / finer)
        except ScenarioError:  # such as a measure that scales a rate out of its range
            return None, 0.0
        budget = self.budget if finer == 1 else LONG_RUN
        found = fronts_at(scenario, self.target.t, self.target.side, budget, _FAR * self._furthest)
        return found or (None, budget)

    def fronts(self, u: Floats) -> Floats | None:
        """At the target's groups."""
        return self.run(self.settings(u))[0]

    def weighted(self, distances: Floats) -> Floats:
        """So that each group has the variance of one row."""
        return distances * np.sqrt(self.target.size) / self.spread

    def residuals(self, u: Floats) -> Floats | None:
        """Weighted, and of the model less the data."""
        fronts = self.fronts(u)
        return None if fronts is None else self.weighted(fronts - self.target.distance)

    @property
    def floor(self) -> float:
        """What the solver's own error adds, so that no interval is narrower than that."""
        error = self.weighted(self.tolerance / 2 * self.target.distance)
        return self.freedom * float(error @ error)

    def squares(self, residuals: Floats | None) -> float:
        """Over all rows."""
        if residuals is None:
            return math.inf
        within = np.sum(self.target.within / self.spread**2)
        return float(residuals @ residuals + within + self.floor)

    def trial(self, u: Floats) -> Trial:
        """One run."""
        return Trial(self.squares(self.residuals(u)), u)

    def slopes(self, u: Floats, residuals: Floats, free: Sequence[int] | None = None) -> Floats:
        """[group, number], by a step inwards; 0 where no run beside `u` succeeds."""
        columns = []
        for number in range(u.size) if free is None else free:
            column, inwards = (
                np.zeros(residuals.size),
                1 if u[number] + _NUDGE < self.high[number] else -1,
            )
            for step in (inwards * _NUDGE, -inwards * _NUDGE):
                beside = self.residuals(u + step * (np.arange(u.size) == number))
                if beside is not None:
                    column = (beside - residuals) / step
                    break
            columns.append(column)
        return np.column_stack(columns)

    def minimise(
        self, start: Floats, steps: int, held: int | None = None, enough: float = 0.0
    ) -> Trial:
        """From `start`, with one number `held` there. It may stop at a sum that is `enough`."""
        start = np.clip(start, self.low, self.high)
        free = [number for number in range(start.size) if number != held]
        latest: dict[bytes, Floats | None] = {}
        best = Trial(math.inf, start)
        hopeless = self.weighted(np.full(self.spread.size, _HOPELESS * self._furthest))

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
                if not free or (len(latest) > 2 and 0 < gain < _SETTLED * squares / self.freedom):
                    raise StopIteration
            found = latest[key]
            return hopeless if found is None else found

        def slopes(step: Floats) -> Floats:
            found = self.slopes(whole(step), residuals(step), free)
            if np.abs(found.T @ residuals(step)).max() <= _LEVEL * best.squares:
                raise StopIteration
            return found

        origin = np.full(len(free), _FIRST_RADIUS)
        bounds = origin + (self.low - start)[free], origin + (self.high - start)[free]
        with suppress(StopIteration):
            residuals(origin)
            least_squares(residuals, origin, slopes, bounds, xtol=1e-6, gtol=None, max_nfev=steps)
        return best
