"""Gather what a map shows besides the run: its coast, its districts and its towns."""

from functools import lru_cache

from layouts.figures.style import Json
from solver import Scenario
from solver.data.places.gazetteer import region_at
from solver.data.places.towns import towns_of
from solver.scenarios.plane.districts import rings_of
from solver.scenarios.plane.drawing import Ring, Zone
from solver.scenarios.plane.land import polygon_of


def place_of(scenario: Scenario) -> Json:
    """Return a `Place` of assets/js/map/types.d.ts."""
    drawing = scenario.drawn
    region = region_at(drawing.centre)
    return {
        "name": region.name if region else "",
        "isOnEarth": drawing.centre is not None,
        "coast": svg_path(drawing.outline),
        "districts": _districts(drawing.districts),
        "towns": [
            {"name": each.name, "population": each.population, "x": each.x, "y": each.y}
            for each in towns_of(scenario)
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
