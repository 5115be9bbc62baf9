"""This module reads counts of cases by place and time, and finds each place's first case.

A long table has a row for each place and time. A wide one has a row for each place and a column
for each time. Counts may be new or cumulative, since both are first positive at the same time.

A place is its coordinates, or its distance from the origin. Cases are preferred to deaths. In a
list of outbreaks or occurrences, a row with an empty count is still a record. In a survey, each
place's first positive row is used.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from solver.data.observations.numbers import read_numbers
from solver.data.observations.presence import presence_in
from solver.data.observations.table import tidy
from solver.formulas.arrays import Floats, Ints
from solver.limits import check_in

THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,' ]\d{3})+")
_SUPPRESSED = re.compile(r"[<≤] ?([2-9]|\d\d+)|\d+ ?(-|–|to) ?\d+|>=? ?\d+")
_PANEL_SHARE = 0.75  # of the places


class CountReader:
    """This reader parses each distinct cell once, since a wide table has millions of cells."""

    def __init__(self) -> None:
        self._known: dict[str, float] = {}

    def __call__(self, cells: Sequence[str]) -> Floats:
        """Return the counts, with NaN for a cell that holds none.

        A cell that says only that there were some, such as “yes” or “<5”, counts as 1.
        """
        check_in()
        for cell in set(cells).difference(self._known):
            self._known[cell] = _count(tidy(cell[:60]))
        return np.array([self._known[cell] for cell in cells], dtype=float)


def first_positive_times(counts: Floats, times: Floats) -> Floats:
    """Return the earliest time with a case in each row of a wide table, or NaN if it has none."""
    first: Floats = np.fmin.reduce(np.where(counts > 0, times, math.nan), axis=1)
    return first


def place_numbers(coordinates: Sequence[Floats]) -> Ints:
    """Number the places from 0, giving rows with the same one or two coordinates one number."""
    return np.unique(coordinates[0] + 1j * coordinates[-1], return_inverse=True)[1]


def first_rows(places: Ints, times: Floats) -> Ints:
    """Return the index of each place's earliest row."""
    order = np.argsort(times, kind="stable")
    return order[np.unique(places[order], return_index=True)[1]]


def is_panel(places: Ints, times: Floats) -> bool:
    """Return whether most places are listed from the first time on, with or without cases."""
    total = np.unique(places).size
    is_first = times == times.min()
    throughout = np.intersect1d(places[is_first], places[~is_first]).size
    return total > 2 and throughout >= _PANEL_SHARE * total


def _count(cell: str) -> float:
    if THOUSANDS.fullmatch(cell):
        return float(re.sub(r"\D", "", cell))
    if _SUPPRESSED.fullmatch(cell):
        return float(not cell.startswith("0"))
    if (is_present := presence_in(cell)) is not None:
        return float(is_present)
    return float(read_numbers([cell.rstrip("%*+ ")], ".")[0][0])
