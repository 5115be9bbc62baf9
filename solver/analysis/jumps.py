"""Follow many seeds of a map's jumps, for the chance that a barrier is leaped, and of arrival."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engines.jumps.barriers import first_leaps, refuges_of, time_of_entry
from solver.engines.jumps.drawing import Draw, draw, local_draw
from solver.engines.jumps.judging import limit_note
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats, Ints
from solver.results.result import Result
from solver.scenarios.jumps import Jumps
from solver.scenarios.scenario import Scenario

MOMENTS = 250  # steps of the time shown, in which arrivals are kept
_NEVER, _NO_LAND = 254, 255
_PIXELS = 180  # along a side, at most
_FIRST_JUMPS = 20  # in the time shown, if they founded nothing


@dataclass(frozen=True, eq=False)
class Seeds:
    """Each array but `x` and `y` starts with an axis for the seeds."""

    jumps: Ints
    leaps: Floats  # [seed, refuge]: when a jump that takes hold first lands there, or ∞
    is_complete: Flags  # or else its jumps were too many, or its run too long, to follow
    arrivals: NDArray[np.uint8]  # [seed, row, column], in steps of `MOMENTS`
    x: Floats
    y: Floats

    def chance_of_arrival(self, share_of_time: float) -> Floats:
        """Return the share of seeds that have reached each cell by then; NaN off the land."""
        chance = (self.arrivals <= share_of_time * MOMENTS).mean(axis=0)
        return np.where(self.arrivals[0] == _NO_LAND, math.nan, chance)


class Barrier(NamedTuple):
    """A barrier shelters some land. With no jumps, the front passes it at `passed_at`, or ∞."""

    name: str
    passed_at: float


def barriers_of(scenario: Scenario) -> list[Barrier]:
    """Return the barriers, in the order of the columns of `Seeds.leaps`."""
    local = local_draw(scenario)
    return [Barrier(each.name, time_of_entry(each, local)) for each in refuges_of(scenario)]


def draw_number(scenario: Scenario, number: int, family: int = 0) -> Draw:
    """Draw the seed that lies this far past the scenario's own. In family 0 a map can show it."""
    if not (scenario.jumps and scenario.has_jumps):
        raise ScenarioError("habitat.jumps", "No case travels here. Give the jumps a rate above 0.")
    jumps = replace(scenario.jumps, seed=scenario.jumps.seed + number)
    return draw(replace(scenario, jumps=jumps), family)


def leap_times(scenario: Scenario, drawn: Draw) -> list[float]:
    """Return when each barrier is leaped in a draw, or ∞."""
    if not refuges_of(scenario):
        return []
    leaps = first_leaps(scenario, drawn, local_draw(scenario))
    return [leap.t if leap else math.inf for leap in leaps]


def is_followed(scenario: Scenario, drawn: Draw) -> bool:
    """Return whether a draw followed all the jumps that matter, to the end of the plot."""
    return drawn.is_complete and not limit_note(scenario, drawn)


def seed_batch(scenario: Scenario, numbers: range, family: int = 0) -> Seeds:
    """Follow these seeds, with the equations between their jumps."""
    draws = [draw_number(scenario, number, family) for number in numbers]
    finest = local_draw(scenario).grid
    stride = math.ceil(max(finest.columns, finest.rows) / _PIXELS)
    x, y = finest.x[1 : finest.columns + 1 : stride], finest.y[1 : finest.rows + 1 : stride]
    return Seeds(
        jumps=np.array([each.count for each in draws]),
        leaps=np.array([leap_times(scenario, each) for each in draws], float),
        is_complete=np.array([is_followed(scenario, each) for each in draws]),
        arrivals=np.array([_arrivals(each, x, y, scenario.t_end) for each in draws]),
        x=x,
        y=y,
    )


def _arrivals(drawn: Draw, x: Floats, y: Floats, t_end: float) -> NDArray[np.uint8]:
    grid, (west, south, _, _) = drawn.grid, drawn.grid.window.bounds
    rows = ((y - south) / grid.dy).astype(int).clip(0, grid.rows - 1)
    cells = np.ix_(rows, ((x - west) / grid.dx).astype(int).clip(0, grid.columns - 1))
    steps = np.minimum(np.ceil(grid.inner(drawn.arrival)[cells] / t_end * MOMENTS), _NEVER)
    return np.where(grid.inner(drawn.land)[cells] >= 0.5, steps, _NO_LAND).astype(np.uint8)


def joined(batches: Sequence[Seeds]) -> Seeds:
    """Join batches of one scenario."""
    names = ("jumps", "leaps", "is_complete", "arrivals")
    return replace(
        batches[0], **{k: np.concatenate([getattr(each, k) for each in batches]) for k in names}
    )


def first_jumps(result: Result) -> Jumps:
    """Suggest jumps for a map that has none: a few in the time shown, a quarter of it long."""
    land, exposure = result.scenario.land_at(0.0), np.trapezoid(result.cases, result.series.t)
    rate = min(_FIRST_JUMPS / (exposure + 1e-300), 1.0)
    return Jumps(float(f"{rate:.1g}"), float(f"{max(land.width, land.height) / 4:.1g}"))
