"""Change the number in front of a formula, while the formula keeps its shape."""

import re

from solver.formulas.formula import Formula, Op, Value, as_text, scaled
from solver.formulas.parser import parse_formula

_LEADING_NUMBER = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?)( ?\*[^*].*)")


def leading_factor(formula: Formula) -> tuple[float | None, str]:
    """Return the 0.5 of 0.5*cos(x) and the text after it. The sum 0.5*x + 1 has none."""
    match = _LEADING_NUMBER.fullmatch(formula.text)
    if match and formula.program[-1][0] in (Op.MULTIPLY, Op.DIVIDE):
        return float(match[1]), match[2]
    return None, ""


def times(value: Value, factor: float) -> Value:
    """Multiply as `scaled` does, but without letting a formula's text grow each time."""
    number, rest = leading_factor(value) if isinstance(value, Formula) else (None, "")
    return (
        scaled(value, factor) if number is None else parse_formula(as_text(number * factor) + rest)
    )


def rounded(value: Value, digits: int) -> Value:
    """Round a number, or the one in front of a formula, to so many significant digits."""
    if not isinstance(value, Formula):
        return float(f"{value:.{digits}g}")
    number, rest = leading_factor(value)
    return value if number is None else parse_formula(as_text(rounded(number, digits)) + rest)
