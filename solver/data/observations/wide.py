"""This module finds the header of a wide table, which has a column for each date, year or week.

The header may take several rows, and each time may have several columns, such as “Tested” and
“Positive”. The columns that count the same thing make a series.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from solver.data.observations.dates import looks_like_date, read_dates
from solver.data.observations.headings import counts_no_cases, role_of
from solver.data.observations.presence import finding_in, presence_in
from solver.data.observations.time_headings import (
    HeadingTime,
    is_year,
    joined,
    stacked_time,
    time_in,
)
from solver.data.observations.units import time_unit
from solver.data.observations.weeks import WEEK, counted_on
from solver.errors import ScenarioError, quoted

Series = Mapping[str, Mapping[int, str]]  # by what is counted, the time that heads each column

_NUMBER = re.compile(r"[-+]?[\d.,]+")
_FROM_PANDAS = re.compile(
    r"^Unnamed: \d.*|(?<=\d[-/]\d\d)\.\d$|(?<=[-/]\d{4})\.\d$"
)  # gaps, repeats
_MOST_ROWS_BELOW = 2


class WideHeader(NamedTuple):
    """This header has a name for each column, and ends at the row with the index `last_row`."""

    names: list[str]
    last_row: int
    series: Series


def wide_header(rows: Sequence[Sequence[str]], at: int) -> WideHeader | None:
    """Return the header that has its times in the row `at`, or None if that is no such row.

    The rows are equally long. Those below the header must hold counts, and not more times.
    """
    timed = [column for column, name in enumerate(rows[at]) if time_in(name)]
    if len(timed) < 2:
        return None
    start, last = timed[0], at
    while last < min(at + _MOST_ROWS_BELOW, len(rows) - 2) and _continues(rows, last, start):
        last += 1
    data = rows[last + 1 :]
    above = [row for row in rows[max(0, at - 1) : at] if any(row[start:])]
    block = [[_FROM_PANDAS.sub("", cell) for cell in row] for row in (*above, *rows[at : last + 1])]
    filled = [[*row[:start], *_unmerged(row[start:])] for row in block]
    stacks = list(zip(*filled, strict=True))
    times = {
        column: time
        for column, stack in enumerate(stacks)
        if any(row[column] for row in (*block[len(above) :], *data))
        and (time := stacked_time(stack[: len(above)], stack[len(above) :]))
    }
    if last > at:
        _refuse_bare_parts(rows[last], times)
    groups = {column: " ".join(stacks[column][: len(above)]) for column in times}
    found = _series(_as_weeks(times, groups), groups)
    in_series = {column for columns in found.values() for column in columns}
    names = [
        joined(stacks[column] if column in in_series else cells[len(above) :]) or joined(cells)
        for column, cells in enumerate(zip(*block, strict=True))
    ]
    labels = [name for column, name in enumerate(names) if name and column not in times]
    series = {
        name: columns
        for name, columns in found.items()
        if _are_headings(columns, labels, [data[0][column] for column in columns])
    }
    if not series or ("time" in map(role_of, labels) and all(map(counts_no_cases, series))):
        return None
    for columns in series.values():
        if any(is_year(cell) for column in columns for cell in stacks[column]):
            _refuse_lost_years(list(columns.values()))
    while not names[-1]:
        names.pop()
    return WideHeader(names, last, {name: _texts(columns) for name, columns in series.items()})


def _unmerged(cells: Sequence[str]) -> Iterable[str]:
    """Repeat each heading in the gaps to its right, as a merged one fills only its first cell."""
    return accumulate(cells, lambda last, cell: cell or last)


def _continues(rows: Sequence[Sequence[str]], at: int, start: int) -> bool:
    """Return whether the next row is more of the header, which has times from `start` on."""
    upper, lower = rows[at], rows[at + 1]
    under = list(filter(None, lower[start:]))
    if any(re.match(r"[-+]?\d", cell) for cell in lower[:start]):
        return False
    if not under:  # pandas names the labels in a row of their own
        return any(map(role_of, lower[:start]))
    if any(map(_NUMBER.fullmatch, under)):  # weeks or months under a year, or else counts
        is_spread = not all(upper[start : start + 2]) or upper[start] == upper[start + 1]
        pairs = zip(upper[:start], lower, strict=False)
        return is_spread and all(b in ("", a) or not a for a, b in pairs) and is_year(upper[start])
    return any(presence_in(cell) is None or finding_in(cell) is not None for cell in under) and (
        len(set(under)) > 1 or role_of(under[0]) == "cases" or counts_no_cases(under[0])
    )


def _refuse_bare_parts(row: Sequence[str], times: Mapping[int, HeadingTime]) -> None:
    bare = [row[column] for column, time in times.items() if time.kind == "year"]
    if bare and all(map(str.isdecimal, bare)):
        raise ScenarioError(
            "data",
            f"Headings such as {quoted(bare[0])} under a year may be weeks or months. Write each "
            "in full, such as 2021-W09 or 2021-03.",
        )


def _refuse_lost_years(times: Sequence[HeadingTime]) -> None:
    """Refuse weeks or months that pass the end of the year that stands over them."""
    if times[0].kind == "date" and any(map(str.isalpha, times[0].text)):
        steps = np.diff(read_dates([time.text for time in times], "day-first"))
        if (steps < 0).any() and (steps > 0).any():
            raise ScenarioError(
                "data",
                "The weeks or months under a year start again, so some may belong to another. "
                "Write each year above its first column, or in every heading, such as 2021-W09.",
            )


def _as_weeks(
    times: Mapping[int, HeadingTime], groups: Mapping[int, str]
) -> Mapping[int, HeadingTime]:
    """Take numbers as weeks if the heading above says so, or if they pass from 52 or 53 to 1."""
    numbers = [time for time in times.values() if time.kind == "number"]
    steps = {(int(a.text), int(b.text)) for a, b in pairwise(numbers) if not time_unit(a.words)}
    has_new_year = {(51, 52), (52, 1)} <= steps or {(52, 53), (53, 1)} <= steps
    return {
        column: time._replace(kind="week")
        if time.kind == "number" and (has_new_year or time_unit(groups[column]) == "weeks")
        else time
        for column, time in times.items()
    }


def _series(
    times: Mapping[int, HeadingTime], groups: Mapping[int, str]
) -> dict[str, dict[int, HeadingTime]]:
    """Sort the columns by what they count. `groups` has the heading above each one's time."""
    if not times:
        return {}
    # Numbered labels, such as “iso2” and “code3”, do not add up to a series.
    sizes = Counter((time.kind, time.words * (time.kind == "number")) for time in times.values())
    kind = sizes.most_common(1)[0][0][0]
    times = {column: time for column, time in times.items() if time.kind == kind}
    is_grouped = len(set(times.values())) < len(times) and len(set(groups.values())) > 1
    series: dict[str, dict[int, HeadingTime]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    previous, place = None, 0
    for column, time in times.items():
        group = groups[column] if is_grouped and not time_in(groups[column]) else ""
        name = joined([group, time.words])
        place, previous = place + 1 if (name, time) == previous else 1, (name, time)
        name = joined([name, f"column {place} under each time" * (place > 1)])
        series[spellings.setdefault(name.casefold(), name)][column] = time
    # Words that differ from time to time, such as weekdays, are no kinds of count.
    are_distinct = len({time.text for time in times.values()}) == len(times) and kind == "date"
    are_named = any(role_of(name) == "cases" or counts_no_cases(name) for name in series)
    return {"": dict(times)} if are_distinct and not are_named else series


def _are_headings(
    times: Mapping[int, HeadingTime], labels: Sequence[str], under: Sequence[str]
) -> bool:
    """Return whether these times head columns, and are not the cells of a row of data."""
    has_place = any(role_of(name) not in ("", "time", "cases") for name in labels)
    if (
        not labels
        or len({time.text for time in times.values()}) < (2 if has_place else 3)
        or any(map(_NUMBER.fullmatch, labels))
        or any(map(looks_like_date, under[:20]))
    ):
        return False
    kind, _, words = next(iter(times.values()))
    if kind in ("date", "week"):
        return not any(map(WEEK.fullmatch, under[:20]))
    steps = np.diff([int(time.text) for time in times.values()])
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    if kind == "year":
        return bool(words) or has_place or not all(map(is_year, under))
    is_even = has_place and len(set(steps)) == 1 < len(steps)
    is_bare = words.casefold() in ("", "t", "x") or role_of(words) == "cases"
    return bool(time_unit(words)) or (is_bare and is_even)


def _texts(times: Mapping[int, HeadingTime]) -> dict[int, str]:
    """Write each time as a cell of a long table would have it."""
    kind, _, words = next(iter(times.values()))
    texts = [time.text for time in times.values()]
    if kind == "week":
        texts = [f"{week} weeks" for week in counted_on(list(map(int, texts)))]
    elif kind == "number":
        texts = [f"{text} {time_unit(words)}".strip() for text in texts]
    elif repeated := [text for text, count in Counter(texts).items() if count > 1]:
        raise ScenarioError(
            "data",
            f"Several columns are headed {quoted(repeated[0])}. Say above or below each what it "
            "counts, or keep only those of cases.",
        )
    return dict(zip(times, texts, strict=True))
