"""This module asks about columns whose cells show that some rows may be no cases.

Such a column may have any heading, and may mix words with numbers, as Ct values do.

The user is asked if an unused column has cells such as “Undetermined”, “ND” or “ruled out”, or if a
Ct or Cq column is empty, 0, or 40 or more in some rows. Columns are screened on their first 100
rows and about 300 more. Suspected and probable cases are asked about too, unless the rows are
places and leaving them out changes the speed by at most 10%; they are then counted with a note.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from solver.data.observations.filters import ANY, Condition, write_conditions
from solver.data.observations.numbers import read_numbers
from solver.data.observations.places import distances_from, first_place
from solver.data.observations.presence import is_suspected, may_be_negative
from solver.data.observations.questions import AmbiguousError, counted, listed
from solver.data.observations.records import Observations
from solver.data.observations.rows import Rows
from solver.data.observations.table import Table, tidy
from solver.data.observations.units import words_in
from solver.errors import quoted

_FIRST_ROWS = 100  # beside the sample, whose even steps could miss every second row
_MOST_COLUMNS, _MOST_VALUES, _MOST_DISTINCT = 30, 12, 5000
_LAST_CYCLE = 40  # of a usual PCR run
_SAME_SPEED = 0.1  # as for the warning about outliers


def result_columns(table: Table, in_use: Collection[int]) -> list[int]:
    """Return the unused columns that hold Ct values, or words for negative or suspected cases."""
    first = [cells for _, cells in islice(table.rows(), _FIRST_ROWS)]

    def holds_results(column: int) -> bool:
        cells = {*table.sample[column], *(tidy(row[column][:200]) for row in first)}
        return _is_ct(table, column) or bool(_negatives(cells)) or any(map(is_suspected, cells))

    unused = (column for column in table.label_columns if column not in in_use)
    return list(islice(filter(holds_results, unused), _MOST_COLUMNS))


def ask_about_negatives(rows: Rows, columns: Iterable[int]) -> None:
    """Ask which rows are cases, if some that are still kept seem to have tested negative."""
    for column in columns:
        cells = rows.kept_cells(column)
        count = _amplified(cells) if _is_ct(rows.table, column) else 0
        if count and count + sum(map(may_be_negative, cells)) < len(cells):
            limits = [(">", ("0",)), ("<", (str(_LAST_CYCLE),))]
            label = f"Those with a Ct below {_LAST_CYCLE} ({counted(count, 'row')})"
            raise _question(rows, column, "has rows with no Ct, or a late one", limits, label)
        if (negatives := _negatives(cells)) and len(negatives) < len(set(cells)):
            raise question_of_negatives(rows, column)


def were_negatives_filtered(rows: Rows, columns: Iterable[int]) -> bool:
    """Return whether conditions on these columns left out the negative rows of a survey."""
    return any(
        (_negatives(rows.cells[column]) and not _negatives(rows.kept_cells(column)))
        or (_is_ct(rows.table, column) and set(rows.cells[column]) > set(rows.kept_cells(column)))
        for column in columns
    )


def suspected_notes(rows: Rows, columns: Iterable[int], found: Observations) -> list[str]:
    """Say that suspected cases are counted, or ask if the speed depends on them."""
    notes = []
    for column in columns:
        cells = rows.kept_cells(column)
        values = set(filter(is_suspected, set(cells)))
        is_sure = np.array([cell not in values for cell in cells])
        if not values or not is_sure.any():
            continue
        if not found.has_places or np.unique(found.times[is_sure]).size < 3:
            raise _question_without(rows, column, _is_unconfirmed)
        times, reach = found.times - found.times.min(), distances_from(first_place(found), found)
        every, sure = (np.polyfit(times[each], reach[each], 1)[0] for each in (..., is_sure))
        if abs(every - sure) > _SAME_SPEED * abs(sure):
            raise _question_without(rows, column, _is_unconfirmed)
        notes.append(
            f"Suspected cases under {rows.heading(column)} are counted, in "
            f"{counted(int((~is_sure).sum()), 'row')}. Without them, the speed would differ by "
            f"about {abs(sure / every - 1) if every else 0:.0%}; a filter leaves them out."
        )
    return notes


def question_of_negatives(rows: Rows, column: int) -> AmbiguousError:
    """Return a question that offers to leave out the rows that this column calls negative."""
    return _question_without(rows, column, _negatives(rows.kept_cells(column)).__contains__)


def _is_unconfirmed(cell: str) -> bool:
    return is_suspected(cell) or may_be_negative(cell)


def _is_ct(table: Table, column: int) -> bool:
    return not {"ct", "cq"}.isdisjoint(words_in(table.headings[column]))


def _amplified(cells: list[str]) -> int:
    cycles = read_numbers(cells, ".")[0]
    return int(((cycles > 0) & (cycles < _LAST_CYCLE)).sum())


def _negatives(cells: Iterable[str]) -> set[str]:
    values = [cell for cell, _ in Counter(cells).most_common(_MOST_DISTINCT)]
    codes = {cell for cell in values if len(cell) == 2 and cell.isalpha() and cell.isupper()}
    is_state = len(codes - {"ND", "NA", "NT", "NR"}) > 1  # among which ND is North Dakota
    signs = {"-"}.intersection(values) if "+" in values else set()
    return (set(filter(may_be_negative, values)) | signs) - (codes if is_state else set())


def _question_without(rows: Rows, column: int, is_out: Callable[[str], bool]) -> AmbiguousError:
    cells = Counter(rows.kept_cells(column))
    out = [cell for cell, _ in cells.most_common(_MOST_DISTINCT) if is_out(cell)][:_MOST_VALUES]
    names = listed(quoted(cell, 24) for cell in out[:4])
    label = f"All but {names} ({counted(cells.total() - sum(cells[cell] for cell in out), 'row')})"
    doubt = f"has {names}, so some rows may be no cases"
    return _question(rows, column, doubt, [("!=", tuple(out))], label)


def _question(
    rows: Rows, column: int, doubt: str, tests: Sequence[tuple[str, tuple[str, ...]]], label: str
) -> AmbiguousError:
    heading = rows.table.headings[column]
    some = write_conditions(Condition(column, heading, *each) for each in tests)
    every = str(Condition(column, heading, "=", (ANY,)))
    return AmbiguousError(
        "where",
        f"{quoted(heading)} {doubt}. Which rows are meant? "
        f"Choose from {quoted(some, 300)}, or {quoted(every, 120)} for all.",
        {some: label, every: "All of them"},
    )
