"""A table's chosen columns as numbers, with an account of every row."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solver.data.observations.columns import SHAPES, Columns
from solver.data.observations.dates import ORDERS, month_in
from solver.data.observations.numbers import (
    DECIMAL_MARKS,
    decimal_mark,
    marks_shown,
    read_angles,
    read_numbers,
)
from solver.data.observations.questions import LeftOut, left_out
from solver.data.observations.table import Table, tidy
from solver.data.observations.times import Clock, read_times
from solver.data.observations.units import KILOMETRES, length_unit, ratio
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats, Ints
from solver.models.tables import read_choice

_MOST_DEGREES = {"longitude": 360, "latitude": 90}
_CODES_FOR_MISSING = (-999, -9999, -99999)


@dataclass(frozen=True)
class Reading:
    """What the user has said about a table. Whatever is empty is recognised, or asked."""

    columns: Mapping[str, str] = field(default_factory=dict)  # a heading or a number, by role
    dates: str = ""  # one of `ORDERS`
    decimal: str = ""  # a key of `DECIMAL_MARKS`
    is_complete: bool = False  # no column of the front is to be added to those given


@dataclass(frozen=True, eq=False)
class Observations:
    """The usable rows of a table. One of two fronts may be NaN."""

    shape: str  # a key of `SHAPES`
    columns: Mapping[str, str]  # the heading for each role
    lines: Ints
    times: Floats
    values: Mapping[str, Floats]  # by role
    clock: Clock
    unit: str  # of the values; places on the globe count in km
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    @property
    def has_places(self) -> bool:
        """Whether the rows can be drawn on a map."""
        return self.shape in ("globe", "map")


def read_observations(
    table: Table, reading: Reading | None = None, about: Sequence[str] = ()
) -> Observations:
    """Raises `AmbiguousError` where the table leaves doubt. `about` leads the notes."""
    reading = reading or Reading()
    order = reading.dates and read_choice(reading.dates, ORDERS, "dates")
    given = (
        reading.decimal and DECIMAL_MARKS[read_choice(reading.decimal, DECIMAL_MARKS, "decimal")]
    )
    columns = Columns(table, reading.columns, reading.is_complete)
    headings = {role: table.headings[number] for role, number in columns.by_role.items()}
    rows = _Rows(table, columns)
    elsewhere = set().union(*map(marks_shown, table.sample))

    def mark(role: str) -> str:
        return given or decimal_mark(rows.cells[role], elsewhere, table.separator)

    heading = "date" if columns.date_parts else headings["time"]
    times, clock = read_times(rows.cells["time"], heading, order, lambda: mark("time"))
    roles = [role for role in SHAPES[columns.shape] if role in headings]
    if columns.shape == "globe":
        values, unit = {role: read_angles(rows.cells[role]) for role in roles}, "km"
    else:
        values, unit = {}, next(filter(None, (length_unit(headings[role]) for role in roles)), "")
        for role in roles:
            own = length_unit(headings[role])
            own += "²" * (role == "area" and own in KILOMETRES)
            numbers, own = read_numbers(rows.cells[role], mark(role), own)
            unit = own if role == "area" else unit or own
            values[role] = numbers * (ratio(own, unit) or 1.0)

    rows.drop_unread(["time"], np.isnan(times), headings, "a time")
    for numbers in values.values():
        numbers[np.isin(numbers, _CODES_FOR_MISSING)] = math.nan
    for group in [roles] if columns.shape == "fronts" else [[role] for role in roles]:
        unread = np.isnan(np.fmax(values[group[0]], values[group[-1]]))
        rows.drop_unread(group, unread, headings, "a number")
    _drop_impossible(rows, values, headings)
    kept = rows.kept
    if kept.sum() < 2:
        why = "; ".join(map(str, rows.left_out)) or "the table has no more"
        raise ScenarioError(
            "data", f"Fewer than two rows can be used ({why}). Check the choice of columns."
        )
    notes = [*about, table.sheet_note, *columns.notes, _degrees_note(values, unit)]
    if columns.shape == "fronts" and len(roles) > 1:
        lone = left_out(
            "only one front can be read", rows.lines[kept & np.isnan(sum(values.values()))]
        )
        notes += [f"Used in part, {each}." for each in lone]
    return Observations(
        columns.shape, headings, rows.lines[kept], times[kept],
        {role: numbers[kept] for role, numbers in values.items()},
        clock, unit, rows.left_out, tuple(filter(None, notes)),
    )  # fmt: skip


class _Rows:
    """The cells of the chosen columns, and which rows are still kept."""

    def __init__(self, table: Table, columns: Columns) -> None:
        wanted, width = columns.by_role | columns.date_parts, len(table.headings)
        self.cells: dict[str, list[str]] = {role: [] for role in wanted}
        lines, too_long = [], []
        for line, row in table.rows():
            lines.append(line)
            # An unquoted decimal comma shifts every cell after it.
            is_shifted = len(row) > width and re.fullmatch(r"[-+\d.]+", row[width].strip())
            too_long.append(bool(is_shifted) and table.separator in ", ")
            for role, column in wanted.items():
                self.cells[role].append(tidy(row[column][:200]))
        if columns.date_parts:
            parts = zip(*(self.cells[role] for role in ("time", *columns.date_parts)), strict=True)
            self.cells["time"] = [_joined(each, "weeks" in columns.date_parts) for each in parts]
        if sum(too_long) > len(lines) / 4:
            raise ScenarioError(
                "data",
                f"Line {lines[too_long.index(True)]} has more cells than the header. If numbers "
                "have decimal commas, part the columns by semicolons; or else name every column.",
            )
        self.lines = np.array(lines, dtype=np.int64)
        self.kept = np.ones(len(lines), dtype=bool)
        self.left_out: tuple[LeftOut, ...] = ()
        self.drop(np.array(too_long, dtype=bool), "more cells than the header")

    def drop(self, bad: NDArray[np.bool_], reason: str) -> None:
        self.left_out += left_out(reason, self.lines[bad & self.kept])
        self.kept &= ~bad

    def drop_unread(
        self, roles: list[str], unread: NDArray[np.bool_], headings: Mapping[str, str], wanted: str
    ) -> None:
        cells = self.cells[roles[0]]
        if len(roles) > 1:
            cells = [a or b for a, b in zip(cells, self.cells[roles[1]], strict=True)]
        name = " or ".join(quoted(headings[role]) for role in roles)
        self.drop(unread & np.array([not cell for cell in cells], bool), f"nothing under {name}")
        if (rest := unread & self.kept).any():
            example = quoted(cells[int(rest.argmax())], 24)
            self.drop(rest, f"not {wanted} under {name}, such as {example}")


def _joined(parts: tuple[str, ...], is_week: bool) -> str:
    year, second, *day = parts
    if is_week:
        return f"{year}-W{second}"
    return "-".join([year, str(month_in(second) or second), *day])


def _drop_impossible(rows: _Rows, values: Mapping[str, Floats], names: Mapping[str, str]) -> None:
    for role, most in _MOST_DEGREES.items():
        if role in values:
            rows.drop(np.abs(values[role]) > most, f"{quoted(names[role])} is beyond ±{most}°")
    if "latitude" in values:
        at_zero = (values["longitude"] == 0) & (values["latitude"] == 0)
        others = np.hypot(values["longitude"], values["latitude"])[rows.kept & ~at_zero]
        if others.size and others.min() > 10:
            rows.drop(at_zero, "0°, 0°, which stands for an unknown place")
    if "area" in values:
        rows.drop(values["area"] < 0, "a negative area")


def _degrees_note(values: Mapping[str, Floats], unit: str) -> str:
    if "x" not in values or unit:
        return ""
    x, y = values["x"], values["y"]
    if np.nanmax(np.abs(x)) > 180 or np.nanmax(np.abs(y)) > 90:
        return ""
    return "x and y are taken as flat. If they are degrees, choose them as longitude and latitude."
