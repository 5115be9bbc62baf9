"""This module measures distances from an origin, on a flat map or on a spherical Earth."""

import re

import numpy as np

from solver.data.observations.numbers import read_angles, read_numbers
from solver.data.observations.records import Observations
from solver.data.observations.table import tidy
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats

Point = tuple[float, float]

EARTH_RADIUS = 6371.0088  # km, the mean


def first_place(found: Observations) -> Point:
    """Return the place of the first case, or the centroid of several at the same time."""
    x, y = (values[found.times == found.times.min()] for values in found.values.values())
    if found.shape == "globe":
        x = x[0] + (x - x[0] + 180) % 360 - 180 if np.ptp(x) > 180 else x
    return float(x.mean()), float(y.mean())


def read_origin(typed: str, found: Observations) -> Point:
    """Parse two numbers, in the order and units of the table's places."""
    text = tidy(typed).strip("()[] ")
    splits = (re.split(mark, text) for mark in (" ?; ?", ", ", ",", " "))
    parts = next((each for each in splits if len(each) == 2), ["", ""])
    is_globe = found.shape == "globe"
    if is_globe and re.search("[NS]", parts[0].upper()):
        parts.reverse()
    parts = [part.replace(",", ".") for part in parts]
    x, y = read_angles(parts) if is_globe else read_numbers(parts, ".", found.unit)[0]
    if np.isnan([x, y]).any() or (is_globe and (abs(x) > 360 or abs(y) > 90)):
        wanted = "longitude, then latitude, such as 35.45, 31.87" if is_globe else "x, y"
        raise ScenarioError("origin", f"{quoted(typed)} is not a place. Enter {wanted}.")
    return float(x), float(y)


def distances_from(origin: Point, found: Observations) -> Floats:
    """Return each place's distance from the origin: on the globe, by great circle and in km."""
    x, y = found.values.values()
    if found.shape == "map":
        return np.hypot(x - origin[0], y - origin[1])
    across, up, latitude = np.radians(x - origin[0]), np.radians(y - origin[1]), np.radians(y)
    chord = np.sin(up / 2) ** 2 + np.cos(latitude) * np.cos(latitude - up) * np.sin(across / 2) ** 2
    distances: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))
    return distances


def ring_around(origin: Point, distance: float, shape: str) -> tuple[Floats, Floats]:
    """Return points at this distance from the origin, for drawing a ring."""
    bearing = np.linspace(0, 2 * np.pi, 121)
    if shape == "map":
        return origin[0] + distance * np.sin(bearing), origin[1] + distance * np.cos(bearing)
    arc, start = distance / EARTH_RADIUS, np.radians(origin[1])
    rise = np.sin(start) * np.cos(arc) + np.cos(start) * np.sin(arc) * np.cos(bearing)
    across = np.arctan2(
        np.sin(bearing) * np.sin(arc) * np.cos(start), np.cos(arc) - np.sin(start) * rise
    )
    return origin[0] + np.degrees(across), np.degrees(np.arcsin(np.clip(rise, -1, 1)))
