"""This module reads a long table, a wide table or a line list as one series of counts.

If a time is given twice, the later row is used, but if over a fifth of the rows repeat a time, they
are added up. In a long table whose least count is 1, a missing row is 0. Rates and averages are
read too, with a warning that the intervals may be wrong.

Adding days up by week removes the dip at weekends, and is the default for a line list longer than
120 days. Beyond 600 periods, neighbours are always added up.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solver import limits
from solver.data.observations import categories, results
from solver.data.observations.columns import Columns
from solver.data.observations.counts.cells import CountSizes
from solver.data.observations.counts.columns import CountColumns
from solver.data.observations.counts.districts import (
    Panel,
    chosen_districts,
    district_names,
    numbered,
    summed,
)
from solver.data.observations.counts.kinds import COUNTS, names_a_rate, only_rises, settled_kind
from solver.data.observations.counts.periods import (
    MOST_PERIODS,
    WEEK,
    Periods,
    ends_short,
    merged,
    period_name,
    periods_of,
    usual_step,
)
from solver.data.observations.filters import read_conditions
from solver.data.observations.numbers import decimal_mark
from solver.data.observations.options import ReadOptions
from solver.data.observations.questions import LeftOut, counted
from solver.data.observations.row_times import times_across, times_down
from solver.data.observations.rows import Rows
from solver.data.observations.table import Table, too_large
from solver.data.observations.times import TimeScale
from solver.data.observations.weeks import NEW_YEAR, counted_on
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats, Ints
from solver.models.tables import read_choice

BY = {"day": "By day", "week": "By week"}

_LONGEST_DAILY_LIST = 120  # days; the cases of a longer list are counted by week
_FEW_REPEATS = 0.2  # of the rows; so few are slips, and not parts of a sum
_SURELY_RUNNING = 12  # counts that never fall


@dataclass(frozen=True, eq=False)
class Counts:
    """These are a table's counts, added up over the chosen districts and differenced."""

    kind: str  # a key of `COUNTS`
    columns: Mapping[str, str]  # the heading for each role
    rows: int  # of the table that were read
    periods: Periods
    step: float  # the usual length of a period
    time_scale: TimeScale
    districts: Sequence[str]  # all that the table has
    may_merge: bool  # the counts are by day, and could be by week
    ends_short: bool  # the last count may be incomplete
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def times(self) -> Floats:
        """Return the time of each count, as the table gives it."""
        return self.periods.t


def read_counts(
    table: Table, options: ReadOptions | None = None, about: Sequence[str] = ()
) -> Counts:
    """Read a table as counts, or raise `AmbiguousError` where it leaves doubt."""
    options = options or ReadOptions()
    given = options.counts and read_choice(options.counts, COUNTS, "counts")
    by = options.by and read_choice(options.by, BY, "by")
    found = CountColumns(table, options, given)
    notes = [*about, table.sheet_note, *found.columns.notes]
    reading = _Reading(found, options, notes)
    everywhere, time_scale = reading.panel(), reading.time_scale
    panel = chosen_districts(everywhere, options.district, notes)
    if len(panel.names) > 1:
        notes.append(f"The counts of {len(panel.names):,} districts or groups are added up.")
    elif len(everywhere.names) > 1:
        notes.append(f"The counts are those of {quoted(panel.names[0])}.")
    if panel.times.size < 3:
        raise _too_few(reading.rows.left_out)
    if reading.is_line_list:
        key = settled_kind(_for_line_list(given), found.heading, np.empty(0))
    else:
        key = settled_kind(given, found.heading, summed(panel, False, []))
    kind = COUNTS[key]
    if kind.is_running and reading.has_added_repeats:
        raise ScenarioError(
            "where", "Many rows have the same time, and no column tells them apart. Running "
            "totals cannot be added like that. Filter the rows, or name each one's district.",
        )  # fmt: skip
    if kind.is_running or not reading.omits_zeros:
        values = summed(panel, kind.is_running, notes)
    else:
        values = summed(panel._replace(counts=np.nan_to_num(panel.counts)), False, notes)
    if np.isfinite(values).sum() < 3:
        raise _too_few(reading.rows.left_out)
    periods = periods_of(panel.times, values, kind, time_scale, found.time_heading, notes)
    if periods.t.size < 3:
        raise _too_few(reading.rows.left_out)
    step = usual_step(panel.times)
    may_merge = time_scale.unit == "days" and step == 1 and kind.quantity != "ill"
    if by and not may_merge and by != period_name(step, time_scale):
        raise ScenarioError(
            "by", f"Only daily cases or deaths can be counted by {by}. Remove this."
        )
    is_long_list = reading.is_line_list and np.ptp(panel.times) > _LONGEST_DAILY_LIST
    length = WEEK if may_merge and (by == "week" or (is_long_list and not by)) else step
    periods, step = _bounded(periods, step, length, kind.quantity == "ill", time_scale, notes)
    return Counts(
        key, found.headings, int(reading.rows.kept.sum()), periods, step, time_scale,
        everywhere.names, may_merge, ends_short(periods, step) and kind.quantity != "ill",
        reading.rows.left_out, tuple(filter(None, notes)),
        _warnings(found.heading, values, kind.is_running),
    )  # fmt: skip


class _Reading:
    """A reading takes the rows that are kept, and lays out their counts by district and time."""

    def __init__(self, found: CountColumns, options: ReadOptions, notes: list[str]) -> None:
        self._found, self._options, self._notes = found, options, notes
        self._sizes = CountSizes(options.decimal_mark)
        self.rows = self._kept_rows(found.table, found.columns)
        self.time_scale = TimeScale()
        self.is_line_list = self.omits_zeros = self.has_added_repeats = False

    def panel(self) -> Panel:
        panel = self._wide() if self._found.columns.across else self._long()
        if self._sizes.a_range:
            self._notes.append(f"A count such as {quoted(self._sizes.a_range)} is taken halfway.")
        return panel

    def _kept_rows(self, table: Table, columns: Columns) -> Rows:
        found, conditions = self._found, read_conditions(self._options.where, table)
        settled = [condition.column for condition in conditions]
        used = [*columns.by_role.values(), *columns.date_parts.values(), *found.counted, *settled]
        sorting = categories.category_columns(table, used)
        findings = [] if found.counted or columns.across else results.result_columns(table, used)
        rows = Rows(table, [*used, *sorting, *findings, *found.labels], columns.across, self._sizes)
        for condition in conditions:
            rows.filter(condition, self._options.order)
        categories.ask_about_subjects(rows, sorting, settled)
        if not (found.counted or columns.across):
            categories.keep_positives(rows, sorting)
            results.ask_about_negatives(rows, findings)
        return rows

    def _labels(self) -> dict[int, list[str]]:
        if not self.rows.kept.any():
            raise _too_few(self.rows.left_out)
        return {column: self.rows.kept_cells(column) for column in self._found.labels}

    def _wide(self) -> Panel:
        rows = self.rows
        times, self.time_scale = times_across(
            self._found.columns, self._options.order, is_local=True
        )
        rows.drop(np.isfinite(rows.wide_counts).sum(axis=1) == 0, "no count at any time")
        names = district_names(self._labels(), np.zeros(rows.kept.sum()))
        order = np.unique(times, return_index=True)[1]
        return Panel(names, times[order], rows.wide_counts[rows.kept][:, order])

    def _long(self) -> Panel:
        rows, found, options = self.rows, self._found, self._options

        def mark(cells: Sequence[str]) -> str:
            return options.decimal_mark or decimal_mark(cells, set(), rows.table.separator)

        times, self.time_scale = times_down(
            rows, found.columns, options.order, mark, self._notes, is_local=True
        )
        if self.time_scale.has_dates:
            times = np.floor(times)
        sizes = np.array([self._sizes(rows.cells[n]) for n in found.counted] or [1 + 0 * times])
        if len(found.counted) == 1:
            (column,) = found.counted
            rows.drop_unread(
                rows.cells[column], np.isnan(sizes[0]), rows.heading(column), "a count"
            )
        labels, times, sizes = self._labels(), times[rows.kept], sizes[:, rows.kept]
        if len(found.counted) > 1:  # a column for each district
            names = [rows.table.headings[n] for n in found.counted for _ in times]
            return self._tabulated(names, np.tile(times, len(sizes)), sizes.ravel())
        has_repeats = np.unique(times).size < times.size
        if not found.counted or (has_repeats and np.isin(sizes, (0, 1)).all()):
            return self._listed(times, sizes[0])
        self.omits_zeros = has_repeats and sizes.min() == 1
        return self._tabulated(district_names(labels, times), times, sizes[0])

    def _listed(self, times: Floats, sizes: Floats) -> Panel:
        """Count a line list's cases, with 0 for each day or week that has no row."""
        self.is_line_list, times = True, np.ceil(times)
        self._notes.append("Each row is taken as one case, and a time with no row as none.")
        names, numbers = numbered(self._found.districts_of_cases(self.rows))
        distinct = np.unique(times)
        steps = np.diff(distinct)
        if steps.size and not (self.time_scale.has_dates and steps.min() >= 4 * WEEK):
            step = WEEK if self.time_scale.unit == "days" and not (steps % WEEK).any() else 1
            _check_size(len(names) * np.ptp(times) / step)
            distinct = np.arange(distinct[0], distinct[-1] + step / 2, step)
        counts = np.zeros((len(names), distinct.size))
        np.add.at(counts, (numbers, np.searchsorted(distinct, times)), sizes)
        return Panel(names, distinct, counts)

    def _tabulated(self, districts: Sequence[str], times: Floats, sizes: Floats) -> Panel:
        names, numbers = numbered(districts)
        distinct, at = np.unique(self._past_new_year(times, numbers), return_inverse=True)
        _check_size(len(names) * distinct.size)
        counts = np.full((len(names), distinct.size), math.nan)
        counts[numbers, at] = sizes
        repeats = times.size - np.unique(numbers * distinct.size + at).size
        if repeats > _FEW_REPEATS * times.size:
            counts[numbers, at], self.has_added_repeats = 0.0, True
            np.add.at(counts, (numbers, at), np.nan_to_num(sizes))
            self._notes.append("Rows with the same time are added up.")
        elif repeats:
            self._notes.append(
                f"Left out {counted(repeats, 'row')} whose time a later one repeats."
            )
        return Panel(names, distinct, counts)

    def _past_new_year(self, times: Floats, districts: Ints) -> Floats:
        """Count each district's weeks on, where they pass from 52 or 53 back to 1."""
        if self.time_scale.unit != "weeks" or times.max() > 53 or (times % 1).any():
            return times
        times, order = times.copy(), np.argsort(districts, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(districts[order])) + 1):
            if any(a >= 52 and b == 1 for a, b in pairwise(times[own])):
                times[own] = counted_on(times[own].astype(int).tolist())
        if times.max() > 53:
            self.time_scale = replace(self.time_scale, is_calendar=True)
            self._notes.append(NEW_YEAR)
        return times


def _bounded(
    periods: Periods,
    step: float,
    length: float,
    is_ill: bool,
    time_scale: TimeScale,
    notes: list[str],
) -> tuple[Periods, float]:
    """Merge periods to this length, or to a longer one if there would be too many to fit."""
    if is_ill:
        if (stride := math.ceil(periods.t.size / MOST_PERIODS)) > 1:
            notes.append(f"One count in {stride} is used, as there are so many.")
        return periods.where(slice(None, None, stride)), step * stride
    found = merged(periods, length, time_scale) if length > step else periods
    while found.t.size > MOST_PERIODS:
        if length > periods.until[-1] - periods.since[0]:
            raise ScenarioError("data", "These counts have too many gaps. Fill them, or use fewer.")
        length = WEEK if time_scale.unit == "days" and length == 1 else 2 * length
        found = merged(periods, length, time_scale)
    name, last = period_name(length, time_scale), found.until[-1] - found.since[-1]
    if length > step:
        notes.append(f"The counts are added up by {name}.")
    if last < 0.9 * length:
        notes.append(
            f"The last {name} is partial, and is compared with only "
            f"{period_name(last, time_scale) if last != 1 else 'one ' + time_scale.unit[:-1]} "
            "of the model."
        )
    return found, length


def _for_line_list(given: str) -> str:
    if given == "ill":
        raise ScenarioError("counts", "A list of cases does not say who is still ill. Choose new.")
    return "deaths" if given and COUNTS[given].quantity == "deaths" else "new"


def _warnings(heading: str, values: Floats, is_running: bool) -> tuple[str, ...]:
    known, found = values[np.isfinite(values)], []
    if names_a_rate(heading) or (known % 1).any():
        found.append(
            "These look like rates or averages, and not counts. Those scatter in another way, so "
            "the intervals may be wrong. Use the counts themselves if you have them."
        )
    if is_running and not only_rises(known):
        found.append("These numbers fall too much for a running total. Check what they count.")
    elif not is_running and known.size >= _SURELY_RUNNING and (np.diff(known) >= 0).all():
        found.append("These numbers never fall. Check that they are not a running total.")
    return tuple(found)


def _check_size(cells: float) -> None:
    if cells > limits.DATA_BYTES / 8:
        raise too_large()


def _too_few(left_out: Sequence[LeftOut]) -> ScenarioError:
    why = "; ".join(map(str, left_out)) or "the table has no more"
    return ScenarioError(
        "data", f"Fewer than three times have a count ({why}). Check the choice of columns."
    )
