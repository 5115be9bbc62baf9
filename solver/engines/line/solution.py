"""This module solves a scenario in one coordinate, and gathers the finest run into a solution."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.engines.line.caveats import caveats_on, why_no_index
from solver.engines.line.judging.attempt import decide
from solver.engines.line.judging.certificate import front_bounds
from solver.engines.line.judging.cross_check import cross_checked
from solver.engines.line.judging.judge import risk_after
from solver.engines.line.profiles import ElementDensities
from solver.engines.line.refinement import Refined, solve_to_tolerance
from solver.engines.line.run import LineRun
from solver.engines.line.vaccinated import at_a_rate, by_campaigns
from solver.engines.reproduction import risk_of
from solver.formulas.arrays import Floats
from solver.results.result import Accuracy, Period
from solver.results.solution import Frames, Solution
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule

_BOUND_MARGIN = 3  # error estimates
_UNCHECKED_MARGIN = 0.01
_VERDICT_SHARE = 0.05  # of the budget, for each run that only decides


def solve(scenario: Scenario, budget: float, is_provisional: bool = False) -> Solution:
    """Refine until the fronts meet the tolerance, or as far as the budget allows."""
    refined = solve_to_tolerance(scenario, scenario.frame_times, budget, is_provisional)
    decision = cross_checked(scenario, _trusted_decision(scenario, refined, budget))
    run = refined.attempt.run
    frames = frames_of(scenario, run)
    if scenario.habitat.fronts:
        frames = replace(frames, risk_index=_risk_index(scenario, run, frames.t))
    elif scenario.has_vaccination_rate:
        frames = replace(frames, vaccinated_at_a_rate=at_a_rate(run, frames.t, budget))
    return Solution(
        frames=frames,
        decision=decision,
        accuracy=refined.accuracy,
        periods=_periods(scenario, run),
        densities=ElementDensities(run.recording.fields),
        front_bound=_front_bound(scenario, decision, refined.accuracy),
        caveats=caveats_on(scenario, frames.t, refined),
        why_no_index=why_no_index(scenario, frames.risk_index),
    )


def frames_of(scenario: Scenario, run: LineRun) -> Frames:
    """Return what a run has recorded, without the risk index, which takes eigenvalue problems."""
    fronts, recording = scenario.habitat.fronts, run.recording
    t = run.times[: recording.right.size]
    return Frames(
        t=t,
        totals=recording.totals,
        at_origin=recording.at_origin,
        infections=recording.infections,
        deaths=recording.deaths,
        peak=recording.peak,
        peak_time=recording.peak_time,
        vaccinated=by_campaigns(run, t) if scenario.campaigns and not fronts else None,
        left=recording.left if fronts == 2 else None,
        right=recording.right if fronts else None,
        left_speed=recording.left_speed if fronts == 2 else None,
        right_speed=recording.right_speed if fronts else None,
    )


def _trusted_decision(scenario: Scenario, refined: Refined, budget: float) -> Decision:
    """Return the decision. One from a run needs that run to be sound, and a second to agree."""
    decision, run = refined.attempt.decision, refined.attempt.run
    if decision.rule == Rule.BREAKS_DOWN:
        return decision
    if not refined.accuracy.met:
        return _decision_from_short_runs(scenario, decision, budget)
    if decision.course_rests_on_run and not refined.course_confirmed:
        decision = decision.in_doubt
    if decision.rests_on_run and not refined.decision_confirmed:
        return Decision(Rule.TOO_CLOSE, decision.time, decision.number)
    if decision.bounds and run.in_last_stage and (later := front_bounds(run)):
        closer = (min(pair, key=abs) for pair in zip(decision.bounds, later, strict=True))
        return replace(decision, bounds=tuple(closer))
    return decision


def _decision_from_short_runs(scenario: Scenario, rough: Decision, budget: float) -> Decision:
    """Decide by two runs that stop once decided, where a plot is too long to be accurate."""
    if not (rough.rests_on_run or rough.course_rests_on_run):
        return rough
    coarse, fine = (decide(scenario, level, _VERDICT_SHARE * budget) for level in (0, 1))
    # An observation has to hold in all that was watched.
    is_revised = fine.rule.basis == "observed" and rough.rule != fine.rule
    if fine.rule.outcome == "undecided" or is_revised or not fine.agrees_with(coarse):
        return Decision(Rule.UNRELIABLE)
    return fine if fine.course == coarse.course else fine.in_doubt


def _front_bound(scenario: Scenario, decision: Decision, accuracy: Accuracy) -> float | None:
    """Widen a certificate's bound by what the run that it rests on may be off."""
    if decision.bounds is None:
        return None
    margin = max(_BOUND_MARGIN * (accuracy.estimate or 0.0), scenario.tolerance)
    is_checked = accuracy.met and accuracy.estimate is not None
    margin = margin if is_checked else max(margin, _UNCHECKED_MARGIN)
    return max(map(abs, decision.bounds)) * (1 + margin)


def _periods(scenario: Scenario, run: LineRun) -> tuple[Period, ...]:
    """Return the reproduction numbers of each stage."""
    periods = []
    for number, (start, _) in enumerate(scenario.stages):
        risk = risk_after(scenario, run, number)
        numbers = (risk.r0, risk.critical_size) if risk else (None, None)
        periods.append(Period(start, *numbers))
    return tuple(periods)


def _risk_index(scenario: Scenario, run: LineRun, t: Floats) -> Floats:
    index = np.full(t.size, math.nan)
    cuts = [*np.searchsorted(t, [start for start, _ in scenario.stages]), t.size]
    for number, (first, stop) in enumerate(pairwise(cuts)):
        if first < stop and (risk := risk_of(scenario, number)) and risk.has_index:
            index[first:stop] = risk.spectrum.indices(run.recording, slice(first, stop))
    return index
