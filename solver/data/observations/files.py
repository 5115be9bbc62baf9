"""A data file of any encoding, or a workbook, as text."""

import codecs
import csv
import datetime
import io
import os
import warnings
import zipfile
import zlib
from contextlib import closing
from typing import Any

from solver import limits
from solver.data.observations.table import SHEET_NOTE, holds_table, too_large
from solver.errors import ScenarioError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls, or any workbook with a password
_SAVE_AGAIN = "Save the sheet as CSV or .xlsx, or copy its cells."
_SAMPLE_BYTES = 20_000
_FOREIGN_RUN = 3  # bytes beyond ASCII in a row, which Western text hardly has
_UNPACKED_SHEETS = 8 * limits.DATA_BYTES  # which are streamed
_UNPACKED_REST = limits.DATA_BYTES  # which is held in memory
_LAST_ROW = 2**20


def read_data_file(path: str | os.PathLike[str], sheet: str = "") -> str:
    """The text of the file at this path."""
    try:
        with open(path, "rb") as file:
            content = file.read(limits.DATA_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a path"
        raise ScenarioError(
            "data", f"Cannot read {quoted(os.fspath(path), 200)}: {cause}. Check the path."
        ) from None
    return text_of(content, sheet)


def text_of(content: bytes, sheet: str = "") -> str:
    """A workbook gives the sheet of this name, or else the first with a table of numbers."""
    if len(content) > limits.DATA_BYTES:
        raise too_large()
    if is_workbook(content):
        return _workbook_text(content, sheet)
    if content.startswith(_OLD_WORKBOOK):
        raise ScenarioError("data", f"This is an old or locked workbook. {_SAVE_AGAIN}")
    text = _decoded(content)
    sample = text[:_SAMPLE_BYTES].replace("\0", "")
    if (
        text.startswith("%PDF")
        or sum(c < "\t" or "\r" < c < " " for c in sample) > len(sample) / 20
    ):
        raise ScenarioError("data", f"This is not a table. {_SAVE_AGAIN}")
    return text


def is_workbook(content: bytes) -> bool:
    """Whether these are the bytes of a zip file, as .xlsx is."""
    return content.startswith(b"PK\x03\x04")


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) / 4:  # wide characters with no mark
        width = 32 if sample.count(0) > 0.6 * len(sample) else 16
        order = "le" if sample[1::2].count(0) > sample[::2].count(0) else "be"
        if width == 32:
            order = "le" if sample[0] else "be"
        return content.decode(f"utf-{width}-{order}", "replace")
    text = content.decode("utf-8-sig", "replace")
    lost = text.count("\ufffd")
    if not lost or len(text) - len(text.encode("ascii", "ignore")) > 2 * lost:  # a stray byte
        return text
    return content.decode(_code_page(sample), "replace")


def _code_page(sample: bytes) -> str:
    """Digits are the same in all of them, so a wrong guess can spoil only names."""
    from charset_normalizer import from_bytes

    if b"\1" * _FOREIGN_RUN not in bytes(byte > 127 for byte in sample):
        return "cp1252"
    guess = from_bytes(sample.rpartition(b"\n")[0] or sample).best()
    keeps_digits = guess and b"0123,.;\t".decode(guess.encoding, "replace") == "0123,.;\t"
    return guess.encoding if guess and keeps_digits else "cp1252"


def _workbook_text(content: bytes, wanted: str) -> str:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [each for each in archive.infolist() if each.filename.endswith(".xml")]
        sheets = sum(each.file_size for each in parts if "/worksheets/" in each.filename)
        if sheets > _UNPACKED_SHEETS or sum(p.file_size for p in parts) - sheets > _UNPACKED_REST:
            raise too_large()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles
            book = load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                return _chosen_sheet(book.worksheets, wanted)
    except ScenarioError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, SyntaxError, TypeError,
        ValueError, AttributeError, RuntimeError,
    ):  # fmt: skip
        raise ScenarioError(
            "data", f"This is no .xlsx file, or is damaged. {_SAVE_AGAIN}"
        ) from None


def _chosen_sheet(sheets: list[Any], wanted: str) -> str:
    names = ", ".join(quoted(each.title) for each in sheets)
    if wanted:
        for each in sheets:
            if each.title.strip().casefold() == wanted.strip().casefold():
                return _sheet_text(each)
        raise ScenarioError("sheet", f"There is no sheet {quoted(wanted)}. Choose from {names}.")
    texts = ((each, _sheet_text(each)) for each in sheets if each.sheet_state == "visible")
    for each, text in texts:
        if holds_table(text):
            return text + f"{SHEET_NOTE}{quoted(each.title)} of {names}.\n" * (len(sheets) > 1)
    raise ScenarioError("data", "No sheet has rows of numbers. Check that this is the right file.")


def _sheet_text(sheet: Any) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    sheet.reset_dimensions()  # which some programs record wrongly
    for number, row in enumerate(sheet.iter_rows(max_row=_LAST_ROW, values_only=True)):
        writer.writerow(map(_cell_text, row[: limits.DATA_COLUMNS]))
        if number % 200 == 0:
            limits.check_in()
            if text.tell() > limits.DATA_BYTES:
                raise too_large()
    return text.getvalue().rstrip("\n\t") + "\n"


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):  # a number that was stored as one has no thousands mark
        text = f"{value:.15g}"
        return text + "0" * (text[-4:-3] == "." and "e" not in text)
    return "" if value is None else str(value)[:1000]
