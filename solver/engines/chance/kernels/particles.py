"""Move the infected one by one, and fire their events by thinning (Lewis and Shedler 1979).

With one coordinate they are Brownian, and a Brownian bridge catches those that touch the front
between two positions. On a map they hop between cells, at the rates of the finite volumes.
"""

import math

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import CELL, CLOCK, KIND, SINCE, Lattice, Program, State
from solver.engines.chance.kernels.draws import exponential, normal, uniform
from solver.engines.chance.kernels.ledger import first_above
from solver.engines.chance.kernels.rates import prepare, rate_of
from solver.engines.chance.kernels.region import cell_at, cells_to, enlarge, power, root
from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats

# A case feels the others in its cell, but only this much of itself, so that the rates of a lone
# case are those of the linearisation, whatever the size of the cells.
OWN_SHARE = 1e-3
_LONGEST_MOVE = 1 / 16  # of the time to diffuse across the region's radius
_OUT_OF_REACH = 14.0  # the exponent beyond which a bridge is taken not to touch
# On a map, a case's push is spread over the front within this many times the root of its area.
# Put at one point, it would roughen the front by as much as the cells allow.
_REACH = 4.0
_SEARCH_FOR_A_HOST = 200  # cells
_MOVE_WORK, _HOP_WORK, _EVENT_WORK = 35.0, 25.0, 15.0


@inline
def is_particle(state: State, k: int) -> bool:
    return k >= 0 and not state.census[data.IS_FIELD, ix(k)]


@inline
def is_by_events(program: Program, state: State, j: int) -> bool:
    """Return whether particles fire a channel. Otherwise it moves densities."""
    source, target = program.channels[j, data.SOURCE], program.channels[j, data.TARGET]
    return is_particle(state, program.channels[j, data.CARRIER]) and (
        is_particle(state, source) or is_particle(state, target)
    )


@inline
def _add_particle(state: State, k: int, cell: int, t: float, one: float) -> int:
    """Return the row of a new particle. Steps are short enough that the last is never reached."""
    row = min(int(state.ledger[data.PARTICLES]), len(state.particles) - 1)
    state.ledger[data.PARTICLES] = row + 1
    state.ledger[data.LAST_ID] += 1
    new = state.particles[row]
    new[SINCE], new[CLOCK], new[KIND], new[CELL] = t, exponential(state.stream), k, cell
    new[data.IDENTITY] = state.ledger[data.LAST_ID]
    state.registers[k, cell] += one
    return row


@loop
def scatter(
    lattice: Lattice, state: State, density: Floats, k: int, count: float, span: float
) -> None:
    """Draw particles from a density, which is spoilt, at times within `span` from now."""
    ledger, stream, total = state.ledger, state.stream, 0.0
    cells = cells_to(lattice, ledger[data.FRONT_LAYER] + 1)
    for cell in range(cells):
        total += max(density[cell], 0.0) * lattice.volume[cell]
        density[cell] = total
    for _ in range(int(count)):
        cell = first_above(density, cells, total * uniform(stream))
        t = ledger[data.TIME] + span * uniform(stream)
        new = state.particles[_add_particle(state, k, cell, t, lattice.one[cell])]
        if lattice.form == data.MAP:
            continue
        layer, dimension = float(lattice.layer_of[cell]), lattice.dimension
        low, high = power(layer, dimension), power(layer + 1, dimension)
        x = root(low + (high - low) * state.fill[cell] * uniform(stream), dimension)
        new[data.X] = -1.0 if lattice.form == data.LINE and cell & 1 else 1.0
        new[data.Y] = new[data.Z] = 0.0
        for axis in range(dimension if lattice.form == data.RADIAL else 0):
            new[axis] = normal(stream)
        scale = x * lattice.spacing / _radius(new)
        for axis in range(3):
            new[axis] *= scale


@inline
def _radius(particle: Floats) -> float:
    x, y, z = particle[data.X], particle[data.Y], particle[data.Z]
    return math.sqrt(x * x + y * y + z * z)


@inline
def _touches(state: State, before: float, after: float, spread: float) -> bool:
    """Return whether a path touched a front, given its distances from it at both ends."""
    if after <= 0:
        return True
    is_near = before * after < _OUT_OF_REACH * spread
    return is_near and uniform(state.stream) < math.exp(-before * after / spread)


@inline
def _diffuse(lattice: Lattice, state: State, particle: Floats, k: int, span: float) -> float:
    """Move a particle for a while. Return the time left over if it crossed a front, or else -1."""
    diffusion, stream = lattice.movement[data.DIFFUSION, k], state.stream
    left, right = state.ledger[data.LEFT], state.ledger[data.RIGHT]
    if lattice.form == data.INTERVAL:
        x = particle[data.X] + math.sqrt(2 * diffusion * span) * normal(stream)
        x = particle[data.X] = abs(x - 2 * right * np.floor(x / (2 * right) + 0.5))
        particle[CELL] = cell_at(lattice, x)
        return -1.0
    is_line = lattice.form == data.LINE
    radius, x = ((right - left) / 2, particle[data.X]) if is_line else (right, _radius(particle))
    while span > 0:
        piece = min(span, _LONGEST_MOVE * radius * radius / diffusion)
        spread, before = diffusion * piece, x
        deviation = math.sqrt(2 * spread)
        span -= piece
        state.ledger[data.WORK] += _MOVE_WORK
        for axis in range(lattice.dimension):
            particle[axis] += deviation * normal(stream)
        particle[data.X] += lattice.drift * piece
        x = particle[data.X] if is_line else _radius(particle)
        is_right = _touches(state, right - before, right - x, spread)
        if is_right or (is_line and _touches(state, before - left, x - left, spread)):
            front = right if is_right else left
            for axis in range(3):
                particle[axis] *= front / x
            particle[CELL] = cell_at(lattice, front)
            return span + piece * uniform(stream)
    particle[CELL] = cell_at(lattice, x)
    return -1.0


@inline
def _hop_rate(lattice: Lattice, fill: Floats, pattern: int, cell: int, side: int) -> float:
    """The front lies half a cell, plus the filled share of the next, from the middle of this."""
    filled, rate = fill[ix(lattice.neighbours[cell, side])], lattice.hops[pattern, cell, side]
    return rate if filled >= 1 else rate / (0.5 + filled)


@inline
def _hop(lattice: Lattice, state: State, particle: Floats, k: int, span: float) -> float:
    """Do on a map what `_diffuse` does with one coordinate."""
    pattern, cell = ix(lattice.movement[data.PATTERN, k]), ix(particle[CELL])
    while state.fill[cell] >= 1:
        state.ledger[data.WORK] += _HOP_WORK
        first = _hop_rate(lattice, state.fill, pattern, cell, 0)
        second = first + _hop_rate(lattice, state.fill, pattern, cell, 1)
        third = second + _hop_rate(lattice, state.fill, pattern, cell, 2)
        total = third + _hop_rate(lattice, state.fill, pattern, cell, 3)
        span -= exponential(state.stream) / total
        if span <= 0:
            return -1.0
        pick = total * uniform(state.stream)
        cell = ix(lattice.neighbours[cell, ix((pick > first) + (pick > second) + (pick > third))])
        particle[CELL] = cell
    return span


@inline
def _take_one(lattice: Lattice, state: State, k: int, cell: int) -> bool:
    """Take one individual from a density, here or near by. Return whether one was found."""
    wanted, active = 1.0, cells_to(lattice, state.ledger[data.HOST_LAYER])
    for _ in range(_SEARCH_FOR_A_HOST):
        there = max(state.registers[k, cell], 0.0) * lattice.volume[cell]
        state.registers[k, cell] = max(there - wanted, 0.0) * lattice.one[cell]
        wanted -= there
        if wanted <= 0:
            return True
        side = int(uniform(state.stream) * lattice.neighbours.shape[1])
        if lattice.neighbours[cell, side] < active:
            cell = lattice.neighbours[cell, side]
    return uniform(state.stream) > wanted  # so that no more are infected than are taken, on average


@inline
def _choose_channel(program: Program, state: State, k: int, cell: int, one: float) -> int:
    """Return the channel that a candidate event fires, or -1 if it is thinned out."""
    registers, others = state.registers, state.registers[k, cell]
    density = registers[k, cell] = max(others, 0.0) + OWN_SHARE * one
    prepare(program, registers, cell, cell + 1)
    pick, chosen = uniform(state.stream) * state.census[data.PER_HEAD, k] * density, -1
    for j in range(len(program.weights)):
        if program.channels[j, data.CARRIER] == k and is_by_events(program, state, j):
            state.flows[j] = rate_of(program, registers, j, cell)
            pick -= abs(state.flows[j])
            if pick < 0:
                chosen = j
                break
    registers[k, cell] = others
    return chosen


@inline
def _react(program: Program, lattice: Lattice, state: State, particle: Floats, t: float) -> int:
    """Fire a candidate event, and return the particle's compartment, or -1 if it is gone."""
    k, cell = int(particle[KIND]), int(particle[CELL])
    j = _choose_channel(program, state, k, cell, lattice.one[cell])
    if j < 0:
        return k
    source, target = program.channels[j, data.SOURCE], program.channels[j, data.TARGET]
    if state.flows[j] < 0:
        source, target = target, source
    is_from_others = source >= 0 and source != k
    if is_from_others and (
        is_particle(state, source) or not _take_one(lattice, state, source, cell)
    ):
        return k
    if program.channels[j, data.TALLY] >= 0:
        state.ledger[program.channels[j, data.TALLY]] += math.copysign(1.0, state.flows[j])
    if not is_particle(state, target):
        if target >= 0:
            state.registers[target, cell] += lattice.one[cell]
        return -1 if source == k else k
    if source == k:
        return target
    new = state.particles[_add_particle(state, target, cell, t, lattice.one[cell])]
    for axis in range(3):
        new[axis] = particle[axis]
    return k


@inline
def _leave(lattice: Lattice, state: State, particle: Floats, t: float) -> None:
    """Note a particle that crossed the front, and let it push."""
    k, cell, ledger = int(particle[KIND]), int(particle[CELL]), state.ledger
    particle[SINCE] = t
    row = int(ledger[data.LEAVERS]) % len(state.leavers)
    for column in range(len(particle)):
        state.leavers[row, column] = particle[column]
    ledger[data.LEAVERS] += 1
    pattern = int(lattice.movement[data.PATTERN, k])
    volume = lattice.movement[data.PUSHES, k] * lattice.pushes[pattern, cell]
    if volume > 0:
        reach = _REACH * math.sqrt(volume)
        enlarge(
            lattice, ledger, state.fill, state.queue, state.weights, pattern, cell, volume, reach
        )


@loop
def move_particles(program: Program, lattice: Lattice, state: State, end: float) -> None:
    """Take every particle to the end of the step, those born on the way too."""
    ledger, row, kept = state.ledger, 0, 0
    while row < ledger[data.PARTICLES]:
        particle = state.particles[row]
        k, t = int(particle[KIND]), particle[SINCE]
        state.registers[ix(k), ix(particle[CELL])] -= lattice.one[ix(particle[CELL])]
        while k >= 0 and t < end:
            bound = state.census[data.PER_HEAD, ix(k)]
            has_event = particle[CLOCK] < bound * (end - t)
            span = particle[CLOCK] / bound if has_event else end - t
            t, unused = t + span if has_event else end, -1.0
            if lattice.form != data.MAP:
                unused = _diffuse(lattice, state, particle, ix(k), span)
            elif lattice.movement[data.DIFFUSION, k] > 0:
                unused = _hop(lattice, state, particle, ix(k), span)
            before = k
            if unused >= 0:
                k, t = -1, t - unused
                _leave(lattice, state, particle, t)
            elif has_event:
                k = _react(program, lattice, state, particle, t)
                particle[KIND], particle[CLOCK] = k, exponential(state.stream)
                ledger[data.WORK] += _EVENT_WORK * len(program.weights)
            else:
                particle[CLOCK] -= bound * span
            if k != before and program.roles[data.CAUSES, before]:
                ledger[data.LAST_LOSS] = max(ledger[data.LAST_LOSS], t)
        if k >= 0:
            state.registers[ix(k), ix(particle[CELL])] += lattice.one[ix(particle[CELL])]
            particle[SINCE] = end
            for column in range(8):
                state.particles[ix(kept), column] = particle[column]
            kept += 1
        row += 1
    ledger[data.PARTICLES] = kept
    ledger[data.WORK] += row
