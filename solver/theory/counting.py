"""These functions find which flows count as new cases, and which as deaths from the disease."""

from functools import lru_cache

from solver.formulas.expression import Expression, times
from solver.models.base import Flow, Model
from solver.models.kinetics import Term
from solver.scenarios.stage import Stage
from solver.theory.positivity import is_zero
from solver.theory.reactions import minus

_ROUNDING = 1e-12


def is_counted_infection(model: Model, flow: Flow) -> bool:
    """Return whether a flow makes cases. Those of vectors count only if there are no others."""
    counted = [
        each for each in model.flows if each.infects and model.groups[str(each.target)].counted
    ]
    return flow in counted if counted else flow.infects


def fatal_shares(stage: Stage) -> list[float]:
    """Return, for each acting term, the share of it that is deaths from the disease.

    Where a flow that kills holds deaths that the healthy suffer too, at the same rate per head,
    those are taken off. That covers crowding as well as a steady death rate.
    """
    return [_fatal_share(stage, term) if term.flow.kills else 0.0 for term in stage.network.terms]


def _fatal_share(stage: Stage, term: Term) -> float:
    source, network = term.flow.source, stage.network
    if source is None or term.flow.target:
        return 1.0
    own = _like_deaths(stage, term, source)
    fatal = sum(rate for each, rate in own if each.flow.kills)
    if not fatal > 0 or not all(each.flow.kills for each, _ in own):
        return 1.0  # the ordinary deaths have a flow of their own
    hosts = {
        flow.source
        for flow in stage.model.flows
        if flow.infects and flow.source in network.susceptible
        if source in network.reachable[str(flow.target)]
    }
    healthy = (sum(rate for _, rate in _like_deaths(stage, term, str(name))) for name in hosts)
    share = 1 - min(healthy, default=0.0) / fatal
    return share if share > _ROUNDING else 0.0


def _like_deaths(stage: Stage, like: Term, name: str) -> list[tuple[Term, float]]:
    """Return a compartment's deaths that go per head as `like` does, with their coefficients."""
    field, found = stage.coefficients[like.coefficient].field, []
    for term in stage.network.terms:
        is_death = term.flow.moves.keys() == {name} and stage.network.gain(term, name) < 0
        is_death &= not term.flow.vaccinates
        is_like = is_death and stage.coefficients[term.coefficient].field == field
        if is_like and _are_alike_per_head(term.shape, name, like.shape, str(like.flow.source)):
            found.append((term, abs(stage.coefficients[term.coefficient].number)))
    return found


@lru_cache(maxsize=1024)
def _are_alike_per_head(shape: Expression, name: str, other: Expression, other_name: str) -> bool:
    return is_zero(minus(times(shape, other_name), times(other, name)))
