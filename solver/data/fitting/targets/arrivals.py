"""This target is the time at which the front reaches each of some places on a map.

The runs of a search are the engine's first picture, to 1.3 times the last arrival, and a whole
solve checks the best fit. Places more than 2% of the map's size from land are left out. `lag` is
added to every modelled arrival, so a negative one means that the outbreak began before time 0.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver import limits
from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.placement import Placement, placement_on, rows_of
from solver.data.fitting.targets.target import Modelled, Target, UnitConversion
from solver.data.observations.arrivals import Arrivals, Places
from solver.data.observations.autocorrelation import spatial_autocorrelation_factor
from solver.data.observations.questions import counted
from solver.data.observations.selection import RIGHT
from solver.data.observations.units import speed_unit
from solver.engines import engine_for
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats
from solver.models.parameter import Parameter, Slider
from solver.results.formatting import worded
from solver.results.maps import Maps
from solver.scenarios.scenario import Scenario

LAG = Parameter(
    "lag", "", "Lag of the records", "How long after the front a place is recorded.",
    0.0, Slider(-1, 1), unit="{time}", valid=(-1e7, 1e7),
)  # fmt: skip

_HORIZON = 1.3  # times the last arrival, since the front may come later than it was seen
_FRAMES = 21
_OFFSHORE = 0.02  # of the map's size; a coast is drawn no more exactly


@dataclass(frozen=True, eq=False, kw_only=True)
class ArrivalTarget(Target):
    """Both its times and its observations are the times of arrival."""

    subject = "the arrivals"
    scatters: ClassVar = {"even": "The same at every place"}

    places: Places  # as the table gives them
    points: Floats  # on the map, as rows
    placement: Placement
    distances: Floats  # from the table's origin
    speed_unit: str  # the table's

    def run(self, scenario: Scenario, budget: float, is_check: bool = False) -> Modelled | None:
        """Carry the front on at its mean speed to any place that it has not reached."""
        if (maps := self.maps(scenario, is_check)) is None:
            return None
        times, detail = maps.arrival_at(*self.points.T), maps.detail
        rows, columns = np.nonzero(np.isfinite(detail.arrival))
        if not rows.size:
            return None
        if (is_missed := np.isnan(times)).any():
            cells, when = np.column_stack([detail.x[columns], detail.y[rows]]), detail.arrival
            gaps, nearest = KDTree(cells).query(self.points[is_missed])
            first = scenario.drawn.outbreaks[0]
            reach = np.hypot(*(cells - (first.x, first.y)).T).max() + maps.spacing
            times[is_missed] = when[rows, columns][nearest] + gaps * maps.t[-1] / reach
        return Modelled(times, budget)

    def maps(self, scenario: Scenario, is_check: bool = False) -> Maps | None:
        """Solve a little beyond the last arrival, by the engine's first picture unless checking."""
        horizon, engine = _HORIZON * float(self.t.max()), engine_for(scenario.habitat)
        scenario, budget = replace(scenario, t_end=horizon, frames=_FRAMES), limits.WORK_PER_SOLVE
        solution = None if is_check else engine.sketch(scenario, budget / 4)
        solution = solution or engine.solve(scenario, budget)
        return solution.maps if solution.frames.t.size == _FRAMES else None

    def own_parameters(self, scenario: Scenario) -> dict[str, FreeParameter]:
        key, last = "record_lag" if LAG.key in scenario.values else LAG.key, float(self.t.max())
        return {key: FreeParameter(replace(LAG, key=key, slider=Slider(-last, last)), 0.0)}

    def observe(self, values: Floats, own: Mapping[str, float]) -> Floats:
        return values + sum(own.values())

    def in_data_units(self, values: Floats) -> Floats:
        return self.conversion.data_time(values)

    def show(self, scenario: Scenario, miss: float) -> str:
        return f"{worded(miss, 2)} {scenario.units.time}".strip()

    def misfit_advice(self, share: float) -> str:
        if 0.8 < share < 1.25:
            return (
                "Its front reaches the places in another order. Fit the outbreak’s place, or draw "
                "a zone where the residuals agree."
            )
        return (
            f"At best its front takes {worded(share, 2)} times as long as the data’s. Check that "
            "the scenario is in the data’s units, and that no wall or sea cuts places off."
        )

    def baseline(self, spread: Floats | float = 1.0) -> Floats:
        """Regress the time on the distance from the origin."""
        basis = np.column_stack([np.ones(self.t.size), self.distances])
        return np.asarray(basis @ np.linalg.lstsq(basis, self.observed)[0])

    def trend_axis(self, modelled: Floats) -> Floats:
        return modelled  # the observed times would hold the residuals themselves

    def autocorrelation(self, residuals: Floats, telling: Flags) -> float | None:
        return spatial_autocorrelation_factor(self.points, residuals)

    def summary(self, scenario: Scenario, modelled: Floats) -> str:
        """State the mean speed from the first outbreak to the places."""
        first, unit = scenario.drawn.outbreaks[0], self.speed_unit
        away = np.hypot(*(self.points - (first.x, first.y)).T) / self.placement.factor
        (_, together), (_, spread) = np.cov(away, modelled / self.conversion.time_factor)
        if not spread > 0:
            return ""
        speed = f"{worded(together / spread)} {unit}".strip()
        return f"In the fit, the front crosses these places at about {speed}, as the crow flies."


def arrival_targets(
    scenario: Scenario, data: Arrivals, conversion: UnitConversion, notes: list[str]
) -> tuple[ArrivalTarget, ArrivalTarget]:
    """Return the target of the fit, and that of all places with those that are held back."""
    land, centre = scenario.land_at(0.0), scenario.drawn.centre
    placement = placement_on(land, centre, data, conversion.distance_factor)
    if not (data.is_globe and centre):
        how = "centred on the map" if placement.shift.any() else "at the map’s own x and y"
        notes.append(f"The places are {how}.")
    origin = placement.on_map(np.array([data.origin]))

    def on_land(places: Places) -> Places:
        points = shapely.points(np.nan_to_num(placement.on_map(rows_of(places)), posinf=1e12))
        near = _OFFSHORE * max(land.width, land.height)
        return places.where(shapely.dwithin(land.shape, points, near))

    def target(places: Places, hidden: int) -> ArrivalTarget:
        t, points = conversion.model_time(places.t), placement.on_map(rows_of(places))
        ones = np.ones(t.size)
        return ArrivalTarget(
            conversion=conversion, t=t, observed=np.where(np.arange(t.size) < hidden, math.nan, t),
            series=RIGHT * ones, size=ones, within=0 * ones, places=places, points=points,
            placement=placement, distances=np.hypot(*(points - origin).T),
            speed_unit=speed_unit(data.unit, data.time_scale.unit),
        )  # fmt: skip

    used, later = on_land(data.used), on_land(data.held_back)
    if used.t.size < max(data.used.t.size / 2, 3) or not used.t.max() > conversion.start:
        raise ScenarioError(
            "habitat", f"Only {used.t.size} of the {data.used.t.size} places lie on this "
            "scenario’s land. Choose the place that they are in, or check their columns.",
        )  # fmt: skip
    if off := data.used.t.size + data.held_back.t.size - used.t.size - later.t.size:
        notes.append(f"Left out {counted(off, 'place')} off the map’s land.")
    notes += data.notes
    return target(used, 0), target(Places(*np.hstack([used, later])), used.t.size)
