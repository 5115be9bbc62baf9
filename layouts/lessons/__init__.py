"""Each TOML file here is a guided lesson, and links may name it by the number in the file's name.

Its `level` and then its `order` set its place in the course.

A step starts from a preset and `set`s link fields. Its `claims` state every outcome and figure
that its words use. The tests check each against the solver, and the words themselves too. A figure
that is neither an input nor a claim fails them. The checks of the words are in
tests/layouts/test_lesson_wording.py.
"""

import tomllib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from layouts.lessons.lesson import LEVELS, Lesson, Step
from layouts.lessons.validation import read_lesson
from solver.models.packing import PACKED, table_in
from solver.models.tables import read_choice

__all__ = ["LESSONS", "NUMBERED", "Lesson", "Step", "find_lesson", "step_in"]


def _read(path: Path) -> Lesson:
    return read_lesson(tomllib.loads(path.read_text("utf-8")), path.stem.partition("-")[2])


_FILES = sorted(Path(__file__).parent.glob("*.toml"), key=lambda f: int(f.stem.partition("-")[0]))
NUMBERED = {path.stem.partition("-")[0]: _read(path) for path in _FILES}
LESSONS = {
    each.key: each
    for each in sorted(NUMBERED.values(), key=lambda each: (LEVELS.index(each.level), each.order))
}


@lru_cache(maxsize=32)
def find_lesson(word: str) -> Lesson:
    """Find a lesson by a link's word: a name, a number, or the whole of a teacher's own."""
    if word.startswith(PACKED):
        return read_lesson(table_in(word, "lesson"), word)
    return NUMBERED.get(word) or LESSONS[read_choice(word, LESSONS, "lesson")]


def step_in(view: Mapping[str, str]) -> tuple[Lesson, int, Step]:
    """Return the lesson that a link's view names, the number of its step, and that step."""
    lesson = find_lesson(view.get("lesson", ""))
    numbers = [str(place + 1) for place in range(len(lesson.steps))]
    number = int(read_choice(view.get("step", "1"), numbers, "step"))
    return lesson, number, lesson.steps[number - 1]
