from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import ScenarioError, simulate
from solver.analysis.free_parameters import with_values
from solver.analysis.uncertainty.bands import LEVELS, bands_of, batches, solve_batch
from solver.analysis.uncertainty.sampling import Draws, latin_hypercube, read_ranges


def bands(scenario, *ranges):
    draws = Draws.within(read_ranges(scenario, ranges), seed=1)
    solved = [
        each for n in range(batches(scenario, draws)) for each in solve_batch(scenario, draws, n)
    ]
    return bands_of(scenario, solved)


def test_a_seed_fixes_the_draws_and_they_fill_every_strip():
    shares = latin_hypercube(200, 3, seed=7)
    assert np.array_equal(shares, latin_hypercube(200, 3, seed=7))
    assert not np.array_equal(shares, latin_hypercube(200, 3, seed=8))
    assert np.array_equal(np.sort((200 * shares).astype(int), axis=0).T, [range(200)] * 3)
    assert abs(np.corrcoef(shares.T)[0, 1]) < 0.2


@pytest.mark.slow
def test_bands_of_one_number_are_the_runs_at_its_quantiles(case):
    found = bands(case(), ("expansion", "4", "14"))
    runs = [
        simulate(replace(with_values(case(), {"expansion": 4 + 10 * q}), frames=2001))
        for q in LEVELS
    ]
    for name, ends in (
        ("right", [run.series.right[-1] for run in runs]),
        ("risk_index", [run.series.risk_index[-1] for run in runs]),
        ("cases", [run.series.total["I"][-1] for run in runs]),
    ):
        assert found.band(name)[:, -1] == approx(ends, rel=0.01)
    arrivals = [np.interp(15, run.series.right, run.series.t) for run in reversed(runs)]
    assert found.arrival(15) == (approx(arrivals, rel=0.01), 200)
    assert found.arrival(runs[2].series.right[-1]).times[3:] == [None, None]


@pytest.mark.slow
def test_the_share_that_spreads_follows_the_threshold(case):
    found = bands(case("sir-disc-contained"), ("expansion", "1", "5"))  # it flips at 2.3799
    assert found.outcomes["spreading"] == approx(200 * (5 - 2.3799) / 4, abs=1)
    assert found.count == 200


@pytest.mark.slow
def test_draws_that_fail_are_counted(case):
    plan = [{"t": 31, "scale": {"diffusion_R": 1000}}]  # which may not take it beyond 1e6
    found = bands(case(interventions=plan), ("diffusion_R", "500", "1500"))
    assert (found.count, found.outcomes["failed"], found.solved) == (200, 100, 100)
    assert "not a valid scenario" in found.failure


@pytest.mark.parametrize(("ends", "allowed"), [(("4", "14"), 1e-3), (("8", "8.01"), 1e-4)])
def test_a_draw_is_as_accurate_as_the_width_of_its_band_demands(case, ends, allowed):
    draws = Draws.within(read_ranges(case(), [("expansion", *ends)]), seed=1)
    fine = replace(with_values(case(), draws.settings(0)), frames=101, tolerance=1e-6)
    front = solve_batch(case(), draws, 0)[0]["curves"]["right"]
    assert front == approx(simulate(fine).series.right, rel=allowed)


def test_draws_survive_a_link_and_damage_is_noticed(case):
    values = np.random.default_rng(0).lognormal(size=(200, 2)) * [1e-7, 1e3]
    draws = Draws.of(["transmission", "expansion"], values)
    again = Draws.from_text(draws.to_text(), case())
    assert again.settings(17) == draws.settings(17)
    assert list(again.settings(17).values()) == approx(values[17], rel=1e-4)
    with pytest.raises(ScenarioError, match="cut short"):
        Draws.from_text(draws.to_text()[:-9], case())


@pytest.mark.parametrize(
    ("ranges", "wanted"),
    [
        ([], "Give a range"),
        ([("h0", "2", "1")], "smaller value first"),
        ([("h0", "1", "2")] * 2, "two"),
    ],
)
def test_bad_ranges(case, ranges, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        read_ranges(case(), ranges)
