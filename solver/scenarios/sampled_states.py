"""Draw a fixed sample of states, places and times, on which a model's rates are checked."""

from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.survey import survey
from solver.limits import COMPARTMENTS
from solver.scenarios.stage import Stage

_COUNT = 1024
_random = np.random.default_rng(0).random
# Each compartment is often exactly empty.
_SHARES = np.where(
    _random((COMPARTMENTS, _COUNT)) < 0.25, 0, 1e3 ** -(_random((COMPARTMENTS, _COUNT)) ** 2)
)
_WHERE, _WHEN = _random((2, _COUNT))


class SampledStates:
    """This is a sample of places and times in one stage, with the coefficients there."""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.x, self.t = np.zeros(_COUNT), np.zeros(_COUNT)
        if stage.fields:
            surveys = [survey(field, stage.space) for field in stage.fields]
            self.x = _chosen(stage.space.samples(), surveys, _WHERE)
            in_time = [found.in_time for found in surveys if found.in_time]
            self.t = _chosen(stage.space.times.samples(), in_time, _WHEN)
        self.coefficients = stage.coefficients_at(self.x, self.t)

    def densities(self, total: float) -> dict[str, Floats]:
        """Return densities of the compartments that add up to at most this total."""
        names = self.stage.model.compartments
        return {
            k: 0 * row if k in self.stage.absent else row
            for k, row in zip(names, _SHARES * (total / len(names)), strict=False)
        }


def _chosen(samples: Floats, surveys: list[Any], shares: Floats) -> Floats:
    """Choose half from all over, and half where some rate is at its extreme."""
    extremes = np.array([0.0, *(at for found in surveys for at in (found.low_at, found.high_at))])
    places = np.concatenate((samples, extremes[np.arange(samples.size) % extremes.size]))
    return np.asarray(places[(shares * places.size).astype(int)])
