"""This module states theorems as hypotheses that can be checked, and examples as runs."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.formulas.formula import evaluate
from solver.formulas.survey import survey
from solver.results.formatting import worded
from solver.results.result import Result
from solver.scenarios.scenario import Scenario, Stage, Values
from solver.theory.demography import demography_of

Status = Literal["met", "not met", "not applicable", "not quantified"]
_RELATIONS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}
_ZERO_AT_THE_FRONT = 1e-9  # of the peak


@dataclass(frozen=True)
class Hypothesis:
    """This is one condition of a theorem, checked for one scenario."""

    text: str
    status: Status
    detail: str = ""
    is_scope: bool = False  # it says which problem the theorem is about


@dataclass(frozen=True)
class Theorem:
    """This is a paper's result, with its hypotheses checked for one scenario."""

    name: str
    concludes: str | None  # an outcome; None for a standing hypothesis
    hypotheses: tuple[Hypothesis, ...]

    @property
    def status(self) -> Status:
        if any(each.is_scope and each.status != "met" for each in self.hypotheses):
            return "not applicable"
        found = {each.status for each in self.hypotheses}
        worst_first: tuple[Status, ...] = ("not met", "not applicable", "not quantified")
        return next((status for status in worst_first if status in found), "met")


@dataclass(frozen=True)
class Example:
    """An example holds what a paper prints for a preset, and how to compute the same."""

    title: str
    preset: str
    stated: str
    computed: Callable[[Result], str]
    remark: str = ""  # set where the two differ, or the paper had to be interpreted
    tab: str = ""  # of the explorer, where it is not the first


@dataclass(frozen=True)
class Paper:
    """A paper has the scenarios that it covers, its theorems and its examples."""

    key: str
    citation: str
    title: str
    journal: str  # with the volume, the pages and any DOI
    covers: Callable[[Scenario], bool]
    theorems: Callable[[Result], tuple[Theorem, ...]]
    examples: tuple[Example, ...]
    remarks: tuple[str, ...] = ()


def compare(text: str, left: float, relation: str, right: float) -> Hypothesis:
    """Check a hypothesis that is an inequality between two numbers."""
    if math.isnan(left) or math.isnan(right):
        return Hypothesis(text, "not applicable", "undefined for these values")
    met = _RELATIONS[relation](left, right)
    detail = f"{worded(left, 4)} against {worded(right, 4)}"
    return Hypothesis(text, "met" if met else "not met", detail)


def scope(text: str, holds: bool) -> Hypothesis:
    """Check a condition on which problem a theorem is about. Outside it, nothing is checked."""
    return Hypothesis(text, "met" if holds else "not applicable", is_scope=True)


def assumed(text: str, holds: bool) -> Hypothesis:
    return Hypothesis(text, "met" if holds else "not met")


def unquantified(text: str) -> Hypothesis:
    return Hypothesis(text, "not quantified", "the theorem gives no number to check")


def ratio_or_inf(top: float, bottom: float) -> float:
    """Return a bound of the form top/bottom, which is infinite unless the bottom is positive."""
    return math.inf if bottom <= 0 else top / bottom


def sqrt_or_nan(value: float) -> float:
    return math.sqrt(value) if value >= 0 else math.nan


def initial_maximum(scenario: Scenario, name: str) -> float:
    return survey(scenario.initial[name], scenario.first_stage.home(name)).high


def disease_free_level(stage: Stage) -> float | None:
    """Return the S at which births and deaths balance."""
    level = (demography_of(stage).level or Values({})).get("S")
    return level if isinstance(level, float) else None


def critical_size(result: Result) -> float:
    """Return the critical size, which is infinite where no region is large enough."""
    if result.critical_size is None and or_nan(result.r0) <= 1:
        return math.inf
    return or_nan(result.critical_size)


def standing_assumptions(
    scenario: Scenario, rates: Iterable[str], present: Iterable[str], constant_rates: bool = True
) -> tuple[Hypothesis, Hypothesis]:
    """Check the standing assumptions, which a paper makes throughout.

    `rates` must be positive everywhere, and the compartments in `present` at the start.
    """
    stage, broken = scenario.first_stage, []
    if constant_rates and stage.varying:
        broken.append("rates vary in space")
    if stage.changing:
        broken.append("rates change in time")
    for key in rates:
        found = survey(stage.values[key], stage.space)
        if not found.low > 0:
            where = " in places" if found.high > 0 else ""
            broken.append(f"{scenario.parameters[key].symbol} is 0{where}")
    x = stage.home("I").samples()
    inside = x[np.abs(x) < stage.size]
    broken += [
        f"{name} is not positive throughout at the start"
        for name in present
        if not evaluate(scenario.initial[name], inside, stage.size).min() > 0
    ]
    ends = (-stage.size, stage.size)[2 - stage.habitat.fronts :]
    if ends and any(
        evaluate(value, ends, stage.size).max()
        > _ZERO_AT_THE_FRONT * initial_maximum(scenario, name)
        for name, value in scenario.initial.items()
        if name != "S"
    ):
        broken.append("the initial data do not fall to 0 at the front")
    intervenes = len(scenario.stages) > 1 or stage.values != scenario.values or scenario.campaigns
    return (
        scope("no interventions", not intervenes),
        Hypothesis("The paper's setting", "not met" if broken else "met", "; ".join(broken)),
    )


def small_outbreak_bounds(
    scenario: Scenario, removal: float, diffusion: float, slowest: float
) -> tuple[Hypothesis, Hypothesis]:
    """Check the two bounds of the vanishing theorem that Kim proves, and Li and Ding adapt."""
    stage = scenario.first_stage
    most = max(initial_maximum(scenario, "S"), disease_free_level(stage) or 0.0)
    growth = stage.number("transmission") * most - removal
    size = sqrt_or_nan(ratio_or_inf(diffusion, 16 * max(growth, stage.number("recovery"))))
    peak = 4 / 3 * max(initial_maximum(scenario, "I"), initial_maximum(scenario, "R"))
    return (
        compare("h₀ ≤ √(D / 16 max(growth rate, recovery))", stage.size, "≤", size),
        compare(
            "front mobility ≤ D / 8M, with M = 4/3 of the initial peak",
            stage.number("expansion"), "≤", ratio_or_inf(slowest, 8 * peak),
        ),
    )  # fmt: skip


def or_nan(value: float | None) -> float:
    return math.nan if value is None else value


def outcome_and_r0(result: Result) -> str:
    return f"{result.verdict.outcome.capitalize()}, with R₀ = {worded(or_nan(result.r0), 4)}."


def risk_index_at(result: Result, frame: int) -> float:
    index = result.series.risk_index
    return math.nan if index is None else float(index[frame])
