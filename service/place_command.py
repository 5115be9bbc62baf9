"""This module implements `epifront place` and `epifront arrivals`."""

import argparse
import json
import math
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

from service.arrival_exports import arrival_tables, arrivals_csv, arrivals_geojson
from service.exports import scenario_toml
from solver import Scenario, ScenarioError, limits, simulate
from solver.analysis.map_placement import on_a_map
from solver.data.places.arrivals import maps_of
from solver.data.places.gazetteer import CREDIT, outline_named
from solver.data.places.placing import moved_to
from solver.errors import quoted
from solver.results.formatting import worded
from solver.scenarios.links import from_fields
from solver.scenarios.plane.drawing import Drawing
from solver.scenarios.plane.outline import KINDS, Outline, read_outline

Loader = Callable[[argparse.Namespace], Scenario]

_LIKE_A_FILE = re.compile(r"[/\\]|\.(\w*json|km[lz]|zip|shp)$", re.IGNORECASE)


def add_place_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `epifront place`."""
    parser.add_argument("place", nargs="+", metavar="NAME|FILE")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print it as keys of a plane habitat")
    output.add_argument(
        "--scenario", metavar="FILE|PRESET", help="print this scenario, moved there, as TOML"
    )
    parser.add_argument("--start", default="", metavar="TOWN", help="where its outbreak starts")
    parser.add_argument("--column", default="", help="the districts' population or density")
    parser.add_argument("--coordinates", choices=KINDS, default=KINDS[0], help="of the file")
    parser.set_defaults(tolerance=None)


def add_arrivals_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that follow the scenario in `epifront arrivals`."""
    parser.add_argument("--csv", type=Path, metavar="FILE.csv", help="save the table")
    parser.add_argument("--geojson", type=Path, metavar="FILE.geojson", help="save the map")


def run_place(options: argparse.Namespace, load: Loader) -> None:
    """Print a place. With --json or --scenario, what was done to it goes to standard error."""
    outline = _outline(" ".join(options.place), options)
    if options.start and not options.scenario:
        raise ScenarioError("--start", "This places an outbreak. Give a --scenario too.")
    if options.scenario:
        fields, said = moved_to(on_a_map(load(options)), outline, options.start)
        sys.stdout.buffer.write(scenario_toml(from_fields(fields)).encode())
        print(said, file=sys.stderr)
    elif options.json:
        drawing = Drawing((), outline.districts, outline.rings, outline.centre)
        print(json.dumps(outline.sides | drawing.to_dict(math.inf), separators=(",", ":")))
        for notice in outline.notices:
            print(notice, file=sys.stderr)
    else:
        _print_summary(outline)


def _outline(source: str, options: argparse.Namespace) -> Outline:
    if not (os.path.isfile(source) or _LIKE_A_FILE.search(source)):
        return outline_named(source)
    try:
        with open(source, "rb") as file:
            content = file.read(limits.OUTLINE_BYTES + 1)
    except OSError as error:
        why = f"Cannot read {quoted(source, 200)}: {error.strerror}. Check the path."
        raise ScenarioError("file", why) from None
    if len(content) > limits.OUTLINE_BYTES:
        raise ScenarioError(
            "file", f"Simplify it to under {limits.OUTLINE_BYTES / 1e6:g} MB first."
        )
    return read_outline(content, options.coordinates, options.column)


def _print_summary(outline: Outline) -> None:
    length, area = (" km", " km²") if outline.is_in_km else ("", "")
    width, height = map(worded, outline.sides.values())
    print(f"{outline.name or 'The outline'}: {worded(outline.shape.area)}{area}")
    print(f"Map: {width} by {height}{length}, with {sum(map(len, outline.rings))} points")
    if outline.centre:
        print("Centre: longitude {:g}, latitude {:g}".format(*outline.centre))
    if outline.districts:
        print(f"Districts: {len(outline.districts)}")
    if outline.density:
        print(f"Mean density: {worded(outline.density)}{area and ' per km²'}")
    for notice in (*outline.notices, *([CREDIT] if outline.name else [])):
        print(notice)


def run_arrivals(options: argparse.Namespace, load: Loader) -> None:
    """Print when the front reaches each district and town, and save any files asked for."""
    result = simulate(load(options))
    maps_of(result)  # which refuses any other habitat
    for path, write in ((options.geojson, arrivals_geojson), (options.csv, arrivals_csv)):
        if path:
            path.write_bytes(write(result).encode())
    tables = arrival_tables(result)
    for table in tables:
        widths = [max(map(len, column)) for column in zip(table.headings, *table.rows, strict=True)]
        for row in (table.headings, *table.rows):
            print("  ".join(map(str.ljust, row, widths)).rstrip())
        print(table.note, end="\n\n")
    if not tables:
        print("This map has no towns or districts. See epifront place --help.")
    for note in result.notes:
        print(note)
