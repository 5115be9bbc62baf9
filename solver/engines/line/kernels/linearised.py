"""Solve (c − J)k = r, where the Jacobian J is banded apart from the two ends.

Every node depends on where the ends are and how fast they move. Eliminating that border costs
one banded solve for each moving end and a 2 × 2 Schur complement.
"""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.banded import (
    add_damping,
    add_local,
    factorise,
    solve,
    subtract_transport,
)
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import ENDS, LEFT_AT, RIGHT_AT, Problem
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.engines.line.kernels.mesh import Mesh, inner_share, is_far_end
from solver.engines.line.kernels.reactions import differentiate_reactions
from solver.engines.line.kernels.system import (
    LEFT,
    RIGHT,
    Workspace,
    elements_of,
    end_element,
    end_moves,
    evaluate,
    size_of,
    span_of,
)
from solver.formulas.arrays import Floats


class Linearised(NamedTuple):
    has_border: bool
    matrix: Floats
    local: Floats  # derivatives of the reactions
    by_speed: Floats  # [end]: the derivative of y' with respect to that end's speed
    response: Floats  # [end]: how the nodes answer a move of that end
    speed_gradient: Floats
    schur: Floats
    packed: Floats


@helper
def new_linearised(problem: Problem, mesh: Mesh, work: Workspace) -> Linearised:
    compartments = problem.diffusion.size
    size = compartments * mesh.nodes + ENDS
    return Linearised(
        end_moves(problem, RIGHT),
        np.empty(mesh.entries),
        np.empty((compartments, compartments, mesh.nodes)),
        np.zeros((2, size)),
        np.zeros((2, size)),
        np.empty_like(work.speed_gradient),
        np.empty((2, 2)),
        np.empty(mesh.slot.size),
    )


@loop
def linearise(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    y: Floats,
    t: float,
    log_size: float,
    shift: float,
    diagonal: float,
    work: Workspace,
    system: Linearised,
    slope: Floats,
) -> None:
    """Factorise `diagonal` − J at y into `system`, and write y' to `slope`.

    The ends in y are nudged on the way, and put back.
    """
    evaluate(problem, basis, mesh, y, t, log_size, shift, work, slope)
    if problem.damping.any():
        for e in range(work.mesh_speed.size):
            ends = work.velocity[e * basis.order], work.velocity[(e + 1) * basis.order]
            work.mesh_speed[e] = max(abs(ends[0]), abs(ends[1]))
        evaluate(problem, basis, mesh, y, t, log_size, shift, work, slope)
    for j in range(work.speed_gradient.size):
        system.speed_gradient.flat[j] = work.speed_gradient.flat[j]
    inner = span_of(problem, mesh, basis)
    size = size_of(log_size)
    differentiate_reactions(problem, y, size, work.registers, inner, work.flow, system.local)
    _fill_band(problem, basis, mesh, shift, diagonal, work, system)
    factorise(system.matrix, mesh)

    for end in range(2):
        system.schur[end, end], system.schur[1 - end, end] = diagonal, 0.0
        if end_moves(problem, end):
            response, place = system.response[end], y[LEFT_AT + end]
            y[LEFT_AT + end] += 1e-7 * (y[RIGHT_AT] - y[LEFT_AT])
            evaluate(problem, basis, mesh, y, t, log_size, shift, work, response)
            increment, y[LEFT_AT + end] = y[LEFT_AT + end] - place, place
            for j in range(y.size):
                response[j] = (response[j] - slope[j]) / increment
            for other in range(2):
                system.schur[other, end] -= response[LEFT_AT + other]
            for j in range(y.size - ENDS):
                response[j] += system.by_speed[LEFT, j] * system.schur[LEFT, end]
                response[j] += system.by_speed[RIGHT, j] * system.schur[RIGHT, end]
            _solve_band(mesh, system, response)
            for other in range(2):
                system.schur[other, end] -= _speed_change(basis, mesh, system, other, response)


@loop
def _fill_band(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    shift: float,
    diagonal: float,
    work: Workspace,
    system: Linearised,
) -> None:
    nodes, velocity = mesh.nodes, work.flow
    system.matrix.fill(0.0)
    add_local(system.matrix, mesh, system.local, -1.0)
    for k in range(problem.diffusion.size):
        diffusion, elements = problem.diffusion[k], elements_of(problem, mesh, k)
        for node in range(nodes):
            velocity[node] = work.velocity[node] + diffusion * work.geometry.curvature[node]
            at = ix(k * nodes + node)
            row = mesh.unknown[at]
            if row >= 0:
                system.matrix[mesh.base[row] + row] += diagonal + shift * problem.infected[k]
                if not is_far_end(mesh, node):
                    share = inner_share(mesh.s[node])
                    system.by_speed[LEFT, at] = (1.0 - share) * work.slope[at]
                    system.by_speed[RIGHT, at] = share * work.slope[at]
        subtract_transport(
            system.matrix, mesh, basis, work.geometry, k, elements, diffusion, velocity
        )
        if problem.damping[k]:
            add_damping(
                system.matrix,
                mesh,
                basis,
                work.geometry,
                k,
                elements,
                problem.damping[k],
                work.mesh_speed,
            )


@inline
def _solve_band(mesh: Mesh, system: Linearised, vector: Floats) -> None:
    nodes = mesh.nodes
    solve(system.matrix, mesh, (0, mesh.coupled_unknowns), vector, system.packed)
    for k in range(mesh.coupled, system.local.shape[0]):
        for source in range(mesh.coupled):
            for node in range(nodes):
                vector[ix(k * nodes + node)] += (
                    system.local[k, source, node] * vector[ix(source * nodes + node)]
                )
    solve(system.matrix, mesh, (mesh.coupled_unknowns, mesh.slot.size), vector, system.packed)


@inline
def _speed_change(basis: Basis, mesh: Mesh, system: Linearised, end: int, change: Floats) -> float:
    start, total = end_element(mesh, end) * basis.order, 0.0
    for k in range(system.speed_gradient.shape[1]):
        for j in range(basis.order + 1):
            total += system.speed_gradient[end, k, j] * change[ix(k * mesh.nodes + start + j)]
    return total


@inline
def solve_linearised(basis: Basis, mesh: Mesh, system: Linearised, vector: Floats) -> None:
    left, right, schur = vector[LEFT_AT], vector[RIGHT_AT], system.schur
    if not system.has_border:
        _solve_band(mesh, system, vector)
        return
    for j in range(vector.size - ENDS):
        vector[j] -= system.by_speed[LEFT, j] * left + system.by_speed[RIGHT, j] * right
    _solve_band(mesh, system, vector)
    left += _speed_change(basis, mesh, system, LEFT, vector)
    right += _speed_change(basis, mesh, system, RIGHT, vector)
    determinant = schur[0, 0] * schur[1, 1] - schur[0, 1] * schur[1, 0]
    left_move = (schur[1, 1] * left - schur[0, 1] * right) / determinant
    right_move = (schur[0, 0] * right - schur[1, 0] * left) / determinant
    for j in range(vector.size - ENDS):
        vector[j] += system.response[LEFT, j] * left_move + system.response[RIGHT, j] * right_move
    vector[LEFT_AT], vector[RIGHT_AT] = left_move, right_move
