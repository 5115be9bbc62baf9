"""This module settles which series of a wide table, such as “Tested” or “Positive”, is cases."""

from collections.abc import Sequence

from solver.data.observations.headings import count_rank, counts_no_cases, role_of, what_is_counted
from solver.data.observations.presence import finding_in
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.wide import Series
from solver.errors import ScenarioError, quoted

_UNNAMED, _NO_CASES = (2, False), (9, False)  # on the scale of `count_rank`
_MOST_ANSWERS = 12


def by_likelihood(series: Series) -> Series:
    """Put the series that is likeliest to count cases first."""
    return {name: series[name] for name in sorted(series, key=_rank)}


def series_of_cases(series: Series, headings: Sequence[str], chosen: str) -> str:
    """Return the series that is chosen, by its name or by one of its columns, or recognise it."""
    typed = chosen.strip().casefold()
    for name, columns in series.items():
        names = (name, *(headings[n] for n in columns), *(str(n + 1) for n in columns))
        if typed and typed in map(str.casefold, names):
            return name
    first = next(iter(series))
    best = [name for name in series if _rank(name) == _rank(first)]
    is_named = _rank(first) < _UNNAMED or (len(best) == len(series) and _rank(first) != _NO_CASES)
    if is_named and len(set(map(what_is_counted, best))) == 1 and not typed:
        return first
    answers = {headings[min(series[name])]: label_of(name) for name in list(series)[:_MOST_ANSWERS]}
    if typed and len(series) == 1:
        raise ScenarioError(
            "cases",
            "This table has its times across the top and counts below them, so it needs no column "
            "for the cases. Choose only where each row is.",
        )
    raise AmbiguousError(
        "cases",
        "It is not clear which columns under the times count cases. "
        f"Choose from {', '.join(map(quoted, answers))}.",
        answers,
    )


def label_of(name: str) -> str:
    """Return what to call a series, which may have no heading of its own."""
    return name or "column 1 under each time"


def _rank(name: str) -> tuple[int, bool]:
    if counts_no_cases(name) or finding_in(name) is False:
        return _NO_CASES
    if role_of(name) == "cases":
        return count_rank(name)
    return (0, False) if finding_in(name) else _UNNAMED
