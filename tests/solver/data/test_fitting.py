import json
import re
from dataclasses import replace

import numpy as np
import orjson
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import t as student

from benchmarks.fitting import EXPERIMENTS, Experiment, covered, observed
from solver import ScenarioError, load_scenario, simulate
from solver.analysis.free_parameters import with_values
from solver.data.fitting.alignment import align
from solver.data.fitting.caveats import caveats_data, warnings_on
from solver.data.fitting.checkpoint import Checkpoint, Paused
from solver.data.fitting.draws import draws_from
from solver.data.fitting.fit import fit
from solver.data.fitting.prediction import (
    constant_speed_caveat,
    describe_speed,
    predict,
    solve_draws,
)
from solver.data.fitting.rescaling import rescaled, simple_wave
from solver.data.fitting.scatter import Gaussian
from solver.data.fitting.scatter_choice import favours_proportional, information_gain
from solver.data.observations.binning import bin_track
from solver.data.observations.observation_reader import read_observations
from solver.data.observations.selection import select
from solver.data.observations.studies import STUDIES
from solver.data.observations.table import table_of
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import Units

WAVE = PRESETS["fisher-stefan"].scenario


def series(scenario, **settings):
    return simulate(replace(with_values(scenario, settings), frames=21, tolerance=1e-6)).series


def noisy(noise, seed=0, scenario=WAVE):
    truth = series(scenario)
    return truth.t[1:], truth.right[1:] + np.random.default_rng(seed).normal(0, noise, 20)


def read(text):
    return bin_track(select(read_observations(table_of(text))))


@pytest.mark.parametrize(
    ("key", "truth", "guess"),
    [("expansion", 20, 0), ("expansion", 20, 1e4), ("transmission", 2, 0.5), ("h0", 1, 9)],
)
def test_exact_data_give_the_value_back_from_far_off(key, truth, guess):
    found = fit(align(with_values(WAVE, {key: guess}), observed(*noisy(0))), [key])
    value, low, high = found.estimates[key]
    assert value == approx(truth, rel=1e-3)
    assert low < truth < high
    assert warnings_on(found) == []


@pytest.mark.slow
def test_the_ends_of_an_interval_are_where_full_solves_put_them():
    t, data = noisy(0.3)
    found = fit(align(WAVE, observed(t, data)), ["transmission", "h0"], "even")

    def profile(transmission):
        def squares(h0):
            return np.sum((series(WAVE, transmission=transmission, h0=h0).right[1:] - data) ** 2)

        return minimize_scalar(squares, bounds=(0.5, 2), options={"xatol": 1e-4}).fun

    least, *ends = map(profile, found.estimates["transmission"])
    assert np.sqrt((np.array(ends) / least - 1) * 18) == approx(student.ppf(0.975, 18), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("experiment", EXPERIMENTS[:2], ids=str)
def test_intervals_cover_the_truth_and_are_no_wider_than_they_need_be(experiment):
    fits = [experiment.fitted(seed) for seed in range(30)]
    assert sum(covered(experiment, each)[0] for each in fits) >= 26  # 98% sure at a true 95%
    value, low, high = np.array([each.estimates[experiment.keys[0]] for each in fits]).T
    assert np.mean(high - low) / 4.2 == approx(value.std(), rel=0.35)
    assert (
        sum((each.scatter.name == "proportional") == experiment.is_proportional for each in fits)
        >= 24
    )  # 20 rows leave doubt


def test_choosing_the_kind_of_scatter_keeps_the_coverage_of_several_numbers():
    """On a model that is linear in its numbers, one of which only the first rows can tell."""
    t, random = np.arange(1.0, 21), np.random.default_rng(0)
    jacobian, spread = np.column_stack([np.exp(-t / 3), np.sqrt(t), t]), t
    scatter = Gaussian(align(WAVE, observed(t, t)).target, 17, 0.0, spread)
    gain, critical = information_gain(jacobian, spread), student.ppf(0.975, 17)

    def least_squares(noise, spread):
        weighted = jacobian / spread[:, None]
        best, (squares,), *_ = np.linalg.lstsq(weighted, noise / spread)
        errors = np.sqrt(np.diag(np.linalg.inv(weighted.T @ weighted)) * squares / 17)
        return squares, np.abs(best) < critical * errors

    for truth in (np.ones(20), spread):
        hits = []
        for noise in 0.05 * truth * random.normal(size=(1500, 20)):
            even, proportional = (least_squares(noise, each) for each in (np.ones(20), spread))
            is_proportional = favours_proportional(scatter, even[0], proportional[0], *gain)
            hits.append((proportional if is_proportional else even)[1])
        assert np.mean(hits, axis=0) == approx([0.95] * 3, abs=0.03)


@pytest.mark.slow
def test_speed_alone_leaves_ends_open_names_the_trade_off_and_keeps_draws_on_the_data():
    experiment = Experiment("fisher-stefan", ("transmission", "diffusion", "expansion"), 1.0)
    found = experiment.fitted(1)
    assert any(None in each for each in found.estimates.values())
    caveats = caveats_data(found)
    assert caveats["trade_offs"] == [list(experiment.keys)]
    assert "front mobility trade off" in caveats["notes"][0]
    draws = draws_from(found)
    settings = [draws.settings(number) for number in range(0, 200, 5)]
    assert np.ptp(np.log([each["diffusion"] for each in settings])) > 1
    ends = [simulate(with_values(found.scenario, each)).series.right[-1] for each in settings]
    assert ends == approx([experiment.truth[1][-1]] * 40, abs=2.5)


def test_a_number_with_no_effect_is_unbounded_and_keeps_its_value(case):
    found = fit(align(case(), observed(*noisy(0.2, scenario=case()))), ["diffusion_R", "expansion"])
    assert found.estimates["diffusion_R"] == (approx(0.5, rel=0.1), None, None)
    assert None not in found.estimates["expansion"]
    assert "hardly affects the front" in caveats_data(found)["notes"][0]


def test_held_numbers_that_would_do_the_same_are_named():
    found = fit(align(WAVE, observed(*noisy(0.3))), ["expansion"])
    assert {"transmission", "diffusion"} <= {parameter.key for parameter in found.confounded}


def test_draws_of_one_number_match_its_interval():
    found = fit(align(WAVE, observed(*noisy(0.5))), ["expansion"])
    draws, (_, low, high) = draws_from(found), found.estimates["expansion"]
    values = [draws.settings(number)["expansion"] for number in range(len(draws))]
    assert np.quantile(values, [0.025, 0.975]) == approx([low, high], abs=0.05 * (high - low))


@pytest.mark.parametrize(
    ("change", "wanted"),
    [
        (lambda t, x: 100 * x, "scenario is in the data’s units"),
        (lambda t, x: np.minimum(x, 15), "another shape"),
    ],
)
def test_a_model_that_cannot_follow_the_data_is_said_not_to_fit(change, wanted):
    t, x = noisy(0.1)
    found = fit(align(WAVE, observed(t, change(t, x))), ["expansion"])
    assert not found.to_dict()["fits"]
    assert wanted in warnings_on(found)[0]


def test_the_model_is_not_blamed_for_data_that_no_steady_speed_fits():
    t = np.arange(40.0)
    x = 8 + 3 * t + 12 * np.sin(t / 4) + np.random.default_rng(0).normal(0, 2, 40)
    data = observed(t, x)
    found = fit(align(simple_wave(data), data), ["transmission", "h0"])
    assert not found.to_dict()["fits"]
    assert "do not advance at one steady speed" in warnings_on(found)[0]


@pytest.mark.parametrize("is_steady", [True, False])
def test_a_speed_that_rests_on_the_model_s_shape_has_its_steady_rival_named(is_steady):
    t, scatter = np.linspace(0, 36, 80), np.random.default_rng(0).normal(0, 1, 80)
    x = np.abs(2.5 * t + 4 * scatter)
    data = replace(observed(t, x), is_over_map=True)
    wave = simple_wave(data)
    if not is_steady:
        data = observed(t, simulate(replace(wave, frames=80)).series.right + 0.3 * scatter)
    found = fit(align(wave, data), ["transmission", "h0"])
    bands = predict(found, solve_draws(found, draws_from(found), range(10))).bands
    words = constant_speed_caveat(found, data, bands)
    assert words[:13] == f"A steady {np.polyfit(t, x, 1)[0]:.2f}" * is_steady


def test_streaks_are_told_apart_from_a_misfit():
    t, x = noisy(0.05)
    found = fit(align(WAVE, observed(t, x + 0.5 * np.sin(t / 2))), ["expansion"])
    assert [each[:28] for each in warnings_on(found)] == ["The residuals run in streaks"]


def test_two_fronts_give_the_drift():
    scenario = PRESETS["sis-logistic-drift"].scenario
    truth = series(scenario, advection=-0.3)
    rows = "".join(
        f"{t},{a},{b}\n" for t, a, b in zip(truth.t, truth.left, truth.right, strict=True)
    )
    found = fit(align(scenario, read(f"t,left,right\n{rows}")), ["advection"])
    assert found.estimates["advection"].value == approx(-0.3, abs=1e-3)


def test_the_time_of_a_measure_can_be_fitted():
    cordon = load_scenario(WAVE.to_dict() | {"interventions": [{"t": 17, "set": {"expansion": 0}}]})
    found = fit(
        align(with_values(cordon, {"i1.t": 3}), observed(*noisy(0, scenario=cordon))), ["i1.t"]
    )
    assert found.estimates["i1.t"].value == approx(17, abs=1e-2)


def test_the_straight_line_to_beat_is_that_of_all_rows():
    t, x = np.repeat([1.0, 2, 4, 7], [1, 3, 2, 1]), np.array([1, 2, 5, 3, 9, 7, 30.0])
    lack_of_fit = np.polyval(np.polyfit(t, x, 1), t) - x
    target = align(WAVE, observed(t, x)).target
    assert target.rmse(target.baseline()) == approx(np.sqrt(np.mean(lack_of_fit**2)))


def test_the_fitted_speed_is_the_front_s_at_the_last_row_in_the_data_s_units():
    t, x = noisy(0.01)
    data = read(
        "week,distance (m)\n" + "".join(f"{a / 7},{1e3 * b}\n" for a, b in zip(t, x, strict=True))
    )
    found = fit(align(replace(WAVE, units=Units("days", "km")), data), ["expansion"])
    bands = predict(found, solve_draws(found, draws_from(found), range(10))).bands
    words = describe_speed(data, bands)
    truth = series(WAVE)
    wanted = 7e3 * (truth.right[-1] - truth.right[-2]) / (truth.t[-1] - truth.t[-2])
    assert float(re.search(r"at (\d+) m a week", words)[1]) == approx(wanted, rel=0.01)


@pytest.mark.parametrize("is_stretched", [False, True])
def test_estimates_from_a_stretched_scenario_are_not_passed_off_as_rates(is_stretched):
    found = fit(align(WAVE, observed(*noisy(0.3)), is_stretched), ["expansion"])
    assert ("not the rates of the real disease" in str(caveats_data(found))) == is_stretched


def test_data_are_converted_to_the_units_of_the_scenario():
    t, x = noisy(0)
    rows = "".join(f"{a / 7},{1000 * b}\n" for a, b in zip(t, x, strict=True))
    aligned = align(replace(WAVE, units=Units("days", "km")), read(f"week,distance (m)\n{rows}"))
    assert fit(aligned, ["expansion"]).estimates["expansion"].value == approx(20, rel=1e-3)
    assert len(aligned.notes) == 2


def test_many_rows_are_grouped_with_no_loss():
    truth = simulate(replace(WAVE, frames=2001)).series
    data = truth.right + np.random.default_rng(0).normal(0, 0.5, 2001)
    found = fit(align(WAVE, observed(truth.t, data)), ["expansion"])
    lack_of_fit = simulate(replace(found.scenario, frames=2001)).series.right - data
    assert found.aligned.target.t.size == 300
    assert found.diagnostics.rmse == approx(np.sqrt(np.mean(lack_of_fit**2)), rel=0.01)


def test_a_fit_in_batches_gives_the_same_answer():
    aligned, entries, progress = align(WAVE, observed(*noisy(0.3))), [], []
    while True:
        checkpoint = Checkpoint(json.loads(json.dumps(entries, allow_nan=False)), seconds=0)
        try:
            found = fit(aligned, ["expansion"], checkpoint=checkpoint)
            break
        except Paused:
            entries = checkpoint.entries
            progress.append(checkpoint.progress)
    assert len(progress) > 10
    assert progress == sorted(progress)
    assert found.to_dict() == fit(aligned, ["expansion"]).to_dict()
    with pytest.raises(ScenarioError, match="Start it again"):
        fit(aligned, ["expansion", "h0"], checkpoint=Checkpoint(entries))


def test_a_checkpoint_that_has_been_through_a_browser_can_be_sent_again():
    assert orjson.loads(orjson.dumps(Checkpoint([[10**20, None]]).entries)) == [[1e20, None]]


@pytest.mark.parametrize(
    ("preset", "keys", "wanted"),
    [
        ("kermack-mckendrick", ["transmission"], "no front to fit"),
        ("fisher-stefan", ["expansoin"], "Did you mean expansion"),
        ("fisher-stefan", ["h0", "H0"], "chosen twice"),
        ("fisher-stefan", ["h0", "expansion", "diffusion"], "Fit fewer"),
    ],
)
def test_refusals(preset, keys, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        fit(align(PRESETS[preset].scenario, read("t,km\n1,2\n2,3\n3,5")), keys)


@pytest.mark.parametrize("name", [name for name in STUDIES if not STUDIES[name].scenario])
def test_the_simple_wave_is_of_the_size_of_the_data(name):
    data = read(STUDIES[name].table)
    reach = simulate(simple_wave(data)).series.right[-1]
    assert reach == approx(data.bins.distance.max(), rel=0.35)


def test_a_scenario_with_a_length_in_a_formula_is_not_rescaled(case):
    with pytest.raises(ScenarioError, match="cannot be rescaled"):
        rescaled(
            case(parameters={"transmission": "1.2+exp(-x^2)"}), read(STUDIES["white-nose"].table)
        )
