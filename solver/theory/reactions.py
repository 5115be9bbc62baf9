"""These functions write a stage's reaction terms as expressions, for proofs about their signs."""

from collections.abc import Collection, Iterable
from functools import lru_cache, partial, reduce
from typing import TypeAlias

from solver.formulas.expression import Expression, apply, derivative, substitute, times
from solver.formulas.formula import Op
from solver.formulas.survey import survey
from solver.models.kinetics import Term
from solver.scenarios.stage import Stage

Coefficients: TypeAlias = tuple[tuple[str, Expression], ...]

_ROUNDING = 1e-12  # of a field's highest value


def total(parts: Iterable[Expression]) -> Expression:
    """Return the sum, simplified."""
    zero: Expression = 0.0
    return reduce(partial(apply, Op.ADD), parts, zero)


def minus(first: Expression, second: Expression) -> Expression:
    """Return the difference, simplified."""
    return apply(Op.SUBTRACT, first, second)


@lru_cache(maxsize=128)
def coefficient_values(stage: Stage) -> Coefficients:
    """Return each coefficient's value. One that varies is its lowest plus a variable."""
    found: dict[str, Expression] = {}
    fields = list(dict.fromkeys(each.field for each in stage.coefficients.values()))
    for name, (number, field) in stage.coefficients.items():
        found[name] = float(number)
        if field is not None:
            span = survey(field, stage.space)
            low = 0.0 if abs(span.low) <= _ROUNDING * span.high else float(span.low)
            found[name] = times(float(number), apply(Op.ADD, low, f"#field{fields.index(field)}"))
    return tuple(found.items())


def coefficient_signs(stage: Stage) -> Coefficients | None:
    """Return each coefficient as a variable with its sign, or None if one changes sign.

    What is proved of these holds for all values with the same signs, so it is proved only once.
    """
    if not stage.keeps_signs:
        return None
    return tuple(
        (name, name if number > 0 else (Op.NEGATE, name) if number else 0.0)
        for name, (number, _) in stage.coefficients.items()
    )


def with_values(coefficients: Coefficients, term: Term, shape: Expression) -> Expression:
    """Return the term's coefficient times its shape, or times a slope of it."""
    return substitute(times(term.coefficient, shape), dict(coefficients))


def gain_of(term: Term, names: Collection[str]) -> float:
    """Return what one unit of the term adds to the sum of these compartments."""
    return float(sum(term.flow.moves.get(name, 0.0) for name in names))


def reaction_of(
    coefficients: Coefficients, terms: Iterable[Term], names: Collection[str]
) -> Expression:
    """Return the rate at which these terms change the sum of these compartments."""
    return total(
        times(gain, with_values(coefficients, term, term.shape))
        for term in terms
        if (gain := gain_of(term, names))
    )


def euler_defect(reaction: Expression, names: Iterable[str]) -> Expression:
    """Return f − Σ u ∂f/∂u, which is at least 0 exactly if f(λu)/λ never rises with λ."""
    return minus(reaction, total(times(name, derivative(reaction, name)) for name in names))
