"""Move the front by the enthalpy method: a cell takes in the flux, and joins once it is full."""

from functools import partial

import numpy as np

from solver.engines.compiling import entry_point, inline, ix, loop
from solver.engines.plane.kernels.data import CACHE_FOLDER, FRONT_CELLS, Program, State, Stencil
from solver.formulas.arrays import Floats, Ints


@inline
def _neighbour(stencil: Stencil, cell: int, direction: int) -> tuple[int, float]:
    """Return the next cell in a direction, and the open share of the face between them."""
    axis = direction >> 1
    step = stencil.stride if axis else 1
    other = cell - step if direction & 1 else cell + step
    return other, stencil.openings[ix(axis), ix(min(cell, other))]


@loop
def move_front(
    program: Program, stencil: Stencil, state: State, parity: int, t: float, dt: float
) -> None:
    """Correct the stencil's step, which took the front to lie at the middle of these cells.

    It lies half a cell plus the filled share from the middle of a neighbour inside.
    """
    store, operands, count = state.store, program.operands, len(stencil.pushes)
    for place in range(state.counters[FRONT_CELLS]):
        cell = ix(state.front[place])
        before, gain = state.fill[cell], 0.0
        nearness = 1 / (0.5 + before)
        for k in range(stencil.hosts, count):
            old, new = ix(operands[k, parity]), ix(operands[k, 1 - parity])
            inflow, pattern = 0.0, ix(stencil.pattern[k])
            for direction in range(4 if stencil.spread[k, 0] else 0):
                beside, opening = _neighbour(stencil, state.front[place], direction)
                other = ix(beside)
                density = store[old + other]
                if density != 0:
                    flow = dt * stencil.spread[k, direction >> 1] * opening * density
                    if pattern:
                        flow *= 2 / (
                            stencil.resistance[pattern, cell] + stencil.resistance[pattern, other]
                        )
                    if flow:
                        store[new + other] -= flow * (nearness - 1) / stencil.capacity[other]
                        inflow += flow * nearness
            gain += inflow * stencil.pushes[k] * stencil.resistance[pattern, cell]
            store[new + cell] = 0.0
            if stencil.pushes[k]:
                state.inflows[k] = inflow
        if gain > 0:
            gain *= stencil.mobility[cell] / stencil.volume[cell]
            after = state.fill[cell] = before + gain
            if before < 0.5 <= after:
                state.arrival[cell] = t + dt * (0.5 - before) / gain
            if after > 1:  # what was not needed to fill the cell stays in it
                spare = (after - 1) / (gain * stencil.capacity[cell])
                for k in range(stencil.hosts, count):
                    store[ix(operands[k, 1 - parity]) + cell] = spare * state.inflows[k]
    _admit_full_cells(stencil, state)


@loop
def _admit_full_cells(stencil: Stencil, state: State) -> None:
    """Admit the full cells, after all have taken their flux so that order cannot matter."""
    count = state.counters[FRONT_CELLS]
    for place in range(count - 1, -1, -1):
        cell = state.front[place]
        if state.fill[ix(cell)] < 1:
            continue
        state.fill[cell] = state.inside[cell] = 1.0
        count -= 1
        state.front[place] = state.front[count]
        for direction in range(4):
            other, opening = _neighbour(stencil, cell, direction)
            if opening and not state.is_listed[other]:
                state.is_listed[other] = True
                state.front[count] = other
                count += 1
                row, column = divmod(other, stencil.stride)
                state.active[1, row, 0] = min(state.active[1, row, 0], column)
                state.active[1, row, 1] = max(state.active[1, row, 1], column + 1)
    state.counters[FRONT_CELLS] = count


@partial(entry_point, folder=CACHE_FOLDER)
def measure(fill: Floats, volume: Floats, stride: int, spans: Ints, found: Floats) -> None:
    """Write the area in cells, then the furthest column or row: −west, east, −south, north."""
    found[0] = 0.0
    for side in range(1, 5):
        found[side] = -np.inf
    for row in range(1, len(spans) - 1):
        for column in range(spans[row, 0], spans[row, 1]):
            cell = ix(row * stride + column)
            found[0] += fill[cell] * volume[cell]
            if fill[cell] < 1:
                continue
            west, east = fill[cell - ix(1)], fill[cell + ix(1)]
            south, north = fill[cell - ix(stride)], fill[cell + ix(stride)]
            if west + east + south + north < 4:
                found[1], found[2] = max(found[1], west - column), max(found[2], east + column)
                found[3], found[4] = max(found[3], south - row), max(found[4], north + row)
