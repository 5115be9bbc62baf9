"""Give each run on a map with jumps a seed of its own.

Individuals decide whether the first outbreak, and any that it founds, die out. Otherwise the run
follows the equations between its jumps.
"""

import math
from dataclasses import replace

import numpy as np

from solver.analysis.chance import batches
from solver.analysis.chance.colonies import fate_of
from solver.analysis.chance.head_count import require_head_count
from solver.analysis.chance.runs import Curves, Runs, merged
from solver.analysis.chance.take_off import NEAR, take_off_of
from solver.analysis.jumps import draw_number, is_followed, leap_times
from solver.engines.chance.simulator import Start
from solver.scenarios.measures.travel import without_jumps
from solver.scenarios.scenario import Scenario

_WORK_PER_UNIT = 400  # of the runs' work, in a unit of the solver's
_LEAST_WORK = 2e7


def run_batch(
    scenario: Scenario, first: int, count: int, seed: int = 0, *, budget: float = math.inf,
    series: bool = False, fineness: float = 1.0,
) -> Runs:  # fmt: skip
    """Return runs as `batches.run_batch` does, with their jumps if the scenario has any."""
    if not scenario.has_jumps:
        return batches.run_batch(
            scenario, first, count, seed, budget=budget, series=series, fineness=fineness
        )
    require_head_count(plain := without_jumps(scenario))
    batches.check_numbers(first, count, seed)
    found = list[Runs]()
    while len(found) < count and (budget > 0 or not found):
        number, work = first + len(found), 0.0
        run, took_off, outbreaks = fate_of(scenario, number, seed, fineness)
        if run is None:
            run, work = _with_jumps(scenario, plain, number, seed, took_off)
        found.append(run if series else replace(run, curves=None))
        budget -= _LEAST_WORK * math.sqrt(outbreaks) + _WORK_PER_UNIT * work
    return merged(found)


def _with_jumps(
    scenario: Scenario, plain: Scenario, number: int, seed: int, took_off: bool
) -> tuple[Runs, float]:
    """Follow the equations. Where individuals did not take off, they must reach the size."""
    drawn, size = draw_number(scenario, number, seed), take_off_of(plain, Start()).size
    t, cases, infections, deaths, area = drawn.counts
    last = min(int(np.flatnonzero(cases >= 0.5).max(initial=0)) + 1, t.size - 1)
    has_ended, leaps = cases[-1] < 0.5, leap_times(scenario, drawn)
    took_off |= bool(infections[-1] >= size)
    frames = (np.interp(scenario.frame_times, t, each)[None] for each in (cases, infections, area))
    cases, so_far, area = frames
    run = Runs(
        seed=seed,
        first=number,
        infections=np.rint(infections[-1:]).astype(np.int64),
        deaths=np.rint(deaths[-1:]).astype(np.int64),
        extinct_at=np.array([t[last] if has_ended else math.nan]),
        jumps=np.array([drawn.count]),
        took_off=np.array([took_off]),
        died_out=np.array([not took_off and has_ended]),
        is_borderline=np.array([has_ended and size / NEAR <= infections[-1] < NEAR * size]),
        handed_over_at=np.full(1, math.nan),
        is_complete=np.array([is_followed(scenario, drawn)]),
        curves=Curves(cases, so_far, None, None, area),
        leaped=np.array([min(leaps) < math.inf]) if leaps else None,
    )
    return run, drawn.work
