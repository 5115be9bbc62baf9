"""Convert an object of a TopoJSON topology to GeoJSON."""

from functools import cache
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.plane.geojson import FIELD, PointBudget

_DEPTHS = {"Polygon": 1, "MultiPolygon": 2}  # of the lists round a ring


def features_of(topology: dict[str, Any], name: str, budget: PointBudget) -> dict[str, Any]:
    """Return the named object as a feature collection."""

    @cache
    def arc(number: int) -> Floats:
        if number < 0:
            return arc(~number)[::-1]
        points = np.array([point[:2] for point in topology["arcs"][number]], dtype=float)
        if transform := topology.get("transform"):
            return np.asarray(points.cumsum(axis=0) * transform["scale"] + transform["translate"])
        return points

    def joined(arcs: list[Any], depth: int) -> list[Any]:
        if depth:
            return [joined(each, depth - 1) for each in arcs]
        pieces = [arc(number)[bool(place) :] for place, number in enumerate(arcs)]
        budget.spend(sum(map(len, pieces)))  # a small file can use one long arc many times
        return [point for piece in pieces for point in piece.tolist()]

    def converted(given: dict[str, Any]) -> dict[str, Any]:
        kind = given.get("type")
        geometry = {"type": kind, "geometries": [*map(converted, given.get("geometries", ()))]}
        if kind in _DEPTHS:
            geometry["coordinates"] = joined(given["arcs"], _DEPTHS[kind])
        return geometry | {"properties": given.get("properties")}

    try:
        with np.errstate(all="ignore"):
            return converted(topology["objects"][name]) | {"crs": topology.get("crs")}
    except ScenarioError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise ScenarioError(
            FIELD, "The arcs of this TopoJSON are damaged. Export it again."
        ) from None
