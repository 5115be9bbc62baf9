"""In the Save tab, data files come from the server and pictures from the browser."""

import json
from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, ctx, no_update

from callbacks.common import in_browser, on, service, solved, text_of
from layouts import ids
from layouts.parts import options, refusal
from layouts.sharing.figures import report_figures, saved_figures
from layouts.sharing.report import report
from service import exports
from service.arrival_exports import arrivals_csv, arrivals_geojson
from solver import Result, ScenarioError
from solver.scenarios.links import Fields

# The extension, the media type, and how to write it from a result and the choice of commas.
_FILES: dict[str, tuple[str, str, Callable[[Result, bool], str]]] = {
    "report": ("html", "text/html", lambda result, _: report(result)),
    "series": ("csv", "text/csv", exports.series_csv),
    "profiles": ("csv", "text/csv", exports.profiles_csv),
    "result": ("json", "application/json", lambda result, _: json.dumps(result.to_dict())),
    "scenario": ("toml", "application/toml", lambda run, _: exports.scenario_toml(run.scenario)),
    "arrivals": ("csv", "text/csv", arrivals_csv),
    "arrival-map": ("geojson", "application/geo+json", lambda run, _: arrivals_geojson(run)),
}
_PICTURES = State(ids.FIGURES, "data"), State(ids.TO_LIGHT, "data")


@on(
    output=[
        Output(ids.DOWNLOAD, "data"),
        Output(ids.REPORT, "data"),
        Output(ids.SAVE_STATUS, "children"),
    ],
    inputs=[
        [Input(ids.download(kind), "n_clicks") for kind in _FILES],
        State(ids.FIELDS, "data"),
        State(ids.choice(ids.CSV_STYLE), "data"),
    ],
)
def save_file(_clicks: list[int], fields: Fields, csv_style: str | None) -> list[Any]:
    kind = next(kind for kind in _FILES if ids.download(kind) == ctx.triggered_id)
    extension, media_type, write = _FILES[kind]
    try:
        result = solved(fields)
        with service().admitted():
            content = write(result, csv_style == "comma")
    except ScenarioError as error:
        return [no_update, no_update, refusal(f"Nothing was saved. {error}")]
    name = f"{exports.file_stem(result)}-{kind}.{extension}"
    file = {"filename": name, "type": media_type, "content": content}
    if kind == "report":  # it still lacks its figures
        return [no_update, file, f"Saved {name}"]
    return [file, no_update, f"Saved {name}"]


@on(
    Output(ids.FIGURES, "data"),
    Output(ids.FIGURE_CHOICE, "children"),
    Output(ids.download("profiles"), "hidden"),
    Output(ids.download("arrivals"), "hidden"),
    Output(ids.download("arrival-map"), "hidden"),
    Input(ids.while_open("save"), "data"),
    Input(ids.choice(ids.FIGURE_CHOICE), "data"),
)
def offer_figures(fields: Fields | None, chosen: str | None) -> tuple[Any, Any, bool, bool, bool]:
    result = solved(fields)
    titles, drawing = saved_figures(result), result.scenario.drawing
    is_on_earth = bool(drawing and drawing.centre)
    has_rows = is_on_earth or bool(drawing and drawing.districts)
    chosen = chosen if text_of(chosen) in titles else ids.PROFILES
    offer = {
        "titles": titles,
        "inReport": report_figures(result),
        "stem": exports.file_stem(result),
    }
    has_space = result.scenario.habitat.has_space
    return offer, options(titles, chosen), not has_space, not has_rows, not is_on_earth


in_browser(
    "saveFigure",
    Output(ids.DOWNLOAD, "data", allow_duplicate=True),
    Output(ids.SAVE_STATUS, "children", allow_duplicate=True),
    Input(ids.SAVE_PNG, "n_clicks"),
    Input(ids.SAVE_SVG, "n_clicks"),
    *_PICTURES,
)
in_browser(
    "illustrateReport",
    Output(ids.DOWNLOAD, "data", allow_duplicate=True),
    Input(ids.REPORT, "data"),
    *_PICTURES,
)
