"""One run plays with its cases as dots. Its number and seed are in the link."""

from functools import partial
from typing import Any

import orjson
from dash import Input, Output, set_props

from callbacks.chance.asking import (
    asked_of,
    name_of,
    number_in,
    said,
    show_figure,
    show_state,
    simulated,
)
from callbacks.common import in_browser, on, service, solved
from layouts.chance import ids
from layouts.chance.figures import RUN_CHARTS, Sample
from layouts.chance.findings import story
from layouts.chance.recording import MOST_DOTS, packed_run
from layouts.figures.style import Json
from solver import Result, Scenario, ScenarioError
from solver.analysis.chance import record_run
from solver.scenarios.links import Fields


@on(Output(ids.RECORDING, "data"), *asked_of(ids.RUN))
def show_run(fields: Fields, _asked: object, view: Fields, look: Json) -> Json:
    scenario = simulated(fields)
    try:
        number, seed = number_in(view, ids.RUN_KEY) - 1, number_in(view, ids.SEED_KEY)
        record = partial(_recorded, scenario, solved(fields), number, seed)
        shown = orjson.loads(service().keep(["run", name_of(scenario, seed), number], record))
    except ScenarioError as error:
        show_state(ids.RUN, error)
        return {"fields": fields, "refusal": said(error)}
    show_state(ids.RUN, f"Seed {seed}" if seed else "")
    set_props(ids.part(ids.RUN, "findings"), {"children": shown["story"]})
    for graph, figure in shown["figures"].items():
        show_figure(graph, figure, look)
    return {"fields": fields, "run": shown["run"]}


def _recorded(scenario: Scenario, result: Result, number: int, seed: int) -> bytes:
    with service().admitted():
        recording = record_run(scenario, number, seed, MOST_DOTS)
        sample = Sample(result, recording.run)
        shown: dict[str, Any] = {
            "run": packed_run(scenario, result, recording),
            "story": story(scenario, recording.run),
            "figures": {
                chart.id: chart.figure(sample) if chart.applies(result) else None
                for chart in RUN_CHARTS
            },
        }
        return orjson.dumps(shown, lambda part: part.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)


in_browser("showRun", Input(ids.RECORDING, "data"))
