"""Find the land that a belt, a wall or the sea shelters, and whether jumps have leaped into it.

A jump has taken hold once it covers a disc that is both twice as wide as its own and four edge
lengths greater in radius, or else half of the sheltered land.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from solver.engines.jumps.drawing import Draw, radius_of_new
from solver.engines.jumps.on_grid import cell_at
from solver.engines.plane.grid import Grid, share_within
from solver.engines.plane.judging.judge import SHELTERED
from solver.formulas.arrays import Flags
from solver.results.result import Jump
from solver.scenarios.plane.drawing import Drawing, Zone
from solver.scenarios.plane.land import Land, Shape, ellipse_of, polygon_of
from solver.scenarios.scenario import Scenario
from solver.theory.scales import scales_of

_GROWN, _EDGES = 2.0, 4.0  # the radii and the edge lengths at which an outbreak has taken hold
_LEAST_CELLS = 4


class Refuge(NamedTuple):
    """A refuge is a large piece of land that a barrier parts from every first outbreak."""

    shape: Shape
    barrier: Zone | None  # the one along most of its edge; None for the sea

    @property
    def name(self) -> str:
        """This names its barrier within a sentence."""
        if self.barrier is None:
            return "the sea"
        zone = self.barrier
        kind = "wall" if zone.blocked else "belt" if zone.vaccinate else "zone"
        return f"“{zone.name}”" if zone.name else f"the {kind}"


def _hinders(zone: Zone) -> bool:
    return zone.blocked or bool(zone.vaccinate) or min(zone.factors.values(), default=1.0) < 1


@lru_cache(maxsize=8)
def _pieces(land: Land, drawing: Drawing) -> tuple[Shape, tuple[Refuge, ...]]:
    zones = [zone for zone in drawing.zones if _hinders(zone)]
    polygons = [polygon_of(zone.points) for zone in zones]
    between = land.shape - shapely.union_all(polygons) if zones else land.shape
    first = shapely.union_all([ellipse_of(each) for each in drawing.outbreaks])
    refuges, hair = [], 1e-6 * (land.width + land.height)
    for part in shapely.get_parts(between):
        if part.area >= SHELTERED * land.shape.area and not (part & first).area:
            shared = [(part.boundary & each.buffer(hair)).length for each in polygons]
            refuges.append(Refuge(part, zones[int(np.argmax(shared))] if any(shared) else None))
    return between, tuple(refuges)


def refuges_of(scenario: Scenario) -> tuple[Refuge, ...]:
    """Return the refuges. Their barriers are walls, and zones that vaccinate or lower a rate."""
    return _pieces(scenario.land_at(0.0), scenario.drawn)[1]


@lru_cache(maxsize=32)
def cells_within(shape: Shape, grid: Grid) -> Flags:
    """Flag the cells that lie mostly within a shape."""
    return share_within(shape, grid) > 0.5


def share_swept(scenario: Scenario, drawn: Draw) -> float:
    """Return the swept share of the land outside the barriers, or of all if they cover most."""
    between = _pieces(land := scenario.land_at(0.0), scenario.drawn)[0]
    counted = between if between.area > land.shape.area / 2 else land.shape
    cells = drawn.land * cells_within(counted, drawn.grid)
    return float(cells @ np.isfinite(drawn.arrival) / (cells.sum() + 1e-300))


def first_leaps(scenario: Scenario, drawn: Draw, local: Draw) -> list[Jump | None]:
    """Return for each refuge the first jump into it that has taken hold.

    It counts only if it lands before the front of the `local` run, which has no jumps, gets there.
    """
    grid, leaps = drawn.grid, list[Jump | None]()
    for refuge in refuges_of(scenario):
        is_swept = cells_within(refuge.shape, grid) & np.isfinite(drawn.arrival)
        patches = ndimage.label(is_swept.reshape(-1, grid.stride))[0].ravel()
        areas = np.bincount(patches, is_swept) * grid.dx * grid.dy
        least, passed = _area_to_take_hold(scenario, grid, refuge), time_of_entry(refuge, local)
        landed = (
            jump
            for jump in drawn.jumps
            if jump.is_new and jump.t < passed and shapely.contains_xy(refuge.shape, jump.x, jump.y)
            if areas[patches[cell_at(grid, complex(jump.x, jump.y))]] >= least
        )
        leaps.append(next(landed, None))
    return leaps


def time_of_entry(refuge: Refuge, drawn: Draw) -> float:
    """Return when the infection first reached a refuge, or ∞."""
    return float(drawn.arrival[cells_within(refuge.shape, drawn.grid)].min(initial=math.inf))


def _area_to_take_hold(scenario: Scenario, grid: Grid, refuge: Refuge) -> float:
    radius = radius_of_new(scenario)
    radius = max(_GROWN * radius, radius + _EDGES * scales_of(scenario)[0].length)
    least = max(math.pi * radius**2, _LEAST_CELLS * grid.dx * grid.dy)
    return float(min(least, refuge.shape.area / 2))
