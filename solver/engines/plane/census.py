"""Follow the hosts with no disease in many places at once, as if none of them moved."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.integrate import solve_ivp

from solver.engines.plane.grid import Grid, Window, share_within
from solver.engines.plane.hosts import spared_at
from solver.engines.plane.medium import Medium
from solver.formulas.arrays import Floats
from solver.limits import check_in
from solver.scenarios.scenario import Scenario

_CELLS = 2500
_STILL = 1e-6  # relative change in a whole stage
Coefficients = Callable[[Any], Mapping[str, Any]]


class Undisturbed(NamedTuple):
    """These are the compartments that live everywhere, at each of some times."""

    hosts: Floats  # [compartment, time, place]
    vaccinated: dict[float, Floats]  # in each place, at the start of each stage


class Census(NamedTuple):
    """These are the hosts of a map that has no disease, as [compartment, frame]."""

    totals: Floats
    at_origin: Floats
    vaccinated: Floats  # [frame]


def undisturbed_hosts(
    scenario: Scenario,
    first: Floats,
    stage_of: Callable[[int], tuple[Coefficients, Any]],
    times: Floats,
) -> Undisturbed:
    """Evolve hosts [compartment, place]. `stage_of` gives a stage's rates, and who is spared."""
    model, state = scenario.model, first.copy()
    hosts, vaccinated = np.empty((len(state), times.size, state.shape[1])), {}
    starts = [start for start, _ in scenario.stages if start <= times[-1]]
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], math.inf], strict=True)):
        check_in()
        coefficients, spared = stage_of(number)
        vaccinated[start] = np.zeros(state.shape[1])
        for row, name in zip(state, model.everywhere, strict=True):
            vaccinated[start] += row * (1 - spared.get(name, 1.0))
            row *= spared.get(name, 1.0)
        is_within = (times >= start) & (times < end)
        wanted = np.append(times[is_within], min(end, times[-1]))
        path = _path(scenario, number, coefficients, state, wanted)
        hosts[:, is_within], state = path[:, :-1], path[:, -1].copy()
    return Undisturbed(hosts, vaccinated)


def _path(
    scenario: Scenario, number: int, coefficients: Coefficients, first: Floats, times: Floats
) -> Floats:
    (start, stage), names = scenario.stages[number], scenario.model.everywhere
    confined = dict.fromkeys((k for k in stage.model.compartments if k not in names), 0.0)
    terms = [term for term in stage.network.terms if not term.needs(confined)]
    steady = None if stage.changing and stage.fields_of(terms) else coefficients(start)

    def slope(t: float, flat: Floats) -> Floats:
        state, change = flat.reshape(first.shape), np.zeros(first.shape)
        values = {**confined, **(steady or coefficients(t)), **dict(zip(names, state, strict=True))}
        for term in terms:
            with np.errstate(all="ignore"):
                rate = np.nan_to_num(term.rate(values))
            for name in term.flow.moves.keys() & set(names):
                change[names.index(name)] += term.flow.moves[name] * rate
        return change.ravel()

    span, flat = times[-1] - start, first.ravel()
    if not span or (steady and (np.abs(slope(start, flat)) * span <= _STILL * flat).all()):
        return np.broadcast_to(first[:, None], (len(first), times.size, first.shape[1]))
    distinct, again = np.unique(times, return_inverse=True)
    least = _STILL * flat.max(initial=0.0) + 1e-30
    found = solve_ivp(slope, (start, times[-1]), flat, t_eval=distinct, rtol=1e-5, atol=least)
    path = found.y[:, np.minimum(again, found.t.size - 1)]
    return np.asarray(np.maximum(path, 0.0).reshape(*first.shape, -1).transpose(0, 2, 1))


def census_of(scenario: Scenario, times: Floats, outside: Window | None = None) -> Census:
    """Count the hosts of the whole map, or of the land outside a window."""
    land, names = scenario.land_at(0.0), scenario.model.everywhere
    side = math.sqrt(land.width * land.height / _CELLS)
    columns, rows = (min(int(each / side), _CELLS) | 1 for each in (land.width, land.height))
    grid = Grid(land.width, land.height, columns, rows)
    cut_out = shapely.box(*outside.bounds) if outside else shapely.Polygon()
    first = Medium(scenario, 0, grid)

    def stage_of(number: int) -> tuple[Coefficients, Any]:
        medium = Medium(scenario, number, grid) if number else first
        spared = {k: spared_at(scenario, medium.start, grid, k) for k in scenario.model.vaccinated}
        return medium.coefficients, spared

    def areas(t: float) -> Floats:
        return share_within(scenario.land_at(t).shape - cut_out, grid) * grid.dx * grid.dy

    start = np.array([first.first_hosts(name) * np.ones(grid.size) for name in names])
    found = undisturbed_hosts(scenario, start.reshape(-1, grid.size).clip(0), stage_of, times)
    totals, vaccinated = np.zeros((len(names), times.size)), np.zeros(times.size)
    walls = {0.0, *(zone.t for zone in scenario.drawn.zones if zone.blocked)}
    for t, counts in found.vaccinated.items():
        if t in walls:
            area = areas(t)
            totals[:, times >= t] = (found.hosts @ area)[:, times >= t]
        vaccinated[times >= t] += counts @ area
    cells, weights = grid.round_origin
    return Census(totals, found.hosts[:, :, cells] @ weights, vaccinated)
