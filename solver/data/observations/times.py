"""This module reads a column of times: numbers, durations, years, ages, seasons or dates.

Numbers are in the unit that the heading names, and those from 1500 to 2200 with no unit are years.
A season such as 2015-16 counts as its first year. `500 BC` and `9000 BP` are years too, as are
numbers such as `9000±40` under `C14Age`, `cal BP` or `years ago`. The present is 1950, and
radiocarbon ages are not calibrated. A duration such as 31:30:00 is in hours.

Dates are counted in days. They include a spreadsheet's serial numbers under a heading with “date”,
and 2018-32 under a heading with “week”. `W45`, `wk 45`, `SE 45` and `KW45` are weeks, or dates if
they have a year.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from solver.data.observations.dates import date_of, looks_like_date, read_dates
from solver.data.observations.headings import BEFORE_PRESENT, DATE_WORDS, is_radiocarbon
from solver.data.observations.numbers import read_numbers
from solver.data.observations.table import tidy
from solver.data.observations.units import time_unit, unit_named, words_in
from solver.data.observations.weeks import WEEK
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Floats
from solver.scenarios.dates import written

_SEASON = re.compile(r"(?:[^\W\d]+ )?(\d{4}) ?[-–/] ?(\d\d|\d{4})")
_ERA = re.compile(r"(?:(?:AD|CE) )?([\d., ]+?) ?(?:cal\.? ?)?(BCE?|BP|AD|CE|)", re.IGNORECASE)
_COUNTED = re.compile(r"(?:day|week|month|year) ?(\d+)", re.IGNORECASE)
_DURATION = re.compile(r"(-?)(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_YEAR_AND_WEEK = re.compile(r"(\d{4})[-/_ ]?(\d\d)|(\d{4})[-/_ ](\d)")
_PLUS_MINUS = re.compile(r" ?(±|\+/-) ?[\d.]+")
_OLDEST_LIVING = 150  # years; greater ages are those of finds
_PRESENT = 1950  # of “before present”
_SERIAL_1970 = 25_569  # a spreadsheet's number for 1 January 1970
SERIAL_DATES, _YEARS = (10_000, 80_000), (1500, 2200)
_SAMPLE = 200


@dataclass(frozen=True)
class TimeScale:
    """A time scale says what the numbers of a time column mean."""

    unit: str = ""
    has_dates: bool = False  # then times are days since the start of 1970
    is_calendar: bool = False  # so its zero is not the start of the outbreak

    def show(self, time: float) -> str:
        """Write a time as the user would."""
        if self.has_dates:
            return date_of(time).isoformat(" ", "minutes").removesuffix(" 00:00")
        return f"{time:.10g}" if float(time).is_integer() else f"{time:.7g}"

    def worded(self, time: float) -> str:
        """Write a time for a sentence, such as “27 Jan 1978” or “week 7”."""
        if self.has_dates:
            return written(date_of(time))
        is_year = self.unit == "years" and self.is_calendar
        return self.show(time) if is_year else f"{self.unit[:-1] or 'time'} {self.show(time)}"

    def read(self, typed: str, field: str, order: str = "", *, is_end: bool = False) -> float:
        """Parse a time that the user typed. As an end, a year, month or day counts in full."""
        text = tidy(typed)
        if not self.has_dates:
            time = _number_or_year(text)
            if math.isnan(time):
                raise ScenarioError(field, f"{quoted(typed)} is not a time. Enter a number.")
            return time
        is_year = bool(re.fullmatch(r"\d{4}", text))
        try:
            time = read_dates([f"{text}-01" if is_year else text], order).item()
        except ScenarioError:
            time = math.nan
        if math.isnan(time):
            raise ScenarioError(
                field, f"{quoted(typed)} is not a clear date. Write it as 2018-09-30."
            )
        if not is_end or not time.is_integer():
            return time
        step = "Y" if is_year else "M" if re.fullmatch(r"\d{4}\D\d\d?|\D+\d{4}", text) else "D"
        following = np.datetime64(date_of(time), step) + 1  # type: ignore[call-overload]
        return float(following.astype("datetime64[D]").astype(int)) - 1e-6


def kind_of(cells: Sequence[str]) -> tuple[str, int]:
    """Return whether most cells are seasons, dates, durations or numbers, and how many are."""
    cells = [_spelled_week(cell) for cell in cells]
    counts = {
        "seasons": sum(not math.isnan(_season(cell)) for cell in cells),
        "numbers": sum(not math.isnan(_number_or_year(cell)) for cell in cells),
    }
    counts["numbers"] -= counts["seasons"]
    if max(counts.values()) < sum(map(bool, cells)):
        counts["durations"] = sum(bool(_DURATION.fullmatch(cell)) for cell in cells)
        counts["dates"] = sum(map(looks_like_date, cells))
    kind = max(counts, key=counts.__getitem__)  # 2011-12 is a season among seasons only
    return kind, counts[kind]


def read_times(
    cells: Sequence[str], heading: str, order: str, mark: Callable[[], str]
) -> tuple[Floats, TimeScale]:
    """Read times, with NaN for other cells. `mark` gives the decimal mark, if that is needed."""
    words = set(words_in(heading))
    cells = [_spelled_week(cell) for cell in cells]
    if "weeks" in map(unit_named, words):  # 2020-11 is then no month
        cells = [_as_iso_week(cell) for cell in cells]
    cells = [_PLUS_MINUS.sub("", cell) for cell in cells]
    filled = [cell for cell in cells if cell]
    kind, _ = kind_of(filled[:: 1 + len(filled) // _SAMPLE])
    dated = TimeScale("days", has_dates=True, is_calendar=True)
    if kind == "dates":
        return read_dates(cells, order), dated
    if kind == "durations":
        return np.array([_hours(cell) for cell in cells]), TimeScale("hours")
    if kind == "seasons" or any(_era(cell) for cell in filled[:_SAMPLE]):
        years = {cell: _number_or_year(cell) for cell in set(cells)}
        return np.array([years[cell] for cell in cells]), TimeScale("years", is_calendar=True)
    unit = time_unit(heading) or (time_unit(filled[0]) if filled else "")
    plain = [match[1] if (match := _COUNTED.fullmatch(cell)) else cell for cell in cells]
    times, unit = read_numbers(plain, mark(), unit)
    known = times[~np.isnan(times)]
    if not known.size:
        return times, TimeScale(unit)
    is_age = "age" in words and unit in ("", "years") and np.median(known) > _OLDEST_LIVING
    if words & {"bc", "bce"}:
        is_signed = bool(words & {"ad", "ce"})
        return times if is_signed else -np.abs(times), TimeScale("years", is_calendar=True)
    if words & BEFORE_PRESENT and unit not in ("", "years"):  # such as “days ago”
        return -np.abs(times), TimeScale(unit, is_calendar=True)
    if words & BEFORE_PRESENT or is_radiocarbon(heading) or is_age:
        scale = 1000 if words & {"ka", "kyr", "kya"} else 1
        return _PRESENT - scale * np.abs(times), TimeScale("years", is_calendar=True)
    low, high = known.min(), known.max()
    if low > 1e7 and np.isfinite(read_dates([f"{each:.0f}" for each in known[:_SAMPLE]])).all():
        return read_dates(cells), dated  # 20180930
    if words & DATE_WORDS and not unit and SERIAL_DATES[0] < low <= high < SERIAL_DATES[1]:
        return times - _SERIAL_1970, dated
    if not unit and _YEARS[0] < low <= high < _YEARS[1]:
        unit = "years"
    is_far_from_zero = low > 10 * (high - low) or (unit == "years" and low > 500)
    return times, TimeScale(unit, is_calendar=bool(low < 0 or is_far_from_zero))


def _spelled_week(cell: str) -> str:
    """Write W45 or SE 45/2020 in the one way that is read here."""
    if not (match := WEEK.fullmatch(cell)):
        return cell
    year = match["before"] or match["after"]
    return f"{year}-W{match['week']}" if year else f"week {match['week']}"


def _as_iso_week(cell: str) -> str:
    match = _YEAR_AND_WEEK.fullmatch(cell)
    return f"{match[1] or match[3]}-W{match[2] or match[4]}" if match else cell


def _hours(cell: str) -> float:
    if not (match := _DURATION.fullmatch(cell)):
        return math.nan
    hours = int(match[2]) + int(match[3]) / 60 + float(match[4] or 0) / 3600
    return -hours if match[1] else hours


def _season(cell: str) -> float:
    """Return the year in which a season such as 2015-16 starts."""
    match = _SEASON.fullmatch(cell)
    if match and int(match[2]) == (int(match[1]) + 1) % 10 ** len(match[2]):
        return float(match[1])
    return math.nan


def _era(cell: str) -> str:
    match = _ERA.fullmatch(cell) if len(cell) < 30 else None
    return match[2].upper() or "AD" * cell[0].isalpha() if match else ""


def _number_or_year(cell: str) -> float:
    cell = _PLUS_MINUS.sub("", cell)
    if not math.isnan(season := _season(cell)):
        return season
    if era := _era(cell):
        year = read_numbers([re.sub(r"[^\d.,]|\.(?=\D*$)", "", cell)], ".")[0].item()
        return {"BP": _PRESENT - year, "BC": -year, "BCE": -year}.get(era, year)
    match = _COUNTED.fullmatch(cell)
    return float(read_numbers([match[1] if match else cell], ".")[0].item())
