"""These functions linearise each stage of a scenario about its disease-free state."""

from functools import lru_cache

from solver.formulas.values import Values
from solver.models.host_equations import Levels
from solver.scenarios.scenario import Scenario
from solver.theory.comparison import comparison_of
from solver.theory.linearisation import Linearisation, linearised
from solver.theory.population import population_of


def reported_linearisation(
    scenario: Scenario, number: int = 0, means: Levels | None = None
) -> Linearisation | None:
    """Return the one whose numbers are shown for a stage, or None if its hosts are not known.

    `means` are the compartments' mean densities when it starts, as a run found them. Where
    vaccination drains the susceptible for ever, the numbers are those of the stage's start.
    """
    people, stage = population_of(scenario), scenario.stages[number][1]
    if (
        stage.is_regular
        and people.demographies[number].is_drained
        and (hosts := people.at_start(number))
    ):
        return linearised(stage, hosts)
    return long_run_linearisation(scenario, number, means)


def long_run_linearisation(
    scenario: Scenario, number: int, means: Levels | None = None
) -> Linearisation | None:
    """Return the linearisation at the state that a stage's hosts tend to with no disease."""
    people, stage = population_of(scenario), scenario.stages[number][1]
    if not stage.is_regular:
        return None
    hosts, demography = people.disease_free(number, means), people.demographies[number]
    # Where only the hosts' shares count, their growth or decay does not change the numbers.
    is_unbalanced = demography.grows_exponentially if hosts is None else not any(hosts.values())
    is_one_kind = demography.has_births and len(demography.network.pools) == 1
    if is_unbalanced and is_one_kind and comparison_of(stage).is_scale_free:
        hosts = Values(dict.fromkeys(demography.network.pools, 1.0))
    return None if hosts is None else linearised(stage, hosts)


@lru_cache(maxsize=32)
def deciding_linearisation(scenario: Scenario) -> Linearisation | None:
    """Return the last stage's long-run linearisation, at any level if hosts grow for ever."""
    demography = population_of(scenario).last
    if demography.is_endless and not demography.stage.changing:
        return linearised(demography.stage, Values(dict.fromkeys(demography.network.pools, 1.0)))
    return long_run_linearisation(scenario, -1)
