"""This module lays out the card that leads a student through a lesson.

In Present, on a phone and in an embed, a step is one screen. Until someone predicts, its chart
shows only the start, the run before, or the run in which nobody acts.
"""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts import ids
from layouts.charts import CHARTS
from layouts.form.description import TRAIT
from layouts.form.percentages import linked_box
from layouts.form.sliders import position_of
from layouts.glossary import explained
from layouts.lessons import LESSONS, Lesson, Step
from layouts.lessons.controls import control_label, control_notation, control_unit, step_slider
from layouts.lessons.lesson import BEGINNER
from layouts.parts import attributes, button, card, graph, row, slider, text_box

NO_PREDICTION = -1
_CHANGED = "You have changed the scenario; the text describes the original."


def lesson_card(lesson: Lesson, number: int, predicted: int | None = None) -> Component:
    """Show a step, before the student has predicted or after."""
    step = lesson.steps[number - 1]
    ask = "Task: " if step.task else "Predict: " if step.choices else ""
    words = [
        html.P(f"{lesson.title} · step {number} of {len(lesson.steps)}", className="hint place"),
        html.H1(step.title, id="lesson-title", tabIndex=-1),
        html.P(explained(step.text), className="setting"),
        html.P(html.Strong(ask + step.question), className="question") if step.question else None,
        _choices(step, predicted),
        html.P(_mark(step, predicted), id=ids.LESSON_MARK, role="status"),
        html.P(explained(step.reveal), className="reveal"),
        html.P(_CHANGED, id="lesson-changed", className="hint"),
    ]
    # The sliders are outside the words, so that they stay put when an answer appears.
    controls = html.Div([_control(key, step) for key in step.controls], className="lesson-controls")
    return html.Section(
        [html.Div(words, className="words"), controls, _moves(lesson, number)],
        className="card lesson",
        **attributes(aria_labelledby="lesson-title"),
    )


def before_card() -> Component:
    """Return the card that shows the run to compare with, while the class predicts."""
    chart = graph(ids.BEFORE, "The run to compare with")
    title = html.Span(id=f"{ids.BEFORE}-title")
    return card(title, chart, id=f"{ids.BEFORE}-card", disable_n_clicks=True)


def step_facts(lesson: Lesson, number: int) -> dict[str, Any]:
    """Return a `LessonStep` of assets/js/types.d.ts."""
    step = lesson.steps[number - 1]
    return {
        "chart": step.graph,
        "replacement": _replacement(step),
        "tab": step.view.get("tab", ""),
        "controls": {key: step_slider(step, key) for key in step.controls},
        "isForBeginners": lesson.level == BEGINNER,
        "isTask": step.task is not None,
        "moves": {move: _address(*to) for move, to in _neighbours(lesson, number).items()},
    }


def _replacement(step: Step) -> dict[str, Any] | None:
    """Describe the step's chart, if it takes the card of another."""
    chart = CHARTS.get(step.chart)
    if not (chart and chart.replaces):
        return None
    usual = CHARTS[chart.replaces]
    return {
        "id": chart.id,
        "limit": step.task.below if step.task and step.task.goal == "peak" else None,
        "heading": chart.heading or chart.title,
        "usualHeading": usual.heading or usual.title,
    }


def _control(key: str, step: Step) -> Component:
    name, state = control_label(key, step.fields), step_slider(step, key)
    place = state["steps"], position_of(state, state["value"])
    box_id, unit = f"lesson-value-{key}", control_unit(key, step.fields)
    box: Component
    if key.startswith(TRAIT):
        parts = [text_box(box_id), html.Span(unit, className="unit")]
        box = html.Div(parts, className="linked", **attributes(data_trait=key.removeprefix(TRAIT)))
    else:
        box = linked_box(box_id, key, control_notation(key, step.fields), unit)
    track = slider(f"lesson-slider-{key}", f"{name} slider", *place)
    content = [html.Label(name, htmlFor=box_id), box, *track]
    return html.Div(content, **attributes(data_lesson_field=key))


def _choices(step: Step, predicted: int | None) -> Component | None:
    def choice(place: int, text: str) -> Component:
        is_right, is_chosen = text == step.answer, place == predicted
        kind, label = "", [text]
        if predicted is not None and (is_right or is_chosen):
            kind = "right" if is_right else "wrong"
            label = [f"{'✓' if is_right else '✗'} {text}"]
        return button(
            label,
            ids.prediction(place),
            f"choice {kind}{' chosen' if is_chosen else ''}",
            aria_disabled=str(predicted is not None).lower(),
        )

    if not step.choices:
        return None
    return row(*(choice(place, text) for place, text in enumerate(step.choices)))


def _mark(step: Step, predicted: int | None) -> str:
    if predicted is None:
        return ""
    if predicted == NO_PREDICTION:
        return f"The answer: {step.answer}."
    is_right = step.choices[predicted] == step.answer
    return "✓ Right." if is_right else f"✗ Not quite. The answer: {step.answer}."


def _neighbours(lesson: Lesson, number: int) -> dict[str, tuple[Lesson, int]]:
    """The built-in lessons run on into each other. A teacher's own stands alone."""
    course = list(LESSONS.values()) if lesson.key in LESSONS else [lesson]
    places = [(each, place + 1) for each in course for place in range(len(each.steps))]
    here = next(k for k, (each, at) in enumerate(places) if (each.key, at) == (lesson.key, number))
    ways = {"back": here - 1, "on": here + 1}
    return {move: places[to] for move, to in ways.items() if 0 <= to < len(places)}


def _address(lesson: Lesson, number: int) -> str:
    return f"lesson={lesson.key}&step={number}"


def _moves(lesson: Lesson, number: int) -> Component:
    step, ways = lesson.steps[number - 1], _neighbours(lesson, number)
    moves = [button("Back", ids.lesson_move("back"), "backward")] if "back" in ways else []
    if step.task:
        moves.append(button("Check", ids.task_button("check"), "primary unsolved"))
        moves.append(button("Show answer", ids.task_button("show"), "unsolved tell"))
    elif step.choices:
        moves.append(button("Show answer", ids.prediction(NO_PREDICTION), "unsolved tell"))
    if "on" in ways:
        label = "Next step" if number < len(lesson.steps) else "Next lesson"
        moves.append(button(label, ids.lesson_move("on"), "primary onward"))
    leave = button("Leave", ids.lesson_move("leave"), "quiet", aria_label="Leave the lesson")
    return html.Div([*moves, leave], className="row moves")
