"""Interpret a program, in one cell for an event or in many for the densities."""

from solver.engines.chance.kernels.data import FIRST, ONE, SECOND, ZERO, Program
from solver.engines.compiling import inline, ix, loop
from solver.engines.operations import apply_operation
from solver.formulas.arrays import Floats, Ints
from solver.formulas.formula import Op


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
                registers[out, cell] = apply_operation(op, a, b)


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
