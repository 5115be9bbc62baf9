"""A lesson's step keeps its outcome hidden until the class has predicted, or done its task."""

from typing import Any

from dash import ALL, Input, Output, State
from dash.exceptions import PreventUpdate

from callbacks.common import clicked, fields_of, in_browser, on, service, solved
from layouts import ids
from layouts.charts import PREVIEWED
from layouts.explorer.chart_cards import card_figure
from layouts.figures.style import BLANK, Json
from layouts.figures.timeline import Runs
from layouts.lessons import Step, step_in
from layouts.lessons.card import NO_PREDICTION, lesson_card, step_facts
from layouts.lessons.lesson import Task
from layouts.lessons.tasks import best_position, has_other_changes, mark, setting_at
from solver import Result, ScenarioError, simulate
from solver.scenarios.links import Fields, from_fields, with_interventions


def step_props(view: Fields, shown: Fields | None) -> dict[str, Json]:
    """Return what starts a link's step or ends the lesson, unless that is already `shown`."""
    if shown is not None and all(view.get(key) == shown.get(key) for key in ("lesson", "step")):
        return {}
    card, facts, is_predicting = None, None, False
    if "lesson" in view:
        lesson, number, step = step_in(view)
        card, facts = lesson_card(lesson, number), step_facts(lesson, number)
        facts |= {"view": view, "hasBefore": bool(_before(step))}
        is_predicting = bool(step.choices)
    return {
        ids.LESSON: {"children": card},
        ids.STEP: {"data": facts},
        ids.PREDICTING: {"data": is_predicting},
    }


def _before(step: Step) -> Fields:
    """Return the fields of a run that the chart can show without giving the answer away."""
    if not step.choices or step.graph not in PREVIEWED:
        return {}
    unchecked = with_interventions(step.fields, [])
    return step.pinned or (unchecked if unchecked != step.fields else {})


@on(
    Output(ids.LESSON, "children"),
    Output(ids.PREDICTING, "data"),
    Input(ids.prediction(ALL), "n_clicks"),
    State(ids.VIEW, "data"),
    State(ids.PREDICTING, "data"),
)
def predict(_clicks: list[int], view: Fields, is_predicting: bool) -> tuple[Any, bool]:
    choice = clicked()["prediction"]
    lesson, number, step = step_in(fields_of(view))
    if not is_predicting or choice not in range(NO_PREDICTION, len(step.choices)):
        raise PreventUpdate
    return lesson_card(lesson, number, choice), False


@on(
    Output(ids.BEFORE, "figure"),
    Output(f"{ids.BEFORE}-title", "children"),
    Input(ids.STEP, "data"),
    Input(ids.LOOK, "data"),
)
def draw_before(facts: Json | None, look: Json) -> tuple[Json, str]:
    if not (isinstance(facts, dict) and facts.get("hasBefore")):
        raise PreventUpdate
    _, _, step = step_in(fields_of(facts.get("view")))
    before = solved(_before(step) or None)
    figure = card_figure(PREVIEWED[step.graph], Runs(before), look)
    return figure or BLANK, "The run before" if step.pinned else "If nobody acts"


@on(
    Output(ids.TASK_MARKED, "data"),
    Input(ids.task_button(ALL), "n_clicks"),
    State(ids.VIEW, "data"),
    State(ids.FIELDS, "data"),
)
def mark_task(_clicks: list[int], view: Fields, typed: Fields) -> Json:
    """Check a task or show its answer, and return a `Marked` of assets/js/types.d.ts."""
    action, view, fields = clicked()["task"], fields_of(view), fields_of(typed)
    _, _, step = step_in(view)
    if step.task is None:
        raise PreventUpdate
    marked, best = {"view": view, "isDone": False}, _best(step, step.task)
    if action == "show":
        if best is None:
            return marked | {"isDone": True, "words": "No setting that the solver tried does it."}
        words = "" if step.reveal else "The slider now shows the answer."
        return marked | {"isDone": True, "words": words, "changes": setting_at(step, best)}
    if has_other_changes(step, fields):
        return marked | {"words": "Other things have changed too. Undo those, and check again."}
    try:
        found = mark(step, step.task, fields, solved(fields), best)
    except ScenarioError as error:
        return marked | {"words": str(error)}
    return marked | {"isDone": found.is_right, "words": found.words}


def _best(step: Step, task: Task) -> int | None:
    """Return the task's best position from the cache, so that a class shares one search."""

    def solve(fields: Fields) -> Result:
        return simulate(from_fields(fields), budget=service().settings.work)

    question = ["task", step.fields, step.controls[0], step.range, vars(task)]
    found: int | None = service().remember(question, lambda: best_position(step, task, solve))
    return found


in_browser("showStep", Input(ids.STEP, "data"), Input(ids.PREDICTING, "data"))
in_browser("showMark", Input(ids.TASK_MARKED, "data"))
in_browser("followLesson", Input(ids.lesson_move(ALL), "n_clicks"))
