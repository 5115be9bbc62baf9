"""Measures in the form: adding to them, and taking them to another model or place."""

import itertools

import pytest

from callbacks.form.edits import defaults, edit, errors_in
from solver import ScenarioError
from solver.models import MODELS
from solver.scenarios.fields import additions, declared_fields
from solver.scenarios.habitats import HABITATS
from solver.scenarios.links import from_fields, intervention_fields, with_interventions
from solver.scenarios.measures import measures_for

SIR = defaults("sir", "radial")


def with_measures(fields, *names):
    for name in names:
        fields = edit("add-intervention", fields, name).fields
    return fields


def plan_of(fields):
    return list(intervention_fields(fields).values())


def test_cutting_contacts_follows_the_slider():
    fields = with_measures(SIR, "contacts") | {"transmission": "0.2"}
    assert from_fields(fields).last_stage.values["transmission"] == 0.1


def test_a_new_measure_starts_on_a_whole_day():
    town = edit("habitat", edit("preset", {}, "influenza-1918").fields, "well-mixed").fields
    assert with_measures(town, "vaccination")["i1.t"] == "30"  # half of 59.4, the peak


def test_vaccination_needs_no_births_but_a_place_for_the_immune():
    fields = with_measures(SIR | {"recruitment": "0"}, "vaccination")
    assert list(from_fields(fields).campaigns.values()) == [0.7]
    assert "vaccination" not in measures_for(MODELS["sis"], HABITATS["closed"])
    with pytest.raises(ScenarioError, match="nothing to lift"):
        with_measures(fields, "lift")


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("t", ["0", "29.999", "500"])
def test_every_addition_is_valid_declared_and_can_be_undone(model, t):
    fields = with_measures(defaults(model, MODELS[model].habitats[0]), "contacts") | {"i1.t": t}
    offered = additions(fields, 1)
    assert "i1.until" in offered
    assert "i1.transmission" not in offered
    for field in offered:
        extended = edit("extend-intervention", fields, field).fields
        assert errors_in(extended) == {}
        assert field in declared_fields(extended)
        assert edit("trim-intervention", extended, field).fields == fields


def test_a_campaign_is_offered_no_end():
    with pytest.raises(ScenarioError, match="cannot be added"):
        edit("extend-intervention", with_measures(SIR, "vaccination"), "i1.until")


def test_a_cleared_end_is_no_end():
    fields = with_measures(SIR, "contacts")
    assert from_fields(fields | {"i1.until": " "}) == from_fields(fields)


def test_measures_go_to_the_rates_of_the_same_role():
    entry = {"t": "1/3", "until": "9", "scale.recovery": "200%", "scale.death": "oops"}
    moved = edit("model", with_interventions(defaults("sirs", "line"), [entry]), "siar")
    assert moved.notice == ""
    assert plan_of(moved.fields) == [
        {"t": "1/3", "until": "9", "scale.death": "oops"}
        | dict.fromkeys(["scale.recovery_I", "scale.recovery_A"], "200%")
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(MODELS, 2)))
def test_every_measure_carries_over_or_is_named_and_comes_back(first, second):
    kind = MODELS[first].habitats[0]
    fields = with_measures(defaults(first, kind), *measures_for(MODELS[first], HABITATS[kind]))
    moved = edit("model", fields, second)
    assert errors_in(moved.fields) == {}
    kept = [entry["name"] for entry in plan_of(moved.fields)]
    assert "Cut contacts" in kept
    assert ("Faster treatment" in kept) == ("rabies" not in (first, second))  # no fox recovers
    for entry in plan_of(fields):
        assert (entry["name"] in kept) != (f"“{entry['name']}”) did not" in moved.notice)
    assert edit("model", moved.fields, first, fields) == (fields, "")


def test_edits_made_while_away_come_back_with_what_was_left_behind():
    fields = with_measures(SIR, "contacts", "vaccination", "treatment") | {"i1.recruitment": "0"}
    away = edit("model", fields | {"recovery": "0.9"}, "sis-logistic").fields
    away = edit("remove-intervention", away | {"i1.t": "3"}, "2").fields
    back = edit("model", away, "sir", fields).fields
    assert plan_of(back) == plan_of(fields | {"i1.t": "3"})[:2]


@pytest.mark.parametrize(
    ("model", "effect", "action", "value", "words"),
    [
        ("sir", {"expansion": "0"}, "habitat", "closed", "This place has no “Front mobility”"),
        ("sir", {"recovery": "1+exp(-x)"}, "habitat", "well-mixed", "recovery = 1+exp(-x)"),
        ("sir", {"vaccinate": "0.5"}, "model", "sis", "no place for the vaccinated"),
        ("siri", {"relapse": "0"}, "model", "sir", "This model has no “Relapse”"),
        ("sir", {"scale.diffusion_I": "0.5"}, "model", "siri", "no separate rate"),
        ("sir", {"transmission": "0.6"}, "model", "siri", "starts from 0.45"),
    ],
)
def test_the_notice_says_why(model, effect, action, value, words):
    fields = with_interventions(defaults(model, "radial"), [{"t": "1"} | effect])
    moved = edit(action, fields, value)
    assert words in moved.notice
    assert errors_in(moved.fields) == {}
    assert edit(action, moved.fields, fields[action], fields).fields == fields


def test_a_model_that_cannot_live_on_a_map_leaves_the_drawing_behind():
    fields = edit("model", defaults("sir", "plane"), "sis").fields
    assert (fields["habitat"], errors_in(fields)) == ("closed", {})
