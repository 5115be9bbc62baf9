"""This module holds the cells of the columns in use, and records which rows are kept and why."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from solver.data.observations.filters import Condition
from solver.data.observations.first_cases import CountReader
from solver.data.observations.questions import LeftOut, left_out, listed
from solver.data.observations.table import Table, tidy
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Flags, Floats

_CELL_CHARACTERS = 200


class Rows:
    """The rows of a table are read in one pass. `cells` has a list for each given column.

    `wide_counts` has the numbers in the columns `across`, which are headed by times.
    """

    def __init__(
        self,
        table: Table,
        columns: Iterable[int],
        across: Collection[int],
        read_counts: Callable[[Sequence[str]], Floats] | None = None,
    ) -> None:
        self.table, width = table, len(table.headings)
        self.cells: dict[int, list[str]] = {column: [] for column in columns}
        lines, too_long, counts, read_counts = [], [], [], read_counts or CountReader()
        for line, row in table.rows():
            lines.append(line)
            # An unquoted decimal comma shifts every cell after it.
            is_shifted = len(row) > width and re.fullmatch(r"[-+\d.]+", row[width].strip())
            too_long.append(bool(is_shifted) and table.separator in ", ")
            for column, cells in self.cells.items():
                cells.append(tidy(row[column][:_CELL_CHARACTERS]))
            if across:
                counts.append(read_counts([row[column] for column in across]))
        if sum(too_long) > len(lines) / 4:
            raise ScenarioError(
                "data",
                f"Line {lines[too_long.index(True)]} has more cells than the header. If numbers "
                "have decimal commas, part the columns by semicolons; or else name every column.",
            )
        self.lines = np.array(lines, dtype=np.int64)
        self.wide_counts: Floats = np.reshape(counts, (len(lines), len(across)))
        self.kept = np.ones(len(lines), dtype=bool)
        self.left_out: tuple[LeftOut, ...] = ()
        self.drop(np.array(too_long, dtype=bool), "more cells than the header")

    def heading(self, column: int) -> str:
        """Return a column's heading in quotation marks."""
        return quoted(self.table.headings[column])

    def kept_cells(self, column: int) -> list[str]:
        """Return a column's cells in the rows that are still kept."""
        return [cell for cell, kept in zip(self.cells[column], self.kept, strict=True) if kept]

    def drop(self, bad: Flags, reason: str) -> None:
        """Leave out these rows, and record the reason for those that were still kept."""
        self.left_out += left_out(reason, self.lines[bad & self.kept])
        self.kept &= ~bad

    def drop_unread(self, cells: Sequence[str], unread: Flags, name: str, wanted: str) -> None:
        """Leave out the rows whose cell is empty, and then those whose cell is not `wanted`."""
        self.drop(unread & np.array([not cell for cell in cells], bool), f"nothing under {name}")
        if (rest := unread & self.kept).any():
            example = quoted(cells[int(rest.argmax())], 24)
            self.drop(rest, f"not {wanted} under {name}, such as {example}")

    def filter(self, condition: Condition, order: str) -> None:
        """Leave out the rows that fail a condition, and refuse one that no row meets."""
        cells, before = self.cells[condition.column], self.kept_cells(condition.column)
        meets = np.array(list(map(condition.test(cells, order), cells)), dtype=bool)
        self.drop(~meets, f"not {quoted(str(condition), 80)}")
        if before and not self.kept.any():
            examples = listed(quoted(cell, 24) for cell in list(dict.fromkeys(before))[:8])
            raise ScenarioError(
                "where",
                f"No row is left with {quoted(str(condition), 80)}. Change the condition: "
                f"{self.heading(condition.column)} has values such as {examples}.",
            )
