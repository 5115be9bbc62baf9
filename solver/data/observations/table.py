"""This module parses text as a table, by finding its separator, its header and its notes.

Titles, notes behind a # and blank rows are skipped. A unit may stand in a heading, in a row below
it, or in the cells.
"""

import csv
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, zip_longest

from solver import limits
from solver.data.observations.dates import looks_like_date
from solver.data.observations.headings import role_of
from solver.data.observations.series import by_likelihood
from solver.data.observations.units import length_unit, time_unit
from solver.data.observations.wide import Series, wide_header
from solver.errors import ScenarioError, printable, quoted

SHEET_NOTE = "# Read the sheet "  # the last line of a workbook's text, if it has others
UNSAVED_FORMULA = "(formula)"  # stands in a workbook's text for a formula that has no value
MOST_COLUMNS = 5000  # enough for a column a day over ten years

Row = tuple[int, list[str]]  # its line in the file, and its cells

_SEPARATORS = "\t;|, "  # a comma may be a decimal mark, and a space may be anything
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_VALUE = re.compile(r"[^\d;|\t]{0,12}\d[^;|\t]{0,40}")
_NUMBER = re.compile(r"[-+−]?[\d.,]+([eE][-+]?\d+)?|\d[\d/.: T-]+")
_NOT_A_ROW = re.compile(r"\s*+($|#(?![A-Z/]+[!?0A])|//|```|\"?sep=.\"?\s*$|[-|:+= ]+$)")
_WITH_NUMBER = re.compile(r"(.*\d{4}.*|\d+\W\S+) [-\d.,]{1,3}$|\d+[-/.]\S+ [-\d., ]+$")
_HIDDEN = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f\u2060"))
_HEAD_ROWS = 300
_WIDE_ROWS = _DATED_ROWS = 30
_SAMPLE_ROWS = 300
_LONGEST_LINE = 100_000
_MOST_LINES = 4 * limits.DATA_ROWS  # with blank ones and notes
_HEAD_LINES = 20_000


@dataclass(frozen=True, eq=False)
class Table:
    """A table parses its rows anew on each request, so that unused columns take no memory."""

    text: str
    separator: str
    headings: tuple[str, ...]  # none is empty, and no two are alike
    first_line: int  # of the data
    has_header: bool
    series: Series  # of a wide table, the likeliest to be cases first

    @property
    def time_columns(self) -> Mapping[int, str]:
        """Return the columns of a wide table's first series, with the time in each heading."""
        return next(iter(self.series.values()), {})

    @cached_property
    def label_columns(self) -> list[int]:
        """Return the columns that are not headed by a time, which in a long table is all."""
        return sorted(set(range(len(self.headings))).difference(*self.series.values()))

    def rows(self) -> Iterator[Row]:
        """Yield the rows of data that are not blank, each with a cell for every heading."""
        width, count = len(self.headings), 0
        for line, cells in _rows(self.text, self.separator):
            if line >= self.first_line:
                count += 1
                if count > limits.DATA_ROWS or count * width > limits.DATA_BYTES:
                    raise too_large()
                yield line, cells + [""] * (width - len(cells))

    @cached_property
    def sample(self) -> dict[int, list[str]]:
        """Return the cells of the `label_columns`, from rows spread over the whole table."""
        stride = 1 + max(self.text.count("\n"), self.text.count("\r")) // _SAMPLE_ROWS
        rows = [cells for _, cells in islice(self.rows(), 0, None, stride)]
        return {column: [tidy(row[column][:200]) for row in rows] for column in self.label_columns}

    @property
    def sheet_note(self) -> str:
        """Say which of a workbook's sheets this is, if it has several."""
        _, found, rest = self.text[-2000:].rpartition(SHEET_NOTE)
        return f"{SHEET_NOTE[2:]}{printable(rest.strip(), 300)}" if found else ""

    def column(self, name: str, field: str) -> int:
        """Return the index of the column with this heading, or with this number from 1."""
        folded = [heading.casefold() for heading in self.headings]
        if (typed := tidy(name).casefold()) in folded:
            return folded.index(typed)
        if re.fullmatch("[0-9]{1,4}", typed) and 0 < int(typed) <= len(folded):
            return int(typed) - 1
        known = ", ".join(map(quoted, self.headings[:20]))
        raise ScenarioError(field, f"There is no column {quoted(name)}. Choose from {known}.")


def too_large() -> ScenarioError:
    """Return the refusal of more data than the limits allow."""
    return ScenarioError(
        "data",
        f"This is too large. Keep it within {limits.DATA_BYTES // 10**6} MB, "
        f"{limits.DATA_ROWS:,} rows and {MOST_COLUMNS:,} columns, and a workbook within two "
        "million cells.",
    )


def unsaved_formulas() -> ScenarioError:
    """Return the refusal of a workbook whose formulas have never been calculated."""
    return ScenarioError(
        "data",
        "This workbook has formulas whose values were not saved. Open it in a spreadsheet and "
        "save it again, or copy its cells.",
    )


def tidy(cell: str) -> str:
    """Normalise a cell to plain digits and single spaces, with no hidden characters."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFKC", cell.translate(_HIDDEN).replace("º", "°"))
    return " ".join(cell.split())


def holds_table(text: str) -> bool:
    """Return whether tab-separated text has a few rows of values."""
    return sum(_is_data(cells) for _, cells in _head(text, "\t")) > 2


def table_of(text: str) -> Table:
    """Find the table in a file's text, or in pasted cells."""
    if len(text) > limits.DATA_BYTES or max(map(text.count, "\r\n")) > _MOST_LINES:
        raise too_large()
    separator = _separator(text)
    head = list(_head(text, separator))
    data = [number for number, (_, cells) in enumerate(head) if _is_data(cells)]
    if (separator == " " or len(data) < len(head) / 2) and (listed := _list_of_dates(text)):
        return listed
    if not data:
        raise ScenarioError(
            "data",
            "There are no rows of numbers here. Each row needs a time, and a count, a distance, "
            "two fronts, an area or a place.",
        )
    names, first_line, times = _wide_header(head, data) or (
        *_header(text, separator, head, data),
        {},
    )
    widths = sorted(_width(cells) for line, cells in head if line >= first_line and _is_data(cells))
    width = widths[len(widths) // 2] if widths else 0
    if max(width, len(names)) > MOST_COLUMNS:
        raise too_large()
    if (
        names
        and not times
        and separator != ","
        and widths
        and widths[0] == widths[-1] == len(names) + 1
    ):
        first_cells = [head[number][1][0].strip() for number in data]
        last_cells = [head[number][1][width - 1] for number in data]
        if all(map(str.isdecimal, first_cells)) and all(map(_is_value, last_cells)):
            names = ["row", *names]  # as R writes them
    headings = _distinct(names + [""] * (0 if names else width))
    return Table(text, separator, headings, first_line, bool(names), by_likelihood(times))


def _list_of_dates(text: str) -> Table | None:
    """Find a line list, in which a date may be the only value in each row."""
    tables = []
    for separator in _SEPARATORS.replace(" ", ""):
        with suppress(ScenarioError):
            head = list(islice(_head(text, separator), _DATED_ROWS))
            dated = [n for n, (_, cells) in enumerate(head) if _has_lone_date(cells)]
            if len(dated) > max(len(head) / 2, 2):
                width = max(_width(head[n][1]) for n in dated)
                above = (cells for _, cells in head[: dated[0]] if _width(cells) >= width)
                named = [cells for cells in above if "time" in map(role_of, cells)]
                line = head[dated[0]][0]
                names = named[-1] if named else head[dated[0] - 1][1] if dated[0] else []
                headings = _distinct([*map(tidy, names), *[""] * (width - len(names))])
                tables.append(Table(text, separator, headings, line, bool(names), {}))
    return max(tables, key=lambda table: len(table.headings), default=None)


def _has_lone_date(cells: Sequence[str]) -> bool:
    values = [tidy(cell) for cell in cells[:MOST_COLUMNS] if _is_value(cell)]
    # Such as “3 March 2020”, but not “2020-03-01 12”, which has a count after it.
    return len(values) == 1 and looks_like_date(values[0]) and not _WITH_NUMBER.match(values[0])


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text)):
        if number % 2000 == 0:
            limits.check_in()
        if match.end() - match.start() > _LONGEST_LINE:
            raise too_large()
        yield match[0]


def _head(text: str, separator: str) -> Iterator[Row]:
    return islice(_rows(text, separator, _HEAD_LINES), _HEAD_ROWS)


def _rows(text: str, separator: str, most_lines: int | None = None) -> Iterator[Row]:
    lines = ("" if _NOT_A_ROW.match(line) else line for line in islice(_lines(text), most_lines))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line + 50:
                raise csv.Error
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ScenarioError(
            "data", f"A quotation mark in line {line} is never closed. Close or remove it."
        ) from None


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell.strip()))


def _is_data(cells: Sequence[str]) -> bool:
    values = list(islice(filter(_is_value, cells[:MOST_COLUMNS]), 50))
    return len(values) > 1 and any(re.match(r"\W*\d", cell) for cell in values)


def _width(cells: Sequence[str]) -> int:
    return max(number for number, cell in enumerate(cells, start=1) if cell.strip())


def _separator(text: str) -> str:
    """Return the first separator that gives about as many rows of values as any."""
    counts = {}
    for separator in _SEPARATORS:
        counts[separator] = 0
        try:
            for _, cells in _head(text, separator):
                # Under a comma, “1 2,5” falls into “1 2” and “5”.
                is_split = separator == "," and any(re.search(r"^\d+ +\d\d?$", c) for c in cells)
                counts[separator] += _is_data(cells) and not is_split
        except ScenarioError:
            continue
    most = max(counts.values())
    return next(each for each, count in counts.items() if count >= 0.6 * most)


def _wide_header(head: list[Row], data: list[int]) -> tuple[list[str], int, Series] | None:
    """Find a header with times across it: its names, the line below it, and its series."""
    near = head[max(0, data[0] - 3) :][:_WIDE_ROWS]
    width = min(max(_width(cells) for _, cells in near), MOST_COLUMNS + 1)
    rows = [[tidy(cell[:200]) for cell in (cells + [""] * width)[:width]] for _, cells in near]
    for at, ((_, cells), (_, below)) in enumerate(pairwise(near[:11])):
        if header := wide_header(rows, at):
            return header.names, near[header.last_row][0] + 1, header.series
        if _is_data(cells) and _is_data(below) and _width(cells) >= _width(below):
            break
    return None


def _header(text: str, separator: str, head: list[Row], data: list[int]) -> tuple[list[str], int]:
    """Return the names of the columns, if there are any, and the line below them."""
    above = [row for row in head[: data[len(data) // 2]] if _may_be_header(row[1])]
    above += _commented(text, separator, head[data[0]][0])
    if not above:
        return [], head[data[0]][0]
    usual = _width(head[data[len(data) // 2]][1])

    def merit(row: Row) -> tuple[bool, int, bool, int]:
        roles = {role_of(cell) for cell in row[1][:MOST_COLUMNS]} - {""}
        is_wide = _width(row[1]) >= usual - 1
        return is_wide, min(len(roles), 3), not _is_units(row[1]), row[0]

    line, cells = max(above, key=merit)
    if line > head[data[0]][0] and merit((line, cells))[1] < 2:  # a note among the data
        return [], head[data[0]][0]
    names = [tidy(cell) for cell in cells[: _width(cells)]]
    upper = next((row[1] for row in head if row[0] == line - 1), [])
    below = next((row for row in head if row[0] > line), None)
    if _may_be_header(upper):
        names = _stacked([tidy(cell) if role_of(cell) else "" for cell in upper], names)
    if below and _may_be_header(below[1]) and not _is_units(below[1]):
        joined = _stacked(names, [tidy(cell) for cell in below[1]])
        if set(map(role_of, joined)) - {""} > set(map(role_of, names)) - {""}:
            names, line = joined, below[0]
            below = next((row for row in head if row[0] > line), None)
    if below and _is_units(below[1]):
        units = [tidy(cell).strip("()[]") for cell in below[1]] + [""] * len(names)
        names = [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=False)]
        line = below[0]
    return names, line + 1


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Join two rows of headings. The upper names a column only where the lower has a gap."""
    names = [b or a for a, b in zip_longest(upper, lower, fillvalue="")]
    return names[: _width(names)]


def _commented(text: str, separator: str, before: int) -> list[Row]:
    """Find a header behind a #, as NumPy writes it."""
    comments = (
        (number, line.lstrip("# "))
        for number, line in enumerate(islice(_lines(text), before - 1), start=1)
        if line.startswith("#")
    )
    rows = [
        (number, line.split(separator.strip(" ") or None)) for number, line in list(comments)[-1:]
    ]
    return [row for row in rows if sum(bool(role_of(cell)) for cell in row[1]) > len(row[1]) / 2]


def _may_be_header(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
    if len(filled) < 2 or numbers:
        return False
    # “14C age, 1 sigma” look like values, but not beside “Latitude, Longitude”.
    return not _is_data(cells) or sum(bool(role_of(c)) for c in filled if not _is_value(c)) > 1


def _is_units(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return not any(cell[0].isdigit() or len(cell) > 14 for cell in filled) and any(
        (length_unit(cell) or time_unit(cell) or cell[0] in "[(°") and len(cell.split("_")) == 1
        for cell in filled
    ) and not any(role_of(c) and not (length_unit(c) or time_unit(c)) for c in filled)  # fmt: skip


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    headings: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        heading = printable(name, limits.LABEL_CHARACTERS) or f"Column {number}"
        while heading.casefold() in headings:
            heading += f" [{number}]"
        headings[heading.casefold()] = heading
    return tuple(headings.values())
