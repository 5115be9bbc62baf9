"""Evaluate the semi-discrete equations of the method of lines, for every node and both ends."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Problem
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.engines.line.kernels.mesh import (
    Geometry,
    Mesh,
    inner_share,
    is_far_end,
    new_geometry,
    place,
)
from solver.engines.line.kernels.programs import new_stack, run_programs
from solver.engines.line.kernels.reactions import Span, add_reactions
from solver.formulas.arrays import Floats

LEFT, RIGHT, _TIME = 0, 1, 2
USUAL_ORDERS = (5, 6)


class Workspace(NamedTuple):
    """A workspace holds scratch arrays. After `evaluate` it describes the evaluated state."""

    laid_for: Floats  # the two ends and the time, for which `geometry` and the fields hold
    geometry: Geometry
    registers: Floats  # the varying rates come first
    stack: Floats
    flow: Floats
    velocity: Floats  # of the mesh through the people
    mesh_speed: Floats  # its greatest size in each element, as it was at the start of the step
    slope: Floats  # the derivative of y' with respect to `velocity`
    speed_gradient: Floats  # [end, compartment, node of the end's element]


@helper
def new_workspace(problem: Problem, basis: Basis, mesh: Mesh) -> Workspace:
    nodes, compartments = mesh.nodes, problem.diffusion.size
    registers = np.empty((problem.constants.size, nodes))
    for row in range(problem.constants.size):
        registers[row].fill(problem.constants[row])
    return Workspace(
        np.zeros(3),
        new_geometry(mesh),
        registers,
        new_stack(problem.programs, nodes),
        np.empty(nodes),
        np.empty(nodes),
        np.zeros(mesh.edges.size - 1),
        np.zeros(compartments * nodes),
        np.zeros((2, compartments, basis.order + 1)),
    )


@inline
def end_moves(problem: Problem, end: int) -> bool:
    return problem.expansion > 0.0 and problem.fronts >= 2 - end


@inline
def end_element(mesh: Mesh, end: int) -> int:
    return mesh.stop - 1 if end == RIGHT else mesh.first


@inline
def elements_of(problem: Problem, mesh: Mesh, k: int) -> tuple[int, int]:
    return (0, mesh.edges.size - 1) if k < problem.unbounded else (mesh.first, mesh.stop)


@inline
def span_of(problem: Problem, mesh: Mesh, basis: Basis) -> Span:
    start, stop = mesh.first * basis.order, mesh.stop * basis.order + 1
    return Span(start, stop, start + (problem.fronts == 2), stop - (problem.fronts > 0))


@helper
def fields_of(problem: Problem, work: Workspace) -> Floats:
    """Return the varying rates on the nodes."""
    return work.registers[: problem.programs.shape[0]]


@inline
def size_of(log_size: float) -> float:
    return np.exp(log_size) if log_size > -310.0 else 0.0  # spares the hardware slow denormals


@inline
def lay_out(
    problem: Problem, basis: Basis, mesh: Mesh, y: Floats, t: float, work: Workspace
) -> None:
    """Place the mesh between the ends in y and read the varying rates there."""
    left, right, laid = y[LEFT_AT], y[RIGHT_AT], work.laid_for
    has_moved = left != laid[LEFT] or right != laid[RIGHT]
    if has_moved:
        place(mesh, basis, left, right, problem.outer_length, problem.dimension, work.geometry)
    if problem.programs.size and (has_moved or (problem.is_timed and t != laid[_TIME])):
        start, stop, _, _ = span_of(problem, mesh, basis)
        if problem.works_outside:
            start, stop = 0, mesh.nodes
        run_programs(problem.programs, work.geometry.x, t, start, stop, work.stack, work.registers)
    laid[LEFT], laid[RIGHT], laid[_TIME] = left, right, t


@loop
def evaluate(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    y: Floats,
    t: float,
    log_size: float,
    shift: float,
    work: Workspace,
    out: Floats,
) -> None:
    """Write y′ to `out`. `shift` is the growth that `log_size` takes over from infection."""
    size, nodes, velocity = size_of(log_size), mesh.nodes, work.velocity
    lay_out(problem, basis, mesh, y, t, work)
    for j in range(out.size):
        out[j] = 0.0
    for end in range(2):
        if end_moves(problem, end):
            out[LEFT_AT + end] = _front_speed(problem, basis, mesh, y, size, end, work)
    at_left, rise = out[LEFT_AT] - problem.advection, out[RIGHT_AT] - out[LEFT_AT]
    for node in range(nodes):
        velocity[node] = at_left + rise * inner_share(mesh.s[node])
    # Where people stream in from beyond the outer mesh, nothing is known to carry in.
    if mesh.first > 0:
        velocity[0] = max(-problem.advection, 0.0)
    if mesh.stop < mesh.edges.size - 1:
        velocity[nodes - 1] = min(-problem.advection, 0.0)

    for k in range(problem.diffusion.size):
        # With the usual orders as constants, the compiler unrolls the element's loops.
        if basis.order == USUAL_ORDERS[0]:
            _differentiate(problem, basis, USUAL_ORDERS[0], mesh, y, k, work, out)
        elif basis.order == USUAL_ORDERS[1]:
            _differentiate(problem, basis, USUAL_ORDERS[1], mesh, y, k, work, out)
        else:
            _differentiate(problem, basis, basis.order, mesh, y, k, work, out)
        if problem.damping[k]:
            _damp(problem, basis, mesh, y, k, work, out)
        _transport(problem, basis, mesh, y, k, shift if problem.infected[k] else 0.0, work, out)
    inner = span_of(problem, mesh, basis)
    add_reactions(problem, y, size, work.registers, inner, work.flow, out)
    for k in range(problem.unbounded, problem.diffusion.size):
        if problem.fronts == 2:
            out[k * nodes + inner.start] = 0.0
        if problem.fronts > 0:
            out[k * nodes + inner.stop - 1] = 0.0


@inline
def _differentiate(
    problem: Problem,
    basis: Basis,
    order: int,
    mesh: Mesh,
    y: Floats,
    k: int,
    work: Workspace,
    out: Floats,
) -> None:
    """Write the weak slope to `work.slope` and the weak diffusion to `out`, by element."""
    offset, diffusion = k * mesh.nodes, problem.diffusion[k]
    geometry, slope = work.geometry, work.slope
    first, stop = elements_of(problem, mesh, k)
    shared_slope = shared_flux = 0.0
    for e in range(first, stop):
        start = offset + e * order
        conductance = diffusion / geometry.width[e]
        level = y[ix(start)]  # taken off, so that a flat profile makes no round-off
        for i in range(order + 1):
            rise = flux = 0.0
            for j in range(1, order + 1):
                value = y[ix(start + j)] - level
                rise += basis.derivative[i, j] * value
                flux += basis.stiffness[i, j] * value
            slope[ix(start + i)] = shared_slope + basis.weights[i] * rise
            out[ix(start + i)] = shared_flux - conductance * flux
            shared_slope = shared_flux = 0.0
        shared_slope, shared_flux = slope[ix(start + order)], out[ix(start + order)]


@loop
def _damp(
    problem: Problem, basis: Basis, mesh: Mesh, y: Floats, k: int, work: Workspace, out: Floats
) -> None:
    """Apply a modal filter, since with no diffusion the moving mesh's ripples would never fade.

    This takes them out at the pace at which they cross an element. It costs no order.
    """
    first, stop = elements_of(problem, mesh, k)
    for e in range(first, stop):
        start, top = k * mesh.nodes + e * basis.order, 0.0
        for j in range(1, basis.order + 1):
            top += basis.tail[1, j] * (y[ix(start + j)] - y[ix(start)])
        for i in range(basis.order + 1):
            if not is_far_end(mesh, e * basis.order + i):
                out[ix(start + i)] -= (
                    problem.damping[k] * work.mesh_speed[e] * top * basis.tail[1, i]
                )


@inline
def _transport(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    y: Floats,
    k: int,
    shift: float,
    work: Workspace,
    out: Floats,
) -> None:
    order, offset, diffusion = basis.order, k * mesh.nodes, problem.diffusion[k]
    geometry, slope = work.geometry, work.slope
    first, stop = elements_of(problem, mesh, k)
    for j in range((stop - first) * order + 1):
        node, at = ix(first * order + j), ix(offset + first * order + j)
        slope[at] *= geometry.inverse_mass[node]
        velocity = work.velocity[node] + diffusion * geometry.curvature[node]
        out[at] = out[at] * geometry.inverse_mass[node] + velocity * slope[at] - shift * y[at]


@inline
def _front_speed(
    problem: Problem, basis: Basis, mesh: Mesh, y: Floats, size: float, end: int, work: Workspace
) -> float:
    """Return the Stefan condition's speed, with the slope from the front node's weak equation.

    That slope conserves mass, and depends on the speed: it is `still` − speed × `moving`.
    """
    order, e, i = basis.order, end_element(mesh, end), end * basis.order
    push = problem.expansion * size * (1.0 if end == RIGHT else -1.0)
    width, curvature = work.geometry.width[e], work.geometry.curvature[e * order + i]
    gradient = work.speed_gradient
    still = moving = 0.0
    for k in range(problem.diffusion.size):
        if problem.pushes[k]:
            drift = problem.diffusion[k] * curvature - problem.advection
            for j in range(order + 1):
                carried = basis.weights[i] * basis.derivative[i, j] / problem.diffusion[k]
                gradient[end, k, j] = basis.stiffness[i, j] / width - drift * carried
                still += gradient[end, k, j] * y[k * mesh.nodes + e * order + j]
                moving += carried * y[k * mesh.nodes + e * order + j]
    inertia = max(1.0 - push * moving, 0.5)  # above 1 unless the profile rises to the front
    speed = -push * still / inertia
    for k in range(problem.diffusion.size):
        if problem.pushes[k]:
            for j in range(order + 1):
                carried = basis.weights[i] * basis.derivative[i, j] / problem.diffusion[k]
                gradient[end, k, j] = -push * (gradient[end, k, j] - speed * carried) / inertia
    return speed
