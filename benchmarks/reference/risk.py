"""Find reproduction numbers as the spectral radius of a dense next-generation matrix."""

import numpy as np
from scipy.optimize import brentq

from benchmarks.outside.problem import Problem
from benchmarks.reference.chebyshev import Grid
from benchmarks.reference.equations import MODELS, diffusion, disease_free_level, rates_at
from solver.formulas.arrays import Floats

_DOUBLINGS = 12  # of the starting size, in the search for a critical size


def _linearised(problem: Problem, x: Floats) -> tuple[Floats, Floats]:
    """Return F and V at the places x, by complex-step derivatives of the reactions."""
    model, step = MODELS[problem.data["model"]], 1e-30
    rates = rates_at(problem, problem.phases[0], x)
    healthy = {"S": disease_free_level(problem) or 0.0}

    def column(source: str) -> Floats:
        state = [healthy.get(k, 0) + 1j * step * (k == source) + 0 * x for k in model.compartments]
        terms = dict(zip(model.compartments, model.reactions(rates, *state), strict=True))
        return np.vstack([np.diag(terms[k].imag / step) for k in model.infected])

    growth = np.hstack([column(k) for k in model.infected])
    rates.transmission = 0
    transfers = -np.hstack([column(k) for k in model.infected])
    return growth + transfers, transfers


def _spectral_radius(infections: Floats, transfers: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(np.linalg.solve(transfers, infections))).max())


def local_r0(problem: Problem) -> float:
    return _spectral_radius(*_linearised(problem, np.zeros(1)))


def risk_index(problem: Problem, grid: Grid, left: float, right: float) -> float:
    """Return the spectral radius of F(−DΔ + a∂x + V)⁻¹ between two places."""
    x = left + (right - left) * grid.points[1:-1]
    rates = rates_at(problem, problem.phases[0], x)
    fronts = {"line": [0, 1], "radial": [1]}.get(problem.kind, [])
    basis = grid.with_ends(np.eye(x.size)[:, None], np.ones((x.size, 1, 1)), fronts)[:, 0].T
    first = grid.derivative @ basis / (right - left)
    second = (grid.derivative @ first / (right - left))[1:-1]
    first = first[1:-1]
    if problem.dimension > 1:
        second += (problem.dimension - 1) * first / x[:, None]
    infections, transfers = _linearised(problem, x)
    spreads = [diffusion(rates, name) for name in MODELS[problem.data["model"]].infected]
    # Drift makes the eigenfunction span many orders of size, so exp(tilt·x) is divided out.
    tilt = rates.advection / (2 * max(spreads))
    for k, spread in enumerate(spreads):
        block = slice(k * x.size, (k + 1) * x.size)
        transfers[block, block] += (
            -spread * second
            + (rates.advection - 2 * spread * tilt) * first
            + (rates.advection - spread * tilt) * tilt * np.eye(x.size)
        )
    return _spectral_radius(infections, transfers)


def critical_size(problem: Problem, grid: Grid) -> float | None:
    """Return the radius or half-width at which the risk index is 1, if there is one."""

    def excess(size: float) -> float:
        return risk_index(problem, grid, -size if problem.kind == "line" else 0, size) - 1

    for large in problem.size * 2.0 ** np.arange(_DOUBLINGS):
        if excess(large) > 0:
            while excess(large / 2) > 0:
                large /= 2
            return float(brentq(excess, large / 2, large, xtol=1e-9 * large))
    return None
