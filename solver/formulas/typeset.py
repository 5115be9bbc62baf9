"""Typeset expressions as MathML. Every name is escaped, so what a user typed stays text."""

import math
import re
from collections.abc import Mapping
from html import escape

from solver.formulas.expression import Expression
from solver.formulas.formula import Op, as_text

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly an expression holds together
_LEAVES = {Op.X: "x", Op.Y: "y", Op.T: "t", Op.H0: "h₀"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₛᵢ", "0123456789si")
_WITH_SUBSCRIPT = re.compile(r"(.+?)(?:_(.+)|([₀-₉ₛᵢ]+))")
GAP = '<mspace width="0.17em"></mspace>'


def row(*parts: str) -> str:
    """Group markup so that it stays together."""
    return f"<mrow>{''.join(parts)}</mrow>"


def sign(text: str) -> str:
    """Typeset an operator or a bracket."""
    return f"<mo>{escape(text)}</mo>"


def symbol(name: str) -> str:
    """Typeset a name, with what follows an underscore as its subscript."""
    if match := _WITH_SUBSCRIPT.fullmatch(name):
        below = (match[2] or match[3]).translate(_SUBSCRIPTS)
        return f"<msub>{symbol(match[1])}{symbol(below)}</msub>"
    tag = "mn" if name.isdecimal() else "mi"
    return f"<{tag}>{escape(name)}</{tag}>"


def bracketed(*parts: str) -> str:
    """Put markup in round brackets."""
    return row(sign("("), *parts, sign(")"))


def typeset(expression: Expression, symbols: Mapping[str, str], as_factor: bool = False) -> str:
    """Typeset an expression with `symbols` for its names. A sum that is a factor gets brackets."""
    return _bracketed_if_looser(expression, symbols, _PRODUCT if as_factor else _SUM)


def _bracketed_if_looser(expression: Expression, symbols: Mapping[str, str], least: int) -> str:
    markup, precedence = _markup(expression, symbols)
    return markup if precedence >= least else bracketed(markup)


def _number(value: float) -> tuple[str, int]:
    if value in (math.pi, math.e):
        return symbol("π" if value == math.pi else "e"), _ATOM
    digits, _, exponent = as_text(value).replace("-", "−").partition("e")
    if exponent:
        power = f"<msup><mn>10</mn><mn>{exponent}</mn></msup>"
        return row(f"<mn>{digits}</mn>", sign("×"), power), _PRODUCT if value > 0 else _SUM
    return f"<mn>{digits}</mn>", _ATOM if value >= 0 else _SUM


def _markup(expression: Expression, symbols: Mapping[str, str]) -> tuple[str, int]:
    if isinstance(expression, str):
        return symbol(symbols.get(expression) or expression), _ATOM
    if not isinstance(expression, tuple):
        return _number(expression)
    op, *operands = expression
    if not operands:
        return symbol(_LEAVES[op]), _ATOM

    def first(least: int) -> str:
        return _bracketed_if_looser(operands[0], symbols, least)

    def last(least: int) -> str:
        return _bracketed_if_looser(operands[-1], symbols, least)

    match op:
        case Op.ADD:
            return first(_SUM) + sign("+") + last(_SUM), _SUM
        case Op.SUBTRACT:
            return first(_SUM) + sign("−") + last(_PRODUCT), _SUM
        case Op.NEGATE:
            return row(sign("−"), first(_PRODUCT)), _SUM
        case Op.MULTIPLY:
            right = last(_PRODUCT)
            needs_dot = right.removeprefix("<mrow>").removeprefix("<msup><mrow>").startswith("<mn>")
            return first(_PRODUCT) + (sign("·") if needs_dot else GAP) + right, _PRODUCT
        case Op.DIVIDE:
            return f"<mfrac>{row(first(_SUM))}{row(last(_SUM))}</mfrac>", _POWER
        case Op.POWER | Op.SQUARE:
            exponent = last(_SUM) if op == Op.POWER else "<mn>2</mn>"
            return f"<msup>{row(first(_ATOM))}{row(exponent)}</msup>", _POWER
        case Op.SQRT:
            return f"<msqrt>{first(_SUM)}</msqrt>", _POWER
        case Op.ABS:
            return row(sign("|"), first(_SUM), sign("|")), _ATOM
    arguments = sign(",").join(_bracketed_if_looser(each, symbols, _SUM) for each in operands)
    return row(f"<mi>{op.name.lower()}</mi>", bracketed(arguments)), _POWER
