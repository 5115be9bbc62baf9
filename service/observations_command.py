"""This module implements `epifront observations`, and the flags for reading a table."""

import argparse
import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from solver import ScenarioError
from solver.data.observations.coordinates import COORDINATES
from solver.data.observations.dates import ORDERS
from solver.data.observations.files import read_data_file
from solver.data.observations.headings import ROLES
from solver.data.observations.numbers import DECIMAL_MARKS
from solver.data.observations.observation_reader import ReadOptions, read_observations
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
            raise ScenarioError(f"--{error.field}", error.problem) from None
        raise


def read_track(options: argparse.Namespace, start: str = "") -> Track:
    """Read the data, and select the rows that the flags choose."""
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
    )
    found = read_observations(table_of(text), reading, (study.about, study.credit) if study else ())
    selection = Selection(options.origin, options.since, options.until, options.rows, start)
    return select(found, selection, options.dates)


def print_track(track: Track) -> None:
    """Print which rows and columns were used, and which rows were not."""
    print(description(track))
    columns = track.source.columns
    print("Columns:", ", ".join(f"{r} {quoted(columns[r])}" for r in ROLES if r in columns))
    for each in track.left_out:
        print(f"Left out {each}")


def run(options: argparse.Namespace) -> None:
    """Print the data's summary and speeds."""
    with naming_flags(options):
        track = read_track(options)
    summary = summary_of(track)
    if options.json:
        print(json.dumps(summary, allow_nan=False))
        return
    print_track(track)
    print("\nSpeed, with its 95% interval")
    for label, speed, interval in speed_rows(track):
        print(f"  {label}: {speed} ({interval})")
    print("", *summary["notes"], sep="\n")
