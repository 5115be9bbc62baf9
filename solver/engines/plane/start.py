"""Set the densities and the filled share of each cell at time 0."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from solver.engines.plane.medium import Medium
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate
from solver.scenarios.scenario import Scenario


class Start(NamedTuple):
    """Densities are means over a whole cell, of which the front may cut off a part."""

    densities: Floats
    fill: Floats


def start_of(scenario: Scenario, medium: Medium) -> Start:
    """Return the state before any vaccination. Where outbreaks overlap, the larger value counts."""
    grid, model = medium.grid, scenario.model
    densities, fill = np.zeros((len(model.compartments), grid.size)), np.zeros(grid.size)
    for k, name in enumerate(model.everywhere):
        densities[k] = np.maximum(medium.first_hosts(name), 0.0)
    places, is_land = grid.places(), medium.cells.volume > 0
    for outbreak in scenario.drawn.outbreaks:
        offsets = places - complex(outbreak.x, outbreak.y)
        reach = max(outbreak.a, outbreak.b) + grid.dx + grid.dy
        (near,) = (is_land & (np.abs(offsets) < reach)).nonzero()
        turn = cmath.rect(1.0, math.radians(outbreak.angle))
        along, across = (offsets[near] / turn).real, (offsets[near] / turn).imag
        radius = np.hypot(along / outbreak.a, across / outbreak.b)  # 1 at the edge
        slope = turn * (along / outbreak.a**2 + 1j * across / outbreak.b**2) / (radius + 1e-300)
        rise = np.maximum(np.abs(slope.real) * grid.dx, np.abs(slope.imag) * grid.dy) + 1e-300
        share = np.clip(0.5 + (1 - radius) / rise, 0.0, 1.0)
        middle = np.where(share < 1, np.maximum(1 - share * rise / 2, 0.0), radius)
        fill[near] = np.maximum(fill[near], share)
        for k, name in enumerate(model.compartments):
            if name not in model.everywhere:
                density = evaluate(scenario.initial[name], middle * outbreak.h0, outbreak.h0)
                densities[k, near] = np.fmax(densities[k, near], share * density)
    return Start(densities, fill)


def settle(medium: Medium, densities: Floats, fill: Floats) -> None:
    """Empty the cells that are not full: their cases push the front as if they had crossed it."""
    stencil = medium.stencil
    (partial,) = ((fill < 1) & (fill > 0)).nonzero()
    confined = densities[stencil.hosts :, partial]
    weights = (stencil.pushes[:, None] * stencil.resistance[:, partial][stencil.pattern])[
        stencil.hosts :
    ]
    gain = stencil.mobility[partial] * (weights * confined).sum(axis=0)
    spare = np.maximum(fill[partial] + gain - 1, 0.0) / (gain + 1e-300)
    densities[stencil.hosts :, partial] = confined * spare
    fill[partial] = np.minimum(fill[partial] + gain, 1.0)
