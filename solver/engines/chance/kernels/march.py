"""Advance one run in space. An infected compartment is particles while few, or else a density."""

import math
from functools import partial

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import Lattice, Orders, Program, State
from solver.engines.chance.kernels.draws import normal, poisson, uniform
from solver.engines.chance.kernels.fields import integral, step_fields, transfer, write_rates
from solver.engines.chance.kernels.ledger import step_end, take_stock
from solver.engines.chance.kernels.particles import (
    OWN_SHARE,
    is_by_events,
    is_particle,
    move_particles,
    scatter,
)
from solver.engines.chance.kernels.rates import prepare, set_time
from solver.engines.chance.kernels.region import cells_to, root
from solver.engines.compiling import entry_point, inline, ix
from solver.formulas.arrays import Floats

_MARGIN = 1.15  # on the bound for thinning, since rates change within a step
_GROWTH, _NET_CHANGE, _FRONT_CHANGE = 0.2, 0.3, 0.05  # relative, in one step
_STABLE, _LOSS = 0.9, 0.25  # the most that leave a cell in a stage of the densities, and react
_FEWEST_LAYERS = 4  # that resolve a region well enough for a density
_FEWEST_FOR_NOISE = 25.0  # events in a step
_MOST_STAGES = 40  # of the densities, in a step
_STEP_WORK = 400.0


@inline
def _count(program: Program, lattice: Lattice, state: State) -> None:
    """Total the compartments, and write the particles' densities afresh."""
    census, cells = state.census, cells_to(lattice, state.ledger[data.HOST_LAYER])
    for k in range(program.roles.shape[1]):
        density = state.registers[k]
        if is_particle(state, k):
            for cell in range(ix(cells)):
                density[cell] = 0.0
        census[data.TOTAL, k] = integral(lattice, density, cells * (not is_particle(state, k)))
    for row in range(ix(state.ledger[data.PARTICLES])):
        k, cell = ix(state.particles[row, data.KIND]), ix(state.particles[row, data.CELL])
        state.registers[k, cell] += lattice.one[cell]
        census[data.TOTAL, k] += 1


@inline
def _switch(program: Program, lattice: Lattice, state: State, fineness: float) -> None:
    """Turn particles into a density or back. Numbers that only hover stay particles for longer."""
    ledger, census, infected = state.ledger, state.census, 0.0
    for k in range(program.roles.shape[1]):
        infected += program.roles[data.CAUSES, k] * census[data.TOTAL, k]
    ledger[data.FEWEST] = min(ledger[data.FEWEST], infected)
    is_resolved = lattice.form == data.INTERVAL or ledger[data.FRONT_LAYER] >= _FEWEST_LAYERS
    is_growing = infected >= 2 * ledger[data.FEWEST] and (is_resolved or lattice.form == data.MAP)
    many = fineness * (data.MANY if is_growing else data.MOST_PARTICLES)
    for k in range(program.roles.shape[1]):
        total = census[data.TOTAL, k]
        if is_particle(state, k):
            if total >= many:
                census[data.IS_FIELD, k], kept = 1.0, 0
                for row in range(int(ledger[data.PARTICLES])):
                    for column in range(8):
                        state.particles[kept, column] = state.particles[row, column]
                    kept += state.particles[row, data.KIND] != k
                ledger[data.PARTICLES] = kept
        elif program.roles[data.IS_INDIVIDUAL, k] and total < fineness * data.MANY / 2:
            for cell in range(cells_to(lattice, ledger[data.HOST_LAYER])):
                state.saved[k, cell], state.registers[k, cell] = state.registers[k, cell], 0.0
            count = census[data.TOTAL, k] = np.floor(total + uniform(state.stream))
            census[data.IS_FIELD, k], ledger[data.LAST_LOSS] = 0.0, ledger[data.TIME]
            scatter(lattice, state, state.saved[k], k, count, 0.0)


@inline
def _survey(program: Program, lattice: Lattice, state: State, cells: int) -> None:
    """Find the highest rates per head, and the totals of the channels that move densities."""
    census, compartments = state.census, program.roles.shape[1]
    for k in range(compartments):
        census[data.NET, k], own = 0.0, OWN_SHARE * is_particle(state, k)
        density, saved, per_head = state.registers[k], state.saved[k], state.change[k]
        for cell in range(ix(cells)):
            saved[cell], per_head[cell] = density[cell], 0.0
            density[cell] += own * lattice.one[cell]
    prepare(program, state.registers, data.ZERO, cells)
    for j in range(len(program.weights)):
        write_rates(program, state, j, cells)
        rates, k = state.rates[j], program.channels[j, data.CARRIER]
        if not is_by_events(program, state, j):
            state.flows[j] = integral(lattice, rates, cells)
            k, target = program.channels[j, data.SOURCE], program.channels[j, data.TARGET]
            if target >= 0:
                census[data.NET, target] += state.flows[j]
            if k >= 0:
                census[data.NET, k] -= state.flows[j]
        if k >= 0:
            density, per_head = state.registers[k], state.change[k]
            for cell in range(ix(cells)):
                per_head[cell] += abs(rates[cell]) / (density[cell] + 1e-6 * lattice.one[cell])
    for k in range(compartments):
        density, saved, per_head, highest = state.registers[k], state.saved[k], state.change[k], 0.0
        for cell in range(ix(cells)):
            density[cell], highest = saved[cell], max(highest, per_head[cell])
        census[data.PER_HEAD, k] = highest * (_MARGIN if is_particle(state, k) else 1.0)
    state.ledger[data.WORK] += _STEP_WORK + 2.0 * cells * (compartments + len(program.weights))


@inline
def _paces(program: Program, lattice: Lattice, state: State) -> tuple[float, float, float]:
    """Return the steps per unit of time, and the stages that keep densities accurate and stable."""
    census, ledger = state.census, state.ledger
    change = lattice.growth / _GROWTH
    loss = leaving = events = pushers = diffusion = 0.0
    for k in range(program.roles.shape[1]):
        total, per_head = census[data.TOTAL, k], census[data.PER_HEAD, k]
        if is_particle(state, k):
            events += total * per_head + census[data.NET, k]
            if lattice.movement[data.PUSHES, k] and total:
                pushers += total
                diffusion = max(diffusion, lattice.movement[data.DIFFUSION, k])
        else:
            change = max(change, abs(census[data.NET, k]) / (_NET_CHANGE * (total + data.MANY)))
            loss = max(loss, per_head)
            leaving = max(leaving, per_head + lattice.movement[data.HOP_RATE, k])
    pace = max(change, loss, events / max(ledger[data.PARTICLES], data.MANY))
    if pushers:  # in one step, either few of them leave or they add little to the region
        radius = root(ledger[data.VOLUME] / lattice.ball, lattice.dimension)
        eigenvalue = 3 * lattice.dimension / radius**2
        swelling = lattice.expansion * pushers / ledger[data.VOLUME]
        pace = max(pace, eigenvalue * min(diffusion, swelling) / _FRONT_CHANGE)
    return pace, max(3 * change, loss / _LOSS), leaving / _STABLE


@inline
def _add_chance(program: Program, lattice: Lattice, state: State, dt: float) -> None:
    """Give each flow of the infected its Poisson variance in total, and draw those it makes few."""
    inner = cells_to(lattice, state.ledger[data.FRONT_LAYER] + 1)
    for j in range(len(program.weights)):
        carrier, target = program.channels[j, data.CARRIER], program.channels[j, data.TARGET]
        if carrier < 0 or is_particle(state, carrier):
            continue
        expected = state.flows[j] * dt
        if is_particle(state, target):
            scatter(lattice, state, state.rates[j], target, poisson(state.stream, expected), dt)
        elif expected > _FEWEST_FOR_NOISE:
            excess = normal(state.stream) / math.sqrt(expected)
            transfer(program, state, state.registers, j, excess * dt, inner)
            if program.channels[j, data.TALLY] >= 0:
                state.ledger[program.channels[j, data.TALLY]] += excess * expected


@partial(entry_point, folder=data.CACHE_FOLDER, _nrt=False)
def advance_run(
    program: Program, lattice: Lattice, state: State, frames: Floats, times: Floats,
    orders: Orders, until: float,
) -> None:  # fmt: skip
    """Advance a run within one stage. Stopping it at a frame and going on changes nothing."""
    ledger = state.ledger
    while ledger[data.STATUS] == data.RUNNING:
        ledger[data.HOST_LAYER] = max(ledger[data.HOST_LAYER], ledger[data.FRONT_LAYER] + 2)
        if not ledger[data.IS_COUNTED]:
            _count(program, lattice, state)
            if not orders.is_mean:
                _switch(program, lattice, state, orders.fineness)
        ledger[data.IS_COUNTED] = 1.0
        take_stock(program.roles, state.census[data.TOTAL], ledger, frames, times, orders)
        t, cells = ledger[data.TIME], cells_to(lattice, ledger[data.HOST_LAYER])
        if t >= until or ledger[data.STATUS] != data.RUNNING:
            return
        set_time(program, state.registers, t, cells)
        _survey(program, lattice, state, cells)
        pace, accurate, stable = _paces(program, lattice, state)
        stages = max(accurate * orders.fineness, stable)
        longest = 1 / max(pace * orders.fineness, stages / _MOST_STAGES)
        end = step_end(program.knots, ledger, times, until, longest)
        if not end > t:  # a rate is not finite
            ledger[data.STATUS] = data.OUT_OF_WORK
            return
        if not orders.is_mean:
            _add_chance(program, lattice, state, end - t)
        if ledger[data.PARTICLES]:
            set_time(program, state.registers, (t + end) / 2, len(state.fill))
            move_particles(program, lattice, state, end)
        step_fields(program, lattice, state, end, max(math.ceil((end - t) * stages), 1))
        ledger[data.TIME], ledger[data.IS_COUNTED] = end, 0.0
