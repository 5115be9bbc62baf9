"""Put nodes on the exact edges of the land, so that no barrier or passage is too thin to count."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver.engines.plane.grid import Grid
from solver.engines.plane.raster import VERTEX, cut_rings
from solver.engines.wide.regions import polygons_of
from solver.formulas.arrays import Flags, Floats, Ints
from solver.scenarios.plane.land import Shape

_OFF_CENTRE = 1.37e-5 + 2.11e-5j  # cells; so that no edge drawn in round numbers meets a node
_SAME = 1e-7  # cells
_FACING = 0.5  # the least cosine between a shore's normal and the way to another


class Chords(NamedTuple):
    """A chord goes from a shore node to the nearest point of a stretch of shore that it faces."""

    node: Ints
    stretch: Ints  # by the node at its start
    end: Any  # x + iy


class Shores:
    """This cuts the edges of a grid where they leave the open land, or the land as a whole.

    Shore nodes are numbered from 0 here, and follow the grid's nodes in `chains`.
    """

    def __init__(self, grid: Grid, open_land: Shape, land: Shape) -> None:
        self._grid, frame = grid, shapely.box(*grid.window.bounds)
        shapes = [open_land] if open_land is land else [open_land, land]
        clipped = [polygons_of(each & frame) for each in shapes]
        shift = np.array([0.5 + _OFF_CENTRE.real, 0.5 + _OFF_CENTRE.imag])
        cut = cut_rings(shapely.transform(grid.in_cells(np.array(clipped)), lambda p: p - shift))
        is_kept = np.append(cut.ring[1:] == cut.ring[:-1], False)[: cut.ring.size]
        is_kept &= (cut.owner == 0) | (cut.axis != VERTEX)
        points, ring, owner, axis = (each[is_kept] for each in cut)
        self.places = self.on_map(points[:, 0], points[:, 1])

        self.count = count = int((owner == 0).sum())  # of the nodes round the open land
        ring, numbers = ring[:count], np.arange(count)
        is_last = np.append(ring[1:] != ring[:-1], True)[:count]
        self.following = np.where(is_last, np.searchsorted(ring, ring), numbers + 1)
        self.stretches = self.places[self.following] - self.places[:count]
        self.normals = _unit(-1j * self.stretches)  # of the stretch after each node, outwards
        bisectors = self.normals.copy()
        bisectors[self.following] += self.normals
        self.bisectors = _unit(bisectors)
        self._cut_edges(points, axis, owner)

    def on_map(self, column: Any, row: Any) -> Any:
        """Return places x + iy from coordinates in which the grid's nodes are whole."""
        grid, (west, south, _, _) = self._grid, self._grid.window.bounds
        x = west + (column - 0.5 + _OFF_CENTRE.real) * grid.dx
        return x + 1j * (south + (row - 0.5 + _OFF_CENTRE.imag) * grid.dy)

    def _cut_edges(self, points: Floats, axis: Ints, owner: Ints) -> None:
        """Replace each edge that is crossed by a chain of links through its crossings."""
        grid, (nodes,) = self._grid, (axis != VERTEX).nonzero()
        along = 1 - axis[nodes]
        position = points[nodes, along]
        line, before = np.rint(points[nodes, 1 - along]).astype(int), position.astype(int)
        start = np.where(along == 0, line * grid.stride + before, before * grid.stride + line)
        edge = along * grid.size + start
        order = np.lexsort((position, edge))
        # Where the open land meets the sea, both shapes cross at one point.
        is_twin = (np.diff(edge[order]) == 0) & (np.diff(position[order]) < _SAME)
        is_twin &= np.diff(owner[nodes[order]]) != 0
        is_spare = (np.append(is_twin, False) | np.append(False, is_twin))[: order.size]
        order = order[~(is_spare & (owner[nodes[order]] > 0))]
        nodes, edge, start, along = (
            grid.size + nodes[order],
            edge[order],
            start[order],
            along[order],
        )
        is_first, is_last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
        stop = start + np.where(along == 0, 1, grid.stride)
        self.cut_edges: Ints = edge
        self.chains = (
            np.concatenate((np.where(is_first, start, np.roll(nodes, 1)), nodes[is_last])),
            np.concatenate((nodes, stop[is_last])),
        )

    def chords(self, reach: float, is_used: Flags, outwards: bool) -> Chords:
        """Return each node's shortest chord within reach, across a barrier or across the land."""
        sign, (used,) = 1 if outwards else -1, is_used.nonzero()
        places = self.places[used]
        tree = KDTree(np.column_stack((places.real, places.imag)))
        pairs = tree.query_pairs(reach + self._grid.dx + self._grid.dy, output_type="ndarray")
        node, stretch = used[pairs.ravel()], used[pairs[:, ::-1].ravel()]
        is_facing = (self.bisectors[node] * self.normals[stretch].conj()).real < 0
        is_facing &= self.following[stretch] != node
        node, stretch = node[is_facing], stretch[is_facing]
        offset, way = self.places[node] - self.places[stretch], self.stretches[stretch]
        share = np.clip((offset * way.conj()).real / (np.abs(way) ** 2 + 1e-300), 0, 1)
        chord = share * way - offset
        length = np.abs(chord)
        is_kept = (sign * chord * self.bisectors[node].conj()).real >= _FACING * length
        is_kept &= (-sign * chord * self.normals[stretch].conj()).real >= _FACING * length
        (kept,) = (is_kept & (length <= reach)).nonzero()
        kept = kept[np.lexsort((length[kept], node[kept]))]
        kept = kept[np.diff(node[kept], prepend=-1) != 0]
        return Chords(node[kept], stretch[kept], self.places[node[kept]] + chord[kept])


def segments(starts: Any, ends: Any) -> Any:
    """Return lines between places x + iy."""
    both = np.column_stack((starts, ends))
    return shapely.linestrings(np.stack((both.real, both.imag), axis=2))


def _unit(vectors: Any) -> Any:
    return vectors / (np.abs(vectors) + 1e-300)
