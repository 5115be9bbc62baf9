"""Intervals by profile likelihood: move one number, refit the rest, and see when the fit suffers.

With Gaussian scatter of unknown size, the profile t statistic is √((S − S_min) / s²), where s² is
S_min over the degrees of freedom. The interval is where that is below Student's t.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from solver.data.fitting.journal import Journal
from solver.data.fitting.misfit import Misfit, Trial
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
_CLIFF = 1e-4  # of the way from the estimate


class BetterFit(Exception):
    """A profile came upon a lower minimum."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial


@dataclass
class Arm:
    """A profile on one side of the estimate."""

    ending: Ending = "unsolved"
    path: list[Trial] = field(default_factory=list)  # outwards; the last is the end, if bounded


class Profiler:
    """Around one minimum."""

    def __init__(self, misfit: Misfit, journal: Journal, best: Trial, others: list[Trial]) -> None:
        self.misfit, self.journal, self.best = misfit, journal, best
        misfit.confine(best.u, _OTHERS_REACH)
        self.variance = best.squares / misfit.freedom
        self.critical = float(stdtrit(misfit.freedom, 0.975))
        self.slopes = slopes_at(misfit, journal, best.u)
        self.covariance = covariance(self.slopes, self.variance, REACH)
        self.may_improve = True
        self._others = others

    def statistic(self, trial: Trial) -> float:
        """The size of the profile t statistic."""
        return math.sqrt(max(trial.squares - self.best.squares, 0.0) / self.variance)

    def arm(self, number: int, direction: int) -> Arm:
        """Walk outwards until the statistic reaches the critical value."""
        misfit, centre = self.misfit, self.best.u[number]
        edge = (misfit.high if direction > 0 else misfit.low)[number]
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
                return Arm("open", path)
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
                if step < _CLIFF * away(found) or (size == math.inf and step < 0.2):
                    return (
                        self._ended(number, [*path, inside])
                        if size < math.inf
                        else Arm("unsolved", path)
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
            return Arm("unsolved", path)
        return self._ended(number, [*path, self._between(path[-1], outside)])

    def _refit(self, start: Floats, held: int) -> Trial:
        enough = self.best.squares + _PLAINLY_INSIDE**2 * self.variance

        def work() -> list[float]:
            return self.misfit.minimise(start, _STEPS, held, enough).to_list()

        found = Trial.of(self.journal.step(start.size + 1, work))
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

    def _ended(self, number: int, path: list[Trial]) -> Arm:
        """An end is not the data's if another number ran out of range while it still mattered."""
        misfit, u = self.misfit, path[-1].u
        is_pinned = (u < misfit.low + 0.01) | (u > misfit.high - 0.01)
        is_pinned &= [n != number and each.kind != "linear" for n, each in enumerate(misfit.scales)]
        if is_pinned.any():
            pull = np.linalg.norm(slopes_at(misfit, self.journal, u)[:, is_pinned], axis=0)
            if pull.max() ** 2 > _MATTERS * self.variance:
                return Arm("open", path)
        return Arm("bounded", path)


def slopes_at(misfit: Misfit, journal: Journal, u: Floats) -> Floats:
    """A square matrix with the same products of columns as the residuals' slopes."""

    def work() -> Floats:
        residuals, square = misfit.residuals(u), np.zeros((u.size, u.size))
        if residuals is not None:
            triangle = np.linalg.qr(misfit.slopes(u, residuals), mode="r")
            square[: len(triangle)] = triangle
        return square.ravel()

    return journal.step(u.size**2, work).reshape(u.size, u.size)


def covariance(slopes: Floats, variance: float, widest: float) -> Floats:
    """Of the coordinates, with a standard deviation of `widest` where the data say nothing."""
    _, sizes, axes = np.linalg.svd(slopes, full_matrices=False)
    return np.asarray(axes.T / (sizes**2 / variance + widest**-2) @ axes)
