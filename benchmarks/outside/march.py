"""Step through one phase by extrapolated Euler steps under error control."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.outside.euler import Workspace, euler
from benchmarks.outside.problem import I, Rates, S, Z
from benchmarks.outside.stencil import (
    Grid,
    State,
    all_pulls,
    compiled,
    inside,
    log_total,
    number_is_below,
)
from benchmarks.outside.track import (
    COLUMNS,
    LEFT,
    LOG_I,
    LOG_PEAK,
    LOG_Z,
    MARGIN,
    RIGHT,
    SIDE,
    TIME,
)
from solver.formulas.arrays import Floats

_FAINT = 1e-6  # of the typical density: below this, a level follows its compartment's trend
_SEED = (
    40.0  # a compartment that is fed starts at a level at most this many e-folds below its source
)
_FEW_SUSCEPTIBLES = 0.05  # of the typical density: errors in S are relative down to this
_FRONT_WEIGHT = 0.1  # of an error in a front, counted in cells
_DEEP, _MOST_SLACK = 30.0, 10.0  # each _DEEP e-folds of a trough add one tolerance, up to a limit
_STEPS_PER_NUMBER = 8
_LONGEST_STEP = 0.1  # of the time so far, so that every decade is sampled


class StepLimits(NamedTuple):
    tolerance: float
    first_step: float
    steps: int  # the most that may be tried


@compiled
def _copy(state: State) -> State:
    return State(state.shape.copy(), state.level.copy(), state.fronts.copy())


@compiled
def _peak(shape: Floats, k: int) -> float:
    peak = 0.0
    for node in range(shape.shape[0]):
        peak = max(peak, shape[node, k])
    return peak


@compiled
def _set_level(state: State, k: int, level: float) -> None:
    factor = math.exp(state.level[k] - level)
    for node in range(state.shape.shape[0]):
        state.shape[node, k] *= factor
    state.level[k] = level


@compiled
def _rescale(state: State) -> None:
    """Bring each shape's peak back to 1. An empty compartment keeps just below the other."""
    for k in (I, Z):
        peak = _peak(state.shape, k)
        if peak > 0:
            _set_level(state, k, state.level[k] + math.log(peak))
    for k, other in ((I, Z), (Z, I)):
        if _peak(state.shape, k) == 0:
            state.level[k] = state.level[other] - _SEED


@compiled
def _make_room(rates: Rates, state: State) -> None:
    """Raise the level of a compartment that the other is about to swamp, lest it overflow."""
    infects = rates.transmission.max() > 0
    if rates.to_z.max() > 0 or (infects and rates.share < 1):
        _set_level(state, Z, max(state.level[Z], state.level[I] - _SEED))
    if rates.relapse > 0 or (infects and rates.share * rates.z_infects > 0):
        _set_level(state, I, max(state.level[I], state.level[Z] - _SEED))


@compiled
def _error(grid: Grid, whole: State, halved: State) -> float:
    first, last = inside(grid.x, halved.fronts)
    error, one, two = 0.0, whole.shape, halved.shape
    for node in range(grid.x.size):
        usual = max(two[node, S], _FEW_SUSCEPTIBLES * grid.density)
        error = max(error, abs(two[node, S] - one[node, S]) / usual)
    for k in (I, Z):
        gap = 0.0
        for node in range(first, last + 1):
            gap = max(gap, abs(two[node, k] - one[node, k]))
        depth = max(math.log(_FAINT * grid.density) - halved.level[k], 0.0)
        error = max(error, gap / (_peak(two, k) + 1e-300) / min(1 + depth / _DEEP, _MOST_SLACK))
    for end, node in ((0, first + 1), (1, last)):
        if math.isfinite(halved.fronts[end]):
            cells = abs(halved.fronts[end] - whole.fronts[end]) / (grid.x[node] - grid.x[node - 1])
            error = max(error, _FRONT_WEIGHT * cells)
    return error


@compiled
def _extrapolate(grid: Grid, whole: State, halved: State, state: State) -> None:
    """Apply Richardson extrapolation, to the logarithm if downwards, so as to keep the sign."""
    for end in range(2):
        if math.isfinite(state.fronts[end]):
            front = 2 * halved.fronts[end] - whole.fronts[end]
            state.fronts[end] = front if abs(front) > abs(state.fronts[end]) else state.fronts[end]
    first, last = inside(grid.x, state.fronts)
    for k in range(3):
        state.level[k] = halved.level[k]
    for node in range(grid.x.size):
        for k in range(3 if first <= node <= last else 1):
            one, two = whole.shape[node, k], halved.shape[node, k]
            state.shape[node, k] = 2 * two - one if two >= one else two * (two / one)


@compiled
def _record(grid: Grid, rates: Rates, state: State, t: float, row: Floats) -> None:
    row[TIME], row[LEFT], row[RIGHT] = t, state.fronts[0], state.fronts[1]
    row[LOG_I], row[LOG_Z] = log_total(grid, state, I), log_total(grid, state, Z)
    z_is_infected = rates.z_infects > 0 or rates.relapse > 0
    row[LOG_PEAK] = max(state.level[I], state.level[Z]) if z_is_infected else state.level[I]


@compiled
def _side(grid: Grid, rates: Rates, exchange: Floats, state: State) -> float:
    if not number_is_below(grid, rates, exchange, state, 1 + MARGIN):
        return 1.0
    return -1.0 if number_is_below(grid, rates, exchange, state, 1 - MARGIN) else 0.0


@compiled
def off_grid(grid: Grid, fronts: Floats) -> bool:
    return grid.edge < fronts[1] < np.inf or grid.edge < -fronts[0] < np.inf


@compiled
def march(
    grid: Grid, rates: Rates, state: State, length: float, effort: StepLimits
) -> tuple[Floats, int]:
    """Advance `state` for a length of time. Return a row for each step, and the steps tried."""
    work = Workspace(all_pulls(grid, rates), np.zeros((grid.x.size, 3, 3)), np.zeros(3))
    whole, half, halved = _copy(state), _copy(state), _copy(state)
    rows = np.empty((effort.steps + 1, COLUMNS))
    _rescale(state)
    _make_room(rates, state)
    _record(grid, rates, state, 0.0, rows[0])
    rows[0, SIDE] = _side(grid, rates, work.exchange, state)
    t, dt, taken, tried = 0.0, effort.first_step, 0, 0
    while t < length and tried < effort.steps and not off_grid(grid, state.fronts):
        tried += 1
        dt = min(dt, length - t, max(_LONGEST_STEP * t, effort.first_step))
        positive = (
            euler(grid, rates, work, state, dt, whole)
            and euler(grid, rates, work, state, dt / 2, half)
            and euler(grid, rates, work, half, dt / 2, halved)
        )
        excess = _error(grid, whole, halved) / effort.tolerance if positive else 4.0
        if excess <= 1:
            _extrapolate(grid, whole, halved, state)
            _rescale(state)
            t, taken = length if dt == length - t else t + dt, taken + 1
            row, previous = rows[taken], rows[taken - 1]
            _record(grid, rates, state, t, row)
            due = taken % _STEPS_PER_NUMBER == 0 or t == length
            row[SIDE] = _side(grid, rates, work.exchange, state) if due else previous[SIDE]
            for k, column in ((I, LOG_I), (Z, LOG_Z)):
                change = row[column] - previous[column]
                faint = state.level[k] < math.log(_FAINT * grid.density)
                # An empty compartment has no trend, nor has one that is filling from nothing.
                steady = change < 1 + 2 * dt * abs(work.trend[k]) and _peak(state.shape, k) > 0
                work.trend[k] = change / dt if faint and steady else 0.0
        dt *= min(2.0, max(0.2, 0.85 / math.sqrt(excess + 1e-12)))
        if work.trend.max() * dt > 1:  # never leap from faint to plentiful
            room = math.log(_FAINT * grid.density) - state.level[np.argmax(work.trend)]
            dt = min(dt, max(room, 1.0) / work.trend.max())
    return rows[: taken + 1].copy(), tried
