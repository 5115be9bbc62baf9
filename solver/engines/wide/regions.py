"""Divide a map into regions where the same zones act, and rank its places by one level.

The level is the hosts' density, or the value of the one formula that depends on the place.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from solver.engines.plane.districts import districts_on, visible_parts
from solver.engines.plane.grid import Grid, cover, share_within
from solver.engines.wide.errors import UnsuitedError
from solver.formulas.arrays import Floats, Ints
from solver.formulas.expression import leaves_of
from solver.formulas.formula import Formula, Op, changes, varies
from solver.formulas.survey import survey
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import Shape, polygon_of
from solver.scenarios.scenario import Scenario
from solver.theory.demography import demography_of
from solver.theory.map_density import densities_of, host_scaling
from solver.theory.scales import scales_of

_MOST_REGIONS = 48
_LEVELS, _LOWEST = 192, 1e-4  # of a smooth field; and the lowest density, over the highest
_SAMPLES = 160  # along a side, of a formula
_SHARP = 2.0  # edge lengths that hosts may wander while a zone still counts as sharp


class Region(NamedTuple):
    """A region is all the land on which the same measures act."""

    zones: tuple[Zone, ...]
    shape: Shape

    @property
    def blocked_from(self) -> float:
        """Return when a wall is built over it."""
        return min((zone.t for zone in self.zones if zone.blocked), default=math.inf)

    def factors(self, t: float) -> dict[str, float]:
        """Return the product of its zones' factors at a time."""
        found: dict[str, float] = {}
        for zone in (zone for zone in self.zones if zone.t <= t):
            found |= {key: found.get(key, 1.0) * by for key, by in zone.factors.items()}
        return found

    def spared(self, t: float) -> float:
        """Return the share of the susceptible that zones starting at this time miss."""
        return math.prod(1 - (zone.vaccinate or 0.0) for zone in self.zones if zone.t == t)


@lru_cache(maxsize=8)
def _regions(land: Shape, zones: tuple[Zone, ...]) -> tuple[Region, ...]:
    shapes: dict[tuple[Zone, ...], Shape] = {(): land}
    for zone in zones:
        effect = Zone((), zone.blocked, zone.scale, zone.vaccinate, zone.t)
        polygon, split = polygon_of(zone.points), dict[tuple[Zone, ...], list[Shape]]()
        for effects, shape in shapes.items():
            split.setdefault(effects, []).append(shape - polygon)
            split.setdefault((*effects, effect), []).append(shape & polygon)
        shapes = {key: polygons_of(shapely.union_all(parts)) for key, parts in split.items()}
        shapes = {key: shape for key, shape in shapes.items() if not (key and shape.is_empty)}
        if len(shapes) > _MOST_REGIONS:
            raise UnsuitedError("its zones make too many kinds of land")
    return tuple(Region(*each) for each in shapes.items())


def polygons_of(shape: Shape) -> Shape:
    """Return a shape without the lines and points that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


class Regions:
    """This says which kind of land lies where. A kind is a region and a level, as one number."""

    def __init__(self, scenario: Scenario, horizon: float) -> None:
        self._scenario, zones = scenario, scenario.drawn.zones
        self._districts = tuple(zone for zone in zones if zone.density is not None)
        self._vaccinating = tuple(zone for zone in zones if zone.vaccinate)
        self.formula = _only_formula(scenario)
        is_uneven = bool(self._districts or self._vaccinating)
        length = scales_of(scenario)[0].length
        self.is_blurred = is_uneven and self.wandered(horizon) > _SHARP * length
        self.has_densities = bool(self._districts) or self.is_blurred
        if self.formula and self.has_densities:
            raise UnsuitedError("both a formula and its zones make the hosts uneven")
        acting = (
            Zone(zone.points, zone.blocked, zone.scale, share, zone.t)
            for zone in zones
            for share in [None if self.is_blurred else zone.vaccinate]
            if zone.scale or share or (zone.blocked and zone.t)
        )
        self.land = scenario.land_at(0.0).shape
        self.regions = _regions(self.land, tuple(acting))
        self.own = host_scaling(scenario).own if self.has_densities else 0.0
        self.levels, self.places = self._levels()
        shapely.prepare([self.land, *(region.shape for region in self.regions)])

    def _levels(self) -> tuple[Floats, Any]:
        """Return the rising levels, and a place at which each holds."""
        scenario = self._scenario
        if self.formula:
            west, south, east, north = self.land.bounds
            x, y = np.linspace(west, east, _SAMPLES), np.linspace(south, north, _SAMPLES)
            centres = [complex(each.x, each.y) for each in scenario.drawn.outbreaks]
            places = np.append(centres, x + 1j * y[:, None])
            values = self.formula(places, scenario.first_stage.size)
            order = np.argsort(values)
            even = np.searchsorted(values[order], np.linspace(values.min(), values.max(), _LEVELS))
            kept = np.append(np.arange(len(centres)), order[even.clip(max=order.size - 1)])
            levels, first = np.unique(values[kept], return_index=True)
            return levels, places[kept[first]]
        levels = np.union1d([self.own], densities_of(scenario))
        if self.is_blurred and levels[-1]:
            lowest = levels[0] * math.prod(1 - (z.vaccinate or 0.0) for z in self._vaccinating)
            between = np.geomspace(max(lowest, _LOWEST * levels[-1]), levels[-1], _LEVELS)
            levels = np.union1d(levels, [lowest, *between[1:-1]])
        return levels, np.zeros(levels.size, complex)

    @property
    def narrowest_feature(self) -> float:
        """Return the width of the formula's narrowest feature."""
        space = self._scenario.first_stage.space
        widths = survey(self.formula, space).landmarks[:, 1] if self.formula else ()
        return float(min(widths, default=math.inf))

    @property
    def relaxation(self) -> float:
        """Return the rate at which births and deaths undo a change in the hosts."""
        return float(demography_of(self._scenario.first_stage).relaxation_rate)

    def wandered(self, age: float) -> float:
        """Return the standard deviation of how far the hosts go in this time, or in their lives."""
        model, rate = self._scenario.model, self.relaxation
        counted = [name for name in model.everywhere if model.groups[name].counted]
        spent = 0.0
        for (start, stage), end in zip(
            self._scenario.stages, [*(t for t, _ in self._scenario.stages[1:]), age], strict=True
        ):
            spread = max(map(stage.diffusion, counted), default=0.0)
            spent += spread * max(min(end, age) - start, 0.0)
        return math.sqrt(2 * spent * (-math.expm1(-rate * age) / (rate * age) if rate * age else 1))

    def number(self, region: Any, level: Any) -> Ints:
        """Return the kinds of land in these regions that are nearest to these levels."""
        nearest = np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, level)
        return np.asarray(np.where(region < 0, -1, region * self.levels.size + nearest))

    def region_at(self, places: Any, land: Shape | None = None) -> Ints:
        """Return the region of each place x + iy, or -1 off the land."""
        is_land = shapely.contains_xy(self.land if land is None else land, places.real, places.imag)
        found = np.where(is_land, 0, -1)
        for number, region in enumerate(self.regions[1:], start=1):
            found[is_land & shapely.contains_xy(region.shape, places.real, places.imag)] = number
        return found

    def level_at(self, places: Any) -> Floats:
        """Return the level in each place at time 0, before any vaccination."""
        if self.formula:
            return self.formula(places, self._scenario.first_stage.size)
        levels = np.full(places.size, self.own)
        if self._districts:
            order = np.argsort(places.real, kind="stable")
            x, y = places.real[order], places.imag[order]
            shapes = visible_parts(self._districts)
            for zone, shape, box in zip(
                self._districts, shapes, shapely.bounds(shapes), strict=True
            ):
                first, stop = np.searchsorted(x, box[::2])
                near = first + np.flatnonzero((y[first:stop] >= box[1]) & (y[first:stop] <= box[3]))
                if near.size:
                    shapely.prepare(shape)
                    near = near[shapely.intersects_xy(shape, x[near], y[near])]
                    levels[order[near]] = zone.density
        return levels

    def first_at(self, places: Any) -> Ints:
        """Return the kind of land in each place at time 0."""
        levels = self.level_at(places)
        for zone in (zone for zone in self._vaccinating if self.is_blurred and not zone.t):
            is_within = shapely.contains_xy(polygon_of(zone.points), places.real, places.imag)
            levels[is_within] *= 1 - (zone.vaccinate or 0.0)
        return self.number(self.region_at(places), levels)

    def shape_of(self, kinds: Any) -> Shape:
        """Return the land of the flagged kinds [region, level], as far as polygons bound it."""
        parts = []
        for region, flags in zip(self.regions, kinds, strict=True):
            if flags.all():
                parts.append(region.shape)
            elif flags.any() and self._districts and not self.is_blurred:
                given = np.searchsorted(self.levels, [z.density or 0.0 for z in self._districts])
                is_own = flags[np.searchsorted(self.levels, self.own)]
                unlike = shapely.union_all(visible_parts(self._districts)[flags[given] != is_own])
                parts.append(region.shape - unlike if is_own else region.shape & unlike)
        return polygons_of(shapely.union_all(parts))

    def blurred(self, grid: Grid, times: Floats, further: float) -> Floats:
        """Return the density [time, cell] of hosts who wander, and then go this much further."""
        volume, density = share_within(self.land, grid), np.full(grid.size, self.own)
        if found := districts_on(self._scenario.land_at(0.0), self._districts, grid):
            density = found.hosts + (1 - found.share) * self.own
        left = density
        losses: dict[float, Any] = {}
        for zone in sorted(self._vaccinating, key=lambda each: each.t):
            loss = left * cover(zone.points, grid) * (zone.vaccinate or 0.0)
            losses[zone.t], left = losses.get(zone.t, 0.0) + loss, left - loss

        def spread(values: Floats, age: float) -> Floats:
            width = math.hypot(self.wandered(age), further)
            hosts, land = (_gaussian(each, grid, width) for each in (values * volume, volume))
            return np.where(land > 1e-6, hosts / (land + 1e-300), values)

        return np.array(
            [
                spread(density, t)
                - sum(
                    spread(loss, t - start) * math.exp(-self.relaxation * (t - start))
                    for start, loss in losses.items()
                    if start <= t
                )
                for t in times
            ]
        )


def _gaussian(flat: Floats, grid: Grid, width: float) -> Floats:
    """Blur by three moving means, whose cost does not depend on the width."""
    whole = flat.copy()
    values = grid.inner(flat)
    for axis, step in enumerate((grid.dy, grid.dx)):
        variance = (width / step) ** 2
        size = (int(math.sqrt(4 * variance + 1)) - 1) // 2 * 2 + 1
        for _ in range(3 if size > 1 else 0):
            values = ndimage.uniform_filter1d(values, size, axis)
        # The means have odd sizes, so three weights make up the rest of the variance.
        rest = variance - (size**2 - 1) / 4
        reach = max(math.ceil(math.sqrt(2 * rest)), 1)
        weights = np.zeros(2 * reach + 1)
        weights[[0, -1]], weights[reach] = rest / reach**2 / 2, 1 - rest / reach**2
        values = ndimage.correlate1d(values, weights, axis)
    grid.inner(whole)[:] = values
    return whole


def _only_formula(scenario: Scenario) -> Formula | None:
    """Return the one formula on which the land depends, if there is one."""
    model = scenario.model
    given = [*scenario.values.values(), *(scenario.initial[name] for name in model.everywhere)]
    given += [value for each in scenario.interventions for value in each.changes.values()]
    formulas = {each for each in given if isinstance(each, Formula) and varies(each)}
    is_in_flows = any(not leaves_of(flow.rate).isdisjoint((Op.X, Op.Y)) for flow in model.flows)
    if is_in_flows or len(formulas) > 1 or any(map(changes, formulas)):
        raise UnsuitedError("its rates depend on x or y in more than one steady formula")
    return next(iter(formulas), None)
