"""Follow a thin front from its seeds, on meshes that close in on the land that it sweeps."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from solver.engines.plane.grid import Window, window_of
from solver.engines.wide.corrections import BEHIND, corrected_pace, hindering_pace
from solver.engines.wide.crossing import Crossing, belt_between, crossing_of
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.lands import Lands
from solver.engines.wide.mesh import Barriers, Mesh, Slowness
from solver.engines.wide.regions import polygons_of
from solver.engines.wide.seeds import seeds_of
from solver.engines.wide.shores import segments
from solver.formulas.arrays import Floats, Ints
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.plane.land import Shape
from solver.scenarios.scenario import Scenario

SCOUTING_NODES = 14_000
ROUGH_ON_BREADTH = 1.7  # the doubt in the breadth that holds, among districts of many densities
BRIDGED_THICKNESSES = 8.0  # thicknesses over which a wave may bridge a dip in the density
_R0_GROUPS = (0.6, 0.9, 1.1)  # weak districts between these share one crossing
_MARGIN = 4  # cells round the swept land
_NARROW = 2.5  # thicknesses: a passage that a wave may fail to come out of
# Weak land beside a passage drains its cases. The critical breadth of a strip is π√(D/r),
# which is this many thicknesses for each such side.
_DRAINED = math.pi
_WORK_PER_NODE = 1.0
_SMOOTH = 3.0  # thicknesses: the narrowest feature of a formula that a thin front can follow


class Arrivals(NamedTuple):
    """These are the steps at which the front reaches the nodes of a mesh."""

    mesh: Mesh
    steps: Floats


class ThinFront:
    """A front moves along its normal as a wave on the land beneath it would, up to a horizon.

    `outbreaks` pairs each with its start time, and is by default those of the drawing at time 0.
    An endless front goes on after the horizon, at the speeds that it has by then.
    """

    def __init__(
        self,
        scenario: Scenario,
        horizon: float,
        steps: int,
        outbreaks: Sequence[tuple[float, Outbreak]] | None = None,
        is_endless: bool = False,
    ) -> None:
        self.lands = lands = Lands(scenario, horizon, steps)
        self.seeds = seeds_of(
            lands, outbreaks or [(0.0, each) for each in scenario.drawn.outbreaks]
        )
        self.thickness = float(lands.thickness[lands.home])
        regions = lands.regions
        is_hosts = regions.formula in [scenario.initial[k] for k in scenario.model.everywhere]
        if regions.narrowest_feature < _SMOOTH * max(
            self.thickness, regions.wandered(horizon) * is_hosts
        ):
            raise UnsuitedError("a formula has a feature about as narrow as the wave's edge")
        self._end = math.inf if is_endless else steps + 4.0
        self._is_weak = np.asarray(lands.weak_steps.any(axis=1))
        weak = regions.shape_of(self._is_weak.reshape(lands.shape))
        self._open_land = regions.land if weak.is_empty else polygons_of(regions.land - weak)
        self.barriers = Barriers(self._groups(), {})
        self._nodes = 0
        self.scouted = self._march_coarsely()

    @property
    def work(self) -> float:
        """Return the work of all that has been solved, whether or not it was at hand already."""
        courses = {piece.course for pieces in self.lands.pieces.values() for piece in pieces}
        crossings = sum(each.work for each in self.barriers.crossings.values())
        return _WORK_PER_NODE * self._nodes + crossings + sum(each.work for each in courses)

    @cached_property
    def passable(self) -> Shape:
        """Return the land over which the outbreaks can first spread."""
        is_open = self._open_land.covers(self._sown & self.lands.regions.land)
        return self._open_land if is_open else self.lands.regions.land

    def _groups(self) -> Ints:
        """Let one kind stand for the weak districts of a region that have about the same R0."""
        lands, levels = self.lands, self.lands.shape[1]
        groups, (weak,) = np.full(self._is_weak.size + 1, -1), self._is_weak.nonzero()
        lowest = lands.r0[weak].min(axis=1)
        keys = weak // levels * levels * 4 + np.digitize(lowest, _R0_GROUPS)
        keys = weak if weak.size <= len(_R0_GROUPS) + 1 else keys
        for key in np.unique(keys):
            members = weak[keys == key]
            groups[members] = members[members.size // 2]
        return groups

    def _mesh(self, window: Window, nodes: int) -> Mesh:
        return Mesh(self.lands, window, nodes, self._open_land, self.lands.regions.land)

    def _march(self, mesh: Mesh, barriers: Barriers, pace: Slowness | None = None) -> Arrivals:
        self._nodes += mesh.places.size
        return Arrivals(mesh, mesh.march(self.seeds, barriers, self._end, pace))

    def _march_coarsely(self) -> Arrivals:
        """March on coarse meshes, until the window fits and each barrier that is met is solved."""
        lands = self.lands
        reach = lands.advances.max(axis=0).sum() * 1.05 + 4 * self.thickness
        reach = math.inf if self._end == math.inf else reach
        parts = shapely.get_parts(lands.regions.land)
        self._limits = window_of(shapely.total_bounds(parts[shapely.intersects(parts, self._sown)]))
        mesh = self._mesh(self._limits.round(self._sown.bounds, reach), SCOUTING_NODES)
        while True:
            found = self._march(mesh, self.barriers)
            if self._meets_barriers(found):
                continue
            self.window = self._round(found)
            if self.window.width * self.window.height > mesh.grid.width * mesh.grid.height / 4:
                return found
            mesh = self._mesh(self.window, SCOUTING_NODES)

    @cached_property
    def _sown(self) -> Shape:
        return shapely.union_all([seed.shape for seed in self.seeds])

    def _round(self, found: Arrivals) -> Window:
        west, south, east, north = self._sown.bounds
        places = np.append(
            found.mesh.places[np.isfinite(found.steps)], [west + 1j * south, east + 1j * north]
        )
        bounds = places.real.min(), places.imag.min(), places.real.max(), places.imag.max()
        return self._limits.round(bounds, _MARGIN * found.mesh.spacing + BEHIND * self.thickness)

    def _meets_barriers(self, found: Arrivals) -> bool:
        """Solve the crossing of each barrier that the front has newly reached, if there is one."""
        lands, mesh, (groups, known, *_) = self.lands, found.mesh, self.barriers
        steps, last = found.steps[mesh.grid.size :][: mesh.shores.count], lands.times.size - 1
        met = np.where(mesh.is_brink & np.isfinite(steps), groups[mesh.beyond[0]], -1)
        behind = mesh.behind[0]
        if known and mesh.is_brink.any() and not self.has_rough_barriers:  # one may hide another
            nodes, brinks, depths = mesh.fringe(max(each.depths[-1] for each in known.values()))
            pushed = np.array([known[k].depths[-1] if k in known else -1.0 for k in met.tolist()])
            nodes, brinks = (each[depths <= pushed[brinks]] for each in (nodes, brinks))
            hidden = groups[mesh.kinds[0, nodes]]
            met = np.append(met, np.where(np.isin(hidden, met), -1, hidden))
            steps, behind = (np.append(each, each[brinks]) for each in (steps, behind))
        new: dict[int, Crossing] = {}
        for group in set(met.tolist()) - {-1, *known}:
            first = max(steps[met == group].min(), lands.weak_steps[group].argmax())
            step, sources = min(math.ceil(first), last), behind[met == group]
            source = int(sources[np.argsort(lands.r0[sources, step])[sources.size // 2]])
            if lands.times[step] >= lands.blocked_from[group]:
                continue
            if lands.r0[source, step] < min(1.0, lands.r0[source].max()):  # a wave in a lull
                step += int(lands.r0[source, step:].argmax())
            r0 = float(lands.r0[source, step])
            if r0 > 1 or lands.r0[source].max() <= 1:
                near, far = (lands.radial(k, 1.0, step, is_frozen=True) for k in (source, group))
                time_left = lands.times[-1] - lands.times[step]
                is_viable = lands.r0[group, step] > 1 and lands.advances[group].any()
                new[group] = crossing_of(belt_between(near, far, r0, time_left, is_viable))
        self.barriers = self.barriers._replace(crossings={**known, **new})
        return bool(new)

    @property
    def has_rough_barriers(self) -> bool:
        """Return whether one crossing stands for barriers, or waves, of unlike densities."""
        return self.lands.shape[1] > len(_R0_GROUPS)

    def refine_barriers(self, rounds: int) -> None:
        """Solve more belts of about the least breadth that each barrier has."""
        while self.barriers.crossings and not self.has_rough_barriers:
            _, groups, breadths = self.scouted.mesh.gaps(self.barriers)
            crossings = dict(self.barriers.crossings)
            for group in set(groups.tolist()) & crossings.keys():
                for _ in range(rounds):
                    narrow = float(np.quantile(breadths[groups == group], 0.25))
                    crossings[group] = crossings[group].refined(narrow)
            if all(each is self.barriers.crossings[k] for k, each in crossings.items()):
                return
            known, self.barriers = len(crossings), self.barriers._replace(crossings=crossings)
            self.scouted = self._march_coarsely()
            if len(self.barriers.crossings) == known:
                return

    def arrivals(self, nodes: int) -> Arrivals:
        """Return the arrivals on a mesh of this size, for a wave of no thickness."""
        return self._march(self._mesh(self.window, nodes), self.barriers)

    def corrected(self, first: Arrivals) -> Arrivals:
        """Return the arrivals with the corrections for the wave's thickness."""
        return self._march(first.mesh, self.barriers, corrected_pace(*first))

    def hindered(self, nodes: int, on_breadth: float, on_depth: float) -> Arrivals:
        """Return the arrivals if all that a thin front leaves in doubt tells against it."""
        lands, scout = self.lands, self.scouted.mesh
        land, open_land = lands.regions.land, self._open_land
        drains = scout.is_brink & np.isinf(lands.blocked_from[scout.beyond[0]])
        widest = (_NARROW + 2 * _DRAINED * drains.any()) * self.thickness
        chords = scout.shores.chords(widest, np.ones(scout.shores.count, bool), outwards=False)
        starts = scout.shores.places[chords.node]
        sides = drains[chords.node].astype(int) + drains[chords.stretch]
        is_narrow = np.abs(chords.end - starts) <= (_NARROW + _DRAINED * sides) * self.thickness
        starts, ends = starts[is_narrow], chords.end[is_narrow]
        _, kept = np.unique(scout.cell_of((starts + ends) / 2), return_index=True)
        if kept.size:
            lines = segments(starts[kept], ends[kept])
            dams = shapely.union_all(shapely.buffer(lines, 1e-3 * self.thickness, quad_segs=1))
            is_one = open_land is land
            land = polygons_of(land - dams)
            open_land = land if is_one else polygons_of(open_land - dams)
        mesh = Mesh(lands, self.window, nodes, open_land, land, further=3 * self.thickness)
        barriers = self.barriers._replace(on_breadth=on_breadth, on_depth=on_depth)
        pace = None
        if math.prod(lands.shape) > 1:
            steps = self.scouted.steps[scout.cell_of(mesh.places[: mesh.grid.size])]
            pace = hindering_pace(mesh, steps, 1.0)
        return self._march(mesh, barriers, pace)

    def smoothed(self, thicknesses: float) -> Arrivals:
        """Return coarse arrivals if hosts who wander went so much further, into thin barriers."""
        lands, further = self.lands, thicknesses * self.thickness
        window = self._limits.round(self.window.bounds, max(self.window[:2]) / 4)
        mesh = Mesh(lands, window, SCOUTING_NODES, self._open_land, lands.regions.land, further)
        return self.corrected(self._march(mesh, self.barriers))

    def helped(self, on_breadth: float) -> tuple[Arrivals, Arrivals]:
        """Return coarse arrivals as they are, and if barriers were narrower by this factor."""
        on_depth = on_breadth if self.has_rough_barriers else 1.0
        narrower = self.barriers._replace(on_breadth=on_breadth, on_depth=on_depth)
        return self.scouted, self._march(self.scouted.mesh, narrower)
