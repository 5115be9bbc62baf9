"""Run a straight wave into belts of several breadths, on the grid, to see what a barrier does.

Delays are given as the distance that the wave would have gone on its own land in the same time.

Land is a barrier where R0 is near or below 1, or where the wave only crawls. In a zone that is
there from the start, that means under half its usual speed. The front pushes in from each side, and
on into any barrier behind.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.engines.plane.grid import Grid
from solver.engines.plane.medium import Medium
from solver.engines.plane.run import UPDATES_PER_WORK
from solver.engines.plane.stepper import Stepper
from solver.engines.wide.course import course_of
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.lands import edge_of, seeded_densely
from solver.formulas.arrays import Floats
from solver.limits import check_in
from solver.scenarios.habitats import DIMENSION, H0, HABITATS
from solver.scenarios.plane.drawing import Drawing
from solver.scenarios.scenario import Scenario, Values
from solver.theory.map_rules import burns_out
from solver.theory.scales import scales_of

# Lengths are in thicknesses of the wave's edge, and times in those that it takes to cross one.
_BEHIND, _RUN_UP, _BROADEST, _BEYOND = 24.0, 3.0, 20.0, 14.0
_BREADTHS = (0.0, 0.7, 1.5, 2.5, 4.0, 6.0, 9.0, 13.0, _BROADEST, math.inf)
_DEVELOPING, _LOOK, _LONGEST = 60.0, 4.0, 256.0
_ROWS, _CLOSE_ENOUGH = 6, 2.0  # of a refinement; and the gap in delays that needs none
_APART = 1e7  # the height of a row, so that rows do not affect each other
_STEP = 0.08  # reaction times
_FADED = 1e-4
_MOST_UPDATES = 6e8


class Belt(NamedTuple):
    """These are the lands of a wave and of a barrier, each frozen at the time that they meet."""

    source: Scenario
    barrier: Scenario
    duration: float  # in crossings of a thickness


@dataclass(frozen=True, eq=False)
class Crossing:
    """This tabulates the delay at each depth in a barrier, and beyond each breadth of it."""

    belt: Belt
    depths: Floats
    entries: Floats
    breadths: Floats
    exits: Floats  # infinite where the belt holds
    work: float

    @property
    def widest_leak(self) -> float:
        """Return a breadth beyond which no wave is known to come out."""
        return float(self.breadths[np.isfinite(self.exits).sum().clip(max=self.exits.size - 1)])

    def entry_at(self, depths: Floats) -> Floats:
        """Return how long the front takes to these depths, or ∞."""
        return np.interp(depths, self.depths, self.entries, right=np.inf)

    def exit_after(self, breadths: Floats) -> Floats:
        """Return how long it takes through belts. The limit lies midway between two rows."""
        leaks = int(np.isfinite(self.exits).sum())
        limit = self.breadths[leaks - 1 : leaks + 1].mean()
        delays = np.interp(breadths, self.breadths[:leaks], self.exits[:leaks])
        return np.where(breadths <= limit, delays, np.inf)

    def refined(self, breadth: float) -> "Crossing":
        """Return the table with more rows round this breadth, if the delay there is in doubt."""
        above = int(np.searchsorted(self.breadths, breadth))
        if not 0 < above < self.breadths.size or np.isinf(self.exits[above - 1]):
            return self
        low, high = self.breadths[above - 1 : above + 1] / _thickness(self.belt)
        gap = (self.exits[above] - self.exits[above - 1]) / _thickness(self.belt) - (high - low)
        if gap < _CLOSE_ENOUGH:
            return self
        more = crossing_of(self.belt, (0.0, *np.linspace(low, high, _ROWS + 2)[1:-1].tolist()))
        breadths, exits = (
            np.insert(mine, above, theirs[1:])
            for mine, theirs in ((self.breadths, more.breadths), (self.exits, more.exits))
        )
        exits = np.maximum.accumulate(exits)
        return replace(self, breadths=breadths, exits=exits, work=self.work + more.work)


def belt_between(
    source: Scenario, barrier: Scenario, r0: float, time_left: float, is_viable: bool = False
) -> Belt:
    """Strip two frozen lands of whatever does not bear on a crossing, so that it can be reused."""
    edge = edge_of(source)
    time = edge.thickness / edge.speed
    geometry = {H0.key: _BEHIND * edge.thickness / 2, DIMENSION.key: 1}
    source, barrier = (
        replace(each, values=each.values | geometry, t_end=_DEVELOPING * time, frames=3)
        for each in (source, barrier)
    )
    # Infection that lasts goes on pushing, so what it does depends on how long it has.
    wanted = 2.0 ** math.ceil(math.log2(max(time_left / time, _LONGEST / 4)))
    duration = _LONGEST if burns_out(source.first_stage) else min(wanted, _LONGEST)
    # In land where a wave can live, that land's own clock takes over once the push has faded.
    return Belt(seeded_densely(source, r0), barrier, _LONGEST / 3 if is_viable else duration)


@lru_cache(maxsize=64)
def _thickness(belt: Belt) -> float:
    return edge_of(belt.source).thickness


@lru_cache(maxsize=64)
def crossing_of(belt: Belt, breadths: tuple[float, ...] = _BREADTHS) -> Crossing:
    """Solve a row for each breadth. The first row has no belt, and the last gives the depths."""
    unit, strips = _thickness(belt), _Strips(belt, np.array(breadths))
    arrival, x = strips.run(), strips.x
    is_open = ~np.isnan(arrival[0]) & (x > -unit)
    if is_open.sum() < _BEYOND * unit / (x[1] - x[0]):
        raise UnsuitedError("its wave is too feeble to be run against a barrier")
    places, times = x[is_open], arrival[0, is_open]
    speed = (places[-1] - places[0]) / (times[-1] - times[0])
    start = np.interp(0.0, places, times)
    widths = unit * np.array([each for each in breadths if each < math.inf])
    finishes = widths + _BEYOND * unit
    passed = [np.interp(end, x, row) for end, row in zip(finishes, arrival, strict=False)]
    exits = speed * (np.array(passed) - passed[0])
    exits = np.maximum.accumulate(np.nan_to_num(exits, nan=np.inf, posinf=np.inf))
    is_entered = (x > 0) & ~np.isnan(arrival[-1])
    depths = np.append(0.0, x[is_entered])
    entries = np.append(0.0, np.maximum(speed * (arrival[-1, is_entered] - start), 0.0))
    if is_entered.any():  # the front stops somewhere in the next cell
        depths, entries = (
            np.append(depths, depths[-1] + (x[1] - x[0]) / 2),
            np.append(entries, entries[-1]),
        )
    return Crossing(belt, depths, entries, widths, exits, strips.updates / UPDATES_PER_WORK)


class _Strips:
    """Each row of a grid is a line across a belt that starts at x = 0."""

    def __init__(self, belt: Belt, breadths: Floats) -> None:
        source, unit = belt.source, _thickness(belt)
        scales = [scales_of(each)[0] for each in (source, belt.barrier)]
        course = course_of(source)
        self._rate = max(each.reaction_rate for each in scales)
        speed = max(float(course.recording.right_speed[-1]), 0.02 * edge_of(source).speed)
        self._time, self._duration, self.updates = unit / speed, belt.duration, 0
        spacing = max(min(unit / 3.5, *(0.6 * each.length for each in scales)), unit / 8)
        self._finishes = unit * (np.minimum(breadths, _BROADEST) + _BEYOND)
        behind = math.ceil((_BEHIND + _RUN_UP) * unit / spacing)
        columns = behind + math.ceil(self._finishes.max() / spacing) + 4
        width, height = columns * spacing, breadths.size * _APART * unit
        grid = self._grid = Grid(
            width, height, columns, breadths.size, width / 2 - behind * spacing
        )
        self.x = grid.x[1 : columns + 1]

        rates = {k: v for k, v in source.values.items() if k not in (H0.key, DIMENSION.key)}
        size = {"width": 2 * width, "height": height}
        plane = replace(
            source, habitat=HABITATS["plane"], values=Values(rates | size), drawing=Drawing()
        )
        medium, share = Medium(plane, 0, grid), np.zeros(grid.size)
        ends = unit * breadths[:, None]
        grid.inner(share)[:] = np.clip((ends - self.x) / spacing + 0.5, 0, 1) * (self.x > 0)
        for key in rates:
            own, other = (each.first_stage.number(key) for each in (source, belt.barrier))
            if own != other and not own:
                raise UnsuitedError("a barrier has a flow that the land before it lacks")
            if own != other:
                medium.scale(key, other / own, share)
        medium.stencil.openings[1] = 0.0

        front = round(_RUN_UP * unit / spacing) * spacing
        offsets = np.maximum(course.radius[-1] + front + self.x, 0.0)
        profiles = course.sample(np.tile(offsets, (course.times.size, 1)))[:, -1]
        densities, fill = np.zeros((len(profiles), grid.size)), np.zeros(grid.size)
        for density, profile, name in zip(
            densities, profiles, source.model.compartments, strict=True
        ):
            grid.inner(density)[:] = profile
            if name in source.model.everywhere:
                # The wave took time to develop, in which the hosts ahead of it may have changed.
                own, other = (float(each.initial[name]) for each in (source, belt.barrier))  # type: ignore[arg-type]
                density *= (own + (other - own) * share) / (profile[-1] + 1e-300)
        grid.inner(fill)[:] = self.x < -front
        self._arrival = np.where(fill > 0, 0.0, np.nan)
        self._stepper = Stepper(medium, densities, fill, self._arrival, np.zeros(5))
        self._stepper.activate(1e-4, self._time * self._duration, ())
        self._infected = [source.model.compartments.index(name) for name in source.ever_infected]

    def run(self) -> Floats:
        """Return the arrivals [row, column], once each wave has passed its belt or has faded."""
        stepper, grid, t = self._stepper, self._grid, 0.0
        arrival, rows = grid.inner(self._arrival), np.arange(grid.rows)
        finishes = np.searchsorted(self.x, self._finishes) + 1
        peak = earlier = np.zeros(grid.rows)
        while t < self._duration * self._time:
            check_in()
            rate = max(self._rate, stepper.stiffness())
            steps = math.ceil(_LOOK * self._time / min(stepper.longest_step(rate), _STEP / rate))
            if self.updates + steps * stepper.densities.size > _MOST_UPDATES:
                if t > _LONGEST * self._time / 4:  # by when any but the slowest leak has shown
                    break
                raise UnsuitedError("its wave is too slow beside its rates to run into a barrier")
            self.updates += stepper.march(t, _LOOK * self._time / steps, steps, 1e-300)
            t += _LOOK * self._time
            cases = grid.inner(stepper.densities[self._infected].sum(axis=0)).max(axis=1)
            peak = np.maximum(peak, cases)
            has_faded = (cases < _FADED * peak) & (cases < earlier) & self._is_brief
            if (has_faded | ~np.isnan(arrival[rows, finishes])).all():
                break
            earlier = cases
        return np.asarray(arrival)

    @property
    def _is_brief(self) -> bool:
        return burns_out(self._stepper.medium.stage)
