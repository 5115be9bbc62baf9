"""This module finds the stretch of time that each count covers, and names what is amiss.

- A gap is unknown and not 0. The rise of a running total across it is one count.
- A dated running total includes its own day. A first total well above the rises after it is only
  the base for the next.
- A period with a negative count, or a total that falls, is left out. So is a neighbour of which the
  fall cancels half or more, as after a mistyped total.
- If some days of the week are 0 and a later report catches up, that report covers those days too.
  This must happen in three weeks, each time with 12 or more cases missed.
- A last count is taken to be partial if it is under 60% of the trend, and 2.5 standard deviations
  below it. It is left out unless the time window ends there.
- If a last week has fewer days, the model is counted over the same days.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solver.data.observations.counts.kinds import CountKind
from solver.data.observations.headings import vocabulary
from solver.data.observations.questions import counted, listed
from solver.data.observations.times import TimeScale
from solver.data.observations.units import time_unit, words_in
from solver.formulas.arrays import Floats

MOST_PERIODS = 600
WEEK = 7

_ENDING = vocabulary("end ending ended ends to until through")
_UNEVEN = 1.25  # usual steps; a longer one is a gap, whereas months differ by less
_FIRST_MONDAY = 4  # days since the start of 1970
_MOST_NAMED = 5
_SHORT = 0.6  # of what the trend leads one to expect
_SURPRISE = 2.5  # standard deviations
_ENOUGH = 10  # cases, for a ratio to mean something
_MISSED = 12  # cases that days with none should have had, which is beyond chance
_HABIT = 3  # weeks with such days


class Periods(NamedTuple):
    """Each count covers `since` to `until`, and the table calls it `t`. The ill are at `until`."""

    t: Floats
    since: Floats
    until: Floats
    counts: Floats

    def where(self, chosen: Any) -> "Periods":
        """Return only the chosen periods."""
        return Periods(*(each[chosen] for each in self))


def usual_step(times: Floats) -> float:
    """Return the commonest step between distinct times, or the shortest of the commonest."""
    steps, counts = np.unique(np.diff(times).round(6), return_counts=True)
    return float(steps[counts.argmax()]) or float(np.diff(times).max())


def period_name(length: float, time_scale: TimeScale) -> str:
    """Name a period of this length, such as “week” or “3 days”."""
    unit = time_scale.unit
    if unit == "days" and (length == WEEK or 28 <= length <= 31 or 365 <= length <= 366):
        return "week" if length == WEEK else "month" if length < 365 else "year"
    if not unit:
        return "period"
    return unit[:-1] if length == 1 else f"{length:.4g} {unit}"


def periods_of(
    times: Floats,
    values: Floats,
    kind: CountKind,
    time_scale: TimeScale,
    heading: str,
    notes: list[str],
) -> Periods:
    """Return the periods that have a sound count. `heading` is that of the times.

    A date begins its period, unless the heading says otherwise, and a number ends it.
    """
    step, words = usual_step(times), set(words_in(heading))
    if kind.quantity == "ill":
        return _without_gaps(Periods(times, times - step, times, values), step, time_scale, notes)
    if time_scale.has_dates:
        is_total_by_then = kind.is_running and time_unit(heading) not in ("weeks", "months")
        begins = step == 1 or not (words & _ENDING or is_total_by_then)
        if step > 1:
            which = "first" if begins else "last"
            notes.append(f"Each date is the {which} day of its {period_name(step, time_scale)}.")
    else:
        begins = times[0] == 0 and values[0] > 0 and not kind.is_running
    is_next = np.diff(times) <= _UNEVEN * step
    if begins:
        since, until = times, np.where(np.append(is_next, False), np.roll(times, -1), times + step)
    else:
        until = times + time_scale.has_dates
        since = np.where(np.append(False, is_next), np.roll(until, 1), until - step)
    periods = Periods(times, since, until, values)
    if kind.is_running:
        periods = _differenced(periods.where(np.isfinite(values)), step, time_scale, notes)
    else:
        periods = _without_gaps(periods, step, time_scale, notes)
    if time_scale.unit == "days" and step == 1:
        periods = _batched(periods, notes)
    is_origin = (periods.until == 0) & (periods.counts == 0)
    return _without_corrections(periods.where(~is_origin), time_scale, notes)


def merged(periods: Periods, length: float, time_scale: TimeScale) -> Periods:
    """Add up neighbouring periods into ones of this length. Weeks of dates begin on Monday."""
    first = _FIRST_MONDAY if time_scale.has_dates and length % WEEK == 0 else periods.since[0]
    number = np.floor((periods.since - first) / length + 1e-9)
    is_new = np.append(True, (np.diff(number) > 0) | (periods.since[1:] > periods.until[:-1]))
    firsts, lasts = np.flatnonzero(is_new), np.flatnonzero(np.roll(is_new, -1))
    since, until = periods.since[firsts], periods.until[lasts]
    t = since if time_scale.has_dates else periods.t[lasts]
    return Periods(t, since, until, np.add.reduceat(periods.counts, firsts))


def ends_short(periods: Periods, step: float) -> bool:
    """Return whether the last count is so far below the trend that it may be incomplete.

    It must be low both for Poisson scatter and for the scatter of the counts before it.
    """
    counts = periods.counts * step / (periods.until - periods.since) + 0.5
    if counts.size < 4:
        return False
    growth = counts[1:-1] / counts[:-2]
    expected = counts[1:-1] * np.minimum(growth, np.sqrt(growth))
    misses = np.log(counts[2:] / expected)
    earlier = misses[:-1][expected[:-1] > _ENOUGH]
    usual = math.sqrt(np.mean(earlier**2)) if earlier.size else 0.0
    spread = max(usual, math.sqrt(2 / expected[-1]))
    return bool(misses[-1] < min(math.log(_SHORT), -_SURPRISE * spread))


def named_times(times: Iterable[float], time_scale: TimeScale) -> str:
    """List the first few of some times."""
    names = [time_scale.show(time) for time in times]
    rest = [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
    return listed([*names[:_MOST_NAMED], *rest])


def _without_gaps(
    periods: Periods, step: float, time_scale: TimeScale, notes: list[str]
) -> Periods:
    known = periods.where(np.isfinite(periods.counts))
    if (before := known.t[:-1][np.diff(known.t) > _UNEVEN * step]).size:
        notes.append(
            f"The counts have {counted(before.size, 'gap')}, after "
            f"{named_times(before, time_scale)}. A gap is unknown, and is not taken as 0."
        )
    return known


def _differenced(totals: Periods, step: float, time_scale: TimeScale, notes: list[str]) -> Periods:
    """Take the rise from each total to the next, which is exact across a gap too."""
    since = np.append(totals.since[:1], totals.until[:-1])
    periods = totals._replace(since=since, counts=np.diff(totals.counts, prepend=0.0))
    notes.append("Each total less the one before is used, as running totals share their errors.")
    if (after := periods.t[periods.until - since > _UNEVEN * step]).size:
        notes.append(
            f"The totals have {counted(after.size, 'gap')}, before "
            f"{named_times(after, time_scale)}. The rise across a gap is one count."
        )
    # A first total that is like the rises after it has hardly any earlier cases in it.
    if periods.until[0] and periods.counts[0] <= 2 * periods.counts[1:3].max(initial=0) + 2:
        return periods
    notes.append(f"The first total, {periods.counts[0]:,.10g}, is only the base for the next.")
    return periods.where(slice(1, None))


def _batched(days: Periods, notes: list[str]) -> Periods:
    """Join days of the week on which nothing is reported to the day that catches up on them."""
    (reports,) = days.counts.nonzero()
    silent = np.diff(reports) - 1
    is_batch = (silent < WEEK) & (days.counts[reports[1:]] * silent / (silent + 1) >= _MISSED)
    weekdays = np.floor(days.t).astype(int) % WEEK
    misses = np.zeros(WEEK)
    for before, after in zip(reports[:-1][is_batch], reports[1:][is_batch], strict=True):
        misses[weekdays[before + 1 : after]] += 1
    is_habit = (misses >= _HABIT) & (misses > misses.max() / 2)
    if not is_habit.any() or is_habit.all():
        return days
    notes.append(
        f"On {counted(int(is_habit.sum()), 'day')} of the week the count is often 0, and the next "
        "report catches up. That report is taken to cover those days too."
    )
    waits = is_habit[weekdays] & (days.counts == 0)
    joins = np.append(False, waits[:-1] & (days.until[:-1] == days.since[1:]))
    firsts = np.maximum.accumulate(np.where(joins, 0, np.arange(joins.size)))
    return days._replace(since=days.since[firsts]).where(~waits)


def _without_corrections(periods: Periods, time_scale: TimeScale, notes: list[str]) -> Periods:
    """Leave out each negative count, and a neighbour of which it cancels half or more."""
    falls = np.maximum(-periods.counts, 0.0)
    if not falls.any():
        return periods
    beside = np.maximum(np.append(0.0, falls[:-1]), np.append(falls[1:], 0.0))
    is_cancelled = (beside >= periods.counts / 2) & (periods.counts > 0)
    sentence = (
        f"Left out {counted(int((falls > 0).sum()), 'downward correction')}, at "
        f"{named_times(periods.t[falls > 0], time_scale)}, as the true count there is unknown."
    )
    if is_cancelled.any():
        names = named_times(periods.t[is_cancelled], time_scale)
        sentence += f" So is that at {names}, which a correction largely cancels."
    notes.append(sentence)
    return periods.where((falls == 0) & ~is_cancelled)
