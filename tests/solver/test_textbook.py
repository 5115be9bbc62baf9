"""Verdicts where teachers go first: rates of exactly zero, cities, cordons and long runs.

Each figure was computed apart from Epifront: in closed form, by ODEs in log I, or by differences.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from solver import load_scenario, simulate
from solver.analysis import phase
from solver.analysis.free_parameters import find_parameter
from solver.analysis.sensitivity import coverage_for_r0_of_one, why_coverage_is_idle
from solver.analysis.speed import late_speeds, linear_bounds
from solver.analysis.threshold import find_tipping
from solver.models.parameter import Slider

NO_TURNOVER = {
    "sir": {"recruitment": 0, "death_S": 0, "death_I": 0, "death_R": 0},
    "sirs": {"recruitment": 0, "death": 0, "disease_death": 0, "direct_return": 0, "saturation": 0},
    "siar": {"recruitment": 0, "death": 0},
    "siri": {"recruitment": 0, "death": 0, "disease_death": 0},
    "sis-logistic": {},
}
MIXED, CLOSED = {"kind": "well-mixed"}, {"kind": "closed"}
CITY = "0.2+1.8*exp(-(x/200)^4)"
HOSTILE = "1.25+0.75*tanh((80-x)/5)"


def textbook(model="sir", habitat=MIXED, initial=None, measures=(), t_end=30, **rates):
    return load_scenario(
        {
            "model": model,
            "t_end": t_end,
            "habitat": habitat,
            "parameters": NO_TURNOVER[model] | rates,
            "initial": initial or {},
            "interventions": list(measures),
        }
    )


def measles(*measures, habitat=MIXED, **rates):
    rates = {"transmission": 15 / 8 / 1e5, "recovery": 1 / 8} | rates
    return textbook("sir", habitat, {"S": 1e5, "I": 1}, measures, 100, **rates)


def cordon(dimension, h0=5):
    return {"kind": "radial", "dimension": dimension, "h0": h0, "expansion": 0}


def line(**keys):
    return {"kind": "line", **keys}


DRIFTING = textbook(
    habitat=line(h0=10, expansion=0, advection=0.02), initial={"S": 2}, diffusion_S=0.01
)
IN_A_CITY = textbook(habitat={"dimension": 2, "h0": 3, "expansion": 40}, initial={"S": CITY})
INTO_HOSTILE_LAND = textbook("sis-logistic", line(h0=5, advection=2.5), transmission=HOSTILE)
WANED = {"S": 0.1, "I": 0.01, "R": 0.89}
SEEDED = {"S": 1, "I": 0.001}
STOP_TRANSMISSION = {"t": 2, "set": {"transmission": 0}}
BURNS, FIZZLES = ("vanishing", "theorem", "burns-through"), ("vanishing", "theorem", "fizzles")
ENDEMIC, SPREADS = ("endemic", "theorem", None), ("spreading", "theorem", None)

VERDICTS = {
    "measles": (measles(), BURNS),
    "measles in a closed region": (measles(habitat=CLOSED), BURNS),
    "measles, 95% vaccinated": (measles({"t": 0, "vaccinate": 0.95}), FIZZLES),
    "measles, 93% vaccinated": (measles({"t": 0, "vaccinate": 0.93}), BURNS),
    "measles, all vaccinated": (measles({"t": 1, "vaccinate": 1}), FIZZLES),
    "measles, vaccinated too late": (measles({"t": 20, "vaccinate": 0.99}), BURNS),
    "measles, locked down": (measles({"t": 2, "scale": {"transmission": 0.05}}), FIZZLES),
    "measles, locked down for a while": (
        measles({"t": 2, "scale": {"transmission": 0.05}, "until": 5000}),
        BURNS,
    ),
    "measles, with a human life span": (measles(death_S=4e-5), BURNS),
    "measles, with too few births": (measles(death_S=4e-5, recruitment=0.1), BURNS),
    "measles, with enough births": (measles(death_S=4e-5, recruitment=4), ENDEMIC),
    "measles, outrun by deaths": (measles(death_S=2), FIZZLES),
    "R0 of exactly 1": (
        textbook(initial={"S": 1, "I": 1e-8}, transmission=0.2, recovery=0.2),
        FIZZLES,
    ),
    "slow waning": (textbook("sirs", initial=SEEDED, waning=0.002), ENDEMIC),
    "waning, from few susceptible": (textbook("sirs", initial=WANED, waning=1 / 365), ENDEMIC),
    "waning, and the disease kills": (textbook("sirs", initial=WANED, disease_death=1e-3), BURNS),
    "waning, below the threshold": (textbook("sirs", initial=WANED, transmission=0.45), FIZZLES),
    "waning, after a campaign": (
        textbook("sirs", CLOSED, SEEDED, [{"t": 0.5, "vaccinate": 0.6}]),
        FIZZLES,
    ),
    "waning, after a late campaign": (
        textbook("sirs", MIXED, SEEDED, [{"t": 200, "vaccinate": 0.6}]),
        ENDEMIC,
    ),
    "no immunity": (textbook("sirs", initial=SEEDED, recovery=0, direct_return=0.5), ENDEMIC),
    "no recovery": (textbook("sis-logistic", measures=[STOP_TRANSMISSION], recovery=0), ENDEMIC),
    "endless relapse": (textbook("siri", transmission=0), ENDEMIC),
    "carriers for life": (textbook("siar", recovery_A=0), ENDEMIC),
    "carriers for life, but none": (
        textbook("siar", initial={"S": 5, "A": 0}, recovery_A=0, symptomatic=1),
        BURNS,
    ),
    "births and no deaths": (textbook(initial={"S": 0}, recruitment=1e-3), ENDEMIC),
    "births and no deaths, with a front": (
        textbook(habitat={"h0": 0.01}, recruitment=1e-3),
        SPREADS,
    ),
    "a cordon in a drift": (DRIFTING, ENDEMIC),
    "a cordon on a strip": (textbook(habitat=cordon(1), initial={"S": 2}), BURNS),
    "a cordon in the plane": (textbook(habitat=cordon(2), initial={"S": 2}), BURNS),
    "a cordon in space": (textbook(habitat=cordon(3), initial={"S": 2}), ENDEMIC),
    "a small cordon": (textbook(habitat=cordon(3, 1), initial={"S": 2}), FIZZLES),
    "a front, with waning": (textbook("sirs", {"h0": 3}, {"S": 1}), SPREADS),
    "a front in a patterned S": (textbook(habitat={"h0": 3}, initial={"S": "1+sin(x)"}), SPREADS),
    "a front from empty land": (
        textbook(habitat={"h0": 3}, initial={"S": "2-2*exp(-(x/50)^4)"}),
        SPREADS,
    ),
    "a front in a city": (IN_A_CITY, BURNS),
    "a spark in a city": (
        textbook(habitat={"h0": 0.1, "expansion": 0.1}, initial={"S": CITY}),
        FIZZLES,
    ),
    "a front, vaccinated ahead": (
        textbook(habitat={"h0": 3}, initial={"S": 2}, measures=[{"t": 1, "vaccinate": 0.8}]),
        FIZZLES,
    ),
    "a drift into hostile land": (INTO_HOSTILE_LAND, ("vanishing", "certificate", None)),
    "a drift into the same land": (
        textbook("sis-logistic", line(h0=5, advection=2.5)),
        ("spreading", "observed", None),
    ),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_the_verdict_is_right_whatever_the_time_shown(name):
    scenario, wanted = VERDICTS[name]
    for t_end in (0.5, 30, 3000):
        verdict = simulate(replace(scenario, t_end=t_end)).verdict
        assert (verdict.outcome, verdict.basis, verdict.course) == wanted, t_end


def test_where_births_set_the_pace_there_is_no_course(case):
    assert simulate(case("siar-vaccinated", initial={"S": 9})).verdict.course is None


def test_slow_waning_settles_where_the_total_says():
    result = simulate(textbook("sirs", initial=SEEDED, waning=0.002, t_end=1e5))
    assert result.r0 == approx(2.002)
    assert result.series.total["I"][-1] == approx(0.501 * 0.002 / 0.502, rel=1e-4)


@pytest.mark.parametrize("habitat", [MIXED, CLOSED | {"length": 1}])
@pytest.mark.parametrize(
    ("rates", "measures"),
    [
        ({"waning": 1 / 365}, []),
        ({"waning": 1 / 365, "disease_death": 0.01}, []),
        (
            {"waning": 5e-4, "death": 1e-5, "transmission": 2, "recovery": 1},
            [STOP_TRANSMISSION | {"t": 3800}],
        ),
    ],
)
def test_a_wave_that_waning_brings_back_is_kept(habitat, rates, measures):
    scenario = textbook("sirs", habitat, WANED, measures, 3600, **rates)
    beta, gamma, waning, death, kills = (
        scenario.values[key]
        for key in ("transmission", "recovery", "waning", "death", "disease_death")
    )

    def slopes(_, y):
        s, i, r = y[0], math.exp(min(y[1], 1)), y[2]
        loss = (waning + death) * r
        return (
            waning * r - beta * s * i - death * s,
            beta * s - gamma - death - kills,
            gamma * i - loss,
        )

    result = simulate(replace(scenario, frames=1801))
    t, start = result.series.t, [0.1, math.log(0.01), 0.89]
    wanted = np.exp(solve_ivp(slopes, (0, 3600), start, t_eval=t, rtol=1e-10, max_step=1).y[1])
    assert result.accuracy.met
    assert wanted[100:].max() > 0.02
    assert result.series.total["I"] == approx(wanted, abs=2e-4 * wanted.max())


def test_what_flows_in_keeps_a_cordon_endemic():
    assert simulate(replace(DRIFTING, t_end=2000)).series.total["I"][-1] == approx(0.0415, rel=1e-3)
    in_space = simulate(textbook(habitat=cordon(3), initial={"S": 2}, t_end=1e7))
    infected = in_space.series.total["I"]
    # It nears its level as 1/√t, so two times give the limit.
    assert 2 * infected[200] - infected[50] == approx(52.145, rel=1e-4)


@pytest.mark.parametrize(("scenario", "stop"), [(IN_A_CITY, 208.8), (INTO_HOSTILE_LAND, 109.0)])
@pytest.mark.parametrize("t_end", [600, 1e5])
def test_a_front_stops_where_the_land_turns(scenario, stop, t_end):
    result = simulate(replace(scenario, t_end=t_end))
    assert (result.verdict.outcome, result.accuracy.met) == ("vanishing", True)
    assert result.series.right[-1] == approx(stop, abs=0.05)


def test_hostile_land_too_far_to_reach_leaves_it_undecided():
    far = textbook(
        "sis-logistic", line(h0=5, advection=2.5), transmission=HOSTILE.replace("80", "1e6")
    )
    assert simulate(far).verdict.outcome != "spreading"


def test_dormancy_with_no_births_is_explained():
    result = simulate(VERDICTS["a front from empty land"][0])
    assert result.series.total["I"][-1] < 1e-6
    assert "dormant" in result.notes[0]


def test_zero_over_zero_is_no_r0():
    assert simulate(textbook("sis-logistic", transmission=0, recovery=0)).r0 is None


def test_a_closed_regions_number_is_counted_at_its_pattern_of_s():
    place = CLOSED | {"length": 10}
    patterned = textbook(habitat=place, initial={"S": "1+0.5*cos(x)"})
    in_the_rate = textbook(habitat=place, initial={"S": 1}, transmission="1.2+0.6*cos(x)")
    assert simulate(patterned).r0 == approx(simulate(in_the_rate).r0, rel=1e-8)


def test_a_late_speed_waits_for_the_land_ahead():
    scenario = textbook("sis-logistic", {"h0": 3}, transmission="1.55+0.45*tanh((200-x)/10)")
    speeds = late_speeds(scenario)
    assert speeds.settled
    assert speeds.right == approx(0.092638, rel=1e-3)
    assert speeds.right < linear_bounds(scenario)[1]


@pytest.mark.parametrize("rates", [{}, {"death_S": 1e-3, "recruitment": 1e-3}])
def test_a_late_speed_waits_for_the_s_ahead(rates):
    crowded = textbook(habitat={"h0": 3}, initial={"S": "1+exp(-(x/300)^4)"}, **rates)
    even = textbook(habitat={"h0": 3}, initial={"S": 1}, **rates)
    speeds = late_speeds(crowded)
    assert not speeds.settled or speeds.right == approx(late_speeds(even).right, rel=1e-3)
    assert speeds.until > 500


def test_with_no_births_coverage_changes_nothing():
    scenario = textbook("siar", initial={"S": 1}, transmission=2)
    assert coverage_for_r0_of_one(scenario) is None
    assert "campaign" in why_coverage_is_idle(scenario)


class TestCampaigns:
    def test_the_vaccinated_are_counted_apart(self):
        scenario = measles({"t": 0, "vaccinate": 0.5}, {"t": 10, "vaccinate": 0.2}, habitat=CLOSED)
        series = simulate(scenario).series
        assert sum(series.total.values()) + series.vaccinated == approx(1_000_010, rel=1e-6)
        assert series.vaccinated[[0, 19]] == approx(5e5)
        assert series.vaccinated[20] - 5e5 == approx(series.total["S"][20] / 4)

    def test_one_at_the_start_is_a_smaller_s(self):
        rates = {"transmission": 1.5 / 4 / 5e4, "recovery": 0.25, "t_end": 600}
        campaign = [{"t": 0, "vaccinate": 0.2}]
        result = simulate(textbook(initial={"S": 5e4, "I": 5}, measures=campaign, **rates))
        assert 4e4 - result.series.total["S"][-1] == approx(12_571.2, rel=1e-4)
        assert result.profiles.density["S"][0] == approx(4e4)

    def test_one_reaches_beyond_the_front(self):
        campaign = [{"t": 15, "vaccinate": 0.5}]
        result = simulate(textbook(habitat={"h0": 3}, initial={"S": 2}, measures=campaign))
        assert result.profiles_in((0, 999), np.array([99, 100])).density["S"][:, -1] == approx(
            [2, 1], rel=1e-6
        )
        assert result.series.risk_index[100] == approx(result.series.risk_index[99] / 2, rel=1e-2)
        assert result.series.vaccinated is None


class TestTheFlip:
    def search(self, scenario, key, span=None):
        parameter = find_parameter(scenario, key, "parameter")
        return find_tipping(scenario, parameter, span or parameter.slider)

    def test_herd_immunity(self):
        found = self.search(measles({"t": 0, "vaccinate": 0.5}), "i1.vaccinate")
        (flip,) = found.to_dict()["flips"]
        assert flip["value"] == approx(14 / 15, rel=2e-4)
        assert (flip["below"], flip["course_below"]) == ("vanishing", "burns-through")
        assert (flip["above"], flip["course_above"]) == ("vanishing", "fizzles")
        assert found.summary.endswith("exceeds 93.3%; otherwise it runs its course.")

    @pytest.mark.parametrize("span", [None, Slider(0, 1)])
    def test_transmission_in_real_units(self, span):
        (flip,) = self.search(measles(), "transmission", span).flips
        assert flip.value == approx(1 / 8 / 1e5, rel=2e-4)

    def test_any_waning_at_all_makes_it_endemic(self):
        found = self.search(textbook("sirs", initial=SEEDED), "waning")
        assert [flip.value for flip in found.flips] == [0]
        assert "endemic for any loss of immunity above 0" in found.summary

    def test_a_city_fizzles_then_burns_then_spreads(self):
        found = self.search(IN_A_CITY, "transmission", Slider(0.1, 10, log=True))
        assert [flip.above for flip in found.flips] == ["burns-through", "spreading"]
        assert found.flips[1].value == approx(3, rel=0.01)

    def test_the_phase_map_follows_the_curve_r0_equals_one(self):
        scenario = measles()
        x, y = (
            phase.Axis(parameter := find_parameter(scenario, key, "parameter"), parameter.slider)
            for key in ("transmission", "S0")
        )
        grid, _ = phase.refine(scenario, x, y, phase.BLANK, 60)
        r0 = 8 * np.outer(y.values(), x.values()).ravel()
        letters = np.array(list(grid))
        assert r0[letters == phase.LETTERS["fizzles"]].max() <= 1 + 1e-9
        assert r0[letters == phase.LETTERS["burns-through"]].min() > 1
        assert phase.LETTERS["undecided"] not in grid
        curve, _ = phase.threshold_contours(scenario, x, y)
        assert 8 * curve[..., 0] * curve[..., 1] == approx(1, rel=0.01)


def test_a_measure_gets_the_credit_only_if_it_comes_before_half_the_fall():
    def town(day, share):
        return simulate(measles({"t": day, "vaccinate": share}))

    def slope(_, state):
        new = 15 / 8e5 * state[0] * state[1]
        return -new, new - state[1] / 8

    halfway = solve_ivp(
        slope, (0, 20), [1e5, 1], events=lambda _, state: state[0] - 1e5 * 8 / 15, rtol=1e-9
    ).t_events[0][0]
    assert town(halfway - 0.02, 0.95).verdict.course == "fizzles"
    assert town(halfway + 0.02, 0.95).verdict.course == "burns-through"
    assert town(8, 0.3).verdict.course == "burns-through"


@pytest.mark.parametrize("drift", [0, 0.3, 0.5])
def test_an_epidemic_that_drifts_with_its_city_still_burns_through(drift):
    line = {"kind": "line", "h0": 2, "expansion": 1, "advection": drift}
    city = {"S": "5000*exp(-(x/5)^2)", "I": "cos(pi*x/(2*h0))"}
    rates = {"transmission": 1e-4, "recovery": 0.125, "diffusion_I": 0.1}
    still = {"diffusion_S": 0, "diffusion_R": 0}
    result = simulate(textbook("sir", line, city, t_end=120, **rates, **still))
    assert result.burden.infections == approx(37_037, rel=2e-3)
    assert result.verdict.course == "burns-through"


def test_a_dwindling_population_is_given_as_the_reason():
    result = simulate(textbook(initial={"S": 1, "I": 1e-3}, transmission=5, death_S=1e-4))
    assert "too few are left to infect" in result.verdict.reason
    assert "R₀ is 0" not in result.verdict.reason


@pytest.mark.parametrize("deaths", [0, 1 / 27_000])
def test_a_wave_that_ends_before_a_lasting_measure_has_burnt_through(deaths):
    life = {"recruitment": 1e5 / 27_000} | dict.fromkeys(("death_S", "death_I", "death_R"), deaths)
    result = simulate(measles({"t": 60, "set": {"transmission": 0}}, **life))
    assert result.verdict.ending == "burns-through"
