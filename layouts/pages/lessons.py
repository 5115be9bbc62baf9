"""This page lists the lessons."""

from dash import get_relative_path, html, register_page
from dash.development.base_component import Component

from layouts.data.lesson import DATA_LESSON, DataLesson
from layouts.lessons import LESSONS, Lesson
from layouts.parts import DISCLAIMER, attributes, card, row

register_page(__name__, path="/lessons", name="Lessons", title="Lessons · Epifront", order=1)

_FOR_NEWCOMERS = "race"


def layout(**_query: object) -> Component:
    lead = "Each takes five to ten minutes. You predict what will happen, then watch the model."
    entries = [_entry(number, each) for number, each in enumerate(LESSONS.values(), 1)]
    entries.append(_entry(len(entries) + 1, DATA_LESSON, "/data"))
    content = [
        html.H1("Lessons"),
        html.P(f"{lead} {DISCLAIMER}", className="lead"),
        _first_class(),
        html.Div([*entries, _own()], className="pair"),
    ]
    return html.Div(content, className="reading")


def _first_class() -> Component:
    first, number = LESSONS[_FOR_NEWCOMERS], list(LESSONS).index(_FOR_NEWCOMERS) + 1
    link = html.A(f"{number}. {first.title}", href=f"#{first.key}")
    rest = " and the three after it count people, days and kilometres."
    return html.P([html.Strong("New to epidemics? "), link, rest], className="lead")


def _own() -> Component:
    link = html.A("Make a lesson", href=f"{get_relative_path('/')}?tab=lesson", className="button")
    about = "String your own scenarios, questions and tasks together. It needs no account."
    return card("Your own lesson", html.P(about), row(link))


def _entry(number: int, lesson: Lesson | DataLesson, page: str = "/") -> Component:
    def start(label: str, query: str, kind: str) -> Component:
        link = f"{get_relative_path(page)}?lesson={lesson.key}{query}"
        named = attributes(aria_label=f"{label}: {lesson.title}")
        return html.A(label, href=link, className=f"button {kind}", **named)

    notes = html.Ul([html.Li(note) for note in lesson.teacher_notes])
    return card(
        f"{number}. {lesson.title}",
        html.P([html.Strong("Goal: "), lesson.goal]),
        row(start("Start", "", "primary"), start("Present", "&mode=present", "wide-only")),
        html.Details([html.Summary("Notes for the teacher"), notes]),
        id=lesson.key,
    )
