"""This module puts a table's places on a scenario's map, or a scenario on a map round them.

The table's x and y are taken as the map's own if 90% of the places then lie on it. Otherwise the
places are centred on the land.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from solver.data.observations.arrivals import Arrivals, Places
from solver.data.observations.units import length_unit, ratio
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import EXPANSION, H0
from solver.scenarios.loading import build_scenario
from solver.scenarios.plane.globe import Centre, to_globe, to_map
from solver.scenarios.plane.land import Land
from solver.scenarios.scenario import Scenario

_ON_THE_MAP = 0.9  # of the places, for x and y to be the map's own
_MARGIN = 0.3  # of the places' extent, on each side
_TOLERANCE = 0.03


@dataclass(frozen=True, eq=False)
class Placement:
    """A placement converts between the table's coordinates and the map's, as rows of two."""

    centre: Centre | None  # of the projection, for longitude and latitude
    factor: float
    shift: Floats

    def on_map(self, points: Floats) -> Floats:
        """Convert from the table's coordinates."""
        flat = to_map(self.centre, points) if self.centre else points
        return self.factor * flat + self.shift

    def in_table(self, points: Floats) -> Floats:
        """Convert to the table's coordinates."""
        flat = (points - self.shift) / self.factor
        return to_globe(self.centre, flat) if self.centre else flat


def placement_on(land: Land, centre: Centre | None, data: Arrivals, factor: float) -> Placement:
    """Project degrees onto a real place. Take x and y as they stand, or else centre them."""
    if data.is_globe and centre:
        return Placement(centre, 1.0, np.zeros(2))
    points = _points(data)
    plain = Placement(_middle(points) if data.is_globe else None, factor, np.zeros(2))
    flat = plain.on_map(points)
    if not data.is_globe and shapely.intersects_xy(land.frame, *flat.T).mean() >= _ON_THE_MAP:
        return plain
    middle = np.reshape(land.shape.bounds, (2, 2)).mean(axis=0)
    return Placement(plain.centre, factor, middle - _middle(flat))


def on_open_land(scenario: Scenario, data: Arrivals) -> Scenario:
    """Move a radial scenario to a map round the places, with its outbreak at their origin."""
    if not scenario.habitat.has_front_distance:
        raise ScenarioError("habitat.kind", "This scenario has no front to put on a map.")
    factor = ratio(data.unit, length_unit(scenario.units.distance)) or 1.0
    points = _points(data)
    centre = _middle(points) if data.is_globe and factor == 1 else None
    flat = Placement(_middle(points) if data.is_globe else None, factor, np.zeros(2)).on_map(points)
    if not np.isfinite(flat).all() or not (extent := np.ptp(flat, axis=0)).any():
        raise ScenarioError("data", "These places do not fit a flat map. Check the columns.")
    stage = scenario.first_stage
    radius = stage.number(H0.key)
    width, height = (
        float(f"{side:.3g}") for side in extent + 2 * (_MARGIN * extent.max() + radius)
    )
    placement = placement_on(Land(width, height, (), ()), centre, data, factor)
    ((x, y),) = placement.on_map(np.array([data.origin])).round(6).tolist()
    habitat = {
        "kind": "plane", "width": width, "height": height,
        EXPANSION.key: stage.number(EXPANSION.key),
        "outbreaks": [{"x": x, "y": y, "a": radius, "b": radius}],
    } | ({"centre": list(centre)} if centre else {})  # fmt: skip
    return build_scenario(scenario.to_dict() | {"habitat": habitat, "tolerance": _TOLERANCE})


def rows_of(places: Places) -> Floats:
    """Return the places' coordinates as rows."""
    return np.column_stack([places.x, places.y])


def _points(data: Arrivals) -> Floats:
    return np.vstack([rows_of(data.used), rows_of(data.held_back), data.origin])


def _middle(points: Floats) -> Centre:
    x, y = ((points.min(axis=0) + points.max(axis=0)) / 2).round(4).tolist()
    return x, y
