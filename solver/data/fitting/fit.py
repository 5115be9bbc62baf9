"""This module fits some of a scenario's parameters to observed fronts by least squares."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.analysis.free_parameters import FreeParameter, free_parameters_of, with_values
from solver.data.fitting.alignment import Aligned
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.diagnostics import (
    Diagnostics,
    diagnose,
    favours_proportional,
    information_gain,
    proportional_spread,
)
from solver.data.fitting.objective import Objective, Trial
from solver.data.fitting.profile import BetterFit, Branch, Profiler
from solver.data.fitting.scales import scale_of, scales_of
from solver.data.fitting.search import local_minimum, minima, ranked
from solver.data.observations.speeds import Estimate
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.models.tables import read_choice
from solver.scenarios.scenario import Scenario

SCATTERS = {
    "auto": "Whichever the data favour",
    "even": "The same at every distance",
    "proportional": "In proportion to the distance",
}

_SEARCH_SHARE, _PROFILE_SHARE = 0.3, 0.6  # of the progress
_ROWS_TO_TELL = 10  # one kind of scatter from the other
_RESTARTS = 3
_FINER = 30
_DIFFERENCE_STEP = 0.02
_CONFOUNDED_SHARE = 0.9  # of a held number's effect on the front can be had from the fitted ones
_MATTERS = 4.0  # variances, for a change of one unit in a held number's coordinate


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit holds the estimates, their profiles and their diagnostics."""

    aligned: Aligned
    scenario: Scenario  # with the best values
    profiler: Profiler
    branches: Sequence[tuple[Branch, Branch]]  # below and above each estimate
    fronts: Floats  # at the target's bins
    is_proportional: bool
    diagnostics: Diagnostics
    solver_error: float  # in the fronts, as a multiple of what would move an estimate by its error
    confounded: Sequence[FreeParameter]  # held numbers whose effect the fitted ones would absorb

    @property
    def parameters(self) -> list[FreeParameter]:
        """Return the fitted parameters, with the values that they had before the fit."""
        return [scale.parameter for scale in self.profiler.objective.scales]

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
        return {
            "estimates": {key: each._asdict() for key, each in self.estimates.items()},
            "scenario": self.scenario.to_dict(),
            "fits": not self.diagnostics.lack_of_fit,
            "streaks": self.diagnostics.autocorrelation is not None,
            "typical_miss": self.diagnostics.rmse,
            "scatter": "proportional" if self.is_proportional else "even",
        }


def fit(
    aligned: Aligned,
    keys: Sequence[str],
    scatter: str = "auto",
    checkpoint: Checkpoint | None = None,
) -> Fit:
    """Fit by multi-start least squares, with 95% intervals by profile likelihood.

    With a checkpoint that limits its time, this raises `Paused`; call it again with the entries.
    """
    scenario, target, checkpoint = aligned.scenario, aligned.target, checkpoint or Checkpoint()
    scatter = read_choice(scatter or "auto", SCATTERS, "scatter")
    objective = Objective(scenario, scales_of(scenario, keys, float(target.t.max())), target)
    if objective.residual_df < 1:
        raise ScenarioError(
            "fit", f"There are {target.rows} observations, which cannot fix {len(keys)} numbers "
            "and their intervals. Fit fewer, or use more rows.",
        )  # fmt: skip
    warm_up()
    found = minima(objective, checkpoint, _SEARCH_SHARE)
    fronts, even = _fronts(objective, checkpoint, found[0]), objective.spread
    if scatter == "proportional" or (scatter == "auto" and target.rows >= _ROWS_TO_TELL):
        spread = proportional_spread(fronts, float(fronts.max()))
        at_best = found[0].u, objective.weighted(fronts - target.distance)
        gain = checkpoint.step(2, lambda: information_gain(objective.jacobian(*at_best), spread))
        objective.spread = spread
        weighted = local_minimum(objective, checkpoint, found[0].u)
        if scatter == "proportional" or (
            favours_proportional(objective, found[0].squares, weighted.squares, *gain)
            and not diagnose(objective, _fronts(objective, checkpoint, weighted)).lack_of_fit
        ):
            found = ranked(
                objective,
                [weighted, *(local_minimum(objective, checkpoint, e.u, 1) for e in found[1:])],
            )
        else:
            objective.spread = even
    is_proportional = objective.spread is not even
    profiler, branches = _profiles(objective, checkpoint, found)

    checkpoint.report(_SEARCH_SHARE + _PROFILE_SHARE, "Checking the fit")
    best = profiler.best
    fronts, settings = _fronts(objective, checkpoint, best), _best_values(profiler)
    (error,) = checkpoint.step(1, lambda: [_solver_error(profiler, fronts)])
    return Fit(
        aligned, with_values(scenario, settings), profiler, branches, fronts, is_proportional,
        diagnose(objective, fronts), error, _confounded_parameters(profiler, fronts),
    )  # fmt: skip


def _best_values(profiler: Profiler) -> dict[str, float]:
    """Return the estimates by key, with no more digits than the search can resolve."""
    settings = profiler.objective.settings(profiler.best.u)
    return {key: float(f"{value:.7g}") for key, value in settings.items()}


def _fronts(objective: Objective, checkpoint: Checkpoint, trial: Trial) -> Floats:
    """Solve for a trial's fronts, and raise the budget of later runs to suit what that cost."""

    def work() -> list[float]:
        fronts, cost = objective.run(objective.settings(trial.u))
        if fronts is None:
            raise ScenarioError("fit", "The solver ran out of time at the best fit. Try again.")
        return [cost, *fronts]

    numbers = checkpoint.step(1 + objective.target.t.size, work)
    before = objective.budget
    objective.set_budget(numbers[0])
    objective.budget = max(objective.budget, before)
    return numbers[1:]


def _profiles(
    objective: Objective, checkpoint: Checkpoint, found: list[Trial]
) -> tuple[Profiler, list[tuple[Branch, Branch]]]:
    count, restarts = len(objective.scales), 0
    while True:
        profiler, branches = Profiler(objective, checkpoint, found[0], found[1:]), []
        profiler.may_improve = restarts < _RESTARTS
        try:
            for number, scale in enumerate(objective.scales):
                doing = f"Finding the interval of {scale.parameter.declaration.label.lower()}"
                checkpoint.report(_SEARCH_SHARE + _PROFILE_SHARE * number / count, doing)
                branches.append((profiler.branch(number, -1), profiler.branch(number, 1)))
            return profiler, branches
        except BetterFit as better:
            objective.confine(better.trial.u, math.inf)
            found, restarts = (
                [local_minimum(objective, checkpoint, better.trial.u), *found],
                restarts + 1,
            )


def _solver_error(profiler: Profiler, fronts: Floats) -> float:
    objective = profiler.objective
    finer, _ = objective.run(objective.settings(profiler.best.u), _FINER)
    if finer is None:
        return math.inf
    return float(np.linalg.norm(objective.weighted(finer - fronts)) / math.sqrt(profiler.variance))


def _confounded_parameters(profiler: Profiler, fronts: Floats) -> list[FreeParameter]:
    objective, u = profiler.objective, profiler.best.u
    settings, last = objective.settings(u), float(objective.target.t.max())
    held = [
        parameter
        for parameter in free_parameters_of(objective.scenario).values()
        if parameter.key not in settings and parameter.value and not parameter.declaration.whole
    ]

    def work() -> list[float]:
        jacobian = objective.jacobian(u, objective.weighted(fronts - objective.target.distance))
        effects = []
        for parameter in held:
            scale = scale_of(parameter, last)
            nudged, _ = objective.run(
                settings | {parameter.key: scale.value(scale.first - _DIFFERENCE_STEP)}
            )
            effect = (
                objective.weighted((fronts if nudged is None else nudged) - fronts)
                / _DIFFERENCE_STEP
            )
            projected = jacobian @ np.linalg.lstsq(jacobian, effect, rcond=1e-3)[0]
            size = float(effect @ effect)
            effects.append(size if projected @ projected > _CONFOUNDED_SHARE * size else 0.0)
        return effects

    effects = profiler.checkpoint.step(len(held), work)
    order = np.argsort(-effects, kind="stable")
    return [held[n] for n in order if effects[n] > _MATTERS * profiler.variance]
