"""A kind of measure takes one new file, and no other edit."""

import sys
import tomllib

import jsonschema
import pytest

from callbacks.form.edits import defaults, edit
from layouts.form.interventions import intervention_form, sentences
from service.exports import scenario_toml
from service.schema import scenario_schema
from solver import ScenarioError, load_scenario, simulate
from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.scenarios import measures
from solver.scenarios.fields import additions
from solver.scenarios.interventions import MEASURES
from solver.scenarios.links import from_fields, from_query, to_fields, to_query
from tests.manual import example_of

_, MASKS = example_of("A measure")
AGAIN = """
from dataclasses import replace

from solver.scenarios.interventions import UNTIL, Measure, Timing, register_measure


@register_measure
class Again(Measure):
    key, timing = "again", Timing.MODIFIER
    parameter = replace(UNTIL, key=key, label="Again after")

    def occurrences(self, value, intervention):
        until = intervention.until and intervention.until + value
        return intervention, replace(intervention, t=intervention.t + value, until=until)

    def phrases(self, value, stage, time_unit):
        return [f"and again {value:g} later"]
"""
TOWN = {"model": "sir", "habitat": {"kind": "well-mixed"}}


@pytest.fixture(autouse=True)
def new_files(tmp_path, monkeypatch):
    files = {"masks": MASKS, "again": AGAIN}
    for name, text in files.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.setattr(measures, "__path__", [*measures.__path__, str(tmp_path)])
    measures.import_measures()
    yield
    del measures.MENU["masks"]
    for name in files:
        del MEASURES[name], sys.modules[f"{measures.__name__}.{name}"]


def town(**intervention):
    return load_scenario(TOWN | {"interventions": [{"t": 1, **intervention}]})


def test_files_links_and_the_schema_take_it(tmp_path):
    path = tmp_path / "masked.toml"
    path.write_text('model = "sir"\n[[interventions]]\nt = 1\nuntil = 9\nmasks = "60%"\n')
    scenario = load_scenario(path)
    query = to_query(to_fields(scenario))
    assert "i1.masks=0.6" in query
    assert from_fields(from_query(query)) == scenario
    assert load_scenario(tomllib.loads(scenario_toml(scenario))) == scenario
    jsonschema.Draft202012Validator(scenario_schema()).validate(scenario.to_dict())
    with pytest.raises(ScenarioError, match="share from 0 to 1") as refusal:
        town(masks=2)
    assert refusal.value.field == "interventions.1.masks"


def test_the_form_offers_shows_and_describes_it():
    fields = edit("add-intervention", defaults("sir", "well-mixed"), "masks").fields
    shown = str(intervention_form(fields))
    assert "+ Masks" in shown
    assert "slider-i1.masks" in shown
    assert additions(to_fields(town()), 1)["i1.masks"] == "Share masked"
    assert sentences(town(masks=0.6, until=9)) == {
        "sentence-1": "Mask 60% of people from t = 1 to t = 9"
    }


def test_it_follows_a_change_of_model_where_it_applies():
    fields = to_fields(town(masks=0.6))
    assert edit("model", fields, "siar").fields["i1.masks"] == "0.6"
    written = {
        "compartments": {"S": {"everywhere": True}, "I": {"infected": True}},
        "flows": [{"from": "S", "to": "I", "rate": "2*S*I", "infects": True}],
    }
    moved = edit("model", fields, to_fields(load_scenario(TOWN | {"model": written}))["model"])
    assert "i1.masks" not in moved.fields
    assert "Nothing to mask." in moved.notice


def test_it_is_a_free_parameter_and_changes_the_result():
    scenario = town(masks=0.6)
    assert free_parameters_of(scenario)["i1.masks"].value == 0.6
    masked = simulate(with_values(scenario, {"i1.masks": 1})).burden.peak
    assert masked == simulate(town(scale={"transmission": 0.5})).burden.peak
    assert masked < simulate(town()).burden.peak


def test_a_measure_can_repeat_the_others():
    scenario = town(vaccinate=0.5, masks=1, until=3, again=10)
    assert scenario.campaigns == {1: 0.5, 11: 0.5}
    own = scenario.values["transmission"]
    course = [(t, stage.values["transmission"] / own) for t, stage in scenario.stages]
    assert course == [(0, 1), (1, 0.5), (3, 1), (11, 0.5), (13, 1)]
    assert sentences(scenario)["sentence-1"].endswith("to t = 3, and again 10 later")
