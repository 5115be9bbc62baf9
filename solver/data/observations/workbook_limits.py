"""This module checks that a workbook is small enough to read, before native code sees it.

Calamine allocates a sheet's whole bounding box, copies a shared string into each cell that uses
it, and trusts the counts that a file declares. It aborts the process if memory runs out.

A workbook may therefore unpack to at most 75 MB and about two million cells.
"""

import io
import re
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath
from xml.parsers import expat

from solver import limits
from solver.data.observations.table import MOST_COLUMNS, too_large
from solver.errors import ScenarioError

_NEEDED = re.compile(r"((sheet|workbook|styles|strings).*\.xml|\.rels)$", re.IGNORECASE)
_BULKY = re.compile(r"(sheet|strings)[^/]*\.xml$|worksheets/[^/]*\.xml$", re.IGNORECASE)
_MOST_PARTS = 5000
_BULKY_BYTES, _OTHER_BYTES = 3 * limits.DATA_BYTES, 8_000_000  # unpacked
_MOST_CELLS = 2_000_000
_MOST_TAGS = 4 * _MOST_CELLS  # a cell and its value each open and close
_LARGEST_BOX = 2 * _MOST_CELLS  # counting empty cells, over all sheets
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14  # of any spreadsheet
_MOST_OF_A_KIND = {b"<row": _LAST_ROW, b"<si": 500_000, b"<mergeCell": 100_000, b"<xf": 200_000}
_CHUNK = 2**18

Cell = tuple[int, int]  # its row and column, from 0


class CheckedWorkbook:
    """This workbook is within the limits. `file` is a new archive of only the checked parts."""

    def __init__(self, content: bytes) -> None:
        self.file, self.counts_from_1904 = io.BytesIO(), False
        self._string_sizes: list[int] = []
        self._sheet_ids: dict[str, str] = {}
        self._targets: dict[str, str] = {}
        self._unsaved: dict[str, list[Cell]] = {}
        self._tags = self._cells = self._characters = 0
        if content.count(b"PK\x01\x02") > _MOST_PARTS:
            raise too_large()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(self.file, "w") as new:
            parts = {e.filename: e for e in old.infolist() if _NEEDED.search(e.filename)}
            bulk = sum(part.file_size for name, part in parts.items() if _BULKY.search(name))
            rest = sum(part.file_size for part in parts.values()) - bulk
            if bulk > _BULKY_BYTES or rest > _OTHER_BYTES:
                raise too_large()
            for name in sorted(parts, key=lambda name: "strings" not in name.lower()):
                if parts[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("only deflate can be unpacked a little at a time")
                with old.open(name) as part:
                    xml = part.read(parts[name].file_size)
                self._scan(name, xml)
                new.writestr(name, xml)
        self.file.seek(0)

    def unsaved_formulas(self, sheet: str) -> list[Cell]:
        """Return the cells of a sheet that hold a formula but not its value."""
        target = self._targets.get(self._sheet_ids.get(sheet, ""), "")
        return self._unsaved.get(PurePosixPath(target).name, [])

    def _scan(self, name: str, xml: bytes) -> None:
        self._tags += xml.count(b"<")
        is_crowded = any(xml.count(tag) > most for tag, most in _MOST_OF_A_KIND.items())
        if is_crowded or self._tags > _MOST_TAGS:
            raise too_large()
        part = _Part(self._string_sizes, self._note)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = part.start, part.text
        parser.StartDoctypeDeclHandler = _refuse_entities
        for start in range(0, len(xml), _CHUNK):
            is_last = start + _CHUNK >= len(xml)
            parser.Parse(xml[start : start + _CHUNK], is_last)
            if is_last:
                part.end_cell()
            cells = self._cells + part.height * part.width
            characters = self._characters + part.characters
            if cells > _LARGEST_BOX or part.width > MOST_COLUMNS or characters > _BULKY_BYTES:
                raise too_large()
            limits.check_in()
        self._cells += part.height * part.width
        self._characters += part.characters
        if part.unsaved:
            self._unsaved[PurePosixPath(name).name] = part.unsaved

    def _note(self, tag: str, attributes: dict[str, str]) -> None:
        if max(int(attributes.get(key, 0)) for key in ("count", "uniqueCount")) > _MOST_CELLS:
            raise too_large()
        if tag == "workbookPr":
            self.counts_from_1904 |= attributes.get("date1904") in ("1", "true")
        elif tag == "sheet":
            ids = (value for key, value in attributes.items() if key.endswith(":id"))
            self._sheet_ids[attributes.get("name", "")] = next(ids, "")
        elif tag == "Relationship" and attributes.get("Type", "").endswith("/worksheet"):
            self._targets[attributes["Id"]] = attributes["Target"]


class _Part:
    """These handlers for Expat measure the cells or the shared strings of one XML part."""

    def __init__(
        self, string_sizes: list[int], note: Callable[[str, dict[str, str]], None]
    ) -> None:
        self.height = self.width = self.characters = 0
        self.unsaved: list[Cell] = []
        self._string_sizes, self._note = string_sizes, note
        self._row = self._column = self._cell_row = 0
        self._type = self._value = self._inside = ""
        self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.end_cell()
            self._start_cell(attributes)
        elif tag in ("v", "f", "is"):  # a cell with only a style takes no memory
            self._inside, self._value = tag, ""
            self._has_formula |= tag == "f"
            self.height, self.width = (
                max(self.height, self._cell_row),
                max(self.width, self._column),
            )
        elif tag == "row":
            self.end_cell()
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if self._row > _LAST_ROW:
                raise too_large()
        elif tag == "si":
            self._inside = tag
            self._string_sizes.append(0)
        elif attributes:
            self._note(tag, attributes)

    def text(self, text: str) -> None:
        if self._inside == "si":
            self._string_sizes[-1] += len(text)
        elif self._inside in ("v", "is") and len(self._value) < 20:
            self._value += text.strip()

    def end_cell(self) -> None:
        if self._type == "s" and self._value:
            self.characters += self._string_sizes[abs(int(self._value))]
        if self._has_formula and not self._value and self._type != "str":
            self.unsaved.append((self._cell_row - 1, self._column - 1))
        self._type = self._value = self._inside = ""
        self._has_formula = False

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._cell_row, self._column = self._row, self._column + 1
        if (reference := attributes.get("r")) is not None:
            if not (match := _REFERENCE.fullmatch(reference)):
                raise ValueError(reference)
            self._cell_row, self._column = int(match[2]), _column_number(match[1])
        if self._column > _LAST_COLUMN:
            raise too_large()
        if self._cell_row < 1:
            raise ValueError("a cell lies outside any row")
        self._type = attributes.get("t", "")


@cache
def _column_number(letters: str) -> int:
    return sum((ord(each) - 64) * 26**n for n, each in enumerate(reversed(letters.upper())))


def _refuse_entities(*_: object) -> None:
    raise ScenarioError("data", "This workbook has a DOCTYPE, which no spreadsheet writes.")
