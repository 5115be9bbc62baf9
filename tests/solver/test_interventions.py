"""What interventions put in force, in files and links."""

import tomllib

import jsonschema
import pytest

from service.exports import scenario_toml
from service.schema import scenario_schema
from solver import ScenarioError, load_scenario
from solver.analysis.free_parameters import find_parameter, free_parameters_of, with_values
from solver.analysis.threshold import find_tipping
from solver.scenarios.links import field_of, from_fields, from_query, to_fields, to_query
from solver.scenarios.phrases import describe


def planned(*plan, model="sir", **parameters):
    return load_scenario({"model": model, "parameters": parameters, "interventions": plan})


def course(scenario, key="transmission"):
    return [(start, stage.values[key]) for start, stage in scenario.stages]


def cut(t, factor, **more):
    return {"t": t, "scale": {"transmission": factor}, **more}


def put(t, value, **more):
    return {"t": t, "set": {"transmission": value}, **more}


@pytest.mark.parametrize(
    ("plan", "wanted"),
    [
        ([cut(10, 0.5, until=40)], [(10, 1), (40, 2)]),
        (
            [cut(10, 0.5, until=30), cut(20, 0.1, until=40)],
            [(10, 1), (20, 0.1), (30, 0.2), (40, 2)],
        ),
        ([put(10, 8, until=30), cut(20, 0.5)], [(10, 8), (20, 4), (30, 1)]),
        ([cut(10, 0.5), put(20, 8, until=30)], [(10, 1), (20, 8), (30, 1)]),
        ([cut(10, 0, until=20)], [(10, 0), (20, 2)]),
        ([cut(10, 0.5, until=20), cut(20, 0.5)], [(10, 1)]),
        ([put(5, 8), cut(5, 0.5)], [(5, 4)]),
        ([cut(5, 0.5), put(5, 8)], [(5, 8)]),
        ([{"t": 9, "lift": True}, cut(5, 0.5, until=20), put(7, 8)], [(5, 1), (7, 8), (9, 2)]),
        ([cut(5, 0.5), {"t": 5, "lift": True}], []),
        ([{"t": 5, "lift": True}, cut(5, 0.5)], [(5, 1)]),
        ([cut(1, 0.5), cut(5, 0.25, lift=True, until=8)], [(1, 1), (5, 0.5), (8, 2)]),
    ],
)
def test_the_measures_in_force_apply_in_order(plan, wanted):
    assert course(planned(*plan, transmission=2)) == [(0, 2), *wanted]


@pytest.mark.parametrize("own", ["1/7", "1 + exp(-x^2)/3"])
def test_values_return_exactly(own):
    scenario = planned(cut(1, 0.3, until=3), cut(2, 0.7, until=4), transmission=own)
    assert scenario.last_stage.values == scenario.values


def test_a_formula_is_scaled():
    scenario = planned(cut(1, 0.5), cut(2, 0.5), transmission="2 + 2*exp(-x^2)")
    assert scenario.last_stage.values["transmission"]([0, 100], 1).tolist() == [1, 0.5]


def test_campaigns_combine_start_stages_and_outlast_a_lift():
    shares = [(5, 0.5), (0, 0.95), (5, "50%"), (7, 0)]
    scenario = planned(*({"t": t, "vaccinate": s} for t, s in shares), {"t": 9, "lift": True})
    assert list(scenario.campaigns.items()) == [(0, 0.95), (5, 0.75)]
    assert [start for start, _ in scenario.stages] == [0, 5]


@pytest.mark.parametrize(
    ("model", "plan", "field", "words"),
    [
        ("siar", [{"t": 1, "scale": {"symptomatic": 3}}], "i1.scale.symptomatic", "to 1.2"),
        ("siri", [{"t": 1, "scale": {"diffusion": 0}}], "i1.scale.diffusion", "nearer to 1"),
        ("sir", [cut(1, 0.1, until=5), cut(2, 1e6)], "i2.scale.transmission", "From time 5"),
        ("sir", [cut(1, -1)], "i1.scale.transmission", "from 0"),
        ("sir", [cut(1, "x")], "i1.scale.transmission", "formula"),
        ("sir", [put(1, 2) | cut(1, 2)], "i1.scale.transmission", "Keep one"),
        ("sir", [put(1, -2)], "i1.transmission", "from 0"),
        ("sir", [cut(5, 0.5, until=5)], "i1.until", "after 5"),
        ("sir", [{"t": 1, "vaccinate": 0.5, "until": 9}], "i1.until", "stay immune"),
        ("sir", [{"t": 1, "lift": True, "until": 9}], "i1.until", "Remove the end"),
        ("sir", [{"t": 1, "lift": "soon"}], "i1.lift", "true or false"),
        ("sir", [{"t": 1, "vaccinate": 95}], "i1.vaccinate", "80%"),
        ("sis", [{"t": 1, "vaccinate": 0.5}], "i1.vaccinate", "no place"),
        ("sis-logistic", [{"t": 1, "vaccinate": 0.5}], "i1.vaccinate", "no place"),
    ],
)  # fmt: skip
def test_a_bad_measure_names_its_field_and_the_remedy(model, plan, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        planned(*plan, model=model)
    assert field_of(caught.value) == field


def test_links_files_and_the_schema_hold_every_key():
    scenario = planned(
        {"t": 10, "scale": {"recovery_I": 2}, "set": {"expansion": 0}, "until": 40},
        {"t": 20, "vaccinate": 0.7},
        {"t": 60, "lift": True},
        model="siar",
    )
    query = to_query(to_fields(scenario))
    for part in ("i1.scale.recovery_I=2", "i1.until=40", "i2.vaccinate=0.7", "i3.lift=true"):
        assert f"&{part}&" in query
    assert from_fields(from_query(query)) == scenario
    assert load_scenario(tomllib.loads(scenario_toml(scenario))) == scenario
    jsonschema.validate(scenario.to_dict(), scenario_schema())


@pytest.mark.parametrize(
    ("entry", "unit", "words"),
    [
        (cut(10, 0.5, until=40), "days", "Cut contacts by 50% from day 10 to day 40"),
        (cut(0, 1.2), "days", "Raise contacts by 20% from the start"),
        ({"t": 0, "vaccinate": 0.95}, "days", "Vaccinate 95% of the susceptible at the start"),
        ({"t": 3, "lift": True}, "Weeks", "Lift all measures in week 3"),
        ({"t": 3}, "Tage", "Change nothing at t = 3 Tage"),
        (
            {"t": 2, "scale": {"recovery_I": 2, "recovery_A": 2}, "set": {"expansion": 0}}, "",
            "Make recovery twice as fast and hold the front with a cordon from t = 2",
        ),
        (
            {"t": 2, "vaccinate": 0.07, "scale": {"diffusion_I": 0.9}, "until": 5}, "day",
            "Vaccinate 7% of the susceptible on day 2, and cut movement (infected) by 10% "
            "from day 2 to day 5",
        ),
        ({"t": 1, "set": {"vaccination": 0.8}}, "", "Set vaccine coverage to 80% from t = 1"),
    ],
)  # fmt: skip
def test_a_measure_in_words(entry, unit, words):
    scenario = load_scenario({"model": "siar", "units": {"time": unit}, "interventions": [entry]})
    assert describe(scenario, scenario.interventions[0]) == words


def test_every_parameter_of_a_plan_is_valid_over_its_whole_range():
    factors = {"transmission": 0.5, "symptomatic": 1.1, "diffusion_I": 0.5}
    scenario = planned(
        {"t": 5, "until": 9, "scale": factors},
        {"t": 6, "scale": {"symptomatic": 2}},
        {"t": 20, "vaccinate": 0.5},
        model="siar",
    )
    parameters = {
        key: parameter for key, parameter in free_parameters_of(scenario).items() if "." in key
    }
    assert {"i1.t", "i1.until", "i1.scale.transmission", "i3.vaccinate"} < parameters.keys()
    assert parameters["i1.scale.symptomatic"].slider.high == pytest.approx(1 / 0.8, rel=1e-5)
    for key, parameter in parameters.items():
        assert with_values(scenario, {key: parameter.value}) == scenario
        for share in (0, 0.5, 1):
            assert with_values(scenario, {key: parameter.slider.at(share)}).stages


def test_a_measure_turned_past_its_end_never_applies():
    scenario = planned(cut(5, 0.5, until=9), transmission=2)
    assert course(with_values(scenario, {"i1.t": 8})) == [(0, 2), (8, 1), (9, 2)]
    for settings in ({"i1.t": 9}, {"i1.t": 20}, {"i1.until": 2}):
        assert course(with_values(scenario, settings)) == [(0, 2)]


def test_the_tipping_factor_is_one_over_r0():
    scenario = load_scenario(
        {"model": "sir", "habitat": {"kind": "well-mixed"}, "interventions": [cut(1, 0.5)]}
    )
    parameter = find_parameter(scenario, "i1.scale.transmission", "parameter")
    (flip,) = find_tipping(scenario, parameter, parameter.slider).flips
    assert flip.value == pytest.approx((0.6 + 0.3) / (1.2 * 0.5 / 0.25), rel=1e-3)
