"""Cut a map into the plane engine's cells: all of a small map, or windows round the outbreaks.

A map is small if it has at most 40,000 cells.
"""

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from solver.engines.chance.kernels import data
from solver.engines.chance.space import NO_EDGE, Movement, Rates, Space, Volumes, rates_of
from solver.engines.plane.grid import Grid
from solver.engines.plane.hosts import spared_at
from solver.engines.plane.medium import Medium
from solver.engines.plane.start import start_of
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.plane.land import ellipse_of, polygon_of
from solver.scenarios.scenario import Scenario
from solver.theory.patches import patches_of

_CELLS_PER_HALF_AXIS, _CELLS_PER_SIDE = 5.0, 12
_WHOLE_MAP, _IN_WINDOWS, _IN_OUTBREAKS = 40_000, 24_000, 60_000  # cells
_FEWEST_LAYERS = 24
_NEAR = 4  # radii of an outbreak
_RADII, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_TURNS = np.exp(2j * np.pi * (np.arange(128) + 0.5) / 128)
_Box = tuple[int, int, int, int]  # the first column and row, and those beyond the last


def _merged(boxes: list[_Box]) -> list[_Box]:
    for a, b in combinations(boxes, 2):
        if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]:
            both = (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))
            return _merged([both, *(box for box in boxes if box not in (a, b))])
    return boxes


def _without_far_districts(scenario: Scenario) -> Scenario:
    """A city far from every outbreak must not set the size of their cells."""
    drawing = scenario.drawn
    near = shapely.union_all([ellipse_of(e).buffer(_NEAR * e.h0) for e in drawing.outbreaks])
    zones = (z for z in drawing.zones if not z.is_district or near.intersects(polygon_of(z.points)))
    return replace(scenario, drawing=replace(drawing, zones=tuple(zones)))


def _radius_in(outbreak: Outbreak, places: Any) -> Any:
    """Return how far places are from an outbreak's centre, as a share of the way to its edge."""
    turn = cmath.rect(1.0, math.radians(outbreak.angle))
    offsets = (places - complex(outbreak.x, outbreak.y)) / turn
    return np.hypot(offsets.real / outbreak.a, offsets.imag / outbreak.b)


def first_totals(scenario: Scenario) -> dict[str, float]:
    """Integrate the infected over the outbreaks. Where those overlap, the larger value counts."""
    land, outbreaks = scenario.land_at(0.0).shape, scenario.drawn.outbreaks
    totals, radii = dict.fromkeys(scenario.model.infected, 0.0), (_RADII[:, None] + 1) / 2
    for number, own in enumerate(outbreaks):
        disc, turn = radii * _TURNS, cmath.rect(1.0, math.radians(own.angle))
        places = complex(own.x, own.y) + turn * (own.a * disc.real + 1j * own.b * disc.imag)
        areas = own.a * own.b * np.pi * radii * _WEIGHTS[:, None] / _TURNS.size
        areas = areas * shapely.contains_xy(land, places.real, places.imag)
        within = [(each.h0, _radius_in(each, places)) for each in outbreaks]
        for name in totals:
            initial = scenario.initial[name]
            all_values = np.array(
                [
                    np.fmax(evaluate(initial, np.minimum(r, 1) * h0, h0), 0) * (r < 1)
                    for h0, r in within
                ]
            )
            is_largest = all_values.argmax(axis=0) == number
            totals[name] += float((all_values[number] * areas * is_largest).sum())
    return totals


class MapSpace(Space):
    """The cells of all windows are numbered together, by their distance from the outbreaks."""

    form, dimension, fronts = data.MAP, 2, (0.0, 0.0)

    def __init__(self, scenario: Scenario, fineness: float) -> None:
        self._scenario, outbreaks = scenario, scenario.drawn.outbreaks
        self._media: dict[int, list[Medium]] = {}
        self.rates = self._rates_in(scenario)
        if not self._is_small(self._coarsest()):
            self.rates = self._rates_in(_without_far_districts(scenario))
        self.ball, self.totals = math.pi * len(outbreaks), first_totals(scenario)
        self._grid, layers = self._lay_out(fineness)
        self.spacing = max(self._grid.dx, self._grid.dy)
        self.last_layer = layers - 2
        self._windows = self._cut_windows(layers)
        places = np.concatenate([window.places() for window in self._windows])
        gaps = (np.abs(places - complex(e.x, e.y)) - max(e.a, e.b) for e in outbreaks)
        distance = np.maximum(np.minimum.reduce([*gaps]), 0.0) / self.spacing
        is_land = np.concatenate([each.cells.volume for each in self._medium(0)]) > 0
        (kept,) = (is_land & (distance < layers)).nonzero()
        self._kept = kept[np.argsort(distance[kept], kind="stable")]
        self._number = np.full(places.size, -1)
        self._number[self._kept] = np.arange(kept.size)
        self.layer_of, self.places = distance[self._kept].astype(np.int64), places[None, self._kept]
        starts = {id(each): start_of(scenario, each) for each in self._medium(0)}
        self.fill = self._gather(0, lambda each: starts[id(each)].fill)
        together = np.hstack([each.densities for each in starts.values()])[:, self._kept]
        self.densities = dict(zip(scenario.model.compartments, together, strict=True))
        cells = self.volumes(0)
        self._inward = cells.neighbours[np.arange(kept.size), self.fill[cells.neighbours].argmax(1)]
        self._profiles = {k: np.cumsum(self.densities[k] * cells.volume) for k in self.totals}

    def _rates_in(self, scenario: Scenario) -> Rates:
        unlike = {self._key(number): number for number in range(len(scenario.stages))}
        return rates_of(each for n in unlike.values() for each in patches_of(scenario, n))

    def _coarsest(self) -> float:
        """Return the spacing that resolves the wave and the outbreaks, if they fit in so many."""
        land, outbreaks = self._scenario.land_at(0.0), self._scenario.drawn.outbreaks
        spacing = min(
            self.rates.spacing,
            min(land.width, land.height) / _CELLS_PER_SIDE,
            min(min(each.a, each.b) for each in outbreaks) / _CELLS_PER_HALF_AXIS,
        )
        covered = sum(math.pi * max(each.a, each.b) ** 2 for each in outbreaks)
        return max(spacing, math.sqrt(min(covered, land.width * land.height) / _IN_OUTBREAKS))

    def _is_small(self, spacing: float) -> bool:
        land = self._scenario.land_at(0.0)
        return land.width * land.height <= _WHOLE_MAP * spacing**2

    def _lay_out(self, fineness: float) -> tuple[Grid, int]:
        """Return a grid over the whole map, and how many layers of it to keep."""
        land, spacing = self._scenario.land_at(0.0), self._coarsest()
        radius = math.sqrt(_IN_WINDOWS / math.pi / len(self._scenario.drawn.outbreaks))
        layers = round(max(radius, _FEWEST_LAYERS) * fineness)
        sides = (max(round(side * fineness / spacing), 1) for side in (land.width, land.height))
        return Grid(land.width, land.height, *sides), NO_EDGE if self._is_small(spacing) else layers

    def _cut_windows(self, layers: int) -> list[Grid]:
        grid, boxes = self._grid, []
        steps, counts = np.array([grid.dx, grid.dy]), np.array([grid.columns, grid.rows])
        for each in self._scenario.drawn.outbreaks:
            reach = max(each.a, each.b) + (layers + 1) * self.spacing
            corners = (
                np.array([each.x, each.y]) + np.array([[-reach], [reach]])
            ) / steps + counts / 2
            boxes.append(tuple(np.clip(np.round(corners), 0, counts).astype(int).ravel().tolist()))
        windows: list[Grid] = []
        for corners in np.reshape(_merged(boxes), (-1, 2, 2)):
            cells, middle = corners[1] - corners[0], (corners.sum(axis=0) - counts) * steps / 2
            (width, height), (columns, rows) = (cells * steps).tolist(), cells.tolist()
            windows.append(Grid(width, height, columns, rows, complex(*middle)))
        return windows

    def _key(self, number: int) -> tuple[Any, int]:
        start, stage = self._scenario.stages[number]
        return stage, len(self._scenario.drawn.zones_at(start))

    def _medium(self, number: int) -> list[Medium]:
        if number not in self._media:
            self._media[number] = [Medium(self._scenario, number, each) for each in self._windows]
        return self._media[number]

    def _gather(self, number: int, read: Callable[[Medium], Any]) -> Any:
        """Return, in this space's order, what each window has for its cells."""
        parts = [np.broadcast_to(read(each), each.grid.size) for each in self._medium(number)]
        return np.concatenate(parts)[self._kept]

    def _openings(self, number: int) -> Floats:
        reads: list[Callable[[Medium], Any]] = [
            lambda each: each.cells.east,
            lambda each: np.roll(each.cells.east, 1),
            lambda each: each.cells.north,
            lambda each: np.roll(each.cells.north, each.grid.stride),
        ]
        return np.column_stack([self._gather(number, read) for read in reads])

    def volumes(self, number: int) -> Volumes:
        stride, openings = (
            self._gather(number, lambda each: each.grid.stride),
            self._openings(number),
        )
        steps = np.column_stack((np.ones_like(stride), -np.ones_like(stride), stride, -stride))
        beside, own = self._number[self._kept[:, None] + steps], np.arange(stride.size)[:, None]
        share = self._gather(number, lambda each: each.cells.volume)
        # A sliver of a cell counts as large as its faces are, or it would need shorter steps.
        capacity = np.where(share > 0, np.maximum(share, openings.mean(axis=1)), 1.0)
        neighbours = np.where((openings > 0) & (beside >= 0), beside, own)
        return Volumes(neighbours, capacity * self._grid.dx * self._grid.dy, share > 0)

    def movement(self, number: int, name: str) -> Movement:
        cells, dx, dy = self.volumes(number), self._grid.dx, self._grid.dy
        diffusion = self._scenario.stages[number][1].diffusion(name)
        resistance = self._gather(number, lambda each: each.resistance(name))
        faces = self._openings(number) * np.array([dy / dx, dy / dx, dx / dy, dx / dy])
        faces *= cells.neighbours != np.arange(self.fill.size)[:, None]
        between = (resistance[:, None] + resistance[cells.neighbours]) / 2
        mobility = self._gather(number, lambda each: each.mobility) * np.minimum(resistance, 1e30)
        pushes = mobility / diffusion if diffusion else np.zeros(self.fill.size)
        return Movement(diffusion, diffusion * faces / between / cells.volume[:, None], pushes)

    def factors(self, number: int) -> Mapping[str, Floats]:
        media = self._medium(number)
        return {
            key: np.concatenate([each.factors[key] for each in media])[self._kept]
            for key in media[0].factors
        }

    def spared(self, number: int) -> Mapping[str, Any]:
        scenario, start, spared = self._scenario, self._scenario.stages[number][0], {}
        for name in scenario.model.vaccinated:
            parts = [
                np.broadcast_to(spared_at(scenario, start, w, name), w.size) for w in self._windows
            ]
            spared[name] = np.concatenate(parts)[self._kept]
        return {name: share for name, share in spared.items() if (share < 1).any()}

    def draw(
        self, random: np.random.Generator, name: str, place: complex | None, particles: Floats
    ) -> None:
        """One in a cell that the front cuts reaches the next before the front, or else leaves."""
        count, amounts = len(particles), self._profiles[name]
        if place is None:
            cells = np.searchsorted(amounts, amounts[-1] * random.random(count))
        else:
            cells = np.full(count, np.abs(self.places[0] - place).argmin())
        fill = self.fill[cells]
        moves = (fill < 1) & (random.random(count) < fill / (1 + 2 * fill))
        moves &= self._scenario.first_stage.diffusion(name) > 0
        particles[:, data.CELL] = np.where(moves, self._inward[cells], cells)

    def positions(self, particles: Floats) -> Any:
        """Each particle has its own spot within whichever cell it is in."""
        spots = np.modf(particles[:, data.IDENTITY, None] * [0.7548776662, 0.5698402910])[0] - 0.5
        middles = self.places[0, particles[:, data.CELL].astype(int)]
        return middles + self._grid.dx * spots[:, 0] + 1j * self._grid.dy * spots[:, 1]
