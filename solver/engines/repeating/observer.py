"""Recognise an outcome that no theorem covers, by comparing the quarters of a long run.

The run has at least 8 cycles, and is doubled until it shows an outcome. Spreading along one
coordinate can be observed only on uniform land with no drift.
"""

import math

import numpy as np

from solver.engines.repeating.runs import infection_in, size_in
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Rule
from solver.theory.repeated_measures import Number, RepeatedMeasures

_LEAST_FALL = 25.0  # e-folds below the highest total, for an infection that is to be gone
_MOST_DRIFTING, _LEAST_SINKING = 0.01, 1e-5  # e-folds from one quarter to the next
_STEADY_PACE, _STEADY_SPEED = 0.8, 0.95  # of the fall, and of the advance, in the quarter before
_HALTED = 1e-5  # of the region's size, gained in the last quarter
_LEAST_GROWTH = 2**0.4  # of the region's size, in the second half
_FULL = 0.99  # of the land


def seen_in(
    scenario: Scenario, theory: RepeatedMeasures, frames: Frames, index: Number | None
) -> Rule | None:
    """Return what a run shows, if anything. `index` is the number on the region at its end."""
    edges = np.linspace(theory.cycle.start, frames.t[-1], 5)
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(infection_in(scenario, frames), 0.0))
    quarters = np.split(logs, np.searchsorted(frames.t, edges[:-1], side="right"))[2:]
    if not all(each.size for each in quarters):
        return None
    second, third, last = (float(each.max()) for each in quarters)
    _, _, half, lately, size = np.interp(edges, frames.t, size_in(frames)).tolist()
    is_mature, has_halted = edges[2] - edges[0] >= theory.wait, size <= (1 + _HALTED) * lately
    keeps_falling = math.isfinite(last) and third - last > _STEADY_PACE * (second - third)
    keeps_falling &= min(third - last, second - third) > _LEAST_SINKING

    if scenario.habitat.has_area and theory.front_moves:
        has_grown = logs.max() > logs[0] + math.log(2)
        is_renewed = index is None or index.high > 1 or not theory.has_births
        if has_grown and is_renewed and size >= _FULL * scenario.land_at(edges[-1]).shape.area:
            return Rule.SEEN_SPREADING if theory.leaves_hosts_alone or _holds(third, last) else None
    if last < logs.max() - _LEAST_FALL:
        if not has_halted or (math.isfinite(last) and last > third - 1):
            return None
        if index is not None and index.high < 1:
            is_gone = is_mature or theory.starts_within_bound
        else:
            cannot_refill = theory.uses_up_hosts and not scenario.habitat.is_unbounded
            is_gone = cannot_refill or (is_mature and keeps_falling)
        return Rule.SEEN_VANISHING if is_gone else None
    if not is_mature or not _holds(third, last):
        return None
    if scenario.habitat.is_unbounded and theory.front_moves:
        advances = size > _LEAST_GROWTH * half and size - lately > _STEADY_SPEED * (lately - half)
        return Rule.SEEN_SPREADING if advances and theory.is_uniform else None
    # The level may swing, but its range must neither sink nor rise.
    if keeps_falling or not has_halted or quarters[-1].min() > third + _MOST_DRIFTING:
        return None
    return Rule.SEEN_SPREADING if theory.front_moves else Rule.SEEN_ENDEMIC


def _holds(earlier: float, later: float) -> bool:
    return later > earlier - _MOST_DRIFTING
