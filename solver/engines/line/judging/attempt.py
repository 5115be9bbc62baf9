"""This module follows one run through the frames, and on until its outcome is decided."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver import limits
from solver.engines.line.judging.judge import Judge
from solver.engines.line.run import LineRun, start_run
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import Decision, Rule
from solver.theory.waiting_times import LONGEST_LOOK

_LOOSEST = 1e-4
_LOOK_AHEAD_WORK = 1_000_000
_FIRST_LOOK = 10  # reaction times


@dataclass(frozen=True)
class JudgedRun:
    """This holds a run, and what it decided."""

    run: LineRun
    decision: Decision
    work: float  # of every run that it took
    lost_tail: bool  # infection fell further than floats can follow, and may have returned


def decide(scenario: Scenario, level: int, budget: float) -> Decision:
    """Return the outcome and its course at one level, from a run that stops once they are known."""
    if (judge := Judge(scenario)).is_certain:
        return judge.conclude(None)
    if scenario.tolerance > _LOOSEST:
        scenario = replace(scenario, tolerance=_LOOSEST)
    run = start_run(scenario, level, np.empty(0), budget, limits.deadline(budget))
    made = attempt(scenario, run, 0.0)
    if not made.lost_tail:
        return made.decision
    return Decision(Rule.UNRELIABLE) if made.decision.rests_on_run else made.decision.in_doubt


def attempt_finer(scenario: Scenario, coarse: JudgedRun, budget: float) -> JudgedRun:
    """Follow the next level. If the plot showed spreading, first only look for the same proof."""
    decision, t_end, spent = coarse.decision, scenario.t_end, 0.0
    if decision.rule == Rule.INDEX_REACHED_ONE and (decision.time or 0.0) < t_end / 2:
        made = attempt(scenario, coarse.run.finer(budget), t_end, awaits_index=True)
        if made.decision.rule == decision.rule:
            return made
        spent = made.work
    made = attempt(scenario, coarse.run.finer(budget), t_end)
    return replace(made, work=made.work + spent)


def attempt(
    scenario: Scenario, run: LineRun, t_end: float, awaits_index: bool = False
) -> JudgedRun:
    """Follow a fresh run, starting again for as long as it loses infection that can matter."""
    budget, spent = run.budget, 0.0
    while True:
        made = _follow(scenario, run, t_end, Judge(scenario, awaits_index))
        spent += made.work
        if not (made.lost_tail and run.can_go_deeper and spent < budget):
            return replace(made, work=spent)
        run = run.deeper(budget - spent)


def _follow(scenario: Scenario, run: LineRun, t_end: float, judge: Judge) -> JudgedRun:
    judge.look(run)
    while not run.has_all_frames and not run.exhausted:
        if judge.proof is not None and judge.is_certain and assumptions_of(scenario).is_sublinear:
            rule = judge.proof.rule
            run.neglect(is_contained=rule == Rule.CONTAINED, vanishes=rule.outcome == "vanishing")
        run.advance(judge.pause(run, t_end), judge.leg(run))
        judge.look(run)
        if run.can_go_deeper and run.may_have_lost_infection(t_end):
            return JudgedRun(run, Decision(Rule.UNRELIABLE), run.work, lost_tail=True)
    lost_tail = run.may_have_lost_infection(t_end)
    judge, last, work = _look_ahead(scenario, run, judge)
    decision = judge.conclude(last)
    if (decision.rests_on_run or decision.course_rests_on_run) and last.t > t_end:
        lost_tail = lost_tail or last.may_have_lost_infection(last.t)
    return JudgedRun(run, decision, work, lost_tail)


def _look_ahead(scenario: Scenario, run: LineRun, judge: Judge) -> tuple[Judge, LineRun, float]:
    """Go on past the frames, in a larger world whenever the run's own becomes too small.

    Returns the judge and the run that saw furthest, and the work of all the runs.
    """
    budget, spent = run.budget, 0.0
    while True:
        while not judge.is_certain and not run.in_last_stage and not run.exhausted:
            run.advance(math.inf, judge.leg(run))
            judge.look(run)
        run.budget = min(run.budget, run.work + _LOOK_AHEAD_WORK)
        longest = judge.start + LONGEST_LOOK * run.reaction_time
        while not judge.is_satisfied and not run.exhausted and run.t < min(run.horizon, longest):
            # Steps grow fast once little happens, so look at least each time the age doubles.
            run.advance(2 * run.t - judge.start + _FIRST_LOOK * run.reaction_time, judge.leg(run))
            judge.look(run)
        spent += run.work
        if judge.is_satisfied or run.exhausted or run.t >= longest or spent >= budget:
            return judge, run, spent
        run, judge = run.longer(budget - spent), Judge(scenario)
        judge.look(run)
