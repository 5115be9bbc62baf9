"""What is kept of a moment: a row of summary figures, and a row for each element."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.kernels.basis import Basis, interpolation_weights
from solver.kernels.data import Problem, State
from solver.kernels.jit import helper, inline, ix, kernel
from solver.kernels.mesh import Mesh, mesh_for, position
from solver.kernels.rosenbrock import Step, dense_output

# Columns of a summary; each compartment's total follows, then each one's value at the origin.
LEFT_END, RIGHT_END, LEFT_SPEED, RIGHT_SPEED, LOG_SIZE, ELEMENTS, TOTALS = range(7)
# Columns of an element's row; each compartment's stored nodal values follow.
LOW, HIGH, VALUES = range(3)
SURFACES = (2.0, 2 * np.pi, 4 * np.pi)  # of the unit ball in dimension 1, 2 and 3


class Moments(NamedTuple):
    """The frames that fall within one step."""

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
    before: Floats,
    step: Step,
    moments: Moments,
    summaries: Floats,
    rows: Floats,
) -> None:
    q, y, weights = np.empty((5, before.size)), np.empty(before.size), np.empty(basis.order + 1)
    dense_output(before, step, q)
    for frame in range(moments.times.size):
        s, summary = (moments.times[frame] - moments.start) / moments.dt, summaries[frame]
        for j in range(y.size):
            y[j] = q[0, j] + s * (q[1, j] + s * (q[2, j] + s * (q[3, j] + s * q[4, j])))
        for j in (-2, -1):
            rise = q[1, j] + s * (2 * q[2, j] + s * (3 * q[3, j] + s * 4 * q[4, j]))
            summary[RIGHT_SPEED + 1 + j] = rise / moments.dt
        log_size = moments.log_size + moments.shift * s * moments.dt
        summarise(problem, basis, mesh, y, log_size, weights, summary)
        if rows.size:
            write_elements(problem, basis, mesh, y, rows[frame * (mesh.edges.size - 1) :])


@inline
def summarise(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    y: Floats,
    log_size: float,
    weights: Floats,
    summary: Floats,
) -> None:
    order, compartments, left, right = basis.order, problem.diffusion.size, y[-2], y[-1]
    summary[LEFT_END], summary[RIGHT_END] = left, right
    summary[LOG_SIZE], summary[ELEMENTS] = log_size, mesh.edges.size - 1
    surface = SURFACES[problem.dimension - 1] if problem.fronts == 1 else 1.0
    origin = -left / (right - left)
    for e in range(mesh.first, mesh.stop):
        low, high = mesh.edges[e], mesh.edges[e + 1]
        for j in range(order + 1):
            weights[j] = surface * (high - low) * (right - left) * basis.weights[j]
            for _ in range(problem.dimension - 1):
                weights[j] *= right * mesh.s[e * order + j]
        _add_weighted(basis, mesh, y, e, weights, summary, TOTALS)
        if low <= origin < high:
            interpolation_weights(basis, (origin - low) / (high - low), weights)
            _add_weighted(basis, mesh, y, e, weights, summary, TOTALS + compartments)
    size = np.exp(log_size)
    for k in range(compartments):
        if problem.infected[k]:
            summary[TOTALS + k] *= size
            summary[TOTALS + compartments + k] *= size


@inline
def _add_weighted(
    basis: Basis, mesh: Mesh, y: Floats, e: int, weights: Floats, summary: Floats, column: int
) -> None:
    for k in range((summary.size - TOTALS) // 2):
        total = 0.0
        for j in range(basis.order + 1):
            total += weights[j] * y[ix(k * mesh.nodes + e * basis.order + j)]
        summary[column + k] += total


@inline
def write_elements(problem: Problem, basis: Basis, mesh: Mesh, y: Floats, rows: Floats) -> None:
    order = basis.order
    for e in range(mesh.edges.size - 1):
        rows[e, LOW] = position(mesh.edges[e], y[-2], y[-1], problem.outer_length)
        rows[e, HIGH] = position(mesh.edges[e + 1], y[-2], y[-1], problem.outer_length)
        for k in range(problem.diffusion.size):
            for j in range(order + 1):
                rows[e, ix(VALUES + k * (order + 1) + j)] = y[ix(k * mesh.nodes + e * order + j)]


@helper
def new_rows(problem: Problem, basis: Basis, count: int) -> Floats:
    return np.empty((count, VALUES + problem.diffusion.size * (basis.order + 1)))


@kernel
def snapshot(problem: Problem, basis: Basis, state: State) -> tuple[Floats, Floats]:
    """The summary and the rows of a state. With no step to take them from, speeds are NaN."""
    compartments = problem.diffusion.size
    mesh = mesh_for(problem, basis, state.edges)
    summaries = np.zeros((1, TOTALS + 2 * compartments))
    weights = np.empty(basis.order + 1)
    summarise(problem, basis, mesh, state.y, state.log_size, weights, summaries[0])
    summaries[0, LEFT_SPEED] = summaries[0, RIGHT_SPEED] = np.nan
    rows = new_rows(problem, basis, state.edges.size - 1)
    write_elements(problem, basis, mesh, state.y, rows)
    return summaries, rows


@kernel
def sample(basis: Basis, rows: Floats, starts: Floats, x: Floats) -> Floats:
    """Values [compartment, frame, point] at rising x[frame]. Frame f has rows from starts[f]."""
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
