"""Found outbreaks while a thin front marches over a wide map, one step at a time."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.engines.jumps.on_grid import by_weight, cell_at, cell_by_weight
from solver.engines.plane.grid import Grid, window_of
from solver.engines.wide.course import DEATHS, INFECTIONS, Course
from solver.engines.wide.front import Arrivals, ThinFront
from solver.engines.wide.kernels.marching import march
from solver.engines.wide.seeds import ESTABLISHED, Seed
from solver.formulas.arrays import Flags, Floats
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.scenario import Scenario

_NODES, _STEPS = 20_000, 200
_OWN_CELLS = 2.5  # an outbreak's own run counts its cases at least this far from its edge
_BANDS = 8
_DIRECTIONS = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16)
_WORK_PER_STEP, _WORK_PER_SEED = 100, 2000


class WholeMap(ThinFront):
    """This holds what all seeds share: a mesh of all the land, and every barrier's crossing."""

    def __init__(self, plain: Scenario) -> None:
        first = [(0.0, each) for each in plain.drawn.outbreaks]
        # With a later outbreak among them, a slow first one does not set the clocks for all.
        super().__init__(plain, plain.t_end, _STEPS, [*first, (plain.t_end, first[0][1])])
        self.seeds.pop()
        self.refine_barriers(2)
        self.mesh, lands = self.scouted.mesh, self.lands
        self.graph = self.mesh.graph(self.barriers)
        solved, self.weights = lands.blends
        used = np.union1d(solved[self.weights > 0], [*lands.pieces]).astype(int).tolist()
        self.tables = np.zeros((_STEPS + 1, 3, len(used) or 1, _STEPS + 1), np.float32)
        for number, kind in enumerate(used):  # as [step, count, table, ring]
            self.tables[:, :, number] = _counted(plain, lands.rings(kind)).transpose(2, 0, 1)
        self.table_of = np.searchsorted(used, solved).clip(max=self.tables.shape[2] - 1)
        self.first_starts = [self.mesh.sown([seed]) for seed in self.seeds]

    def _march_coarsely(self) -> Arrivals:
        self.window = window_of(self.lands.regions.land.bounds)
        mesh = self._mesh(self.window, _NODES)
        self._meets_barriers(Arrivals(mesh, np.zeros(mesh.places.size)))
        return self._march(mesh, self.barriers)


def _counted(scenario: Scenario, rings: Floats) -> Floats:
    """Reduce `Course.rings` to the cases, the infections and the deaths."""
    cases = [scenario.model.compartments.index(name) for name in scenario.model.cases]
    return np.array([rings[cases].sum(axis=0), rings[INFECTIONS], rings[DEATHS]])


@lru_cache(maxsize=128)
def _bands(course: Course, radius: float) -> tuple[Floats, Floats, float]:
    """Cut the part of a course within a radius into circular bands.

    Return their middles, their counts and areas as [band, count, frame], and their outer radius.
    """
    radii = course.radius
    radius = min(radius, float(radii[-1]))
    inner, edges = np.append(0.0, radii[:-1]), np.linspace(0.0, radius, _BANDS + 1)[:, None]
    areas = np.pi * (np.minimum(radii, edges[1:]) ** 2 - np.maximum(inner, edges[:-1]) ** 2).clip(0)
    is_swept = np.triu(np.ones((1, radii.size, radii.size)))
    tables = np.concatenate((_counted(course.scenario, course.rings), is_swept))
    return (edges[1:, 0] + edges[:-1, 0]) / 2, (areas @ tables).transpose(1, 0, 2), radius


class _Source(NamedTuple):
    """These are the cases near one outbreak, which sit on points [band, direction]."""

    start: float
    points: Any
    is_own: Flags  # the points on land that nothing else has counted
    by_age: Floats  # [band, frame]
    cases: Floats  # in all, at each step


class MeshScout:
    """Cases follow from the time since the front passed, and near an outbreak from its own run."""

    exhausted = False

    def __init__(self, whole: WholeMap) -> None:
        self._whole, self._mesh, self._times = whole, whole.mesh, whole.lands.times
        self.t, self.work, self._step = 0.0, 0.0, 0
        count, size = whole.mesh.places.size, whole.mesh.grid.size
        self._marched, self._painted = np.full((2, count), np.inf)
        self._is_known, self._heap = np.zeros(count, bool), np.empty((2, count), int)
        self._is_free = whole.mesh.is_land.copy()  # its cases are yet to be counted
        # Each node that is counted blends two entries of the tables.
        self._entries, self._weights = np.zeros((2, size), int), np.zeros((2, size), np.float32)
        self._areas = np.zeros(whole.tables.shape[2:], np.float32)
        self._near = np.zeros((4, self._times.size))  # the counts near outbreaks, at each step
        self._sources: list[_Source] = []
        self._swept = 0.0
        for seed, start in zip(whole.seeds, whole.first_starts, strict=True):
            self._sow(seed, *start)

    def _sow(self, seed: Seed, offers: Floats, painted: Floats) -> None:
        mesh, size = self._mesh, self._mesh.grid.size
        np.minimum(self._marched, offers, out=self._marched, where=~self._is_known)
        np.minimum(self._painted, painted, out=self._painted)
        reach = max(ESTABLISHED * seed.thickness, _OWN_CELLS * mesh.spacing)
        middles, counts, radius = _bands(seed.course, seed.outbreak.h0 + reach)
        points = seed.centre + middles[:, None] * _DIRECTIONS
        cells = mesh.cell_of(points)
        is_own = np.isfinite(painted[cells]) | (middles[:, None] < seed.outbreak.h0 + mesh.spacing)
        is_own &= self._is_free[cells] | ~mesh.is_land[cells]
        is_own &= self._whole.lands.regions.region_at(points.ravel()).reshape(points.shape) >= 0
        own = np.tensordot(is_own.mean(axis=1), counts, 1)
        ages = self._times - seed.start
        own = np.array([np.interp(ages, seed.course.times, each, left=0.0) for each in own])
        self._near += own
        self._sources.append(_Source(seed.start, points, is_own, counts[:, 0], own[0]))
        (nodes,) = np.isfinite(painted[:size]).nonzero()
        self._is_free[nodes[np.abs(mesh.places[nodes] - seed.centre) < radius]] = False
        self.work += _WORK_PER_SEED

    def step(self, wanted: float) -> None:
        whole, grid, step = self._whole, self._mesh.grid, self._step + 1
        heap, places = self._heap
        march(whole.graph, self._marched, self._is_known, heap, places, float(step))
        is_due = self._is_known[: grid.size] | (self._painted[: grid.size] <= step)
        (nodes,) = (is_due & self._is_free).nonzero()
        if nodes.size:
            kinds = self._mesh.kinds[self._mesh.epochs[step], nodes]
            tables, weights = whole.table_of[kinds].T, whole.weights[kinds].T
            self._entries[:, nodes] = tables * self._times.size + step
            self._weights[:, nodes], self._is_free[nodes] = weights, False
            cells = np.bincount(tables.ravel(), weights.ravel(), len(self._areas))
            self._areas[:, step] = cells * grid.dx * grid.dy
            self._swept += nodes.size * grid.dx * grid.dy
        self._step, self.t = step, float(self._times[step])
        self.work += _WORK_PER_STEP

    def counts(self) -> tuple[float, float, float, float]:
        far = self._whole.tables[self._step].reshape(3, -1) @ self._areas.ravel()
        cases, infections, deaths, area = self._near[:, self._step].tolist()
        return cases + float(far[0]), infections + far[1], deaths + far[2], area + self._swept

    def source(self, random: np.random.Generator) -> complex:
        grid, cases = self._mesh.grid, self._whole.tables[self._step, 0]
        far = (cases.take(self._entries) * self._weights).sum(axis=0)
        near = [each.cases[self._step] for each in self._sources]
        chosen = by_weight(np.array([far.sum() * grid.dx * grid.dy, *near]), random)
        if not chosen and far.any():
            return complex(self._mesh.places[cell_by_weight(grid, far, random)])
        start, points, is_own, by_age, _ = self._sources[chosen - 1]
        age = min(int((self.t - start) / self._times[1]), by_age.shape[1] - 1)
        return complex(points.flat[by_weight((is_own * by_age[:, age, None]).ravel(), random)])

    def has_reached(self, place: complex) -> bool:
        cell = cell_at(self._mesh.grid, place)
        return bool(self._is_known[cell] or self._painted[cell] <= self._step)

    def found(self, t: float, outbreak: Outbreak) -> None:
        if not self.has_reached(complex(outbreak.x, outbreak.y)):
            seed = Seed(self._whole.lands, outbreak, t)
            self._sow(seed, *self._mesh.sown([seed]))

    def arrivals(self) -> tuple[Grid, Floats, Floats]:
        mesh, marched = self._mesh, np.where(self._is_known, self._marched, math.inf)
        steps = np.minimum(marched, self._painted)[: mesh.grid.size]
        is_swept = mesh.is_land & (steps <= self._step)
        return mesh.grid, np.where(is_swept, steps * self._times[1], math.inf), 1.0 * mesh.is_land
