"""Build elements in a coordinate s that moves with the fronts, and number their unknowns.

0 ≤ s ≤ 1 is the infected region, stretched between its ends. Below 0 and above 1 lies the outer
mesh for S, which each front pushes along rigidly.
"""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import Problem
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.formulas.arrays import Floats, Ints


class Mesh(NamedTuple):
    edges: Floats
    first: int  # the first inner element
    stop: int  # one past the last inner element
    nodes: int
    s: Floats
    unknown: Ints  # for each value in y its unknown, or -1 where it is held at zero
    slot: Ints  # for each unknown its place in y
    # Compartments after the first `coupled` affect no other. They form a second diagonal block,
    # which keeps the band of the first narrow.
    coupled: int
    coupled_unknowns: int
    # Row i of a matrix has columns low[i] to high[i]; entry (i, j) is stored at base[i] + j.
    low: Ints
    high: Ints
    base: Ints
    entries: int


class Geometry(NamedTuple):
    """A geometry says where a mesh lies, once its ends are known."""

    x: Floats
    width: Floats
    inverse_mass: Floats
    curvature: Floats  # (n - 1)/r, the radial Laplacian's first-order term


@helper
def build_mesh(
    edges: Floats, basis: Basis, compartments: int, coupled: int, unbounded: int, fronts: int
) -> Mesh:
    order, elements = basis.order, edges.size - 1
    nodes = elements * order + 1
    first = stop = 0
    s = np.empty(nodes)
    for e in range(elements):
        first += edges[e] < 0.0
        stop += edges[e] < 1.0
        for j in range(order + 1):
            s[e * order + j] = edges[e] + (edges[e + 1] - edges[e]) * basis.nodes[j]
    free_from = first * order + (fronts == 2)
    free_to = stop * order - (fronts > 0)

    size = compartments * nodes
    unknown, slot = np.empty(size, np.int64), np.empty(size, np.int64)
    low, high, base = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    before = np.empty(nodes + 1, np.int64)
    count = entries = coupled_unknowns = 0
    for block_start, block_stop in ((0, coupled), (coupled, compartments)):
        coupled_unknowns = count
        for node in range(nodes):
            before[node] = count
            for k in range(block_start, block_stop):
                unknown[k * nodes + node] = -1
                if k < unbounded or free_from <= node <= free_to:
                    unknown[k * nodes + node] = count
                    slot[count] = k * nodes + node
                    count += 1
        before[nodes] = count
        for node in range(nodes):
            leftmost = max(node - 1, 0) // order * order
            rightmost = min((node // order + 1) * order, nodes - 1)
            for i in range(before[node], before[node + 1]):
                low[i], high[i] = before[leftmost], before[rightmost + 1] - 1
                base[i] = entries - low[i]
                entries += high[i] - low[i] + 1
    return Mesh(
        edges,
        first,
        stop,
        nodes,
        s,
        unknown,
        slot[:count],
        coupled,
        coupled_unknowns,
        low,
        high,
        base,
        entries,
    )


@helper
def mesh_for(problem: Problem, basis: Basis, edges: Floats) -> Mesh:
    compartments = problem.diffusion.size
    return build_mesh(
        edges, basis, compartments, problem.coupled, problem.unbounded, problem.fronts
    )


@helper
def new_geometry(mesh: Mesh) -> Geometry:
    nodes = mesh.nodes
    return Geometry(
        np.empty(nodes), np.empty(mesh.edges.size - 1), np.empty(nodes), np.zeros(nodes)
    )


@inline
def inner_share(s: float) -> float:
    """Return how much of the right end's motion a node follows; the rest is the left end's."""
    return min(max(s, 0.0), 1.0)


@inline
def is_far_end(mesh: Mesh, node: int) -> bool:
    """Return whether a node ends the outer mesh, and so stands for all the land beyond."""
    return mesh.s[node] == -1.0 or mesh.s[node] == 2.0


@inline
def position(s: float, left: float, right: float, outer_length: float) -> float:
    share = inner_share(s)
    return left + (right - left) * share + (s - share) * outer_length


@inline
def element_width(low: float, high: float, span: float, outer_length: float) -> float:
    return (high - low) * (span if 0.0 <= low < 1.0 else outer_length)


@inline
def place(
    mesh: Mesh,
    basis: Basis,
    left: float,
    right: float,
    outer_length: float,
    dimension: int,
    geometry: Geometry,
) -> None:
    x, width, inverse_mass, curvature = geometry
    order = basis.order
    for node in range(mesh.nodes):
        x[node] = position(mesh.s[node], left, right, outer_length)
    shared = 0.0
    for e in range(width.size):
        width[e] = element_width(mesh.edges[e], mesh.edges[e + 1], right - left, outer_length)
        for j in range(order):
            inverse_mass[ix(e * order + j)] = width[e] * basis.weights[j]
        inverse_mass[e * order] += shared
        shared = width[e] * basis.weights[order]
    inverse_mass[mesh.nodes - 1] = shared
    for node in range(mesh.nodes):
        inverse_mass[node] = 1.0 / inverse_mass[node]
    if dimension > 1:
        inverse_mass[0] *= dimension  # at the centre the Laplacian is n·u_rr
        for node in range(1, mesh.nodes):
            curvature[ix(node)] = (dimension - 1) / x[ix(node)]


@loop
def hides_landmark(landmarks: Floats, low: float, high: float) -> bool:
    """Return whether a narrow feature of a formula could slip between the nodes of this element."""
    start, stop = 0, landmarks.shape[0]
    while start < stop:
        middle = (start + stop) // 2
        if landmarks[middle, 0] < low:
            start = middle + 1
        else:
            stop = middle
    for row in range(start, landmarks.shape[0]):
        if landmarks[row, 0] > high:
            break
        if landmarks[row, 1] < high - low:
            return True
    return False
