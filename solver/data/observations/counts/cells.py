"""This module reads the size of each count, where `first_cases` needs only whether it is 0.

A range, such as <5 or 1-4, counts as its middle.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from solver.data.observations.first_cases import THOUSANDS
from solver.data.observations.numbers import marks_shown, read_numbers
from solver.data.observations.presence import presence_in
from solver.data.observations.table import tidy
from solver.formulas.arrays import Floats
from solver.limits import check_in

_RANGE = re.compile(r"(?:([<≤]) ?|(\d+) ?(?:-|–|to) ?)(\d{1,2})")
_CODES_FOR_MISSING = (-999, -9999, -99999)


class CountSizes:
    """This reader parses each distinct cell once, and remembers any that gave only a range."""

    def __init__(self, mark: str = "") -> None:
        self._mark = mark
        self._known: dict[str, float] = {}
        self.a_range = ""

    def __call__(self, cells: Sequence[str]) -> Floats:
        """Return the counts, with NaN for a cell that holds none.

        Counts are whole, so 1.250 is 1,250 unless other cells have decimals.
        """
        check_in()
        new = {cell: tidy(cell[:60]).rstrip("*†+ ") for cell in set(cells) - self._known.keys()}
        self._mark = self._mark or min(marks_shown(new.values()), default="")
        self._known.update((cell, self._size(text)) for cell, text in new.items())
        return np.array([self._known[cell] for cell in cells], dtype=float)

    def _size(self, cell: str) -> float:
        if not self._mark and THOUSANDS.fullmatch(cell):
            return float(re.sub(r"\D", "", cell))
        if match := _RANGE.fullmatch(cell):  # agencies hide small counts, but not zeros
            self.a_range = min(self.a_range or cell, cell)
            return (int(match[2] or 1) + int(match[3]) - (match[1] == "<")) // 2
        if cell.isalpha() and cell not in "xX" and (is_case := presence_in(cell)) is not None:
            return float(is_case)
        size = float(read_numbers([cell], self._mark or ".")[0][0])
        return math.nan if size in _CODES_FOR_MISSING else size
