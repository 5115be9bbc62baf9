"""Lay many polygons on a grid at once, by cutting their edges where they cross its lines."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.formulas.arrays import Flags, Floats, Ints

VERTEX = -1
_ROUNDING = 1e-10


class CutRings(NamedTuple):
    """These points go round each ring in order, with the polygon to their left."""

    points: Floats  # [point, axis]
    ring: Ints
    owner: Ints  # the shape that each belongs to
    axis: Ints  # the coordinate that is whole where an edge crosses a line, or else `VERTEX`


def _is_anticlockwise(rings: Any) -> Flags:
    """Go by the signed area. Shapely looks at one corner, and an overlay's hairline can fool it."""
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = (corners - corners[np.searchsorted(ring, ring)]).T
    return np.asarray(np.bincount(ring, x * np.roll(y, -1) - y * np.roll(x, -1), len(rings)) > 0)


def cut_rings(shapes: Any) -> CutRings:
    """Return the corners of polygons, and the points between at which x or y is a whole number."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    is_backwards = _is_anticlockwise(rings) != (np.diff(part_of, prepend=-1) != 0)
    rings[is_backwards] = shapely.reverse(rings[is_backwards])
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    (edges,) = (ring[:-1] == ring[1:]).nonzero()
    found = [(np.arange(ring.size), np.zeros(ring.size), np.full(ring.size, VERTEX))]
    for axis in (0, 1):
        start, stop = corners[edges, axis], corners[edges + 1, axis]
        first = np.floor(np.minimum(start, stop)) + 1
        counts = (np.floor(np.maximum(start, stop)) + 1 - first).astype(int)
        edge = np.repeat(np.arange(edges.size), counts)
        line = first[edge] + np.arange(edge.size) - (np.cumsum(counts) - counts)[edge]
        share = (line - start[edge]) / (stop - start)[edge]
        found.append((edges[edge], share, np.full(edge.size, axis)))
    corner, share, axes = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((share, corner))
    corner, share = corner[order], share[order, None]
    points = corners[corner] + share * (np.roll(corners, -1, axis=0) - corners)[corner]
    return CutRings(points, ring[corner], owners[part_of[ring[corner]]], axes[order])


def coverage(shapes: Any, weights: Floats, rows: int, columns: int) -> Floats:
    """Add up weight × covered share in unit cells, as [kind of weight, row, column].

    The shares are exact, by Green's theorem along each row. `weights` are [kind, shape].
    """
    cut = cut_rings(shapely.clip_by_rect(shapes, 0, 0, columns, rows))
    (edges,) = (cut.ring[:-1] == cut.ring[1:]).nonzero()
    (x, y), (next_x, next_y) = cut.points[edges].T, cut.points[edges + 1].T
    middle = (x + next_x) / 2
    column = np.clip(middle.astype(int), 0, columns - 1)
    cell = np.clip(((y + next_y) / 2).astype(int), 0, rows - 1) * (columns + 1) + column
    cells, size = np.append(cell, cell + 1), rows * (columns + 1)
    falls = (y - next_y) * np.array([1 - (middle - column), middle - column])
    steps = [np.bincount(cells, (falls * each[cut.owner[edges]]).ravel(), size) for each in weights]
    sums = np.cumsum(np.reshape(steps, (-1, rows, columns + 1)), axis=2)[..., :-1]
    return np.where(sums > _ROUNDING * weights.max(axis=1, initial=0.0)[:, None, None], sums, 0.0)
