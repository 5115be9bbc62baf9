"""Turn a GeoJSON file into an outline: projected to km if need be, centred and simplified."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver import limits
from solver.errors import ScenarioError
from solver.scenarios.plane import projection
from solver.scenarios.plane.cleaning import main_part, refuse_tangles, without_slivers
from solver.scenarios.plane.drawing import Ring
from solver.scenarios.plane.geojson import FIELD, Polygon, read_polygons
from solver.scenarios.plane.land import Shape

KINDS = ("auto", "globe", "plain")
_MOST_POINTS = 400  # which leaves room for zones, in a link too
_FINEST = 1e-3  # of the outline's size
_LONGEST_EDGE = 0.25  # degrees
_FARTHEST_ISLAND = 300.0  # km
_METRES = 1e5  # no coordinate in km is this large
_WIDEST_SLIVER, _WIDEST_SLIVER_KM = 5e-3, 2.0  # of the outline's size, and at most


class Outline(NamedTuple):
    """This holds the land of a file, centred on the origin."""

    rings: tuple[Ring, ...]
    shape: Shape
    is_in_km: bool
    area_change: float  # relative, from simplifying it
    notices: tuple[str, ...]  # a sentence for each other change that was made to it


def read_outline(content: bytes, kind: str = "auto") -> Outline:
    """Read a GeoJSON file, whose coordinates are of a kind in `KINDS`.

    A file that cannot be used raises `ScenarioError`.
    """
    polygons = read_polygons(content)
    is_in_km = kind == "globe" or (
        kind == "auto" and (any(p.crs for p in polygons) or projection.fits_the_globe(polygons))
    )
    shapes = _in_degrees(polygons) if is_in_km else projection.shapes_of(polygons)
    refuse_tangles(shapes)
    shapes, notices = _without_far_parts(shapes, is_in_km)
    if kind == "auto" and not is_in_km and np.abs(shapely.total_bounds(shapes)).max() > _METRES:
        notices.append(
            "The file names no crs, and its numbers look like metres. They are taken as they are, "
            "so give the rates in metres too, or export it in longitude and latitude for km."
        )
    if is_in_km:
        shapes = projection.to_km(projection.densified(shapes, _LONGEST_EDGE))
    limits.check_in()
    districts = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    land = shapely.union_all(districts)
    if not land.area > 0:
        raise ScenarioError(FIELD, "Its polygons enclose no area. Check that they are not lines.")
    size = _size_of(land)
    width = min(_WIDEST_SLIVER * size, _WIDEST_SLIVER_KM if is_in_km else math.inf)
    if len({each.geometry for each in polygons}) == 1:  # its parts are islands, parted by straits
        width /= 10
    joined = without_slivers(land, districts, width)
    if _count_pieces(joined, size) < _count_pieces(land, size):
        unit = " km" if is_in_km else ""
        notices.append(f"Parts with a long gap under {width:.2g}{unit} between them were joined.")
    rings, simple = _simplified(joined, size)
    return Outline(rings, simple, is_in_km, simple.area / land.area - 1, tuple(notices))


def _in_degrees(polygons: list[Polygon]) -> Any:
    """Numbers that fit the globe are degrees whatever the `crs` says, as exports often keep it."""
    if not projection.fits_the_globe(polygons):
        shapes = projection.to_degrees(projection.shapes_of(polygons), [p.crs for p in polygons])
        polygons = [
            polygon._replace(rings=[*map(shapely.get_coordinates, shapely.get_rings(shape))])
            for polygon, shape in zip(polygons, shapes, strict=True)
        ]
    return projection.shapes_of(polygons, in_degrees=True)


def _without_far_parts(shapes: Any, in_degrees: bool) -> tuple[Any, list[str]]:
    dense = projection.densified(shapes, _LONGEST_EDGE if in_degrees else math.inf)
    points, owners = shapely.get_coordinates(dense, return_index=True)
    if in_degrees:
        points = projection.EARTH_RADIUS * projection.on_unit_sphere(points)
    areas = projection.areas_on_globe(dense) if in_degrees else np.abs(shapely.area(dense))
    kept = main_part(points, owners, areas, _FARTHEST_ISLAND if in_degrees else math.inf)
    if not (lost := areas[~kept].sum()):
        return shapes[kept], []
    share = 100 * lost / areas.sum()
    amount = f"{share:.2g}%" if share >= 0.1 else "under 0.1%"
    return shapes[kept], [
        f"Only the main part is shown. Land far from it, {amount} of the area, was left out: "
        "open that from a file of its own."
    ]


def _size_of(land: Shape) -> float:
    west, south, east, north = land.bounds
    size = float(max(east - west, north - south))
    if not 1e-2 <= size <= 9e5:
        raise ScenarioError(
            FIELD,
            f"This is {size:.3g} across, and a map can be from 0.01 to 900,000. Export it in "
            "longitude and latitude, or in another unit.",
        )
    return size


def _count_pieces(land: Shape, size: float) -> int:
    return int((shapely.area(shapely.get_parts(land)) > (10 * _FINEST * size) ** 2).sum())


def _simplified(shape: Shape, size: float) -> tuple[tuple[Ring, ...], Shape]:
    """Centre a shape, and simplify it by Douglas and Peucker's method until it fits in a link."""
    middle = np.reshape(shape.bounds, (2, 2)).mean(axis=0)
    centred, tolerance = shapely.transform(shape, lambda points: points - middle), _FINEST * size
    decimals = -math.floor(math.log10(tolerance / 2))
    while True:
        limits.check_in()
        parts = [_without_specks(part, tolerance**2) for part in shapely.get_parts(centred)]
        simple = shapely.MultiPolygon([part for part in parts if part]).simplify(tolerance)
        simple = shapely.set_precision(shapely.make_valid(simple), 10.0**-decimals)
        if shapely.get_num_coordinates(simple) <= _MOST_POINTS:
            break
        tolerance *= 1.4
    if not simple.area > shape.area / 2:
        raise ScenarioError(FIELD, "Its parts are too small or thin for its extent. Keep fewer.")
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(simple)))
    rounded = tuple(tuple(map(tuple, ring[:-1].round(decimals).tolist())) for ring in rings)
    return rounded, simple


def _without_specks(polygon: Any, least: float) -> Shape | None:
    """An island or a lake that is smaller than the simplifying can show is dropped."""
    if polygon.area < 4 * least:
        return None
    lakes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area >= 4 * least]
    return shapely.Polygon(polygon.exterior, lakes)
