"""Run the forward Euler time loop, on the active stretch of each row alone."""

from functools import partial

import numpy as np

from solver.engines.compiling import entry_point, ix, loop
from solver.engines.plane.kernels.data import (
    CACHE_FOLDER,
    CASES,
    DEATHS,
    FRONT_CELLS,
    INFECTIONS,
    LANES,
    PARITY,
    PEAK,
    PEAK_TIME,
    STEPS,
    UPDATES,
    Program,
    State,
    Stencil,
)
from solver.engines.plane.kernels.front import move_front
from solver.engines.plane.kernels.rows import add_target, run_code, step_row
from solver.formulas.arrays import Floats

_MARGIN = 3  # cells, and so also the steps for which spans hold: nothing moves faster
_ROUNDING = 1e-14  # of the terms that cancel in a cell beside a wall
_ROW_COST, _FRONT_COST, _IRREGULAR_COST = 24, 20, 6  # in updates of one plain cell


@partial(entry_point, folder=CACHE_FOLDER)
def march(
    program: Program, stencil: Stencil, state: State, t: float, dt: float, steps: int, every: int
) -> None:
    """Take forward Euler steps, and count the burden by the trapezoid rule `every` so many."""
    sums, counters, tallies = np.empty((3, stencil.stride)), state.counters, state.tallies
    rates, counted_at = state.rates, 0
    for step in range(steps + 1):
        parity = counters[PARITY]
        if counters[STEPS] % _MARGIN == 0 and step < steps:
            _extend_spans(program, stencil, state, parity)
        if step == steps or (step and step % every == 0):
            infections, deaths = rates[INFECTIONS], rates[DEATHS]
            _count(program, stencil, state, parity, sums)
            half = (step - counted_at) * dt / 2
            tallies[INFECTIONS] += half * (infections + rates[INFECTIONS])
            tallies[DEATHS] += half * (deaths + rates[DEATHS])
            counted_at = step
            if rates[CASES] > tallies[PEAK]:
                tallies[PEAK], tallies[PEAK_TIME] = rates[CASES], t + step * dt
        if step < steps:
            _step(program, stencil, state, parity, dt)
            move_front(program, stencil, state, parity, t + step * dt, dt)
            counters[PARITY] = 1 - parity
            counters[STEPS] += 1


@loop
def _step(program: Program, stencil: Stencil, state: State, parity: int, dt: float) -> None:
    store, spans, count = state.store, state.spans, len(stencil.pushes)
    updates = _FRONT_COST * state.counters[FRONT_CELLS] * (count - stencil.hosts)
    for row in range(1, spans.shape[1] - 1):
        start = row * stencil.stride
        if spans[0, row, 1] <= spans[0, row, 0]:
            continue
        for k in range(count):
            kind = int(k >= stencil.hosts)
            first, cells = start + spans[kind, row, 0], spans[kind, row, 1] - spans[kind, row, 0]
            if cells <= 0:
                continue
            if len(program.code) and (k == 0 or k == stencil.hosts):
                run_code(store, program, parity, first, cells)
                updates += len(program.code) * cells // 2
            step_row(store, program, stencil, k, parity, first, cells, dt)
            updates += _ROW_COST + cells * (program.starts[k + 1] - program.starts[k]) // 2
            if stencil.spread[k, 0]:
                old, new = program.operands[k, parity], program.operands[k, 1 - parity]
                for irregular in range(
                    stencil.irregular_starts[row], stencil.irregular_starts[row + 1]
                ):
                    cell = stencil.irregular_cells[ix(irregular)]
                    if not first <= cell < first + cells:
                        continue
                    updates += _IRREGULAR_COST
                    if kind and not state.inside[ix(cell)]:  # exactly, or round-off would grow
                        store[ix(new + cell)] = 0.0
                        continue
                    at, weights = (
                        old + cell,
                        stencil.irregular_weights[stencil.pattern[k], irregular],
                    )
                    here = store[ix(at)]
                    along = weights[0] * (store[ix(at + 1)] - here)
                    along += weights[1] * (store[ix(at - 1)] - here)
                    across = weights[2] * (store[ix(at + stencil.stride)] - here)
                    across += weights[3] * (store[ix(at - stencil.stride)] - here)
                    change = stencil.spread[k, 0] * along + stencil.spread[k, 1] * across
                    value = store[ix(new + cell)] + dt * change
                    if not kind:  # what rounding leaves of the flow through a wall could multiply
                        along = store[ix(at + 1)] + store[ix(at - 1)]
                        across = store[ix(at + stencil.stride)] + store[ix(at - stencil.stride)]
                        plain = stencil.spread[k, 0] * along + stencil.spread[k, 1] * across
                        value = 0.0 if abs(value) < _ROUNDING * dt * plain else value
                    store[ix(new + cell)] = value
    state.counters[UPDATES] += updates


@loop
def _count(program: Program, stencil: Stencil, state: State, parity: int, sums: Floats) -> None:
    """Write the rates of infection and of death now, and the number of cases."""
    for target in range(3):
        for column in range(stencil.stride):
            sums[target, column] = 0.0
    for row in range(1, state.spans.shape[1] - 1):
        first = row * stencil.stride + state.spans[1, row, 0]
        cells = state.spans[1, row, 1] - state.spans[1, row, 0]
        if cells > 0:
            run_code(state.store, program, parity, first, cells)
            for target in range(3):
                volume, number = stencil.volume[first : first + cells], len(stencil.pushes) + target
                add_target(state.store, program, number, parity, first, volume, sums[target])
            state.counters[UPDATES] += 2 * cells
    for target in range(3):
        total = 0.0
        for column in range(stencil.stride):
            total += sums[target, column]
        state.rates[target] = total


@loop
def _extend_spans(program: Program, stencil: Stencil, state: State, parity: int) -> None:
    """Activate the cells whose hosts have changed, and put a margin round the active cells."""
    active, spans, rows = state.active, state.spans, state.spans.shape[1]
    for row in range(1, rows - 1):
        low = min(active[0, row, 0], active[1, row, 0])
        high = max(active[0, row, 1], active[1, row, 1])
        for k in range(stencil.hosts):
            if not stencil.spread[k, 0]:
                continue
            start, base = row * stencil.stride, program.operands[k, parity]
            for way in range(2):
                first, stop = spans[0, row, 0], min(low, spans[0, row, 1])
                if way:
                    first, stop = spans[0, row, 1] - 1, max(high, spans[0, row, 0]) - 1
                for column in range(first, stop, 1 - 2 * way):
                    cell = start + column
                    change = abs(state.store[ix(base + cell)] - state.baseline[k, ix(cell)])
                    if change > state.thresholds[k] and stencil.volume[ix(cell)]:
                        low, high = min(low, column), max(high, column + 1)
                        break
        active[0, row, 0], active[0, row, 1] = low, high
    for kind in range(2):
        for row in range(1, rows - 1):
            low, high = stencil.stride, 0
            for near in range(max(row - _MARGIN, 0), min(row + _MARGIN + 1, rows)):
                low = min(low, active[kind, ix(near), 0])
                high = max(high, active[kind, ix(near), 1])
            if low < high:
                spans[kind, row, 0] = max(low - _MARGIN, 0) // LANES * LANES
                spans[kind, row, 1] = min(-(-(high + _MARGIN) // LANES) * LANES, stencil.stride)
