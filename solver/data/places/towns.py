"""Find the larger towns on a map that knows where on Earth it is."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.data.places.gazetteer import read_member, region_at
from solver.scenarios.plane.globe import Centre, to_map
from solver.scenarios.plane.land import Land
from solver.scenarios.plane.projection import EARTH_RADIUS, on_unit_sphere
from solver.scenarios.scenario import Scenario

DEGREE_STEPS = 1000  # the data hold longitudes and latitudes as whole numbers of these
_LARGEST, _MOST_TOWNS, _MOST_CANDIDATES = 10, 150, 6000
_MARGIN, _LEAST_MARGIN_KM = 5e-3, 4.0  # by which a simplified coast or border may miss a town
_APART, _APART_KM = 0.05, 4.0  # a town this near a larger one counts as a part of it


class Town(NamedTuple):
    """A town's `x` and `y` are on the land, even where the simplified coast has left it at sea."""

    name: str
    population: int
    longitude: float
    latitude: float
    x: float
    y: float


@cache
def _all_towns() -> tuple[list[bytes], Any, Any, Any]:
    """Return the names, degrees, populations and regions' codes, the largest town first."""
    names = read_member("town_names").tobytes().split(b"\n")
    degrees = read_member("town_places").T / DEGREE_STEPS
    return names, degrees, read_member("town_populations"), read_member("town_regions")


def towns_of(scenario: Scenario) -> tuple[Town, ...]:
    """Return the largest towns on a scenario's map, which has none unless it is on Earth."""
    drawing = scenario.drawn
    if drawing.centre is None:
        return ()
    land = scenario.land_at(0.0)
    return towns_on(Land(land.width, land.height, land.outline, ()), drawing.centre)


@lru_cache(maxsize=32)
def towns_on(land: Land, centre: Centre) -> tuple[Town, ...]:
    """Return the largest towns on this land, and none from just across its border."""
    names, degrees, populations, codes = _all_towns()
    if land.shape.is_empty:
        return ()
    west, south, east, north = land.shape.bounds
    margin = _MARGIN * max(east - west, north - south)
    reach = math.hypot(max(-west, east), max(-south, north)) + margin + _LEAST_MARGIN_KM
    cosines = on_unit_sphere(degrees) @ on_unit_sphere(np.array([centre]))[0]
    is_near = cosines > math.cos(min(1.2 * reach / EARTH_RADIUS, 2.0))
    if region := region_at(centre):
        is_near &= np.char.startswith(codes, region.code.encode())
        margin = max(margin, _LEAST_MARGIN_KM)
    near = np.flatnonzero(is_near)[:_MOST_CANDIDATES]
    points, shape = shapely.points(to_map(centre, degrees[near])), shapely.MultiPolygon(land.shape)
    shapely.prepare(shape)
    is_kept = shapely.dwithin(shape, points, margin)
    if not region:  # a region counts if it has a town well inside, or else any inside
        is_inside = shapely.contains(shape, points)
        is_deep = shapely.contains(shape.buffer(-margin), points)
        is_kept &= np.isin(codes[near], codes[near][is_deep if is_deep.any() else is_inside])
    inland = shape.buffer(-margin / 20) or shape
    towns: list[Town] = []
    apart = min(_APART * max(east - west, north - south), _APART_KM)
    for row, point in zip(near[is_kept], points[is_kept], strict=True):
        if len(towns) == _MOST_TOWNS:
            break
        x, y = point.coords[0]
        if any(math.hypot(x - each.x, y - each.y) < apart for each in towns):
            continue
        if not shape.contains(point):
            point = shapely.get_point(shapely.shortest_line(inland, point), 0)
        place = (*degrees[row].tolist(), round(point.x, 3), round(point.y, 3))
        towns.append(Town(names[row].decode(), int(populations[row]), *place))
    return tuple(towns)


def largest_towns(scenario: Scenario) -> Sequence[Town]:
    """Return the few towns at which the uncertainty of the arrival is shown."""
    return towns_of(scenario)[:_LARGEST]
