"""These functions hand a scenario to its engine, and make a result of what comes back."""

from solver import limits
from solver.engines import engine_of
from solver.engines.warmup import warm_up
from solver.results.assembly import assemble
from solver.results.outbreak import with_outbreak
from solver.results.result import Result
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision

_DECISION_WORK = 2_000_000


def simulate(scenario: Scenario, *, budget: float = limits.WORK_PER_SOLVE) -> Result:
    """Solve a scenario to its tolerance, or say that `budget` units of work were not enough."""
    warm_up()
    engine = engine_of(scenario)
    return with_outbreak(assemble(scenario, engine.solve(scenario, budget)), engine)


def provisional_result(scenario: Scenario, budget: float) -> Result:
    """Return what to show while a slider moves. The result of `simulate` must then replace it."""
    engine = engine_of(scenario)
    return with_outbreak(assemble(scenario, engine.solve_provisionally(scenario, budget)), engine)


def sketch_of(scenario: Scenario, budget: float) -> Result | None:
    """Return a rough first picture, or None where a whole solve is quick enough for a slider."""
    solution = engine_of(scenario).sketch(scenario, budget)
    return None if solution is None else assemble(scenario, solution)


def decide(scenario: Scenario, level: int, budget: float = _DECISION_WORK) -> Decision:
    """Return the outcome and its course alone, from a run that stops once they are known."""
    return engine_of(scenario).decide(scenario, level, budget)
