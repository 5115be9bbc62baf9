"""A disease in days and people stays that disease when the model changes."""

import pytest
from pytest import approx

from callbacks.form.edits import edit, errors_in
from solver import simulate
from solver.analysis.description.reparameterisation import figures_of
from solver.models import MODELS
from solver.scenarios.links import from_fields

TOWN = edit("preset", {}, "measles-town").fields


@pytest.mark.parametrize("model", ["seir", "isolation", "siar"])
def test_the_measles_town_is_still_the_measles_town(model):
    edited = edit("model", TOWN, model)
    scenario = from_fields(edited.fields)
    wanted = {"r0": 15, "population": 1e5, "first_cases": 1}
    if model == "isolation":  # the same disease, cut short by isolation at 0.3 a day
        wanted["r0"] *= (1 / 8) / (1 / 8 + 0.3)
    assert {key: figures_of(scenario)[key] for key in wanted} == approx(wanted, rel=1e-3)
    assert simulate(scenario).verdict.course == "burns-through"
    assert "population" in edited.notice


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["influenza-1918", "dengue-town", "fox-rabies"])
def test_a_real_disease_goes_into_every_model(preset):
    fields = edit("preset", {}, preset).fields
    for model in MODELS:
        edited = edit("model", fields, model)
        assert not errors_in(edited.fields), model
        assert "defaults" in edited.notice


def test_a_new_measure_comes_before_the_peak():
    scenario = from_fields(edit("add-intervention", TOWN, "vaccination").fields)
    assert scenario.interventions[0].t == approx(8.19 / 2, rel=0.01)
