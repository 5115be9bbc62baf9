"""Found outbreaks during a run on the grid."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver import limits
from solver.engines.plane.grid import Grid
from solver.engines.plane.kernels import data
from solver.engines.plane.resolution import cells_at_level_zero, finest_level
from solver.engines.plane.run import UPDATES_PER_WORK, GridRun
from solver.engines.plane.start import settle, start_of
from solver.formulas.arrays import Floats
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.scenario import Scenario

_FOUNDING_UPDATES = 30  # for each cell of the grid
_SCOUT_CELLS, _FINEST_SCOUT = 12_000, 2
_SCOUT_WORK = limits.WORK_PER_SOLVE / 2
_LOOK, _MOST_LOOKS, _SHORTEST_LOOK = 1.0, 400, 1 / 16  # reaction times; in all; of the usual one


class JumpingRun(GridRun):
    """This run starts each of its `later` outbreaks at its time. Its other arguments are usual."""

    def __init__(self, later: Sequence[tuple[float, Outbreak]], *args: Any, **named: Any) -> None:
        super().__init__(*args, **named)
        self._waiting = list(later)[::-1]

    def advance(self, t: float) -> None:
        while self._waiting and self._waiting[-1][0] < t:
            super().advance(self._waiting[-1][0])
            if self.exhausted:
                return
            self.found(*self._waiting.pop())
        super().advance(t)

    def found(self, t: float, outbreak: Outbreak) -> None:
        """Lay an outbreak over the map. As at time 0, the larger of two densities counts."""
        medium, scenario, hosts = self._medium, self._scenario, self._medium.stencil.hosts
        alone = replace(scenario, drawing=replace(scenario.drawn, outbreaks=(outbreak,)))
        first, fill = start_of(alone, medium)
        settle(medium, first, fill)
        densities = self._stepper.densities
        np.maximum(densities[hosts:], first[hosts:], out=densities[hosts:])
        self.work += self._grid.size * _FOUNDING_UPDATES / UPDATES_PER_WORK
        if (fill > self._fill).any():
            self._arrival[(fill >= 0.5) & np.isnan(self._arrival)] = t
            np.maximum(self._fill, fill, out=self._fill)
            self._start_stepping(densities.copy())
        self._next_look = self.t


class GridScout(JumpingRun):
    """This is a run on a coarse grid that keeps no frames, pictures or risk index."""

    def __init__(self, scenario: Scenario) -> None:
        level = math.floor(math.log2(_SCOUT_CELLS / cells_at_level_zero(scenario)))
        level = min(max(level, 0), _FINEST_SCOUT, finest_level(scenario))
        super().__init__((), scenario, level, np.empty(0), _SCOUT_WORK, math.inf, keeps_maps=False)

    def _spectrum(self, at: object) -> None:
        return None

    def step(self, wanted: float) -> None:
        end = self._scenario.t_end
        # A power of two keeps the looks, and so the jumps, the same when more time is shown.
        doublings = max(math.ceil(math.log2(end / _MOST_LOOKS / self.reaction_time)), 0)
        look = _LOOK * self.reaction_time * 2**doublings
        self.advance(min(max(wanted, self.t + _SHORTEST_LOOK * look), self.t + look, end))

    def _weights(self) -> Any:
        return self._cases(self._stepper.densities) * self._medium.cells.volume

    def counts(self) -> tuple[float, float, float, float]:
        cell, tallies = self._grid.dx * self._grid.dy, self._tallies
        cases = max(float(np.nan_to_num(self._weights().sum())), 0.0)
        return cell * cases, cell * tallies[data.INFECTIONS], cell * tallies[data.DEATHS], self.area

    def source(self, random: np.random.Generator) -> complex:
        return complex(self._grid.places()[cell_by_weight(self._grid, self._weights(), random)])

    def has_reached(self, place: complex) -> bool:
        return bool(self._fill[cell_at(self._grid, place)] >= 0.5)

    def arrivals(self) -> tuple[Grid, Floats, Floats]:
        return self._grid, np.nan_to_num(self._arrival, nan=math.inf), self._medium.cells.volume


def cell_at(grid: Grid, place: complex) -> int:
    """Return the cell that holds a place, or the nearest."""
    west, south, _, _ = grid.window.bounds
    column = min(max(int((place.real - west) / grid.dx), 0), grid.columns - 1)
    row = min(max(int((place.imag - south) / grid.dy), 0), grid.rows - 1)
    return (row + 1) * grid.stride + column + 1


def by_weight(weights: Floats, random: np.random.Generator) -> int:
    """Choose by a race of exponential clocks, whose winner seldom changes if the weights do."""
    return int(np.argmax(weights / (random.standard_exponential(weights.size) + 1e-300)))


def cell_by_weight(grid: Grid, weights: Floats, random: np.random.Generator) -> int:
    """Choose a row of the grid, and then a cell in it."""
    rows = weights.reshape(-1, grid.stride)
    row = by_weight(rows.sum(axis=1), random)
    return row * grid.stride + by_weight(rows[row], random)
