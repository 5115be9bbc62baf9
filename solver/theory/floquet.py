"""Floquet theory gives growth rates and reproduction numbers where F and V are periodic."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from solver.formulas.arrays import Floats
from solver.limits import check_in
from solver.theory.matrices import spectral_radius

# A commutator-free Magnus step of order 4 is two exponentials of these means of two Gauss points.
GAUSS_POINTS = 0.5 + np.array([-1.0, 1.0]) * math.sqrt(3) / 6
_WEIGHTS = 0.25 + np.array([[1.0, -1.0], [-1.0, 1.0]]) * math.sqrt(3) / 6
_FEWEST_STEPS, _MOST_STEPS = 64, 1024
_TAYLOR_TERMS, _TAYLOR_RADIUS = 7, 0.2
_ITERATIONS = 40
_PANEL = np.cos((np.arange(7) + 0.5) * math.pi / 7)


class FloquetProblem:
    """This finds the monodromy matrix of F − V, which `matrices` gives at an array of times."""

    def __init__(self, matrices: Callable[[Floats], tuple[Floats, Floats]], period: float) -> None:
        self.period = period
        fine = matrices(np.arange(_MOST_STEPS) * period / _MOST_STEPS)
        self.mean_gain, self.mean_loss = (each.mean(axis=0) for each in fine)
        steps = _steps_for(fine[0] - fine[1], period)
        t = (np.arange(steps)[:, None] + GAUSS_POINTS) * period / steps
        self._gain, self._loss = map(_magnus_means, matrices(t.ravel()))

    @classmethod
    def in_steps(cls, lengths: Floats, gain: Floats, loss: Floats) -> "FloquetProblem":
        """Take F and V at the Gauss points of unequal steps, so that they may jump between steps.

        Time is stretched to make the steps equal, which leaves `r0` and the growth rate unchanged.
        """
        problem, steps = cls.__new__(cls), 2 ** math.ceil(math.log2(lengths.size))
        problem.period = float(lengths.sum())
        both = np.zeros((2, steps, *gain.shape[1:]))
        both[:, : lengths.size] = np.array([gain, loss]) * lengths[:, None, None, None]
        both *= steps / problem.period
        problem.mean_gain, problem.mean_loss = both.mean(axis=(1, 2))
        problem._gain, problem._loss = map(_magnus_means, both)
        return problem

    @cached_property
    def r0(self) -> float:
        """Return the factor by which F must be divided to make the Floquet multiplier 1."""
        return float(self.radii(np.zeros((1, *self.mean_gain.shape)))[0])

    def growth(self, extra_loss: Floats) -> float:
        """Return the mean growth rate of a trace of infection, with this added to V."""
        return float(self._growths(np.ones(1), extra_loss[None])[0])

    def radii(self, extra_losses: Floats) -> Floats:
        """Return `r0` with each of a stack of matrices added to V, or NaN where that fails."""
        radii = spectral_radius(self.mean_gain, self.mean_loss + extra_losses)
        is_open = (radii > 0) & (radii < np.inf)
        if self.mean_gain.size == 1 or not is_open.any():
            return radii
        extra, earlier = extra_losses[is_open], np.log(radii[is_open])
        later, before = earlier - 0.05, self._growths(np.exp(-earlier), extra)
        for _ in range(_ITERATIONS):  # the secant method, on a falling and convex function
            check_in()
            now = self._growths(np.exp(-later), extra)
            change = np.where(now == before, np.inf, now - before)
            step = np.clip(now * (earlier - later) / change, -1.0, 1.0)
            earlier, later, before = later, later + step, now
            if np.abs(step).max() < 1e-7:
                break
        radii[is_open] = np.where(np.abs(step) < 1e-7, np.exp(later), np.nan)
        return radii

    def critical_eigenvalue(self, diffusion: Floats, extra_loss: Floats) -> float:
        """Return the λ at which V + λD stops all growth; infinite if none does."""

        def growth(escape: float) -> float:
            return self.growth(extra_loss + escape * np.diag(diffusion))

        if (rate := growth(0.0)) <= 0:
            return 0.0
        for high in rate / (diffusion.max() or 1.0) * 8.0 ** np.arange(1, 8):
            if growth(high) < 0:
                return float(brentq(growth, 0.0, high, xtol=1e-300, rtol=1e-9))
        return math.inf

    def _growths(self, factors: Floats, extra_losses: Floats) -> Floats:
        step = 2 * self.period / len(self._gain)
        rates = factors[:, None, None, None] * self._gain - self._loss - extra_losses[:, None] / 2
        product, logs = _exponentials(step * rates)
        while product.shape[1] > 1:
            product, logs = _rescaled(
                product[:, 1::2] @ product[:, ::2], logs[:, 1::2] + logs[:, ::2]
            )
        multipliers = np.abs(np.linalg.eigvals(product[:, 0])).max(axis=-1)
        return np.asarray((np.log(multipliers + 1e-300) + logs[:, 0]) / self.period)


class EigenvalueCurve:
    """This interpolates the reproduction number against λ, where λD is added to V.

    Its logarithm is smooth in that of λ, so it is interpolated, a panel at a time.
    """

    def __init__(self, seasons: FloquetProblem, diffusion: Floats, extra_loss: Floats) -> None:
        self._seasons, self._spread, self._extra = seasons, np.diag(diffusion), extra_loss
        self._panels: dict[float, Floats] = {}

    def _exact(self, escapes: Floats) -> Floats:
        return self._seasons.radii(self._extra + escapes[:, None, None] * self._spread)

    def __call__(self, escapes: Floats) -> Floats:
        if not escapes.all() or not 0 < self._seasons.r0 < math.inf:
            return self._exact(escapes)
        logs, radii = np.log(escapes), np.empty(escapes.size)
        middles = 2 * np.round(logs / 2)
        for middle in set(middles.tolist()):
            if middle not in self._panels:
                values = np.log(self._exact(np.exp(middle + _PANEL)))
                self._panels[middle] = np.linalg.solve(np.vander(_PANEL), values)
            chosen = middles == middle
            radii[chosen] = np.exp(np.polyval(self._panels[middle], logs[chosen] - middle))
        return radii


def _magnus_means(at_points: Floats) -> Floats:
    """Turn matrices at each step's two Gauss points into those of its two exponentials."""
    size = at_points.shape[-1]
    means = np.einsum("ab,sbij->saij", _WEIGHTS, at_points.reshape(-1, 2, size, size))
    return np.asarray(means.reshape(-1, size, size))


def _steps_for(growth: Floats, period: float) -> int:
    """Return a power of two that resolves the swing of the rates, and their sharpest turn."""
    swing = np.ptp(growth, axis=0).max()
    sharpness = np.abs(np.diff(growth, 2, axis=0)).max() / (swing + 1e-300)
    wanted = max(period * swing, 8 * math.sqrt(sharpness) * len(growth), _FEWEST_STEPS)
    return int(min(2 ** math.ceil(math.log2(wanted)), _MOST_STEPS))


def _exponentials(rates: Floats) -> tuple[Floats, Floats]:
    """Return the exponentials of a whole stack at once, each with a logarithm taken out."""
    norm = np.abs(rates).sum(axis=-1).max()
    squarings = max(math.ceil(math.log2(norm / _TAYLOR_RADIUS + 1e-300)), 0)
    small, identity = rates / 2.0**squarings, np.eye(rates.shape[-1])
    power = identity + small / _TAYLOR_TERMS
    for order in range(_TAYLOR_TERMS - 1, 0, -1):
        power = identity + small @ power / order
    logs = np.zeros(rates.shape[:2])
    for squaring in range(squarings):
        power, logs = power @ power, 2 * logs
        if squaring > 6:
            power, logs = _rescaled(power, logs)
    return power, logs


def _rescaled(matrices: Floats, logs: Floats) -> tuple[Floats, Floats]:
    sizes = np.abs(matrices).max(axis=(-2, -1)) + 1e-300
    return matrices / sizes[..., None, None], logs + np.log(sizes)
