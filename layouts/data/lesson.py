"""These lessons take place on the Data page, and their steps set that page's choices."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dash import get_relative_path, html
from dash.development.base_component import Component

from layouts.data.page import choice_button
from layouts.glossary import explained
from layouts.parts import attributes, row
from solver.data.observations.studies import STUDIES
from solver.models.tables import read_choice
from solver.scenarios.links import Fields, to_query

_NO_GUESS = "none"


@dataclass(frozen=True)
class DataStep:
    """A step sets up a fit, and asks a question before the fit runs."""

    title: str
    sets: Fields
    text: str
    question: str
    choices: list[str]
    answer: str
    reveal: str
    shows: list[str]  # what the reveal rests on, which the tests look for on the page


@dataclass(frozen=True)
class DataLesson:
    """This is the content of a file in lessons/."""

    key: str
    title: str
    goal: str
    teacher_notes: list[str]
    steps: tuple[DataStep, ...]
    number: int | None = None  # which a link may give in place of the key


def _load(path: Path) -> DataLesson:
    table = tomllib.loads(path.read_text("utf-8"))
    steps = tuple(DataStep(**each) for each in table.pop("steps"))
    return DataLesson(key=path.stem, steps=steps, **table)


DATA_LESSONS = {
    path.stem: _load(path) for path in sorted(Path(__file__).with_name("lessons").glob("*.toml"))
}
_NUMBERED = {str(each.number): each for each in DATA_LESSONS.values() if each.number}


def is_data_lesson(word: str) -> bool:
    """Return whether a link's `lesson` names one of these."""
    return word in _NUMBERED or word in DATA_LESSONS


def _lesson_in(choices: Mapping[str, str]) -> DataLesson:
    word = choices["lesson"]
    return _NUMBERED.get(word) or DATA_LESSONS[read_choice(word, DATA_LESSONS, "lesson")]


def step_number(choices: Mapping[str, str]) -> int | None:
    """Return the number of the current step, from 1, or None outside a lesson."""
    if "lesson" not in choices:
        return None
    numbers = [str(n + 1) for n in range(len(_lesson_in(choices).steps))]
    return int(read_choice(choices.get("step", "1"), numbers, "step"))


def with_step(choices: Mapping[str, str]) -> dict[str, str]:
    """Return the choices, with those of the lesson's step filling any gaps."""
    number = step_number(choices)
    return (_lesson_in(choices).steps[number - 1].sets if number else {}) | dict(choices)


def lesson_card(number: int, choices: Mapping[str, str]) -> Component:
    """Show one step. Making a guess starts the fit and reveals the answer."""
    lesson = _lesson_in(choices)
    step = lesson.steps[number - 1]
    guess = choices["guess"] if choices.get("guess") in (*step.choices, _NO_GUESS) else None
    content = [
        html.P(f"{lesson.title} · step {number} of {len(lesson.steps)}", className="hint"),
        html.H2(step.title, id="lesson-title"),
        html.P(explained(step.text)),
        html.P(html.Strong(f"Predict: {step.question}")),
        row(*(_choice(step, each, guess) for each in step.choices)),
        html.P(_mark(step, guess), id="lesson-mark", role="status"),
        html.P(explained(step.reveal), className="reveal") if guess else None,
        row(*_navigation(number, choices, may_go_on=guess is not None)),
        html.P(STUDIES[step.sets["study"]].credit, className="hint"),
    ]
    kind = "card lesson" if guess else "card lesson guessing"
    return html.Section(content, className=kind, **attributes(aria_labelledby="lesson-title"))


def _mark(step: DataStep, guess: str | None) -> str:
    if guess is None:
        return ""
    if guess == step.answer:
        return "✓ Right."
    return f"{'' if guess == _NO_GUESS else '✗ Not quite. '}The answer: {step.answer}."


def _choice(step: DataStep, text: str, guess: str | None) -> Component:
    label, kind = text, "choice"
    if guess and text == step.answer:
        label, kind = f"✓ {text}", "choice right"
    elif text == guess:
        label, kind = f"✗ {text}", "choice wrong"
    changes = {"guess": guess or text, "run": "1"}
    return choice_button(label, changes, kind, aria_disabled=str(guess is not None).lower())


def _navigation(number: int, choices: Mapping[str, str], may_go_on: bool) -> list[Component]:
    """Return the buttons that move through the lesson, which a clicker finds by their classes."""

    def go(label: str, to: int, kind: str) -> Component:
        mode = {"mode": choices["mode"]} if "mode" in choices else {}
        query = to_query({"lesson": _lesson_in(choices).key, "step": str(to)} | mode)
        link = f"{get_relative_path('/data')}?{query}"
        return html.A(label, href=link, className=f"button {kind}")

    moves = [go("Back", number - 1, "backward")] if number > 1 else []
    if not may_go_on:
        moves.append(choice_button("Show answer", {"guess": _NO_GUESS, "run": "1"}, "tell"))
    elif number < len(_lesson_in(choices).steps):
        moves.append(go("Next step", number + 1, "primary onward"))
    leaving = with_step(choices) | {"lesson": "", "step": "", "guess": "", "mode": ""}
    return [*moves, choice_button("Leave the lesson", leaving, "quiet")]
