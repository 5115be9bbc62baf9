"""Start each outbreak with a radial run of its own, which knows whether and when it takes off.

An outbreak takes off on the land that most of it lies on or, if it fails there, on the better land
beneath the rest of it.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver.engines.wide.course import Course, course_of
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.lands import Lands
from solver.engines.wide.later_starts import later_course
from solver.formulas.arrays import Floats, Ints
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.plane.land import ellipse_of

ESTABLISHED = 8.0  # thicknesses that a front has gone when it no longer depends on its start
_FELT = 5.0  # thicknesses beyond an outbreak's edge, within which other land alters its start
_OF_LAG, _OF_FAILURE = 0.06, 0.3  # of the distance that a slow start loses, or a failed one
# A coast beside an outbreak at most doubles its cases, which gains about a thickness (2 ln 2).
_MIRRORED, _SOON_FELT = 1.0, 4.0
_SAMPLES = 200
_DISC = np.sqrt((np.arange(_SAMPLES) + 0.5) / _SAMPLES) * np.exp(2.399963j * np.arange(_SAMPLES))


class Seed:
    """A seed is an outbreak on a kind of land. It may start after time 0."""

    def __init__(self, lands: Lands, outbreak: Outbreak, start: float = 0.0) -> None:
        self._lands, self.outbreak, self.start = lands, outbreak, start
        self.shape, self.centre = ellipse_of(outbreak), complex(outbreak.x, outbreak.y)
        kinds = lands.regions.first_at(self._within(0.0))
        if (kinds < 0).all():
            raise UnsuitedError("an outbreak lies almost wholly off the land")
        self.kind = self._beneath = int(np.bincount(kinds[kinds >= 0]).argmax())
        if lands.regions.is_blurred:  # hosts from further off wander in while it takes off
            edge = lands.edge_in(self.kind)
            wandered = lands.regions.wandered(ESTABLISHED * edge.thickness / edge.speed)
            kinds = lands.regions.first_at(self._within(1.5 * wandered + edge.thickness))
            levels = lands.regions.levels[kinds[kinds >= 0] % lands.shape[1]]
            self.kind = int(lands.regions.number(self.kind // lands.shape[1], levels.mean()))
        if start:
            self.course, self.thickness = later_course(lands, self.kind, outbreak.h0, start)
        else:
            self.course = course_of(lands.radial(self.kind, outbreak.h0))
            self.thickness = lands.edge_in(self.kind).thickness
        self.gone = self._gone_by(self.course)
        self.sets_the_clock = False
        self._core = 0.0  # if only a part of it takes off, the radius of the largest disc in that
        if not (start or self.is_established(self.gone)):
            self._start_from_better_land()

    def _gone_by(self, course: Course) -> Floats:
        """Return how far the front of a course has gone by each step."""
        gone = course.radius - course.radius[0]
        return np.asarray(np.interp(self._lands.times - self.start, course.times, gone))

    def is_established(self, gone: Floats) -> bool:
        """Return whether a front that goes these distances has taken off by the end."""
        return bool(gone[-1] >= ESTABLISHED * self.thickness)

    def _on(self, kind: int, radius: float) -> Course:
        return course_of(self._lands.radial(kind, radius))

    def _better_land(self, margin: float) -> Ints:
        """Return the kind at each of its places, or -1 where that is no better than its own."""
        lands, levels = self._lands, self._lands.shape[1]
        kinds, best = lands.regions.first_at(self._within(margin)), lands.r0.max(axis=1)
        if lands.regions.is_blurred:  # the hosts even out, but the zones stay
            kinds = np.where(kinds < 0, -1, kinds - kinds % levels + self.kind % levels)
        return np.where(best[kinds] > max(best[self.kind], 1.0), kinds, -1)

    def _start_from_better_land(self) -> None:
        """An outbreak that lies mostly on poor land can still take off from the rest of it."""
        kinds, places = self._better_land(0.0), self._within(0.0)
        if not (is_better := kinds >= 0).any():
            return
        kind = int(np.bincount(kinds[is_better]).argmax())
        course = self._on(kind, self.outbreak.h0 * math.sqrt(is_better.mean()))
        gone, thickness = self._gone_by(course), self._lands.edge_in(kind).thickness
        if gone[-1] > max(self.gone[-1], ESTABLISHED * thickness):
            self.kind, self.course, self.gone, self.thickness = kind, course, gone, thickness
            beyond = np.append(places[~is_better], self._edge.data @ np.array([1, 1j]))
            self._core = float(np.abs(places[is_better, None] - beyond).min(axis=1).max())

    def other_start(self) -> Floats:
        """Return how far it may just as well go by each step, if it lies on unlike lands.

        Where nothing suggests another start, this is `gone`.
        """
        if self._core:
            return self._gone_by(self._on(self.kind, self._core))
        r0, kind = self._lands.r0[:, 0], self.kind
        if not self.is_established(self.gone):
            kinds = self._better_land(self.gone[-1])
            kind = int(np.bincount(kinds[kinds >= 0]).argmax()) if kinds.max() >= 0 else kind
        elif r0[self._beneath] < r0[kind]:  # the cases may be gone before more hosts wander in
            kind = self._beneath
        gone = self.gone if kind == self.kind else self._gone_by(self._on(kind, self.outbreak.h0))
        return self.gone if self.is_established(gone) == self.is_established(self.gone) else gone

    def _within(self, margin: float) -> Any:
        """Return evenly spread places in the outbreak, with its half-axes longer by a margin."""
        outbreak = self.outbreak
        stretched = _DISC.real * (outbreak.a + margin) + 1j * _DISC.imag * (outbreak.b + margin)
        return self.centre + stretched * np.exp(1j * math.radians(outbreak.angle))

    def step_at(self, distances: Any) -> Floats:
        """Return when its front has gone these distances, in steps, or ∞."""
        gone = self.course.radius - self.course.radius[0]
        gone = gone + 1e-12 * self.thickness * np.arange(gone.size)
        steps = np.interp(distances, gone, np.arange(gone.size), right=np.inf)
        return np.asarray(steps + self.start / self._lands.times[1])

    @cached_property
    def _edge(self) -> KDTree:
        side = self.shape.length / 512
        return KDTree(shapely.get_coordinates(shapely.segmentize(self.shape, side)))

    def share_of_radius(self, places: Any) -> Floats:
        """Return how far out each place lies, from 0 at the centre to 1 at the edge."""
        offsets = (places - self.centre) * np.exp(-1j * math.radians(self.outbreak.angle))
        return np.asarray(np.hypot(offsets.real / self.outbreak.a, offsets.imag / self.outbreak.b))

    def nearest(self, places: Any) -> Any:
        """Return the nearest point of the outbreak to each place."""
        radius = self.share_of_radius(places)
        found = self.centre + (places - self.centre) / np.maximum(radius, 1.0)
        if self.outbreak.a != self.outbreak.b:
            outside = places[radius > 1]
            _, nearest = self._edge.query(np.column_stack((outside.real, outside.imag)))
            found[radius > 1] = self._edge.data[nearest] @ np.array([1, 1j])
        return np.where(radius > 1, found, places)

    def unlikeness(self, others: Sequence["Seed"]) -> float:
        """Return from 0 to 1 how far its surroundings and shape are from a disc on open land."""
        lands, outbreak = self._lands, self.outbreak
        margin = min(_FELT * self.thickness, 1.2 * self.gone[-1])
        if lands.regions.is_blurred:
            margin += lands.regions.wandered(self._taken)
        places = np.concatenate((self._within(0.0), self._within(margin)))
        kinds = lands.regions.first_at(places)
        early = lands.times <= max(self._taken, lands.times[1])
        r0, own = lands.r0[kinds][:, early], lands.r0[self.kind, early]
        gaps = (np.abs(r0 - own) / np.maximum(np.abs(own - 1), 0.1)).mean(axis=1) / 2
        gaps = np.maximum(gaps, 0.3 * (kinds // lands.shape[1] != self.kind // lands.shape[1]))
        gaps = np.where(kinds < 0, 0.5, gaps.clip(max=1.0))
        for other in (each for each in others if each is not self and not each.start):
            if other.shape.distance(self.shape) < 2 * margin:
                gaps[np.abs(other.nearest(places) - places) < margin] = 1.0
        return min(2 * gaps.mean() + math.log(outbreak.a / outbreak.b) ** 2 / 2, 1.0)

    @cached_property
    def _taken(self) -> float:
        """Return how long it takes to become established, or else the whole time."""
        times = self._lands.times
        steps = float(self.step_at(ESTABLISHED * self.thickness)) - self.start / times[1]
        return min(steps * times[1], times[-1])

    def doubt(self, others: Sequence["Seed"]) -> float:
        """Return the distance by which its front may be off, because its start is not radial."""
        lands, way = self._lands, ESTABLISHED * self.thickness
        step = min(int(self._taken / lands.times[1]), lands.times.size - 2)
        speed = np.diff(self.course.radius)[step:].max() / lands.times[1]
        of_lag = _OF_LAG
        if self.gone[-1] < way:  # it may have been close to taking off
            of_lag = _OF_FAILURE
            speed = max(speed, lands.edge_in(self.kind).speed * (lands.r0[self.kind].max() > 1))
        lag = max(speed * self._taken - way, 0.0)
        of_clock = 0.0 if self.sets_the_clock else self.thickness  # which is another outbreak's
        unlike = self.unlikeness(others)
        mirrored = min(_SOON_FELT * unlike, 1.0) * _MIRRORED * self.thickness
        return float(unlike * of_lag * lag + max(mirrored, of_clock))


def seeds_of(lands: Lands, outbreaks: Sequence[tuple[float, Outbreak]]) -> list[Seed]:
    """Return the seeds of outbreaks with their start times, and solve the lands for them.

    The quickest outbreak sets the clocks, unless it is slow to take off and there are others.
    """
    seeds = [Seed(lands, outbreak, start) for start, outbreak in outbreaks]
    leader = max((seed for seed in seeds if not seed.start), key=lambda seed: seed.gone[-1])
    is_quick = leader.gone[leader.gone.size // 4] > ESTABLISHED * leader.thickness
    course = leader.course if is_quick or len(seeds) == 1 else None
    for seed in seeds:
        seed.sets_the_clock = seed.course is course and not seed.start
    lands.solve(leader.kind, course)
    return seeds
