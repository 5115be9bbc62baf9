"""This module maps the outcome over two parameters, refining adaptively along the boundary.

A map's whole state is one string, a letter for each point, so any worker can do the next batch.

The contours use the values before any intervention. In the plane the only contour is R0 = 1, the
first axes are a zone's strength and breadth, and a wave that is held counts as vanishing.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import distance_transform_edt

from solver.analysis.free_parameters import FreeParameter, with_values
from solver.analysis.sensitivity import reproduction_numbers_with
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.models.parameter import Slider
from solver.scenarios.scenario import Scenario
from solver.simulate import decide

CELLS = 64
SIDE = CELLS + 1
UNKNOWN = "."
LETTERS = {
    "vanishing": "v", "undecided": "u", "endemic": "e", "spreading": "s",
    "fizzles": "f", "burns-through": "b",
}  # fmt: skip
BLANK = UNKNOWN * SIDE**2
# Each pass has a stride and a share of the work. The first ones cover the whole grid.
_PASSES, _WHOLE_STRIDE = ((16, 0.04), (8, 0.1), (4, 0.13), (2, 0.25), (1, 0.48)), 8
_PASSES_ON_A_MAP, _WHOLE_STRIDE_ON_A_MAP = ((32, 0.1), (16, 0.2), (8, 0.25), (4, 0.45)), 16
_CURVE_CELLS = 32

Point = tuple[int, int]  # row (along y), column (along x)


@dataclass(frozen=True)
class Axis:
    """An axis is a free parameter and the range over which it varies."""

    parameter: FreeParameter
    span: Slider

    def values(self, cells: int = CELLS) -> list[float]:
        """Return the parameter's values at the edges of this many cells."""
        return [self.span.at(step / cells) for step in range(cells + 1)]


def is_grid(grid: object) -> bool:
    """Return whether this could be the state of a map."""
    allowed = {UNKNOWN, *LETTERS.values()}
    return isinstance(grid, str) and len(grid) == SIDE**2 and set(grid) <= allowed


def refine(scenario: Scenario, x: Axis, y: Axis, grid: str, seconds: float) -> tuple[str, float]:
    """Decide more points for about this long, and return the grid and the progress from 0 to 1."""
    warm_up()
    deadline, letters = time.thread_time() + seconds, list(grid)
    xs, ys = x.values(), y.values()
    for progress, (row, column) in _undecided_points(scenario, letters):
        if time.thread_time() > deadline:
            return "".join(letters), progress
        try:
            there = with_values(scenario, {x.parameter.key: xs[column], y.parameter.key: ys[row]})
            outcome = decide(there, 0).ending
        except ScenarioError:  # such as initial data that turn negative in a wider region
            outcome = "undecided"
        letters[row * SIDE + column] = LETTERS[outcome]
    return "".join(letters), 1.0


def finest_cells(scenario: Scenario) -> int:
    """Return the cells along a side of the finished map. Runs in the plane cost more."""
    return CELLS // _passes(scenario)[0][-1][0]


def _passes(scenario: Scenario) -> tuple[tuple[tuple[int, float], ...], int]:
    if scenario.habitat.has_area:
        return _PASSES_ON_A_MAP, _WHOLE_STRIDE_ON_A_MAP
    return _PASSES, _WHOLE_STRIDE


def _undecided_points(scenario: Scenario, letters: list[str]) -> Iterator[tuple[float, Point]]:
    """Yield the points still to decide, reading `letters` as the caller fills it in."""
    done, (passes, whole_stride) = 0.0, _passes(scenario)
    for stride, share in passes:
        if stride >= whole_stride:
            points = set(product(range(0, SIDE, stride), repeat=2))
        else:
            points = {
                (row + down, column + across)
                for row, column in _mixed_cells(letters, 2 * stride)
                for down, across in product((0, stride, 2 * stride), repeat=2)
            }
        for count, (row, column) in enumerate(sorted(points)):
            if letters[row * SIDE + column] == UNKNOWN:
                yield done + share * count / len(points), (row, column)
        done += share


def _mixed_cells(letters: list[str], size: int) -> Iterator[Point]:
    """Yield the cells whose corners, as far as they are known, do not all agree."""
    for row, column in product(range(0, CELLS, size), repeat=2):
        corners = {letters[(row + a) * SIDE + column + b] for a, b in product((0, size), repeat=2)}
        if len(corners - {UNKNOWN}) > 1:
            yield row, column


def filled(grid: str) -> list[str]:
    """Return the map's rows, filling each unknown point from its nearest known neighbour."""
    letters = np.array(list(grid)).reshape(SIDE, SIDE)
    nearest = distance_transform_edt(
        letters == UNKNOWN, return_distances=False, return_indices=True
    )
    return ["".join(row) for row in letters[tuple(nearest)]]


def threshold_contours(scenario: Scenario, x: Axis, y: Axis) -> tuple[Floats, Floats]:
    """Return the contours R0 = 1 and R0^F(0) = 1, each as segments [segment, end, (x, y)]."""
    cells = _CURVE_CELLS // (2 if scenario.first_stage.varying else 1)
    numbers = np.array(
        [
            [
                reproduction_numbers_with(scenario, {x.parameter.key: across, y.parameter.key: up})
                for across in x.values(cells)
            ]
            for up in y.values(cells)
        ]
    )
    # Bounded, and nearly straight where it crosses zero whether the axes are linear or not.
    excess = 1 - 2 / (1 + numbers)
    if scenario.habitat.has_area:  # where that index is a disc's, and not the drawing's
        excess[:, :, 1] = np.nan
    r0, risk = (
        [[(x.span.at(column / cells), y.span.at(row / cells)) for row, column in segment]
         for segment in _zero_contour(excess[:, :, which])]
        for which in range(2)
    )  # fmt: skip
    return np.array(r0).reshape(-1, 2, 2), np.array(risk).reshape(-1, 2, 2)


def _zero_contour(field: Floats) -> Iterator[list[tuple[float, float]]]:
    """Yield the segments of a field's zero contour, found by marching squares."""
    for row, column in product(range(len(field) - 1), repeat=2):
        ring = [(row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)]
        crossings = []
        for a, b in zip(ring, ring[1:] + ring[:1], strict=True):
            if field[a] < 0 <= field[b] or field[b] < 0 <= field[a]:
                share = field[a] / (field[a] - field[b])
                crossings.append((a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])))
        for first in range(0, len(crossings) - 1, 2):
            yield crossings[first : first + 2]
