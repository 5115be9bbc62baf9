"""The model editor's server side: from a draft to faults, or to a scenario."""

import json
import tomllib
from pathlib import Path

import pytest

from callbacks.form.edits import completed, errors_in
from callbacks.model.drafts import first_table, read_draft, values_to_keep
from layouts.form.controls import form
from layouts.model.text import model_toml
from solver import load_scenario, simulate
from solver.models import MODELS
from solver.scenarios.links import from_fields, model_of, to_fields
from solver.scenarios.presets import PRESETS
from solver.scenarios.rewriting import likely_meant

SIR = to_fields(PRESETS["sir-disc-spreads"].scenario) | {"transmission": "1.7"}


def read(draft, fields=SIR, earlier=None, new=()):
    return read_draft(draft, fields, earlier or {}, list(new))


def sir(**rates):
    """SIR's table, with the rates of some flows replaced, as in f3="k*I"."""
    table = first_table(MODELS["sir"])
    for key, rate in rates.items():
        table["flows"][int(key[1:]) - 1]["rate"] = rate
    return table


@pytest.mark.parametrize("name", PRESETS)
def test_an_example_keeps_its_values_and_measures_as_a_draft(name):
    scenario = PRESETS[name].scenario
    fields, table = to_fields(scenario), first_table(scenario.model)
    assert tomllib.loads(model_toml(table)) == {"model": table}
    reading = read(model_toml(table), fields)
    assert (reading.faults, reading.loss) == ([], "")
    assert reading.fields | {"model": ""} == fields | {"model": ""}
    assert set(model_of(reading.fields).parameters) == set(scenario.model.parameters)


def test_a_new_parameter_gets_a_first_value_and_measures_carry_over():
    table = sir()
    table["compartments"]["E"] = {"infected": True, "diffusion": "travel"}
    table["flows"][1]["to"] = "E"
    table["flows"].append({"from": "E", "to": "I", "rate": "onset*E"})
    fields = read(table, SIR | {"i1.t": "3", "i1.scale.transmission": "0.5"}).fields
    assert (fields["transmission"], fields["i1.scale.transmission"]) == ("1.7", "0.5")
    assert (fields["onset"], fields["travel"]) == (SIR["recovery"], SIR["diffusion_S"])
    assert from_fields(fields).parameters["onset"].primary


def test_a_removed_parameter_loses_its_slider_and_says_which_measure_goes():
    measured = SIR | {"i1.t": "3", "i1.recruitment": "0"}
    reading = read(sir(f1="0.5"), measured)
    assert "recruitment" not in reading.fields
    assert "did not carry over" in reading.loss
    assert read(sir(), reading.fields, {"recruitment": "0.9"}).fields["recruitment"] == "0.9"


def test_a_new_parameter_that_is_typed_again_has_its_value_back():
    fields = read(sir(f3="cure*I")).fields | {"cure": "0.07"}
    earlier = values_to_keep({}, fields)
    fields = read(sir(f3="I"), fields, earlier).fields
    assert "cure" not in fields
    assert read(sir(f3="cure*I"), fields, values_to_keep(earlier, fields)).fields["cure"] == "0.07"


def test_a_new_parameters_slider_comes_before_the_everyday_figures():
    fields = read(sir(f3="recovery*I + cure*I"), SIR | {"time_unit": "days"}).fields
    assert form(fields)[0].id == "control-cure"


def test_an_edit_keeps_the_map_and_says_which_zone_needs_a_removed_parameter():
    zone = {"points": [[3, 0], [6, 0], [6, 4]], "scale": {"recovery": 2}}
    place = {"kind": "plane", "outbreaks": [{"x": -4, "y": 1, "a": 2}], "zones": [zone]}
    scenario = load_scenario({"model": "sir", "habitat": place})
    fields = to_fields(scenario)
    edited = from_fields(read(sir(f3="recovery*I + cure*I"), fields).fields)
    assert edited.drawing == scenario.drawing
    refused = read(sir(f3="cure*I"), fields)
    assert refused.fields is None
    assert "Zone 1 of the map scales recovery" in refused.faults[0].text


def test_a_renamed_compartment_keeps_its_initial_data():
    text = model_toml(sir()).replace('"R"', '"Well"').replace("*R", "*Well")
    fields = read(text.replace("\nR =", "\nWell ="), SIR | {"R0": "0.25"}).fields
    assert fields["Well0"] == "0.25"


def test_a_default_typed_in_the_text_becomes_the_value():
    table = sir()
    table["parameters"]["transmission"]["default"] = 3
    assert read(table).fields["transmission"] == "3"


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("recovry", "recovery"), ("Recovery", "recovery"), ("SI", "S*I"), ("i", "I"),
        ("betaSI", "beta*S*I"), ("death_E", None), ("beta2", None), ("onset", None), ("k", None),
    ],
)  # fmt: skip
def test_slips_are_told_from_new_names(name, meant):
    assert likely_meant(name, ["S", "I", "recovery", "beta", "death_S"], ["S", "I"]) == meant


def test_a_slip_waits_until_it_is_said_to_be_new():
    reading = read(sir(f3="recovry*I"))
    assert [(each.where, each.meant) for each in reading.faults] == [("flows.3", "recovery")]
    assert reading.fields is None
    assert "recovry" in read(sir(f3="recovry*I"), new=["recovry"]).fields


def test_a_symbol_that_the_diagram_shows_is_taken_for_its_parameter():
    assert [each.meant for each in read(sir(f3="recovery*I + beta*I")).faults] == ["transmission"]
    assert read(sir(f2="beta*S*I")).faults == []  # it has taken the place of transmission


@pytest.mark.parametrize("rate", ["beta*S*I/N", "beta*S*I/(S + E + I + R)"])
def test_infection_per_head_starts_at_a_likely_r0_in_real_units(rate):
    fields = to_fields(PRESETS["influenza-1918"].scenario)
    table = first_table(model_of(fields))
    table["flows"][1]["rate"] = rate
    offered = [each.meant for each in read(table, fields).faults]
    assert offered == ["(S + E + I + R)"] * rate.endswith("N")
    assert 1.5 < simulate(from_fields(read(table, fields, new=["N"]).fields)).r0 < 2.5


@pytest.mark.parametrize(
    ("draft", "faults"),
    [
        (sir(f3="recovery"), {"flows.3": "below zero"}),
        (sir(f3=""), {"flows.3": "Give it a rate"}),
        (sir(f3="(I", f5="I*"), {"flows.3": "", "flows.5": ""}),
        (sir(f2="transmission*S"), {"flows.2": "no disease-free state"}),
        (sir(f4="period*S"), {"flows.4": "Rename it"}),
        (sir() | {"flows": []}, {"": "Tick “Infects”"}),
        (model_toml(sir()).replace("pushes = true, ", ""), {"": "pushes = true"}),
        (model_toml(sir()).replace('"Recovered"', '"R", pushes = true'), {"compartments.R": ""}),
        (sir(f3="out*I") | {"let": {"out": "2*"}}, {"let.out": "ends too early"}),
        (sir(f3="out*I") | {"let": {"out": ""}}, {"let.out": "Give it a formula"}),
        (sir(f3="out*I") | {"let": {"out": "recovry"}}, {"let.out": "Did you mean recovery"}),
        (sir(f3="heaviside(t)*I"), {"flows.3": "Step functions"}),
        (sir() | {"let": 3}, {"": "table"}),
        ("[model\n", {"": "line 1"}),
        ("flows = 3\ncompartments = 4", {"": "table"}),
        ("[1, 2]", {"": ""}),
    ],
)
def test_a_mistake_is_explained_where_it_is(draft, faults):
    reading = read(draft)
    found = {each.where: each.text for each in reading.faults}
    assert found.keys() == faults.keys()
    assert all(words in found[where] for where, words in faults.items())
    assert reading.fields is None


def test_a_whole_scenario_can_be_pasted():
    cases = json.loads(Path(__file__).parents[1].joinpath("written-models.json").read_text("utf-8"))
    data = cases["seasons"]["scenario"]
    assert from_fields(read(json.dumps(data)).fields) == load_scenario(data)


def test_an_error_in_clashing_initial_data_is_at_its_own_box():
    fields = read(sir(f2="R0*S*I")).fields
    assert errors_in(completed(fields) | {"start.R": "-1"}).keys() == {"start.R"}


@pytest.mark.parametrize(
    ("right", "slip", "says"),
    [
        ('"recruitment"},', '"recruitment"}', "A comma or a closing bracket is missing"),
        ("everywhere", "everywere", "“everywere”: This key is not known"),
        ("infects", "infect", "“infect”: This key is not known"),
    ],
)
def test_a_slip_in_the_text_is_named(right, slip, says):
    assert says in read(model_toml(sir()).replace(right, slip, 1)).faults[0].text


def test_only_a_parameter_with_no_value_is_offered_to_be_set():
    text = model_toml(sir(f3="cure*I"))
    assert read(text, new=["cure"]).added == ["cure"]
    whole = read(f"{text}[parameters]\ncure = 0.3")
    assert (whole.fields["cure"], whole.added) == ("0.3", [])


def test_a_flow_is_written_in_reading_order_however_it_was_filled_in():
    text = model_toml({"flows": [{"kills": True, "rate": "k*I", "to": "D", "from": "I"}]})
    assert '{from = "I", to = "D", rate = "k*I", kills = true}' in text


def test_a_flow_that_is_not_in_proportion_to_its_source_is_refused():
    assert "below zero" in read(sir(f3="recovery*R")).faults[0].text


def test_a_slip_is_not_also_blamed_for_what_follows_from_it():
    assert [each.meant for each in read(sir(f3="recovery*i")).faults] == ["I"]


def test_a_model_pasted_with_its_values_stays_in_the_same_place():
    flu = to_fields(PRESETS["influenza-1918"].scenario) | {"i1.t": "9", "i1.vaccinate": "0.5"}
    own = model_toml(first_table(model_of(flu))).replace("recovery*I", "gamma*I")
    text = own + '[parameters]\ngamma = "1/5"\n[initial]\nS = 70'
    fields = read(text, flu).fields
    kept = ("time_unit", "distance_unit", "habitat", "h0", "t_end", "transmission", "i1.vaccinate")
    assert [fields[key] for key in kept] == [flu[key] for key in kept]
    assert (from_fields(fields).values["gamma"], fields["S0"]) == (0.2, "70")
    assert errors_in(read(text.replace("S = 70", "S = -7"), flu).fields).keys() == {"S0"}
    assert "Did you mean gamma" in read(text.replace("gamma =", "gama ="), flu).faults[0].text


def test_a_shorthand_runs_from_the_form_and_from_the_text():
    table = sir(f2="transmission*S*I/N") | {"let": {"N": "S + I + R"}}
    fields = read(table).fields
    assert ("N" in fields, model_of(fields).lets) == (False, table["let"])
    assert read(model_toml(table)).fields == fields


def test_a_shorthand_takes_the_place_of_a_parameter():
    fields = read(sir(f2="transmission*S*I/N"), new=["N"]).fields
    assert "N" not in read(model_of(fields).table | {"let": {"N": "S + I"}}, fields).fields


def test_a_parameter_that_is_renamed_in_a_shorthand_keeps_its_value():
    fields = read(sir(f3="out*I") | {"let": {"out": "2*cure"}}).fields | {"cure": "0.37"}
    table = model_of(fields).table | {"let": {"out": "2*heal"}}
    assert read(table, fields).fields["heal"] == "0.37"


def test_a_renamed_parameter_keeps_its_value():
    fields = read(sir(f3="cure*recovery*I"), new=["cure"]).fields | {"cure": "0.37"}
    table = model_of(fields).table
    table["flows"][2]["rate"] = "cur*recovery*I"
    assert read(table, fields, new=["cur"]).fields["cur"] == "0.37"
    table["flows"][2]["rate"] = "recovery*I/days"
    assert read(table, fields, new=["days"]).fields["days"] != "0.37"
