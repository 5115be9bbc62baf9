"""Residual diagnostics choose the error model of a fit, and test it for lack of fit."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import fdtrc

from solver.data.fitting.objective import Objective
from solver.data.observations.autocorrelation import autocorrelation_factor
from solver.data.observations.binning import Bins
from solver.formulas.arrays import Flags, Floats

_LEAST_SPREAD = 0.02  # of the furthest front, so that no early row counts without limit
_EVIDENCE = 3.84  # twice the log-likelihood by which one kind of scatter is plainly the likelier
_RANK = 1e-4  # of the largest slope; a smaller one is the solver's noise
_MOST_SHARE = 0.3  # of the distance; more Gaussian scatter would make some distances negative
_SIGNIFICANT = 0.005
_LARGE, _SMALL = 0.15, 0.01  # of the data's own standard deviation
_GROSS = 0.5
_DEGREE = 3
_NUMERICAL = 3  # times the squares that the solver's error could leave


class Diagnostics(NamedTuple):
    """These are the findings about a fit's residuals. Distances are in the scenario's unit."""

    rmse: float  # root mean square, over rows
    lack_of_fit: bool  # the model does not fit
    autocorrelation: float | None  # how many times too narrow the intervals may be


def proportional_spread(fronts: Floats, furthest: float) -> Floats:
    """Return relative standard deviations that are proportional to the distance."""
    return np.maximum(fronts, _LEAST_SPREAD * furthest)


def information_gain(jacobian: Floats, spread: Floats) -> tuple[float, float]:
    """Return the rank of the Jacobian, and the gain in Fisher information from this spread.

    The gain is the log of the ratio of determinants, relative to an even spread.
    """
    basis = orth(jacobian, _RANK) / spread[:, None]
    return basis.shape[1], float(np.linalg.slogdet(basis.T @ basis)[1])


def favours_proportional(
    objective: Objective, even: float, proportional: float, rank: float, information: float
) -> bool:
    """Choose between proportional and constant errors, given both least sums of squares and the
    `information_gain`.

    The likelihood is the restricted one, or else the fitted numbers would bend to the few rows
    that weigh most and make them look precise. In doubt, the wider intervals are the honest ones.
    """
    target, fall = objective.target, math.log(even / proportional)
    evidence = (
        (target.rows - rank) * fall - 2 * target.size @ np.log(objective.spread) - information
    )
    is_wider = rank * fall + information < 0
    is_favoured = evidence > 0 if abs(evidence) > _EVIDENCE else is_wider
    return bool(is_favoured and proportional / objective.residual_df < _MOST_SHARE**2)


def diagnose(objective: Objective, fronts: Floats) -> Diagnostics:
    """Test the residuals for lack of fit and for autocorrelation.

    The model lacks fit if a low polynomial through them is both large and significant by an F test.
    """
    target, gaps = objective.target, fronts - objective.target.distance
    typical = _rmse(target, fronts)
    residuals = objective.weighted(gaps)
    squares = objective.squares(residuals)
    if squares < _NUMERICAL * objective.floor:
        return Diagnostics(typical, False, None)
    sides = [target.side == side for side in np.unique(target.side)]
    centred = target.distance - np.average(target.distance, weights=target.size)
    variation = math.sqrt((target.size @ centred**2 + target.within.sum()) / target.rows)

    smooth, terms = _smooth_part(objective, residuals, sides)
    explained, left = float(smooth @ smooth), target.rows - terms
    size = math.sqrt(np.sum((smooth * objective.spread) ** 2) / target.rows)
    # Fitting has already taken up part of any smooth curve.
    tested = max(terms - len(objective.scales), 1)
    if left > 1:
        rest = max(squares - explained, 1e-300)
        is_sure = fdtrc(tested, left, explained / tested / (rest / left)) < _SIGNIFICANT
        is_large = size > _LARGE * variation or (explained > rest and size > _SMALL * variation)
        lack_of_fit = (is_sure and is_large) or (size > _GROSS * variation and explained > rest)
    else:
        lack_of_fit = typical > _GROSS * variation
    return Diagnostics(
        typical, bool(lack_of_fit), autocorrelation_factor([residuals[each] for each in sides])
    )


def linear_fronts(target: Bins, spread: Floats | float = 1.0) -> Floats:
    """Fit a straight line to each front by weighted least squares, as a baseline for any model."""
    fronts, weights = np.zeros(target.t.size), np.sqrt(target.size) / spread
    for side in (target.side == each for each in target.sides):
        t, weight = target.t[side], weights[side]
        basis = np.column_stack([np.ones(t.size), t - t.mean()])
        line = np.linalg.lstsq(basis * weight[:, None], weight * target.distance[side])[0]
        fronts[side] = basis @ line
    return fronts


def linear_rmse(target: Bins) -> float:
    """Return the root-mean-square error of the `linear_fronts`."""
    return _rmse(target, linear_fronts(target))


def is_unsteady(objective: Objective) -> bool:
    """Return whether straight lines also fail the test for lack of fit."""
    return diagnose(objective, linear_fronts(objective.target, objective.spread)).lack_of_fit


def _rmse(target: Bins, fronts: Floats) -> float:
    squares = target.size @ (fronts - target.distance) ** 2 + target.within.sum()
    return math.sqrt(squares / target.rows)


def _smooth_part(objective: Objective, residuals: Floats, sides: list[Flags]) -> tuple[Floats, int]:
    """Fit a Legendre polynomial in time to each front's residuals, and count the terms."""
    smooth, terms = np.zeros(residuals.size), 0
    weights = objective.weighted(np.ones(residuals.size))
    for side in sides:
        t = objective.target.t[side]
        rows = int(objective.target.size[side].sum())
        degree = max(min(_DEGREE + (rows > 30), t.size - 1, (rows - 2) // 2), 0)
        basis = np.polynomial.legendre.legvander(2 * (t - t[0]) / (np.ptp(t) or 1) - 1, degree)
        basis *= weights[side, None]
        smooth[side] = basis @ np.linalg.lstsq(basis, residuals[side])[0]
        terms += degree + 1
    return smooth, terms
