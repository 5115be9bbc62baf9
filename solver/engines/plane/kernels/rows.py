"""Update a stretch of one row, in loops that the compiler can vectorise."""

from solver.engines.compiling import inline, ix, loop
from solver.engines.operations import apply_operation
from solver.engines.plane.kernels.data import FAINTEST, IS_PLANE, Program, Stencil
from solver.formulas.arrays import Floats, Ints
from solver.formulas.formula import Op


@inline
def address(operands: Ints, operand: int, parity: int, cell: int) -> int:
    """Return where in the store an operand's value for a cell lies.

    Rows that are no plane restart.
    """
    return ix(operands[operand, parity] + operands[operand, IS_PLANE] * cell)


@loop
def run_code(store: Floats, program: Program, parity: int, cell: int, count: int) -> None:
    """Work out the operands that are no plain product, for `count` cells from this one."""
    operands, code = program.operands, program.code
    for line in range(len(code)):
        op = code[line, 0]
        out = address(operands, code[line, 1], parity, cell)
        a = address(operands, code[line, 2], parity, cell)
        b = address(operands, code[line, 3], parity, cell)
        if op == Op.MULTIPLY:
            for j in range(ix(count)):
                store[out + j] = store[a + j] * store[b + j]
        elif op == Op.ADD or op == Op.SUBTRACT:
            sign = 1.0 if op == Op.ADD else -1.0
            for j in range(ix(count)):
                store[out + j] = store[a + j] + sign * store[b + j]
        elif op == Op.DIVIDE:  # a share of nobody is 0
            for j in range(ix(count)):
                share = store[a + j] / store[b + j]
                store[out + j] = share if store[b + j] != 0 else 0.0
        else:
            for j in range(ix(count)):
                store[out + j] = apply_operation(op, store[a + j], store[b + j])


@inline
def step_row(
    store: Floats, program: Program, stencil: Stencil, k: int, parity: int, cell: int, count: int,
    dt: float,
) -> None:  # fmt: skip
    """Step compartment k by the five-point stencil, with two products in the same pass."""
    operands, products, weights = program.operands, program.products, program.weights
    old, new = address(operands, k, parity, cell), address(operands, k, 1 - parity, cell)
    east, west = old + ix(1), old - ix(1)
    north, south = old + ix(stencil.stride), old - ix(stencil.stride)
    along, across = dt * stencil.spread[k, 0], dt * stencil.spread[k, 1]
    keep, born = 1 + dt * program.own[k] - 2 * (along + across), dt * program.births[k]
    first = program.starts[k]
    for pair in range(first, program.starts[k + 1], 2):
        a = address(operands, products[pair, 0], parity, cell)
        b = address(operands, products[pair, 1], parity, cell)
        c = address(operands, products[pair + 1, 0], parity, cell)
        d = address(operands, products[pair + 1, 1], parity, cell)
        p, q = dt * weights[pair], dt * weights[pair + 1]
        if pair > first:
            for j in range(ix(count)):
                store[new + j] += p * store[a + j] * store[b + j] + q * store[c + j] * store[d + j]
        elif along == 0:
            for j in range(ix(count)):
                value = born + keep * store[old + j] + p * store[a + j] * store[b + j]
                value += q * store[c + j] * store[d + j]
                store[new + j] = 0.0 if abs(value) < FAINTEST else value
        else:
            for j in range(ix(count)):
                value = born + keep * store[old + j] + p * store[a + j] * store[b + j]
                value += q * store[c + j] * store[d + j]
                value += along * (store[east + j] + store[west + j])
                value += across * (store[north + j] + store[south + j])
                store[new + j] = 0.0 if abs(value) < FAINTEST else value


@loop
def add_target(
    store: Floats, program: Program, target: int, parity: int, cell: int, volume: Floats,
    sums: Floats,
) -> None:  # fmt: skip
    """Add a target's rate in each cell, times the cell's volume, to a row of sums."""
    for product in range(program.starts[target], program.starts[target + 1]):
        weight = program.weights[product]
        if weight != 0:
            a = address(program.operands, program.products[product, 0], parity, cell)
            b = address(program.operands, program.products[product, 1], parity, cell)
            for j in range(ix(volume.size)):
                sums[j] += weight * store[a + j] * store[b + j] * volume[j]
