"""Gather what a map shows besides the run: its coast, its districts and its towns."""

import math
from functools import lru_cache

from layouts.figures.style import Json
from solver import Scenario
from solver.data.places.gazetteer import region_at
from solver.data.places.towns import towns_of
from solver.results.maps import Maps
from solver.scenarios.plane.districts import rings_of
from solver.scenarios.plane.drawing import Ring, Zone
from solver.scenarios.plane.land import polygon_of


def place_of(scenario: Scenario, maps: Maps) -> Json:
    """Return a `Place` of assets/js/map/types.d.ts."""
    drawing = scenario.drawn
    region, towns = region_at(drawing.centre), towns_of(scenario)
    times = maps.arrival_at([each.x for each in towns], [each.y for each in towns]).tolist()
    return {
        "name": region.name if region else "",
        "isOnEarth": drawing.centre is not None,
        "coast": svg_path(drawing.outline),
        "districts": _districts(drawing.districts),
        "towns": [
            {"name": each.name, "population": each.population, "x": each.x, "y": each.y}
            | {"arrival": None if math.isnan(t) else float(f"{t:.4g}")}
            for each, t in zip(towns, times, strict=True)
        ],
    }


@lru_cache(maxsize=16)
def _districts(zones: tuple[Zone, ...]) -> list[Json]:
    return [
        {"name": z.name, "density": z.density, "path": svg_path(rings_of(polygon_of(z.points)))}
        for z in zones
    ]


def svg_path(rings: tuple[Ring, ...]) -> str:
    """Write rings as the data of an SVG path."""
    return "".join("M" + "L".join(f"{x:.6g},{y:.6g}" for x, y in ring) + "Z" for ring in rings)
