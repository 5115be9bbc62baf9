"""This module handles columns that sort rows into kinds, such as test results and diseases.

Rows of several kinds make no single front, so negatives are left out and other doubts are asked.

The user is asked which rows to keep if the table names several diseases or, with no column for
that, several species or strains. The same holds if a column may hold test results but its heading
or values are unclear, or if two results differ.
"""

from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np
from scipy.special import fdtrc

from solver.data.observations.filters import ANY, Condition
from solver.data.observations.headings import role_of, vocabulary
from solver.data.observations.places import distances_from
from solver.data.observations.presence import finding_in, may_be_negative, presence_in
from solver.data.observations.questions import AmbiguousError, counted, listed
from solver.data.observations.records import Observations
from solver.data.observations.results import question_of_negatives
from solver.data.observations.rows import Rows
from solver.data.observations.table import Table
from solver.data.observations.units import words_in
from solver.errors import ScenarioError, quoted
from solver.formulas.arrays import Flags, Floats

_PRESENCE = vocabulary("presence present occurrence detected detection found occupied pa")
_RESULT = _PRESENCE | vocabulary("result results pcr elisa esito ergebnis resultado résultat")
_STATUS = _RESULT | vocabulary("status test outcome diagnosis classification infection")
_ABSENCE = vocabulary("absent absence negative")
_SUBJECTS = (  # once a table names its disease, the species are only hosts
    vocabulary("disease pathogen virus agent malattia maladie enfermedad doença krankheit seuche")
    | vocabulary("indicator variable metric"),
    vocabulary("species specie espèce especie"),
    vocabulary("scientific taxon organism"),
    vocabulary("serotype serotypes subtype strain variant lineage"),
)
_MOST_GROUPS, _MOST_COLUMNS, _MOST_ANSWERS = 6, 30, 12
_POOR_FIT = 0.1  # of the variance is left by one line through all groups
_LARGE_GAIN, _BINARY_GAIN = 0.9, 0.2  # of that is explained by a line for each group
_SIGNIFICANT = 0.001


def category_columns(table: Table, in_use: Collection[int]) -> list[int]:
    """Return the columns that may sort the rows into kinds, judging by heading and by sample."""
    named, others = [], []
    for column in table.label_columns:
        heading = table.headings[column]
        if column in in_use or role_of(heading) not in ("", "cases"):
            continue
        if set(words_in(heading)) & _STATUS.union(_ABSENCE, *_SUBJECTS):
            named.append(column)
        elif not role_of(heading) and (
            1 < len(values := set(table.sample[column])) <= _MOST_GROUPS or _are_counts(values)
        ):
            others.append(column)
    return [*named, *others][:_MOST_COLUMNS]


def ask_about_subjects(rows: Rows, columns: list[int], settled: Collection[int]) -> None:
    """Ask which disease or species is meant, if the rows that are kept name several."""
    for subject in _SUBJECTS:
        named = [n for n in (*settled, *columns) if _words(rows, n) & subject]
        named = [n for n in named if n in settled or _holds_names(rows, n)]
        for column in named:
            if column not in settled and len(values := _values(rows, column)) > 1:
                raise _question(rows, column, f"has {counted(len(values), 'different value')}")
        if named:
            return


def keep_positives(rows: Rows, columns: list[int]) -> bool:
    """Leave out the rows of a survey that found nothing, and return whether there were any."""
    results: dict[int, Flags] = {}
    for column in columns:
        words, values = _words(rows, column), _values(rows, column)
        read = presence_in if words & (_STATUS | _ABSENCE) else finding_in
        said = {value: read(value) for value in values}
        known = sum(values[value] for value, each in said.items() if each is not None)
        if False in said.values() and known > values.total() / 2:
            is_plain = any(finding_in(value) is False for value in values)
            is_clear = words & _STATUS if is_plain else words & _RESULT and not words & _ABSENCE
            if len(values) > 1 and not (is_clear and True in said.values()):
                if len(values) > _MOST_GROUPS and any(map(may_be_negative, values)):
                    raise question_of_negatives(rows, column)
                raise _question(rows, column, "may tell positive rows from negative ones")
            if is_clear:
                cells = rows.cells[column]
                results[column] = np.array([bool(said.get(cell.casefold())) for cell in cells])
        elif words & _RESULT and 1 < len(values) <= _MOST_GROUPS and None in said.values():
            if any(map(may_be_negative, values)) and any(value[0].isdigit() for value in values):
                raise question_of_negatives(rows, column)
            raise _question(rows, column, "may tell positive rows from negative ones")
    for column, is_positive in results.items():
        if any(((other != is_positive) & rows.kept).any() for other in results.values()):
            names = listed(map(rows.heading, results))
            raise _question(rows, column, f"is one of several results that differ ({names})")
        rows.drop(~is_positive, f"not positive under {rows.heading(column)}")
    return bool(results)


def ask_about_groups(rows: Rows, columns: list[int], found: Observations) -> None:
    """Ask which group is meant, if a column parts the places into separate fronts.

    This is an analysis of covariance: Chow's test of one line against a line for each group. The
    gain must be large, except for a yes-or-no column, which may well be a survey's result.
    """
    times, (x, y) = found.times, found.values.values()
    for column in columns:
        cells = np.array([cell.casefold() for cell in rows.kept_cells(column)], dtype=object)
        if are_counts := _are_counts(set(cells)) and not set(cells) <= {"", "0", "1"}:
            cells = np.where((cells == "0") | (cells == ""), "0", "1")
        if not 1 < len(values := set(cells)) <= _MOST_GROUPS:
            continue
        groups = [cells == value for value in values]
        starts, ends = ([end(times[each]) for each in groups] for end in (np.min, np.max))
        # Groups that follow one another in time are stages of one front.
        if min(each.sum() for each in groups) < 4 or max(starts) >= min(ends):
            continue
        is_binary = {presence_in(value) for value in values - {""}} == {True, False}
        for first in (np.where(each, times, np.inf).argmin() for each in groups):
            reach = distances_from((x[first], y[first]), found)
            if _are_separate(times, reach, groups, _BINARY_GAIN if is_binary else _LARGE_GAIN):
                if are_counts:
                    raise _question_of_zeros(rows, column)
                raise _question(rows, column, "parts the rows into groups that spread differently")


def refuse_mixed_zones(rows: Rows, columns: Iterable[int]) -> None:
    """Refuse grid coordinates from several UTM zones, as each zone has its own origin."""
    for column in columns:
        if len({value.rstrip("cdefghjklmnpqrstuvwx ") for value in _values(rows, column)}) > 1:
            raise ScenarioError(
                "data",
                f"{rows.heading(column)} has several zones, and each has its own grid. Give "
                "longitude and latitude, or keep the rows of one zone.",
            )


def _words(rows: Rows, column: int) -> set[str]:
    return set(words_in(rows.table.headings[column]))


def _values(rows: Rows, column: int) -> Counter[str]:
    return Counter(cell.casefold() for cell in rows.kept_cells(column) if cell)


def _are_counts(values: set[str]) -> bool:
    return "0" in values and all(value.isdecimal() for value in values - {""})


def _holds_names(rows: Rows, column: int) -> bool:
    values = list(_values(rows, column))[:100]
    return any(presence_in(value) is None and any(map(str.isalpha, value)) for value in values)


def _are_separate(times: Floats, reach: Floats, groups: list[Flags], gain: float) -> bool:
    pooled = _residual_squares(times, reach)
    separate = sum(_residual_squares(times[each], reach[each]) for each in groups)
    if pooled <= _POOR_FIT * reach.size * reach.var() or separate > (1 - gain) * pooled:
        return False
    added, left = 2 * (len(groups) - 1), times.size - 2 * len(groups)
    ratio = (pooled - separate) / added / max(separate / left, 1e-12 * pooled)
    return bool(fdtrc(added, left, ratio) < _SIGNIFICANT)


def _residual_squares(times: Floats, distances: Floats) -> float:
    t, x = times - times.mean(), distances - distances.mean()
    return float(x @ x - ((t @ x) ** 2 / (t @ t) if t.any() else 0.0))


def _question_of_zeros(rows: Rows, column: int) -> AmbiguousError:
    heading = rows.table.headings[column]
    some, every = (
        str(Condition(column, heading, *each)) for each in ((">", ("0",)), ("=", (ANY,)))
    )
    return AmbiguousError(
        "where",
        f"{quoted(heading)} may count cases, and some rows have none. Which rows are meant? "
        f"Choose from {quoted(some, 120)}, or {quoted(every, 120)} for all.",
        {some: "Those above 0", every: "All of them"},
    )


def _question(rows: Rows, column: int, doubt: str) -> AmbiguousError:
    heading = rows.table.headings[column]
    common = Counter(filter(None, rows.kept_cells(column))).most_common(_MOST_ANSWERS)
    labels = {value: f"{quoted(value)} ({counted(count, 'row')})" for value, count in common}
    answers = {
        str(Condition(column, heading, "=", (value,))): label
        for value, label in (labels | {ANY: "All of them"}).items()
    }
    choices = list(map(quoted, answers, [120] * len(answers)))
    return AmbiguousError(
        "where",
        f"{quoted(heading)} {doubt}. Which rows are meant? "
        f"Choose from {', '.join(choices[:-1])}, or {choices[-1]} for all.",
        answers,
    )
