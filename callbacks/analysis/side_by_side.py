"""These callbacks play the pinned run beside the current one, and prepare the video."""

from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.common import in_browser, on, service, solved
from layouts import ids
from layouts.analysis.side_by_side import NAMES, burden_table, sides, title
from layouts.figures.style import Json
from layouts.parts import refusal
from service import exports
from solver import ScenarioError
from solver.scenarios.links import Fields

_SLIDE_LOOK = {"theme": "light", "size": 20}


@on(
    Output(ids.SIDES_DATA, "data"),
    Output(ids.SIDE_BY_SIDE, "hidden"),
    Input(ids.while_open("compare"), "data"),
    State(ids.PINNED, "data"),
    State(ids.LOOK, "data"),
)
def show_sides(fields: Fields | None, pinned: Fields | None, look: Json) -> tuple[Any, bool]:
    if not (fields and pinned):
        return None, True
    runs = solved(pinned), solved(fields)
    with service().admitted():
        made = sides(runs, look)
    for number, (name, run) in enumerate(zip(NAMES, runs, strict=True)):
        set_props(f"side-title-{number}", {"children": title(name, run)})
        set_props(f"side-burden-{number}", {"children": burden_table(number, run)})
    return made, False


@on(
    Output(ids.VIDEO_DATA, "data"),
    Output(ids.SAVE_STATUS, "children", allow_duplicate=True),
    Input(ids.SAVE_VIDEO, "n_clicks"),
    State(ids.FIELDS, "data"),
    State(ids.PINNED, "data"),
)
def prepare_video(_clicks: int, fields: Fields, pinned: Fields | None) -> tuple[Any, Any]:
    """Send the runs in the light theme and large type, because a video ends up on a slide."""
    try:
        runs = [solved(each) for each in (pinned, fields) if each]
    except ScenarioError as error:
        return no_update, refusal(f"Nothing was saved. {error}")
    with service().admitted():
        made = sides(runs, _SLIDE_LOOK)
    names = NAMES if len(runs) > 1 else [""]
    return {"sides": made, "names": names, "stem": exports.file_stem(runs[-1])}, no_update


in_browser("showSides", Input(ids.SIDES_DATA, "data"))
in_browser("togglePlaying", Input(ids.SIDES_PLAY, "n_clicks"))
in_browser(
    "saveVideo",
    Output(ids.DOWNLOAD, "data", allow_duplicate=True),
    Output(ids.SAVE_STATUS, "children", allow_duplicate=True),
    Input(ids.VIDEO_DATA, "data"),
    State(ids.TO_LIGHT, "data"),
)
