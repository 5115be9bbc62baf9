"""The time loop. It computes only the stretch of each row in which something changes."""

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
    Ground,
    Program,
    State,
)
from solver.engines.plane.kernels.front import move_front
from solver.engines.plane.kernels.rows import add_target, run_code, step_row
from solver.formulas.arrays import Floats

_MARGIN = 3  # cells, and so also the steps for which spans hold: nothing moves faster
_ROUNDING = 1e-14  # of the terms that cancel in a cell beside a wall
_ROW_COST, _FRONT_COST, _ODD_COST = 24, 20, 6  # in updates of one plain cell


@partial(entry_point, folder=CACHE_FOLDER)
def march(
    program: Program, ground: Ground, state: State, t: float, dt: float, steps: int, every: int
) -> None:
    """Take forward Euler steps, and count the burden by the trapezoid rule `every` so many."""
    sums, counters, tallies = np.empty((3, ground.stride)), state.counters, state.tallies
    rates, counted_at = state.rates, 0
    for step in range(steps + 1):
        parity = counters[PARITY]
        if counters[STEPS] % _MARGIN == 0 and step < steps:
            _widen(program, ground, state, parity)
        if step == steps or (step and step % every == 0):
            infections, deaths = rates[INFECTIONS], rates[DEATHS]
            _count(program, ground, state, parity, sums)
            half = (step - counted_at) * dt / 2
            tallies[INFECTIONS] += half * (infections + rates[INFECTIONS])
            tallies[DEATHS] += half * (deaths + rates[DEATHS])
            counted_at = step
            if rates[CASES] > tallies[PEAK]:
                tallies[PEAK], tallies[PEAK_TIME] = rates[CASES], t + step * dt
        if step < steps:
            _step(program, ground, state, parity, dt)
            move_front(program, ground, state, parity, t + step * dt, dt)
            counters[PARITY] = 1 - parity
            counters[STEPS] += 1


@loop
def _step(program: Program, ground: Ground, state: State, parity: int, dt: float) -> None:
    store, spans, count = state.store, state.spans, len(ground.pushes)
    updates = _FRONT_COST * state.counters[FRONT_CELLS] * (count - ground.hosts)
    for row in range(1, spans.shape[1] - 1):
        start = row * ground.stride
        if spans[0, row, 1] <= spans[0, row, 0]:
            continue
        for k in range(count):
            kind = int(k >= ground.hosts)
            first, cells = start + spans[kind, row, 0], spans[kind, row, 1] - spans[kind, row, 0]
            if cells <= 0:
                continue
            if len(program.code) and (k == 0 or k == ground.hosts):
                run_code(store, program, parity, first, cells)
                updates += len(program.code) * cells // 2
            step_row(store, program, ground, k, parity, first, cells, dt)
            updates += _ROW_COST + cells * (program.starts[k + 1] - program.starts[k]) // 2
            if ground.spread[k, 0]:
                old, new = program.operands[k, parity], program.operands[k, 1 - parity]
                for odd in range(ground.odd_starts[row], ground.odd_starts[row + 1]):
                    cell = ground.odd_cells[ix(odd)]
                    if not first <= cell < first + cells:
                        continue
                    updates += _ODD_COST
                    if kind and not state.inside[ix(cell)]:  # exactly, or round-off would grow
                        store[ix(new + cell)] = 0.0
                        continue
                    at, weights = old + cell, ground.odd_weights[ground.pattern[k], odd]
                    here = store[ix(at)]
                    along = weights[0] * (store[ix(at + 1)] - here)
                    along += weights[1] * (store[ix(at - 1)] - here)
                    across = weights[2] * (store[ix(at + ground.stride)] - here)
                    across += weights[3] * (store[ix(at - ground.stride)] - here)
                    change = ground.spread[k, 0] * along + ground.spread[k, 1] * across
                    value = store[ix(new + cell)] + dt * change
                    if not kind:  # what rounding leaves of the flow through a wall could multiply
                        along = store[ix(at + 1)] + store[ix(at - 1)]
                        across = store[ix(at + ground.stride)] + store[ix(at - ground.stride)]
                        plain = ground.spread[k, 0] * along + ground.spread[k, 1] * across
                        value = 0.0 if abs(value) < _ROUNDING * dt * plain else value
                    store[ix(new + cell)] = value
    state.counters[UPDATES] += updates


@loop
def _count(program: Program, ground: Ground, state: State, parity: int, sums: Floats) -> None:
    """The rates of infection and of death now, and the number of cases."""
    for target in range(3):
        for column in range(ground.stride):
            sums[target, column] = 0.0
    for row in range(1, state.spans.shape[1] - 1):
        first = row * ground.stride + state.spans[1, row, 0]
        cells = state.spans[1, row, 1] - state.spans[1, row, 0]
        if cells > 0:
            run_code(state.store, program, parity, first, cells)
            for target in range(3):
                volume, number = ground.volume[first : first + cells], len(ground.pushes) + target
                add_target(state.store, program, number, parity, first, volume, sums[target])
            state.counters[UPDATES] += 2 * cells
    for target in range(3):
        total = 0.0
        for column in range(ground.stride):
            total += sums[target, column]
        state.rates[target] = total


@loop
def _widen(program: Program, ground: Ground, state: State, parity: int) -> None:
    """Take in the hosts that have been disturbed, and put a margin round all that is stirred."""
    stirred, spans, rows = state.stirred, state.spans, state.spans.shape[1]
    for row in range(1, rows - 1):
        low = min(stirred[0, row, 0], stirred[1, row, 0])
        high = max(stirred[0, row, 1], stirred[1, row, 1])
        for k in range(ground.hosts):
            if not ground.spread[k, 0]:
                continue
            start, base = row * ground.stride, program.operands[k, parity]
            for way in range(2):
                first, stop = spans[0, row, 0], min(low, spans[0, row, 1])
                if way:
                    first, stop = spans[0, row, 1] - 1, max(high, spans[0, row, 0]) - 1
                for column in range(first, stop, 1 - 2 * way):
                    cell = start + column
                    change = abs(state.store[ix(base + cell)] - state.rest[k, ix(cell)])
                    if change > state.unrest[k] and ground.volume[ix(cell)]:
                        low, high = min(low, column), max(high, column + 1)
                        break
        stirred[0, row, 0], stirred[0, row, 1] = low, high
    for kind in range(2):
        for row in range(1, rows - 1):
            low, high = ground.stride, 0
            for near in range(max(row - _MARGIN, 0), min(row + _MARGIN + 1, rows)):
                low = min(low, stirred[kind, ix(near), 0])
                high = max(high, stirred[kind, ix(near), 1])
            if low < high:
                spans[kind, row, 0] = max(low - _MARGIN, 0) // LANES * LANES
                spans[kind, row, 1] = min(-(-(high + _MARGIN) // LANES) * LANES, ground.stride)
