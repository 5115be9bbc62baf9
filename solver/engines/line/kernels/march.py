"""Run the adaptive time loop, which tries a step, records frames and adapts the mesh."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels import frames
from solver.engines.line.kernels.adapt import (
    add_joins,
    changes_anything,
    error_indicators,
    new_edges,
    plan_halving,
    transfer,
)
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import ENDS, Control, Problem, State
from solver.engines.line.kernels.jit import helper, kernel, loop
from solver.engines.line.kernels.mesh import Mesh
from solver.engines.line.kernels.rosenbrock import POWERS, dense_output
from solver.engines.line.kernels.stepping import (
    StepBuffers,
    Trial,
    accept,
    buffers_for,
    step_cost,
    try_step,
)
from solver.engines.line.kernels.tally import count_step, trace_step
from solver.formulas.arrays import Floats, Ints

_REDO_INDICATOR = 8.0  # a step that ends with this error indicator is taken again
_JOIN_EVERY = 3  # steps
_SPARE_ROWS = 4096


class Goal(NamedTuple):
    """Try up to `attempts` steps, never past `t_stop`, and pause once past `t_enough`."""

    t_stop: float
    t_enough: float
    attempts: int
    budget: float
    times: Floats  # of the frames still to record
    keeps_rows: bool
    counts: Floats  # `tally` keeps it in place, while there are frames to record; empty for none


class FrontPath(NamedTuple):
    """This holds the dense output of the ends through each accepted step."""

    starts: Floats
    lengths: Floats
    quartics: Floats  # [step, power of the share of the step, end]


class Leg(NamedTuple):
    """A leg is what one call of `march` produced."""

    state: State
    summaries: Floats
    rows: Floats
    path: FrontPath


class FrameBuffer(NamedTuple):
    """This holds the frames so far, in arrays with spare capacity."""

    summaries: Floats
    rows: Floats
    frames: int
    row_count: int


@kernel
def march(problem: Problem, control: Control, basis: Basis, state: State, goal: Goal) -> Leg:
    state = State(state.edges, state.y.copy(), *state[2:])  # the steps write into y
    buffers = buffers_for(problem, basis, state.edges)
    summaries = np.zeros((goal.times.size, frames.TOTALS + 2 * problem.diffusion.size))
    recorded = FrameBuffer(summaries, frames.new_rows(problem, basis, 0), 0, 0)
    starts, lengths = np.empty(goal.attempts), np.empty(goal.attempts)
    quartics = np.empty((goal.attempts, POWERS, ENDS))
    accepted, was_rejected = 0, False

    for _ in range(goal.attempts):
        if state.t >= min(goal.t_stop, goal.t_enough) or state.work >= goal.budget:
            break
        trial = try_step(problem, control, basis, buffers, state, goal.t_stop)
        work = state.work + step_cost(problem, basis, buffers)
        if not trial.passed:
            state, was_rejected = _with_step_and_work(state, trial.dt * trial.factor, work), True
            continue
        plan, must_redo = _plan_mesh(
            problem, control, basis, buffers.step.y, buffers.work.registers, state, trial
        )
        if must_redo:
            state = _with_step_and_work(state, trial.dt, work)
        else:
            starts[accepted], lengths[accepted] = state.t, trial.dt
            dense_output(state.y, buffers.step, quartics[accepted])
            if recorded.frames < goal.times.size:
                stop, work = _frames_due(goal, recorded, trial.t, state.edges.size - 1, work)
                moments = frames.Moments(
                    goal.times[recorded.frames : stop],
                    state.t,
                    trial.dt,
                    state.log_size,
                    trial.shift,
                )
                _follow_step(problem, basis, buffers, state, moments, goal, recorded)
                if stop > recorded.frames:
                    recorded = _record_frames(
                        problem, basis, buffers.mesh, buffers.quartics, moments, goal, recorded
                    )
            state, accepted = accept(problem, control, basis, buffers, state, trial), accepted + 1
            state = _with_step_and_work(
                state, min(state.dt, trial.dt) if was_rejected else state.dt, work
            )
        was_rejected = False
        if changes_anything(plan):
            y = transfer(basis, state.y, problem.diffusion.size, plan)
            state = State(new_edges(state.edges, plan), y, *state[2:])
            buffers = buffers_for(problem, basis, state.edges)

    path = FrontPath(starts[:accepted], lengths[:accepted], quartics[:accepted])
    return Leg(
        state, recorded.summaries[: recorded.frames], recorded.rows[: recorded.row_count], path
    )


@helper
def _with_step_and_work(state: State, dt: float, work: float) -> State:
    """Return the state with a new step and work. Numba's named tuples have no `_replace`."""
    edges, y, peaks, t, _, log_size, growth, floor_growth, subfloor_growth, _, steps = state
    return State(
        edges, y, peaks, t, dt, log_size, growth, floor_growth, subfloor_growth, work, steps
    )


@helper
def _plan_mesh(
    problem: Problem,
    control: Control,
    basis: Basis,
    y: Floats,
    registers: Floats,
    state: State,
    trial: Trial,
) -> tuple[Ints, bool]:
    """Return what to do with each element, and whether to repeat the step on the new mesh."""
    edges, fields, peaks = state.edges, registers[: problem.programs.shape[0]].ravel(), state.peaks
    indicators = error_indicators(problem, control, basis, edges, y, fields, peaks, trial.log_size)
    plan = plan_halving(indicators)
    must_redo = changes_anything(plan) and indicators.max() > _REDO_INDICATOR
    if not must_redo and state.steps % _JOIN_EVERY == 0:
        add_joins(
            problem, control, basis, edges, y, fields, peaks, trial.log_size, indicators, plan
        )
    return plan, must_redo


@loop
def _frames_due(
    goal: Goal, recorded: FrameBuffer, t: float, elements: int, work: float
) -> tuple[int, float]:
    """Return the frame after the last that falls by this time, and the work spent by then."""
    stop = recorded.frames
    while stop < goal.times.size and goal.times[stop] <= t and work < goal.budget:
        stop += 1
        work += elements * recorded.rows.shape[1] / 2  # so that the budget bounds memory too
    return stop, work


@loop
def _follow_step(
    problem: Problem,
    basis: Basis,
    buffers: StepBuffers,
    state: State,
    moments: frames.Moments,
    goal: Goal,
    recorded: FrameBuffer,
) -> None:
    """Fill `buffers.quartics` if anything needs them, and update the running counts."""
    if moments.times.size or goal.counts.size:
        dense_output(state.y, buffers.step, buffers.quartics)
    if goal.counts.size:
        trace_step(
            problem,
            basis,
            buffers.mesh,
            buffers.work,
            buffers.quartics,
            moments,
            buffers.tally_buffers,
        )
        count_step(
            buffers.tally_buffers.curves,
            moments,
            goal.counts,
            recorded.summaries[recorded.frames :],
        )


@helper
def _record_frames(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    quartics: Floats,
    moments: frames.Moments,
    goal: Goal,
    recorded: FrameBuffer,
) -> FrameBuffer:
    """Return the frame buffer with the frames that fall within a step added."""
    elements, stop = mesh.edges.size - 1, recorded.frames + moments.times.size
    wanted = moments.times.size * elements if goal.keeps_rows else 0
    rows = _with_capacity(
        recorded.rows, recorded.row_count, wanted, (goal.times.size - stop) * elements
    )
    summaries = recorded.summaries[recorded.frames :]
    frames.record(problem, basis, mesh, quartics, moments, summaries, rows[recorded.row_count :])
    return FrameBuffer(recorded.summaries, rows, stop, recorded.row_count + wanted)


@helper
def _with_capacity(rows: Floats, used: int, wanted: int, likely: int) -> Floats:
    """Return rows with space for `wanted` more and, within reason, the `likely` ones after."""
    if used + wanted <= rows.shape[0]:
        return rows
    larger = np.empty((used + wanted + min(likely * 3 // 2, max(used, _SPARE_ROWS)), rows.shape[1]))
    old, new = rows.ravel(), larger.ravel()
    for j in range(used * rows.shape[1]):
        new[j] = old[j]
    return larger
