"""Chen, Chen and Yang (2022) study SIAR with vaccination, in one dimension."""

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.sensitivity import reproduction_numbers_with
from solver.engines.reproduction import risk_of
from solver.formulas.arrays import Floats
from solver.papers import base
from solver.papers.base import Example, Paper, Theorem, compare, or_nan
from solver.results.formatting import worded
from solver.results.result import Result
from solver.scenarios.scenario import Scenario


def printed_index(scenario: Scenario, h: ArrayLike) -> Floats | None:
    """Return the paper's R0^F, which is the larger of two uncoupled terms with (π/h)².

    It is a lower bound on the risk index.
    """
    risk = risk_of(scenario)
    if risk is None or not PAPER.covers(scenario) or risk.stage.varying or scenario.interventions:
        return None
    linear = risk.linear
    diffusive_loss = linear.diffusion * (np.pi / np.asarray(h, dtype=float)[..., None]) ** 2
    gain, loss = map(np.diag, linear.matrices(()))
    return np.asarray((gain / (diffusive_loss + loss)).max(axis=-1))


def _printed_at_start(scenario: Scenario) -> float:
    index = printed_index(scenario, scenario.first_stage.size)
    return np.nan if index is None else float(index)


def theorems(result: Result) -> tuple[Theorem, ...]:
    scenario = result.scenario
    standing = base.standing_assumptions(
        scenario, ("recruitment", "death", "expansion"), present="IA"
    )
    below = compare("R₀ < 1", or_nan(result.r0), "<", 1)
    above = compare("the printed R₀ᶠ(0) > 1", _printed_at_start(scenario), ">", 1)
    return (
        Theorem("Theorem 4.1, first part", "vanishing", (*standing, below)),
        Theorem("Theorem 4.1, second part", "spreading", (*standing, above)),
    )


def _indices(result: Result) -> str:
    return (
        f"{base.outcome_and_r0(result)} R₀ᶠ(0) is {worded(base.risk_index_at(result, 0), 4)}, or "
        f"{worded(_printed_at_start(result.scenario), 4)} by the printed formula."
    )


def _sensitivity(result: Result) -> str:
    scenario = result.scenario
    silent, ill, covered = (
        worded(reproduction_numbers_with(scenario, changes).r0)
        for changes in ({"symptomatic": 0.0}, {"symptomatic": 1.0}, {"vaccination": 0.8})
    )
    return (
        f"R₀ rises from {silent} at p = 0 to {ill} at p = 1; at p = 20%, a coverage of 80% brings "
        f"it to {covered}. The sensitivity panel draws the curves."
    )


PAPER = Paper(
    key="chen",
    citation="Chen, Chen and Yang (2022)",
    title=(
        "Vanishing and spreading conditions for a free-boundary epidemic model with subclinical "
        "infections and vaccination"
    ),
    journal=("Mathematical Biosciences and Engineering 19(7), 6523–6535. doi:10.3934/mbe.2022307"),
    covers=lambda scenario: (
        scenario.model.key == "siar"
        and scenario.habitat.is_radial
        and scenario.first_stage.dimension == 1
    ),
    theorems=theorems,
    examples=(
        Example(
            "Figure 1a: no vaccination",
            "chen-figure-1a",
            "Spreading, with R₀ᶠ(0) = 3.29.",
            _indices,
            "We use the rates given with Figure 2, the only ones printed, and supply μ = 1 and "
            "d₁ = d₄ = 4. The printed S₀ = 5 cos(πx/4h₀) turns negative, so we use S₀ = 5. That is "
            "far below the disease-free 200,000, so the infection lies dormant for about a "
            "century before the theorem's spreading begins.",
        ),
        Example(
            "Figure 1b: 80% coverage",
            "chen-figure-1b",
            "Vanishing, with R₀ = 0.82.",
            base.outcome_and_r0,
            "The outcome agrees. The figure may have been made with rates that are not printed.",
        ),
        Example(
            "Figure 2: sensitivity",
            "chen-covid-rates",
            "R₀ and R₀ᶠ(0) against the share with symptoms, for several coverages.",
            _sensitivity,
            tab="sensitivity",
        ),
    ),
    remarks=(
        "The printed R₀ᶠ takes the larger of two separate terms, with (π/h)². No flux at the "
        "centre gives (π/2h)², and the two kinds of case infect each other, so the terms add. The "
        "printed index is therefore a lower bound, and Theorem 4.1 stands. Epifront decides by "
        "the sharp index and plots both.",
    ),
)
