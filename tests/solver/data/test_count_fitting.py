"""Fits to counts, against published values and against SciPy's own solver and distributions."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar
from scipy.stats import poisson
from scipy.stats import t as student

from benchmarks.fitting import TOWN, CountExperiment, counted
from solver import ScenarioError, load_scenario, simulate
from solver.analysis.description.reparameterisation import figures_of
from solver.analysis.free_parameters import with_values
from solver.data.fitting.alignment import align
from solver.data.fitting.caveats import caveats_data, warnings_on
from solver.data.fitting.checkpoint import Checkpoint, Paused
from solver.data.fitting.dispersion import adjustment, likeliest_dispersion
from solver.data.fitting.draws import draws_from, in_scenario_terms
from solver.data.fitting.fit import fit
from solver.data.fitting.prediction import describe_holdout, predict, solve_draws
from solver.data.fitting.rescaling import simple_outbreak
from solver.data.observations.counts.reader import read_counts
from solver.data.observations.counts.series import select_counts
from solver.data.observations.selection import Selection
from solver.data.observations.studies import STUDIES
from solver.data.observations.table import table_of
from solver.scenarios.presets import PRESETS

SCHOOL, CITY = (PRESETS[name].scenario for name in ("influenza-school", "influenza-city"))
RATES = ["transmission", "recovery"]
WEEKLY = CountExperiment("new cases", (), None)


def read(text=STUDIES["boarding-school"].table, **selection):
    return select_counts(read_counts(table_of(text)), Selection(**selection))


def in_town(data, **guesses):
    return align(CITY, data).with_given({key: str(v) for key, v in (TOWN | guesses).items()})


def values(found):
    return [each.value for each in found.estimates.values()]


@pytest.mark.parametrize(
    ("scatter", "contacts", "recovery", "size"),
    [("even", 1.6692, 0.4434, None), ("poisson", 1.6894, 0.4761, None), ("", 1.7266, 0.541, 11.97)],
)
def test_the_boarding_school_has_its_reference_values(scatter, contacts, recovery, size):
    start = with_values(SCHOOL, {"transmission": 0.001, "recovery": 0.2})
    found = fit(align(start, read()), RATES, scatter)
    assert np.multiply(values(found), [763, 1]) == approx([contacts, recovery], abs=2e-4)
    assert found.to_dict().get("size") == approx(size, abs=0.01)
    assert ("as widely as Poisson" in str(warnings_on(found))) == (scatter == "poisson")


def test_the_ends_of_an_interval_are_where_the_poisson_likelihood_puts_them():
    data = read()
    found = fit(align(SCHOOL, data), RATES, "poisson")

    def deviance(transmission, recovery):
        def rates(_, y):
            return -transmission * y[0] * y[1], (transmission * y[0] - recovery) * y[1]

        ill = solve_ivp(rates, (0, 14), (762, 1), t_eval=range(1, 15), rtol=1e-8).y[1]
        return -2 * poisson.logpmf(data.used.counts, ill).sum()

    least, *ends = (
        minimize_scalar(lambda rate, b=each: deviance(b, rate), bounds=(0.4, 0.6)).fun
        for each in found.estimates["transmission"]
    )
    assert np.subtract(ends, least) == approx(3.84, rel=0.02)


@pytest.mark.parametrize("heading", ["new cases", "cumulative cases", "ill"])
def test_exact_counts_give_the_everyday_figures_back(heading):
    t, means = CountExperiment(heading, (), None).truth
    data = counted(t, means.cumsum() if "cumulative" in heading else means, heading)
    found = fit(in_town(data, r0=3, infectious=2, reported=1), ["r0", "infectious", "reported"])
    assert values(found) == approx([1.8, 4, 0.3], rel=1e-3)
    assert figures_of(found.scenario)["r0"] == approx(1.8, rel=1e-3)
    assert not found.diagnostics.lack_of_fit


@pytest.mark.parametrize("series", ["infections", "deaths"])
def test_a_measure_s_strength_is_fitted_at_uneven_times_behind_a_front(series):
    plan = {"interventions": [{"t": 60, "scale": {"transmission": 0.4}}], "t_end": 150}
    truth = load_scenario(PRESETS["ebola-2014"].scenario.to_dict() | plan)
    solved, t = simulate(replace(truth, frames=1501)).series, np.arange(1, 13) ** 2 + 0.377
    totals = np.interp(t, solved.t, getattr(solved, series))
    aligned = align(truth, counted(t, totals, f"cumulative {series}"))
    found = fit(aligned.with_given({"i1.scale.transmission": "0.9"}), ["i1.scale.transmission"])
    assert values(found) == approx([0.4], rel=0.005)


def test_numbers_that_only_scale_the_counts_are_said_not_to_be_told_apart():
    t, means = WEEKLY.truth
    data = counted(t, np.random.default_rng(0).poisson(means))
    found = fit(in_town(data), ["population", "first_cases", "reported"])
    assert found.estimates["population"].high is None
    assert "The data cannot tell population" in caveats_data(found)["notes"][0]


def test_a_scenario_of_the_wrong_size_is_said_not_to_fit():
    t, means = WEEKLY.truth
    found = fit(in_town(counted(t, means.round()), population=100), ["r0"])
    assert "Give the population" in warnings_on(found)[0]


def test_the_adjustment_for_an_estimated_dispersion_keeps_the_coverage():
    """On a log-linear model with few counts, where maximum likelihood alone covers about 88%."""
    random, design = np.random.default_rng(0), np.vander(np.linspace(-1, 1, 12), 3)
    truth, hits = np.array([-2.0, 0.5, 5.0]), []
    for counts in random.negative_binomial(8, 8 / (8 + np.exp(design @ truth)), (300, 12)):
        best, dispersion = truth, 0.1
        for _ in range(3):
            means = np.exp(design @ best)
            weights = means / (1 + dispersion * means)
            covariance = np.linalg.inv(design.T * weights @ design)
            best = best + covariance @ design.T @ (weights * (counts / means - 1))
            used, dispersion = dispersion, likeliest_dispersion(counts, np.exp(design @ best))
        _, inflation, df = adjustment(counts, means, design * means[:, None], used)
        margins = student.ppf(0.975, df) * np.sqrt(inflation * np.diag(covariance))
        hits.append(np.abs(best - truth) < margins)
    assert np.mean(hits) == approx(0.95, abs=0.02)


def test_held_back_counts_lie_in_the_band_and_the_draws_reach_the_explorer():
    t, means = WEEKLY.truth
    rows = zip(t, np.random.default_rng(1).poisson(means), strict=True)
    data = read("day,new cases\n" + "".join(f"{a},{b}\n" for a, b in rows), until="70")
    found = fit(in_town(data), ["r0", "first_cases", "reported"])
    draws = draws_from(found, 30)
    low, _, high = (prediction := predict(found, solve_draws(found, draws, range(30)))).later
    assert ((low <= means[10:].round()) & (means[10:].round() <= high)).all()
    assert describe_holdout(found, data, prediction)[0].startswith("Of 10 later observations")
    linked = figures_of(with_values(found.scenario, in_scenario_terms(found, draws).settings(3)))
    assert [linked["r0"], linked["first_cases"]] == approx([*draws.settings(3).values()][:2], 1e-4)


def test_a_fit_to_counts_in_batches_gives_the_same_answer():
    aligned, entries = align(SCHOOL, read()), []
    while True:
        checkpoint = Checkpoint(json.loads(json.dumps(entries, allow_nan=False)), seconds=0)
        try:
            found = fit(aligned, ["r0"], checkpoint=checkpoint)
            break
        except Paused:
            entries = checkpoint.entries
    assert found.to_dict() == fit(aligned, ["r0"]).to_dict()


@pytest.mark.parametrize(
    ("own", "typed", "day", "first"),
    [(None, "", 21, 1), (date(1978, 1, 18), "", 18, 4), (date(1978, 1, 1), "1978-01-20", 20, 2)],
)
def test_dated_rows_set_the_start_date_or_follow_it(own, typed, day, first):
    aligned = align(replace(SCHOOL, start_date=own), read(start=typed))
    assert (aligned.scenario.start_date, aligned.target.t[0]) == (date(1978, 1, day), first)


def test_the_simple_outbreak_is_of_the_size_of_the_data():
    burden = simulate(replace(simple_outbreak(read()), t_end=30)).burden
    assert (burden.peak, burden.peak_time) == approx((298, 6), rel=0.3)


@pytest.mark.parametrize(
    ("keys", "scatter", "wanted"),
    [
        (["r0", "transmission"], "", "r0 is worked out from transmission"),
        (["first_cases", "outbreak_size"], "", "one or the other"),
        (["reportd"], "", "Did you mean reported"),
        (["r0"], "proportional", "scatter: “proportional” is not known"),
    ],
)
def test_refusals(keys, scatter, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        fit(align(SCHOOL, read()), keys, scatter)
