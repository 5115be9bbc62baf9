"""Long jumps, against their laws and against runs that have none."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.integrate import cumulative_trapezoid, solve_ivp

from solver import ScenarioError, limits, load_scenario, simulate
from solver.analysis.chance import merged, run_batch, summarise
from solver.analysis.free_parameters import with_values
from solver.analysis.jumps import barriers_of, draw_number, seed_batch
from solver.data.growth_laws import compare_laws, slow_start, with_jumps
from solver.engines.jumps.drawing import stream_of
from solver.engines.jumps.landing import Hosts
from solver.results.result import Result
from solver.results.serialisation import from_bytes, to_bytes
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.measures.travel import without_jumps

RATES = {"transmission": 2, "recovery": 1, "population": 2, "diffusion": 1}
START = {"I": "0.5*(1 - (x/h0)^2)"}
WALL = {"blocked": True, "points": [[-3, -20], [3, -20], [3, 20], [-3, 20]]}


def on_map(jumps, t_end=6, top=None, **habitat):
    place = {"kind": "plane", "width": 30, "height": 12, "expansion": 4}
    place |= {"outbreaks": [{"x": -9, "a": 2.5}], "jumps": jumps} | habitat
    given = {"model": "sis-logistic", "parameters": RATES, "initial": START, "t_end": t_end}
    return load_scenario(given | {"habitat": place} | (top or {}))


def wide(jumps, t_end=40, top=None, **habitat):
    sides = {"width": 1500, "height": 1500, "outbreaks": [{"a": 2.5}]}
    return on_map(jumps, t_end, top, **sides | habitat)


def exposure(scenario):
    """The times, and ∫ cases dt in an accurate run with no jumps."""
    result = simulate(without_jumps(scenario))
    return result.series.t, cumulative_trapezoid(result.cases, result.series.t, initial=0)


@pytest.mark.parametrize(
    "scenario", [on_map({"rate": 0.01, "distance": 5}, 4), wide({"rate": 2e-5, "distance": 200})]
)
def test_the_first_jump_comes_when_rate_times_the_integral_of_cases_says(scenario):
    t, cases = exposure(scenario)
    expected, seeds = scenario.jumps.rate * cases, range(40)
    waits = np.array([stream_of(seed, 0, 0).standard_exponential() for seed in seeds])
    firsts = [draw_number(scenario, seed).jumps[:1] for seed in seeds]
    for wait, first in zip(waits, firsts, strict=True):
        if first:
            assert np.interp(first[0].t, t, expected) == pytest.approx(wait, rel=0.05, abs=0.005)
        else:
            assert wait > 0.97 * expected[-1]
    none = math.exp(-expected[-1])
    assert 0.15 < none < 0.85
    assert abs(firsts.count(()) - 40 * none) < 3 * math.sqrt(40 * none * (1 - none))


def landings(scenario, count=1500):
    hosts, random = Hosts(scenario), np.random.default_rng(1)
    return np.array([hosts.landing(scenario.jumps, 0j, 0.0, random) for _ in range(count)])


@pytest.mark.parametrize(("tail", "beyond_three"), [("thin", 0.039), ("fat", 0.189)])
def test_each_kernel_has_the_median_distance_and_its_own_tail(tail, beyond_three):
    lengths = np.abs(landings(wide({"rate": 1, "distance": 2, "tail": tail})))
    assert np.mean(lengths < 2) == pytest.approx(0.5, abs=0.04)
    assert np.mean(lengths > 6) == pytest.approx(
        beyond_three, abs=3 * math.sqrt(beyond_three / 1500)
    )


def test_jumps_land_in_proportion_to_the_hosts_and_never_at_sea():
    east = {"density": 6, "points": [[0, -50], [50, -50], [50, 50], [0, 50]]}
    coast = [[[-40, -40], [40, -40], [40, 5], [-40, 5]]]
    foxes = {"model": "rabies", "parameters": {}, "initial": {"S": 2}}
    scenario = wide({"rate": 1, "distance": 30}, 1, foxes, zones=[east], outline=coast)
    places = landings(scenario)
    assert shapely.contains_xy(shapely.Polygon(coast[0]), places.real, places.imag).all()
    assert np.mean(places.real > 0) == pytest.approx(6 / (6 + 2), abs=0.035)


@pytest.mark.slow
def test_scattered_colonies_have_their_mean_area():
    """Each colony grows as a lone disc does, and founds others: a renewal equation."""
    scenario = wide({"rate": 1.5e-4, "distance": 500})
    disc = {"kind": "radial", "dimension": 2, "h0": 2.5, "expansion": 4}
    lone = simulate(load_scenario(scenario.to_dict() | {"habitat": disc, "tolerance": 1e-4}))
    step, founded = lone.series.t[1], np.zeros(lone.cases.size)
    for n in range(founded.size):
        offspring = step * founded[:n] @ lone.cases[n:0:-1]
        founded[n] = scenario.jumps.rate * (lone.cases[n] + offspring)
    areas = math.pi * lone.series.right**2
    mean = areas[-1] + step * founded @ areas[::-1]
    found = np.array([draw_number(scenario, seed).counts.area[-1] for seed in range(100)])
    assert mean > 1.5 * areas[-1]
    assert abs(found.mean() - mean) < 3 * found.std() / 10 < 0.15 * mean


def test_a_seed_gives_the_same_jumps_whatever_is_asked_of_the_solver():
    scenario = on_map({"rate": 0.06, "distance": 8, "seed": 3})
    result = simulate(scenario)
    again = from_fields(to_fields(scenario) | {"tolerance": "0.1", "frames": "11"})
    assert len(result.jumps) > 1
    assert simulate(again, budget=2e5).jumps == result.jumps
    assert from_bytes(Result, to_bytes(result), scenario).jumps == result.jumps
    assert draw_number(replace(scenario, t_end=8), 0).jumps[0] == result.jumps[0]
    assert draw_number(with_values(scenario, {"jumps.seed": 2}), 1).jumps == result.jumps
    assert draw_number(scenario, 1).jumps != result.jumps
    assert result.verdict.basis == "observed"
    assert "Seed 3" in result.verdict.reason


def test_a_wall_is_leaped_only_by_jumps():
    scenario = on_map({"rate": 0.003, "distance": 30}, 18, zones=[WALL])
    seeds = seed_batch(scenario, range(8))
    is_beyond = (seeds.arrivals[:, :, seeds.x > 3] <= 250).any(axis=(1, 2))
    has_landed = [any(each.x > 3 for each in draw_number(scenario, n).jumps) for n in range(8)]
    assert is_beyond.tolist() == has_landed
    assert 0 < np.isfinite(seeds.leaps[:, 0]).sum() <= is_beyond.sum() < 8
    assert barriers_of(scenario) == [("the wall", math.inf)]
    local = simulate(with_values(scenario, {"jumps.rate": 0}))
    assert local.series.area[-1] == pytest.approx(12 * 12, rel=1e-3)  # the west side, and no more


def test_a_travel_ban_stops_the_jumps_while_it_lasts():
    ban = {"interventions": [{"t": 1, "until": 4, "travel": 0}]}
    times = [each.t for each in draw_number(on_map({"rate": 0.5, "distance": 5}, 5, ban), 0).jumps]
    assert min(times) < 1 < 4 < max(times)
    assert not any(1 < t < 4 for t in times)


def test_no_theorem_speaks_for_a_disease_that_jumps_can_keep_alive():
    weak = {"parameters": RATES | {"transmission": 0.25}}
    rare, common = (on_map({"rate": rate, "distance": 8}, 3, weak) for rate in (1e-4, 1.2))
    assert simulate(without_jumps(rare)).verdict.basis == "theorem"
    verdict = simulate(rare).verdict
    assert (verdict.outcome, verdict.basis) == ("vanishing", "observed")
    counts = draw_number(common, 0).counts
    assert counts.cases[-1] > counts.cases[0]


def test_too_many_jumps_are_counted_and_the_result_says_so(monkeypatch):
    monkeypatch.setattr(limits, "JUMPS", 3)
    scenario = on_map({"rate": 1, "distance": 2}, 2)
    result = simulate(scenario)
    assert len(result.jumps) == 3 < draw_number(scenario, 0).count
    assert not result.accuracy.met
    assert "Only the first 3 jumps" in result.notes[0]


def test_runs_of_chance_have_their_own_jumps_in_any_batches():
    people = {"units": {"distance": "km"}, "initial": {"I": "50*(1 - (x/h0)^2)"}}
    people["parameters"] = RATES | {"population": 200}
    scenario = on_map({"rate": 2e-4, "distance": 12}, 5, people, zones=[WALL], expansion=0.04)
    runs = run_batch(scenario, 0, 4)
    parts = merged([run_batch(scenario, 0, 1), run_batch(scenario, 1, 3)])
    assert (
        runs.jumps.tolist() == parts.jumps.tolist() == seed_batch(scenario, range(4)).jumps.tolist()
    )
    assert runs.jumps.any()
    assert summarise(scenario, runs).to_dict()["leaped"]["value"] == runs.leaped.mean()


@pytest.mark.parametrize(
    ("jumps", "field"),
    [
        ({"rate": 1}, "distance"),
        ({"distance": 1}, "rate"),
        ({"rate": -1, "distance": 1}, "rate"),
        ({"rate": 1, "distance": 0}, "distance"),
        ({"rate": 1, "distance": 1, "tail": "long"}, "tail"),
        ({"rate": 1, "distance": 1, "seed": 1.5}, "seed"),
    ],
)
def test_a_bad_key_is_named(jumps, field):
    with pytest.raises(ScenarioError) as caught:
        on_map(jumps)
    assert caught.value.field == f"habitat.jumps.{field}"


def test_the_law_with_jumps_is_that_of_scattered_colonies_where_none_overlap():
    """With colonies that start as points, A‴ = 2πc² × rate × A."""
    radius, speed, rate, t = 6.0, 1.0, 8e-4, np.linspace(0, 20, 5)
    first = [math.pi * radius**2, 2 * math.pi * radius * speed, 2 * math.pi * speed**2]
    exact = solve_ivp(lambda _, a: [*a[1:], first[2] * rate * a[0]], (0, 20), first, t_eval=t)
    assert exact.y[0, -1] > 1.5 * math.pi * (radius + 20) ** 2
    assert with_jumps(t, radius, speed, rate, 150, 900) == pytest.approx(exact.y[0], rel=0.03)


def test_the_comparison_prefers_the_law_that_made_the_data():
    t, scatter = np.arange(10.0), np.exp(0.01 * np.random.default_rng(0).standard_normal(10))
    front = compare_laws(tuple(t), tuple(slow_start(t, 10, 30, 3) * scatter))
    jumping = compare_laws(tuple(t), tuple(with_jumps(t, 10, 5, 0.004, 40, 700) * scatter))
    assert front.slow.aicc < min(front.jumps.aicc, front.steady.aicc) - 4
    assert jumping.jumps.aicc < min(jumping.slow.aicc, jumping.steady.aicc) - 4
