"""This module reads weeks that are numbered within their year, such as W45 or SE 45."""

import re
from collections.abc import Sequence

import numpy as np

from solver.errors import ScenarioError

WEEK = re.compile(
    r"(?<![^\W_])(?:(?P<before>\d{4})[-_/ .]*)?"
    r"(?:(?:epi|iso|mmwr)[-_ .]?)?(?:w|wk|week|ew|cw|kw|woche|se|sem|semana|semaine|settimana)"
    r"[-_ .]*(?P<week>\d{1,3})(?:[-_/ .,(]+(?P<after>\d{4})\)?)?(?![^\W_])",
    re.IGNORECASE,
)
NEW_YEAR = "Week numbers go on past the year’s end: week 1 counts as 53, or as 54 after a week 53."

_WEEKS_IN_YEAR = 52
_LONG_GAP = 4  # usual steps


def counted_on(weeks: Sequence[int]) -> list[int]:
    """Count weeks on across each new year, so that 51, 52, 1 become 51, 52, 53.

    They may run forwards or backwards. Weeks whose order leaves their years in doubt are refused.
    """
    steps = np.diff(weeks)
    if np.sign(steps[np.abs(steps) < _WEEKS_IN_YEAR / 2]).sum() < 0:
        return counted_on(weeks[::-1])[::-1]
    if max(weeks) <= _WEEKS_IN_YEAR + 1 and (steps <= -_WEEKS_IN_YEAR / 2).any():
        years = np.where(steps <= -_WEEKS_IN_YEAR / 2, np.maximum(weeks[:-1], _WEEKS_IN_YEAR), 0)
        counted = np.add(weeks, np.append(0, years.cumsum()))
        if (np.diff(counted) >= 0).all():
            return [int(week) for week in counted]
    is_sorted = list(weeks) in (sorted(weeks), sorted(weeks, key=str))
    if is_sorted and not surround_new_year(weeks):
        return list(weeks)
    raise ScenarioError(
        "data",
        "These weeks may belong to different years, and their order does not show which. Write "
        "each with its year, such as 2020-W45, or put them in order of time.",
    )


def surround_new_year(weeks: Sequence[int]) -> bool:
    """Return whether weeks run evenly up to a year's end and on from its start, with a gap."""
    distinct = np.unique(weeks)
    if distinct.size < 4 or distinct[0] < 1 or distinct[-1] > _WEEKS_IN_YEAR + 1:
        return False
    steps = np.diff(distinct)
    usual, across = np.median(steps), distinct[0] + _WEEKS_IN_YEAR - distinct[-1]
    return bool(max(across, steps[-1]) <= 2 * usual and steps.max() > _LONG_GAP * usual)
