"""A solution in the plane is kept as small pictures, and one finer map of how it ended."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from solver.formulas.arrays import Flags, Floats

SIDES = ("west", "east", "south", "north")
DEPTH_STEPS = 8  # of `Maps.depth`, to a cell
DETAIL_CELLS = 400  # along a side, at most


@dataclass(frozen=True, eq=False)
class Detail:
    """This covers the swept region, as [row, column] on even cells centred at `x` and `y`."""

    x: Floats
    y: Floats
    arrival: NDArray[np.float32]  # NaN where the front has not come by `t_end`
    infections: NDArray[np.float32]  # the count in each cell by then; their sum is the burden's
    is_land: Flags


@dataclass(frozen=True, eq=False)
class Wake:
    """This gives the density of cases behind a thin front, by the time since it passed.

    At moment m of `Maps.t`, a place that the front reached at time T has the density
    `np.interp(t[m] - T, ages, cases[m])`. On uneven land, that is for the land with most cases.
    """

    ages: Floats  # rising from 0 to `t_end`, closer together near 0
    cases: NDArray[np.float32]  # [moment, age]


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

    def arrays(self) -> Mapping[str, Floats]:
        """Return the pictures in the user's units, as `profiles` in the JSON of a result."""
        cases = self.peaks[:, None, None] * (self.shades / 255.0) ** 2
        arrival = self.arrival.astype(float)
        return {"x": self.x, "y": self.y, "t": self.t, "cases": cases, "arrival": arrival}

    def arrival_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return when the front reached these points, or NaN where it had not by `t_end`.

        Times are interpolated between the cells of land, so a town on the coast has one too.
        """
        detail, points = self.detail, np.broadcast_arrays(y, x)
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
        return np.asarray(times.reshape(points[0].shape))
