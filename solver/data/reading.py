"""This module reads a table from a file or a study, as a front or as counts, and describes it."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from solver.data.observations.coordinates import COORDINATES
from solver.data.observations.counts import series
from solver.data.observations.counts.columns import holds_counts
from solver.data.observations.counts.kinds import COUNTS
from solver.data.observations.counts.reader import BY, Counts, read_counts
from solver.data.observations.dates import ORDERS
from solver.data.observations.files import read_data_file
from solver.data.observations.headings import ROLES
from solver.data.observations.numbers import DECIMAL_MARKS
from solver.data.observations.observation_reader import ReadOptions, read_observations
from solver.data.observations.questions import LeftOut
from solver.data.observations.selection import ROWS, Selection, Track, select
from solver.data.observations.studies import STUDIES, Study
from solver.data.observations.summary import description
from solver.data.observations.table import table_of
from solver.errors import quoted
from solver.models.tables import fold
from solver.scenarios.scenario import Scenario

Observed: TypeAlias = Track | tuple[Counts, series.CountSeries]
Choices: TypeAlias = Mapping[str, str]  # as typed, by the names of `CHOICES`, `ROLES` and `start`

CHOICES = {  # the form of each, and what it says
    "sheet": ("NAME", "of a workbook; otherwise the first with a table"),
    "dates": ("|".join(ORDERS), "how to read 03/04/2018"),
    "decimal": ("|".join(DECIMAL_MARKS), "how to read 1,250"),
    "coordinates": ("|".join(COORDINATES), "what x and y are in, if their headings do not say"),
    "counts": ("|".join(COUNTS), "what the table counts, if its heading does not say"),
    "district": ("NAME", "the one whose counts are used; otherwise their sum"),
    "by": ("|".join(BY), "how to add up daily counts or a list of cases"),
    "origin": ("X,Y", "or longitude,latitude; otherwise the place of the first case"),
    "since": ("TIME", "leave out earlier rows"),
    "until": ("TIME", "leave out later rows"),
    "rows": ("|".join(ROWS), "all rows, or the leading edge"),
    "where": (
        "COLUMN=VALUE",
        "keep only such rows; also A|B for either, and !=, <, <=, > or >=; may be repeated",
    ),
}


def study_in(source: str | os.PathLike[str], sheet: str = "") -> Study:
    """Return the study of this name, or the table in this file as one with no title."""
    studies = {fold(name): study for name, study in STUDIES.items()}
    study = None if os.path.exists(source) else studies.get(fold(os.fspath(source)))
    return study or untitled(read_data_file(source, sheet))


def untitled(text: str) -> Study:
    """Return a user's own table, about which nothing is known."""
    return Study("", "", "", text)


def read_study(study: Study, choices: Choices, scenario: Scenario | None = None) -> Observed:
    """Read a table, and select the rows that are chosen.

    It is read as counts if a choice says so, or if it has no front to give this scenario.
    """
    named = ("dates", "decimal", "where", "coordinates", "counts", "district", "by")
    reading = ReadOptions(
        {role: choices.get(role, "") for role in ROLES},
        **{name: choices[name] for name in named if name in choices},  # type: ignore[arg-type]
    )
    table, about = table_of(study.table), (study.about, study.credit) if study.title else ()
    may_be_counts = scenario or reading.counts or reading.district or study.scenario
    needs_counts = scenario is not None and not scenario.habitat.fronts
    if may_be_counts and holds_counts(table, reading, needs_counts):
        counts = read_counts(table, reading, about)
        return counts, series.select_counts(counts, selection_in(choices), reading.dates)
    return select(read_observations(table, reading, about), selection_in(choices), reading.dates)


def selection_in(choices: Choices) -> Selection:
    """Return the choice of rows."""
    names = ("origin", "since", "until", "rows", "start")
    return Selection(*(choices.get(name, "") for name in names))


def described(observed: Observed) -> list[str]:
    """Say which rows and columns were used, and which rows were not."""
    if isinstance(observed, Track):
        return [description(observed), *sources(observed.source.columns, observed.left_out)]
    counts, selected = observed
    kind = f"Read as: {COUNTS[counts.kind].label.lower()}"
    return [series.description(selected), kind, *sources(counts.columns, counts.left_out)]


def sources(columns: Mapping[str, str], left_out: Sequence[LeftOut]) -> list[str]:
    """Give the use of each column, and say why any rows are left out."""
    uses = ", ".join(f"{role} {quoted(columns[role])}" for role in ROLES if role in columns)
    return [f"Columns: {uses}"] * bool(columns) + [f"Left out {each}" for each in left_out]
