"""This module solves a scenario for each draw, and summarises the answers as quantile bands.

A draw that is not a valid scenario, or misses its tolerance, counts as failed. That tolerance is a
hundredth of the narrowest relative range, kept between 10⁻⁴ and 10⁻³, or the scenario's own if that
is larger. On a map it is twice the scenario's, and the area stands in for the front.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver import limits
from solver.analysis.free_parameters import with_values
from solver.analysis.uncertainty.sampling import Draws
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import TOLERANCE
from solver.scenarios.scenario import Scenario
from solver.simulate import simulate

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)

Solved = dict[str, Any]  # one draw's `outcome`, its `curves` by name, and any `failure`; JSON

_BATCH = 10  # draws
_FRAMES = 101
_TOLERANCES = (1e-4, 1e-3)  # the least and the most
_SHARE_OF_SPAN = 0.01  # so that a draw's error is far less than its band is wide
_BUDGET = limits.WORK_PER_SOLVE / 8


class Arrival(NamedTuple):
    """These are the quantiles of the time at which a front reaches a place."""

    times: Sequence[float | None]  # at `LEVELS`; None for later than the time shown, or never
    arrived: int  # of the draws that were solved


@dataclass(frozen=True, eq=False)
class Bands:
    """Every draw is counted: by its kind of outbreak, by its outcome, or as `failed`."""

    t: Floats
    outcomes: Mapping[str, int]
    curves: Mapping[str, Floats]  # [solved draw, frame]: left, right, area, risk_index, cases
    # On a real place, `curves` also has the `arrivals` [solved draw, town].
    failure: str  # why the first draw that failed did so

    @property
    def count(self) -> int:
        """Return the number of draws."""
        return sum(self.outcomes.values())

    @property
    def solved(self) -> int:
        """Return the number of draws that the bands rest on."""
        return self.count - self.outcomes.get("failed", 0)

    def band(self, name: str) -> Floats:
        """Return the quantiles [level, frame].

        They are NaN where some draw has no value, because the other draws alone would mislead.
        """
        return np.asarray(np.quantile(self.curves[name], LEVELS, axis=0))

    def arrival(self, place: float) -> Arrival:
        """Return when the front reaches a place. A negative place is the left front's to reach."""
        fronts = -self.curves["left"] if place < 0 else self.curves["right"]
        times = np.array([_crossing(self.t, front, abs(place)) for front in fronts])
        return _quantiles(times)

    def spot_arrivals(self) -> list[Arrival]:
        """Return when the front reaches each of the spots that `solve_batch` was given."""
        return [_quantiles(np.where(t >= 0, t, math.inf)) for t in self.curves["arrivals"].T]


def _quantiles(times: Floats) -> Arrival:
    at_levels = np.quantile(times, LEVELS, method="inverted_cdf").tolist()
    return Arrival([t if t < math.inf else None for t in at_levels], int((times < math.inf).sum()))


def solve_batch(
    scenario: Scenario, draws: Draws, batch: int, spots: Sequence[tuple[float, float]] = ()
) -> list[Solved]:
    """Solve the draws of one batch, of which there are `batches(scenario, draws)`.

    On a map, each draw also keeps the time of arrival at these spots.
    """
    size = _batch_size(scenario)
    numbers = range(size * batch, min(size * (batch + 1), len(draws)))
    tolerance = float(np.clip(_SHARE_OF_SPAN * draws.narrowest, *_TOLERANCES))
    if scenario.habitat.has_area:  # leaving out the harder draws would bias the bands by more
        tolerance = min(2 * scenario.tolerance, TOLERANCE.valid[1])
    shown = replace(scenario, frames=_FRAMES, tolerance=max(scenario.tolerance, tolerance))
    return [_solve(shown, draws.settings(number), spots) for number in numbers]


def batches(scenario: Scenario, draws: Draws) -> int:
    """Return the number of batches."""
    return math.ceil(len(draws) / _batch_size(scenario))


def _batch_size(scenario: Scenario) -> int:
    """Return the draws in a batch. One on the plane costs more than ten on a line."""
    return 1 if scenario.habitat.has_area else _BATCH


def bands_of(scenario: Scenario, solved: Sequence[Solved]) -> Bands:
    """Gather the answers for all draws into bands."""
    sound = [each["curves"] for each in solved if each["curves"]]
    names = dict.fromkeys(name for each in sound for name in each)
    missing = [None] * _FRAMES
    curves = {name: np.array([each.get(name, missing) for each in sound], float) for name in names}
    outcomes = Counter(each["outcome"] for each in solved)
    failure = next((each["failure"] for each in solved if "failure" in each), "")
    return Bands(np.linspace(0, scenario.t_end, _FRAMES), dict(outcomes), curves, failure)


def _solve(
    scenario: Scenario, settings: Mapping[str, float], spots: Sequence[tuple[float, float]]
) -> Solved:
    failed: Solved = {"outcome": "failed", "curves": {}}
    try:
        drawn = with_values(scenario, settings)
    except ScenarioError as error:
        return failed | {"failure": f"It is not a valid scenario. {error}"}
    result = simulate(drawn, budget=_BUDGET)
    series = result.series
    if result.maps and not result.accuracy.met and series.t.size == _FRAMES:
        return failed | {"failure": "Its area misses the tolerance. Accept a larger one."}
    if not result.accuracy.met or series.t.size < _FRAMES:
        return failed | {"failure": "It needs more work than a draw may take. Show a shorter time."}
    curves = {name: getattr(series, name, None) for name in ("left", "right", "area", "risk_index")}
    curves["cases"] = result.cases
    if result.maps and spots:
        curves["arrivals"] = result.maps.arrival_at(*np.transpose(spots))
    verdict = result.verdict
    return {
        "outcome": verdict.outbreak or verdict.outcome,
        "curves": {
            name: [
                float(f"{each:.6g}") if math.isfinite(each) else None for each in values.tolist()
            ]
            for name, values in curves.items()
            if values is not None
        },
    }


def _crossing(t: Floats, front: Floats, place: float) -> float:
    if front[-1] < place:
        return math.inf
    after = int(np.argmax(front >= place))
    return (
        float(np.interp(place, front[after - 1 : after + 1], t[after - 1 : after + 1]))
        if after
        else 0.0
    )
