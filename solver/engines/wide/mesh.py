"""Lay a graph over a window of the map, and march the front across it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver.engines.plane.grid import Grid, Window
from solver.engines.wide.crossing import Crossing
from solver.engines.wide.kernels.marching import Graph, march
from solver.engines.wide.lands import Lands
from solver.engines.wide.seeds import ESTABLISHED, Seed
from solver.engines.wide.shores import Shores, segments
from solver.formulas.arrays import Flags, Floats, Ints
from solver.limits import check_in
from solver.results.maps import DETAIL_CELLS
from solver.scenarios.plane.land import Shape

_EPOCHS = 10  # at which wandering hosts are mapped
_SEEDED, _BAND = 2.5, 1.5  # cells round an outbreak whose times are those of its own run
_BESIDE = 1e-6  # cells from a shore, at which the land on either side is read
_LEAST_ROWS = 8
_ON_THE_WAY = np.linspace(0.2, 1.0, 5)[:, None]  # shares of a link, at which the land is read
_SIDES = 4  # directions from which a wave may push into weak land


class Links(NamedTuple):
    """A link takes as long as its length does on the land [epoch, link]."""

    starts: Ints
    ends: Ints
    lengths: Floats
    lands: Ints


class Barriers(NamedTuple):
    """This says how each weak kind of land is crossed, and by what factors that is varied."""

    groups: Ints  # the kind whose crossing stands for each, or -1; the last is for no land
    crossings: Mapping[int, Crossing]
    on_breadth: float = 1.0
    on_depth: float = 1.0


class Slowness(NamedTuple):
    """This gives each node of a grid a factor on distances, and the kind [epoch] of its clock."""

    stretch: Floats
    kinds: Ints


class Mesh:
    """A mesh has the nodes of a grid, and more on the shores of the sea and of weak land."""

    def __init__(
        self, lands: Lands, window: Window, nodes: int, open_land: Shape, land: Shape,
        further: float = 0.0,
    ) -> None:  # fmt: skip
        """`further` is a distance that hosts who wander are taken to go besides."""
        side = math.sqrt(window.width * window.height / nodes)
        most = max(DETAIL_CELLS, nodes // _LEAST_ROWS // 4)
        columns, rows = (min(max(round(each / side), _LEAST_ROWS), most) for each in window[:2])
        self.grid = grid = Grid(window.width, window.height, columns, rows, window.centre)
        self.lands, self._open_land, self._land = lands, open_land, land
        shapely.prepare([open_land, land])
        self.shores = shores = Shores(grid, open_land, land)
        self.spacing = max(grid.dx, grid.dy)
        row, column = np.divmod(np.arange(grid.size), grid.stride)
        self.places = np.append(shores.on_map(column, row), shores.places)

        self.epochs, self._levels = self._wandering(further)
        is_inner = np.zeros(grid.size, bool)
        grid.inner(is_inner)[:] = True
        inner = self.kinds_at(self.places[: grid.size][is_inner])
        self.kinds = np.full((len(inner), grid.size), -1)
        self.kinds[:, is_inner] = inner
        self.is_land = is_land = self.kinds[0] >= 0
        self.is_open = np.array([is_land & np.roll(is_land, -step) for step in (1, grid.stride)])
        self.is_open.ravel()[shores.cut_edges] = False
        self._fixed_links = self._along_and_across_shores()

    def _wandering(self, further: float) -> tuple[Ints, Floats | None]:
        """Return each step's epoch, and the hosts' density [epoch, node] if that changes."""
        regions, times = self.lands.regions, self.lands.times
        if not regions.is_blurred:
            return np.zeros(times.size, int), None
        zoned = [zone.t for zone in self.lands.scenario.drawn.zones if zone.vaccinate]
        starts = np.append(times[-1] * (np.arange(_EPOCHS) / _EPOCHS) ** 2, zoned)
        firsts = np.unique(np.searchsorted(times, starts[starts < times[-1]]))
        middles = (times[firsts] + np.append(times[firsts[1:]], times[-1])) / 2
        epochs = np.searchsorted(firsts, np.arange(times.size), side="right") - 1
        return epochs, regions.blurred(self.grid, middles, further)

    def cell_of(self, places: Any) -> Ints:
        """Return the nearest node of the grid to each place."""
        grid, (west, south, _, _) = self.grid, self.grid.window.bounds
        column = ((places.real - west) / grid.dx).astype(int).clip(0, grid.columns - 1)
        row = ((places.imag - south) / grid.dy).astype(int).clip(0, grid.rows - 1)
        return np.asarray((row + 1) * grid.stride + column + 1)

    def kinds_at(self, places: Any) -> Ints:
        """Return the kind of land [epoch, place]."""
        regions = self.lands.regions
        if self._levels is None:
            levels = regions.level_at(places)[None]
        else:
            levels = self._levels[:, self.cell_of(places)]
        return regions.number(regions.region_at(places, self._land), levels)

    def _along_and_across_shores(self) -> Links:
        shores, (one, other) = self.shores, self.shores.chains
        middles = shores.places[: shores.count] + shores.stretches / 2
        beside, inland = _BESIDE * self.spacing, self.lands.thickness[self.lands.home]
        probes = [middles + shores.normals * each for each in (-beside, -inland, beside)]
        kinds = self.kinds_at(
            np.concatenate((*probes, (self.places[one] + self.places[other]) / 2))
        )
        near, far, beyond, across = np.split(kinds, shores.count * np.arange(1, 4), axis=1)
        # A sliver of good land between weak districts is too narrow to carry a wave.
        is_sliver = (far[0] >= 0) & ~shapely.contains_xy(
            self._open_land, probes[1].real, probes[1].imag
        )
        self.behind, self.beyond = np.where(is_sliver, far, near), beyond
        self.is_brink: Flags = ~is_sliver & (beyond[0] >= 0) & (near[0] >= 0)
        one = np.append(self.grid.size + np.arange(shores.count), one)
        other = np.append(self.grid.size + shores.following, other)
        lengths, kinds = (
            np.abs(self.places[one] - self.places[other]),
            np.hstack((self.behind, across)),
        )
        is_on_map = np.append(self.is_land, np.ones(shores.places.size, bool))
        kinds[:, ~(is_on_map[one] & is_on_map[other])] = -1
        both = np.append(one, other), np.append(other, one)
        return Links(*both, np.tile(lengths, 2), np.tile(kinds, 2))

    @cached_property
    def is_open_land(self) -> Flags:
        """Flag the nodes of the grid that no polygon of weak land holds."""
        if self._open_land is self._land:
            return self.is_land
        places = self.places[: self.grid.size]
        return self.is_land & shapely.contains_xy(self._open_land, places.real, places.imag)

    def fringe(self, reach: float) -> tuple[Ints, Ints, Floats]:
        """Pair nodes in weak land with the nearest brink on each side, and give their depths.

        The nearest of all is not enough, because a wave can push past the middle of a belt.
        """
        shores, places = self.shores, self.places[: self.grid.size]
        (brinks,), (nodes,) = self.is_brink.nonzero(), (self.is_land & ~self.is_open_land).nonzero()
        sides = np.rint(np.angle(shores.normals[brinks]) * _SIDES / math.tau) % _SIDES
        points, pairs = np.column_stack((places[nodes].real, places[nodes].imag)), []
        for side in np.unique(sides):
            facing = brinks[sides == side]
            tree = KDTree(np.column_stack((shores.places[facing].real, shores.places[facing].imag)))
            distances, nearest = tree.query(points, distance_upper_bound=reach + self.spacing)
            is_near = np.isfinite(distances)
            pairs.append((nodes[is_near], facing[nearest[is_near]]))
        nodes, brinks = np.hstack(pairs)
        offsets = places[nodes] - shores.places[brinks]
        depths = np.abs((offsets * shores.normals[brinks].conj()).real)
        return nodes, brinks, np.maximum(depths, np.abs(offsets) - self.spacing / 2)

    def _can_see(self, starts: Any, ends: Any, within: Shape) -> Flags:
        """Return whether straight lines, less a hair at each end, stay within a shape."""
        hair = 1e-4 * (ends - starts)
        lines = segments(starts + hair, ends - hair)
        return np.asarray((np.abs(hair) < 1e-12 * self.spacing) | shapely.covers(within, lines))

    def gaps(self, barriers: Barriers) -> tuple[Any, Ints, Floats]:
        """Return the chords across weak land that a wave might cross, their groups and lengths."""
        reach = max(each.widest_leak for each in barriers.crossings.values()) / barriers.on_breadth
        chords = self.shores.chords(reach, self.is_brink, outwards=True)
        starts = self.shores.places[chords.node]
        groups = barriers.groups[self.kinds_at((starts + chords.end) / 2)[0]]
        groups = np.where(groups < 0, barriers.groups[self.beyond[0, chords.node]], groups)
        groups[~self._can_see(starts, chords.end, self._land)] = -1
        return chords, groups, np.abs(chords.end - starts)

    def _into_barriers(self, barriers: Barriers) -> Links:
        """Link brinks to the weak land that they push into, by the mean of the lands on the way."""
        deepest = max(each.depths[-1] for each in barriers.crossings.values())
        nodes, brinks, depths = self.fringe(deepest / barriers.on_depth)
        starts, ends = self.shores.places[brinks], self.places[nodes]
        own = barriers.groups[self.kinds[0, nodes]]
        passed = barriers.groups[
            self.kinds[0, self.cell_of(starts + _ON_THE_WAY * (ends - starts))]
        ]
        passed = np.where(passed < 0, own, passed)
        delays = np.full(passed.shape, np.inf)
        for group, crossing in barriers.crossings.items():
            delays = np.where(
                passed == group, crossing.entry_at(depths * barriers.on_depth), delays
            )
        delays = delays.mean(axis=0)
        (used,) = np.isfinite(delays).nonzero()
        used = used[self._can_see(starts[used], ends[used], self._land)]
        brinks = brinks[used]
        return Links(self.grid.size + brinks, nodes[used], delays[used], self.behind[:, brinks])

    def _through_barriers(self, barriers: Barriers) -> list[Links]:
        """Link each brink to the weak land that it pushes into, and to any far side."""
        if not (barriers.crossings and self.is_brink.any()):
            return []
        shores, size, links = self.shores, self.grid.size, [self._into_barriers(barriers)]
        chords, groups, breadths = self.gaps(barriers)
        for group, crossing in barriers.crossings.items():
            delays = crossing.exit_after(breadths * barriers.on_breadth)
            (used,) = ((groups == group) & np.isfinite(delays)).nonzero()
            starts, stretches = chords.node[used], chords.stretch[used]
            for ends in (stretches, shores.following[stretches]):
                lengths = delays[used] + np.abs(shores.places[ends] - chords.end[used])
                links.append(Links(size + starts, size + ends, lengths, self.behind[:, starts]))
        return links

    def sown(self, seeds: Sequence[Seed]) -> tuple[Floats, Floats]:
        """Return the times that the front starts from, and those that only its seed decides."""
        offers, painted = np.full((2, self.places.size), np.inf)
        is_usable = np.append(self.is_land, np.ones(self.shores.places.size, bool))
        for seed in seeds:
            reach = _SEEDED * self.spacing
            if not seed.sets_the_clock:  # the land's clock would hurry it through its slow start
                reach = max(reach, ESTABLISHED * seed.thickness) + _BAND * self.spacing
            radius = max(seed.outbreak.a, seed.outbreak.b) + reach
            (nodes,) = (is_usable & (np.abs(self.places - seed.centre) < radius)).nonzero()
            nearest = seed.nearest(self.places[nodes])
            distances = np.abs(self.places[nodes] - nearest)
            is_kept = distances < reach
            is_open = shapely.contains_xy(self._open_land, seed.centre.real, seed.centre.imag)
            within = self._open_land if is_open else self._land
            if not within.covers(seed.shape.buffer(reach, 4)):
                (outer,) = (is_kept & (distances > 0)).nonzero()
                is_kept[outer] = self._can_see(nearest[outer], self.places[nodes[outer]], within)
            nodes, distances = nodes[is_kept], distances[is_kept]
            steps = seed.step_at(distances)
            painted[nodes] = np.minimum(painted[nodes], steps)
            if not seed.sets_the_clock:
                steps[distances < distances.max(initial=0.0) - _BAND * self.spacing] = np.inf
            offers[nodes] = np.minimum(offers[nodes], steps)
        return offers, painted

    def graph(self, barriers: Barriers, pace: Slowness | None = None) -> Graph:
        """Return the mesh as the kernel reads it."""
        grid, lands, count = self.grid, self.lands, self.places.size
        parts = zip(self._fixed_links, *self._through_barriers(barriers), strict=True)
        links = Links(*(np.concatenate(each, axis=-1) for each in parts))
        order = np.argsort(links.starts, kind="stable")
        stretch, kinds = pace or Slowness(np.ones(grid.size), self.kinds)
        return Graph(
            stride=grid.stride,
            spacing=np.array([grid.dx, grid.dy]),
            is_open=self.is_open,
            stretch=stretch,
            lands=np.ascontiguousarray(kinds),
            link_starts=np.searchsorted(links.starts[order], np.arange(count + 1)),
            link_ends=links.ends[order],
            link_lengths=links.lengths[order],
            link_lands=np.ascontiguousarray(links.lands[:, order]),
            epochs=self.epochs,
            clocks=lands.clocks,
            resumes=lands.resumes,
        )

    def march(
        self, seeds: Sequence[Seed], barriers: Barriers, end: float, pace: Slowness | None = None
    ) -> Floats:
        """Return the step at which the front reaches each node, or ∞ if not by `end`."""
        check_in()
        graph, count = self.graph(barriers, pace), self.places.size
        (times, painted), is_known = self.sown(seeds), np.zeros(count, bool)
        march(graph, times, is_known, np.empty(count, int), np.empty(count, int), float(end))
        return np.minimum(np.where(is_known, times, np.inf), painted)

    def kinds_when(self, times: Floats) -> Ints:
        """Return the kind of land that each node of the grid is when the front comes."""
        steps = np.minimum(times[: self.grid.size], self.epochs.size - 1).astype(int)
        return np.asarray(self.kinds[self.epochs[steps], np.arange(steps.size)])
