"""Which flows count as new cases, and which as deaths from the disease."""

from solver.models.base import Flow, Model
from solver.scenarios.stage import Stage
from solver.theory.demography import demography_of


def is_counted_infection(model: Model, flow: Flow) -> bool:
    """Infections of vectors do not count, unless there are no others."""
    counted = [
        each for each in model.flows if each.infects and model.groups[str(each.target)].counted
    ]
    return flow in counted if counted else flow.infects


def fatal_shares(stage: Stage) -> list[float]:
    """For each acting term, the share of it that is deaths from the disease.

    Where one rate holds all of a compartment's deaths, those that the healthy suffer too are
    taken off.
    """
    terms, lines = stage.network.terms, demography_of(stage).lines or {}
    ordinary = min(
        (lines[name][1] for name in stage.network.susceptible if name in lines), default=0.0
    )
    spelt_out = {flow.source for flow in stage.model.flows if not flow.target and not flow.kills}
    shares = [float(term.flow.kills) for term in terms]
    for index, term in enumerate(terms):
        number, field = stage.coefficients[term.coefficient]
        is_all = term.flow.source not in spelt_out and term.factors == (term.flow.source,)
        if term.flow.kills and is_all and not term.flow.target and field is None:
            shares[index] = max(1 - ordinary / number, 0.0)
    return shares
