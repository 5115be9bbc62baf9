"""Kim, Lin and Zhang (2013) study SIR with one radial front."""

from solver.analysis.speed import late_speeds, linear_bounds
from solver.papers import base
from solver.papers.base import Example, Paper, Theorem, compare, or_nan
from solver.results.formatting import worded
from solver.results.result import Result


def theorems(result: Result) -> tuple[Theorem, ...]:
    scenario, stage = result.scenario, result.scenario.first_stage
    rates = ("recruitment", "transmission", "recovery", "death_S", "expansion")
    least_other = min(stage.number("death_I"), stage.number("death_R"))
    standing = (
        *base.standing_assumptions(scenario, rates, present="I"),
        compare("μ₁ < min(μ₂, μ₃)", stage.number("death_S"), "<", least_other),
    )
    above = compare("R₀ > 1", or_nan(result.r0), ">", 1)
    removal, diffusion = stage.number("recovery") + stage.number("death_I"), stage.diffusion("I")
    small = base.small_outbreak_bounds(
        scenario, removal, diffusion, min(diffusion, stage.diffusion("S"))
    )
    large = compare("h₀ > h₀*, the critical size", stage.size, ">", base.critical_size(result))
    return (
        Theorem(
            "Theorem 3.1", "vanishing", (*standing, compare("R₀ < 1", or_nan(result.r0), "<", 1))
        ),
        Theorem("Theorem 4.2", "vanishing", (*standing, above, *small)),
        Theorem("Theorem 4.4", "spreading", (*standing, above, large)),
    )


def _speed(result: Result) -> str:
    bound = (linear_bounds(result.scenario) or (0.0, 0.0))[1]
    return (
        f"For our example the front settles at {worded(late_speeds(result.scenario).right, 4)}, "
        f"below the linear speed of {worded(bound, 4)}."
    )


PAPER = Paper(
    key="kim",
    citation="Kim, Lin and Zhang (2013)",
    title="An SIR epidemic model with free boundary",
    journal=(
        "Nonlinear Analysis: Real World Applications 14, 1992–2001. "
        "doi:10.1016/j.nonrwa.2013.02.003"
    ),
    covers=lambda scenario: scenario.model.key == "sir" and scenario.habitat.is_radial,
    theorems=theorems,
    examples=(
        Example(
            "Section 5: the spreading speed",
            "sir-disc-spreads",
            "The paper prints no numerical example, and leaves the speed as an open question.",
            _speed,
        ),
    ),
)
