"""This module lists the assumptions of the rules on a map, as the page shows them."""

from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import Assumption, assumptions_of
from solver.theory.map_rules import hosts_recover
from solver.theory.patches import has_even_hosts, patches_of
from solver.theory.recovery import hosts_return


def listed_on_map(scenario: Scenario) -> tuple[Assumption, ...]:
    """Return those of the open land. To prove vanishing they must hold in every zone too."""
    last = len(scenario.stages) - 1
    plain, *zones = (assumptions_of(each).listed() for each in patches_of(scenario, last))
    failed = {
        each.text
        for zone in zones
        for each in zone
        if each.needed_for == "vanishing" and not each.holds
    }
    return (
        *(each._replace(holds=each.holds and each.text not in failed) for each in plain),
        Assumption(
            "any",
            "No zone adds a flow, or changes the hosts' births or deaths.",
            has_even_hosts(scenario, last),
        ),
        Assumption(
            "lasting",
            "The hosts of a bounded map do not run out.",
            hosts_recover(scenario) and hosts_return(scenario),
        ),
    )
