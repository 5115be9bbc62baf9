"""Find the principal eigenpair of F(−DΔ + a∂x + V)⁻¹ on an interval, on an adaptive mesh."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.adapt import changes_anything, new_edges, plan_halving
from solver.engines.line.kernels.allowance import element_maxima
from solver.engines.line.kernels.banded import add_local, factorise, solve, subtract_transport
from solver.engines.line.kernels.basis import Basis, unresolved_part
from solver.engines.line.kernels.jit import helper, kernel, loop
from solver.engines.line.kernels.mesh import (
    Geometry,
    Mesh,
    build_mesh,
    hides_landmark,
    new_geometry,
    place,
)
from solver.engines.line.kernels.programs import new_stack, run_programs
from solver.formulas.arrays import Floats

_NARROWEST = 1e-9
_MOST_ELEMENTS = 600
_MOST_ELEMENTS_IN_ALL = 100_000


class Operator(NamedTuple):
    """`gain` (F) and `loss` (V) hold a matrix for each program, then one for the constant part."""

    fronts: int
    dimension: int
    diffusion: Floats
    drift: Floats
    gain: Floats
    loss: Floats
    programs: Floats
    landmarks: Floats
    tolerance: float
    depth: float  # the eigenfunction is resolved down to this share of its peak


class Eigenpair(NamedTuple):
    radius: float  # NaN if it could not be resolved
    edges: Floats  # positions in x
    vector: Floats  # each compartment on every node


@kernel
def principal(operator: Operator, basis: Basis, edges: Floats, above: float) -> Eigenpair:
    """Refine from `edges`. `above` is a guess a little over the radius, or 0 for none."""
    left, right, compartments = edges[0], edges[-1], operator.diffusion.size
    shares = np.empty(edges.size)
    for j in range(edges.size):
        shares[j] = (edges[j] - left) / (right - left) if j < edges.size - 1 else 1.0
    radius, vector = np.nan, np.zeros(0)
    while True:
        mesh = build_mesh(shares, basis, compartments, compartments, 0, operator.fronts)
        geometry = new_geometry(mesh)
        place(mesh, basis, left, right, 0.0, operator.dimension, geometry)
        fields = _fields_at(operator, geometry.x)
        indicators = np.zeros(shares.size - 1)
        for e in range(indicators.size):
            low = geometry.x[e * basis.order]
            indicators[e] = 2.0 * hides_landmark(operator.landmarks, low, low + geometry.width[e])
        for row in range(operator.programs.shape[0]):
            _raise_indicators(operator, basis, mesh, fields[row], 1e-2, indicators)
        if not changes_anything(plan_halving(indicators)):
            gain, loss = _on_nodes(operator.gain, fields), _on_nodes(operator.loss, fields)
            radius, vector = _iterate(operator, basis, mesh, geometry, gain, loss, above)
            above = radius * 1.0001
            _raise_indicators(operator, basis, mesh, vector, operator.depth, indicators)
        plan = plan_halving(indicators)
        if not changes_anything(plan) or indicators.size > _MOST_ELEMENTS:
            break
        shares = new_edges(shares, plan)
    for j in range(shares.size):
        shares[j] = left + (right - left) * shares[j]
    return Eigenpair(radius if indicators.max() < 100.0 else np.nan, shares, vector)


@kernel
def radii(operator: Operator, basis: Basis, left: Floats, right: Floats) -> Floats:
    """Return the radius on each of a series of growing intervals, reusing the last mesh."""
    found = np.empty(left.size)
    edges, elements = np.empty(2), 0
    for i in range(left.size):
        if i > 0 and (right[i] - left[i]) - (edges[-1] - edges[0]) < 1e-9 * (right[i] - left[i]):
            found[i] = found[i - 1]
            continue
        elements += edges.size
        # A larger region would only be harder.
        if i > 0 and (np.isnan(found[i - 1]) or elements > _MOST_ELEMENTS_IN_ALL):
            found[i] = np.nan
            continue
        edges[0], edges[-1] = left[i], right[i]
        above = found[i - 1] + 1.2 * (found[i - 1] - found[i - 2]) if i > 1 else 0.0
        found[i], edges, _ = principal(operator, basis, edges, above * 1.000001)
        if i > 0 and np.isnan(found[i]):  # what it inherited may be what misled it
            found[i], edges, _ = principal(operator, basis, np.array([left[i], right[i]]), 0.0)
    return found


@kernel
def radius_on_mesh(
    operator: Operator, basis: Basis, shares: Floats, left: float, right: float, both: Floats
) -> float:
    """Return the radius on a given mesh, with F and V in `both` as [which, row, column, node]."""
    compartments = operator.diffusion.size
    mesh = build_mesh(shares, basis, compartments, compartments, 0, operator.fronts)
    geometry = new_geometry(mesh)
    place(mesh, basis, left, right, 0.0, operator.dimension, geometry)
    return _iterate(operator, basis, mesh, geometry, both[0], both[1], 0.0)[0]


@helper
def _fields_at(operator: Operator, x: Floats) -> Floats:
    """Return each varying rate, then a row of ones for the constant part."""
    fields = np.ones((operator.programs.shape[0] + 1, x.size))
    run_programs(operator.programs, x, 0.0, 0, x.size, new_stack(operator.programs, x.size), fields)
    return fields


@helper
def _raise_indicators(
    operator: Operator, basis: Basis, mesh: Mesh, values: Floats, depth: float, indicators: Floats
) -> None:
    rows = values.size // mesh.nodes
    maxima = element_maxima(values, rows, indicators.size, basis.order)
    for k in range(rows):
        for e in range(indicators.size):
            if mesh.edges[e + 1] - mesh.edges[e] > _NARROWEST:
                allowed = operator.tolerance * (maxima[k, e] + depth * maxima[k, -1]) + 1e-300
                error = unresolved_part(basis, values, k * mesh.nodes + e * basis.order)
                indicators[e] = max(indicators[e], error / allowed)


@helper
def _on_nodes(matrices: Floats, fields: Floats) -> Floats:
    local = np.zeros((matrices.shape[1], matrices.shape[2], fields.shape[1]))
    for row in range(fields.shape[0]):
        for k in range(local.shape[0]):
            for source in range(local.shape[1]):
                for node in range(fields.shape[1]):
                    local[k, source, node] += matrices[row, k, source] * fields[row, node]
    return local


@loop
def _apply(local: Floats, mesh: Mesh, vector: Floats, out: Floats) -> None:
    for k in range(local.shape[0]):
        for node in range(mesh.nodes):
            total = 0.0
            for source in range(local.shape[1]):
                total += local[k, source, node] * vector[source * mesh.nodes + node]
            out[k * mesh.nodes + node] = total if mesh.unknown[k * mesh.nodes + node] >= 0 else 0.0


@helper
def _iterate(
    operator: Operator,
    basis: Basis,
    mesh: Mesh,
    geometry: Geometry,
    gain: Floats,
    loss: Floats,
    above: float,
) -> tuple[float, Floats]:
    """Find by inverse iteration the least μ = 1/radius with (−DΔ + a∂x + V − μF)u = 0.

    A shift lies below μ exactly when every pivot is positive, so it can close in safely and the
    iteration cannot settle on a higher mode, however crowded the spectrum is.
    """
    nodes, compartments = mesh.nodes, operator.diffusion.size
    losses = np.zeros(mesh.entries)
    add_local(losses, mesh, loss, 1.0)
    scratch = np.empty(compartments * nodes)
    for k in range(compartments):
        diffusion, elements = operator.diffusion[k], (mesh.first, mesh.stop)
        for node in range(nodes):
            scratch[node] = diffusion * geometry.curvature[node] - operator.drift[k]
        subtract_transport(losses, mesh, basis, geometry, k, elements, diffusion, scratch)

    source = np.empty(compartments * nodes)
    vector = np.ones(compartments * nodes)
    _apply(gain, mesh, vector, source)
    safe, shift, estimate = 0.0, 1.0 / above if 0.0 < above < np.inf else 0.0, np.inf
    for _ in range(60):
        matrix = losses.copy()
        add_local(matrix, mesh, gain, -shift)
        if not factorise(matrix, mesh) and shift > 0.0:
            shift = safe + (shift - safe) / 2 if shift - safe > 1e-12 * shift else safe
            continue
        safe = shift
        for _ in range(3):
            previous = estimate
            estimate = safe + _improve(operator, mesh, geometry, matrix, gain, source, vector)
        if not estimate < np.inf:
            return 0.0, np.zeros(vector.size)
        gap = estimate - safe
        close = gap < (1e-2 if operator.depth > 1e-3 else 1e-5) * estimate
        if close and abs(estimate - previous) < 1e-9 * estimate:
            return 1.0 / estimate, vector
        shift = estimate - min(max(3 * abs(estimate - previous), 1e-4 * gap), 0.5 * gap)
    return np.nan, vector


@helper
def _improve(
    operator: Operator,
    mesh: Mesh,
    geometry: Geometry,
    matrix: Floats,
    gain: Floats,
    source: Floats,
    vector: Floats,
) -> float:
    """Take one inverse iteration, and return the Rayleigh quotient less the shift."""
    for j in range(vector.size):
        vector[j] = source[j]
    scratch = np.empty(vector.size)
    solve(matrix, mesh, (0, mesh.slot.size), vector, scratch)
    peak = 1e-300
    for j in range(vector.size):
        peak = vector[j] if abs(vector[j]) > abs(peak) else peak
    for j in range(vector.size):
        vector[j] /= peak
    _apply(gain, mesh, vector, scratch)
    before = after = 0.0
    for k in range(operator.diffusion.size):
        for node in range(mesh.nodes):
            at = k * mesh.nodes + node
            weight = vector[at] / geometry.inverse_mass[node]
            for _ in range(operator.dimension - 1):
                weight *= geometry.x[node]
            before += weight * source[at]
            after += weight * scratch[at]
            source[at] = scratch[at]
    return before / (after * peak)
