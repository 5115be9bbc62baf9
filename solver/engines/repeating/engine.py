"""A plan that repeats for ever has no last stage, so no engine's own verdict on it counts."""

from dataclasses import replace

from solver.engines.interface import Engine
from solver.engines.repeating.judge import decide
from solver.engines.repeating.reasons import ABOUT_THE_NUMBERS, reason_for_cycle
from solver.engines.repeating.runs import can_be_followed
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import Habitat
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import Assumption
from solver.theory.decision import Decision, Rule
from solver.theory.repeated_measures import repeated_in

_VERDICT_WORK = 4_000_000


class RepeatingEngine(Engine):
    """This takes the frames from a habitat's engine, and the verdict from whole cycles."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def serves(self, habitat: Habitat) -> bool:
        return self._engine.serves(habitat)

    def solve(self, scenario: Scenario, budget: float) -> Solution:
        solution = self._engine.solve(scenario, budget)
        breakdown = solution.decision.breakdown
        if not scenario.cycle or (breakdown and breakdown.time <= scenario.t_end):
            return solution
        decision = self.decide(scenario, 1, min(budget, _VERDICT_WORK))
        is_about_numbers = decision.rule != Rule.RUNS_OUT
        return replace(
            solution,
            decision=decision,
            reason=reason_for_cycle(scenario, decision),
            front_bound=None,
            outbreak=None,
            caveats=(*solution.caveats, *[ABOUT_THE_NUMBERS] * is_about_numbers),
        )

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        if not scenario.cycle:
            return self._engine.decide(scenario, level, budget)
        return decide(self._engine, scenario, level, budget)

    def sketch(self, scenario: Scenario, budget: float) -> Solution | None:
        return self._engine.sketch(scenario, budget)

    def rough_frames(self, scenario: Scenario, budget: float) -> tuple[Frames, float] | None:
        return self._engine.rough_frames(scenario, budget) if can_be_followed(scenario) else None

    def assumptions(self, scenario: Scenario) -> tuple[Assumption, ...]:
        if theory := repeated_in(scenario):
            return theory.listed()
        return (Assumption("any", "A whole cycle has few enough changes to be followed.", False),)
