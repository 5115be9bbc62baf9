"""Intervals are by profile likelihood: one parameter is moved, and the others are refitted.

With Gaussian scatter of unknown size, the profile t statistic is √((S − S_min) / s²), where s² is
S_min over the degrees of freedom. The interval is where that is below Student's t. For counts, S
is the deviance, and the scatter gives s² and its degrees of freedom.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.objective import Objective, Trial
from solver.data.fitting.scales import REACH
from solver.formulas.arrays import Floats

Ending = Literal["bounded", "open", "unsolved"]

_OTHERS_REACH = math.log(1e4)  # of the numbers that are refitted
_MATTERS = 0.01  # variances, for a unit step of a number
_POINTS = 24  # on the way to one end
_STEPS = 14  # of each refit
_LONGEST_STEP = 1.5
_CLOSE = 0.02  # in the statistic
_PLAINLY_INSIDE = 0.3
_BETTER = 0.2  # variances below the minimum so far
_DISCONTINUITY = 1e-4  # of the way from the estimate


class BetterFit(Exception):
    """A profile has found a lower minimum than the fit's."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial


@dataclass
class Branch:
    """A branch is the part of a profile on one side of the estimate."""

    ending: Ending = "unsolved"
    path: list[Trial] = field(default_factory=list)  # outwards; the last is the end, if bounded


class Profiler:
    """A profiler traces the profile likelihood of each parameter around one minimum."""

    def __init__(
        self, objective: Objective, checkpoint: Checkpoint, best: Trial, others: list[Trial]
    ) -> None:
        self.objective, self.checkpoint, self.best = objective, checkpoint, best
        objective.confine(best.u, _OTHERS_REACH)
        self.variance, self.df = objective.scatter.variance(best.squares)
        self.critical = float(stdtrit(self.df, 0.975))
        self.jacobian = jacobian_at(objective, checkpoint, best.u)
        self.covariance = covariance(self.jacobian, self.variance, REACH)
        self.may_improve = True
        self._others = others

    def statistic(self, trial: Trial) -> float:
        """Return the absolute value of the profile t statistic."""
        return math.sqrt(max(trial.squares - self.best.squares, 0.0) / self.variance)

    def branch(self, number: int, direction: int) -> Branch:
        """Step outwards from the estimate until the statistic reaches its critical value."""
        objective, centre = self.objective, self.best.u[number]
        edge = (objective.high if direction > 0 else objective.low)[number]
        limit = min(direction * (edge - centre), REACH)

        def away(trial: Trial) -> float:
            return float(direction * (trial.u[number] - centre))

        # Another minimum that fits well enough lies within the interval, whatever is between.
        rivals = [e for e in self._others if self.statistic(e) < self.critical and away(e) > 0.1]
        path = [self.best, *sorted(rivals, key=away)[-1:]]
        tangent = self.covariance[number] / self.covariance[number, number] * direction
        step = min(self.critical * math.sqrt(self.covariance[number, number]), _LONGEST_STEP / 2)
        outside: Trial | None = None
        retreats = 0
        for _ in range(_POINTS):
            inside = path[-1]
            if away(inside) >= limit - 1e-9:
                return Branch("open", path)
            if outside is not None:
                step = self._share_of_gap(inside, outside, retreats) * (
                    away(outside) - away(inside)
                )
            step = min(step, limit - away(inside))
            found = self._refit(inside.u + step * tangent, number)
            size = self.statistic(found)
            if abs(size - self.critical) < _CLOSE:
                return self._ended(number, [*path, self._between(inside, found)])
            if size > self.critical:
                outside, retreats = found, retreats + 1
                if step < _DISCONTINUITY * away(found) or (size == math.inf and step < 0.2):
                    return (
                        self._ended(number, [*path, inside])
                        if size < math.inf
                        else Branch("unsolved", path)
                    )
                continue
            tangent, retreats = (found.u - inside.u) / step, 0
            path.append(found)
            rise = (size - self.statistic(inside)) / step
            # A refit from afar may have stuck, so a point beyond counts only if the rise agrees.
            to_go = (self.critical - size) / rise if rise > 0 else math.inf
            if outside is not None and to_go > 2 * (away(outside) - away(found)):
                outside = None if outside.squares < math.inf and inside.u.size > 1 else outside
            step = min(to_go, 3 * step, _LONGEST_STEP)
        if outside is None or outside.squares == math.inf:
            return Branch("unsolved", path)
        return self._ended(number, [*path, self._between(path[-1], outside)])

    def _refit(self, start: Floats, held: int) -> Trial:
        enough = self.best.squares + _PLAINLY_INSIDE**2 * self.variance

        def work() -> list[float]:
            return self.objective.minimise(start, _STEPS, held, enough).to_list()

        found = Trial.of(self.checkpoint.step(start.size + 1, work))
        if self.may_improve and found.squares < self.best.squares - _BETTER * self.variance:
            raise BetterFit(found)
        return found

    def _share_of_gap(self, inside: Trial, outside: Trial, retreats: int) -> float:
        low, high = self.statistic(inside), self.statistic(outside)
        if high == math.inf:
            return 0.5
        share = (self.critical - low) / (high - low)
        return min(max(share, 0.3), 0.5) if retreats > 2 or share < 0.1 else min(share, 0.98)

    def _between(self, inside: Trial, beyond: Trial) -> Trial:
        low, high = self.statistic(inside), self.statistic(beyond)
        share = min((self.critical - low) / (high - low), 1.1) if high > low else 1.0
        squares = self.best.squares + self.critical**2 * self.variance
        return Trial(squares, inside.u + share * (beyond.u - inside.u))

    def _ended(self, number: int, path: list[Trial]) -> Branch:
        """Close a branch, unless another parameter ran out of range while it still mattered."""
        objective, u = self.objective, path[-1].u
        is_pinned = (u < objective.low + 0.01) | (u > objective.high - 0.01)
        is_pinned &= [
            n != number and each.kind != "linear" for n, each in enumerate(objective.scales)
        ]
        if is_pinned.any():
            pull = np.linalg.norm(jacobian_at(objective, self.checkpoint, u)[:, is_pinned], axis=0)
            if pull.max() ** 2 > _MATTERS * self.variance:
                return Branch("open", path)
        return Branch("bounded", path)


def jacobian_at(objective: Objective, checkpoint: Checkpoint, u: Floats) -> Floats:
    """Return the R of the Jacobian's QR factorisation, which is small and has the same JᵀJ."""

    def work() -> Floats:
        residuals, square = objective.residuals(u), np.zeros((u.size, u.size))
        if residuals is not None:
            triangle = np.linalg.qr(objective.jacobian(u, residuals), mode="r")
            square[: len(triangle)] = triangle
        return square.ravel()

    return checkpoint.step(u.size**2, work).reshape(u.size, u.size)


def covariance(jacobian: Floats, variance: float, widest: float) -> Floats:
    """Return the Gauss-Newton covariance of the coordinates.

    Where the data say nothing, the standard deviation is `widest`.
    """
    _, sizes, axes = np.linalg.svd(jacobian, full_matrices=False)
    return np.asarray(axes.T / (sizes**2 / variance + widest**-2) @ axes)
