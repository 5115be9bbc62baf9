"""A step's control is a field of the link, or an everyday figure such as `trait-r0`."""

from typing import Any

from layouts.form.description import TRAIT, trait_states
from layouts.form.percentages import Notation, notation_of, spoken_label
from layouts.form.sliders import STEPS, slider_states
from layouts.lessons.lesson import Step
from layouts.wording import per_volume, unit_of
from solver.analysis.description.derived_quantities import PER_VOLUME, derived_quantities_of
from solver.analysis.description.reparameterisation import fields_for_quantity
from solver.models.parameter import Parameter
from solver.scenarios.fields import declared_fields
from solver.scenarios.habitats import FRAMES, TOLERANCE
from solver.scenarios.links import Fields, from_fields
from solver.scenarios.scenario import idle_keys

_PLAIN_UNITS = ("{time}", "{distance}", "%")


def sliding_fields(fields: Fields) -> list[str]:
    """Return the fields that can be a step's controls."""
    return [key for key, state in slider_states(fields).items() if state and key in fields]


def sliding_traits(fields: Fields) -> list[str]:
    """Return the everyday figures that can be a step's controls."""
    return [TRAIT + key for key in trait_states(from_fields(fields))]


def offered_controls(fields: Fields) -> list[str]:
    """List the measures, the everyday figures and the rates, with the solver's settings last."""
    scenario = from_fields(fields)
    idle = idle_keys(scenario.model, scenario.habitat)
    keys = [*sliding_traits(fields), *(key for key in sliding_fields(fields) if key not in idle)]
    return sorted(keys, key=lambda key: ("." not in key, key in (TOLERANCE.key, FRAMES.key)))


def slider_of(key: str, fields: Fields) -> dict[str, Any] | None:
    """Return a control's `Slider` of assets/js/types.d.ts, unless no slider can set it."""
    if not key.startswith(TRAIT):
        return slider_states(fields).get(key)
    state = trait_states(from_fields(fields)).get(key.removeprefix(TRAIT))
    return state and dict(state["slider"])


def step_slider(step: Step, key: str) -> dict[str, Any]:
    """Return one of a step's sliders. A range of many whole units moves by one at a time."""
    slider = slider_of(key, step.fields) or {}
    if not (step.range and key == step.controls[0]):
        return slider
    low, high = step.range
    slider |= {"low": low, "high": high}
    if low.is_integer() and high.is_integer() and STEPS / 4 <= high - low <= STEPS:
        slider |= {"steps": int(high - low), "whole": True, "log": False}
    return slider


def setting(key: str, fields: Fields, text: str) -> Fields:
    """Return the changes to the fields that give a control this text."""
    if not key.startswith(TRAIT):
        return {key: text}
    return fields_for_quantity(from_fields(fields), key.removeprefix(TRAIT), text)


def control_label(key: str, fields: Fields) -> str:
    """Return a slider's label. An intervention's field is named after its measure."""
    parameter, (prefix, _, name) = _declaration(key, fields), key.partition(".")
    if key.startswith(TRAIT):
        return f"{parameter.label} ({parameter.symbol})" if parameter.symbol else parameter.label
    label = spoken_label(key, parameter, fields)
    measure = fields.get(f"{prefix}.name") or f"Measure {prefix[1:]}"
    if f"{prefix}.t" not in fields or label.startswith(measure):
        return label
    label = {"t": "start", "until": "end"}.get(name, label)
    return f"{measure}: {label[0].lower()}{label[1:]}"


def control_notation(key: str, fields: Fields) -> Notation:
    """Return how a control's number is typed."""
    return notation_of(key, _declaration(key, fields))


def control_unit(key: str, fields: Fields) -> str:
    """Return the unit beside a control's box, if it is a short one."""
    parameter, scenario = _declaration(key, fields), from_fields(fields)
    if parameter.unit == PER_VOLUME:
        return per_volume(scenario)
    if parameter.unit not in _PLAIN_UNITS:
        return "×" if parameter.symbol == "×" else ""
    return "%" if parameter.unit == "%" else unit_of(parameter, scenario.units)


def _declaration(key: str, fields: Fields) -> Parameter:
    if not key.startswith(TRAIT):
        return declared_fields(fields)[key]
    scenario = from_fields(fields)
    quantities = derived_quantities_of(scenario.model, scenario.habitat)
    return quantities[key.removeprefix(TRAIT)].parameter
