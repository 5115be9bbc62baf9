"""How much error each compartment may have in each element, in space and in time alike."""

import numpy as np

from solver.arrays import Floats
from solver.kernels.data import Control, Problem
from solver.kernels.jit import helper, ix, loop
from solver.kernels.mesh import element_width, position

# The relative error allowed in the deepest tail: small enough that no value changes sign.
TAIL_ACCURACY = 0.01
_BULK_DEPTH = 1e-3


@helper
def element_maxima(y: Floats, compartments: int, elements: int, order: int) -> Floats:
    """The largest magnitude [compartment, element]; a last column holds the overall largest."""
    maxima = np.zeros((compartments, elements + 1))
    for k in range(compartments):
        for e in range(elements):
            start, largest = k * (elements * order + 1) + e * order, 0.0
            for j in range(order + 1):
                largest = max(largest, abs(y[ix(start + j)]))
            maxima[k, e] = largest
            maxima[k, elements] = max(maxima[k, elements], largest)
    return maxima


@loop
def infected_maximum(problem: Problem, maxima: Floats, column: int) -> float:
    largest = 0.0
    for k in range(problem.infected.size):
        if problem.infected[k]:
            largest = max(largest, maxima[k, column])
    return largest


@helper
def allowances(
    problem: Problem,
    control: Control,
    tolerance: float,
    edges: Floats,
    span: float,
    maxima: Floats,
    peaks: Floats,
) -> Floats:
    """[0] is for the bulk of the solution; [1] also follows infection's tails to the floor."""
    compartments, elements = problem.diffusion.size, edges.size - 1
    allowed = np.empty((2, compartments, elements))
    infected_peak, highest_ever = infected_maximum(problem, maxima, elements), 0.0
    for k in range(compartments):
        if problem.infected[k]:
            highest_ever = max(highest_ever, peaks[k])
    for e in range(elements):
        # An error in an element far smaller than the solution's own scale soon diffuses away.
        width = element_width(edges[e], edges[e + 1], span, problem.outer_length)
        slack = tolerance * max(1.0, min(control.length, span) / width)
        beyond = max(position(edges[e], 0.0, 0.0, 1.0), -position(edges[e + 1], 0.0, 0.0, 1.0))
        infected_here = infected_maximum(problem, maxima, e)
        for k in range(compartments):
            if problem.infected[k]:
                peak = maxima[k, elements] + 0.01 * infected_peak + 1e-300
                depth = (maxima[k, e] + 0.01 * infected_here) / peak
                bulk = slack * peak * _three_quarters(max(depth, _BULK_DEPTH))
                tail = min(slack * _three_quarters(depth), TAIL_ACCURACY * depth)
                tail = peak * max(tail, TAIL_ACCURACY * control.floor)
                allowed[0, k, e], allowed[1, k, e] = bulk, min(bulk, tail)
                continue
            if beyond * problem.outer_length > control.reach:
                scale = np.inf
            elif problem.feeds_back[k]:
                scale = maxima[k, e] + 0.05 * maxima[k, elements] + 1e-3 * peaks[k]
                scale += 1e-4 * highest_ever
            else:
                scale = 5.0 * (max(maxima[k, elements], peaks[k]) + 0.01 * highest_ever)
            allowed[0, k, e] = allowed[1, k, e] = slack * scale + 1e-300
    return allowed


@loop
def _three_quarters(depth: float) -> float:
    """Tails get a relative tolerance that loosens slowly with their depth."""
    root = np.sqrt(depth)
    return root * np.sqrt(root)
