"""Solve at ever finer resolution until two solves agree."""

from dataclasses import dataclass

import numpy as np

from solver import limits
from solver.engines.line.judging.attempt import JudgedRun, attempt, attempt_finer
from solver.engines.line.recording import Recording
from solver.engines.line.run import start_coarse_run, start_run
from solver.formulas.arrays import Floats
from solver.results.result import Accuracy
from solver.scenarios.scenario import Scenario
from solver.theory.decision import FAR_FROM_ONE, Rule

_LEVELS = 7
_UNCHECKED = Accuracy(None, False)
_NOT_YET_CHECKED = Accuracy(None, True)
_CRAWL = 0.2  # of a front's mean speed so far
_LEAST_GAIN = 3.0  # the estimate assumes that a level divides the error by at least this
_DENSITY_ALLOWANCE = 10.0  # densities may be off by this many tolerances
_LEAST_DENSITY = 0.01  # of the highest at the origin; a lower one is measured against this
_CHEAP, _MOST_EXTRA_WORK = 400_000, 1_000_000  # units of work
_CHECK_SHARE, _FIRST_SHARE = 0.1, 0.4  # of the budget


@dataclass(frozen=True)
class Refined:
    """This holds the finest solve, and what comparing it with the one before showed."""

    attempt: JudgedRun
    accuracy: Accuracy = _UNCHECKED
    has_margin: bool = False  # the tolerance is met even if the last level only halved the error
    densities_met: bool = False
    decision_confirmed: bool = False
    course_confirmed: bool = False

    @property
    def is_enough(self) -> bool:
        """Return whether to stop. Once the fronts meet the tolerance, further work is limited."""
        is_confirmed = self.decision_confirmed and self.course_confirmed
        all_met = self.has_margin and self.densities_met and is_confirmed
        return self.accuracy.met and (all_met or self.attempt.work > _MOST_EXTRA_WORK)


def solve_to_tolerance(
    scenario: Scenario, times: Floats, budget: float, is_provisional: bool = False
) -> Refined:
    """Add levels until the estimate meets the tolerance, or the budget cannot pay for another.

    A provisional solve stops at the first level if that leaves the verdict in no doubt.
    """
    deadline, t_end = limits.deadline(budget), scenario.t_end

    def first_level(work: float, deadline: float) -> JudgedRun:
        return attempt(scenario, start_run(scenario, 0, times, work, deadline), t_end)

    # The first level is only a check, unless it is so costly that it may be the only one.
    cheap = min(_CHEAP, _CHECK_SHARE * budget)
    if is_provisional:
        first = check = first_level(cheap, deadline)
    else:
        first = check = attempt(scenario, start_coarse_run(scenario, times, cheap, deadline), t_end)
    if check.work >= cheap:
        first = first_level(_FIRST_SHARE * budget, deadline)
    elif is_provisional and _is_beyond_doubt(first):
        return Refined(
            first,
            _NOT_YET_CHECKED,
            has_margin=True,
            densities_met=True,
            decision_confirmed=True,
            course_confirmed=True,
        )

    best, left = Refined(first), budget - first.work
    for _ in range(1, _LEVELS):
        run = best.attempt.run
        if best.is_enough or not run.has_all_frames or left < run.work:
            break
        finer = attempt_finer(scenario, best.attempt, left)
        left -= finer.work
        if not finer.run.has_all_frames:
            break
        best = _compare(scenario, best.attempt, finer)
    if best.attempt is check:  # which kept no profiles
        return Refined(first_level(_CHEAP, limits.deadline(limits.WORK_PER_SOLVE)))
    return best


def _is_beyond_doubt(judged: JudgedRun) -> bool:
    """Return whether a whole run has a proof that is too far from any threshold to be an error."""
    decision, run = judged.decision, judged.run
    if judged.lost_tail or run.exhausted or not run.has_all_frames or decision.is_course_unknown:
        return False
    if not decision.rests_on_run:
        return decision.rule.basis == "theorem"
    if decision.rule == Rule.CONTAINED:
        return decision.number is not None and decision.number < 1 - FAR_FROM_ONE
    t, frames = decision.time or 0.0, run.recording
    if decision.rule != Rule.INDEX_REACHED_ONE or not 0 < t <= run.times[-1]:
        return False
    # A front that only just spreads crawls over the critical size.
    width = frames.right - frames.left
    speed = np.interp(t, run.times[1:], (frames.right_speed - frames.left_speed)[1:])
    return bool(speed * t > _CRAWL * (np.interp(t, run.times, width) - width[0]))


def _compare(scenario: Scenario, coarse: JudgedRun, fine: JudgedRun) -> Refined:
    gap, in_densities = _differences(scenario, coarse.run.recording, fine.run.recording)
    estimate, tolerance = gap / (_LEAST_GAIN - 1), scenario.tolerance
    return Refined(
        attempt=fine,
        accuracy=Accuracy(estimate, estimate <= tolerance and not fine.lost_tail),
        has_margin=gap <= tolerance,
        densities_met=in_densities / (_LEAST_GAIN - 1) <= _DENSITY_ALLOWANCE * tolerance,
        decision_confirmed=fine.decision.agrees_with(coarse.decision),
        course_confirmed=fine.decision.course == coarse.decision.course,
    )


def _differences(scenario: Scenario, coarse: Recording, fine: Recording) -> tuple[float, float]:
    """Return the relative gaps between two solves: in the fronts, and in the densities."""
    infected = [scenario.model.compartments.index(name) for name in scenario.ever_infected]
    totals = fine.totals[infected]
    in_totals = float(
        np.abs(coarse.totals[infected] - totals)[:, 1:].max() / (totals.max() + 1e-300)
    )
    levels = fine.at_origin.max(axis=1)
    gaps = np.abs(coarse.at_origin - fine.at_origin)[:, 1:].max(axis=1)
    at_origin = float((gaps / (levels + (_LEAST_DENSITY * levels.max() + 1e-300))).max())
    densities = max(in_totals, at_origin)
    if not any(stage.front_moves for start, stage in scenario.stages if start < scenario.t_end):
        return in_totals, densities
    ends = [(coarse.right, fine.right), (coarse.left, fine.left)][: scenario.habitat.fronts]
    return max(float(np.abs(rough / close - 1).max()) for rough, close in ends), densities
