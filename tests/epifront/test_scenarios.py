"""Loading, changing and linking scenarios from Python."""

import json
import pickle
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import epifront as ef
import solver
from callbacks.opening import open_link
from solver.scenarios.links import from_fields

FLU, DISC, BELT = "influenza-city", "sir-disc-contained", "map-rabies-belt"


@pytest.mark.parametrize("name", [DISC, "influenza-1918", "three-ages", "map-rabies-france"])
def test_every_kind_of_source_gives_the_same_scenario(name, tmp_path):
    scenario, path = ef.load_scenario(name.upper()), tmp_path / "a=b?.toml"
    path.write_text(scenario.to_toml(), "utf-8")
    link = scenario.link("https://example.org/epi/")
    query = link.removeprefix("https://example.org/epi/")
    decorated = f"<{link}&tab=phase&mode=embed&utm_source=mail>"
    for source in (
        path, str(path), scenario.to_dict(), link, query, query[1:], decorated,
        f"# Why? x = 1\n{scenario.to_toml()}", json.dumps(scenario.to_dict()),
    ):  # fmt: skip
        assert ef.load_scenario(source) == scenario
    assert from_fields(open_link(query).fields) == scenario


def test_a_link_may_name_an_example_and_one_cut_short_is_pointed_out():
    scenario = ef.load_scenario(DISC)
    assert ef.load_scenario(f"?example={DISC}&expansion=9") == scenario.replace(expansion=9)
    with pytest.warns(UserWarning, match="lacks .*t_end"):
        ef.load_scenario(scenario.link().partition("&t_end")[0])


def test_it_is_equal_to_the_solvers_own_and_either_is_solved_by_both():
    ours = ef.load_scenario(DISC)
    theirs = solver.load_scenario(ours.to_dict())
    assert len({ours, theirs, pickle.loads(pickle.dumps(ours))}) == 1
    assert (theirs == ours, theirs != ours, theirs == ours.replace(h0=2)) == (True, False, False)
    result = pickle.loads(pickle.dumps(ef.simulate(theirs)))
    assert result.to_dict() == solver.simulate(ours).to_dict()
    assert isinstance(result, solver.Result)
    assert (type(result), type(result.scenario)) == (ef.Result, ef.Scenario)


@pytest.mark.parametrize("order", [1, -1])
def test_everyday_figures_all_hold_whatever_their_order(order):
    wanted = {"r0": 3, "infectious": 5, "fatality": 2, "population": 5e4, "first_cases": 7}
    flu = ef.load_scenario(FLU).replace(dict([*wanted.items()][::order]), onset=np.float32(0.25))
    assert {key: flu[key] for key in wanted} == approx(wanted, rel=1e-4)
    assert flu["transmission"] * flu["S0"] / (flu["recovery"] + flu["disease_death"]) == approx(
        3, rel=1e-4
    )
    assert (flu["latent"], flu.replace(R0=800)["R0"], flu["R0"]) == (4, 800, 0)


@pytest.mark.filterwarnings("error")
def test_a_capital_r0_that_looks_like_a_reproduction_number_is_pointed_out():
    flu = ef.load_scenario(FLU)
    with pytest.warns(UserWarning, match="write r0") as caught:
        immune = flu.replace(R0=2.5)
    assert caught[0].filename == __file__
    assert immune == flu.replace(initial={"R": 2.5})


def test_the_values_of_numpy_and_pandas_are_read_as_plain_ones():
    def scenario(number, day, table, rows, points):
        plan = [{"t": day("2026-01-05"), "vaccinate": number(0.1)}, {"t": 9, "lift": True}]
        return {
            "model": "sir", "units": {"time": "days"}, "start_date": day("2026-01-01"),
            "t_end": day("2026-01-21"), "parameters": table({"recovery": number(0.3)}),
            "interventions": rows(plan),
            "habitat": {"kind": "plane", "outline": points([[[-9, -9], [9, -9], [0, 9]]])},
        }  # fmt: skip

    wanted = ef.load_scenario(scenario(float, str, dict, list, list))
    for kinds in (
        (np.float32, lambda day: np.datetime64(day, "ns"), dict, tuple, np.array),
        (np.array, pd.Timestamp, pd.Series, pd.DataFrame, np.array),
    ):
        assert ef.load_scenario(scenario(*kinds)) == wanted
        changed = ef.load_scenario({"model": "sir"}).replace(scenario(*kinds))
        assert (changed.t_end, changed.interventions) == (20, wanted.interventions)


def test_a_new_model_may_be_a_table_and_may_come_with_a_new_plan():
    flows = [{"from": "S", "to": "I", "rate": "b*S*I", "infects": True}, {"from": "I", "rate": "I"}]
    table = {"compartments": {"S": {"everywhere": True}, "I": {"infected": True}}, "flows": flows}
    locked = ef.load_scenario(FLU).replace({"i1.t": 5, "i1.onset": 1})
    plan = {"t": 2, "scale": {"b": 0.5}}
    own = locked.replace(model=table, parameters={"b": 0.03}, S0=100, interventions=plan)
    assert (own["r0"], own["i1.scale.b"]) == approx((3, 0.5))


def test_values_may_be_formulas_dates_and_lists():
    flu = ef.load_scenario(FLU).replace(start_date=date(2026, 1, 1), t_end="2026-03-01")
    plan = [{"t": 10, "until": 20, "scale": {"transmission": 0.5}}]
    locked = flu.replace({"i1.t": date(2026, 1, 6), "I1.Until": None}, interventions=plan)
    (measure,) = locked.interventions
    assert (flu.t_end, measure.t, measure.until) == (59, 5, None)
    assert locked.replace(interventions=[]) == flu
    assert ef.load_scenario(DISC).replace(recovery="1/(1+x^2)")["recovery"] == "1/(1+x^2)"
    belt = ef.load_scenario(BELT).replace({"z1.breadth": 12, "z1.vaccinate": "60%"})
    assert (belt["belt"], belt["z1.vaccinate"]) == approx((12, 0.6))
    first = vars(belt.drawing.outbreaks[0]) | {"y": np.int64(1)}
    assert belt.replace(outbreaks=[first])["o1.y"] == 1
    ages, measure = ef.load_scenario("three-ages"), {"t": 5, "vaccinate": 0.5}
    measure["among"] = list(ages.model.vaccinated[:2])
    flat = {f"i1.{key}": value for key, value in measure.items()}
    assert ages.replace(flat, interventions=[]) == ages.replace(interventions=[measure])


def test_jumps_are_replaced_as_one_table():
    plain, table = ef.load_scenario("map-rabies-belt"), {"rate": 1e-3, "distance": 8}
    jumping = plain.replace(jumps=table | {"tail": "fat"}).replace(jumps=table)
    assert jumping.to_dict()["habitat"]["jumps"] == table
    assert jumping == plain.replace(habitat={"jumps": table})
    assert jumping.replace(jumps=None) == plain


def test_a_new_habitat_keeps_the_disease():
    disc = ef.load_scenario(DISC)
    assert disc.replace(Habitat="line", advection=1)["recovery"] == disc["recovery"]
    assert disc.replace(habitat="well-mixed", I0=0.1)["r0"] == approx(disc["r0"])
    assert disc.replace(habitat="plane")["o1.a"] == disc["h0"]
    assert disc.replace(model="seir", onset=2).model.key == "seir"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"expantion": 1}, "expantion: .*Did you mean expansion"),
        ({"recovery": -1}, "recovery: -1 is not allowed"),
        ({"recovery": float("nan")}, "recovery: "),
        ({"recovery": np.array([1, 2])}, "recovery: .*use sweep"),
        ({"recovery": abs}, "recovery: Give a formula as text"),
        ({"t_end": timedelta(3)}, "t_end: .*as a number"),
        ({"t_end": np.timedelta64(3, "ns")}, "t_end: .*as a number"),
        ({"t_end": pd.NaT}, "t_end: "),
        ({"initial": {"Q": 1}}, "initial.Q: "),
        ({"recovery": 1, "parameters": {"recovery": 2}}, "given twice"),
        ({"recovery": True}, "recovery: "),
        ({"recovery": 10**400}, "recovery: "),
        ({"r0": 0}, "r0: 0 is not allowed"),
        ({"r0": None}, "r0: "),
        ({"r0": 3, "transmission": 1}, "r0: This would change transmission"),
        ({"h0": 1, "H0": 2}, "given twice"),
        ({"i1.vacinate": 0.5}, "Did you mean vaccinate"),
        ({"i0.t": 1}, "not known"),
        ({"z1.t": 1}, "not known"),
        ({"habitat": "moon"}, "habitat: "),
    ],
)
def test_a_bad_change_is_named(changes, message):
    with pytest.raises(ef.ScenarioError, match=message):
        ef.load_scenario(DISC).replace(changes)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("sir-disk-spreads", "Did you mean sir-disc-spreads"),
        ("missing.toml", "No such file"),
        ("https://example.org/", "holds no scenario"),
        ("https://example.org/search?q=1", "holds no scenario"),
        ("?v=1&model=sir&recovry=1", "Did you mean recovery"),
        (7, "Give a scenario"),
        ("SIR", "is a model"),
        ("model = 'sir'\nt_ned = 3", "Did you mean t_end"),
    ],
)
def test_a_bad_source_is_named(source, message):
    with pytest.raises(ef.ScenarioError, match=message):
        ef.simulate(source)
