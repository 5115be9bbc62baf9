"""The list of lessons, and the card that leads a student through one."""

from dash import html
from dash.development.base_component import Component

from layouts.glossary import explained
from layouts.lessons import LESSONS, Lesson
from layouts.parts import DISCLAIMER, attributes, button, card


def lessons_page(prefix: str) -> list[Component]:
    lead = "Each takes five to ten minutes. You predict what will happen, then watch the model."
    return [
        html.H1("Lessons"),
        html.P(f"{lead} {DISCLAIMER}", className="lead"),
        html.Div(
            [_entry(prefix, n, each) for n, each in enumerate(LESSONS.values(), 1)],
            className="pair",
        ),
    ]


def _entry(prefix: str, number: int, lesson: Lesson) -> Component:
    link = f"{prefix}?lesson={lesson.key}"
    starts = [
        html.A(
            label,
            href=href,
            className=f"button {kind}",
            **attributes(aria_label=f"{label}: {lesson.title}"),
        )
        for label, href, kind in (
            ("Start", link, "primary"),
            ("Present", f"{link}&mode=present", "wide-only"),
        )
    ]
    notes = html.Ul([html.Li(note) for note in lesson.teacher_notes])
    return card(
        f"{number}. {lesson.title}",
        html.P([html.Strong("Goal: "), lesson.goal]),
        html.Div(starts, className="row"),
        html.Details([html.Summary("Notes for the teacher"), notes]),
    )


def lesson_card(lesson: Lesson, number: int) -> Component:
    step, count = lesson.steps[number - 1], len(lesson.steps)

    def go(label: str, key: str, to: int, kind: str = "") -> Component:
        return button(label, "lesson-step", kind, data_lesson=key, data_step=to)

    following = list(LESSONS)[list(LESSONS).index(lesson.key) + 1 :]
    moves = [go("Back", lesson.key, number - 1)] * (number > 1)
    if number < count:
        moves.append(go("Next step", lesson.key, number + 1, "primary onward"))
    elif following:
        moves.append(go("Next lesson", following[0], 1, "primary onward"))
    choices = [
        button(choice, "predict", "choice", data_correct=str(choice == step.answer).lower())
        for choice in step.choices
    ]
    return html.Section(
        [
            html.P(f"{lesson.title} · step {number} of {count}", className="hint"),
            html.H2(step.title, id="lesson-title", tabIndex=-1),
            html.P(explained(step.text)),
            html.P(html.Strong(f"Predict: {step.question}")),
            html.Div(choices, className="row"),
            html.P(id="lesson-mark", role="status"),
            html.P(explained(step.reveal), className="reveal"),
            html.P(
                "You have changed the scenario; the text describes the original.",
                id="lesson-changed",
                className="hint",
            ),
            html.Div(
                [*moves, button("Leave the lesson", "leave-lesson", "quiet")], className="row"
            ),
        ],
        id=f"lesson-{lesson.key}-{number}",
        className="card lesson",
        **attributes(aria_labelledby="lesson-title"),
    )
