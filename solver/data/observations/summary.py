"""This module summarises a track and its speeds, as plain data and in words."""

from typing import Any

import numpy as np

from solver.data.observations.headings import ROLES
from solver.data.observations.questions import counted
from solver.data.observations.selection import LEFT, Track
from solver.data.observations.speeds import (
    Estimate,
    Speeds,
    compare_regressions,
    speed_caveats,
    speeds_of,
)
from solver.data.observations.units import DAYS, speed_unit
from solver.errors import quoted
from solver.results.formatting import worded

REGRESSIONS = {"distance_on_time": "Distance on time", "time_on_distance": "Time on distance"}


def summary_of(track: Track) -> dict[str, Any]:
    """Return the speeds, columns and notes of a track as strict JSON."""
    speeds, sides = speeds_of(track.used), track.used.by_side()
    summary = {
        "count": track.count,
        **_speed_data(speeds),
        "units": {"time": track.time_scale.unit, "distance": track.unit},
        "columns": {
            role: track.source.columns[role] for role in ROLES if role in track.source.columns
        },
        "origin": track.origin and list(track.origin),
        "left_out": [each.to_dict() for each in track.left_out],
        "notes": [*track.notes, compare_regressions(track.used), *speed_caveats(track, speeds)],
    }
    if len(sides) > 1:
        summary["fronts"] = {
            "left" if side == LEFT else "right": _speed_data(speeds_of(points))
            for side, points in sides.items()
        }
    return summary


def description(track: Track) -> str:
    """Say in a sentence which rows are used."""
    first, last = (track.time_scale.show(time) for time in track.used.times[[0, -1]])
    rows = counted(track.count, "row")
    if track.is_edge:
        rows = f"The furthest reach by each of {np.unique(track.used.times).size:,} times"
    reach = f"{worded(track.used.distances.max())} {track.unit}".strip()
    origin = " from {:.6g}, {:.6g}".format(*track.origin) if track.origin else ""
    unit = "" if track.time_scale.is_calendar else f" {track.time_scale.unit}".rstrip()
    return f"{rows}, from {first} to {last}{unit}, reaching {reach}{origin}."


def speed_rows(track: Track) -> list[tuple[str, str, str]]:
    """Return a label, the speed and its interval for each front and regression."""
    sides, unit = track.used.by_side(), speed_unit(track.unit, track.time_scale.unit)
    is_years_of_days = track.time_scale.unit == "days" and np.ptp(track.used.times) > DAYS["years"]
    rows = []
    for side, points in sides.items():
        front = f"{quoted(track.side_name(side))}: " if len(sides) > 1 else ""
        speeds = speeds_of(points)
        for key, label in REGRESSIONS.items():
            found: Estimate = getattr(speeds, key)
            speed = "none" if found.value is None else f"{worded(found.value)} {unit}".strip()
            interval = interval_text(found)
            if is_years_of_days and found.value:
                speed += f", or {worded(found.value * DAYS['years'])} a year"
                interval += " a day" * (None not in found)
            rows.append((front + (label.lower() if front else label), speed, interval))
    return rows


def interval_text(estimate: Estimate) -> str:
    """Write an interval with enough digits to tell its ends apart."""
    _, low, high = estimate
    if low is None or high is None:
        if low is not None:
            return f"{worded(low)} or more"
        return "not bounded" if high is None else f"{worded(high)} or less"
    digits = next((n for n in range(3, 7) if worded(low, n - 1) != worded(high, n - 1)), 6)
    return f"{worded(low, digits)} to {worded(high, digits)}"


def _speed_data(speeds: Speeds) -> dict[str, Any]:
    found: dict[str, Estimate] = {key: getattr(speeds, key) for key in REGRESSIONS}
    return {
        "speed": {key: each.value for key, each in found.items()},
        "intervals": {key: {"low": each.low, "high": each.high} for key, each in found.items()},
        "r_squared": speeds.r_squared,
    }
