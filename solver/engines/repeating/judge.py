"""Decide the outcome under measures that repeat for ever, by Floquet theory or by watching."""

import math

import numpy as np

from solver import limits
from solver.engines.interface import Engine
from solver.engines.line.spectrum import FIRST_ZERO, first_crossing
from solver.engines.repeating.course import with_course
from solver.engines.repeating.observer import seen_in
from solver.engines.repeating.runs import Runs, size_in
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.repeated_measures import Number, RepeatedMeasures, repeated_in

_FEWEST_CYCLES, _LEAST_AGE = 8, 60  # and reaction times
_FRAMES = 401


def decide(engine: Engine, scenario: Scenario, level: int, budget: float) -> Decision:
    """Return the outcome and its course, neither of which depends on the time shown."""
    if (theory := repeated_in(scenario)) is None:
        return Decision(Rule.TOO_CLOSE, 0.0)
    runs = Runs(engine, scenario, level, budget)
    decision = _without_running(scenario, theory) or _by_running(scenario, theory, runs)
    if decision.rule.outcome != "vanishing":
        return decision
    return with_course(decision, engine, scenario, level, budget)


def _without_running(scenario: Scenario, theory: RepeatedMeasures) -> Decision | None:
    habitat = scenario.habitat
    if not habitat.fronts and theory.uses_up_hosts:
        return Decision(Rule.RUNS_OUT, rests_on_run=False)
    if (number := theory.number()) is None:
        return None
    if number.high < 1 and theory.is_bounded_above:
        rule = Rule.SUBCRITICAL if habitat.fronts else Rule.FIXED_BELOW
        return Decision(rule, number=number.high, rests_on_run=False)
    if not habitat.fronts:
        is_proved = number.low > 1 and theory.can_prove_lasting
        return Decision(Rule.FIXED_ABOVE, None, number.low, None, False) if is_proved else None
    # The region never shrinks, so its index is at least that of the first region.
    index = _index(scenario, theory, scenario.first_stage.size)
    if index and index.low > 1 and theory.can_prove_lasting and theory.front_moves:
        return Decision(Rule.INDEX_REACHED_ONE, theory.cycle.start, index.low, None, False)
    return None


def _index(scenario: Scenario, theory: RepeatedMeasures, size: float) -> Number | None:
    """Return the number over a cycle on a region of this size, or a bound on it on a map."""
    if not scenario.habitat.has_front_distance:
        return theory.number()
    return theory.number((FIRST_ZERO[scenario.first_stage.dimension - 1] / size) ** 2)


def _by_running(scenario: Scenario, theory: RepeatedMeasures, runs: Runs) -> Decision:
    wanted = math.ceil(_LEAST_AGE * theory.reaction_time / theory.cycle.length)
    most = limits.STAGES // (2 * len(theory.phases))
    first, index = min(max(wanted, _FEWEST_CYCLES), most), theory.number()
    # A front may reach the critical size long before a run is old enough to show anything else.
    is_provable = scenario.habitat.has_front_distance and theory.can_prove_lasting
    for frames in runs.ever_longer(1 if is_provable else max(first, 1)):
        index = _index(scenario, theory, float(size_in(frames)[-1]))
        if index and (proof := _on_the_region(scenario, theory, index, runs, frames)):
            return proof
        age = (frames.t[-1] - theory.cycle.start) / theory.cycle.length
        if age > 0.999 * first and (rule := seen_in(scenario, theory, frames, index)):
            return Decision(rule, runs.reached, index and index.high)
    is_even = index is not None and math.isclose(*index, rel_tol=1e-3)
    return Decision(Rule.TOO_CLOSE, runs.reached, index.value if index and is_even else None)


def _on_the_region(
    scenario: Scenario, theory: RepeatedMeasures, index: Number, runs: Runs, frames: Frames
) -> Decision | None:
    if not scenario.habitat.has_front_distance:
        return None
    if not theory.front_moves and index.high < 1 and theory.is_bounded_above:
        return Decision(Rule.FIXED_BELOW, number=index.high)
    if not (index.low > 1 and theory.can_prove_lasting):
        return None
    if not theory.front_moves:
        return Decision(Rule.FIXED_ABOVE, number=index.low)

    def least_index(size: float) -> float:
        return found.low if (found := _index(scenario, theory, size)) else math.nan

    sizes = size_in(frames)
    critical = first_crossing(least_index, float(sizes[-1]), 1e-7) or sizes[-1]
    passed = float(frames.t[min(np.searchsorted(sizes, critical) + 1, sizes.size - 1)])
    closer = runs.until(passed, _FRAMES) or frames
    t = float(np.interp(critical, size_in(closer), closer.t))
    return Decision(Rule.INDEX_REACHED_ONE, max(t, theory.cycle.start), index.low)
