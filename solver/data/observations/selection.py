"""Selection makes a track from observations, by an origin, a time window and a rule for rows.

The leading edge is the furthest reach by each time in the table. With 40 places or more it leaves
out jumps, which are the furthest places, at most 5% of all, if a gap of a fifth of the distance
separates them from the rest. The rule `edge-with-jumps` keeps them.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver.data.observations.numbers import read_numbers
from solver.data.observations.places import Point, distances_from, first_place, read_origin
from solver.data.observations.questions import LeftOut, counted, left_out
from solver.data.observations.records import Observations
from solver.data.observations.table import tidy
from solver.data.observations.times import TimeScale
from solver.data.observations.units import KILOMETRES, SQUARE_KILOMETRES
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Flags, Floats, Ints
from solver.models.tables import read_choice
from solver.results.formatting import worded

ROWS = {"all": "All rows", "edge": "Leading edge", "edge-with-jumps": "Leading edge, with jumps"}
LEFT, RIGHT = -1, 1

_JUMP_GAP = 0.2  # of the distance before it
_JUMP_SHARE = 0.05  # of the rows, at most, lie beyond a jump
_JUMP_ROWS = 40  # with fewer, a gap means nothing


@dataclass(frozen=True)
class Selection:
    """These are the user's choices as typed. Whatever is empty has its usual value."""

    origin: str = ""
    since: str = ""
    until: str = ""
    rows: str = ""  # a key of `ROWS`
    start: str = ""  # the time that is t = 0 in a model

    def times(self, time_scale: TimeScale, order: str) -> tuple[float, float, float]:
        """Return the ends of the time window, and the start, which is NaN unless it is typed."""
        since, until, start = (
            time_scale.read(typed, field, order, is_end=field == "until")
            if typed.strip()
            else usual
            for typed, field, usual in (
                (self.since, "since", -math.inf),
                (self.until, "until", math.inf),
                (self.start, "start", math.nan),
            )
        )
        return since, until, start


@dataclass(frozen=True, eq=False)
class Points:
    """Points are distances outwards from the origin, in order of time."""

    times: Floats
    distances: Floats
    sides: Ints  # LEFT or RIGHT; a lone front is on the right
    rows: Ints  # of the observations

    def __len__(self) -> int:
        return self.times.size

    def where(self, chosen: Flags) -> "Points":
        """Return only the chosen points."""
        return Points(*(each[chosen] for each in vars(self).values()))

    def by_side(self) -> dict[int, "Points"]:
        """Return the points of each front that has any, the right one first."""
        return {s: self.where(self.sides == s) for s in (RIGHT, LEFT) if (self.sides == s).any()}


@dataclass(frozen=True, eq=False)
class Track:
    """A track is a front as observed: the points that are used, and those that are not."""

    source: Observations
    every: Points
    used: Points
    later: Points  # after the window: a fit does not see them, so they can test it
    unit: str  # of distance
    origin: Point | None
    start: float
    is_start_typed: bool
    is_edge: bool
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    @property
    def time_scale(self) -> TimeScale:
        """Return what the times mean."""
        return self.source.time_scale

    @property
    def count(self) -> int:
        """Return the number of the table's rows that are used."""
        return np.unique(self.used.rows).size

    def side_name(self, side: int) -> str:
        """Return the heading of one of two fronts."""
        return self.source.columns.get("left" if side == LEFT else "right", "")


def select(found: Observations, selection: Selection | None = None, order: str = "") -> Track:
    """Apply a selection to observations. `order` is that of typed dates, if the user gave one."""
    selection, time_scale = selection or Selection(), found.time_scale
    rows = read_choice(selection.rows or "all", ROWS, "rows")
    origin = None
    if found.has_places:
        typed = selection.origin.strip()
        origin = read_origin(typed, found) if typed else first_place(found)
    every, unit, notes = _outwards(found, origin, selection.origin.strip())
    since, until, start = selection.times(time_scale, order)
    points, dropped = every, found.left_out

    def keep(kept: Points, reason: str) -> None:
        nonlocal points, dropped
        dropped += left_out(reason, found.lines[np.setdiff1d(points.rows, kept.rows)])
        points = kept

    if rows == "edge" and found.has_places and (limit := before_jump(every.distances)):
        reach = f"{worded(limit)} {unit}".strip()
        keep(points.where(points.distances <= limit), f"a jump, far beyond the others’ {reach}")
    if rows != "all":
        keep(_leading_edge(points), "behind the leading edge")
    later = points.where(points.times > until)
    keep(points.where((since <= points.times) & (points.times <= until)), "outside the time window")
    if np.unique(points.times).size < 2:
        first, last = time_scale.show(every.times[0]), time_scale.show(every.times[-1])
        field = "since" if since > -math.inf else "until" if until < math.inf else "data"
        raise ScenarioError(
            field,
            f"A front needs rows at two times or more. The data run from {first} to {last}; "
            "widen the window, use all rows, or check the time column.",
        )
    is_typed = not math.isnan(start)
    if not is_typed:
        start = float(points.times[0]) if time_scale.is_calendar else 0.0
    if start > points.times[0]:
        first = time_scale.show(points.times[0])
        raise ScenarioError(
            "start",
            f"The model cannot start after the first row used, at {first}. "
            "Start it earlier, or start the window later.",
        )
    if rows == "all":
        notes += _advice(found, points)
    notes = [*found.notes, *notes]
    return Track(
        found, every, points, later, unit, origin, start, is_typed, rows != "all", dropped,
        tuple(notes),
    )  # fmt: skip


def _outwards(
    found: Observations, origin: Point | None, typed: str
) -> tuple[Points, str, list[str]]:
    unit, notes = found.unit, []
    if origin is not None:
        sides = {RIGHT: distances_from(origin, found)}
    elif found.shape == "area":
        if typed:
            raise ScenarioError("origin", "An area has no origin. Leave this empty.")
        area = found.values["area"]
        if unit in SQUARE_KILOMETRES and unit[:-1] not in KILOMETRES:
            area, unit = area * SQUARE_KILOMETRES[unit], "km²"
        sides, unit = {RIGHT: np.sqrt(area / math.pi)}, unit.removesuffix("²")
        notes.append("Each area is taken as a disc, and the front as its radius.")
    else:
        sides, notes = _along_a_line(found, typed)
    rows = np.tile(np.arange(found.times.size), len(sides))
    distances = np.concatenate(list(sides.values()))
    signs, times = np.repeat(list(sides), found.times.size), found.times[rows]
    order = np.lexsort((distances, signs, times))
    points = Points(times[order], distances[order], signs[order], rows[order])
    return points.where(np.isfinite(points.distances)), unit, notes


def _along_a_line(found: Observations, typed: str) -> tuple[dict[int, Floats], list[str]]:
    """Turn positions into distances outwards. A left front may be given as either."""
    centre = 0.0
    notes: list[str] = []
    if typed:
        centre = read_numbers([tidy(typed)], ".", found.unit)[0].item()
        if math.isnan(centre):
            raise ScenarioError(
                "origin", f"{quoted(typed)} is not a position. These data lie along a line: "
                "enter one number, or leave this empty.",
            )  # fmt: skip
    sides = {LEFT if role == "left" else RIGHT: values for role, values in found.values.items()}
    sides = {side: values for side, values in sides.items() if np.isfinite(values).any()}
    if len(sides) == 1:
        ((side, values),) = sides.items()
        if np.nanmax(values - centre) <= 0 and _trend(found.times, values) < 0:
            return {LEFT: centre - values}, ["The positions are negative: this is a left front."]
        return {side: values - centre}, notes
    left, right = sides[LEFT], sides[RIGHT]
    if _trend(found.times, left) > 0 and np.nanmin(left) >= 0 and not typed:
        return sides, notes
    both = np.flatnonzero(np.isfinite(left + right))
    if not typed and both.size:
        first = both[found.times[both].argmin()]
        if not left[first] <= 0 <= right[first]:
            centre = (left[first] + right[first]) / 2
            notes.append(f"Distances count from {centre:.6g}, midway between the first fronts.")
    return {RIGHT: right - centre, LEFT: centre - left}, notes


def _trend(times: Floats, values: Floats) -> float:
    known = np.isfinite(values)
    return float((times[known] - times[known].mean()) @ values[known])


def before_jump(distances: Floats) -> float | None:
    """Return the furthest distance short of any long-distance jumps, or None if there are none."""
    if distances.size < _JUMP_ROWS:
        return None
    furthest = np.sort(distances)[-1 - int(_JUMP_SHARE * distances.size) :]
    gaps = np.flatnonzero(furthest[1:] > (1 + _JUMP_GAP) * furthest[:-1])
    return float(furthest[gaps[0]]) if gaps.size else None


def _leading_edge(points: Points) -> Points:
    """Take the running maximum at each time. Record-breaking rows alone would hide every halt."""
    furthest, is_last = np.arange(len(points)), np.zeros(len(points), dtype=bool)
    for side, each in points.by_side().items():
        at = np.flatnonzero(points.sides == side)
        is_record = each.distances >= np.maximum.accumulate(each.distances)
        furthest[at] = np.maximum.accumulate(np.where(is_record, at, 0))
        is_last[at] = np.append(np.diff(each.times) > 0, True)
    edge = Points(points.times, points.distances[furthest], points.sides, points.rows[furthest])
    return edge.where(is_last)


def _advice(found: Observations, points: Points) -> list[str]:
    notes = []
    if found.has_places and not found.are_first_cases:
        x, y = (values[points.rows] for values in found.values.values())
        if repeats := len(points) - np.unique(x + 1j * y).size:
            notes.append(f"A place is repeated in {counted(repeats, 'row')}.")
        notes.append(
            "All rows suit first arrivals only. If the rows are every case, those behind the "
            "front hold the speed down: choose the leading edge."
        )
    return notes
