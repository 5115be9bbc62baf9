"""The outside solver against exact solutions and known fates, and Epifront against it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import erf, lambertw

from benchmarks.common import CASES
from benchmarks.outside.answer import answer
from benchmarks.outside.check import Finding, claim_of, compare, read
from benchmarks.outside.families import check as family_check
from benchmarks.outside.families import generator as families
from benchmarks.outside.families import stepping
from benchmarks.outside.families.fate import Fate, fate_of
from benchmarks.outside.families.run import WrittenProblem
from benchmarks.outside.generator import draw
from benchmarks.outside.problem import Problem
from benchmarks.outside.space import solve_in_space
from benchmarks.outside.track import LEFT, LOG_I, LOG_Z, RIGHT, TIME
from solver import load_scenario, simulate

pytestmark = pytest.mark.slow

MIXED = {"kind": "well-mixed"}
CLOSED = {"kind": "closed", "length": 3}
NO_TURNOVER = {
    "sir": dict.fromkeys(("recruitment", "death_S", "death_I", "death_R"), 0),
    "sirs": dict.fromkeys(
        ("recruitment", "death", "disease_death", "direct_return", "saturation"), 0
    ),
}


def scenario(model, habitat, initial=None, interventions=(), **rates):
    """With no births or deaths, unless they are given."""
    return {
        "model": model,
        "habitat": habitat,
        "parameters": NO_TURNOVER.get(model, {}) | rates,
        "initial": initial or {},
        "interventions": list(interventions),
    }


def outside(data, *times):
    return answer(read(data), np.array(times or [1.0], dtype=float))


def cordon(dimension):
    return scenario(
        "sir", {"kind": "radial", "dimension": dimension, "h0": 5, "expansion": 0}, {"S": 2}
    )


@pytest.mark.parametrize(("habitat", "volume", "rel"), [(MIXED, 1, 1e-6), (CLOSED, 3, 1e-3)])
def test_kermack_mckendrick_final_size(habitat, volume, rel):
    found = outside(
        scenario("sirs", habitat, {"S": 1, "I": 1e-3}, transmission=2.5, recovery=1, waning=0)
    )
    escaped = -lambertw(-2.5 * math.exp(-2.5 * 1.001)).real / 2.5
    assert math.exp(found.fine.column(LOG_Z)[-1]) == approx(volume * (1.001 - escaped), rel=rel)
    assert (found.outcome, found.course) == ("vanishing", "burns-through")


@pytest.mark.parametrize(("habitat", "volume"), [(MIXED, 1), (CLOSED, 3)])
def test_infection_returns_on_time_from_far_below_underflow(habitat, volume):
    rates = {"recruitment": 0.002, "death_S": 0.001, "transmission": 2, "recovery": 3}
    found = outside(scenario("sir", habitat, {"S": 0, "I": 1e-9}, **rates), 1386, 3900)
    t = np.array([1386, 3900])
    exact = math.log(1e-9 * volume) + t + 4000 * np.expm1(-0.001 * t)
    assert exact[0] < -1500
    assert np.interp(t, found.fine.column(TIME), found.fine.column(LOG_I)) == approx(exact, abs=0.5)
    assert found.outcome == "endemic"


@pytest.mark.parametrize(
    ("habitat", "decay"),
    [
        ({"kind": "radial", "dimension": 1}, (math.pi / 4) ** 2),
        ({"kind": "radial", "dimension": 2}, (2.4048256 / 2) ** 2),
        ({"kind": "radial", "dimension": 3}, (math.pi / 2) ** 2),
        ({"kind": "line", "advection": 1.5}, (math.pi / 4) ** 2 + 1.5**2 / 4),
    ],
)
def test_a_cordon_empties_at_its_eigenvalue_to_second_order(habitat, decay):
    data = scenario("sis-logistic", habitat | {"h0": 2, "expansion": 0}, transmission=0, recovery=0)
    errors = []
    for fineness in (1, 2):
        track = solve_in_space(read(data), 1e4, fineness)
        ends = np.interp([5e3, 1e4], track.column(TIME), track.column(LOG_I))
        errors.append(abs((ends[0] - ends[1]) / 5e3 / decay - 1))
    assert errors[0] < 3e-3
    assert errors[0] / errors[1] == approx(4, rel=0.2)


@pytest.mark.parametrize("stefan", [0.1, 10])
def test_neumanns_similarity_solution(stefan):
    habitat = {"kind": "radial", "h0": 30, "expansion": stefan}
    # A little recovery in a distant phase gives the grid a length to resolve.
    later = [{"t": 100, "set": {"recovery": 10}}]
    data = scenario("sis-logistic", habitat, {"I": 1}, later, transmission=0, recovery=0)
    constant = brentq(
        lambda k: math.sqrt(math.pi) * k * math.exp(k * k) * (1 + erf(k)) - stefan, 0, 9
    )
    t = np.array([4.0, 16.0])
    assert outside(data).at(RIGHT, t)[0] - 30 == approx(2 * constant * np.sqrt(t), rel=0.03)


@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(name):
    expected = CASES[name]["expected"]
    series = expected.get("series", {"t": [1.0]})
    found = outside(CASES[name]["scenario"], *series["t"])
    # In this one, the rates and S still vary where the grid ends.
    assert found.outcome == (None if name == "zhu-expansion-1000" else expected["outcome"])
    times = np.array(series["t"])
    watched = times <= found.reached
    wanted = {
        LEFT: series.get("left"),
        RIGHT: series.get("right"),
        LOG_I: series.get("total", {}).get("I"),
    }
    for column, values in wanted.items():
        if values is not None and watched.any():
            value = found.at(column, times[watched])[0]
            slack = (0.03 if column == LOG_I else 0.01) * np.abs(values).max()
            assert value == approx(np.array(values)[watched], abs=slack)


def test_measures_follow_their_schedule():
    measures = [
        {"t": 4, "lift": True},
        {"t": 1, "scale": {"transmission": 0.5}, "until": 3},
        {"t": 2, "scale": {"transmission": 0.5}, "set": {"recovery": 2}},
        {"t": 5, "vaccinate": 0.75},
    ]
    data = scenario("sir", MIXED, {"S": 1, "I": 1e-12}, measures, transmission=4, recovery=1)
    times = np.arange(1.0, 7)
    growth = np.cumsum([4 - 1, 2 - 1, 1 - 2, 2 - 2, 4 - 1, 1 - 1])
    assert outside(data, *times).at(LOG_I, times)[0] == approx(
        1e-12 * np.exp(growth), rel=1e-6, abs=0
    )


WANING = scenario("sirs", MIXED, {"S": 0.1, "I": 0.01, "R": 0.89}, recovery=0.5, waning=1 / 365)
DRIFTING = {"kind": "line", "h0": 10, "expansion": 0, "advection": 0.02}
HOSTILE = "1.25+0.75*tanh((80-x)/5)"
CITY = {"S": "0.2+1.8*exp(-(x/200)^4)"}


@pytest.mark.parametrize(
    ("data", "outcome", "column", "finally_"),
    [
        (
            scenario("sirs", MIXED, {"S": 1, "I": 1e-3}, recovery=0.5, waning=0.002),
            "endemic",
            LOG_I,
            0.001996,
        ),
        (scenario("sir", DRIFTING, {"S": 2}, diffusion_S=0.01), "endemic", LOG_I, 0.041513),
        (cordon(3), "endemic", LOG_I, 52.145),
        (
            scenario("sis-logistic", MIXED, {}, [{"t": 2, "set": {"transmission": 0}}], recovery=0),
            "endemic",
            LOG_I,
            1.896,
        ),
        (
            scenario(
                "sis-logistic", {"kind": "line", "h0": 5, "advection": 2.5}, transmission=HOSTILE
            ),
            "vanishing",
            RIGHT,
            109,
        ),
        (
            scenario("sir", {"kind": "radial", "dimension": 2, "h0": 3, "expansion": 40}, CITY),
            "vanishing",
            RIGHT,
            208.8,
        ),
    ],
)
def test_where_a_long_run_ends(data, outcome, column, finally_):
    found = outside(data)
    assert found.outcome == outcome
    assert found.fine.at(column, np.array([found.reached])) == approx(finally_, rel=5e-3)


@pytest.mark.parametrize(
    ("data", "outcome"),
    [
        (scenario("sirs", {"kind": "radial", "h0": 3}, {"S": 1}), "spreading"),
        (scenario("sir", MIXED, {"S": 1, "I": 1e-8}, transmission=0.2, recovery=0.2), "vanishing"),
        # Infection stays in the good land, and moves its front like log t.
        (
            scenario("sis-logistic", {"kind": "radial", "h0": 5}, transmission="2*exp(-(x/8)^4)"),
            "spreading",
        ),
        # The first wave dies, and the infection lies dormant until S has diffused back.
        (
            scenario(
                "sir", {"kind": "radial", "h0": 5, "expansion": 0.5}, {"S": 2}, diffusion_S=0.02
            ),
            "spreading",
        ),
        (cordon(1), "vanishing"),  # like t^(−1/2)
        (cordon(2), None),  # like 1/log t, which no run can tell from a plateau
    ],
)
def test_slow_fates(data, outcome):
    assert outside(data).outcome == outcome


@pytest.mark.parametrize("habitat", [MIXED, CLOSED])
@pytest.mark.parametrize(
    ("measures", "course"),
    [
        ([], "burns-through"),
        ([{"t": 0, "vaccinate": 0.95}], "fizzles"),
        ([{"t": 1, "scale": {"transmission": 0.05}}], "fizzles"),
        ([{"t": 1, "scale": {"transmission": 0.05}, "until": 500}], "burns-through"),
    ],
)
def test_the_course_of_measles(habitat, measures, course):
    rates = {"transmission": 15 / 8e5, "recovery": 1 / 8}
    assert outside(scenario("sir", habitat, {"S": 1e5, "I": 1}, measures, **rates)).course == course


def test_a_deleted_wave_and_a_wrong_verdict_are_caught():
    result = simulate(load_scenario(WANING | {"t_end": 1500, "frames": 101}))
    found = outside(WANING, *result.series.t)
    assert found.at(LOG_I, np.array([495.0]))[0] == approx(0.051308, rel=1e-4)

    def judged(outcome, infected):
        total = {"I": infected, "R": found.fine.at(LOG_Z, result.series.t)}
        said = replace(
            result,
            verdict=replace(result.verdict, outcome=outcome),
            accuracy=replace(result.accuracy, met=True),
            series=replace(result.series, total=total),
        )
        statuses = compare([said], found).statuses
        return statuses["outcome"], statuses["series"]

    true = found.fine.at(LOG_I, result.series.t)
    assert judged("endemic", true) == ("confirmed", "confirmed")
    assert judged("vanishing", np.where(result.series.t < 120, true, 0)) == ("contradicted",) * 2
    assert judged("undecided", true)[0] == "not claimed"


def test_a_front_bound_that_is_too_small_is_caught(data):
    result, found = (
        simulate(load_scenario(data("sir-disc-contained"))),
        outside(data("sir-disc-contained")),
    )
    for bound, status in ((1.11, "confirmed"), (1.09, "contradicted")):
        said = replace(result, verdict=replace(result.verdict, front_bound=bound))
        assert compare([said], found).statuses["front bound"] == status


def test_only_decided_verdicts_can_differ(case):
    claim = claim_of(simulate(case()))

    def differs(**changes):
        return Finding("radial", (claim, replace(claim, **changes)), {}, {}, (), (0, 0)).differs

    assert differs(outcome="vanishing")
    assert differs(course="fizzles")
    assert not differs(outcome="undecided")


def test_the_generator_is_valid_and_goes_everywhere():
    cases = [draw(seed) for seed in range(400)]
    drawn = [each.scenario for each in cases]
    for each in drawn:
        load_scenario(each)
    assert draw(7) == cases[7]
    assert all(max(each.t_ends) >= 99.99 * min(each.t_ends) for each in cases)
    assert len({(each["model"], each["habitat"]["kind"]) for each in drawn}) == 5 * 4 + 2
    keys = {key for each in drawn for measure in each["interventions"] for key in measure}
    assert keys == {"t", "set", "scale", "until", "lift", "vaccinate"}
    rates = [each["parameters"] for each in drawn if each["model"] in ("sirs", "siri")]
    assert len({(each["recruitment"] == 0, each["death"] == 0) for each in rates}) == 4


def written(flows, habitat, initial, parameters=None, still=(), measures=()):
    """Build a model from flows such as "S>I: 2*S*I". E and I are infected, and I pushes."""
    groups = {
        name: {
            "diffusion": 0 if name in still else 1,
            "infected": name in "EI",
            "everywhere": name not in "EI",
            "pushes": name == "I",
        }
        for name in initial
    }
    table = []
    for flow in flows:
        ends, rate = flow.split(":")
        named = zip(("from", "to"), ends.split(">"), strict=True)
        table.append({key: name for key, name in named if name} | {"rate": rate.strip()})
    return {
        "model": {"compartments": groups, "flows": table, "vaccinate": ["S"] * bool(measures)},
        "habitat": habitat,
        "parameters": parameters or {},
        "initial": initial,
        "interventions": list(measures),
    }


def strip(h0, expansion, dimension=1):
    return {"kind": "radial", "dimension": dimension, "h0": h0, "expansion": expansion}


def foxes(hosts, measures=()):
    flows = [">S: 0.3*S*(1 - (S+E+I)/2)", "S>E: 1.5*S*I", "E>I: E", "E>: 0.1*E", "I>: 1.1*I"]
    start = {"S": hosts, "E": 0, "I": f"0.3*{BUMP}"}
    return written(flows, strip(2, 4), start, still="SE", measures=measures)


def growing(birth, virulence):
    """Hosts grow at birth − 0.1, and cases invade them at 0.9 − virulence."""
    flows = [f">S: {birth}*(S+I)", "S>I: S*I/(S+I)", "S>: 0.1*S", f"I>: (0.1 + {virulence})*I"]
    return written(flows, MIXED, {"S": 1, "I": 0.01})


def hunted(predators):
    flows = [">S: S", "S>: S*(S+I) + S*P", ">P: S*P", "P>: 0.2*P", "S>I: 2*S*I", "I>: 0.8*I"]
    return written(flows, CLOSED, {"S": 1, "P": predators, "I": "0.01*exp(-x^2)"})


def shifting(speed):
    habitat = {"kind": "line", "h0": 4, "expansion": 2, "advection": 0}
    patch = {"a": f"2*exp(-((x-{speed}*t)/6)^2)"}
    return written([">I: a*I", "I>: I^2 + I"], habitat, {"I": BUMP}, patch)


BUMP = "cos(pi*x/(2*h0))"
DWINDLING = written(
    ["S>I: S*I/(S+I)", "I>S: 0.3*I", "S>: 0.05*S", "I>: 0.05*I"],
    strip(3, 2),
    {"S": 1, "I": f"0.1*{BUMP}"},
)
INVADING = written(
    [">S: 0.5*S", "S>: 0.5*S*(S+I)", "S>I: 2*S*I", "I>: 0.5*I"],
    strip(2, 3),
    {"S": "exp(-x^2/9)", "I": f"0.3*{BUMP}"},
)
CULLED = foxes(2, [{"t": 5, "vaccinate": 1}])
DISTANT = foxes("2*min(1, max(0, abs(x)-10))")
SLOW_BIRTHS = [">S: 0.002", "S>: 0.001*S", "S>I: 2*S*I", "I>: 3*I"]
NO_BIRTHS = ["S>I: 2*S*I", "I>: I"]


@pytest.mark.parametrize(
    ("data", "t", "front"),
    [
        (DWINDLING, 400, 9.394),
        (CULLED, 200, 4.2614),
        (DISTANT, 200, 2.4355),
        (INVADING, 60, 24.65),
        (shifting(0.2), 20, 9.8712),
    ],
)
def test_fronts_of_written_models(data, t, front):
    run = WrittenProblem(Problem(data)).solve(t, reach=40, fineness=2)
    assert run.rows[-1, stepping.RIGHT] == approx(front, rel=0.02)


@pytest.mark.parametrize(
    ("data", "outcome"),
    [
        (DWINDLING, "vanishing"),
        (CULLED, "vanishing"),
        (DISTANT, "vanishing"),
        (foxes(2), "spreading"),
        (INVADING, "spreading"),
        (shifting(0.2), "spreading"),
        (shifting(2.5), "vanishing"),  # no wave is faster than 2
        (growing(0.15, 0.5), "vanishing"),  # 70% are cases for ever, of ever fewer hosts
        (growing(0.4, 0.2), "endemic"),  # hosts and cases both grow for ever
        (growing(0.7, 0.6), "endemic"),  # the share of cases tends to zero, but their number grows
        (hunted(0), "endemic"),
        (hunted(1e-100), "vanishing"),  # the predators take over only after t = 1,000
        # The infection falls by over 1,500 e-folds before births restore its hosts.
        (written(SLOW_BIRTHS, MIXED, {"S": 0, "I": 1e-9}), "endemic"),
        (written(NO_BIRTHS, strip(5, 0), {"S": 1, "I": BUMP}), "vanishing"),  # like t^(−1/2)
        (written(NO_BIRTHS, strip(5, 0, 2), {"S": 1, "I": BUMP}), None),  # like 1/log t
    ],
)
def test_fates_of_written_models(data, outcome):
    assert fate_of(data).outcome == outcome


def test_independent_answers_are_cached_by_scenario(tmp_path):
    assert family_check.cached_fate(hunted(0), tmp_path).outcome == "endemic"
    (kept,) = tmp_path.iterdir()
    kept.write_text('[null, "kept"]')
    assert family_check.cached_fate(hunted(0), tmp_path) == Fate(None, "kept")
    assert family_check.cached_fate(hunted(0.1), tmp_path).outcome == "vanishing"


@pytest.mark.parametrize(
    ("said", "shown", "status"),
    [
        ("endemic", "endemic", "confirmed"),
        ("endemic", "vanishing", "contradicted"),
        ("endemic", None, "inconclusive"),
        ("undecided", None, "undecided"),
    ],
)
def test_the_status_of_a_verdict(said, shown, status):
    assert family_check.Finding(0, "", "", Fate(shown, ""), said, "").status == status


def test_the_families_go_everywhere():
    drawn = [families.draw(seed) for seed in range(450)]
    assert families.draw(7) == drawn[7]
    places = {
        (families.family_of(seed), each["habitat"]["kind"]) for seed, each in enumerate(drawn)
    }
    assert len(places) == 4 * (len(families.FAMILIES) - 1) + 1  # a habitat moves only on a line
    assert any(each["habitat"].get("expansion") == 0 for each in drawn)
    assert any(each["initial"].get("P") == 0 for each in drawn)
    culled = {
        name
        for each in drawn
        for name in each["model"].get("vaccinate", [])
        if each["interventions"][0]["vaccinate"] == 1
    }
    assert culled >= {"S", "P", "C"}


HOSTS_DIE_OUT = (29, 34, 180, 241, 255, 270, 801)


@pytest.mark.parametrize("seed", [*range(len(families.FAMILIES)), *HOSTS_DIE_OUT])
def test_no_verdict_on_a_family_is_contradicted(seed):
    found = family_check.check(seed)
    assert found.status not in ("contradicted", "crashed"), found
