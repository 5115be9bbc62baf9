"""Runs of individuals agree with exact results, and with the equations when there are many."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.chance_references import (
    BUMP,
    CASES,
    final_sizes,
    known_chances,
    measles,
    survival_in_cordon,
    varied,
)
from solver import ScenarioError, load_scenario, simulate
from solver.analysis.chance import (
    MOST_RUNS,
    Start,
    Tally,
    batches,
    first_case_starts,
    glance,
    merged,
    place_starts,
    record_run,
    run_batch,
    summarise,
    tally_batch,
    why_no_head_count,
)
from solver.engines.chance import chain_runs, spatial_run
from solver.scenarios.presets import DEFAULT, OPENING, PRESETS

KNOWN = known_chances()
KM = {"distance": "km"}
CLOSED, MIXED = {"kind": "closed", "length": 1}, {"kind": "well-mixed"}
CROWD = {"S": 50000, "I": f"2000*{BUMP}"}  # of the case "cordon", with a tenth of its transmission


def on_map(width=24, expansion=0.0, radius=4, **drawing):
    outbreaks = [{"x": 0, "y": 0, "a": radius, "b": radius}]
    size = {"kind": "plane", "width": width, "height": width, "expansion": expansion}
    return size | {"outbreaks": outbreaks} | drawing


def strip(west, east):
    return [[west, -1000], [east, -1000], [east, 1000], [west, 1000]]


def written(flows, compartments, initial, habitat=MIXED, **rest):
    model = {"name": "Test", "flows": flows, "compartments": compartments}
    return load_scenario(
        {"model": model, "habitat": habitat, "initial": initial, "units": KM, **rest}
    )


def flow(source, target, rate, **flags):
    ends = {"from": source, "to": target}
    return {key: name for key, name in ends.items() if name} | {"rate": rate, **flags}


HOST, CASE = (
    {"diffusion": 1, "everywhere": True},
    {"diffusion": 1, "infected": True, "pushes": True},
)


def assert_share(found, expected, runs):
    assert abs(found - expected) < 3.5 * math.sqrt(expected * (1 - expected) / runs)


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 3.5 * values.std() / math.sqrt(values.size)


def assert_dies_out(scenario, expected, runs, start=Start()):  # noqa: B008
    tally = tally_batch(scenario, start, 0, runs)
    assert not tally.undecided
    assert_share(tally.dies_out.value, expected, runs)


@pytest.mark.parametrize("name", KNOWN)
def test_the_chance_of_dying_out_is_the_known_one(name):
    scenario, expected = KNOWN[name]
    habitat = scenario.habitat
    assert_dies_out(
        scenario, expected, 400 if habitat.has_area else 800 if habitat.has_space else 3000
    )


def test_a_household_has_its_exact_mean_size():
    expected = CASES["household"]["expected"]["mean_infections"]
    assert final_sizes(10, 1, 2.0) @ np.arange(11) == pytest.approx(expected, abs=1e-4)
    assert_mean(run_batch(varied("household"), 0, 10_000).infections, expected)


def test_leaps_keep_the_exact_distribution_of_sizes():
    scenario = varied("one-case", parameters={"transmission": 0.5 / 800}, initial={"S": 800})
    sizes = run_batch(scenario, 0, 8000).infections
    found = np.cumsum(np.bincount(sizes, minlength=801)) / sizes.size
    assert np.abs(found - np.cumsum(final_sizes(800, 1, 2.0))).max() < 0.018  # Kolmogorov's 1%


@pytest.mark.parametrize(("habitat", "first"), [(MIXED, 3), (MIXED, 2000), (CLOSED, 20)])
def test_births_and_deaths_have_their_known_mean_and_variance(habitat, first):
    flows = [flow(None, "I", "0.5*I", infects=True), flow("I", None, "0.3*I", kills=True)]
    scenario = written(flows, {"I": CASE}, {"I": first}, habitat, t_end=15, frames=4)
    runs, growth = run_batch(scenario, 0, 3000, series=True), math.exp(3)
    cases, mean = runs.curves.cases[:, -1], first * growth
    assert cases.mean() == pytest.approx(mean, rel=0.005, abs=3.5 * cases.std() / math.sqrt(3000))
    assert_mean((cases - cases.mean()) ** 2, 4 * mean * (growth - 1))
    assert np.abs(first + runs.infections - runs.deaths - cases).max() <= (habitat is CLOSED) * 6


def test_a_lone_case_ends_after_an_exponential_time():
    ends = run_batch(varied("one-case", parameters={"transmission": 0}), 0, 4000).extinct_at
    assert_mean(ends, 4.0)
    assert_mean(ends**2, 32.0)


def test_measles_fades_out_in_a_town_and_lasts_in_a_city():
    town, city = (run_batch(measles(people), 0, 100).extinct_at for people in (3e4, 3e6))
    assert np.isfinite(town).mean() > 0.9
    assert np.isnan(city).all()


@pytest.mark.parametrize("habitat", [MIXED, CLOSED])
def test_a_rate_that_two_kinds_of_case_share_under_frequency_dependence(habitat):
    flows = [
        flow("S", "A", "S*(0.2*A + 0.6*I)/(S + A + I + R)", infects=True),
        flow("A", "I", "0.5*A"),
        flow("I", "R", "0.4*I"),
    ]
    groups = {"S": HOST, "A": CASE, "I": CASE, "R": {"diffusion": 1}}
    chance = 0.0
    for _ in range(200):
        chance = 1 / (1 + 0.4 * (1 - chance)) / (1 + 1.5 * (1 - chance))
    assert_dies_out(written(flows, groups, {"S": 1e5, "A": 1, "I": 0}, habitat), chance, 1000)


@pytest.mark.parametrize("habitat", [MIXED, CLOSED])
def test_one_case_stays_an_individual_among_a_million_germs(habitat):
    """Each case sheds in proportion to its length, so its offspring are geometric, with mean 2."""
    flows = [
        flow("S", "I", "1e-11*S*W", infects=True),
        flow("I", None, "0.5*I"),
        flow(None, "W", "1e6*I"),
        flow("W", None, "W"),
    ]
    groups = {"S": HOST, "I": CASE, "W": {"diffusion": 0, "infected": True, "counted": False}}
    assert_dies_out(written(flows, groups, {"S": 1e5, "I": 1, "W": 0}, habitat), 0.5, 400)


def test_a_disease_that_can_relapse_is_not_over_while_any_have_recovered():
    rates = {"transmission": 0, "recovery": 1, "relapse": 0.1, "death": 0, "recruitment": 0}
    data = {"model": "siri", "habitat": MIXED, "t_end": 1000, "initial": {"S": 100, "I": 1, "R": 0}}
    runs = run_batch(load_scenario(data | {"parameters": rates | {"disease_death": 1}}), 0, 3000)
    assert_mean(runs.extinct_at, 11.0)  # two illnesses of a half, and ten between them


def test_a_small_closed_group_infects_no_more_than_it_has():
    scenario = varied("household", habitat=CLOSED, units=KM, parameters={"diffusion_I": 50})
    sizes = run_batch(replace(scenario, t_end=100), 0, 500).infections
    assert sizes.max() == 10
    assert_mean(sizes, CASES["household"]["expected"]["mean_infections"])


@pytest.mark.parametrize(
    "changes",
    [
        {"habitat": MIXED, "initial": {"S": 50000, "I": 2000}},
        {"habitat": {"kind": "closed", "length": 10}, "initial": {"S": 50000, "I": "4000*exp(-x)"}},
        {"habitat": {"h0": 3, "expansion": 1e-3, "dimension": 1}},
        {"habitat": {"h0": 3, "expansion": 1e-3, "dimension": 3}},
        {"habitat": {"kind": "line", "h0": 3, "expansion": 1e-3, "advection": 0.4}},
        {"habitat": {"h0": 3, "expansion": 0.1}, "initial": {"S": 50000, "I": 15}},
        {
            "habitat": {"h0": 3, "expansion": 1e-3},
            "parameters": {"transmission": "2e-5*(1 + 0.5*cos(x - t))", "recruitment": 900},
            "interventions": [
                {"t": 4, "vaccinate": 0.2},
                {"t": 6, "until": 8, "vaccinate_rate": 0.1},
            ],
        },
    ],
)
def test_many_individuals_give_the_equations(changes):
    rates = {"transmission": 2e-5, "death_I": 0.1} | changes.get("parameters", {})
    scenario = varied("cordon", **{"t_end": 12, "initial": CROWD} | changes | {"parameters": rates})
    runs, result = run_batch(scenario, 0, 60, series=True), simulate(scenario)
    assert runs.infections.mean() == pytest.approx(result.burden.infections, rel=0.025)
    assert runs.deaths.mean() == pytest.approx(result.burden.deaths, rel=0.025)
    assert np.abs(runs.curves.cases.mean(axis=0) - result.cases).max() < 0.025 * result.cases.max()
    for side in ("left", "right"):
        if (front := getattr(result.series, side)) is not None:
            assert getattr(runs.curves, side).mean(axis=0)[-1] == pytest.approx(front[-1], rel=0.01)


def test_many_individuals_give_the_equations_on_a_map_with_walls_and_zones():
    zones = [
        {"points": strip(6, 7), "blocked": True, "t": 1},
        {"points": strip(-12, -5), "scale": {"transmission": 0.6, "diffusion_I": 0.5}},
        {"points": strip(-1, 1), "vaccinate": 0.5, "t": 3},
    ]
    habitat = on_map(expansion=1e-3, zones=zones)
    rates = {"transmission": 2e-5}
    scenario = varied("cordon", t_end=8, habitat=habitat, initial=CROWD, parameters=rates)
    runs, result = run_batch(scenario, 0, 4, series=True), simulate(scenario)
    assert runs.infections.mean() == pytest.approx(result.burden.infections, rel=0.03)
    assert runs.curves.area[:, -1].mean() == pytest.approx(result.series.area[-1], rel=0.03)


def test_one_case_is_likelier_to_take_off_in_a_denser_district():
    rates = {"diffusion_S": 0, "diffusion_I": 0.01}
    habitat = on_map(width=3, radius=4, zones=[{"points": strip(0, 9), "density": 10000}])
    scenario = varied("cordon", habitat=habitat, parameters=rates, initial={"I": 0.2})
    assert_dies_out(scenario, 0.4, 100, Start(1, -1 + 0j))
    assert_dies_out(scenario, 0.2, 100, Start(1, 1 + 0j))


def test_particles_push_the_front_on_a_map_as_a_density_does():
    changes = {"t_end": 4, "parameters": {"transmission": 5e-5}, "initial": {"I": f"40*{BUMP}"}}
    disc = simulate(varied("cordon", habitat={"h0": 4, "expansion": 0.1}, **changes))
    runs = run_batch(varied("cordon", habitat=on_map(expansion=0.1), **changes), 0, 40, series=True)
    assert runs.curves.area[:, -1].mean() == pytest.approx(
        np.pi * disc.series.right[-1] ** 2, rel=0.02
    )


def test_outbreaks_far_apart_on_a_wide_map_each_have_a_window():
    changes = {"t_end": 6, "initial": CROWD, "parameters": {"transmission": 2e-5}}
    disc = simulate(varied("cordon", habitat={"h0": 4, "expansion": 1e-3}, **changes))
    outbreaks = [{"x": -300, "y": 50, "a": 4, "b": 4}, {"x": 400, "y": -200, "a": 4, "b": 4}]
    habitat = on_map(width=1000, expansion=1e-3, outbreaks=outbreaks)
    recording = record_run(varied("cordon", habitat=habitat, frames=3, **changes), 0)
    assert recording.run.infections[0] == pytest.approx(2 * disc.burden.infections, rel=0.04)
    gaps = np.abs(recording.dots[-1].place[:, None] - [-300 + 50j, 400 - 200j])
    assert gaps.min(axis=1).max() < 1.1 * disc.series.right[-1]


def test_a_run_that_is_too_much_work_copies_the_equations(monkeypatch):
    scenario = varied("fifty-cases", t_end=300)
    whole = run_batch(scenario, 0, 12, series=True)
    monkeypatch.setattr(batches, "allowance_of", lambda _: 0.0)
    copied = run_batch(scenario, 0, 12, series=True)
    assert np.array_equal(np.isfinite(copied.handed_over_at), whole.took_off)
    assert copied.curves.right[:, -1] == pytest.approx(whole.curves.right[:, -1], rel=0.03)
    assert copied.infections == pytest.approx(whole.infections, rel=0.06)
    assert "copies the equations" in summarise(scenario, copied).notes[-1]


def test_the_chance_against_the_number_of_first_cases():
    scenario = varied("latent-two-cases")
    starts = first_case_starts(scenario)
    assert [start.cases for start in starts] == [1, 2, 3, 5, 10, 20]
    for start in starts[:4]:
        assert_dies_out(scenario, 1.8**-start.cases, 1500, start)


def test_the_chance_against_the_place_of_one_case():
    scenario, survival = varied("cordon"), survival_in_cordon(6, 2)
    assert place_starts(varied("one-case")) == ()
    for start in place_starts(scenario)[::4]:
        assert_dies_out(scenario, 1 - survival(start.place.real), 600, start)
    with pytest.raises(ScenarioError, match="within the first infected region"):
        tally_batch(scenario, Start(1, 7 + 0j), 0, 1)


SEEDED = {
    "chain": varied("latent-two-cases", interventions=[{"t": 20, "vaccinate": 0.1}]),
    "disc": replace(PRESETS[OPENING].scenario, t_end=120),
    "line": varied(
        "cordon", t_end=20, habitat={"kind": "line", "h0": 4, "expansion": 0.1}, initial={"I": 1}
    ),
    "map": varied("cordon", t_end=16, habitat=on_map(expansion=0.1), initial={"I": f"0.5*{BUMP}"}),
}


@pytest.mark.parametrize("name", SEEDED)
def test_a_run_depends_only_on_its_seed_and_number(name):
    scenario = SEEDED[name]
    whole = run_batch(scenario, 0, 7, seed=3, series=True)
    parts = [run_batch(scenario, first, count, 3, series=True) for first, count in ((4, 3), (0, 4))]
    joined = merged(pickle.loads(pickle.dumps(parts[::-1])))
    assert np.array_equal(joined.curves.cases, whole.curves.cases)
    assert np.array_equal(joined.extinct_at, whole.extinct_at, equal_nan=True)
    assert tally_batch(scenario, Start(), 0, 7, seed=3) == whole.tally
    assert not np.array_equal(run_batch(scenario, 0, 7, seed=4).infections, whole.infections)
    assert len(run_batch(scenario, 0, 7, seed=3, budget=1.0)) == 1
    with pytest.raises(ValueError, match="follow one another"):
        merged(parts)


@pytest.mark.parametrize("name", SEEDED)
def test_a_recording_is_the_same_run_with_a_dot_for_each_case(name):
    scenario = SEEDED[name]
    runs = run_batch(scenario, 0, 7, seed=3, series=True)
    number = int(runs.infections.argmax())
    recording = record_run(scenario, number, seed=3, most_dots=300)
    curves = recording.run.curves
    assert np.array_equal(curves.cases[0], runs.curves.cases[number])
    assert recording.per_dot.max() > 1
    kept = 0
    for frame, (dots, leavers) in enumerate(zip(recording.dots, recording.leavers, strict=True)):
        per_dot, count = recording.per_dot[frame], dots.identity.size
        assert np.unique(dots.identity).size == count <= 300
        assert count * per_dot == pytest.approx(
            curves.cases[0, frame], rel=0.15 * (per_dot > 1), abs=2
        )
        assert not np.isin(leavers.identity, dots.identity).any()
        kept += np.isin(dots.identity, recording.dots[frame - 1].identity).sum()
        if name == "disc" and frame:
            before, after = curves.right[0, frame - 1 : frame + 1]
            assert (np.abs(dots.place) <= after + 1e-9).all()
            assert np.abs(leavers.place) == pytest.approx(
                (before + after) / 2, abs=after - before + 1e-9
            )
    assert kept > 0.5 * sum(dots.identity.size for dots in recording.dots)
    assert any(leavers.identity.size for leavers in recording.leavers) == (name != "chain")
    if name == "map":
        area = recording.region.places.size * recording.region.spacing**2
        assert area == pytest.approx(curves.area[0, -1], rel=0.05)


def test_the_fate_of_a_run_does_not_depend_on_the_time_shown():
    runs = run_batch(varied("one-case", t_end=1), 0, 3000)
    assert_share(runs.tally.dies_out.value, 0.5, 3000)
    assert_mean(runs.infections, 2 * math.expm1(0.25))
    assert np.nanmax(runs.extinct_at) <= 1


def test_nothing_takes_off_below_r0_of_one_and_a_blurred_divide_is_said():
    def summary(r0, people=1e5):
        rates = {"transmission": r0 / 4 / people}
        scenario = varied("one-case", parameters=rates, initial={"S": people})
        return summarise(scenario, run_batch(scenario, 0, 2000))

    for below in (summary(0.9), summary(0.8, 100), summary(1.0)):
        assert below.dies_out.value == 1
        assert "no divide" in below.notes[0]
    assert "no clear divide" in summary(1.02).notes[0]
    assert not summary(2, 10).is_clear
    assert summary(2).is_clear


def test_a_case_that_never_ends_or_infects_is_undecided():
    scenario = varied("one-case", parameters={"transmission": 0, "recovery": 0})
    summary = summarise(scenario, run_batch(scenario, 0, 5))
    assert summary.dies_out == (0, 0, 1)
    assert "neither" in summary.sentence


def test_the_interval_is_wilsons():
    assert Tally(263, 81, 182).dies_out == pytest.approx((0.308, 0.2553, 0.3662), abs=1e-4)


def test_a_glance_speaks_only_where_chance_matters():
    assert glance(varied("one-case")).sentence == (
        "With one first case, it dies out by luck about 1 time in 2."
    )
    assert not glance(varied("one-case", initial={"I": 100})).matters
    assert not glance(varied("one-case", parameters={"transmission": 1e-6})).matters


def test_a_glance_says_when_the_equations_last_on_less_than_one_case():
    rates = {"recruitment": 100, "death_S": 1e-3}
    scenario = varied("one-case", parameters=rates, initial={"S": 1000})
    assert simulate(scenario).verdict.outcome == "endemic"
    assert "dies out in all" in glance(scenario).sentence


def test_luck_can_spread_what_the_equations_contain():
    scenario = varied("fifty-cases", habitat={"expansion": 0.6})
    assert simulate(scenario).verdict.outcome == "vanishing"
    assert "takes off by luck" in summarise(scenario, run_batch(scenario, 0, 150)).sentence


@pytest.mark.parametrize(
    ("scenario", "field", "remedy"),
    [
        (PRESETS[DEFAULT].scenario, "units.distance", "Name the unit"),
        (varied("one-case", initial={"S": 0.99, "I": 0.01}), "initial", "Give whole numbers"),
        (varied("one-case", initial={"I": 0.2}), "initial.I", "Raise the starting value"),
        (varied("cordon", initial={"I": 0.001}), "initial.I", "larger outbreak"),
    ],
)
def test_a_scenario_with_no_head_count_is_refused_with_the_remedy(scenario, field, remedy):
    assert remedy in why_no_head_count(scenario)
    with pytest.raises(ScenarioError, match=remedy) as refusal:
        run_batch(scenario, 0, 1)
    assert refusal.value.field == field


def test_too_many_runs_are_refused():
    with pytest.raises(ScenarioError, match="too many runs"):
        run_batch(varied("one-case"), MOST_RUNS, 1)


def test_no_input_made_a_kernel_compile_twice():
    for scenario in SEEDED.values():
        run_batch(scenario, 0, 1)
    assert len(chain_runs.advance_chains.signatures) == len(spatial_run.advance_run.signatures) == 1
