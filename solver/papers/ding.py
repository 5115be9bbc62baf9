"""Ding, Liu, Chen and Guo (2020) study SIRI with relapse, in one dimension."""

import math

from solver.analysis.sensitivity import reproduction_numbers_with
from solver.papers import base
from solver.papers.base import Example, Paper, Theorem, compare, or_nan, ratio_or_inf, sqrt_or_nan
from solver.results.formatting import worded
from solver.results.result import Result
from solver.scenarios.scenario import Scenario


def _r0_without_relapse(scenario: Scenario) -> float:
    return reproduction_numbers_with(scenario, {"relapse": 0.0}).r0


def theorems(result: Result) -> tuple[Theorem, ...]:
    scenario, stage = result.scenario, result.scenario.first_stage
    rates = ("recruitment", "transmission", "recovery", "death", "disease_death", "expansion")
    standing = base.standing_assumptions(scenario, rates, present="I")
    relapses = stage.number("relapse") > 0
    without = (*standing, base.assumed("no relapse (η = 0)", not relapses))
    with_relapse = (*standing, base.assumed("relapse (η > 0)", relapses))

    r0, diffusion = _r0_without_relapse(scenario), stage.diffusion("I")
    above = compare("R₀ > 1, counted without relapse", r0, ">", 1)
    removal = sum(map(stage.number, ("disease_death", "recovery", "death")))
    level = or_nan(base.disease_free_level(stage))

    def critical(susceptibles: float) -> float:
        growth = stage.number("transmission") * susceptibles - removal
        return math.pi / 2 * sqrt_or_nan(ratio_or_inf(diffusion, growth))

    lower = min(
        critical(max(level, base.initial_maximum(scenario, "S"))),
        sqrt_or_nan(ratio_or_inf(diffusion, 16 * stage.number("recovery"))),
    )
    narrow = compare("h₀ < h⁎, the paper's lower size", stage.size, "<", lower)
    wide = compare("h₀ > h*, the critical size without relapse", stage.size, ">", critical(level))
    small = base.small_outbreak_bounds(scenario, removal, diffusion, diffusion)
    faint = base.unquantified("I and R small enough at the start")
    at_most_one = compare("R̃₀ ≤ 1, counted with relapse", or_nan(result.r0), "≤", 1)
    return (
        Theorem("Theorem 3.1", "vanishing", (*without, compare("R₀ < 1", r0, "<", 1))),
        Theorem("Theorem 3.2", "vanishing", (*without, above, *small)),
        Theorem("Theorem 3.3", "vanishing", (*without, above, narrow, faint)),
        Theorem("Theorem 3.4", "spreading", (*without, above, wide)),
        Theorem("Theorem 3.5", "vanishing", (*with_relapse, at_most_one)),
        Theorem("Theorem 3.6", "spreading", (*with_relapse, above, wide)),
    )


def _open_case(result: Result) -> str:
    return (
        f"Our example has R₀ = {worded(_r0_without_relapse(result.scenario), 2)} without relapse "
        f"and {worded(or_nan(result.r0), 2)} with it. The outcome is {result.verdict.outcome}."
    )


PAPER = Paper(
    key="ding",
    citation="Ding, Liu, Chen and Guo (2020)",
    title="Dynamics of a reaction-diffusion SIRI model with relapse and free boundary",
    journal=("Mathematical Biosciences and Engineering 17(2), 1659–1676. doi:10.3934/mbe.2020087"),
    covers=lambda scenario: (
        scenario.model.key == "siri"
        and scenario.habitat.is_radial
        and scenario.first_stage.dimension == 1
    ),
    theorems=theorems,
    examples=(
        Example(
            "The case R̃₀ > 1 > R₀",
            "siri-relapse-only",
            "The paper prints no numerical example, and leaves this case open.",
            _open_case,
            "A risk index that couples I and R decides it.",
        ),
    ),
)
