"""Decide how an outbreak on a wide map ends, by following its front until it stops.

A wave that burns out behind its front is spreading if it fills 99% of the land within reach, and
vanishing if not. One that leaves lasting infection is spreading. The outcome is undecided if a wave
that burns out would get further only by waiting on poor land for hosts to wander in.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from solver.engines.line.judging.attempt import decide
from solver.engines.plane.judging.cross_check import fails_when_mixed
from solver.engines.plane.judging.judge import FULL, SHELTERED, MapDecision, barrier_in
from solver.engines.plane.reach import Reach, reach_of
from solver.engines.wide.front import (
    BRIDGED_THICKNESSES,
    ROUGH_ON_BREADTH,
    SCOUTING_NODES,
    Arrivals,
    ThinFront,
)
from solver.engines.wide.lands import Lands
from solver.engines.wide.seeds import Seed
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import polygon_of
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.map_rules import burns_out, can_prove_lasting, subcritical

_STEPS, _CROSSINGS = 100, 2.0  # the horizon is the time to cross the map so often at full speed
_WORK = 400_000
_ALIKE = 0.25  # the most `Seed.unlikeness` at which a disc on open land stands for an outbreak
_ON_BREADTH = 1.03  # the error in the breadth at which a belt holds
_SAME_SHARE = 0.05  # of the land
_WAITING = 0.15  # of the speed at the start; a slower front on poor land is waiting for hosts


@lru_cache(maxsize=16)
def judge_thin(scenario: Scenario, is_checked: bool) -> MapDecision:
    """Return the outcome. If it is checked, it must not turn on what is left in doubt."""
    if scenario.cycle:  # which has no last stage, and is judged over whole cycles
        return MapDecision(Decision(Rule.UNRELIABLE))
    if decision := subcritical(scenario):
        return MapDecision(decision)
    horizon = _horizon(scenario)
    if proof := _proved(scenario, horizon):
        return proof
    front = ThinFront(scenario, horizon, _STEPS, is_endless=True)
    front.refine_barriers(2)
    is_even = len(front.lands.clocks) == 1
    arrivals = front.scouted if is_even else front.corrected(front.scouted)
    finding = _observed(front, arrivals)
    if _depends_on_incoming_hosts(front, arrivals):
        return MapDecision(Decision(Rule.TOO_CLOSE), is_stalled=True)
    if not is_checked:
        return finding
    on_breadth = ROUGH_ON_BREADTH if front.has_rough_barriers else _ON_BREADTH
    others = [front.hindered(SCOUTING_NODES, on_breadth, 1.0)]
    others += front.helped(1 / on_breadth)[1:] if front.barriers.crossings else ()
    if front.lands.regions.is_blurred and finding.decision.rule.outcome == "vanishing":
        others.append(front.smoothed(BRIDGED_THICKNESSES))
    is_open = any(_differ(finding, _observed(front, each)) for each in others)
    is_open |= any(
        seed.gone[-1] < seed.doubt(front.seeds) and finding.decision.rule.outcome == "vanishing"
        for seed in front.seeds
    )
    return MapDecision(Decision(Rule.TOO_CLOSE)) if is_open else finding


def _depends_on_incoming_hosts(front: ThinFront, arrivals: Arrivals) -> bool:
    """Return whether much land is reached only by waiting on poor land for hosts to wander in.

    A thin front can wait for ever, but a wave that burns out would be gone by then.
    """
    lands, mesh, grid = front.lands, arrivals.mesh, arrivals.mesh.grid
    if not (lands.regions.is_blurred and burns_out(lands.scenario.last_stage)):
        return False
    steps = grid.inner(np.where(mesh.is_land, arrivals.steps[: grid.size], np.inf))
    is_swept = np.isfinite(steps)
    steps = np.where(is_swept, steps, np.nan)
    slowness = np.hypot(*np.nan_to_num(np.gradient(steps, grid.dy, grid.dx)))
    first = lands.regions.first_at(mesh.places[: grid.size])
    is_poor = grid.inner((first >= 0) & (lands.r0[first].max(axis=1) < 1))
    is_waiting = is_poor & (slowness * np.median(lands.advances[lands.home]) > 1 / _WAITING)
    if not is_waiting.any():
        return False
    is_waiting = ndimage.binary_dilation(is_waiting)  # which seals it to a coast
    pieces, _ = ndimage.label(is_swept & ~is_waiting)
    waited = np.nanmin(np.where(is_waiting, steps, np.nan))
    is_beyond = (pieces > 0) & ~np.isin(pieces, pieces[steps <= waited])
    beyond = is_beyond.sum() * grid.dx * grid.dy
    return bool(beyond > _SAME_SHARE * lands.regions.land.area)


def _differ(one: MapDecision, other: MapDecision) -> bool:
    shares = [each.reach.share * each.reach.filled if each.reach else 0.0 for each in (one, other)]
    is_alike = one.decision.rule.outcome == other.decision.rule.outcome
    return not is_alike and abs(shares[0] - shares[1]) > _SAME_SHARE


def _horizon(scenario: Scenario) -> float:
    """Return a time that does not depend on `t_end`, and is past the last change."""
    last = scenario.stages[-1][0]
    lands = Lands(scenario, 2 * last or 1.0, 4)
    best = int(lands.r0.max(axis=1).argmax())
    kind = lands.usual if lands.r0[lands.usual].max() > 1 else best
    land = scenario.land_at(0.0)
    crossing = math.hypot(land.width, land.height) / lands.edge_in(kind).speed
    return float(f"{1.5 * last + _CROSSINGS * crossing:.3g}")


def _proved(scenario: Scenario, horizon: float) -> MapDecision | None:
    """Prove spreading from an outbreak that is a disc on open land until its index reaches 1."""
    has_late_zones = any(zone.t for zone in scenario.drawn.zones if zone.blocked or zone.scale)
    if not (scenario.last_stage.front_moves and can_prove_lasting(scenario)) or has_late_zones:
        return None
    lands = Lands(scenario, horizon / 20, _STEPS)
    seeds = [Seed(lands, each) for each in scenario.drawn.outbreaks]
    found = [(decide(seed.course.scenario, 0, _WORK), seed) for seed in seeds]
    lasting = [
        (each, seed)
        for each, seed in found
        if each.rule == Rule.INDEX_REACHED_ONE and seed.unlikeness(()) < _ALIKE
    ]
    if not lasting or fails_when_mixed(scenario):
        return None
    first = min((each for each, _ in lasting), key=lambda each: each.time or 0.0)
    starts = shapely.union_all([seed.shape for _, seed in lasting])
    reach, _ = reach_of(scenario, starts)
    whole, _ = reach_of(scenario, shapely.union_all([seed.shape for seed in seeds]))
    decision = Decision(Rule.INDEX_REACHED_ONE, first.time, first.number)
    return MapDecision(decision, reach._replace(has_others=whole.share > reach.share))


def _observed(front: ThinFront, arrivals: Arrivals) -> MapDecision:
    lands, mesh, scenario = front.lands, arrivals.mesh, front.lands.scenario
    steps, places = arrivals.steps[: mesh.grid.size], mesh.places[: mesh.grid.size]
    kinds = mesh.kinds_when(steps)
    is_swept = mesh.is_land & np.isfinite(steps) & np.isinf(lands.blocked_from[kinds])
    infected = [seed.shape for seed in front.seeds]
    if np.isfinite(lands.blocked_from).any():  # the front may have passed before a wall was built
        infected.append(shapely.multipoints(np.column_stack((places.real, places.imag))[is_swept]))
    reach, within = reach_of(scenario, shapely.union_all(infected))
    shapely.prepare(within)
    is_within = mesh.is_land & shapely.contains_xy(within, places.real, places.imag)
    in_window = (within & shapely.box(*mesh.grid.window.bounds)).area / (within.area or 1.0)
    times = np.sort(steps[is_swept & is_within]) * lands.times[1]
    reach = reach._replace(filled=in_window * times.size / max(is_within.sum(), 1))
    when = float(times[int(FULL * (times.size - 1))]) if times.size else 0.0
    is_brief = burns_out(scenario.last_stage)
    is_going = bool(lands.is_moving[kinds[is_swept]].any())
    if reach.filled >= FULL and scenario.last_stage.front_moves:
        if scenario.last_stage.network.depletes_hosts and (barrier := barrier_in(scenario, reach)):
            return MapDecision(Decision(Rule.SEEN_VANISHING, when), reach, barrier, is_held=True)
        if is_brief or is_going:
            return MapDecision(Decision(Rule.SEEN_SPREADING, when), reach)
    elif is_going and not is_brief:
        return MapDecision(Decision(Rule.SEEN_SPREADING, when), reach)
    when += _fading_time(front)
    if is_brief:
        zone = _holding(front, arrivals, reach) if is_going else None
        decision = Decision(Rule.SEEN_VANISHING, when)
        return MapDecision(decision, reach, zone, is_held=bool(zone))
    return _as_on_open_land(front, kinds[is_swept], reach, when)


def _holding(front: ThinFront, arrivals: Arrivals, reach: Reach) -> Zone | None:
    """Return the zone that the most of the front has run into, if much land lies beyond it."""
    mesh, scenario = arrivals.mesh, front.lands.scenario
    shores, steps = mesh.shores, arrivals.steps[mesh.grid.size :][: mesh.shores.count]
    beyond = (
        shores.places[: shores.count] + shores.stretches / 2 + 1e-6 * mesh.spacing * shores.normals
    )
    beyond = beyond[mesh.is_brink & np.isfinite(steps)]
    zones = scenario.drawn.zones
    zones = tuple(zone for zone in zones if not zone.is_district) or zones[: 3 * (len(zones) < 4)]
    counts = [
        shapely.contains_xy(polygon_of(z.points), beyond.real, beyond.imag).sum() for z in zones
    ]
    if not any(counts):
        return None
    zone, land = zones[int(np.argmax(counts))], scenario.land_at(math.inf).shape
    sheltered = (1 - reach.filled) * reach.share - (polygon_of(zone.points) & land).area / land.area
    return zone if sheltered > SHELTERED else None


def _fading_time(front: ThinFront) -> float:
    """Return how long the cases take to fall a thousandfold behind the front, or once it stops."""
    lands = front.lands
    course = next(seed.course for seed in front.seeds if seed.kind == lands.home)
    names = lands.scenario.model.compartments
    cases = course.recording.at_origin[[names.index(k) for k in lands.scenario.model.cases]].sum(0)
    is_faded = cases < 1e-3 * np.maximum.accumulate(cases)
    return float(course.times[is_faded.argmax()])


def _as_on_open_land(front: ThinFront, kinds: Any, reach: Reach, when: float) -> MapDecision:
    """The front has stopped everywhere, so what is left ends as its outbreaks do."""
    found = [decide(seed.course.scenario, 0, _WORK) for seed in front.seeds]
    outcomes, r0 = {each.rule.outcome for each in found}, front.lands.r0[:, -1]
    has_better_land = r0[kinds].max(initial=0.0) > max(1, *(r0[seed.kind] for seed in front.seeds))
    if outcomes == {"vanishing"} and not has_better_land:
        if all(each.rule in (Rule.STARVES, Rule.DEPLETES) for each in found):
            return MapDecision(found[0])  # the hosts run out, however long that takes
        when = max(when, *(each.time or 0.0 for each in found))
        return MapDecision(Decision(Rule.SEEN_VANISHING, when), reach)
    if "endemic" in outcomes and outcomes <= {"endemic", "vanishing"}:
        return MapDecision(Decision(Rule.SEEN_ENDEMIC, float(front.lands.times[-1])))
    return MapDecision(Decision(Rule.TOO_CLOSE, float(front.lands.times[-1])), reach)
