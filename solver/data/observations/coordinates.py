"""This module settles whether x and y with no unit are degrees, metres of a grid, or neither."""

import numpy as np

from solver.data.observations.questions import AmbiguousError
from solver.data.observations.units import words_in
from solver.errors import quoted
from solver.formulas.arrays import Flags, Floats

COORDINATES = {
    "degrees": "Degrees of longitude and latitude",
    "metres": "Metres",
    "km": "Kilometres",
    "other": "Plain x and y, with no unit",
}

_GRID_METRES = 10_000  # no grid in km has coordinates beyond this
_UTM_EASTINGS = (100_000, 900_000)


def converted(x: Floats, y: Floats, kept: Flags, kind: str) -> tuple[dict[str, Floats], str]:
    """Return the values by role, and the unit of their distances. A grid's metres become km."""
    if kind == "degrees":
        return {"longitude": x, "latitude": y}, "km"
    if kind == "metres" and np.abs([x[kept], y[kept]]).max() > _GRID_METRES:
        return {"x": x / 1000, "y": y / 1000}, "km"
    return {"x": x, "y": y}, {"metres": "m", "km": "km"}.get(kind, "")


def recognise_coordinates(x: Floats, y: Floats, headings: tuple[str, str]) -> str:
    """Return a key of `COORDINATES` for these finite values, or ask if they leave doubt."""
    both = np.concatenate([x, y])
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
        is_utm = _UTM_EASTINGS[0] < x.min() and x.max() < _UTM_EASTINGS[1] and y.min() >= 0
        if is_utm or "x" not in words_in(headings[0]) or "utm" in words_in(headings[0]):
            return "metres"
        answers = ["metres", "other"]
    else:
        return "other"
    raise AmbiguousError(
        "coordinates",
        f"{quoted(headings[0])} and {quoted(headings[1])} name no unit. What are they in? "
        f"Choose from {', '.join(answers)}.",
        {answer: COORDINATES[answer] for answer in answers},
    )
