"""Lay out the everyday figures. They are no fields: they are read from the rates, and set them."""

import math
from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.form.sliders import STEPS, slider_state
from layouts.parts import attributes, slider, text_box
from layouts.wording import per_volume, singular, unit_of
from solver import Scenario
from solver.analysis.description.derived_quantities import (
    PER_VOLUME,
    POPULATION,
    derived_quantities_of,
)
from solver.analysis.description.front_speed import SPEED
from solver.analysis.description.reparameterisation import FOR_LIFE, figures_of
from solver.formulas.formula import as_text
from solver.models.base import Model
from solver.models.parameter import Parameter
from solver.scenarios.habitats import HABITATS, Habitat

TRAIT = "trait-"  # starts the id of a figure's box, and its key among a lesson's controls
_DIGITS = 4
_TO_TOWN = "Type one for a town where everyone mixes."


def _declared(model: Model, habitat: Habitat) -> list[Parameter]:
    found = [trait.parameter for trait in derived_quantities_of(model, habitat).values()]
    return [*found, SPEED] if habitat.fronts and not habitat.has_area else found


def trait_controls(model: Model, habitat: Habitat) -> list[Component]:
    """Return empty boxes, which assets/js/form/traits.js fills. The population is first."""
    declared = sorted(_declared(model, habitat), key=lambda each: each.key != POPULATION.key)
    controls = [_control(each) for each in declared]
    town = next((kind for kind in model.habitats if not HABITATS[kind].has_space), None)
    offers_town = town and POPULATION.key in derived_quantities_of(model, HABITATS[town])
    if offers_town and all(each.key != POPULATION.key for each in declared):
        return [_way_to_town(str(town)), *controls]
    return controls


def _way_to_town(kind: str) -> Component:
    """Land without end has no population, so typing one moves to the habitat `kind`."""
    key = TRAIT + POPULATION.key
    return html.Div(
        [
            html.Label(POPULATION.label, htmlFor=key),
            text_box(key, placeholder="no limit"),
            html.P(_TO_TOWN, id=f"help-{key}", className="hint"),
        ],
        id=f"control-{key}",
        className="control",
        disable_n_clicks=True,
        **attributes(data_trait=POPULATION.key, data_moves_to=kind),
    )


def _control(parameter: Parameter) -> Component:
    key = TRAIT + parameter.key
    label: list[Any] = [
        parameter.label,
        " ",
        html.Span(parameter.symbol, className="symbol"),
        html.Span(id=f"unit-{key}", className="unit"),
    ]
    track = html.Div(slider(f"slider-{key}", f"{parameter.label} slider", STEPS), className="track")
    return html.Div(
        [
            html.Label(label, htmlFor=key),
            text_box(key),
            None if parameter is SPEED else track,  # each speed takes a search
            html.P(_help(parameter, ""), id=f"help-{key}", className="hint"),
            html.P(id=f"error-{key}", className="error", role="alert"),
        ],
        id=f"control-{key}",
        className="control",
        disable_n_clicks=True,
        **attributes(data_trait=parameter.key),
    )


def _help(parameter: Parameter, time: str) -> str:
    return parameter.help.format(time=singular(time) or "unit of time")


def trait_texts(scenario: Scenario) -> dict[str, str]:
    """Return each unit and line of help, by its element's id."""
    texts = {}
    for each in _declared(scenario.model, scenario.habitat):
        special = {PER_VOLUME: per_volume(scenario), "%": "%"}
        texts[f"unit-trait-{each.key}"] = special.get(each.unit, unit_of(each, scenario.units))
        texts[f"help-trait-{each.key}"] = _help(each, scenario.units.time)
    return texts


def trait_states(scenario: Scenario) -> Mapping[str, Any]:
    """Return the text and the slider of each figure that is one number here."""
    traits = derived_quantities_of(scenario.model, scenario.habitat)
    return {
        key: _state(traits[key].parameter, value) for key, value in figures_of(scenario).items()
    }


def _state(parameter: Parameter, value: float) -> dict[str, Any]:
    if math.isinf(value):
        return {"text": FOR_LIFE, "slider": slider_state(parameter, parameter.slider.high)}
    return {"text": trait_text(value), "slider": slider_state(parameter, value)}


def trait_text(value: float) -> str:
    """Write a figure so that it can be typed again, as whole people or else to four digits."""
    return as_text(float(f"{value:.{6 if value >= 10**_DIGITS else _DIGITS}g}"))
