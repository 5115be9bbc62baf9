"""Form three-point differences on a fixed grid, whose cells the fronts cut."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from benchmarks.outside.problem import MASS_ACTION, I, Rates, S, Z, contact
from solver.formulas.arrays import Floats

compiled = njit(cache=True, error_model="numpy")
_TOUCHING = 1e-9  # a node this close to a front, relatively, is on it


class Grid(NamedTuple):
    x: Floats
    dimension: int
    edge: float  # the grid resolves the infection up to this distance
    density: float  # a typical number of people


class State(NamedTuple):
    """Each compartment is its `shape` times exp(`level`), so that none underflows."""

    shape: Floats  # [node, compartment]
    level: Floats  # 0 for S
    fronts: Floats  # left and right; infinite where there is none


@compiled
def inside(x: Floats, fronts: Floats) -> tuple[int, int]:
    """Return the first and the last node between the fronts."""
    left, right = fronts * (1 - _TOUCHING)
    return int(np.searchsorted(x, left, side="right")), int(np.searchsorted(x, right)) - 1


@compiled
def cell(x: Floats, node: int, left: float, right: float) -> tuple[float, float]:
    """Return a node's two neighbours: nodes, fronts, or itself at a wall."""
    return max(x[max(node - 1, 0)], left), min(x[min(node + 1, x.size - 1)], right)


@compiled
def volume(before: float, here: float, after: float, dimension: int) -> float:
    return (((here + after) / 2) ** dimension - ((before + here) / 2) ** dimension) / dimension


@compiled
def exchange_rates(
    before: float, here: float, after: float, dimension: int, diffusion: float, drift: float
) -> tuple[float, float]:
    """Return the rates of exchange with the neighbours, which upwinding keeps non-negative."""
    back, ahead = 0.0, 0.0
    if before < here:
        face = ((before + here) / 2) ** (dimension - 1)
        back = face * max(diffusion / (here - before), abs(drift) / 2) + drift / 2
    if after > here:
        face = ((here + after) / 2) ** (dimension - 1)
        ahead = face * max(diffusion / (after - here), abs(drift) / 2) - drift / 2
    size = volume(before, here, after, dimension)
    return back / size, ahead / size


@compiled
def cut_exchange_rates(
    grid: Grid, rates: Rates, fronts: Floats, node: int, k: int
) -> tuple[float, float]:
    before, after = cell(grid.x, node, fronts[0], fronts[1])
    return exchange_rates(
        before, grid.x[node], after, grid.dimension, rates.diffusion[k], rates.drift
    )


@compiled
def all_pulls(grid: Grid, rates: Rates) -> Floats:
    """Return the rates of exchange by node, compartment and direction, away from any front."""
    found, no_fronts = np.empty((grid.x.size, 3, 2)), np.array([-np.inf, np.inf])
    for node in range(grid.x.size):
        for k in range(3):
            found[node, k, 0], found[node, k, 1] = cut_exchange_rates(
                grid, rates, no_fronts, node, k
            )
    return found


@compiled
def front_speed(x: Floats, rates: Rates, state: State, node: int, front: float) -> float:
    """Apply Stefan's condition by a parabola through the front, `node` and the next inwards."""
    if rates.expansion == 0 or math.isinf(front):
        return 0.0
    inwards = -1 if front > x[node] else 1
    if abs(front - x[node]) < abs(x[node] - x[node + inwards]) / 2:
        node += inwards
    near, far = abs(front - x[node]), abs(front - x[node + inwards])
    slope = 0.0
    for k, pushes in ((I, 1.0), (Z, rates.z_infects)):
        first, second = state.shape[node, k] / near, state.shape[node + inwards, k] / far
        at_front = (first * far - second * near) / (far - near)
        slope += pushes * math.exp(state.level[k]) * max(at_front, 0.0)
    return rates.expansion * slope


@compiled
def log_total(grid: Grid, state: State, k: int) -> float:
    first, last = inside(grid.x, state.fronts)
    total = 1e-300
    for node in range(first, last + 1):
        before, after = cell(grid.x, node, state.fronts[0], state.fronts[1])
        total += state.shape[node, k] * volume(before, grid.x[node], after, grid.dimension)
    return math.log(total) + state.level[k]


@compiled
def number_is_below(grid: Grid, rates: Rates, exchange: Floats, state: State, bound: float) -> bool:
    """Tell whether the risk index at the present S is below a bound.

    It is just when transfers less new infections/bound form an M-matrix: all pivots are positive.
    """
    first, last = inside(grid.x, state.fronts)
    coupled = rates.z_infects > 0 or rates.relapse > 0
    cases = 0.0 if rates.incidence == MASS_ACTION else math.exp(state.level[I])
    ii = iz = zi = zz = 0.0  # the last pivot's inverse, times its pull ahead
    for node in range(first, last + 1):
        back_i, ahead_i = exchange[node, I, 0], exchange[node, I, 1]
        back_z, ahead_z = exchange[node, Z, 0], exchange[node, Z, 1]
        if node in (first, last):
            back_i, ahead_i = cut_exchange_rates(grid, rates, state.fronts, node, I)
            back_z, ahead_z = cut_exchange_rates(grid, rates, state.fronts, node, Z)
        s, i = state.shape[node, S], cases * state.shape[node, I]
        new = contact(rates.incidence, rates.transmission[node], rates.crowding, s, i)[0] / bound
        a = back_i + ahead_i + rates.out_i[node] - rates.share * new - back_i * ii
        b, c, d = 0.0, 0.0, 1.0
        if coupled:
            to_second = (1 - rates.share) * new
            b = -rates.share * new * rates.z_infects - rates.relapse - back_i * iz
            c = -to_second - rates.to_z[node] - back_z * zi
            d = back_z + ahead_z + rates.out_z[node] - to_second * rates.z_infects - back_z * zz
        determinant = a * d - b * c
        if a <= 0 or determinant <= 0:
            return False
        ii, iz = d * ahead_i / determinant, -b * ahead_z / determinant
        zi, zz = -c * ahead_i / determinant, a * ahead_z / determinant
    return True
