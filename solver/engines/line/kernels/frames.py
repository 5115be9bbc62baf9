"""Record each frame as a row of summary figures, and a row for each element."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.basis import Basis, interpolation_weights
from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Problem, State
from solver.engines.line.kernels.jit import helper, inline, ix, kernel
from solver.engines.line.kernels.mesh import Mesh, mesh_for, position
from solver.engines.line.kernels.rosenbrock import POWERS
from solver.formulas.arrays import Floats

# Columns of a summary; each compartment's total follows, then each one's value at the origin.
LEFT_END, RIGHT_END, LEFT_SPEED, RIGHT_SPEED, LOG_SIZE, ELEMENTS = range(6)
INFECTIONS, DEATHS, TOTALS = range(6, 9)
# Columns of an element's row; each compartment's stored nodal values follow.
LOW, HIGH, VALUES = range(3)
SURFACES = (2.0, 2 * np.pi, 4 * np.pi)  # of the unit ball in dimension 1, 2 and 3


class Moments(NamedTuple):
    """These are the times of the frames that fall within one step."""

    times: Floats
    start: float
    dt: float
    log_size: float
    shift: float


@helper
def record(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    quartics: Floats,
    moments: Moments,
    summaries: Floats,
    rows: Floats,
) -> None:
    """Write each frame's summary and, unless `rows` is empty, its rows, from y as quartics."""
    compartments, q = problem.diffusion.size, quartics
    y, weights = np.empty(q.shape[1]), np.empty(basis.order + 1)
    integrals = np.zeros((q.shape[0], compartments))
    _integrate(problem, basis, mesh, q, weights, integrals)
    surface = SURFACES[problem.dimension - 1] if problem.fronts == 1 else 1.0
    for frame in range(moments.times.size):
        s, summary = (moments.times[frame] - moments.start) / moments.dt, summaries[frame]
        for j in (LEFT_AT, RIGHT_AT):
            rise = q[1, j] + s * (2 * q[2, j] + s * (3 * q[3, j] + s * 4 * q[4, j]))
            summary[RIGHT_END - RIGHT_AT + j] = value_at(q, j, s)
            summary[RIGHT_SPEED - RIGHT_AT + j] = rise / moments.dt
        summary[LOG_SIZE] = moments.log_size + moments.shift * s * moments.dt
        summary[ELEMENTS] = mesh.edges.size - 1
        left, right, size = summary[LEFT_END], summary[RIGHT_END], np.exp(summary[LOG_SIZE])
        volume = surface * (right - left) * right ** (problem.dimension - 1)
        first, count = _weigh_origin(basis, mesh, -left / (right - left), weights)
        for k in range(compartments):
            unit, at_origin = size if problem.infected[k] else 1.0, 0.0
            for j in range(count):
                at_origin += weights[j] * value_at(q, k * mesh.nodes + first + j, s)
            summary[TOTALS + k] = unit * volume * value_at(integrals, k, s)
            summary[TOTALS + compartments + k] = unit * at_origin
        if rows.size:
            for j in range(y.size):
                y[j] = value_at(q, ix(j), s)
            write_elements(problem, basis, mesh, y, rows[frame * (mesh.edges.size - 1) :])


@inline
def value_at(q: Floats, j: int, s: float) -> float:
    return q[0, j] + s * (q[1, j] + s * (q[2, j] + s * (q[3, j] + s * q[4, j])))


@inline
def _integrate(
    problem: Problem, basis: Basis, mesh: Mesh, q: Floats, weights: Floats, integrals: Floats
) -> None:
    """Integrate over the infected region in the mesh's coordinate, for all frames of a step."""
    order = basis.order
    for e in range(mesh.first, mesh.stop):
        for j in range(order + 1):
            weights[j] = (mesh.edges[e + 1] - mesh.edges[e]) * basis.weights[j]
            for _ in range(problem.dimension - 1):
                weights[j] *= mesh.s[e * order + j]
        for power in range(q.shape[0]):
            for k in range(integrals.shape[1]):
                total = 0.0
                for j in range(order + 1):
                    total += weights[j] * q[power, ix(k * mesh.nodes + e * order + j)]
                integrals[power, k] += total


@inline
def _weigh_origin(basis: Basis, mesh: Mesh, origin: float, weights: Floats) -> tuple[int, int]:
    """Return the first of the nodes that give the value at s = `origin`, and how many there are."""
    e = mesh.first
    while e < mesh.stop - 1 and mesh.edges[e + 1] <= origin:
        e += 1
    share = (origin - mesh.edges[e]) / (mesh.edges[e + 1] - mesh.edges[e])
    if share == 0.0:
        weights[0] = 1.0
        return e * basis.order, 1
    interpolation_weights(basis, share, weights)
    return e * basis.order, basis.order + 1


@inline
def write_elements(problem: Problem, basis: Basis, mesh: Mesh, y: Floats, rows: Floats) -> None:
    order = basis.order
    for e in range(mesh.edges.size - 1):
        rows[e, LOW] = position(mesh.edges[e], y[LEFT_AT], y[RIGHT_AT], problem.outer_length)
        rows[e, HIGH] = position(mesh.edges[e + 1], y[LEFT_AT], y[RIGHT_AT], problem.outer_length)
        for k in range(problem.diffusion.size):
            for j in range(order + 1):
                rows[e, ix(VALUES + k * (order + 1) + j)] = y[ix(k * mesh.nodes + e * order + j)]


@helper
def new_rows(problem: Problem, basis: Basis, count: int) -> Floats:
    return np.empty((count, VALUES + problem.diffusion.size * (basis.order + 1)))


@kernel
def snapshot(problem: Problem, basis: Basis, state: State) -> tuple[Floats, Floats]:
    """Return the summary and the rows of a state.

    With no step to take them from, speeds are NaN.
    """
    compartments = problem.diffusion.size
    mesh = mesh_for(problem, basis, state.edges)
    summaries = np.zeros((1, TOTALS + 2 * compartments))
    rows = new_rows(problem, basis, state.edges.size - 1)
    constant = np.zeros((POWERS, state.y.size))
    for j in range(state.y.size):
        constant[0, j] = state.y[j]
    now = Moments(np.zeros(1), 0.0, 1.0, state.log_size, 0.0)
    record(problem, basis, mesh, constant, now, summaries, rows)
    summaries[0, LEFT_SPEED] = summaries[0, RIGHT_SPEED] = np.nan
    return summaries, rows


@kernel
def sample(basis: Basis, rows: Floats, starts: Floats, x: Floats) -> Floats:
    """Return values [compartment, frame, point] at rising x[frame], from rows at starts[frame]."""
    order = basis.order
    values = np.empty(((rows.shape[1] - VALUES) // (order + 1), x.shape[0], x.shape[1]))
    weights = np.empty(order + 1)
    for frame in range(x.shape[0]):
        e, last = int(starts[frame]), int(starts[frame + 1]) - 1
        for point in range(x.shape[1]):
            while e < last and x[frame, point] >= rows[e, HIGH]:
                e += 1
            share = (x[frame, point] - rows[e, LOW]) / (rows[e, HIGH] - rows[e, LOW] + 1e-300)
            interpolation_weights(basis, min(max(share, 0.0), 1.0), weights)
            for k in range(values.shape[0]):
                total = 0.0
                for j in range(order + 1):
                    total += weights[j] * rows[e, ix(VALUES + k * (order + 1) + j)]
                values[k, frame, point] = total
    return values
