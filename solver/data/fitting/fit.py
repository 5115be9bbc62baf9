"""This module fits some of a scenario's parameters to observations by maximum likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.alignment import Aligned
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.diagnostics import Diagnostics, diagnose
from solver.data.fitting.objective import Objective, Trial
from solver.data.fitting.parameters import name_of
from solver.data.fitting.profile import BetterFit, Branch, Profiler
from solver.data.fitting.scales import scale_of, scales_of
from solver.data.fitting.scatter import NegativeBinomial, Scatter
from solver.data.fitting.scatter_choice import AUTO, begin_with, settle
from solver.data.fitting.search import local_minimum, minima, modelled_at
from solver.data.fitting.tangent import Tangent, tangent_at
from solver.data.observations.speeds import Estimate
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.models.tables import read_choice
from solver.scenarios.scenario import Scenario

_SEARCH_SHARE, _PROFILE_SHARE = 0.3, 0.6  # of the progress
_RESTARTS = 3
_DIGITS = 7
_MOST_COSTLY = 10  # held numbers that are tried
_DIFFERENCE_STEP = 0.02
_CONFOUNDED_SHARE = 0.9  # of a held number's effect can be had from the fitted ones
_MATTERS = 4.0  # variances, for a change of one unit in a held number's coordinate


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit holds the estimates, their profiles and their diagnostics."""

    aligned: Aligned
    scenario: Scenario  # with the best values
    profiler: Profiler
    branches: Sequence[tuple[Branch, Branch]]  # below and above each estimate
    modelled: Floats  # at the target's points
    diagnostics: Diagnostics
    solver_error: float  # as a multiple of what would move an estimate by its error
    confounded: Sequence[FreeParameter]  # held numbers whose effect the fitted ones would absorb
    tangent: Tangent | None  # of the outlook, which begins with the target, if runs are costly

    @property
    def parameters(self) -> list[FreeParameter]:
        """Return the fitted parameters, with the values that they had before the fit."""
        return [scale.parameter for scale in self.profiler.objective.scales]

    @property
    def scatter(self) -> Scatter:
        """Return the error model."""
        return self.profiler.objective.scatter

    @property
    def settings(self) -> Mapping[str, float]:
        """Return the best values, by key."""
        return _best_values(self.profiler)

    def outlook_at(self, settings: Mapping[str, float]) -> Floats | None:
        """Solve for the curves and the rows that are held back, or return None if that fails."""
        if self.tangent:
            scales = self.profiler.objective.scales
            return self.tangent(np.array([s.coordinate(settings[s.parameter.key]) for s in scales]))
        return self.profiler.objective.run(settings, target=self.aligned.outlook)[0]

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        """Return each estimate and its interval, by key."""
        found, best = {}, _best_values(self.profiler)
        for number, scale in enumerate(self.profiler.objective.scales):
            ends = (
                scale.value(branch.path[-1].u[number]) if branch.ending == "bounded" else None
                for branch in self.branches[number]
            )
            found[scale.parameter.key] = Estimate(best[scale.parameter.key], *ends)
        return found

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as strict JSON."""
        scatter = self.scatter
        dispersion = scatter.dispersion if isinstance(scatter, NegativeBinomial) else 0.0
        return {
            "estimates": {key: each._asdict() for key, each in self.estimates.items()},
            "scenario": self.scenario.to_dict(),
            "fits": not self.diagnostics.lack_of_fit,
            "streaks": self.diagnostics.autocorrelation is not None,
            "typical_miss": self.diagnostics.rmse,
            "scatter": scatter.name,
        } | ({"size": 1 / dispersion} if dispersion else {})


def fit(
    aligned: Aligned,
    keys: Sequence[str],
    scatter: str = AUTO,
    checkpoint: Checkpoint | None = None,
) -> Fit:
    """Fit by multi-start least squares, with 95% intervals by profile likelihood.

    With a checkpoint that limits its time, this raises `Paused`; call it again with the entries.
    """
    known, target, checkpoint = aligned.parameters, aligned.target, checkpoint or Checkpoint()
    scatter = read_choice(scatter or AUTO, [AUTO, *target.scatters], "scatter")
    objective = Objective(known, scales_of(known, keys, float(target.t.max())), target)
    if objective.residual_df < 1:
        raise ScenarioError(
            "fit", f"There are {target.rows} observations, which cannot fix {len(keys)} numbers "
            "and their intervals. Fit fewer, or use more rows.",
        )  # fmt: skip
    warm_up()
    begin_with(objective, scatter)
    found = minima(objective, checkpoint, _SEARCH_SHARE)
    modelled_at(objective, checkpoint, found[0])  # which sets the budget
    found = settle(objective, checkpoint, found, scatter)
    tangent = None
    if objective.precision.is_costly:
        checkpoint.report(_SEARCH_SHARE, "Finding the intervals")
        at_best = modelled_at(objective, checkpoint, found[0])
        tangent = tangent_at(objective, checkpoint, found[0].u, aligned.outlook)
        objective.stand_in = replace(tangent, values=at_best, slopes=tangent.slopes[: at_best.size])
    profiler, branches = _profiles(objective, checkpoint, found, scatter)

    checkpoint.report(_SEARCH_SHARE + _PROFILE_SHARE, "Checking the fit")
    modelled = modelled_at(objective, checkpoint, profiler.best)
    (error,) = checkpoint.step(1, lambda: [_solver_error(profiler, modelled)])
    return Fit(
        aligned, known.applied(_best_values(profiler), _DIGITS), profiler, branches, modelled,
        diagnose(objective, modelled), error, _confounded_parameters(profiler, modelled), tangent,
    )  # fmt: skip


def _best_values(profiler: Profiler) -> dict[str, float]:
    """Return the estimates by key, with no more digits than the search can resolve."""
    settings = profiler.objective.settings(profiler.best.u)
    return {key: float(f"{value:.{_DIGITS}g}") for key, value in settings.items()}


def _profiles(
    objective: Objective, checkpoint: Checkpoint, found: list[Trial], scatter: str
) -> tuple[Profiler, list[tuple[Branch, Branch]]]:
    count, restarts = len(objective.scales), 0
    while True:
        profiler, branches = Profiler(objective, checkpoint, found[0], found[1:]), []
        profiler.may_improve = restarts < _RESTARTS and not objective.stand_in
        try:
            for number, scale in enumerate(objective.scales):
                doing = f"Finding the interval of {name_of(scale.parameter)}"
                checkpoint.report(_SEARCH_SHARE + _PROFILE_SHARE * number / count, doing)
                branches.append((profiler.branch(number, -1), profiler.branch(number, 1)))
            return profiler, branches
        except BetterFit as better:
            objective.confine(better.trial.u, math.inf)
            found, restarts = (
                [local_minimum(objective, checkpoint, better.trial.u), *found],
                restarts + 1,
            )
            if isinstance(objective.scatter, NegativeBinomial):  # whose size rests on the fit
                found = settle(objective, checkpoint, found, scatter)


def _solver_error(profiler: Profiler, modelled: Floats) -> float:
    objective = profiler.objective
    finer, _ = objective.run(objective.settings(profiler.best.u), is_check=True)
    if finer is None:
        return math.inf
    error = objective.scatter.weighted(finer - modelled, modelled)
    return float(np.linalg.norm(error) / math.sqrt(profiler.variance))


def _confounded_parameters(profiler: Profiler, modelled: Floats) -> list[FreeParameter]:
    objective, u = profiler.objective, profiler.best.u
    settings, last = objective.settings(u), float(objective.target.t.max())
    held, scatter = objective.parameters.held_beside(settings), objective.scatter
    held = held[: _MOST_COSTLY if objective.precision.is_costly else None]
    step = max(_DIFFERENCE_STEP, objective.precision.step)

    def work() -> list[float]:
        residuals = scatter.residuals(modelled)
        jacobian, effects = objective.jacobian(u, residuals), []
        for parameter in held:
            scale = scale_of(parameter, last)
            nudged, _ = objective.run(settings | {parameter.key: scale.value(scale.first - step)})
            effect = (scatter.residuals(modelled if nudged is None else nudged) - residuals) / step
            projected = jacobian @ np.linalg.lstsq(jacobian, effect, rcond=1e-3)[0]
            size = float(effect @ effect)
            effects.append(size if projected @ projected > _CONFOUNDED_SHARE * size else 0.0)
        return effects

    effects = profiler.checkpoint.step(len(held), work)
    order = np.argsort(-effects, kind="stable")
    return [held[n] for n in order if effects[n] > _MATTERS * profiler.variance]
