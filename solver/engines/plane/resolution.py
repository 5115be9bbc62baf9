"""Choose the grid for a scenario. One that cannot resolve the front's profile stalls the front."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from solver import limits
from solver.engines.plane.grid import Cells, Grid, Window
from solver.formulas.survey import survey
from solver.scenarios.plane.land import Land
from solver.scenarios.scenario import Scenario
from solver.theory.patches import patches_of
from solver.theory.scales import scales_of

_CELLS_PER_LENGTH, _CELLS_PER_HALF_AXIS, _CELLS_PER_SIDE = 1.0, 3.0, 12  # at level 0
_MOST_VALUES = 3 * limits.GRID_CELLS  # cells times compartments
_LAND_THAT_MATTERS = 0.005


class Requirements(NamedTuple):
    """These are the spacing and the rates that a scenario's grid must resolve at level 0."""

    spacing: float
    limited_by: str
    rates: tuple[float, ...]  # the fastest reaction in each stage


@lru_cache(maxsize=32)
def requirements_of(scenario: Scenario) -> Requirements:
    """Derive the requirements from the rates and diffusion in each zone, and from the drawing."""
    land, rates = scenario.land_at(0.0), []
    smallest = min(min(each.a, each.b) for each in scenario.drawn.outbreaks)
    smallest = min(smallest, (scenario.jumps and scenario.jumps.size) or math.inf)
    spacings = [
        (min(land.width, land.height) / _CELLS_PER_SIDE, "the map's shorter side"),
        (smallest / _CELLS_PER_HALF_AXIS, "the smallest outbreak"),
    ]
    for number, (_, stage) in enumerate(scenario.stages):
        scales = [scales_of(each)[0] for each in patches_of(scenario, number)]
        rates.append(max(each.reaction_rate for each in scales))
        # A zone is a small part of the map, so it can do with a grid that is one level coarser.
        length = min([scales[0].length, *(math.sqrt(2) * each.length for each in scales[1:])])
        spacings.append((length / _CELLS_PER_LENGTH, "the edge of the wave"))
        hosts = (scenario.initial[name] for name in scenario.model.everywhere)
        for formula in (*stage.fields, *hosts):
            widths = survey(formula, stage.space).landmarks[:, 1].tolist()
            spacings += [(width, "a narrow feature of a formula") for width in widths]
    return Requirements(*min(spacings), tuple(rates))


def _most_cells(scenario: Scenario) -> float:
    return min(limits.GRID_CELLS, _MOST_VALUES / len(scenario.model.compartments))


def whole_map(scenario: Scenario) -> Window:
    """Return the window that leaves nothing out."""
    return Window(*map(scenario.first_stage.number, ("width", "height")))


def cells_at_level_zero(scenario: Scenario, window: Window | None = None) -> float:
    """Return how many cells the coarsest sound grid has, in a window or on the whole map."""
    width, height, _ = window or whole_map(scenario)
    return width * height / requirements_of(scenario).spacing ** 2


def finest_level(scenario: Scenario, window: Window | None = None) -> int:
    """Return the last level within the limit on cells, which is negative if level 0 is not."""
    return math.floor(math.log2(_most_cells(scenario) / cells_at_level_zero(scenario, window)))


def grid_at(scenario: Scenario, level: int, window: Window | None = None) -> Grid:
    """Return a level's grid, which has twice the cells of the one before."""
    width, height, centre = window or whole_map(scenario)
    spacing = requirements_of(scenario).spacing / 2 ** (level / 2)
    columns, rows = (max(round(side / spacing), 1) for side in (width, height))
    return Grid(width, height, columns, rows, centre)


def closes_a_gap(land: Land, cells: Cells) -> bool:
    """Return whether the grid parts land that is joined, by a track too narrow for it."""
    if not (land.walls or land.outline):
        return False
    true = shapely.area(shapely.get_parts(land.shape & shapely.box(*cells.grid.window.bounds)))
    seen = np.bincount(cells.components, cells.volume)
    count = min(true.size, seen.size)
    true, seen = (np.sort(areas)[::-1][:count] / areas.sum() for areas in (true, seen))
    return bool((true - seen).max() > _LAND_THAT_MATTERS)
