"""Assemble matrices in skyline storage, and factorise them by LU without pivoting.

Not pivoting keeps the band, and keeps round-off local, so tiny densities stay accurate.
"""

from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.jit import ix, loop
from solver.engines.line.kernels.mesh import Geometry, Mesh, is_far_end
from solver.formulas.arrays import Floats


@loop
def subtract_transport(
    matrix: Floats,
    mesh: Mesh,
    basis: Basis,
    geometry: Geometry,
    k: int,
    elements: tuple[int, int],
    diffusion: float,
    velocity: Floats,
) -> None:
    """Subtract the operator diffusion·u_xx + velocity·u_x of compartment k."""
    order = basis.order
    for e in range(elements[0], elements[1]):
        start = k * mesh.nodes + e * order
        conductance = diffusion / geometry.width[e]
        for i in range(order + 1):
            row = mesh.unknown[ix(start + i)]
            if row < 0:
                continue
            node = ix(e * order + i)
            spread = geometry.inverse_mass[node] * conductance
            carry = geometry.inverse_mass[node] * basis.weights[i] * velocity[node]
            base = mesh.base[ix(row)]
            for j in range(order + 1):
                column = mesh.unknown[ix(start + j)]
                if column >= 0:
                    entry = spread * basis.stiffness[i, j] - carry * basis.derivative[i, j]
                    matrix[ix(base + column)] += entry


@loop
def add_damping(
    matrix: Floats,
    mesh: Mesh,
    basis: Basis,
    geometry: Geometry,
    k: int,
    elements: tuple[int, int],
    damping: float,
    mesh_speed: Floats,
) -> None:
    """Add the operator that damps the top mode of compartment k in each element."""
    order, top = basis.order, basis.tail[1]
    for e in range(elements[0], elements[1]):
        start = k * mesh.nodes + e * order
        for i in range(order + 1):
            row = mesh.unknown[start + i]
            if row < 0 or is_far_end(mesh, e * order + i):
                continue
            strength = geometry.inverse_mass[e * order + i] * damping * mesh_speed[e] * top[i]
            for j in range(order + 1):
                column = mesh.unknown[start + j]
                if column >= 0:
                    matrix[mesh.base[row] + column] += strength * top[j]


@loop
def add_local(matrix: Floats, mesh: Mesh, local: Floats, factor: float) -> None:
    """Add factor × local[k, source, node], within each diagonal block."""
    for k in range(local.shape[0]):
        for source in range(local.shape[0]):
            if (k < mesh.coupled) != (source < mesh.coupled):
                continue
            for node in range(mesh.nodes):
                row = mesh.unknown[ix(k * mesh.nodes + node)]
                column = mesh.unknown[ix(source * mesh.nodes + node)]
                if row >= 0 and column >= 0:
                    matrix[ix(mesh.base[ix(row)] + column)] += factor * local[k, source, node]


@loop
def factorise(matrix: Floats, mesh: Mesh) -> bool:
    """Factorise in place, with inverted pivots. Return whether every pivot is positive."""
    base, high = mesh.base, mesh.high
    positive = True
    for k in range(mesh.slot.size):
        pivot_row = base[k] + k
        positive &= matrix[ix(pivot_row)] > 0.0
        inverse = 1.0 / matrix[ix(pivot_row)]
        matrix[ix(pivot_row)] = inverse
        count = high[k] - k
        for i in range(count):
            row = base[ix(k + 1 + i)] + k
            factor = matrix[ix(row)] * inverse
            if factor != 0.0:
                matrix[ix(row)] = factor
                for j in range(1, count + 1):
                    matrix[ix(row + j)] -= factor * matrix[ix(pivot_row + j)]
    return positive


@loop
def solve(
    matrix: Floats, mesh: Mesh, block: tuple[int, int], vector: Floats, packed: Floats
) -> None:
    """Solve a diagonal block in place, for a vector laid out as y is; `packed` is scratch."""
    base, low, high, slot = mesh.base, mesh.low, mesh.high, mesh.slot
    latest = 0.0  # each row waits for the one before, which is quicker to hand over in a register
    for i in range(block[0], block[1]):
        total, row, j = vector[ix(slot[ix(i)])], base[ix(i)], low[ix(i)]
        if j < i:
            while j < i - 1:
                total -= matrix[ix(row + j)] * packed[ix(j)]
                j += 1
            total -= matrix[ix(row + j)] * latest
        packed[ix(i)] = latest = total
    for i in range(block[1] - 1, block[0] - 1, -1):
        total, row, j = packed[ix(i)], base[ix(i)], high[ix(i)]
        if j > i:
            while j > i + 1:
                total -= matrix[ix(row + j)] * packed[ix(j)]
                j -= 1
            total -= matrix[ix(row + j)] * latest
        latest = total * matrix[ix(row + i)]
        packed[ix(i)] = vector[ix(slot[ix(i)])] = latest
