"""The browser asks for the phase map in short batches, so closing the tab ends the work."""

from itertools import product
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.analysis.parameters import (
    apart_from,
    axis_of,
    pair,
    parameter_options,
    range_hints,
    smooth_parameters,
)
from callbacks.common import in_browser, on, scenario_of, service
from callbacks.sharing.tables import CSV_STYLE, DOWNLOAD, csv_file
from layouts import ids
from layouts.figures.analysis import phase_figure
from layouts.figures.style import Json, drawn_for
from layouts.figures.theme import themed
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis import phase
from solver.analysis.drawn_parameters import DRAWN_KEY, is_strength, redrawn
from solver.analysis.free_parameters import OUTBREAK_SIZE, FreeParameter
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.links import Fields

_HELD = " A wave that a belt or a wall holds counts as vanishing."
_BATCH_SECONDS = 0.25
_AXES = (ids.PHASE_X, ids.PHASE_Y)
_RANGES = [ids.range_of(axis) for axis in _AXES]
_SCENARIO = Input(ids.while_open("stop"), "data")
_CHOSEN = [Input(ids.choice(axis), "data") for axis in _AXES]
_TYPED = [
    [Input(low, "value"), Input(high, "value"), Input(ids.choice(scale), "data")]
    for low, high, scale in _RANGES
]


def _parameters(
    scenario: Scenario, chosen: list[str]
) -> tuple[dict[str, FreeParameter], list[FreeParameter]]:
    """Return the parameters on offer and the two in use, by default the front's if any."""
    parameters = smooth_parameters(scenario)
    parameters.pop(OUTBREAK_SIZE.key, None)
    usual = [each.key for each in scenario.model.parameters if each.primary]
    if scenario.habitat.has_area:  # a zone's strength and breadth, or else the disease's rates
        zone = [[key, f"{key.partition('.')[0]}.breadth"] for key in parameters if is_strength(key)]
        usual = [*(zone[0] if zone else [EXPANSION.key]), *usual]
    elif scenario.habitat.fronts:
        usual = [EXPANSION.key, *(each.key for each in scenario.habitat.parameters)]
    return parameters, pair(parameters, chosen, usual)


@on(
    output=[
        [Output(axis, "children") for axis in _AXES],
        [[Output(low, "placeholder"), Output(high, "placeholder")] for low, high, _ in _RANGES],
    ],
    inputs=[_SCENARIO, _CHOSEN],
)
def offer_axes(fields: Fields | None, chosen: list[str]) -> list[Any]:
    parameters, in_use = _parameters(scenario_of(fields), chosen)
    return [
        [parameter_options(parameters, parameter) for parameter in in_use],
        list(map(range_hints, in_use)),
    ]


@on(
    output={
        "progress": Output(ids.PHASE_MAP, "data"),
        "figure": Output(ids.PHASE, "figure"),
        "status": Output(ids.PHASE_STATUS, "children"),
        "next": Output(ids.PHASE_NEXT, "max_intervals"),
        # Not by set_props, which Dash applies even from a reply that a later one has replaced.
        "is_over": Output(ids.PHASE_RUNNING, "hidden"),
        "label": Output(ids.PHASE_TOGGLE, "children"),
        "share": Output(ids.PHASE_PROGRESS, "value"),
    },
    inputs=[
        _SCENARIO,
        _CHOSEN,
        _TYPED,
        Input(ids.PHASE_TOGGLE, "n_clicks"),
        Input(ids.PHASE_NEXT, "n_intervals"),
        State(ids.PHASE_MAP, "data"),
        State(ids.LOOK, "data"),
    ],
)
def refine_map(
    fields: Fields,
    chosen: list[str],
    ranges: list[list[str]],
    clicks: int | None,
    batches: int,
    progress: Any,
    look: Json,
) -> dict[str, Any]:
    scenario, clicks = scenario_of(fields), clicks or 0
    try:
        x, y = _axes(scenario, chosen, ranges)
    except ScenarioError as error:
        set_props(ids.PHASE_FRAME, {"className": "outdated"})
        refused = {"progress": None, "figure": no_update, "status": refusal(error)}
        return refused | {"next": no_update} | _controls(None, 0)
    # Moving along either axis leaves the map as it is; only its dot moves.
    keys = [x.parameter.key, y.parameter.key]
    question = [
        apart_from(fields | _at_low_ends(scenario, x, y), *keys),
        keys,
        list(x.span),
        list(y.span),
    ]
    if not progress or progress["question"] != question:
        progress = {"question": question, "clicks": clicks, "grid": phase.BLANK, "share": 0}
        progress["curves"] = []
    is_cancelled = (clicks - progress["clicks"]) % 2 == 1
    if not (is_cancelled or _is_finished(progress)):
        progress |= _batch(scenario, x, y, progress)

    is_running = not (is_cancelled or _is_finished(progress))
    if _is_finished(progress):
        cells, has_zones = phase.finest_cells(scenario), scenario.drawing and scenario.drawn.zones
        label, status = None, f"Finished, at {cells} × {cells}." + _HELD * bool(has_zones)
    elif is_cancelled:
        label, status = "Continue", "Cancelled; this map is unfinished."
    else:
        label, status = "Cancel", "Refining along the boundary…"
    set_props(ids.PHASE_FRAME, {"className": ""})
    figure = phase_figure(scenario, x, y, progress["grid"], progress["curves"])
    return {
        "progress": progress,
        "figure": themed(drawn_for(fields, figure), look),
        "status": status,
        "next": batches + 1 if is_running else no_update,
    } | _controls(label, progress["share"])


def _axes(scenario: Scenario, chosen: list[str], ranges: list[list[str]]) -> list[phase.Axis]:
    _, (x, y) = _parameters(scenario, chosen)
    if x.key == y.key:
        raise ScenarioError("Phase map", "Both axes show the same parameter. Choose two.")
    return [axis_of(parameter, *typed) for parameter, typed in zip((x, y), ranges, strict=True)]


def _at_low_ends(scenario: Scenario, *axes: phase.Axis) -> Fields:
    """Return the drawing as it is at the axes' low ends, which is the same from every point."""
    drawn = {a.parameter.key: a.span.low for a in axes if DRAWN_KEY.fullmatch(a.parameter.key)}
    return redrawn(scenario.drawn, drawn).to_fields() if drawn else {}


def _is_finished(progress: dict[str, Any]) -> bool:
    return progress["share"] >= 1 and bool(progress["curves"])


def _batch(
    scenario: Scenario, x: phase.Axis, y: phase.Axis, progress: dict[str, Any]
) -> dict[str, Any]:
    grid, curves, question = progress["grid"], progress["curves"], progress["question"]
    if not phase.is_grid(grid):
        raise ScenarioError("grid", "This is not a phase map. Reload the page.")
    if grid != phase.BLANK and not curves:  # the first picture does not wait for them
        curves = service().remember(
            ["curves", *question],
            lambda: [each.tolist() for each in phase.threshold_contours(scenario, x, y)],
        )
    grid, share = service().remember(
        ["phase", *question, grid], lambda: phase.refine(scenario, x, y, grid, _BATCH_SECONDS)
    )
    return {"grid": grid, "share": share, "curves": curves}


def _controls(label: str | None, share: float) -> dict[str, Any]:
    return {"is_over": label is None, "label": label, "share": str(share)}


@on(
    output=DOWNLOAD,
    inputs=[
        Input(ids.download(ids.PHASE), "n_clicks"),
        State(ids.while_open("stop"), "data"),
        [State(each.component_id, "data") for each in _CHOSEN],
        [[State(each.component_id, each.component_property) for each in axis] for axis in _TYPED],
        State(ids.PHASE_MAP, "data"),
        CSV_STYLE,
    ],
)
def save_map(
    _clicks: int,
    fields: Fields,
    chosen: list[str],
    ranges: list[list[str]],
    progress: Any,
    style: str | None,
) -> Any:
    """Save the map as CSV. A point that was not `solved` takes its nearest neighbour's outcome."""
    grid = progress and progress["grid"]
    if not phase.is_grid(grid) or grid == phase.BLANK:
        return no_update
    x, y = _axes(scenario_of(fields), chosen, ranges)
    outcomes = {letter: outcome for outcome, letter in phase.LETTERS.items()}
    points = zip(product(y.values(), x.values()), "".join(phase.filled(grid)), grid, strict=True)
    rows = [
        (across, up, outcomes[letter], "no" if known == phase.UNKNOWN else "yes")
        for (up, across), letter, known in points
    ]
    return csv_file(
        "phase-map", (x.parameter.key, y.parameter.key, "outcome", "solved"), rows, style
    )


in_browser("loadPoint", Input(ids.PHASE, "clickData"), State(ids.PHASE, "figure"))
