"""What a drag shows must be what the checked answer will say."""

import numpy as np
import pytest

from benchmarks.provisional import compare, towards_tipping_point
from solver import load_scenario
from solver.scenarios.presets import OPENING, PRESETS
from solver.theory.matrices import spectral_radius


@pytest.mark.parametrize("name", [OPENING, "sir-disc-contained", "influenza-city", "siar-spreads"])
def test_a_clear_case_skips_the_check_and_is_right_to_three_digits(name):
    _, found = compare(PRESETS[name].scenario)
    assert found.agrees
    assert found.error < 1e-3


def test_a_verdict_that_is_only_observed_is_checked():
    scenario = {"model": "sir", "parameters": {"transmission": "3+1/(1+t)"}, "t_end": 10}
    shown, found = compare(load_scenario(scenario))
    assert shown.verdict.basis == "observed"
    assert found is None
    assert shown.accuracy.estimate is not None


def test_near_a_tipping_point_the_check_is_kept():
    found = list(towards_tipping_point(PRESETS["sir-disc-contained"].scenario))
    assert found[0] is not None
    assert found[-8:] == [None] * 8
    assert all(each.agrees for each in found if each)


def test_one_pair_of_matrices_has_the_radius_that_it_has_in_a_stack():
    random = np.random.default_rng(1)
    gains = random.random((200, 2, 2)) * (random.random((200, 2, 2)) < 0.6)
    losses = random.random((200, 2, 2)) * (random.random((200, 2, 2)) < 0.8) * [[1, -1], [-1, 1]]
    singly = [float(spectral_radius(*pair)) for pair in zip(gains, losses, strict=True)]
    np.testing.assert_allclose(singly, spectral_radius(gains, losses), rtol=1e-13)
