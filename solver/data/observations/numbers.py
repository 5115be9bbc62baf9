"""This module reads a column of numbers, whatever their decimal mark, grouping or unit.

1,250 is read as the rest of its column or table shows, and as 1.25 in a file that is separated by
semicolons. 1.250 is 1.25 unless the other cells suggest thousands. Any remaining doubt is asked.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from solver.data.observations.questions import AmbiguousError
from solver.data.observations.units import length_unit, ratio, time_unit, words_in
from solver.errors import quoted
from solver.formulas.arrays import Floats

DECIMAL_MARKS = {"point": ".", "comma": ","}

_LOOKALIKES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("’′ʼ", "'") | {"”": '"'})
_PLAIN = re.compile(r"-?[0-9]{1,14}(\.[0-9]+)?")
_WRITTEN = re.compile(
    r"'?(?P<before>\(|[-+]?) ?(?P<digits>[.,]?\d[\d.,' ]*?)(?P<power>e[-+]?\d+)?"
    r"(?P<after>[-)]?) ?(?P<unit>[^\W\d_][\w .^]{0,16})?",
    re.IGNORECASE,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals
_GROUPED = re.compile(r"\d{1,3}(?:[., ']\d{2,3})*[., ']\d{3}|\d*")
_ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?)(\d+(?:\.\d+)?) ?[°:d]? ?(?:(?<=[°:d ])(\d+(?:\.\d+)?) ?[':m]? ?)?"
    r"""(?:(?<=[':m ])(\d+(?:\.\d+)?) ?(?:"|'')? ?)?([NSEW]?)""",
    re.IGNORECASE,
)
_THREE_DIGITS = re.compile(r"[.,]\d{3}(?!\d)")
_ENOUGH = 2000  # cells, to tell how a column is written
_LARGEST = 1e15


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that these cells show beyond doubt."""
    return {mark for cell in set(cells) if (mark := _own_mark(_digits(cell)))}


def decimal_mark(cells: Sequence[str], elsewhere: set[str], separator: str) -> str:
    """Infer the decimal mark of cells that do not show their own, such as 1,250, or ask."""
    suspects = list(islice(filter(_THREE_DIGITS.search, cells), _ENOUGH))
    spread = cells[:: 1 + len(cells) // _ENOUGH] if suspects else []
    digits = [_digits(cell) for cell in dict.fromkeys([*suspects, *spread])]
    doubtful = [each for each in digits if _EITHER.fullmatch(each)]
    if not doubtful:
        return "."
    if len(shown := {_own_mark(each) for each in digits} - {""}) == 1:
        return shown.pop()
    seen = {each[-4] for each in doubtful}
    whole = [int(each) for each in digits if each.isdecimal()]
    as_decimals = [float(each.replace(",", ".")) for each in doubtful]
    # Such as 230, 881, 1.569: the whole numbers stop just where thousands would start.
    suggests_thousands = 0 < max(whole, default=0) < 1000 and (
        3 * max(as_decimals) < max(whole) or 10 * min(as_decimals) < min(filter(None, whole))
    )
    if len(seen) == 1 and not shown:
        usual = elsewhere or {"," if separator == ";" else "."}
        if seen == usual and not suggests_thousands:
            return seen.pop()
        if seen == {"."} and not elsewhere and not suggests_thousands:
            return "."
        if len(elsewhere) == 1 and seen != elsewhere and suggests_thousands:
            return min(elsewhere)
    example = doubtful[0]
    small, large = example.replace(",", "."), re.sub("[.,]", "", example)
    point, comma = (small, large) if example[-4] == "." else (large, small)
    raise AmbiguousError(
        "decimal",
        f"Is {quoted(example)} {small} or {large}? Say whether the decimal mark is a point "
        "or a comma.",
        {"point": f"A point: it is {point}", "comma": f"A comma: it is {comma}"},
    )


def read_numbers(cells: Sequence[str], mark: str, unit: str = "") -> tuple[Floats, str]:
    """Read numbers, with NaN for other cells, and convert them to the unit that is returned."""
    read = {cell: _number(cell, mark) for cell in set(cells)}
    named = Counter(named for _, named in read.values() if named)
    if named and not unit:
        unit = max(sorted(named), key=named.__getitem__)
    values = {
        cell: value * (ratio(named, unit) or math.nan) if named else value
        for cell, (value, named) in read.items()
    }
    return np.array([values[cell] for cell in cells], dtype=float), unit


def read_angles(cells: Sequence[str]) -> Floats:
    """Read degrees, which may come with minutes, seconds and a point of the compass."""
    values = {cell: _angle(cell) for cell in set(cells)}
    return np.array([values[cell] for cell in cells], dtype=float)


def _digits(cell: str) -> str:
    match = _WRITTEN.fullmatch(cell.translate(_LOOKALIKES)) if len(cell) < 60 else None
    if not match:
        return ""
    return match["digits"].strip() + ("0" if match["power"] else "")  # 1.234e5 has no thousands


def _own_mark(digits: str) -> str:
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER.fullmatch(digits):
        return ""
    if marks.count(marks[-1]) == 1:
        return marks[-1]
    return {".": ",", ",": "."}[marks[-1]] if _GROUPED.fullmatch(digits) else ""


def _number(cell: str, mark: str) -> tuple[float, str]:
    if mark == "." and _PLAIN.fullmatch(cell):
        return float(cell), ""
    match = _WRITTEN.fullmatch(cell.translate(_LOOKALIKES)) if len(cell) < 60 else None
    if not match or (match["before"] == "(") != (match["after"] == ")"):
        return math.nan, ""
    whole, _, decimals = match["digits"].strip().partition(_own_mark(_digits(cell)) or mark)
    unit = match["unit"] and (length_unit(match["unit"]) or time_unit(match["unit"]))
    is_bare = not match["unit"] or (unit and len(words_in(match["unit"])) < 3)
    if not (is_bare and _GROUPED.fullmatch(whole) and re.fullmatch(r"\d*", decimals)):
        return math.nan, ""
    value = float(f"{re.sub(r'[^0-9]', '', _ascii(whole))}.{decimals}0{match['power'] or ''}")
    sign = -1 if match["before"] == "-" or match["after"] else 1
    return sign * value if value < _LARGEST else math.nan, unit or ""


def _ascii(digits: str) -> str:
    return "".join(str(int(each)) if each.isdecimal() else each for each in digits)


def _angle(cell: str) -> float:
    text = (cell if cell.isascii() else cell.translate(_LOOKALIKES)).replace(",", ".")
    if not math.isnan(plain := _number(text, ".")[0]):
        return plain
    if len(text) > 60 or not (match := _ANGLE.fullmatch(text)):
        return math.nan
    before, sign, degrees, minutes, seconds, after = match.groups("0")
    if max(float(minutes), float(seconds)) >= 60:
        return math.nan
    size = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -size if sign == "-" or (before + after).upper() in ("S", "W") else size
