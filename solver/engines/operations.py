"""The kernels of the grid and of chance share these, the rarer operations of a formula."""

import numpy as np

from solver.engines.compiling import loop
from solver.formulas.formula import Op


@loop
def apply_operation(op: int, a: float, b: float) -> float:
    """Return the result for one cell. A function of one argument ignores `b`."""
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
