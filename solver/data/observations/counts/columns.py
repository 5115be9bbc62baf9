"""This module settles whether a table holds counts, and which columns hold them and name places."""

import re

from solver.data.observations.columns import NO_COLUMN, Columns
from solver.data.observations.counts.kinds import (
    COUNTS,
    counts_deaths,
    kind_named,
    names_a_rate,
    names_counts,
)
from solver.data.observations.filters import ANY
from solver.data.observations.headings import (
    count_rank,
    role_of,
    vocabulary,
    what_is_counted,
)
from solver.data.observations.options import FRONT, ReadOptions
from solver.data.observations.questions import AmbiguousError, listed
from solver.data.observations.rows import Rows
from solver.data.observations.table import Table
from solver.data.observations.times import kind_of
from solver.data.observations.units import words_in
from solver.errors import ScenarioError, quoted

_PLACES = vocabulary(
    "district county region province state country prefecture municipality city town village "
    "area place location ward school hospital site landkreis bundesland département regione "
    "provincia municipio"
)
_PERSONAL = vocabulary("age sex gender weight case patient generation ct cq alter edad âge")
_SMOOTHED = vocabulary("average avg mean smoothed rolling")
_EVERYONE_SEEN = re.compile(r"total (number of )?(patients|people)|(patients|people) total")
_MOST_LABELS, _MOST_ANSWERS = 12, 12
_MOST_DISTINCT = 0.9  # of the dates in a line list


def holds_counts(table: Table, options: ReadOptions, needs_counts: bool = False) -> bool:
    """Return whether to read a table as counts, and not as a front.

    A table that could be either is a front, unless the caller `needs_counts`.
    """
    if options.counts or options.district:
        return options.counts != FRONT
    columns = Columns(table, options.columns, options.is_complete, needs_front=False)
    if columns.names_a_front and not needs_counts:
        return False
    if columns.across or options.columns.get("cases") or _named_counts(table, columns):
        return True
    times = list(filter(None, table.sample[columns.by_role["time"]]))
    has_repeats = len(set(times)) < _MOST_DISTINCT * len(times) or len(times) > 100
    if kind_of(times)[0] == "dates" and has_repeats and not _other_numbers(table, columns):
        return True
    return needs_counts and not columns.names_a_front


class CountColumns:
    """These are the columns of a table of counts. A line list has none that is `counted`."""

    def __init__(self, table: Table, options: ReadOptions, kind: str) -> None:
        self.table, self._kind = table, kind
        chosen = {role: options.columns.get(role, "") for role in ("time", "cases")}
        if self._wants_deaths:
            chosen = self._for_deaths(chosen)
        self.columns = columns = Columns(table, chosen, needs_front=False)
        if columns.across or columns.ignores_counts:
            self.counted = []
        elif "cases" in columns.by_role:
            self.counted = [columns.by_role["cases"]]
        else:
            self.counted = self._named() or self._unnamed(options.district)
        names = [table.headings[n] for n in self.counted]
        self.heading = names[0] if len(names) == 1 else columns.series_name
        self.headings = {"cases": names[0]} if len(names) == 1 else {}
        if "time" in columns.by_role:
            self.headings["time"] = table.headings[columns.by_role["time"]]
        used = {*columns.by_role.values(), *columns.date_parts.values(), *self.counted}
        free = [n for n in table.label_columns if n not in used]
        free = [n for n in free if role_of(table.headings[n]) != "time" and self._is_label(n)]
        self.labels = sorted(free, key=lambda n: not self._names_places(n))[:_MOST_LABELS]

    @property
    def time_heading(self) -> str:
        """Return what the table calls its times. Those written as weeks are weeks."""
        columns, times = self.columns, self.table.sample.get(self.columns.by_role.get("time", -1))
        example = next(filter(None, times or columns.across.values()), "")
        is_week = "weeks" in columns.date_parts or "w" in words_in(example)
        return self.headings.get("time", "") + " week" * is_week

    def districts_of_cases(self, rows: Rows) -> list[str]:
        """Return each case's district in a line list, from the first column that names places."""
        column = next(filter(self._names_places, self.labels), None)
        return [""] * int(rows.kept.sum()) if column is None else rows.kept_cells(column)

    @property
    def _wants_deaths(self) -> bool:
        return bool(self._kind) and COUNTS[self._kind].quantity == "deaths"

    def _for_deaths(self, chosen: dict[str, str]) -> dict[str, str]:
        """Prefer a wide table's series of deaths, and a line list's dates of death."""
        table = self.table
        series = next(filter(counts_deaths, table.series), "")
        dates = (each for each in table.headings if role_of(each) == "time" and not table.series)
        time = next(filter(counts_deaths, dates), "")
        cases = series if len(table.series) > 1 else NO_COLUMN * bool(time)
        return {"time": chosen["time"] or time, "cases": chosen["cases"] or cases}

    def _names_places(self, column: int) -> bool:
        return not _PLACES.isdisjoint(words_in(self.table.headings[column]))

    def _is_label(self, column: int) -> bool:
        heading = self.table.headings[column]
        if names_counts(heading):
            return False
        is_code = self._names_places(column) or role_of(heading) or self.columns.across
        return bool(is_code) or not self.columns.is_numeric(column)

    def _named(self) -> list[int]:
        """Return the column whose heading best suits the kind of count, or ask among equals."""
        headings = self.table.headings

        def demerit(column: int) -> tuple[object, ...]:
            heading, named = headings[column], kind_named(headings[column])
            is_derived = names_a_rate(heading) or not _SMOOTHED.isdisjoint(words_in(heading))
            is_total = COUNTS[named].is_running if named else "total" in words_in(heading)
            wanted = COUNTS[self._kind or "new"]
            return (
                counts_deaths(heading) != self._wants_deaths,
                (named == "ill") != (wanted.quantity == "ill"),
                is_derived,
                is_total != wanted.is_running,
                count_rank(heading)[0] if role_of(heading) else 0,
                not named,
            )

        named = _named_counts(self.table, self.columns)
        if not self._wants_deaths:  # in a line list, such a column says who died
            named = [n for n in named if not (counts_deaths(headings[n]) and self._is_flag(n))]
        best = [n for n in named if demerit(n) == min(map(demerit, named))]
        if len({what_is_counted(headings[n]) for n in best}) > 1:
            raise self.columns.question("cases", "Several columns hold counts.", best)
        first = headings[best[0]] if best else ""
        is_doubtful = _EVERYONE_SEEN.fullmatch(" ".join(words_in(first)))
        if is_doubtful and (rivals := _other_numbers(self.table, self.columns)):
            problem = f"{quoted(first)} may count everyone who was seen. Which holds the cases?"
            raise self.columns.question("cases", problem, sorted({*rivals, *named}))
        if best and (others := [quoted(headings[n]) for n in named if n != best[0]]):
            note = f"Counts are from {quoted(headings[best[0]])}, and not {listed(others[:5])}."
            self.columns.notes.append(note)
        return best[:1]

    def _is_flag(self, column: int) -> bool:
        times = self.table.sample[self.columns.by_role["time"]]
        is_binary = all(cell in "01" or cell.isalpha() for cell in self.table.sample[column])
        return is_binary and len(set(times)) < len(times)

    def _unnamed(self, district: str) -> list[int]:
        """Return the columns of numbers that must be the counts, or none for a line list."""
        numbers, headings = _other_numbers(self.table, self.columns), self.table.headings
        times = self.table.sample[self.columns.by_role["time"]]
        names = [headings[n] for n in numbers[:_MOST_ANSWERS]]
        if numbers and len(set(times)) < _MOST_DISTINCT * len(times):
            raise AmbiguousError(
                "cases",
                "No column is clearly the number of cases. "
                f"Choose from {', '.join(map(quoted, names))}, or {NO_COLUMN} for a list of cases.",
                {name: name for name in names} | {NO_COLUMN: "None: each row is one case"},
            )
        if len(numbers) > 1 and not district:
            raise AmbiguousError(
                "district",
                "Several columns may hold counts. Which is meant? "
                f"Choose from {', '.join(map(quoted, names))}, or {ANY} for their sum.",
                {name: name for name in names} | {ANY: "Their sum"},
            )
        if self.columns.names_a_front and not numbers and len(set(times)) == len(times):
            raise ScenarioError("cases", "No column holds counts. Add one, with its name above it.")
        return numbers


def _named_counts(table: Table, columns: Columns) -> list[int]:
    free = (n for n in table.label_columns if n not in columns.by_role.values())
    others = [n for n in free if not role_of(table.headings[n]) and names_counts(table.headings[n])]
    return [*columns.possible_counts(), *filter(columns.is_numeric, others)]


def _other_numbers(table: Table, columns: Columns) -> list[int]:
    """Return the columns of numbers that may be counts, though their headings do not say so."""
    bare = (n for n in table.label_columns if words_in(table.headings[n]) == ["n"])
    numbers = {*columns.unnamed_numbers(), *filter(columns.is_numeric, bare)}
    return sorted(n for n in numbers if _PERSONAL.isdisjoint(words_in(table.headings[n])))
