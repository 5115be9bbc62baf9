"""Write a model's rates as sums of terms, each a coefficient times a function of the compartments.

This algebra is done once for a model. A scenario then only supplies the coefficients' values.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from solver.formulas.expression import (
    Evaluator,
    Expression,
    apply,
    derivative,
    evaluator,
    leaves_of,
    names_in,
    operations_in,
    rise,
    split_factor,
    substitute,
    times,
    without,
)
from solver.formulas.formula import Formula, Op
from solver.models.base import Flow, Model

TRACE = 1e-100  # where a rate has a corner or a power at 0, its slope is taken just above
_MOST_MONOMIALS = 24  # a product of sums is multiplied out only if it stays this short
_Monomial = tuple[Expression, tuple[str, ...]]  # a coefficient, and the compartments multiplied


class Coefficient(NamedTuple):
    """A coefficient is a number or, with a `field`, a number times a formula in x and t."""

    number: float
    field: Formula | None = None


@dataclass(frozen=True, eq=False)
class Term:
    """A term is part of a flow. `shape` holds compartments and, within it, further coefficients."""

    flow: Flow
    coefficient: str
    shape: Expression
    reads: frozenset[str]  # compartments
    infected: tuple[str, ...]  # the model's
    factors: tuple[str, ...] | None  # if the shape is just their product

    @cached_property
    def slopes(self) -> Mapping[str, Expression]:
        """This gives the derivative of the shape by each compartment that it reads."""
        return {name: derivative(self.shape, name) for name in sorted(self.reads)}

    @cached_property
    def linearised_slopes(self) -> Mapping[str, Expression]:
        """These are the nonzero derivatives by infected compartments, at zero infection."""
        is_smooth = operations_in(self.shape).isdisjoint(
            (Op.POWER, Op.SQRT, Op.MIN, Op.MAX, Op.ABS)
        )
        nobody = dict.fromkeys(self.infected, 0.0)
        slopes = {
            name: substitute(slope, nobody if is_smooth else nobody | {name: TRACE})
            for name, slope in self.slopes.items()
            if name in nobody
        }
        return {name: slope for name, slope in slopes.items() if slope != 0}

    @cached_property
    def coefficients(self) -> tuple[str, ...]:
        """These are the term's own coefficient, and those within its shape."""
        return (self.coefficient, *sorted(names_in(self.shape) - self.reads))

    @cached_property
    def rate(self) -> Evaluator:
        """This gives the term's value from those of the compartments and the coefficients."""
        return evaluator(times(self.coefficient, self.shape))

    def needs(self, names: Collection[str]) -> bool:
        """Return whether the term is zero wherever these compartments are."""
        # `rise` has made it so, even where algebra cannot tell that min(0, beds) is 0.
        is_risen = not self.flow.moves.keys().isdisjoint(self.infected)
        if is_risen and all(name in names for name in self.infected if name in self.reads):
            return True
        return _vanishes(self.shape, self.reads.intersection(names))


@lru_cache(maxsize=4096)
def _vanishes(shape: Expression, names: frozenset[str]) -> bool:
    return without(shape, names) == 0


class Kinetics:
    """`kinetics_of` makes this. Coefficients are named #0, #1 and so on, unlike any parameter."""

    def __init__(self, model: Model, zeros: frozenset[str]) -> None:
        self.model = model
        self._state = frozenset(model.compartments)
        self._names: dict[Expression, str] = {}
        terms = []
        for flow in model.flows:
            rate = without(flow.rate, zeros)
            if not flow.moves.keys().isdisjoint(model.infected):
                rate = rise(rate, model.infected)
            if flow.kills:  # so that ordinary deaths within the flow are terms of their own
                rate = self._distribute(rate)
            for factor, shape in self._split(rate) if rate != 0 else ():
                whole: list[tuple[Expression, tuple[str, ...] | None]] = [(1.0, None)]
                for coefficient, factors in self._expand(shape) or whole:
                    part = self._name_constants(shape) if factors is None else times(*factors)
                    name, reads = (
                        self._name(times(factor, coefficient)),
                        names_in(part) & self._state,
                    )
                    terms.append(Term(flow, name, part, reads, model.infected, factors))
        self.terms = tuple(terms)
        self.coefficients = {name: expression for expression, name in self._names.items()}

    def _name(self, constant: Expression) -> str:
        return self._names.setdefault(constant, f"#{len(self._names)}")

    def _is_constant(self, expression: Expression) -> bool:
        return leaves_of(expression).isdisjoint(self._state)

    def _name_constants(self, shape: Expression) -> Expression:
        if self._is_constant(shape):
            return shape if isinstance(shape, float) else self._name(shape)
        if isinstance(shape, tuple):
            return (shape[0], *map(self._name_constants, shape[1:]))
        return shape

    def _distribute(self, rate: Expression) -> Expression:
        """Return (a + b)*u as a*u + b*u, where u is a compartment and the sum holds others."""
        if isinstance(rate, tuple) and rate[0] == Op.MULTIPLY:
            for parts, name in (rate[1:], rate[:0:-1]):
                is_sum = isinstance(parts, tuple) and parts[0] == Op.ADD
                if is_sum and name in self._state and not self._is_constant(parts):
                    return apply(Op.ADD, *(self._distribute(times(k, name)) for k in parts[1:]))
        return rate

    def _split(self, rate: Expression) -> Iterator[tuple[Expression, Expression]]:
        factor, shape = split_factor(rate, self._state)
        if isinstance(shape, tuple) and shape[0] in (Op.ADD, Op.SUBTRACT):
            for part, sign in ((shape[1], 1.0), (shape[2], 1.0 if shape[0] == Op.ADD else -1.0)):
                yield from self._split(times(sign, factor, part))
        else:
            yield factor, shape

    def _expand(self, shape: Expression) -> list[_Monomial] | None:
        """Multiply out a short polynomial in the compartments. Return None for anything else."""
        if self._is_constant(shape):
            return [(shape, ())]
        if not isinstance(shape, tuple):
            return [(1.0, (str(shape),))]
        op, a, b = (*shape, shape[1])[:3]
        if op == Op.NEGATE:
            op, b = Op.MULTIPLY, -1.0
        elif op == Op.DIVIDE and self._is_constant(b):
            op, b = Op.MULTIPLY, apply(Op.DIVIDE, 1.0, b)
        if op not in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.SQUARE):
            return None
        if not (left := self._expand(a)) or not (right := self._expand(b)):
            return None
        if op in (Op.ADD, Op.SUBTRACT):
            sign = 1.0 if op == Op.ADD else -1.0
            return left + [(times(sign, factor), names) for factor, names in right]
        if len(left) * len(right) > _MOST_MONOMIALS:
            return None
        return [(times(p, q), tuple(sorted(u + v))) for p, u in left for q, v in right]


@lru_cache(maxsize=128)
def kinetics_of(model: Model, zeros: frozenset[str] = frozenset()) -> Kinetics:
    """Return the model's kinetics with these parameters exactly zero. The result is cached."""
    return Kinetics(model, zeros)
