"""Zhu, Guo and Lin (2017) study SIR on a line, with drift and with rates that vary in space."""

from solver.analysis.free_parameters import find_parameter
from solver.analysis.threshold import find_tipping
from solver.formulas.survey import survey
from solver.models.parameter import Slider
from solver.papers import base
from solver.papers.base import Example, Hypothesis, Paper, Theorem, compare, or_nan
from solver.results.formatting import worded
from solver.results.result import Result


def theorems(result: Result) -> tuple[Theorem, ...]:
    scenario, stage = result.scenario, result.scenario.first_stage
    transmission, recovery = (
        or_nan(survey(stage.values[key], stage.space).far_value)
        for key in ("transmission", "recovery")
    )
    level = or_nan(base.disease_free_level(stage))
    growth = level * transmission - recovery - stage.number("death_I")
    alike = transmission > 0 and recovery > 0
    first = base.assumed("H1: β and γ have positive limits far away", alike)
    drift, allowed = abs(stage.number("advection")), 2 * base.sqrt_or_nan(max(growth, 0.0))
    second = (
        compare("H2: the growth rate far away > 0", growth, ">", 0),
        compare("H2: drift < 2√(growth rate)", drift, "<", allowed),
    )
    rates = ("recruitment", "transmission", "recovery", "death_S", "expansion")
    standing = (
        *base.standing_assumptions(scenario, rates, present="I", constant_rates=False),
        base.assumed("every diffusion rate is 1", {stage.diffusion(k) for k in "SIR"} == {1.0}),
        base.assumed("there is a drift", drift > 0),
        first,
        *second,
    )
    starts_low = compare("R₀ᶠ(0) < 1", base.risk_index_at(result, 0), "<", 1)
    few = compare("S₀ ≤ b/μ₁", base.initial_maximum(scenario, "S"), "≤", level)
    sparse, slow, fast = (
        base.unquantified(text) for text in ("I₀ small enough", "μ small enough", "μ large enough")
    )
    stays_low = _from_run("R₀ᶠ(∞) < 1", result, "vanishing")
    reaches_one = _from_run("R₀ᶠ(t) ≥ 1 at some t", result, "spreading")
    return (
        Theorem("Hypothesis H1", None, (first,)),
        Theorem("Hypothesis H2", None, second),
        Theorem("Theorem 4.2", "vanishing", (*standing, stays_low)),
        Theorem("Theorem 4.3", "vanishing", (*standing, starts_low, few, sparse)),
        Theorem("Theorem 4.4", "vanishing", (*standing, starts_low, few, slow)),
        Theorem("Theorem 5.2", "spreading", (*standing, reaches_one)),
        Theorem("Theorem 5.4", "spreading", (*standing, starts_low, fast)),
    )


def _from_run(text: str, result: Result, outcome: str) -> Hypothesis:
    """Check a hypothesis about all time, which only a proved verdict settles."""
    verdict = result.verdict
    if verdict.basis not in ("theorem", "certificate"):
        return Hypothesis(text, "not quantified", "the run does not settle it")
    detail = f"from the run; it is {worded(base.risk_index_at(result, -1))} at the end of the plot"
    return Hypothesis(text, "met" if verdict.outcome == outcome else "not met", detail)


def _final_fronts(result: Result) -> str:
    left, right = (
        worded(end[-1], 5) for end in (result.series.left, result.series.right) if end is not None
    )
    return (
        f"{result.verdict.outcome.capitalize()}: the fronts end at {left} and {right}. R₀ᶠ rises "
        f"from {worded(base.risk_index_at(result, 0))} to {worded(base.risk_index_at(result, -1))}."
    )


def _threshold(result: Result) -> str:
    parameter = find_parameter(result.scenario, "expansion", "parameter")
    tipping = find_tipping(result.scenario, parameter, Slider(20, 1000, log=True), seconds=8)
    return f"{tipping.summary} At μ = 1000 the outcome is {result.verdict.outcome}."


PAPER = Paper(
    key="zhu",
    citation="Zhu, Guo and Lin (2017)",
    title=(
        "The risk index for an SIR epidemic model and spatial spreading of the infectious disease"
    ),
    journal=(
        "Mathematical Biosciences and Engineering 14(5–6), 1565–1583. doi:10.3934/mbe.2017081"
    ),
    covers=lambda scenario: scenario.model.key == "sir" and scenario.habitat.has_drift,
    theorems=theorems,
    examples=(
        Example(
            "Example 6.1: μ = 20",
            "zhu-expansion-20",
            "Vanishing, with R₀ᶠ(0) ≤ 8/11.",
            _final_fronts,
        ),
        Example(
            "Example 6.2: μ = 40",
            "zhu-expansion-40",
            "Spreading.",
            _final_fronts,
            "From the printed values we find that μ = 40 is still too small. The example's point, "
            "that a large enough μ spreads, does hold: see the threshold below.",
        ),
        Example(
            "Theorem 5.5: the threshold in μ",
            "zhu-expansion-1000",
            "One sharp threshold μ* parts vanishing from spreading.",
            _threshold,
            "The system has no comparison principle in μ, so we scan the range to check that the "
            "outcome flips only once.",
        ),
    ),
    remarks=(
        "The limit in Theorem 3.2(i) is printed without the factor b/μ₁. Its proof and Theorem 3.3 "
        "have the factor, and so does Epifront.",
        "The paper takes the drift to be rightwards, and R to be positive at the start. A leftward "
        "drift is its mirror image, and R acts on nothing, so neither is asked for here.",
    ),
)
