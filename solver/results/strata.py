"""Divide a result's infections and deaths among the model's groups, such as its ages.

The groups' counts are unresolved if over a quarter of the infections fall between two frames.

A map keeps only totals, so its infections are divided by the fall in each group's susceptible. If
vaccination changes those too, or their fall is over 2% from the total, they are divided by how many
pass through each group's first stage of infection, and count as unresolved. They are left out where
the totals cannot give that, as when a zone changes the length of the stage.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from solver.formulas.arrays import Floats
from solver.formulas.expression import derivative, evaluator, names_in
from solver.formulas.formula import Formula, evaluate
from solver.models.base import Flow
from solver.results.flows import flow_totals
from solver.results.result import GroupBurden, Result
from solver.theory.counting import is_counted_infection

_COARSE = 0.25  # of all the infections, between two frames
_AGREEMENT = 0.02  # of all the infections, between the groups' sum and the solver's count


def burdens_by_group(result: Result) -> tuple[GroupBurden, ...]:
    """Share out what the solver counted between each two frames, in proportion to the flows."""
    model, series = result.scenario.model, result.series
    if not model.strata or series.t.size < 2:
        return ()
    flows = flow_totals(result)
    infecting = [each.target if is_counted_infection(model, each) else None for each in model.flows]
    killing = [each.source if each.kills else None for each in model.flows]
    is_resolved = bool(np.diff(series.infections).max() <= _COARSE * series.infections[-1])
    if flows is None:  # a map keeps only totals
        infections = _hosts_lost(result)
        if not infections and (infections := _cases_gained(result, infecting)):
            is_resolved = False
        deaths = _shared_out(result, series.deaths, killing, _linear_flows(result, killing))
    else:
        infections = _shared_out(result, series.infections, infecting, flows)
        deaths = _shared_out(result, series.deaths, killing, flows)
    return tuple(
        GroupBurden(
            label, _people(result, names), infections.get(label), deaths.get(label), is_resolved
        )
        for label, names in model.strata.items()
    )


def _shared_out(
    result: Result, count: Floats | None, ends: Sequence[str | None], flows: Floats | None
) -> dict[str, float]:
    """Divide a count among the groups. `ends` names the compartment that each flow is for."""
    if count is None or flows is None:
        return {}
    strata, t = result.scenario.model.strata, result.series.t
    members = [*strata.values(), [end for end in ends if end]]  # the last is everyone
    rates = np.array([flows[[end in names for end in ends]].sum(axis=0) for names in members])
    passed = _integrals(t, np.maximum(rates[:-1], 0.0))
    ungrouped = _integrals(t, np.maximum(rates[-1] - rates[:-1].sum(axis=0), 0.0))
    whole = passed.sum(axis=0) + ungrouped
    weights = np.divide(np.diff(count), whole, np.zeros_like(whole), where=whole > 0)
    return dict(zip(strata, (passed @ weights).tolist(), strict=True))


def _integrals(t: Floats, rates: Floats) -> Floats:
    """Integrate from each frame to the next along monotone cubics, which a jump cannot upset."""
    with np.errstate(all="ignore"):  # their slopes overflow where a rate has all but vanished
        cubics = PchipInterpolator(t, rates, axis=-1)
    steps = np.diff(t)
    return np.asarray(
        sum(np.moveaxis(cubics.c[k], 0, -1) * steps ** (4 - k) / (4 - k) for k in range(4))
    )


def _linear_flows(result: Result, ends: Sequence[str | None]) -> Floats | None:
    """Find flows from the totals, if each is its source times one rate on the whole map."""
    scenario, t = result.scenario, result.series.t
    stages = [stage for _, stage in scenario.stages]
    in_force = np.searchsorted([start for start, _ in scenario.stages], t, side="right") - 1
    zoned = {key for zone in scenario.drawn.zones for key in dict(zone.scale)}
    even = {
        key
        for key in scenario.values
        if key not in zoned and not any(isinstance(each.values[key], Formula) for each in stages)
    }
    flows = np.zeros((len(ends), t.size))
    for row, flow, end in zip(flows, scenario.model.flows, ends, strict=True):
        if end is None:
            continue
        per_head, total = derivative(flow.rate, end), result.series.total[end]
        if total is None or not names_in(per_head) <= even:
            return None
        try:
            rates = [evaluator(per_head)(dict(each.values)) for each in stages]
        except KeyError:  # the rate has x or t
            return None
        row[:] = np.array(rates)[in_force] * total
    return flows


def _hosts_lost(result: Result) -> dict[str, float]:
    """Count infections as the fall in the susceptible, where nothing else changes those.

    A small outbreak is lost in the error of those large totals, and then nothing is returned.
    """
    model, series = result.scenario.model, result.series
    infecting = [each for each in model.flows if is_counted_infection(model, each)]
    struck = {each.source for each in infecting}

    def disturbs(flow: Flow) -> bool:
        return flow not in infecting and not struck.isdisjoint(flow.moves)

    if series.vaccinated is not None or None in struck or any(map(disturbs, model.flows)):
        return {}
    totals = {name: each for name, each in series.total.items() if each is not None}
    lost = {name: max(float(totals[name][0] - totals[name][-1]), 0.0) for name in struck if name}
    counted = float(series.infections[-1])
    agrees = abs(sum(lost.values()) - counted) <= _AGREEMENT * counted
    return _scaled(result, lost) if agrees else {}


def _cases_gained(result: Result, infecting: Sequence[str | None]) -> dict[str, float]:
    """Estimate infections from all who pass through the stage that follows infection.

    It takes the same share of every group to be lost over the front.
    """
    model, series = result.scenario.model, result.series
    entered = set(filter(None, infecting))
    has_other_entry = any(
        flow.target in entered and not end for flow, end in zip(model.flows, infecting, strict=True)
    )
    leaving = [flow.source if flow.source in entered else None for flow in model.flows]
    if has_other_entry or (flows := _linear_flows(result, leaving)) is None:
        return {}
    left, gained = _integrals(series.t, flows).sum(axis=1), {}
    for name in entered:
        if (total := series.total[name]) is None:
            return {}
        passed = left[[end == name for end in leaving]].sum()
        gained[name] = max(float(total[-1] - total[0] + passed), 0.0)
    return _scaled(result, gained)


def _scaled(result: Result, weights: Mapping[str, float]) -> dict[str, float]:
    """Divide the solver's count of infections among the groups, by their compartments' weights."""
    whole = sum(weights.values())
    factor = float(result.series.infections[-1]) / whole if whole else 0.0
    return {
        label: factor * sum(weights.get(name, 0.0) for name in names)
        for label, names in result.scenario.model.strata.items()
    }


def _people(result: Result, names: Sequence[str]) -> float | None:
    """Return the size of a group at the start, the vaccinated included, where there is no space."""
    scenario = result.scenario
    if scenario.habitat.has_space:
        return None
    counted = (name for name in names if scenario.model.groups[name].counted)
    return sum(float(evaluate(scenario.initial[name], 0.0, 1.0)) for name in counted)
