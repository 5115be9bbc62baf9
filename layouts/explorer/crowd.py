"""This module describes the crowd that assets/js/explorer/crowd.js draws as dots."""

from layouts.figures.groups import carriers_in, first_alike, groups_of, shades_of
from layouts.figures.style import Json, compact
from solver import Result, Scenario
from solver.formulas.formula import Formula
from solver.models.network import infectable_in

_PARTS = ("healthy", "ill", "past")
_VACCINATED = "#vaccinated"  # No compartment can have this name.


def crowd(result: Result) -> Json:
    """Return a `Crowd` of assets/js/explorer/types.d.ts.

    The healthy are listed first, then the ill and then the rest, so that a dot passes through the
    groups in turn as an epidemic runs.
    """
    scenario, model = result.scenario, result.scenario.model
    shades, carriers = shades_of(model), carriers_in(model)
    at_risk = [name for name in infectable_in(model) if shades[name] != "R"]

    def part(name: str) -> str:
        return "ill" if name in carriers else "healthy" if name in at_risk else "past"

    counted = [name for name in model.compartments if model.groups[name].counted]
    names = sorted(counted or model.compartments, key=lambda name: _PARTS.index(part(name)))
    stages: dict[str, list[str]] = {}  # ages and other strata share a kind of dot
    for name in names:
        stages.setdefault(first_alike(model, name), []).append(name)
    groups = [
        {"name": k, "members": members, "label": model.groups[k].stage, "shade": shades[k],
         "part": part(k)}
        for k, members in stages.items()
    ]  # fmt: skip
    if not scenario.habitat.has_space:
        totals = {name: total for name, (*_, total) in groups_of(result).items()}
        known = {k: compact(totals[k]) for k in (*stages, _VACCINATED) if k in totals}
        return {"groups": groups, "totals": known}
    hosts = _hosts_at_first(scenario, names)
    peaks = {k: sum(result.peaks[name] for name in members) for k, members in stages.items()}
    return {
        "groups": groups,
        "fullest": max(sum(hosts.values()), *peaks.values()),
        "mostIll": max((peak for name, peak in peaks.items() if part(name) == "ill"), default=0),
        "mostVaccinated": _most_vaccinated(scenario, hosts),
    }


def _hosts_at_first(scenario: Scenario, names: list[str]) -> dict[str, float]:
    """Return the density of each group that lives evenly everywhere, before any campaign."""
    levels = {name: scenario.initial[name] for name in names}
    return {
        name: level
        for name, level in levels.items()
        if scenario.model.groups[name].everywhere and not isinstance(level, Formula)
    }


def _most_vaccinated(scenario: Scenario, hosts: dict[str, float]) -> list[tuple[float, float]]:
    """Return times, each with the greatest share of the hosts that can be vaccinated from then."""
    left, total, bounds = dict(hosts), sum(hosts.values()), []
    for t, shares in scenario.vaccinated_shares.items():
        left = {name: level * (1 - shares.get(name, 0.0)) for name, level in left.items()}
        bounds.append((t, 1 - sum(left.values()) / total if total else 0.0))
    steady = (t for t, stage in scenario.stages if any(f.vaccinates for f in stage.model.flows))
    return [*bounds, *((t, 1.0) for t in steady)]
