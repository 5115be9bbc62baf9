"""Formulas are held as trees, which can be simplified, differentiated and evaluated."""

import math
import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from solver.formulas.formula import UFUNCS, Formula, Instruction, Op, Value, changes, varies
from solver.formulas.overflow import without_overflow

# A number, a name, or an operation and its operands. x, t and h0 are operations with none.
Expression: TypeAlias = float | str | tuple[Any, ...]
Evaluator: TypeAlias = Callable[[Mapping[Any, Any]], Any]

_ZERO_AT_ZERO = (Op.NEGATE, Op.SQUARE, Op.ABS, Op.SQRT, Op.SIN, Op.TAN, Op.ATAN, Op.SINH, Op.TANH)
_EXPONENTIALS = (Op.EXP, Op.COSH, Op.SINH, Op.POWER)
_FAR_PLACES = 1e12 * np.array([[0], [1], [-1], [1j], [-1j]])
_FAR_TIMES = np.array([0.0, 1e15])
_LONGEST_REWRITTEN = 2000  # instructions


def tree_of(program: tuple[Instruction, ...], names: tuple[str, ...] = ()) -> Expression:
    """Convert a postfix program to a tree, without simplifying it."""
    stack: list[Expression] = []
    for op, number in program:
        if op == Op.NUMBER:
            stack.append(float(number))
        elif op == Op.NAME:
            stack.append(names[int(number)])
        else:
            count = 0 if op <= Op.H0 else 2 if op <= Op.MAX else 1
            stack[len(stack) - count :] = [(op, *stack[len(stack) - count :])]
    return stack[0]


def value_of(expression: Expression, values: Mapping[str, Value], h0: float) -> Value:
    """Replace every name by its value, giving a number or, if x or t is left, a formula."""
    if isinstance(expression, str):
        found = values[expression]
        if not isinstance(found, Formula) or varies(found) or changes(found):
            return found
    trees = {
        name: tree_of(value.program) if isinstance(value := values[name], Formula) else float(value)
        for name in names_in(expression)
    }
    tree = substitute(expression, trees | {Op.H0: float(h0)})
    return tree if isinstance(tree, float) else stabilised(Formula(repr(tree), (*_postfix(tree),)))


def stabilised(formula: Formula) -> Formula:
    """Return the formula or, if its exponentials give ∞/∞ far away, an equal one that does not."""
    if sum(op in _EXPONENTIALS for op, _ in formula.program) < 2:
        return formula
    if not (undefined := np.isnan(formula(_FAR_PLACES, 1.0, _FAR_TIMES)).sum()):
        return formula
    other = Formula(formula.text, tuple(_postfix(without_overflow(tree_of(formula.program)))))
    if len(other.program) > _LONGEST_REWRITTEN:
        return formula
    return other if np.isnan(other(_FAR_PLACES, 1.0, _FAR_TIMES)).sum() < undefined else formula


def split_factor(expression: Expression, leaves: frozenset[Any]) -> tuple[Expression, Expression]:
    """Split a product into the factor that has none of these leaves, and the rest."""
    if leaves_of(expression).isdisjoint(leaves):
        return expression, 1.0
    if isinstance(expression, tuple) and expression[0] == Op.NEGATE:
        return split_factor((Op.MULTIPLY, -1.0, expression[1]), leaves)
    if not isinstance(expression, tuple) or expression[0] not in (Op.MULTIPLY, Op.DIVIDE):
        return 1.0, expression
    op, first, second = expression[0], *(split_factor(each, leaves) for each in expression[1:])
    return apply(op, first[0], second[0]), apply(op, first[1], second[1])


def _postfix(tree: Expression) -> Iterator[Instruction]:
    if isinstance(tree, tuple):
        for operand in tree[1:]:
            yield from _postfix(operand)
        yield tree[0], 0.0
    else:
        yield Op.NUMBER, float(tree)


@lru_cache(maxsize=4096)
def leaves_of(expression: Expression) -> frozenset[str | Op]:
    """Return the names in an expression, and whichever of x, t and h0 it uses."""
    if isinstance(expression, tuple):
        op, *operands = expression
        return frozenset().union(*map(leaves_of, operands)) if operands else frozenset([op])
    return frozenset([expression] if isinstance(expression, str) else [])


def names_in(expression: Expression) -> frozenset[str]:
    """Return the names that an expression uses."""
    return frozenset(leaf for leaf in leaves_of(expression) if isinstance(leaf, str))


def names_above(expression: Expression) -> frozenset[str]:
    """Return the names that an expression uses outside its denominators."""
    if not isinstance(expression, tuple):
        return names_in(expression)
    operands = expression[1:2] if expression[0] == Op.DIVIDE else expression[1:]
    return frozenset().union(*map(names_above, operands))


def divisors_in(expression: Expression) -> Iterator[Expression]:
    """Yield everything that an expression divides by."""
    if isinstance(expression, tuple):
        if expression[0] == Op.DIVIDE:
            yield expression[2]
        for operand in expression[1:]:
            yield from divisors_in(operand)


def operations_in(expression: Expression) -> set[Op]:
    """Return every operation in an expression."""
    if not isinstance(expression, tuple):
        return set()
    return {expression[0]}.union(*map(operations_in, expression[1:]))


def substitute(expression: Expression, replacements: Mapping[Any, Expression]) -> Expression:
    """Replace names, or x, t and h0 by their operation, and simplify."""
    if not isinstance(expression, tuple):
        return (
            replacements.get(expression, expression) if isinstance(expression, str) else expression
        )
    op, *operands = expression
    if not operands:
        return replacements.get(op, expression)
    return apply(op, *(substitute(each, replacements) for each in operands))


def without(expression: Expression, names: Collection[str]) -> Expression:
    """Return what is left of an expression when these names are zero."""
    return substitute(expression, dict.fromkeys(names, 0.0))


def apply(op: Op, *operands: Expression) -> Expression:
    """Build an operation, folding constants and dropping zeros and ones."""
    if all(isinstance(each, float) for each in operands):
        with np.errstate(all="ignore"):
            return 0.0 if op == Op.DIVIDE and not operands[0] else float(UFUNCS[op](*operands))
    if len(operands) == 1:
        return (op, *operands)
    a, b = operands
    if (op in (Op.ADD, Op.SUBTRACT) and b == 0) or (
        op in (Op.MULTIPLY, Op.DIVIDE, Op.POWER) and b == 1
    ):
        return a
    if (op == Op.ADD and a == 0) or (op == Op.MULTIPLY and a == 1):
        return b
    if op == Op.SUBTRACT and a in (0, b):
        return 0.0 if a == b else (Op.NEGATE, b)
    if op in (Op.MULTIPLY, Op.DIVIDE, Op.POWER) and (a == 0 or (op == Op.MULTIPLY and b == 0)):
        return 0.0
    return (op, a, b)


def times(*factors: Expression) -> Expression:
    """Return the simplified product of the factors."""
    product: Expression = 1.0
    for factor in factors:
        product = apply(Op.MULTIPLY, product, factor)
    return product


def derivative(expression: Expression, name: str) -> Expression:
    """Differentiate symbolically. At a corner of min, max or abs, one side's slope is taken."""
    if name not in leaves_of(expression):
        return 0.0
    if not isinstance(expression, tuple):
        return 1.0
    op, a, *rest = expression
    da = derivative(a, name)
    if not rest:
        return times(_slope(op, a, expression), da)
    b = rest[0]
    db = derivative(b, name)
    if op in (Op.ADD, Op.SUBTRACT):
        return apply(op, da, db)
    if op == Op.MULTIPLY:
        return apply(Op.ADD, times(da, b), times(a, db))
    if op == Op.DIVIDE:
        return apply(Op.DIVIDE, apply(Op.SUBTRACT, da, times(expression, db)), b)
    if op == Op.POWER:
        by_base = times(b, apply(Op.POWER, a, apply(Op.SUBTRACT, b, 1.0)), da)
        return apply(Op.ADD, by_base, times(expression, apply(Op.LOG, a), db))
    takes_a = apply(Op.STEP, apply(Op.SUBTRACT, *((b, a) if op == Op.MIN else (a, b))))
    return apply(Op.ADD, db, times(takes_a, apply(Op.SUBTRACT, da, db)))


def _slope(op: Op, a: Expression, value: Expression) -> Expression:
    square, one_plus = (Op.SQUARE, value), (Op.ADD, 1.0)
    slopes: dict[Op, Expression] = {
        Op.NEGATE: -1.0,
        Op.SQUARE: (Op.MULTIPLY, 2.0, a),
        Op.ABS: (Op.SUBTRACT, (Op.MULTIPLY, 2.0, (Op.STEP, a)), 1.0),
        Op.SQRT: (Op.DIVIDE, 0.5, value),
        Op.SIN: (Op.COS, a),
        Op.COS: (Op.NEGATE, (Op.SIN, a)),
        Op.TAN: (*one_plus, square),
        Op.ATAN: (Op.DIVIDE, 1.0, (*one_plus, (Op.SQUARE, a))),
        Op.EXP: value,
        Op.EXPM1: (*one_plus, value),
        Op.LOG: (Op.DIVIDE, 1.0, a),
        Op.LOG1P: (Op.DIVIDE, 1.0, (*one_plus, a)),
        Op.SINH: (Op.COSH, a),
        Op.COSH: (Op.SINH, a),
        Op.TANH: (Op.SUBTRACT, 1.0, square),
        Op.STEP: 0.0,
    }
    return slopes[op]


def rise(expression: Expression, names: Collection[str]) -> Expression:
    """Subtract an expression's value where these names are zero, without cancellation.

    1 − exp(−I) has no digits left once I is below 10⁻¹⁶, and infection falls far lower.
    """
    if leaves_of(expression).isdisjoint(names):
        return 0.0
    if not isinstance(expression, tuple):
        return expression
    op, a, b = expression[0], expression[1], (*expression, 0.0)[2]
    a0, b0, da, db = without(a, names), without(b, names), rise(a, names), rise(b, names)
    base = without(expression, names)
    if op in (Op.ADD, Op.SUBTRACT):
        return apply(op, da, db)
    if op == Op.MULTIPLY:
        return times(a, db) if b0 == 0 else apply(Op.ADD, times(da, b), times(a0, db))
    if op == Op.DIVIDE:
        return apply(Op.DIVIDE, apply(Op.SUBTRACT, da, times(base, db)), b)
    if op == Op.NEGATE or (a0 == 0 and (op in _ZERO_AT_ZERO or op == Op.POWER)):
        return apply(op, da, *expression[2:])
    if op == Op.SQUARE:
        return times(da, apply(Op.ADD, a, a0))
    if op == Op.SQRT:
        return apply(Op.DIVIDE, da, apply(Op.ADD, expression, base))
    if op == Op.LOG:
        return apply(Op.LOG1P, apply(Op.DIVIDE, da, a0))
    if op == Op.EXP:
        return times(base, apply(Op.EXPM1, da))
    if op == Op.POWER:
        exponent = rise(times(b, apply(Op.LOG, a)), names)
        from_zero = apply(Op.SUBTRACT, 1.0, apply(Op.STEP, apply(Op.ABS, a0)))
        general = times(base, apply(Op.EXPM1, exponent))
        return apply(Op.ADD, general, times(from_zero, apply(Op.POWER, da, b)))
    if op in (Op.MIN, Op.MAX):
        gaps = (apply(Op.SUBTRACT, each, base) for each in (a0, b0))
        return apply(op, *(apply(Op.ADD, *pair) for pair in zip((da, db), gaps, strict=True)))
    return _by_addition_formula(op, a, a0, da)


def _by_addition_formula(op: Op, a: Expression, a0: Expression, da: Expression) -> Expression:
    """Write f(a) − f(a0) as a multiple of something that is small when da = a − a0 is."""
    if op == Op.ABS:
        sizes = apply(Op.ADD, apply(op, a), apply(op, a0))
        return times(da, apply(Op.DIVIDE, apply(Op.ADD, a, a0), sizes))
    if op in (Op.TAN, Op.TANH):
        both = times(1.0 if op == Op.TAN else -1.0, apply(op, a), apply(op, a0))
        return times(apply(op, da), apply(Op.ADD, 1.0, both))
    if op == Op.ATAN:  # by the half angle, which never leaves the principal branch
        dot = apply(Op.ADD, 1.0, times(a, a0))
        length = apply(Op.SQRT, apply(Op.ADD, apply(Op.SQUARE, dot), apply(Op.SQUARE, da)))
        return times(2.0, apply(op, apply(Op.DIVIDE, da, apply(Op.ADD, length, dot))))
    middle, odd = times(0.5, apply(Op.ADD, a, a0)), Op.SIN if op in (Op.SIN, Op.COS) else Op.SINH
    return times(2.0, _slope(op, middle, 0.0), apply(odd, times(0.5, da)))


def _divide(a: Any, b: Any) -> Any:
    if isinstance(b, float):
        return a / b if b else 0.0 * a
    return a / np.where(b == 0, math.inf, b)


# Among densities, a share of nobody is 0, and round-off below zero must not make a root undefined.
_ON_DENSITIES: dict[Op, Callable[..., Any]] = UFUNCS | {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.NEGATE: operator.neg,
    Op.DIVIDE: _divide,
    Op.SQRT: lambda a: np.sqrt(np.abs(a)),
    Op.LOG: lambda a: np.log(np.abs(a) + 1e-300),
    Op.POWER: lambda a, b: np.power(np.where(b == np.round(b), a, np.abs(a)), b),
}


@lru_cache(maxsize=4096)
def evaluator(expression: Expression, on_densities: bool = True) -> Evaluator:
    """Return a function from named numbers or arrays to the value, built of closures."""
    if isinstance(expression, str):
        return operator.itemgetter(expression)
    if not isinstance(expression, tuple):
        return lambda _: expression
    op, *operands = expression
    if not operands:
        return operator.itemgetter(op)
    function = (_ON_DENSITIES if on_densities else UFUNCS)[op]
    first, last = (evaluator(each, on_densities) for each in (operands[0], operands[-1]))
    if len(operands) == 1:
        return lambda values: function(first(values))
    return lambda values: function(first(values), last(values))
