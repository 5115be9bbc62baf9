"""Read the polygons of GeoJSON data, each with its coordinate system and its properties."""

from collections.abc import Iterator, Mapping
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
    properties: Mapping[str, Any]  # of its feature, whose parts share the one object


class PointBudget:
    """This counts the points of a file as they are read, and refuses too many."""

    def __init__(self) -> None:
        self._left = limits.OUTLINE_POINTS

    def spend(self, points: int) -> None:
        self._left -= points
        if self._left < 0:
            raise ScenarioError(
                FIELD, f"This has over {limits.OUTLINE_POINTS:,} points. Simplify it to fewer."
            )


def polygons_in(data: Any) -> list[Polygon]:
    """Return every polygon that is not empty."""
    polygons, budget = [], PointBudget()
    for number, (parts, crs, properties) in enumerate(_geometries(data, "", None, 0)):
        for part in parts:
            if not isinstance(part, list | None):
                raise ScenarioError(FIELD, f"Found {quoted(part)} for a polygon's rings.")
            rings = [_ring(each) for each in part or ()]
            if rings and len(rings[0]):
                kept = [ring for ring in rings if len(ring)]
                polygons.append(Polygon(kept, crs, number, properties))
                budget.spend(sum(map(len, part or ())))
    return polygons


def _geometries(
    data: Any, crs: str, properties: dict[str, Any] | None, depth: int
) -> Iterator[tuple[list[Any], str, dict[str, Any]]]:
    """Yield each geometry's polygons. A `crs` holds for all within the object that has it."""
    if not isinstance(data, dict | list) or depth > _DEEPEST:
        return
    if isinstance(data, list):
        for each in data:
            yield from _geometries(each, crs, properties, depth + 1)
        return
    kind, given = str(data.get("type")).lower(), data.get("coordinates")
    crs = _crs_name(data.get("crs")) or crs
    if isinstance(data.get("properties"), dict) and "features" not in data:
        properties = data["properties"]
    if kind in ("polygon", "multipolygon"):
        parts = given if kind == "multipolygon" and isinstance(given, list) else [given]
        yield parts, crs, properties or {}
    for key in ("features", "geometry", "geometries"):
        yield from _geometries(data.get(key), crs, properties, depth + 1)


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
