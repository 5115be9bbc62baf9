"""This module implements `epifront observations`, and the flags for reading a table."""

import argparse
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from solver import Scenario, ScenarioError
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
from solver.data.observations.studies import STUDIES
from solver.data.observations.summary import description, speed_rows, summary_of
from solver.data.observations.table import table_of
from solver.errors import quoted
from solver.models.tables import fold

_CHOICES = {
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
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the data file, the flags that say how to read it, and `--json`."""
    parser.add_argument(
        "data", metavar="DATA", help=f"a CSV, TSV or .xlsx file, or one of {', '.join(STUDIES)}"
    )
    parser.add_argument("--json", action="store_true")
    for flag, (metavar, text) in _CHOICES.items():
        parser.add_argument(f"--{flag}", default="", metavar=metavar, help=text)
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep only such rows; also A|B for either, and !=, <, <=, > or >=; may be repeated",
    )
    columns = parser.add_argument_group("columns, by name or number, if they are not recognised")
    for role in ROLES:
        columns.add_argument(f"--{role}", default="", metavar="COLUMN")


def with_negative_values(arguments: Sequence[str]) -> list[str]:
    """Join `--origin -74,42` by “=”, as argparse would take the value for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--origin"] and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


@contextmanager
def naming_flags(options: argparse.Namespace) -> Iterator[None]:
    """Make an error about something that a flag sets name that flag."""
    try:
        yield
    except ScenarioError as error:
        if error.field in vars(options) and error.field not in ("data", "scenario"):
            raise ScenarioError(f"--{error.field.replace('_', '-')}", error.problem) from None
        raise


def read_data(
    options: argparse.Namespace, start: str = "", scenario: Scenario | None = None
) -> Track | tuple[Counts, series.CountSeries]:
    """Read the data, and select the rows that the flags choose.

    A table is read as counts if a flag says so, or if it has no front to give this scenario.
    """
    studies = {fold(name): study for name, study in STUDIES.items()}
    study = None if os.path.exists(options.data) else studies.get(fold(options.data))
    text = study.table if study else read_data_file(options.data, options.sheet)
    columns = {role: getattr(options, role) for role in ROLES}
    reading = ReadOptions(
        columns,
        options.dates,
        options.decimal,
        where=";".join(options.where),
        coordinates=options.coordinates,
        counts=options.counts,
        district=options.district,
        by=options.by,
    )
    table, about = table_of(text), (study.about, study.credit) if study else ()
    selection = selection_in(options, start)
    may_be_counts = scenario or options.counts or options.district or (study and study.scenario)
    needs_counts = scenario is not None and not scenario.habitat.fronts
    if may_be_counts and holds_counts(table, reading, needs_counts):
        counts = read_counts(table, reading, about)
        return counts, series.select_counts(counts, selection, options.dates)
    return select(read_observations(table, reading, about), selection, options.dates)


def selection_in(options: argparse.Namespace, start: str) -> Selection:
    """Return the flags' choice of rows."""
    return Selection(options.origin, options.since, options.until, options.rows, start)


def print_counts(counts: Counts, selected: series.CountSeries) -> None:
    """Print which counts and columns were used, and which rows were not."""
    print(series.description(selected))
    print(f"Read as: {COUNTS[counts.kind].label.lower()}")
    print_sources(counts.columns, counts.left_out)


def print_track(track: Track) -> None:
    """Print which rows and columns were used, and which rows were not."""
    print(description(track))
    print_sources(track.source.columns, track.left_out)


def print_sources(columns: Mapping[str, str], left_out: Sequence[LeftOut]) -> None:
    """Print the use of each column, and why any rows are left out."""
    if columns:
        print("Columns:", ", ".join(f"{r} {quoted(columns[r])}" for r in ROLES if r in columns))
    for each in left_out:
        print(f"Left out {each}")


def run(options: argparse.Namespace) -> None:
    """Print the data's summary and speeds."""
    with naming_flags(options):
        track = read_data(options)
    summary = summary_of(track) if isinstance(track, Track) else series.summary_of(*track)
    if options.json:
        print(json.dumps(summary, allow_nan=False))
        return
    if isinstance(track, Track):
        print_track(track)
        print("\nSpeed, with its 95% interval")
        for label, speed, interval in speed_rows(track):
            print(f"  {label}: {speed} ({interval})")
    else:
        print_counts(*track)
    print("", *summary["notes"], sep="\n")
