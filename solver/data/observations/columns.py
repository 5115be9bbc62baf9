"""This module settles which column holds what. A column is chosen or recognised, never guessed.

Where the headings leave doubt, or there are none, the user is asked, although a lone column of
dates needs no name. Counts are never taken as a distance or offered as the time. A distance that
may be from something other than the origin, such as `distance_to_clinic_km`, is used only if it is
chosen.

Of several time columns, one that dates the event, such as an onset, is preferred if it is at least
three quarters as full as the others. Otherwise the fullest is used. A date of update or
identification is used only if it is chosen.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from solver.data.observations.dates import month_in
from solver.data.observations.first_cases import CountReader
from solver.data.observations.headings import (
    ROLES,
    count_rank,
    is_no_measure,
    is_tally,
    measures_from_elsewhere,
    role_of,
    time_rank,
    what_is_counted,
)
from solver.data.observations.numbers import read_angles, read_numbers
from solver.data.observations.questions import AmbiguousError, counted, listed
from solver.data.observations.series import label_of, series_of_cases
from solver.data.observations.table import UNSAVED_FORMULA, Table, unsaved_formulas
from solver.data.observations.time_headings import names_a_time
from solver.data.observations.times import kind_of
from solver.data.observations.units import length_unit, time_unit, unit_named, words_in
from solver.errors import ScenarioError, quoted

SHAPES = {  # in order of preference, where a table has several
    "globe": ("longitude", "latitude"),
    "fronts": ("left", "right"),
    "map": ("x", "y"),
    "distance": ("distance",),
    "area": ("area",),
}
PLACE_SHAPES = ("globe", "map", "distance")  # in which a row can stand for a place
NO_COLUMN = "none"  # chosen for the cases, it says that every row is a case

_FRONT_ROLES = {role for roles in SHAPES.values() for role in roles}
_DISTANCES = ("distance", "left", "right")
_PROPORTIONAL = 0.9999  # the squared cosine between two columns
_FULL_ENOUGH = 0.75  # of the fullest time column
_MOST_IN_YEAR = {"months": 12, "weeks": 53, "days": 31}
_PLAINEST = {"distance", "dist", "radius", "front", "area", "lon", "lat", "longitude", "latitude"}


class Columns:
    """These are the columns in use, by role, with notes for the user about the choice."""

    def __init__(
        self,
        table: Table,
        chosen: Mapping[str, str],
        is_complete: bool = False,
        needs_front: bool = True,
    ) -> None:
        self._table, self._is_complete = table, is_complete
        self.notes: list[str] = []
        self._other_times: list[int] = []
        self.ignores_counts = chosen.get("cases", "").casefold() == NO_COLUMN
        chosen = {**chosen, "cases": ""} if self.ignores_counts else chosen
        self.across: Mapping[int, str] = {}  # the time over each column of cases in a wide table
        self.series_name = ""  # what those columns count, if their headings say
        if table.series:
            self._choose_series(chosen.get("cases", ""))
            chosen = {**chosen, "cases": ""}
        self.by_role = {role: table.column(name, role) for role, name in chosen.items() if name}
        self._named = [role_of(heading) for heading in table.headings]
        self._check_choice()
        self._numbers = {n: read_numbers(cells, ".")[0] for n, cells in table.sample.items()}
        self._name_compass_axes()
        self._from_elsewhere = self._set_aside_other_distances()
        self.date_parts: dict[str, int] = {}
        if not table.time_columns:
            if "time" not in self.by_role:
                self.by_role["time"] = self._time()
            self.date_parts = self._date_parts()
        self.shape = self._shape() if needs_front else ""
        if needs_front and table.time_columns and self.shape not in PLACE_SHAPES:
            raise self._no_front()

    @property
    def names_a_front(self) -> bool:
        """Return whether some column is chosen or named as a distance, an area or a place."""
        named = (n for n in self._free() if self._named[n] in _FRONT_ROLES)
        is_chosen = not _FRONT_ROLES.isdisjoint(self.by_role)
        return is_chosen or bool(self._from_elsewhere) or any(map(self._count, named))

    def possible_counts(self) -> list[int]:
        """Return the columns that are named as counts and hold some, the best first."""
        named, read = [n for n in self._free() if self._named[n] == "cases"], CountReader()
        cells = {n: list(filter(None, self._table.sample[n])) for n in named}
        held = [n for n in named if np.isfinite(read(cells[n])).sum() > len(cells[n]) / 4]
        # “Case” or “case no” numbers the rows of a line list.
        is_id = {n: "case" in words_in(self._table.headings[n])[:1] for n in held}
        held = [n for n in held if not (is_id[n] and len(set(cells[n])) == len(cells[n]) > 2)]
        return sorted(held, key=lambda n: count_rank(self._table.headings[n]))[:12]

    def count_column(self) -> int | None:
        """Return the column of cases, if there is one, or ask if several count different things."""
        if "cases" in self.by_role or self.ignores_counts or self._table.time_columns:
            return self.by_role.get("cases")
        headings, named = self._table.headings, self.possible_counts()
        if not named:
            return None
        rank = min(count_rank(headings[n]) for n in named)
        best = [n for n in named if count_rank(headings[n]) == rank]
        if len({what_is_counted(headings[n]) for n in best}) > 1:
            raise self.question("cases", "Several columns hold counts.", best)
        return max(best, key=self._count)

    def unnamed_numbers(self) -> list[int]:
        """Return the free columns of numbers whose headings do not say what they hold."""
        headings = self._table.headings
        numeric = [n for n in self._free() if not self._named[n] and self.is_numeric(n)]
        is_index = self._table.has_header and headings[0] in ("Column 1", "row")
        return [n for n in numeric if not is_no_measure(headings[n]) and (n or not is_index)]

    def question(self, role: str, problem: str, columns: Iterable[int]) -> ScenarioError:
        """Return a question that offers these columns, or a refusal if there are none."""
        if self._has_unsaved_formulas():
            return unsaved_formulas()
        if not (names := [self._table.headings[n] for n in columns][:12]):
            return ScenarioError("data", f"{problem} Add one, with its name above it.")
        choices = ", ".join(map(quoted, names))
        return AmbiguousError(role, f"{problem} Choose from {choices}.", {n: n for n in names})

    def _has_unsaved_formulas(self) -> bool:
        return any(cells.count(UNSAVED_FORMULA) > 1 for cells in self._table.sample.values())

    def _choose_series(self, chosen: str) -> None:
        series = self._table.series
        name = series_of_cases(series, self._table.headings, chosen)
        self.across, self.series_name = series[name], name
        if next(iter(self.across.values())).endswith(("days", "weeks", "months")):
            for column, cells in self._table.sample.items():
                if (
                    time_unit(self._table.headings[column]) == "years"
                    and len(set(cells) - {""}) > 1
                ):
                    raise ScenarioError(
                        "data", f"{self._heading(column)} has several years, and the times across "
                        "the top have none. Give each year its own columns, such as 2021-W09.",
                    )  # fmt: skip
        if others := [quoted(label_of(each)) for each in series if each != name]:
            used = quoted(label_of(name))
            self.notes.append(f"Cases are from {used}, and not from {listed(others[:5])}.")

    def _set_aside_other_distances(self) -> list[int]:
        """Return the distances that may not be from the origin, which are used only if chosen."""
        headings = self._table.headings
        named = [n for n in self._free() if self._named[n] in _DISTANCES and self._count(n)]
        doubtful = [n for n in named if measures_from_elsewhere(headings[n])]
        for column in doubtful:
            self._named[column] = ""
        if doubtful and len(doubtful) < len(named):
            unused = listed([self._heading(column) for column in doubtful[:5]])
            self.notes.append(f"Not used, as it may not be measured from the origin: {unused}.")
        return doubtful

    def _check_choice(self) -> None:
        if len(set(self.by_role.values())) < len(self.by_role):
            raise ScenarioError("data", "One column is chosen twice. Give each a single use.")
        for role, column in self.by_role.items():
            if self._table.time_columns and role == "time":
                raise ScenarioError(
                    role, "This table has its times across the top and counts below them, so it "
                    "needs no column for the time. Choose only where each row is.",
                )  # fmt: skip
            is_count = self._named[column] == "cases" or column not in self._table.label_columns
            if is_count and role not in ("time", "cases"):
                raise ScenarioError(
                    role, f"{self._heading(column)} holds counts, which do not say where a front "
                    "is. Choose another column, or rename this one if it holds no counts.",
                )  # fmt: skip

    def _name_compass_axes(self) -> None:
        """Take “East” and “North” as coordinates, since two fronts lie on opposite sides."""
        first = {n: "".join(words_in(self._table.headings[n])[:1]) for n in self._free()}
        east = [n for n, word in first.items() if word in ("e", "east")]
        north = [n for n, word in first.items() if word in ("n", "north")]
        is_pair = east and north and "cases" not in (self._named[east[0]], self._named[north[0]])
        if is_pair and {"left", "x", "y"}.isdisjoint(self._named):
            self._named[east[0]], self._named[north[0]] = "x", "y"

    def _free(self) -> list[int]:
        return [n for n in self._table.label_columns if n not in self.by_role.values()]

    def _heading(self, column: int) -> str:
        return quoted(self._table.headings[column])

    def _count(self, column: int) -> int:
        if self._named[column] in SHAPES["globe"]:
            return int(np.isfinite(read_angles(self._table.sample[column])).sum())
        return int(np.isfinite(self._numbers[column]).sum())

    def is_numeric(self, column: int) -> bool:
        """Return whether most of a column's filled cells are numbers."""
        return self._count(column) > sum(map(bool, self._table.sample[column])) / 2

    def _time(self) -> int:
        table = self._table
        free = [n for n in self._free() if not names_a_time(table.headings[n])]
        kinds = {n: kind_of(table.sample[n]) for n in free if self._named[n] == "time"}
        kinds = {n: kind for n, kind in kinds.items() if kind[1]}
        ranks = {n: time_rank(table.headings[n]) for n in free}
        if all(ranks[n] < 0 for n in kinds):  # dates need no heading, unless there are several
            for column in (n for n in free if self._named[n] in ("", "cases")):
                kind, count = kind_of(table.sample[column])
                if kind in ("dates", "seasons") and count > len(table.sample[column]) / 2:
                    kinds[column] = kind, count
            if len(likely := [n for n in kinds if ranks[n] >= 0]) != 1:
                offered = [*kinds] or self.unnamed_numbers()
                if len(months := [n for n in offered if _names_a_month(table.headings[n])]) > 2:
                    raise ScenarioError(
                        "data", f"Headings such as {self._heading(months[0])} have no year. "
                        "Write each as a whole date, such as 2021-03-01.",
                    )  # fmt: skip
                offered = [n for n in offered if n in kinds or self._may_be_time(n)]
                raise self.question("time", "No column is clearly the time.", offered)
            return likely[0]
        fullest = max(count for n, (_, count) in kinds.items() if ranks[n] >= 0)

        def merit(column: int) -> tuple[object, ...]:
            (kind, count), heading = kinds[column], table.headings[column].casefold()
            is_usable = ranks[column] >= 0 and kind != "durations"
            is_event = ranks[column] > 0 and count >= _FULL_ENOUGH * fullest
            is_year = time_unit(heading) == "years"
            return is_usable, is_event, count, kind == "dates", is_year, -len(heading), heading

        best = max(kinds, key=merit)
        self._other_times = [n for n in kinds if n != best]
        return best

    def _may_be_time(self, column: int) -> bool:
        heading = self._table.headings[column]
        stems = [each.rstrip("0123456789") for each in self._table.headings]
        is_in_series = stems[column] != "Column " and stems.count(stems[column]) > 2
        is_count = is_tally(heading) or names_a_time(heading) or is_in_series
        return not is_count and column not in self._from_elsewhere

    def _date_parts(self) -> dict[str, int]:
        """Find the columns of months and days, or of weeks, that go with a column of years."""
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

    def _best_named(self, role: str) -> list[int]:
        """Return the free columns whose headings name this role most plainly, the fullest first."""

        def plainness(column: int) -> tuple[bool, bool]:
            words = [w for w in words_in(self._table.headings[column]) if not unit_named(w)]
            return not _PLAINEST.isdisjoint(words), len(words) < 2

        named = [n for n in self._free() if self._named[n] == role and self._count(n)]
        best = max(map(plainness, named), default=None)
        return sorted((n for n in named if plainness(n) == best), key=lambda n: -self._count(n))

    def _by_name(self, role: str) -> int | None:
        return None if self._is_complete else next(iter(self._best_named(role)), None)

    def _ask_between_rivals(self, role: str) -> None:
        """Ask which column is meant, unless those named alike hold the same in other units."""
        first, *others = rivals = self._best_named(role)
        for other in others:
            pairs = np.array([self._numbers[first], self._numbers[other]])
            pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
            products = pairs @ pairs.T
            if products[0, 1] ** 2 < _PROPORTIONAL * products[0, 0] * products[1, 1]:
                raise self.question(role, f"Several columns could be the {role}.", rivals)

    def _shape(self) -> str:
        chosen = self.by_role.keys() - {"time", "cases"}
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
                for role in (role for role in found if role not in chosen):
                    self._ask_between_rivals(role)
                self.by_role |= {role: n for role, n in found.items() if n is not None}
                self._mention_rivals(chosen)
                if shape == "area" and not chosen:
                    self._check_area_grows()
                return shape
        if chosen and shapes != ["fronts"]:
            (missing,) = set(SHAPES[shapes[0]]) - chosen
            offered = [n for n in self._free() if self.is_numeric(n)]
            raise self.question(missing, f"A place needs its {missing} too.", offered)
        return "fronts" if chosen else self._lone_front()

    def _mention_rivals(self, chosen: set[str]) -> None:
        rivals = [n for n in self._free() if self._named[n] in _FRONT_ROLES and self._count(n)]
        if rivals and not chosen:
            used = listed(
                self._heading(n) for role, n in self.by_role.items() if role in _FRONT_ROLES
            )
            self.notes.append(
                f"The front is from {used}; {listed(map(self._heading, rivals[:5]))} "
                "could be chosen too."
            )

    def _check_area_grows(self) -> None:
        """Ask about an area in a list of districts, where it is each one's size or code."""
        area = self._numbers[self.by_role["area"]]
        steps = np.diff(area[np.isfinite(area)])
        has_names = any(
            len(set(cells)) == len(cells) and not self._named[n] and not self._count(n)
            for n, cells in self._table.sample.items()
        )
        column = self.by_role["area"]
        may_be_code = self.possible_counts() and not length_unit(self._table.headings[column])
        if may_be_code or (
            has_names and min((steps > 0).sum(), (steps < 0).sum()) > steps.size / 5
        ):
            problem = f"{self._heading(column)} may describe each place, and not the area reached."
            raise self.question("area", problem, [column])

    def _lone_front(self) -> str:
        roles = ("right", "left", "x", "y", "longitude", "latitude")
        lone = {role: n for role in roles if (n := self._by_name(role)) is not None}
        is_plain_x = "x" in lone and words_in(self._table.headings[lone["x"]])[0] == "x"
        is_position = lone.keys() == {"x"} and is_plain_x and not self.unnamed_numbers()
        if is_position or lone.keys() in ({"right"}, {"left"}):
            (self.by_role["distance"],) = lone.values()
            return "distance"
        for pair in (SHAPES["globe"], SHAPES["map"]):
            for role, other in (pair, pair[::-1]):
                if role in lone and len(self._table.headings[lone[role]]) > 1:
                    problem = f"A place needs its {other} too."
                    raise self.question(other, problem, self.unnamed_numbers())
        raise self._no_front([*lone.values(), *self.unnamed_numbers()])

    def _no_front(self, offered: Iterable[int] = ()) -> ScenarioError:
        table, counts = self._table, self.possible_counts()
        remedy = (
            "Add each place's longitude and latitude, or its distance from the origin; or fit a "
            "model to the counts."
        )
        if self._from_elsewhere and not self._is_complete:
            problem = (
                f"{self._heading(self._from_elsewhere[0])} may not be measured from where the "
                "outbreak began, as a front must be. If it is not, add each place's longitude "
                "and latitude."
            )
            columns = dict.fromkeys([*self._from_elsewhere, *offered])
            return self.question("distance", problem, columns)
        if table.time_columns:
            return ScenarioError(
                "data",
                f"This table has counts for {counted(len(table.time_columns), 'time')} across the "
                f"top, but no column says where each row is. {remedy} If the cells are distances, "
                "put the times down a column.",
            )
        if self._is_complete:
            offered = [n for n in self._free() if self.is_numeric(n) and n not in counts]
        problem = "No column is clearly a distance, a front, an area or a place."
        if counts and not (offered := list(offered)) and not self._has_unsaved_formulas():
            name = self._heading(counts[0])
            return ScenarioError(
                "data", f"{problem} {name} holds counts, which give no speed alone. {remedy}"
            )
        return self.question("distance", problem, offered)


def _names_a_month(heading: str) -> bool:
    words = [word for word in words_in(heading) if not word.isdecimal()]
    return len(words) == 1 and month_in(words[0]) is not None
