"""The form reads what a teacher would type, and says in her words what it cannot read."""

import pytest

from callbacks.form.edits import errors_in
from layouts.lessons import maker, step_in
from layouts.lessons.own import table_of
from layouts.sharing.link_preview import link_preview
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import PRESETS

CITY, AGES = (to_fields(PRESETS[name].scenario) for name in ("influenza-city", "three-ages"))


@pytest.mark.parametrize(
    ("typed", "days"), [("7 days", 7), ("2 weeks", 14), ("36h", 1.5), ("1/2 year", 182.5)]
)
def test_a_time_may_name_its_unit(typed, days):
    changes = fields_for_quantity(from_fields(CITY), "infectious", typed)
    assert figures_of(from_fields(CITY | changes))["infectious"] == pytest.approx(days, rel=1e-5)


@pytest.mark.parametrize(
    ("key", "field"), [("i1.vaccinate", "half"), ("i1.scale.transmission", "1-(half)")]
)
def test_a_word_in_a_percentage_is_not_taken_for_a_formula(key, field):
    said = errors_in(CITY | {"i1.t": "5", key: field})[key]
    assert said == "“half” is not a number. Enter a percentage in digits, such as 60."


@pytest.mark.parametrize(
    ("typed", "among"), [("the old", "So"), ("The old, children", "Sc,So"), ("Sa So", "Sa,So")]
)
def test_a_campaign_takes_groups_by_their_names(typed, among):
    scenario = from_fields(AGES | {"i1.t": "5", "i1.vaccinate": "0.5", "i1.among": typed})
    assert to_fields(scenario)["i1.among"] == among


def test_a_steps_question_is_a_sentence_in_its_links_description():
    preview = link_preview({"lesson": "18", "step": "1"}, "", None, None)
    assert preview.description.endswith(". How many of the deaths are among the old?")


def test_an_edited_step_keeps_its_range_while_that_suits_the_slider():
    lesson, _, step = step_in({"lesson": "9", "step": "3"})
    old = table_of(lesson)["steps"][2] | {"range": [0.5, 1]}
    form = maker.form_of(step)

    def edited(form, fields):
        return maker.with_range_of(old, maker.step_table(form, fields)).get("range")

    assert edited(form | {"title": "Another"}, step.fields) == [0.5, 1]
    assert edited(form, step.fields | {step.controls[0]: "0.2"}) is None
    assert edited(form | {"slider": "t_end"}, step.fields) is None
