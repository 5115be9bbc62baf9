"""Filters are conditions that rows must meet, such as `disease=ASF|CSF; year>=2018`.

`=` and `!=` ignore letter case, and `<`, `<=`, `>` and `>=` compare numbers or dates. `disease=*`
keeps every row, which answers a question about that column.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from solver.data.observations.dates import read_dates
from solver.data.observations.numbers import read_numbers
from solver.data.observations.table import Table, tidy
from solver.errors import ScenarioError, quoted

ANY = "*"  # as a value, it keeps every row, and so answers a question about the column

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"((?:\\.|[^\\<>=!])+)(!=|<=|>=|==?|<|>)(.*)", re.DOTALL)
_MOST_CONDITIONS = 20


@dataclass(frozen=True)
class Condition:
    """A condition compares one column with a value, or with any of several for `=` and `!=`."""

    column: int
    heading: str
    comparison: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{_escaped(self.heading)}{self.comparison}{'|'.join(map(_escaped, self.values))}"

    def test(self, cells: Iterable[str], order: str = "") -> Callable[[str], bool]:
        """Return a test for these cells. `order` is that of their dates, if the user gave one."""
        distinct = list(dict.fromkeys(cells))
        numbers = read_numbers(distinct, ".")[0]
        if self.comparison in _ORDERINGS:
            limit = self._numbers[0]
            if math.isnan(limit):
                limit, numbers = self._date(order), read_dates(distinct, order)
            meets = list(_ORDERINGS[self.comparison](numbers, limit))
        else:
            wanted = {value.casefold() for value in self.values}
            meets = [
                (ANY in wanted or cell.casefold() in wanted or number in self._numbers)
                == (self.comparison == "=")
                for cell, number in zip(distinct, numbers, strict=True)
            ]
        return {cell for cell, is_met in zip(distinct, meets, strict=True) if is_met}.__contains__

    @cached_property
    def _numbers(self) -> list[float]:
        return [float(each) for each in read_numbers(self.values, ".")[0]]

    def _date(self, order: str) -> float:
        if math.isnan(day := float(read_dates(self.values[:1], order)[0])):
            raise ScenarioError(
                "where",
                f"{quoted(self.values[0])} cannot follow {self.comparison}. Enter a number, or a "
                "date such as 2018-09-30.",
            )
        return day


def read_conditions(text: str, table: Table) -> list[Condition]:
    """Parse conditions that are separated by semicolons. A backslash escapes any character."""
    conditions = []
    for part in filter(str.strip, _split(text, ";")):
        if not (match := _CONDITION.fullmatch(part)):
            raise ScenarioError(
                "where",
                f"{quoted(part.strip())} is not a condition. Write a column, then =, !=, <, <=, > "
                "or >=, then a value, such as disease=ASF.",
            )
        column = table.column(_unescaped(match[1]), "where")
        values = tuple(map(_unescaped, _split(match[3], "|")))
        comparison = match[2].replace("==", "=")
        conditions.append(Condition(column, table.headings[column], comparison, values))
    if len(conditions) > _MOST_CONDITIONS:
        raise ScenarioError("where", f"Use at most {_MOST_CONDITIONS} conditions.")
    return conditions


def write_conditions(conditions: Iterable[Condition]) -> str:
    """Return the text that `read_conditions` parses."""
    return "; ".join(map(str, conditions))


def _split(text: str, separator: str) -> list[str]:
    parts = [""]
    for token in re.findall(r"\\.|.", text, re.DOTALL):
        if token == separator:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def _escaped(text: str) -> str:
    return re.sub(r"[\\;|<>=!]", r"\\\g<0>", text)


def _unescaped(text: str) -> str:
    return tidy(re.sub(r"\\(.)", r"\1", text))
