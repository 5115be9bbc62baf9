"""Find the land that an infection can reach."""

import math
from functools import reduce
from typing import Any, NamedTuple

import shapely

from solver.scenarios.habitats import EXPANSION
from solver.scenarios.plane.land import polygon_of
from solver.scenarios.scenario import Scenario


class Reach(NamedTuple):
    """This describes the land that no barrier parts from the infection."""

    share: float  # of all the open land
    filled: float  # the share of it that is infected now
    towards_rest: complex  # from its middle to that of the other land, in widths and heights
    has_others: bool  # other outbreaks, on land of their own, may or may not last


def reach_of(scenario: Scenario, infected: Any) -> tuple[Reach, Any]:
    """Return the land that no barrier parts from an infected shape, with none of it filled."""
    land = scenario.land_at(math.inf)
    still = (zone for zone in scenario.drawn.zones if zone.factors.get(EXPANSION.key) == 0)
    parts = shapely.get_parts(
        reduce(shapely.difference, (polygon_of(z.points) for z in still), land.shape)
    )
    shapely.prepare(parts)
    within = shapely.MultiPolygon(list(parts[shapely.intersects(parts, infected)]))
    rest, apart = land.shape - within, 0j
    if rest.area and within.area:
        there, here = rest.centroid, within.centroid
        apart = complex((there.x - here.x) / land.width, (there.y - here.y) / land.height)
    return Reach(within.area / land.shape.area, 0.0, apart, has_others=False), within
