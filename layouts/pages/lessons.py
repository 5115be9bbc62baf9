"""This page lists the lessons."""

from dash import get_relative_path, html, register_page
from dash.development.base_component import Component

from layouts.data.lesson import DATA_LESSONS, DataLesson
from layouts.lessons import LESSONS, NUMBERED, Lesson
from layouts.parts import DISCLAIMER, attributes, card, row

register_page(__name__, path="/lessons", name="Lessons", title="Lessons · Epifront", order=1)

_LEVELS = {
    "beginner": ("Start here", "These need no mathematics. Take them in this order."),
    "advanced": ("The theory of fronts", "These use the papers' own examples, with no units."),
}
_NUMBERS = {lesson.key: number for number, lesson in NUMBERED.items()}


def layout(**_query: object) -> Component:
    lead = "Each takes five to ten minutes. You predict what will happen, then watch the model."
    first, *others = (
        _part(*words, [_entry(each) for each in LESSONS.values() if each.level == level])
        for level, words in _LEVELS.items()
    )
    data = [_entry(each, "/data") for each in DATA_LESSONS.values()]
    content = [
        html.H1("Lessons"),
        html.P(f"{lead} {DISCLAIMER}", className="lead"),
        first,
        _part("With real data", "Fit a model to what was observed.", data),
        *others,
        _own(),
    ]
    return html.Div(content, className="reading lessons")


def _part(title: str, about: str, entries: list[Component]) -> Component:
    heading = html.Header([html.H2(title), html.P(about, className="hint")])
    return html.Section([heading, html.Div(entries, className="pair")])


def _own() -> Component:
    link = html.A("Make a lesson", href=f"{get_relative_path('/')}?tab=lesson", className="button")
    about = "String your own scenarios, questions and tasks together. It needs no account."
    return card("Your own lesson", html.P(about), row(link))


def _entry(lesson: Lesson | DataLesson, page: str = "/") -> Component:
    def start(label: str, query: str, kind: str) -> Component:
        link = f"{get_relative_path(page)}?lesson={lesson.key}{query}"
        named = attributes(aria_label=f"{label}: {lesson.title}")
        return html.A(label, href=link, className=f"button {kind}", **named)

    notes = list(lesson.teacher_notes)
    if number := _NUMBERS.get(lesson.key):
        notes.append(f"This is lesson {number}: an address that ends in ?lesson={number} opens it.")
    content = [
        html.Header(html.H3(lesson.title)),
        html.P([html.Strong("Goal: "), lesson.goal]),
        row(start("Start", "", "primary"), start("Present", "&mode=present", "wide-only")),
        html.Details([html.Summary("Notes for the teacher"), html.Ul(list(map(html.Li, notes)))]),
    ]
    return html.Section(content, id=lesson.key, className="card")
