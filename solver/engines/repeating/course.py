"""Find whether an epidemic that repeated measures end burns through its hosts first.

With no births, it does if the number over a cycle starts above 1 and no measure lowers the hosts.
Otherwise the course is that of the run until the epidemic is over.
"""

import math
from dataclasses import replace

from solver.engines.interface import Engine
from solver.engines.repeating.runs import Runs, can_be_followed, infection_in
from solver.formulas.values import Values
from solver.models.parameter import Role
from solver.scenarios.interventions import EVERY, TIMES, Intervention
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision
from solver.theory.population import population_of
from solver.theory.repeated_measures import RepeatedMeasures, repeated_in

_OVER = 1e-3  # of the most infection at once
_SOON = 1e-9  # of a cycle


def with_course(
    decision: Decision, engine: Engine, scenario: Scenario, level: int, budget: float
) -> Decision:
    """Add the course to a decision that the disease vanishes, where there is one epidemic."""
    theory = repeated_in(scenario)
    is_counted = population_of(scenario).needs_susceptibles and not scenario.habitat.has_area
    if theory is None or theory.has_births or not is_counted:
        return decision
    runs = Runs(engine, scenario, level, budget)
    if _only_infection_can_end_it(scenario, theory, runs):
        return replace(decision, course="burns-through")
    end = _time_when_over(scenario, theory, runs)
    ended = end and _ended_at(scenario, end)
    if not ended or not can_be_followed(ended):
        return decision.in_doubt
    course = engine.decide(ended, level, budget).course
    return replace(decision, course=course) if course else decision.in_doubt


def _only_infection_can_end_it(scenario: Scenario, theory: RepeatedMeasures, runs: Runs) -> bool:
    """Return whether the number over a cycle starts above 1, and no measure lowers the hosts."""
    is_left_alone = theory.leaves_hosts_alone and not theory.phases[0].hosts.terms
    if scenario.habitat.fronts or not is_left_alone:
        return False
    frames = runs.until(theory.cycle.start or _SOON * theory.cycle.length, 2)
    if frames is None:
        return False
    means = (frames.totals[:, -1] / scenario.first_stage.size).tolist()
    number = theory.number(hosts=dict(zip(scenario.model.compartments, means, strict=True)))
    return number is not None and number.low > 1


def _time_when_over(scenario: Scenario, theory: RepeatedMeasures, runs: Runs) -> float | None:
    """Return a time by which infection falls from cycle to cycle and, if possible, is low."""
    end, length = None, theory.cycle.length
    for frames in runs.ever_longer(2):
        infection, age = infection_in(scenario, frames), frames.t[-1] - frames.t
        last = infection[age < length].max()
        before = infection[(age >= length) & (age < 2 * length)].max(initial=0.0)
        end = float(frames.t[-1]) if last <= before else None
        if end and last < _OVER * infection.max():
            break
    return end


def _ended_at(scenario: Scenario, end: float) -> Scenario | None:
    """Return the scenario with nobody infected after a time, so that it has a last stage."""
    if contacts := scenario.model.keys_for(Role.CONTACTS):
        last = Intervention(end, scale=Values(dict.fromkeys(contacts, 0.0)))
    elif scenario.model.vaccinated:
        last = Intervention(end, vaccinate=1.0)
    else:
        return None

    def counted(each: Intervention) -> Intervention:
        if not (gap := each.value(EVERY.key)) or each.value(TIMES.key):
            return each
        return each.with_effect(TIMES.key, max(math.ceil((end - each.t) / gap - _SOON), 1))

    plan = (*map(counted, scenario.interventions), last)
    return replace(scenario, interventions=plan, t_end=end)
