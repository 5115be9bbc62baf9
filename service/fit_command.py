"""This module implements `epifront fit`."""

import argparse
import json
import re
from collections.abc import Callable
from pathlib import Path

from tqdm import tqdm

from service import observations_command
from service.exports import scenario_toml
from solver import Scenario
from solver.data.fitting.alignment import align
from solver.data.fitting.caveats import caveats_data, estimate_rows
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.fit import SCATTERS, fit
from solver.data.fitting.rescaling import rescaled
from solver.data.observations.binning import bin_track
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.summary import summary_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that follow the scenario."""
    observations_command.add_arguments(parser)
    parser.add_argument("--fit", required=True, action="append", metavar="KEY[,KEY…]")
    parser.add_argument("--start", default="", metavar="TIME", help="the model's time 0")
    parser.add_argument("--scatter", default="auto", metavar="|".join(SCATTERS))
    parser.add_argument(
        "--rescale", action="store_true", help="first stretch the scenario to the data's size"
    )
    parser.add_argument("--out", type=Path, metavar="FILE.toml", help="save the fitted scenario")


def run(options: argparse.Namespace, load: Callable[[argparse.Namespace], Scenario]) -> None:
    """Print the estimates and their caveats. `load` gives the scenario that the options name."""
    keys = re.findall(r"[^,;\s]+", ",".join(options.fit))
    with observations_command.naming_flags(options):
        track = observations_command.read_track(options, options.start)
        data = bin_track(track)
        scenario = rescaled(load(options), data) if options.rescale else load(options)
        layout, checkpoint = "{desc} {bar} {percentage:3.0f}%", Checkpoint()
        with tqdm(total=1, bar_format=layout, disable=None, leave=False, delay=1) as bar:

            def show_progress() -> None:
                bar.set_description_str(checkpoint.doing, refresh=False)
                bar.update(checkpoint.progress - bar.n)

            checkpoint.watcher = show_progress
            found = fit(align(scenario, data, options.rescale), keys, options.scatter, checkpoint)
    caveats = caveats_data(found)
    caveats["warnings"][:0] = outlier_warnings(track)
    if options.out:
        options.out.write_text(scenario_toml(found.scenario), encoding="utf-8")
    if options.json:
        reply = found.to_dict() | caveats | {"observations": summary_of(track)}
        print(json.dumps(reply, allow_nan=False))
        return
    observations_command.print_track(track)
    print("\nBest fit, with its 95% interval")
    for parameter, value, interval in estimate_rows(found):
        print(f"  {parameter.key}: {value} ({interval})")
    print("", *caveats["warnings"], *caveats["notes"], *track.notes, sep="\n")
