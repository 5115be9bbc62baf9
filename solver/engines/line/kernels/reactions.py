"""Evaluate the reactions and their Jacobian on the nodes, as sums of `Problem.products`.

`size` is the factor by which the stored infected compartments must be multiplied.
"""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.data import (
    FIRST,
    OUTSIDE,
    POWER,
    REGISTER,
    SECOND,
    SOURCE,
    Problem,
)
from solver.engines.line.kernels.jit import inline, ix, loop
from solver.engines.line.kernels.programs import unary
from solver.formulas.arrays import Floats
from solver.formulas.formula import Op


class Span(NamedTuple):
    """A span holds the nodes of the infected region, and those of them not on a front."""

    start: int
    stop: int
    free_start: int
    free_stop: int


@inline
def add_reactions(
    problem: Problem,
    y: Floats,
    size: float,
    registers: Floats,
    span: Span,
    flow: Floats,
    out: Floats,
) -> None:
    nodes = flow.size
    if problem.rate_steps:
        run_code(problem, problem.rate_steps, y, size, span, registers)
    for row in range(problem.rate_count):
        values = (
            flow
            if multiply(problem, row, y, registers, span, flow)
            else y[problem.products[row, FIRST] * nodes :]
        )
        for k in range(problem.diffusion.size):
            if problem.gains[row, k] != 0.0:
                gain = problem.gains[row, k] * unit_of(
                    problem, row, -int(problem.infected[k]), size
                )
                start, stop = _nodes_of(problem, row, k, span, nodes)
                for j in range(stop - start):
                    out[ix(k * nodes + start + j)] += gain * values[ix(start + j)]


@loop
def differentiate_reactions(
    problem: Problem,
    y: Floats,
    size: float,
    registers: Floats,
    span: Span,
    flow: Floats,
    local: Floats,
) -> None:
    """Write the derivative of reaction k by `source` to local[k, source, node]."""
    local.fill(0.0)
    run_code(problem, problem.code.shape[0], y, size, span, registers)
    for row in range(problem.rate_count, problem.products.shape[0]):
        first, source = problem.products[row, FIRST], problem.products[row, SOURCE]
        values = (
            flow if multiply(problem, row, y, registers, span, flow) else y[first * flow.size :]
        )
        for k in range(problem.diffusion.size):
            if problem.gains[row, k] != 0.0:
                power = int(problem.infected[source]) - int(problem.infected[k])
                gain = problem.gains[row, k] * unit_of(problem, row, power, size)
                start, stop = _nodes_of(problem, row, k, span, flow.size)
                for j in range(stop - start):
                    local[k, source, ix(start + j)] += gain * values[ix(start + j)]


@inline
def multiply(
    problem: Problem, row: int, y: Floats, registers: Floats, span: Span, flow: Floats
) -> bool:
    """Write a row's value to `flow`, or return False if it is just its first compartment."""
    a, b = problem.products[row, FIRST], problem.products[row, SECOND]
    register, nodes = problem.products[row, REGISTER], flow.size
    if a >= 0 and b < 0 and register < 0:
        return False
    start, stop = (0, nodes) if problem.products[row, OUTSIDE] else (span.start, span.stop)
    if b >= 0:
        for j in range(stop - start):
            flow[ix(start + j)] = y[ix(a * nodes + start + j)] * y[ix(b * nodes + start + j)]
    else:
        for j in range(stop - start):
            flow[ix(start + j)] = y[ix(a * nodes + start + j)] if a >= 0 else 1.0
    if register >= 0:
        for j in range(stop - start):
            flow[ix(start + j)] *= registers[register, ix(start + j)]
    return True


@inline
def unit_of(problem: Problem, row: int, extra_power: int, size: float) -> float:
    """Return the factor from a row's stored value to its true one, times a power of `size`."""
    own = problem.products[row, POWER]
    unit = (size if own + extra_power > 0 else 1.0) * (size if own + extra_power > 1 else 1.0)
    is_computed = problem.products[row, REGISTER] >= problem.programs.shape[0]
    return unit / max(size, problem.faint) if own and is_computed else unit


@inline
def _nodes_of(problem: Problem, row: int, k: int, span: Span, nodes: int) -> tuple[int, int]:
    if k >= problem.unbounded:
        return span.free_start, span.free_stop
    return (0, nodes) if problem.products[row, OUTSIDE] else (span.start, span.stop)


@loop
def run_code(
    problem: Problem, steps: int, y: Floats, size: float, span: Span, registers: Floats
) -> None:
    """Run the register program. Each step is an operation, its target and its two operands."""
    nodes = registers.shape[1]
    start, stop = (0, nodes) if problem.works_outside else (span.start, span.stop)
    for step in range(steps):
        op, first = problem.code[step, 0], problem.code[step, 2]
        out = registers[problem.code[step, 1], start:stop]
        if op == Op.NAME:
            unit = max(size, problem.faint) if problem.infected[first] else 1.0
            # Hosts that an error has made negative could cancel the rest of a denominator.
            least = -np.inf if problem.infected[first] else 0.0
            for j in range(out.size):
                value = unit * y[ix(first * nodes + start + j)]
                out[j] = least if value < least else value
        else:
            a, b = registers[first, start:stop], registers[problem.code[step, 3], start:stop]
            _operate(op, a, b, out)


@inline
def _operate(op: int, a: Floats, b: Floats, out: Floats) -> None:
    """Apply an operation to densities, for which 0/0 is 0 and a root ignores the sign."""
    if op == Op.MULTIPLY or op == Op.SQUARE:
        for j in range(out.size):
            out[j] = a[j] * b[j]
    elif op <= Op.SUBTRACT:
        sign = 1.0 if op == Op.ADD else -1.0
        for j in range(out.size):
            out[j] = a[j] + sign * b[j]
    elif op == Op.DIVIDE:
        for j in range(out.size):
            out[j] = a[j] / b[j] if abs(b[j]) > 1e-280 else 0.0
    elif op == Op.POWER:
        for j in range(out.size):
            base = a[j] if b[j] == np.floor(b[j]) else abs(a[j])
            out[j] = np.power(base, b[j]) if base != 0.0 else 1.0 * (b[j] == 0.0)
    elif op <= Op.MAX:
        for j in range(out.size):
            out[j] = min(a[j], b[j]) if op == Op.MIN else max(a[j], b[j])
    else:
        for j in range(out.size):
            out[j] = unary(
                op, abs(a[j]) + 1e-300 * (op == Op.LOG) if op == Op.SQRT or op == Op.LOG else a[j]
            )


@loop
def raised_growth(
    problem: Problem, local: Floats, node: int, known: float, scratch: Floats
) -> float:
    """Return the growth rate of a trace of infection at a node, or `known` if that is more."""
    first = last = -1
    count, most = 0, known
    for k in range(problem.infected.size):
        if problem.infected[k]:
            first, last, count = (k if first < 0 else first), k, count + 1
    if count <= 2:
        mean = (local[first, first, node] + local[last, last, node]) / 2
        coupling = local[first, last, node] * local[last, first, node] if first != last else 0.0
        return max(
            known, mean + np.sqrt(max((local[first, first, node] - mean) ** 2 + coupling, 0.0))
        )
    if not _outgrows(problem, local, node, 1.02 * known + 1e-300, scratch):
        return known
    for source in range(first, last + 1):
        total = 0.0
        for k in range(first, last + 1):
            total += max(local[k, source, node], 0.0) * (
                problem.infected[k] and problem.infected[source]
            )
        most = max(most, total)
    least = max(known, 1e-9 * most)
    while most > 1.02 * least:
        middle = np.sqrt(least * most)
        least, most = (
            (middle, most) if _outgrows(problem, local, node, middle, scratch) else (least, middle)
        )
    return most


@loop
def _outgrows(problem: Problem, local: Floats, node: int, rate: float, matrix: Floats) -> bool:
    """Return whether growth exceeds `rate`, which it does unless rate − J has positive pivots."""
    count = problem.infected.size
    for i in range(count):
        for j in range(count):
            inside = problem.infected[i] and problem.infected[j]
            matrix[i, j] = rate * (i == j) - (local[i, j, node] if inside else 0.0)
    for k in range(count):
        if not matrix[k, k] > 0.0:
            return True
        for i in range(k + 1, count):
            factor = matrix[i, k] / matrix[k, k]
            for j in range(k + 1, count):
                matrix[i, j] -= factor * matrix[k, j]
    return False
