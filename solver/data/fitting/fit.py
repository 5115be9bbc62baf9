"""Fit some of a scenario's numbers to a target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.analysis.knobs import Knob, knobs_of, turned
from solver.data.fitting.diagnosis import (
    Diagnosis,
    diagnose,
    favours_proportional,
    information_gain,
    proportional_spread,
)
from solver.data.fitting.journal import Journal
from solver.data.fitting.misfit import Misfit, Trial
from solver.data.fitting.profile import Arm, BetterFit, Profiler
from solver.data.fitting.scales import scale_of, scales_of
from solver.data.fitting.search import minima, ranked, tried
from solver.data.fitting.target import Aligned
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
_NUDGE = 0.02
_MIMICS = 0.9  # of a held number's effect on the front can be had from the fitted ones
_MATTERS = 4.0  # variances, for a change of one unit in a held number's coordinate


@dataclass(frozen=True, eq=False)
class Fit:
    """The best values, and what is known of their worth."""

    aligned: Aligned
    scenario: Scenario  # with the best values
    profiler: Profiler
    arms: Sequence[tuple[Arm, Arm]]  # below and above each estimate
    fronts: Floats  # at the target's groups
    is_proportional: bool
    diagnosis: Diagnosis
    solver_error: float  # in the fronts, as a multiple of what would move an estimate by its error
    stand_ins: Sequence[Knob]  # held numbers whose effect the fitted ones would absorb

    @property
    def knobs(self) -> list[Knob]:
        """Those that were fitted, with the values that they had before."""
        return [scale.knob for scale in self.profiler.misfit.scales]

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        """By key."""
        found, best = {}, _best_values(self.profiler)
        for number, scale in enumerate(self.profiler.misfit.scales):
            ends = (
                scale.value(arm.path[-1].u[number]) if arm.ending == "bounded" else None
                for arm in self.arms[number]
            )
            found[scale.knob.key] = Estimate(best[scale.knob.key], *ends)
        return found

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON."""
        return {
            "estimates": {key: each._asdict() for key, each in self.estimates.items()},
            "scenario": self.scenario.to_dict(),
            "fits": not self.diagnosis.misses,
            "streaks": self.diagnosis.streaks is not None,
            "typical_miss": self.diagnosis.typical_miss,
            "scatter": "proportional" if self.is_proportional else "even",
        }


def fit(
    aligned: Aligned, keys: Sequence[str], scatter: str = "auto", journal: Journal | None = None
) -> Fit:
    """Least squares from several starts, with 95% intervals by profile likelihood.

    With a journal that limits its time, this raises `Paused`; call it again with the entries.
    """
    scenario, target, journal = aligned.scenario, aligned.target, journal or Journal()
    scatter = read_choice(scatter or "auto", SCATTERS, "scatter")
    misfit = Misfit(scenario, scales_of(scenario, keys, float(target.t.max())), target)
    if misfit.freedom < 1:
        raise ScenarioError(
            "fit", f"There are {target.rows} observations, which cannot fix {len(keys)} numbers "
            "and their intervals. Fit fewer, or use more rows.",
        )  # fmt: skip
    warm_up()
    found = minima(misfit, journal, _SEARCH_SHARE)
    fronts, even = _fronts(misfit, journal, found[0]), misfit.spread
    if scatter == "proportional" or (scatter == "auto" and target.rows >= _ROWS_TO_TELL):
        spread = proportional_spread(fronts, float(fronts.max()))
        at_best = found[0].u, misfit.weighted(fronts - target.distance)
        gain = journal.step(2, lambda: information_gain(misfit.slopes(*at_best), spread))
        misfit.spread = spread
        weighted = tried(misfit, journal, found[0].u)
        if scatter == "proportional" or (
            favours_proportional(misfit, found[0].squares, weighted.squares, *gain)
            and not diagnose(misfit, _fronts(misfit, journal, weighted)).misses
        ):
            found = ranked(misfit, [weighted, *(tried(misfit, journal, e.u, 1) for e in found[1:])])
        else:
            misfit.spread = even
    is_proportional = misfit.spread is not even
    profiler, arms = _profiles(misfit, journal, found)

    journal.report(_SEARCH_SHARE + _PROFILE_SHARE, "Checking the fit")
    best = profiler.best
    fronts, settings = _fronts(misfit, journal, best), _best_values(profiler)
    (error,) = journal.step(1, lambda: [_solver_error(profiler, fronts)])
    return Fit(
        aligned, turned(scenario, settings), profiler, arms, fronts, is_proportional,
        diagnose(misfit, fronts), error, _stand_ins(profiler, fronts),
    )  # fmt: skip


def _best_values(profiler: Profiler) -> dict[str, float]:
    """With no more digits than the search can mean."""
    settings = profiler.misfit.settings(profiler.best.u)
    return {key: float(f"{value:.7g}") for key, value in settings.items()}


def _fronts(misfit: Misfit, journal: Journal, trial: Trial) -> Floats:
    """They also show what a run near the fit costs, which can be far more than at the start."""

    def work() -> list[float]:
        fronts, cost = misfit.run(misfit.settings(trial.u))
        if fronts is None:
            raise ScenarioError("fit", "The solver ran out of time at the best fit. Try again.")
        return [cost, *fronts]

    numbers = journal.step(1 + misfit.target.t.size, work)
    before = misfit.budget
    misfit.allow_for(numbers[0])
    misfit.budget = max(misfit.budget, before)
    return numbers[1:]


def _profiles(
    misfit: Misfit, journal: Journal, found: list[Trial]
) -> tuple[Profiler, list[tuple[Arm, Arm]]]:
    count, restarts = len(misfit.scales), 0
    while True:
        profiler, arms = Profiler(misfit, journal, found[0], found[1:]), []
        profiler.may_improve = restarts < _RESTARTS
        try:
            for number, scale in enumerate(misfit.scales):
                doing = f"Finding the interval of {scale.knob.parameter.label.lower()}"
                journal.report(_SEARCH_SHARE + _PROFILE_SHARE * number / count, doing)
                arms.append((profiler.arm(number, -1), profiler.arm(number, 1)))
            return profiler, arms
        except BetterFit as better:
            misfit.confine(better.trial.u, math.inf)
            found, restarts = [tried(misfit, journal, better.trial.u), *found], restarts + 1


def _solver_error(profiler: Profiler, fronts: Floats) -> float:
    misfit = profiler.misfit
    finer, _ = misfit.run(misfit.settings(profiler.best.u), _FINER)
    if finer is None:
        return math.inf
    return float(np.linalg.norm(misfit.weighted(finer - fronts)) / math.sqrt(profiler.variance))


def _stand_ins(profiler: Profiler, fronts: Floats) -> list[Knob]:
    misfit, u = profiler.misfit, profiler.best.u
    settings, last = misfit.settings(u), float(misfit.target.t.max())
    held = [
        knob
        for knob in knobs_of(misfit.scenario).values()
        if knob.key not in settings and knob.value and not knob.parameter.whole
    ]

    def work() -> list[float]:
        slopes = misfit.slopes(u, misfit.weighted(fronts - misfit.target.distance))
        effects = []
        for knob in held:
            scale = scale_of(knob, last)
            nudged, _ = misfit.run(settings | {knob.key: scale.value(scale.first - _NUDGE)})
            effect = misfit.weighted((fronts if nudged is None else nudged) - fronts) / _NUDGE
            mimicked = slopes @ np.linalg.lstsq(slopes, effect, rcond=1e-3)[0]
            size = float(effect @ effect)
            effects.append(size if mimicked @ mimicked > _MIMICS * size else 0.0)
        return effects

    effects = profiler.journal.step(len(held), work)
    order = np.argsort(-effects, kind="stable")
    return [held[n] for n in order if effects[n] > _MATTERS * profiler.variance]
