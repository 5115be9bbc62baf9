"""This module finds the districts of a table, and adds up their counts or takes one district's.

A district that is named as a total, or equals the sum of the others, is not added again. A missing
count is interpolated if that adds at most 5% to the sum, which is otherwise a gap.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.data.observations.filters import ANY
from solver.data.observations.headings import vocabulary
from solver.data.observations.questions import counted
from solver.data.observations.units import words_in
from solver.errors import ScenarioError, printable, quoted, suggestion
from solver.formulas.arrays import Floats, Ints

_TOTAL = vocabulary("total totals totale all sum overall national world gesamt ages grand")
_MOST_COLUMNS = 3  # that together name a district, such as its country and its own name
_NEGLIGIBLE = 0.05  # of a sum may rest on districts that gave no count
_FEWEST_PARTS = 3  # for a district that equals the sum of the others to be no coincidence


class Panel(NamedTuple):
    """A panel has a count [district, time], which is NaN where none was given."""

    names: list[str]
    times: Floats
    counts: Floats


def district_names(labels: Mapping[int, Sequence[str]], times: Floats) -> list[str]:
    """Name each row's district, by the fewest columns that part the rows with the same time."""
    codes = {n: numbered(cells)[1] for n, cells in labels.items()}
    keys, chosen = np.unique(times, return_inverse=True)[1], list[int]()

    def refined(column: int) -> Ints:
        return np.unique(keys * times.size + codes[column], return_inverse=True)[1]

    def merit(column: int) -> tuple[int, bool, int, bool]:
        example = max(labels[column][:20], key=len)
        has_words = any(map(str.isalpha, example))
        return refined(column).max(), has_words, -codes[column].max(), not example.isupper()

    while codes and len(chosen) < _MOST_COLUMNS:
        best = max(codes, key=merit)
        if refined(best).max() == keys.max():
            break
        keys = refined(best)
        chosen.append(best)
    parts = zip(*(labels[n] for n in sorted(chosen)), strict=True)
    return [", ".join(filter(None, each)) for each in parts] or [""] * times.size


def numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """Return the distinct names in their order, and each name's number among them."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return list(numbers), np.array([numbers[name] for name in names], dtype=np.int64)


def chosen_districts(panel: Panel, typed: str, notes: list[str]) -> Panel:
    """Keep the district that is named, or else all but any that holds the total of the others."""
    if (wanted := typed.strip().casefold()) not in ("", ANY):
        names = [name.casefold() for name in panel.names]
        kept = [n for n, name in enumerate(names) if name == wanted]
        kept = kept or [n for n, name in enumerate(names) if wanted in name.split(", ")]
        if not kept:
            known = [printable(name, 40) for name in panel.names if name][:200]
            remedy = suggestion(typed, known) if known else "This table has a single series."
            raise ScenarioError("district", f"There is no district {quoted(typed)}. {remedy}")
    else:
        totals = _totals(panel)
        kept = [n for n in range(len(panel.names)) if n not in totals]
        notes += [f"{quoted(panel.names[n])} is a total, and is not added again." for n in totals]
    counts = panel.counts[kept]
    is_given = np.isfinite(counts).any(axis=0)
    return Panel([panel.names[n] for n in kept], panel.times[is_given], counts[:, is_given])


def summed(panel: Panel, is_running: bool, notes: list[str]) -> Floats:
    """Add up the districts. A sum is NaN where the missing ones would have mattered.

    A missing count is interpolated, and one before a district's first is 0.
    """
    if len(panel.names) == 1:
        return np.asarray(panel.counts[0])
    filled, doubt, partial = np.zeros(panel.counts.shape), np.zeros(panel.times.size), 0
    for row, counts in zip(filled, panel.counts, strict=True):
        if (known := np.isfinite(counts)).any():
            first, last = np.flatnonzero(known)[[0, -1]]
            before = counts[first] if first == 1 and not is_running else 0.0  # one cell is a slip
            row[:] = np.interp(panel.times, panel.times[known], counts[known], left=before)
            doubt += ~known * np.abs(np.diff(row, prepend=0.0) if is_running else row)
            partial += int(first > 1 or last < row.size - 1)
            if not is_running:
                row[last + 1 :] = 0.0
    if partial:
        notes.append(f"The counts of {counted(partial, 'district')} begin late or end early.")
    total = filled.sum(axis=0)
    size = np.abs(np.diff(total, prepend=0.0) if is_running else total)
    if (is_short := doubt > _NEGLIGIBLE * size).any():
        notes.append(
            f"At {counted(int(is_short.sum()), 'time')}, too many districts have no count."
        )
    if estimated := int(((doubt > 0) & ~is_short).sum()):
        notes.append(
            f"At {counted(estimated, 'time')}, a district has no count, and one is interpolated. "
            f"That adds at most {_NEGLIGIBLE:.0%}."
        )
    steps = np.diff(filled, axis=1) if is_running else filled
    if falls := int((steps < 0).sum()):
        notes.append(f"The sum includes {counted(falls, 'downward correction')} by districts.")
    return np.where(is_short, math.nan, np.where(doubt > 0, total.round(), total))


def _totals(panel: Panel) -> list[int]:
    counts = np.nan_to_num(panel.counts)
    is_sum = (2 * counts == counts.sum(axis=0)).all(axis=1) & counts.any(axis=1)
    is_sum &= counts.any(axis=1).sum() >= _FEWEST_PARTS

    def is_named_so(name: str) -> bool:
        parts = (set(words_in(part)) for part in name.split(", "))
        return any("total" in words or (words and words <= _TOTAL) for words in parts)

    found = [n for n, name in enumerate(panel.names) if is_sum[n] or is_named_so(name)]
    return found if len(found) < len(panel.names) else []
