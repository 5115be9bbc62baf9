"""`scale = { transmission = 0.5 }` multiplies the values in force."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solver.errors import ScenarioError
from solver.formulas.formula import Value, as_text
from solver.formulas.survey import survey
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.parameter import Parameter, Role, Slider
from solver.models.tables import read_number, read_table
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import (
    JUST_SHORT,
    SCALE,
    Plan,
    factor_on,
    register_measure,
)
from solver.scenarios.measures import Effects, add_to_menu
from solver.scenarios.measures._table import TableMeasure
from solver.scenarios.phrases import name_of, percent, short_number
from solver.scenarios.scenario import changeable_parameters
from solver.scenarios.schedule import Numbered, values_under, whole_schedule
from solver.scenarios.stage import Stage


@register_measure
class ScaleValues(TableMeasure):
    key, order, prefix = "scale", 90, SCALE

    def parameters(self, model: Model, habitat: Habitat) -> dict[str, Parameter]:
        changeable = changeable_parameters(model, habitat)
        return {SCALE + key: factor_on(each) for key, each in changeable.items()}

    def read(self, raw: object, stage: Stage, field: str, others: dict[str, Any]) -> Values | None:
        declared, factors = changeable_parameters(stage.model, stage.habitat), {}
        for key, value in read_table(raw, declared, field).items():
            path = f"{field}.{key}"
            if key in (others.get("set") or ()):
                raise ScenarioError(path, "This measure also sets that value. Keep one of the two.")
            factors[key] = read_number(value, factor_on(declared[key]), path)
        return Values(factors) or None

    def check_plan(self, plan: Plan, stage: Stage) -> None:
        schedule = whole_schedule(plan)  # the end of one measure can take another out of range
        for t, active in zip(schedule.moments, schedule.in_force(schedule.moments), strict=True):
            _check_range(active, stage, t)

    def apply(
        self, value: Mapping[str, float], values: dict[str, Value], factors: dict[str, float]
    ) -> None:
        factors.update({key: factors.get(key, 1.0) * factor for key, factor in value.items()})

    def free_parameter(self, declared: Parameter, plan: Plan, index: int, own: Stage) -> Parameter:
        factor = plan[index].factors[declared.key]
        low, high, log = declared.slider_around(factor)
        least, most = _valid_factors(declared.key, plan, index, own)
        span = Slider(min(max(low, least), factor), max(min(high, most), factor), log)
        return replace(declared, slider=span)

    def phrases(self, value: Mapping[str, float], stage: Stage, time_unit: str) -> list[str]:
        """One factor on all the parameters of a role is said once, by the role's name."""
        factors, phrases = dict(value), []
        for role in Role:
            keys = stage.model.keys_for(role)
            if keys and set(keys) <= factors.keys() and len({factors[key] for key in keys}) == 1:
                phrases.append(_phrase(role.value, factors[keys[0]], role is Role.RECOVERY))
                factors = {key: factor for key, factor in factors.items() if key not in keys}
        declared = changeable_parameters(stage.model, stage.habitat)
        return phrases + [_phrase(name_of(declared[key]), each) for key, each in factors.items()]


def _phrase(name: str, factor: float, is_pace: bool = False) -> str:
    if factor == 1:
        return f"leave {name} unchanged"
    if factor < 1:
        return f"{'slow' if is_pace else 'cut'} {name} by {percent(1 - factor)}"
    if is_pace:
        return f"make {name} {'twice' if factor == 2 else short_number(factor) + ' times'} as fast"
    return f"raise {name} by {percent(factor - 1)}"


def _check_range(active: Numbered, stage: Stage, t: float) -> None:
    declared = changeable_parameters(stage.model, stage.habitat)
    values = values_under(stage.values, active)
    last_to_scale = {key: n for n, each in active for key in each.factors}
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


def _valid_factors(key: str, plan: Plan, index: int, own: Stage) -> tuple[float, float]:
    """Return the range of one intervention's factor that keeps a value valid at all times."""

    def sizes_with(factor: float) -> list[float]:
        trial = list(plan)
        trial[index] = plan[index].with_effect(ScaleValues.key, Values({key: factor}))
        schedule = whole_schedule(trial)
        stages = (values_under(own.values, each) for each in schedule.in_force(schedule.moments))
        return [abs(survey(values[key], own.space).high) for values in stages]

    low, high = changeable_parameters(own.model, own.habitat)[key].valid
    sizes = [size for size, least in zip(sizes_with(1), sizes_with(0), strict=True) if size > least]
    if not sizes:
        return 0.0, math.inf
    return low / min(sizes) / JUST_SHORT, high / max(sizes) * JUST_SHORT


def _on_role(role: Role, factor: float) -> Effects:
    def effects(model: Model, _habitat: Habitat) -> dict[str, Any] | None:
        factors = Values(dict.fromkeys(model.keys_for(role), factor))
        return {ScaleValues.key: factors} if factors else None

    return effects


add_to_menu("contacts", "Cut contacts", _on_role(Role.CONTACTS, 0.5), order=10)
add_to_menu("treatment", "Faster treatment", _on_role(Role.RECOVERY, 2.0), order=20)
