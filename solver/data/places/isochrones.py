"""Trace the land that the front reaches in each span of time, in longitude and latitude.

The shapes are cut at the antimeridian.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from contourpy import contour_generator
from shapely import affinity

from solver import limits
from solver.data.places.arrivals import continued_to_sea, maps_of
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats, Ints
from solver.results.result import Result
from solver.scenarios.plane.globe import Centre, to_globe
from solver.scenarios.plane.land import Shape

_MOST_BANDS = 20
_LONGEST_EDGE = 20.0  # km; an edge that is straight on the map bends in degrees
_PRECISION = 1e-5  # degrees


class Band(NamedTuple):
    """The front reaches this land between two times."""

    start: float
    end: float
    area: float  # in km²
    shape: Shape  # in degrees, cut at the antimeridian


def arrival_bands(result: Result) -> list[Band]:
    """Return the bands between isochrones at round times, found by marching squares."""
    maps, scenario = maps_of(result), result.scenario
    if (centre := scenario.drawn.centre) is None:
        raise ScenarioError(
            "habitat.centre", "This map is nowhere on Earth. Choose a real place, or give a centre."
        )
    if np.isnan(maps.detail.arrival).all():
        return []
    # A border of one cell lets the bands reach the edge of the map.
    x, y = (np.pad(a, 1, "reflect", reflect_type="odd") for a in (maps.detail.x, maps.detail.y))
    times = np.pad(continued_to_sea(maps.detail), 1, "edge")
    last = float(np.nanmax(times))
    contours = contour_generator(x, y, np.nan_to_num(times, nan=last), fill_type="OuterOffset")
    reached = contour_generator(x, y, 1.0 * np.isnan(times), fill_type="OuterOffset")
    swept = _polygons(*reached.filled(-1, 0.5)) & scenario.land_at(0.0).shape
    bands = []
    for start, end in pairwise(_round_times(last, float(result.series.t[-1]))):
        limits.check_in()
        shape = _areas_of(swept & _polygons(*contours.filled(start or -1.0, end)))
        if shape.area:
            bands.append(Band(start, end, shape.area, _on_globe(shape, centre)))
    return bands


def _round_times(last: float, t_end: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((last or t_end) / _MOST_BANDS))
    step = next(n * decade for n in (1, 2, 5, 10) if (last or t_end) <= n * decade * _MOST_BANDS)
    times = [float(f"{n * step:.6g}") for n in range(max(math.ceil(last / step), 1) + 1)]
    return [*times[:-1], max(min(times[-1], t_end), last)]


def _polygons(points: list[Floats], offsets: list[Ints]) -> Shape:
    rings = (np.split(each, ends[1:-1]) for each, ends in zip(points, offsets, strict=True))
    polygons = shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in rings])
    return shapely.make_valid(polygons, method="structure", keep_collapsed=False)


def _areas_of(shape: Shape) -> Shape:
    return shapely.MultiPolygon([p for p in shapely.get_parts(shapely.get_parts(shape)) if p.area])


def _on_globe(shape: Shape, centre: Centre) -> Shape:
    def continuous(points: Floats) -> Floats:
        degrees = to_globe(centre, points)
        degrees[:, 0] = (degrees[:, 0] - centre[0] + 180) % 360 + centre[0] - 180
        return degrees

    dense = shapely.segmentize(shape, _LONGEST_EDGE)
    whole = shapely.make_valid(shapely.transform(dense, continuous), method="structure")
    globe = shapely.box(-180, -90, 180, 90)
    parts = shapely.union_all([affinity.translate(whole, turn) & globe for turn in (-360, 0, 360)])
    return shapely.orient_polygons(_areas_of(shapely.set_precision(_areas_of(parts), _PRECISION)))
