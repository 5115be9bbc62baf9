"""Build the first mesh, and refine it until it resolves the initial data."""

import math
from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.adapt import (
    changes_anything,
    error_indicators,
    new_edges,
    plan_halving,
)
from solver.engines.line.kernels.allowance import OVERALL, element_maxima, infected_maximum
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import ENDS, LEFT_AT, RIGHT_AT, Control, Problem, State
from solver.engines.line.kernels.jit import helper, inline, kernel
from solver.engines.line.kernels.mesh import Mesh, hides_landmark, mesh_for
from solver.engines.line.kernels.programs import new_stack, run_programs
from solver.engines.line.kernels.system import Workspace, fields_of, lay_out, new_workspace
from solver.formulas.arrays import Floats


class Start(NamedTuple):
    """This holds the initial data, and the time up to which `neumann` has solved exactly."""

    programs: Floats
    landmarks: Floats
    left: float
    right: float
    t: float
    left_lead: float  # how far each front has moved by then
    right_lead: float


@kernel
def initial_state(problem: Problem, control: Control, basis: Basis, start: Start) -> State:
    compartments = problem.diffusion.size
    outer_sides = problem.fronts * (problem.unbounded > 0)
    edges = np.empty(2 + outer_sides)
    for j in range(edges.size):
        edges[j] = j - (outer_sides == 2)
    while True:
        mesh = mesh_for(problem, basis, edges)
        work = new_workspace(problem, basis, mesh)
        y = _sample(problem, basis, mesh, start, work)
        maxima = element_maxima(y, compartments, edges.size - 1, basis.order)
        peaks = maxima[:, OVERALL].copy()
        indicators = error_indicators(
            problem, control, basis, edges, y, fields_of(problem, work).ravel(), peaks, 0.0
        )
        for e in range(indicators.size):
            low, high = work.geometry.x[e * basis.order], work.geometry.x[(e + 1) * basis.order]
            matters = low < start.right + control.reach and high > start.left - control.reach
            if matters and hides_landmark(start.landmarks, low, high):
                indicators[e] = 2.0
        plan = plan_halving(indicators)
        if not changes_anything(plan):
            break
        edges = new_edges(edges, plan)

    size = infected_maximum(problem, maxima, OVERALL) + 1e-300
    for k in range(compartments):
        if problem.infected[k]:
            for node in range(mesh.nodes):
                y[k * mesh.nodes + node] /= size
    dt = 0.02 / control.rate
    for k in range(compartments):
        for e in range(mesh.first, mesh.stop):
            dt = min(dt, 0.003 * work.geometry.width[e] ** 2 / problem.diffusion[k])
    return State(edges, y, peaks, start.t, dt, np.log(size), 0.0, 0.0, 0.0, 0.0, 0)


@helper
def _sample(problem: Problem, basis: Basis, mesh: Mesh, start: Start, work: Workspace) -> Floats:
    compartments, nodes = problem.diffusion.size, mesh.nodes
    y = np.zeros(compartments * nodes + ENDS)
    y[LEFT_AT], y[RIGHT_AT] = start.left - start.left_lead, start.right + start.right_lead
    lay_out(problem, basis, mesh, y, start.t, work)
    x, stack = work.geometry.x, new_stack(start.programs, nodes)
    everywhere, inside = np.empty((compartments, nodes)), np.empty((compartments, nodes))
    run_programs(start.programs, x, 0.0, 0, nodes, stack, everywhere)
    within = np.empty(nodes)
    for node in range(nodes):
        within[node] = min(max(x[node], start.left), start.right)
    run_programs(start.programs, within, 0.0, 0, nodes, stack, inside)
    for k in range(compartments):
        spread = 2 * np.sqrt(problem.diffusion[k] * start.t)
        for node in range(nodes):
            value = everywhere[k, node] if k < problem.unbounded else inside[k, node]
            if k >= problem.unbounded and spread > 0.0:
                value *= _layer((x[node] - start.right) / spread, start.right_lead / spread)
                if problem.fronts == 2:
                    value *= _layer((start.left - x[node]) / spread, start.left_lead / spread)
            if mesh.unknown[k * nodes + node] >= 0:
                y[k * nodes + node] = max(value, 0.0)
    return y


@inline
def _layer(beyond: float, front: float) -> float:
    return (math.erfc(beyond) - math.erfc(front)) / math.erfc(-front)
