"""The headline, the reason and the counts tell one story, checked against SciPy's integrator."""

import copy
import json
import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from callbacks.form.edits import edit
from layouts.wording import HEADLINES, accuracy_line, ending_of
from solver import simulate
from solver.analysis.actions import cost_of_waiting
from solver.analysis.averted import averted, without_measures
from solver.analysis.burden_summary import against_no_measures, burden_counts, who_is_counted
from solver.analysis.free_parameters import find_parameter
from solver.analysis.threshold import find_tipping
from solver.results.formatting import moment
from solver.results.result import Accuracy
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.loading import build_scenario
from solver.scenarios.presets import PRESETS


def town(*measures, r0=2.4, latent=8, ill=14, people=80_000, first=10, t_end=730, **rates):
    parameters = {
        "transmission": r0 / ill / (people - first), "onset": 1 / latent, "recovery": 0.97 / ill,
        "disease_death": 0.03 / ill, "recruitment": 0, "death": 0,
    }  # fmt: skip
    return build_scenario(
        {
            "model": "seir",
            "habitat": {"kind": "well-mixed"},
            "units": {"time": "days"},
            "t_end": t_end,
            "initial": {"S": people - first, "E": 0, "I": first, "R": 0},
            "parameters": parameters | rates,
            "interventions": list(measures),
        }
    )


def cut(t, factor, **more):
    return {"t": t, "scale": {"transmission": factor}, **more}


def campaign(t, share):
    return {"t": t, "vaccinate": share}


def headline(result):
    return HEADLINES[ending_of(result)]


def integrated(measures, r0=2.4, latent=8, ill=14, people=80_000, first=10):
    """Returns the infections in all and the most cases at once, using none of the solver."""
    times = sorted({0, 1e6, *(m[key] for m in measures for key in ("t", "until") if key in m)})
    state, peak = [people - first, 0.0, first, 0.0], first
    for start, end in pairwise(times):
        rate = r0 / ill / (people - first)
        for each in measures:
            if each["t"] == start:
                state[0] *= 1 - each.get("vaccinate", 0)
            if "scale" in each and each["t"] <= start < each.get("until", math.inf):
                rate *= each["scale"]["transmission"]

        def slope(_t, u, rate=rate):
            new = rate * u[0] * u[2]
            return [-new, new - u[1] / latent, u[1] / latent - u[2] / ill, new]

        atol = 1e-12 if end == times[-1] and state[2] > 1e-6 else 1e-40
        path = solve_ivp(slope, (start, end), state, "LSODA", rtol=1e-7, atol=atol).y
        state, peak = list(path[:, -1]), max(peak, (path[1] + path[2]).max())
    return state[3], peak


@pytest.mark.parametrize("seed", range(80))
def test_the_headline_of_a_random_town_agrees_with_its_counts(seed):
    draw = random.Random(seed)
    people, first = round(10 ** draw.uniform(3.5, 6.5)), draw.choice([1, 10, 50])
    disease = {
        "r0": math.exp(draw.uniform(-0.3, 1.8)), "latent": draw.uniform(1, 10),
        "ill": draw.uniform(3, 14), "people": people, "first": first,
    }  # fmt: skip
    measures = []
    for t in sorted(draw.sample([0, *range(10, 200, 20)], draw.randrange(3))):
        lifted = {"until": t + draw.randrange(15, 120, 10)} if draw.random() < 0.3 else {}
        choices = [cut(t, draw.uniform(0.1, 0.8), **lifted), campaign(t, draw.uniform(0.1, 0.9))]
        measures.append(draw.choice(choices))
    result = simulate(town(*measures, **disease, t_end=draw.choice([40, 180, 730, 2000])))
    infections, peak = integrated(measures, **disease)
    share, shown = infections / people, result.burden.attack_rate

    assert result.final_size.infections == approx(infections, rel=0.01)
    match ending_of(result):
        case "never-takes-off":
            assert peak < 2.02 * first
            assert share < 0.1
        case "stays-small" | "stays-small to-come":
            assert share < 0.1
            assert infections > first
        case "cut-short" | "cut-short to-come":
            assert infections > first
            assert infections < 0.76 * integrated([m for m in measures if not m["t"]], **disease)[0]
        case "runs-its-course":
            assert 0.1 <= shown <= 1.01 * share < 0.34
        case "burns-through":
            assert shown >= 1 / 3
        case "runs-its-course to-come":
            assert shown < share
            assert 0.1 <= share < 0.34
        case ending:
            assert ending == "burns-through to-come"
            assert shown < share > 0.33


BIRTHS = {"recruitment": 79_990 / 25_000, "death": 1 / 25_000}
BURNS_LATER = "The epidemic will burn through the population"


@pytest.mark.parametrize(
    ("scenario", "course", "words"),
    [
        (town(), "burns-through", "The epidemic burns through the population"),
        (town(t_end=30), "burns-through", BURNS_LATER),
        (town(campaign(0, 0.45)), "burns-through", "The epidemic runs its course"),
        (town(campaign(0, 0.57)), "burns-through", "A small outbreak will end by itself"),
        (town(campaign(0, 0.57), t_end=9000), "burns-through", "A small outbreak ends by itself"),
        (town(campaign(0, 0.7)), "fizzles", "The outbreak fizzles out"),
        (town(cut(140, 0.2)), "fizzles", "The outbreak is cut short"),
        (town(cut(140, 0.2), t_end=100), "fizzles", "The outbreak will be cut short"),
        (town(cut(140, 0.2), **BIRTHS), None, "The outbreak is cut short"),
        (town(cut(140, 0.2, until=300), t_end=290), "burns-through", BURNS_LATER),
    ],
)  # fmt: skip
def test_the_kinds_are_told_apart_and_the_course_is_kept(scenario, course, words):
    result = simulate(scenario)
    assert (result.verdict.course, headline(result)) == (course, words)
    assert result.to_dict()["verdict"]["outbreak"] == ending_of(result).split()[0]


def test_a_town_in_shares_has_the_headline_of_one_in_heads():
    result = simulate(town(campaign(0, 0.57), people=1, first=1 / 8000))
    assert result.verdict.outbreak == "stays-small"
    assert "2.98% of the hosts infected in all (0.688% by day 730)" in result.verdict.reason


@pytest.mark.parametrize("rates", [{}, BIRTHS])
def test_a_flow_that_vaccinates_is_given_as_the_reason(rates):
    plain = town(**rates)
    model = copy.deepcopy(plain.model.table)
    model["flows"].append({"from": "S", "to": "R", "rate": "0.01*S"})
    result = simulate(build_scenario(plain.to_dict() | {"model": model}))
    assert result.verdict.outbreak == "cut-short"
    assert "accination (the flow from S to R)" in result.verdict.reason
    said = " ".join((result.verdict.reason, *result.notes)).lower()
    assert "dwindles" not in said
    assert "deaths" not in said


def test_a_disease_that_gives_no_immunity_never_burns_through():
    moving = {"diffusion": 1.0, "everywhere": True}
    cases = {"diffusion": 1.0, "infected": True, "pushes": True}
    flows = [
        {"to": "S", "rate": "m"},
        {"from": "S", "to": "I", "infects": True, "rate": "b*S*I"},
        {"from": "V", "to": "I", "infects": True, "rate": "s*b*V*I"},
        {"from": "S", "to": "V", "rate": "phi*S"},
        {"from": "V", "to": "S", "rate": "th*V"},
        {"from": "I", "to": "S", "rate": "c*I"},
        *({"from": name, "rate": f"m*{name}"} for name in "SVI"),
    ]
    scenario = {
        "model": {"compartments": {"S": moving, "V": moving, "I": cases}, "flows": flows},
        "parameters": {"m": 0.01, "b": 4, "s": 0.1, "phi": 0.2, "th": 0.01, "c": 1},
        "habitat": {"kind": "well-mixed"},
        "initial": {"S": 0.3, "V": 0.2, "I": 0.5},
        "t_end": 100,
        "interventions": [{"t": 10, "until": 40, "scale": {"b": 0.3}}],
    }
    verdict = simulate(build_scenario(scenario)).verdict
    assert (verdict.outcome, verdict.course, verdict.outbreak) == ("vanishing", None, "cut-short")


@pytest.mark.slow
@pytest.mark.parametrize("barrier", [{"blocked": True}, {"vaccinate": 0.9}])
def test_a_wave_with_no_births_is_held_by_a_wall_as_by_a_belt(barrier):
    zones = json.dumps([barrier | {"points": [[0, -10], [6, -10], [6, 10], [0, 10]]}])
    fields = to_fields(PRESETS["map-rabies-belt"].scenario) | {"zones": zones}
    verdict = simulate(from_fields(fields)).verdict
    assert (verdict.outcome, verdict.outbreak) == ("vanishing", "held")
    assert "holds. The wave sweeps its own side" in verdict.reason


def test_averted_says_by_when_and_what_is_only_delayed():
    measures = [cut(30, 0.4, until=90), campaign(60, 0.3)]
    scenario = town(*measures, t_end=180)
    runs = simulate(scenario), simulate(without_measures(scenario))
    saved = averted(*runs)
    for_good = integrated([])[0] - integrated(measures)[0]
    assert saved.infections - saved.delayed == approx(for_good, rel=2e-3)
    assert burden_counts(*runs)[0].in_full == "987 (49,500 fewer by day 180)"
    assert "avert 32,100 cases; the other 17,400 are only delayed" in against_no_measures(*runs)


def test_adding_isolation_keeps_transmission_and_helps():
    before = town()
    edited = edit("model", to_fields(before), "isolation")
    after = from_fields(edited.fields)
    assert after.values["transmission"] == approx(before.values["transmission"], rel=1e-4)
    assert simulate(after).burden.peak < simulate(before).burden.peak
    assert "with isolation R₀ goes from 2.4 to 0.462" in edited.notice
    assert simulate(from_fields(edit("model", edited.fields, "sir").fields)).r0 == approx(2.4, 1e-4)


def test_the_peak_says_whom_it_counts():
    result = simulate(town())
    assert burden_counts(result)[2].in_full == "17,500 exposed or infectious on day 175"
    assert who_is_counted(result).endswith("“Infectious” reaches about 11,000.")


def test_no_count_is_shown_that_means_nothing():
    sis = from_fields({"v": "1", "model": "sis", "habitat": "well-mixed", "t_end": "2"})
    assert [each.key for each in burden_counts(simulate(sis))] == ["cases", "peak"]
    harmless = town(cut(140, 0.2), disease_death=0)
    runs = simulate(harmless), simulate(without_measures(harmless))
    assert [each.key for each in burden_counts(*runs)] == ["cases", "peak", "attack-rate"]


def test_tipping_points_claim_no_size_and_give_the_cost_of_waiting():
    def found(scenario, key):
        parameter = find_parameter(scenario, key, key)
        return find_tipping(scenario, parameter, parameter.slider)

    assert found(town(campaign(0, 0.3) | {"name": "Jabs"}), "i1.vaccinate").summary == (
        "Stopped if the share vaccinated in “Jabs” exceeds 58.3%; otherwise it runs its course."
    )
    assert found(town(), "onset").summary.startswith("No tipping point: it runs its course with")
    late = town(cut(140, 0.2))
    tipping = found(late, "i1.t")
    cases = integrated([cut(tipping.flips[0].low, 0.2)])[0]
    assert f"lets {round(cases, -2):,.0f} catch" in cost_of_waiting(
        late, tipping.parameter, tipping.flips
    )


def test_a_time_within_the_first_day_is_not_called_a_day():
    assert [moment(town(), t) for t in (0.336, 23)] == ["t = 0.336 days", "day 23"]


@pytest.mark.parametrize(
    ("estimate", "words"), [(0.77, "It may be larger"), (1.004, "0.0001004, which does not meet")]
)
def test_a_missed_tolerance_is_never_said_of_a_smaller_error(estimate, words):
    result = simulate(replace(town(), tolerance=1e-4))
    assert words in accuracy_line(replace(result, accuracy=Accuracy(estimate * 1e-4, False)))


def test_a_lockdown_that_turns_a_large_epidemic_gets_the_credit():
    result = simulate(town(cut(140, 0.2)))
    late = simulate(town(cut(165, 0.2)))
    assert late.verdict.course == "burns-through"
    assert late.burden.peak_time == approx(165)
    assert result.verdict.outbreak == late.verdict.outbreak == "cut-short"


def test_a_measure_after_the_end_gets_no_blame():
    assert "measure" not in simulate(town(campaign(600, 0.7))).verdict.reason


def test_a_wave_beyond_the_plot_that_a_fraction_of_a_case_starts_is_pointed_out():
    result = simulate(town(cut(20, 0.05, until=600), t_end=650))
    assert headline(result) == "The epidemic will burn through the population"
    assert "would probably have ended" in result.notes[0]
    assert "Show a longer time" in result.notes[1]


def test_no_peak_is_read_from_frames_that_are_too_far_apart():
    assert "about 11,000" in who_is_counted(simulate(town()))
    assert "about" not in who_is_counted(simulate(town(t_end=20_000)))
