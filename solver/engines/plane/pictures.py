"""Downsample a run to small pictures, for playback."""

import math
from typing import Any

import numpy as np
from scipy import ndimage, sparse

from solver.engines.plane.grid import Grid
from solver.formulas.arrays import Floats
from solver.results.maps import DEPTH_STEPS, DETAIL_CELLS, Detail, Maps, Wake

MOMENTS = 41
_SMOOTHING = 0.7  # pixels, which takes their steps out of the front
_PIXELS = 7_700  # with `MOMENTS`, this keeps a result under 1 MB even as base64


def _averaging(cells: int, pixels: int) -> Any:
    """Return the share of each pixel that each cell makes up."""
    edges, cell = np.linspace(0, cells, pixels + 1)[:, None], np.arange(cells)
    overlap = np.minimum(edges[1:], cell + 1) - np.maximum(edges[:-1], cell)
    return sparse.csr_array(np.maximum(overlap, 0.0) * pixels / cells)


class MapBuffer:
    """This buffer collects a picture at each moment."""

    def __init__(self, grid: Grid) -> None:
        shrink = min(math.sqrt(_PIXELS / (grid.columns * grid.rows)), 1.0)
        self._grid = grid
        self._down, self._along = (
            _averaging(cells, max(int(cells * shrink), 1)) for cells in (grid.rows, grid.columns)
        )
        self._times: list[float] = []
        self._taken: list[Any] = []
        self._volume: Floats | None = None
        self.infections, self._counted = np.zeros(grid.size), 0.0
        self._earlier: tuple[slice, Floats] = slice(0), np.empty(0)

    def count(self, total: float, cells: slice, incidence: Floats) -> None:
        """Share out the infections since the last count, by the incidence then and now."""
        if not np.isfinite(total + incidence.sum()):  # The run has blown up, and says so.
            return
        weight = (total - self._counted) / (incidence.sum() + self._earlier[1].sum() + 1e-200)
        for where, rate in (self._earlier, (cells, incidence)):
            self.infections[where] += weight * rate
        self._earlier, self._counted = (cells, incidence), total

    def _shrunk(self, flat: Floats) -> Any:
        rows = self._down @ flat.reshape(-1, self._grid.stride)[1:-1]
        return (self._along @ rows.T[1 : self._grid.columns + 1]).T

    def _mean(self, values: Floats, volume: Floats) -> Any:
        """Average over each pixel's open land. One with none copies the nearest that has some."""
        if volume is not self._volume:
            self._volume, self._land = volume, self._shrunk(volume)
            _, nearest = ndimage.distance_transform_edt(self._land <= 0, return_indices=True)
            self._nearest = np.ravel_multi_index(tuple(nearest), self._land.shape)
        return (self._shrunk(values * volume) / (self._land + 1e-300)).take(self._nearest)

    def take(self, t: float, cases: Floats, fill: Floats, volume: Floats) -> None:
        """Add the picture at a later moment."""
        self._times.append(t)
        self._taken.append((self._mean(cases, volume), self._mean(fill, volume)))

    def maps(self, arrival: Floats, volume: Floats, wake: Wake | None = None) -> Maps:
        """Return the pictures. `arrival` is NaN in cells whose middle the front has not passed."""
        cases, fills = (np.array(each) for each in zip(*self._taken, strict=True))
        peaks, has_come = cases.max(axis=(1, 2)), ~np.isnan(arrival)
        shares = np.maximum(cases, 0.0) / (peaks[:, None, None] + 1e-300)
        reached = self._mean(has_come.astype(float), volume)
        when = self._mean(np.where(has_come, arrival, 0.0), volume) / (reached + 1e-300)
        grid, (rows, columns) = self._grid, reached.shape
        return Maps(
            x=grid.centre.real + grid.width * ((np.arange(columns) + 0.5) / columns - 0.5),
            y=grid.centre.imag + grid.height * ((np.arange(rows) + 0.5) / rows - 0.5),
            t=np.array(self._times),
            peaks=peaks,
            shades=np.rint(255 * np.sqrt(shares)).astype(np.uint8),
            depth=np.array([*map(_depth, fills)]),
            arrival=np.where((reached >= 0.5) & (self._land > 0), when, np.nan).astype(np.float32),
            spacing=max(grid.dx, grid.dy),
            detail=detail_of(grid, arrival, self.infections * grid.dx * grid.dy, volume),
            wake=wake,
        )


def detail_of(grid: Grid, arrival: Floats, infections: Floats, volume: Floats) -> Detail:
    """Crop flat arrays to the swept region, and merge cells where there are too many."""
    arrival, infections, volume = map(grid.inner, (arrival, infections, volume))
    has_come = ~np.isnan(arrival)
    starts = []
    for axis in (1, 0):
        is_swept = (has_come | (infections > 0)).any(axis=axis)
        first = max(int(is_swept.argmax()) - 1, 0)
        stop = min(is_swept.size - int(is_swept[::-1].argmax()) + 1, is_swept.size)
        starts.append(range(first, stop, math.ceil((stop - first) / DETAIL_CELLS)))
    rows, columns = starts

    def merged(values: Any) -> Any:
        kept = values[rows.start : rows.stop, columns.start : columns.stop]
        down = np.add.reduceat(kept, np.array(rows) - rows.start, axis=0)
        return np.add.reduceat(down, np.array(columns) - columns.start, axis=1)

    land, reached = merged(volume), merged(volume * has_come)
    when = merged(volume * np.nan_to_num(arrival)) / (reached + 1e-300)
    return Detail(
        x=grid.x[1] + grid.dx * (np.array(columns) + (columns.step - 1) / 2),
        y=grid.y[1] + grid.dy * (np.array(rows) + (rows.step - 1) / 2),
        arrival=np.where((land > 0) & (2 * reached >= land), when, np.nan).astype(np.float32),
        infections=merged(infections).astype(np.float32),
        is_land=land > 0,
    )


def _depth(fill: Floats) -> Any:
    """Return the signed distance to the front, which can be interpolated between moments."""
    is_inside = fill >= 0.5
    is_edge = ndimage.maximum_filter(is_inside, 3) & ~ndimage.minimum_filter(is_inside, 3)
    if not is_edge.any():
        return np.full(fill.shape, 127 if is_inside.all() else -127, np.int8)
    beyond = ndimage.distance_transform_edt(~is_edge) + 1.0
    near = 3 * (ndimage.uniform_filter(fill, 3, mode="nearest") - 0.5)
    near = np.where(
        np.abs(fill - 0.5) < 0.48,
        fill - 0.5,
        np.where(is_inside, 1, -1) * np.maximum(np.abs(near), 0.5),
    )
    depth = np.where(is_edge, near, np.where(is_inside, beyond, -beyond))
    depth = ndimage.gaussian_filter(depth, _SMOOTHING, mode="nearest")
    return np.clip(np.rint(DEPTH_STEPS * depth), -127, 127).astype(np.int8)
