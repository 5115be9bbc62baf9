"""Count infections and deaths through each step, and find the peak between the frames."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import ENDS, FIRST, LEFT_AT, POWER, RIGHT_AT, Problem
from solver.engines.line.kernels.frames import DEATHS, INFECTIONS, SURFACES, Moments, value_at
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.engines.line.kernels.mesh import Mesh
from solver.engines.line.kernels.reactions import multiply, run_code, unit_of
from solver.engines.line.kernels.system import Workspace, lay_out, span_of
from solver.formulas.arrays import Floats

# The entries of `counts`. The first two, and `_CASES`, also number the rows of a step's curves.
INFECTED, DEAD, PEAK, PEAK_TIME, END = range(5)
_CASES = 2
_SHARES = (1 + np.array([-1.0, -np.sqrt(3 / 7), 0.0, np.sqrt(3 / 7), 1.0])) / 2  # Lobatto's
_WEIGHTS = np.array([9.0, 49.0, 64.0, 49.0, 9.0]) / 180
_TO_POWERS = np.linalg.inv(np.vander(_SHARES, increasing=True)).copy()
_FORGOTTEN = 40.0  # e-folds of decay, after which a step adds nothing
_UNSEEN = 1e-12  # of a count
_SCAN = 8


class TallyBuffers(NamedTuple):
    """These are the scratch arrays for the quadrature of the counts on one mesh."""

    weights: Floats  # of each node in an integral over the region, before its volume
    y: Floats
    sample: Floats
    curves: Floats  # [part, power of the share of the step, quantity]; part 1 lacks the size


@helper
def new_tally_buffers(problem: Problem, basis: Basis, mesh: Mesh) -> TallyBuffers:
    weights, y = np.zeros(mesh.nodes), np.zeros(problem.diffusion.size * mesh.nodes + ENDS)
    for e in range(mesh.first, mesh.stop):
        for j in range(basis.order + 1):
            weight = (mesh.edges[e + 1] - mesh.edges[e]) * basis.weights[j]
            for _ in range(problem.dimension - 1):
                weight *= mesh.s[e * basis.order + j]
            weights[e * basis.order + j] += weight
    return TallyBuffers(weights, y, np.empty((2, 3)), np.empty((2, _SHARES.size, 3)))


@loop
def count_step(curves: Floats, moments: Moments, counts: Floats, summaries: Floats) -> None:
    """Write the counts so far into the summaries of this step's frames, and update `counts`."""
    for row, column in ((INFECTED, INFECTIONS), (DEAD, DEATHS)):
        whole = _integral(curves, row, moments, 1.0)
        for frame in range(moments.times.size):
            share = (moments.times[frame] - moments.start) / moments.dt
            summaries[frame, column] = counts[row]
            if abs(whole) > _UNSEEN * counts[row]:
                summaries[frame, column] += _integral(curves, row, moments, share)
        counts[row] += whole
    _raise_peak(curves, moments, counts)


@loop
def trace_step(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    work: Workspace,
    q: Floats,
    moments: Moments,
    tally_buffers: TallyBuffers,
) -> None:
    """Fill `tally_buffers.curves` from y as quartics."""
    weights, y, sample, curves = tally_buffers
    span, count = span_of(problem, mesh, basis), problem.diffusion.size
    curves.fill(0.0)
    for i in range(_SHARES.size):
        share = _SHARES[i]
        for k in range(count):
            for j in range(span.stop - span.start):
                y[ix(k * mesh.nodes + span.start + j)] = value_at(
                    q, ix(k * mesh.nodes + span.start + j), share
                )
        for j in range(y.size - ENDS, y.size):
            y[j] = value_at(q, j, share)
        if problem.programs.size:
            lay_out(problem, basis, mesh, y, moments.start + share * moments.dt, work)
        size = np.exp(max(moments.log_size + moments.shift * share * moments.dt, -200.0))
        sample.fill(0.0)
        if problem.rate_steps:
            run_code(problem, problem.rate_steps, y, size, span, work.registers)
        for row in range(problem.rate_count):
            if (
                problem.gains[row, count + INFECTED] != 0.0
                or problem.gains[row, count + DEAD] != 0.0
            ):
                part = min(problem.products[row, POWER], 1)
                is_product = multiply(problem, row, y, work.registers, span, work.flow)
                values = work.flow if is_product else y[problem.products[row, FIRST] * mesh.nodes :]
                total = _total(values, weights, span.start, span.stop)
                for quantity in (INFECTED, DEAD):
                    gain = problem.gains[row, count + quantity] * unit_of(problem, row, -part, size)
                    sample[part, quantity] += gain * total
        for k in range(count):
            if problem.counted[k]:
                sample[int(problem.infected[k]), _CASES] += _total(
                    y[k * mesh.nodes :], weights, span.start, span.stop
                )
        volume = (y[RIGHT_AT] - y[LEFT_AT]) * y[RIGHT_AT] ** (problem.dimension - 1)
        volume *= SURFACES[problem.dimension - 1] if problem.fronts == 1 else 1.0
        for part in range(2):
            for power in range(_SHARES.size):
                for quantity in range(3):
                    curves[part, power, quantity] += (
                        _TO_POWERS[power, i] * volume * sample[part, quantity]
                    )


@inline
def _total(values: Floats, weights: Floats, start: int, stop: int) -> float:
    total = 0.0
    for j in range(stop - start):
        total += values[ix(start + j)] * weights[ix(start + j)]
    return total


@loop
def _value(curves: Floats, row: int, moments: Moments, share: float) -> float:
    size = np.exp(moments.log_size + moments.shift * share * moments.dt)
    return value_at(curves[0], row, share) + size * value_at(curves[1], row, share)


@loop
def _integral(curves: Floats, row: int, moments: Moments, share: float) -> float:
    folds = moments.shift * moments.dt
    plain = scaled = 0.0
    for power in range(_SHARES.size - 1, -1, -1):
        plain = (plain + curves[0, power, row] / (power + 1)) * share
        scaled = (scaled + curves[1, power, row] / (power + 1)) * share
    if folds == 0.0:
        return moments.dt * (plain + np.exp(moments.log_size) * scaled)
    length = min(share, _FORGOTTEN / abs(folds))
    pieces, start, scaled = 1 + int(abs(folds) * length / 2), (share - length) * (folds > 0), 0.0
    for piece in range(pieces):
        for i in range(_SHARES.size):
            at = start + (piece + _SHARES[i]) * length / pieces
            scaled += (
                _WEIGHTS[i] * np.exp(moments.log_size + folds * at) * value_at(curves[1], row, at)
            )
    return moments.dt * (plain + scaled * length / pieces)


@loop
def _raise_peak(curves: Floats, moments: Moments, counts: Floats) -> None:
    last = min((counts[END] - moments.start) / moments.dt, 1.0)
    best, highest = 0.0, -np.inf
    for i in range(_SCAN + 1):
        value = _value(curves, _CASES, moments, last * i / _SCAN)
        if value > highest:
            best, highest = last * i / _SCAN, value
    if highest < 0.99 * counts[PEAK]:
        return
    reach = last / _SCAN
    for _ in range(16):
        reach /= 2
        for share in (max(best - reach, 0.0), min(best + reach, last)):
            value = _value(curves, _CASES, moments, share)
            if value > highest:
                best, highest = share, value
    if highest > counts[PEAK]:
        counts[PEAK], counts[PEAK_TIME] = highest, moments.start + best * moments.dt
