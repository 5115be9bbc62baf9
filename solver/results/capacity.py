"""Compare the total of a compartment, such as those in hospital, with its capacity.

The peak and the time over the capacity come from a cubic spline through the frames. They count as
unresolved if the total changes by over a tenth of its peak within a frame of that peak.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from solver.formulas.arrays import Floats
from solver.results.result import Occupancy, Series
from solver.scenarios.scenario import Scenario

_POINTS = 8001  # at least, between which a crossing is interpolated
_SHARP = 0.1  # of the peak, lost within a frame on either side


def capacity_at(scenario: Scenario, name: str, t: Floats) -> Floats:
    """Return a compartment's capacity at these times, since a measure can change it."""
    key = scenario.model.groups[name].capacity
    starts, levels = zip(*((start, s.number(key)) for start, s in scenario.stages), strict=True)
    return np.array(levels)[np.searchsorted(starts, t, side="right") - 1]


def occupancies_of(scenario: Scenario, series: Series) -> tuple[Occupancy, ...]:
    """Return the occupancy of each compartment that has a capacity and a finite total."""
    totals = ((name, series.total[name]) for name in scenario.model.capacities)
    return tuple(
        _occupancy(scenario, name, series.t, total)
        for name, total in totals
        if total is not None and total.size > 1 and np.isfinite(total).all()
    )


def _occupancy(scenario: Scenario, name: str, frames: Floats, total: Floats) -> Occupancy:
    """Measure the peak and the time over capacity, on a cubic spline through the frames."""
    t = np.linspace(0.0, frames[-1], max(_POINTS, 4 * frames.size))
    taken, capacity = CubicSpline(frames, total)(t), capacity_at(scenario, name, t)
    excess, top = taken - capacity, int(np.argmax(total))
    above, swing = np.maximum(excess, 0.0), np.abs(excess[:-1]) + np.abs(excess[1:])
    shares_over = np.divide(above[:-1] + above[1:], swing, np.zeros_like(swing), where=swing > 0)
    around = total[max(top - 1, 0) : top + 2]
    return Occupancy(
        compartment=name,
        peak=float(taken.max()),
        peak_time=float(t[taken.argmax()]),
        capacity=float(capacity[taken.argmax()]),
        time_over=float(shares_over @ np.diff(t)),
        first_over=float(t[np.argmax(excess > 0)]) if excess.max() > 0 else None,
        is_resolved=bool(np.ptp(around) <= _SHARP * total[top] or top == total.size - 1 > 20),
    )
