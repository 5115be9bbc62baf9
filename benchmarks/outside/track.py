"""A track holds what an outside run records."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.formulas.arrays import Floats

TIME, LEFT, RIGHT, LOG_I, LOG_Z, LOG_PEAK, SIDE = range(7)
COLUMNS = 7
# SIDE is +1 where the reproduction number at the present S exceeds 1 by this margin, −1 where it
# falls as far short, and 0 between.
MARGIN = 0.05

Ending = Literal["watched to the end", "front left the grid", "out of work"]


@dataclass(frozen=True)
class Track:
    phases: list[Floats]  # for each phase begun, [moment, column], timed from the phase's start
    starts: list[float]
    ending: Ending
    far_susceptibles: tuple[float, float] = (0.0, 0.0)  # at the two walls, at the end

    def column(self, which: int) -> Floats:
        """Return one quantity over the whole run."""
        if which == TIME:
            timed = zip(self.starts, self.phases, strict=True)
            return np.concatenate([start + rows[:, TIME] for start, rows in timed])
        return np.concatenate([rows[:, which] for rows in self.phases])

    def at(self, which: int, times: Floats) -> Floats:
        """Return a front, or a total (no longer as its logarithm), at these times."""
        values = np.interp(times, self.column(TIME), self.column(which))
        return np.exp(values) if which in (LOG_I, LOG_Z) else values

    @property
    def reached(self) -> float:
        return self.starts[-1] + float(self.phases[-1][-1, TIME])
