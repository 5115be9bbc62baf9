"""This callback serves the Front speed tab."""

from dataclasses import asdict, replace
from typing import Any

from dash import Input, Output, State
from dash.exceptions import PreventUpdate

from callbacks.common import on, service, solved
from layouts import ids
from layouts.analysis.findings import speed_facts
from layouts.charts.speeds import CHART
from layouts.figures.style import BLANK, Json, drawn_for
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.parts import card
from solver.analysis.speed import LateSpeeds, late_speeds
from solver.scenarios.links import Fields
from solver.scenarios.plane.refusals import NOT_ON_A_MAP


@on(
    Output(CHART.id, "figure"),
    Output(ids.SPEED_FACTS, "children"),
    Input(ids.while_open("speed"), "data"),
    State(ids.LOOK, "data"),
)
def show_speed(fields: Fields, look: Json) -> tuple[Json, Any]:
    result, speeds = solved(fields), None
    scenario = result.scenario
    if not scenario.habitat.fronts:  # the tab is about to close
        raise PreventUpdate
    if not CHART.applies(result):
        return BLANK, card("In the long run", hint=NOT_ON_A_MAP)
    if result.verdict.outcome == "spreading":
        question = ["speed", replace(scenario, frames=2).to_dict()]
        speeds = LateSpeeds(**service().remember(question, lambda: asdict(late_speeds(scenario))))
    figure = drawn_for(fields, CHART.figure(Runs(result)))
    return themed(figure, look), speed_facts(result, speeds)
