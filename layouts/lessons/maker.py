"""This module lays out the tab in which a teacher makes a lesson of scenarios and questions."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.lessons.controls import control_label, control_notation, offered_controls, slider_of
from layouts.lessons.lesson import CHART_CHOICES, DEFAULT_CHART, GOALS, SEEKS, STOPPED, Lesson, Step
from layouts.lessons.validation import read_lesson
from layouts.parts import button, card, explorer_link, options, picker, row, slot, status, text_box
from solver import ScenarioError
from solver.formulas.formula import as_text
from solver.scenarios.links import SCALE, Fields

BOXES = ("title", "text", "question", "choices", "reveal", "below")
PICKERS = ("chart", "compare", "slider", "other-slider", "task")
_RIGHT = "*"
_COMPARE = {"": "This run alone", "yes": "With the step before, dashed"}
_TASKS = {"": "No task"} | {
    f"{seek} {goal}": f"Find the {seek} that {words}{'' if goal == STOPPED else '…'}"
    for goal, words in GOALS.items()
    for seek in SEEKS
}
# The form's name for each key of a step that can be refused.
_NAMES = {
    "title": "Title",
    "text": "What the class is told",
    "question": "Question or task",
    "choices": "Choices",
    "reveal": "Explanation",
    "chart": "Chart",
    "controls": "Slider",
    "task": "Task",
    "task.below": "Limit",
}


def maker_panel() -> list[Component]:
    """Return the form for one step, beside the lesson so far."""
    names = ("draft", "change", "undone", "editing", "uploaded")
    stores = (dcc.Store(id=ids.maker(name)) for name in names)
    return [html.Div([_step_form(), _draft()], className="pair"), *stores]


def _box(name: str, label: str, example: str, rows: int = 0, **extra: Any) -> Component:
    key = ids.maker(name)
    box: Component
    if rows:
        box = dcc.Textarea(id=key, value="", placeholder=example, rows=rows)
    else:
        box = text_box(key, placeholder=example, **extra)
    return html.Div([html.Label(label, htmlFor=key), box], className="picker")


def _step_form() -> Component:
    def menu(name: str, label: str, choices: Mapping[str, str]) -> Component:
        return picker(ids.maker(name), label, options(choices))

    choices = f"It spreads\n{_RIGHT}It vanishes"
    return card(
        "A step",
        _box("title", "Title", "Close the schools"),
        _box("text", "What the class is told", "On day 10 we halve contacts.", rows=2),
        _box("question", "Question or task", "What happens to the peak?"),
        _box(
            "choices", f"Choices, one on each line, with {_RIGHT} before the right one", choices, 3
        ),
        _box("reveal", "Explanation, shown afterwards", "", rows=2),
        row(
            menu("chart", "Chart", {key: each.label for key, each in CHART_CHOICES.items()}),
            menu("compare", "Showing", _COMPARE),
        ),
        row(menu("slider", "Slider", {}), menu("other-slider", "Second slider", {})),
        row(
            menu("task", "Task for the slider, in place of choices", _TASKS),
            _box("below", "Limit", ""),
        ),
        row(button("Add this step", ids.maker("add"), "primary")),
        status(ids.maker("status")),
        hint="A step takes the scenario as it now stands. Set that up, then fill this in.",
        id=ids.maker("form"),
        disable_n_clicks=True,
    )


def _draft() -> Component:
    choose = html.Button("Open a lesson's file", type="button", className="button")
    return card(
        "Your lesson",
        _box("name", "Title of the lesson", "Measles in our town", debounce=True),
        slot(ids.maker("steps")),
        slot(
            ids.maker("ready"),
            row(
                html.A("Start", id=ids.maker("start"), className="button primary"),
                html.A("Present", id=ids.maker("present"), className="button wide-only"),
                button("Share the lesson", ids.maker("share")),
                button("Save as a file", ids.maker("save")),
            ),
            hidden=True,
        ),
        row(
            dcc.Upload(choose, id=ids.maker("upload")),
            button("Copy the lesson that is open", ids.maker("copy"), "in-lesson"),
            button("Undo", ids.maker("undo"), "quiet", aria_label="Undo the lesson's last change"),
        ),
        status(ids.maker("draft-status")),
        hint="It is kept in this browser. The link and the file each hold the whole of it.",
    )


def step_list(lesson: Lesson | None) -> Component:
    """List each step, with the buttons that edit, move and remove it."""
    if lesson is None:
        return html.P("No steps yet.", className="hint")

    def entry(place: int, step: Step) -> Component:
        def tool(label: str, action: str, name: str) -> Component:
            key = ids.draft_button(action, place)
            return button(label, key, "quiet", aria_label=f"{name} step {place + 1}")

        tools = [tool("↑", "raise", "Move up")] if place else []
        tools += [tool("Edit", "edit", "Edit"), tool("Remove", "remove", "Remove")]
        return html.Li(row(html.Span(step.title), *tools))

    return html.Ol([entry(place, step) for place, step in enumerate(lesson.steps)])


def link_to(lesson: Lesson, mode: str = "") -> str:
    """Return the link to a lesson's first step."""
    return explorer_link({"lesson": lesson.key}, ({"mode": mode} if mode else {}) | {"step": "1"})


def slider_options(fields: Fields) -> list[Component]:
    """Offer the sliders, with those that most questions are about first."""
    keys = offered_controls(fields)
    return options({"": "None"} | {key: control_label(key, fields) for key in keys})


def _as_shown(seek: str, key: str, fields: Fields) -> str:
    """Swap least and most for a cut, because a file speaks of the factor that is left."""
    is_cut = seek in SEEKS and key in fields and f".{SCALE}" in key
    is_cut = is_cut and control_notation(key, fields) == "cut"
    return SEEKS[1 - SEEKS.index(seek)] if is_cut else seek


def step_table(form: Mapping[str, str], fields: Fields) -> dict[str, Any]:
    """Turn the texts of `BOXES` and `PICKERS` into a table for `read_lesson` to check."""
    lines = [line.strip() for line in form["choices"].splitlines() if line.strip()]
    right = [line.removeprefix(_RIGHT).strip() for line in lines if line.startswith(_RIGHT)]
    table: dict[str, Any] = {key: form[key] for key in ("title", "text", "question", "reveal")}
    if form["task"]:
        seek, _, goal = form["task"].partition(" ")
        seek = _as_shown(seek, form["slider"] or form["other-slider"], fields)
        table["task"] = {"seek": seek, "goal": goal, "below": form["below"]}
    return table | {
        "choices": [line.removeprefix(_RIGHT) for line in lines],
        "answer": right[0] if len(right) == 1 else "",
        "chart": form["chart"] or DEFAULT_CHART,
        "compare": bool(form["compare"]),
        "controls": [form[key] for key in ("slider", "other-slider") if form[key]],
        "set": fields,
    }


def refusal_in_form(error: ScenarioError, place: int) -> str:
    """Name the box at fault as the form does, where the error names a key of the lesson's file."""
    key = error.field.removeprefix(f"step {place + 1}: ")
    if key == error.field:
        return str(error)
    if key == "answer" and "among the choices" in error.problem:
        return f"Choices: Put {_RIGHT} before the right one, and before no other."
    return f"{_NAMES.get('choices' if key == 'answer' else key, key)}: {error.problem}"


def with_range_of(old: Mapping[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    """The form has no box for a slider's range, so an edited step keeps one that still suits it."""
    if "range" not in old or list(old.get("controls", ()))[:1] != table["controls"][:1]:
        return table
    kept = table | {"range": old["range"]}
    try:
        (step,) = read_lesson({"title": "Draft", "steps": [kept | {"compare": False}]}, "").steps
    except ScenarioError:
        return table
    usual = slider_of(step.controls[0], step.fields)
    is_within = usual and step.range and step.range[0] <= usual["value"] <= step.range[1]
    return kept if is_within else table


def form_of(step: Step | None) -> dict[str, str]:
    """Return the texts that `step_table` takes. With no step, the form is empty."""
    form = dict.fromkeys((*BOXES, *PICKERS), "") | {"chart": DEFAULT_CHART}
    if step is None:
        return form
    choices = (_RIGHT + each if each == step.answer else each for each in step.choices)
    form |= {key: getattr(step, key) for key in ("title", "text", "question", "reveal", "chart")}
    form |= dict(zip(("slider", "other-slider"), step.controls, strict=False))
    if task := step.task:
        form["task"] = f"{_as_shown(task.seek, step.controls[0], step.fields)} {task.goal}"
        form["below"] = "" if task.below is None else as_text(task.below)
    return form | {"choices": "\n".join(choices), "compare": "yes" if step.pinned else ""}
