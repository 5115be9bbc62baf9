"""The thin front at belts and at uneven starts, against the grid."""

import math

import numpy as np
import pytest

from solver import load_scenario
from solver.engines.plane.run import GridRun
from solver.engines.wide.choice import solve
from solver.engines.wide.solution import NODES, ThinRun
from solver.scenarios.presets import PRESETS

pytestmark = pytest.mark.slow


def strip(west, east):
    return [[west, -500], [east, -500], [east, 500], [west, 500]]


def scene(preset, side, t_end, zones, outbreak):
    data = PRESETS[preset].scenario.to_dict()
    habitat = {"kind": "plane", "width": side, "height": 0.6 * side, "zones": zones}
    habitat |= {"expansion": 2 * data["habitat"]["expansion"], "outbreaks": [outbreak]}
    return load_scenario(data | {"habitat": habitat, "t_end": t_end, "tolerance": 0.03})


def on_both(scenario):
    """Return the thin front, and the relative error of its last area."""
    grid = GridRun(scenario, 1, scenario.frame_times, math.inf, math.inf, keeps_maps=False)
    grid.advance(scenario.t_end)
    thin = ThinRun(scenario, NODES)
    return thin, abs(thin.frames().area[-1] / grid.recording().area[-1] - 1)


def test_a_wave_pushes_past_the_middle_of_a_belt_that_holds():
    belt = {"points": strip(0, 14), "scale": {"transmission": 0.1}}
    thin, error = on_both(scene("ebola-2014", 100, 700, [belt], {"x": -28, "a": 6}))
    assert np.isfinite(thin.maps().arrival_at(8.5, 0.0))
    assert not np.isfinite(thin.maps().arrival_at(25.0, 0.0))
    assert error < min(0.04, 2 * thin.estimate().error)


def test_a_wave_pushes_through_one_barrier_into_another():
    zones = [
        {"points": strip(0, 30), "scale": {"transmission": 0.4}},
        {"points": strip(3, 30), "scale": {"transmission": 0.7}},
    ]
    thin, error = on_both(scene("ebola-2014", 100, 700, zones, {"x": -28, "a": 6}))
    assert np.isfinite(thin.maps().arrival_at(8.0, 0.0))
    assert error < min(0.04, 2 * thin.estimate().error)


def test_a_strong_wave_is_pushed_through_a_narrow_slow_zone():
    belt = {"points": strip(0, 3), "scale": {"transmission": 0.16}}
    thin, error = on_both(scene("measles-district", 50, 60, [belt], {"x": -14, "a": 1}))
    assert error < min(0.04, 2 * thin.estimate().error)


def test_an_outbreak_that_lies_mostly_in_a_belt_takes_off_from_the_rest():
    belt = {"points": strip(-30, 2), "scale": {"transmission": 0.1}}
    thin, error = on_both(scene("ebola-2014", 140, 500, [belt], {"a": 14}))
    assert error < min(0.2, 2 * thin.estimate().error)


def test_no_verdict_rests_on_an_outbreak_that_may_fail_before_hosts_wander_in():
    hosts = PRESETS["ebola-2014"].scenario.to_dict()["initial"]["S"]
    zones = [
        {"points": strip(-500, 500), "density": 1.4 * hosts},
        {"points": strip(-6, 6), "density": 0.4 * hosts},
    ]
    scenario = scene("ebola-2014", 300, 900, zones, {"a": 5})
    (seed,) = ThinRun(scenario).front.seeds
    assert seed.is_established(seed.gone)
    assert not seed.is_established(seed.other_start())
    found = solve(scenario, budget=1.0)  # so that no grid can take over
    assert found.decision.rule.outcome == "undecided"
    assert not found.accuracy.met
    assert "the area may be off by" in found.caveats[0]
