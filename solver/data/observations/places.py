"""This module measures distances from an origin, on a flat map or on a spherical Earth."""

import re
from typing import TYPE_CHECKING

import numpy as np

from solver.data.observations.numbers import read_angles, read_numbers
from solver.data.observations.records import Observations
from solver.data.observations.table import tidy
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Geod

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
    _, _, metres = _sphere().inv(np.full(x.size, origin[0]), np.full(y.size, origin[1]), x, y)
    return np.asarray(metres) / 1000


def ring_around(origin: Point, distance: float, shape: str) -> tuple[Floats, Floats]:
    """Return points at this distance from the origin, for drawing a ring."""
    bearing = np.linspace(0, 2 * np.pi, 121)
    if shape == "map":
        return origin[0] + distance * np.sin(bearing), origin[1] + distance * np.cos(bearing)
    x, y, metres = (np.full(bearing.size, each) for each in (*origin, 1000 * distance))
    longitudes, latitudes, _ = _sphere().fwd(x, y, np.degrees(bearing), metres)
    return origin[0] + (longitudes - origin[0] + 180) % 360 - 180, latitudes


def _sphere() -> "Geod":
    from pyproj import Geod  # only here, because it is large and few visitors need it

    return Geod(a=1000 * EARTH_RADIUS, f=0)
