"""These callbacks serve the Sensitivity tab."""

import re
from typing import Any

from dash import Input, Output, State, no_update

from callbacks.analysis.parameters import axis_of, pair, parameter_options, smooth_parameters
from callbacks.common import on, scenario_of, service, text_of
from callbacks.sharing.tables import CSV_STYLE, DOWNLOAD, csv_file
from layouts import ids
from layouts.figures.analysis import curves_figure, elasticity_figure
from layouts.figures.style import BLANK, Json, drawn_for
from layouts.figures.theme import themed
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.free_parameters import FreeParameter
from solver.analysis.sensitivity import ReproductionNumbers, elasticities, reproduction_numbers_with
from solver.models.shares import with_percent_signs
from solver.models.tables import read_number
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.links import Fields
from solver.scenarios.plane.refusals import refuse_on_map

_CURVE_CELLS = 40
_MOST_CURVES = 6
_SCENARIO = Input(ids.while_open("sensitivity"), "data")
_CHOICES = (
    Input(ids.choice(ids.SENSITIVITY_X), "data"),
    Input(ids.choice(ids.SENSITIVITY_BY), "data"),
    Input(ids.SENSITIVITY_VALUES, "value"),
)


@on(
    Output(ids.SENSITIVITY_X, "children"),
    Output(ids.SENSITIVITY_BY, "children"),
    Output(ids.SENSITIVITY_STATUS, "children"),
    Output(ids.CURVES, "figure"),
    _SCENARIO,
    *_CHOICES,
    State(ids.LOOK, "data"),
)
def draw_curves(fields: Fields, across: str, by: str, levels: str, look: Json) -> list[Any]:
    scenario = scenario_of(fields)
    parameters = _parameters(scenario)
    x, second = pair(parameters, (across, by), _usual(scenario))
    pickers = parameter_options(parameters, x), parameter_options(parameters, second)
    try:
        values, curves = _curves(scenario, x, second, text_of(levels))
    except ScenarioError as error:
        return [*pickers, refusal(error), BLANK]
    symbol = second.declaration.symbol or second.key
    named = {f"{symbol} = {second.show(level)}": curve for level, curve in curves.items()}
    figure = curves_figure(scenario, axis_of(x), values, named)
    return [*pickers, None, themed(drawn_for(fields, figure), look)]


@on(
    DOWNLOAD,
    Input(ids.download(ids.CURVES), "n_clicks"),
    *(State(each.component_id, each.component_property) for each in (_SCENARIO, *_CHOICES)),
    CSV_STYLE,
)
def save_curves(_clicks: int, fields: Fields, across: str, by: str, levels: str, style: str) -> Any:
    scenario = scenario_of(fields)
    x, second = pair(_parameters(scenario), (across, by), _usual(scenario))
    try:
        values, curves = _curves(scenario, x, second, text_of(levels))
    except ScenarioError:
        return no_update  # the card already says why
    rows = [
        (value, level, *numbers)
        for level, curve in curves.items()
        for value, numbers in zip(values, curve, strict=True)
    ]
    return csv_file("sensitivity", (x.key, second.key, *ReproductionNumbers._fields), rows, style)


def _parameters(scenario: Scenario) -> dict[str, FreeParameter]:
    return {
        key: parameter
        for key, parameter in smooth_parameters(scenario).items()
        if key in scenario.values and key != EXPANSION.key  # which is in neither number
    }


def _usual(scenario: Scenario) -> list[str]:
    """Return the default keys: two shares where the model has them, as in Chen's Figure 2."""
    main = [each for each in scenario.model.parameters if each.primary]
    shares = [each for each in reversed(main) if each.is_fraction]
    return [each.key for each in (shares if len(shares) > 1 else main)]


def _curves(
    scenario: Scenario, x: FreeParameter, second: FreeParameter, levels: str
) -> tuple[list[float], dict[float, list[ReproductionNumbers]]]:
    """Return the values across, and the numbers at them for each level of the second parameter."""
    refuse_on_map(scenario, "Sensitivity")
    if x.key == second.key:
        raise ScenarioError("Sensitivity", "Both pickers show the same parameter. Choose two.")
    values = axis_of(x).values(_CURVE_CELLS)
    with service().admitted():
        return values, {
            level: [
                reproduction_numbers_with(scenario, {x.key: value, second.key: level})
                for value in values
            ]
            for level in _levels(second, levels)
        }


def _levels(parameter: FreeParameter, typed: str) -> list[float]:
    pieces = [piece for piece in re.split(r";|,\s", typed) if piece.strip()]
    if len(pieces) > _MOST_CURVES:
        raise ScenarioError(
            "At these values", f"Give at most {_MOST_CURVES}, with semicolons between."
        )
    if pieces:
        meant = with_percent_signs(pieces, parameter.declaration)
        return [read_number(piece, parameter.declaration, "At these values") for piece in meant]
    if parameter.declaration.is_fraction or not parameter.value:
        return [parameter.slider.at(share) for share in (0.0, 0.4, 0.6, 0.8)]
    return [parameter.value * factor for factor in (0.5, 1, 2)]


@on(Output(ids.ELASTICITIES, "figure"), _SCENARIO, State(ids.LOOK, "data"))
def draw_elasticities(fields: Fields, look: Json) -> Json:
    scenario = scenario_of(fields)
    if scenario.habitat.has_area:  # the card above says why
        return BLANK
    with service().admitted():
        ranked = elasticities(scenario)
    return themed(drawn_for(fields, elasticity_figure(scenario, ranked)), look)


@on(
    DOWNLOAD,
    Input(ids.download(ids.ELASTICITIES), "n_clicks"),
    State(ids.while_open("sensitivity"), "data"),
    CSV_STYLE,
)
def save_elasticities(_clicks: int, fields: Fields, style: str) -> Any:
    scenario = scenario_of(fields)
    if scenario.habitat.has_area:
        return no_update
    with service().admitted():
        rows = [(key, *numbers) for key, numbers in elasticities(scenario).items()]
    return csv_file("elasticities", ("parameter", *ReproductionNumbers._fields), rows, style)
