"""These functions find how long a run must be watched before it can be taken to show its end."""

import math
from functools import lru_cache

import numpy as np

from solver.formulas.formula import changes, evaluate
from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario, Stage
from solver.theory.population import population_of
from solver.theory.travelling import habitat_speed

LONGEST_LOOK = 1e15  # reaction times
_LIFETIMES = 3  # of the slowest process
_SETTLED = 1e-3  # of a rate's range


def settling_time(stage: Stage) -> float:
    """Return when rates that depend on t with no period have stopped changing, or ∞."""
    latest = 0.0
    for field in filter(changes, () if stage.period else stage.fields):
        found, t = survey(field, stage.space), stage.space.times.samples()
        # A pattern that travels never settles everywhere, but it does once it has passed the start.
        travels = habitat_speed(stage) is not None
        for x in {0.0, stage.size} if travels else {0.0, found.low_at, found.high_at}:
            in_time = field.along_time(x, stage.size)
            if (last := survey(in_time, stage.space.times).far_value) is None:
                return math.inf
            gaps = np.abs(in_time(t, stage.size) - last)
            latest = max(latest, t[gaps > _SETTLED * gaps.max()].max(initial=0.0))
    return float(latest)


@lru_cache(maxsize=32)
def relaxation_time(scenario: Scenario) -> float:
    """Return the time that the slowest transfer, death or mixing needs to have its effect."""
    stage, people = scenario.last_stage, population_of(scenario, all_hosts=True)
    network = stage.network
    rates = [rate for rate in people.last.rates.tolist() if rate > 0]
    for term in network.terms:
        if (
            term.factors is not None
            and len(term.factors) == 1
            and term.factors[0] in network.influential
        ):
            number, field = stage.coefficients[term.coefficient]
            found = field and survey(field, stage.space)
            rates.append(abs(number) * (max(found.high, -found.low) if found else 1.0))
    if stage.habitat.has_space and not people.last.relaxation_rate:
        rates += [stage.diffusion(name) / stage.size**2 for name in network.influential]
    slowest = min(filter(None, rates), default=math.inf)
    return _LIFETIMES * max(1 / slowest, _invasion_time(scenario, slowest))


def _invasion_time(scenario: Scenario, rate: float) -> float:
    """Return the time that breeding hosts take to reach the centre from where they start."""
    stage, people = scenario.last_stage, population_of(scenario, all_hosts=True)
    longest = 0.0
    for name in (name for name in people.patterns if name in people.last.breeding):
        x = stage.space.samples()
        density = evaluate(scenario.initial[name], x, stage.size)
        if diffusion := stage.diffusion(name):
            nearest = np.abs(x[density >= _SETTLED * density.max()]).min()
            longest = max(longest, float(nearest) / math.sqrt(diffusion * rate))
    return longest
