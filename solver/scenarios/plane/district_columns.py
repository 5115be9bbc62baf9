"""Find the name and the population or density among the properties of a file's districts.

Headings such as `population`, `POP_EST`, `pop2020`, `Einwohner` and `density` are recognised, but
not a density of something else, such as `road_density`. A heading that ends in `thousands`, `000s`
or `millions` multiplies the population. A density is per km², unless its heading says square miles
or hectares.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from solver import limits

Rows = Sequence[Mapping[str, Any]]

_POPULATION = re.compile(
    r"(tot(al)?|est|resident|num|no)?"
    r"(pop|population|poblacion|populacao|popolazione|inhabitants|habitant(e?s)?|einwohner(zahl)?"
    r"|ewz|inwoners|residents|people|persons|hosts)(tot(al|ale)?|est(imate)?|count|size)?\d*"
)
_DENSITY = re.compile(r"dens|dichte|(pop|people|hosts|hab|inh)\w*(km2|sqkm|sqmi|mi2|perha)")
# Only these are taken unasked, since a density may also be of roads or of dwellings.
_OF_HOSTS = re.compile(
    r"(mean|avg|average|est|tot(al)?)?(pop(ulation|ulacao|ulacion)?|poblacion|bevolkerungs?|bev"
    r"|einwohner|ew|hosts?|people|human|hab|inh)?(dens[a-z]*|dichte)\w*|(pop|people|hosts|hab|inh)\w*"
)
_MULTIPLES = {r"(in)?(thousands?|1?000s?|k)$": 1e3, r"(in)?(millions?|mn)$": 1e6}
_NAME = re.compile(
    r"name(en)?|(shape|adm\d?|admin\d?|district|county|region|state|nuts|area)?(name|nm)\w*"
    r"|nom|nombre|nome|naam|gen|district|county|region|province|state|admin|label|\w+(name|nm)"
    r"|adm\d(en|fr|es|pt)"  # as in the UN's boundary files
)
_KM2_IN_UNIT = {"sqmi|mi2|mile": 2.589988, "perha|hectare|ha$": 0.01}
_ROWS_TRIED, _COLUMNS_TRIED = 50, 200
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}


class Column(NamedTuple):
    """This column gives the hosts. Its values are NaN where they are missing or negative."""

    heading: str
    is_density: bool
    values: list[float]  # a density is per km²


def _plain(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", heading[:80]).lower())


def _in_units(heading: str) -> tuple[str, float]:
    """Return a plain heading without a multiple such as “thousands”, and that multiple."""
    plain = _plain(heading)
    for words, multiple in _MULTIPLES.items():
        name = re.sub(words, "", plain)
        if name != plain and _POPULATION.fullmatch(name) and not plain.endswith("2000"):
            return name, multiple
    return plain, 1.0


def _headings(rows: Rows) -> list[str]:
    return list(dict.fromkeys(heading for row in rows for heading in row))


def hosts_column(rows: Rows, wanted: str = "") -> Column | None:
    """Return the `wanted` column, or else the latest population, or else a density.

    A population goes first, because it leaves no doubt about the unit of area.
    """

    def year(heading: str) -> int:
        return int(re.sub(r"\D", "", _plain(heading)) or 0)

    headings = sorted(_headings(rows), key=year, reverse=True)
    likely = [each for each in headings if _POPULATION.fullmatch(_in_units(each)[0])]
    densities = (each for each in headings if _DENSITY.search(_plain(each)))
    likely += [each for each in densities if _OF_HOSTS.fullmatch(_plain(each))]
    if wanted:
        likely = [each for each in headings if each.casefold() == wanted.casefold()]
    for heading in likely[:8]:
        plain = _plain(heading)
        is_density = bool(_DENSITY.search(plain))
        units = (km2 for words, km2 in _KM2_IN_UNIT.items() if re.search(words, plain))
        unit = next(units, 1.0) if is_density else 1 / _in_units(heading)[1]
        cells = [row.get(heading) for row in rows]
        values = [each / unit for each in _numbers(cells, is_density or unit < 1)]
        if any(value > 0 for value in values):
            return Column(heading, is_density, values)
    return None


def columns_of_figures(rows: Rows) -> tuple[str, ...]:
    """Return the headings under which several districts have numbers that could be the hosts."""
    rows = list({id(row): row for row in rows}.values())  # a district's parts share a row

    def has_figures(heading: str) -> bool:
        values = _numbers([row.get(heading) for row in rows[:_ROWS_TRIED]], False)
        return sum(value > 0 for value in values) > 1

    return tuple(filter(has_figures, _headings(rows[:_ROWS_TRIED])[:_COLUMNS_TRIED]))


def _numbers(cells: list[Any], has_decimals: bool) -> list[float]:
    """Read a column, whose texts together show which mark is the decimal one."""
    texts = [re.sub(r"[\s'’]", "", cell) if isinstance(cell, str) else None for cell in cells]

    def only_groups(mark: str) -> bool:
        wholes = (t.partition("," if mark == "." else ".")[0] for t in texts if t and mark in t)
        return all(map(_GROUPED[mark].fullmatch, wholes))

    has_comma = any("," in text for text in texts if text)
    has_points = only_groups(".") and not (has_comma or has_decimals)  # as in 1.234 people
    marks = {".": "", ",": "."} if has_points or not only_groups(",") else {",": ""}
    if not only_groups("."):
        marks.pop(".", None)

    def number(cell: Any, text: str | None) -> float:
        try:
            value = float(cell if text is None else text.translate(str.maketrans(marks)))
        except (TypeError, ValueError, OverflowError):
            return math.nan
        return value if 0 <= value < 1e12 and not isinstance(cell, bool) else math.nan

    return [*map(number, cells, texts)]


def names_in(rows: Rows) -> list[str]:
    """Return each row's name, from the likely column that tells the most rows apart."""

    def label(cell: Any) -> str:
        text = " ".join(cell.split()) if isinstance(cell, str) else ""
        return "".join(filter(str.isprintable, text[: limits.LABEL_CHARACTERS - 6])).strip()

    likely = [each for each in _headings(rows) if _NAME.fullmatch(_plain(each))]
    likely.sort(key=lambda heading: _plain(heading) != "name")
    columns = ([label(row.get(heading)) for row in rows] for heading in likely[:20])
    return max(columns, key=lambda names: len({*names} - {""}), default=[""] * len(rows))
