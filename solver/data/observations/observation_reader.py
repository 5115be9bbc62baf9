"""This module reads a table's rows as observations, and accounts for every row it leaves out.

The codes −999, −9999 and −99999 count as missing.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from solver.data.observations import categories, results
from solver.data.observations.columns import PLACE_SHAPES, SHAPES, Columns
from solver.data.observations.coordinates import COORDINATES, converted, recognise_coordinates
from solver.data.observations.filters import read_conditions
from solver.data.observations.first_cases import (
    CountReader,
    first_positive_times,
    first_rows,
    is_panel,
    place_numbers,
)
from solver.data.observations.numbers import (
    decimal_mark,
    marks_shown,
    read_angles,
    read_numbers,
)
from solver.data.observations.options import ReadOptions as ReadOptions
from solver.data.observations.questions import counted, left_out
from solver.data.observations.records import Observations
from solver.data.observations.row_times import DecimalMark, times_across, times_down
from solver.data.observations.rows import Rows
from solver.data.observations.table import Table
from solver.data.observations.times import TimeScale
from solver.data.observations.units import KILOMETRES, length_unit, ratio, words_in
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats
from solver.models.tables import read_choice

_ZONE_HEADINGS = (["zone"], ["utm", "zone"], ["utmzone"], ["zone", "utm"], ["huso"], ["fuso"])
_MOST_DEGREES = {"longitude": 360, "latitude": 90}
_CODES_FOR_MISSING = (-999, -9999, -99999)


def read_observations(
    table: Table, options: ReadOptions | None = None, about: Sequence[str] = ()
) -> Observations:
    """Read a table, or raise `AmbiguousError` where it leaves doubt.

    The notes start with `about`.
    """
    options = options or ReadOptions()
    order, given = options.order, options.decimal_mark
    conditions = read_conditions(options.where, table)
    columns = Columns(table, options.columns, options.is_complete)
    settled = [condition.column for condition in conditions]
    used = [*columns.by_role.values(), *columns.date_parts.values()]
    sorting = categories.category_columns(table, [*used, *settled])
    zones = [n for n in table.label_columns if words_in(table.headings[n]) in _ZONE_HEADINGS]
    findings = results.result_columns(table, [*used, *settled])
    wanted = [*used, *settled, *sorting, *findings, *zones, *columns.possible_counts()]
    rows = Rows(table, wanted, columns.across)
    for condition in conditions:
        rows.filter(condition, order)
    is_survey = results.were_negatives_filtered(rows, settled)
    categories.ask_about_subjects(rows, sorting, settled)
    elsewhere = cache(lambda: set[str]().union(*map(marks_shown, table.sample.values())))

    def mark(cells: Sequence[str]) -> str:
        return given or decimal_mark(cells, elsewhere(), table.separator)

    notes = [*about, table.sheet_note, *columns.notes]
    times, time_scale = _read_times(rows, columns, order, mark, notes)
    shape, by_role, coordinates = columns.shape, dict(columns.by_role), ""
    values, unit = _read_values(rows, columns, mark)
    if shape == "map" and rows.kept.any():
        categories.refuse_mixed_zones(rows, zones)
        given_kind = options.coordinates
        coordinates = _coordinates(rows, by_role, values, given_kind, unit, bool(zones), notes)
        if coordinates:
            values, unit = converted(values["x"], values["y"], rows.kept, coordinates)
        if "longitude" in values:
            shape = "globe"
            by_role["longitude"], by_role["latitude"] = by_role.pop("x"), by_role.pop("y")
    _drop_impossible(rows, values, by_role)
    is_survey |= categories.keep_positives(rows, sorting)
    results.ask_about_negatives(rows, findings)
    if shape in PLACE_SHAPES and rows.kept.any():
        by_role |= _keep_first_cases(rows, columns, times, values, is_survey, notes)
    kept = rows.kept
    if kept.sum() < 2:
        why = "; ".join(map(str, rows.left_out)) or "the table has no more"
        raise ScenarioError(
            "data", f"Fewer than two rows can be used ({why}). Check the choice of columns."
        )
    if shape == "fronts" and len(values) > 1:
        lone = left_out(
            "only one front can be read", rows.lines[kept & np.isnan(sum(values.values()))]
        )
        notes += [f"Used in part, {each}." for each in lone]
    found = Observations(
        shape, {role: table.headings[column] for role, column in by_role.items()},
        rows.lines[kept], times[kept], {role: numbers[kept] for role, numbers in values.items()},
        time_scale, unit, rows.left_out, tuple(filter(None, notes)), coordinates,
        are_first_cases=is_survey or "cases" in by_role or bool(table.time_columns),
    )  # fmt: skip
    if found.has_places:
        categories.ask_about_groups(rows, sorting, found)
    return replace(found, notes=(*found.notes, *results.suspected_notes(rows, findings, found)))


def _read_times(
    rows: Rows, columns: Columns, order: str, mark: DecimalMark, notes: list[str]
) -> tuple[Floats, TimeScale]:
    """Read each row's time, which in a wide table is that of its first case."""
    if not columns.across:
        return times_down(rows, columns, order, mark, notes)
    times, time_scale = times_across(columns, order)
    first = first_positive_times(rows.wide_counts, times)
    rows.drop(np.isnan(first), "no case at any time")
    notes.append(f"The {times.size:,} columns headed by a time are read as counts of cases.")
    return first, time_scale


def _read_values(rows: Rows, columns: Columns, mark: DecimalMark) -> tuple[dict[str, Floats], str]:
    """Read the columns that say where the front is, and return them by role, with their unit."""
    used = {
        role: columns.by_role[role] for role in SHAPES[columns.shape] if role in columns.by_role
    }
    cells = {role: rows.cells[column] for role, column in used.items()}
    if columns.shape == "globe":
        values, unit = {role: read_angles(cells[role]) for role in used}, "km"
    else:
        units = {role: length_unit(rows.table.headings[column]) for role, column in used.items()}
        values, unit = {}, next(filter(None, units.values()), "")
        for role, own in units.items():
            squared = own + "²" * (role == "area" and own in KILOMETRES)
            numbers, named = read_numbers(cells[role], mark(cells[role]), squared)
            unit = named if role == "area" else unit or named
            values[role] = numbers * (ratio(named, unit) or 1.0)
    for numbers in values.values():
        numbers[np.isin(numbers, _CODES_FOR_MISSING)] = math.nan
    for group in [list(used)] if columns.shape == "fronts" else [[role] for role in used]:
        either = [a or b for a, b in zip(cells[group[0]], cells[group[-1]], strict=True)]
        unread = np.isnan(np.fmax(values[group[0]], values[group[-1]]))
        name = " or ".join(rows.heading(used[role]) for role in group)
        rows.drop_unread(either, unread, name, "a number")
    return values, unit


def _coordinates(
    rows: Rows,
    columns: Mapping[str, int],
    values: Mapping[str, Floats],
    given: str,
    unit: str,
    has_zone: bool,
    notes: list[str],
) -> str:
    """Settle what x and y are in, as a key of `COORDINATES`, or as nothing if `unit` says it."""
    headings = rows.table.headings[columns["x"]], rows.table.headings[columns["y"]]
    if given:
        kind = read_choice(given, COORDINATES, "coordinates")
    else:
        x, y = values["x"][rows.kept], values["y"][rows.kept]
        kind = recognise_coordinates(x, y, headings, unit, has_zone)
    if label := COORDINATES.get(kind):
        names = " and ".join(map(quoted, headings))
        notes.append(f"{names} are read as {label[0].lower()}{label[1:]}.")
    return kind


def _keep_first_cases(
    rows: Rows,
    columns: Columns,
    times: Floats,
    values: Mapping[str, Floats],
    is_survey: bool,
    notes: list[str],
) -> dict[str, int]:
    """Reduce counts or surveys to each place's first case, and return any column of cases."""
    places, is_wide = place_numbers(list(values.values())), bool(rows.table.time_columns)
    has_repeats = np.unique(times[rows.kept]).size < rows.kept.sum()
    if columns.shape == "distance" and not (has_repeats or is_wide or "cases" in columns.by_role):
        return {}  # with one row for each time, the distance is the front itself
    column, start = columns.count_column(), times[rows.kept].min()
    lists_all = is_panel(places[rows.kept], times[rows.kept])
    if column is not None:
        counts, name = CountReader()(rows.cells[column]), rows.heading(column)
        rows.drop(counts <= 0, f"no case under {name}")
        if lists_all:  # whereas in a list of outbreaks, one of unknown size is still an outbreak
            rows.drop_unread(rows.cells[column], np.isnan(counts), name, "a count")
    elif not (is_wide or is_survey):
        if lists_all and not columns.ignores_counts:
            raise columns.question(
                "cases",
                "The same places are listed from the first time on, so a row is not an arrival. "
                "No column is clearly the number of cases.",
                columns.unnamed_numbers(),
            )
        return {}
    kept = np.flatnonzero(rows.kept)
    is_later = rows.kept.copy()
    is_later[kept[first_rows(places[kept], times[kept])]] = False
    rows.drop(is_later, "after the first case at the same place")
    notes.append("Each place is used once, at the time of its first case.")
    if (early := int((times[rows.kept] == start).sum())) > 1 and (is_wide or lists_all):
        notes.append(f"{counted(early, 'place')} had cases from the start, and perhaps before it.")
    return {} if column is None else {"cases": column}


def _drop_impossible(rows: Rows, values: Mapping[str, Floats], columns: Mapping[str, int]) -> None:
    for role, most in _MOST_DEGREES.items():
        if role in values:
            name = rows.heading(columns[role])
            rows.drop(np.abs(values[role]) > most, f"{name} is beyond ±{most}°")
    if "latitude" in values:
        at_zero = (values["longitude"] == 0) & (values["latitude"] == 0)
        others = np.hypot(values["longitude"], values["latitude"])[rows.kept & ~at_zero]
        # The nearest land is 5° away, which a table of the whole world comes close to.
        if others.size and others.min() > (4 if others.size > 30 else 10):
            rows.drop(at_zero, "0°, 0°, which stands for an unknown place")
    if "area" in values:
        rows.drop(values["area"] < 0, "a negative area")
