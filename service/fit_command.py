"""This module implements `epifront fit`."""

import argparse
import json
import re
from collections.abc import Callable
from pathlib import Path

from tqdm import tqdm

from service import observations_command
from service.exports import scenario_toml
from solver import Scenario, ScenarioError
from solver.data.fitting.alignment import Aligned, align
from solver.data.fitting.caveats import caveats_data, estimate_rows
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.fit import fit
from solver.data.fitting.rescaling import rescaled
from solver.data.fitting.scatter_choice import AUTO
from solver.data.fitting.targets.counts import CountTarget
from solver.data.fitting.targets.fronts import FrontTarget
from solver.data.observations.binning import bin_track
from solver.data.observations.counts import series
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.selection import Track
from solver.data.observations.summary import summary_of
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
    parser.add_argument("--out", type=Path, metavar="FILE.toml", help="save the fitted scenario")


def run(options: argparse.Namespace, load: Callable[[argparse.Namespace], Scenario]) -> None:
    """Print the estimates and their caveats. `load` gives the scenario that the options name."""
    keys = re.findall(r"[^,;\s]+", ",".join(options.fit))
    with observations_command.naming_flags(options):
        scenario = load(options)
        read = observations_command.read_data(options, options.start, scenario)
        if isinstance(read, Track):
            aligned = _aligned_to_front(scenario, read, options.rescale)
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
    if options.json:
        reply = found.to_dict() | caveats | {"observations": summary}
        print(json.dumps(reply, allow_nan=False))
        return
    if isinstance(read, Track):
        observations_command.print_track(read)
    else:
        observations_command.print_counts(*read)
    print("\nBest fit, with its 95% interval")
    for parameter, value, interval in estimate_rows(found):
        print(f"  {parameter.key}: {value} ({interval})")
    print("", *caveats["warnings"], *caveats["notes"], *notes, sep="\n")


def _aligned_to_front(scenario: Scenario, track: Track, rescales: bool) -> Aligned:
    data = bin_track(track)
    return align(rescaled(scenario, data) if rescales else scenario, data, rescales)


def _pairs(typed: list[str]) -> dict[str, str]:
    for each in (each for each in typed if "=" not in each):
        raise ScenarioError("set", f"{quoted(each)} has no value. Write it as population=763.")
    return {key.strip(): value for key, _, value in (each.partition("=") for each in typed)}
