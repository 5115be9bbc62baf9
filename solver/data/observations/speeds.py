"""A front's speed is estimated by ordinary least squares, of distance on time and the reverse.

Regressing distance on time attributes the scatter to the distances, and the reverse attributes it
to the times. The first speed is r² times the second.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solver.data.observations.autocorrelation import autocorrelation_factor, autocorrelation_warning
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.selection import Points, Track
from solver.formulas.arrays import Floats
from solver.results.formatting import worded

_EXACT = 1e-9  # of the variance is left by a line through exact data
_AGREE = 0.98
_PLATEAU_SHARE, _PLATEAU_GAIN = 0.25, 0.02  # of the time span, and of the distance


class Estimate(NamedTuple):
    """An estimate is a value with its 95% interval. An end that the data do not bound is None."""

    value: float | None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Speeds:
    """Both lines pass through `centre`, the mean time and distance."""

    distance_on_time: Estimate
    time_on_distance: Estimate
    r_squared: float
    centre: tuple[float, float]
    autocorrelation: float | None  # how many times too narrow the intervals may be


def speeds_of(points: Points) -> Speeds:
    """Regress both ways, with intervals from Student's t.

    Two fronts are averaged, which gives half the rate at which the region widens.
    """
    if len(sides := list(points.by_side().values())) > 1:
        points = _midway(*sides)
    centre = float(points.times.mean()), float(points.distances.mean())
    t, x, freedom = points.times - centre[0], points.distances - centre[1], len(points) - 2
    forward, slowness = _slope(t, x, freedom), _slope(x, t, freedom)
    r_squared = min((forward.value or 0.0) * (slowness.value or 0.0), 1.0)
    autocorrelation = None
    if forward.value is not None and r_squared < 1 - _EXACT:
        autocorrelation = autocorrelation_factor([_residuals_by_time(points, forward.value)])
    return Speeds(forward, _inverse(slowness), r_squared, centre, autocorrelation)


def compare_regressions(points: Points) -> str:
    """Explain why the two speeds differ. Of two fronts, take the one where they differ more."""
    speeds = min(map(speeds_of, points.by_side().values()), key=lambda each: each.r_squared)
    most = " at worst" * (len(points.by_side()) > 1)
    if speeds.r_squared > _AGREE:
        return f"The rows lie close to a line (r² = {worded(speeds.r_squared)}), so the two agree."
    return (
        f"They differ because the rows scatter: the first is r² = {worded(speeds.r_squared, 2)} "
        f"times the second{most}. Distance on time blames the scatter on the distances, and is "
        "too slow if times are uncertain too. Time on distance blames it on the times, which "
        "suits known places with uncertain dates of arrival, and is too fast otherwise."
    )


def speed_caveats(track: Track, speeds: Speeds) -> list[str]:
    """List what makes these speeds or their intervals doubtful."""
    caveats, sides = outlier_warnings(track), list(track.used.by_side().values())
    if (speeds.distance_on_time.value or 0.0) <= 0:
        caveats.append("The distances do not grow with time. Check the columns and the origin.")
    elif (stop := _stops_at(sides[0] if len(sides) == 1 else _midway(*sides))) is not None:
        caveats.append(
            f"The front hardly moves after {track.time_scale.show(stop)}, which lowers the speed. "
            "If it met a coast or the end of the survey, end the time window there."
        )
    if speeds.autocorrelation:
        caveats.append(autocorrelation_warning(speeds.autocorrelation))
    return caveats


def _midway(one: Points, other: Points) -> Points:
    one, other = sorted((one, other), key=len, reverse=True)
    times, group, counts = np.unique(other.times, return_inverse=True, return_counts=True)
    shared = one.where((times[0] <= one.times) & (one.times <= times[-1]))
    if np.unique(shared.times).size < 2:
        return one
    opposite = np.interp(shared.times, times, np.bincount(group, other.distances) / counts)
    return replace(shared, distances=(shared.distances + opposite) / 2)


def _slope(x: Floats, y: Floats, freedom: int) -> Estimate:
    if not (spread := float(x @ x)):
        return Estimate(None)
    slope = float(x @ y) / spread
    if freedom < 1:
        return Estimate(slope)
    error = math.sqrt(float(np.sum((y - slope * x) ** 2)) / freedom / spread)
    margin = float(stdtrit(freedom, 0.975)) * error
    return Estimate(slope, slope - margin, slope + margin)


def _inverse(slowness: Estimate) -> Estimate:
    value, low, high = slowness
    if not value:
        return Estimate(None)
    if low is None or high is None:
        return Estimate(1 / value)
    return Estimate(
        1 / value, 1 / high if high * value > 0 else None, 1 / low if low * value > 0 else None
    )


def _residuals_by_time(points: Points, speed: float) -> Floats:
    residuals = points.distances - speed * (points.times - points.times.mean())
    _, group, counts = np.unique(points.times, return_inverse=True, return_counts=True)
    means: Floats = np.bincount(group, residuals - residuals.mean()) / np.sqrt(counts)
    return means


def _stops_at(points: Points) -> float | None:
    reach, times = np.maximum.accumulate(points.distances), points.times
    stop = int(np.argmax(reach >= reach[-1] - _PLATEAU_GAIN * (reach[-1] - reach[0])))
    is_long = times[-1] - times[stop] > _PLATEAU_SHARE * np.ptp(times)
    stays = np.median(points.distances[stop:]) > 0.9 * reach[-1]
    return float(times[stop]) if is_long and stays and len(points) - stop > 3 else None
