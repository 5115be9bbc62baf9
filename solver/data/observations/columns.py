"""Which column holds what: by choice, by name, or else by content."""

from collections.abc import Mapping

import numpy as np

from solver.data.observations.dates import month_in
from solver.data.observations.names import ROLES, is_no_measure, role_of
from solver.data.observations.numbers import read_angles, read_numbers
from solver.data.observations.questions import AmbiguousError, listed
from solver.data.observations.table import Table
from solver.data.observations.times import kind_of
from solver.data.observations.units import time_unit, words_in
from solver.errors import ScenarioError, quoted

SHAPES = {  # in order of preference, where a table has several
    "globe": ("longitude", "latitude"),
    "fronts": ("left", "right"),
    "map": ("x", "y"),
    "distance": ("distance",),
    "area": ("area",),
}
_MOST_IN_YEAR = {"months": 12, "weeks": 53, "days": 31}
_PLAINEST = {"distance", "dist", "radius", "front", "area", "lon", "lat", "longitude", "latitude"}


class Columns:
    """The columns in use, by role, and what the user should know about that choice."""

    def __init__(self, table: Table, chosen: Mapping[str, str], is_complete: bool = False) -> None:
        self._table, self._is_complete = table, is_complete
        self.notes: list[str] = []
        self._other_times: list[int] = []
        self.by_role = {role: table.column(name, role) for role, name in chosen.items() if name}
        if len(set(self.by_role.values())) < len(self.by_role):
            raise ScenarioError("data", "One column is chosen twice. Give each a single use.")
        self._named = [role_of(heading) for heading in table.headings]
        self._numbers = [read_numbers(cells, ".")[0] for cells in table.sample]
        if "time" not in self.by_role:
            self.by_role["time"] = self._time()
        self.date_parts = self._date_parts()
        self.shape = self._shape()

    def _free(self) -> list[int]:
        return [n for n in range(len(self._named)) if n not in self.by_role.values()]

    def _heading(self, column: int) -> str:
        return quoted(self._table.headings[column])

    def _count(self, column: int) -> int:
        if self._named[column] in SHAPES["globe"]:
            return int(np.isfinite(read_angles(self._table.sample[column])).sum())
        return int(np.isfinite(self._numbers[column]).sum())

    def _is_numeric(self, column: int) -> bool:
        return self._count(column) > sum(map(bool, self._table.sample[column])) / 2

    def _time(self) -> int:
        table, free = self._table, self._free()
        named = [n for n in free if self._named[n] == "time"]
        kinds = {n: kind_of(table.sample[n]) for n in named}
        if not any(count for _, count in kinds.values()):
            kinds = {n: kind_of(table.sample[n]) for n in free if not self._named[n]}
            rows = len(table.sample[0])
            kinds = {n: k for n, k in kinds.items() if k[0] != "numbers" and k[1] > rows / 2}
        if not kinds:
            return self._guessed_time()

        def merit(column: int) -> tuple[int, bool, bool, int, str]:
            (kind, count), heading = kinds[column], table.headings[column].casefold()
            return count, kind == "dates", time_unit(heading) == "years", -len(heading), heading

        best = max(kinds, key=merit)
        self._other_times = [n for n in kinds if n != best and kinds[n][1]]
        return best

    def _guessed_time(self) -> int:
        unnamed = self._unnamed_numbers()
        if not unnamed:
            raise self._question("time", "No column is clearly the time.")
        self.notes.append(f"No column is named as a time, so {self._heading(unnamed[0])} is used.")
        return unnamed[0]

    def _unnamed_numbers(self) -> list[int]:
        headings = self._table.headings
        numeric = [n for n in self._free() if not self._named[n] and self._is_numeric(n)]
        is_index = self._table.has_header and headings[0] in ("Column 1", "row")
        return [n for n in numeric if not is_no_measure(headings[n]) and (n or not is_index)]

    def _date_parts(self) -> dict[str, int]:
        """Columns of months and days, or of weeks, that go with a column of years."""
        table, time = self._table, self.by_role["time"]
        parts: dict[str, int] = {}
        if time_unit(table.headings[time]) == "years" and (self._numbers[time] > 1000).any():
            for column in self._free():
                unit, cells = time_unit(table.headings[column]), table.sample[column]
                values = self._numbers[column][np.isfinite(self._numbers[column])]
                is_named = unit == "months" and any(map(month_in, cells))
                is_part = values.size and set(values) <= set(
                    range(1, _MOST_IN_YEAR.get(unit, 0) + 1)
                )
                if (is_part or is_named) and len(words_in(table.headings[column])) < 3:
                    parts.setdefault(unit, column)
        wanted = ("months", "days") if "months" in parts else ("weeks",)
        parts = {unit: parts[unit] for unit in wanted if unit in parts}
        if parts:
            joined = listed(map(self._heading, [time, *parts.values()]))
            self.notes.append(f"Dates are put together from {joined}.")
        if others := [n for n in self._other_times if n not in parts.values()]:
            names = listed(map(self._heading, others[:5]))
            self.notes.append(f"Times are from {self._heading(time)}; {names} could be chosen too.")
        return parts

    def _by_name(self, role: str) -> int | None:
        def merit(column: int) -> tuple[bool, int, int]:
            words = words_in(self._table.headings[column])
            return not _PLAINEST.isdisjoint(words), self._count(column), -len(words)

        named = [n for n in self._free() if self._named[n] == role and self._count(n)]
        return None if self._is_complete else max(named, key=merit, default=None)

    def _shape(self) -> str:
        chosen = self.by_role.keys() - {"time"}
        shapes = [shape for shape, roles in SHAPES.items() if chosen <= set(roles)]
        if not shapes:
            raise ScenarioError(
                "data",
                f"{listed(ROLES[role] for role in ROLES if role in chosen)} do not go together. "
                "Choose a distance, two fronts, an area, x and y, or longitude and latitude.",
            )
        for shape in shapes:
            found = {role: self.by_role.get(role, self._by_name(role)) for role in SHAPES[shape]}
            if None not in found.values():
                self.by_role |= {role: n for role, n in found.items() if n is not None}
                self._mention_rivals(chosen)
                return shape
        if chosen and shapes != ["fronts"]:
            (missing,) = set(SHAPES[shapes[0]]) - chosen
            raise self._question(missing, f"A place needs its {missing} too.")
        return "fronts" if chosen else self._guessed_shape()

    def _mention_rivals(self, chosen: set[str]) -> None:
        rivals = [n for n in self._free() if self._named[n] not in ("", "time") and self._count(n)]
        if rivals and not chosen:
            used = listed(self._heading(n) for role, n in self.by_role.items() if role != "time")
            self.notes.append(
                f"The front is from {used}; {listed(map(self._heading, rivals[:5]))} "
                "could be chosen too."
            )

    def _guessed_shape(self) -> str:
        lone = {r: n for r in ("right", "left", "x", "y") if (n := self._by_name(r)) is not None}
        unnamed = [] if self._is_complete else self._unnamed_numbers()
        if "left" in lone and (right := self._by_name("distance")) is not None:
            self.by_role |= {"left": lone["left"], "right": right}
            return "fronts"
        if len(lone) == 1 or (not lone and len(unnamed) == 1):
            (column,) = lone.values() or unnamed
            self.by_role["distance"] = column
            if not lone:
                self.notes.append(
                    f"No column is named as a distance, so {self._heading(column)} is used."
                )
            return "distance"
        if len(unnamed) == 2:
            left, right = sorted(unnamed, key=lambda n: float(np.nanmax(self._numbers[n])))
            if np.nanmax(self._numbers[left]) <= 0 <= np.nanmin(self._numbers[right]):
                self.by_role |= {"left": left, "right": right}
                self.notes.append("The two columns of opposite sign are taken as two fronts.")
                return "fronts"
        raise self._question(
            "distance", "No column is clearly a distance, a front, an area or a place."
        )

    def _question(self, role: str, problem: str) -> ScenarioError:
        names = [self._table.headings[n] for n in self._free()]
        if not names:
            return ScenarioError("data", f"{problem} Add one, with its name above it.")
        choices = ", ".join(map(quoted, names[:12]))
        return AmbiguousError(role, f"{problem} Choose from {choices}.", {n: n for n in names[:12]})
