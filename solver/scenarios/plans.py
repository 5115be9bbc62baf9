"""Read and check a scenario's list of interventions."""

from collections.abc import Mapping
from typing import Any

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.formulas.survey import survey
from solver.formulas.values import Values
from solver.models.tables import (
    read_flag,
    read_label,
    read_number,
    read_table,
    read_value,
)
from solver.scenarios.checks import check_formula
from solver.scenarios.habitats import INTERVENTION_TIME
from solver.scenarios.interventions import (
    UNTIL,
    VACCINATE,
    Intervention,
    factor_on,
    in_force,
    moments,
    values_at,
)
from solver.scenarios.scenario import Stage, changeable_parameters

PLAIN_KEYS = ("t", "name", "until", "lift", "vaccinate")  # the others are tables of parameters


def read_plan(raw: object, stage: Stage) -> tuple[Intervention, ...]:
    """Read a list of interventions. `stage` holds the scenario's own values."""
    if not isinstance(raw, list | tuple):
        raise ScenarioError("interventions", "Give a list; in TOML, write [[interventions]].")
    if len(raw) > limits.INTERVENTIONS:
        raise ScenarioError(
            "interventions", f"There are {len(raw)}. Use at most {limits.INTERVENTIONS}."
        )
    plan = tuple(
        _read_intervention(each, stage, f"interventions.{number}")
        for number, each in enumerate(raw, start=1)
    )
    if any(each.scale for each in plan):
        for t in moments(plan):  # the end of one measure can take another out of range
            _check_scaled_values(plan, stage, t)
    return plan


def _read_intervention(raw: object, stage: Stage, field: str) -> Intervention:
    given = read_table(raw, (*PLAIN_KEYS, "set", "scale"), field)
    if "t" not in given:
        raise ScenarioError(f"{field}.t", "This is missing. Give the time of the change.")
    changes, scale = _read_changes(given, stage, field)
    until, share = given.get("until"), given.get("vaccinate")
    if isinstance(until, str) and not until.strip():  # a box that was cleared
        until = None
    if share is not None and stage.model.why_no_vaccine:
        raise ScenarioError(
            f"{field}.vaccinate",
            f"{stage.model.why_no_vaccine} Remove this, or choose a model with immunity.",
        )
    intervention = Intervention(
        t=read_number(given["t"], INTERVENTION_TIME, f"{field}.t"),
        changes=changes,
        name=read_label(given.get("name") or "", limits.LABEL_CHARACTERS, f"{field}.name"),
        scale=scale,
        until=None if until is None else read_number(until, UNTIL, f"{field}.until"),
        lift=read_flag(given.get("lift", False), f"{field}.lift"),
        vaccinate=None if share is None else read_number(share, VACCINATE, f"{field}.vaccinate"),
    )
    _check_end(intervention, f"{field}.until")
    return intervention


def _read_changes(given: Mapping[str, Any], stage: Stage, field: str) -> tuple[Values, Values]:
    """Return the values that an intervention sets, and the factors that it scales by."""
    declared = changeable_parameters(stage.model, stage.habitat)
    changes, factors = {}, {}
    for key, value in read_table(given.get("set", {}), declared, f"{field}.set").items():
        path = f"{field}.set.{key}"
        changes[key] = read_value(value, declared[key], path)
        check_formula(changes[key], declared[key], path, stage, stage.space)
    for key, value in read_table(given.get("scale", {}), declared, f"{field}.scale").items():
        path = f"{field}.scale.{key}"
        if key in changes:
            raise ScenarioError(path, "This measure also sets that value. Keep one of the two.")
        factors[key] = read_number(value, factor_on(declared[key]), path)
    return Values(changes), Values(factors)


def _check_end(intervention: Intervention, field: str) -> None:
    if intervention.until is None:
        return
    if not intervention.can_end:
        why = "A lift has no end" if intervention.lift else "The vaccinated stay immune"
        raise ScenarioError(field, f"{why}, so there is nothing to end here. Remove the end.")
    if intervention.until <= intervention.t:
        start = as_text(intervention.t)
        raise ScenarioError(field, f"A measure ends after it starts. Enter a time after {start}.")


def _check_scaled_values(plan: tuple[Intervention, ...], stage: Stage, t: float) -> None:
    declared = changeable_parameters(stage.model, stage.habitat)
    values = values_at(stage.values, plan, t)
    last_to_scale = {key: n for n, each in in_force(plan, t).items() for key in each.scale}
    for key, number in last_to_scale.items():
        parameter, value = declared[key], survey(values[key], stage.space).high
        low, high = parameter.valid
        if low <= value <= high:
            continue
        raise ScenarioError(
            f"interventions.{number}.scale.{key}",
            f"From time {as_text(t)} this takes “{parameter.label}” to {value:.10g}, outside its "
            f"range of {low:g} to {high:g}. Use a factor nearer to 1.",
        )
