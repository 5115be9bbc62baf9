"""Vaccination at a rate, and measures that come round again."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.actions import action_for
from solver.analysis.free_parameters import find_parameter, free_parameters_of
from solver.analysis.speed import late_speeds
from solver.analysis.threshold import find_tipping
from solver.models.vaccination import VACCINATE_RATE
from solver.scenarios.interventions import EVERY
from solver.scenarios.links import field_of, from_fields, to_fields
from solver.scenarios.phrases import describe
from solver.scenarios.presets import PRESETS
from solver.simulate import decide
from tests.writing import model, written

MIXED = {"kind": "well-mixed"}
BIRTHS, DEATH, BETA, GAMMA = 0.02, 0.02, 1800.0, 100.0
MEASLES = {
    "model": "sir",
    "habitat": MIXED,
    "parameters": {
        "transmission": BETA, "recovery": GAMMA, "recruitment": BIRTHS,
        "death_S": DEATH, "death_I": DEATH, "death_R": DEATH,
    },
    "initial": {"S": 0.06, "I": 1e-4, "R": 0.94},
    "units": {"time": "years"},
    "t_end": 10,
}  # fmt: skip
TOWN = {
    "model": "sir",
    "habitat": MIXED,
    "parameters": {
        "transmission": 4e-4, "recovery": 0.2, "recruitment": 0,
        "death_S": 0, "death_I": 0.01, "death_R": 0,
    },
    "initial": {"S": 1000, "I": 5},
    "units": {"time": "days"},
    "t_end": 100,
}  # fmt: skip
AGES = {
    "compartments": {
        "Y": {"everywhere": True, "diffusion": 1, "label": "Young"},
        "O": {"everywhere": True, "diffusion": 1, "label": "Old"},
        "I": {"infected": True, "pushes": True, "diffusion": 1},
    },
    "flows": [
        {"from": "Y", "to": "I", "rate": "every*Y*I", "infects": True},
        {"from": "O", "to": "I", "rate": "every*O*I", "infects": True},
        {"from": "I", "rate": "times*vaccinate_rate*among*I"},
    ],
}
NAMES = {"every": 1e-12, "times": 1, "vaccinate_rate": 1, "among": 1}


def under(base, *plan, **changes):
    return load_scenario(base | {"interventions": list(plan)} | changes)


def test_a_rate_and_repeats_match_an_independent_run():
    plan = (
        {"t": 10, "until": 50, "vaccinate_rate": "1%"},
        {"t": 5, "until": 12, "every": 20, "times": 3, "scale": {"transmission": 0.5}},
        {"t": 15, "every": 30, "vaccinate": 0.1},
    )
    result = simulate(under(TOWN, *plan, frames=3, tolerance=1e-7))
    state = np.array([1000.0, 5, 0, 0])  # susceptible, infected, dead and vaccinated
    for start, end in pairwise([0, 5, 10, 12, 15, 25, 32, 45, 50, 52, 75, 100]):
        if start in (15, 45, 75):
            state += 0.1 * state[0] * np.array([-1, 0, 0, 1])
        beta = 2e-4 if start < 52 and 5 <= start % 20 < 12 else 4e-4
        rate = 0.01 * (10 <= start < 50)

        def slope(_, y, beta=beta, rate=rate):
            new = beta * y[0] * y[1]
            return [-new - rate * y[0], new - 0.21 * y[1], 0.01 * y[1], rate * y[0]]

        state = solve_ivp(slope, (start, end), state, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]
    series = result.series
    found = (series.total["S"], series.total["I"], series.deaths, series.vaccinated)
    assert [each[-1] for each in found] == pytest.approx(state, rel=1e-5)


def pulse_number(share, gap):
    """R0 times the mean of S between pulses, as in Shulgin, Stone and Agur (1998)."""
    rise = math.expm1(DEATH * gap)
    return BETA / (GAMMA + DEATH) * (1 - share * rise / (DEATH * gap * (share + rise)))


@pytest.mark.parametrize("t_end", [0.5, 40])
def test_the_longest_gap_is_the_threshold_of_pulse_vaccination(t_end):
    scenario = under(MEASLES, {"t": 1, "vaccinate": 0.5, "every": 1}, t_end=t_end)
    gap = find_parameter(scenario, "i1.every", "vary")
    tipping = find_tipping(scenario, gap, gap.slider)
    (flip,) = tipping.flips
    assert flip.low < brentq(lambda gap: pulse_number(0.5, gap) - 1, 0.1, 10) < flip.high
    assert (flip.below, flip.above, tipping.observed) == ("vanishing", "endemic", False)
    assert flip.high - flip.low < 1e-3
    assert action_for(scenario, gap, [flip]) == "Repeat it at least every 1.95 years"
    assert decide(scenario, 0).number == pytest.approx(pulse_number(0.5, 1), rel=1e-6)


def test_a_gap_and_a_rate_are_known_by_their_measure_and_not_by_a_name_or_help_text():
    table = model("S* I!^", "S => I: every*S*I", "I -> : vaccinate_rate*I")
    table["parameters"] = {
        "every": {"help": EVERY.help},
        "vaccinate_rate": {"help": VACCINATE_RATE.help},
    }
    base = written(table, {"S": 1, "I": 0.1}, every=2, vaccinate_rate=1)
    measure = {"t": 1, "until": 2, "every": 3, "vaccinate_rate": 0.1, "set": {"every": 1}}
    found = free_parameters_of(under(base, measure))
    assert [key for key in found if found[key].is_gap] == ["i1.measure.every"]
    assert [key for key in found if found[key].is_vaccination_rate] == ["i1.measure.vaccinate_rate"]


def test_the_least_rate_brings_r0_to_one():
    scenario = under(MEASLES, {"t": 0, "vaccinate_rate": 0.1}, initial={"S": 0.05, "I": 1e-4})
    rate = find_parameter(scenario, "i1.vaccinate_rate", "vary")
    flip = find_tipping(scenario, rate, rate.slider).flips[0]
    assert flip.low < DEATH * (BETA / (GAMMA + DEATH) - 1) < flip.high
    assert action_for(scenario, rate, [flip]) == "Vaccinate 34% a year"


@pytest.mark.parametrize("habitat", ["well-mixed", "closed", "radial", "line", "plane"])
@pytest.mark.parametrize(("until", "lasts"), [(1.5, True), (4.5, False)])
def test_the_stage_in_which_the_plot_ends_decides_nothing(habitat, until, lasts):
    place = {"kind": habitat} | ({"width": 8, "height": 8} if habitat == "plane" else {})
    measure = {"t": 1, "until": until, "every": 4, "scale": {"transmission": 0.1}}
    scenario = under({"model": "sir", "habitat": place}, measure, t_end=1.2 if lasts else 4.8)
    assert (simulate(scenario).verdict.outcome in ("spreading", "endemic")) == lasts


def test_a_latent_period_takes_the_floquet_multiplier_and_not_the_mean():
    measure = {"t": 0, "until": 10, "every": 20, "scale": {"transmission": 0}}
    decision = decide(under({"model": "seir", "habitat": MIXED}, measure), 0)

    def multiplier(number):
        shut, running = (np.array([[-0.6, beta / number], [0.5, -0.5]]) for beta in (0, 2))
        return max(abs(np.linalg.eigvals(expm(10 * running) @ expm(10 * shut)))) - 1

    assert decision.number == pytest.approx(brentq(multiplier, 0.5, 4), rel=1e-6)
    assert decision.number < 0.9 * (1 * 0.5 / 0.6 / 0.5)


def test_no_theorem_is_claimed_where_the_disease_shelters_people_from_campaigns():
    pulses = {"t": 1, "vaccinate": 0.8, "every": 1}
    verdict = simulate(under({"model": "sirs", "habitat": MIXED}, pulses)).verdict
    assert (verdict.outcome, verdict.basis) == ("vanishing", "observed")


@pytest.mark.parametrize(("until", "course"), [(3, "burns-through"), (9, "fizzles")])
def test_repeated_closures_have_a_course(until, course):
    measure = {"t": 0, "until": until, "every": 14, "scale": {"transmission": 0.1}}
    assert decide(under(TOWN, measure), 0).ending == course


def test_the_late_speed_is_a_mean_over_cycles():
    base = PRESETS["fisher-stefan"].scenario.to_dict()
    scenario = under(base, {"t": 0, "until": 1, "every": 2, "set": {"expansion": 0}}, t_end=1)
    right = simulate(under(scenario.to_dict(), *scenario.to_dict()["interventions"], t_end=200))
    expected = (right.series.right[-1] - right.series.right[100]) / 100
    assert late_speeds(scenario).right == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("habitat", [MIXED, {"kind": "plane", "width": 8, "height": 5}])
def test_vaccination_can_be_aimed_at_one_group_and_is_counted(habitat):
    plan = (
        {"t": 0.7, "until": 3.1, "vaccinate_rate": 0.5, "among": ["O"]},
        {"t": 1.3, "vaccinate": 0.25, "among": "Y"},
    )
    base = {"model": AGES, "parameters": NAMES, "habitat": habitat, "initial": {"Y": 2, "O": 1}}
    series = simulate(under(base, *plan, t_end=4, frames=5)).series
    area = habitat.get("width", 1) * habitat.get("height", 1)
    left = np.array([1.5, math.exp(-1.2)]) * area
    assert [series.total[name][-1] for name in "YO"] == pytest.approx(left, rel=0.01)
    assert series.vaccinated[-1] == pytest.approx(3 * area - left.sum(), rel=0.01)


def test_the_new_keys_are_still_free_as_names_in_written_models():
    base = {"model": AGES, "parameters": NAMES, "habitat": MIXED}
    released = to_fields(under(base, {"t": 1, "set": {"every": 2, "times": 3}}))
    assert (released["i1.every"], released["i1.times"]) == ("2", "3")
    assert from_fields(released).interventions[0].changes.to_dict() == {"every": 2, "times": 3}
    both = under(base, {"t": 1, "until": 2, "every": 7, "set": {"every": 2}})
    assert to_fields(both)["i1.measure.every"] == "7"
    assert from_fields(to_fields(both)) == both
    with pytest.raises(ScenarioError) as caught:
        from_fields(to_fields(both) | {"i1.measure.every": "0"})
    assert field_of(caught.value, both.model) == "i1.measure.every"


def test_a_lift_ends_the_repeats():
    scenario = under(TOWN, {"t": 10, "vaccinate": 0.1, "every": 20}, {"t": 50, "lift": True})
    assert (list(scenario.campaigns), scenario.cycle) == ([10, 30], None)


def test_rounds_that_fill_their_gap_leave_no_sliver():
    measure = {"t": 0.1, "until": 0.4, "every": 0.3, "times": 30, "scale": {"recovery": 2}}
    assert [start for start, _ in under(TOWN, measure).stages] == [0, 0.1, 9.1]


@pytest.mark.parametrize(
    ("measure", "field", "said"),
    [
        ({"every": 0.01, "vaccinate": 0.1}, "every", "over 500 times.*use a rate"),
        ({"every": 1, "until": 1.5, "times": 400, "vaccinate_rate": 1}, "times", "fewer times"),
        ({"every": 5, "vaccinate_rate": 0.1}, "every", "Add an end"),
        ({"every": 5, "until": 9, "vaccinate_rate": 0.1}, "every", "enter 8 or more"),
        ({"every": 5, "until": 9, "vaccinate": 0.1}, "until", "give their number"),
        ({"every": 5, "lift": True}, "every", "cannot repeat"),
        ({"times": 5, "vaccinate": 0.1}, "times", "goes with every"),
        ({"among": "R", "vaccinate": 0.1}, "among", "Known here: S"),
    ],
)
def test_an_unsound_plan_names_the_field_and_the_remedy(measure, field, said):
    with pytest.raises(ScenarioError, match=said) as caught:
        under(TOWN, {"t": 1, **measure})
    assert caught.value.field == f"interventions.1.{field}"


def test_a_model_that_divides_by_its_population_is_refused_a_rate():
    flows = [{"from": "Y", "to": "I", "rate": "Y*I/(Y+O+I)", "infects": True}]
    with pytest.raises(ScenarioError, match="Divide by a parameter"):
        under({"model": AGES | {"flows": flows}}, {"t": 0, "vaccinate_rate": 0.1})


@pytest.mark.parametrize(
    ("measure", "start_date", "sentence"),
    [
        ({"vaccinate_rate": 0.01}, "", "Vaccinate 1% a day from day 30"),
        ({"vaccinate": 0.5, "every": 365, "times": 2}, "", "again every 365 days, twice in all"),
        ({"vaccinate": 0.5, "every": 365}, "2026-09-01", "1 Oct 2026, and again every autumn"),
    ],
)
def test_the_sentences_are_in_everyday_words(measure, start_date, sentence):
    scenario = under(TOWN, {"t": 30, **measure}, start_date=start_date)
    assert describe(scenario, scenario.interventions[0]).endswith(sentence)


def test_the_example_is_stopped_by_its_campaigns():
    verdict = simulate(PRESETS["measles-yearly-campaign"].scenario).verdict
    assert (verdict.outcome, verdict.basis) == ("vanishing", "theorem")
