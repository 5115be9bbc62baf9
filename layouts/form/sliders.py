"""Find where each slider stands, and what moving it writes in the text box."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from layouts.form.percentages import notation_of
from solver import ScenarioError
from solver.formulas.factors import leading_factor
from solver.formulas.formula import Formula
from solver.models.parameter import Parameter
from solver.models.tables import read_value
from solver.scenarios.fields import declared_fields, is_moment, with_times

STEPS = 200


def slider_states(fields: Mapping[str, str]) -> dict[str, dict[str, Any] | None]:
    """Return each valid field's slider, or None for a formula that no slider can set."""
    states, fields = {}, with_times(fields)
    for key, parameter in declared_fields(fields).items():
        with suppress(ScenarioError):
            states[key] = _state(key, parameter, fields.get(key, ""))
    return states


def steps_and_position(key: str, parameter: Parameter, text: str) -> tuple[int, int]:
    """Return the number of steps and the position of a slider that is new on the page."""
    with suppress(ScenarioError):
        if state := _state(key, parameter, text):
            return state["steps"], position_of(state, state["value"])
    return STEPS, 0


def position_of(slider: Mapping[str, Any], value: float) -> int:
    """Return the nearest position, as `positionOf` in assets/js/form/positions.js does."""
    along, low, high = math.log if slider["log"] else float, slider["low"], slider["high"]
    share = (along(min(max(value, low), high)) - along(low)) / (along(high) - along(low) or 1.0)
    return int(slider["steps"] * (1 - share if slider.get("reversed") else share) + 0.5)


def slider_state(parameter: Parameter, value: float, follows: bool = False) -> dict[str, Any]:
    """An intervention's times `follow` the end of the plot; other ranges stay while they can."""
    span = parameter.slider_around(value)
    if follows:
        span = parameter.slider._replace(high=max(parameter.slider.high, value))
    steps = min(round(span.high - span.low), STEPS) if parameter.whole else STEPS
    state = {"value": value, "rest": "", "whole": parameter.whole, "steps": steps}
    return state | {"follows": follows, **span._asdict()}


def _state(key: str, parameter: Parameter, text: str) -> dict[str, Any] | None:
    read = read_value(text, parameter, key)
    value, rest = leading_factor(read) if isinstance(read, Formula) else (read, "")
    if value is None:
        return None
    follows = is_moment(key) and "." in key
    state = slider_state(parameter, value, follows) | {"rest": rest}
    return state | {"reversed": True} if notation_of(key, parameter) == "cut" else state
