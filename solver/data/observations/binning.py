"""Binning reduces a track to what a fit and its figures need, in a size that is bounded."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.data.observations.selection import LEFT, RIGHT, Points, Track
from solver.data.observations.times import TimeScale
from solver.data.observations.units import DAYS, KILOMETRES, SQUARE_KILOMETRES
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_MOST_BINS = 300  # of each front
_MOST_SHOWN, _MOST_LATER = 1000, 500


class Bins(NamedTuple):
    """A bin holds the rows of one front at about one time. Each array has a value for each bin."""

    t: Floats
    distance: Floats  # the mean
    side: Floats
    size: Floats
    within: Floats  # the sum of squares about the mean

    @property
    def rows(self) -> int:
        """Return the number of rows in all bins."""
        return int(self.size.sum())

    @property
    def sides(self) -> list[int]:
        """Return the fronts that have rows, the right one first."""
        return [side for side in (RIGHT, LEFT) if side in self.side]


class Sample(NamedTuple):
    """A sample holds single rows: all of them, or as many as a figure can show."""

    t: Floats
    value: Floats
    side: Floats


@dataclass(frozen=True, eq=False)
class BinnedData:
    """These are the sufficient statistics for a fit, in the data's own times and units."""

    time_scale: TimeScale
    unit: str
    start: float
    is_start_typed: bool
    is_over_map: bool
    bins: Bins  # of every row used
    shown: Sample
    later: Sample

    def to_dict(self) -> dict[str, Any]:
        """Return the data as strict JSON."""
        tables = {
            name: np.array(getattr(self, name)).tolist() for name in ("bins", "shown", "later")
        }
        return vars(self) | {"time_scale": asdict(self.time_scale)} | tables

    @classmethod
    def from_dict(cls, data: Any) -> "BinnedData":
        """Validate and rebuild the result of `to_dict`, as a browser sends it back."""
        try:
            tables = [np.array(data[name], dtype=float) for name in ("bins", "shown", "later")]
            bins, time_scale = Bins(*tables[0]), TimeScale(**data["time_scale"])
            made = cls(
                time_scale, data["unit"], float(data["start"]), bool(data["is_start_typed"]),
                bool(data["is_over_map"]), bins, Sample(*tables[1]), Sample(*tables[2]),
            )  # fmt: skip
            is_sound = (
                all(each.ndim == 2 and (np.abs(each) < 1e40).all() for each in tables)
                and 0 < bins.t.size <= 2 * _MOST_BINS
                and made.start <= bins.t.min()
                and bins.size.min() >= 1
                and bins.within.min() >= 0
                and set(bins.side) <= {LEFT, RIGHT}
                and {time_scale.unit, made.unit} <= {"", *DAYS, *KILOMETRES, *SQUARE_KILOMETRES}
            )
        except (KeyError, TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            raise not_observations()
        return made


def not_observations() -> ScenarioError:
    """Return the refusal of data that a browser has sent back damaged."""
    return ScenarioError("request", "These are not observations. Reload the page.")


def bin_track(track: Track) -> BinnedData:
    """Bin a track by time. Beyond 300 times for a front, neighbouring times share a bin."""
    sides = [_binned(points, side) for side, points in track.used.by_side().items()]
    return BinnedData(
        track.time_scale, track.unit, track.start, track.is_start_typed,
        track.source.has_places or track.source.shape == "area",
        Bins(*np.hstack(sides)), sample_of(track.used), sample_of(track.later, _MOST_LATER),
    )  # fmt: skip


def evenly_spaced(count: int, most: int = _MOST_SHOWN) -> np.ndarray[Any, np.dtype[np.int64]]:
    """Return up to `most` indices spread evenly over `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def sample_of(points: Points, most: int = _MOST_SHOWN) -> Sample:
    """Return a systematic sample of at most this many points."""
    chosen = evenly_spaced(len(points), most)
    return Sample(points.times[chosen], points.distances[chosen], 1.0 * points.sides[chosen])


def _binned(points: Points, side: int) -> Floats:
    t, x = points.times, points.distances
    mean_t, group = np.unique(t, return_inverse=True)
    if mean_t.size > _MOST_BINS:
        bins = np.floor((t - t[0]) / np.ptp(t) * (_MOST_BINS - 1e-6))
        group = np.unique(bins, return_inverse=True)[1]
        mean_t = t[0] + np.bincount(group, t - t[0]) / np.bincount(group)
    size = np.bincount(group)
    mean_x = np.bincount(group, x) / size
    # The front moves on within a group, and that is no scatter.
    speed = np.gradient(mean_x, mean_t) if mean_t.size > 1 else np.zeros(1)
    scatter = x - mean_x[group] - speed[group] * (t - mean_t[group])
    return np.array(
        [mean_t, mean_x, np.full(size.size, side), size, np.bincount(group, scatter**2)]
    )
