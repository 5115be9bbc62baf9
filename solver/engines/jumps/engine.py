"""Solve a map for one seed's jumps."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from solver.engines.interface import Engine
from solver.engines.jumps.drawing import Draw, expected_jumps, outbreak_at, own_draw
from solver.engines.jumps.judging import Finding, judge, limit_note, reason_for_seed
from solver.engines.jumps.on_grid import JumpingRun
from solver.engines.plane import solution as on_grid
from solver.engines.plane.judging.judge import MapDecision
from solver.engines.wide.choice import thin_solution
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.estimate import LEAST_AREA, Estimate
from solver.engines.wide.solution import NODES, ThinRun
from solver.results.formatting import moment, worded
from solver.results.result import Accuracy
from solver.results.solution import Solution
from solver.scenarios.habitats import Habitat
from solver.scenarios.measures.travel import without_jumps
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import Assumption
from solver.theory.decision import Decision, Rule

_UNJUDGED = MapDecision(Decision(Rule.UNRELIABLE))
_LOCAL_SHARE = 0.25  # of the budget, for the outcome with no jumps
_ROUGH, _HOPELESS = 0.1, 0.25  # relative gaps between the run that drew the jumps and the solution
_OF_LAG = 0.15  # of the distance that a new outbreak loses by its slow start


class JumpEngine(Engine):
    """This adds jumps to a map. `engine_of` gives the engine of a scenario that has none."""

    def __init__(self, engine_of: Callable[[Scenario], Engine]) -> None:
        self._engine_of = engine_of

    def serves(self, habitat: Habitat) -> bool:
        return habitat.has_area

    def solve(self, scenario: Scenario, budget: float) -> Solution:
        drawn, plain = own_draw(scenario), without_jumps(scenario)
        if _later(scenario, drawn):
            solution = _solved(scenario, drawn, budget)
            finding = self._finding(scenario, 0, _LOCAL_SHARE * budget)
        else:
            solution = self._engine_of(plain).solve(plain, budget)
            finding = judge(scenario, solution.decision)
        if finding.decision.breakdown:
            return replace(solution, decision=finding.decision, reason="", jumps=drawn.jumps)
        notes = [
            note for note in (limit_note(scenario, drawn), _stop_note(scenario, drawn)) if note
        ]
        accuracy = Accuracy(None, False) if notes else solution.accuracy
        in_jumps, in_area = _gaps(scenario, drawn, solution)
        if in_jumps > _ROUGH and not notes:
            notes.append(
                "The jumps were drawn from a coarser run, whose cases differ by "
                f"{worded(100 * in_jumps, 2)}%, so they are more or less frequent by as much."
            )
        if in_area > _HOPELESS and not finding.spreads_anyway:
            finding = Finding(Decision(Rule.TOO_CLOSE), drawn)
        return replace(
            solution,
            decision=finding.decision,
            accuracy=accuracy,
            outbreak="held" if finding.is_held else None,
            reason=reason_for_seed(scenario, finding),
            caveats=(*notes, *solution.caveats),
            jumps=drawn.jumps,
        )

    def _finding(self, scenario: Scenario, level: int, budget: float) -> Finding:
        plain = without_jumps(scenario)
        return judge(scenario, self._engine_of(plain).decide(plain, level, budget))

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        return self._finding(scenario, level, budget).decision

    def sketch(self, scenario: Scenario, budget: float) -> Solution | None:
        drawn, plain = own_draw(scenario), without_jumps(scenario)
        if not (later := _later(scenario, drawn)):
            found = self._engine_of(plain).sketch(plain, budget)
        elif drawn.is_thin and (run := _thin_run(plain, 0, later)):
            found = on_grid.first_look(plain, run.frames(), run.maps())
        else:
            found = on_grid.sketch(_for_grid(scenario), budget, start=partial(JumpingRun, later))
        return found and replace(found, jumps=drawn.jumps)

    def assumptions(self, scenario: Scenario) -> tuple[Assumption, ...]:
        return (Assumption("any", "No case jumps ahead of the front.", False),)


def _later(scenario: Scenario, drawn: Draw) -> tuple[tuple[float, Outbreak], ...]:
    """A thin front has no cells in which to add cases behind itself."""
    kept = (jump for jump in drawn.jumps if jump.is_new or not drawn.is_thin)
    return tuple((jump.t, outbreak_at(scenario, jump)) for jump in kept)


def _for_grid(scenario: Scenario) -> Scenario:
    """The grid has to resolve the jumps' size, and has no use for the measures on travel."""
    return replace(without_jumps(scenario), jumps=scenario.jumps)


def _thin_run(
    plain: Scenario, nodes: int, later: tuple[tuple[float, Outbreak], ...]
) -> ThinRun | None:
    with suppress(UnsuitedError):
        return ThinRun(plain, nodes, (*((0.0, each) for each in plain.drawn.outbreaks), *later))
    return None


def _solved(scenario: Scenario, drawn: Draw, budget: float) -> Solution:
    plain, later = without_jumps(scenario), _later(scenario, drawn)
    if drawn.is_thin and (run := _thin_run(plain, NODES, later)):
        with suppress(UnsuitedError):
            return thin_solution(plain, run, _estimate(run), _UNJUDGED, run.front.lands.times == 0)
    start = partial(JumpingRun, later)
    return on_grid.solve(_for_grid(scenario), budget, known=_UNJUDGED, start=start)


def _estimate(run: ThinRun) -> Estimate:
    """Add the doubt in how the new outbreaks start, which is independent from one to the next."""
    usual, sweep, lands = run.estimate(), run.sweep, run.front.lands
    is_seasonal = any(stage.changing for _, stage in lands.scenario.stages)
    cell = run.front.window.width * run.front.window.height / NODES
    squares, edges = np.zeros((2, lands.times.size))
    for seed in (each for each in run.front.seeds if each.start):
        radius = (seed.outbreak.h0 + seed.gone) * (lands.times >= seed.start)
        speed = np.diff(seed.course.radius).max() / lands.times[1]
        lag = np.maximum.accumulate(speed * (lands.times - seed.start).clip(0) - seed.gone)
        doubt = seed.unlikeness(()) * (seed.thickness / 2 + _OF_LAG * lag)
        doubt = np.minimum(doubt + is_seasonal * lag, seed.gone + seed.thickness)
        unresolved = np.minimum(math.pi * radius**2, cell)
        squares += (2 * math.pi * radius * doubt) ** 2 + unresolved**2
        edges += 2 * math.pi * radius
    moving = np.minimum(np.maximum.accumulate(sweep.perimeter) / (edges + 1e-300), 1.0)
    scale = np.maximum(sweep.area, LEAST_AREA * sweep.area.max()) + 1e-300
    error = float((moving * np.sqrt(squares) / scale).max())
    cause = usual.cause if usual.error > error else "how the outbreaks that jumps found take off"
    return Estimate(min(math.hypot(usual.error, error), 1.0), cause)


def _stop_note(scenario: Scenario, drawn: Draw) -> str:
    if drawn.is_complete:
        return ""
    return (
        f"Jumps could be drawn only up to {moment(scenario, float(drawn.counts.t[-1]))}, so later "
        "ones are missing. Try a smaller map, a shorter time or larger outbreaks."
    )


def _gaps(scenario: Scenario, drawn: Draw, solution: Solution) -> tuple[float, float]:
    """Compare the run that drew the jumps with the solution: in expected jumps, and in area."""
    frames, model, counts = solution.frames, scenario.model, drawn.counts
    assert frames.area is not None
    cases = frames.totals[[model.compartments.index(name) for name in model.cases]].sum(axis=0)
    coarse = np.interp(frames.t, counts.t, counts.cases)
    pairs = (
        [expected_jumps(scenario, frames.t, each) for each in (coarse, cases)],
        [float(np.interp(frames.t[-1], counts.t, counts.area)), float(frames.area[-1])],
    )
    in_jumps, in_area = (abs(rough - close) / (close + 1e-300) for rough, close in pairs)
    return in_jumps, in_area
