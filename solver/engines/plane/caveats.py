"""These functions say what a solve on a map could not do."""

import numpy as np

from solver.formulas.arrays import Floats
from solver.results.formatting import beside, distance, worded
from solver.results.notes import budget_note
from solver.results.solution import Solution
from solver.scenarios.scenario import Scenario
from solver.theory.patches import has_even_hosts

_ROUGH_TOTALS = 10.0  # tolerances
_LOST = 1e-190  # of the most cases at once
_REMEDY = "Try a smaller map, a shorter time or larger outbreaks."


def caveats_on(
    scenario: Scenario, solution: Solution, flaw: str, in_totals: float
) -> tuple[str, ...]:
    """Say how a solution falls short, given its grid's flaw and the error in its totals."""
    notes, rule = [], solution.decision.rule
    if not solution.accuracy.met:
        notes.append(_shortfall(scenario, solution, flaw))
    elif in_totals > _ROUGH_TOTALS * scenario.tolerance:
        notes.append(
            f"The area is accurate, but the totals may be off by {worded(100 * in_totals, 2)}%."
        )
    model = scenario.model
    cases = solution.frames.totals[list(map(model.compartments.index, model.cases))].sum(axis=0)
    if rule.basis == "theorem" and rule.outcome != "vanishing" and cases[-1] < _LOST * cases.max():
        notes.append(
            "The infection fell further than the solver can follow. A wave may be missing."
        )
    return tuple(notes)


def _shortfall(scenario: Scenario, solution: Solution, flaw: str) -> str:
    estimate = solution.accuracy.estimate
    if flaw:
        return f"This grid is too coarse to trust. {flaw}"
    if estimate is None or solution.maps is None:
        return f"{budget_note(scenario, solution.frames.t)} {_REMEDY}"
    return (
        f"The grid is too coarse for the tolerance of {worded(100 * scenario.tolerance)}%: with "
        f"cells {distance(scenario, solution.maps.spacing, 2)} wide, the area may be off by "
        f"{beside(100 * estimate, 100 * scenario.tolerance)}%. {_REMEDY}"
    )


def why_no_index(scenario: Scenario, index: Floats) -> str:
    """Say why the risk index is missing, in all frames or in some."""
    if not np.isnan(index).any():
        return ""
    if any(stage.changing for _, stage in scenario.stages):
        return "On a map, the risk index is not computed while rates change in time."
    if not all(has_even_hosts(scenario, number) for number in range(len(scenario.stages))):
        return (
            "There is no risk index where the hosts' births or deaths differ from place to place."
        )
    return "There is no risk index while the hosts have no known state without the disease."
