"""These callbacks let a teacher make a lesson. The browser keeps the draft, as a table."""

import base64
import re
from typing import Any

from dash import ALL, Input, Output, State, no_update, set_props

from callbacks.common import (
    clicked,
    fields_of,
    in_browser,
    on,
    scenario_of,
    service,
    solved,
    text_of,
)
from layouts import ids
from layouts.lessons import Lesson, Step, maker, step_in
from layouts.lessons.own import lesson_file, own_lesson, table_of
from layouts.lessons.tasks import caution
from layouts.parts import refusal
from solver import ScenarioError
from solver.scenarios.files import read_bytes
from solver.scenarios.links import Fields, to_query

Table = dict[str, Any]

_DRAFT, _UNDONE, _EDITING = (ids.maker(name) for name in ("draft", "undone", "editing"))
_STATUS, _DRAFT_STATUS = ids.maker("status"), ids.maker("draft-status")
_CHANGE, _NAME, _OPEN = ids.maker("change"), ids.maker("name"), ids.while_open("lesson")
_FORM = {name: State(ids.maker(name), "value") for name in maker.BOXES} | {
    name: State(ids.choice(ids.maker(name)), "data") for name in maker.PICKERS
}


def _steps(draft: Table | None) -> list[Any]:
    steps = draft.get("steps") if isinstance(draft, dict) else None
    return list(steps) if isinstance(steps, list) else []


def _checked(draft: object) -> Lesson:
    with service().admitted():
        return own_lesson(draft)


def _change(draft: Table | None, changed: Table | None) -> None:
    """Make a change that can be undone."""
    _merge(draft, changed, canUndo=True)
    _set_edited_step(None)


def _merge(draft: Table | None, changed: Table | None, **facts: bool) -> None:
    """Send a change, which the browser merges with whatever its other tabs have done meanwhile."""
    set_props(_CHANGE, {"data": {"before": draft or {}, "after": changed or {}, **facts}})


def _set_edited_step(place: int | None) -> None:
    """Set the step that the form will replace, if any."""
    set_props(_EDITING, {"data": place})


def _fill_form(step: Step | None) -> None:
    form = maker.form_of(step)
    for name in maker.BOXES:
        set_props(ids.maker(name), {"value": form[name]})
    for name in maker.PICKERS:
        set_props(ids.choice(ids.maker(name)), {"data": form[name]})


@on(
    output=Output(_STATUS, "children"),
    inputs={
        "_clicks": Input(ids.maker("add"), "n_clicks"),
        "form": _FORM,
        "fields": State(ids.FIELDS, "data"),
        "draft": State(_DRAFT, "data"),
        "place": State(_EDITING, "data"),
        "name": State(_NAME, "value"),
    },
)
def add_step(
    _clicks: int, form: Fields, fields: Fields, draft: Table | None, place: int | None, name: str
) -> Any:
    steps = _steps(draft)
    at = place if place in range(len(steps)) and place is not None else len(steps)
    table = maker.step_table(fields_of(form), fields_of(fields))
    steps[at : at + 1] = [maker.with_range_of(steps[at], table) if at < len(steps) else table]
    try:
        lesson = _checked((draft or {}) | {"title": text_of(name), "steps": steps})
    except ScenarioError as error:
        return refusal(f"Nothing was added. {maker.refusal_in_form(error, at)}")
    _change(draft, table_of(lesson))
    _fill_form(None)
    added, step = f"Step {at + 1} is in your lesson.", lesson.steps[at]
    if step.task and (warning := caution(step, step.task, solved)):
        return refusal(f"{added} {warning}")
    return f"{added} Change the scenario for the next."


@on(Input(ids.draft_button(ALL, ALL), "n_clicks"), State(_DRAFT, "data"))
def rearrange(_clicks: list[int], draft: Table) -> None:
    source, steps = clicked(), _steps(draft)
    action, place = source["draft"], source["place"]
    if place not in range(len(steps)):
        return
    if action == "edit":
        step = _checked(draft).steps[place]
        _fill_form(step)
        _set_edited_step(place)
        set_props(ids.LINK, {"data": f"{to_query(step.fields)}&tab=lesson"})
        return
    moved = steps.pop(place)
    if action == "raise":
        steps.insert(max(place - 1, 0), moved)
    _change(draft, draft | {"steps": steps})


@on(Input(ids.maker("undo"), "n_clicks"), State(_DRAFT, "data"), State(_UNDONE, "data"))
def undo(_clicks: int, draft: Table | None, undone: Table | None) -> None:
    if undone is not None:
        _change(draft, undone)


@on(Input(_NAME, "value"), State(_DRAFT, "data"))
def rename(name: str, draft: Table | None) -> None:
    if text_of(name) != (draft or {}).get("title", ""):
        _merge(draft, (draft or {}) | {"title": name})


@on(Input(ids.maker("copy"), "n_clicks"), State(ids.VIEW, "data"), State(_DRAFT, "data"))
def copy_open_lesson(_clicks: int, view: Fields, draft: Table | None) -> None:
    _change(draft, table_of(step_in(fields_of(view))[0]))


@on(Input(ids.maker("uploaded"), "data"), State(_DRAFT, "data"))
def open_lesson_file(file: Fields, draft: Table | None) -> None:
    try:
        lesson = _checked(read_bytes(base64.b64decode(text_of(file["content"]))))
    except ValueError as error:
        why = f"{text_of(file['name'])} was not opened. {error}"
        set_props(_DRAFT_STATUS, {"children": refusal(why)})
        return
    _change(draft, table_of(lesson))


@on(
    Output(ids.maker("steps"), "children"),
    Output(ids.maker("ready"), "hidden"),
    Output(ids.maker("start"), "href"),
    Output(ids.maker("present"), "href"),
    Output(_DRAFT_STATUS, "children"),
    Input(_DRAFT, "data"),
)
def show_draft(draft: Table | None) -> tuple[Any, ...]:
    if not _steps(draft):
        return maker.step_list(None), True, None, None, None
    try:
        lesson = _checked(draft)
    except ScenarioError as error:
        return no_update, True, None, None, refusal(error)
    return (
        maker.step_list(lesson),
        False,
        *(maker.link_to(lesson, m) for m in ("", "present")),
        None,
    )


@on(
    Output(ids.maker("slider"), "children"),
    Output(ids.maker("other-slider"), "children"),
    Input(_OPEN, "data"),
)
def offer_sliders(fields: Fields | None) -> tuple[Any, Any]:
    scenario_of(fields)
    return (maker.slider_options(fields_of(fields)),) * 2


@on(
    Output(ids.DOWNLOAD, "data", allow_duplicate=True),
    Input(ids.maker("save"), "n_clicks"),
    State(_DRAFT, "data"),
)
def save_lesson(_clicks: int, draft: Table) -> Fields:
    lesson = _checked(draft)
    stem = "-".join(["epifront-lesson", *re.findall(r"[^\W_]+", lesson.title.lower())])
    return {"filename": f"{stem}.toml", "type": "application/toml", "content": lesson_file(lesson)}


in_browser(
    "headOfFile",
    Output(ids.maker("uploaded"), "data"),
    Output(ids.maker("upload"), "contents"),
    Input(ids.maker("upload"), "contents"),
    State(ids.maker("upload"), "filename"),
)
in_browser("openDraft", Input(_OPEN, "data"))
in_browser("labelAddButton", Input(_EDITING, "data"))
in_browser("changeDraft", Input(_CHANGE, "data"))
in_browser(
    "showPicked",
    Input(ids.maker("slider"), "children"),
    *(Input(ids.choice(ids.maker(name)), "data") for name in maker.PICKERS),
)
