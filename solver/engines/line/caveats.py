"""These functions say what a solve in one coordinate could not do."""

import math

import numpy as np

from solver.engines.line.refinement import Refined
from solver.engines.reproduction import risk_of
from solver.formulas.arrays import Floats
from solver.results.formatting import beside, worded
from solver.results.notes import budget_note
from solver.scenarios.scenario import Scenario
from solver.theory.population import population_of

_UNSETTLED_TOTALS = (
    "The fronts meet the tolerance, but the densities behind them were still changing when the "
    "solver stopped refining. Treat the profiles and totals as approximate."
)
_LOST_TAIL = (
    "In places the infection or its hosts fell further than the solver can follow, and may have "
    "come back. A later wave could be missing or late."
)


def caveats_on(scenario: Scenario, t: Floats, refined: Refined) -> tuple[str, ...]:
    """Say how a run that reached these frames falls short of its tolerance, if it does."""
    estimate = refined.accuracy.estimate
    if refined.accuracy.met:
        return () if refined.densities_met else (_UNSETTLED_TOTALS,)
    if refined.attempt.lost_tail and t.size == scenario.frames:
        return (_LOST_TAIL,)
    if estimate is None:
        return (budget_note(scenario, t),)
    return (
        f"The estimated error is {beside(estimate, scenario.tolerance)}, above the "
        f"tolerance of {worded(scenario.tolerance)}, and the solver could refine no further.",
    )


def why_no_index(scenario: Scenario, index: Floats | None) -> str:
    """Say why R0 or the risk index is missing, in all frames or in some."""
    return _why_no_numbers(scenario) or _unresolved_index(scenario, index)


def _why_no_numbers(scenario: Scenario) -> str:
    stage, demography = scenario.first_stage, population_of(scenario).demographies[0]
    if not stage.is_regular:
        return "Rates that change in time with no period have no R₀ or risk index."
    if (risk := stage.changing and risk_of(scenario)) and math.isnan(risk.first_index):
        return (
            "The risk index is not computed where periodic rates also differ from place to place."
        )
    if demography.varies:
        return "Births or deaths differ from place to place, so there is no R₀ or risk index."
    if stage.habitat.fronts and (names := " and ".join(stage.network.cut_off)):
        return (
            f"{names} would be there without the disease, but lives only within the front, so "
            "there is no risk index. Give it everywhere = true: “Also beyond the front”."
        )
    return ""


def _unresolved_index(scenario: Scenario, index: Floats | None) -> str:
    if index is None or np.isnan(index).all() or not np.isnan(index).any():
        return ""
    if any(risk_of(scenario, number) is None for number in range(len(scenario.stages))):
        return "There is no risk index while S has no disease-free level; its plot has gaps there."
    return "The risk index could not be computed at every time; its plot has gaps there."
