"""The models with ages and with a hospital, against the equations' own formulas and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.burden_summary import burden_counts, group_counts
from solver.analysis.capacity import (
    capacity_action,
    capacity_parameters,
    capacity_summary,
    find_capacity_tipping,
)
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.analysis.free_parameters import find_parameter
from solver.models import MODELS
from solver.scenarios.habitats import HABITATS
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.measures import measures_for
from solver.scenarios.presets import PRESETS

AGES, BEDS = (to_fields(PRESETS[name].scenario) for name in ("three-ages", "hospital-beds"))
GROUPS = ("children", "adults", "old")


def next_generation(values, susceptible):
    contacts = np.array([[values[f"contacts_{i}{j}"] for j in "cao"] for i in "cao"])
    sizes = np.array([values[name] for name in GROUPS])
    return values["transmission"] / values["recovery"] * np.outer(susceptible, 1 / sizes) * contacts


@pytest.mark.parametrize(
    ("changes", "spared"),
    [
        ({}, [1, 1, 1]),
        ({"contacts_oc": "6", "contacts_ca": "0", "Sa0": "30000"}, [1, 1, 1]),
        ({"i1.t": "0", "i1.vaccinate": "0.8", "i1.among": "So"}, [1, 1, 0.2]),
        ({"i1.t": "0", "i1.scale.contacts_cc": "0.3"}, [1, 1, 1]),
    ],
)
def test_ages_match_the_next_generation_matrix_and_the_final_size_equations(changes, spared):
    scenario = from_fields(AGES | {"t_end": "700", "frames": "701"} | changes)
    values, result = scenario.last_stage.values, simulate(scenario)
    susceptible = np.array([scenario.initial[f"S{g}"] for g in "cao"]) * spared
    first = np.array([scenario.initial[f"I{g}"] for g in "cao"])
    matrix, sizes = next_generation(values, susceptible), susceptible
    for _ in range(2000):
        sizes = susceptible * (1 - np.exp(-matrix @ (sizes + first) / susceptible))
    fatality = np.array([values[f"fatality_{name}"] for name in GROUPS])
    assert result.r0 == approx(max(abs(np.linalg.eigvals(matrix))), rel=1e-8)
    assert [each.infections for each in result.by_group] == approx(sizes, rel=2e-4)
    assert [each.deaths for each in result.by_group] == approx(fatality * (sizes + first), rel=2e-4)


def test_the_risk_index_of_ages_is_that_of_the_matrix_with_losses_over_the_front():
    scenario = load_scenario({"model": "ages", "habitat": {"kind": "radial", "h0": 2}})
    values, result = scenario.values, simulate(scenario)
    matrix = next_generation(values, np.array([values[name] for name in GROUPS]))
    loss = values["diffusion"] * (np.pi / 4) ** 2
    kept = np.prod([values[key] / (values[key] + loss) for key in ("onset", "recovery")])
    assert result.series.risk_index[0] == approx(kept * max(abs(np.linalg.eigvals(matrix))))
    assert sum(each.infections for each in result.by_group) == approx(result.burden.infections)


@pytest.mark.slow
def test_a_map_counts_each_age():
    result = simulate(load_scenario({"model": "ages", "habitat": {"kind": "plane"}, "t_end": 3}))
    assert sum(each.infections for each in result.by_group) == approx(
        result.burden.infections, rel=0.02
    )
    assert sum(each.deaths for each in result.by_group) == approx(result.burden.deaths)


def test_counts_from_few_frames_are_marked_as_rough():
    assert "about" not in group_counts(simulate(from_fields(AGES)))[0].text
    assert "about" in group_counts(simulate(from_fields(AGES | {"frames": "8"})))[0].text
    assert "about" in burden_counts(simulate(from_fields(BEDS | {"frames": "8"})))[3].text


def test_a_groups_size_moves_its_hosts_and_keeps_r0():
    changes = fields_for_quantity(from_fields(AGES), "size_old", "35,000")
    scenario = from_fields(AGES | changes)
    assert (scenario.values["old"], scenario.initial["So"]) == (35_000, 35_000)
    assert figures_of(scenario)["r0"] == approx(2.5, rel=1e-4)


def test_measures_for_one_group_are_offered():
    offered = {m.name: m for m in measures_for(MODELS["ages"], HABITATS["radial"]).values()}
    assert offered["Close schools"].factors.keys() == {"contacts_cc"}
    assert offered["Vaccinate the old"].value("among") == ("So",)


def in_hospital(transmission=4e-6):
    def slopes(_, state):
        s, e, i, h = state
        new = transmission * s * i
        return -new, new - e / 4, e / 4 - i / 5, 0.03 * i / 5 - h / 10

    t = np.linspace(0, 1500, 150_001)
    start = [1e5, 0, 10, 0]
    return t, solve_ivp(slopes, (0, 1500), start, "DOP853", t, rtol=1e-10, atol=1e-10).y[3]


def test_the_hospital_matches_an_independent_integration():
    t, patients = in_hospital()
    result = simulate(from_fields(BEDS | {"i1.t": "110", "i1.beds": "300"}))
    (found,) = result.occupancy
    assert found.peak == approx(patients.max(), rel=1e-4)
    assert found.first_over == approx(t[np.argmax(patients > 200)], abs=0.05)
    beds = np.where(t < 110, 200, 300)
    assert found.time_over == approx(0.01 * np.sum(patients > beds), abs=0.05)
    attack = brentq(lambda z: z - 1 + np.exp(-2 * (z + 1e-4)), 0.1, 1)
    assert result.burden.deaths == approx(0.003 * (1e5 * attack + 10), rel=1e-3)


def search(fields, key):
    scenario = from_fields(fields)
    parameter = find_parameter(scenario, key, key)
    found = find_capacity_tipping(scenario, parameter, parameter.slider)
    return found, capacity_action(scenario, found), capacity_summary(scenario, found)


@pytest.mark.slow
def test_the_cut_that_keeps_within_the_beds_does_not_rest_on_the_time_shown():
    limit = brentq(lambda rate: in_hospital(rate)[1].max() - 200, 2.5e-6, 4e-6, xtol=1e-11)
    found, action, _ = search(BEDS | {"t_end": "40"}, "transmission")
    assert found.flips[0].value == approx(limit, rel=5e-4)
    assert action == f"Cut contacts by {np.ceil(100 * (1 - limit / 4e-6)):.0f}% from the start"
    assert search(BEDS, "beds")[1] == "Raise the beds to 452"


@pytest.mark.slow
def test_a_lockdown_that_ends_can_be_too_hard():
    lockdown = {"i1.t": "40", "i1.until": "200", "i1.scale.transmission": "0.9"}
    _, action, summary = search(BEDS | lockdown, "i1.scale.transmission")
    assert action == "Make this cut between 26% and 40%"
    assert "within the beds" in summary


def test_only_a_model_with_a_capacity_has_levers():
    keys = [each.key for each in capacity_parameters(from_fields(BEDS))]
    assert keys == ["transmission", "admission", "stay", "beds"]
    assert capacity_parameters(from_fields(AGES)) == []


def written(compartment=None, parameters=None):
    flows = [
        {"from": "S", "to": "I", "rate": "b*S*I", "infects": True},
        {"from": "I", "rate": "g*I"},
    ]
    compartments = {"S": {}, "I": {"infected": True} | (compartment or {})}
    model = {"flows": flows, "compartments": compartments, "parameters": parameters or {}}
    data = {"model": model, "habitat": {"kind": "well-mixed"}, "initial": {"S": 1, "I": 0.01}}
    return data | {"parameters": {"b": 2, "g": 1}}


def test_a_written_model_can_have_a_capacity():
    result = simulate(load_scenario(written({"capacity": "room"}, {"room": {"default": 0.1}})))
    assert result.occupancy[0].peak == approx(1.01 - (1 + np.log(2)) / 2, rel=1e-4)
    assert not any("No flow uses" in note for note in result.notes)


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (written({"capacity": 200}), "model.compartments.I.capacity"),
        (written({"capacity": "S"}), "model.compartments"),
        (written({"capacity": "room"}), "parameters.room"),
        (written({"group": 3}), "model.compartments.I.group"),
        (written(None, {"b": {"row": "A"}}), "model.parameters.b"),
        (written(None, {"b": {"size_of": "Elves"}}), "model.parameters.b.size_of"),
        (
            written(None, {k: {"section": "T", "row": "A", "column": "B"} for k in "bg"}),
            "model.parameters.g",
        ),
    ],
)
def test_a_bad_declaration_is_refused_by_its_field(data, field):
    with pytest.raises(ScenarioError) as refusal:
        load_scenario(data)
    assert refusal.value.field == field


@pytest.mark.slow
@pytest.mark.parametrize("campaign", [[], [{"t": 0, "vaccinate": 0.8, "among": "The old"}]])
def test_a_small_outbreak_on_a_map_has_the_cases_by_age_of_a_disc(campaign):
    """Its few cases are far less than the error in the totals of the susceptible."""
    sizes = {"children": 10, "adults": 30, "old": 10}
    initial = {"Sc": 10, "Sa": 30, "So": 10, "Ic": 0.28, "Ia": 0.85, "Io": 0.28}
    common = {
        "model": "ages",
        "parameters": sizes | {"transmission": 0.0335719, "onset": 0.5, "diffusion": 1},
        "initial": initial,
        "interventions": campaign,
        "t_end": 120,
    }
    disc = {"kind": "radial", "dimension": 2, "h0": 1.5, "expansion": 4}
    start = [{"x": 0, "y": 0, "a": 1.5, "b": 1.5}]
    plane = {"kind": "plane", "width": 30, "height": 20, "expansion": 4, "outbreaks": start}
    expected, found = (simulate(load_scenario(common | {"habitat": h})) for h in (disc, plane))
    cases = [each.infections for each in found.by_group]
    assert sum(cases) == approx(found.burden.infections)
    assert cases == approx([each.infections for each in expected.by_group], rel=0.05)
    assert not any(each.is_resolved for each in found.by_group)
