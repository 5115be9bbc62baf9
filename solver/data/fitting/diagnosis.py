"""What the residuals say about a fit: how they scatter, and whether the model misses."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import fdtrc

from solver.data.fitting.misfit import Misfit
from solver.data.observations.digest import Groups
from solver.data.observations.selection import Mask
from solver.data.observations.streaks import streak_factor
from solver.formulas.arrays import Floats

_LEAST_SPREAD = 0.02  # of the furthest front, so that no early row counts without limit
_EVIDENCE = 3.84  # twice the log-likelihood by which one kind of scatter is plainly the likelier
_RANK = 1e-4  # of the largest slope; a smaller one is the solver's noise
_MOST_SHARE = 0.3  # of the distance; more Gaussian scatter would make some distances negative
_SIGNIFICANT = 0.005
_LARGE, _SMALL = 0.15, 0.01  # of the data's own standard deviation
_GROSS = 0.5
_DEGREE = 3
_NUMERICAL = 3  # times the squares that the solver's error could leave


class Diagnosis(NamedTuple):
    """Distances are in the scenario's unit."""

    typical_miss: float  # root mean square, over rows
    misses: bool  # the model does not fit
    streaks: float | None  # how many times too narrow the intervals may be


def proportional_spread(fronts: Floats, furthest: float) -> Floats:
    """Scatter that grows with the distance."""
    return np.maximum(fronts, _LEAST_SPREAD * furthest)


def information_gain(slopes: Floats, spread: Floats) -> tuple[float, float]:
    """How many directions the slopes span, and the log of what this spread tells more of them."""
    basis = orth(slopes, _RANK) / spread[:, None]
    return basis.shape[1], float(np.linalg.slogdet(basis.T @ basis)[1])


def favours_proportional(
    misfit: Misfit, even: float, proportional: float, rank: float, information: float
) -> bool:
    """Whether to keep the misfit's spread, given both least sums and its `information_gain`.

    The likelihood is the restricted one, or else the fitted numbers would bend to the few rows
    that weigh most and make them look precise. In doubt, the wider intervals are the honest ones.
    """
    target, fall = misfit.target, math.log(even / proportional)
    evidence = (target.rows - rank) * fall - 2 * target.size @ np.log(misfit.spread) - information
    is_wider = rank * fall + information < 0
    is_favoured = evidence > 0 if abs(evidence) > _EVIDENCE else is_wider
    return bool(is_favoured and proportional / misfit.freedom < _MOST_SHARE**2)


def diagnose(misfit: Misfit, fronts: Floats) -> Diagnosis:
    """The model misses if a smooth curve through its residuals is both significant and large."""
    target, gaps = misfit.target, fronts - misfit.target.distance
    typical = _typical_miss(target, fronts)
    residuals = misfit.weighted(gaps)
    squares = misfit.squares(residuals)
    if squares < _NUMERICAL * misfit.floor:
        return Diagnosis(typical, False, None)
    sides = [target.side == side for side in np.unique(target.side)]
    centred = target.distance - np.average(target.distance, weights=target.size)
    variation = math.sqrt((target.size @ centred**2 + target.within.sum()) / target.rows)

    smooth, terms = _smooth_part(misfit, residuals, sides)
    explained, left = float(smooth @ smooth), target.rows - terms
    size = math.sqrt(np.sum((smooth * misfit.spread) ** 2) / target.rows)
    # Fitting has already taken up part of any smooth curve.
    tested = max(terms - len(misfit.scales), 1)
    if left > 1:
        rest = max(squares - explained, 1e-300)
        is_sure = fdtrc(tested, left, explained / tested / (rest / left)) < _SIGNIFICANT
        is_large = size > _LARGE * variation or (explained > rest and size > _SMALL * variation)
        misses = (is_sure and is_large) or (size > _GROSS * variation and explained > rest)
    else:
        misses = typical > _GROSS * variation
    return Diagnosis(typical, bool(misses), streak_factor([residuals[each] for each in sides]))


def straight_fronts(target: Groups, spread: Floats | float = 1.0) -> Floats:
    """The best straight line through each front, which is the rival of any model."""
    fronts, weights = np.zeros(target.t.size), np.sqrt(target.size) / spread
    for side in (target.side == each for each in target.sides):
        t, weight = target.t[side], weights[side]
        basis = np.column_stack([np.ones(t.size), t - t.mean()])
        line = np.linalg.lstsq(basis * weight[:, None], weight * target.distance[side])[0]
        fronts[side] = basis @ line
    return fronts


def straight_miss(target: Groups) -> float:
    """The typical miss of those lines."""
    return _typical_miss(target, straight_fronts(target))


def is_unsteady(misfit: Misfit) -> bool:
    """Whether straight lines fail the test that a model is put to."""
    return diagnose(misfit, straight_fronts(misfit.target, misfit.spread)).misses


def _typical_miss(target: Groups, fronts: Floats) -> float:
    squares = target.size @ (fronts - target.distance) ** 2 + target.within.sum()
    return math.sqrt(squares / target.rows)


def _smooth_part(misfit: Misfit, residuals: Floats, sides: list[Mask]) -> tuple[Floats, int]:
    """A polynomial in time through each front's residuals, and the number of their terms."""
    smooth, terms = np.zeros(residuals.size), 0
    weights = misfit.weighted(np.ones(residuals.size))
    for side in sides:
        t = misfit.target.t[side]
        rows = int(misfit.target.size[side].sum())
        degree = max(min(_DEGREE + (rows > 30), t.size - 1, (rows - 2) // 2), 0)
        basis = np.polynomial.legendre.legvander(2 * (t - t[0]) / (np.ptp(t) or 1) - 1, degree)
        basis *= weights[side, None]
        smooth[side] = basis @ np.linalg.lstsq(basis, residuals[side])[0]
        terms += degree + 1
    return smooth, terms
