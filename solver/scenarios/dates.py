"""Convert between a scenario's times and dates, and read the dates that people type."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta

from solver.errors import ScenarioError, quoted
from solver.models.base import Model
from solver.models.parameter import Parameter
from solver.models.tables import fold, read_number

START_DATE = "start_date"
MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip
YEAR = {"hour": 8760.0, "day": 365.0, "week": 52.0, "month": 12.0, "year": 1.0}  # to a whole unit

_DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0}
_MONTHS = {"month": 1, "year": 12}
_SHORT_UNITS = {"h": "hour", "hr": "hour", "d": "day", "wk": "week", "y": "year", "yr": "year"}
_EXAMPLE = "Write it as 2026-03-15 or 15 March 2026."
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS) + "|Sept"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_CLOCK = r"(?:[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
_FORMS = tuple(
    re.compile(form + _CLOCK, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        rf"{_DAY}[-. ]*(?:of )?(?P<month>{_MONTH})[-., ]*(?P<year>\d{{4}})",
        rf"(?P<month>{_MONTH})[. ]*{_DAY}[, ]+(?P<year>\d{{4}})",
        r"(?P<day>\d\d?)(?P<either>[-/.]) ?(?P<month>\d\d?)(?P=either) ?(?P<year>\d{4})",
    )
)
_WITHOUT_YEAR = re.compile(
    rf"\d\d?(?:st|nd|rd|th)?[-. ]*(?:of )?(?:{_MONTH})\.?|(?:{_MONTH})[. ]*\d\d?(?:st|nd|rd|th)?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"([\d.,/]{1,20}) ?([A-Za-z]{1,6})")
_LEAP_GAP = 8  # years, at most, to the next 29 February
_NAMES_A_MONTH = re.compile(rf"(?<![a-z])({_MONTH})(?![a-z])", re.IGNORECASE)
# Beside a start date, these are more likely to be part of a date than a sum or a fraction.
_PART_OF_A_DATE = re.compile(r"\d\d?([-/.])\d\d?\1\d\d|\d{4}-[01]\d|\d\d?[-/]\d{4}")
_DAY_AND_MONTH = re.compile(r"([0-2]?\d|3[01])/([0-2]?\d|3[01])")


@dataclass(frozen=True)
class Calendar:
    """Time 0 is the midnight at which `start` begins. Months and years are the calendar's own."""

    start: date
    unit: str  # as `calendar_unit` returns it

    def moment_at(self, t: float) -> datetime | None:
        """Return the moment at this time, to the second, or None beyond the years 1 to 9999."""
        try:
            if self.unit in _DAYS:
                return self._after(0) + timedelta(seconds=round(86400 * _DAYS[self.unit] * t))
            whole = math.floor(t)
            first, last = self._after(whole), self._after(whole + 1)
            return first + timedelta(seconds=round((t - whole) * (last - first).total_seconds()))
        except (OverflowError, ValueError):
            return None

    def date_at(self, t: float) -> date | None:
        """Return the day on which this time falls, or None beyond the years 1 to 9999."""
        moment = self.moment_at(t)
        return moment.date() if moment else None

    def time_of(self, day: date) -> float:
        """Return the time at which a day begins, or that of a `datetime`."""
        moment = _as_moment(day)
        if self.unit in _DAYS:
            return (moment - self._after(0)) / timedelta(days=_DAYS[self.unit])
        months = 12 * (moment.year - self.start.year) + moment.month - self.start.month
        whole = months // _MONTHS[self.unit]
        whole -= self._after(whole) > moment
        first = self._after(whole)
        return whole + (moment - first) / (self._after(whole + 1) - first)

    def iso(self, t: float) -> str:
        """Write a time as 2026-03-15, with the time of day if hours count. It may be empty."""
        if not (moment := self.moment_at(t)):
            return ""
        return moment.isoformat(" ", "minutes") if self.unit == "hour" else str(moment.date())

    def worded(self, t: float) -> str:
        """Write a time as 15 Mar 2026, with the time of day if hours count. It may be empty."""
        if not (moment := self.moment_at(t)):
            return ""
        return written(moment) + (f", {moment:%H:%M}" if self.unit == "hour" else "")

    def _after(self, count: int) -> datetime:
        """Return the moment that is this many months or years from the start."""
        start = _as_moment(self.start)
        return start + relativedelta(months=count * _MONTHS[self.unit]) if count else start


def calendar_unit(label: str) -> str:
    """Return hour, day, week, month or year if a unit of time is one of them, or else nothing."""
    word = label.strip().lower().removesuffix("s")
    return word if word in _DAYS or word in _MONTHS else _SHORT_UNITS.get(word, "")


def in_unit(length: str, unit_label: str) -> str:
    """Rewrite a length of time such as "2 weeks" as a formula in this unit, if it can.

    A year has 365 days here, and a month is a twelfth of that.
    """
    found = _WITH_UNIT.fullmatch(length.strip())
    typed, wanted = calendar_unit(found[2]) if found else "", calendar_unit(unit_label)
    if not (found and typed and wanted):
        return length
    days = _DAYS | {unit: YEAR["day"] / YEAR[unit] for unit in _MONTHS}
    return f"({found[1]})*{days[typed] / days[wanted]!r}"


def calendar_of(start: date | None, unit_label: str) -> Calendar | None:
    """Return the calendar, if there is both a start date and a unit of time that has one."""
    unit = calendar_unit(unit_label)
    return Calendar(start, unit) if start and unit else None


def written(day: date) -> str:
    """Write a day as 15 Mar 2026, whatever the server's locale."""
    return f"{day.day} {MONTHS[day.month - 1][:3]} {day.year}"


def start_date_key(model: Model) -> str:
    """Name the start date's field in links, where a written model's own names come first."""
    is_taken = any(fold(each.key) == START_DATE for each in model.parameters)
    return f"calendar.{START_DATE}" if is_taken else START_DATE


def read_start_date(raw: object, unit_label: str) -> date | None:
    """Read the date of time 0, which may be left blank."""
    if raw is None or (isinstance(raw, str) and not raw.strip()):
        return None
    moment = read_date(raw, START_DATE)
    if moment is None:
        raise ScenarioError(START_DATE, f"{quoted(raw)} is not a whole date. {_EXAMPLE}")
    if moment.time() != time():
        raise ScenarioError(START_DATE, "Time 0 is the start of a day. Remove the time of day.")
    if not calendar_unit(unit_label):
        raise ScenarioError(
            START_DATE,
            "Dates need a unit of time. Set that to hours, days, weeks, months or years, or "
            "remove the start date.",
        )
    return moment.date()


def read_time(raw: object, parameter: Parameter, field: str, calendar: Calendar | None) -> float:
    """Read a time, which is a number or, with a calendar, a date."""
    moment = read_date(raw, field, calendar)
    if moment is None:
        if calendar and isinstance(raw, str) and _may_be_a_date(raw.strip(), calendar):
            raise ScenarioError(
                field, f"{quoted(raw)} may be a date or a number. For a date, give the day, month "
                "and year, as in 2026-03-15. For a number, use decimals.",
            )  # fmt: skip
        return read_number(raw, parameter, field)
    if calendar is None:
        raise ScenarioError(
            field, f"{quoted(raw)} is a date, but time 0 has none. Give a start date "
            f"({START_DATE}) and a unit of time, or enter a number.",
        )  # fmt: skip
    low, high = parameter.valid
    try:
        t = calendar.time_of(moment)
    except ValueError:  # its month or year reaches past an end of the calendar
        t = math.inf if moment.date() > calendar.start else -math.inf
    if t < low:
        raise ScenarioError(
            field, f"{written(moment)} is too early. Enter a date {'' if low else 'on or '}after "
            f"the start date, {written(calendar.start)}, or move that back.",
        )  # fmt: skip
    if t > high:
        raise ScenarioError(field, f"{written(moment)} is too far ahead. Enter an earlier date.")
    return t


def read_date(raw: object, field: str, calendar: Calendar | None = None) -> datetime | None:
    """Read a date that can be read in one way only. Return None for what is not meant as a date.

    With a calendar, a day and a month's name mean the first such day from its start on.
    """
    if isinstance(raw, date):
        return _as_moment(raw)
    if not isinstance(raw, str):
        return None
    text = " ".join(re.sub("[‐-―−]", "-", raw[:80]).split())
    if calendar and _WITHOUT_YEAR.fullmatch(text):
        return _first_such_day(text, field, calendar.start)
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        if _NAMES_A_MONTH.search(text):
            raise ScenarioError(field, f"{quoted(raw)} is not a whole date. {_EXAMPLE}")
        return None
    name = match["month"][:3].title()
    month = int(name) if name.isdecimal() else [each[:3] for each in MONTHS].index(name) + 1
    clock = [int(match[part] or 0) for part in ("hour", "minute", "second")]
    orders = {(month, int(match["day"]))}
    if "either" in match.groupdict():
        orders.add((int(match["day"]), month))
    readings = []
    for month, day in sorted(orders):
        with suppress(ValueError):
            readings.append(datetime(int(match["year"]), month, day, clock[0], clock[1], clock[2]))
    if not readings:
        raise ScenarioError(field, f"The calendar has no {quoted(raw)}. Check the day and month.")
    if len(readings) > 1:
        raise ScenarioError(
            field, f"{quoted(raw)} may be {' or '.join(map(written, readings))}. "
            "Write the one that you mean in that way.",
        )  # fmt: skip
    return readings[0]


def _first_such_day(text: str, field: str, start: date) -> datetime:
    for year in range(start.year, start.year + _LEAP_GAP + 1):
        with suppress(ScenarioError):
            if (moment := read_date(f"{text} {year:04}", field)) and moment.date() >= start:
                return moment
    raise ScenarioError(field, f"The calendar has no {quoted(text)}. Check the day and month.")


def _may_be_a_date(text: str, calendar: Calendar) -> bool:
    """Half a year may well be written 1/2, but hardly half a day."""
    return bool(
        _PART_OF_A_DATE.fullmatch(text)
        or (calendar.unit in _DAYS and _DAY_AND_MONTH.fullmatch(text))
    )


def _as_moment(day: date) -> datetime:
    """A time zone is dropped, so that the day stays as it was written."""
    return datetime.combine(day, day.time() if isinstance(day, datetime) else time())
