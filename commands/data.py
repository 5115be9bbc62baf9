"""These commands read a table of observations, and fit a scenario to it."""

import argparse
import csv
import json
import re
from collections.abc import Sequence
from pathlib import Path

import epifront as ef
from commands.common import is_watched, naming_flags, scenario_in, show
from solver.data.fitting.scatter_choice import AUTO
from solver.data.fitting.targets.counts import CountTarget
from solver.data.fitting.targets.fronts import FrontTarget
from solver.data.observations.counts import series
from solver.data.observations.headings import ROLES
from solver.data.observations.selection import Track
from solver.data.observations.studies import STUDIES
from solver.data.observations.summary import speed_rows, summary_of
from solver.data.reading import CHOICES, described, read_study, study_in
from solver.errors import quoted

_WHERE = "where"


def with_negative_values(arguments: Sequence[str]) -> list[str]:
    """Join `--origin -74,42` by “=”, as argparse would take the value for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--origin"] and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def observations_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", metavar="DATA", help=f"a CSV, TSV or .xlsx file, or one of {', '.join(STUDIES)}"
    )
    parser.add_argument("--json", action="store_true")
    for flag, (metavar, text) in CHOICES.items():
        action, default = ("append", []) if flag == _WHERE else ("store", "")
        parser.add_argument(f"--{flag}", action=action, default=default, metavar=metavar, help=text)
    columns = parser.add_argument_group("columns, by name or number, if they are not recognised")
    for role in ROLES:
        columns.add_argument(f"--{role}", default="", metavar="COLUMN")


def _choices(options: argparse.Namespace) -> dict[str, str]:
    typed = {name: getattr(options, name) for name in (*CHOICES, *ROLES)}
    return typed | {_WHERE: ";".join(options.where)}


def observations(options: argparse.Namespace) -> None:
    """Print the data's summary and speeds."""
    with naming_flags(options):
        read = read_study(study_in(options.data, options.sheet), _choices(options))
    summary = summary_of(read) if isinstance(read, Track) else series.summary_of(*read)
    if options.json:
        print(json.dumps(summary, allow_nan=False))
        return
    print(*described(read), sep="\n")
    if isinstance(read, Track):
        print("\nSpeed, with its 95% interval")
        for label, speed, interval in speed_rows(read):
            print(f"  {label}: {speed} ({interval})")
    print("", *summary["notes"], sep="\n")


def fit_arguments(parser: argparse.ArgumentParser) -> None:
    observations_arguments(parser)
    parser.add_argument("--fit", required=True, action="append", metavar="KEY[,KEY…]")
    parser.add_argument("--start", default="", metavar="TIME", help="the model's time 0")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="give a number first, such as population=763 or reported=0.5; may be repeated",
    )
    scatters = {AUTO: "", **FrontTarget.scatters, **CountTarget.scatters}
    parser.add_argument("--scatter", default=AUTO, metavar="|".join(scatters))
    parser.add_argument(
        "--rescale", action="store_true", help="first stretch the scenario to the data's size"
    )
    parser.add_argument(
        "--on-map", action="store_true", help="put a radial scenario on a map round the places"
    )
    parser.add_argument(
        "--residuals", type=Path, metavar="FILE.csv", help="save each row's fit and residual"
    )
    parser.add_argument("--out", type=Path, metavar="FILE.toml", help="save the fitted scenario")


def fit(options: argparse.Namespace) -> None:
    """Print the estimates and their caveats, and save any files asked for."""
    with naming_flags(options):
        found = ef.fit(
            scenario_in(options), options.data, options.fit, given=_pairs(options.set),
            scatter=options.scatter, rescale=options.rescale, on_map=options.on_map,
            progress=is_watched(), start=options.start, **_choices(options),
        )  # fmt: skip
    if options.out:
        options.out.write_text(found.scenario.to_toml(), encoding="utf-8")
    if options.residuals:
        _save_rows(options.residuals, found.to_dict()["residuals"])
    show(found, options)


def _save_rows(path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def _pairs(typed: list[str]) -> dict[str, str]:
    for each in (each for each in typed if "=" not in each):
        raise ef.ScenarioError("set", f"{quoted(each)} has no value. Write it as population=763.")
    return {key.strip(): value for key, _, value in (each.partition("=") for each in typed)}
