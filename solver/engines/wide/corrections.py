"""Correct a front's speed for the wave's thickness, given a first guess at its arrival.

A front that bulges is slower, in proportion to its curvature. And a front is pushed by the cases
behind it, so it moves at the speed of land that it has already passed.
"""

from typing import Any

import numpy as np
from scipy import ndimage

from solver.engines.wide.mesh import Mesh, Slowness
from solver.formulas.arrays import Flags, Floats, Ints

# How far behind, in thicknesses. Straight waves that cross from one land to another give 2.5 to 8.
# Faster land counts for less, because a patch of it also loses cases to its sides.
BEHIND, _BEHIND_IF_FASTER = 7.0, 2.5
_THICKEST = 1.5  # of the home land's: near the threshold the edge is thick, but not the wave's push
_WIDEST_SMOOTHING = 8.0  # cells


def corrected_pace(mesh: Mesh, steps: Floats) -> Slowness:
    """Return the pace with both corrections."""
    steps = steps[: mesh.grid.size]
    is_used = (steps > 0) & np.isfinite(steps)
    along, across = _slopes(mesh, np.where(is_used, steps, 0.0), is_used)
    normals = (along + 1j * across) / (np.hypot(along, across) + 1e-300)
    stretch = np.where(is_used, _for_curvature(mesh, steps, normals, is_used), 1.0)
    if len(mesh.lands.clocks) == 1:
        return Slowness(stretch, mesh.kinds)
    return Slowness(stretch, mesh.kinds[:, _pushing_nodes(mesh, steps, normals)])


def _for_curvature(mesh: Mesh, steps: Floats, normals: Any, is_used: Flags) -> Floats:
    """A land's clock has the curvature of a radial outbreak in it, so that is taken out."""
    bulge = _slopes(mesh, normals.real, is_used)[0] + _slopes(mesh, normals.imag, is_used)[1]
    # Where fronts meet, a quicker line along their seam would run ahead of both.
    curvature = np.maximum(_smoothed(mesh, bulge, is_used, 1.0), 0.0)
    kinds, radii = mesh.kinds_when(steps), mesh.lands.radii
    before, share = np.divmod(np.minimum(steps, mesh.epochs.size - 1.001), 1)
    before = before.astype(int)
    radial = (1 - share) / radii[kinds, before] + share / radii[kinds, before + 1]
    thickness = mesh.lands.thickness[kinds]
    return np.asarray((1 + thickness * curvature) / (1 + thickness * radial))


def _pushing_nodes(mesh: Mesh, steps: Floats, normals: Any) -> Ints:
    """Return the node whose land pushes the front at each node."""
    grid, lands, is_swept = mesh.grid, mesh.lands, np.isfinite(steps) & mesh.is_open_land
    places, nodes = mesh.places[: grid.size], np.arange(grid.size)
    if not is_swept.any():
        return nodes
    _, nearest = ndimage.distance_transform_edt(
        ~is_swept.reshape(-1, grid.stride), return_indices=True
    )
    away = places - places[(nearest[0] * grid.stride + nearest[1]).ravel()]
    normals = np.where(is_swept, normals, away / (np.abs(away) + 1e-300))
    kinds = mesh.kinds_when(steps)
    thickness = np.minimum(lands.thickness[kinds], _THICKEST * lands.thickness[lands.home])
    speeds = lands.clocks[kinds, -1]

    def behind(thicknesses: float) -> Ints:
        found = mesh.cell_of(places - thicknesses * thickness * normals)
        return np.where(mesh.is_open_land & is_swept[found] & (steps[found] < steps), found, nodes)

    far, near = behind(BEHIND), behind(_BEHIND_IF_FASTER)
    return np.where(speeds[far] < np.minimum(speeds, speeds[near]), far, near)


def hindering_pace(mesh: Mesh, steps: Floats, thicknesses: float) -> Slowness:
    """Return a pace that delays a front by so much for each e-fold change in its speed."""
    lands, is_used = mesh.lands, mesh.is_open_land
    speeds, thickness = lands.clocks[:, -1], lands.thickness[lands.home]
    logs = np.log(speeds[mesh.kinds_when(steps)] + 0.05 * speeds[lands.home] + 1e-300)
    change = np.hypot(*_slopes(mesh, logs, is_used))
    change = _smoothed(mesh, change, is_used, min(thickness / mesh.spacing, _WIDEST_SMOOTHING))
    return Slowness(1 + thicknesses * thickness * change, mesh.kinds)


def _slopes(mesh: Mesh, values: Any, is_used: Flags) -> list[Any]:
    """Return each axis's derivative, from whichever neighbours are used and not cut off."""
    slopes, grid = [], mesh.grid
    for is_open, step, spacing in zip(
        mesh.is_open, (1, grid.stride), (grid.dx, grid.dy), strict=True
    ):
        is_pair = is_open & is_used & np.roll(is_used, -step)
        rise = (np.roll(values, -step) - values) * is_pair
        pairs = np.maximum(is_pair.astype(float) + np.roll(is_pair, step), 1.0)
        slopes.append((rise + np.roll(rise, step)) / (pairs * spacing))
    return slopes


def _smoothed(mesh: Mesh, values: Floats, is_used: Flags, cells: float) -> Floats:
    total, weight = (
        ndimage.gaussian_filter(each.reshape(-1, mesh.grid.stride), cells, truncate=2.5)
        for each in (values * is_used, is_used.astype(float))
    )
    return np.asarray((total / (weight + 1e-12)).ravel())
