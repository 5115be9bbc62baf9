"""This module shows that the hosts return to their disease-free state, from their real one.

The theorems that a disease lasts argue by contradiction: if infection faded, the hosts would
return to a state at which a trace of it grows. Each way in which that can fail is ruled out here.
"""

from functools import lru_cache

import numpy as np

from solver.formulas.expression import divisors_in, evaluator
from solver.formulas.formula import Value
from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario, Values
from solver.theory.population import Population, population_of


@lru_cache(maxsize=32)
def hosts_return(scenario: Scenario) -> bool:
    """Return whether that is shown for the last stage, for every host that infection reads."""
    people = population_of(scenario, all_hosts=True)
    demography, stage = people.last, scenario.last_stage
    if not people.needs_susceptibles or demography.is_endless:
        return True
    if (
        demography.varies
        or not demography.has_one_attractor
        or (stage.habitat.fronts and demography.network.cut_off)
    ):
        return False
    state = people.disease_free(len(scenario.stages) - 1)
    if state is not None and not _is_differentiable_at(scenario, state):
        return False
    if demography.level is not None:
        return _reach_everywhere(scenario, people) and _survive(scenario, people)
    if demography.grows_exponentially:
        return state is None and _reach_everywhere(scenario, people) and _survive(scenario, people)
    if stage.habitat.fronts:  # those who cross a front are lost, so no number is conserved
        return stage.space.unbounded and state is not None and _is_resupplied(scenario, people)
    return demography.conserves_unrestored and _mix(scenario, people)


def _is_differentiable_at(scenario: Scenario, state: Values) -> bool:
    """Return whether the linearisation exists, which it does not where S/(S + I) is 0 ÷ 0."""
    stage = scenario.last_stage

    def lowest(level: Value) -> float:
        return survey(level, stage.space).low

    values = dict.fromkeys(stage.model.compartments, 0.0) | stage.coefficients_at()
    values |= {name: lowest(level) for name, level in state.items()}
    with np.errstate(all="ignore"):
        return all(
            np.all(evaluator(divisor)(values) != 0)
            for term in stage.network.terms
            if term.factors is None and not term.flow.moves.keys().isdisjoint(stage.infected)
            for divisor in divisors_in(term.shape)
        )


def _reach_everywhere(scenario: Scenario, people: Population) -> bool:
    """Return whether hosts that breed only from hosts occupy, or can reach, all the land."""
    demography, stage = people.last, scenario.last_stage
    if not stage.habitat.has_space:
        return True

    shares = [*scenario.campaigns.values(), *(zone.vaccinate for zone in scenario.drawn.zones)]

    def is_everywhere(name: str) -> bool:
        if stage.diffusion(name) and not stage.number("advection"):
            return True
        was_cleared = 1 in shares and name in stage.model.vaccinated
        return not was_cleared and survey(scenario.initial[name], stage.space).low > 0

    return all(any(map(is_everywhere, demography.ancestors[name])) for name in demography.breeding)


def _survive(scenario: Scenario, people: Population) -> bool:
    """Return whether the disease cannot wipe out its hosts, or more come from outside."""
    demography, stage = people.last, scenario.last_stage
    is_refilled = stage.space.unbounded and all(map(stage.diffusion, demography.network.pools))
    return is_refilled or not demography.can_be_wiped_out


def _mix(scenario: Scenario, people: Population) -> bool:
    demography, stage = people.last, scenario.last_stage
    unrestored = (name for name in demography.network.pools if name not in demography.restored)
    return not stage.habitat.has_space or all(map(stage.diffusion, unrestored))


def _is_resupplied(scenario: Scenario, people: Population) -> bool:
    """Return whether hosts that nothing restores in place keep arriving from far away."""
    stage = scenario.last_stage
    if stage.number("advection"):
        return True
    # Behind a cordon on a line or a plane, wanderers arrive ever more rarely.
    return _mix(scenario, people) and (stage.front_moves or stage.dimension == 3)
