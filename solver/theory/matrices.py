"""These functions find eigenvalues of F and V, in closed form for one or two compartments."""

import math

import numpy as np

from solver.formulas.arrays import Flags, Floats

_LEAK = 1e-15  # of the fastest rate, so that a V whose cases never end can still be inverted


def spectral_radius(gain: Floats, loss: Floats) -> Floats:
    """Return ρ(FV⁻¹) for stacks of matrices. It is infinite where cases never end, or grow in V."""
    if gain.shape[-1] == 1 and loss.min() > 0:
        return np.asarray(np.abs(gain / loss)[..., 0, 0])
    if gain.size == loss.size == 4 and gain.shape[-1] == 2 and (found := _of_one_pair(gain, loss)):
        return np.full(max(gain.shape, loss.shape, key=len)[:-2], found)
    with np.errstate(all="ignore"):
        if gain.shape[-1] == 1:
            radius, runs_away = (gain / loss)[..., 0, 0], loss[..., 0, 0] < 0
        else:
            radius, runs_away = (_of_two if gain.shape[-1] == 2 else _of_many)(gain, loss)
    return np.where(runs_away, np.inf, np.where(gain.any(axis=(-2, -1)), np.abs(radius), 0.0))


def _of_one_pair(gain: Floats, loss: Floats) -> float | None:
    """Do as `_of_two` for a single regular F and V, where NumPy would cost ten times as much."""
    (f, g, h, k), (p, q, r, s) = gain.ravel().tolist(), loss.ravel().tolist()
    square, half = p * s - q * r, (f * s + k * p - g * r - h * q) / 2
    if not (square > 0 and p > 0):
        return None
    radius = (half + math.sqrt(max(half * half - square * (f * k - g * h), 0.0))) / square
    return float(radius) if 0 < radius < math.inf else None


def _of_two(gain: Floats, loss: Floats) -> tuple[Floats, Flags]:
    """Return the larger root of det(F − ρV) = 0."""
    f, g, h, k = gain[..., 0, 0], gain[..., 0, 1], gain[..., 1, 0], gain[..., 1, 1]
    p, q, r, s = loss[..., 0, 0], loss[..., 0, 1], loss[..., 1, 0], loss[..., 1, 1]
    square, half = np.maximum(p * s - q * r, 0.0), (f * s + k * p - g * r - h * q) / 2
    radius = (half + np.sqrt(np.maximum(half**2 - square * (f * k - g * h), 0.0))) / square
    # 0/0: one compartment is never left, but nothing enters it either.
    radius = np.where(np.isnan(radius), np.fmax(f / p, k / s), radius)
    return radius, (np.minimum(p, s) < 0) | (q * r > p * s * (1 + 1e-12))


def _of_many(gain: Floats, loss: Floats) -> tuple[Floats, Flags]:
    fastest = np.abs(loss).max(axis=(-2, -1), keepdims=True) + 1e-280
    stay = np.linalg.inv(loss + _LEAK * fastest * np.eye(loss.shape[-1]))
    runs_away = stay.min(axis=(-2, -1)) < -1e-9 * np.abs(stay).max(axis=(-2, -1))
    generation = np.nan_to_num(gain @ stay, posinf=1e300, neginf=-1e300)
    radius = np.abs(np.linalg.eigvals(generation)).max(axis=-1)
    is_endless = radius * fastest[..., 0, 0] * _LEAK > 1e-3 * np.abs(gain).max(axis=(-2, -1))
    return np.where(is_endless, np.inf, radius), runs_away


def leading_eigenvalue(matrix: Floats) -> float:
    """Return the Perron eigenvalue of a matrix with no negative entry off its diagonal."""
    if matrix.size == 1:
        return float(matrix[0, 0])
    if matrix.size > 4:
        return float(np.linalg.eigvals(matrix).real.max())
    (a, b), (c, d) = matrix.tolist()
    return float((a + d) / 2 + math.sqrt(max((a - d) ** 2 / 4 + b * c, 0.0)))


def critical_eigenvalue(growth: Floats, diffusion: Floats) -> float:
    """Return the λ at which F − V − λD stops growing, or ∞ if immobile cases grow alone."""
    moves = diffusion > 0
    if not moves.all():
        still = growth[~moves][:, ~moves]
        if leading_eigenvalue(still) >= 0 or not moves.any():
            return math.inf if leading_eigenvalue(growth) > 0 else 0.0
        returned = growth[moves][:, ~moves] @ np.linalg.solve(-still, growth[~moves][:, moves])
        growth = growth[moves][:, moves] + returned
    return leading_eigenvalue(growth / diffusion[moves, None])
