"""This module gives a fit's predictions, and compares them with the rows that were held back."""

import math
from collections.abc import Sized
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solver.analysis.uncertainty.bands import Bands
from solver.data.fitting.diagnostics import linear_fronts, linear_rmse, proportional_spread
from solver.data.fitting.fit import Fit
from solver.data.observations.binning import BinnedData
from solver.data.observations.questions import listed
from solver.data.observations.selection import LEFT
from solver.data.observations.speeds import Estimate
from solver.data.observations.summary import interval_text
from solver.data.observations.units import speed_unit
from solver.formulas.arrays import Floats
from solver.results.formatting import worded

_SCATTER_SHARES = (np.arange(200) + 0.5) / 200
_LEVELS = (0.025, 0.5, 0.975)


class Prediction(NamedTuple):
    """Each array holds the 2.5%, 50% and 97.5% quantiles over time, in the data's units."""

    times: Floats
    front: Floats
    rows: Floats  # with the scatter too
    speed: Floats


def predict(fit: Fit, bands: Bands, side: int) -> Prediction:
    """Compute confidence and prediction bands for one front, from the fitted scenario's draws."""
    conversion, profiler = fit.aligned.conversion, fit.profiler
    is_left = side == LEFT and "left" in bands.curves
    fronts = -bands.curves["left"] if is_left else bands.curves["right"]
    front = np.quantile(fronts, _LEVELS, axis=0)
    spread = np.full(bands.t.size, np.sqrt(profiler.variance))
    if fit.is_proportional:
        spread *= proportional_spread(front[1], float(fit.fronts.max()))
    scatter = stdtrit(profiler.objective.residual_df, _SCATTER_SHARES)
    rows = [
        np.quantile(np.add.outer(draws[::2], size * scatter), _LEVELS)
        for draws, size in zip(np.sort(fronts.T), spread, strict=True)
    ]
    times, scale = conversion.data_time(bands.t), conversion.distance_factor
    speed = np.quantile(np.gradient(fronts, times, axis=1, edge_order=2), _LEVELS, axis=0)
    return Prediction(times, front / scale, np.transpose(rows).clip(0) / scale, speed / scale)


def describe_speed(binned: BinnedData, predictions: dict[int, Prediction]) -> str:
    """State the speed at the last row used, which the data fix even if they fix no single rate."""
    last, unit = float(binned.bins.t.max()), speed_unit(binned.unit, binned.time_scale.unit)
    speeds = []
    for side, found in predictions.items():
        low, middle, high = (max(np.interp(last, found.times, each), 0.0) for each in found.speed)
        speed = f"{worded(middle)} {unit}".strip()
        interval = interval_text(Estimate(middle, low, high))
        speeds.append(
            f"{_front_name(side, predictions, 'the front')} moves at {speed} ({interval})"
        )
    return f"In the fit, {listed(speeds)} by the end of the time window."


def constant_speed_caveat(fit: Fit, binned: BinnedData, predictions: dict[int, Prediction]) -> str:
    """Warn if a constant speed outside the interval of `describe_speed` fits the rows as well.

    A model's front speeds up or slows down by itself, and its interval takes that as known.
    """
    bins, residual_df = binned.bins, fit.profiler.objective.residual_df
    as_good = math.sqrt(1 + stdtrit(residual_df, 0.975) ** 2 / residual_df) * fit.diagnostics.rmse
    if fit.diagnostics.lack_of_fit or linear_rmse(fit.aligned.target) > as_good:
        return ""
    lines, unit, rivals = linear_fronts(bins), speed_unit(binned.unit, binned.time_scale.unit), []
    for side, found in predictions.items():
        t, line = bins.t[bins.side == side], lines[bins.side == side]
        low, _, high = (np.interp(bins.t.max(), found.times, each) for each in found.speed)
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


def describe_holdout(binned: BinnedData, predictions: dict[int, Prediction]) -> list[str]:
    """Say how many rows after the time window lie in the prediction band, if there are any."""
    later, inside, ends = binned.later, [], []
    for side, found in predictions.items():
        t, seen = later.t[later.side == side], later.distance[later.side == side]
        if t.size:
            low, middle, high = (np.interp(t, found.times, each) for each in found.rows)
            inside += ((low <= seen) & (seen <= high)).tolist()
            which = _front_name(side, predictions, "it")
            unit = f" {binned.unit}".rstrip()
            expected = f"{worded(middle[-1])}{unit} ({worded(low[-1])} to {worded(high[-1])})"
            ends.append(
                f"For {binned.time_scale.show(t[-1])} the fit puts {which} at {expected}; "
                f"{worded(seen[-1])}{unit} was observed."
            )
    if not inside:
        return []
    return [
        f"Of {len(inside)} later observations that the fit did not see, {sum(inside)} "
        f"{'lies' if sum(inside) == 1 else 'lie'} in the range where it expects 95% of them.",
        *ends,
    ]
