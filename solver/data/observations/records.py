"""Observations are the usable rows of a table, as numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

from solver.data.observations.questions import LeftOut
from solver.data.observations.times import TimeScale
from solver.formulas.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Observations:
    """Each usable row has a time and a position. One of two fronts may be NaN."""

    shape: str  # a key of `SHAPES`
    columns: Mapping[str, str]  # the heading for each role
    lines: Ints
    times: Floats
    values: Mapping[str, Floats]  # by role
    time_scale: TimeScale
    unit: str  # of the values; places on the globe count in km
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    coordinates: str = ""  # the key of `COORDINATES` that x and y were read as, if any
    are_first_cases: bool = False  # because counts or surveys were reduced to them

    @property
    def has_places(self) -> bool:
        """Return whether the rows can be drawn on a map."""
        return self.shape in ("globe", "map")
