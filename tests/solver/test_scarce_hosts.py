"""Hosts that invade empty land, start at zero, are wiped out, or change by orders of magnitude."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from solver import load_scenario, simulate
from solver.engines.line.run import start_run
from solver.engines.soundness import drain_when_empty, grows_without_bound
from tests.writing import MIXED, STRIP, bump, model, written

LOGISTIC = ("-> S: S/2", "S -> : S*(S+I)/2", "S => I: b*S*I", "I -> : I/2")
FOXES = {"model": "rabies", "habitat": STRIP | {"expansion": 4}, "t_end": 200}
MAP = {"kind": "plane", "width": 60, "height": 6, "expansion": 3}


def invasion(hosts, t_end, diffusion=1, b=2, expansion=3, top=None):
    table, habitat = model(f"S*={diffusion} I!^", *LOGISTIC), STRIP | {"expansion": expansion}
    return load_scenario(written(table, {"S": hosts, "I": bump(0.3)}, habitat, t_end, top, b=b))


def solved(*given, **more):
    result = simulate(load_scenario(written(*given, **more)))
    assert result.accuracy.met
    return result


@pytest.mark.parametrize("t_end", [20, 60, 300])
def test_hosts_that_invade_empty_land_carry_a_spreading_front(t_end):
    result = simulate(invasion("exp(-x^2/9)", t_end))
    assert (result.accuracy.met, result.verdict.outcome) == (True, "spreading")
    if t_end >= 60:
        assert np.interp(60, result.series.t, result.series.right) == approx(24.65, rel=1e-3)


@pytest.mark.parametrize(
    ("scenario", "front"),
    [  # from `front_fixing.py`
        (("max(0, 1 - x^2/9)", 40, 0.1), 14.842),
        (("exp(-abs(x))", 40, 0.25, 6, 30), 31.30),
        pytest.param(("exp(-abs(x))", 60, 0, 6, 30), 33.04, marks=pytest.mark.slow),
    ],
)
def test_infection_that_meets_the_edge_of_its_hosts(scenario, front):
    result = simulate(invasion(*scenario))
    assert result.accuracy.met
    assert result.series.right[-1] == approx(front, rel=2e-3)


def test_sedentary_hosts_stay_off_land_that_has_none():
    result = simulate(load_scenario(FOXES | {"initial": {"S": "2*min(1,max(0,abs(x)-10))"}}))
    assert result.accuracy.met
    assert result.series.right[-1] == approx(2.4355, rel=1e-4)
    x, foxes = result.profiles.x[-1], result.profiles.density["S"][-1]
    assert not foxes[x < 9.9].any()


def test_hosts_that_are_wiped_out_stay_so():
    result = simulate(load_scenario(FOXES | {"interventions": [{"t": 5, "vaccinate": 1}]}))
    assert result.series.right[-1] == approx(4.2614, rel=1e-4)
    assert not result.profiles.density["S"][result.series.t > 5].any()


@pytest.mark.parametrize("spared", [1e-5, 1e-12])
@pytest.mark.parametrize("habitat", [MIXED, STRIP])
def test_hosts_return_on_time_from_a_cull(habitat, spared):
    cull = {"interventions": [{"t": 1, "vaccinate": 1 - spared}]}
    initial = {"S": 1, "I": 1e-9 if habitat is MIXED else bump(1e-9)}
    series = solved(model("S* I!^", *LOGISTIC), initial, habitat, 70, cull, b=0.1).series
    later, left = series.t > 1, 1 - (1 - spared)
    exact = 1 / (1 + (1 / left - 1) * np.exp((1 - series.t[later]) / 2))
    assert series.at_origin["S"][later] == approx(exact, rel=2e-3)


@pytest.mark.parametrize("habitat", [STRIP, MAP | {"width": 12}])
def test_predators_that_start_at_zero_stay_there(habitat):
    table = model("S* P*~ I!^", *LOGISTIC, "S -> P: 3*S*P", "P -> : P/5")
    result = solved(table, {"S": 1, "P": 0, "I": bump(0.3)}, habitat, 30, b=2)
    assert not result.series.at_origin["P"].any()


def test_a_front_stops_as_its_hosts_dwindle():
    table = model("S* I!^", "S => I: S*I/(S+I)", "I -> S: 0.3*I", "S -> : S/20", "I -> : I/20")
    habitat = STRIP | {"h0": 3, "expansion": 2}
    series = solved(table, {"S": 1, "I": bump(0.1)}, habitat, 3000).series
    assert series.right[-1] == approx(9.394, rel=2e-4)
    # Hosts die at 1/20, and those that diffuse in to replace the lost cases thin out as 1/√t.
    fall = series.total["I"][-1] / np.interp(1500, series.t, series.total["I"])
    assert fall * math.exp(75) == approx(math.sqrt(0.5), rel=0.02)


@pytest.mark.parametrize("births", [0.06, 0.5])
def test_a_population_that_shrinks_or_grows_exponentially(births):
    flows = "-> S: nu*(S+I/2)", "S => I: S*I/(S+I)/2", "S -> : S/50", "I -> : 0.145*I"
    t_end = 1500 if births < 0.1 else 300
    series = solved(model("S* I!", *flows), {"S": 1000, "I": 1}, MIXED, t_end, nu=births).series

    def slope(_, logs):
        share = 1 / (1 + math.exp(logs[0] - logs[1]))
        return births * (1 + share / (1 - share) / 2) - share / 2 - 0.02, (1 - share) / 2 - 0.145

    logs = solve_ivp(slope, (0, t_end), [math.log(1000), 0], "LSODA", rtol=1e-10).y[:, -1]
    assert abs(logs[1]) > 40
    assert np.log([series.total[k][-1] for k in "SI"]) == approx(logs, abs=0.02)


def test_hosts_invade_a_map_from_their_faintest_tail():
    """Sedentary hosts follow the logistic curve in each place, however few they start."""
    habitat = MAP | {"outbreaks": [{"x": 25, "a": 2}]}
    initial = {"S": "exp(-((x+30)/12)^2)", "I": bump(1e-9)}
    series = solved(model("S*=0 I!^", *LOGISTIC), initial, habitat, 30, b=0.1).series
    x = np.linspace(-30, 30, 6001)
    exact = 360 * np.mean(1 / (1 + np.expm1(((x + 30) / 12) ** 2) * math.exp(-15)))
    assert series.total["S"][-1] == approx(exact, rel=0.02)


def test_rounding_carries_no_hosts_through_a_wall():
    wall = {"blocked": True, "points": [[-3.1, -4], [-2.95, -4], [-2.65, 4], [-2.8, 4]]}
    habitat = MAP | {"width": 16, "outbreaks": [{"x": -6, "a": 1.5}], "zones": [wall]}
    initial = {"S": "max(0, min(1, -4 - x))", "I": bump(0.3)}
    result = simulate(
        load_scenario(written(model("S* I!^", *LOGISTIC), initial, habitat, 120, b=2))
    )
    assert result.series.t[-1] == 120
    assert not result.series.at_origin["S"].any()


def test_only_the_rates_can_show_a_breakdown():
    stage = invasion(1, 1).first_stage
    values = stage.coefficients_at() | {"S": np.float64(-1e9), "I": np.float64(0.1)}
    assert drain_when_empty(stage, "S", values) == 0
    for hosts in (-1e9, 0.1):
        assert not grows_without_bound(stage, "S", values | {"S": hosts}, in_finite_time=True)


def test_a_corrupted_run_is_the_solvers_own_failure():
    scenario = load_scenario(
        written(model("S* I!^", "S => I: 2*S*I/(S+I)", "I -> S: I"), {"S": 1, "I": 0.1}, MIXED)
    )
    run = start_run(scenario, 0, np.empty(0), 1e6, math.inf)
    run.state.y[:3] = -5.0
    run.advance(1.0, 1)
    assert (run.exhausted, run.breakdown) == (True, None)


@pytest.mark.parametrize("habitat", [MIXED, STRIP, MAP | {"width": 12}])
def test_births_that_turn_negative_are_the_models_fault(habitat):
    table = model("S* I!^", "-> S: (S+I)*(1-S-I)", "S => I: S*I", "I -> : I/100")
    initial = {"S": 0.1, "I": 5 if habitat is MIXED else bump(5)}
    result = simulate(load_scenario(written(table, initial, habitat, 10)))
    assert "below zero" in result.verdict.reason


def test_a_map_that_blows_up_says_so():
    table, habitat = model("I!^", "=> I: I^2", "I -> : I"), MAP | {"width": 12}
    assert "blows up" in simulate(load_scenario(written(table, {"I": bump(9)}, habitat))).notes[0]
