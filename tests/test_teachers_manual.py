"""The teachers' pages agree with the lessons, and their pictures are the script's."""

import re
import tomllib

from docs.take_pictures import FILM, FOLDER, STILLS
from layouts.data.lesson import DATA_LESSONS
from layouts.lessons import LESSONS
from layouts.lessons.lesson import BEGINNER, CHART_CHOICES
from layouts.lessons.validation import read_lesson

TEACHING = (FOLDER.parent / "teaching.md").read_text("utf-8")


def test_the_example_lesson_loads():
    (text,) = re.findall(r"```toml\n(.*?)```", TEACHING, re.DOTALL)
    (step,) = read_lesson(tomllib.loads(text), "").steps
    assert (step.controls, step.task.below) == (["i1.vaccinate"], 10_000)


def test_every_chart_and_beginners_lesson_is_named():
    titles = [each.title for each in LESSONS.values() if each.level == BEGINNER]
    titles += [each.title for each in DATA_LESSONS.values()]
    names = [*titles, *(f"`{chart}`" for chart in CHART_CHOICES)]
    assert [name for name in names if name not in TEACHING] == []


def test_the_pictures_are_the_scripts_and_are_small():
    sizes = {path.stem: path.stat().st_size for path in FOLDER.iterdir()}
    assert sizes.keys() == {*STILLS, FILM}
    assert sizes.pop(FILM) < 2_000_000
    assert max(sizes.values()) < 200_000
