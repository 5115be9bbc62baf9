"""Interpret a program, in one cell for an event or in many for the densities."""

import numpy as np

from solver.engines.chance.kernels.data import FIRST, ONE, SECOND, ZERO, Program
from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats, Ints
from solver.formulas.formula import Op


@loop
def _apply(op: int, a: float, b: float) -> float:
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.POWER:  # round-off below zero must not make a root undefined
        return (a if b == np.floor(b) else abs(a)) ** b
    if op == Op.MIN or op == Op.MAX:
        return min(a, b) if op == Op.MIN else max(a, b)
    if op == Op.ABS or op == Op.SQRT:
        return abs(a) if op == Op.ABS else np.sqrt(abs(a))
    if op == Op.EXP or op == Op.EXPM1:
        return np.exp(a) if op == Op.EXP else np.expm1(a)
    if op == Op.LOG or op == Op.LOG1P:
        return np.log(abs(a) + 1e-300) if op == Op.LOG else np.log1p(a)
    if op == Op.SIN or op == Op.COS:
        return np.sin(a) if op == Op.SIN else np.cos(a)
    if op == Op.TAN or op == Op.ATAN:
        return np.tan(a) if op == Op.TAN else np.arctan(a)
    if op == Op.SINH or op == Op.COSH:
        return np.sinh(a) if op == Op.SINH else np.cosh(a)
    return np.tanh(a) if op == Op.TANH else 1.0 if a > 0 else 0.0


@loop
def run_code(code: Ints, lines: range, registers: Floats, first: int, beyond: int) -> None:
    """Run these lines of code in a range of cells."""
    for line in lines:
        op, out = code[line, 0], ix(code[line, 1])
        left, right = ix(code[line, 2]), ix(code[line, 3])
        for cell in range(ix(first), ix(beyond)):
            a, b = registers[left, cell], registers[right, cell]
            if op == Op.MULTIPLY:
                registers[out, cell] = a * b
            elif op == Op.ADD:
                registers[out, cell] = a + b
            elif op == Op.DIVIDE:  # a share of nobody is 0
                registers[out, cell] = a / b if b != 0 else 0.0
            else:
                registers[out, cell] = _apply(op, a, b)


@inline
def prepare(program: Program, registers: Floats, first: int, beyond: int) -> None:
    """Bring the results of the code up to date with the compartments, in a range of cells."""
    if len(program.code) > program.timed:
        run_code(program.code, range(program.timed, len(program.code)), registers, first, beyond)


@inline
def rate_of(program: Program, registers: Floats, channel: int, cell: int) -> float:
    j, here = ix(channel), ix(cell)
    first, second = ix(program.channels[j, FIRST]), ix(program.channels[j, SECOND])
    return program.weights[j] * registers[first, here] * registers[second, here]


@loop
def set_time(program: Program, registers: Floats, t: float, cells: int) -> None:
    """Put the time, and all that depends on it alone, in the first cells."""
    if not len(program.knots):
        return
    clock = program.roles.shape[1]
    registers[clock, 0] = t
    run_code(program.code, range(0, program.timed), registers, ZERO, ONE)
    for line in range(-1, program.timed):
        row = ix(clock if line < 0 else program.code[line, 1])
        value = registers[row, 0]
        for cell in range(ix(cells)):
            registers[row, cell] = value
