"""Residual diagnostics test a fit for lack of fit, and its rows for independence.

The model lacks fit if a low polynomial through the residuals is significant at 0.5%, and exceeds
the scatter or 15% of the data's standard deviation. Counts are tested by their deviance residuals,
without the periods in which both the count and the fit are under 1. Their polynomial has two
degrees more than there are fitted numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from solver.data.fitting.objective import Objective
from solver.formulas.arrays import Flags, Floats

_SIGNIFICANT = 0.005
_LARGE, _SMALL = 0.15, 0.01  # of the data's own standard deviation
_GROSS = 0.5


class Diagnostics(NamedTuple):
    """These are the findings about a fit's residuals, in the scenario's units."""

    rmse: float  # root mean square, over rows
    lack_of_fit: bool  # the model does not fit
    autocorrelation: float | None  # how many times too narrow the intervals may be


def diagnose(objective: Objective, modelled: Floats) -> Diagnostics:
    """Test the residuals for lack of fit and for autocorrelation.

    The model lacks fit if a low polynomial through them is both large and significant by an F test.
    """
    target, scatter = objective.target, objective.scatter
    typical, telling = target.rmse(modelled), scatter.telling(modelled)
    residuals = scatter.residuals(modelled) * telling
    squares = objective.squares(residuals)
    if scatter.is_exact(squares):
        return Diagnostics(typical, False, None)
    mean = np.average(target.observed, weights=target.size)
    variation = target.rmse(np.full(modelled.size, mean))

    smooth, terms = _smooth_part(objective, modelled, residuals, telling)
    explained, left = float(smooth @ smooth), target.size[telling].sum() - terms
    size = math.sqrt(np.sum((smooth * scatter.spread_at(modelled)) ** 2) / target.rows)
    # Fitting has already taken up part of any smooth curve.
    tested = max(terms - len(objective.scales), 1)
    if left > 1:
        rest = max(squares - explained, 1e-300)
        is_sure = fdtrc(tested, left, explained / tested / (rest / left)) < _SIGNIFICANT
        is_large = size > _LARGE * variation or (explained > rest and size > _SMALL * variation)
        lack_of_fit = (is_sure and is_large) or (size > _GROSS * variation and explained > rest)
    else:
        lack_of_fit = typical > _GROSS * variation
    return Diagnostics(typical, bool(lack_of_fit), target.autocorrelation(residuals, telling))


def is_unsteady(objective: Objective, modelled: Floats) -> bool:
    """Return whether the target's baseline, such as a straight line, also lacks fit."""
    baseline = objective.target.baseline(objective.scatter.spread_at(modelled))
    return baseline is not None and diagnose(objective, baseline).lack_of_fit


def _smooth_part(
    objective: Objective, modelled: Floats, residuals: Floats, telling: Flags
) -> tuple[Floats, int]:
    """Fit a Legendre polynomial to each series of residuals, and count the terms."""
    target, smooth, terms = objective.target, np.zeros(residuals.size), 0
    usual = target.trend_degree(len(objective.scales))
    for points in filter(np.any, (each & telling for each in target.each_series)):
        t, rows = target.trend_axis(modelled)[points], int(target.size[points].sum())
        degree = max(min(usual + (rows > 30), t.size - 1, (rows - 2) // 2), 0)
        basis = np.polynomial.legendre.legvander(2 * (t - t.min()) / (np.ptp(t) or 1) - 1, degree)
        basis *= objective.scatter.weights[points, None]
        smooth[points] = basis @ np.linalg.lstsq(basis, residuals[points])[0]
        terms += degree + 1
    return smooth, terms
