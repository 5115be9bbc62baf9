"""This module reads a column of dates as days since the start of 1970.

The forms include 2018-08-07, 7.8.18, 7 août 2018, 2018-W32 and 20180807. A date such as 03/04/2018
is read in the order that the other rows show.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from solver.data.observations.questions import AmbiguousError
from solver.data.observations.units import words_in
from solver.errors import quoted
from solver.formulas.arrays import Floats
from solver.limits import check_in

ORDERS = ("day-first", "month-first", "year-first")

_EPOCH = datetime(1970, 1, 1)
_IN_DOUBT = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:[ T,]+(\d\d?[:h].*))?")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年년] ?(\d\d?)(?: ?[-/.月월] ?(\d\d?) ?[日일.]?|[月월])?")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- ]?(\d{4})", re.IGNORECASE)
_RANGE = re.compile(r"(\d{4}-\d\d-\d\d[^/]*)/[\dT:Z-]+")  # ISO 8601, which GBIF uses
_WEEK = re.compile(r"(\d{4})[- ]?W(\d\d?)", re.IGNORECASE)
_MONTHS = {  # how they start in English, French, German, Spanish, Portuguese, Italian and Dutch
    "Jan": "jan ene gen",
    "Feb": "feb fev",
    "Mar": "mar maa mrz mrt maer",
    "Apr": "apr avr abr",
    "May": "may mai mag mei",
    "Jun": "jun juin giu",
    "Jul": "jul juil lug",
    "Aug": "aug aou ago",
    "Sep": "sep set",
    "Oct": "oct okt out ott",
    "Nov": "nov",
    "Dec": "dec dez dic",
}
_MONTH_STARTS = {month: tuple(starts.split()) for month, starts in _MONTHS.items()}
_WORD = re.compile(r"[^\W\d_]{2,}\.?")
_OFFSET = re.compile(r"(\d:\d\d(?:[.,]\d+)?) ?(?:GMT|UTC)?[+-]\d\d(?::?\d\d)?(?: \(.*\))?$")
_CENTURY_PIVOT = 69  # as in POSIX


def looks_like_date(cell: str) -> bool:
    """Return whether a cell is a date in any order of day, month and year."""
    if re.fullmatch(r"[-+]?[\d.,]*", cell) and cell.count(".") < 2:
        return False
    return any(not math.isnan(_day(cell, order)) for order in ORDERS)


def read_dates(cells: Sequence[str], order: str = "") -> Floats:
    """Read dates, with NaN for other cells. With no `order`, infer it from the cells, or ask."""
    distinct = list(dict.fromkeys(cells))
    order = order or _order_shown(distinct)
    days = {}
    for number, cell in enumerate(distinct):
        if number % 500 == 0:
            check_in()
        days[cell] = _day(cell, order)
    return np.array([days[cell] for cell in cells], dtype=float)


def in_local_time(cell: str) -> str:
    """Return a timestamp without its offset from UTC, so that it keeps the day that it names."""
    return _OFFSET.sub(r"\1", cell) if ":" in cell else cell


def date_of(day: float) -> datetime:
    """Return the moment that a number of days stands for, kept within the calendar."""
    return _EPOCH + timedelta(seconds=round(86400 * min(max(day, -719_000), 2_932_000)))


def month_in(word: str) -> int | None:
    """Return the number of the month that a word names, or None."""
    plain = "".join(words_in(word))
    starts = enumerate(_MONTH_STARTS.values(), start=1)
    return next((number for number, each in starts if plain.startswith(each)), None)


def _order_shown(cells: Sequence[str]) -> str:
    matches = [match for cell in cells if (match := _IN_DOUBT.fullmatch(cell))]
    doubtful = list(dict.fromkeys(match.string[: match.end(4)] for match in matches))
    if not doubtful:
        return ORDERS[0]
    orders = ORDERS if all(len(match[4]) == 2 for match in matches) else ORDERS[:2]
    readings = {order: np.array([_day(cell, order) for cell in doubtful]) for order in orders}
    valid = {order: ~np.isnan(days) for order, days in readings.items()}
    by_day, by_month = valid["day-first"], valid["month-first"]
    # One slip of the pen among many dates does not put the rest in doubt.
    only = {"day-first": (by_day & ~by_month).sum(), "month-first": (by_month & ~by_day).sum()}
    possible = [order for order in only if 10 * only[order] >= max(only.values())]
    if not max(only.values()) and all(match[2] == "." for match in matches):
        possible = ["day-first"]  # nobody writes the month first with points
    if "year-first" in valid and valid["year-first"].all():
        usual = readings[possible[0]]
        if np.isnan(usual).any() or np.ptp(readings["year-first"]) < np.ptp(usual) / 2:
            possible.append("year-first")
    possible = [order for order in possible if valid[order].any()] or possible
    table = np.array([readings[order] for order in possible])
    differ = (table != table[0]).any(axis=0) & ~np.isnan(table).all(axis=0)
    if len(possible) == 1 or not differ.any():
        return possible[0]
    at = int(np.argmax(differ * (1 + ~np.isnan(table).any(axis=0))))
    answers = {
        order: order.replace("-", " ").capitalize() + _in_words(readings[order][at])
        for order in possible
    }
    raise AmbiguousError(
        "dates",
        f"Dates such as {quoted(doubtful[at])} can be read in more than one way. "
        f"Say whether they are {' or '.join(possible)}.",
        answers,
    )


def _in_words(day: float) -> str:
    return "" if math.isnan(day) else f": {date_of(day).day} {date_of(day):%B %Y}"


def _day(cell: str, order: str) -> float:
    if not 5 < len(cell) < 60:
        return math.nan
    try:
        moment = _moment(cell.replace("–", "-").lstrip("'"), order)
        if moment.tzinfo:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
    except (ValueError, OverflowError):
        return math.nan
    return (moment - _EPOCH) / timedelta(days=1)


def _moment(cell: str, order: str) -> datetime:
    if match := _RANGE.fullmatch(cell):
        cell = match[1]
    if match := _IN_DOUBT.fullmatch(cell):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        day, month, year = (second, first, third) if order == ORDERS[1] else (first, second, third)
        if len(match[4]) == 2:
            day, year = (year, day) if order == ORDERS[2] else (day, year)
            year += 1900 if year >= _CENTURY_PIVOT else 2000
        date = datetime(year, month, day)
        return _spelled_out(f"{date:%Y-%m-%d} {match[5]}") if match[5] else date
    if match := _YEAR_FIRST.fullmatch(cell):
        return datetime(int(match[1]), int(match[2]), int(match[3] or 1))
    if match := _MONTH_AND_YEAR.fullmatch(cell):
        return datetime(int(match[2]), int(match[1]), 1)
    if match := _QUARTER.fullmatch(cell):
        return datetime(int(match[1] or match[4]), 3 * int(match[2] or match[3]) - 2, 1)
    if match := _WEEK.fullmatch(cell):  # some calendars have a week 53 where ISO has none
        if not 0 < int(match[2]) <= 53:
            raise ValueError(cell)
        return datetime.fromisocalendar(int(match[1]), 1, 1) + timedelta(weeks=int(match[2]) - 1)
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    return _spelled_out(cell)


def _spelled_out(cell: str) -> datetime:
    from dateutil import parser

    def in_english(word: re.Match[str]) -> str:
        if month := month_in(word[0]):
            return f" {list(_MONTHS)[month - 1]} "
        return "" if word[0].lower() in ("de", "del", "er") else word[0]

    text = _WORD.sub(in_english, cell).replace(" -", " ").replace("- ", " ").replace(". ", " ")
    if short := re.fullmatch(r" ([A-Z][a-z]{2}) +(\d\d)", text):  # Aug-18: a spreadsheet's month
        text = f"1 {short[1]} {short[2]}" if "-" in cell else text
    if not re.search(r"[A-Za-z]{3}|^\d{4}[-/.]\d", text):
        raise ValueError(cell)
    moment: datetime = parser.parse(
        text, default=datetime(1, 1, 1), tzinfos=lambda _, offset: offset or 0
    )
    if moment.year < 1000:  # none was given
        raise ValueError(cell)
    return moment
