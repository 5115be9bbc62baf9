"""This module gives a fit's predictions, and compares them with the rows that were held back.

Each draw is solved as the fit's own runs are, and the scatter is added to give the range of new
rows.
"""

import math
from collections.abc import Mapping, Sequence, Sized
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solver.analysis.uncertainty.sampling import Draws
from solver.data.fitting.alignment import Data
from solver.data.fitting.fit import Fit
from solver.data.fitting.scatter import LEVELS
from solver.data.observations.arrivals import Arrivals
from solver.data.observations.binning import BinnedData, Sample
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.questions import listed
from solver.data.observations.selection import LEFT, RIGHT
from solver.data.observations.speeds import Estimate
from solver.data.observations.summary import interval_text
from solver.data.observations.units import speed_unit
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats
from solver.results.formatting import worded

Solved = list[float] | None  # one draw's values at the points of the outlook, unless it failed


class Band(NamedTuple):
    """The quantiles are the 2.5%, 50% and 97.5% ones over time. All is in the data's units."""

    times: Floats
    draws: Floats
    expected: Floats
    rows: Floats  # with the scatter too


class Prediction(NamedTuple):
    """This has a band for each series, and the quantiles for each row that is held back."""

    bands: Mapping[int, Band]
    later: Floats


def best_curves(fit: Fit) -> dict[int, tuple[Floats, Floats]]:
    """Return the times and values of each fitted series, in the data's units."""
    outlook, values = fit.aligned.outlook, fit.outlook_at(fit.settings)
    if values is None:
        raise ScenarioError(
            "fit", "The fit cannot be solved as far as the rows that are held back. End the time "
            "window later, or leave those rows out by a filter.",
        )  # fmt: skip
    values = outlook.in_data_units(values)
    return {key: (outlook.data_times[at], values[at]) for key, at in _curves(fit).items()}


def solve_draws(fit: Fit, draws: Draws, numbers: range) -> list[Solved]:
    """Solve some of the draws, and return their values as strict JSON."""
    solved = (fit.outlook_at(draws.settings(number)) for number in numbers)
    return [None if each is None else [float(f"{v:.7g}") for v in each] for each in solved]


def predict(fit: Fit, solved: Sequence[Solved]) -> Prediction | None:
    """Compute confidence and prediction bands from the draws, unless all of them failed."""
    outlook, draws = fit.aligned.outlook, np.array([each for each in solved if each], dtype=float)
    if not draws.size:
        return None
    rows = outlook.in_data_units(fit.scatter.range_of_rows(draws, fit.profiler.variance))
    draws = outlook.in_data_units(draws)
    expected = np.quantile(draws, LEVELS, axis=0)
    bands = {
        key: Band(outlook.data_times[at], draws[:, at], expected[:, at], rows[:, at])
        for key, at in _curves(fit).items()
    }
    return Prediction(bands, rows[:, np.isfinite(outlook.observed)])


def describe_course(fit: Fit, data: Data, prediction: Prediction) -> str:
    """State what the data fix even if they fix no single rate: a front's speed, or a peak."""
    if isinstance(data, CountSeries):
        return describe_peak(data, prediction.bands[RIGHT])
    if isinstance(data, Arrivals):
        return fit.aligned.target.summary(fit.scenario, fit.modelled)
    caveat = constant_speed_caveat(fit, data, prediction.bands)
    return f"{describe_speed(data, prediction.bands)} {caveat}".strip()


def describe_peak(data: CountSeries, band: Band) -> str:
    """State the height and the time of the fitted curve's highest point."""
    low, middle, high = np.quantile(band.draws.max(axis=1), LEVELS)
    times = np.quantile(band.times[band.draws.argmax(axis=1)], LEVELS, method="inverted_cdf")
    early, usual, late = map(data.time_scale.worded, times)
    height = f"{worded(middle)} {data.unit} ({interval_text(Estimate(middle, low, high))})"
    if times[1] == band.times[-1]:
        return f"In the fit, the counts are still rising by {usual}, with {height}."
    when = usual + f" ({early} to {late})" * (early != late)
    return f"In the fit, the peak is {height}, around {when}."


def describe_speed(binned: BinnedData, bands: Mapping[int, Band]) -> str:
    """State the speed at the last row used."""
    unit, speeds = speed_unit(binned.unit, binned.time_scale.unit), []
    for side, band in bands.items():
        low, middle, high = _last_speeds(binned, band).clip(0)
        speed = f"{worded(middle)} {unit}".strip()
        interval = interval_text(Estimate(middle, low, high))
        speeds.append(f"{_front_name(side, bands, 'the front')} moves at {speed} ({interval})")
    return f"In the fit, {listed(speeds)} by the end of the time window."


def constant_speed_caveat(fit: Fit, binned: BinnedData, bands: Mapping[int, Band]) -> str:
    """Warn if a constant speed outside the interval of `describe_speed` fits the rows as well.

    A model's front speeds up or slows down by itself, and its interval takes that as known.
    """
    bins, target, df = binned.bins, fit.aligned.target, fit.profiler.df
    as_good = math.sqrt(1 + stdtrit(df, 0.975) ** 2 / df) * fit.diagnostics.rmse
    lines = target.baseline()
    if fit.diagnostics.lack_of_fit or lines is None or target.rmse(lines) > as_good:
        return ""
    unit, rivals = speed_unit(binned.unit, binned.time_scale.unit), []
    for side, band in bands.items():
        t, line = bins.t[bins.side == side], target.in_data_units(lines)[bins.side == side]
        low, _, high = _last_speeds(binned, band)
        if t.size > 2 and not low <= (speed := (line[-1] - line[0]) / (t[-1] - t[0])) <= high:
            which = f" for {_front_name(side, bands, '')}" * (len(bands) > 1)
            rivals.append(f"{worded(speed)} {unit}".strip() + which)
    if not rivals:
        return ""
    return (
        f"A steady {listed(rivals)} suits the rows as well. The difference comes from the shape "
        "of the model’s front, so the speed is less sure than its interval says."
    )


def describe_holdout(fit: Fit, data: Data, prediction: Prediction) -> list[str]:
    """Say how many rows after the time window lie in the prediction band, if there are any."""
    outlook = fit.aligned.outlook
    rows = np.array([outlook.data_times, outlook.in_data_units(outlook.observed), outlook.series])
    held_back = rows[:, np.isfinite(outlook.observed)]
    is_telling = (held_back[1] != 0) | (prediction.later[-1] > 0)  # a sure 0 tests nothing
    later, (low, middle, high) = Sample(*held_back[:, is_telling]), prediction.later[:, is_telling]
    if not later.t.size:
        return []
    inside, unit = int(((low <= later.value) & (later.value <= high)).sum()), f" {data.unit}"
    sentences = [
        f"Of {later.t.size} later observations that the fit did not see, {inside} "
        f"{'lies' if inside == 1 else 'lie'} in the range where it expects 95% of them."
    ]
    if zeros := int((~is_telling).sum()):
        sentences.append(f"That leaves aside {zeros:,} where both it and the data have 0.")
    if isinstance(data, Arrivals):
        gap = float(np.median(later.value - middle))
        size = f"{worded(abs(gap), 2)} {data.time_scale.unit}".strip()
        way = "later" if gap > 0 else "earlier"
        bias = "Places that are held back for being late tend to be late for any fit."
        return [*sentences, f"They were typically reached {size} {way} than it expects.", bias]
    for side in (side for side in prediction.bands if side in later.side):
        last, unit = np.flatnonzero(later.side == side)[-1], unit.rstrip()
        expected = f"{worded(middle[last])}{unit} ({worded(low[last])} to {worded(high[last])})"
        seen = worded(later.value[last]) + unit * isinstance(data, BinnedData)
        sentences.append(
            f"For {data.time_scale.worded(later.t[last])} the fit puts "
            f"{_front_name(side, prediction.bands, 'it')} at {expected}; {seen} was observed."
        )
    return sentences


def _curves(fit: Fit) -> dict[int, Flags]:
    """Return which points of the outlook draw each series, the right front first."""
    outlook = fit.aligned.outlook
    series = np.where(np.isnan(outlook.observed), outlook.series, 0)
    return {key: series == key for key in (RIGHT, LEFT) if key in series}


def _last_speeds(binned: BinnedData, band: Band) -> Floats:
    speeds = np.quantile(np.gradient(band.draws, band.times, axis=1, edge_order=2), LEVELS, axis=0)
    return np.array([np.interp(binned.bins.t.max(), band.times, each) for each in speeds])


def _front_name(side: int, fronts: Sized, if_alone: str) -> str:
    return if_alone if len(fronts) == 1 else f"the {'left' if side == LEFT else 'right'} front"
