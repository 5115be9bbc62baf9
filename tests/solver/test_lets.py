"""`[model.let]`: shorthands that rates use by name."""

import pickle

import jsonschema
import pytest

from service.schema import scenario_schema
from solver import ScenarioError, load_scenario
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.warnings import warnings_about
from tests.writing import MIXED, model, written


def sir(rate="force*S", groups="S* I! R", values=None, **lets):
    table = model(groups, f"S => I: {rate}", "I -> R: gamma*I", **({"let": lets} if lets else {}))
    return written(table, {"S": 990, "I": 10}, MIXED, **{"beta": 2, "gamma": 1} | (values or {}))


def test_a_shorthand_means_its_formula_in_brackets():
    short = load_scenario(sir(force="beta*I/N(t)", N="S + I + R"))
    long = load_scenario(sir("(beta*I/(S + I + R))*S"))
    assert [flow.rate for flow in short.model.flows] == [flow.rate for flow in long.model.flows]
    assert [each.key for each in short.model.parameters] == ["beta", "gamma"]
    assert short.model.why_no_vaccine == long.model.why_no_vaccine


def test_shorthands_travel_in_links_files_and_pickles_and_fit_the_schema():
    scenario = load_scenario(sir(force="beta*I/N", N="S + I + R", two=2))
    assert from_fields(to_fields(scenario)) == scenario
    assert load_scenario(scenario.to_dict()) == scenario
    assert pickle.loads(pickle.dumps(scenario)).model.lets == scenario.model.lets
    jsonschema.validate(scenario.to_dict(), scenario_schema())
    assert warnings_about(scenario) == ("No flow uses two.",)


def test_a_shorthand_hides_a_built_in_name():
    assert warnings_about(load_scenario(sir("r*S*I", r="beta/1000"))) == ()


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (sir(force="2*force"), "let.force", "force uses force"),
        (sir(force="a", a="b", b="force*I"), "let.force", "force uses a, which uses b, which"),
        (sir(force="I", S="I"), "let.S", "compartment too"),
        (sir(force="I", beta="2"), "let.beta", "parameter too"),
        (sir(force="N*I", N="S +"), "let.N", "ends too early"),
        (sir(force=["I"]), "let.force", "in quotes"),
        (sir(force="betta*I"), "let.force", "Did you mean beta"),
        (sir("forse*S", force="beta*I"), "flows.1.rate", "Did you mean force"),
        (sir("force(I)*S", force="beta*I"), "flows.1.rate", "Functions of your own"),
        (sir(**{"force": "I", "2a": "I"}), "let.2a", "cannot be a name"),
        (sir(groups="S* I!=d R", force="I", d="2"), "compartments.I.diffusion", "only rates"),
        (sir(a0="I", **{f"a{n + 1}": f"a{n}*a{n}" for n in range(60)}), "let.a8", "over 400"),
        (sir(a0="I", **{f"a{n + 1}": f"exp(a{n})" for n in range(60)}), "let.a11", "nested"),
    ],
)
def test_a_mistake_in_a_shorthand_is_explained_where_it_was_made(data, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        load_scenario(data)
    assert caught.value.field == f"model.{field}"
