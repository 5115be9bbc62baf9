"""Random scenarios over every slider, and stored ones that once showed a fault."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from benchmarks.scenarios import draw
from benchmarks.validation import against_baseline, check
from solver import load_scenario
from solver.engines.reproduction import risk_of

SEEDS = range(1000, 1048)
# Stored as data, because a seed draws another scenario once a model or a slider changes.
STORED = json.loads(Path(__file__).with_name("stored-scenarios.json").read_text())


def stored(prefix):
    return [name for name in STORED if name.startswith(prefix)]


@cache
def finding(seed):
    return check(draw(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_scenarios(seed):
    found = finding(seed)
    assert found.sound
    assert not found.contradicted
    assert found.within_tolerance == found.met


@pytest.mark.slow
def test_nearly_every_random_scenario_meets_its_tolerance():
    """One in 200 falls short in the full sample, so two in this one would be a fault."""
    short = [seed for seed in SEEDS if not finding(seed).within_tolerance]
    assert len(short) <= 1, short


@pytest.mark.parametrize("name", stored("just-under-the-tolerance"))
def test_an_estimate_just_under_the_tolerance_gets_another_level(name):
    assert check(load_scenario(STORED[name])).within_tolerance


def test_the_risk_index_lasts_along_a_long_drift_with_unequal_movement():
    scenario = load_scenario(STORED["long-drift-unequal-movement"])
    risk = risk_of(scenario)
    sizes = np.geomspace(1, 1e4, 40)
    index = risk.spectrum.index(-sizes, sizes)
    assert (np.diff(index) > 0).all()
    assert index[-1] == pytest.approx(index[-2], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", stored("baseline"))
def test_agreement_with_the_independent_baseline(name):
    gap, doubt = against_baseline(load_scenario(STORED[name]))
    assert doubt < 1e-3
    assert gap < 1e-4 + 2 * doubt
