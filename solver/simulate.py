"""From a scenario to its `Result`."""

from dataclasses import replace

import numpy as np

from solver import limits
from solver.engines.warmup import warm_up
from solver.results.notes import notes_on
from solver.results.outbreak import with_outbreak
from solver.results.plane import solve_on_map
from solver.results.refinement import Refined, solve_to_tolerance
from solver.results.result import Result, Verdict
from solver.results.series import burden_of, periods_of, series_of
from solver.scenarios.scenario import Scenario
from solver.verdicts.attempt import decide
from solver.verdicts.containment import front_bounds
from solver.verdicts.cross_check import cross_checked
from solver.verdicts.rules import Decision, Rule
from solver.verdicts.wording import reason_for

_BOUND_MARGIN = 3  # error estimates
_UNCHECKED_MARGIN = 0.01
_VERDICT_SHARE = 0.05  # of the budget, for each run that only decides


def simulate(scenario: Scenario, *, budget: float = limits.WORK_PER_SOLVE) -> Result:
    """Solve a scenario to its tolerance, or say that `budget` units of work were not enough."""
    warm_up()
    solve = solve_on_map if scenario.habitat.is_plane else _solve_along_a_line
    return with_outbreak(solve(scenario, budget))


def _solve_along_a_line(scenario: Scenario, budget: float) -> Result:
    times = np.linspace(0.0, scenario.t_end, scenario.frames)
    refined = solve_to_tolerance(scenario, times, budget)
    decision = cross_checked(scenario, _trusted_decision(scenario, refined, budget))
    run = refined.attempt.run
    series, periods = series_of(scenario, run, times), periods_of(scenario, run)
    return Result(
        scenario=scenario,
        r0=periods[0].r0,
        critical_size=periods[0].critical_size,
        verdict=_verdict(scenario, decision, refined),
        accuracy=refined.accuracy,
        series=series,
        burden=burden_of(scenario, run, series),
        notes=notes_on(scenario, series, decision, refined, periods[0].r0),
        periods=periods,
        fields=run.recording.fields,
    )


def _trusted_decision(scenario: Scenario, refined: Refined, budget: float) -> Decision:
    """Whatever rests on a run needs that run to be sound, and a second one to agree."""
    decision, run = refined.attempt.decision, refined.attempt.run
    if decision.rule == Rule.BREAKS_DOWN:
        return decision
    if not refined.accuracy.met:
        return _apart_from_the_plot(scenario, decision, budget)
    if decision.course_rests_on_run and not refined.course_confirmed:
        decision = decision.in_doubt
    if decision.rests_on_run and not refined.decision_confirmed:
        return Decision(Rule.TOO_CLOSE, decision.time, decision.number)
    if decision.bounds and run.in_last_stage and (later := front_bounds(run)):
        closer = (min(pair, key=abs) for pair in zip(decision.bounds, later, strict=True))
        return replace(decision, bounds=tuple(closer))
    return decision


def _apart_from_the_plot(scenario: Scenario, rough: Decision, budget: float) -> Decision:
    """A plot can be too long to be accurate, while two runs that stop once decided still agree."""
    if not (rough.rests_on_run or rough.course_rests_on_run):
        return rough
    coarse, fine = (decide(scenario, level, _VERDICT_SHARE * budget) for level in (0, 1))
    # An observation has to hold in all that was watched.
    is_revised = fine.rule.basis == "observed" and rough.rule != fine.rule
    if fine.rule.outcome == "undecided" or is_revised or not fine.agrees_with(coarse):
        return Decision(Rule.UNRELIABLE)
    return fine if fine.course == coarse.course else fine.in_doubt


def _verdict(scenario: Scenario, decision: Decision, refined: Refined) -> Verdict:
    bound, rule = None, decision.rule
    if decision.bounds is not None:
        margin = max(_BOUND_MARGIN * (refined.accuracy.estimate or 0.0), scenario.tolerance)
        margin = margin if refined.accuracy.met else max(margin, _UNCHECKED_MARGIN)
        bound = max(map(abs, decision.bounds)) * (1 + margin)
    reason = reason_for(scenario, decision, bound)
    return Verdict(
        rule.outcome, rule.basis, decision.time, bound, reason, decision.course, rule.name
    )
