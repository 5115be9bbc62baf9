"""Each patch between the zones as a scenario of its own, with no zones and no interventions."""

from dataclasses import replace
from functools import lru_cache

from solver.formulas.formula import scaled
from solver.scenarios.plane.land import overlaps
from solver.scenarios.scenario import Scenario
from solver.theory.demography import demography_of


@lru_cache(maxsize=64)
def patches_of(scenario: Scenario, number: int) -> tuple[Scenario, ...]:
    """In one stage. The first has the stage's own values, as land outside every zone does."""
    start, stage = scenario.stages[number]
    plain = replace(
        scenario, values=stage.values, interventions=(), drawing=replace(scenario.drawn, zones=())
    )
    zoned = (
        {key: scaled(stage.values[key], by) if by else 0.0 for key, by in factors.items()}
        for factors in overlaps(scenario.land_at(start), scenario.drawn.zones_at(start))
    )
    return (plain, *(replace(plain, values=stage.values | each) for each in zoned if each))


@lru_cache(maxsize=64)
def has_even_hosts(scenario: Scenario, number: int) -> bool:
    """Whether the hosts are born and die alike in every patch, and no zone adds a flow."""
    plain, *others = (each.first_stage for each in patches_of(scenario, number))
    flows = {term.flow.text for term in plain.network.terms}
    lives = [
        [(term.shape, [*map(stage.coefficients.get, term.coefficients)]) for term in life.terms]
        for stage in (plain, *others)
        for life in [demography_of(stage)]
    ]
    return (
        not demography_of(plain).varies
        and not plain.network.cut_off
        and all(life == lives[0] for life in lives)
        and all(term.flow.text in flows for stage in others for term in stage.network.terms)
    )
