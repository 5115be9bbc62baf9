"""Translate a stage's terms into the tables that the kernels read, so no model is compiled."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.engines.plane.grid import Grid
from solver.engines.plane.kernels.data import CASES, DEATHS, INFECTIONS, LANES, Program
from solver.formulas.arrays import Floats
from solver.formulas.expression import Expression, times
from solver.formulas.formula import Op
from solver.models.kinetics import Term
from solver.scenarios.stage import Stage
from solver.theory.counting import fatal_shares, is_counted_infection

_INSIDE = "#inside"
_Product = tuple[Expression, Expression]


class Reactions:
    """This holds a program and the store of its operands, two copies of the densities first."""

    def __init__(self, stage: Stage, grid: Grid, coefficients: Mapping[str, Any]) -> None:
        self._stage, self._names = stage, stage.model.compartments
        self._fields = [name for name, value in coefficients.items() if np.ndim(value)]
        self._operands: dict[Expression, int] = {}
        self._code: list[tuple[int, int, int, int]] = []
        planes = [*self._names, _INSIDE, *self._fields]
        for name in planes:
            self._operand(name)
        count = len(self._names)
        # For each target and product, the coefficients and factors that add up to its weight.
        self._sums: list[dict[_Product, list[tuple[str, float]]]] = [{} for _ in range(count + 3)]
        fatal = dict(zip(stage.network.terms, fatal_shares(stage), strict=True))
        for term in stage.kinetics.terms:
            if stage.changing or np.any(coefficients[term.coefficient]):
                self._add(term, fatal.get(term, float(term.flow.kills)))
        self._sums[count + CASES] = {(name, 1.0): [("", 1.0)] for name in stage.model.cases}
        self._own = [self._sums[k].pop((name, 1.0), []) for k, name in enumerate(self._names)]
        self._births = [self._sums[k].pop((1.0, 1.0), []) for k in range(count)]
        self._products: list[tuple[_Product, list[tuple[str, float]]]] = []
        starts = [0]
        for sums in self._sums:
            padding = len(sums) % 2 if sums else 2
            self._products += [*sums.items(), *[((1.0, 1.0), [])] * padding]
            starts.append(len(self._products))
        products = [[*map(self._operand, product)] for product, _ in self._products]
        operands = self._lay_out(grid, len(planes))
        self.program = Program(
            operands, np.array(self._code, dtype=np.int64).reshape(-1, 4), np.array(starts),
            np.array(products), np.zeros(len(products)), np.zeros(count), np.zeros(count),
        )  # fmt: skip
        self.inside = self._values(_INSIDE)
        self.set(coefficients)

    def _lay_out(self, grid: Grid, planes: int) -> Any:
        count, rows = len(self._names), len(self._operands) - planes
        self._lengths = [grid.size] * planes + [grid.stride] * rows
        ends = count * grid.size + np.cumsum(self._lengths)
        storage = np.zeros(ends[-1] + LANES)
        self.store = storage[-storage.ctypes.data // 8 % LANES :][: ends[-1]]  # on a cache line
        self.copies = self.store[: 2 * count * grid.size].reshape(2, count, grid.size)
        bases = ends - self._lengths
        operands = np.column_stack((bases, bases, np.arange(bases.size) < planes))
        operands[:count, 0] -= count * grid.size
        self._bases = bases
        return operands

    def _values(self, operand: Expression) -> Floats:
        number = self._operands[operand]
        return self.store[self._bases[number] :][: self._lengths[number]]

    def set(self, coefficients: Mapping[str, Any]) -> None:
        """Put new values of the coefficients in force."""

        def weight(parts: list[tuple[str, float]]) -> float:
            return sum(factor * (coefficients[name] if name else 1.0) for name, factor in parts)

        self.program.weights[:] = [weight(parts) for _, parts in self._products]
        self.program.own[:] = [*map(weight, self._own)]
        self.program.births[:] = [*map(weight, self._births)]
        for operand in self._operands:
            if isinstance(operand, float) or operand in coefficients:
                self._values(operand)[:] = coefficients.get(str(operand), operand)

    def _add(self, term: Term, fatal_share: float) -> None:
        model, count = self._stage.model, len(self._names)
        is_field = term.coefficient in self._fields
        factors: list[Expression] = [term.shape] if term.factors is None else [*term.factors]
        factors += [term.coefficient] * is_field
        confined = [name for name in self._names if name not in model.everywhere]
        gains = {self._names.index(name): gain for name, gain in term.flow.moves.items()}
        gains[count + INFECTIONS] = float(is_counted_infection(model, term.flow))
        gains[count + DEATHS] = fatal_share
        for target, gain in gains.items():
            is_masked = target >= len(model.everywhere) and not term.needs(confined)
            first, *others = [*factors, *[_INSIDE] * is_masked] or [1.0]
            if gain:
                parts = self._sums[target].setdefault((first, times(*others)), [])
                parts.append(("" if is_field else term.coefficient, gain))

    def _operand(self, expression: Expression) -> int:
        if expression not in self._operands:
            if isinstance(expression, tuple):
                op, a, b = (*expression, expression[1])[:3]
                if op in (Op.NEGATE, Op.SQUARE):
                    op, b = Op.MULTIPLY, -1.0 if op == Op.NEGATE else a
                reads = self._operand(a), self._operand(b)
                self._code.append((int(op), len(self._operands), *reads))
            self._operands[expression] = len(self._operands)
        return self._operands[expression]
