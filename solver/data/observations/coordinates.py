"""This module settles whether x and y with no unit are degrees, a map's metres, or neither.

A heading with `Mercator`, `3857`, `900913` or `102100` means Web Mercator, which is converted to
longitude and latitude. Large values of y are otherwise asked about, even if they are headed as
metres, because Web Mercator stretches distances by 41% at 45°. That question is skipped for a UTM
heading, a column of zones, or an easting so named that is under 900,000.

Values in the range of degrees are a flat map if they are whole or lie around 0, 0, and are degrees
if they have four decimals and lie far from 0, 0. Values over 10,000 are metres if they are named
easting and northing or lie in the range of UTM. Any other values in those two ranges are asked
about, and the rest are a flat map with no unit.
"""

import numpy as np

from solver.data.observations.questions import AmbiguousError
from solver.data.observations.units import words_in
from solver.errors import quoted
from solver.formulas.arrays import Flags, Floats

COORDINATES = {
    "degrees": "Degrees of longitude and latitude",
    "metres": "Metres",
    "mercator": "Metres of Web Mercator, as from a web map",
    "km": "Kilometres",
    "other": "Plain x and y, with no unit",
}

_GRID_METRES = 10_000  # no grid in km has coordinates beyond this
_LAST_EASTING = 900_000  # of UTM, and of most national grids
_MERCATOR_RADIUS = 6_378_137.0  # metres, by the definition of EPSG:3857
_MERCATOR_TRUE = 600_000  # metres from the equator, within which it stretches by under 0.5%
_MERCATOR_WORDS = {"mercator", "webmercator", "merc", "webmerc", "3857", "900913", "102100"}


def converted(x: Floats, y: Floats, kept: Flags, kind: str) -> tuple[dict[str, Floats], str]:
    """Return the values by role, and the unit of their distances. A grid's metres become km."""
    if kind == "degrees":
        return {"longitude": x, "latitude": y}, "km"
    if kind == "mercator":  # the latitude is the Gudermannian function of y
        latitude = 2 * np.arctan(np.tanh(y / _MERCATOR_RADIUS / 2))
        return {
            "longitude": np.degrees(x / _MERCATOR_RADIUS),
            "latitude": np.degrees(latitude),
        }, "km"
    if kind == "metres" and np.abs([x[kept], y[kept]]).max() > _GRID_METRES:
        return {"x": x / 1000, "y": y / 1000}, "km"
    return {"x": x, "y": y}, {"metres": "m", "km": "km"}.get(kind, "")


def recognise_coordinates(
    x: Floats, y: Floats, headings: tuple[str, str], unit: str, has_zone: bool
) -> str:
    """Return a key of `COORDINATES` for these finite values, or ask if they leave doubt.

    The key is empty where the `unit` that the headings name is enough.
    """
    both, words = np.concatenate([x, y]), set(words_in(" ".join(headings)))
    if words & _MERCATOR_WORDS and "transverse" not in words and unit in ("", "m"):
        return "mercator"
    is_easting = "x" not in words and x.min() >= 0 and x.max() < _LAST_EASTING and y.min() >= 0
    is_grid = has_zone or is_easting or any(word.startswith("utm") for word in words)
    may_be_mercator = (
        not is_grid
        and np.abs(y).max() > _MERCATOR_TRUE
        and np.abs(both).max() <= np.pi * _MERCATOR_RADIUS
    )
    if may_be_mercator and unit in ("", "m"):
        raise _question(
            headings,
            "may be in Web Mercator, as from a web map or ArcGIS Online, which stretches "
            f"distances here by {np.cosh(np.median(y) / _MERCATOR_RADIUS) - 1:.0%}. The metres of "
            "UTM or a national grid are true",
            ["mercator", "metres", *["other"] * (not unit)],
        )
    if unit:
        return ""
    extent, offset = np.hypot(np.ptp(x), np.ptp(y)), np.hypot(x, y).min()
    if np.abs(x).max() <= 180 and np.abs(y).max() <= 90:
        # A plot or a simulation has its zero among or beside its places; the globe's is at sea.
        if offset <= extent / 4 or (both == both.round()).all():
            return "other"
        has_four_decimals = (np.abs(both - both.round(3)) > 1e-9).mean() > 0.25
        if has_four_decimals and offset > 3 * extent:
            return "degrees"
        answers = ["degrees", "km", "metres", "other"]
    elif np.abs(both).max() > _GRID_METRES:
        if is_grid or "x" not in words or (x.min() > 100_000 and x.max() < _LAST_EASTING):
            return "metres"
        answers = ["metres", "other"]
    else:
        return "other"
    raise _question(headings, "name no unit", answers)


def _question(headings: tuple[str, str], doubt: str, answers: list[str]) -> AmbiguousError:
    return AmbiguousError(
        "coordinates",
        f"{quoted(headings[0])} and {quoted(headings[1])} {doubt}. What are they in? "
        f"Choose from {', '.join(answers)}.",
        {answer: COORDINATES[answer] for answer in answers},
    )
