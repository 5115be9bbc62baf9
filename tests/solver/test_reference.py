import json

import numpy as np
import pytest
from pytest import approx

from benchmarks.common import CASES
from solver import simulate
from solver.analysis.speed import late_speeds


@pytest.mark.parametrize("name", CASES)
def test_reference_case(case, name):
    scenario, expected = case(name), CASES[name]["expected"]
    found = json.loads(json.dumps(simulate(scenario).to_dict(), allow_nan=False))
    series, wanted = found["series"], expected["series"]
    frames = np.searchsorted(series["t"], np.array(wanted["t"]) - 1e-9)

    assert found["accuracy"]["met"]
    assert found["verdict"]["outcome"] == expected["outcome"]
    for key in {"left", "right", "risk_index"} & wanted.keys():
        assert np.array(series[key])[frames] == approx(wanted[key], rel=1e-4)
    for key in ("total", "at_origin"):
        for compartment, values in wanted[key].items():
            allowed = 1e-3 * max(*values, 0.01)
            assert np.array(series[key][compartment])[frames] == approx(values, abs=allowed)
    for key in {"r0", "critical_size"} & expected.keys():
        assert found[key] == (expected[key] and approx(expected[key], rel=1e-5))
    if "risk_index_at_start" in expected:
        assert series["risk_index"][0] == approx(expected["risk_index_at_start"], rel=1e-4)
    if "spreading_proved_at" in expected:
        proved_at = approx(expected["spreading_proved_at"], rel=0.02, abs=1e-3)
        assert found["verdict"]["time"] == proved_at


def test_published_mean_speed_after_a_flat_start(case):
    right = simulate(case("fisher-flat-start")).series.right
    assert (right[200] - right[100]) / 10 == approx(1.18607, rel=1e-4)


def test_published_final_size(case):
    final = simulate(case("fisher-flat-start-contained", t_end=400)).series.right[-1]
    assert final == approx(1.45465, rel=0.01)
    assert final == approx(1.4597, rel=1e-4)


def test_published_wave_speed(case):
    scenario = case("fisher-stefan", habitat={"expansion": 0.5859, "h0": 2})
    assert late_speeds(scenario).right == approx(0.25, rel=1e-3)


@pytest.mark.parametrize(("dimension", "radius"), [(1, 1.570796), (2, 2.404826), (3, 3.141593)])
@pytest.mark.parametrize("transmission", [2, "2+0*x"], ids=["closed form", "eigenvalue"])
def test_published_critical_radii(case, dimension, radius, transmission):
    changes = {"habitat": {"dimension": dimension}, "parameters": {"transmission": transmission}}
    assert simulate(case("fisher-stefan", **changes)).critical_size == approx(radius, rel=1e-6)
