"""Sample densities on plain grids from the polynomials that a run kept.

A run's fields are its `summaries` and `rows`, whose columns `kernels.frames` names.
"""

from collections.abc import Mapping

import numpy as np

from solver.engines.line.kernels import frames
from solver.engines.line.kernels.basis import basis_of_order
from solver.formulas.arrays import Floats, Ints
from solver.formulas.formula import evaluate
from solver.results.profiles import Densities, Extent, Profiles
from solver.scenarios.scenario import Scenario

_EVEN = np.linspace(0.0, 1.0, 81)
_BY_ELEMENT = (np.arange(64) + 0.5) / 64
_OUTWARDS = np.linspace(0.0, 1.0, 49)[1:] ** 1.6


class ElementDensities(Densities):
    """The arrays hold a polynomial for each compartment in each spectral element of each frame."""

    def sample(self, scenario: Scenario, window: Extent, frames: Ints | None) -> Profiles:
        """Evaluate the polynomials on plain grids across a window."""
        return _sample(scenario, self.arrays, window, frames)

    def peaks(self, scenario: Scenario, window: Extent) -> Floats:
        """Return the highest values at the elements' nodes, which needs no sampling."""
        return _peaks(scenario, self.arrays, window)


def _sample(
    scenario: Scenario, fields: Mapping[str, Floats], window: Extent, chosen: Ints | None
) -> Profiles:
    summaries, rows = _of_frames(fields, chosen)
    stage, names = scenario.first_stage, scenario.model.compartments
    left, right = summaries[:, frames.LEFT_END, None], summaries[:, frames.RIGHT_END, None]
    starts = _starts(summaries)
    inside = _inner_points(rows, starts, left, right)
    fronts = stage.habitat.fronts
    before = [left + (window.left - left) * _OUTWARDS[::-1]] if fronts == 2 else []
    after = [right + (window.right - right) * _OUTWARDS] if fronts else []
    x = np.hstack([*before, inside, *after])
    first = _OUTWARDS.size * len(before)
    inner = slice(first, first + inside.shape[1])

    order = (rows.shape[1] - frames.VALUES) // len(names) - 1
    values = frames.sample(basis_of_order(order), rows, starts, x)
    at_start = [0] if chosen is None else np.flatnonzero(chosen == 0)
    with np.errstate(under="ignore"):
        size = np.exp(summaries[:, frames.LOG_SIZE, None])
        for name, value in zip(names, values, strict=True):
            if name in scenario.ever_infected:
                value *= size
            for frame in at_start:  # exact, jumps and all
                value[frame] = evaluate(scenario.starting[name], x[frame], stage.size)
            if name not in scenario.model.everywhere and fronts:
                value[:, inner.stop - 1 :] = 0.0
            if name not in scenario.model.everywhere and fronts == 2:
                value[:, : inner.start + 1] = 0.0
    np.maximum(values, 0.0, out=values)
    return Profiles(x, dict(zip(names, values, strict=True)), inner)


def _peaks(scenario: Scenario, fields: Mapping[str, Floats], window: Extent) -> Floats:
    summaries, rows, names = fields["summaries"], fields["rows"], scenario.model.compartments
    columns = np.ascontiguousarray(rows.T)  # so that NumPy's inner loops are long
    values = columns[frames.VALUES :].reshape(len(names), -1, len(rows))
    low, high = columns[frames.LOW], columns[frames.HIGH]
    x = low + (high - low) * basis_of_order(values.shape[1] - 1).nodes[:, None]
    highest = (values * ((x >= window.left) & (x <= window.right))).max(axis=1)
    with np.errstate(under="ignore"):
        size = np.exp(summaries[:, frames.LOG_SIZE])
        size = size.repeat(summaries[:, frames.ELEMENTS].astype(int))
        highest[[name in scenario.ever_infected for name in names]] *= size
    return np.asarray(highest.max(axis=1))


def _starts(summaries: Floats) -> Floats:
    return np.concatenate(([0.0], np.cumsum(summaries[:, frames.ELEMENTS])))


def _of_frames(fields: Mapping[str, Floats], chosen: Ints | None) -> tuple[Floats, Floats]:
    summaries, rows = fields["summaries"], fields["rows"]
    if chosen is None:
        return summaries, rows
    starts = _starts(summaries).astype(int)
    kept = [rows[starts[frame] : starts[frame + 1]] for frame in chosen]
    return summaries[chosen], np.concatenate(kept)


def _inner_points(rows: Floats, starts: Floats, left: Floats, right: Floats) -> Floats:
    """Return evenly spaced points, and more where the solver needed small elements."""
    counts = np.diff(starts).astype(int)
    low, high = rows[:, frames.LOW], rows[:, frames.HIGH]
    middle, offsets = (low + high) / 2, starts[:-1].astype(int)
    first = offsets + np.add.reduceat(middle < np.repeat(left, counts), offsets, dtype=int)
    stop = offsets + np.add.reduceat(middle < np.repeat(right, counts), offsets, dtype=int)
    place = first[:, None] + (stop - first)[:, None] * _BY_ELEMENT
    row = place.astype(int)
    following = low[row] + (high - low)[row] * (place - row)
    points = np.sort(np.hstack((left + (right - left) * _EVEN, following)), axis=1)
    points[:, -1:] = right
    return points
