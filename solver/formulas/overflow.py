"""Rewrite products and quotients of exponentials, so that their parts do not overflow far away.

exp(x)/(1 + exp(x)) is ∞/∞ beyond x = 710. As in the log-sum-exp method, each part is held as a
mantissa times exp(exponent), and the exponents are combined before e is raised to them.
"""

import math
from typing import Any

from solver.formulas.formula import Op


def without_overflow(tree: Any) -> Any:
    """Return an equal expression, in which no exponential multiplies or divides another."""
    if not isinstance(tree, tuple):
        return tree
    op, *operands = tree
    if op in (Op.MULTIPLY, Op.DIVIDE) and all(_split(each)[1] != 0 for each in operands):
        mantissa, exponent = _split(tree)
        return Op.MULTIPLY, mantissa, (Op.EXP, exponent)
    return op, *map(without_overflow, operands)


def _split(tree: Any) -> tuple[Any, Any]:
    """Return the mantissa and the exponent, which is 0 where there is no exponential."""
    match tree:
        case (Op.EXP, power):
            return 1.0, power
        case (Op.POWER, float(base), power) if base > 0:
            return 1.0, (Op.MULTIPLY, math.log(base), power)
        case (Op.COSH | Op.SINH as op, a):
            half = (Op.MULTIPLY, 0.5, (Op.ADD, 1.0, (Op.EXP, (Op.MULTIPLY, -2.0, (Op.ABS, a)))))
            return half if op == Op.COSH else (Op.MULTIPLY, (Op.TANH, a), half), (Op.ABS, a)
        case (Op.NEGATE | Op.SQUARE | Op.SQRT as op, a):
            return _raised(op, a, {Op.NEGATE: 1.0, Op.SQUARE: 2.0, Op.SQRT: 0.5}[op])
        case (Op.POWER, a, float(power)):
            return _raised(Op.POWER, a, power, power)
        case (Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.DIVIDE as op, a, b):
            (m, p), (n, q) = _split(a), _split(b)
            if p == q == 0:
                return tree, 0.0
            if op in (Op.MULTIPLY, Op.DIVIDE):
                return (op, m, n), (Op.ADD if op == Op.MULTIPLY else Op.SUBTRACT, p, q)
            top = (Op.MAX, p, q)
            terms = ((Op.MULTIPLY, k, (Op.EXP, (Op.SUBTRACT, e, top))) for k, e in ((m, p), (n, q)))
            return (op, *terms), top
    return tree, 0.0


def _raised(op: Op, base: Any, power: float, *others: float) -> tuple[Any, Any]:
    mantissa, exponent = _split(base)
    return (op, mantissa, *others), 0.0 if exponent == 0 else (Op.MULTIPLY, power, exponent)
