"""Translate a stage's terms into the tables that the kernels read, so no model is compiled.

A product of one or two compartments is a row of its own. Any other shape is computed into a
register, by code in which the rates and their derivatives share what they have in common.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.formulas.arrays import Floats, Ints
from solver.formulas.expression import Expression, times
from solver.formulas.formula import Op
from solver.models.kinetics import Term
from solver.models.network import Names, Network
from solver.scenarios.stage import Stage
from solver.theory.counting import fatal_shares, is_counted_infection

_Row = tuple[int, int, int, int, int, int]  # the columns that `kernels.data` names


class Tables(NamedTuple):
    """These are the fields of `Problem` that describe the reactions."""

    products: Ints
    gains: Floats
    rate_count: int
    code: Ints
    rate_steps: int
    constants: Floats
    works_outside: bool


def tables_of(stage: Stage, scaled: Names) -> Tables:
    """Return a stage's tables. The `scaled` compartments are stored divided by their peak."""
    fields = {
        k: stage.fields.index(f)
        for k, (_, f) in stage.coefficients.items()
        if f in stage.fields and f
    }
    return _plan(stage.network, scaled, tuple(fields.items()), len(stage.fields)).filled(stage)


class _Plan:
    """A plan holds the part of the tables that does not depend on the coefficients' values."""

    def __init__(
        self, network: Network, scaled: Names, fields: dict[str, int], field_count: int
    ) -> None:
        self._network, self._scaled, self._fields = network, scaled, fields
        self._names = network.model.compartments
        self._confined = [k for k in self._names if k not in network.model.everywhere]
        self._registers: dict[Expression, int] = {f"field {n}": n for n in range(field_count)}
        self._constants: dict[int, Expression] = {}
        self._code: list[tuple[int, int, int, int]] = []
        self._rows: dict[_Row, int] = {}
        self._entries: list[tuple[int, int, float]] = []  # a place in `gains`, a number, a factor
        for number, term in enumerate(network.terms):
            self._add(number, term, None)
        self._counts = len(self._rows), len(self._code)
        for number, term in enumerate(network.terms):
            for source in sorted(term.reads):
                self._add(number, term, source)
        self._products = np.array(list(self._rows), dtype=np.int64).reshape(-1, 6)
        self._steps = np.array(self._code, dtype=np.int64).reshape(-1, 4)
        places, numbers, self._factors = np.array(self._entries).reshape(-1, 3).T
        self._places, self._numbers = places.astype(int), numbers.astype(int)
        self._works_outside = any(
            outside and register >= 0 for _, _, register, _, _, outside in self._rows
        )

    def filled(self, stage: Stage) -> Tables:
        numbers = [stage.coefficients[term.coefficient].number for term in self._network.terms]
        numbers += [
            number * share for number, share in zip(numbers, fatal_shares(stage), strict=True)
        ]
        shape = len(self._products), len(self._names) + 2
        weights = np.array(numbers)[self._numbers] * self._factors
        gains = np.bincount(self._places, weights, shape[0] * shape[1]).astype(float).reshape(shape)
        constants = np.zeros(len(self._registers))
        for register, value in self._constants.items():
            constants[register] = (
                stage.coefficients[value].number if isinstance(value, str) else value
            )
        rate_count, rate_steps = self._counts
        return Tables(
            self._products,
            gains,
            rate_count,
            self._steps,
            rate_steps,
            constants,
            self._works_outside,
        )

    def _add(self, number: int, term: Term, source: str | None) -> None:
        """Add a row for a term's rate or, given a source, for its derivative."""
        field, copies = self._fields.get(term.coefficient, -1), 1
        if term.factors is not None and len(term.factors) <= 2:
            factors = list(term.factors)
            if source:
                copies = factors.count(source)
                factors.remove(source)
            first, second = [*map(self._names.index, factors), -1, -1][:2]
            row = first, second, field, sum(name in self._scaled for name in factors)
        else:
            shape = term.slopes[source] if source else term.shape
            register = self._register(times(f"field {field}" if field >= 0 else 1.0, shape))
            is_faint = term.needs((*self._scaled, *self._network.absent))
            row = -1, -1, register, int(is_faint and source not in self._scaled)
        key = (
            *row,
            self._names.index(source) if source else -1,
            int(not term.needs(self._confined)),
        )
        count = len(self._names)
        start = self._rows.setdefault(key, len(self._rows)) * (count + 2)
        for name, gain in term.flow.moves.items():
            self._entries.append((start + self._names.index(name), number, gain * copies))
        if not source:
            self._entries.append(
                (start + count, number, is_counted_infection(self._network.model, term.flow))
            )
            self._entries.append((start + count + 1, number + len(self._network.terms), 1.0))

    def _register(self, expression: Expression) -> int:
        if expression in self._registers:
            return self._registers[expression]
        step = None
        if isinstance(expression, tuple):
            operands = [self._register(each) for each in expression[1:]]
            step = int(expression[0]), operands[0], operands[-1]
        elif expression in self._names:
            step = int(Op.NAME), self._names.index(expression), 0
        elif expression in self._fields:
            number = self._registers.setdefault(f"number {expression}", len(self._registers))
            self._constants[number] = expression
            step = int(Op.MULTIPLY), number, self._fields[str(expression)]
        register = self._registers[expression] = len(self._registers)
        if step is None:
            self._constants[register] = expression
        else:
            self._code.append((step[0], register, step[1], step[2]))
        return register


@lru_cache(maxsize=128)
def _plan(
    network: Network, scaled: Names, fields: tuple[tuple[str, int], ...], field_count: int
) -> _Plan:
    return _Plan(network, scaled, dict(fields), field_count)
