"""This module reads the time in a column's heading, such as `cases_2020_03_01` or `W45`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from solver.data.observations.dates import looks_like_date
from solver.data.observations.weeks import WEEK

# R writes X1.22.20, a GIS writes cases_2020_03_01, and pandas writes 2020-03-01_cases.
_AMONG_WORDS = re.compile(r"(\D*?)[ _.]?(\d(?:[\d/._-]*\d)?)(?:[ _.:-]+(\D+))?")
_YEARS = range(1000, 2200)


class HeadingTime(NamedTuple):
    """This is the time that a heading names, and what else it says."""

    kind: str  # date, year, week or number
    text: str
    words: str  # the rest of the heading


def names_a_time(heading: str) -> bool:
    """Return whether a heading is itself a date, a year or a week, as those of counts are."""
    time = time_in(heading)
    return bool(time and time.kind != "number" and not time.words)


def joined(cells: Sequence[str]) -> str:
    """Join the cells that are filled, each once."""
    return " ".join(dict.fromkeys(filter(None, cells)))


def is_year(cell: str) -> bool:
    """Return whether a cell is a year and nothing else."""
    return len(cell) == 4 and cell.isdecimal() and int(cell) in _YEARS


def stacked_time(above: Sequence[str], cells: Sequence[str]) -> HeadingTime | None:
    """Read the cells that head one column. A year may stand over its weeks or months."""
    year, time, words = next(filter(is_year, above), ""), None, []
    for cell in dict.fromkeys(filter(None, cells)):
        own = time_in(cell)
        if year and (own.kind == "week" if own else re.fullmatch(r"\w{3,9}\.?|Q\d", cell)):
            dated = time_in(f"{year} {cell}" if own else f"{cell} {year}")
            own = dated if dated and dated.kind == "date" else own
        if own and not (time and own.kind == "number"):
            time, year = own, own.text if own.kind == "year" else year
            words.append(own.words)
        else:
            words.append(cell)
    return time and time._replace(words=joined(words))


def time_in(name: str) -> HeadingTime | None:
    """Split a heading into its time and its other words."""
    if match := WEEK.search(name):
        words = f"{name[: match.start()]} {name[match.end() :]}".strip(" _.:-")
        if year := match["before"] or match["after"]:
            return HeadingTime("date", f"{year}-W{match['week']}", words)
        return HeadingTime("week", match["week"], words)
    if looks_like_date(name):
        return HeadingTime("date", name, "")
    if not (match := _AMONG_WORDS.fullmatch(name)):
        return None
    words, time = joined([match[1], match[3]]).strip(" :-"), match[2].replace("_", "-")
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", time):
        time = f"{time[:4]}-{time[4:6]}-{time[6:]}"
    if is_year(time):
        return HeadingTime("year", time, words)
    if time.isdecimal():
        return HeadingTime("number", time, words) if len(time) < 7 and not match[3] else None
    time = time.replace(".", "/") if match[1] else time  # R's points say nothing of the order
    is_time = looks_like_date(time) or re.fullmatch(r"\d{4}[-/]\d{2,4}", time)
    return HeadingTime("date", time, words) if is_time else None
