"""This module describes the crowd that assets/js/explorer/crowd.js draws as dots."""

from layouts.figures.groups import carriers_in, shades_of
from layouts.figures.style import Json, compact
from solver import Result
from solver.formulas.formula import Formula

_PARTS = ("healthy", "ill", "past")
_VACCINATED = "#vaccinated"  # No compartment can have this name.


def crowd(result: Result) -> Json:
    """Return a `Crowd` of assets/js/explorer/types.d.ts.

    The healthy are listed first, then the ill and then the rest, so that a dot passes through the
    groups in turn as an epidemic runs.
    """
    scenario, model = result.scenario, result.scenario.model
    shades, carriers = shades_of(model), carriers_in(model)

    def part(name: str) -> str:
        return "ill" if name in carriers else "healthy" if shades[name] == "S" else "past"

    counted = [name for name in model.compartments if model.groups[name].counted]
    names = sorted(counted or model.compartments, key=lambda name: _PARTS.index(part(name)))
    groups = [
        {"name": name, "label": model.groups[name].label, "shade": shades[name], "part": part(name)}
        for name in names
    ]
    if not scenario.habitat.has_space:
        totals = {name: result.series.total[name] for name in names}
        totals[_VACCINATED] = result.series.vaccinated
        known = {name: compact(each) for name, each in totals.items() if each is not None}
        return {"groups": groups, "totals": known}
    # A campaign at time 0 has thinned the crowd before the first frame.
    at_first = (scenario.initial[name] for name in names)
    even = [level for level in at_first if not isinstance(level, Formula)]
    return {
        "groups": groups,
        "fullest": max(*even, *(result.peaks[name] for name in names), 0.0),
        "mostIll": max((result.peaks[name] for name in names if part(name) == "ill"), default=0),
        "campaigns": list(scenario.campaigns.items()),
    }
