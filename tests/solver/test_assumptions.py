"""A theorem needs each assumption to be shown, and is withdrawn if a run contradicts it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from solver import load_scenario, simulate
from solver.engines.line.judging.cross_check import WithdrawnTheoremWarning
from solver.formulas.expression import apply, evaluator
from solver.formulas.formula import Op
from solver.theory import assumptions
from solver.theory.positivity import is_nonnegative
from tests.writing import MIXED, STRIP, bump, model, written

CORDON = STRIP | {"h0": 4, "expansion": 0}
CLOSED = {"kind": "closed", "length": 10}
SIS = ("S => I: S*I/(S + I)", "I -> S: 0.3*I")
LOGISTIC = ("-> S: 0.5*S*(1 - S - I)", "S => I: 2*S*I", "I -> : 0.5*I")
DWINDLING = written(
    model("S* I!^", *SIS, "S -> : S/20", "I -> : I/20"), {"S": 1, "I": bump(0.1)}, STRIP
)
FATAL = written(
    model(
        "S* I!^",
        "-> S: 0.06*(S + I/2)",
        "S => I: 0.5*S*I/(S + I)",
        "S -> : 0.02*S",
        "I -> : 0.145*I",
    ),
    {"S": 1000, "I": 1},
    t_end=100,
)


def solved(*args, **kwargs):
    return simulate(load_scenario(written(*args, **kwargs)))


def said(result):
    return result.verdict.outcome, result.verdict.basis


def rabies(**changes):
    place = STRIP | {"expansion": 4}
    return simulate(load_scenario({"model": "rabies", "habitat": place, "t_end": 200} | changes))


class TestHostsThatDoNotReturn:
    def test_a_disease_takes_down_hosts_that_breed_in_proportion(self):
        result = simulate(load_scenario(FATAL))
        assert result.r0 == approx(0.5 / 0.145)
        assert said(result) == ("vanishing", "observed")

    def test_a_front_stops_among_hosts_that_dwindle(self):
        data = DWINDLING | {"habitat": STRIP | {"h0": 3, "expansion": 2}, "t_end": 400}
        result = simulate(load_scenario(data))
        assert result.verdict.outcome == "vanishing"
        assert result.series.right[-1] == approx(9.394, rel=2e-3)

    @pytest.mark.parametrize("t_end", [100, 3e5])
    @pytest.mark.parametrize("incidence", ["S*I/(S + I + R)", "S*I/(S + I + R + 1e-30)"])
    def test_a_slight_mortality_that_no_births_replace_ends_it_at_last(self, incidence, t_end):
        life = ("-> S: (S + I + R)/1000", *(f"{k} -> : {k}/1000" for k in "SIR"))
        table = model("S* I!^ R", *life, f"S => I: {incidence}", "I -> R: I/5", "I -> : I/2000")
        assert said(solved(table, {"S": 1e4, "I": 1}, t_end=t_end)) == ("vanishing", "theorem")

    def test_a_slow_steady_fall_is_not_taken_for_a_level(self):
        life = ("-> S: 0.00100001*(S + I + R)", *(f"{k} -> : {k}/1000" for k in "SIR"))
        flows = ("S => I: S*I/(S + I + R)", "I -> R: I/5", "I -> : I/2000")
        result = solved(model("S* I!^ R", *life, *flows), {"S": 1e4, "I": 1})
        assert result.verdict.outcome != "endemic"

    def test_hosts_that_dwindle_slowly_are_waited_for(self):
        table = model("S* I!^", *SIS, "S -> : S/3000", "I -> : I/3000")
        assert solved(table, {"S": 1, "I": bump(0.1)}, STRIP).verdict.outcome != "spreading"

    def test_foxes_do_not_come_back_from_none(self):
        result = rabies(interventions=[{"t": 5, "vaccinate": 1}])
        assert said(result) == ("vanishing", "theorem")
        assert result.series.right[-1] == approx(4.2614, rel=2e-3)

    def test_foxes_come_back_from_a_few(self):
        result = rabies(interventions=[{"t": 5, "vaccinate": 0.999}], t_end=20)
        assert said(result) == ("spreading", "theorem")

    def test_foxes_do_not_fill_land_that_they_cannot_walk_to(self):
        result = rabies(initial={"S": "2*min(1, max(0, abs(x) - 10))"})
        assert result.verdict.outcome == "vanishing"
        assert result.series.right[-1] == approx(2.4355, rel=2e-3)

    @pytest.mark.parametrize("t_end", [10, 60])
    def test_hosts_that_walk_fill_empty_land(self, t_end):
        start = {"S": "exp(-x^2/9)", "I": bump(0.3)}
        assert (
            solved(model("S* I!^", *LOGISTIC), start, STRIP, t_end).verdict.outcome == "spreading"
        )

    def test_immunity_ends_an_epidemic_whose_rate_leaves_out_the_immune(self):
        table = model("S* I!^ R", SIS[0], "I -> R: 0.3*I")
        assert said(solved(table, {"S": 1, "I": 0.01})) == ("vanishing", "theorem")

    def test_the_dead_are_not_hosts_because_they_have_a_compartment(self):
        life = ("-> S: 0.1*(S + I)", "S -> : 0.1*S", "I -> : 0.1*I")
        table = model("S* I!^ D", *life, "S => I: 3*S*I", "I -> D: I")
        assert solved(table, {"S": 1, "I": 0.01}).verdict.outcome != "endemic"

    @pytest.mark.parametrize("life", [(), ("-> S: (S + I)/10", "S -> : S/10", "I -> : I/10")])
    def test_those_lost_over_a_cordon_are_not_replaced(self, life):
        result = solved(model("S* I!^", *SIS, *life), {"S": 1, "I": bump(0.1)}, CORDON)
        assert result.verdict.outcome != "endemic"

    def test_hosts_that_stay_put_collect_where_infection_is_weak(self):
        table = model("S*=0 I!^", "S => I: (0.2 + x/5)*S*I/(S + I)", "I -> S: 0.6*I")
        result = solved(table, {"S": 1, "I": 0.1}, CLOSED)
        assert result.r0 > 1
        assert result.verdict.outcome != "endemic"

    @pytest.mark.parametrize(
        "changes",
        [
            {"interventions": [{"t": 1, "vaccinate": 1}]},
            {"initial": {"S": "2*max(0, min(1, 3 - abs(x)))"}},
        ],
        ids=["all vaccinated", "none beyond a strip"],
    )
    def test_nor_do_they_on_a_map(self, changes):
        place = {"kind": "plane", "width": 12, "height": 8, "expansion": 4}
        assert said(rabies(habitat=place, t_end=5, **changes)) != ("spreading", "theorem")


class TestWhatIsStillProved:
    @pytest.mark.parametrize(("habitat", "outcome"), [(MIXED, "endemic"), (STRIP, "spreading")])
    def test_frequency_dependence_with_steady_births(self, habitat, outcome):
        table = model("S* I!^", *SIS, "-> S: 1", "S -> : S/20", "I -> : I/10")
        result = solved(table, {"S": 20, "I": 0.1}, habitat, 5)
        assert said(result) == (outcome, "theorem")

    @pytest.mark.parametrize(
        "rate",
        ["S*I/(S + I + R)", "S*I/(1 + I^2)", "S*(1 - exp(-I))", "S*I*exp(-3*I)", "sqrt(S)*I",
         "S*log(1 + I)", "S*min(I, 0.1)", "S*I/(1 + S + I)"],
    )  # fmt: skip
    def test_incidence_that_saturates_vanishes_below_one(self, rate):
        life = ("-> S: 0.1", "S -> : S/10", "I -> : I/10", "R -> : R/10")
        result = solved(model("S* I!^ R", *life, f"S => I: {rate}", "I -> R: I"), {"I": 0.5})
        assert said(result) == ("vanishing", "theorem")

    def test_a_rise_in_a_narrow_range_of_densities_is_not_overlooked(self):
        rate = "S*I*(0.5 + 4*exp(-((I - 0.3)/0.002)^2))"
        result = solved(model("S* I!^", f"S => I: {rate}", "I -> S: I"), {"S": 0.7, "I": 0.3})
        assert said(result) == ("endemic", "observed")


class TestNumbers:
    PREY = ("-> S: S*(1 - S - I)", "S -> : S*P", "-> P: S*P", "P -> : P/5")

    @pytest.mark.parametrize(("predators", "r0"), [(0, 2.5), (0.1, 0.5)])
    def test_a_species_counts_only_if_it_is_there(self, predators, r0):
        table = model("S* P*~ I!^", *self.PREY, "S => I: 2*S*I", "I -> : 0.8*I")
        result = solved(table, {"S": 1, "P": predators, "I": 0.01})
        assert result.r0 == approx(r0)
        assert result.verdict.outcome == ("endemic" if r0 > 1 else "vanishing")

    @pytest.mark.parametrize("death", ["0.1 + 0.4*(S + I + R)", "0.5*sqrt(S + I + R)"])
    @pytest.mark.parametrize("fatal", [0, 0.2])
    def test_deaths_by_crowding_are_not_deaths_from_the_disease(self, death, fatal):
        life = ["-> S: 0.5*(S + I + R)", *(f"{k} -> : ({death})*{k}" for k in "SR")]
        flows = (f"I -> : ({death} + {fatal})*I", "S => I: 3*S*I", "I -> R: I/2")
        result = solved(model("S* I!^ R", *life, *flows), {"S": 1, "I": 0.01})
        days_ill = np.trapezoid(result.series.total["I"], result.series.t)
        assert result.burden.deaths == approx(fatal * days_ill, rel=2e-3, abs=1e-12)

    def test_hosts_that_stay_put_count_only_on_their_own_land(self):
        start = {"S": "max(0, 1 - x)", "I": 0.01}
        result = solved(model("S*=0 I!^", *LOGISTIC), start, CLOSED, 1)
        k = math.sqrt(0.5)  # the eigenfunction is a cosine among the hosts, and a cosh beyond
        w = brentq(lambda w: w * math.tan(w) - k * math.tanh(9 * k), 0.1, 1.5)
        assert result.r0 == approx(2 / (0.5 + w * w), rel=2e-3)

    def test_vaccination_is_not_a_death_that_the_healthy_suffer(self):
        flows = ("S => I: 3*S*I", "I -> : I", "S -> R: S/100")
        result = solved(model("S* I!^ R", *flows), {"S": 1, "I": 0.01}, t_end=60)
        assert result.burden.deaths == approx(result.burden.infections + 0.01, rel=1e-4)

    @pytest.mark.parametrize("habitat", [MIXED, STRIP])
    def test_with_endless_vaccination_r0_is_that_of_the_start(self, habitat):
        table = model("S* I!^ R", "S => I: 2.4*S*I", "I -> R: I", "S -> R: S/10")
        result = solved(table, {"S": 1, "I": 0.01}, habitat)
        assert result.r0 == approx(2.4)
        assert said(result) == ("vanishing", "theorem")

    def test_a_vaccine_that_comes_later_takes_no_births_away(self):
        life = ("-> S: 0.1", *(f"{k} -> : {k}/10" for k in "SVIR"), "S -> V: phi*S")
        table = model("S* V* I!^ R", *life, "S => I: 2*S*I", "V => I: V*I/5", "I -> R: I/2")
        later = {"interventions": [{"t": 10, "set": {"phi": 0.05}}]}
        result = solved(table, {"S": 1, "V": 0, "I": 0.1}, top=later, phi=0)
        assert result.r0 == approx(2 / 0.6)
        assert not any("no births" in note for note in result.notes)


class TestObservations:
    @pytest.mark.parametrize("births", [0.012, 0.03])
    def test_a_disease_grows_with_a_growing_population(self, births):
        life = (f"-> S: {births}*(S + I + R)", "S -> : 0.01*S", "I -> : 0.0125*I", "R -> : 0.01*R")
        table = model("S* I!^ R", *life, "S => I: 0.2*S*I/(S + I + R)", "I -> R: I/20")
        result = solved(table, {"S": 1000, "I": 1}, t_end=500)
        assert result.r0 == approx(3.2)
        assert said(result) == ("endemic", "observed")

    @pytest.mark.parametrize(("bites", "outcome"), [(0.1, "vanishing"), (1, "endemic")])
    def test_bites_are_shared_among_the_people_in_every_season(self, bites, outcome):
        people = (
            "-> S: 10",
            "S -> : S/100",
            "I -> : I/100",
            "S => I: a*M*S/(S + I)",
            "I -> S: I/5",
        )
        vectors = ("-> V: 200", "V -> : V/5", "V => M: a*V*I/(S + I)", "M -> : M/5")
        table, seasons = model("S* V*~ I!^ M!~", *people, *vectors), "(1 + cos(2*pi*t/10)/2)"
        result = solved(table, {"I": 10}, top={"period": 10}, a=f"{bites}*{seasons}")
        assert result.accuracy.met
        assert result.verdict.outcome == outcome

    def test_hosts_cycle_while_infection_fades(self):
        cycle = ("-> S: S*(1 - S/4)", "S -> : S*P/(1 + S)", "-> P: S*P/(1 + S)", "P -> : 0.4*P")
        table = model("S* P*~ I!^", *cycle, "S => I: 0.4*S*I", "I -> : I")
        assert said(solved(table, {"S": 1, "P": 1, "I": 0.1})) == ("vanishing", "observed")

    @pytest.mark.parametrize(
        ("growth", "outcome"),
        [
            ("2*(1 - tanh(x - 0.3*t))", "spreading"),
            ("2*(1 + tanh(x - 3*t))", "vanishing"),
            ("3*exp(-((x - 0.2*t)/6)^2)", "spreading"),
            ("3*exp(-((x - 2*t)/6)^2)", "vanishing"),
        ],
    )
    def test_a_habitat_that_moves(self, growth, outcome):
        table = model("I!^", "=> I: a*I", "I -> : I^2 + I")
        result = solved(table, {"I": bump(1)}, {"kind": "line", "h0": 4, "expansion": 2}, a=growth)
        assert said(result) == (outcome, "observed")


class TestSafetyNet:
    """With an assumption granted that does not hold, the run must catch the false theorem."""

    @pytest.fixture(autouse=True)
    def _forget(self):
        assumptions.assumptions_of.cache_clear()
        yield
        assumptions.assumptions_of.cache_clear()

    @pytest.mark.parametrize("data", [FATAL, DWINDLING], ids=["endemic", "spreading"])
    def test_a_false_proof_of_lasting_is_withdrawn(self, monkeypatch, data):
        monkeypatch.setattr(assumptions, "hosts_return", lambda _: True)
        monkeypatch.setattr("solver.models.network.Network.depletes_hosts", False)
        with pytest.warns(WithdrawnTheoremWarning):
            result = simulate(load_scenario(data))
        assert said(result) == ("vanishing", "observed")
        assert "withdrawn" in result.verdict.reason

    def test_infection_too_faint_to_follow_refutes_nothing(self):
        rates = {"transmission": 0.28, "recovery": 0.73, "diffusion": 1.69, "disease_death": 0.267}
        data = {
            "model": "siri",
            "habitat": {"kind": "radial", "h0": 0.647, "expansion": 0, "dimension": 2},
            "parameters": rates | {"recruitment": 0, "death": 0, "relapse": 0},
            "initial": {"I": bump(4.14e-06), "S": 2.19},
            "interventions": [{"t": 3.41, "vaccinate": 0.79}],
            "t_end": 711,
            "frames": 41,
        }
        assert said(simulate(load_scenario(data))) == ("vanishing", "theorem")

    def test_a_false_proof_of_vanishing_is_withdrawn(self, monkeypatch):
        monkeypatch.setattr(assumptions.Assumptions, "is_bounded_above", True)
        table = model("S I!", "S => I: 2*S*I", "I -> S: 0.5*I + 3*I/(1 + 30*I)")
        with pytest.warns(WithdrawnTheoremWarning):
            result = solved(table, {"S": 0.5, "I": 0.5}, t_end=3000)
        assert said(result) == ("endemic", "observed")


_LEAVES = st.sampled_from(["a", "b", "c", 0.5, 1.0, 3.0])
_BINARY = [Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE, Op.MIN, Op.MAX]
_UNARY = [Op.NEGATE, Op.SQUARE, Op.ABS, Op.TANH, Op.ATAN, Op.EXP, Op.EXPM1]
_EXPRESSIONS = st.recursive(
    _LEAVES,
    lambda inner: (
        st.builds(apply, st.sampled_from(_BINARY), inner, inner)
        | st.builds(apply, st.sampled_from(_UNARY), inner)
        | st.builds(apply, st.just(Op.POWER), inner, st.sampled_from([0.5, 2.0, -1.5]))
    ),
    max_leaves=5,
)


@given(_EXPRESSIONS, _EXPRESSIONS)
def test_an_inequality_that_is_proved_holds_at_random_values(larger, smaller):
    values = dict(zip("abc", np.exp(np.random.default_rng(0).normal(size=(3, 500))), strict=True))
    for high, low in ((larger, smaller), (smaller, larger), (larger, 0.0)):
        if is_nonnegative(apply(Op.SUBTRACT, high, low)):
            with np.errstate(all="ignore"):
                above, below = (evaluator(each, False)(values) for each in (high, low))
                assert not np.any(above < below - 1e-9 * np.abs(below) - 1e-12)
