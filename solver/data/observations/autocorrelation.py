"""This module tests residuals for autocorrelation, which makes intervals too narrow."""

import math

import numpy as np
from scipy.spatial import KDTree

from solver.formulas.arrays import Floats

_FEWEST = 6
_CRITICAL = 1.96  # standard errors: one data set in forty with no streaks is flagged
_NEIGHBOURS = 4
_MOST_CORRELATION = 0.98


def autocorrelation_factor(series: list[Floats]) -> float | None:
    """Estimate how many times too narrow the intervals are, or return None for independence.

    Each series holds one front's residuals, one for each time and of equal variance. The test is
    von Neumann's ratio, and the factor that of a first-order autoregression.
    """
    count = sum(each.size for each in series)
    squares = sum(float(each @ each) for each in series)
    if count < _FEWEST or squares == 0:
        return None
    steps = np.concatenate([np.diff(each) for each in series])
    correlation = 1 - float(np.mean(steps**2)) / (2 * squares / count)
    if correlation < _CRITICAL * math.sqrt((count - 2) / (count**2 - 1)):
        return None
    return _factor(correlation)


def spatial_autocorrelation_factor(points: Floats, residuals: Floats) -> float | None:
    """Do the same for places, by Moran's I among each one's nearest neighbours."""
    centred = residuals - residuals.mean()
    if centred.size < 2 * _FEWEST or not centred.any():
        return None
    neighbours = KDTree(points).query(points, _NEIGHBOURS + 1)[1][:, 1:]
    correlation = float(centred @ centred[neighbours].mean(axis=1) / (centred @ centred))
    is_chance = correlation < _CRITICAL * math.sqrt(2 / neighbours.size)
    return None if is_chance else _factor(correlation)


def _factor(correlation: float) -> float:
    correlation = min(correlation, _MOST_CORRELATION)
    return math.sqrt((1 + correlation) / (1 - correlation))


def autocorrelation_warning(factor: float) -> str:
    """Put the `autocorrelation_factor` into words."""
    return (
        "The residuals run in streaks, so the rows are not independent and the intervals are too "
        f"narrow, perhaps by a factor of {factor:.1f} or more."
    )
