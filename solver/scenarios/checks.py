"""Refuse values and models that mean nothing, and say what to do about it."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from solver.errors import ScenarioError, quoted
from solver.formulas.expression import Expression, evaluator, names_in, without
from solver.formulas.formula import Formula, Op, Value, changes, evaluate
from solver.formulas.overflow import without_overflow
from solver.formulas.survey import Region, Survey, survey
from solver.models.base import WRITTEN, Flow, Model
from solver.models.kinetics import TRACE
from solver.models.parameter import Parameter, Slider
from solver.scenarios.sampled_states import SampledStates
from solver.scenarios.scenario import Scenario
from solver.scenarios.stage import Stage
from solver.scenarios.warnings import built_in_name_warnings

_SPARSE = 1e-3  # of the densities at the start; crowding cannot excuse a negative rate there
_ANYTHING = Parameter("", "", "", "", 0, Slider(0, 1), valid=(-math.inf, 1e30))
_RADIUS = re.compile(r"(?<![^\W\d])r(?!\w)", re.IGNORECASE)  # which elsewhere stands for x
_NO_RADIUS = (
    "The plane has x and y, but no r. For the distance from the centre, write sqrt(x^2+y^2)."
)
_CYCLES = np.array([1.0, 2.0, 7.0])[:, None]


def check_formula(
    value: Value, parameter: Parameter, field: str, stage: Stage, region: Region
) -> None:
    """Refuse a formula that is meaningless, singular, negative or unbounded where it applies."""
    if not isinstance(value, Formula):
        return
    if misplaced := _missing_coordinate(value, stage, region):
        raise ScenarioError(field, misplaced)
    habitat = stage.habitat
    if not habitat.has_space and (value.uses(Op.X) or value.uses(Op.H0)):
        raise ScenarioError(field, f"A {habitat.kind} habitat has no x or h0. Enter a number.")
    if value.uses(Op.H0) and not habitat.fronts:
        raise ScenarioError(
            field, f"A {habitat.kind} habitat has no h0. Write a number in its place."
        )
    found = survey(value, region)
    problem = found.in_time and _range_problem(found.in_time, "t", parameter.valid)
    if (
        problem := problem
        or _range_problem(found, "x", parameter.valid)
        or _aperiodic(value, region)
    ):
        raise ScenarioError(field, problem)


def _missing_coordinate(formula: Formula, stage: Stage, region: Region) -> str:
    """Describe a coordinate that the formula uses and the region lacks, if there is one."""
    if formula.uses(Op.Y) and not region.box:
        if stage.habitat.has_area:
            return "Within an outbreak, x is the distance from its centre. Remove y."
        return "Only the plane has a y. Remove it, or choose that habitat."
    return _NO_RADIUS if region.box and _RADIUS.search(formula.text) else ""


def _place(at: complex) -> str:
    """Format a place, which is a number or, in the plane, x and y."""
    return f"{at.real:.4g}, y = {at.imag:.4g}" if isinstance(at, complex) else f"{at:.4g}"


def _range_problem(found: Survey, axis: str, valid: tuple[float, float]) -> str:
    if found.singular_at is not None:
        return (
            f"This is infinite or undefined near {axis} = {_place(found.singular_at)}. "
            f"Use a formula that stays finite, such as 1/(1+{axis}^2)."
        )
    if found.low < -1e-12 * found.high and valid[0] >= 0:
        return f"This is negative near {axis} = {_place(found.low_at)}. Wrap it in max(0, …)."
    if found.grows and found.high > 0:
        where = "far from the centre" if axis == "x" else "as time goes on"
        return f"This grows without bound {where}. Cap it with min(10, …)."
    if found.high > valid[1]:
        return (
            f"This reaches {found.high:.4g} near {axis} = {_place(found.high_at)}. "
            f"Keep it below {valid[1]:g}."
        )
    return ""


def _aperiodic(formula: Formula, region: Region) -> str:
    if not (region.period and changes(formula)):
        return ""
    found, t = survey(formula, region), region.times.samples()[::4]
    for x in {0.0, found.low_at, found.high_at}:
        first, later = (
            formula(x, region.size, t + shift) for shift in (0, _CYCLES * region.period)
        )
        if np.abs(later - first).max() > 1e-6 * max(abs(found.low), abs(found.high)):
            return (
                f"This does not repeat after the period of {region.period:.10g}. Change the period "
                "or the formula, or remove the period."
            )
    return ""


def check_model(scenario: Scenario) -> None:
    """Try a written model's rates on sampled states in each stage, and refuse unsound ones."""
    model, first = scenario.model, scenario.first_stage
    if model.key != WRITTEN:
        return
    if scenario.values.get("expansion") and not any(
        map(_own_stage(scenario).diffusion, model.pushers)
    ):
        problem = "Only compartments that move can push the front. Give one a diffusion above 0"
        if not model.pushers:
            problem = "Nothing pushes the front. Give an infected compartment pushes = true"
        raise ScenarioError("model.compartments", f"{problem}, or choose a habitat with no front.")
    total = sum(survey(value, first.home(name)).high for name, value in scenario.initial.items())
    for _, stage in scenario.stages:
        sample = SampledStates(stage)
        values: dict[Any, Any] = {
            k: evaluate(v, sample.x, stage.size, sample.t) for k, v in stage.values.items()
        }
        values |= {Op.X: sample.x.real, Op.Y: sample.x.imag, Op.T: sample.t, Op.H0: stage.size}
        for number, flow in enumerate(model.flows, start=1):
            field = f"model.flows.{number}.rate"
            try:
                _check_coefficients(stage, flow, field)
            except ScenarioError as error:
                raise ScenarioError(
                    field, " ".join([*built_in_name_warnings(model, flow), error.problem])
                ) from None
            is_declared = "r" in (*stage.values, *model.compartments, *model.lets)
            if (
                stage.habitat.has_area
                and not is_declared
                and "r" in _RADIUS.findall(flow.full_text)
            ):
                raise ScenarioError(field, _NO_RADIUS)
            with np.errstate(all="ignore"):
                usual, sparse = (values | sample.densities(total * s) for s in (1, _SPARSE))
                problem = _invalid_rate(model, flow, usual, sparse) or _infinite_slope(
                    stage, flow, usual | sample.coefficients
                )
            if problem:
                raise ScenarioError(field, f"{quoted(flow.text, 60)} {problem}")


def _own_stage(scenario: Scenario) -> Stage:
    return Stage(scenario.model, scenario.habitat, scenario.values)


def _check_coefficients(stage: Stage, flow: Flow, field: str) -> None:
    names = {
        name for term in stage.kinetics.terms if term.flow is flow for name in term.coefficients
    }
    for number, formula in map(stage.coefficients.__getitem__, names):
        if not abs(number) < 1e30:
            raise ScenarioError(
                field,
                f"{quoted(flow.text, 60)} is infinite or undefined with these values. Look for a "
                "division by 0, or a root or logarithm of a negative number.",
            )
        if formula is not None:
            check_formula(formula, _ANYTHING, field, stage, stage.space)


@lru_cache(maxsize=1024)
def _without(rate: Expression, names: tuple[str, ...]) -> Expression:
    return without_overflow(without(rate, names))


def _invalid_rate(
    model: Model, flow: Flow, usual: Mapping[Any, Any], sparse: Mapping[Any, Any]
) -> str:
    def rate(values: Mapping[Any, Any], *empty: str) -> Any:
        return evaluator(_without(flow.rate, empty))(values)

    if not np.isfinite(rate(sparse)).all():
        return "is infinite or undefined at low densities. Use a formula that stays finite."
    if flow.source and np.any(rate(usual, flow.source) > 0):
        return (
            f"goes on when {flow.source} is empty, and would drive it below zero. "
            f"Multiply it by {flow.source}."
        )
    if flow.target and np.any(rate(sparse, flow.target) < 0):
        return (
            f"can be negative when {flow.target} is empty, and would drive it below zero. "
            "Check the signs of its parameters, or turn the flow round."
        )
    if flow.target in model.infected and np.any(rate(usual, *model.infected) != 0):
        return (
            "makes cases where there are none, so the model has no disease-free state. "
            f"Multiply it by an infected compartment, such as {model.cases[-1]}."
        )
    return ""


def _infinite_slope(stage: Stage, flow: Flow, values: Mapping[Any, Any]) -> str:
    """Describe a slope that keeps rising as infection fades, as that of I^0.5 does."""
    nobody = dict.fromkeys(stage.model.infected, 0.0)
    healthy = {k: np.max(values[k]) or 1.0 for k in stage.model.compartments if k not in nobody}
    for term in (
        term for term in stage.network.terms if term.flow is flow and term.factors is None
    ):
        for name in names_in(term.shape) & nobody.keys():
            low, high = (
                np.max(np.abs(term.rate({**values, **healthy, **nobody, name: level}))) / level
                for level in (TRACE, TRACE**0.5)
            )
            if term.needs(nobody) and low > 1.001 * high:
                return (
                    f"is infinitely steep at {name} = 0, which makes R₀ infinite. For a power "
                    f"below 1, write {name}/({name} + 1e-6)^0.1 in place of {name}^0.9."
                )
    return ""
