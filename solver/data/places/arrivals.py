"""Find when the front reaches each town and district of a map, and how many cases each has.

A district is reached when its first point is. A town's population is that in GeoNames, which the
model does not use, and a district's is its density times its area.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from solver import limits
from solver.data.places.towns import towns_of
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats, Ints
from solver.results.maps import Detail, Maps
from solver.results.result import Result
from solver.scenarios.plane.globe import to_globe
from solver.scenarios.plane.land import Shape, polygon_of

TOWN, DISTRICT = "town", "district"
_SAMPLES = 600  # at least, along the longer side of the swept region
_PARTS = 6  # along each side of a cell that towns share


class Arrival(NamedTuple):
    """This is a row of the table. What is not known, or has not happened by the end, is NaN."""

    name: str
    kind: str
    arrival: float  # in a district, at its first point
    cases: float  # for a town, on the land that is nearer to it than to any other in the table
    population: float
    reached: float  # the share of a district's area
    longitude: float
    latitude: float


def maps_of(result: Result) -> Maps:
    """Return a result's maps. A result that has none raises `ScenarioError`."""
    if result.maps is None:
        raise ScenarioError("habitat", "Arrivals need a map. Choose a real place first.")
    return result.maps


def continued_to_sea(detail: Detail) -> Floats:
    """Return the times of arrival, in which each cell of sea copies the nearest one of land."""
    _, nearest = ndimage.distance_transform_edt(~detail.is_land, return_indices=True)
    return np.asarray(detail.arrival[tuple(nearest)], dtype=float)


def arrivals_in(result: Result) -> list[Arrival]:
    """Return the districts and then the towns, each in the order in which they are reached."""
    maps = maps_of(result)
    rows = [*_districts(result, maps), *_towns(result, maps)]
    return sorted(rows, key=lambda row: (row.kind, np.nan_to_num(row.arrival, nan=math.inf)))


def _towns(result: Result, maps: Maps) -> list[Arrival]:
    if not (towns := towns_of(result.scenario)):
        return []
    places = np.array([(each.x, each.y) for each in towns])
    cases, times = _cases_around(places, maps).tolist(), maps.arrival_at(*places.T).tolist()
    return [
        Arrival(town.name, TOWN, t, count, town.population, math.nan, town.longitude, town.latitude)
        for town, t, count in zip(towns, times, cases, strict=True)
    ]


def _cases_around(places: Floats, maps: Maps) -> Floats:
    """Return the infections in each place's Voronoi cell. Cells on a border are subdivided."""
    from scipy.spatial import KDTree  # only here, to keep the start quick

    detail, tree = maps.detail, KDTree(places)
    rows, columns = np.nonzero(detail.infections)
    centres = np.column_stack((detail.x[columns], detail.y[rows]))
    counts, (gaps, nearest) = detail.infections[rows, columns], tree.query(centres, 2)
    dx, dy = (
        _subdivided(axis, _PARTS, maps.spacing)[:_PARTS] - axis[0] for axis in (detail.x, detail.y)
    )
    is_shared = gaps[:, 1] - gaps[:, 0] < 2 * math.hypot(dx[-1], dy[-1])
    cases = np.bincount(nearest[~is_shared, 0], counts[~is_shared], len(places)).astype(float)
    for offset in product(dx, dy):
        owners = tree.query(centres[is_shared] + offset)[1]
        cases += np.bincount(owners, counts[is_shared] / _PARTS**2, len(places))
    return cases


def _districts(result: Result, maps: Maps) -> list[Arrival]:
    """Share each cell's cases among the districts in it, in proportion to their hosts there."""
    drawing, detail = result.scenario.drawn, maps.detail
    zones = {n: zone for n, zone in enumerate(drawing.zones, 1) if zone.density is not None}
    if not zones:
        return []
    land = result.scenario.land_at(0.0).shape
    shapes = [polygon_of(zone.points) & land for zone in zones.values()]
    split = max(math.ceil(_SAMPLES / max(detail.arrival.shape)), 2)
    x, y = (_subdivided(axis, split, maps.spacing) for axis in (detail.x, detail.y))
    labels = _labelled([land, *shapes], x, y)  # 0 is the sea, and 1 the land of no district
    densities = [zone.density or 0.0 for zone in zones.values()]
    hosts = np.array([0.0, np.mean(densities), *densities])[labels]
    cell_of = np.add.outer(np.arange(y.size) // split * detail.x.size, np.arange(x.size) // split)
    in_cell = np.bincount(cell_of.ravel(), hosts.ravel())
    each_host = detail.infections.ravel() / np.where(in_cell > 0, in_cell, np.inf)
    cases = np.bincount(labels.ravel(), (hosts * each_host[cell_of]).ravel(), len(zones) + 2)
    times, first = maps.arrival_at(x, y[:, None]), np.full(len(zones) + 2, np.nan)
    np.fmin.at(first, labels.ravel(), times.ravel())
    swept = np.bincount(labels[~np.isnan(times)], minlength=len(zones) + 2)
    sampled = np.bincount(labels.ravel(), minlength=len(zones) + 2)
    window, rows = shapely.box(x[0], y[0], x[-1], y[-1]), []
    for label, ((number, zone), shape) in enumerate(zip(zones.items(), shapes, strict=True), 2):
        if not shape.area:
            continue
        middle = shapely.get_coordinates(shape.point_on_surface())
        people, seen = (zone.density or 0.0) * shape.area, (shape & window).area / shape.area
        reached = seen * swept[label] / max(sampled[label], 1)
        if seen and not sampled[label]:  # it lies between the samples, so it fares as its cell does
            cell = cell_of[np.abs(y - middle[0, 1]).argmin(), np.abs(x - middle[0, 0]).argmin()]
            first[label] = maps.arrival_at(*middle[0])
            reached = float(not np.isnan(first[label]))
            cases[label] = reached * people * each_host[cell] / ((x[1] - x[0]) * (y[1] - y[0]))
        degrees = to_globe(drawing.centre, middle)[0] if drawing.centre else (math.nan, math.nan)
        facts = first[label], cases[label], people, reached, *degrees
        rows.append(Arrival(zone.name or f"Zone {number}", DISTRICT, *map(float, facts)))
    return rows


def _subdivided(centres: Floats, parts: int, lone_width: float) -> Floats:
    width = centres[1] - centres[0] if centres.size > 1 else lone_width
    return np.add.outer(centres, width * ((np.arange(parts) + 0.5) / parts - 0.5)).ravel()


def _labelled(shapes: list[Shape], x: Floats, y: Floats) -> Ints:
    """Number each point of a grid by the last shape that holds it, counting from 1."""
    labels = np.zeros((y.size, x.size), dtype=int)
    for label, shape in enumerate(shapes, start=1):
        limits.check_in()
        west, south, east, north = np.nan_to_num(shape.bounds)
        across, up = slice(*x.searchsorted((west, east))), slice(*y.searchsorted((south, north)))
        own = shapely.from_wkb(shape.wkb)  # threads must not share a prepared shape
        labels[up, across][shapely.intersects_xy(own, x[across], y[up, None])] = label
    return labels
