"""This module reads a table's times, which run down a column or across the top."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from solver.data.observations.columns import Columns
from solver.data.observations.dates import in_local_time, month_in
from solver.data.observations.headings import is_radiocarbon
from solver.data.observations.rows import Rows
from solver.data.observations.times import TimeScale, kind_of, read_times
from solver.data.observations.units import words_in
from solver.data.observations.weeks import NEW_YEAR, counted_on, surround_new_year
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats

DecimalMark = Callable[[Sequence[str]], str]  # gives that of a column's cells, and may ask


def times_across(columns: Columns, order: str, is_local: bool = False) -> tuple[Floats, TimeScale]:
    """Read the time that heads each column of counts in a wide table."""
    across = [in_local_time(each) if is_local else each for each in columns.across.values()]
    has_weeks = any(re.fullmatch(r"\d{4}-(1[3-9]|[2-5]\d)", each) for each in across)
    heading = "week" if has_weeks and kind_of(across) != ("seasons", len(across)) else "date"
    times, time_scale = read_times(across, heading, order, lambda: ".")
    if np.isnan(times).any():
        example = quoted(across[int(np.isnan(times).argmax())])
        raise ScenarioError("data", f"The heading {example} is not a time like the others.")
    if time_scale.unit == "weeks" and 1 < times.min() <= 53 < times.max():
        time_scale = replace(time_scale, is_calendar=True)
    return times, time_scale


def times_down(
    rows: Rows,
    columns: Columns,
    order: str,
    mark: DecimalMark,
    notes: list[str],
    is_local: bool = False,
) -> tuple[Floats, TimeScale]:
    """Read each row's time, and leave out the rows that have none.

    Timestamps are in UTC, unless it is their local day that counts.
    """
    column = columns.by_role["time"]
    cells, heading = rows.cells[column], rows.table.headings[column]
    if columns.date_parts:
        parts = zip(*(rows.cells[n] for n in (column, *columns.date_parts.values())), strict=True)
        cells, heading = [_joined(each, "weeks" in columns.date_parts) for each in parts], "date"
    cells = [cell if is_kept else "" for cell, is_kept in zip(cells, rows.kept, strict=True)]
    cells = list(map(in_local_time, cells)) if is_local else cells
    times, time_scale = read_times(cells, heading, order, lambda: mark(cells))
    rows.drop_unread(cells, np.isnan(times), rows.heading(column), "a time")
    if time_scale.unit == "weeks" and (times[rows.kept] % 1 == 0).all():
        weeks = list(dict.fromkeys(map(int, times[rows.kept])))
        if surround_new_year(weeks):
            later = dict(zip(weeks, counted_on(weeks), strict=True))
            times = np.array([later.get(time, time) for time in times], dtype=float)
            time_scale = replace(time_scale, is_calendar=True)
            notes.append(NEW_YEAR)
    if (is_radiocarbon(heading) or "age" in words_in(heading)) and time_scale.is_calendar:
        notes.append(
            f"{rows.heading(column)} counts back from 1950, and is shown as years, negative for "
            "BC. Radiocarbon ages are not calibrated here."
        )
    return times, time_scale


def _joined(parts: tuple[str, ...], is_week: bool) -> str:
    year, second, *day = parts
    if is_week:
        return f"{year}-W{second}"
    return "-".join([year, str(month_in(second) or second), *day])
