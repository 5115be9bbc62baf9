"""A teacher's own lessons, and the marking of tasks."""

import tomllib
from dataclasses import replace

import pytest

from layouts.lessons import LESSONS, find_lesson, maker
from layouts.lessons.own import lesson_file, own_lesson, table_of
from layouts.lessons.tasks import best_position, caution, has_other_changes, mark, setting_at
from solver import ScenarioError, simulate
from solver.scenarios.links import from_fields

STEP = {"title": "A", "preset": "measles-vaccinated"}
TASK = STEP | {"question": "Find it.", "controls": ["i1.vaccinate"], "task": {"seek": "least"}}


def solve(fields):
    return simulate(from_fields(fields))


def only_step(table):
    return own_lesson({"steps": [table]}).steps[0]


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_lesson_survives_a_link_a_file_and_the_form(lesson):
    steps = tuple(replace(step, claims={}) for step in lesson.steps)
    own = own_lesson(table_of(lesson))
    assert find_lesson(own.key).steps == steps
    assert own_lesson(tomllib.loads(lesson_file(lesson))).key == own.key
    retyped = [maker.step_table(maker.form_of(step), step.fields) for step in steps]
    assert own_lesson({"steps": retyped}).steps == tuple(replace(s, range=None) for s in steps)


@pytest.mark.parametrize(
    ("step", "field"),
    [
        ({"title": "A"}, "preset"),
        (STEP | {"title": " "}, "title"),
        (STEP | {"text": "a" * 241}, "text"),
        (STEP | {"set": {"i1": {"t": 1}}}, "set"),
        (STEP | {"set": {"recovery": -1}}, "parameters.recovery"),
        (STEP | {"choices": "Yes"}, "choices"),
        (STEP | {"choices": ["Yes", "Yes"], "answer": "Yes"}, "choices"),
        (STEP | {"choices": ["Yes", "No"], "answer": "Maybe"}, "answer"),
        (STEP | {"choices": [1, 2], "answer": 2}, "question"),
        (STEP | {"chart": "pie"}, "chart"),
        (STEP | {"controls": ["h0"]}, "controls"),
        (TASK | {"range": [0.5, 2]}, "range"),
        (STEP | {"range": [0, 1]}, "range"),
        (STEP | {"controls": ["trait-latent"]}, "controls"),
        (TASK | {"controls": []}, "controls"),
        (TASK | {"task": {"goal": "peak"}}, "task.below"),
    ],
)
def test_a_bad_step_is_refused_by_its_number_and_field(step, field):
    with pytest.raises(ScenarioError) as refusal:
        own_lesson({"steps": [STEP, step]})
    assert refusal.value.field == f"step 2: {field}"


def test_a_lesson_that_is_cut_short_is_refused():
    with pytest.raises(ScenarioError, match="lesson in this link is damaged"):
        find_lesson(own_lesson({"steps": [STEP]}).key[:-9])


def test_a_lesson_can_be_named_by_its_number():
    assert find_lesson("7") is LESSONS["early-or-late"]
    assert find_lesson("1") is LESSONS["r0-is-not-enough"]


def test_beginners_lessons_come_first():
    levels = [each.level for each in LESSONS.values()]
    assert levels == sorted(levels, reverse=True)
    assert list(LESSONS)[:2] == ["flatten-the-curve", "herd-immunity"]


@pytest.mark.parametrize(
    ("tried", "words"), [("0.93", "Not yet"), ("0.935", "Right"), ("0.97", "further to the left")]
)
def test_a_task_is_marked_against_the_herd_immunity_threshold(tried, words):
    step = only_step(TASK)
    best = best_position(step, step.task, solve)
    assert 0 < float(setting_at(step, best)["i1.vaccinate"]) - (1 - 1 / 15) < 0.005
    fields = step.fields | {"i1.vaccinate": tried}
    found = mark(step, step.task, fields, solve(fields), best)
    assert words in found.words
    assert found.is_right == (words == "Right")


@pytest.mark.parametrize(("seek", "is_empty"), [("least", False), ("most", True)])
def test_a_task_that_the_sliders_end_meets_is_pointed_out(seek, is_empty):
    step = only_step(TASK | {"task": {"seek": seek}})
    assert ("right end meets the goal" in caution(step, step.task, solve)) == is_empty


def test_a_task_that_cannot_be_done_says_so():
    step = only_step(TASK | {"task": {"goal": "peak", "below": 0.5}})
    best = best_position(step, step.task, solve)
    assert best is None
    assert "No setting" in mark(step, step.task, step.fields, solve(step.fields), best).words


@pytest.mark.parametrize(
    "step", [step for each in LESSONS.values() for step in each.steps if step.task]
)
def test_a_built_in_task_starts_undone_and_can_be_done(step):
    best = best_position(step, step.task, solve)
    for fields, is_right in ((step.fields, False), (step.fields | setting_at(step, best), True)):
        assert mark(step, step.task, fields, solve(fields), best).is_right == is_right


def test_the_maker_offers_everyday_figures_before_rates_and_settings_last():
    labels = [each.children for each in maker.slider_options(only_step(STEP).fields)]
    assert labels.index("One case infects (R₀)") < labels.index("Transmission")
    assert labels[-2:] == ["Tolerance", "Frames"]


def test_the_maker_offers_no_movement_in_a_town():
    fields = only_step({"title": "A", "preset": "measles-town"}).fields
    assert not [each for each in maker.slider_options(fields) if "Movement" in each.children]


@pytest.mark.parametrize("limit", ["10,000", " 10 000", "10 thousand", "1e4", 10_000])
def test_a_limit_is_read_as_people_are_written(limit):
    assert only_step(TASK | {"task": {"goal": "deaths", "below": limit}}).task.below == 10_000


@pytest.mark.parametrize(
    ("typed", "start"),
    [
        ({"title": ""}, "Title: "),
        ({"choices": "Yes\nNo"}, "Choices: Put * before"),
        ({"choices": "*Yes\n*No"}, "Choices: Put * before"),
        ({"choices": f"*{'a' * 41}\nNo"}, "Choices: "),
        ({"task": "least stopped"}, "Slider: "),
        ({"task": "least peak", "below": "few"}, "Limit: "),
    ],
)
def test_the_maker_names_a_bad_box_by_its_label(typed, start):
    form = maker.form_of(None) | {"title": "A", "question": "Why?"} | typed
    with pytest.raises(ScenarioError) as refusal:
        own_lesson({"steps": [STEP, maker.step_table(form, only_step(STEP).fields)]})
    assert maker.refusal_in_form(refusal.value, 1).startswith(start)


def test_a_task_can_be_about_r0():
    table = {"preset": "measles-town", "controls": ["trait-r0"], "task": {"seek": "most"}}
    step = only_step(TASK | table)
    best = best_position(step, step.task, solve)
    fields = step.fields | setting_at(step, best)
    assert 0.97 < solve(fields).r0 <= 1
    assert mark(step, step.task, fields, solve(fields), best).is_right
    assert not has_other_changes(step, fields)
    assert has_other_changes(step, fields | {"I0": "7"})


def test_the_least_cut_in_the_maker_is_the_greatest_factor():
    flatten = LESSONS["flatten-the-curve"].steps[2]
    assert (flatten.task.seek, maker.form_of(flatten)["task"]) == ("most", "least peak")
