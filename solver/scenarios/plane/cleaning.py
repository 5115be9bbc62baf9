"""Make a file's polygons fit for a map: refuse tangles, drop far parts and close slivers.

Land counts as near across up to 300 km of water. A far part stays if it has a third of the main
part's area and lies within four of its radii. A ring that crosses itself is repaired, unless it
does so many times, as points in no order do.
"""

import math
from typing import Any

import numpy as np
import shapely

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats, Ints
from solver.scenarios.plane.geojson import FIELD
from solver.scenarios.plane.land import Shape

_SAMPLED_EDGES, _EDGES_AT_ONCE = 2000, 8
_MOST_CROSSINGS = 20_000
_MOST_NEAR_PAIRS = 10_000_000  # of edges whose boxes overlap, which an overlay has to compare
_MAIN_SHARE = 0.6  # of the whole area
_LARGE_SHARE, _FARTHEST_LARGE = 1 / 3, 4  # of the main part's area; in its radii
_SLIVER_LENGTHS = 10  # a sliver is this many times as long as it is wide, unlike most straits


def refuse_tangles(shapes: Any) -> None:
    """Refuse edges that cross too often to repair, as estimated from a fixed sample of them."""
    rings, owners = shapely.get_rings(shapes, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    is_edge = ring_of[1:] == ring_of[:-1]
    edges = shapely.linestrings(np.stack((points[:-1], points[1:]), axis=1)[is_edge])
    shape_of, tree = owners[ring_of[1:][is_edge]], shapely.STRtree(edges)
    sample = np.random.default_rng(0).permutation(len(edges))[:_SAMPLED_EDGES]
    weight = len(edges) / len(sample) / 2  # each pair is met from both of its edges
    near = crossings = own_crossings = 0.0
    for chosen in np.array_split(sample, math.ceil(len(sample) / _EDGES_AT_ONCE)):
        first, second = tree.query(edges[chosen])
        near += weight * len(first)
        if near <= _MOST_NEAR_PAIRS:
            cross = shapely.crosses(edges[chosen[first]], edges[second])
            crossings += weight * cross.sum()
            own_crossings += weight * (cross & (shape_of[chosen[first]] == shape_of[second])).sum()
        if own_crossings > 20 + len(edges) / 20:
            raise ScenarioError(
                FIELD, "Its outline crosses itself many times. List the points in order along it."
            )
        if crossings > _MOST_CROSSINGS or near > _MOST_NEAR_PAIRS:
            raise ScenarioError(
                FIELD, "Its polygons overlap too much to be joined. Dissolve them into one first."
            )


def main_part(points: Floats, owners: Ints, areas: Floats, farthest: float) -> Flags:
    """Choose the polygons of the largest cluster, and of those that are within it or as large.

    `owners` gives the polygon of each point. Clusters link across gaps of twice the root of the
    whole area or, in an archipelago, of as much more as it takes, up to `farthest`.
    """
    gap = 2 * math.sqrt(areas.sum())
    if len(areas) == 1 or not gap > 0:
        return np.ones(len(areas), dtype=bool)
    while True:
        kept = _around_largest(points, owners, areas, _clusters(points, owners, min(gap, farthest)))
        if gap >= farthest or areas[kept].sum() >= _MAIN_SHARE * areas.sum():
            return kept
        limits.check_in()
        gap *= 4


def _clusters(points: Floats, owners: Ints, gap: float) -> Ints:
    """Number each polygon's cluster, by single linkage of its points rounded to a grid."""
    from scipy.sparse import coo_array, csgraph  # only here, to keep the start quick
    from scipy.spatial import KDTree

    count = owners[-1] + 1
    cells, cell_of = np.unique(np.round(3 * points / gap), axis=0, return_inverse=True)
    neighbours = count + KDTree(cells).query_pairs(3, output_type="ndarray")
    links = np.vstack((neighbours, np.column_stack((owners, count + cell_of.ravel()))))
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count + len(cells),) * 2)
    return np.asarray(csgraph.connected_components(graph, directed=False)[1][:count])


def _around_largest(points: Floats, owners: Ints, areas: Floats, cluster_of: Ints) -> Flags:
    sizes = np.bincount(cluster_of, areas)
    main = sizes.argmax()
    own = points[cluster_of[owners] == main]
    distances = np.linalg.norm(points - (own.min(axis=0) + own.max(axis=0)) / 2, axis=1)
    reach = np.zeros(len(sizes))
    np.maximum.at(reach, cluster_of[owners], distances)
    allowed = np.where(sizes >= _LARGE_SHARE * sizes[main], _FARTHEST_LARGE, 1) * reach[main]
    return np.asarray((reach <= allowed)[cluster_of])


def without_specks(polygon: Any, least: float) -> Shape | None:
    """Drop an island or a lake that is smaller than the simplifying can show."""
    if polygon.area < 4 * least:
        return None
    lakes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area >= 4 * least]
    return shapely.Polygon(polygon.exterior, lakes)


def without_slivers(land: Shape, districts: Any, width: float) -> Shape:
    """Fill the long gaps under `width` wide between districts, by morphological closing."""
    if len(districts) < 2:
        return land
    rough, overlap = land.simplify(width / 50), width / 1000
    closed = rough.buffer(width / 2, quad_segs=2).buffer(-width / 2, join_style="mitre")
    limits.check_in()
    gaps = shapely.get_parts(closed - rough.buffer(overlap, join_style="mitre"))
    gaps = gaps[shapely.length(gaps) ** 2 > 4 * _SLIVER_LENGTHS * shapely.area(gaps)]
    beside, _ = shapely.STRtree(districts).query(gaps, "dwithin", width / 20)
    slivers = gaps[np.bincount(beside, minlength=len(gaps)) > 1]  # not the inlets of one coast
    filled = shapely.union_all([rough, *slivers])
    return filled.buffer(2 * overlap, join_style="mitre").buffer(-2 * overlap, join_style="mitre")
