"""Find the disease-free hosts in each cell, at which risk indices are computed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.engines.plane.grid import Grid, cover
from solver.engines.plane.medium import Medium
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario
from solver.theory.patches import has_even_hosts
from solver.theory.population import population_of

Hosts = dict[str, Any]


def spared_at(scenario: Scenario, t: float, grid: Grid, name: str) -> Any:
    """Return the share of a compartment that campaigns and zones starting now miss."""
    spared: Any = 1 - scenario.vaccinated_shares.get(t, {}).get(name, 0.0)
    for zone in scenario.drawn.zones:
        if zone.t == t and zone.vaccinate:
            spared = spared * (1 - zone.vaccinate * cover(zone.points, grid))
    return spared


def undisturbed(scenario: Scenario, number: int, medium: Medium) -> Hosts | None:
    """Return where a stage's hosts would end up with no disease, if that is known."""
    people = population_of(scenario)
    if medium.stage.changing:
        return None
    if people.demographies[number].level is None and any(
        demography.has_turnover for demography in people.demographies[:number]
    ):
        return None if people.needs_susceptibles else {}
    state = {name: medium.first_hosts(name) for name in scenario.model.everywhere}
    for start in people.starts[: number + 1]:
        for name in state.keys() & scenario.model.vaccinated:
            state[name] = state[name] * spared_at(scenario, start, medium.grid, name)
    return in_the_end(scenario, number, medium, state)


def in_the_end(
    scenario: Scenario, number: int, medium: Medium, state: Mapping[str, Any]
) -> Hosts | None:
    """Return where the hosts go from this state with no more infection, if that is known."""
    people = population_of(scenario)
    demography, stage = people.demographies[number], medium.stage
    if not people.needs_susceptibles:
        return {}
    if demography.changes or not has_even_hosts(scenario, number):
        return None
    if demography.level is not None:
        levels = {name: medium.value(level) for name, level in demography.level.items()}
        from_none = demography.slope({}, stage.coefficients_at())
        for name in (k for k in levels if k in state and not from_none[k] and not np.all(state[k])):
            # Hosts that are born of hosts never return to land that they cannot diffuse into.
            there = state[name] * np.ones(medium.grid.size)
            levels[name] *= (
                _component_means(medium, there) if stage.diffusion(name) else there
            ) > 0
        return levels
    if demography.lines is None or any(
        births and not deaths for births, deaths in demography.lines.values()
    ):
        return None
    hosts: Hosts = {}
    for head, pool in stage.network.pools.items():
        births, deaths = demography.lines.get(head, (0.0, 0.0))
        hosts[head] = births / deaths if deaths else sum(state.get(name, 0.0) for name in pool)
        if stage.diffusion(head) and np.ndim(hosts[head]):
            hosts[head] = _component_means(medium, hosts[head])
    return hosts


def _component_means(medium: Medium, values: Floats) -> Floats:
    components, volume = medium.cells.components, medium.cells.volume
    means = np.bincount(components, volume * values) / (np.bincount(components, volume) + 1e-300)
    return np.asarray(means[components])
