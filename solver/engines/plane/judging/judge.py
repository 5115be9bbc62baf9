"""Watch a run on the map until a theorem applies, or its ending can be seen.

- Spreading is observed once the front has filled 99% of the land within reach, and its index is
  above 1. With no index, its cases must have doubled or hold steady. If the hosts are not replaced
  and a barrier shelters over 3% of the land, the wave is held, and vanishes.
- Vanishing is observed once infection is below 0.1% of its peak and falling, and the cases left
  could add under 0.1% to the area. The index at the hosts that will be left must be below 1 or, if
  it is unknown, the hosts must have stopped changing.
- The disease is observed to be endemic if no front moves, and nothing changes any more.

An infection that lasts never stops pushing its front, so only a wall or a zone with no front
mobility holds it for ever.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver import limits
from solver.engines.plane.grid import Window
from solver.engines.plane.judging.cross_check import is_contradicted
from solver.engines.plane.reach import Reach
from solver.engines.plane.resolution import finest_level
from solver.engines.plane.run import GridRun
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.map_rules import (
    can_prove_lasting,
    hosts_recover,
    is_bounded_above,
    subcritical,
)

FULL = 0.99  # of the land within reach
SHELTERED = 0.03  # of the land; a barrier that keeps less from a wave has not held it
_SWEPT = 0.9  # of the land within reach, for a wave that dies in the last corners
_MARGIN = 0.015  # by which a computed index must differ from 1, which covers its error
_FADED = 1e-3  # of the highest density of infection, and of the area in what may yet be added
_STEADY = 1e-4  # relative change from one look to the next
_FIRST_LOOK, _GROWTH = 10.0, 0.25  # reaction times; then looks are this share of the age apart
_LONGEST_LOOK = 1e6  # reaction times


@dataclass(frozen=True)
class MapDecision:
    """This holds a decision, and what the map looked like when it was made."""

    decision: Decision
    reach: Reach | None = None
    held_by: Zone | None = None
    is_held: bool = False  # a wave swept one side of a barrier, and ended there
    is_stalled: bool = False  # it could go on only by outlasting a wait for hosts

    def agrees_with(self, coarser: "MapDecision") -> bool:
        """Near a threshold, the two grids' indices must differ by less than this one's gap to 1."""
        mine, theirs = self.decision, coarser.decision
        if mine.rule.outcome != theirs.rule.outcome:
            return False
        if mine.number is None or theirs.number is None or mine.rule == Rule.INDEX_REACHED_ONE:
            return True
        return not abs(mine.number - theirs.number) > abs(mine.number - 1)


def decide_on_map(
    scenario: Scenario, level: int, budget: float, window: Window | None = None
) -> Decision:
    """Return the outcome alone, from a run that stops once it is known."""
    if decision := subcritical(scenario):
        return decision
    level = min(level, finest_level(scenario, window))
    run = GridRun(scenario, level, np.empty(0), budget, limits.deadline(budget), window=window)
    decision = judge(scenario, run).decision
    return Decision(Rule.UNRELIABLE) if run.flaw else decision


def judge(scenario: Scenario, run: GridRun) -> MapDecision:
    """Go on from wherever the run is, for as long as its budget lasts."""
    finding = _watch(scenario, run, uses_theorems=True)
    proof = finding.decision
    if proof.rule.basis != "theorem" or not is_contradicted(scenario, proof, run):
        return finding
    finding = _watch(scenario, run, uses_theorems=False)
    return replace(finding, decision=replace(finding.decision, is_withdrawal=True))


def _watch(scenario: Scenario, run: GridRun, uses_theorems: bool) -> MapDecision:
    if uses_theorems and not run.breakdown and (decision := subcritical(scenario)):
        return MapDecision(decision)
    start, stage = scenario.stages[-1]
    run.advance(start)
    watch = _MapObserver(scenario, run)
    while run.t >= start and not run.breakdown:
        if run.has_left_its_window and not can_prove_lasting(scenario):
            break
        if finding := watch.look(uses_theorems):
            return finding
        if run.exhausted or run.t - start > _LONGEST_LOOK * run.reaction_time:
            break
        wait = max(_GROWTH * (run.t - start), _FIRST_LOOK * run.reaction_time)
        if stage.changing and stage.period:
            wait = stage.period * math.ceil(wait / stage.period)
        until = run.t + wait
        run.advance(until)
        if run.t < until:  # a part of a wait shows no trend
            watch.forget()
    if run.breakdown:
        return MapDecision(
            Decision(Rule.BREAKS_DOWN, run.t, None, None, False, breakdown=run.breakdown)
        )
    if run.exhausted and run.work < run.budget:  # the method failed, with work to spare
        return MapDecision(Decision(Rule.UNRELIABLE))
    return MapDecision(Decision(Rule.TOO_CLOSE, run.t, watch.index), run.reach())


def barrier_in(scenario: Scenario, reach: Reach) -> Zone | None:
    """Find a zone that the front cannot cross, if much of the land is out of its reach."""
    if reach.share > 1 - SHELTERED:
        return None
    zones = scenario.drawn.zones
    return next((z for z in zones if z.blocked or z.factors.get(EXPANSION.key) == 0), None)


class _MapObserver:
    def __init__(self, scenario: Scenario, run: GridRun) -> None:
        self._scenario, self._run, self._stage = scenario, run, scenario.last_stage
        self.forget()

    @property
    def index(self) -> float:
        return self._run.index()

    def forget(self) -> None:
        self._highest = math.nan
        self._hosts: Floats | None = None

    def look(self, uses_theorems: bool) -> MapDecision | None:
        if not self._run.area:  # walls have been built over all of it
            return MapDecision(Decision(Rule.SEEN_VANISHING, self._run.t), self._run.reach())
        return (self._proved() if uses_theorems else None) or self._filled() or self._settled()

    def _proved(self) -> MapDecision | None:
        scenario, run, moves = self._scenario, self._run, self._stage.front_moves
        if can_prove_lasting(scenario) and self.index >= 1 + _MARGIN:
            if not moves:
                return MapDecision(Decision(Rule.FIXED_ABOVE, number=self.index))
            decision = Decision(Rule.INDEX_REACHED_ONE, run.time_of_index_one(), self.index)
            return MapDecision(decision, run.reach(lasting_only=True))
        is_provable = not moves and hosts_recover(scenario) and is_bounded_above(scenario)
        if is_provable and self.index <= 1 - _MARGIN:
            return MapDecision(Decision(Rule.FIXED_BELOW, number=self.index))
        return None

    def _filled(self, is_steady: bool = False) -> MapDecision | None:
        """Decide once the land is full. A dying outbreak can fill a small enclosure too."""
        run = self._run
        if not self._stage.front_moves or (reach := run.reach()).filled < FULL:
            return None
        is_unknown = math.isnan(self.index)
        if not (is_steady or (run.has_grown if is_unknown else self.index >= 1 + _MARGIN)):
            return None
        when = run.time_of_area(run.area * FULL / reach.filled)
        if self._stage.network.depletes_hosts and (barrier := barrier_in(self._scenario, reach)):
            return MapDecision(Decision(Rule.SEEN_VANISHING, when), reach, barrier, is_held=True)
        return MapDecision(Decision(Rule.SEEN_SPREADING, when), reach)

    def _settled(self) -> MapDecision | None:
        run, stage, before = self._run, self._stage, self._hosts
        if not stage.is_regular:
            return None
        earlier, self._highest, self._hosts = self._highest, run.highest, run.hosts()
        if before is None:
            return None
        changes = np.abs(self._hosts - before).max(initial=0.0)
        are_hosts_still = bool(changes <= _STEADY * before.max(initial=0.0))
        if abs(self._highest - earlier) < _STEADY * earlier:
            if stage.front_moves:
                return self._filled(is_steady=are_hosts_still)
            return MapDecision(Decision(Rule.SEEN_ENDEMIC, run.t)) if are_hosts_still else None
        is_faint = self._highest <= min(earlier, _FADED * run.highest_so_far)
        if not is_faint or run.push > _FADED * run.area:
            return None
        ahead = run.index_ahead()
        has_no_way_back = run.push < _FADED * run.area * (1 - ahead)
        # Where nothing tells where the hosts will end up, they must be seen to have got there.
        if has_no_way_back or (math.isnan(ahead) and are_hosts_still and earlier > 0):
            number = None if math.isnan(ahead) else ahead
            reach = run.reach()
            zone = run.held_by() or (
                barrier_in(self._scenario, reach) if reach.filled > _SWEPT else None
            )
            decision = Decision(Rule.SEEN_VANISHING, run.t, number)
            return MapDecision(decision, reach, zone, is_held=bool(zone) and run.has_grown)
        return None
