"""The time loop: choose a step, judge it, record frames, adapt the mesh."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.kernels import frames
from solver.kernels.adapt import (
    add_joins,
    changes_anything,
    new_edges,
    plan_halving,
    roughness,
    transfer,
)
from solver.kernels.allowance import NOISE, allowances, element_maxima, infected_maximum
from solver.kernels.basis import Basis
from solver.kernels.data import Control, Problem, State
from solver.kernels.jit import helper, kernel, loop
from solver.kernels.mesh import Mesh, build_mesh
from solver.kernels.reactions import local_growth
from solver.kernels.rosenbrock import ORDER, Step, dense_output, take_step
from solver.kernels.system import lay_out, new_workspace

_REDO_ROUGHNESS = 30.0  # a step that ends this far under-resolved is taken again
_LARGEST_STRETCH = 0.5  # of the region in one step
_FADED = np.log(0.05)


class Leg(NamedTuple):
    """What one call of `march` produced."""

    state: State
    summaries: Floats
    rows: Floats
    track: Floats  # for each step: start, length, and the quartics of the left and right ends


@kernel
def march(
    problem: Problem,
    control: Control,
    basis: Basis,
    state: State,
    t_stop: float,
    t_enough: float,
    attempts: int,
    times: Floats,
    budget: float,
) -> Leg:
    """Try up to `attempts` steps, never past `t_stop`, and pause once past `t_enough`."""
    compartments = problem.diffusion.size
    mesh = build_mesh(state.edges, basis, compartments, problem.unbounded, problem.fronts)
    work = new_workspace(problem, basis, mesh)
    _, y, peaks, t, dt, log_size, growth, edge_growth, blind_growth, spent, steps = state
    peaks = peaks.copy()
    summaries = np.zeros((times.size, frames.TOTALS + 2 * compartments))
    rows = frames.new_rows(problem, basis, 0)
    track = np.empty((attempts, 12))
    frame = row_count = accepted = 0
    rejected = False

    for _attempt in range(attempts):
        if t >= min(t_stop, t_enough) or spent >= budget:
            break
        shift, dt = _shift_and_step(problem, peaks, log_size, growth, dt)
        last = t + 1.05 * dt >= t_stop
        dt = t_stop - t if last else dt
        step = take_step(problem, basis, mesh, y, log_size, shift, dt, work)
        spent += _cost(problem, basis, mesh)
        maxima = element_maxima(step.y, compartments, mesh.edges.size - 1, basis.order)
        error = _step_error(problem, control, basis, mesh, step, maxima, peaks, log_size + shift * dt, dt)
        factor = min(max(0.9 * (error + 1e-10) ** (-1 / ORDER), 0.1), 1.0 if rejected else 6.0)
        rejected = not error <= 1.0
        if rejected:
            dt *= factor if error < np.inf else 0.1
            continue

        lay_out(problem, basis, mesh, step.y, work)
        fields, size_next = work.fields.ravel(), log_size + shift * dt
        rough = roughness(problem, control, basis, mesh.edges, step.y, fields, peaks, size_next)
        plan = plan_halving(rough)
        if not (changes_anything(plan) and rough.max() > _REDO_ROUGHNESS):
            t_next = t_stop if last else t + dt
            quartic = dense_output(y, step)
            _write_track(t, dt, quartic, track[accepted])
            while frame < times.size and times[frame] <= t_next and spent < budget:
                share = (times[frame] - t) / dt
                size_then = log_size + shift * share * dt
                moment = _moment(problem, basis, mesh, quartic, share, dt, size_then, summaries[frame])
                rows = _with_room(rows, row_count, rough.size)
                frames.write_elements(problem, basis, mesh, moment, rows[row_count:])
                row_count += rough.size
                spent += rough.size * rows.shape[1] / 2  # so that the budget bounds memory too
                frame += 1

            at_floor, under_floor = _growth_near_floor(problem, control, basis, mesh, step, maxima)
            edge_growth += dt * at_floor
            blind_growth += dt * max(under_floor - at_floor, 0.0)
            stretch = ((step.y[-1] - step.y[-2]) / (y[-1] - y[-2]) - 1.0) / _LARGEST_STRETCH
            if steps % 3 == 0:
                add_joins(problem, control, basis, mesh.edges, step.y, fields, peaks, size_next, rough, plan)
            growth = shift + _normalise(problem, control, mesh, y, step.y, maxima) / dt
            log_size += growth * dt
            _raise_peaks(problem, maxima, log_size, peaks)
            y, t, steps, accepted = step.y, t_next, steps + 1, accepted + 1
            dt *= min(factor, 1.0 / max(stretch, 1e-3))
        if changes_anything(plan):
            y = transfer(basis, y, compartments, plan)
            edges = new_edges(mesh.edges, plan)
            mesh = build_mesh(edges, basis, compartments, problem.unbounded, problem.fronts)
            work = new_workspace(problem, basis, mesh)

    state = State(mesh.edges, y, peaks, t, dt, log_size, growth, edge_growth, blind_growth, spent, steps)
    return Leg(state, summaries[:frame], rows[:row_count], track[:accepted])


@loop
def _cost(problem: Problem, basis: Basis, mesh: Mesh) -> float:
    formula_steps = problem.programs.shape[0] * problem.programs.shape[1]
    inner_nodes = (mesh.stop - mesh.first) * basis.order
    return 20.0 + mesh.slot.size * basis.order / 6 + inner_nodes * formula_steps / 10


@loop
def _shift_and_step(
    problem: Problem, peaks: Floats, log_size: float, growth: float, dt: float
) -> tuple[float, float]:
    """Once infection has faded, `log_size` takes over its growth, and steps can be long."""
    highest = 1e-300
    for k in range(peaks.size):
        if problem.infected[k]:
            highest = max(highest, peaks[k])
    below = log_size - np.log(highest)
    if below > _FADED:
        return 0.0, dt
    if growth > 0.0:  # do not leap over the return
        dt = min(dt, -below / (2 * growth))
    return growth, dt


@helper
def _step_error(
    problem: Problem,
    control: Control,
    basis: Basis,
    mesh: Mesh,
    step: Step,
    maxima: Floats,
    peaks: Floats,
    log_size: float,
    dt: float,
) -> float:
    estimate, y, elements = step.stages[-1], step.y, mesh.edges.size - 1
    if not np.isfinite(y.sum()) or y[-1] <= 0.0 or y[-2] > 0.0:
        return np.inf
    tolerance = control.time_tolerance
    allowed = allowances(problem, control, tolerance, mesh.edges, y[-1] - y[-2], maxima, peaks, log_size)
    errors = element_maxima(estimate, problem.diffusion.size, elements, basis.order)
    bulk = max(abs(estimate[-1]) / y[-1], abs(estimate[-2]) / (1e-300 - y[-2])) / tolerance
    tails = 0.0
    for k in range(problem.diffusion.size):
        for e in range(elements):
            bulk = max(bulk, errors[k, e] / allowed[0, k, e])
            tails = max(tails, errors[k, e] / allowed[1, k, e])
    # Tails that the equations can sustain change no faster than the natural rate.
    return max(bulk, min(tails, (10.0 * dt * control.rate) ** ORDER))


@loop
def _growth_near_floor(
    problem: Problem, control: Control, basis: Basis, mesh: Mesh, step: Step, maxima: Floats
) -> tuple[float, float]:
    """The fastest growth where infection sinks through the floor, and anywhere under it."""
    floor = control.floor * infected_maximum(problem, maxima, -1)
    at_floor = under_floor = 0.0
    for e in range(mesh.first, mesh.stop):
        if infected_maximum(problem, maxima, e) < floor:
            fastest = 0.0
            for node in range(e * basis.order, (e + 1) * basis.order + 1):
                fastest = max(fastest, local_growth(problem, step.local, node))
            under_floor = max(under_floor, fastest)
            for other in (e - 1, e + 1):
                if mesh.first <= other < mesh.stop and infected_maximum(problem, maxima, other) >= floor:
                    at_floor = max(at_floor, fastest)
    return at_floor, under_floor


@loop
def _normalise(
    problem: Problem, control: Control, mesh: Mesh, before: Floats, y: Floats, maxima: Floats
) -> float:
    """Rescale infection to a peak of 1, and return the logarithm of the factor taken out.

    What lies under the floor is noise, which would seed a false wave, so it is cleared.
    """
    peak = infected_maximum(problem, maxima, -1)
    peak = peak if peak > 0.0 else 1.0
    for k in range(problem.infected.size):
        if problem.infected[k]:
            for at in range(k * mesh.nodes, (k + 1) * mesh.nodes):
                value = y[at] / peak
                y[at] = value if value > NOISE * control.floor else 0.0
    y[-2], y[-1] = min(y[-2], before[-2]), max(y[-1], before[-1])
    return np.log(peak)


@loop
def _raise_peaks(problem: Problem, maxima: Floats, log_size: float, peaks: Floats) -> None:
    unit = np.exp(log_size) / max(infected_maximum(problem, maxima, -1), 1e-100)
    for k in range(peaks.size):
        peaks[k] = max(peaks[k], maxima[k, -1] * (unit if problem.infected[k] else 1.0))


@loop
def _write_track(t: float, dt: float, quartic: Floats, row: Floats) -> None:
    row[0], row[1] = t, dt
    for power in range(5):
        row[2 + power], row[7 + power] = quartic[power, -2], quartic[power, -1]


@helper
def _moment(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    quartic: Floats,
    share: float,
    dt: float,
    log_size: float,
    summary: Floats,
) -> Floats:
    """Write the summary of a moment within a step, and return its y."""
    y = np.zeros(quartic.shape[1])
    for power in range(4, -1, -1):
        for end in range(2):  # Horner's rule for the derivative runs one row behind
            summary[frames.LEFT_SPEED + end] *= share
            summary[frames.LEFT_SPEED + end] += y[end - 2] / dt
        for j in range(y.size):
            y[j] = y[j] * share + quartic[power, j]
    frames.summarise(problem, basis, mesh, y, log_size, np.empty(basis.order + 1), summary)
    return y


@helper
def _with_room(rows: Floats, used: int, wanted: int) -> Floats:
    if used + wanted <= rows.shape[0]:
        return rows
    larger = np.empty((2 * used + 16 * wanted, rows.shape[1]))
    for row in range(used):
        for column in range(rows.shape[1]):
            larger[row, column] = rows[row, column]
    return larger
