"""Estimate a thin front's error, by varying all that it leaves in doubt.

The doubts are added in quadrature, and then to a floor of 0.2%. Besides the varied marches and half
the corrections, they cover outbreaks that are not discs on open land or that touch other land,
waves that die just beyond a belt, and waves that revive unevenly.
"""

from typing import NamedTuple

import numpy as np

from solver.engines.wide.front import BRIDGED_THICKNESSES, ROUGH_ON_BREADTH, Arrivals, ThinFront
from solver.engines.wide.sweep import Sweep
from solver.formulas.arrays import Floats
from solver.theory.map_rules import burns_out

LEAST_AREA = 0.05  # of the final area; an error in a smaller one is measured against this
_FLOOR = 0.002
_COARSER = 0.4  # the share of the nodes that the varied run has
_ON_BREADTH, _ON_DEPTH = 1.05, 1.2
_LASTING_ON_BREADTH = 0.7  # infection that lasts wears through belts that a short run sees hold
_OF_CORRECTIONS = 0.5  # of their own effect
_OF_THICKNESS, _UNLIKE = 0.4, 5.0  # the whole doubt is felt a fifth away from a disc's area
_LULL = 0.8  # of the highest R0 so far
_FRINGE = 3.0  # thicknesses of doubt in where a front stops, if the land fades with no sharp edge


class Estimate(NamedTuple):
    """This is the relative error in the area, and a phrase for its largest cause."""

    error: float  # at the worst time
    cause: str
    last_error: float = 1.0  # at the end, if that is known


def estimate_of(front: ThinFront, first: Arrivals, sweep: Sweep, nodes: int) -> Estimate:
    """Combine the doubts at each time, and return the largest result."""

    def area(arrivals: Arrivals) -> Floats:
        return Sweep(front, arrivals).area

    plain, scenario = area(first), front.lands.scenario
    on_breadth = ROUGH_ON_BREADTH if front.has_rough_barriers else _ON_BREADTH
    hindered = area(front.hindered(int(_COARSER * nodes), on_breadth, _ON_DEPTH * on_breadth))
    doubts = {
        "narrow passages, thin zones or uneven land": np.abs(hindered - plain),
        "bends in the front and changes in the land": _OF_CORRECTIONS * np.abs(sweep.area - plain),
        "land where the wave can barely live": _FRINGE * front.thickness * sweep.stalled,
        "the thickness of the wave": _where_it_is_not_radial(front, sweep),
        "a wave that revives sooner on some land than on other": _area_that_may_rekindle(
            front, sweep
        ),
        "how the outbreaks take off": _at_the_start(front, sweep),
        "an outbreak that lies on unlike lands": _of_other_starts(front, sweep),
        "vaccination behind the front": _late_vaccination(front, sweep),
    }
    if front.barriers.crossings:
        is_brief = burns_out(scenario.last_stage)
        nominal, helped = front.helped((1.0 if is_brief else _LASTING_ON_BREADTH) / on_breadth)
        doubts["a belt that only just holds"] = np.abs(area(helped) - area(nominal))
        doubts["a wave that dies just beyond a belt"] = _beyond_belts(front, first)
    if front.lands.regions.is_blurred and sweep.stalled.any():
        gained = np.maximum(area(front.smoothed(BRIDGED_THICKNESSES)) - sweep.area, 0.0) * (
            sweep.stalled > 0
        )
        doubts["thinly peopled land that the wave may seep through"] = gained / 2
    scale = np.maximum(sweep.area, LEAST_AREA * sweep.area.max()) + 1e-300
    errors = np.sqrt(sum(each**2 for each in doubts.values())) / scale
    worst = int(errors.argmax())
    cause = max(doubts, key=lambda k: doubts[k][worst])
    errors = np.minimum(_FLOOR + errors, 1.0)
    return Estimate(float(errors[worst]), cause, float(errors[-1]))


def _where_it_is_not_radial(front: ThinFront, sweep: Sweep) -> Floats:
    """Return the area in doubt from the thickness, which is none for one disc on open land."""
    discs = np.pi * sum(seed.course.radius**2 for seed in front.seeds if not seed.start)
    unlike = np.maximum.accumulate(np.minimum(_UNLIKE * np.abs(sweep.area / discs - 1), 1.0))
    return np.asarray(_OF_THICKNESS * front.thickness * unlike * sweep.perimeter)


def _area_that_may_rekindle(front: ThinFront, sweep: Sweep) -> Floats:
    """Return the area in doubt where a dormant wave may be rekindled from other land."""
    lands, areas = front.lands, np.cumsum(sweep.rings, axis=1)[:, 1:]
    (kinds,) = (areas[:, -1] > 0).nonzero()
    if kinds.size < 2:
        return np.zeros(lands.times.size)
    advances, r0, areas = lands.advances[kinds], lands.r0[kinds, :-1], areas[kinds]
    order, usual = np.argsort(r0, axis=1), np.empty_like(advances)
    fastest = np.maximum.accumulate(np.take_along_axis(advances, order, axis=1), axis=1)
    for row, levels, numbers, speeds in zip(usual, r0, order, fastest, strict=True):
        row[:] = speeds[np.searchsorted(levels[numbers], levels, side="right") - 1]
    is_after = np.maximum.accumulate(r0 < _LULL * np.maximum.accumulate(r0, axis=1), axis=1)
    liveliness = advances / (usual + 1e-300) * (r0 > 1) * (areas > 0)
    lost = usual * is_after * (r0 > 1) * np.maximum(liveliness.max(axis=0) - liveliness - 0.2, 0)
    distance = (np.cumsum(lost, axis=1) * areas).sum(axis=0) / (areas.sum(axis=0) + 1e-300)
    return np.append(0.0, distance) * np.maximum.accumulate(sweep.perimeter)


def _at_the_start(front: ThinFront, sweep: Sweep) -> Floats:
    seeds = [seed for seed in front.seeds if not seed.start]
    doubts = np.array([seed.doubt(seeds) for seed in seeds])
    radii = np.array([seed.outbreak.h0 + seed.gone for seed in seeds])
    # An outbreak that is slow on open land could be far ahead, or nowhere, in its real place.
    shares = front.lands.times / front.lands.times[-1]
    is_slow = np.array([seed.gone[-1] for seed in seeds]) < doubts
    open_land = np.pi * (doubts[is_slow] ** 2).sum() * shares**2
    mean = doubts @ radii / radii.sum(axis=0)
    gone = np.max([seed.gone for seed in seeds], axis=0)
    return np.asarray(np.minimum(mean, gone) * sweep.perimeter + open_land)


def _of_other_starts(front: ThinFront, sweep: Sweep) -> Floats:
    """Return the area that turns on which land the outbreaks take off from."""
    doubt = np.zeros(front.lands.times.size)
    for seed in (seed for seed in front.seeds if not seed.start):
        h0, other = seed.outbreak.h0, seed.other_start()
        area = np.pi * np.abs((h0 + seed.gone) ** 2 - (h0 + other) ** 2)
        if seed.is_established(seed.gone) and seed.is_established(other):  # it is only later
            area = np.minimum(area, np.abs(seed.gone - other) * sweep.perimeter)
        doubt += area
    return doubt


def _beyond_belts(front: ThinFront, first: Arrivals) -> Floats:
    """Return the area that a held wave may cover beyond a belt, where the march stops."""
    mesh, barriers, size = first.mesh, front.barriers, front.lands.times.size
    chords, groups, breadths = mesh.gaps(barriers)
    steps, beyond = first.steps[mesh.grid.size :], np.zeros(breadths.size)
    for group, crossing in barriers.crossings.items():
        beyond[groups == group] = np.maximum(crossing.depths[-1] - breadths[groups == group], 0.0)
    is_held = np.isfinite(steps[chords.node]) & np.isinf(steps[chords.stretch])
    areas = (beyond * np.abs(mesh.shores.stretches[chords.node]))[is_held]
    when = np.ceil(steps[chords.node[is_held]]).astype(int)
    return np.cumsum(np.bincount(when, areas, size)[:size])


def _late_vaccination(front: ThinFront, sweep: Sweep) -> Floats:
    """Return the area in doubt because only a later front feels a zone's vaccination."""
    lands = front.lands
    doubt = np.zeros(lands.times.size)
    for zone in lands.scenario.drawn.zones if lands.regions.is_blurred else ():
        if zone.vaccinate and zone.t:
            doubt += (lands.times >= zone.t) * front.thickness * sweep.perimeter
    return doubt
