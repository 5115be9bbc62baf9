"""A solution in the plane is kept as small pictures, and one finer map of how it ended."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from solver.formulas.arrays import Flags, Floats
from solver.results.reprs import by_shapes

SIDES = ("west", "east", "south", "north")
DEPTH_STEPS = 8  # of `Maps.depth`, to a cell
DETAIL_CELLS = 400  # along a side, at most
_EXACT, _RESOLVED = 2.0, 4.0  # cells from an outbreak: from its own course, to the cells alone


@dataclass(frozen=True, eq=False)
class Detail:
    """This covers the swept region, as [row, column] on even cells centred at `x` and `y`."""

    x: Floats
    y: Floats
    arrival: NDArray[np.float32]  # NaN where the front has not come by `t_end`
    infections: NDArray[np.float32]  # the count in each cell by then; their sum is the burden's
    is_land: Flags

    __repr__ = by_shapes


@dataclass(frozen=True, eq=False)
class Wake:
    """This gives the density of cases behind a thin front, by the time since it passed.

    At moment m of `Maps.t`, a place that the front reached at time T has the density
    `np.interp(t[m] - T, ages, cases[m])`. On uneven land, that is for the land with most cases.
    """

    ages: Floats  # rising from 0 to `t_end`, closer together near 0
    cases: NDArray[np.float32]  # [moment, age]


@dataclass(frozen=True, eq=False)
class RadialStart:
    """An outbreak may be far smaller than a cell, so its radial run gives the arrivals near it."""

    x: float
    y: float
    a: float
    b: float
    angle: float
    t: Floats
    gone: Floats  # how far its front has moved by each time

    def gap_to(self, x: Floats, y: Floats) -> Floats:
        """Return how far each point lies beyond its edge, along the ray from its centre."""
        offsets = (x - self.x + 1j * (y - self.y)) * np.exp(-1j * math.radians(self.angle))
        share = np.hypot(offsets.real / self.a, offsets.imag / self.b)
        return np.asarray(np.abs(offsets) * (1 - 1 / np.maximum(share, 1.0)))

    def time_to(self, gaps: Floats) -> Floats:
        """Return when its front has gone these distances, or ∞."""
        is_new = np.append(True, np.diff(self.gone) > 0)
        return np.asarray(np.interp(gaps, self.gone[is_new], self.t[is_new], right=math.inf))


@dataclass(frozen=True, eq=False)
class Maps:
    """Maps are pictures [moment, row, column] on cells centred at `x` and `y`, south to north.

    On a wide map they cover only a window round the outbreak, and there is no infection outside it.
    """

    x: Floats
    y: Floats
    t: Floats
    peaks: Floats  # the highest density of cases at each moment
    shades: NDArray[np.uint8]  # the root of the density of cases over that peak, from 0 to 255
    depth: NDArray[np.int8]  # how far inside the front, in `DEPTH_STEPS`; negative outside
    arrival: NDArray[np.float32]  # [row, column]; NaN where the front never came
    spacing: float  # of the grid that was solved on
    detail: Detail
    wake: Wake | None = None  # where the wave may be thinner than a cell of the pictures
    starts: tuple[RadialStart, ...] = ()  # of a thin front

    __repr__ = by_shapes

    def arrays(self) -> Mapping[str, Floats]:
        """Return the pictures in the user's units, as `profiles` in the JSON of a result."""
        cases = self.peaks[:, None, None] * (self.shades / 255.0) ** 2
        arrival = self.arrival.astype(float)
        return {"x": self.x, "y": self.y, "t": self.t, "cases": cases, "arrival": arrival}

    def arrival_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return when the front reached these points, or NaN where it had not by `t_end`.

        Times are interpolated between the cells of land, so a town on the coast has one too.
        """
        detail, points = self.detail, np.broadcast_arrays(np.asarray(y, float), x)
        where = [
            (each.ravel() - axis[0]) / (axis[1] - axis[0] if axis.size > 1 else self.spacing)
            for each, axis in zip(points, (detail.y, detail.x), strict=True)
        ]
        has_come = ~np.isnan(detail.arrival)
        when, reached, land = (
            ndimage.map_coordinates(each.astype(float), where, order=1, mode="grid-constant")
            for each in (np.nan_to_num(detail.arrival), has_come, detail.is_land)
        )
        times = np.where((reached > 0) & (2 * reached >= land), when / (reached + 1e-300), np.nan)
        for start in self.starts:
            self._refine(times, start, start.gap_to(points[1].ravel(), points[0].ravel()))
        return np.asarray(times.reshape(points[0].shape))

    def _refine(self, times: Floats, start: RadialStart, gaps: Floats) -> None:
        """Move the times near an outbreak towards its own, where they agree to within a cell.

        A larger gap is the work of a wall, a coast or another outbreak, which only the cells know.
        """
        x = self.detail.x
        cell = max(self.spacing, x[1] - x[0] if x.size > 1 else 0.0)
        (near,) = np.nonzero(gaps < _RESOLVED * cell)
        own, found = start.time_to(gaps[near]), times[near]
        most = float(start.time_to(np.array(min(cell, start.gone[-1])))) - start.t[0]
        weight = np.clip((_RESOLVED - gaps[near] / cell) / (_RESOLVED - _EXACT), 0, 1)
        change = np.where(np.abs(own - found) <= most, own - found, 0.0)
        times[near] = np.where(gaps[near] > 0, found + weight * change, np.fmin(found, own))
