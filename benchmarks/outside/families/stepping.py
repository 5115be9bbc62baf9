"""Solve any written model by finite differences, on a fixed grid whose cells the fronts cut.

A step is implicit-explicit Euler with Richardson extrapolation. Densities and rates are held in
block floating point, as a row of values times a power of two, so that no trough is too deep and
no growth overflows. A compartment that is exactly zero stays so until a flow feeds it.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

ADD, SUBTRACT, MIN, MAX, MULTIPLY, DIVIDE, EXP, TANH, COS = range(9)
TIME, LEFT, RIGHT, DENSITIES = range(4)  # the columns of a record
EMPTY = -(2**40)  # the exponent of a row of zeros
_NEGLIGIBLE = 1e-130  # of a compartment's peak
_RECORDS = 6000

compiled = njit(cache=True, error_model="numpy")


class Program(NamedTuple):
    """A program computes the flows in registers, the first of which hold the densities and time."""

    code: Integers  # rows of an operation, its result and its two operands
    values: Floats  # [register, node]
    exponents: Integers
    gains: Integers  # the register of each compartment's total inflow
    losses: Integers


class Transport(NamedTuple):
    """This holds the grid, and how each compartment moves on it."""

    x: Floats
    dimension: int
    edge: float  # the run stops when a front is this far out
    drift: float
    expansion: float
    diffusion: Floats
    is_confined: NDArray[np.bool_]
    pushes: NDArray[np.bool_]


class State(NamedTuple):
    values: Floats  # [compartment, node]
    exponents: Integers
    fronts: Floats  # left and right, which are infinite where there is none
    speeds: Floats


class Control(NamedTuple):
    """This limits the size of a step, and the number of steps."""

    tolerance: float
    courant: float  # the most that a step may be, times the fastest rate of loss
    unit_rate: float
    spacing: float
    steps: int


@compiled
def _power_of_two(exponent: int) -> float:
    if exponent == 0:
        return 1.0
    return 0.0 if exponent < -500 else math.ldexp(1.0, min(exponent, 900))


@compiled
def evaluate(program: Program, state: State, t: float) -> None:
    """Fill the registers with the rates at a state and a time."""
    code, v, exponents = program.code, program.values, program.exponents
    count, nodes = state.values.shape
    for k in range(count):
        exponents[k] = state.exponents[k]
        for j in range(nodes):
            v[k, j] = state.values[k, j]
    v[count] = t
    for row in range(len(code)):
        operation, out, a, b = code[row, 0], code[row, 1], code[row, 2], code[row, 3]
        if operation == MULTIPLY:
            exponents[out] = max(exponents[a] + exponents[b], EMPTY)
            for j in range(nodes):
                v[out, j] = v[a, j] * v[b, j]
        elif operation == DIVIDE:
            exponents[out] = exponents[a] - exponents[b] if exponents[b] > EMPTY // 2 else EMPTY
            for j in range(nodes):
                v[out, j] = v[a, j] / v[b, j] if v[b, j] != 0 else 0.0
        elif operation <= MAX:
            top = exponents[out] = max(exponents[a], exponents[b])
            p, q = _power_of_two(exponents[a] - top), _power_of_two(exponents[b] - top)
            if operation <= SUBTRACT:
                q = q if operation == ADD else -q
                for j in range(nodes):
                    v[out, j] = p * v[a, j] + q * v[b, j]
            else:
                sign = 1.0 if operation == MAX else -1.0
                for j in range(nodes):
                    v[out, j] = sign * max(sign * p * v[a, j], sign * q * v[b, j])
        else:
            exponents[out] = 0
            p, last, result = _power_of_two(exponents[a]), math.nan, 0.0
            for j in range(nodes):
                if p * v[a, j] != last:  # a function of time alone is the same at every node
                    last = p * v[a, j]
                    if operation == EXP:
                        result = math.exp(last) if last > -200 else 0.0
                    else:
                        result = math.tanh(last) if operation == TANH else math.cos(last)
                v[out, j] = result


@compiled
def _inside(x: Floats, fronts: Floats) -> tuple[int, int]:
    """Return the first and the last node between the fronts."""
    first = np.searchsorted(x, fronts[0] * (1 - 1e-9), side="right")
    return int(first), int(np.searchsorted(x, fronts[1] * (1 - 1e-9))) - 1


@compiled
def _exchange(
    before: float, here: float, after: float, dimension: int, diffusion: float, drift: float
) -> tuple[float, float]:
    """Return a node's rates of exchange with its neighbours, upwinded where drift dominates."""
    low, high = (before + here) / 2, (here + after) / 2
    volume = (high**dimension - low**dimension) / dimension
    back, ahead = 0.0, 0.0
    if before < here:
        back = low ** (dimension - 1) * max(diffusion / (here - before), abs(drift) / 2)
        back = (back + drift / 2) / volume
    if after > here:
        ahead = high ** (dimension - 1) * max(diffusion / (after - here), abs(drift) / 2)
        ahead = (ahead - drift / 2) / volume
    return back, ahead


@compiled
def _euler(
    program: Program, transport: Transport, stencil: Floats, old: State, dt: float, new: State
) -> None:
    """Take one step with explicit reactions and fronts, and implicit movement."""
    x, v, exponents, u, before = transport.x, program.values, program.exponents, new.values, old[0]
    for side in range(2):
        new.fronts[side] = old.fronts[side] + dt * old.speeds[side]
        new.speeds[side] = 0.0
    left, right = new.fronts[0], new.fronts[1]
    inner_first, inner_last = _inside(x, new.fronts)
    for k in range(len(u)):
        gain, loss = program.gains[k], program.losses[k]
        top = new.exponents[k] = max(old.exponents[k], exponents[gain], exponents[loss])
        p = _power_of_two(old.exponents[k] - top)
        q = dt * _power_of_two(exponents[gain] - top)
        r = dt * _power_of_two(exponents[loss] - top)
        for j in range(x.size):
            u[k, j] = max(p * before[k, j] + q * v[gain, j] - r * v[loss, j], 0.0)
        is_confined, diffusion = transport.is_confined[k], transport.diffusion[k]
        first, last = (inner_first, inner_last) if is_confined else (0, x.size - 1)
        for j in range(first):
            u[k, j] = 0.0
        for j in range(last + 1, x.size):
            u[k, j] = 0.0
        if x.size == 1 or (diffusion == 0 and transport.drift == 0):
            continue
        factor, value = 0.0, 0.0
        for j in range(first, last + 1):  # the Thomas algorithm
            back, ahead = stencil[k, j, 0], stencil[k, j, 1]
            if is_confined and (j == first or j == last):  # noqa: SIM109
                low, high = max(x[max(j - 1, 0)], left), min(x[min(j + 1, x.size - 1)], right)
                back, ahead = _exchange(
                    low, x[j], high, transport.dimension, diffusion, transport.drift
                )
            inverse = 1 / (1 + dt * (back + ahead) - dt * back * factor)
            factor, value = dt * ahead * inverse, (u[k, j] + dt * back * value) * inverse
            value = value if value > 1e-200 else 0.0  # subnormal numbers are slow
            stencil[k, j, 2], u[k, j] = factor, value
        for j in range(last - 1, first - 1, -1):
            value = u[k, j] + stencil[k, j, 2] * value
            u[k, j] = value if value > 1e-200 else 0.0
        if transport.pushes[k]:
            mobility = transport.expansion * _power_of_two(top)
            new.speeds[0] -= mobility * u[k, first] / (x[first] - left)
            new.speeds[1] += mobility * u[k, last] / (right - x[last])


@compiled
def _extrapolate(transport: Transport, whole: State, halves: State, state: State) -> float:
    """Combine one step with two half steps into `state`, and return their relative gap."""
    for side in range(2):
        if math.isfinite(state.fronts[side]):
            sign = 2 * side - 1
            front = 2 * halves.fronts[side] - whole.fronts[side]
            state.fronts[side] = sign * max(sign * front, sign * state.fronts[side])
            speed = 2 * halves.speeds[side] - whole.speeds[side]
            state.speeds[side] = sign * max(sign * speed, 0.0)
    u, rough, close, error = state.values, whole.values, halves.values, 0.0
    first, last = _inside(transport.x, state.fronts)
    for k in range(len(u)):
        top = max(whole.exponents[k], halves.exponents[k])
        p, q = _power_of_two(halves.exponents[k] - top), _power_of_two(whole.exponents[k] - top)
        peak, gap, is_confined = 0.0, 0.0, transport.is_confined[k]
        for j in range(u.shape[1]):
            a, b = p * close[k, j], q * rough[k, j]
            u[k, j] = 0.0 if is_confined and not first <= j <= last else max(2 * a - b, a / 2)
            peak, gap = max(peak, u[k, j]), max(gap, abs(a - b))
        if peak == 0:
            state.exponents[k] = EMPTY
            continue
        error = max(error, gap / peak)
        shift = 0 if 1e-9 < peak < 1e9 else int(math.log2(peak))
        state.exponents[k], factor = top + shift, _power_of_two(-shift)
        # Hosts that stay put must be able to regrow from a trace, since none arrive.
        trace = _NEGLIGIBLE * peak if transport.diffusion[k] == 0 else 0.0
        for j in range(u.shape[1]):
            u[k, j] = factor * (trace if 0 < u[k, j] < _NEGLIGIBLE * peak else u[k, j])
    return error


@compiled
def _fastest_loss(program: Program, count: int) -> float:
    """Return the highest rate per head at which any compartment is left."""
    v, exponents, fastest = program.values, program.exponents, 0.0
    for k in range(count):
        gain, loss = program.gains[k], program.losses[k]
        p = _power_of_two(exponents[loss] - exponents[k])
        q = _power_of_two(exponents[gain] - exponents[k])
        for j in range(v.shape[1]):
            leaving = p * v[loss, j] - q * min(v[gain, j], 0.0)
            if leaving > fastest * v[k, j] and v[k, j] > 0:
                fastest = leaving / v[k, j]
    return fastest


@compiled
def _record(x: Floats, state: State, t: float, row: Floats) -> None:
    """Write the logarithms of the highest and the lowest positive densities between the fronts."""
    row[TIME], row[LEFT], row[RIGHT] = t, state.fronts[0], state.fronts[1]
    first, last = _inside(x, state.fronts)
    u = state.values
    for k in range(len(u)):
        highest, lowest = 0.0, math.inf
        for j in range(first, last + 1):
            if u[k, j] > 0:
                highest, lowest = max(highest, u[k, j]), min(lowest, u[k, j])
        for column, value in ((k, highest), (len(u) + k, lowest)):
            level = math.log(value) + math.log(2) * state.exponents[k] if highest else EMPTY
            row[DENSITIES + column] = level


@compiled
def march(
    program: Program,
    transport: Transport,
    control: Control,
    states: tuple[State, State, State, State],
    t: float,
    until: float,
) -> tuple[Floats, int]:
    """Advance the first state, with the others as workspace. Return the records and the steps."""
    state, whole, half, halves = states
    x, count = transport.x, len(state.values)
    stencil = np.zeros((count, x.size, 3))
    for k in range(count):
        for j in range(x.size):
            stencil[k, j, 0], stencil[k, j, 1] = _exchange(
                x[max(j - 1, 0)], x[j], x[min(j + 1, x.size - 1)],
                transport.dimension, transport.diffusion[k], transport.drift,
            )  # fmt: skip
    rows = np.empty((_RECORDS + 3, DENSITIES + 2 * count))
    _record(x, state, t, rows[0])
    shortest = 1e-4 / control.unit_rate
    interval, filled, steps, dt = (until - t) / _RECORDS, 1, 0, shortest
    while t < until and steps < control.steps:
        if transport.expansion > 0 and state.fronts[1] > transport.edge:
            break
        if -math.inf < state.fronts[0] < -transport.edge:
            break
        evaluate(program, state, t)
        fastest = max(control.unit_rate, _fastest_loss(program, count))
        fastest = max(fastest, max(-state.speeds[0], state.speeds[1]) / control.spacing)
        dt = min(dt, control.courant / fastest, until - t)
        _euler(program, transport, stencil, state, dt, whole)
        _euler(program, transport, stencil, state, dt / 2, half)
        evaluate(program, half, t + dt / 2)
        _euler(program, transport, stencil, half, dt / 2, halves)
        error = _extrapolate(transport, whole, halves, state)
        t, steps = until if dt == until - t else t + dt, steps + 1
        dt = max(shortest, dt * min(1.5, 0.9 * math.sqrt(control.tolerance / (error + 1e-30))))
        if t >= rows[filled - 1, TIME] + interval:
            _record(x, state, t, rows[filled])
            filled += 1
    if t > rows[filled - 1, TIME]:
        _record(x, state, t, rows[filled])
        filled += 1
    return rows[:filled], steps
