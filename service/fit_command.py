"""This module implements `epifront fit`."""

import argparse
import csv
import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from tqdm import tqdm

from service import observations_command
from service.exports import scenario_toml
from solver import Scenario, ScenarioError
from solver.data.fitting.alignment import Aligned, align
from solver.data.fitting.caveats import caveats_data, estimate_rows
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.fit import Fit, fit
from solver.data.fitting.placement import on_open_land
from solver.data.fitting.rescaling import rescaled
from solver.data.fitting.scatter_choice import AUTO
from solver.data.fitting.targets.arrivals import ArrivalTarget
from solver.data.fitting.targets.counts import CountTarget
from solver.data.fitting.targets.fronts import FrontTarget
from solver.data.observations.arrivals import arrivals_of
from solver.data.observations.binning import bin_track
from solver.data.observations.counts import series
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.selection import Track
from solver.data.observations.summary import summary_of
from solver.data.observations.times import TimeScale
from solver.errors import quoted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that follow the scenario."""
    observations_command.add_arguments(parser)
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


def run(options: argparse.Namespace, load: Callable[[argparse.Namespace], Scenario]) -> None:
    """Print the estimates and their caveats. `load` gives the scenario that the options name."""
    keys = re.findall(r"[^,;\s]+", ",".join(options.fit))
    with observations_command.naming_flags(options):
        scenario = load(options)
        read = observations_command.read_data(options, options.start, scenario)
        if isinstance(read, Track):
            aligned = _aligned_to_front(scenario, read, options)
            warnings, notes, summary = outlier_warnings(read), read.notes, summary_of(read)
        elif options.rescale:
            raise ScenarioError(
                "rescale", "This is for fronts. For counts, use --set population=N."
            )
        else:
            aligned, summary = align(scenario, read[1]), series.summary_of(*read)
            warnings = [warning for each in read for warning in each.warnings]
            notes = (*read[0].notes, *read[1].notes)
        aligned = aligned.with_given(_pairs(options.set), "--set")
        layout, checkpoint = "{desc} {bar} {percentage:3.0f}%", Checkpoint()
        with tqdm(total=1, bar_format=layout, disable=None, leave=False, delay=1) as bar:

            def show_progress() -> None:
                bar.set_description_str(checkpoint.doing, refresh=False)
                bar.update(checkpoint.progress - bar.n)

            checkpoint.watcher = show_progress
            found = fit(aligned, keys, options.scatter, checkpoint)
    caveats = caveats_data(found)
    caveats["warnings"][:0] = warnings
    if options.out:
        options.out.write_text(scenario_toml(found.scenario), encoding="utf-8")
    residuals = _residuals(found, (read if isinstance(read, Track) else read[1]).time_scale)
    if options.residuals:
        _save_rows(options.residuals, residuals)
    if options.json:
        reply = found.to_dict() | caveats | {"observations": summary, "residuals": residuals}
        print(json.dumps(reply, allow_nan=False))
        return
    if isinstance(read, Track) and isinstance(aligned.target, ArrivalTarget):
        print(f"The arrivals at {aligned.target.rows:,} places.")
        observations_command.print_sources(read.source.columns, read.source.left_out)
    elif isinstance(read, Track):
        observations_command.print_track(read)
    else:
        observations_command.print_counts(*read)
    print("\nBest fit, with its 95% interval")
    for parameter, value, interval in estimate_rows(found):
        print(f"  {parameter.key}: {value} ({interval})")
    if course := aligned.target.summary(found.scenario, found.modelled):
        print(course)
    print("", *caveats["warnings"], *caveats["notes"], *notes, sep="\n")


def _aligned_to_front(scenario: Scenario, track: Track, options: argparse.Namespace) -> Aligned:
    binned, has_map = bin_track(track), scenario.habitat.has_area
    if options.on_map and not track.source.has_places:
        raise ScenarioError("on_map", "This needs places. Add x and y, or longitude and latitude.")
    if options.rescale and has_map:
        raise ScenarioError("rescale", "A map keeps its size. Rescale a radial scenario instead.")
    scenario = rescaled(scenario, binned) if options.rescale else scenario
    if not (track.source.has_places and (has_map or options.on_map)):
        return align(scenario, binned, options.rescale)
    selection = observations_command.selection_in(options, options.start)
    data = arrivals_of(track.source, selection, options.dates)
    return align(scenario if has_map else on_open_land(scenario, data), data, options.rescale)


def _residuals(found: Fit, time_scale: TimeScale) -> list[dict[str, object]]:
    """List each point that was fitted, in the data's own units and coordinates."""
    target = found.aligned.target
    observed, modelled = map(target.in_data_units, (target.observed, found.modelled))
    columns: dict[str, Iterable[object]] = {"time": map(time_scale.show, target.data_times)}
    columns |= {"observed": observed.tolist(), "modelled": modelled.tolist()}
    if isinstance(target, ArrivalTarget):
        names = ("longitude", "latitude") if target.placement.centre else ("x", "y")
        columns = {name: each.tolist() for name, each in zip(names, target.places[1:], strict=True)}
        for name, times in (("observed", observed), ("modelled", modelled)):
            columns[name] = map(time_scale.show, times) if time_scale.has_dates else times.tolist()
    columns["residual"] = (observed - modelled).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _save_rows(path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def _pairs(typed: list[str]) -> dict[str, str]:
    for each in (each for each in typed if "=" not in each):
        raise ScenarioError("set", f"{quoted(each)} has no value. Write it as population=763.")
    return {key.strip(): value for key, _, value in (each.partition("=") for each in typed)}
