import math

import pytest
from pytest import approx
from scipy.optimize import brentq

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.actions import action_for, for_any_size, with_first_campaign
from solver.analysis.burden_summary import against_no_measures, burden_counts
from solver.analysis.description.front_speed import mobility_for
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.analysis.threshold import find_tipping
from solver.models import MODELS
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import OPENING, PRESETS

FLU, TOWN = PRESETS[OPENING].scenario, PRESETS["measles-town"].scenario
REAL = {name: each for name, each in PRESETS.items() if each.group == "Real diseases"}


def describing(scenario, **figures):
    for key, text in figures.items():
        scenario = from_fields(to_fields(scenario) | fields_for_quantity(scenario, key, str(text)))
    return scenario


def changed(scenario, **fields):
    return from_fields(to_fields(scenario) | fields)


def action(scenario, parameter):
    parameter = free_parameters_of(scenario)[parameter] if isinstance(parameter, str) else parameter
    return action_for(
        scenario, parameter, find_tipping(scenario, parameter, parameter.slider).flips
    )


def test_measles_from_its_everyday_figures():
    measles = describing(
        FLU, r0=15, latent=10, infectious=8, fatality="0,2%", density=200, roaming=3, first_cases=5
    )
    wanted = {
        "transmission": 15 / 8 / 200,
        "onset": 0.1,
        "recovery": 0.998 / 8,
        "disease_death": 0.002 / 8,
        "diffusion": 3**2 / 4,
    }
    assert {key: measles.values[key] for key in wanted} == approx(wanted, rel=2e-5)
    assert simulate(measles).cases[0] == approx(5, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "kind"), [(name, kind) for name, each in MODELS.items() for kind in each.habitats]
)
def test_one_figure_changes_and_the_others_stay(model, kind):
    scenario = load_scenario({"model": model, "habitat": {"kind": kind}})
    before = figures_of(scenario)
    assert {"r0", "infectious", "first_cases"} <= before.keys()
    for key, value in before.items():
        new = 1.7 * value if 0 < value < math.inf else 3
        after = figures_of(describing(scenario, **{key: new}))
        hosts = before.keys() & {"density", "population"}  # on bounded land, each gives the other
        moved = {each: 1.7 * before[each] for each in hosts if key in hosts}
        if sizes := {each for each in before if each.startswith("size_")}:
            moved |= {each: 1.7 * before[each] for each in sizes if key in hosts}
            grown = 1 + (new - value) / sum(before[each] for each in sizes)
            moved |= {each: grown * before[each] for each in hosts if key in sizes}
        assert after == approx(before | moved | {key: new}, rel=3e-5), key


def test_the_dead_are_the_fatality_of_those_who_fall_ill():
    burden = simulate(changed(describing(TOWN, fatality=3), t_end="400")).burden
    assert burden.deaths == approx(0.03 * (burden.infections + 1), rel=1e-3)


def test_immunity_can_be_for_life_and_back():
    lifelong = describing(PRESETS["covid-2020"].scenario, immunity="For life")
    assert lifelong.values["waning"] == 0
    assert describing(lifelong, immunity=100).values["waning"] == 0.01


def test_figures_are_those_before_any_measure():
    assert figures_of(PRESETS["measles-vaccinated"].scenario)["r0"] == approx(15)


@pytest.mark.parametrize(
    ("key", "text", "says"),
    [
        ("r0", "lots", "not a known"),
        ("infectious", "0", "not allowed"),
        ("fatality", "120", "from 0 to 100"),
        ("density", "1e-9", "“Transmission” that is out of range"),
        ("immunity", "5", "not known"),
    ],
)
def test_a_figure_that_cannot_be_is_refused(key, text, says):
    with pytest.raises(ScenarioError, match=says):
        fields_for_quantity(FLU, key, text)


@pytest.mark.slow
def test_mobility_is_found_from_a_speed():
    series = simulate(with_values(FLU, {"expansion": mobility_for(FLU, 0.35, simulate, 60)})).series
    assert (series.right[-1] - series.right[-2]) / series.t[1] == approx(0.35, rel=2e-3)
    with pytest.raises(ScenarioError, match=r"no nearer than|accurately"):
        mobility_for(FLU, 5, simulate, 60)


@pytest.mark.slow
def test_tipping_points_read_as_actions_rounded_to_the_side_that_works():
    assert action(TOWN, "transmission") == "Cut contacts by 94% from the start"  # 1 − 1/15
    assert action(*with_first_campaign(TOWN)) == "Vaccinate 94%"
    assert for_any_size(*with_first_campaign(FLU)).endswith("takes 45%.")  # 1 − 1/1.8
    planned = changed(FLU, **{"i1.t": "30", "i1.scale.transmission": "0.8"})
    day = int(action(planned, "i1.t").removeprefix("Act before day "))
    outcomes = [simulate(with_values(planned, {"i1.t": t})).verdict.outcome for t in (day, day + 1)]
    assert outcomes == ["vanishing", "spreading"]


def test_cases_averted_by_vaccination_follow_the_final_size_equation():
    def cases(share):
        return brentq(lambda z: (1 - share) * 1e6 * -math.expm1(-1.28e-6 * (z + 10)) - z, 0, 1e6)

    city = changed(PRESETS["influenza-city"].scenario, t_end="1500")
    runs = simulate(changed(city, **{"i1.t": "0", "i1.vaccinate": "0.1"})), simulate(city)
    counted = burden_counts(*runs)[0]
    assert counted.value == approx(cases(0.1), rel=1e-3)
    assert counted.remark == f"{round(cases(0) - cases(0.1), -3):,.0f} averted"
    assert "delayed" not in against_no_measures(*runs)


def test_a_return_from_under_one_case_is_called_unlikely():
    fields = {"recruitment": "100000/25000", "death_S": "1/25000", "t_end": "6000"}
    notes = simulate(changed(TOWN, **fields)).notes
    assert any("would probably have ended there" in note for note in notes)
    assert not any("ended there" in note for note in simulate(TOWN).notes)


@pytest.mark.parametrize("name", REAL)
def test_a_real_disease_is_in_days_and_says_where_its_figures_come_from(name):
    preset, result = REAL[name], simulate(REAL[name].scenario)
    assert preset.scenario.units.time == "days"
    assert preset.sources[-1].startswith("Illustrative")
    assert result.accuracy.met
    assert result.verdict.ending in ("spreading", "burns-through")
    if preset.sources[0].startswith("R₀ = "):
        assert result.r0 == approx(float(preset.sources[0][5:].partition(":")[0]), rel=1e-5)
