"""The everyday figures of a model that a user has changed: right, or not shown."""

import pytest
from pytest import approx

from solver import load_scenario, simulate
from solver.analysis.description.derived_quantities import derived_quantities_of
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.scenarios.links import from_fields, to_fields

VALUES = {"beta": 2, "onset": 0.5, "gamma": 0.24, "alpha": 0.01, "a": 0.15, "b": 0.1, "c": 0.03}
COURSE = ("latent", "infectious", "fatality", "immunity")


def seir(*more, infected=True, force="I"):
    """With a compartment H, and more flows such as "I H a*I". To † is a death that it causes."""
    flows = [{"from": "S", "to": "E", "rate": f"beta*S*{force}", "infects": True}]
    for text in ("E I onset*E", "I R gamma*I", "I † alpha*I", *more):
        source, target, rate = text.split()
        end = {"†": {"kills": True}, "-": {}}.get(target, {"to": target})
        flows.append({"from": source, "rate": rate} | end)
    ill = {"infected": True, "pushes": True, "diffusion": 1}
    groups = {"S": {"everywhere": True}, "E": ill, "I": ill, "H": {"infected": infected}, "R": {}}
    model = {"compartments": groups, "flows": flows}
    habitat = {"kind": "well-mixed"}
    return load_scenario({"model": model, "habitat": habitat, "parameters": used(flows)})


def used(flows):
    names = {name for flow in flows for name in flow["rate"].replace("/", "*").split("*")}
    return {key: value for key, value in VALUES.items() if key in names}


def course(scenario):
    return {key: value for key, value in figures_of(scenario).items() if key in COURSE}


WARD = ("I H a*I", "H R b*H")
PLAIN = {"latent": 2, "infectious": 4, "fatality": 4}


@pytest.mark.parametrize(
    ("flows", "options", "figures"),
    [
        (WARD, {}, {"latent": 2, "infectious": 2.5, "fatality": 2.5}),
        (WARD, {"infected": False}, {"latent": 2, "infectious": 2.5, "fatality": 2.5}),
        ((*WARD, "H † c*H"), {}, {"latent": 2, "infectious": 2.5}),
        ((*WARD, "H - c*H"), {"infected": False}, {"latent": 2, "infectious": 2.5}),
        (WARD, {"force": "(I+H)"}, {"latent": 2}),
        ((*WARD, "H I c*H"), {}, {"latent": 2}),
        (("I H 0.15*I", "H R b*H"), {}, {"latent": 2}),
        (("I H I/a", "H R b*H"), {}, {"latent": 2}),
        (("I H gamma*I", "H R b*H"), {}, {"latent": 2}),
        (("E H a*E", "H R b*H"), {}, {"infectious": 4, "fatality": 4}),
        (("E † c*E",), {}, {"infectious": 4}),
        (("I H a*I", "H R gamma*H", "H † alpha*H"), {"force": "(I+H)"}, PLAIN),
        (("S - c*S", "E - c*E", "I - c*I", "R - c*R"), {}, PLAIN),
        (("R S b*R",), {}, PLAIN | {"immunity": 10}),
        (("R H b*R", "H S c*H"), {"infected": False}, PLAIN),
    ],
)
def test_a_figure_counts_every_way_out_or_is_not_shown(flows, options, figures):
    assert course(seir(*flows, **options)) == approx(figures)


def test_figures_typed_with_a_hospital_are_those_of_the_run():
    scenario = seir(*WARD)
    for key, text in (("infectious", "6"), ("fatality", "10")):
        scenario = from_fields(to_fields(scenario) | fields_for_quantity(scenario, key, text))
    fields = to_fields(scenario) | {"t_end": "600", "E0": "0", "I0": "0.01", "H0": "0"}
    result = simulate(from_fields(fields))
    assert result.r0 == approx(scenario.values["beta"] * scenario.initial["S"] * 6, rel=1e-4)
    assert result.burden.deaths == approx(0.1 * (result.burden.infections + 0.01), rel=1e-3)


def test_isolation_that_leaves_the_illness_as_it_was_is_named_beside_the_time():
    scenario = load_scenario({"model": "isolation"})
    about = derived_quantities_of(scenario.model, scenario.habitat)["infectious"].parameter.help
    assert about == "Unless a move to Q cuts it short."
