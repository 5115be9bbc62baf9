"""A fixed sample of states, places and times, on which a model's rates can be tried."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.survey import survey
from solver.limits import COMPARTMENTS
from solver.scenarios.stage import Stage

_COUNT = 1024
_ROUNDING = 1e-9  # of the terms' sizes
_random = np.random.default_rng(0).random
# Units are the user's, so densities span 26 decades. Each compartment is often exactly empty.
_SHARES = np.where(
    _random((COMPARTMENTS, _COUNT)) < 0.25, 0, 1e3 ** -(_random((COMPARTMENTS, _COUNT)) ** 2)
)
_DENSITIES = np.geomspace(1e-13, 1e13, _COUNT) * _SHARES
_FILLS = np.minimum(1.3 * _random((COMPARTMENTS, _COUNT)), 1.0)
_EXCESSES = np.where(_random(_COUNT) < 0.5, 1.0, 30 ** _random(_COUNT))
_WHERE, _WHEN = _random((2, _COUNT))


class Trials:
    """A sample of places and times in one stage, with the coefficients there."""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.x, self.t = np.zeros(_COUNT), np.zeros(_COUNT)
        if stage.fields:
            surveys = [survey(field, stage.space) for field in stage.fields]
            self.x = _chosen(stage.space.samples(), surveys, _WHERE)
            in_time = [found.in_time for found in surveys if found.in_time]
            self.t = _chosen(stage.space.times.samples(), in_time, _WHEN)
        self.coefficients = stage.coefficients_at(self.x, self.t)

    def densities(self, total: float | None = None) -> dict[str, Floats]:
        """Of any size or, given a total, adding up to at most that."""
        names = self.stage.model.compartments
        rows = _DENSITIES if total is None else _SHARES * (total / len(names))
        return {
            k: 0 * row if k in self.stage.absent else row
            for k, row in zip(names, rows, strict=False)
        }

    def reactions(
        self, state: Mapping[str, Any], groups: Mapping[str, tuple[str, ...]]
    ) -> dict[str, tuple[Any, Any]]:
        """For each group of compartments: the rate of change of its sum, and the terms' size."""
        values = {**state, **self.coefficients}
        found: dict[str, tuple[Any, Any]] = dict.fromkeys(groups, (0.0, 0.0))
        for term in self.stage.network.terms:
            gains = {
                k: sum(term.flow.moves.get(n, 0.0) for n in group) for k, group in groups.items()
            }
            if any(gains.values()):
                rate = term.rate(values)
                for key in filter(gains.get, gains):
                    total, size = found[key]
                    found[key] = total + gains[key] * rate, size + abs(rate)
        return found


def _chosen(samples: Floats, surveys: list[Any], shares: Floats) -> Floats:
    """Half from all over, and half where some rate is at its extreme."""
    extremes = np.array([0.0, *(at for found in surveys for at in (found.low_at, found.high_at))])
    places = np.concatenate((samples, extremes[np.arange(samples.size) % extremes.size]))
    return np.asarray(places[(shares * places.size).astype(int)])
