"""This module finds rates whose pattern moves at a steady speed, as under a shifting climate."""

import math
from functools import lru_cache

from solver.formulas.expression import Expression, derivative, leaves_of, substitute, tree_of
from solver.formulas.formula import Op, changes
from solver.scenarios.stage import Stage


@lru_cache(maxsize=32)
def habitat_speed(stage: Stage) -> float | None:
    """Return |c| if every rate that changes is a function of x − ct, or of |x| − ct."""
    if not stage.habitat.fronts:
        return None
    names: dict[Op, Expression] = {Op.X: "x", Op.T: "t", Op.H0: stage.size}
    trees = (substitute(tree_of(field.program), names) for field in filter(changes, stage.fields))
    speeds = [speed for tree in trees for speed in _speeds(_unfolded(tree))]
    is_one = speeds and all(math.isclose(speed, speeds[0]) for speed in speeds)
    return speeds[0] if is_one and 0 < speeds[0] < math.inf else None


def _unfolded(tree: Expression) -> Expression:
    if not isinstance(tree, tuple):
        return tree
    return "x" if tree == (Op.ABS, "x") else (tree[0], *map(_unfolded, tree[1:]))


def _speeds(tree: Expression) -> list[float]:
    """Return the speed of each largest part that is linear in x and t."""
    if not leaves_of(tree):
        return []
    in_x, in_t = derivative(tree, "x"), derivative(tree, "t")
    if isinstance(in_x, float) and isinstance(in_t, float) and (in_x or in_t):
        return [abs(in_t / in_x) if in_x else math.inf]
    return [speed for operand in tree[1:] for speed in _speeds(operand)]  # type: ignore[index]
