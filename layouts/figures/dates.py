"""Label times with dates. Axes stay in the scenario's own time, which the clock and zoom use."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import count, islice, takewhile
from typing import Any

import numpy as np
from dateutil.relativedelta import relativedelta

from layouts.figures.style import Json
from solver import Scenario
from solver.formulas.arrays import Floats
from solver.scenarios.dates import MONTHS, Calendar

_MOST_TICKS = 6  # which still fit across a phone
_STEPS = (
    *(("hours", n) for n in (1, 3, 6, 12)),
    *(("days", n) for n in (1, 2, 4, 7, 14)),
    *(("months", n) for n in (1, 2, 3, 6)),
    *(("years", n * 10**power) for power in range(4) for n in (1, 2, 5)),
)
_EPOCH = datetime(1970, 1, 1)
_KNOTS = 201
_DISTINCT_TIMES = 4096


def date_ticks(calendar: Calendar | None, start: float, end: float) -> Json:
    """Return ticks on round dates, or nothing where the calendar does not cover the span."""
    first, last = (calendar and calendar.moment_at(t) for t in (start, end))
    if not (calendar and first and last):
        return {}
    for unit, size in _STEPS:
        within = takewhile(lambda each: each <= last, _round_moments(first, unit, size))
        if len(ticks := list(islice(within, _MOST_TICKS + 1))) <= _MOST_TICKS:
            break
    if not ticks:
        return {}
    texts = [
        _label(each, before, unit) for before, each in zip([None, *ticks], ticks, strict=False)
    ]
    return {"tickvals": [*map(calendar.time_of, ticks)], "ticktext": texts}


def _round_moments(first: datetime, unit: str, size: int) -> Iterator[datetime]:
    """Yield moments this far apart from `first` on, in step with the day, the month or the year."""
    origin = datetime(first.year, first.month, first.day)
    if unit == "months":
        origin = datetime(first.year, 1, 1)
    elif unit == "years":
        origin = datetime(first.year // size * size or size, 1, 1)
    for steps in count():
        try:
            moment = origin + relativedelta(**{unit: steps * size})
        except (ValueError, OverflowError):  # the calendar has ended
            return
        if moment >= first:
            yield moment


def _label(moment: datetime, before: datetime | None, unit: str) -> str:
    """The year, or beside hours the day, stands below the first tick and wherever it changes."""
    month = MONTHS[moment.month - 1][:3]
    if unit == "years":
        return str(moment.year)
    if unit == "hours":
        is_new_day = before is None or before.day != moment.day
        return f"{moment:%H:%M}" + (f"<br>{moment.day} {month}" if is_new_day else "")
    if unit == "days" and before and before.month == moment.month:
        return str(moment.day)  # which keeps the labels of a narrow chart apart
    text = month if unit == "months" else f"{moment.day} {month}"
    return text + (f"<br>{moment.year}" if before is None or before.year != moment.year else "")


def with_dates(made: Json, scenario: Scenario) -> Json:
    """Add the date to what hovering over a figure shows, and let a zoom find the calendar."""
    if calendar := scenario.calendar:
        made["layout"].setdefault("meta", {})["calendar"] = [str(calendar.start), calendar.unit]
        for trace in (each for each in made["data"][:1] if "dx" in each):
            t = trace["x0"] + trace["dx"] * np.arange(len(trace["y"]))
            trace["hovertext"] = [calendar.worded(each) for each in t.tolist()]
    return made


def date_texts(calendar: Calendar, times: Floats) -> list[Any]:
    """Write a grid of times as dates, for hovering. A missing time has no text."""
    step = float(np.nanmax(times, initial=0.0)) / _DISTINCT_TIMES or 1.0
    steps, which = np.unique(np.ceil(times / step), return_inverse=True)
    texts = [calendar.worded(each * step) if each >= 0 else "" for each in steps.tolist()]
    return list(np.array(texts)[which].reshape(times.shape).tolist())


def calendar_in(made: Json) -> Calendar | None:
    """Return the calendar that `with_dates` left in a figure."""
    kept = made["layout"].get("meta", {}).get("calendar")
    return Calendar(date.fromisoformat(kept[0]), kept[1]) if kept else None


def clock_dates(scenario: Scenario, duration: float) -> Json | None:
    """Return the `dates` of a `Picture`: evenly spaced moments, between which the clock moves."""
    calendar = scenario.calendar
    if not (calendar and calendar.moment_at(duration)):
        return None
    t = np.linspace(0, duration, _KNOTS if calendar.unit in ("month", "year") else 2).tolist()
    moments = ((calendar.moment_at(each) or _EPOCH) - _EPOCH for each in t)
    seconds = [each // timedelta(seconds=1) for each in moments]
    return {"seconds": seconds, "hasHours": calendar.unit == "hour"}
