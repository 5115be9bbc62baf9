"""Turn a map's file into an outline: projected to km if need be, centred and simplified.

Polygons are joined, holes are lakes, and points, lines and empty rings are ignored. Coordinates
that are not degrees and declare no system are taken as they are. An outline is simplified to 1,200
points, or 400 in plain coordinates, and a change of area above 1% is reported.

A gap between districts is closed if it is ten times as long as it is wide, and narrower than both
0.5% of the outline's size and 2 km. In a file of one multipolygon the gaps are straits, so that
width is a tenth as large.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats
from solver.scenarios.plane import projection
from solver.scenarios.plane.cleaning import (
    main_part,
    refuse_tangles,
    without_slivers,
    without_specks,
)
from solver.scenarios.plane.district_columns import columns_of_figures
from solver.scenarios.plane.districts import as_zones, census_of, rings_of
from solver.scenarios.plane.drawing import Ring, Zone
from solver.scenarios.plane.geojson import FIELD, Polygon
from solver.scenarios.plane.globe import Centre
from solver.scenarios.plane.land import Shape, polygon_of
from solver.scenarios.plane.layers import read_polygons

KINDS = ("auto", "globe", "plain")
_MOST_POINTS, _MOST_PLAIN_POINTS = 1200, 400  # in a link, only those of a real place are packed
_MARGIN = 1.04
_FINEST = 5e-4  # of the outline's size
_LONGEST_EDGE = 0.25  # degrees
_FARTHEST_ISLAND = 300.0  # km
_METRES = 1e5  # no coordinate in km is this large
_WIDEST_SLIVER, _WIDEST_SLIVER_KM = 5e-3, 2.0  # of the outline's size, and at most


class Outline(NamedTuple):
    """This holds the land of a place, centred on the origin."""

    rings: tuple[Ring, ...]
    shape: Shape
    centre: Centre | None  # if it is on Earth, and so in km
    area_change: float  # relative, from simplifying it
    notices: tuple[str, ...]  # a sentence for each other change that was made to it
    districts: tuple[Zone, ...] = ()
    density: float | None = None  # the mean
    name: str = ""
    columns: tuple[str, ...] = ()  # of a file, any of which the user may choose as the hosts

    @property
    def is_in_km(self) -> bool:
        return self.centre is not None

    @property
    def sides(self) -> dict[str, float]:
        """These are the width and the height of a map that holds it with a margin."""
        west, south, east, north = self.shape.bounds
        halves = {"width": max(-west, east), "height": max(-south, north)}
        return {key: float(f"{2 * _MARGIN * half:.3g}") for key, half in halves.items()}


def read_outline(content: bytes, kind: str = "auto", column: str = "") -> Outline:
    """Read a map's file, whose coordinates are of a kind in `KINDS`.

    `column` names the districts' population or density, which is otherwise found by its heading.
    A file that cannot be used raises `ScenarioError`.
    """
    polygons, notices = read_polygons(content, column)
    outline = outline_of(polygons, kind, column)
    return outline._replace(notices=(*notices, *outline.notices))


def outline_of(polygons: list[Polygon], kind: str = "auto", column: str = "") -> Outline:
    """Join polygons into one outline, and keep them as districts if they have a population."""
    is_in_km = kind == "globe" or (
        kind == "auto" and (any(p.crs for p in polygons) or projection.fits_the_globe(polygons))
    )
    shapes = _in_degrees(polygons) if is_in_km else projection.shapes_of(polygons)
    refuse_tangles(shapes)
    kept, areas, notices = _main_part(shapes, is_in_km)
    shapes, centre = shapes[kept], None
    if kind == "auto" and not is_in_km and np.abs(shapely.total_bounds(shapes)).max() > _METRES:
        notices.append(
            "The file names no crs, and its numbers look like metres. They are taken as they are, "
            "so give the rates in metres too, or export it in longitude and latitude for km."
        )
    if is_in_km:
        shapes, centre = projection.to_km(projection.densified(shapes, _LONGEST_EDGE))
    else:
        middle = np.reshape(shapely.total_bounds(shapes), (2, 2)).mean(axis=0)
        shapes = shapely.transform(shapes, lambda points: points - middle)
    limits.check_in()
    parts = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    land = shapely.union_all(parts)
    if not land.area > 0:
        raise ScenarioError(FIELD, "Its polygons enclose no area. Check that they are not lines.")
    size = _size_of(land)
    width = min(_WIDEST_SLIVER * size, _WIDEST_SLIVER_KM if is_in_km else math.inf)
    if len({each.geometry for each in polygons}) == 1:  # its parts are islands, parted by straits
        width /= 10
    joined = without_slivers(land, parts, width)
    if has_gaps := _count_pieces(joined, size) < _count_pieces(land, size):
        unit = " km" if is_in_km else ""
        notices.append(f"Parts with a long gap under {width:.2g}{unit} between them were joined.")

    areas[kept] = shapely.area(parts)
    zones: tuple[Zone, ...] = ()
    columns = columns_of_figures([each.properties for each in polygons])
    if census := census_of(polygons, areas, "km²" if is_in_km else "unit of area", column):
        census = census._replace(district_of=census.district_of[kept])
        if (count := len({*census.district_of})) > limits.DISTRICTS:
            notices.append(
                f"It has {count:,} districts, and a map can have {limits.DISTRICTS}, so its hosts "
                "are spread evenly. Merge some districts, or keep a part of the map."
            )
        else:
            gaps = _gaps(joined - land, parts, width) if has_gaps else []
            zones, simple, said = as_zones(census, parts, gaps, size, width)
            notices += said
    elif columns:
        notices.append("No column is headed population or density, so its hosts are spread evenly.")
    if not zones:
        simple = _simplified(joined, size, _MOST_POINTS if is_in_km else _MOST_PLAIN_POINTS)
    change = simple.area / land.area - 1
    found = Outline(rings_of(simple), simple, centre, change, tuple(notices), zones, _mean(zones))
    return found._replace(columns=columns)


def _gaps(added: Shape, parts: Any, width: float) -> Any:
    """Return the added pieces that lie between two parts, a little widened to overlap them."""
    pieces = shapely.get_parts(added)
    beside, _ = shapely.STRtree(parts).query(pieces, "dwithin", width / 20)
    between = pieces[np.bincount(beside, minlength=len(pieces)) > 1]
    return shapely.buffer(between, width / 1000, join_style="mitre")


def _mean(districts: tuple[Zone, ...]) -> float | None:
    if not districts:
        return None
    areas = [polygon_of(zone.points).area for zone in districts]
    return float(np.average([zone.density or 0.0 for zone in districts], weights=areas))


def _in_degrees(polygons: list[Polygon]) -> Any:
    """Numbers that fit the globe are degrees whatever the `crs` says, as exports often keep it."""
    if not projection.fits_the_globe(polygons):
        shapes = projection.to_degrees(projection.shapes_of(polygons), [p.crs for p in polygons])
        polygons = [
            polygon._replace(rings=[*map(shapely.get_coordinates, shapely.get_rings(shape))])
            for polygon, shape in zip(polygons, shapes, strict=True)
        ]
    return projection.shapes_of(polygons, in_degrees=True)


def _main_part(shapes: Any, in_degrees: bool) -> tuple[Flags, Floats, list[str]]:
    """Return which shapes are kept, the area of every shape, and a notice of any left out."""
    dense = projection.densified(shapes, _LONGEST_EDGE if in_degrees else math.inf)
    points, owners = shapely.get_coordinates(dense, return_index=True)
    if in_degrees:
        points = projection.EARTH_RADIUS * projection.on_unit_sphere(points)
    areas = projection.areas_on_globe(dense) if in_degrees else np.abs(shapely.area(dense))
    kept = main_part(points, owners, areas, _FARTHEST_ISLAND if in_degrees else math.inf)
    if not (lost := areas[~kept].sum()):
        return kept, areas, []
    share = 100 * lost / areas.sum()
    amount = f"{share:.2g}%" if share >= 0.1 else "under 0.1%"
    return (
        kept,
        areas,
        [
            f"Only the main part is shown. Land far from it, {amount} of the area, was left out: "
            "open that from a file of its own."
        ],
    )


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
    return int((shapely.area(shapely.get_parts(land)) > (20 * _FINEST * size) ** 2).sum())


def _simplified(shape: Shape, size: float, most_points: int) -> Shape:
    """Simplify a shape by Douglas and Peucker's method until it fits in a link."""
    tolerance = _FINEST * size
    decimals = -math.floor(math.log10(tolerance))
    while True:
        limits.check_in()
        parts = [without_specks(part, tolerance**2) for part in shapely.get_parts(shape)]
        simple = shapely.MultiPolygon([part for part in parts if part]).simplify(tolerance)
        simple = shapely.set_precision(shapely.make_valid(simple), 10.0**-decimals)
        if shapely.get_num_coordinates(simple) <= most_points:
            break
        tolerance *= 1.3
    if not simple.area > shape.area / 2:
        raise ScenarioError(FIELD, "Its parts are too small or thin for its extent. Keep fewer.")
    return shapely.transform(simple, lambda points: points.round(decimals) + 0.0)
