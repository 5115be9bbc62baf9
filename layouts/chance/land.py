"""This module describes a drawn map's land, and the cells that a run's front has taken."""

import numpy as np
import shapely

from layouts.figures.frames import as_base64
from layouts.figures.style import Json
from solver import Scenario
from solver.analysis.chance.recording import Region
from solver.formulas.arrays import Floats
from solver.scenarios.plane.land import Shape

_NEVER = 255  # A recording has fewer frames than this.
_MOST_ZONES = 40


def rings_of(shape: Shape) -> list[list[list[float]]]:
    """Return the points of each closed line around a shape."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    return [shapely.get_coordinates(ring).tolist() for ring in rings]


def packed_land(scenario: Scenario, region: Region) -> Json:
    """Return a `RunLand` of assets/js/chance/types.d.ts."""
    land = scenario.land_at(0.0)
    (x0, dx, columns), (y0, dy, rows) = (
        _lattice(each, region.spacing) for each in (region.places.real, region.places.imag)
    )
    joined = np.full((rows.max(initial=0) + 1, columns.max(initial=0) + 1), _NEVER, np.uint8)
    joined[rows, columns] = region.joined
    zones = [zone for zone in scenario.drawn.zones if zone.density is None][:_MOST_ZONES]
    return {
        "width": land.width,
        "height": land.height,
        "coast": rings_of(land.shape),
        "zones": [zone.to_dict() for zone in zones],
        "corner": [x0 - dx / 2, y0 - dy / 2],
        "cell": [dx, dy],
        "columns": joined.shape[1],
        "joined": as_base64(joined),
    }


def _lattice(middles: Floats, spacing: float) -> tuple[float, float, np.ndarray]:
    """Return the first middle along one axis, the width of a cell, and each cell's number."""
    first, gaps = float(min(middles, default=0.0)), np.diff(np.unique(middles))
    width = float(gaps[(gaps > spacing / 2) & (gaps < 1.5 * spacing)].min(initial=np.inf))
    width = width if np.isfinite(width) else spacing
    return first, width, np.rint((middles - first) / width).astype(int)
