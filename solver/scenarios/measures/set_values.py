"""`set = { recovery = 0.2 }` replaces the values in force."""

from dataclasses import replace
from typing import Any

from solver.formulas.formula import Formula, Value
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.parameter import Parameter
from solver.models.tables import read_table, read_value
from solver.scenarios.checks import check_formula
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import register_measure
from solver.scenarios.measures import add_to_menu
from solver.scenarios.measures._table import TableMeasure
from solver.scenarios.measures.cordon import CORDON
from solver.scenarios.phrases import name_of, percent, short_number
from solver.scenarios.scenario import changeable_parameters
from solver.scenarios.stage import Stage


@register_measure
class SetValues(TableMeasure):
    key, order = "set", 80
    is_shown_last = True

    def parameters(self, model: Model, habitat: Habitat) -> dict[str, Parameter]:
        return changeable_parameters(model, habitat)

    def control(self, parameter: Parameter) -> Parameter:
        return replace(parameter, label=f"{parameter.label}, new value")

    def read(self, raw: object, stage: Stage, field: str, others: dict[str, Any]) -> Values | None:
        declared, changes = self.parameters(stage.model, stage.habitat), {}
        for key, value in read_table(raw, declared, field).items():
            changes[key] = read_value(value, declared[key], f"{field}.{key}")
            check_formula(changes[key], declared[key], f"{field}.{key}", stage, stage.space)
        return Values(changes) or None

    def write(self, value: Values | None) -> Any:
        return super().write(value) or {}  # even if empty: readers of format 1 count on it

    def apply(self, value: Values, values: dict[str, Value], factors: dict[str, float]) -> None:
        values.update(value)
        for key in value:
            factors.pop(key, None)

    def phrases(self, value: Values, stage: Stage, time_unit: str) -> list[str]:
        declared = self.parameters(stage.model, stage.habitat)
        return [_phrase(declared[key], each) for key, each in value.items()]


def _phrase(parameter: Parameter, value: Value) -> str:
    if CORDON.get(parameter.key) == value:
        return "hold the front with a cordon"
    if isinstance(value, Formula):
        shown = value.text
    else:
        shown = percent(value) if parameter.is_fraction else short_number(value)
    return f"set {name_of(parameter)} to {shown}"


add_to_menu("other", "Other change", lambda *_: {}, order=90)
