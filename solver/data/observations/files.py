"""This module decodes a data file of any encoding, or a workbook, to text."""

import codecs
import os

from solver import limits
from solver.data.observations.table import too_large
from solver.data.observations.workbooks import SAVE_AGAIN, workbook_text
from solver.errors import ScenarioError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls, or any workbook with a password
_SAMPLE_BYTES = 20_000
_FOREIGN_RUN = 3  # bytes beyond ASCII in a row, which Western text hardly has


def read_data_file(path: str | os.PathLike[str], sheet: str = "") -> str:
    """Return the text of the file at this path."""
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
    """Decode a file. Of a workbook, take the named sheet, or else the first that has a table."""
    if len(content) > limits.DATA_BYTES:
        raise too_large()
    if is_workbook(content):
        return workbook_text(content, sheet)
    if content.startswith(_OLD_WORKBOOK):
        raise ScenarioError("data", f"This is an old or locked workbook. {SAVE_AGAIN}")
    text = _decoded(content)
    sample = text[:_SAMPLE_BYTES].replace("\0", "")
    if (
        text.startswith("%PDF")
        or sum(c < "\t" or "\r" < c < " " for c in sample) > len(sample) / 20
    ):
        raise ScenarioError("data", f"This is not a table. {SAVE_AGAIN}")
    return text


def is_workbook(content: bytes) -> bool:
    """Return whether these are the bytes of a zip file, as .xlsx is."""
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
    """Detect a legacy encoding. Digits are the same in all, so an error can spoil only names."""
    from charset_normalizer import from_bytes

    if b"\1" * _FOREIGN_RUN not in bytes(byte > 127 for byte in sample):
        return "cp1252"
    guess = from_bytes(sample.rpartition(b"\n")[0] or sample).best()
    keeps_digits = guess and b"0123,.;\t".decode(guess.encoding, "replace") == "0123,.;\t"
    return guess.encoding if guess and keeps_digits else "cp1252"
