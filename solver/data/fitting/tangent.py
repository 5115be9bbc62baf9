"""Where runs are costly, intervals and bands rest on a tangent to the model at the best fit."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.objective import Objective
from solver.data.fitting.scatter import LEAST_MEAN
from solver.data.fitting.targets.target import Target
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_WIDER = 2  # times the search's step, since the differences are central
_LARGEST_EXPONENT = 50


@dataclass(frozen=True, eq=False)
class Tangent:
    """This is the first-order Taylor expansion of some values, or of their logarithms."""

    u: Floats
    values: Floats
    slopes: Floats  # [point, parameter]
    is_logarithmic: bool

    def __call__(self, u: Floats) -> Floats:
        """Return the approximate values at `u`."""
        change = self.slopes @ (u - self.u)
        if self.is_logarithmic:
            return self.values * np.exp(np.minimum(change, _LARGEST_EXPONENT))
        return self.values + change


def tangent_at(objective: Objective, checkpoint: Checkpoint, u: Floats, points: Target) -> Tangent:
    """Expand the values at these points, with one step of the checkpoint for each parameter."""
    is_log, size = points.is_positive, points.t.size

    def values(at: Floats) -> Floats | None:
        return objective.run(objective.settings(at), target=points)[0]

    def centre() -> list[float]:
        if (found := values(u)) is None:
            raise ScenarioError("fit", "The fit cannot be solved for long enough. Use fewer rows.")
        return _short(found)

    def slope(number: int) -> list[float]:
        step = _WIDER * objective.precision.step * (np.arange(u.size) == number)
        ends = [np.clip(u + each, objective.low, objective.high) for each in (-step, step)]
        sides = [(u, middle) if (found := values(at)) is None else (at, found) for at in ends]
        low, high = (np.log(each + LEAST_MEAN) if is_log else each for _, each in sides)
        return _short((high - low) / ((sides[1][0] - sides[0][0])[number] or 1.0))

    middle = checkpoint.step(size, centre)
    slopes = [checkpoint.step(size, partial(slope, number)) for number in range(u.size)]
    return Tangent(u, middle, np.column_stack(slopes), is_log)


def _short(values: Floats) -> list[float]:
    """Round values, since a checkpoint travels with each request."""
    return [float(f"{each:.6g}") for each in values]
