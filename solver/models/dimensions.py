"""Find by dimensional analysis which of a written model's parameters are densities."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from solver.formulas.expression import Expression
from solver.formulas.formula import Op
from solver.models.base import WRITTEN, Model
from solver.models.parameter import Role

_BY_UNIT = {"density": 1.0, "density per {time}": 1.0, "per unit density": -1.0}
_POWER_OF = {Op.NEGATE: 1.0, Op.ABS: 1.0, Op.SQUARE: 2.0, Op.SQRT: 0.5}
# What it costs to give a parameter a negative power, where a positive one costs 1.
_CONTACT_COST, _OTHER_COST = 100.0, 200.0


@lru_cache(maxsize=64)
def density_powers(model: Model) -> Mapping[str, float]:
    """Map each parameter that follows the number of hosts to the power by which it does.

    A declared unit decides. The contact rates are otherwise left out, because R₀ sets them.
    """
    declared = {each.key: _BY_UNIT[each.unit] for each in model.parameters if each.unit in _BY_UNIT}
    if model.key != WRITTEN:
        return declared
    contacts = model.keys_for(Role.CONTACTS)
    found = _derived_powers(model, declared)
    return {key: power for key, power in found.items() if power and key not in contacts} | declared


def _derived_powers(model: Model, declared: Mapping[str, float]) -> dict[str, float]:
    """Find powers that make each flow a density per unit of time, by linear programming.

    In β*S*I/N either N is a density or β is per unit density. The costs choose the first.
    """
    free = [
        each
        for each in model.parameters
        if each.key in model.rate_keys and each.key not in declared and not each.is_fraction
    ]
    # A dimension is a vector: its multiple of each unknown power, and then a constant.
    *unknowns, density = np.eye(len(free) + 1)
    dimensions = dict.fromkeys(model.compartments, density)
    dimensions |= {key: power * density for key, power in declared.items()}
    dimensions |= {each.key: unknown for each, unknown in zip(free, unknowns, strict=True)}
    zeros: list[NDArray[np.float64]] = []

    def dimension(expression: Expression) -> NDArray[np.float64]:
        match expression:
            case str() if expression in dimensions:
                return dimensions[expression]
            case (Op.MULTIPLY, a, b):
                return dimension(a) + dimension(b)
            case (Op.DIVIDE, a, b):
                return dimension(a) - dimension(b)
            case (Op.POWER, a, float(exponent)):
                return exponent * dimension(a)
            case (Op.ADD | Op.SUBTRACT | Op.MIN | Op.MAX, a, b):
                first = dimension(a)
                zeros.append(first - dimension(b))
                return first
            case (op, a) if op in _POWER_OF:
                return _POWER_OF[op] * dimension(a)
            case (_, *arguments):
                zeros.extend([dimension(each) for each in arguments])
        return 0 * density

    for flow in model.flows:
        zeros.append(dimension(flow.rate) - density)
    # No power can mend a bare number, as in S + I + 1e-9.
    rows = np.array([row for row in zeros if row[:-1].any() and np.isfinite(row).all()])
    if not rows.size:
        return {}
    negative = [_CONTACT_COST if each.role is Role.CONTACTS else _OTHER_COST for each in free]
    best = linprog(
        [1.0] * len(free) + negative,
        A_eq=np.hstack([rows[:, :-1], -rows[:, :-1]]),
        b_eq=-rows[:, -1],
    )
    if not best.success:
        return {}
    powers = np.round(best.x[: len(free)] - best.x[len(free) :], 9)
    return {each.key: float(power) for each, power in zip(free, powers, strict=True)}
