"""What a fit predicts, and how rows that it did not see compare with that."""

import math
from collections.abc import Sized
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solver.analysis.uncertainty.bands import Bands
from solver.data.fitting.diagnosis import proportional_spread, straight_fronts, straight_miss
from solver.data.fitting.fit import Fit
from solver.data.observations.digest import Digest
from solver.data.observations.questions import listed
from solver.data.observations.selection import LEFT
from solver.data.observations.speeds import Estimate
from solver.data.observations.summary import interval_text
from solver.data.observations.units import speed_unit
from solver.formulas.arrays import Floats
from solver.verdicts.wording import worded

_SCATTER_SHARES = (np.arange(200) + 0.5) / 200
_LEVELS = (0.025, 0.5, 0.975)


class Prediction(NamedTuple):
    """Arrays [2.5%, 50% and 97.5%, time], in the data's units and outwards."""

    times: Floats
    front: Floats
    rows: Floats  # with the scatter too
    speed: Floats


def predict(fit: Fit, bands: Bands, side: int) -> Prediction:
    """For one front, from bands on the fitted scenario."""
    frame, profiler = fit.aligned.frame, fit.profiler
    is_left = side == LEFT and "left" in bands.curves
    fronts = -bands.curves["left"] if is_left else bands.curves["right"]
    front = np.quantile(fronts, _LEVELS, axis=0)
    spread = np.full(bands.t.size, np.sqrt(profiler.variance))
    if fit.is_proportional:
        spread *= proportional_spread(front[1], float(fit.fronts.max()))
    scatter = stdtrit(profiler.misfit.freedom, _SCATTER_SHARES)
    rows = [
        np.quantile(np.add.outer(draws[::2], size * scatter), _LEVELS)
        for draws, size in zip(np.sort(fronts.T), spread, strict=True)
    ]
    times, scale = frame.data_time(bands.t), frame.distance_factor
    speed = np.quantile(np.gradient(fronts, times, axis=1, edge_order=2), _LEVELS, axis=0)
    return Prediction(times, front / scale, np.transpose(rows).clip(0) / scale, speed / scale)


def how_fast(digest: Digest, predictions: dict[int, Prediction]) -> str:
    """The speed at the last row used, which a front fixes even where it fixes no single rate."""
    last, unit = float(digest.groups.t.max()), speed_unit(digest.unit, digest.clock.unit)
    speeds = []
    for side, found in predictions.items():
        low, middle, high = (max(np.interp(last, found.times, each), 0.0) for each in found.speed)
        speed = f"{worded(middle)} {unit}".strip()
        interval = interval_text(Estimate(middle, low, high))
        speeds.append(
            f"{_front_name(side, predictions, 'the front')} moves at {speed} ({interval})"
        )
    return f"In the fit, {listed(speeds)} by the end of the time window."


def steady_rival(fit: Fit, digest: Digest, predictions: dict[int, Prediction]) -> str:
    """Nothing, unless a steady speed outside the intervals of `how_fast` suits the rows as well.

    A model's front speeds up or slows down by itself, and its interval takes that as known.
    """
    groups, freedom = digest.groups, fit.profiler.misfit.freedom
    as_good = math.sqrt(1 + stdtrit(freedom, 0.975) ** 2 / freedom) * fit.diagnosis.typical_miss
    if fit.diagnosis.misses or straight_miss(fit.aligned.target) > as_good:
        return ""
    lines, unit, rivals = straight_fronts(groups), speed_unit(digest.unit, digest.clock.unit), []
    for side, found in predictions.items():
        t, line = groups.t[groups.side == side], lines[groups.side == side]
        low, _, high = (np.interp(groups.t.max(), found.times, each) for each in found.speed)
        if t.size > 2 and not low <= (speed := (line[-1] - line[0]) / (t[-1] - t[0])) <= high:
            which = f" for {_front_name(side, predictions, '')}" * (len(predictions) > 1)
            rivals.append(f"{worded(speed)} {unit}".strip() + which)
    if not rivals:
        return ""
    return (
        f"A steady {listed(rivals)} suits the rows as well. The difference comes from the shape "
        "of the model’s front, so the speed is less sure than its interval says."
    )


def _front_name(side: int, fronts: Sized, if_alone: str) -> str:
    return if_alone if len(fronts) == 1 else f"the {'left' if side == LEFT else 'right'} front"


def how_it_went(digest: Digest, predictions: dict[int, Prediction]) -> list[str]:
    """Nothing, if no rows lie after the window."""
    later, inside, ends = digest.later, [], []
    for side, found in predictions.items():
        t, seen = later.t[later.side == side], later.distance[later.side == side]
        if t.size:
            low, middle, high = (np.interp(t, found.times, each) for each in found.rows)
            inside += ((low <= seen) & (seen <= high)).tolist()
            which = _front_name(side, predictions, "it")
            unit = f" {digest.unit}".rstrip()
            expected = f"{worded(middle[-1])}{unit} ({worded(low[-1])} to {worded(high[-1])})"
            ends.append(
                f"For {digest.clock.show(t[-1])} the fit puts {which} at {expected}; "
                f"{worded(seen[-1])}{unit} was observed."
            )
    if not inside:
        return []
    return [
        f"Of {len(inside)} later observations that the fit did not see, {sum(inside)} "
        f"{'lies' if sum(inside) == 1 else 'lie'} in the range where it expects 95% of them.",
        *ends,
    ]
