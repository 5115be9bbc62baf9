"""What papers write in formulas is read as they mean it, or refused by name with a remedy."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import ScenarioError, load_scenario, simulate
from solver.errors import nearest
from solver.formulas.parser import parse_formula
from solver.formulas.tokens import NAME_OR_NUMBER, is_name, tokenise
from solver.scenarios.warnings import warnings_about
from tests.writing import bump, model, written

LINE = {"kind": "line", "h0": 4, "expansion": 2, "advection": 0}


def sis(rate, habitat=LINE, table=None, **values):
    flows = model("S* I!^", f"S => I: {rate}", "I -> S: g*I") | (table or {})
    return written(flows, {"S": 1, "I": 0.1}, habitat, 5, **{"beta": 2, "g": 1} | values)


def rate_of(text, **values):
    return load_scenario(sis(text, **values)).model.flows[0].rate


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("beta(x)*S*I", "beta*S*I"),
        ("beta(t) S(t) I(t)", "beta*S*I"),
        ("beta(x,t)*S(x, t)*I(t,x)/(S(t) + I(t))", "beta*S*I/(S + I)"),
        ("beta*S*I(t)^2/g(x)", "beta*S*I^2/g"),
        ("beta(1-g/2)*S*I", "beta*(1-g/2)*S*I"),
        ("beta(1 + 0.3cos(2pi(t-3)))S*I", "beta*(1 + 0.3*cos(2*pi*(t-3)))*S*I"),
        ("S*I(1 + I/g)", "S*I*(1 + I/g)"),
        ("beta(S)(I)", "beta*S*I"),
        ("S*I*exp(-g(x-5)^2)", "S*I*exp(-g*(x-5)^2)"),
        ("S*I*(1 + cos(g(t - 1)))", "S*I*(1 + cos(g*(t - 1)))"),
    ],
)
def test_arguments_are_dropped_and_products_are_kept(typed, meant):
    assert rate_of(typed) == rate_of(meant)


def test_a_rate_that_is_called_with_x_gives_the_reproduction_number_of_the_rate():
    data = sis("beta(x)*S*I/(S+I)", {"kind": "closed", "length": 1}, beta="1.5+0.3*cos(pi*x)")
    assert simulate(load_scenario(data)).r0 == approx(1.503, rel=2e-3)


def test_a_product_that_could_be_a_call_is_pointed_out():
    [warning] = warnings_about(load_scenario(sis("beta(S + I)*S*I")))
    assert "read as the product beta*(…)" in warning
    assert warnings_about(load_scenario(sis("beta(1 - g/2)*S*I"))) == ()


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("beta*S*I(t-tau)", "Delays are not supported"),
        ("beta*S*I(x, t - 2)", "Delays are not supported"),
        ("beta*S*(I + g*I)(t - 1)", "Delays are not supported"),
        ("beta*S*I_tau", "Delays are not supported"),
        ("beta*S*delay(I, 3)", "Delays are not supported"),
        ("beta*S*I(x+1)", "another place"),
        ("beta*S(0)*S*I", "fixed time"),
        ("beta(I)*S*I", r"Functions of your own.*beta\*\(…\)"),
        ("beta(x - 2*t)*S*I", "Functions of your own"),
        ("f(S, I)", "Functions of your own"),
        ("r(x)*S*I", "give it a value"),
        ("heaviside(x)*S*I", "Step functions"),
        ("H(t - 5)*S*I", "Step functions"),
        ("sign(I - 0.1)*S*I", "Step functions"),
        ("(t > 5)*S*I", "Step functions"),
        ("1_{x}*S*I", "Step functions"),
        ("S*integral(beta*I)", "Kernels and integrals"),
        ("S*∫I", "Kernels and integrals"),
        ("S*(beta*I)(x)", "Kernels and integrals"),
        ("S*I_xx", "Derivatives"),
        ("S*ΔI", "Derivatives"),
        ("dI/dt", "Derivatives"),
        ("S*I'", "Derivatives"),
        ("S*laplacian(I)", "Derivatives"),
        ("y = beta*S*I", "Whole equations"),
        ("S*I*log10(2)", r"log\(x\)/log\(10\)"),
        (r"\beta S I", "LaTeX"),
    ],
)
def test_a_rate_that_is_not_supported_is_refused_by_name(rate, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        load_scenario(sis(rate))
    assert caught.value.field == "model.flows.1.rate"
    assert "Did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (sis("beta*S*I", beta="heaviside(x)"), "Step functions"),
        (sis("beta*S*I", beta="2 + sign(x)"), "Step functions"),
        (sis("beta*S*I/N", N="S+I"), r"under \[model.let\]"),
        (sis("beta*S*I", table={"kernel": "exp(-x^2)"}), "Kernels"),
        (sis("beta*S*I", LINE | {"boundary": "dirichlet"}), "Boundary conditions"),
        (sis("beta*S*I") | {"boundary_conditions": {}}, "Boundary conditions"),
        (sis("beta*S*I") | {"let": {}}, r"under \[model.let\]"),
        ({"model": "sir", "parameters": {"delay": 3}}, "Delays"),
        ({"model": model("I!^=1+x", "=> I: I")}, "Movement that depends on the place"),
    ],
)
def test_a_key_or_value_that_is_not_supported_is_refused_by_name(data, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        load_scenario(data)
    assert "Did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    ("word", "meant"),
    [("recovry", "recovery"), ("recov", "recovery"), ("hO", "h0"), ("theta", None), ("mu", None)],
)
def test_only_a_close_name_is_suggested(word, meant):
    assert nearest(word, ["recovery", "h0", "t", "outline"]) == meant


def test_names_are_those_that_the_editor_reads():
    cases = json.loads((Path(__file__).parents[1] / "js" / "name-cases.json").read_text("utf-8"))
    assert all(map(is_name, cases["names"]))
    assert not any(map(is_name, cases["not_names"]))
    for formula, names in cases["names_in_formulas"].items():
        assert [token.text for token in tokenise(formula) if token.kind == "name"] == names
        assert [word for word in NAME_OR_NUMBER.findall(formula) if word[0].isalpha()] == names


def habitat_with(growth, habitat=LINE):
    table = model("I!^", "=> I: a*I", "I -> : I^2 + g*I")
    return written(table, {"I": bump(1)}, habitat, 20, a=growth, g=1)


@pytest.mark.parametrize("h0", [0.05, 4, 300])
@pytest.mark.parametrize(
    "growth",
    [
        "2*exp(-((x-0.2*t)/6)^2)",
        "2/cosh(x + 3*t)^2",
        "1/(1 + (x - t)^2)",
        "1 + tanh(x - t)",
        "(x - t)^2*exp(-(x - t)^2)",
        "2*exp(x - 0.3*t)/(1 + exp(x - 0.3*t))",
        "e^x/(e^x + e^-x)",
    ],
)
def test_a_bounded_formula_is_accepted_however_it_moves(growth, h0):
    assert load_scenario(habitat_with(growth, LINE | {"h0": h0})).values["a"].text == growth


def test_the_front_in_a_moving_habitat_is_where_an_independent_run_puts_it():
    result = simulate(load_scenario(habitat_with("2*exp(-((x-0.2*t)/6)^2)")))
    assert result.series.right[-1] == approx(9.8712, rel=2e-3)


@pytest.mark.parametrize(
    ("growth", "words"),
    [
        ("1/abs(x - 0.21*t - 0.1234567)^0.5", "infinite"),
        ("1/abs(x - 1234.567)^0.5", "infinite"),
        ("log(2 + abs(x - t))", "without bound"),
        ("exp(2*x)/(1 + exp(x))", "infinite"),
    ],
)
def test_an_unbounded_formula_is_still_refused(growth, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(habitat_with(growth))


def test_a_quotient_of_exponentials_keeps_its_value_where_they_overflow():
    x = np.array([-2000, -3, 0, 0.5, 40, 2000])
    assert parse_formula("exp(x)/(1+exp(x))")(x, 1) == approx((1 + np.tanh(x / 2)) / 2, abs=1e-15)
    assert parse_formula("sinh(x)^2/cosh(x)^2")(x, 1) == approx(np.tanh(x) ** 2)
    assert parse_formula("cosh(x)*exp(-abs(x))")(x, 1) == approx((1 + np.exp(-2 * abs(x))) / 2)
    inline, plain = (
        simulate(load_scenario(sis(f"beta*S*I*{factor}"))).series.right[-1]
        for factor in ("exp(x)/(1+exp(x))", "(1+tanh(x/2))/2")
    )
    assert inline == approx(plain, rel=1e-4)
