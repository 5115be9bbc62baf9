"""Read formulas with Python's own parser, and turn them into instructions for the kernel."""

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from benchmarks.outside.families import stepping
from benchmarks.outside.families.stepping import EMPTY, Floats, Program
from benchmarks.outside.problem import Data


def _divide(numerator: Floats, denominator: Floats) -> Floats:
    """Divide as the kernel does, so that a share of no hosts is zero."""
    quotient = np.zeros(numerator.size)
    np.divide(numerator, denominator, out=quotient, where=denominator != 0)
    return quotient


_OPERATIONS: dict[str, tuple[int, Callable[..., Floats]]] = {
    "Add": (stepping.ADD, np.add),
    "Sub": (stepping.SUBTRACT, np.subtract),
    "Mult": (stepping.MULTIPLY, np.multiply),
    "Div": (stepping.DIVIDE, _divide),
    "min": (stepping.MIN, np.minimum),
    "max": (stepping.MAX, np.maximum),
    "exp": (stepping.EXP, np.exp),
    "tanh": (stepping.TANH, np.tanh),
    "cos": (stepping.COS, np.cos),
}


class Compiler:
    """Give each distinct subexpression a register, and compute the constant ones at once."""

    def __init__(
        self, variables: Sequence[str], definitions: Mapping[str, float | str], x: Floats
    ) -> None:
        self.definitions = {"pi": math.pi, **definitions}
        self.rows = [np.zeros(x.size) for _ in variables] + [x]
        self.known: dict[object, int] = {name: k for k, name in enumerate([*variables, "x"])}
        self.varying = set(range(len(variables)))
        self.code: list[tuple[int, int, int, int]] = []

    def register(self, formula: float | str) -> int:
        """Return the register that holds a formula's value."""
        return self._read(ast.parse(str(formula).replace("^", "**"), mode="eval").body)

    def _read(self, node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int() | float() as value):
                if value not in self.known:
                    self.known[value] = len(self.rows)
                    self.rows.append(np.full(self.rows[0].size, float(value)))
                return self.known[value]
            case ast.Name(id=name):
                if name not in self.known:
                    self.known[name] = self.register(self.definitions[name])
                return self.known[name]
            case ast.UnaryOp(op=ast.USub()):
                return self._apply("Sub", self.register(0), self._read(node.operand))
            case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=int() as power)) if power > 0:
                factors = [self._read(node.left)] * power
                return reduce(lambda a, b: self._apply("Mult", a, b), factors)
            case ast.BinOp():
                operands = self._read(node.left), self._read(node.right)
                return self._apply(type(node.op).__name__, *operands)
            case ast.Call(func=ast.Name(id="abs"), args=[argument]):
                inner = self._read(argument)
                return self._apply("max", inner, self._apply("Sub", self.register(0), inner))
            case ast.Call(func=ast.Name(id=name)):
                return self._apply(name, *map(self._read, node.args))
        raise ValueError(f"The outside solver cannot read {ast.unparse(node)}.")

    def _apply(self, name: str, *operands: int) -> int:
        if (name, operands) not in self.known:
            result = self.known[name, operands] = len(self.rows)
            operation, function = _OPERATIONS[name]
            if self.varying.isdisjoint(operands):
                self.rows.append(function(*(self.rows[each] for each in operands)))
            else:
                self.rows.append(np.zeros(self.rows[0].size))
                self.varying.add(result)
                self.code.append((operation, result, operands[0], operands[-1]))
        return self.known[name, operands]

    def program(self, names: Sequence[str], flows: Sequence[Data]) -> Program:
        """Return the instructions for the total flow into and out of each named compartment."""

        def totals(end: str) -> stepping.Integers:
            rates = [[f"({f['rate']})" for f in flows if f.get(end) == name] for name in names]
            return np.array([self.register("+".join(each) or 0) for each in rates])

        gains, losses = totals("to"), totals("from")
        exponents = [
            0 if row.any() or k in self.varying else EMPTY for k, row in enumerate(self.rows)
        ]
        code = np.array(self.code, dtype=np.int64).reshape(-1, 4)
        return Program(code, np.array(self.rows), np.array(exponents), gains, losses)


def values_of(formula: float | str, x: Floats, **definitions: float | str) -> Floats:
    """Evaluate a formula at the places x."""
    compiler = Compiler([], definitions, x)
    return compiler.rows[compiler.register(formula)]
