"""Record one run frame by frame, with its infected as dots."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.chance.batches import check_numbers, runs_from
from solver.analysis.chance.continuation import allowance_of
from solver.analysis.chance.head_count import require_head_count
from solver.analysis.chance.runs import Runs
from solver.analysis.chance.take_off import NEAR, take_off_of
from solver.engines.chance.chain_runs import Chains
from solver.engines.chance.dots import DotMaker
from solver.engines.chance.dots import Dots as Dots
from solver.engines.chance.kernels import data
from solver.engines.chance.runs import MOST_WORK, orders_for
from solver.engines.chance.simulator import Start, random_words, simulator_of
from solver.engines.chance.spatial_run import SpatialRun
from solver.formulas.arrays import Ints
from solver.scenarios.scenario import Scenario


class Region(NamedTuple):
    """On a map, these cells joined the infected region, each in the frame given."""

    places: Any  # of their middles
    joined: Ints
    spacing: float


@dataclass(frozen=True, eq=False)
class Recording:
    """Frames stop when the run ends or is handed over to the equations. `run.curves` go on.

    A dot keeps its identity from frame to frame. Where there is no area, y is only for show: dots
    on a line have y = 0, and well-mixed ones stand anywhere in the unit disc.
    """

    run: Runs  # of one run, with its curves, which hold the fronts
    kinds: tuple[str, ...]  # the compartments that `Dots.kind` numbers
    dots: tuple[Dots, ...]  # for each frame
    leavers: tuple[Dots, ...]  # those that crossed the front since the frame before, and where
    per_dot: Ints  # how many one dot stands for in each frame: 1, 2, 4 and so on
    region: Region | None


def record_run(scenario: Scenario, number: int, seed: int = 0, most_dots: int = 1500) -> Recording:
    """Return the run that `run_batch` gives this number, with at most `most_dots` in a frame."""
    require_head_count(scenario)
    check_numbers(number, 1, seed)
    simulator, numbers = simulator_of(scenario), range(number, number + 1)
    enough = NEAR * take_off_of(scenario, Start()).size
    orders = orders_for(simulator, enough, allowance_of(scenario))
    (words,) = random_words(seed, numbers)
    run: SpatialRun | Chains
    if scenario.habitat.has_space:
        run = SpatialRun(simulator, Start(), orders, MOST_WORK)
        run.begin(words)
    else:
        run = Chains(simulator, Start(), seed, numbers, orders, MOST_WORK)
    maker, frames = DotMaker(simulator, words[3], most_dots), []
    joined = np.full(simulator.space.fill.size, -1)
    for frame, t in enumerate(simulator.times.tolist()):
        (ledger,), _ = run.advance(t)
        if ledger[data.FRAME] <= frame and ledger[data.STATUS] != data.ENDED:
            break
        if isinstance(run, Chains):
            frames.append(maker.from_counts(run.counts[0], run.outflows()))
        else:
            frames.append(maker.from_state(run.state, run.tables))
            joined[(joined < 0) & (run.state.fill >= 0.5)] = frame
        if ledger[data.STATUS] == data.ENDED:
            break
    space, inside = simulator.space, joined >= 0
    region = Region(space.places[0, inside], joined[inside], space.spacing)
    dots, leavers, per_dot = zip(*frames, strict=True)
    return Recording(
        run=runs_from(scenario, run.advance(math.inf), seed, number, series=True),
        kinds=simulator.compartments.names,
        dots=dots,
        leavers=leavers,
        per_dot=np.array(per_dot),
        region=region if scenario.habitat.has_area else None,
    )
