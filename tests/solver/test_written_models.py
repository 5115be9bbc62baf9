"""Reading a written model: its mistakes, its limits, its travels, and any nonsense at all."""

import json
import math
import pickle
import re
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.common import CASES, ROOT, WRITTEN
from benchmarks.outside.written import check
from solver import ScenarioError, limits, load_scenario, simulate
from solver.formulas.expression import derivative, evaluator, rise
from solver.formulas.parser import Scope, read_rate
from solver.formulas.tokens import FormulaError
from solver.formulas.typeset import typeset
from solver.models import MODELS
from solver.models.parameter import Role
from solver.scenarios.addresses import read_address
from solver.scenarios.links import from_fields, to_fields, to_query
from tests.writing import MIXED, STRIP, bump, model, written

SIR = ("S => I: beta*S*I", "I -> R: gamma*I")


def sir(*flows, groups="S* I!^ R", habitat=STRIP, top=None, **values):
    table = model(groups, *(flows or SIR))
    return written(table, {}, habitat, top=top, **{"beta": 2, "gamma": 1} | values)


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (sir(SIR[0], "I -> R: gama*I"), "model.flows.2.rate", "Did you mean gamma"),
        (sir("S => I: beta*s*I", SIR[1]), "model.flows.1.rate", "Did you mean S"),
        (sir(SIR[0], "I -> Rec: gamma*I"), "model.flows.2.to", "Did you mean R"),
        (sir(SIR[0], "I -> R: gamma"), "model.flows.2.rate", "below zero. Multiply it by I"),
        (sir("S => I: beta*I", SIR[1]), "model.flows.1.rate", "Multiply it by S"),
        (sir(gamma=-1), "model.flows.2.rate", "can be negative"),
        (sir(*SIR, "-> S: -gamma"), "model.flows.3.rate", "can be negative"),
        (sir("S -> I: beta*S*I", SIR[1]), "model.flows", "No flow infects"),
        (sir("S => R: beta*S*I", SIR[1]), "model.flows.1.to", "infected compartment"),
        (sir(groups="S* I! R"), "model.compartments", "Nothing pushes the front"),
        (sir(groups="S* I!^=0 R"), "model.compartments", "diffusion above 0"),
        (sir(groups="S* I R"), "model.compartments", "No compartment is infected"),
        (sir(*SIR, "-> I: 0.01"), "model.flows.3.rate", "no disease-free state"),
        (sir("S => I: beta*S*(I + 0.1)", SIR[1]), "model.flows.1.rate", "no disease-free state"),
        (sir("S => I: beta*S*I^0.9", SIR[1]), "model.flows.1.rate", "infinitely steep"),
        (sir("S => I: beta*S*I/N", SIR[1], N=0), "model.flows.1.rate", "division by 0"),
        (sir("S => I: beta*S*I*(", SIR[1]), "model.flows.1.rate", "ends too early"),
        (sir(v=1), "parameters.v", "Rename"),
        (sir(S=1), "parameters.S", "A compartment has this name"),
        (sir(beta="2+sin(t)", top={"period": 5}), "parameters.beta", "does not repeat"),
        (sir(beta="2+t"), "parameters.beta", "as time goes on"),
        (sir(habitat=MIXED, beta="1+exp(-x^2)"), "parameters.beta", "no x"),
        (
            sir(top={"interventions": [{"t": 1, "set": {"gamma": -1}}]}),
            "model.flows.2.rate",
            "negative",
        ),
        (
            sir(
                "S => I: beta*S*I/(S+I+R)",
                SIR[1],
                top={"interventions": [{"t": 0, "vaccinate": 0.5}]},
            ),
            "interventions.1.vaccinate",
            "Divide by a parameter",
        ),
    ],
)
def test_mistakes_are_explained(data, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        load_scenario(data)
    assert caught.value.field == field


def chain(count):
    """S, then `count` − 1 stages of infection, each of which infects, ends and can kill."""
    stages = [f"I{n}" for n in range(1, count)]
    flows = ["-> S: 0.1", "S -> : 0.1*S"]
    for name, following in zip(stages, [*stages[1:], ""], strict=True):
        flows += [
            f"S => I1: 0.4*S*{name}",
            f"{name} -> {following}: 2*{name}",
            f"{name} -> : 0.1*{name}",
        ]
    return written(model("S* " + " ".join(f"{name}!^" for name in stages), *flows), {}, STRIP)


def test_the_largest_model_solves_and_a_larger_one_is_refused():
    result = simulate(load_scenario(chain(limits.COMPARTMENTS)))
    assert result.accuracy.met
    assert result.r0 == approx(
        sum(0.4 / 2.1 * (2 / 2.1) ** n for n in range(limits.COMPARTMENTS - 1))
    )
    with pytest.raises(ScenarioError, match=f"at most {limits.COMPARTMENTS}"):
        load_scenario(chain(limits.COMPARTMENTS + 1))
    with pytest.raises(ScenarioError, match=f"at most {limits.FLOWS}"):
        load_scenario(sir(*SIR * limits.FLOWS))


@pytest.mark.parametrize(
    "name", ["sir-disc-contained", "siar-spreads", "li-closed-endemic", "allen-hot-spot"]
)
def test_a_built_in_model_is_the_same_when_written_out(name):
    data = CASES[name]["scenario"]
    built_in, own = (
        simulate(load_scenario(d)) for d in (data, data | {"model": MODELS[data["model"]].table})
    )
    assert own.to_dict() | {"scenario": None} == built_in.to_dict() | {"scenario": None}


def test_declared_names_win_and_case_counts():
    table = model(
        "S* E! R H Ib!^", "S => E: R0*e*S*Ib", "E -> Ib: B*E", "Ib -> H: b*Ib", "H -> R: H"
    )
    scenario = load_scenario(written(table, {"R": 0.25, "H": 0.5}, STRIP, R0=3, e=0.5, B=7, b=0.75))
    assert simulate(scenario).r0 == approx(2)
    fields = to_fields(scenario)
    assert (fields["R0"], fields["start.R"], fields["H0"], fields["h0"]) == (
        "3",
        "0.25",
        "0.5",
        "2",
    )
    assert from_fields(read_address(f"?{to_query(fields)}&fbclid=1).", ())[0]) == scenario


@pytest.mark.parametrize("name", WRITTEN)
def test_a_written_model_travels(name):
    scenario = load_scenario(WRITTEN[name]["scenario"])
    query = to_query(to_fields(scenario))
    assert from_fields(read_address(query, ())[0]) == scenario
    assert load_scenario(json.loads(json.dumps(scenario.to_dict()))) == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    with pytest.raises(ScenarioError, match="cut short"):
        from_fields(read_address(query[:90], ())[0])


def test_roles_are_read_from_the_flows():
    found = load_scenario(WRITTEN["seir-disc"]["scenario"]).model
    assert (found.keys_for(Role.CONTACTS), found.keys_for(Role.RECOVERY)) == (("beta",), ("gamma",))


def test_the_manuals_steps_give_its_numbers():
    blocks = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs" / "writing-models.md").read_text("utf-8"), re.DOTALL
    )
    data, latent, seasons, again, shorthands = map(tomllib.loads, blocks)
    assert simulate(load_scenario(data)).r0 == approx(4)
    del data["model"]["flows"][1]
    data["model"]["flows"] += latent["flows"]
    data["model"]["compartments"] |= latent["model"]["compartments"]
    data["parameters"] |= latent["parameters"]
    assert simulate(load_scenario(data)).r0 == approx(3.33, abs=0.005)
    data |= {"period": seasons["period"], "parameters": data["parameters"] | seasons["parameters"]}
    assert 2 < simulate(load_scenario(data)).r0 < 3.33
    data["model"]["flows"] += again["flows"]
    data["parameters"] |= again["parameters"] | {"beta": 0.2}
    assert simulate(load_scenario(data)).verdict.basis == "observed"
    data["model"]["flows"][5:6] = shorthands["flows"]
    data["model"] |= shorthands["model"]
    assert load_scenario(data).model.flows[5].lets == ("force", "N")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_random_models_against_the_plain_solver(seed):
    found = check(seed)
    assert (found.faults, found.is_met) == ((), True)


def _compound(inner):
    pairs = st.tuples(inner, st.sampled_from("+-*/"), inner).map(
        lambda p: f"({p[0]} {p[1]} {p[2]})"
    )
    shapes = (
        "exp(-{})",
        "tanh({})",
        "sqrt(1 + ({})^2)",
        "log(2 + sin({}))",
        "({})^3",
        "atan({})",
        "cosh(cos({}))",
        "(2 + cos({}))^I",
        "abs({})",
        "min({}, 0.77)",
        "max({}, S/3)",
    )
    return pairs | st.builds(str.format, st.sampled_from(shapes), inner)


RATES = st.recursive(st.sampled_from(["S", "I", "I", "beta", "0.37", "2"]), _compound, max_leaves=8)
AT = {"S": 0.8317, "I": 0.3129, "beta": 1.7183}


@given(RATES)
def test_derivatives_are_exact_and_a_rise_loses_nothing(text):
    tree = read_rate(text, Scope(parameters=AT)).expression

    def value(expression, **changes):
        with np.errstate(all="ignore"):
            return float(evaluator(expression)(AT | changes))

    here, step = value(tree), 1e-6
    sides = [(value(tree, I=AT["I"] + side * step) - here) / (side * step) for side in (-1, 1)]
    if abs(here) < 1e4 and sides[0] == approx(sides[1], rel=1e-3, abs=1e-4):  # no pole or corner
        assert value(derivative(tree, "I")) == approx(sum(sides) / 2, rel=1e-5, abs=1e-5)
    base = value(tree, I=0.0)
    if abs(here) < 1e4 and abs(base) < 1e4 and value(tree, I=1e-12) == approx(base, abs=1e-6):
        assert value(rise(tree, ["I"])) == approx(here - base, rel=1e-7, abs=1e-9)


@given(st.text("SIRbeta_01.e+-*/^(),% x t<>&\"'²βé\\;[]{}:=", max_size=25) | st.text(max_size=12))
def test_any_rate_is_read_or_refused_and_stays_text(text):
    try:
        markup = typeset(read_rate(text, Scope(parameters=AT)).expression, {"beta": "<b>"})
    except FormulaError as error:
        assert str(error).endswith(".")  # noqa: PT017
    else:
        assert {tag[:1] for tag in re.findall(r"</?(\w+)", markup)} == {"m"}


_JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["S", "E", "I", "beta", "", "t"])
    | st.text(max_size=6)
    | RATES,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["from", "to", "rate", "S", "diffusion", "range", "role"]),
            inner,
            max_size=3,
        )
    ),
    max_leaves=4,
)


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


@given(st.integers(0, 10_000), _JUNK)
def test_a_damaged_model_is_read_or_refused(where, junk):
    data = json.loads(json.dumps(WRITTEN["seir-disc"]["scenario"]))
    data["model"] |= {
        "parameters": {"beta": {"label": "b", "range": [0, 9], "slider": [1, 2], "default": 1}},
        "vaccinate": ["S"],
    }
    places = list(_places(data["model"]))
    node, key = places[where % len(places)]
    node[key] = junk
    try:
        scenario = load_scenario(data)
    except ScenarioError as error:
        assert error.field  # noqa: PT017
    else:
        assert from_fields(to_fields(scenario)) == scenario


@pytest.mark.slow
@settings(max_examples=60)
@given(RATES, RATES)
def test_any_rate_that_is_accepted_gives_a_result(infection, recovery):
    flows = (
        f"S => I: S*I*abs({infection})",
        f"I -> R: I*abs({recovery})",
        "-> S: 0.1",
        "S -> : S/10",
    )
    try:
        scenario = load_scenario(
            written(model("S* I!^ R", *flows), {"I": bump(0.3)}, STRIP, 3, beta=1.5)
        )
    except ScenarioError:
        return
    result = simulate(scenario, budget=100_000)
    assert json.dumps(result.to_dict(), allow_nan=False)
    assert math.isfinite(result.burden.infections)
