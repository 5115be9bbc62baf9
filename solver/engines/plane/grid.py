"""Build a grid of cut cells, with the share of each cell and of each face that is open land.

Arrays are flat, row by row from the south, with a border of blocked cells.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver.engines.plane.kernels.data import LANES
from solver.engines.plane.raster import coverage
from solver.formulas.arrays import Flags, Floats, Ints
from solver.scenarios.plane.drawing import Ring
from solver.scenarios.plane.land import Land, Shape, polygon_of

_ON_LINE = 1e-9  # of a cell's side
_DEEPEST = 0.98  # a wall that ends within a cell leaves it open
_SLIVER = 1e-6  # of a cell's area


class Window(NamedTuple):
    """A window is the rectangle of a map that is solved on."""

    width: float
    height: float
    centre: complex = 0j

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Return its west, south, east and north."""
        corner = complex(self.width, self.height) / 2
        low, high = self.centre - corner, self.centre + corner
        return low.real, low.imag, high.real, high.imag

    def round(self, bounds: Sequence[float], margin: float) -> "Window":
        """Return the part of this window that lies within a margin of these bounds."""
        low = np.maximum(np.subtract(bounds[:2], margin), self.bounds[:2])
        high = np.minimum(np.add(bounds[2:], margin), self.bounds[2:])
        return window_of((*low, *high))


def window_of(bounds: Sequence[float]) -> Window:
    """Return the window with this west, south, east and north."""
    west, south, east, north = map(float, bounds)
    return Window(east - west, north - south, complex(west + east, south + north) / 2)


@dataclass(frozen=True)
class Grid:
    """A grid has `columns` by `rows` cells over a map, or over a window of it."""

    width: float
    height: float
    columns: int
    rows: int
    centre: complex = 0j

    @property
    def window(self) -> Window:
        return Window(self.width, self.height, self.centre)

    @property
    def dx(self) -> float:
        return self.width / self.columns

    @property
    def dy(self) -> float:
        return self.height / self.rows

    @property
    def stride(self) -> int:
        """Return the offset from one row to the next."""
        return -(-(self.columns + 2) // LANES) * LANES

    @property
    def size(self) -> int:
        return self.stride * (self.rows + 2)

    @property
    def x(self) -> Floats:
        """Return the x of each column of the flat arrays. The border repeats the edge."""
        column = np.clip(np.arange(self.stride), 1, self.columns)
        return self.centre.real + (column - (self.columns + 1) / 2) * self.dx

    @property
    def y(self) -> Floats:
        row = np.clip(np.arange(self.rows + 2), 1, self.rows)
        return self.centre.imag + (row - (self.rows + 1) / 2) * self.dy

    def places(self) -> Any:
        """Return the middle of each cell, as x + iy."""
        return (self.x + 1j * self.y[:, None]).ravel()

    @cached_property
    def round_origin(self) -> tuple[Ints, Floats]:
        """Return the cells round the map's centre, and their weights in a bilinear mean."""
        along, down = (
            np.maximum(1 - np.abs(axis[1 : count + 1]) / step, 0.0).round(9)
            for axis, count, step in ((self.x, self.columns, self.dx), (self.y, self.rows, self.dy))
        )
        (columns,), (rows,) = along.nonzero(), down.nonzero()
        cells = (rows[:, None] + 1) * self.stride + columns + 1
        return cells.ravel(), np.outer(down[rows], along[columns]).ravel()

    def inner(self, flat: Any) -> Any:
        """Return a view [row, column] without the border."""
        return flat.reshape(-1, self.stride)[1:-1, 1 : self.columns + 1]

    def in_cells(self, shape: Shape) -> Shape:
        """Return a shape in coordinates whose whole parts are the column and the row."""
        corner, step = np.array(self.window.bounds[:2]), np.array([self.dx, self.dy])
        return shapely.transform(shape, lambda points: (points - corner) / step + 1)


@dataclass(frozen=True, eq=False)
class Cells:
    """This holds the open share of each cell, and of its faces to the east and to the north."""

    grid: Grid
    volume: Floats
    east: Floats
    north: Floats

    @cached_property
    def faces(self) -> tuple[Ints, Ints, Floats]:
        """Return each open face's two cells, and its conductance per unit volume."""
        grid, (east,), (north,) = self.grid, self.east.nonzero(), self.north.nonzero()
        conductance = np.append(self.east[east] / grid.dx**2, self.north[north] / grid.dy**2)
        return np.append(east, north), np.append(east + 1, north + grid.stride), conductance

    @cached_property
    def components(self) -> Ints:
        """Return a number for each stretch of connected land."""
        return connected(self.grid.size, *self.faces[:2])


def connected(count: int, one: Ints, other: Ints) -> Ints:
    """Return a label for each of `count` things, shared by those that these pairs link."""
    links = coo_array((np.ones(one.size, np.int8), (one, other)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


class _Cut(NamedTuple):
    whole: Flags  # the cells that lie wholly within a shape
    crossed: Ints  # those that its edge touches
    pieces: Any  # the polygons that it leaves of them
    owners: Ints  # the cell of each piece


def _cut(shape: Shape, grid: Grid) -> _Cut:
    shape, frame = grid.in_cells(shape), shapely.box(1, 1, grid.columns + 1, grid.rows + 1)
    edge = shape.boundary & frame.buffer(-_SLIVER, join_style="mitre")
    near = np.zeros((grid.rows + 2, grid.stride), bool)
    column, row = shapely.get_coordinates(shapely.segmentize(edge, 0.9)).astype(int).T
    near[row, column] = True
    on_map = np.zeros(grid.size, bool)
    grid.inner(on_map)[:] = True
    (cells,) = (ndimage.maximum_filter(near, 3).ravel() & on_map).nonzero()
    row, column = np.divmod(cells, grid.stride)
    boxes = shapely.box(column, row, column + 1, row + 1)
    shapely.prepare(edge)
    is_crossed = shapely.intersects(edge, boxes)
    crossed = cells[is_crossed]
    pieces, which = shapely.get_parts(
        shapely.intersection(boxes[is_crossed], shape), return_index=True
    )
    is_real = shapely.area(pieces) > _SLIVER

    on_map[crossed] = False  # what is left falls into stretches that are all in or all out
    labels, count = ndimage.label(on_map.reshape(near.shape))
    member = np.zeros(count + 1, int)
    member[labels.ravel()] = np.arange(grid.size)
    row, column = np.divmod(member, grid.stride)
    whole = shapely.contains_xy(shape, column + 0.5, row + 0.5)[labels.ravel()] & on_map
    return _Cut(whole, crossed, pieces[is_real], crossed[which[is_real]])


def share_within(shape: Shape, grid: Grid) -> Floats:
    """Return the share of each cell that a shape covers. The border has none."""
    parts = shapely.get_parts(grid.in_cells(shape))
    covered = coverage(parts, np.ones((1, parts.size)), grid.rows + 2, grid.stride).ravel()
    shares = np.zeros(grid.size)
    grid.inner(shares)[:] = grid.inner(np.where(covered > 1 - _ON_LINE, 1.0, covered))
    return shares


@lru_cache(maxsize=8)
def cover(ring: Ring, grid: Grid) -> Floats:
    """Return the share of each cell that a polygon covers."""
    return share_within(polygon_of(ring), grid)


@lru_cache(maxsize=6)
def cells_of(land: Land, grid: Grid) -> Cells:
    """Cut the cells. One that a wall splits keeps only its largest piece, so nothing leaks.

    A smaller piece adds its area to the neighbour that it opens on to.
    """
    cut = _cut(land.shape, grid)
    volume = cut.whole.astype(float)
    east, north = (volume * np.roll(volume, -step) for step in (1, grid.stride))
    areas = shapely.area(cut.pieces)
    main = {int(cut.owners[piece]): int(piece) for piece in np.argsort(areas)}
    volume[list(main)] = areas[list(main.values())]
    widest: dict[int, tuple[float, int]] = {}
    openings = _openings(cut, grid)
    slits = _slits(cut, openings, set(main.values()))
    for (cell, step), sides in openings.items():
        for side, owner in enumerate((cell, cell + step)):
            if cut.whole[owner]:
                sides[side].append((-1, -np.inf, np.inf))
        for one, low, high in sides[0]:
            for other, start, stop in sides[1]:
                if (length := min(high, stop) - max(low, start)) <= _ON_LINE:
                    continue
                keeps = one == main.get(cell, -1), other == main.get(cell + step, -1)
                if all(keeps):
                    (east if step == 1 else north)[cell] += length
                elif any(keeps):
                    piece, receiver = (other, cell) if keeps[0] else (one, cell + step)
                    widest[piece] = max(widest.get(piece, (0.0, 0)), (length, receiver))
    for piece, (_, receiver) in widest.items():
        volume[receiver] += areas[piece]
    for cell, step, depth in slits:
        # Flow past the end of a wall crosses these two faces in series, and the throat between.
        across, faces = (grid.stride, north) if step == 1 else (1, east)
        faces[[cell - across, cell]] *= 2 * (1 - depth) / (2 - depth)
    return Cells(grid, volume, east, north)


def _slits(
    cut: _Cut, openings: dict[tuple[int, int], Any], mains: set[int]
) -> list[tuple[int, int, float]]:
    """Return the cells in which a thin wall ends, with its direction and its depth."""
    slits = []
    for (_, step), sides in openings.items():
        for pieces in ([piece for piece, _, _ in side] for side in sides):
            for piece in {each for each in pieces if pieces.count(each) > 1} & mains:
                stub = cut.pieces[piece].convex_hull - cut.pieces[piece]
                if stub.area > _ON_LINE:
                    west, south, east, north = stub.bounds
                    depth = east - west if step == 1 else north - south
                    slits.append((int(cut.owners[piece]), step, min(depth, _DEEPEST)))
    return slits


def _openings(cut: _Cut, grid: Grid) -> dict[tuple[int, int], Any]:
    """Return each side's pieces and where they touch, for each face from a cell by a step."""
    points, piece = shapely.get_coordinates(
        shapely.get_exterior_ring(cut.pieces), return_index=True
    )
    row, column = np.divmod(cut.owners[piece], grid.stride)
    local = points - np.column_stack((column, row))
    faces: dict[tuple[int, int], Any] = defaultdict(lambda: ([], []))
    for axis, step in enumerate((1, grid.stride)):
        for side in (0, 1):  # the piece is before the face, or beyond it
            is_on = np.abs(local[:, axis] - (1 - side)) < _ON_LINE
            (at,) = (is_on[:-1] & is_on[1:] & (piece[:-1] == piece[1:])).nonzero()
            ends = np.sort([local[at, 1 - axis], local[at + 1, 1 - axis]], axis=0)
            cells = cut.owners[piece[at]] - side * step
            for cell, *stretch in zip(
                cells.tolist(), piece[at].tolist(), *ends.tolist(), strict=True
            ):
                faces[cell, step][side].append(stretch)
    return faces
