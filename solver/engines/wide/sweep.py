"""Turn arrival times into areas, totals and pictures, with each land's wave behind the front."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from solver.engines.plane.census import census_of
from solver.engines.plane.pictures import MOMENTS, MapBuffer
from solver.engines.plane.recording import PlaneRecording
from solver.engines.wide.course import DEATHS, INFECTIONS
from solver.engines.wide.front import Arrivals, ThinFront
from solver.engines.wide.seeds import ESTABLISHED, Seed
from solver.formulas.arrays import Floats
from solver.results.maps import Maps, RadialStart, Wake

_LONGEST_SPREAD = 6.0  # steps on either side of its arrival, over which a cell is swept
_EXACT, _RESOLVED = 3.0, 6.0  # cells that the front has gone: from exact shapes, to the mesh alone
_SHAPES, _AGES = 7, 64


class Sweep:
    """This holds the area of each kind of land that is swept in each step, as [kind, ring]."""

    def __init__(self, front: ThinFront, arrivals: Arrivals) -> None:
        self._front, self._lands, self._mesh = front, front.lands, arrivals.mesh
        mesh, self._last = arrivals.mesh, front.lands.times.size - 1
        self._steps = np.where(mesh.is_land, arrivals.steps[: mesh.grid.size], np.inf)
        (self._nodes,) = np.isfinite(self._steps).nonzero()
        self._kinds = mesh.kinds_when(self._steps)[self._nodes]
        self.rings = self._with_exact_start(self._counted())
        is_standing = self._lands.times < self._lands.blocked_from[:, None]
        self.area = (np.cumsum(self.rings, axis=1) * is_standing).sum(axis=0)

    def _counted(self) -> Floats:
        """Sweep each cell evenly, over the time that the front takes to cross it."""
        lands, grid, steps = self._lands, self._mesh.grid, self._steps[self._nodes]
        advance = lands.advances[self._kinds, np.minimum(steps.astype(int), self._last - 1)]
        half = np.minimum(np.sqrt(grid.dx * grid.dy) / 2 / (advance + 1e-300), _LONGEST_SPREAD)
        half = np.minimum(half, steps).clip(1e-4)
        # The area so far is a sum of ramps, each of which bends at its two ends.
        size, bends = self._last + 2, np.zeros(len(lands.advances) * (self._last + 2))
        for sign in (-1, 1):
            at, slope = steps - 2e-4 + sign * half + 1, -sign / (2 * half)
            for offset, weight in ((0, 1 - at % 1), (1, at % 1)):
                place = np.minimum(at.astype(int) + offset, size - 1)
                bends += np.bincount(self._kinds * size + place, slope * weight, bends.size)
        rings = np.cumsum(bends.reshape(-1, size), axis=1)[:, :-1]
        return np.asarray(np.where(rings > 1e-6, rings, 0.0) * grid.dx * grid.dy)

    def _with_exact_start(self, rings: Floats) -> Floats:
        """Take the area from the outbreaks' own shapes while the mesh cannot resolve them."""
        seeds = [seed for seed in self._front.seeds if not seed.start]
        gone = np.max([seed.gone for seed in seeds], axis=0) / self._mesh.spacing
        later = min((seed.start for seed in self._front.seeds if seed.start), default=np.inf)
        trust = np.clip((gone - _EXACT) / (_RESOLVED - _EXACT), 0, 1)
        trust[self._lands.times >= later] = 1.0
        early = gone[trust < 1]
        chosen = np.unique(np.searchsorted(early, np.linspace(0, early[-1], _SHAPES)))
        sown = shapely.union_all([seed.shape for seed in seeds])
        land, exact = self._front.passable, []
        for step in chosen:
            discs = shapely.union_all([seed.shape.buffer(seed.gone[step], 32) for seed in seeds])
            parts = shapely.get_parts(discs & (land if step else self._lands.regions.land))
            exact.append(shapely.area(parts[shapely.intersects(parts, sown)]).sum())
        counted = np.cumsum(rings.sum(axis=0))
        shaped = np.interp(gone, gone[chosen], np.sqrt(np.maximum.accumulate(exact))) ** 2
        wanted = np.diff(np.maximum.accumulate(shaped + trust * (counted - shaped)), prepend=0.0)
        found = rings.sum(axis=0)
        rings = rings * wanted / (found + 1e-300)
        rings[self._lands.home] += np.where(found > 0, 0.0, wanted)
        return np.asarray(rings)

    @cached_property
    def perimeter(self) -> Floats:
        """Return the length of the moving front in each step, smoothed over a few."""
        advances = self._lands.advances
        least = 0.15 * advances[self._lands.home]
        lengths = (self.rings[:, 1:] * (advances > least) / (advances + 1e-300)).sum(axis=0)
        return np.append(0.0, np.convolve(lengths, np.ones(5) / 5, "same"))

    @cached_property
    def stalled(self) -> Floats:
        """Return the length of front that has stopped where the land worsens with no sharp edge."""
        mesh, steps, lengths = self._mesh, self._steps, np.zeros(self._last + 2)
        kinds = mesh.kinds_when(steps)
        is_weak = np.asarray(self._lands.weak_steps.any(axis=1))[kinds] & mesh.is_open_land
        for is_open, step in zip(mesh.is_open, (1, mesh.grid.stride), strict=True):
            for shift, flags in ((-step, is_open), (step, np.roll(is_open, step))):
                is_stalled = flags & np.roll(is_weak & np.isinf(steps), shift)
                when = np.ceil(np.minimum(steps[is_stalled], self._last + 1)).astype(int)
                lengths += np.bincount(when, minlength=lengths.size) * mesh.spacing * np.pi / 4
        return np.cumsum(lengths[:-1])

    @cached_property
    def _tables(self) -> dict[int, Any]:
        solved, weights = self._lands.blends
        used = np.unique(solved[(weights > 0) & self.rings.any(axis=1, keepdims=True)])
        return {kind: self._lands.rings(kind) for kind in used.tolist()}

    @cached_property
    def _shares(self) -> dict[int, Floats]:
        """Return the areas of the other rings, shared out among the kinds that were solved."""
        (solved, weights), total = self._lands.blends, self.rings.sum(axis=0) + 1e-300
        rings = self.rings * (1 - sum(areas for areas, _ in self._own_rings) / total)
        return {k: (weights * (solved == k)).sum(axis=1) @ rings for k in self._tables}

    @cached_property
    def _own_rings(self) -> list[tuple[Floats, Any]]:
        """Return the areas of the rings in which each seed takes off, and its `Course.rings`."""
        seeds = [seed for seed in self._front.seeds if not seed.start]
        areas = np.array([np.diff(seed.course.radius**2, prepend=0.0) for seed in seeds]) * np.pi
        for own, seed in zip(areas, seeds, strict=True):
            own *= (seed.shape & self._lands.regions.land).area / seed.shape.area
            own[1:] *= seed.gone[:-1] < ESTABLISHED * seed.thickness
        there = self.rings.sum(axis=0) / (areas.sum(axis=0) + 1e-300)
        areas *= np.append(there[0], np.minimum(there[1:], 1.0))
        return [(own, seed.course.rings) for own, seed in zip(areas, seeds, strict=True)]

    def recording(self) -> PlaneRecording:
        """Return the series on the steps of the run."""
        scenario, times = self._lands.scenario, self._lands.times
        model, census = scenario.model, census_of(scenario, times)
        sums: Any = sum(areas @ table for areas, table in self._own_rings)
        sums += sum(self._shares[kind] @ table for kind, table in self._tables.items())
        hosts, totals = len(model.everywhere), sums[:INFECTIONS]
        totals[:hosts] += census.totals
        at_origin = self._at_origin()
        at_origin[:hosts] += census.at_origin
        cases = totals[self._cases].sum(axis=0)
        return PlaneRecording(
            area=np.minimum(self.area, self._lands.regions.land.area),
            extent=self._extent(),
            totals=totals.clip(0),
            at_origin=at_origin.clip(0),
            infections=sums[INFECTIONS],
            deaths=sums[DEATHS],
            vaccinated=census.vaccinated - self._spared_the_vaccine(totals[:hosts], census.totals),
            peak=float(cases.max()),
            peak_time=float(times[cases.argmax()]),
        )

    def _spared_the_vaccine(self, hosts: Floats, undisturbed: Floats) -> Floats:
        """Return how many fewer the campaigns reach, because the disease came first."""
        scenario, times = self._lands.scenario, self._lands.times
        missing, fewer = undisturbed - hosts, np.zeros(times.size)
        for t, shares in scenario.vaccinated_shares.items():
            reached = [shares.get(name, 0.0) for name in scenario.model.everywhere]
            fewer[times >= t] += reached @ missing[:, max(int(np.searchsorted(times, t)) - 1, 0)]
        return fewer

    @cached_property
    def _cases(self) -> list[int]:
        model = self._lands.scenario.model
        return [model.compartments.index(name) for name in model.cases]

    def _at_origin(self) -> Floats:
        """Return the densities at the map's centre, less those of the hosts with no disease."""
        lands, mesh, origin = self._lands, self._mesh, np.zeros(1, complex)
        values = np.zeros((len(lands.scenario.model.compartments), lands.times.size))
        node, hosts = int(mesh.cell_of(origin)[0]), len(lands.scenario.model.everywhere)
        for seed in self._front.seeds:
            if not seed.start and shapely.contains_xy(seed.shape, 0.0, 0.0):
                share = seed.share_of_radius(origin).item()
                x = np.tile([share * seed.outbreak.h0, 1e300], (lands.times.size, 1))
                values, far = np.moveaxis(seed.course.sample(x), 2, 0)
                values[:hosts] -= far[:hosts]
                return np.asarray(values)
        if abs(mesh.places[node]) < mesh.spacing and self._steps[node] <= self._last:
            kind = mesh.kinds_when(self._steps)[node]
            for solved, weight in zip(*(each[kind] for each in lands.blends), strict=True):
                if weight:
                    ring = max(int(np.ceil(self._steps[node])), 1)
                    values += weight * self._tables[solved][:INFECTIONS, ring]
        return values

    def _extent(self) -> Floats:
        places, rings = self._mesh.places[self._nodes], np.ceil(self._steps[self._nodes])
        rings, grid = np.minimum(rings, self._last + 1).astype(int), self._mesh.grid
        signs, found = np.array([-1, 1, -1, 1])[:, None], np.full((4, self._last + 2), -np.inf)
        sides = signs * [places.real, places.real, places.imag, places.imag]
        sides += np.repeat([grid.dx, grid.dy], 2)[:, None] / 2
        for furthest, side in zip(found, sides, strict=True):
            np.maximum.at(furthest, np.maximum(rings, 1), side)
        bounds = shapely.total_bounds([seed.shape for seed in self._front.seeds if not seed.start])
        found[:, 0] = signs[:, 0] * bounds[[0, 2, 1, 3]]
        limits = signs * np.array(self._lands.regions.land.bounds)[[0, 2, 1, 3], None]
        return np.asarray(signs * np.minimum(np.maximum.accumulate(found, axis=1)[:, :-1], limits))

    def maps(self) -> Maps:
        """Return the pictures of the window."""
        lands, mesh = self._lands, self._mesh
        moments = np.rint(np.linspace(0, self._last, MOMENTS)).astype(int)
        _, own = max(self._own_rings, key=lambda each: each[0].sum())
        tables = [own, *self._tables.values()]
        cases = np.concatenate([table[self._cases].sum(axis=0)[:, moments] for table in tables])
        by_node, buffer = self._rings_of_nodes(), MapBuffer(mesh.grid)
        volume = mesh.is_land.astype(float)
        for moment, by_ring in zip(moments, cases.T, strict=True):
            fill = (self._steps <= moment).astype(float)
            buffer.take(lands.times[moment], by_node @ by_ring, fill, volume)
        buffer.infections = by_node @ np.concatenate([each[INFECTIONS, :, -1] for each in tables])
        arrival = np.where(self._steps <= self._last, self._steps * lands.times[1], np.nan)
        starts = tuple(map(self._start_of, self._front.seeds))
        return replace(buffer.maps(arrival, volume, self._wake(moments)), starts=starts)

    def _start_of(self, seed: Seed) -> RadialStart:
        disc, times = seed.outbreak, self._lands.times
        t = np.append(seed.start, times[times > seed.start])
        gone = np.append(0.0, seed.gone[times > seed.start])
        return RadialStart(disc.x, disc.y, disc.a, disc.b, disc.angle, t, gone)

    def _rings_of_nodes(self) -> Any:
        """Return each node's weights on the rings of a seed, and then those of each table."""
        (solved, weights), size = self._lands.blends, self._last + 1
        is_shown = self._steps[self._nodes] <= self._last
        nodes, kinds = self._nodes[is_shown], self._kinds[is_shown]
        rings = np.ceil(self._steps[nodes]).astype(int)[:, None]
        offsets = np.zeros(len(solved), int)
        offsets[list(self._tables)] = size * np.arange(1, len(self._tables) + 1)
        own = sum(areas for areas, _ in self._own_rings) > self.rings.sum(axis=0) / 2
        columns = rings + np.where(own[rings], 0, offsets[solved[kinds]])
        shares = np.where(own[rings], 0.5, weights[kinds] * (offsets[solved[kinds]] > 0))
        shape = self._mesh.grid.size, size * (len(self._tables) + 1)
        return sparse.csr_array((shares.ravel(), (nodes.repeat(2), columns.ravel())), shape=shape)

    def _wake(self, moments: Any) -> Wake:
        lands, times = self._lands, self._lands.times
        counts = {k: self._shares[k] @ each[INFECTIONS, :, -1] for k, each in self._tables.items()}
        first, course = 0, self._front.seeds[0].course
        if any(counts.values()):
            first, course = lands.pieces[max(counts, key=counts.__getitem__)][0]
        ages = times[-1] * np.linspace(0.0, 1.0, _AGES) ** 3
        x = np.interp(course.times[:, None] - ages[::-1], course.times, course.radius)
        x *= np.where(ages[::-1] >= course.times[:, None], 0.5, 1.0)  # within the first outbreak
        cases = course.sample(np.maximum.accumulate(x, axis=1))[self._cases].sum(axis=0)[:, ::-1]
        return Wake(ages, cases[np.maximum(moments - first, 0)].astype(np.float32))
