"""These functions find how hosts leave the susceptible: by illness, or by vaccination."""

from solver.models.base import Flow
from solver.models.network import infectable_in
from solver.scenarios.scenario import Scenario, Stage


def gives_no_immunity(stage: Stage) -> bool:
    """Return whether every case that ends, other than by ordinary death, is susceptible at once."""
    network, infected = stage.network, stage.model.infected
    cases = stage.model.cases
    ends = [term.flow for term in network.terms if term.flow.source in cases]
    targets = {flow.target for flow in ends if flow.target or flow.kills}.difference(infected)
    if not infectable_in(stage.model):  # the model has no susceptibles to use up
        return True
    return bool(targets) and targets <= set(network.susceptible)


def vaccination_flows(scenario: Scenario) -> list[Flow]:
    """Find the flows that, in the end, move the susceptible alive out of the disease's reach."""
    network, model = scenario.last_stage.network, scenario.model
    exposed = (None, *infectable_in(model), *model.infected)
    return [
        term.flow
        for term in network.disease_free_terms
        if term.flow.source in network.susceptible
        and (term.flow.vaccinates or term.flow.target not in exposed)
        and network.signs[term] > 0
    ]
