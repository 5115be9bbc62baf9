"""This module reads a sheet of an .xlsx workbook as tab-separated text, with python-calamine.

A cell that is merged down a column stands for each of its rows. Dates may count from 1900 or 1904.
Formulas are not calculated, so their values must have been saved.
"""

import csv
import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.parsers.expat import ExpatError

from solver import limits
from solver.data.observations.headings import DATE_WORDS
from solver.data.observations.table import (
    SHEET_NOTE,
    UNSAVED_FORMULA,
    holds_table,
    too_large,
    unsaved_formulas,
)
from solver.data.observations.times import SERIAL_DATES
from solver.data.observations.units import time_unit, words_in
from solver.data.observations.workbook_limits import CheckedWorkbook
from solver.errors import ScenarioError, quoted

SAVE_AGAIN = "Save the sheet as CSV or .xlsx, or copy its cells."

_DAYS_TO_1904 = 1462  # from the usual first day of a spreadsheet's calendar
_SHEETS_TRIED = 20
_HEADER_ROWS = 50


def workbook_text(content: bytes, wanted: str = "") -> str:
    """Return the sheet with this name, or else the first visible one that holds a table."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        checked = CheckedWorkbook(content)
        with CalamineWorkbook.from_filelike(checked.file) as book:
            return _chosen_sheet(book, checked, wanted)
    except ScenarioError:
        raise
    except BaseException as error:
        damage = (
            CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError,
            LookupError, ValueError, OverflowError, RuntimeError,
        )  # fmt: skip
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise ScenarioError("data", f"This is no .xlsx file, or is damaged. {SAVE_AGAIN}") from None


def _chosen_sheet(book: Any, checked: CheckedWorkbook, wanted: str) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = ", ".join(quoted(each.name) for each in sheets[:_SHEETS_TRIED])
    if wanted:
        for each in sheets:
            if each.name.strip().casefold() == wanted.strip().casefold():
                return _sheet_text(book, checked, each.name)
        raise ScenarioError("sheet", f"There is no sheet {quoted(wanted)}. Choose from {names}.")
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    for name in visible[:_SHEETS_TRIED]:
        if holds_table(text := _sheet_text(book, checked, name)):
            return text + f"{SHEET_NOTE}{quoted(name)} of {names}.\n" * (len(sheets) > 1)
    if any(map(checked.unsaved_formulas, visible)):
        raise unsaved_formulas()
    raise ScenarioError("data", "No sheet has rows of numbers. Check that this is the right file.")


def _sheet_text(book: Any, checked: CheckedWorkbook, name: str) -> str:
    sheet, text = book.get_sheet_by_name(name), io.StringIO()
    rows = sheet.to_python(skip_empty_area=False)
    for row, column in checked.unsaved_formulas(name):
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = UNSAVED_FORMULA
    # A cell merged down a column stands for each of its rows. One merged across is a title.
    unfilled = sum(map(len, rows))
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if (unfilled := unfilled - 1) < 0:
                raise ValueError("merged cells overlap")
            if left < min(len(row), len(rows[top])):
                row[left] = rows[top][left]
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, cells in enumerate(_from_1904(rows) if checked.counts_from_1904 else rows):
        writer.writerow(map(_cell_text, cells) if cells.count("") < len(cells) else ())
        if number % 200 == 0:
            limits.check_in()
        if text.tell() > limits.DATA_BYTES:
            raise too_large()
    return text.getvalue().rstrip("\n\t") + "\n"


def _from_1904(rows: list[list[Any]]) -> Iterator[list[Any]]:
    """Move dates that have lost their format, and show as numbers, to the usual calendar."""
    dated = {
        column
        for row in rows[:_HEADER_ROWS]
        for column, cell in enumerate(row)
        if isinstance(cell, str) and DATE_WORDS.intersection(words_in(cell)) and not time_unit(cell)
    }
    for row in rows:
        yield [
            cell + _DAYS_TO_1904
            if column in dated and isinstance(cell, int | float) and cell > SERIAL_DATES[0]
            else cell
            for column, cell in enumerate(row)
        ]


def _cell_text(value: object) -> str:
    if isinstance(value, float):  # a number that was stored as one has no thousands mark
        text = f"{value:.15g}"
        return text + "0" * (text[-4:-3] == "." and "e" not in text)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return "-" * (value.days < 0) + clock
    return str(value)[:1000]
