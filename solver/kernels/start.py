"""The first mesh, refined until it resolves the initial data."""

import numpy as np

from solver.arrays import Floats
from solver.kernels.adapt import changes_anything, new_edges, plan_halving, roughness
from solver.kernels.allowance import element_maxima, infected_maximum
from solver.kernels.basis import Basis
from solver.kernels.data import Control, Problem, State
from solver.kernels.jit import helper, kernel, loop
from solver.kernels.mesh import Mesh, build_mesh, hides_landmark
from solver.kernels.programs import new_stack, run_programs
from solver.kernels.system import Workspace, inner_nodes, lay_out, new_workspace


@kernel
def initial_state(
    problem: Problem,
    control: Control,
    basis: Basis,
    programs: Floats,
    landmarks: Floats,
    left: float,
    right: float,
) -> State:
    compartments = problem.diffusion.size
    outer_sides = problem.fronts * problem.unbounded
    edges = np.empty(2 + outer_sides)
    for j in range(edges.size):
        edges[j] = j - (outer_sides == 2)
    while True:
        mesh = build_mesh(edges, basis, compartments, problem.unbounded, problem.fronts)
        work = new_workspace(problem, basis, mesh)
        y, at_fronts = _sample(problem, basis, mesh, programs, left, right, work)
        maxima = element_maxima(y, compartments, edges.size - 1, basis.order)
        peaks = maxima[:, -1].copy()
        rough = roughness(problem, control, basis, edges, y, work.fields.ravel(), peaks)
        for e in range(rough.size):
            low, high = work.geometry.x[e * basis.order], work.geometry.x[(e + 1) * basis.order]
            matters = low < right + control.reach and high > left - control.reach
            if matters and hides_landmark(landmarks, low, high):
                rough[e] = 2.0
        plan = plan_halving(rough)
        if not changes_anything(plan):
            break
        edges = new_edges(edges, plan)

    _keep_mass(problem, basis, mesh, at_fronts, y)
    size = infected_maximum(problem, maxima, -1) + 1e-300
    for k in range(compartments):
        if problem.infected[k]:
            for node in range(mesh.nodes):
                y[k * mesh.nodes + node] /= size
    dt = 0.02 / control.rate
    for k in range(compartments):
        for e in range(mesh.first, mesh.stop):
            dt = min(dt, 0.003 * work.geometry.width[e] ** 2 / problem.diffusion[k])
    return State(edges, y, peaks, 0.0, dt, np.log(size), 0.0, 0.0, 0.0, 0)


@helper
def _sample(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    programs: Floats,
    left: float,
    right: float,
    work: Workspace,
) -> tuple[Floats, Floats]:
    """The initial data on the nodes, and what had to be set to zero at each front."""
    compartments, nodes = problem.diffusion.size, mesh.nodes
    y = np.zeros(compartments * nodes + 2)
    y[-2], y[-1] = left, right
    lay_out(problem, basis, mesh, y, work)
    values = np.empty((compartments, nodes))
    run_programs(programs, work.geometry.x, 0, nodes, new_stack(programs, nodes), values)
    start, stop = inner_nodes(mesh, basis)
    at_fronts = np.zeros((compartments, 2))
    for k in range(compartments):
        for node in range(nodes):
            if mesh.unknown[k * nodes + node] >= 0:
                y[k * nodes + node] = max(values[k, node], 0.0)
            elif node == start or node == stop - 1:
                at_fronts[k, int(node != start)] = values[k, node]
    return y, at_fronts


@loop
def _keep_mass(problem: Problem, basis: Basis, mesh: Mesh, at_fronts: Floats, y: Floats) -> None:
    """A flat start loses the front node's share of its mass; the next node takes it over."""
    start, stop = inner_nodes(mesh, basis)
    share = basis.weights[0] / basis.weights[1]
    for k in range(problem.diffusion.size):
        y[k * mesh.nodes + start + 1] += share * at_fronts[k, 0]
        y[k * mesh.nodes + stop - 2] += share * at_fronts[k, 1]
