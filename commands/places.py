"""These commands find a real place, and list when the front reaches its towns."""

import argparse
import json
import sys
from pathlib import Path

import epifront as ef
from commands.common import is_watched, scenario_in
from service.arrival_exports import arrival_tables, arrivals_csv, arrivals_geojson
from solver.data.places.arrivals import maps_of
from solver.scenarios.plane.outline import KINDS


def place_arguments(parser: argparse.ArgumentParser) -> None:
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


def place(options: argparse.Namespace) -> None:
    """Print a place. With --json or --scenario, what was done to it goes to standard error."""
    source = " ".join(options.place)
    found = ef.place(source, column=options.column, coordinates=options.coordinates)
    if options.start and not options.scenario:
        raise ef.ScenarioError("--start", "This places an outbreak. Give a --scenario too.")
    if options.scenario:
        moved = scenario_in(options).moved_to(found, options.start)
        sys.stdout.buffer.write(moved.to_toml().encode())
    elif options.json:
        print(json.dumps(found.to_dict(), separators=(",", ":")))
        for note in found.notes:
            print(note, file=sys.stderr)
    else:
        print(found)


def arrivals_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csv", type=Path, metavar="FILE.csv", help="save the table")
    parser.add_argument("--geojson", type=Path, metavar="FILE.geojson", help="save the map")


def arrivals(options: argparse.Namespace) -> None:
    """Print when the front reaches each district and town, and save any files asked for."""
    result = ef.simulate(scenario_in(options), progress=is_watched())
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
