"""This module makes a `Result` of any engine's `Solution`."""

from dataclasses import replace

from solver.results.capacity import occupancies_of
from solver.results.notes import notes_on
from solver.results.profiles import UniformDensities
from solver.results.reasons import reason_for
from solver.results.result import Period, Result, Verdict
from solver.results.series import burden_of, series_of
from solver.results.solution import Solution
from solver.results.strata import burdens_by_group
from solver.scenarios.scenario import Scenario
from solver.theory.disease_free import reported_linearisation


def assemble(scenario: Scenario, solution: Solution) -> Result:
    """Add the series, the counts, the verdict's words and the notes to a solution."""
    series = series_of(scenario, solution.frames)
    periods, densities = solution.periods or _far_field_periods(scenario), solution.densities
    if densities is None and not scenario.habitat.has_space:
        densities = UniformDensities(series.at_origin)
    result = Result(
        scenario=scenario,
        r0=periods[0].r0,
        critical_size=periods[0].critical_size,
        verdict=_verdict(scenario, solution),
        accuracy=solution.accuracy,
        series=series,
        burden=burden_of(scenario, solution.frames, series),
        notes=(),
        periods=periods,
        densities=densities,
        maps=solution.maps,
        jumps=solution.jumps,
        occupancy=occupancies_of(scenario, series),
    )
    return replace(result, notes=notes_on(result, solution), by_group=burdens_by_group(result))


def _verdict(scenario: Scenario, solution: Solution) -> Verdict:
    decision, bound = solution.decision, solution.front_bound
    return Verdict(
        outcome=decision.rule.outcome,
        basis=decision.rule.basis,
        time=decision.time,
        front_bound=bound,
        reason=solution.reason or reason_for(scenario, decision, bound),
        course=decision.course,
        rule=decision.rule.name,
        outbreak=solution.outbreak,
    )


def _far_field_periods(scenario: Scenario) -> tuple[Period, ...]:
    periods = []
    for number, (start, _) in enumerate(scenario.stages):
        linear = reported_linearisation(scenario, number)
        periods.append(Period(start, linear.far_r0 if linear else None, None))
    return tuple(periods)
