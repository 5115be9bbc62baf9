"""Start runs of either kind, and have their kernels ready."""

import math
from collections.abc import Iterator

import numpy as np

from solver import limits
from solver.engines.chance.chain_runs import Chains
from solver.engines.chance.kernels import data
from solver.engines.chance.simulator import Records, Simulator, Start, random_words
from solver.engines.chance.spatial_run import SpatialRun
from solver.engines.folders import count_kernels
from solver.formulas.arrays import Floats
from solver.scenarios.loading import build_scenario

MOST_WORK = 3e9  # of one run
_LOOK_AHEAD, _LOOK_AHEAD_OF_CHAIN = 3e8, 2e7
_CHAINS_AT_ONCE = 32
_KERNELS = 2


def orders_for(simulator: Simulator, enough: float, allowance: float) -> data.Orders:
    """Return the orders of runs that stop at `enough` infections once `allowance` is spent."""
    fineness = float(simulator.fineness)
    look_ahead = _LOOK_AHEAD if simulator.scenario.habitat.has_space else _LOOK_AHEAD_OF_CHAIN
    return data.Orders(float(enough), float(allowance), look_ahead * fineness**4, fineness, False)


def run_each(
    simulator: Simulator, start: Start, seed: int, numbers: range, orders: data.Orders
) -> Iterator[Records]:
    """Yield the records of these runs in order, a few at a time."""
    most_work = MOST_WORK * orders.fineness**4
    if simulator.scenario.habitat.has_space:
        run = SpatialRun(simulator, start, orders, most_work)
        for words in random_words(seed, numbers):
            limits.check_in()
            run.begin(words)
            yield run.advance(math.inf)
        return
    done, size = 0, 1  # the first alone shows whether several make a short call
    while some := numbers[done : done + size]:
        limits.check_in()
        records = Chains(simulator, start, seed, some, orders, most_work).advance(math.inf)
        yield records
        heaviest = records.ledgers[:, data.WORK].max() + 1
        done, size = (
            done + size,
            int(np.clip(_LOOK_AHEAD_OF_CHAIN / heaviest, 1, min(2 * size, _CHAINS_AT_ONCE))),
        )


def mean_run(
    simulator: Simulator, start: Start, times: Floats, enough: float, most_work: float
) -> Records:
    """Follow the equations on the runs' own cells, to the last time or `enough` infections."""
    orders = data.Orders(float(enough), 0.0, 0.0, float(simulator.fineness), True)
    run = SpatialRun(simulator, start, orders, most_work, times)
    run.begin(np.zeros(4, np.uint64))
    return run.advance(float(times[-1]))


def is_compiled() -> bool:
    """Return whether `warm_up` will be quick."""
    return count_kernels(data.CACHE_FOLDER) >= _KERNELS


def warm_up() -> None:
    """Compile or load both kernels."""
    given = {"model": "sis-logistic", "habitat": {"kind": "well-mixed"}, "initial": {"I": 1}}
    simulator = Simulator(build_scenario(given))
    next(run_each(simulator, Start(), 0, range(1), orders_for(simulator, 1.0, 0.0)))
    mean_run(simulator, Start(), simulator.times, 1.0, 1.0)
