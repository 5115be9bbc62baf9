"""This module checks a lesson's table, built in or a teacher's own, and makes a `Lesson`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from layouts.lessons.controls import slider_of, sliding_fields, sliding_traits
from layouts.lessons.lesson import (
    BEGINNER,
    CHART_CHOICES,
    DEFAULT_CHART,
    GOALS,
    LAST_ORDER,
    LEVELS,
    MOST_CONTROLS,
    SEEKS,
    STOPPED,
    Lesson,
    Step,
    Task,
)
from solver import ScenarioError
from solver.analysis.description.reparameterisation import as_digits
from solver.errors import quoted
from solver.formulas.formula import as_text
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_choice, read_flag, read_label, read_number, read_table
from solver.scenarios.links import Fields, from_fields, proper_fields, to_fields
from solver.scenarios.presets import PRESETS

MOST_STEPS = 20
_MOST_CHOICES = 4
_MOST_NOTES = 20
# In characters: what a projector's screen has room for.
_LENGTHS = {"title": 60, "text": 240, "question": 120, "reveal": 240, "answer": 40, "goal": 400}
_STEP_KEYS = (
    "title", "text", "question", "choices", "answer", "reveal", "claims", "preset", "set",
    "compare", "chart", "controls", "range", "task",
)  # fmt: skip
_LIMIT = Parameter("below", "", "Limit", "", 1.0, Slider(0, 1), unit="", valid=(0, 1e15))
_ORDER = Parameter("order", "", "Order", "", LAST_ORDER, Slider(0, 1), unit="")


def read_lesson(raw: object, key: str) -> Lesson:
    """Read a lesson. Bad input raises `ScenarioError`, with a field such as `step 2: answer`."""
    if not isinstance(raw, Mapping) or "steps" not in raw:
        raise ScenarioError("lesson", "This has no steps. Give a lesson that Epifront saved.")
    table = read_table(raw, ("title", "goal", "level", "order", "teacher_notes", "steps"), "lesson")
    steps: list[Step] = []
    for number, step in enumerate(_list(table, "steps", MOST_STEPS), start=1):
        try:
            steps.append(_read_step(step, steps[-1].fields if steps else {}))
        except ScenarioError as error:
            field = error.field.removeprefix("step.")
            raise ScenarioError(f"step {number}: {field}", error.problem) from None
    if not steps:
        raise ScenarioError("steps", "There are none. Add a step.")
    notes = _list(table, "teacher_notes", _MOST_NOTES)
    notes = [read_label(note, _LENGTHS["goal"], "teacher_notes") for note in notes]
    return Lesson(
        key,
        _text(table, "title") or "Lesson",
        _text(table, "goal"),
        notes,
        tuple(steps),
        read_choice(table.get("level", BEGINNER), LEVELS, "level"),
        read_number(table.get("order", LAST_ORDER), _ORDER, "order"),
    )


def _text(table: Mapping[str, Any], key: str) -> str:
    return _words(table.get(key, ""), _LENGTHS[key], key)


def _words(raw: object, limit: int, field: str) -> str:
    is_number = isinstance(raw, int | float) and not isinstance(raw, bool)
    return read_label(str(raw) if is_number else raw, limit, field)


def _list(table: Mapping[str, Any], key: str, most: int) -> list[Any]:
    found = table.get(key, [])
    if not isinstance(found, list):
        raise ScenarioError(key, f"Found {quoted(found)}. Give a list, in square brackets.")
    if len(found) > most:
        raise ScenarioError(key, f"There are too many. Use at most {most}.")
    return found


def _read_step(raw: object, before: Fields) -> Step:
    table = read_table(raw, _STEP_KEYS, "step")
    texts = {key: _text(table, key) for key in ("title", "text", "question", "answer", "reveal")}
    if not texts["title"]:
        raise ScenarioError("title", "This is empty. Give the step a title.")
    fields = _read_fields(table)
    choices, controls = _read_choices(table, texts["answer"]), _read_controls(table, fields)
    task = _read_task(table["task"]) if "task" in table else None
    if task and choices:
        raise ScenarioError("task", "A step has choices or a task. Remove one of the two.")
    if task and not controls:
        raise ScenarioError("controls", "A task needs a slider to move. Choose one.")
    if (task or choices) and not texts["question"]:
        raise ScenarioError("question", "This is empty. Say what the class should work out.")
    return Step(
        **texts,
        choices=choices,
        claims=table.get("claims", {}),
        fields=fields,
        pinned=before if read_flag(table.get("compare", False), "compare") else {},
        chart=read_choice(table.get("chart", DEFAULT_CHART), CHART_CHOICES, "chart"),
        controls=controls,
        task=task,
        range=_read_range(table, controls, fields),
    )


def _read_fields(table: Mapping[str, Any]) -> Fields:
    """Return a preset's fields with some changes or, with no preset, those spelled out."""
    given = table.get("set", {})
    if not isinstance(given, Mapping) or any(
        not isinstance(each, str | int | float) for each in given.values()
    ):
        raise ScenarioError("set", 'Give names and values, with dotted names in quotes: "i1.t".')
    changes = {
        key: as_text(value) if isinstance(value, float) else str(value)
        for key, value in given.items()
    }
    if "preset" in table:
        preset = PRESETS[read_choice(table["preset"], PRESETS, "preset")]
        changes = to_fields(preset.scenario) | changes
    elif not changes:
        raise ScenarioError("preset", "The step has no scenario. Name an example here.")
    return to_fields(from_fields(changes)) | proper_fields(changes)


def _read_choices(table: Mapping[str, Any], answer: str) -> list[str]:
    given = _list(table, "choices", _MOST_CHOICES)
    choices = [_words(each, _LENGTHS["answer"], "choices") for each in given]
    if (choices or answer) and (len(set(choices)) < max(len(choices), 2) or "" in choices):
        raise ScenarioError("choices", "Give at least two, all different.")
    if choices and answer not in choices:
        raise ScenarioError("answer", "This is not among the choices. Say which one is right.")
    return choices


def _read_controls(table: Mapping[str, Any], fields: Fields) -> list[str]:
    given = _list(table, "controls", MOST_CONTROLS)
    known = sliding_fields(fields) if given else []
    if any(each not in known for each in given):  # everyday figures take longer to find
        known += sliding_traits(fields)
    return list(dict.fromkeys(read_choice(each, known, "controls") for each in given))


def _read_range(
    table: Mapping[str, Any], controls: list[str], fields: Fields
) -> tuple[float, float] | None:
    if "range" not in table:
        return None
    ends, usual = _list(table, "range", 2), controls and slider_of(controls[0], fields)
    if len(ends) < 2 or not usual:
        raise ScenarioError("range", "Give the two ends of the first control, such as [0, 100].")
    within = replace(_LIMIT, valid=(usual["low"], usual["high"]))
    low, high = (read_number(end, within, "range") for end in ends)
    if not low < high:
        raise ScenarioError("range", "This is empty. Put the smaller value first.")
    return low, high


def _read_task(raw: object) -> Task:
    table = read_table(raw, ("goal", "seek", "below"), "task")
    goal = read_choice(table.get("goal", STOPPED), GOALS, "task.goal")
    seek = read_choice(table.get("seek", SEEKS[0]), SEEKS, "task.seek")
    if goal == STOPPED:
        return Task(goal, seek)
    below = table.get("below", "")
    below = as_digits(below.strip()) if isinstance(below, str) else below
    return Task(goal, seek, read_number(below, _LIMIT, "task.below"))
