"""This module settles the scatter of a fit, and refits its minima under it.

Fronts may have constant or proportional errors, and the restricted likelihood (REML) chooses. If
its ratio is under 6.8, the kind with the wider intervals is taken. Proportional errors are
considered only from ten rows, and only if they are under 30% of the distance.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import orth

from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.diagnostics import diagnose
from solver.data.fitting.dispersion import adjustment, likeliest_dispersion
from solver.data.fitting.objective import Objective, Trial
from solver.data.fitting.scatter import Gaussian, NegativeBinomial
from solver.data.fitting.search import local_minimum, modelled_at, polished, ranked
from solver.formulas.arrays import Floats

AUTO = "auto"

_ROWS_TO_TELL = 10  # one kind of scatter from the other
_EVIDENCE = 3.84  # twice the log-likelihood by which one kind of scatter is plainly the likelier
_RANK = 1e-4  # of the largest slope; a smaller one is the solver's noise
_MOST_SHARE = 0.3  # of the distance; more Gaussian scatter would make some distances negative
_FIRST_DISPERSION = 0.1  # with which a search heeds small counts as well as large ones
_ROUNDS, _SAME = 6, 0.002


def begin_with(objective: Objective, choice: str) -> None:
    """Give the objective the scatter under which to search."""
    if choice != "even" and "poisson" in objective.target.scatters:
        dispersion = 0.0 if choice == "poisson" else _FIRST_DISPERSION
        objective.scatter = NegativeBinomial(objective.target, objective.residual_df, dispersion)


def settle(
    objective: Objective, checkpoint: Checkpoint, found: list[Trial], choice: str
) -> list[Trial]:
    """Give the objective its final scatter, and return the minima under that, the best first."""
    scatter, target = objective.scatter, objective.target
    if choice in ("even", "poisson"):
        return [polished(objective, checkpoint, found[0]), *found[1:]]
    if isinstance(scatter, NegativeBinomial):
        best: Trial | None = _with_dispersion(objective, checkpoint, scatter, found[0])
    elif "proportional" in target.scatters and (choice != AUTO or target.rows >= _ROWS_TO_TELL):
        best = _if_proportional(objective, checkpoint, found[0], is_chosen=choice != AUTO)
    else:
        best = None
    if best is None:
        return found
    others = (local_minimum(objective, checkpoint, each.u, 1) for each in found[1:])
    return ranked(objective, [best, *others])


def information_gain(jacobian: Floats, spread: Floats) -> tuple[float, float]:
    """Return the rank of the Jacobian, and the gain in Fisher information from this spread.

    The gain is the log of the ratio of determinants, relative to an even spread.
    """
    basis = orth(jacobian, _RANK) / spread[:, None]
    return basis.shape[1], float(np.linalg.slogdet(basis.T @ basis)[1])


def favours_proportional(
    scatter: Gaussian, even: float, proportional: float, rank: float, information: float
) -> bool:
    """Choose between proportional and constant errors, given both least sums of squares and the
    `information_gain`.

    The likelihood is the restricted one, or else the fitted numbers would bend to the few rows
    that weigh most and make them look precise. In doubt, the wider intervals are the honest ones.
    """
    target, fall = scatter.target, math.log(even / proportional)
    evidence = (target.rows - rank) * fall - 2 * target.size @ np.log(scatter.spread) - information
    is_wider = rank * fall + information < 0
    is_favoured = evidence > 0 if abs(evidence) > _EVIDENCE else is_wider
    return bool(is_favoured and proportional / scatter.residual_df < _MOST_SHARE**2)


def _if_proportional(
    objective: Objective, checkpoint: Checkpoint, best: Trial, is_chosen: bool
) -> Trial | None:
    even, fronts = objective.scatter, modelled_at(objective, checkpoint, best)
    scatter = Gaussian(
        objective.target, objective.residual_df, objective.precision.tolerance, fronts
    )
    at_best = best.u, even.residuals(fronts)
    gain = checkpoint.step(
        2, lambda: information_gain(objective.jacobian(*at_best), scatter.spread)
    )
    objective.scatter = scatter
    weighted = local_minimum(objective, checkpoint, best.u)
    if is_chosen or (
        favours_proportional(scatter, best.squares, weighted.squares, *gain)
        and not diagnose(objective, modelled_at(objective, checkpoint, weighted)).lack_of_fit
    ):
        return weighted
    objective.scatter = even
    return None


def _with_dispersion(
    objective: Objective, checkpoint: Checkpoint, scatter: NegativeBinomial, best: Trial
) -> Trial:
    """Estimate the dispersion and the numbers in turn, which is quick as they are orthogonal."""
    counts = objective.target.observed

    def likeliest() -> list[float]:
        return [likeliest_dispersion(counts, objective.solved(best.u))]

    def adjusted() -> tuple[float, float, float]:
        modelled = objective.solved(best.u)
        slopes = objective.jacobian(best.u, modelled, of=objective.modelled)
        return adjustment(counts, modelled, slopes, scatter.dispersion)

    for turn in range(_ROUNDS):
        dispersion = checkpoint.step(1, likeliest).item()
        is_same = turn and math.isclose(dispersion, scatter.dispersion, rel_tol=_SAME)
        objective.scatter = scatter = replace(scatter, dispersion=dispersion)
        if is_same:
            best = local_minimum(objective, checkpoint, best.u, 1)
            break
        best = polished(objective, checkpoint, best)
    wider, inflation, df = checkpoint.step(3, adjusted).tolist()
    objective.scatter = replace(scatter, adjusted_dispersion=wider, inflation=inflation, df=df)
    return best
