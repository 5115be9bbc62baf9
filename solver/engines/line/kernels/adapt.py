"""Adapt the mesh by h-refinement: halve elements with large errors, and join smooth pairs."""

import numpy as np

from solver.engines.line.kernels.allowance import (
    element_maxima,
    fill_allowances,
    is_multiplying_host,
)
from solver.engines.line.kernels.basis import Basis, interpolation_weights, unresolved_part
from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Control, Problem
from solver.engines.line.kernels.jit import helper, inline, loop
from solver.engines.line.kernels.mesh import element_width, hides_landmark, position
from solver.formulas.arrays import Floats, Ints

KEEP, HALVE, JOIN = 0, 1, 2  # JOIN joins an element to the next
MOST_ELEMENTS = 1500
_NARROWEST = 2.0**-42
_JOINED_INDICATOR = 0.3  # well under 1, so that a join is not undone at once
_FRONT_WIDTHS = 4.0  # natural lengths
_INFLOW_MARGIN = 16.0  # with no diffusion, an error at the front is mass, and stays behind it
_THIN_LAYER_SLACK = 4.0
_GRADING = 4.0  # the largest ratio of widths between neighbours


@helper
def error_indicators(
    problem: Problem,
    control: Control,
    basis: Basis,
    edges: Floats,
    y: Floats,
    fields: Floats,
    peaks: Floats,
    log_size: float,
) -> Floats:
    """Return each element's top Legendre modes over the allowed error.

    `fields` is laid out as y is.
    """
    order, elements, compartments = basis.order, edges.size - 1, problem.diffusion.size
    nodes, left, right = elements * order + 1, y[LEFT_AT], y[RIGHT_AT]
    maxima = element_maxima(y, compartments, elements, order)
    field_maxima = element_maxima(fields, problem.programs.shape[0], elements, order)
    allowed, tolerance = np.empty((2, compartments, elements)), control.space_tolerance
    fill_allowances(
        problem, control, tolerance, edges, right - left, maxima, peaks, log_size, allowed
    )
    indicators = np.zeros(elements)
    for e in range(elements):
        if edges[e + 1] - edges[e] <= _NARROWEST:
            continue
        inside = 0.0 <= edges[e] < 1.0
        width = element_width(edges[e], edges[e + 1], right - left, problem.outer_length)
        # Tails that the equations can sustain vary no faster than the natural length.
        tails = int(width > 0.5 * control.length)
        sensitivity = 0.0
        for k in range(compartments if inside else problem.unbounded):
            error = unresolved_part(basis, y, k * nodes + e * order)
            if problem.damping[k] and k >= problem.unbounded and _is_at_front(problem, edges, e):
                error *= _INFLOW_MARGIN
            table = tails
            if is_multiplying_host(problem, k):
                table = int(width > 0.5 * min(problem.invasion_length[k], control.length))
            indicators[e] = max(indicators[e], error / allowed[table, k, e])
            if problem.infected[k]:
                sensitivity = max(sensitivity, maxima[k, e] / allowed[tails, k, e])
        if not inside and problem.works_outside and allowed[tails, 0, e] < np.inf:
            sensitivity = 1 / control.space_tolerance
        if sensitivity > 0.0:
            for row in range(problem.programs.shape[0]):
                error = unresolved_part(basis, fields, row * nodes + e * order)
                level = field_maxima[row, e] + 0.01 * field_maxima[row, elements] + 1e-300
                indicators[e] = max(indicators[e], error / level * sensitivity)
            start = position(edges[e], left, right, problem.outer_length)
            if sensitivity > 1.0 and hides_landmark(problem.landmarks, start, start + width):
                indicators[e] = max(indicators[e], 2.0)
        if _outgrows_neighbours(problem, control, edges, right - left, e):
            indicators[e] = max(indicators[e], 2.0)
        for end in range(2 - problem.fronts, 2):
            if edges[e + end] == end and problem.expansion > 0.0:
                # The front feels the slope, whose error a wide element's top modes understate.
                indicators[e] *= min(max(width / (_FRONT_WIDTHS * control.length), 1.0), 30.0)
                layer = _front_layer(problem, control, basis, y, nodes, e, end, width, log_size)
                indicators[e] = max(indicators[e], layer)
    return indicators


@inline
def _is_at_front(problem: Problem, edges: Floats, e: int) -> bool:
    return problem.expansion > 0.0 and (
        edges[e + 1] == 1.0 or (problem.fronts == 2 and edges[e] == 0.0)
    )


@inline
def _front_layer(
    problem: Problem,
    control: Control,
    basis: Basis,
    y: Floats,
    nodes: int,
    e: int,
    end: int,
    width: float,
    log_size: float,
) -> float:
    """Return an indicator for a fast front's boundary layer, from its cell Péclet number."""
    push, slowest = 0.0, np.inf
    beside = e * basis.order + (basis.order - 1 if end else 1)
    for k in range(problem.diffusion.size):
        if problem.pushes[k]:
            push += abs(y[k * nodes + beside])
            slowest = min(slowest, problem.diffusion[k])
    peclet = problem.expansion * np.exp(log_size) * push / (basis.nodes[1] * slowest)
    excess = peclet / (1.5 * basis.order)
    # A layer thinner than the tolerance can be left rough, but not so rough that the front sticks.
    is_thin = width < 0.01 * control.time_tolerance * abs(y[LEFT_AT + end])
    return min(excess / _THIN_LAYER_SLACK if is_thin else excess, 2.0)


@inline
def _outgrows_neighbours(
    problem: Problem, control: Control, edges: Floats, span: float, e: int
) -> bool:
    """Return whether an element breaks the mesh grading, and so could hide an inflow."""
    narrowest = np.inf
    for other in (e - 1, e + 1):
        if 0 <= other < edges.size - 1:
            width = element_width(edges[other], edges[other + 1], span, problem.outer_length)
            narrowest = min(narrowest, width)
    width = element_width(edges[e], edges[e + 1], span, problem.outer_length)
    return width > 1.01 * _GRADING * max(narrowest, min(control.length, span) / 4)


@helper
def plan_halving(indicators: Floats) -> Ints:
    plan = np.zeros(indicators.size, np.int64)
    for e in range(indicators.size):
        if indicators[e] > 1.0 and indicators.size < MOST_ELEMENTS:
            plan[e] = HALVE
    return plan


@helper
def add_joins(
    problem: Problem,
    control: Control,
    basis: Basis,
    edges: Floats,
    y: Floats,
    fields: Floats,
    peaks: Floats,
    log_size: float,
    indicators: Floats,
    plan: Ints,
) -> None:
    """Try every smooth pair of siblings, and keep the joins that would stay well resolved."""
    trial = np.zeros(indicators.size, np.int64)
    for e in range(indicators.size - 1):
        width = edges[e + 1] - edges[e]
        siblings = width < 1.0 and edges[e + 2] - edges[e + 1] == width
        if (
            siblings
            and edges[e] % (2 * width) == 0.0
            and max(indicators[e], indicators[e + 1]) < 0.1
        ):
            trial[e] = JOIN
    # Dropping one join can leave its neighbour too large, so go on until all that remain pass.
    while changes_anything(trial):
        joined_y = transfer(basis, y, problem.diffusion.size, trial)
        joined_fields = transfer(basis, fields, problem.programs.shape[0], trial)
        joined_edges = new_edges(edges, trial)
        joined = error_indicators(
            problem, control, basis, joined_edges, joined_y, joined_fields, peaks, log_size
        )
        joins_so_far, all_pass = 0, True
        for e in range(indicators.size):
            if trial[e] == JOIN:
                if not joined[e - joins_so_far] < _JOINED_INDICATOR:
                    trial[e], all_pass = KEEP, False
                joins_so_far += 1
        if all_pass:
            break
    for e in range(indicators.size):
        plan[e] = max(plan[e], trial[e])


@loop
def changes_anything(plan: Ints) -> bool:
    changes = False
    for action in plan:
        changes |= action != KEEP
    return changes


@loop
def _new_count(plan: Ints) -> int:
    count = plan.size
    for action in plan:
        count += int(action == HALVE) - int(action == JOIN)
    return count


@helper
def new_edges(edges: Floats, plan: Ints) -> Floats:
    made = np.empty(_new_count(plan) + 1)
    made[0] = edges[0]
    count = 1
    for e in range(plan.size):
        if plan[e] == HALVE:
            made[count] = (edges[e] + edges[e + 1]) / 2
            count += 1
        if plan[e] != JOIN:
            made[count] = edges[e + 1]
            count += 1
    return made


@helper
def transfer(basis: Basis, y: Floats, rows: int, plan: Ints) -> Floats:
    """Interpolate y onto the planned mesh. Whatever follows its rows is copied."""
    order = basis.order
    old_nodes, nodes = plan.size * order + 1, _new_count(plan) * order + 1
    made = np.empty(y.size + rows * (nodes - old_nodes))
    for j in range(1, y.size - rows * old_nodes + 1):
        made[-j] = y[-j]
    weights = np.empty(order + 1)
    node = 0
    for e in range(plan.size):
        if e > 0 and plan[e - 1] == JOIN:
            continue
        for piece in range(2 if plan[e] == HALVE else 1):
            for i in range(order):
                source, at = e, basis.nodes[i]
                if plan[e] == KEEP or piece + i == 0:  # a copy keeps zeros exactly zero
                    for k in range(rows):
                        made[k * nodes + node] = y[k * old_nodes + e * order + i]
                else:
                    if plan[e] == HALVE:
                        at = (piece + at) / 2
                    else:
                        source, at = e + int(2 * at), (2 * at) % 1.0
                    interpolation_weights(basis, at, weights)
                    for k in range(rows):
                        value = 0.0
                        for j in range(order + 1):
                            value += weights[j] * y[k * old_nodes + source * order + j]
                        made[k * nodes + node] = value
                node += 1
    for k in range(rows):
        made[k * nodes + node] = y[(k + 1) * old_nodes - 1]
    return made
