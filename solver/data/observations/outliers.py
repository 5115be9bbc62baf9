"""Robust regression finds outliers, such as a mistyped year, that can decide a speed alone.

From six rows, a row is an outlier if it is further from Siegel's repeated-median line than both six
robust standard deviations and the interquartile range of the distances. The warning is given if one
row or at most 5% are outliers, and they change either speed by 10%.
"""

import numpy as np

from solver.data.observations.binning import evenly_spaced
from solver.data.observations.places import first_place
from solver.data.observations.questions import listed
from solver.data.observations.selection import Points, Track
from solver.formulas.arrays import Flags, Floats

_FEWEST_ROWS = 6
_FAR = 6  # standard deviations of the others' scatter
_MEDIAN_GAP = 0.6745  # standard deviations, in Gaussian scatter
_MOST_SHARE = 0.05  # of the rows; more are a pattern, and no slip
_MATTERS = 0.1  # of either speed
_SAMPLE = 300  # rows for the robust line, whose cost is their square
_NAMED = 5


def outlier_warnings(track: Track) -> list[str]:
    """Warn of outliers that are used and change a speed. They are named, and never dropped."""
    every, used, source = track.every, track.used, track.source
    # A leading edge repeats a far row at every later time, so it is sought among all rows.
    window = every.where((used.times[0] <= every.times) & (every.times <= used.times[-1]))
    found = [points.rows[_outliers(points)] for points in window.by_side().values()]
    rows = np.intersect1d(np.concatenate(found), used.rows)
    if not rows.size:
        return []
    lines = [str(line) for line in np.sort(source.lines[rows])]
    if len(lines) > _NAMED:
        lines[_NAMED - 1 :] = [f"{len(lines) - _NAMED + 1:,} more"]
    which, it = f"Line {lines[0]} lies", "it"
    if rows.size > 1:
        which, it = f"Lines {listed(lines)} lie", "them"
    warning = (
        f"{which} far from the course of the other rows, and the speeds and any fit depend on "
        f"{it}. Check {it} for a mistyped time or place, or a jump ahead of the front."
    )
    is_first = source.times[rows].min() == source.times.min()
    if is_first and source.has_places and track.origin == first_place(source):
        warning += " The origin, too, was taken from there."
    return [warning]


def _outliers(points: Points) -> Flags:
    t, x = points.times - points.times[0], points.distances
    none, sample = np.zeros(t.size, dtype=bool), evenly_spaced(t.size, _SAMPLE)
    if t.size < _FEWEST_ROWS or not t[-1]:
        return none
    gaps = x - _median_slope(t[sample], x[sample]) * t
    gaps = np.abs(gaps - np.median(gaps))
    low, high = np.quantile(x, [0.25, 0.75])
    scatter = np.median(gaps) / _MEDIAN_GAP
    is_far: Flags = gaps > max(_FAR * scatter, high - low)
    if high == low or not 0 < is_far.sum() <= max(1, _MOST_SHARE * t.size):
        return none
    return is_far if _differ(np.cov(t, x), np.cov(t[~is_far], x[~is_far])) else none


def _median_slope(t: Floats, x: Floats) -> float:
    """Return Siegel's repeated-median slope. Importing scipy.stats would slow every start."""
    steps = np.subtract.outer(t, t)
    slopes = np.subtract.outer(x, x) / np.where(steps == 0, np.nan, steps)
    return float(np.median(np.nanmedian(slopes, axis=1)))


def _differ(one: Floats, other: Floats) -> bool:
    """Return whether two covariances of time and distance give different slopes, either way."""
    return not np.allclose(
        one[0, 1] * np.diag(other), other[0, 1] * np.diag(one), rtol=_MATTERS, atol=0
    )
