"""Formulas inside the engine: the compiled twin of `Formula.__call__`."""

from collections.abc import Sequence

import numpy as np

from solver.arrays import Floats
from solver.formula import Formula, Op, Value
from solver.kernels.jit import inline, helper, loop


def pack_programs(values: Sequence[Value], h0: float) -> Floats:
    """One row of (operation, number) pairs for each value, padded with `Op.END`."""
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
    programs: Floats, x: Floats, start: int, stop: int, stack: Floats, out: Floats
) -> None:
    """Fill out[row, start:stop] with each program's value at x[start:stop]."""
    for row in range(programs.shape[0]):
        top = -1
        for step in range(programs.shape[1]):
            op = int(programs[row, step, 0])
            if op == Op.END:
                break
            if op <= Op.X:
                top += 1
                for j in range(start, stop):
                    stack[top, j] = x[j] if op == Op.X else programs[row, step, 1]
            elif op <= Op.MAX:
                top -= 1
                for j in range(start, stop):
                    stack[top, j] = _binary(op, stack[top, j], stack[top + 1, j])
            else:
                for j in range(start, stop):
                    stack[top, j] = _unary(op, stack[top, j])
        for j in range(start, stop):
            out[row, j] = stack[0, j]


@inline
def _binary(op: int, a: float, b: float) -> float:
    if op == Op.ADD:
        return a + b
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.MULTIPLY:
        return a * b
    if op == Op.DIVIDE:
        return a / b
    if op == Op.POWER:
        return np.power(a, b)
    return min(a, b) if op == Op.MIN else max(a, b)


@inline
def _unary(op: int, a: float) -> float:
    if op == Op.NEGATE:
        return -a
    if op == Op.SQUARE:
        return a * a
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
    if op == Op.SINH:
        return np.sinh(a)
    return np.cosh(a) if op == Op.COSH else np.tanh(a)
