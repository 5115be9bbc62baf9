"""A solution in the plane is kept as small pictures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.formulas.arrays import Floats

SIDES = ("west", "east", "south", "north")
DEPTH_STEPS = 8  # of `Maps.depth`, to a cell


@dataclass(frozen=True, eq=False)
class Maps:
    """Maps are pictures [moment, row, column] on cells centred at `x` and `y`, south to north."""

    x: Floats
    y: Floats
    t: Floats
    peaks: Floats  # the highest density of cases at each moment
    shades: NDArray[np.uint8]  # the root of the density of cases over that peak, from 0 to 255
    depth: NDArray[np.int8]  # how far inside the front, in `DEPTH_STEPS`; negative outside
    arrival: NDArray[np.float32]  # [row, column]; NaN where the front never came
    spacing: float  # of the grid that was solved on

    def arrays(self) -> Mapping[str, Floats]:
        """Return the pictures in the user's units, as `profiles` in the JSON of a result."""
        cases = self.peaks[:, None, None] * (self.shades / 255.0) ** 2
        arrival = self.arrival.astype(float)
        return {"x": self.x, "y": self.y, "t": self.t, "cases": cases, "arrival": arrival}
