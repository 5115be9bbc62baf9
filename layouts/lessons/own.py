"""A teacher's own lesson is a table, a file, or one word of a link. The server keeps nothing."""

import json
from dataclasses import replace
from typing import Any

import tomli_w

from layouts.lessons.lesson import BEGINNER, Lesson, Step
from layouts.lessons.validation import read_lesson
from solver import ScenarioError, limits
from solver.models.packing import pack

_LONGEST_WORD = limits.FIELDS_CHARACTERS // 2  # the view holds other keys beside it


def table_of(lesson: Lesson) -> dict[str, Any]:
    """Return a lesson's table with every scenario spelled out, so that it rests on no example."""
    table = {"title": lesson.title, "goal": lesson.goal, "teacher_notes": lesson.teacher_notes}
    if lesson.level != BEGINNER:
        table["level"] = lesson.level
    return _filled(table | {"steps": [_step_table(step) for step in lesson.steps]})


def _step_table(step: Step) -> dict[str, Any]:
    keys = ("title", "text", "question", "choices", "answer", "reveal", "chart", "controls")
    table = {key: getattr(step, key) for key in keys} | {"compare": bool(step.pinned)}
    task = step.task and {key: each for key, each in vars(step.task).items() if each is not None}
    return _filled(table | {"range": list(step.range or ()), "task": task, "set": step.fields})


def _filled(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}


def own_lesson(table: object) -> Lesson:
    """Check a table, and return its lesson with the key by which a link carries all of it."""
    lesson = read_lesson(table, "")
    text = json.dumps(table_of(lesson), ensure_ascii=False, separators=(",", ":"))
    word = pack(text)
    size = max(len(each.encode()) for each in (text, lesson_file(lesson)))
    if len(word) > _LONGEST_WORD or size > limits.FILE_BYTES:
        raise ScenarioError("lesson", "This is too long for a link. Split it into two lessons.")
    return replace(lesson, key=word)


def lesson_file(lesson: Lesson) -> str:
    """Write a lesson as TOML, in the format of the built-in lessons."""
    return tomli_w.dumps(table_of(lesson))
