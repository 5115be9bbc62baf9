"""This module lays out the panel of each of the explorer's tabs. Callbacks fill them."""

from collections.abc import Callable
from typing import NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.analysis.side_by_side import side_by_side_card
from layouts.analysis.uncertainty.panel import bands_panel
from layouts.chance import panels as luck
from layouts.charts import speeds
from layouts.explorer.chart_cards import chart_card
from layouts.figures.theme import TO_LIGHT
from layouts.glossary import explained
from layouts.lessons.maker import maker_panel
from layouts.model.panel import model_panel
from layouts.on_demand import when_opened
from layouts.parts import (
    attributes,
    button,
    card,
    graph,
    labelled_box,
    next_batch,
    options,
    picker,
    row,
    slot,
    status,
)

_SCALES = {"": "Automatic", "log": "Logarithmic", "linear": "Linear"}
_CSV_STYLES = {"point": "1.5, with commas between", "comma": "1,5; with semicolons between"}
_DOWNLOADS = {
    "series": "Series (CSV)",
    "profiles": "Profiles (CSV)",
    "result": "Result (JSON)",
    "scenario": "Scenario (TOML)",
}
_MAP_DOWNLOADS = {"arrivals": "Arrival table (CSV)", "arrival-map": "Arrival map (GeoJSON)"}


class Panel(NamedTuple):
    label: str
    content: Callable[[], list[Component]]
    group: str = "deeper"  # a key of `GROUPS`


def _intervene() -> list[Component]:
    hint = "Change something part-way through. Drag a numbered flag on a plot to move its time."
    content = slot(ids.INTERVENTIONS), status(ids.INTERVENTIONS_STATUS)
    return [card("Interventions", *content, hint=hint)]


def _compare() -> list[Component]:
    actions = row(button("Pin this run", ids.PIN, "primary"), button("Unpin", ids.UNPIN))
    hint = "Pin this run, then change something. The two play side by side."
    return [side_by_side_card(), card("Compare two runs", actions, slot(ids.COMPARISON), hint=hint)]


def _numbers_of(chart: str) -> Component:
    return row(button("Save the numbers (CSV)", ids.download(chart)))


def _axis(name: str, label: str) -> Component:
    low, high, scale = ids.range_of(name)
    return row(
        picker(name, label),
        labelled_box(low, "From"),
        labelled_box(high, "To"),
        picker(scale, "Scale", options(_SCALES)),
    )


def _stop() -> list[Component]:
    tipping = card(
        "Tipping points",
        status(ids.TIPPING_STATUS),
        slot(ids.TIPPING_LIST),
        row(
            picker(ids.TIPPING_PARAMETER, "Another parameter"),
            labelled_box(ids.TIPPING_LOW, "From"),
            labelled_box(ids.TIPPING_HIGH, "To"),
            button("Find", ids.TIPPING_FIND),
        ),
        dcc.Store(id=ids.TIPPING_SEARCH),
        dcc.Store(id=ids.MARKS, data={}),
        next_batch(ids.TIPPING_NEXT),
        hint="Any one action in bold would stop it. ▲ marks the tipping point on its slider.",
    )
    progress = html.Progress(id=ids.PHASE_PROGRESS, max="1", **attributes(aria_label="Progress"))
    phase = card(
        "Phase map",
        status(ids.PHASE_STATUS),
        slot(ids.PHASE_FRAME, graph(ids.PHASE, "The outcome for each pair of values")),
        slot(ids.PHASE_RUNNING, row(progress, button("Cancel", ids.PHASE_TOGGLE))),
        _axis(ids.PHASE_X, "Across"),
        _axis(ids.PHASE_Y, "Up"),
        _numbers_of(ids.PHASE),
        dcc.Store(id=ids.PHASE_MAP),
        next_batch(ids.PHASE_NEXT),
        hint="The outcome for every pair of values. Click a point to load it.",
    )
    return [html.Div([tipping, phase], className="pair")]


def _sensitivity() -> list[Component]:
    curves = card(
        "One parameter at a time",
        row(
            picker(ids.SENSITIVITY_X, "Across"),
            picker(ids.SENSITIVITY_BY, "One curve for each"),
            labelled_box(ids.SENSITIVITY_VALUES, "At these values", "0; 0.4; 0.8"),
        ),
        status(ids.SENSITIVITY_STATUS),
        graph(ids.CURVES, "R0 and the risk index at the start against one parameter"),
        _numbers_of(ids.CURVES),
    )
    hint = "The elasticity of each parameter: the per cent change for a 1% rise in it."
    bars = graph(ids.ELASTICITIES, hint), _numbers_of(ids.ELASTICITIES)
    ranked = card("What matters most", *bars, hint=explained(hint))
    return [html.Div([curves, ranked], className="pair")]


def _speed() -> list[Component]:
    return [chart_card(speeds.CHART), slot(ids.SPEED_FACTS, className="pair")]


def _save() -> list[Component]:
    files = [button(label, ids.download(kind)) for kind, label in _DOWNLOADS.items()]
    files += [button(label, ids.download(k), hidden=True) for k, label in _MAP_DOWNLOADS.items()]
    choose = html.Button("Choose a file, or drop one here", type="button", className="button")
    return [
        status(ids.SAVE_STATUS),
        card(
            "Take it away",
            row(button("Report (HTML)", ids.download("report"), "primary"), *files),
            row(picker(ids.CSV_STYLE, "Numbers in CSV files", options(_CSV_STYLES))),
            hint="The report is one file that works offline and prints well.",
        ),
        card(
            "Figures",
            row(
                picker(ids.FIGURE_CHOICE, "Figure"),
                button("PNG", ids.SAVE_PNG),
                button("SVG", ids.SAVE_SVG),
            ),
        ),
        card(
            "Video for slides",
            row(button("Record the animation", ids.SAVE_VIDEO)),
            dcc.Store(id=ids.VIDEO_DATA),
            hint="The profile or the map, at the chosen speed. A pinned run plays beside it.",
        ),
        card(
            "Open a scenario",
            dcc.Upload(choose, id=ids.UPLOAD),
            hint="A TOML or JSON file, such as a scenario or a result saved above.",
        ),
        dcc.Download(id=ids.DOWNLOAD),
        dcc.Store(id=ids.REPORT),
        dcc.Store(id=ids.FIGURES),
        dcc.Store(id=ids.UPLOADED),
        dcc.Store(id=ids.TO_LIGHT, data=TO_LIGHT),
    ]


GROUPS = {"watch": "Watch", "act": "Stop it", "deeper": "Look deeper", "keep": "Save"}
PANELS = {
    "watch": Panel("Watch", list, "watch"),
    "intervene": Panel("Intervene", _intervene, "act"),
    "compare": Panel("Compare", when_opened("compare", _compare), "act"),
    "stop": Panel("What would stop it?", when_opened("stop", _stop), "act"),
    "theory": Panel("Equations", model_panel),
    "sensitivity": Panel("Sensitivity", when_opened("sensitivity", _sensitivity)),
    "bands": Panel("Uncertainty", when_opened("bands", bands_panel)),
    "speed": Panel("Front speed", _speed),
    "run": Panel("One run", when_opened("run", luck.run_panel, luck.SCRIPT)),
    "runs": Panel("Many runs", when_opened("runs", luck.runs_panel, luck.SCRIPT)),
    "odds": Panel("Odds", when_opened("odds", luck.odds_panel, luck.SCRIPT)),
    "save": Panel("Files and figures", when_opened("save", _save, "sharing/video.js"), "keep"),
    "lesson": Panel(
        "Make a lesson", when_opened("lesson", maker_panel, "lessons/maker.js"), "keep"
    ),
}
