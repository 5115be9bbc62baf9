"""Li, Li and Wang (2018) study SIRS in a closed region and with one radial front."""

import numpy as np

from solver.formulas.formula import evaluate
from solver.papers import base
from solver.papers.base import Example, Paper, Theorem, compare, or_nan
from solver.results.formatting import worded
from solver.results.result import Result


def theorems(result: Result) -> tuple[Theorem, ...]:
    scenario, stage = result.scenario, result.scenario.first_stage
    has_front = scenario.habitat.fronts > 0
    rates = ("recruitment", "transmission", "death")
    if has_front:
        standing = base.standing_assumptions(scenario, (*rates, "expansion"), present="I")
    else:
        standing = base.standing_assumptions(scenario, rates, present="SIR")
    below = compare("R₀ < 1", or_nan(result.r0), "<", 1)
    above = compare("R₀ > 1", or_nan(result.r0), ">", 1)

    x = stage.home("I").samples()
    everyone = np.sum([evaluate(value, x, stage.size) for value in scenario.initial.values()], 0)
    fixed = (
        *standing,
        base.scope("a closed region", not has_front),
        compare(
            "S + I + R ≤ Λ/μ at the start",
            everyone.max(),
            "≤",
            or_nan(base.disease_free_level(stage)),
        ),
    )
    no_return = stage.number("direct_return") == stage.number("waning") == 0
    free = (
        *standing,
        base.scope("a moving front", has_front),
        base.assumed("γ₁ = δ = 0, as the proofs assume", no_return),
    )
    removal = sum(map(stage.number, ("death", "recovery", "disease_death")))
    small = base.small_outbreak_bounds(
        scenario, removal, stage.diffusion("I"), stage.diffusion("I")
    )
    large = compare("h₀ > the critical size", stage.size, ">", base.critical_size(result))
    small_start, large_start = (small, (large,)) if has_front else ((), ())
    return (
        Theorem("Theorem 2.2", "vanishing", (*fixed, below)),
        Theorem("Theorem 2.3", "endemic", (*fixed, above)),
        Theorem("Theorem 3.5", "vanishing", (*free, below)),
        Theorem("Theorem 3.8", "vanishing", (*free, above, *small_start)),
        Theorem("Theorem 3.9", "spreading", (*free, above, *large_start)),
    )


def _final_state(result: Result) -> str:
    if result.verdict.outcome != "endemic":
        return base.outcome_and_r0(result)
    infected = result.profiles.density["I"][-1]
    low, high = worded(infected.min(), 4), worded(infected.max(), 4)
    level = f"is {low} everywhere" if low == high else f"ranges from {low} to {high}"
    return f"{base.outcome_and_r0(result)} At the end, I {level}."


_STATED = (
    "D = 0.1, uniform β: the disease-free state is stable.",
    "D = 0.1, uniform β, Λ = 50: the endemic state is stable.",
    "D = 10,000, uniform β: the disease-free state is stable.",
    "D = 10,000, uniform β, Λ = 50: the endemic state is stable.",
    "D = 0.1, varying β: the disease-free state is stable.",
    "D = 0.1, varying β, Λ = 50: an endemic state that is not uniform.",
    "D = 10,000, varying β: the disease-free state is stable.",
    "D = 10,000, varying β, Λ = 50: a uniform endemic state.",
)

PAPER = Paper(
    key="li",
    citation="Li, Li and Wang (2018)",
    title="Epidemic reaction-diffusion systems with two types of boundary conditions",
    journal="Electronic Journal of Differential Equations 2018(170), 1–21",
    covers=lambda scenario: (
        scenario.model.key == "sirs"
        and not (scenario.habitat.has_drift or scenario.habitat.has_area)
    ),
    theorems=theorems,
    examples=tuple(
        Example(f"Figure {number}", f"li-figure-{number}", stated, _final_state)
        for number, stated in enumerate(_STATED, start=1)
    ),
    remarks=(
        "Section 4 prints d_U = 0.01 and initial data without an x, and does not give f. We read "
        "these as μ = 0.01, as cos(0.9πx) and sin(0.9πx), and as bilinear incidence.",
        "The proofs in Section 3 take γ₁ = δ = 0. With one diffusion rate, S + I + R bounds S, so "
        "Epifront's verdicts hold without that restriction.",
    ),
)
