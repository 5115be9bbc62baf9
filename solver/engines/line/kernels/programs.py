"""Evaluate formulas inside the kernels with a stack machine, as `Formula.__call__` does outside."""

from collections.abc import Sequence

import numpy as np

from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.formulas.arrays import Floats
from solver.formulas.formula import Formula, Op, Value


def pack_programs(values: Sequence[Value], h0: float) -> Floats:
    """Return one row of (operation, number) pairs for each value, padded with `Op.END`."""
    programs = [
        [(Op.NUMBER, h0) if step[0] == Op.H0 else step for step in value.program]
        if isinstance(value, Formula)
        else [(Op.NUMBER, value)]
        for value in values
    ]
    packed = np.zeros((len(programs), max(map(len, programs), default=0), 2))
    for row, program in zip(packed, programs, strict=True):
        row[: len(program)] = program
    return packed


@helper
def new_stack(programs: Floats, points: int) -> Floats:
    return np.empty((programs.shape[1] // 2 + 1, points))


@loop
def run_programs(
    programs: Floats, x: Floats, t: float, start: int, stop: int, stack: Floats, out: Floats
) -> None:
    """Fill out[row, start:stop] with each program's value at x[start:stop]."""
    count = stop - start
    for row in range(programs.shape[0]):
        top = -1
        for step in range(programs.shape[1]):
            op, number = int(programs[row, step, 0]), programs[row, step, 1]
            if op == Op.END:
                break
            top += int(op <= Op.T) - int(Op.ADD <= op <= Op.MAX)
            values = stack[top]
            # The cheap operations have loops of their own, which vectorise.
            if op == Op.NUMBER or op == Op.T:
                for j in range(count):
                    values[j] = number if op == Op.NUMBER else t
            elif op == Op.X:
                for j in range(count):
                    values[j] = x[ix(start + j)]
            elif op <= Op.MAX:
                _combine(op, values, stack[top + 1], count)
            elif op == Op.SQUARE:
                for j in range(count):
                    values[j] *= values[j]
            else:
                for j in range(count):
                    values[j] = unary(op, values[j])
        for j in range(count):
            out[row, ix(start + j)] = stack[0, j]


@inline
def _combine(op: int, left: Floats, right: Floats, count: int) -> None:
    if op <= Op.SUBTRACT:
        sign = 1.0 if op == Op.ADD else -1.0
        for j in range(count):
            left[j] += sign * right[j]
    elif op == Op.MULTIPLY:
        for j in range(count):
            left[j] *= right[j]
    elif op == Op.DIVIDE:
        for j in range(count):
            left[j] /= right[j]
    elif op == Op.POWER:
        for j in range(count):
            left[j] = np.power(left[j], right[j])
    else:
        for j in range(count):
            left[j] = min(left[j], right[j]) if op == Op.MIN else max(left[j], right[j])


@loop
def unary(op: int, a: float) -> float:
    if op == Op.NEGATE:
        return -a
    if op == Op.ABS:
        return abs(a)
    if op == Op.SQRT:
        return np.sqrt(a)
    if op == Op.SIN:
        return np.sin(a)
    if op == Op.COS:
        return np.cos(a)
    if op == Op.TAN:
        return np.tan(a)
    if op == Op.ATAN:
        return np.arctan(a)
    if op == Op.EXP:
        return np.exp(a)
    if op == Op.LOG:
        return np.log(a)
    if op == Op.EXPM1:
        return np.expm1(a)
    if op == Op.LOG1P:
        return np.log1p(a)
    if op == Op.STEP:
        return 1.0 * (a > 0.0)
    if op == Op.SINH:
        return np.sinh(a)
    return np.cosh(a) if op == Op.COSH else np.tanh(a)
