"""Put new fields in the form, from a link, a picker, a button or a file."""

from typing import Any

from dash import ALL, Input, Output, State, ctx, get_relative_path, html, no_update, set_props

from callbacks.common import (
    as_props,
    clicked,
    fields_of,
    in_browser,
    length_of,
    on,
    service,
    text_of,
)
from callbacks.form.edits import edit
from callbacks.lessons.steps import step_props
from callbacks.opening import Opening, open_link
from layouts import ids
from layouts.analysis.uncertainty.findings import CAVEATS
from layouts.analysis.uncertainty.ids import CAVEATS_KEY
from layouts.form import controls
from layouts.form.interventions import intervention_form
from layouts.form.sliders import slider_states
from layouts.jumps.controls import ACTION as JUMPS
from layouts.jumps.controls import FIRST_BUTTON
from layouts.parts import refusal
from layouts.trees import Props
from solver import ScenarioError, limits
from solver.models.base import WRITTEN
from solver.scenarios.links import Fields, model_of, proper_fields

_FORM = [
    Output(ids.LOADED, "data", allow_duplicate=True),
    Output(ids.FORM, "children", allow_duplicate=True),
    Output(ids.INTERVENTIONS, "children", allow_duplicate=True),
    Output(ids.HABITAT, "children", allow_duplicate=True),
    Output(ids.EDIT_NOTICE, "children", allow_duplicate=True),
]
_BEFORE = State(ids.FIELDS, "data")

in_browser("load", Input(ids.LOADED, "data"))


def _form(fields: Fields, notice: str = "", **facts: Any) -> list[Any]:
    """Return the values of `_FORM`. `Loaded` in assets/js/types.d.ts lists the `facts`."""
    loaded = {"fields": fields, "sliders": slider_states(fields), **facts}
    if (model := model_of(fields)).key == WRITTEN:
        loaded["writtenName"] = model.label
    if facts.get("isNew"):
        _show_notice("")  # it spoke of the link, which no longer gives the scenario
    parts = controls.form(fields), intervention_form(fields), controls.places(fields)
    return [loaded, *parts, notice]


def _show_notice(text: str) -> None:
    set_props(ids.NOTICE, {"children": text, "className": "note warning"})


def _refuse(element_id: str, children: Any, **props: Any) -> Any:
    """Say why, and leave the form as it is."""
    set_props(element_id, {"children": children, **props})
    return [no_update] * len(_FORM)


@on(_FORM, Input(ids.LINK, "data"), State(ids.VIEW, "data"))
def open_address(link: str, shown: Fields | None = None) -> list[Any]:
    try:
        opening = open_link(text_of(link))
    except ScenarioError as error:
        if shown is None:
            return _refuse(ids.NOTICE, **unopened(error))
        # Undo, Back or a lesson's step must not take the page away.
        why_not = f"That could not be opened, so the page is as it was. {error}"
        return _refuse(ids.NOTICE, why_not, className="note warning")
    view = opening.view
    step = step_props(view, None if shown is None else fields_of(shown))
    for element_id, props in step.items():
        set_props(element_id, props)
    focus = "#lesson-title" if step else None
    _show_notice(link_notice(opening))
    return _form(opening.fields, view=view, pinned=opening.pinned, focus=focus)


def opened_form(opening: Opening) -> Props:
    """Return what `open_address` puts in the form, for a page that is yet to be sent."""
    return as_props(_FORM, _form(opening.fields, view=opening.view, pinned=opening.pinned))


def unopened(error: ScenarioError) -> dict[str, Any]:
    """Return the properties of the notice that takes the place of a whole explorer."""
    restart = html.A("Start from the first example", href=get_relative_path("/"))
    why = [f"This link could not be opened. {error} ", restart]
    return {"children": why, "className": "note warning unopened"}


def link_notice(opening: Opening) -> str:
    """Say what a link lacked, and what in it was ignored."""
    cut = "This link is incomplete or was cut short. Defaults stand in for:"
    is_stretched = "stretched" in opening.view.get(CAVEATS_KEY, "").split(",")
    parts = (
        f"{cut} {', '.join(opening.missing)}." if opening.missing else "",
        opening.notice,
        CAVEATS["stretched"] if is_stretched else "",
    )
    return " ".join(filter(None, parts))


@on(_FORM, Input(ids.choice(ids.PRESET), "data"))
def choose_example(name: str) -> list[Any]:
    return _form(edit("preset", {}, text_of(name)).fields, isNew=True)


@on(
    _FORM,
    Input(ids.choice(ids.MODEL), "data"),
    Input(ids.choice(ids.HABITAT), "data"),
    _BEFORE,
    State(ids.REMEMBERED, "data"),
)
def switch(model: str, habitat: str, fields: Fields, memory: dict[str, Fields] | None) -> list[Any]:
    """Switch the model or place. Switching back finds the fields as they were left."""
    fields, action = fields_of(fields), ctx.triggered_id["picker"]
    here = fields.get("model", "")
    value = text_of(model if action == ids.MODEL else habitat)
    left = {here: fields, f"{here} {fields.get('habitat')}": fields}
    memory = {key: fields_of(each) for key, each in (memory or {}).items() if key not in left}
    memory |= left
    remembered = memory.get(value if action == ids.MODEL else f"{here} {value}")
    while sum(map(length_of, memory.values())) > 2 * limits.FIELDS_CHARACTERS:
        del memory[next(iter(memory))]  # or it would outgrow a request
    set_props(ids.REMEMBERED, {"data": memory})
    return _form(*edit(action, fields, value, remembered), before=fields, isNew=True)


@on(
    _FORM,
    Input(ids.edit(ALL, ALL), "n_clicks"),
    Input(ids.choice(ids.EXTEND), "data"),
    _BEFORE,
)
def change_interventions(_clicks: list[int], addition: str, fields: Fields) -> list[Any]:
    source, fields = clicked(), fields_of(fields)
    action, value = source.get("edit", "extend-intervention"), source.get("value", addition)
    try:
        edited = edit(text_of(action), fields, text_of(value), solve=service().solve)
    except ScenarioError as error:
        return _refuse(ids.INTERVENTIONS_STATUS, refusal(error))
    set_props(ids.INTERVENTIONS_STATUS, {"children": None})
    if action == JUMPS:  # other journeys are best seen from the start
        return _form(*edited, before=fields, isNew=True, focus=FIRST_BUTTON)
    # The control that had the focus may be gone.
    focus = f'[id="param-{value}"]' if value in edited.fields else "#interventions button"
    return _form(*edited, before=fields, focus=focus)


@on(_FORM, Input(ids.MEASURES_EDITED, "data"))
def load_edited_measures(typed: Fields) -> list[Any]:
    """The main form stays as it is, because the user is still typing in it."""
    loaded, _, *others = _form(proper_fields(fields_of(typed)), before=typed)
    return [loaded, no_update, *others]


@on(_FORM, Input(ids.MODEL_EDITED, "data"))
def run_edited_model(edited: dict[str, Any]) -> list[Any]:
    fields = edited.get("fields") if isinstance(edited, dict) else None
    return _form(proper_fields(fields_of(fields)), isEdited=True)


in_browser(
    "headOfFile",
    Output(ids.UPLOADED, "data"),
    Output(ids.UPLOAD, "contents"),
    Input(ids.UPLOAD, "contents"),
    State(ids.UPLOAD, "filename"),
)


@on(_FORM, Input(ids.UPLOADED, "data"))
def open_file(file: dict[str, str]) -> list[Any]:
    name = text_of(file["name"])
    try:
        edited = edit("upload", {}, text_of(file["content"]))
    except ScenarioError as error:
        return _refuse(ids.SAVE_STATUS, refusal(f"{name} was not opened. {error}"))
    set_props(ids.SAVE_STATUS, {"children": f"Opened {name}"})
    return _form(*edited, isNew=True)
