"""Solve by finite differences on a wide, fixed grid. No verdict ends a run."""

import math

import numpy as np

from benchmarks.outside.march import StepLimits, march, off_grid
from benchmarks.outside.problem import Problem, S
from benchmarks.outside.stencil import Grid, State
from benchmarks.outside.track import LOG_I, LOG_Z, TIME, Ending, Track
from solver.formulas.arrays import Floats

# For the coarse grid. Lengths are in units of the problem's finest.
_SPACING = 0.5
_CELLS_AT_THE_START = 20
_MOST_CELLS = 2000  # across the starting size; a coarser grid shows in the uncertainty
_STRETCH = 0.16
_TOLERANCE = 4e-3
_BEYOND_FEATURES = 200.0
_MOST_TRAVEL = 800.0
_WORK = 1.2e7  # nodes times steps
# S beyond 12√(Dt), plus the drift, weighs less than erfc(6) = 2e-17 in S at the edge.
_WALL = 12.0


def _edge(problem: Problem) -> float:
    """Return how far a front may go."""
    if not any(rates.expansion for rates in problem.surveyed):
        return problem.size
    unit = problem.finest_length
    travel = max(problem.top_speed * problem.phases[-1].start, problem.last_feature - problem.size)
    return problem.size + min(travel + _BEYOND_FEATURES * unit, _MOST_TRAVEL * unit)


def make_grid(problem: Problem, until: float, fineness: int) -> Grid:
    size, edge = problem.size, _edge(problem)
    widest = max(_SPACING * problem.finest_length, size / _MOST_CELLS)
    cells = fineness * max(_CELLS_AT_THE_START, math.ceil(size / widest))
    if not problem.has_front:
        return Grid(np.linspace(0, size, 2 * cells + 1), 1, math.inf, problem.density)
    spread = math.sqrt(until * max(rates.diffusion[S] for rates in problem.surveyed))
    wall = 2 * edge + _WALL * spread + until * max(abs(rates.drift) for rates in problem.surveyed)
    nodes, step = list(np.linspace(0, size, cells + 1)), size / cells
    while nodes[-1] < wall:
        step *= (1 + _STRETCH) ** (1 / fineness)
        if nodes[-1] < edge:
            step = min(step, widest / fineness)
        nodes.append(nodes[-1] + step)
    right = np.array(nodes)
    x = np.concatenate([-right[:0:-1], right]) if problem.kind == "line" else right
    return Grid(x, problem.dimension, edge, problem.density)


def smears_susceptibles(problem: Problem, fineness: int) -> bool:
    """Tell whether upwinding adds diffusion to S. Two grids can then err alike, and by much."""
    spacing = _SPACING * problem.finest_length / fineness
    return any(abs(each.drift) * spacing / 2 > each.diffusion[S] for each in problem.surveyed)


def solve_in_space(problem: Problem, until: float, fineness: int) -> Track:
    """Run to a time, unless a front leaves the grid or the work runs out."""
    grid = make_grid(problem, until, fineness)
    left = -problem.size if problem.kind == "line" else -math.inf
    right = problem.size if problem.has_front else math.inf
    state = State(problem.initial(grid.x), np.zeros(3), np.array([left, right]))
    weight = (2, 2 * math.pi, 4 * math.pi)[grid.dimension - 1] if problem.kind == "radial" else 1
    steps = int(_WORK * fineness**2 / grid.x.size)
    phases: list[Floats] = []
    starts = []
    ending: Ending = "watched to the end"
    for phase, length in problem.spans(until):
        state.shape[:, S] *= phase.unvaccinated
        allowed = StepLimits(_TOLERANCE / fineness**2, 1e-4 / problem.fastest_rate, steps)
        rows, tried = march(grid, problem.rates(phase, grid.x), state, length, allowed)
        rows[:, [LOG_I, LOG_Z]] += math.log(weight)
        phases.append(rows)
        starts.append(phase.start)
        steps -= tried
        if rows[-1, TIME] < length:
            ending = "front left the grid" if off_grid(grid, state.fronts) else "out of work"
            break
    return Track(phases, starts, ending, (state.shape[0, S], state.shape[-1, S]))
