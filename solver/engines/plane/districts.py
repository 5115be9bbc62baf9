"""Find the density of hosts in each cell, where zones give them one."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.engines.plane.grid import Grid, share_within
from solver.engines.plane.raster import coverage
from solver.formulas.arrays import Floats
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import Land, polygon_of


class Districts(NamedTuple):
    """Flat arrays give the share of each cell that has a density, and the hosts there."""

    share: Floats
    hosts: Floats  # for each unit of the cell's land


@lru_cache(maxsize=4)
def visible_parts(zones: tuple[Zone, ...]) -> Any:
    """Return each zone's polygon, less whatever later ones cover."""
    whole = np.array([polygon_of(zone.points) for zone in zones])
    one, other = shapely.STRtree(whole).query(whole)
    one, other = one[one < other], other[one < other]
    is_overlap = shapely.relate_pattern(whole[one], whole[other], "T********")
    parts = whole.copy()
    for earlier, later in zip(one[is_overlap], other[is_overlap], strict=True):
        parts[earlier] -= whole[later]
    return parts


@lru_cache(maxsize=4)
def districts_on(land: Land, zones: tuple[Zone, ...], grid: Grid) -> Districts | None:
    """Return the zones' densities on a grid, or None if no zone has one."""
    if not (zones := tuple(zone for zone in zones if zone.density is not None)):
        return None
    weights = np.array([(1.0, zone.density) for zone in zones]).T
    covered = coverage(grid.in_cells(visible_parts(zones)), weights, grid.rows + 2, grid.stride)
    covered = covered.reshape(2, -1)
    # Districts often end at the coast, where only the land in a cell counts.
    share, hosts = covered / (np.maximum(covered[0], share_within(land.shape, grid)) + 1e-300)
    return Districts(np.where(share > 1 - 1e-9, 1.0, share), hosts)
