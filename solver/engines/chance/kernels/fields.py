"""Step the compartments that are densities, by finite volumes.

A step is the second-order strong-stability-preserving Runge–Kutta method (Spiteri and Ruuth 2002):
n + 1 Euler steps of an nth of its length, averaged with the start in the ratio n to 1.
The front moves by the enthalpy method: a cell takes in what flows over it, and joins once full.
"""

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import Lattice, Program, State
from solver.engines.chance.kernels.particles import is_by_events
from solver.engines.chance.kernels.rates import prepare, set_time
from solver.engines.chance.kernels.region import cells_to, enlarge
from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats

_FAINTEST = 1e-100  # a lower density becomes 0, before it can slow the arithmetic down
_FELT = 1e-4  # hosts that differ from their rest by this share wake the next layer
_BRIM = 1e-9  # of a cell's volume, so that rounding leaves none just short of full
_CELL_WORK, _PASS_WORK = 1.0, 25.0


@inline
def write_rates(program: Program, state: State, j: int, cells: int) -> None:
    first = state.registers[program.channels[j, data.FIRST]]
    second = state.registers[program.channels[j, data.SECOND]]
    rates, weight = state.rates[j], program.weights[j]
    for cell in range(ix(cells)):
        rates[cell] = weight * first[cell] * second[cell]


@inline
def integral(lattice: Lattice, density: Floats, cells: int) -> float:
    total = 0.0
    for cell in range(ix(cells)):
        total += density[cell] * lattice.volume[cell]
    return total


@inline
def transfer(
    program: Program, state: State, into: Floats, j: int, factor: float, cells: int
) -> None:
    """Move a multiple of a channel's rates from its source to its target, if they are densities."""
    rates = state.rates[j]
    for end in range(2):
        k, gain = program.channels[j, end], factor if end == data.TARGET else -factor
        if k >= 0 and state.census[data.IS_FIELD, k]:
            row = into[k]
            for cell in range(ix(cells)):
                row[cell] += gain * rates[cell]


@inline
def _diffuse(lattice: Lattice, state: State, k: int, dt: float, cells: int) -> None:
    """Write each cell's change by movement alone."""
    u, change, beside = state.registers[k], state.change[k], lattice.neighbours
    hops = lattice.hops[int(lattice.movement[data.PATTERN, k])]
    if not lattice.movement[data.HOP_RATE, k]:
        for cell in range(ix(cells)):
            change[cell] = 0.0
        return
    is_map = lattice.form == data.MAP
    for cell in range(ix(cells)):
        here = u[cell]
        rate = hops[cell, 0] * (u[ix(beside[cell, 0])] - here)
        rate += hops[cell, 1] * (u[ix(beside[cell, 1])] - here)
        if is_map:
            rate += hops[cell, 2] * (u[ix(beside[cell, 2])] - here)
            rate += hops[cell, 3] * (u[ix(beside[cell, 3])] - here)
        change[cell] = dt * rate


@inline
def _absorb(lattice: Lattice, state: State, k: int, dt: float, outside: int) -> None:
    """Empty the cells that are not full, and correct the flux for where the front lies in them."""
    u, change = state.registers[k], state.change[k]
    pattern, moves = int(lattice.movement[data.PATTERN, k]), lattice.movement[data.HOP_RATE, k] > 0
    for place in range(outside):
        cell = ix(state.queue[place])
        filled = state.fill[cell]
        if not moves and filled > 0:
            continue
        amount = (u[cell] + change[cell]) * lattice.volume[cell]
        for side in range(lattice.neighbours.shape[1]):
            other = ix(lattice.neighbours[cell, side])
            if state.fill[other] >= 1:
                # The two rates across a face differ by drift, and only diffusion feels the front.
                both = lattice.hops[pattern, cell, side] * lattice.volume[cell]
                both += lattice.hops[pattern, other, side ^ 1] * lattice.volume[other]
                extra = dt * both / 2 * u[other] * (1 / (0.5 + filled) - 1)
                change[other] -= extra * lattice.one[other]
                amount += extra
        change[cell] = -u[cell]
        state.absorbed[k, cell] = amount


@inline
def _euler_step(
    program: Program, lattice: Lattice, state: State, dt: float, weight: float, cells: int,
    inner: int, outside: int,
) -> None:  # fmt: skip
    """Take one stage, which counts for this `weight` in every tally."""
    compartments = program.roles.shape[1]
    for k in range(compartments):
        if state.census[data.IS_FIELD, k]:
            _diffuse(lattice, state, k, dt, inner if program.roles[data.IS_CONFINED, k] else cells)
    prepare(program, state.registers, data.ZERO, cells)
    passes = len(program.code)
    for j in range(len(program.weights)):
        if not is_by_events(program, state, j):
            reach = cells if program.channels[j, data.CARRIER] < 0 else inner
            write_rates(program, state, j, reach)
            transfer(program, state, state.change, j, dt, reach)
            tally = program.channels[j, data.TALLY]
            if tally >= 0:
                state.ledger[tally] += dt * weight * integral(lattice, state.rates[j], reach)
            passes += 1
    for k in range(compartments):
        if state.census[data.IS_FIELD, k]:
            is_confined = program.roles[data.IS_CONFINED, k] > 0
            if is_confined:
                _absorb(lattice, state, k, dt, outside)
            u, change = state.registers[k], state.change[k]
            for cell in range(ix(inner if is_confined else cells)):
                u[cell] += change[cell]
            passes += lattice.neighbours.shape[1]
    state.ledger[data.WORK] += passes * (_PASS_WORK + _CELL_WORK * cells)


@inline
def _push_front(program: Program, lattice: Lattice, state: State, cell: int, weight: float) -> None:
    """Turn what a cell absorbed into volume. What was not needed to fill it stays in it."""
    gain, pushing = 0.0, 0
    for k in range(program.roles.shape[1]):
        pattern = int(lattice.movement[data.PATTERN, k])
        push = lattice.movement[data.PUSHES, k] * lattice.pushes[pattern, cell]
        if push > 0:
            gain, pushing = gain + weight * push * state.absorbed[k, cell], pattern
    room = (1 - state.fill[cell]) * lattice.volume[cell]
    spare = max(1 - room / gain, 0.0) if gain > 0 else 0.0
    for k in range(program.roles.shape[1]):
        amount, state.absorbed[k, cell] = state.absorbed[k, cell], 0.0
        state.registers[k, cell] += spare * amount * lattice.one[cell]
        state.outflow[cell] += weight * (1 - spare) * amount * program.roles[data.IS_CASE, k]
    if gain > 0:
        enlarge(
            lattice, state.ledger, state.fill, state.queue[len(state.fill) :], state.weights,
            pushing, cell, min(gain, room + _BRIM * lattice.volume[cell]), 0.0,
        )  # fmt: skip


@inline
def _wake_hosts(lattice: Lattice, state: State) -> None:
    """Extend the cells that are stepped, to stay ahead of the front and of the hosts' depletion."""
    ledger = state.ledger
    layer = ledger[data.HOST_LAYER] = max(ledger[data.HOST_LAYER], ledger[data.FRONT_LAYER] + 2)
    for k in range(len(lattice.rest)):
        for cell in range(cells_to(lattice, layer - 1), cells_to(lattice, layer)):
            if (
                abs(state.registers[k, cell] - lattice.rest[k, cell])
                > _FELT * lattice.rest[k, cell]
            ):
                ledger[data.HOST_LAYER] = layer + 1


@loop
def step_fields(program: Program, lattice: Lattice, state: State, end: float, parts: int) -> None:
    """Take the densities to the end of the step, by Euler steps that divide it into `parts`."""
    ledger, weight, cells = state.ledger, parts / (parts + 1), 0
    dt = (end - ledger[data.TIME]) / parts
    for stage in range(parts + 1):
        _wake_hosts(lattice, state)
        saved_cells, cells = cells, cells_to(lattice, ledger[data.HOST_LAYER])
        for k in range(program.roles.shape[1]):
            for cell in range(ix(saved_cells), ix(cells)):
                state.saved[k, cell] = state.registers[k, cell]
        inner, outside = cells_to(lattice, ledger[data.FRONT_LAYER] + 1), 0
        for cell in range(inner):
            if state.fill[ix(cell)] < 1:
                state.queue[ix(outside)] = cell
                outside += 1
        set_time(program, state.registers, ledger[data.TIME] + stage * dt, cells)
        _euler_step(program, lattice, state, dt, weight, cells, inner, outside)
        for place in range(outside):
            _push_front(program, lattice, state, state.queue[place], weight)
    for k in range(program.roles.shape[1]):
        u, saved = state.registers[k], state.saved[k]
        for cell in range(ix(cells if state.census[data.IS_FIELD, k] else 0)):
            mean = saved[cell] + weight * (u[cell] - saved[cell])
            u[cell] = 0.0 if mean < _FAINTEST else mean
