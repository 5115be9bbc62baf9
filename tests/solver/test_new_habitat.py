"""A habitat that is registered needs no other edit to be loaded, linked and shown."""

import pytest

from callbacks.form.edits import defaults, edit
from callbacks.opening import open_link
from layouts.form import controls
from service.schema import scenario_schema
from solver import ScenarioError, load_scenario
from solver.models import MODELS
from solver.models.parameter import Parameter, Slider
from solver.scenarios.habitats import HABITATS, Habitat, register_habitat
from solver.scenarios.links import from_fields, to_fields, to_query

ROOMS = Parameter("toy_rooms", "", "Rooms", "How many there are.", 3.0, Slider(1, 9), unit="")
WRITTEN = {
    "compartments": {"S": {"everywhere": True}, "I": {"infected": True}},
    "flows": [{"from": "S", "to": "I", "rate": "2*S*I", "infects": True}],
}


@pytest.fixture(autouse=True)
def toy():
    register_habitat(Habitat("toy", "Toy", 0, (ROOMS,), coordinates=0))
    yield
    del HABITATS["toy"]


@pytest.mark.parametrize("model", ["sir", WRITTEN, WRITTEN | {"habitats": ["toy"]}])
def test_it_is_loaded_linked_and_shown(model):
    scenario = load_scenario({"model": model, "habitat": {"kind": "toy", "toy_rooms": 5}})
    assert scenario.to_dict()["habitat"] == {"kind": "toy", "toy_rooms": 5}
    fields = open_link("?" + to_query(to_fields(scenario))).fields
    assert from_fields(fields) == scenario
    assert "param-toy_rooms" in str(controls.form(fields))
    assert [each.disabled for each in controls.places(fields) if each.value == "toy"] == [False]


def test_the_picker_and_the_schema_offer_it():
    assert edit("habitat", defaults("sir", "radial"), "toy").fields["toy_rooms"] == "3"
    assert "toy_rooms" in str(scenario_schema())


def test_a_models_own_list_still_restricts_it():
    with pytest.raises(ScenarioError, match="needs one of: closed, well-mixed"):
        load_scenario({"model": "sis", "habitat": {"kind": "toy"}})


def test_built_in_models_list_only_registered_habitats():
    assert {kind for model in MODELS.values() for kind in model.habitats} == HABITATS.keys()
