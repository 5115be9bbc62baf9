"""Read the polygons of a GeoJSON file, each with the coordinate system that it is given in."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from solver import limits
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats

FIELD = "outline"
_DEEPEST = 8  # collections within collections


class Polygon(NamedTuple):
    """A polygon is closed rings, of which the first is the shell and the others are holes."""

    rings: list[Floats]
    crs: str  # as the file names it
    geometry: int  # the parts of one MultiPolygon have the same number


def read_polygons(content: bytes) -> list[Polygon]:
    """Return every polygon that is not empty. A file with none raises `ScenarioError`."""
    polygons, count = [], 0
    for number, (parts, crs) in enumerate(_geometries(_parsed(content), "", 0)):
        for part in parts:
            if not isinstance(part, list | None):
                raise ScenarioError(FIELD, f"Found {quoted(part)} for a polygon's rings.")
            rings = [_ring(each) for each in part or ()]
            if rings and len(rings[0]):
                polygons.append(Polygon([ring for ring in rings if len(ring)], crs, number))
                count += sum(map(len, part or ()))
    if not polygons:
        raise ScenarioError(
            FIELD, "This has no polygons. Points and lines enclose no land: export the areas."
        )
    if count > limits.OUTLINE_POINTS:
        raise ScenarioError(
            FIELD, f"This has {count:,} points. Simplify it to {limits.OUTLINE_POINTS:,}."
        )
    return polygons


def _parsed(content: bytes) -> Any:
    if content[:2] == b"PK" or content[:4] == b"\x00\x00\x27\x0a" or content.lstrip()[:1] == b"<":
        raise ScenarioError(FIELD, "This is a shapefile, KML or an archive. Export it as GeoJSON.")
    try:
        try:
            return json.loads(content)
        except UnicodeDecodeError:  # names in a legacy encoding, which are not read anyway
            return json.loads(content.decode("latin-1"))
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise ScenarioError(
            FIELD, f"This is not JSON{where}, or it is cut short. Export it again as GeoJSON."
        ) from None


def _geometries(data: Any, crs: str, depth: int) -> Iterator[tuple[list[Any], str]]:
    """Yield each geometry's polygons. A `crs` holds for all within the object that has it."""
    if not isinstance(data, dict | list) or depth > _DEEPEST:
        return
    if isinstance(data, list):
        for each in data:
            yield from _geometries(each, crs, depth + 1)
        return
    kind, given = str(data.get("type")).lower(), data.get("coordinates")
    crs = _crs_name(data.get("crs")) or crs
    if kind == "topology":
        raise ScenarioError(FIELD, "This is TopoJSON. Export it as GeoJSON.")
    if kind in ("polygon", "multipolygon"):
        yield given if kind == "multipolygon" and isinstance(given, list) else [given], crs
    for key in ("features", "geometry", "geometries"):
        yield from _geometries(data.get(key), crs, depth + 1)


def _crs_name(crs: Any) -> str:
    """Read a `crs` in any of the forms that programs write: a name, a code or a link."""
    facts = crs.get("properties", crs) if isinstance(crs, dict) else crs
    if isinstance(facts, dict):
        facts = next((facts[key] for key in ("name", "code", "urn", "href") if key in facts), "")
    return str(facts) if isinstance(facts, str | int) else ""


def _ring(given: Any) -> Floats:
    """Return the ring closed or, if it has too few points to enclose anything, with none."""
    try:
        points = np.array([point[:2] for point in given if isinstance(point, list)], dtype=float)
        is_sound = given == [] or points.shape == (len(given), 2)
    except (TypeError, ValueError, OverflowError):
        is_sound = False
    if not (is_sound and (np.abs(points) < 1e12).all()):
        raise ScenarioError(
            FIELD, "A ring is not a list of three or more [x, y] numbers. Export the file again."
        )
    if len(points) and (points[0] != points[-1]).any():
        points = np.vstack((points, points[0]))
    return points if len(points) > 3 else np.empty((0, 2))
