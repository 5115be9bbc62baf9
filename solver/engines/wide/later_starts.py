"""Find the course of an outbreak that starts later, among the hosts and rates of its own time.

There may be hundreds of them, so those on nearly the same land share one radial run.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np

from solver.engines.wide.course import Course, course_of
from solver.engines.wide.lands import Edge, Lands

_ALIKE = 0.08  # the gap between classes of land, in the logarithm of R0 − 1
_NEAR_ONE = 0.05  # R0 within about this of 1 is classed by its difference instead
_STEADY = 0.005  # relative change in R0
_TAKING_OFF = 30.0  # thicknesses at the linear speed
_EPOCHS = 25  # at which outbreaks are started on land that is changing


class LaterStarts:
    """This keeps the courses of one set of lands."""

    def __init__(self, lands: Lands) -> None:
        excess = np.arcsinh((lands.r0.max(axis=1) - 1) / _NEAR_ONE)
        self._classes = np.rint(excess / _ALIKE).reshape(lands.shape)
        self._edges: dict[int, Edge] = {}
        self._courses: dict[tuple[int, float, int], Course] = {}

    def course(self, lands: Lands, kind: int, h0: float, start: float) -> tuple[Course, float]:
        """Return the course, and the thickness of its edge."""
        region, level = divmod(kind, lands.shape[1])
        (alike,) = (self._classes[region] == self._classes[region, level]).nonzero()
        kind = region * lands.shape[1] + int(alike[alike.size // 2])
        if kind not in self._edges:
            self._edges[kind] = lands.edge_in(kind)
        key = kind, h0, _first_step(lands, kind, self._edges[kind], start)
        if key not in self._courses:
            self._courses[key] = course_of(lands.radial(*key))
        return self._courses[key], self._edges[kind].thickness


def _first_step(lands: Lands, kind: int, edge: Edge, start: float) -> int:
    """Return the earliest step from which an outbreak would take off as one at `start` does."""
    scenario, times, r0 = lands.scenario, lands.times, lands.r0[kind]
    if any(stage.changing for _, stage in scenario.stages):  # formulas in t cannot be shifted
        return 0
    step = min(math.ceil(start / times[1]), times.size - 2)
    stages = np.searchsorted([t for t, _ in scenario.stages], times, side="right")
    is_unlike = (np.abs(r0 - r0[step]) > _STEADY * r0[step]) | (stages != stages[step])
    since = int(np.flatnonzero(is_unlike[:step]).max(initial=-1)) + 1
    taken = math.ceil(_TAKING_OFF * edge.thickness / edge.speed / times[1])
    if not is_unlike[step : step + taken + 1].any():
        return since
    stride = math.ceil(times.size / _EPOCHS)
    return max(step - step % stride, int((stages == stages[step]).argmax()))


_STARTS: WeakKeyDictionary[Lands, LaterStarts] = WeakKeyDictionary()


def later_course(lands: Lands, kind: int, h0: float, start: float) -> tuple[Course, float]:
    """Return the course of an outbreak that starts at this time, and the thickness of its edge."""
    if lands not in _STARTS:
        _STARTS[lands] = LaterStarts(lands)
    return _STARTS[lands].course(lands, kind, h0, start)
