"""Build the Gauss–Lobatto element on [0, 1]."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from solver.engines.line.kernels.jit import inline
from solver.formulas.arrays import Floats


class Basis(NamedTuple):
    order: int
    nodes: Floats
    weights: Floats
    derivative: Floats
    stiffness: Floats
    tail: Floats  # nodal values to the last two Legendre coefficients
    barycentric: Floats


@cache
def basis_of_order(order: int) -> Basis:
    top = legendre.Legendre.basis(order)
    points = np.concatenate(([-1.0], np.sort(top.deriv().roots().real), [1.0]))
    points = (points - points[::-1]) / 2
    nodes = (points + 1) / 2
    weights = 1 / (order * (order + 1) * top(points) ** 2)
    barycentric = 1 / top(points)
    gaps = nodes[:, None] - nodes + np.eye(order + 1)
    derivative = barycentric / barycentric[:, None] / gaps
    derivative -= np.diag(derivative.sum(axis=1))  # so that a constant has no slope
    stiffness = derivative.T @ (weights[:, None] * derivative)
    tail = np.linalg.inv(legendre.legvander(points, order))[-2:].copy()
    return Basis(order, nodes, weights, derivative, stiffness, tail, barycentric)


@inline
def interpolation_weights(basis: Basis, position: float, weights: Floats) -> None:
    """Write each node's weight in the barycentric interpolation at `position`."""
    total = 0.0
    for j in range(basis.order + 1):
        gap = position - basis.nodes[j]
        weights[j] = basis.barycentric[j] / (gap if abs(gap) > 1e-100 else 1e-100)
        total += weights[j]
    for j in range(basis.order + 1):
        weights[j] /= total


@inline
def unresolved_part(basis: Basis, values: Floats, start: int) -> float:
    """Return the size of the top Legendre modes of the element whose values begin at `start`."""
    previous = last = 0.0
    for j in range(basis.order + 1):
        previous += basis.tail[0, j] * values[start + j]
        last += basis.tail[1, j] * values[start + j]
    return abs(last) + 0.25 * abs(previous)
