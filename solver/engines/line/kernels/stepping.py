"""Control the step size: choose a step's length, estimate its error, and accept it."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.allowance import (
    BULK,
    NOISE,
    OVERALL,
    TAILS,
    fill_allowances,
    fill_maxima,
    floor_of,
    infected_maximum,
    is_multiplying_host,
    lineage_maximum,
)
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Control, Problem, State
from solver.engines.line.kernels.jit import helper, loop
from solver.engines.line.kernels.mesh import Mesh, hides_landmark, mesh_for
from solver.engines.line.kernels.programs import new_stack, run_programs
from solver.engines.line.kernels.reactions import raised_growth
from solver.engines.line.kernels.rosenbrock import ORDER, POWERS, Step, new_step, take_step
from solver.engines.line.kernels.system import Workspace, lay_out, new_workspace
from solver.engines.line.kernels.tally import TallyBuffers, new_tally_buffers
from solver.formulas.arrays import Floats

_FADED = np.log(0.05)  # of the highest peak so far
_LARGEST_STRETCH = 0.5  # of the region in one step
_LAST_STEP_STRETCH = 1.05  # rather than leave a sliver before the stop
_SAFETY, _LEAST_FACTOR, _GREATEST_FACTOR = 0.9, 0.1, 6.0  # on the next step's length
_TAIL_STEPS = 10.0  # in each natural time, which is enough for any tail
_STEPS_PER_PERIOD = 4
_FAINTEST = 1e-260  # of the peak, so that no arithmetic meets slow denormals
_FAR_ERROR = 0.02  # of the peak, in one step of hosts that multiply beyond the reach
_STEP_OVERHEAD = 20.0  # units of work


class StepBuffers(NamedTuple):
    """These are a mesh and its preallocated arrays, so that a step allocates next to nothing."""

    mesh: Mesh
    work: Workspace
    step: Step
    maxima: Floats  # of the step's values
    errors: Floats
    allowed: Floats
    pivots: Floats
    quartics: Floats
    tally_buffers: TallyBuffers
    ranges: Floats  # the initial data of sedentary hosts, at the nodes
    range_stack: Floats


class Trial(NamedTuple):
    """A trial describes a step that was tried. Its values are in `StepBuffers.step`."""

    dt: float
    t: float  # at its end, as is `log_size`
    shift: float
    log_size: float
    passed: bool
    factor: float  # for the length of the next step


@helper
def buffers_for(problem: Problem, basis: Basis, edges: Floats) -> StepBuffers:
    mesh = mesh_for(problem, basis, edges)
    work = new_workspace(problem, basis, mesh)
    step, count, elements = new_step(problem, mesh, work), problem.diffusion.size, edges.size - 1
    return StepBuffers(
        mesh,
        work,
        step,
        np.empty((count, elements + 1)),
        np.empty((count, elements + 1)),
        np.empty((2, count, elements)),
        np.empty((count, count)),
        np.empty((POWERS, step.y.size)),
        new_tally_buffers(problem, basis, mesh),
        np.empty((problem.sedentary.size, mesh.nodes)),
        new_stack(problem.first_ranges, mesh.nodes),
    )


@loop
def try_step(
    problem: Problem,
    control: Control,
    basis: Basis,
    buffers: StepBuffers,
    state: State,
    t_stop: float,
) -> Trial:
    mesh, work, step = buffers.mesh, buffers.work, buffers.step
    shift, dt = _shift_and_step(problem, state.peaks, state.log_size, state.growth, state.dt)
    if problem.is_timed:
        dt = _step_within_features(problem, state.t, dt)
    is_last = state.t + _LAST_STEP_STRETCH * dt >= t_stop
    dt = t_stop - state.t if is_last else dt
    take_step(problem, basis, mesh, state.y, state.t, state.log_size, shift, dt, work, step)
    t = t_stop if is_last else state.t + dt
    if problem.sedentary.size:
        lay_out(problem, basis, mesh, step.y, t, work)
        _clear_empty_land(problem, basis, buffers)
    fill_maxima(step.y, basis.order, buffers.maxima)
    log_size = state.log_size + shift * dt
    error = _step_error(problem, control, basis, buffers, state.peaks, log_size, dt)
    factor = _LEAST_FACTOR
    if error < np.inf:
        factor = min(max(_SAFETY * (error + 1e-10) ** (-1 / ORDER), factor), _GREATEST_FACTOR)
    if error <= 1.0 and problem.programs.size:  # so that the mesh is judged by the rates at the end
        lay_out(problem, basis, mesh, step.y, t, work)
    return Trial(dt, t, shift, log_size, error <= 1.0, factor)


@helper
def accept(
    problem: Problem,
    control: Control,
    basis: Basis,
    buffers: StepBuffers,
    state: State,
    trial: Trial,
) -> State:
    """Return the state after a trial, apart from its work.

    `state.y` and `state.peaks` change in place.
    """
    mesh, dt, before, y = buffers.mesh, trial.dt, state.y, buffers.step.y
    at_floor, under_floor = _growth_near_floor(problem, control, basis, buffers)
    widening = (y[RIGHT_AT] - y[LEFT_AT]) / (before[RIGHT_AT] - before[LEFT_AT]) - 1.0
    growth = trial.shift + _normalise(problem, control, mesh, before, y, buffers.maxima) / dt
    log_size = state.log_size + growth * dt
    _raise_peaks(problem, buffers.maxima, log_size, state.peaks)
    for j in range(y.size):
        before[j] = y[j]
    return State(
        state.edges,
        before,
        state.peaks,
        trial.t,
        dt * min(trial.factor, 1.0 / max(widening / _LARGEST_STRETCH, 1e-3)),
        log_size,
        growth,
        state.floor_growth + dt * at_floor,
        state.subfloor_growth + dt * max(under_floor - at_floor, 0.0),
        state.work,
        state.steps + 1,
    )


@loop
def step_cost(problem: Problem, basis: Basis, buffers: StepBuffers) -> float:
    """Return a step's cost in units of work, each of which takes about the same time."""
    mesh = buffers.mesh
    formula_steps = problem.programs.shape[0] * problem.programs.shape[1] + problem.rate_steps
    inner_nodes = (mesh.stop - mesh.first) * basis.order
    return _STEP_OVERHEAD + mesh.slot.size * basis.order / 6 + inner_nodes * formula_steps / 10


@loop
def _shift_and_step(
    problem: Problem, peaks: Floats, log_size: float, growth: float, dt: float
) -> tuple[float, float]:
    """Return the shift and the step. Once infection has faded, `log_size` takes its growth."""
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


@loop
def _clear_empty_land(problem: Problem, basis: Basis, buffers: StepBuffers) -> None:
    """Zero the sedentary hosts that the moving mesh has smeared on to land which never had any."""
    mesh, step, hosts = buffers.mesh, buffers.step, problem.sedentary
    x = buffers.work.geometry.x
    run_programs(problem.first_ranges, x, 0.0, 0, mesh.nodes, buffers.range_stack, buffers.ranges)
    for row in range(hosts.size):
        for node in range(mesh.nodes):
            is_inside = mesh.first * basis.order <= node <= mesh.stop * basis.order
            is_settled = is_inside and problem.is_reseeded[row]
            for other in range(hosts.size):
                if problem.lineage[hosts[other]] == problem.lineage[hosts[row]]:
                    is_settled |= buffers.ranges[other, node] > 0.0
            if not is_settled:
                at = hosts[row] * mesh.nodes + node
                step.y[at] = step.stages[-1, at] = 0.0


@loop
def _step_within_features(problem: Problem, t: float, dt: float) -> float:
    """Shorten a step so that no season or brief change in a rate can pass between its stages."""
    if problem.period:
        t, dt = t % problem.period, min(dt, problem.period / _STEPS_PER_PERIOD)
    while hides_landmark(problem.moments, t, t + dt):
        dt /= 2
    return dt


@loop
def _step_error(
    problem: Problem,
    control: Control,
    basis: Basis,
    buffers: StepBuffers,
    peaks: Floats,
    log_size: float,
    dt: float,
) -> float:
    estimate, y, edges = buffers.step.stages[-1], buffers.step.y, buffers.mesh.edges
    allowed, errors, elements = buffers.allowed, buffers.errors, edges.size - 1
    if not np.isfinite(y.sum()) or y[RIGHT_AT] <= 0.0 or y[LEFT_AT] > 0.0:
        return np.inf
    tolerance = control.time_tolerance
    span = y[RIGHT_AT] - y[LEFT_AT]
    fill_allowances(
        problem, control, tolerance, edges, span, buffers.maxima, peaks, log_size, allowed
    )
    fill_maxima(estimate, basis.order, errors)
    at_right = abs(estimate[RIGHT_AT]) / y[RIGHT_AT]
    bulk = max(at_right, abs(estimate[LEFT_AT]) / (1e-300 - y[LEFT_AT])) / tolerance
    tails = 0.0
    for k in range(problem.diffusion.size):
        for e in range(elements):
            bulk = max(bulk, errors[k, e] / allowed[BULK, k, e])
            tails = max(tails, errors[k, e] / allowed[TAILS, k, e])
        if is_multiplying_host(problem, k):  # beyond the reach it is rough, but must stay stable
            peak = lineage_maximum(problem, buffers.maxima, k, OVERALL) + 1e-250
            for e in range(elements):
                if allowed[BULK, k, e] == np.inf:
                    bulk = max(bulk, errors[k, e] / (_FAR_ERROR * peak))
    # Tails that the equations can sustain change no faster than the natural rate.
    return max(bulk, min(tails, (_TAIL_STEPS * dt * control.rate) ** ORDER))


@loop
def _growth_near_floor(
    problem: Problem, control: Control, basis: Basis, buffers: StepBuffers
) -> tuple[float, float]:
    """Return the fastest growth where infection sinks through the floor, and anywhere under it."""
    mesh, step, maxima = buffers.mesh, buffers.step, buffers.maxima
    floor = control.floor * infected_maximum(problem, maxima, OVERALL)
    at_floor = under_floor = 0.0
    for e in range(mesh.first, mesh.stop):
        if infected_maximum(problem, maxima, e) < floor:
            fastest = 0.0
            for node in range(e * basis.order, (e + 1) * basis.order + 1):
                fastest = raised_growth(problem, step.system.local, node, fastest, buffers.pivots)
            under_floor = max(under_floor, fastest)
            for other in (e - 1, e + 1):
                if (
                    mesh.first <= other < mesh.stop
                    and infected_maximum(problem, maxima, other) >= floor
                ):
                    at_floor = max(at_floor, fastest)
    return at_floor, under_floor


@loop
def _normalise(
    problem: Problem, control: Control, mesh: Mesh, before: Floats, y: Floats, maxima: Floats
) -> float:
    """Rescale infection to a peak of 1, and return the logarithm of the factor taken out.

    What lies under the floor is noise, which would seed a false wave, so it is cleared. The same
    goes for hosts that multiply when rare.
    """
    peak = infected_maximum(problem, maxima, OVERALL)
    peak = peak if peak > 0.0 else 1.0
    for k in range(problem.infected.size):
        if problem.lineage[k] >= 0:
            unit = peak if problem.infected[k] else 1.0
            share = lineage_maximum(problem, maxima, k, OVERALL) / unit
            noise = max(NOISE * floor_of(problem, control, k) * share, _FAINTEST)
            for at in range(k * mesh.nodes, (k + 1) * mesh.nodes):
                value = y[at] / unit
                y[at] = value if value > noise else 0.0
    y[LEFT_AT] = min(y[LEFT_AT], before[LEFT_AT])
    y[RIGHT_AT] = max(y[RIGHT_AT], before[RIGHT_AT])
    return np.log(peak)


@loop
def _raise_peaks(problem: Problem, maxima: Floats, log_size: float, peaks: Floats) -> None:
    unit = np.exp(log_size) / max(infected_maximum(problem, maxima, OVERALL), 1e-100)
    for k in range(peaks.size):
        peaks[k] = max(peaks[k], maxima[k, OVERALL] * (unit if problem.infected[k] else 1.0))
