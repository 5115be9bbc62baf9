"""This target is the distance of one or two fronts at given times."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from solver.data.fitting.targets.target import Modelled, Target, UnitConversion
from solver.data.observations.binning import BinnedData
from solver.data.observations.selection import LEFT
from solver.engines import front_engine_for
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.results.formatting import distance, worded
from solver.scenarios.scenario import Scenario

_FAR = 4  # times the furthest observation
_CURVE_POINTS = 201


@dataclass(frozen=True, eq=False, kw_only=True)
class FrontTarget(Target):
    """Its series are the sides, `LEFT` and `RIGHT`."""

    subject = "the front"
    scatters: ClassVar = {
        "even": "The same at every distance",
        "proportional": "In proportion to the distance",
    }

    far: float = math.inf  # a run that passes this is plainly off, and is only extrapolated

    def run(self, scenario: Scenario, budget: float, is_check: bool = False) -> Modelled | None:
        return fronts_at(scenario, self.t, self.series, budget, self.far)

    def in_data_units(self, values: Floats) -> Floats:
        return values / self.conversion.distance_factor

    def show(self, scenario: Scenario, miss: float) -> str:
        return distance(scenario, miss, 2)

    def misfit_advice(self, share: float) -> str:
        if 0.8 < share < 1.25:
            return (
                "Its front has another shape than the data’s. Try a shorter time window, other "
                "numbers or another model."
            )
        return (
            f"At best its front gets {worded(share, 2)} times as far as the data’s. Check that "
            "the scenario is in the data’s units, or try other numbers or another model."
        )

    def baseline(self, spread: Floats | float = 1.0) -> Floats:
        """Fit a straight line to each front by weighted least squares."""
        fronts, weights = np.zeros(self.t.size), np.sqrt(self.size) / spread
        for side in self.each_series:
            t, weight = self.t[side], weights[side]
            basis = np.column_stack([np.ones(t.size), t - t.mean()])
            line = np.linalg.lstsq(basis * weight[:, None], weight * self.observed[side])[0]
            fronts[side] = basis @ line
        return fronts


def front_targets(
    scenario: Scenario, data: BinnedData, conversion: UnitConversion, notes: list[str]
) -> tuple[FrontTarget, FrontTarget]:
    """Return the target of the fit, and that of its curves and the rows that are held back."""
    bins, later, factor = data.bins, data.later, conversion.distance_factor
    if not (bins.distance > 0).any():
        raise ScenarioError("origin", "No row lies beyond the origin. Check it, and the columns.")
    notes += _geometry_notes(scenario, data)
    target = FrontTarget(
        conversion=conversion, t=conversion.model_time(bins.t), observed=bins.distance * factor,
        series=bins.side, size=bins.size, within=bins.within * factor**2,
        far=_FAR * factor * float(np.abs(bins.distance).max()),
    )  # fmt: skip
    last = conversion.model_time(np.concatenate([bins.t, data.shown.t, later.t])).max()
    grid = np.tile(np.linspace(0, last, _CURVE_POINTS), len(bins.sides))
    t = np.append(grid, conversion.model_time(later.t))
    outlook = FrontTarget(
        conversion=conversion, t=t, observed=np.append(grid * math.nan, later.value * factor),
        series=np.append(np.repeat(bins.sides, _CURVE_POINTS), later.side),
        size=np.ones(t.size), within=np.zeros(t.size),
    )  # fmt: skip
    return target, outlook


def fronts_at(
    scenario: Scenario, t: Floats, sides: Floats, budget: float, far: float = math.inf
) -> Modelled | None:
    """Solve for the fronts at times `t`, by one run with no verdict or refinement."""
    times, frame = np.unique(np.append(t, 0.0), return_inverse=True)
    found = front_engine_for(scenario.habitat).fronts_at(scenario, times, budget, far)
    if found is None:
        return None
    is_left = (sides == LEFT) & (scenario.habitat.fronts == 2)
    distances = found.distances[np.where(is_left, 0, 1), frame[:-1]]
    return Modelled(distances, found.work) if np.isfinite(distances).all() else None


def _geometry_notes(scenario: Scenario, data: BinnedData) -> list[str]:
    is_radial, sides = scenario.habitat.is_radial, data.bins.sides
    is_disc = is_radial and scenario.first_stage.dimension == 2
    if is_radial and len(sides) > 1:
        return [
            "A radial habitat has one front, so it is fitted to both. On a line each has its own."
        ]
    if not is_disc and data.is_over_map:
        return ["The data spread over a map, but the habitat is not a disc (radial, 2 dimensions)."]
    if not is_radial and len(sides) == 1:
        return [f"The data are taken as the {'left' if LEFT in sides else 'right'} front."]
    return []
