"""This module treats each patch between the zones as a scenario with no zones or interventions."""

from dataclasses import replace
from functools import lru_cache
from itertools import product

from solver.formulas.formula import scaled
from solver.scenarios.plane.land import overlaps
from solver.scenarios.scenario import Scenario
from solver.theory.demography import demography_of
from solver.theory.map_density import at_density, densities_of, host_scaling


@lru_cache(maxsize=64)
def patches_of(scenario: Scenario, number: int) -> tuple[Scenario, ...]:
    """Return the patches of one stage. The first is the land outside every zone.

    The lowest and the highest density stand for all that zones give.
    """
    start, stage = scenario.stages[number]
    plain = replace(
        scenario, values=stage.values, interventions=(), drawing=replace(scenario.drawn, zones=())
    )
    zoned = (
        {key: scaled(stage.values[key], by) if by else 0.0 for key, by in factors.items()}
        for factors in overlaps(scenario.land_at(start), scenario.drawn.zones_at(start))
    )
    patches = [plain, *(replace(plain, values=stage.values | each) for each in zoned if each)]
    densities = densities_of(scenario)
    extremes = product(sorted({*densities[:1], *densities[-1:]}), patches)
    return (*patches, *(at_density(each, at, host_scaling(scenario)) for at, each in extremes))


@lru_cache(maxsize=64)
def has_even_hosts(scenario: Scenario, number: int) -> bool:
    """Return whether the hosts are born and die alike in every patch, and no zone adds a flow."""
    plain, *others = (each.first_stage for each in patches_of(scenario, number))
    flows = {term.flow.text for term in plain.network.terms}
    lives = [
        [
            (term.shape, [*map(stage.coefficients.get, term.coefficients)])
            for term in demography.terms
        ]
        for stage in (plain, *others)
        for demography in [demography_of(stage)]
    ]
    return (
        not demography_of(plain).varies
        and not plain.network.cut_off
        and all(demography == lives[0] for demography in lives)
        and all(term.flow.text in flows for stage in others for term in stage.network.terms)
    )
