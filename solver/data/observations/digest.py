"""All that a fit and its figures need of a track, in a size that does not grow with the table."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.data.observations.selection import LEFT, RIGHT, Points, Track
from solver.data.observations.times import Clock
from solver.data.observations.units import DAYS, KILOMETRES, SQUARE_KILOMETRES
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_MOST_GROUPS = 300  # of each front
_MOST_SHOWN, _MOST_LATER = 1000, 500


class Groups(NamedTuple):
    """Rows of one front and about one time are a group. Arrays have a value for each group."""

    t: Floats
    distance: Floats  # the mean
    side: Floats
    size: Floats
    within: Floats  # the sum of squares about the mean

    @property
    def rows(self) -> int:
        """In all groups."""
        return int(self.size.sum())

    @property
    def sides(self) -> list[int]:
        """The fronts that have rows, the right one first."""
        return [side for side in (RIGHT, LEFT) if side in self.side]


class Sample(NamedTuple):
    """Single rows: all of them, or as many as a figure can show."""

    t: Floats
    distance: Floats
    side: Floats


@dataclass(frozen=True, eq=False)
class Digest:
    """On the data's own clock, and in their units."""

    clock: Clock
    unit: str
    start: float
    is_over_map: bool
    groups: Groups  # of every row used
    shown: Sample
    later: Sample

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON."""
        tables = {
            name: np.array(getattr(self, name)).tolist() for name in ("groups", "shown", "later")
        }
        return vars(self) | {"clock": asdict(self.clock)} | tables

    @classmethod
    def from_dict(cls, data: Any) -> "Digest":
        """From the same, as a browser sends it back."""
        try:
            tables = [np.array(data[name], dtype=float) for name in ("groups", "shown", "later")]
            groups, clock = Groups(*tables[0]), Clock(**data["clock"])
            made = cls(
                clock, data["unit"], float(data["start"]), bool(data["is_over_map"]),
                groups, Sample(*tables[1]), Sample(*tables[2]),
            )  # fmt: skip
            is_sound = (
                all(each.ndim == 2 and (np.abs(each) < 1e40).all() for each in tables)
                and 0 < groups.t.size <= 2 * _MOST_GROUPS
                and made.start <= groups.t.min()
                and groups.size.min() >= 1
                and groups.within.min() >= 0
                and set(groups.side) <= {LEFT, RIGHT}
                and {clock.unit, made.unit} <= {"", *DAYS, *KILOMETRES, *SQUARE_KILOMETRES}
            )
        except (KeyError, TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            raise ScenarioError("request", "These are not observations. Reload the page.")
        return made


def digest_of(track: Track) -> Digest:
    """Beyond 300 times for a front, neighbours are grouped."""
    sides = [_grouped(points, side) for side, points in track.used.by_side().items()]
    return Digest(
        track.clock, track.unit, track.start,
        track.source.has_places or track.source.shape == "area",
        Groups(*np.hstack(sides)), sample_of(track.used), sample_of(track.later, _MOST_LATER),
    )  # fmt: skip


def thinned(count: int, most: int = _MOST_SHOWN) -> np.ndarray[Any, np.dtype[np.int64]]:
    """Up to `most` positions spread evenly over `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def sample_of(points: Points, most: int = _MOST_SHOWN) -> Sample:
    """Spread evenly over the rows."""
    chosen = thinned(len(points), most)
    return Sample(points.times[chosen], points.distances[chosen], 1.0 * points.sides[chosen])


def _grouped(points: Points, side: int) -> Floats:
    t, x = points.times, points.distances
    mean_t, group = np.unique(t, return_inverse=True)
    if mean_t.size > _MOST_GROUPS:
        bins = np.floor((t - t[0]) / np.ptp(t) * (_MOST_GROUPS - 1e-6))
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
