"""Provide Chebyshev collocation on [0, 1], and on a row of intervals."""

import numpy as np
from numpy.polynomial import chebyshev

from solver.formulas.arrays import Floats


class Grid:
    """The Chebyshev–Lobatto points of [0, 1]. Values run along the last axis of an array."""

    def __init__(self, degree: int) -> None:
        order = np.arange(degree + 1)
        self.points = (1 - np.cos(np.pi * order / degree)) / 2
        barycentric = (-1.0) ** order / np.where(order % degree, 1, 2)
        gaps = self.points[:, None] - self.points + np.eye(degree + 1)
        self.derivative = barycentric / barycentric[:, None] / gaps
        self.derivative -= np.diag(self.derivative.sum(axis=1))
        self._to_series = np.linalg.inv(chebyshev.chebvander(2 * self.points - 1, degree))
        self.weights = 1 / (1 - order[::2] ** 2) @ self._to_series[::2]  # Clenshaw–Curtis

    def slope(self, values: Floats) -> Floats:
        # Taking a constant away first keeps rounding errors out of a level profile.
        return (values - values[..., :1]) @ self.derivative.T

    def interpolate(self, values: Floats, point: float) -> float:
        return float(chebyshev.chebval(2 * point - 1, self._to_series @ values))

    def with_ends(self, inner: Floats, widths: Floats, zero_at: list[int]) -> Floats:
        """Add each interval's end values to those inside, given by [state, interval, point].

        The slope is continuous where intervals meet, and zero at the two outer ends. At the
        boundaries whose numbers are in `zero_at`, the value is zero instead.
        """
        states, intervals, _ = inner.shape
        jumps = np.zeros((states, intervals + 1, intervals + 1))
        known = np.zeros((states, intervals + 1, 1))
        rows = self.derivative[[0, -1]] * [[1], [-1]]
        for k in range(intervals):
            jumps[:, k : k + 2, k : k + 2] += rows[:, [0, -1]] / widths[:, k, None]
            known[:, k : k + 2, 0] -= inner[:, k] @ rows[:, 1:-1].T / widths[:, k]
        for k in zero_at:
            jumps[:, k], known[:, k] = np.eye(intervals + 1)[k], 0
        ends = np.linalg.solve(jumps, known)
        return np.concatenate([ends[:, :-1], inner, ends[:, 1:]], axis=-1)
