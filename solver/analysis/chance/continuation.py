"""Finish a run that has grown too large for its own cells, by copying the equations' solution.

The copy starts where the equations had as many infections as the run has, so chance then sets only
how early or late the wave is.

That is done only where a whole run would take over about a third of a second, or would outgrow its
window on a map.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.runs import mean_run
from solver.engines.chance.simulator import Start, simulator_of
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario
from solver.simulate import simulate

_AFFORDABLE = 3e8  # the work of one whole run
_LONGER = 1.5  # the equations go on past the plot, for the runs that are ahead of them
_ENLARGEMENTS = (1, 2, 4, 8)


@lru_cache(maxsize=16)
def allowance_of(scenario: Scenario) -> float:
    """Return the work after which a run that has taken off is handed over to the equations."""
    if not scenario.habitat.has_space:
        return math.inf
    times = scenario.frame_times
    (ledger,), _ = mean_run(simulator_of(scenario), Start(), times, math.inf, _AFFORDABLE)
    is_whole = ledger[data.FRAME] == times.size or ledger[data.STATUS] == data.ENDED
    return 3 * _AFFORDABLE if is_whole else 0.0


def hand_over(scenario: Scenario, ledger: Floats, frames: Floats) -> bool:
    """Write the frames that a run did not reach, and when it ends. Return whether that worked."""
    reached, now = int(ledger[data.FRAME]), ledger[: data.RECORDED]
    for enlargement in _ENLARGEMENTS if scenario.habitat.fronts else _ENLARGEMENTS[:1]:
        t, course = _solution(scenario, enlargement)
        if course[-1, data.INFECTIONS] >= now[data.INFECTIONS]:
            break
    else:
        return False
    alike = np.interp(now[data.INFECTIONS], course[:, data.INFECTIONS], t)
    shift = alike - ledger[data.TIME]
    later = np.append(alike, scenario.frame_times[reached:] + shift)
    end = t[(t > alike) & (course[:, data.INFECTED] < 0.5)].min(initial=math.inf)
    copied = np.column_stack([np.interp(np.minimum(later, end), t, each) for each in course.T])
    copied[:, data.DEATHS] += now[data.DEATHS] - copied[0, data.DEATHS]
    copied[:, data.LEFT] = np.minimum(copied[:, data.LEFT], now[data.LEFT])
    for entry in (data.RIGHT, data.VOLUME):
        copied[:, entry] = np.maximum(copied[:, entry], now[entry])
    copied[later >= end, data.CASES], ledger[data.EXTINCT_AT] = 0.0, end - shift
    frames[reached:] = copied[1:]
    return bool(min(later[-1], end) <= t[-1])


@lru_cache(maxsize=8)
def _solution(scenario: Scenario, enlargement: int) -> tuple[Floats, Floats]:
    """Return the equations' times and frames. Luck can spread what they need a larger start for."""
    if scenario.drawing:
        outbreaks = scenario.drawing.outbreaks
        larger = tuple(replace(e, a=e.a * enlargement, b=e.b * enlargement) for e in outbreaks)
        scenario = replace(scenario, drawing=replace(scenario.drawing, outbreaks=larger))
    elif scenario.habitat.fronts:
        h0 = scenario.first_stage.size * enlargement
        scenario = replace(scenario, values=scenario.values | {"h0": h0})
    try:
        result = simulate(replace(scenario, t_end=_LONGER * scenario.t_end, frames=401))
    except ScenarioError:  # measures would repeat too often
        result = simulate(scenario)
    series, course = result.series, np.zeros((result.series.t.size, data.RECORDED))
    infected = (series.total[name] for name in scenario.ever_infected)
    columns = {
        data.CASES: result.cases,
        data.INFECTED: sum(each for each in infected if each is not None),
        data.INFECTIONS: np.maximum.accumulate(series.infections),
        data.DEATHS: series.deaths,
        data.LEFT: series.left,
        data.RIGHT: series.right,
        data.VOLUME: series.area,
    }
    for entry, values in columns.items():
        course[:, entry] = 0.0 if values is None else values
    return series.t, course
