"""Derive from a model's flows what its table leaves unsaid."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from solver.formulas.expression import Expression, derivative, divisors_in, names_in, without
from solver.formulas.formula import Op
from solver.models.base import Compartment, Flow
from solver.models.parameter import Role

_GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ", "eta": "η",
    "theta": "θ", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "rho": "ρ",
    "sigma": "σ", "tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω", "Lambda": "Λ",
    "Gamma": "Γ", "Delta": "Δ",
}  # fmt: skip


def symbol_for(key: str) -> str:
    """Return β for beta, and so on. Other names stand for themselves, and get no symbol."""
    return _GREEK.get(key, "")


def derived_vaccinated(groups: Mapping[str, Compartment], flows: Iterable[Flow]) -> tuple[str, ...]:
    """Return the susceptible compartments that live everywhere or, if none does, the first."""
    struck = {flow.source for flow in flows if flow.infects}
    found = [
        each
        for each in groups.values()
        if each.name in struck and each.counted and not each.infected
    ]
    return tuple(each.name for each in [each for each in found if each.everywhere] or found[:1])


def divides_by_population(groups: Mapping[str, Compartment], flows: Iterable[Flow]) -> bool:
    """Return whether incidence is frequency-dependent, as in S*I/(S+I)."""
    return any(
        flow.source in names and len(names & groups.keys()) > 1
        for flow in flows
        if flow.infects
        for names in map(names_in, divisors_in(flow.rate))
    )


def with_deaths(groups: Mapping[str, Compartment], flows: tuple[Flow, ...]) -> tuple[Flow, ...]:
    """Unless some flow is marked, mark as kills the deaths of cases at a rate the healthy lack."""
    if any(flow.kills for flow in flows) or all(each.infected for each in groups.values()):
        return flows
    deaths = {flow: groups[flow.source] for flow in flows if flow.source and not flow.target}
    ordinary = [
        derivative(flow.rate, each.name) for flow, each in deaths.items() if not each.infected
    ]
    fatal = [
        flow
        for flow, each in deaths.items()
        if each.infected and each.counted and derivative(flow.rate, each.name) not in ordinary
    ]
    return tuple(replace(flow, kills=flow in fatal) for flow in flows)


def derived_roles(groups: Mapping[str, Compartment], flows: Iterable[Flow]) -> dict[str, Role]:
    """Find the parameters that scale each route of infection, or a recovery, and nothing else."""
    flows, infected = list(flows), {name for name, each in groups.items() if each.infected}
    leaving = [flow for flow in flows if flow.source in infected and flow.target not in infected]
    recovering = [flow for flow in leaving if flow.target] or leaving
    infecting = [flow for flow in flows if flow.infects]
    routes = [
        replace(flow, rate=rate) for flow in infecting for rate in _routes(flow.rate, infected)
    ]
    contacts = _scaling(infecting, flows, groups) or _scaling(
        routes, [flow for flow in flows if not flow.infects], groups
    )
    recovery = _scaling(recovering, flows, groups, needs_all=False)
    return dict.fromkeys(recovery, Role.RECOVERY) | dict.fromkeys(contacts, Role.CONTACTS)


def _routes(rate: Expression, infected: set[str]) -> list[Expression]:
    """Multiply out sums over sources of infection, so that (a*I + b*H)*S has two terms."""
    if names_in(rate).isdisjoint(infected):
        return [rate]
    match rate:
        case (Op.ADD, a, b) if not any(names_in(each).isdisjoint(infected) for each in (a, b)):
            return _routes(a, infected) + _routes(b, infected)
        case (Op.MULTIPLY, a, b):
            left, right = _routes(a, infected), _routes(b, infected)
            if len(left) == 1 or len(right) == 1:  # a product of sums could have millions of terms
                return [(Op.MULTIPLY, first, second) for first in left for second in right]
        case (Op.DIVIDE, a, b):
            return [(Op.DIVIDE, each, b) for each in _routes(a, infected)]
    return [rate]


def _scaling(
    chosen: list[Flow], flows: list[Flow], groups: Mapping[str, Compartment], needs_all: bool = True
) -> list[str]:
    """Find a set of parameters such that each chosen flow is proportional to exactly one."""
    elsewhere = set(groups).union(*(names_in(flow.rate) for flow in flows if flow not in chosen))
    uses: dict[str, list[Flow]] = {}
    for flow in chosen:
        for name in (name for name in flow.names if name not in elsewhere):
            uses.setdefault(name, []).append(flow)
    keys, left = [], set(chosen)
    for name in sorted(uses, key=lambda name: -len(uses[name])):
        if left.issuperset(uses[name]) and all(_is_factor(name, each.rate) for each in uses[name]):
            keys.append(name)
            left -= set(uses[name])
    return [] if left and needs_all else keys


def _is_factor(name: str, rate: Expression) -> bool:
    return without(rate, [name]) == 0 and name not in names_in(derivative(rate, name))
