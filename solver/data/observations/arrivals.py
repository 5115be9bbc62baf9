"""Arrivals are the times at which a front reached places, for a fit on a map.

The leading edge is the places that were corners of the convex hull when they were first seen, which
suits a list of every case.
"""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.data.observations.binning import evenly_spaced, not_observations
from solver.data.observations.first_cases import first_rows, place_numbers
from solver.data.observations.places import Point
from solver.data.observations.records import Observations
from solver.data.observations.selection import Points, Selection, before_jump, select
from solver.data.observations.times import TimeScale
from solver.data.observations.units import DAYS, KILOMETRES
from solver.formulas.arrays import Flags, Floats

_MOST_USED, _MOST_LATER = 400, 150
_MOST_HULLS = 300


class Places(NamedTuple):
    """Each place has its time of arrival, and x and y or else longitude and latitude."""

    t: Floats
    x: Floats
    y: Floats

    def where(self, chosen: Any) -> "Places":
        """Return only the chosen places."""
        return Places(*(each[chosen] for each in self))


@dataclass(frozen=True, eq=False)
class Arrivals:
    """These are the places that a fit needs, in the data's own times and coordinates."""

    time_scale: TimeScale
    unit: str
    start: float
    is_start_typed: bool
    is_globe: bool
    origin: Point
    used: Places
    held_back: Places
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the data as strict JSON."""
        tables = {name: np.array(getattr(self, name)).tolist() for name in ("used", "held_back")}
        return vars(self) | {"time_scale": asdict(self.time_scale)} | tables

    @classmethod
    def from_dict(cls, data: Any) -> "Arrivals":
        """Validate and rebuild the result of `to_dict`, as a browser sends it back."""
        try:
            tables = [np.array(data[name], dtype=float) for name in ("used", "held_back")]
            x, y = map(float, data["origin"])
            made = cls(
                TimeScale(**data["time_scale"]), data["unit"], float(data["start"]),
                bool(data["is_start_typed"]), bool(data["is_globe"]), (x, y),
                Places(*tables[0]), Places(*tables[1]), notes=tuple(map(str, data["notes"][:9])),
            )  # fmt: skip
            is_sound = (
                all(each.ndim == 2 and (np.abs(each) < 1e40).all() for each in tables)
                and 0 < made.used.t.size <= _MOST_USED
                and made.held_back.t.size <= _MOST_LATER
                and made.start <= made.used.t.min()
                and abs(x) + abs(y) < 1e40
                and {made.time_scale.unit, made.unit} <= {"", *DAYS, *KILOMETRES}
            )
        except (KeyError, TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            raise not_observations()
        return made


def arrivals_of(found: Observations, selection: Selection, order: str = "") -> Arrivals:
    """Take each place's first row or, for the leading edge, the rows that widen the range."""
    track, notes = select(found, replace(selection, rows="all"), order), []
    points = Points(*map(np.append, vars(track.used).values(), vars(track.later).values()))
    if selection.rows == "edge" and (limit := before_jump(points.distances)):
        points = points.where(points.distances <= limit)
    x, y = (values[points.rows] for values in found.values.values())
    origin = track.origin or (0.0, 0.0)
    if found.shape == "globe":
        x = x - 360 * np.round((x - origin[0]) / 360)
    places = Places(points.times, x, y)
    places = places.where(np.sort(first_rows(place_numbers([x, y]), places.t)))
    if selection.rows not in ("", "all"):
        places = places.where(_widen_the_hull(places))
        notes.append(f"The leading edge is the {places.t.size:,} places that widened the range.")
    elif places.t.size < len(points):
        notes.append("A place with several rows counts once, at its first.")
    is_used = places.t <= track.used.times[-1]
    used, later = places.where(is_used), places.where(~is_used)
    if used.t.size > _MOST_USED:
        notes.append(f"An even sample of {_MOST_USED} of the {used.t.size:,} places is fitted.")
    return Arrivals(
        found.time_scale, track.unit, track.start, track.is_start_typed, found.shape == "globe",
        origin, used.where(evenly_spaced(used.t.size, _MOST_USED)),
        later.where(evenly_spaced(later.t.size, _MOST_LATER)), notes=tuple(notes),
    )  # fmt: skip


def _widen_the_hull(places: Places) -> Flags:
    """Flag the places, in order of time, that were corners of the convex hull when first seen."""
    firsts = np.unique(places.t, return_index=True)[1]
    groups = np.split(np.arange(places.t.size), firsts[evenly_spaced(firsts.size, _MOST_HULLS)][1:])
    points, corners = places.x + 1j * places.y, np.empty((0, 2))
    is_corner = np.zeros(points.size, dtype=bool)
    for group in groups:
        new = np.column_stack([places.x[group], places.y[group]])
        corners = shapely.get_coordinates(
            shapely.multipoints(np.vstack([corners, new])).convex_hull
        )
        is_corner[group] = np.isin(points[group], corners @ np.array([1, 1j]))
    return is_corner
