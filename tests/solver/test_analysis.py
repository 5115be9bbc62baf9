import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from benchmarks.analysis import SPEEDS, THRESHOLDS, variant
from solver import ScenarioError, simulate
from solver.analysis import phase
from solver.analysis.free_parameters import find_parameter, with_values
from solver.analysis.sensitivity import coverage_for_r0_of_one, elasticities
from solver.analysis.speed import endemic_state, late_speeds, linear_bounds
from solver.analysis.threshold import find_tipping
from solver.models.parameter import Slider


def tipping(scenario, key, span=None, **options):
    parameter = find_parameter(scenario, key, "parameter")
    return find_tipping(scenario, parameter, span or parameter.slider, **options)


def axis(scenario, key):
    parameter = find_parameter(scenario, key, "parameter")
    return phase.Axis(parameter, parameter.slider)


@pytest.mark.parametrize(("name", "changes", "wanted"), THRESHOLDS)
def test_reference_thresholds(name, changes, wanted):
    (flip,) = tipping(variant(name, changes), "expansion").flips
    close = approx(wanted, abs=2) if name.startswith("zhu") else approx(wanted, rel=1e-3)
    assert (flip.low, flip.high, flip.below, flip.above) == (close, close, "vanishing", "spreading")


def test_the_outbreaks_size_and_the_expansion_are_interchangeable_when_cases_are_few(case):
    """Only their product enters the linear problem."""
    scenario = case("fisher-stefan", parameters={"population": 1e9})
    by_size = tipping(scenario, "outbreak_size").flips[0].value
    assert 20 * by_size == approx(tipping(scenario, "expansion").flips[0].value, rel=5e-4)


def test_no_flip_is_said(case):
    found = tipping(case("sir-ball-subcritical"), "expansion")
    assert found.to_dict()["value"] is None
    assert found.summary.startswith("No tipping point: it vanishes")


def test_two_flips_are_both_reported(case):
    """A strong drift either way sweeps the disease out of a cordon."""
    habitat = {"kind": "line", "h0": 3, "expansion": 0}
    found = tipping(case("fisher-stefan", habitat=habitat), "advection")
    exact = 2 * math.sqrt(1 - (math.pi / 6) ** 2)
    assert [flip.value for flip in found.flips] == approx([-exact, exact], rel=1e-3)
    assert "more than once" in found.summary


def test_containing_an_outbreak_takes_less_coverage_than_herd_immunity(case):
    scenario = case("siar-spreads")
    found = tipping(scenario, "vaccination")
    assert coverage_for_r0_of_one(scenario) == approx(1 - 0.8 / (7 / 3))
    assert found.flips[0].high < coverage_for_r0_of_one(scenario)
    assert found.summary.startswith("Stopped if vaccine coverage exceeds 6")


def test_the_latest_cordon_is_when_the_risk_index_reaches_one(case):
    found = tipping(case(interventions=[{"t": 3, "set": {"expansion": 0}}]), "i1.t")
    assert found.flips[0].value == approx(0.239478, rel=1e-3)
    assert found.summary == "The latest time at which this still works is 0.239."


def test_a_tipping_point_has_its_unit(case):
    assert tipping(case(units={"distance": "km"}), "h0").summary.endswith("below 0.853 km.")


def test_out_of_time_nothing_is_claimed(case):
    found = tipping(case(), "expansion", Slider(0.1, 10), seconds=-1)
    assert not found.flips
    assert "undecided" in found.summary


def test_a_formula_is_not_a_free_parameter(case):
    with pytest.raises(ScenarioError, match="is a formula"):
        find_parameter(case("zhu-expansion-20"), "recovery", "parameter")


@pytest.mark.parametrize(("name", "changes", "wanted"), SPEEDS)
def test_reference_speeds(name, changes, wanted):
    scenario = variant(name, changes)
    speeds = late_speeds(scenario)
    assert speeds.settled
    assert speeds.right == approx(wanted, rel=1e-3)
    assert speeds.right < linear_bounds(scenario)[1]


def test_a_front_that_stops_has_no_settled_speed(case):
    assert not late_speeds(case("sir-disc-contained")).settled


def test_the_state_behind_the_front_is_lis_endemic_state(case):
    removal = 0.2 + 0.2 + 0.5 + 0.1
    infected = brentq(
        lambda i: 0.2 * removal * (1 + 0.8 * i) + (0.3 + 0.2 * 0.5 / 0.5) * i - 0.6, 0, 9
    )
    lis = {"S": removal * (1 + 0.8 * infected), "I": infected, "R": 0.5 * infected / 0.5}
    scenario = case("sirs-ball-saturated", t_end=100)
    assert endemic_state(scenario.last_stage) == approx(lis, rel=1e-9)
    at_origin = simulate(scenario).series.at_origin
    assert {name: values[-1] for name, values in at_origin.items()} == approx(lis, rel=1e-4)
    assert endemic_state(case("sir-ball-subcritical").last_stage) is None


def test_elasticities_are_exact_and_ranked(case):
    found = elasticities(case())
    assert found["transmission"] == approx((1, 1))
    assert found["recovery"].r0 == approx(-0.6 / 0.9, rel=1e-6)
    escape = 0.8 * (2.404825557695773 / 1.5) ** 2
    assert found["h0"] == approx((0, 2 * escape / (0.9 + escape)), abs=1e-6)
    assert next(iter(found)) == "h0"
    assert "expansion" not in found


def test_the_phase_map_agrees_with_single_runs_and_skips_most_of_them(case):
    scenario = case()
    x, y = axis(scenario, "expansion"), axis(scenario, "h0")
    grid, progress, batches = phase.BLANK, 0.0, 0
    while progress < 1:
        grid, reached = phase.refine(scenario, x, y, grid, 0.05)
        assert reached >= progress
        progress, batches = reached, batches + 1
    assert grid.count(phase.UNKNOWN) > 0.8 * len(grid)
    rows = phase.filled(grid)
    for row, column in np.random.default_rng(1).integers(0, phase.SIDE, (60, 2)):
        there = with_values(scenario, {"expansion": x.values()[column], "h0": y.values()[row]})
        assert rows[row][column] == phase.LETTERS[simulate(there).verdict.outcome]


def test_the_unit_curves(case):
    r0, risk = phase.threshold_contours(case(), axis(case(), "transmission"), axis(case(), "h0"))
    assert r0[..., 0] == approx(0.45, rel=2e-3)
    assert 2 * risk[..., 0] / (0.9 + 0.8 * (2.4048256 / risk[..., 1]) ** 2) == approx(1, rel=5e-3)
