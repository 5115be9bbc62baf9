"""The generator of `cases.json` gives that file's values, and entries that can join it."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from benchmarks.common import CASES
from benchmarks.reference.__main__ import main
from benchmarks.reference.expected import expected, largest_gap
from solver import load_scenario, simulate


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sir-ball-subcritical", "fisher-stefan", "allen-hot-spot"])
def test_a_case_is_reproduced(name, capsys):
    main(["--json", name])
    found, wanted = json.loads(capsys.readouterr().out)[name]["expected"], CASES[name]["expected"]
    assert found.keys() == wanted.keys()
    assert found["series"].keys() == wanted["series"].keys()
    assert largest_gap(found, wanted).size < 3e-6


@pytest.mark.parametrize(
    ("change", "gap"),
    [
        ({"r0": 2.002}, (1e-3, "r0")),
        ({"series": {"right": [1, 4.04]}}, (0.01, "right")),
        ({"series": {"total": {"I": [1.1, 10]}}}, (0.01, "total.I")),
        ({"outcome": "vanishing"}, (math.inf, "outcome")),
        ({"r0": None}, (math.inf, "r0")),
    ],
)
def test_a_gap_is_found_wherever_it_is(change, gap):
    wanted = {"series": {"right": [1, 4], "total": {"I": [1, 10]}}, "r0": 2, "outcome": "spreading"}
    found = wanted | change | {"series": wanted["series"] | change.get("series", {})}
    assert tuple(largest_gap(found, wanted)) == approx(gap)


@pytest.mark.slow
def test_a_new_scenario_with_measures_agrees_with_the_solver(data):
    measures = [
        {"t": 0.7, "until": 1.5, "scale": {"transmission": 0.5}},
        {"t": 1.2, "vaccinate": 0.3},
    ]
    scenario = load_scenario(data(t_end=2, interventions=measures))
    found, _ = expected(scenario.to_dict())
    series = simulate(scenario).series
    fronts = np.interp(found["series"]["t"], series.t, series.right)
    assert found["series"]["right"] == approx(fronts, rel=1e-4)


def test_rates_that_change_with_time_are_refused(case):
    with pytest.raises(ValueError, match="change with t"):
        expected(case(parameters={"transmission": "1+sin(t)/2"}).to_dict())
