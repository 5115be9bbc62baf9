"""Find a formula's extremes, far limit and narrow features over a region, by sampling it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.formula import Formula, Value, changes, evaluate, varies

_FAR = 1e6  # in units of h0
_UNIT_STEPS = np.linspace(0.0, 1.0, 1025)
_STRETCHED_STEPS = np.sinh(np.linspace(0.0, math.asinh(_FAR), 3001))
_ZOOM_STEPS = np.linspace(0.0, 1.0, 65)
# An element this many curvature lengths wide still has a node that feels the feature.
_FEATURE_WIDTHS = 8.0
_FAR_STRETCHES = np.geomspace(1.7e7, 1.3e11, 7)  # in units of h0
_TAPER = np.hanning(2048) ** 2 / np.sum(np.hanning(2048) ** 2)  # so that a part period is no bias
_MOMENT_STRIDE = 128  # samples in time, between those at which space is surveyed
_GAUSS = np.polynomial.legendre.leggauss(6)
_SAME_MEAN = 1e-5
_BOX_POINTS = 129
# Distances from a peak, relative to its place. The first is a few steps of the finest zoom.
_PEAK_OFFSETS = np.geomspace(2e-9, 2e-2, 29)
_BOX_PEAK_OFFSET = 3e-5  # the same, relative to the box
_BEYOND = np.geomspace(_FAR, 1e16, 1000)  # in units of h0


@dataclass(frozen=True)
class Region:
    """A region is [0, size] or [-size, size]. If it is `unbounded`, `size` is only its scale."""

    size: float
    two_sided: bool
    unbounded: bool
    period: float | None = None  # of whatever depends on the time
    box: tuple[float, float] | None = None  # a centred rectangle instead, whose places are complex

    @property
    def times(self) -> "Region":
        """One period, or else all time, is surveyed as a region too."""
        return Region(self.period or 1.0, two_sided=False, unbounded=not self.period)

    def samples(self) -> Floats:
        """Return rising positions, which in an unbounded region are stretched by sinh."""
        if self.box:
            return _lattice(0j, *self.box, _BOX_POINTS).ravel()
        x = self.size * (_STRETCHED_STEPS if self.unbounded else _UNIT_STEPS)
        return np.concatenate((-x[:0:-1], x)) if self.two_sided else x


@dataclass(frozen=True)
class Survey:
    """This holds the extremes, poles and narrow features that `survey` found."""

    low: float
    low_at: float
    high: float
    high_at: float
    singular_at: float | None
    grows: bool  # without bound, far away
    far_value: float | None
    landmarks: Floats  # rows of a position and the widest element that may hold it
    in_time: "Survey | None" = None  # of a formula in t: the same, with times for positions


@lru_cache(maxsize=256)
def survey(value: Value, region: Region) -> Survey:
    """Sample a value over a region, and close in on what the samples suggest."""
    if isinstance(value, Formula) and changes(value):
        return _survey_with_time(value, region)
    if not isinstance(value, Formula) or not varies(value):
        level = float(evaluate(value, 0.0, region.size))
        singular_at = None if math.isfinite(level) else 0.0
        return Survey(level, 0.0, level, 0.0, singular_at, False, level, np.empty((0, 2)))
    if region.box:
        return _survey_box(value, region.size, *region.box)
    x = region.samples()
    y = value(x, region.size)
    broken = x[~(np.abs(y) < 1e150)]
    if broken.size:
        nearest = float(broken[np.argmin(np.abs(broken))])
        return Survey(0.0, 0.0, 0.0, 0.0, nearest, False, None, np.empty((0, 2)))

    landmarks = _landmarks(x, y)
    low_at, low = _refine_extremum(value, region, x, y, int(np.argmin(y)), -1.0)
    high_at, high = _refine_extremum(value, region, x, y, int(np.argmax(y)), 1.0)
    if landmarks.size:  # a weak pole is not the largest sample, but it is the sharpest
        sharpest = int(np.searchsorted(x, landmarks[np.argmin(landmarks[:, 1]), 0]))
        high, high_at = max(
            (high, high_at), _refine_extremum(value, region, x, y, sharpest, 1.0)[::-1]
        )
    if (y < -1e-12 * high).any():  # report the first place, not the worst
        first = np.argmin(np.where(y < -1e-12 * high, np.abs(x), np.inf))
        low_at = float(x[first])
    pole = None
    if not max(high, -low) <= 1e3 * np.abs(y).max():  # a pole, or a bump between the samples
        at = high_at if not high <= -low else low_at
        if width := _half_width(value, region.size, at, max(abs(at), region.size) * _PEAK_OFFSETS):
            landmarks = np.array(sorted([*landmarks.tolist(), [at, _FEATURE_WIDTHS * width / 2]]))
        else:
            pole = at
    grows = region.unbounded and y.max() > 1.1 * y[np.abs(x) < 0.1 * x[-1]].max()
    if grows and (plateau := _plateau(value, region, high)):
        grows, (high, high_at) = False, max((high, high_at), plateau)
    return Survey(
        low=low,
        low_at=low_at,
        high=high,
        high_at=high_at,
        singular_at=pole,
        grows=bool(grows),
        far_value=_far_value(value, region) if region.unbounded else None,
        landmarks=landmarks,
    )


def _half_width(formula: Formula, h0: float, at: complex, offsets: Any) -> float:
    """Return the last offset before a peak falls to half its height, which is 0 at a pole."""
    top = abs(float(formula(at, h0)))
    sides = np.abs(formula(at + np.outer((-1, 1), offsets), h0))
    if not (top < 1e150 and np.isfinite(sides[:, 0]).all()):
        return 0.0
    count = np.cumprod(sides.max(axis=0) > top / 2).sum()
    return float(abs(offsets[count - 1])) if count else 0.0


def _plateau(formula: Formula, region: Region, high: float) -> tuple[float, float] | None:
    """Look past the samples of a rising formula. If it levels off, return its top and the place."""
    x = region.size * np.outer((1.0, -1.0) if region.two_sided else (1.0,), _BEYOND)
    y, last = formula(x, region.size), -_BEYOND.size // 3
    if not (np.isfinite(y).all() and y[:, last:].max() <= 1.02 * max(high, y[:, :last].max())):
        return None
    return float(y.max()), float(x.flat[y.argmax()])


def _lattice(centre: complex, width: float, height: float, count: int) -> Any:
    steps = np.linspace(-0.5, 0.5, count)
    return centre + width * steps + 1j * height * steps[:, None]


def _survey_box(formula: Formula, h0: float, width: float, height: float) -> Survey:
    """Sample a rectangle. The one landmark is the formula's range over its steepest slope."""
    places = _lattice(0j, width, height, _BOX_POINTS)
    values = formula(places, h0)
    if (broken := places[~(np.abs(values) < 1e150)]).size:
        nearest = broken[np.argmin(np.abs(broken))].item()
        return Survey(0.0, 0.0, 0.0, 0.0, nearest, False, None, np.empty((0, 2)))

    def extreme(sign: float) -> tuple[float, Any]:
        at, share = places.flat[np.argmax(sign * values)], 2 / _BOX_POINTS
        for _ in range(6):
            near = _lattice(at, share * width, share * height, 9)
            near = near[(np.abs(near.real) <= width / 2) & (np.abs(near.imag) <= height / 2)]
            found = np.fmin(sign * formula(near, h0), 1e300)  # NaN counts as extreme too
            at, share = near[found.argmax()], share / 4
        return float(sign * found.max()), at.item()

    (low, low_at), (high, high_at) = extreme(-1.0), extreme(1.0)
    has_pole = not max(high, -low) <= 1e3 * np.abs(values).max()
    pole = (high_at if not high <= -low else low_at) if has_pole else None
    steps = _BOX_PEAK_OFFSET * np.array([[width], [1j * height]])
    if pole is not None and all(_half_width(formula, h0, pole, step) for step in steps):
        pole = None
    rises = (np.abs(np.diff(values, axis=axis)).max() for axis in (0, 1))
    slope = max(rise / side for rise, side in zip(rises, (height, width), strict=True))
    marks = [[0.0, np.ptp(values) / (slope * _BOX_POINTS)]] if slope else []
    return Survey(low, low_at, high, high_at, pole, False, None, np.reshape(marks, (-1, 2)))


def _survey_with_time(formula: Formula, region: Region) -> Survey:
    """Look along time at the places that stand out, then across space at the times that do."""
    moments = region.times.samples()[:: _MOMENT_STRIDE * (1 + 2 * region.times.unbounded)].tolist()
    places, across = {0.0}, []
    if varies(formula):
        across = [survey(formula.at_time(t), region) for t in moments]
        places |= {at for found in [_merged(across)] for at in (found.low_at, found.high_at)}
    in_time = _merged([survey(formula.along_time(x, region.size), region.times) for x in places])
    extremes = (in_time.low_at, in_time.high_at, in_time.singular_at or 0.0)
    across += [survey(formula.at_time(t), region) for t in extremes]
    return replace(_merged(across), far_value=None, in_time=in_time)


def _merged(surveys: list[Survey]) -> Survey:
    lowest, highest = min(surveys, key=lambda s: s.low), max(surveys, key=lambda s: s.high)
    poles = [found.singular_at for found in surveys if found.singular_at is not None]
    far_values = {found.far_value for found in surveys}
    return Survey(
        low=lowest.low,
        low_at=lowest.low_at,
        high=highest.high,
        high_at=highest.high_at,
        singular_at=poles[0] if poles else None,
        grows=any(found.grows for found in surveys),
        far_value=far_values.pop() if len(far_values) == 1 else None,
        landmarks=merged_landmarks(surveys),
    )


def _refine_extremum(
    formula: Formula, region: Region, x: Floats, y: Floats, index: int, sign: float
) -> tuple[float, float]:
    """Close in on the extreme near a sample, to find what hides between samples."""
    scale = np.abs(y).max()
    for _ in range(5):
        left, right = x[max(index - 1, 0)], x[min(index + 1, x.size - 1)]
        x = np.unique(np.append(left + (right - left) * _ZOOM_STEPS, x[index]))
        y = np.fmin(sign * formula(x, region.size), 1e300)  # NaN counts as extreme too
        index = int(y.argmax())
        if y[index] - y[max(index - 2, 0) : index + 3].min() <= 1e-4 * scale:  # flat on top
            break
    return float(x[index]), float(sign * y[index])


def _far_value(formula: Formula, region: Region) -> float | None:
    x = region.size * np.geomspace(1e10, 1e12, 23)
    y = formula(np.concatenate((-x, x)) if region.two_sided else x, region.size)
    if np.isfinite(y).all() and np.ptp(y) <= 1e-8 * max(abs(y[-1]), 1e-6):
        return float(y[-1])
    return None


def _landmarks(x: Floats, y: Floats) -> Floats:
    curvature = np.abs(2 * np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2]))
    peak = (curvature[1:-1] > curvature[:-2]) & (curvature[1:-1] >= curvature[2:])
    peak = np.concatenate(([curvature[0] > curvature[1]], peak, [False]))
    peak &= curvature > 1e-12 * np.abs(y).max() / (x[-1] - x[0]) ** 2
    widths = _FEATURE_WIDTHS * np.sqrt(np.abs(y).max() / curvature[peak])
    return np.column_stack((x[1:-1][peak], widths))


def merged_landmarks(surveys: Iterable[Survey]) -> Floats:
    """Return the narrow features of several formulas, in order of position."""
    tables = [found.landmarks for found in surveys if found.landmarks.size]
    if len(tables) < 2:  # each is in order already
        return tables[0] if tables else np.empty((0, 2))
    landmarks = np.concatenate(tables)
    return landmarks[np.argsort(landmarks[:, 0])]


@lru_cache(maxsize=64)
def far_means(value: Value, region: Region) -> tuple[float, ...] | None:
    """Return the mean far away on each side, left first, by Hann-windowed averages."""
    sides = (-1.0, 1.0) if region.two_sided else (1.0,)
    if not isinstance(value, Formula) or not varies(value):
        return (survey(value, region).high,) * len(sides)
    if region.box:
        return (mean_over(value, region),) * len(sides)
    x = region.size * _FAR_STRETCHES[:, None] * np.linspace(1.0, 2.0, _TAPER.size)
    means = []
    for side in sides:
        values = value(side * x, region.size)
        # Sampling can fall in step with a pattern, so the outermost means do not count.
        middle = np.sort(values[:, 0] + (values - values[:, :1]) @ _TAPER)[1:-1]
        if not np.ptp(middle) <= _SAME_MEAN * survey(value, region).high:
            return None
        means.append(float(np.median(middle)))
    return tuple(means)


@lru_cache(maxsize=64)
def mean_over(value: Value, region: Region) -> float:
    """Average over a bounded region, by Gauss's rule on panels that narrow around features."""
    found = survey(value, region)
    if not varies(value):
        return found.high
    if region.box:
        width, height = (
            side * (1 - 1 / _BOX_POINTS) for side in region.box
        )  # the middles of cells
        return float(evaluate(value, _lattice(0j, width, height, _BOX_POINTS), region.size).mean())
    x = region.samples()[::4]
    features = np.append(found.landmarks[:, 0], found.high_at)[:, None]
    offsets = (x[1] - x[0]) * 0.5 ** np.arange(22)
    edges = np.union1d(x, np.clip([features - offsets, features + offsets], x[0], x[-1]))
    nodes, weights = _GAUSS
    widths = np.diff(edges)
    values = evaluate(value, edges[:-1, None] + widths[:, None] * (nodes + 1) / 2, region.size)
    return float(widths @ values @ weights / (2 * widths.sum()))
