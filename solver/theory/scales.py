"""This module finds a scenario's natural rates and lengths, which set an engine's first steps."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.demography import Demography
from solver.theory.linearisation import Linearisation, linearised
from solver.theory.population import population_of


@dataclass(frozen=True)
class Scales:
    """These are the natural rates and lengths of one stage."""

    reaction_rate: float  # the fastest
    rate: float  # the same, with drift counted too
    length: float  # the shortest distance over which infection changes
    slowest: float  # the least diffusion of any infected compartment that wanders
    linear: Linearisation  # at the most favourable hosts that there can be


@lru_cache(maxsize=32)
def scales_of(scenario: Scenario) -> tuple[Scales, ...]:
    """Return the scales of each stage."""
    people, first = population_of(scenario), scenario.first_stage
    # Just before a campaign there are more susceptibles than at it.
    before = [math.nextafter(t, 0.0) for t in scenario.campaigns]
    ceilings = [people.ceiling(t) for t in (*people.starts, scenario.t_end, *before)]
    hosts = {name: max(each.get(name, 0.0) for each in ceilings) for name in people.names}
    cases = {k: survey(scenario.initial[k], first.home(k)).high for k in first.infected}
    return tuple(_scales(scenario, demography, hosts, cases) for demography in people.demographies)


def _scales(
    scenario: Scenario, demography: Demography, hosts: dict[str, float], cases: dict[str, float]
) -> Scales:
    stage, level = demography.stage, demography.level or Values({})
    hosts = {k: max(most, survey(level.get(k, 0.0), stage.space).high) for k, most in hosts.items()}
    linear = linearised(stage, population_of(scenario).favourable(hosts))
    gain, loss = linear.extremes
    susceptibles = sum(hosts.get(name, 0.0) for name in stage.network.susceptible)
    crowding = sum(cases.values()) / susceptibles if susceptibles else 0.0
    rate = float((gain * (1 + crowding) + loss).sum(axis=0).max() + demography.rates.max())
    if not stage.network.is_mass_action:
        rate += _allee_rate(stage, hosts, sum(cases.values()))
    reaction_rate = max(rate, 1e-3 / scenario.t_end)
    slowest = min(filter(None, linear.diffusion.tolist()), default=reaction_rate * stage.size**2)
    rate = reaction_rate + linear.advection**2 / (4 * slowest)
    return Scales(reaction_rate, rate, math.sqrt(slowest / rate), slowest, linear)


def _allee_rate(stage: Stage, hosts: dict[str, float], cases: float) -> float:
    """Return the growth that a trace of infection lacks, and the first outbreak has."""
    network = stage.network
    terms = [
        t
        for t in network.terms
        if t.flow.infects and not t.linearised_slopes and network.signs[t] > 0
    ]
    if not terms:
        return 0.0
    values = dict.fromkeys(stage.model.compartments, 0.0) | hosts | stage.coefficients_at()
    values |= dict.fromkeys(stage.infected, cases)
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(sum(abs(term.rate(values)) for term in terms) / cases))
