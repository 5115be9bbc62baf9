"""Models that break what the rules assume get no theorem, and those that do not keep theirs."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from benchmarks.common import WRITTEN
from solver import load_scenario, simulate
from solver.analysis.speed import endemic_state, linear_bounds
from solver.scenarios.warnings import warnings_about
from solver.theory.assumptions import assumptions_of
from tests.writing import MIXED, STRIP, bump, model, written

LIFE = ("-> S: b", "S -> : d*S", "I -> : d*I", "R -> : d*R")
SIR = ("S => I: beta*S*I", "I -> R: gamma*I")


def solved(*args, **kwargs):
    return simulate(load_scenario(written(*args, **kwargs)))


def said(result):
    return result.verdict.ending, result.verdict.basis


def broken(result):
    return [each.text for each in assumptions_of(result.scenario).listed() if not each.holds]


@pytest.mark.parametrize("name", WRITTEN)
def test_reference_models(name):
    result, expected = (
        simulate(load_scenario(WRITTEN[name]["scenario"])),
        WRITTEN[name]["expected"],
    )
    series, wanted = result.series, expected["series"]
    frames = np.searchsorted(series.t, np.array(wanted["t"]) - 1e-9)
    assert result.accuracy.met
    assert series.right[frames] == approx(wanted["right"], rel=1e-4)
    if "left" in wanted:
        assert series.left[frames] == approx(wanted["left"], rel=1e-4)
    for key, totals in wanted["total"].items():
        assert series.total[key][frames] == approx(totals, abs=1e-3 * max(*totals, 0.01))
    assert result.r0 == approx(expected["r0"], rel=1e-5)
    assert result.critical_size == (
        expected["critical_size"] and approx(expected["critical_size"], rel=1e-5)
    )
    assert series.risk_index[0] == approx(expected["risk_index_at_start"], rel=1e-4)
    assert result.verdict.outcome == expected["outcome"]
    assert result.verdict.basis == ("observed" if "allee" in name else "theorem")


class TestRulesThatDoNotApply:
    @pytest.mark.parametrize("t_end", [3, 300])
    @pytest.mark.parametrize(("first", "outcome"), [(0.5, "endemic"), (1e-4, "vanishing")])
    def test_reinfection_can_last_below_one(self, first, outcome, t_end):
        table = model("S* I!^ R", *LIFE, *SIR, "R => I: 50*R*I")
        result = solved(
            table, {"S": 1, "I": first}, t_end=t_end, b=0.01, d=0.01, beta=0.3, gamma=0.6
        )
        assert result.r0 == approx(0.3 / 0.61)
        assert said(result) == (outcome, "observed")
        assert any("reinfection" in text for text in broken(result))

    def test_reinfection_spreads_below_one(self):
        table = model("S* I!^ R", *LIFE, *SIR, "R => I: 50*R*I")
        place = STRIP | {"h0": 8}
        result = solved(table, {"S": 1, "I": bump(1)}, place, b=0.01, d=0.01, beta=0.5, gamma=0.6)
        assert result.r0 < 1
        assert said(result) == ("spreading", "observed")
        assert linear_bounds(result.scenario) is None

    def test_even_weak_reinfection_is_not_vanishing_by_theorem(self):
        table = model("S* I!^ R", *LIFE, *SIR, "R => I: 0.1*beta*R*I")
        result = solved(table, {"S": 1, "I": bump(1)}, STRIP, b=0.1, d=0.1, beta=0.3, gamma=0.6)
        assert said(result) == ("vanishing", "observed")

    @pytest.mark.parametrize(("first", "outcome"), [(0.5, "endemic"), (1e-3, "vanishing")])
    def test_care_that_runs_out(self, first, outcome):
        table = model("S I!", "S => I: 2*S*I", "I -> S: 0.5*I + 3*I/(1 + 30*I)")
        result = solved(table, {"S": 1 - first, "I": first})
        assert result.r0 == approx(2 / 3.5)
        assert (result.verdict.outcome, result.verdict.basis) == (outcome, "observed")

    def test_a_strain_that_cannot_push_proves_no_spreading(self):
        flows = ("=> I: 0.5*I*(1 - I)", "I -> : I", "=> J: 5*J*(1 - J)", "J -> : J")
        result = solved(model("I!^ J!", *flows), {"I": bump(0.5), "J": bump(0.5)}, STRIP)
        assert result.series.risk_index[0] > 1
        assert result.verdict.outcome == "undecided"
        assert broken(result) == ["Infection reaches a compartment that pushes the front."]

    def test_a_strain_that_nobody_has_does_not_count(self):
        flows = ("=> I: 0.5*I*(1 - I)", "I -> : I", "=> J: 5*J*(1 - J)", "J -> : J")
        result = solved(model("I!^ J!^", *flows), {"I": bump(0.5)}, STRIP)
        assert (result.r0, *said(result)) == (0.5, "vanishing", "theorem")

    @pytest.mark.parametrize(("expansion", "outcome"), [(10, "spreading"), (0.001, "vanishing")])
    def test_hosts_that_stay_put_and_are_not_replaced(self, expansion, outcome):
        """The index is above 1 throughout, yet a slow front is left with nobody to infect."""
        table, place = (
            model("S*=0 I!^", "S => I: 3*S*I", "I -> : I"),
            STRIP | {"expansion": expansion},
        )
        result = solved(table, {"S": 1, "I": bump(0.1)}, place)
        assert result.series.risk_index[0] > 1
        assert (result.verdict.outcome, result.verdict.basis) == (outcome, "observed")

    def test_hosts_cut_off_by_the_front_have_no_index(self):
        table = model("S* I!^ R", *LIFE, *SIR, "S -> R: 0.1*S", "R -> S: R")
        result = solved(table, {"S": 1, "I": bump(1)}, STRIP, b=0.1, d=0.1, beta=3, gamma=0.6)
        assert result.series.risk_index is None
        assert said(result) == ("spreading", "observed")
        assert "everywhere = true" in result.notes[-1]

    def test_births_that_vary_in_space_are_only_observed(self):
        table = model("S* I!^ R", *LIFE, *SIR)
        rates = {"b": "0.02 + 0.3*exp(-x^2/30)", "d": 0.1, "beta": 1, "gamma": 0.5}
        result = solved(table, {"S": 1, "I": bump(1)}, STRIP, **rates)
        assert result.r0 is None
        assert result.accuracy.met
        assert result.verdict.basis in ("observed", "none")
        assert result.verdict.outcome != "vanishing"


class TestDerivedNumbers:
    def test_exposed_who_split_two_ways(self):
        flows = (
            "S => E: 2*S*(I + A/2)",
            "E -> I: 0.3*E",
            "E -> A: 0.2*E",
            "I -> : I",
            "A -> : A/2",
        )
        result = solved(model("S* E! I!^ A!", "-> S: 1", "S -> : S/2", *flows), {"I": 0.1})
        assert result.r0 == approx(4 * (0.6 / 1 + 0.4 * 0.5 / 0.5))
        assert said(result) == ("endemic", "theorem")

    @pytest.mark.parametrize(("beta", "outcome"), [(3, "endemic"), (0.9, "vanishing")])
    @pytest.mark.parametrize("life", [0, 0.01])
    def test_vaccination_that_wanes(self, beta, outcome, life):
        table = model("S* R* I!^", *LIFE, *SIR, "S -> R: 0.3*S", "R -> S: 0.2*R")
        result = solved(table, {"S": 0.9, "I": 0.1}, b=life, d=life, beta=beta, gamma=0.5)
        assert result.r0 == approx(beta * (0.2 + life) / (0.5 + life) ** 2)
        assert result.verdict.outcome == outcome

    @pytest.mark.parametrize(
        ("beta", "fatal", "verdict"),
        [
            (1.5, 0, ("endemic", "theorem")),
            (0.9, 0, ("vanishing", "theorem")),
            (3, 0.1, ("vanishing", "theorem")),
        ],
    )
    def test_births_in_proportion_to_the_living(self, beta, fatal, verdict):
        """Nothing makes up for the disease's deaths, so it thins the hosts until it ends."""
        table = model("S* I!^ R", "-> S: d*(S + I + R)", *LIFE[1:], *SIR, "I -> : fatal*I")
        result = solved(table, {"S": 0.5, "I": 0.5}, d=0.1, beta=beta, gamma=0.9, fatal=fatal)
        assert result.r0 == approx(beta / (1 + fatal))
        assert said(result) == verdict

    def test_a_third_factor_counts(self):
        result = solved(model("I!", "=> I: I", "I -> : I^3/4"), {"I": 0.1})
        assert result.series.total["I"][-1] == approx(2)
        assert result.verdict.outcome == "endemic"
        assert endemic_state(result.scenario.last_stage) == approx({"I": 2})

    def test_logistic_hosts(self):
        flows = ("-> S: r*S*(1 - (S + I)/K)", "S => I: 80*S*I", "I -> : 73*I")
        for capacity, ending in ((2, ("spreading", "theorem")), (0.8, ("vanishing", "theorem"))):
            table = model("S*=0 I!^=200", *flows)
            result = solved(table, {"I": bump(0.1)}, STRIP | {"h0": 10}, 0.5, r=0.5, K=capacity)
            assert result.scenario.initial["S"] == approx(capacity)
            assert result.r0 == approx(80 * capacity / 73)
            assert said(result) == ending

    @pytest.mark.parametrize(("immune", "ending"), [(0, "burns-through"), (7e4, "fizzles")])
    def test_a_town_counted_by_shares(self, immune, ending):
        flows = ("S => E: beta*S*I/(S + E + I + R)", "E -> I: E/5", "I -> R: I/4")
        result = solved(
            model("S E! I! R", *flows),
            {"S": 1e5 - immune, "I": 1, "R": immune},
            t_end=400,
            beta=0.625,
        )
        assert result.r0 == approx(2.5 * (1 - immune / 1e5))
        assert said(result) == (ending, "theorem")
        if not immune:
            final = brentq(lambda z: z - 1 + math.exp(-2.5 * z), 0.1, 1)
            assert result.burden.attack_rate == approx(final, rel=1e-4)

    @pytest.mark.parametrize(("bites", "ending"), [(1, "burns-through"), (0.05, "fizzles")])
    def test_mosquitoes_are_born_but_people_are_not(self, bites, ending):
        people = ("S => I: a*S*M/1000", "I -> R: I/5")
        vectors = ("-> V: 200", "V -> : V/10", "V => M: a*V*I/1000", "M -> : M/10")
        result = solved(
            model("S V~ I! M!~ R", *people, *vectors), {"S": 1000, "I": 1}, t_end=300, a=bites
        )
        assert result.r0 == approx(bites * math.sqrt(2 * 5 * 10))
        assert said(result) == (ending, "theorem")
        assert result.burden.infections == approx(1000 - result.series.total["S"][-1], rel=1e-4)

    def test_a_faint_strain_is_followed_until_it_takes_over(self):
        flows = ("=> I: 2*I*(1 - I - J)", "I -> : I", "=> J: 3*J*(1 - I - J)", "J -> : J")
        result = solved(model("I! J!", *flows), {"I": 0.5, "J": 1e-30}, t_end=200)
        exact = solve_ivp(
            lambda _, logs: np.array([2, 3]) * (1 - np.exp(logs).sum()) - 1,
            (0, 200), np.log([0.5, 1e-30]), t_eval=result.series.t, max_step=1, rtol=1e-10,
        )  # fmt: skip
        assert result.series.total["J"] == approx(np.exp(exact.y[1]), abs=5e-4)


class TestSeasons:
    SEIR = model(
        "S* E!^ I!^=0.4", "-> S: b", "S -> : S/10", "S => E: beta*S*I", "E -> I: E/2", "I -> : I"
    )
    BETA = "1.5*(1 + 0.9*cos(2*pi*t/20))"

    @staticmethod
    def floquet_number(escape, level=lambda t: 1.0):
        def multiplier(number):
            def slope(t, u):
                gain = 1.5 * (1 + 0.9 * math.cos(math.pi * t / 10)) * level(t) / number
                rates = [[-0.5 - escape, gain], [0.5, -1 - 0.4 * escape]]
                return (rates @ u.reshape(2, 2)).ravel()

            last = solve_ivp(slope, (0, 20), np.eye(2).ravel(), rtol=1e-10, atol=1e-14).y[:, -1]
            return math.log(np.abs(np.linalg.eigvals(last.reshape(2, 2))).max())

        return brentq(multiplier, 0.1, 10)

    def test_two_infected_compartments_are_not_their_means(self):
        result = solved(
            self.SEIR, {"I": bump(0.1)}, STRIP, top={"period": 20}, beta=self.BETA, b=0.1
        )
        assert result.r0 == approx(self.floquet_number(0), rel=1e-6)
        assert result.r0 != approx(1.5, rel=0.01)
        assert result.series.risk_index[0] == approx(
            self.floquet_number((math.pi / 4) ** 2), rel=1e-5
        )
        assert self.floquet_number((math.pi / 2 / result.critical_size) ** 2) == approx(1, rel=1e-6)

    def test_seasonal_births_give_a_periodic_disease_free_state(self):
        def level(t):
            w = math.pi / 10
            return 1 + 0.1 * (0.1 * math.cos(w * t) + w * math.sin(w * t)) / (0.01 + w * w)

        rates = {"beta": self.BETA, "b": "0.1*(1 + cos(2*pi*t/20))"}
        result = solved(self.SEIR, {"I": 0.1}, top={"period": 20}, **rates)
        assert result.r0 == approx(self.floquet_number(0, level), rel=1e-5)
        assert said(result) == ("endemic", "theorem")

    def test_with_no_period_nothing_is_proved(self):
        result = solved(self.SEIR, {"I": bump(0.1)}, STRIP, beta=self.BETA, b=0.1)
        assert (result.r0, result.verdict.outcome) == (None, "undecided")
        assert "period" in result.verdict.reason

    @pytest.mark.parametrize("t_end", [10, 900])
    def test_a_change_that_comes_late_is_waited_for(self, t_end):
        result = solved(
            self.SEIR, {"I": 0.1}, t_end=t_end, beta="2 - 1.5/(1 + exp((500 - t)/5))", b=0.1
        )
        assert said(result) == ("vanishing", "observed")

    def test_a_brief_pulse_is_not_stepped_over(self):
        table = model("I!", "=> I: beta*I", "I -> : I/1000")
        result = solved(table, {"I": 1}, t_end=100, beta="exp(-((t - 60)/0.3)^2)")
        assert result.series.total["I"][-1] == approx(
            math.exp(0.3 * math.sqrt(math.pi) - 0.1), rel=1e-4
        )


@pytest.mark.parametrize("habitat", [MIXED, STRIP | {"h0": 5}])
def test_a_run_that_blows_up_says_so(habitat):
    first = 3 if habitat is MIXED else bump(3)
    result = solved(model("I!^", "=> I: I^2", "I -> : I"), {"I": first}, habitat)
    assert result.verdict.outcome == "undecided"
    assert "blows up" in result.verdict.reason
    assert "blows up" in result.notes[0]
    assert not result.accuracy.met
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
@pytest.mark.parametrize("drift", [0, 0.3])
def test_patients_who_stay_put_may_start_with_a_step(drift):
    table = model("W!^ P!=0", "-> W: P", "W -> : 0.8*W", "=> P: 1.2*W/(1 + W)", "P -> : P/2")
    place = {"kind": "line", "h0": 1.5, "expansion": 2, "advection": drift}
    result = solved(table, {"W": bump(0.5), "P": 0.5}, place, 10)
    table["compartments"]["P"]["diffusion"] = 1e-5
    nearly = solved(table, {"W": bump(0.5), "P": 0.5}, place, 10)
    assert result.accuracy.met
    assert result.series.right == approx(nearly.series.right, rel=3e-4)


@pytest.mark.parametrize("people", [1, 1e6])
@pytest.mark.parametrize(
    ("care", "rate"),
    [
        ("0.2*min(I, beds)", lambda i, beds: 0.2 * min(i, beds)),
        ("0.1*(I + beds - abs(I - beds))", lambda i, beds: 0.2 * min(i, beds)),
        ("0.2*beds*(min(I, beds)/beds)^1.5", lambda i, beds: 0.2 * beds * min(i / beds, 1) ** 1.5),
        ("0.02*max(0, I - beds)", lambda i, beds: 0.02 * max(0, i - beds)),
    ],
)
def test_care_with_a_limit_is_solved_in_any_unit_and_can_burn_through(care, rate, people):
    table = model("S* I!^ R", "S => I: 0.25*S*I/N", "I -> R: 0.1*I", f"I -> R: {care}")
    beds, start = 5e-4 * people, {"S": people, "I": 0.005 * people}
    result = solved(table, start, t_end=150, N=people, beds=beds)

    def slope(_, state):
        new = 0.25 * state[0] * state[1] / people
        return -new, new - 0.1 * state[1] - rate(max(state[1], 0), beds)

    plain = solve_ivp(slope, (0, 150), list(start.values()), rtol=1e-9, atol=1e-12)
    assert result.burden.infections == approx(people - plain.y[0, -1], rel=1e-3)
    assert result.verdict.course == "burns-through"


def test_a_rate_that_reads_a_compartment_which_stays_empty():
    flows = ("S => I: beta*S*(I + A)/(S + I + A + R)", "I -> R: I", "A -> R: A")
    result = solved(model("S* I!^ A! R", *flows), {"S": 1e6, "I": 1}, t_end=80, beta=2)
    share = brentq(lambda z: 1 - z - math.exp(-2 * z), 0.1, 1)
    assert result.burden.infections == approx(1e6 * share, rel=1e-3)
    assert any("Nobody is ever in A" in note for note in result.notes)


@pytest.mark.parametrize(("habitat", "ending"), [(MIXED, "endemic"), (STRIP, "spreading")])
def test_hosts_that_need_company_are_counted_at_the_level_that_they_reach(habitat, ending):
    life = ("-> S: 0.012*S*S", "S -> : 0.2*S*(1 + S*(S + I)/2000)")
    table = model("S* I!^", *life, "S => I: 0.05*S*I", "I -> : 4*I")
    result = solved(table, {"S": 100, "I": 1}, habitat)
    assert result.r0 == approx(1.25)
    assert said(result) == (ending, "observed")


def test_a_disease_that_wipes_out_its_hosts_is_not_endemic():
    deaths = [f"{name} -> : (0.2 + 0.3*(S + I)/1000)*{name}" for name in "SI"]
    table = model("S* I!^", "-> S: 0.5*S", *deaths, "S => I: 3*S*I/(S + I)", "I -> : I")
    result = solved(table, {"S": 1000, "I": 10}, t_end=100)
    assert result.verdict.outcome in ("vanishing", "undecided")
    assert "The disease wipes out its hosts." in result.notes


def test_the_default_start_seeds_each_strain_among_the_hosts_that_are_given():
    strains = [
        (f"S => {k}: {beta}*S*{k}", f"{k} -> R: {k}") for k, beta in (("I", 8e-4), ("J", 3e-3))
    ]
    result = solved(model("S* I!^ J!^ R", *strains[0], *strains[1]), {"S": 1000})
    assert (result.scenario.initial["I"], result.scenario.initial["J"]) == (10, 10)
    assert result.r0 == approx(3)


@pytest.mark.parametrize(
    ("flow", "values", "doubt"),
    [
        ("E -> I: e*E", {}, "e is the number"),
        ("E -> I: pi*E", {}, "pi is the number"),
        ("E => I: E", {}, "infected already"),
        ("E -> I: E", {"spare": 1}, "No flow uses spare"),
        ("E -> I: e*E", {"e": 1}, None),
        ("E -> I: (2 + cos(pi))*e^1*1e-1*E", {}, None),
    ],
)
def test_likely_slips_are_pointed_out(flow, values, doubt):
    table = model("S* E! I!^ R", "S => E: 2*S*I", flow, "I -> R: I")
    doubts = warnings_about(load_scenario(written(table, {"S": 1, "I": 0.01}, **values)))
    assert [doubt in each for each in doubts] == ([True] if doubt else [])


def test_hosts_that_are_given_get_no_others_beside_them():
    flows = ("S => I: S*I^2", "V => I: 0.1*V*I^2", "S -> V: S", "I -> : I")
    assert load_scenario(written(model("S* V* I!^", *flows), {"S": 1e3, "I": 1})).initial["V"] == 0


def test_hosts_start_at_their_level_though_incidence_does_not_depend_on_it():
    flows = ("-> S: 2000", "S -> : S/50", "S => I: S*I/(S + I)", "I -> : I/5")
    assert load_scenario(written(model("S* I!^", *flows), {})).initial["S"] == approx(1e5)


def test_the_default_start_seeds_a_strain_that_also_takes_over_the_other():
    flows = ("S => I: S*I/10", "S => J: 3*S*J", "I => J: 6*I*J", "I -> : I/5", "J -> : 0.9*J")
    result = solved(model("S* I!^ J!^", "-> S: 0.2", "S -> : S/5", *flows), {})
    assert (result.r0, result.verdict.outcome) == (approx(3 / 0.9), "endemic")
