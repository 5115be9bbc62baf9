"""Turn the form's texts into a valid scenario, or into the errors beside them."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, no_update

from callbacks.common import fields_of, in_browser, on
from callbacks.form.edits import errors_in
from layouts import ids
from layouts.form.controls import help_lines
from layouts.form.description import trait_states, trait_texts
from layouts.form.interventions import sentences
from layouts.form.sliders import slider_states
from layouts.lessons import step_in
from solver import Scenario, ScenarioError
from solver.scenarios.links import Fields, from_fields, proper_fields, with_interventions
from solver.scenarios.presets import PRESETS


@on(
    Output(ids.CHECKED, "data"),
    Output(ids.SCENARIO, "data"),
    Input(ids.FIELDS, "data"),
    State(ids.PINNED, "data"),
    State(ids.VIEW, "data"),
)
def check(typed: Fields, pinned: Fields | None, view: Fields | None) -> tuple[Any, Any]:
    """The form's ids hold the link's keys, which no callback can name, so a script applies this."""
    fields, pinned, view = proper_fields(fields_of(typed)), fields_of(pinned), fields_of(view)
    texts = help_lines(fields)
    checked = {
        "fields": typed,
        "sliders": slider_states(fields),
        "texts": texts,
        "errors": {},
        "isAltered": "lesson" in view and fields != step_in(view)[2].fields,
    }
    try:
        scenario = from_fields(fields)
    except ScenarioError:
        return checked | {"errors": errors_in(fields), "traits": _traits_despite(fields)}, no_update
    if pinned and (errors := errors_in(pinned)):
        return checked | {"errors": {f"pin.{key}": why for key, why in errors.items()}}, no_update
    preset = _preset_of(scenario)
    about = PRESETS[preset].description if preset else scenario.model.summary
    texts[ids.SOURCES] = " ".join(PRESETS[preset].sources) if preset else ""
    texts |= sentences(scenario) | trait_texts(scenario) | {ids.ABOUT: about}
    return checked | {"texts": texts, "preset": preset, "traits": trait_states(scenario)}, typed


def _traits_despite(fields: Fields) -> Mapping[str, Any] | None:
    """No figure rests on a measure, so a slip in one need not leave a new form's boxes empty."""
    try:
        return trait_states(from_fields(with_interventions(fields, ())))
    except ScenarioError:
        return None


def _preset_of(scenario: Scenario) -> str:
    return next((name for name, each in PRESETS.items() if each.scenario == scenario), "")


in_browser("showChecked", Input(ids.CHECKED, "data"))
