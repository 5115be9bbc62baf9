"""Chance needs individuals, so a scenario's totals must be numbers of people or animals."""

from functools import lru_cache

from solver.engines.chance.line_space import first_profile
from solver.engines.chance.map_space import first_totals
from solver.errors import ScenarioError
from solver.formulas.formula import evaluate
from solver.results.formatting import worded
from solver.results.people import counts_heads
from solver.scenarios.scenario import Scenario


def why_no_head_count(scenario: Scenario) -> str:
    """Return why chance cannot be simulated and what to change, or "" if it can."""
    fault = _fault(scenario)
    return fault.problem if fault else ""


def require_head_count(scenario: Scenario) -> None:
    """Raise a `ScenarioError` if chance cannot be simulated."""
    if fault := _fault(scenario):
        raise ScenarioError(fault.field, fault.problem)


@lru_cache(maxsize=16)
def _fault(scenario: Scenario) -> ScenarioError | None:
    habitat, model = scenario.habitat, scenario.model
    if habitat.has_space and not counts_heads(scenario):
        return ScenarioError(
            "units.distance",
            "Chance needs a head count, and these densities are in no stated unit. Name the unit "
            "of distance, such as km, and give the densities as people or animals in that unit. "
            "The examples under Real diseases do so.",
        )
    if not counts_heads(scenario) and not _is_small_group(scenario):
        return ScenarioError(
            "initial",
            "Chance needs a head count, and these starting values look like shares or densities. "
            "Give whole numbers of people or animals, such as 1000 susceptible and 1 infected, "
            "with a transmission rate to match.",
        )
    if habitat.has_area:
        totals = first_totals(scenario)
    else:
        totals = {name: first_profile(scenario, name)[1][-1] for name in model.infected}
    cases = sum(totals[name] for name in model.cases if name in scenario.ever_infected)
    if max(cases, *(totals[name] for name in scenario.ever_infected), 0.0) < 0.5:
        remedy = ", or start with a larger outbreak" * bool(habitat.fronts)
        return ScenarioError(
            f"initial.{model.main_case}",
            f"Chance needs at least one first case, and these add up to {worded(cases)}. "
            f"Raise the starting value of {model.main_case}{remedy}.",
        )
    return None


def _is_small_group(scenario: Scenario) -> bool:
    """A household is too few to be known for people by its size, but its numbers are whole."""
    return all(float(evaluate(each, 0.0, 1.0)).is_integer() for each in scenario.initial.values())
