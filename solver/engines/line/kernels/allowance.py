"""Set the error weights of each compartment in each element, for space and time alike."""

import numpy as np

from solver.engines.line.kernels.data import Control, Problem
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.engines.line.kernels.mesh import element_width, position
from solver.formulas.arrays import Floats

BULK, TAILS = 0, 1  # the two tables of `fill_allowances`
OVERALL = -1  # the last column of `element_maxima`
NOISE = 0.01  # as a share of the floor
_LOOSEST = 0.02  # relative error; more could change a density's sign
_TAIL_SLACK = 30.0  # the deepest tails may be off by this many tolerances
_BULK_DEPTH = 1e-3  # of the peak; what lies lower is tail
_PUSHING_MARGIN = 30.0  # densities down to this many times D/μ count as the bulk
_MINOR_SHARE = 0.01  # a compartment is measured against at least this much of the infection
# The least scale of an uninfected compartment that affects others, as shares of its own
# highest value now, its highest ever, and the highest infection ever.
_OF_OWN_HIGHEST, _OF_OWN_PAST, _OF_INFECTION = 0.05, 1e-3, 1e-4
_PASSIVE_SLACK = 5.0  # for a compartment that affects no other


@helper
def element_maxima(y: Floats, compartments: int, elements: int, order: int) -> Floats:
    """Return the largest magnitudes [compartment, element], and the overall ones last."""
    maxima = np.empty((compartments, elements + 1))
    fill_maxima(y, order, maxima)
    return maxima


@loop
def fill_maxima(y: Floats, order: int, maxima: Floats) -> None:
    elements = maxima.shape[1] - 1
    for k in range(maxima.shape[0]):
        overall = 0.0
        for e in range(elements):
            start, largest = k * (elements * order + 1) + e * order, 0.0
            for j in range(order + 1):
                size = abs(y[ix(start + j)])
                largest = size if size > largest else largest
            maxima[k, e] = largest
            overall = largest if largest > overall else overall
        maxima[k, elements] = overall


@inline
def infected_maximum(problem: Problem, maxima: Floats, column: int) -> float:
    largest = 0.0
    for k in range(problem.infected.size):
        if problem.infected[k]:
            largest = max(largest, maxima[k, column])
    return largest


@inline
def lineage_maximum(problem: Problem, maxima: Floats, k: int, column: int) -> float:
    """Return the largest value in the strain, or the lineage of hosts, of compartment k."""
    largest = 0.0
    for other in range(problem.lineage.size):
        if problem.lineage[other] == problem.lineage[k]:
            largest = max(largest, maxima[other, column])
    return largest


@inline
def is_multiplying_host(problem: Problem, k: int) -> bool:
    """Return whether compartment k holds hosts that multiply when rare."""
    return problem.lineage[k] >= 0 and not problem.infected[k]


@inline
def floor_of(problem: Problem, control: Control, k: int) -> float:
    """Return the share of its peak down to which compartment k is followed."""
    is_sedentary = not problem.infected[k] and problem.invasion_length[k] == 0.0
    return control.sedentary_floor if is_sedentary else control.floor


@loop
def fill_allowances(
    problem: Problem,
    control: Control,
    tolerance: float,
    edges: Floats,
    span: float,
    maxima: Floats,
    peaks: Floats,
    log_size: float,
    allowed: Floats,
) -> None:
    """Fill in the allowed errors: [BULK] for the bulk, and [TAILS] down to the floor."""
    compartments, elements = problem.diffusion.size, edges.size - 1
    infected_peak, highest_ever = infected_maximum(problem, maxima, OVERALL), 0.0
    for k in range(compartments):
        if problem.infected[k]:
            highest_ever = max(highest_ever, peaks[k])
    negligible = np.exp(min(control.log_negligible - log_size, 0.0))
    # A very mobile front is pushed by densities as low as D/μ, far down the profile.
    pushing_depth = 1.0
    for k in range(compartments):
        if problem.pushes[k]:
            push = problem.expansion * infected_peak * np.exp(log_size) + 1e-300
            pushing_depth = min(pushing_depth, _PUSHING_MARGIN * problem.diffusion[k] / push)
    # A rate such as S·I/(S + I) needs the ratios, however far the whole population has dwindled.
    most_past = np.inf
    if problem.rate_steps:
        most_past = _MINOR_SHARE * infected_peak * np.exp(log_size)
        for k in range(problem.coupled):
            if not problem.infected[k]:
                most_past = max(most_past, _MINOR_SHARE * maxima[k, OVERALL])
    for e in range(elements):
        # An error in an element far smaller than the solution's own scale soon diffuses away.
        width = element_width(edges[e], edges[e + 1], span, problem.outer_length)
        slack = tolerance * max(1.0, min(control.length, span) / width)
        beyond = max(position(edges[e], 0.0, 0.0, 1.0), -position(edges[e + 1], 0.0, 0.0, 1.0))
        for k in range(compartments):
            if k >= problem.unbounded and not 0.0 <= edges[e] < 1.0:
                allowed[BULK, k, e] = allowed[TAILS, k, e] = np.inf
                continue
            is_far = beyond * problem.outer_length > control.reach
            if problem.lineage[k] >= 0 and not is_far:
                is_host = not problem.infected[k]
                peak = maxima[k, OVERALL] + 1e-250
                peak += _MINOR_SHARE * lineage_maximum(problem, maxima, k, OVERALL)
                local = maxima[k, e] + _MINOR_SHARE * lineage_maximum(problem, maxima, k, e)
                depth, bulk_depth = local / peak, 1.0 if is_host else pushing_depth
                least = max(NOISE * floor_of(problem, control, k) * peak, 1e-258)
                least = least if is_host else max(least, min(negligible, _LOOSEST * peak))
                for tails in range(2):
                    counted = depth if tails else max(depth, _BULK_DEPTH * bulk_depth)
                    relative = _relative(slack, counted / bulk_depth)
                    # Without this, a step between elements would be halved for ever.
                    if problem.damping[k] or (is_host and not problem.diffusion[k]):
                        relative = max(relative, slack)
                    allowed[tails, k, e] = max(peak * counted * relative, least)
                continue
            if is_far:
                scale = np.inf
            elif k < problem.coupled:
                past = _OF_OWN_PAST * peaks[k] + _OF_INFECTION * highest_ever
                scale = maxima[k, e] + _OF_OWN_HIGHEST * maxima[k, OVERALL] + min(past, most_past)
            else:
                scale = max(maxima[k, OVERALL], peaks[k]) + _MINOR_SHARE * highest_ever
                scale *= _PASSIVE_SLACK
            allowed[BULK, k, e] = allowed[TAILS, k, e] = slack * scale + 1e-300


@inline
def _relative(tolerance: float, depth: float) -> float:
    """Return a relative tolerance that loosens slowly with the depth of a tail."""
    return min(tolerance / min(max(np.sqrt(np.sqrt(depth)), 1 / _TAIL_SLACK), 1.0), _LOOSEST)
