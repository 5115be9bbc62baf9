"""This module estimates how much more than Poisson a fit's counts scatter.

The estimate is by maximum likelihood, which is too low where the counts are few, as a variance
divided by n is. Intervals therefore use the adjusted profile likelihood of Cox and Reid (1987),
and Student's t with Satterthwaite's degrees of freedom. For large counts, that is the usual n − p.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import orth
from scipy.optimize import minimize_scalar
from scipy.special import betaln

from solver.data.fitting.scatter import KNOWN, LEAST_MEAN, variance_of_counts
from solver.formulas.arrays import Floats

_NEGLIGIBLE = 1e-3  # of the variance of the largest count
_MOST = 100.0
_RANK = 1e-4  # of the largest slope; a smaller one is the solver's noise


def likeliest_dispersion(
    counts: Floats, modelled: Floats, penalty: Callable[[float], float] = lambda _: 0.0
) -> float:
    """Return the dispersion that maximises the log-likelihood less a penalty, or 0 for Poisson."""
    means = modelled + LEAST_MEAN
    least = _NEGLIGIBLE / max(float(counts.max()), 1.0)

    def loss(log_dispersion: float) -> float:
        size = math.exp(-log_dispersion)
        terms = betaln(counts + 1, size) + np.log(counts + size)
        terms += size * np.log1p(means / size) + counts * np.log1p(size / means)
        return float(terms.sum()) + penalty(1 / size)

    grid = np.linspace(math.log(least), math.log(_MOST), 25)
    if not (best := int(np.argmin([loss(each) for each in grid]))):
        return 0.0
    bounds = grid[best - 1], grid[min(best + 1, grid.size - 1)]
    return math.exp(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-6}).x)


def adjustment(
    counts: Floats, modelled: Floats, slopes: Floats, dispersion: float
) -> tuple[float, float, float]:
    """Return the adjusted dispersion, the factor on the variances, and their degrees of freedom.

    `slopes` is the Jacobian of the modelled counts.
    """
    deviations = np.sqrt(variance_of_counts(modelled, dispersion))
    basis = orth(slopes / deviations[:, None], _RANK)
    if not (rank := basis.shape[1]):
        return dispersion, 1.0, KNOWN

    def scaled(other: float) -> Floats:
        return basis * (deviations / np.sqrt(variance_of_counts(modelled, other)))[:, None]

    def information(other: float) -> float:
        return float(np.linalg.slogdet(scaled(other).T @ scaled(other))[1])

    adjusted = max(likeliest_dispersion(counts, modelled, lambda d: information(d) / 2), dispersion)
    if not adjusted:
        return 0.0, 1.0, KNOWN
    leverage = np.sum(np.linalg.qr(scaled(adjusted))[0] ** 2, axis=1)
    sensitivity = modelled**2 / variance_of_counts(modelled, adjusted)
    df = (1 - leverage) @ sensitivity**2 / max(leverage @ sensitivity / rank, LEAST_MEAN) ** 2
    return adjusted, math.exp(-information(adjusted) / rank), float(np.clip(df, 1.0, KNOWN))
