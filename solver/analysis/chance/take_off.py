"""Find the size at which an outbreak counts as having taken off.

Small outbreaks end before they feel the supply of hosts, and large ones follow the equations. The
dividing size is the geometric mean of the two scales. Both come from the equations, so it is known
before any run is made, and is the same for every batch.

Let n be the first cases, d the infections by the time that cases have doubled, and Z the infections
in all. Z stops at the number of hosts, and at a million (10,000 in space) or 400n, whichever is
more.

- If cases double, and Z reaches 100 or a tenth of the hosts, the size is √(mZ) with m = 3d +
  (d/n)², but at most Z/3.
- If cases rise less, but a tenth of the hosts are infected or the disease goes on, the first cases
  are already many. The size is then Z/3, but at most 20n.
- If the equations do not take off, as below R₀ = 1 or after an early lockdown, the size is 10Z +
  20(1 + Z/n)². Only a run that escapes the equations' fate gets so far.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.runs import mean_run
from solver.engines.chance.simulator import Simulator, Start, simulator_of
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario

NEAR = 1.5  # a size within this factor of the dividing one is borderline
_LOOKS = np.append(0.0, np.cumsum(0.25 * 1.005 ** np.arange(2000)))  # in natural units of time
_WORK = 2e8
_FAR, _FAR_IN_SPACE, _FAR_PER_CASE = 1e6, 1e4, 400  # infections, at which the equations stop
_WAVE = 100  # times the first cases at once
_MANY_HOSTS = 0.1
_FEW_INFECTIONS = 100  # are no large outbreak, unless they are many of the hosts


class TakeOff(NamedTuple):
    """A run takes off once it has caused `size` new infections, however long that takes."""

    size: int
    first_cases: int
    is_expected: bool  # the equations themselves take off


@lru_cache(maxsize=256)
def take_off_of(scenario: Scenario, start: Start) -> TakeOff:
    """Return the dividing size for a scenario, from this start."""
    simulator = simulator_of(scenario)
    first, rates = simulator.first_cases(start), simulator.space.rates
    far = max(_FAR_IN_SPACE if scenario.habitat.has_space else _FAR, _FAR_PER_CASE * first)
    times = _LOOKS / (rates.growth + rates.loss or 1 / scenario.t_end)
    (ledger,), (frames,) = mean_run(simulator, Start(first), times, far, _WORK)
    course = np.vstack((frames[: int(ledger[data.FRAME])], ledger[: data.RECORDED]))
    course = course[np.isfinite(course).all(axis=1)]
    cases, infections = course[:, data.CASES], course[:, data.INFECTIONS]
    peak = int(np.argmax(cases >= _WAVE * first) or cases.argmax())
    is_over = np.append(cases[peak:-1] < first, True)
    large = float(infections[peak + is_over.argmax() if cases[peak] >= _WAVE * first else -1])
    hosts = _hosts(simulator, cases)
    has_doubled, can_grow = cases[peak] > 2 * first, rates.growth > 0
    goes_on = ledger[data.STATUS] in (data.LARGE, data.OUT_OF_ROOM)
    is_few = not goes_on and large < min(_FEW_INFECTIONS, _MANY_HOSTS * hosts)
    if has_doubled and not is_few and (can_grow or goes_on or large >= hosts / 2):
        doubling = infections[np.flatnonzero(cases[:peak] <= 2 * first)[-1] :][:2].mean()
        small = 3 * doubling + (doubling / first) ** 2  # the bulk of small outbreaks, and the tail
        large = min(large, hosts)
        return TakeOff(_rounded(min(large / 3, math.sqrt(small * large))), first, True)
    has_risen = bool((np.diff(cases) > 1e-6 * cases[1:]).any())
    if can_grow and (goes_on or (has_risen and large >= _MANY_HOSTS * hosts)):
        return TakeOff(_rounded(min(large / 3, hosts / 3, 20 * first)), first, True)
    return TakeOff(_rounded(10 * large + 20 * (1 + large / first) ** 2), first, False)


def _hosts(simulator: Simulator, cases: Floats) -> float:
    """Return how many there are to infect, which has no bound if the front can move."""
    scenario, space = simulator.scenario, simulator.space
    if any(stage.front_moves for _, stage in scenario.stages):
        return math.inf
    names = [k for k in scenario.network.susceptible if scenario.model.groups[k].counted]
    region = space.fill * simulator.tables(0).lattice.volume
    return sum(float(space.densities[k] @ region) for k in names) or 3 * float(cases.max())


def _rounded(size: float) -> int:
    return max(math.ceil(float(f"{size:.2g}")), 2)
