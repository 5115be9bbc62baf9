"""Prove that an expression is never negative, where every name in it stands for a value ≥ 0.

The expression is multiplied out to a ratio of polynomials. If no coefficient is negative, neither
is the expression. That certificate is sufficient and not necessary, so False means "not shown".
A function such as exp or min is replaced by a ratio in a new variable that covers its range.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TypeAlias

from solver.formulas.expression import Expression
from solver.formulas.formula import Op

_Monomial: TypeAlias = tuple[str, ...]  # sorted, with a name repeated for each power
_Polynomial: TypeAlias = frozenset[tuple[_Monomial, float]]

_ROUNDING = 1e-11  # relative; two coefficients that cancel this closely are taken to be equal
_MOST_PRODUCTS = 20_000  # of monomials, in one multiplication
_HIGHEST_POWER = 8
_CONCAVE = (Op.TANH, Op.ATAN, Op.LOG1P)  # each lies between 0 and its argument


class _NotShownError(Exception):
    """The expression has a form, or a size, that the method does not cover."""


def is_nonnegative(expression: Expression) -> bool:
    """Return whether the expression is shown to be at least 0 wherever it is defined."""
    ratio = _ratio_or_none(expression)
    return ratio is not None and ratio.is_nonnegative


def is_zero(expression: Expression) -> bool:
    """Return whether the expression is shown to be 0 wherever it is defined."""
    ratio = _ratio_or_none(expression)
    return ratio is not None and not ratio.numerator


def _collect(terms: Iterable[tuple[_Monomial, float]]) -> _Polynomial:
    sums: dict[_Monomial, tuple[float, float]] = {}
    for monomial, coefficient in terms:
        total, size = sums.get(monomial, (0.0, 0.0))
        sums[monomial] = total + coefficient, size + abs(coefficient)
    if not all(math.isfinite(size) for _, size in sums.values()):
        raise _NotShownError
    return frozenset(
        (k, total) for k, (total, size) in sums.items() if abs(total) > _ROUNDING * size
    )


def _multiply(one: _Polynomial, other: _Polynomial) -> _Polynomial:
    if len(one) * len(other) > _MOST_PRODUCTS:
        raise _NotShownError
    return _collect((tuple(sorted(u + v)), p * q) for u, p in one for v, q in other)


@dataclass(frozen=True)
class _Ratio:
    """This is a polynomial over a product of polynomials with only positive coefficients."""

    numerator: _Polynomial
    divisors: tuple[_Polynomial, ...] = ()

    @property
    def is_nonnegative(self) -> bool:
        return all(coefficient > 0 for _, coefficient in self.numerator)

    def __neg__(self) -> "_Ratio":
        return _Ratio(frozenset((k, -c) for k, c in self.numerator), self.divisors)

    def __add__(self, other: "_Ratio") -> "_Ratio":
        if not (self.numerator and other.numerator):
            return self if self.numerator else other
        common = Counter(self.divisors) | Counter(other.divisors)
        left, right = (
            reduce(_multiply, (common - Counter(each.divisors)).elements(), each.numerator)
            for each in (self, other)
        )
        return _Ratio(_collect([*left, *right]), tuple(common.elements()))

    def __sub__(self, other: "_Ratio") -> "_Ratio":
        return self + -other

    def __mul__(self, other: "_Ratio") -> "_Ratio":
        return _Ratio(_multiply(self.numerator, other.numerator), self.divisors + other.divisors)

    def __truediv__(self, other: "_Ratio") -> "_Ratio":
        if not other.numerator:
            raise _NotShownError
        if (-other).is_nonnegative:
            return -self / -other
        if not other.is_nonnegative:
            raise _NotShownError
        numerator = reduce(_multiply, other.divisors, self.numerator)
        return _Ratio(numerator, (*self.divisors, other.numerator))


def _number(value: float) -> _Ratio:
    return _Ratio(_collect([((), value)]))


def _variable(name: object) -> _Ratio:
    return _Ratio(frozenset([((str(name),), 1.0)]))


_ONE = _number(1.0)


@lru_cache(maxsize=1024)
def _ratio_or_none(expression: Expression) -> _Ratio | None:
    try:
        return _ratio(expression)
    except _NotShownError:
        return None


def _ratio(expression: Expression) -> _Ratio:
    if not isinstance(expression, tuple):
        return _variable(expression) if isinstance(expression, str) else _number(expression)
    op, *operands = expression
    if op == Op.POWER or op == Op.SQRT:
        return _power(operands[0], 0.5 if op == Op.SQRT else operands[1])
    a, b = _ratio(operands[0]), _ratio(operands[1]) if operands[1:] else _ONE
    match op:
        case Op.ADD:
            return a + b
        case Op.SUBTRACT:
            return a - b
        case Op.MULTIPLY:
            return a * b
        case Op.DIVIDE:
            return a / b
        case Op.NEGATE:
            return -a
        case Op.SQUARE:
            return a * a
    return _enclosure(op, a, b, _variable(expression))


def _enclosure(op: Op, a: _Ratio, b: _Ratio, slack: _Ratio) -> _Ratio:
    """Return a ratio that takes the function's value at some value ≥ 0 of `slack`."""
    factor = _ONE + slack
    if op in (Op.MIN, Op.MAX) and a.is_nonnegative and b.is_nonnegative:
        # The constant of min(I, beds) is the operand that says least about a few cases.
        first = b if all(not monomial for monomial, _ in a.numerator) else a
        return first / factor if op == Op.MIN else first + slack
    if op == Op.MAX and (a.is_nonnegative or b.is_nonnegative):
        return (a if a.is_nonnegative else b) + slack
    if op == Op.STEP:
        return _ONE / factor
    if op == Op.ABS:
        return a if a.is_nonnegative else slack
    if op == Op.EXP:
        return factor if a.is_nonnegative else _ONE / factor if (-a).is_nonnegative else slack
    if op == Op.EXPM1 and a.is_nonnegative:
        return a * factor
    if (op == Op.EXPM1 and (-a).is_nonnegative) or (op in _CONCAVE and a.is_nonnegative):
        return a / factor
    raise _NotShownError


def _power(base: Expression, exponent: Expression) -> _Ratio:
    """Split off the whole part of the exponent, so that a power and its derivative share a root."""
    ratio = _ratio(base)
    if not isinstance(exponent, float) or not abs(exponent) <= _HIGHEST_POWER:
        raise _NotShownError
    whole, fraction = divmod(round(exponent, 12), 1)
    power = _ONE
    if fraction:
        if not ratio.is_nonnegative:
            raise _NotShownError
        power = _variable((base, round(fraction, 11)))
    for _ in range(int(abs(whole))):
        power = power * ratio if whole > 0 else power / ratio
    return power
