"""Keep a run's ledger: where its next step ends, its frames, and whether it is over."""

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import Orders
from solver.engines.compiling import inline, loop
from solver.formulas.arrays import Floats

_NOBODY = 0.01
_ROUNDING = 1e-12


@loop
def first_above(rising: Floats, count: int, value: float) -> int:
    """Return the first of `count` rising numbers that exceeds a value, or else the last."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def step_end(knots: Floats, ledger: Floats, times: Floats, until: float, longest: float) -> float:
    """Return when the next step ends. Steps divide the time to the next frame or knot evenly."""
    t, frame, stop = ledger[data.TIME], int(ledger[data.FRAME]), until
    if frame < len(times):
        stop = min(stop, times[frame])
    if len(knots):
        later = t + _ROUNDING * (t + knots[-1])
        cycles = np.floor(later / knots[-1]) * knots[-1]
        knot = cycles + knots[first_above(knots, len(knots), later - cycles)]
        stop = min(stop, max(knot, later))
    steps = np.ceil((stop - t) / longest)
    return t + (stop - t) / steps if steps > 1 else stop


@inline
def take_stock(
    roles: Floats, totals: Floats, ledger: Floats, frames: Floats, times: Floats, orders: Orders
) -> None:
    """Record the frame that is due, and set the run's status."""
    cases = infected = watched = 0.0
    for k in range(roles.shape[1]):
        cases += roles[data.IS_CASE, k] * totals[k]
        infected += roles[data.CAUSES, k] * totals[k]
        watched += roles[data.WATCHED, k] * totals[k]
    ledger[data.CASES], ledger[data.INFECTED] = cases, infected
    frame = int(ledger[data.FRAME])
    if frame < len(times) and ledger[data.TIME] >= times[frame]:
        for entry in range(data.RECORDED):
            frames[frame, entry] = ledger[entry]
        frame += 1
        ledger[data.FRAME] = frame
        if frame == len(times):
            ledger[data.DEADLINE] = ledger[data.WORK] + orders.look_ahead
    is_shown = frame == len(times)
    if infected < _NOBODY:
        ledger[data.EXTINCT_AT] = ledger[data.LAST_LOSS]
    if watched < _NOBODY or (infected < _NOBODY and is_shown):
        ledger[data.STATUS] = data.ENDED
    elif ledger[data.INFECTIONS] >= orders.enough and (
        is_shown or ledger[data.WORK] >= orders.allowance
    ):
        ledger[data.STATUS] = data.LARGE
    elif not (ledger[data.WORK] < ledger[data.DEADLINE] and watched < np.inf):
        ledger[data.STATUS] = data.OUT_OF_WORK
