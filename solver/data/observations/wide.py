"""This module finds the header of a wide table, which has a column for each date, year or week."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.data.observations.dates import looks_like_date
from solver.data.observations.headings import role_of
from solver.data.observations.units import time_unit

# R writes X1.22.20, and a GIS writes cases_2020_03_01.
_PREFIXED = re.compile(r"(\D*?)[ _.]?(\d[\d/._-]*)")
_YEARS = range(1000, 2200)
_SHORT_UNITS = {"w": "weeks", "kw": "weeks", "se": "weeks"}


def time_headings(names: Sequence[str], below: Sequence[str]) -> dict[int, str]:
    """Return the time that heads each column of a wide table, or nothing for any other row.

    `below` is the next row, which must hold counts and not more times.
    """
    found = {column: time for column, name in enumerate(names) if (time := _time_in(name))}
    if not found:
        return {}
    series = Counter(series for series, _ in found.values()).most_common(1)[0][0]
    times = {column: time for column, (each, time) in found.items() if each == series}
    labels = [name for column, name in enumerate(names) if column not in found]
    has_place = any(role_of(name) not in ("", "time", "cases") for name in labels)
    under = [below[column] for column in times if column < len(below)]
    is_header = (
        labels
        and len(set(times.values())) == len(times) >= (2 if has_place else 3)
        and not any(re.fullmatch(r"[-+]?[\d.,]+", name) for name in labels)
        and not any(map(looks_like_date, under[:20]))
    )
    prefix, kind = series
    if is_header and kind == "number":
        numbers = [int(time) for time in times.values()]
        steps = np.diff(numbers)
        are_years = all(number in _YEARS for number in numbers)
        if not ((steps > 0).all() or (steps < 0).all()):
            return {}
        if are_years:  # and not a row of data that happens to hold years
            is_data = all(cell.isdecimal() and int(cell) in _YEARS for cell in under)
            return times if prefix or has_place or not is_data else {}
        if unit := time_unit(prefix) or _SHORT_UNITS.get(prefix):
            return {column: f"{time} {unit}" for column, time in times.items()}
        is_header = prefix in ("", "t", "x") and has_place and len(set(steps)) == 1 < len(steps)
    return times if is_header else {}


def _time_in(name: str) -> tuple[tuple[str, str], str] | None:
    """Split a heading into the series that it belongs to, by prefix and kind, and its time."""
    if looks_like_date(name):
        return ("", "date"), name
    if not (match := _PREFIXED.fullmatch(name)):
        return None
    prefix, time = match[1].casefold(), match[2].replace("_", "-")
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", time):
        time = f"{time[:4]}-{time[4:6]}-{time[6:]}"
    if time.isdecimal():
        return ((prefix, "number"), time) if len(time) < 7 else None
    time = time.replace(".", "/") if prefix else time  # R's points say nothing of the order
    is_time = looks_like_date(time) or re.fullmatch(r"\d{4}[-/]\d{2,4}", time)
    return ((prefix, "date"), time) if is_time else None
