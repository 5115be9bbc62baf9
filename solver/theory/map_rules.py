"""These functions find which theorems hold on a map with zones.

docs/verdicts.md has the arguments.
"""

from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import ON_THE_THRESHOLD, Decision, Rule
from solver.theory.disease_free import long_run_linearisation
from solver.theory.linearisation import linearised
from solver.theory.map_density import densities_of, host_scaling
from solver.theory.patches import has_even_hosts, patches_of
from solver.theory.population import population_of
from solver.theory.recovery import hosts_return


def hosts_recover(scenario: Scenario) -> bool:
    """Return whether the hosts return to one known state. With no births, a map's can run out."""
    people, last = population_of(scenario, all_hosts=True), len(scenario.stages) - 1
    return has_even_hosts(scenario, last) and (
        not people.needs_susceptibles or people.last.level is not None
    )


def burns_out(stage: Stage) -> bool:
    """Return whether a wave leaves no infection behind. Waning immunity keeps some for ages."""
    return stage.network.depletes_hosts and not stage.network.returning


def _has_same_species(scenario: Scenario) -> bool:
    """Return whether a patch, which ignores earlier stages, has the species that they left."""
    plain = patches_of(scenario, len(scenario.stages) - 1)[0]
    return plain.first_stage.absent == scenario.last_stage.absent


def can_prove_lasting(scenario: Scenario) -> bool:
    """Return whether a risk index above 1 proves that the disease spreads, or stays."""
    plain = patches_of(scenario, len(scenario.stages) - 1)[0]
    is_like_open_land = hosts_recover(scenario) and _has_same_species(scenario)
    return is_like_open_land and hosts_return(scenario) and assumptions_of(plain).can_prove_lasting


def is_bounded_above(scenario: Scenario) -> bool:
    """Return whether infection lies below its linearisation in every patch."""
    last = len(scenario.stages) - 1
    patches = patches_of(scenario, last)
    is_like_patches = has_even_hosts(scenario, last) and _has_same_species(scenario)
    return is_like_patches and all(assumptions_of(each).is_bounded_above for each in patches)


def subcritical(scenario: Scenario) -> Decision | None:
    """Return whether R0 is below 1 in every patch, at the most hosts that can remain."""
    hosts = _most_hosts(scenario)
    if hosts is None or not is_bounded_above(scenario):
        return None
    patches = patches_of(scenario, len(scenario.stages) - 1)
    number = max(linearised(each.first_stage, hosts).highest_local_r0 for each in patches)
    is_proved = number <= 1 - ON_THE_THRESHOLD
    return Decision(Rule.SUBCRITICAL, number=number, rests_on_run=False) if is_proved else None


def has_subcritical_zone(scenario: Scenario) -> bool:
    """Return whether some zone brings R0 below 1."""
    hosts, (_, *zoned) = _most_hosts(scenario), patches_of(scenario, len(scenario.stages) - 1)
    return hosts is not None and any(
        linearised(each.first_stage, hosts).highest_local_r0 < 1 for each in zoned
    )


def _most_hosts(scenario: Scenario) -> Values | None:
    people = population_of(scenario)
    if not people.needs_susceptibles:
        return Values({})
    if people.last.level is not None:
        linear = long_run_linearisation(scenario, -1)
        return linear.hosts if linear else people.last.level
    if any(
        demography.has_turnover or demography.lines is None for demography in people.demographies
    ):
        return None
    home = scenario.first_stage.home
    most = {k: survey(value, home(k)).high for k, value in scenario.starting.items()}
    if densities := densities_of(scenario):
        crowded = people.vaccinated(host_scaling(scenario).hosts(densities[-1]), 0.0)
        most |= {name: max(most[name], level) for name, level in crowded.items()}
    pools = scenario.network.pools
    return people.favourable({head: sum(map(most.__getitem__, pools[head])) for head in pools})
