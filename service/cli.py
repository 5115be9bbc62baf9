"""This module implements the `epifront` command."""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from service import chance_command, fit_command, observations_command, place_command
from service.host import available_cores
from service.server import serve
from service.settings import SettingError, read_settings
from service.sweep import Sweep, read_dimension, run_sweep
from solver import Result, Scenario, ScenarioError, load_scenario, simulate
from solver.analysis.actions import cost_of_waiting
from solver.analysis.burden_summary import burden_counts, group_counts, who_is_counted
from solver.analysis.free_parameters import find_parameter
from solver.analysis.sensitivity import coverage_for_r0_of_one, elasticities, why_coverage_is_idle
from solver.analysis.speed import endemic_state, late_speeds, linear_bounds
from solver.analysis.threshold import find_tipping, in_words
from solver.engines.warmup import announce_and_warm_up
from solver.errors import nearest, quoted
from solver.models.parameter import Role
from solver.models.tables import fold, read_number
from solver.papers import PAPERS
from solver.results.formatting import distance, moment, worded
from solver.results.outbreak import OUTBREAKS, ending_of
from solver.scenarios.habitats import TOLERANCE
from solver.scenarios.plane.refusals import NOT_ON_A_MAP
from solver.scenarios.presets import PRESETS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"epifront: {message}. See {self.prog} --help.\n")


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number from 1 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="epifront", description="Epidemics with a moving front.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        action: Callable[[argparse.Namespace], None], summary: str, takes_scenario: bool = True
    ) -> argparse.ArgumentParser:
        made = commands.add_parser(action.__name__.lstrip("_"), help=summary, description=summary)
        made.set_defaults(action=action)
        if takes_scenario:
            made.add_argument("scenario", metavar="FILE|PRESET")
            made.add_argument("--tolerance", help="relative error allowed in the fronts, or area")
        return made

    serving = command(_serve, "serve the dashboard", takes_scenario=False)
    serving.add_argument("--host", default="127.0.0.1")
    serving.add_argument("--port", type=_count, default=os.environ.get("PORT") or "8050")
    serving.add_argument("--workers", type=_count)
    run = command(_run, "solve one scenario")
    run.add_argument("--json", action="store_true", help="print the whole result")
    run.add_argument("--profiles", action="store_true", help="add the profiles to the JSON")
    command(_presets, "list the ready-made scenarios", takes_scenario=False)
    threshold = command(_threshold, "find where the outcome flips")
    threshold.add_argument("--parameter", required=True, metavar="KEY")
    threshold.add_argument("--between", nargs=2, metavar=("LO", "HI"))
    threshold.add_argument("--json", action="store_true")
    command(_explain, "show front speeds, elasticities and the paper's theorems")
    sweep = command(_sweep, "solve a grid of scenarios to CSV; run it again to resume")
    sweep.add_argument(
        "--vary", action="append", required=True, metavar="KEY=LO:HI:N[:log]|KEY=A,B,C"
    )
    sweep.add_argument("--out", type=Path, required=True, metavar="FILE.csv")
    sweep.add_argument("--workers", type=_count, default=available_cores())
    chance = command(_chance, "simulate individuals: how often does it die out by luck?")
    chance_command.add_arguments(chance)
    chance.add_argument("--workers", type=_count)
    for parallel in (sweep, chance):
        parallel.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    observations_command.add_arguments(
        command(_observations, "read an observed front, and give its speed", takes_scenario=False)
    )
    fit_command.add_arguments(
        command(_fit, "fit a scenario's numbers to counts or an observed front")
    )
    place_command.add_place_arguments(
        command(_place, "find a country or a US state, or read a map's file", takes_scenario=False)
    )
    place_command.add_arrivals_arguments(
        command(_arrivals, "list when the front reaches each town and district of a map")
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    typed = sys.argv[1:] if arguments is None else arguments
    options = _parser().parse_args(observations_command.with_negative_values(typed))
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")  # a legacy console has no R₀
    try:
        options.action(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ScenarioError, SettingError, OSError) as error:
        print(f"epifront: {error}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, BrokenExecutor):
        print("epifront: interrupted. A sweep resumes when run again.", file=sys.stderr)
        return 130
    return 0


def _scenario(options: argparse.Namespace) -> Scenario:
    """Read the scenario and only then warm up, so that bad input waits for no compiler."""
    source = options.scenario
    presets = {fold(name): preset for name, preset in PRESETS.items()}
    if os.path.exists(source) or re.search(r"[./\\]", source):
        scenario = load_scenario(source)
    elif fold(source) in presets:
        scenario = presets[fold(source)].scenario
    else:
        hint = f" Did you mean {close}?" if (close := nearest(source, PRESETS)) else ""
        raise ScenarioError(
            "scenario", f"{quoted(source)} is no file or preset.{hint} See epifront presets."
        )
    if options.tolerance is not None:
        tolerance = read_number(options.tolerance, TOLERANCE, "--tolerance")
        scenario = replace(scenario, tolerance=tolerance)
    announce_and_warm_up()
    return scenario


def _serve(options: argparse.Namespace) -> None:
    if options.workers:
        os.environ["EPIFRONT_WORKERS"] = str(options.workers)
    serve("app:server", options.host, options.port, read_settings())


def _presets(_options: argparse.Namespace) -> None:
    for name, preset in PRESETS.items():
        print(f"{name:29}{preset.group}: {preset.title}")


def _run(options: argparse.Namespace) -> None:
    result = simulate(_scenario(options))
    if options.json or options.profiles:
        print(json.dumps(result.to_dict(profiles=options.profiles), allow_nan=False))
    else:
        _print_summary(result)


def _print_summary(result: Result) -> None:
    scenario, series, verdict = result.scenario, result.series, result.verdict
    headline = OUTBREAKS.get(ending_of(result), verdict.outcome.capitalize())
    print(f"{headline} ({verdict.basis}). {verdict.reason}")
    end = moment(scenario, series.t[-1])
    if result.r0 is not None:
        print(f"R0: {worded(result.r0, 6)}")
    if series.risk_index is not None:
        first, last = (worded(series.risk_index[frame], 6) for frame in (0, -1))
        print(f"Risk index: {first} at the start, {last} at {end}")
    if result.critical_size is not None:
        print(f"Critical size: {distance(scenario, result.critical_size, 6)}")
    for name, front in (("Left front", series.left), ("Front", series.right)):
        if front is not None:
            print(f"{name} at {end}: {distance(scenario, front[-1], 6)}")
    for count in (*burden_counts(result), *group_counts(result)):
        print(f"{count.label}: {count.in_full}")
    if whom := who_is_counted(result):
        print(whom)
    if series.area is not None:
        unit = f" {scenario.units.distance}²" if scenario.units.distance else ""
        print(f"Infected area at {end}: {worded(series.area[-1], 4)}{unit}")
    if result.accuracy.estimate is not None:
        print(f"Estimated relative error: {result.accuracy.estimate:.1e}")
    for note in result.notes:
        print(note)


def _threshold(options: argparse.Namespace) -> None:
    scenario = _scenario(options)
    parameter = find_parameter(scenario, options.parameter, "--parameter")
    span = parameter.slider
    if options.between:
        span = parameter.read_range(options.between[0], options.between[1], None, "--between")
    tipping = find_tipping(scenario, parameter, span)
    coverage = (
        coverage_for_r0_of_one(scenario)
        if parameter.key in scenario.model.keys_for(Role.COVERAGE)
        else None
    )
    if options.json:
        print(json.dumps(tipping.to_dict() | {"coverage_for_r0_of_one": coverage}))
        return
    print(f"{tipping.summary} {cost_of_waiting(scenario, parameter, tipping.flips)}".strip())
    for flip in tipping.flips:
        below, above = in_words(flip.below), in_words(flip.above)
        print(f"It {below} at {flip.low:.7g}, and {above} at {flip.high:.7g}.")
    if coverage is not None:
        print(f"R0 falls below 1 above a coverage of {parameter.show(coverage)}.")
    elif parameter.key in scenario.model.keys_for(Role.COVERAGE) and (
        why := why_coverage_is_idle(scenario)
    ):
        print(why)


def _explain(options: argparse.Namespace) -> None:
    scenario = _scenario(options)
    result = simulate(scenario)
    _print_summary(result)
    if scenario.habitat.has_area:
        print(f"\n{NOT_ON_A_MAP}")
        return
    if result.verdict.outcome == "spreading" and scenario.habitat.has_front_distance:
        speeds, bounds = late_speeds(scenario), linear_bounds(scenario) or (float("nan"),) * 2
        print("\nLate-time speed" + ("" if speeds.settled else " (it has not settled)"))
        for side, speed, bound in zip(
            ("left", "right"), (speeds.left, speeds.right), bounds, strict=True
        ):
            if speed is not None:
                print(f"  {side}: {worded(speed, 5)}; linear bound {worded(bound, 5)}")
        if not scenario.cycle and (state := endemic_state(scenario.last_stage)):
            levels = ", ".join(f"{name} = {worded(value, 5)}" for name, value in state.items())
            print(f"  endemic state: {levels}")
    print(f"\n{'Elasticity of':18}{'R0':>8}{'R0^F(0)':>9}")
    for key, numbers in elasticities(scenario).items():
        print(f"  {key:16}{numbers.r0:8.3f}{numbers.risk_index:9.3f}".replace("nan", "  -"))
    for paper in PAPERS.values():
        if paper.covers(scenario):
            print(f"\n{paper.citation}")
            for theorem in paper.theorems(result):
                print(f"  {theorem.name} ({theorem.concludes or 'assumed'}): {theorem.status}")
                for each in theorem.hypotheses:
                    print(
                        f"    {each.text}: {each.status}" + f" ({each.detail})" * bool(each.detail)
                    )


def _sweep(options: argparse.Namespace) -> None:
    scenario = _scenario(options)
    sweep = Sweep(scenario, tuple(read_dimension(scenario, text) for text in options.vary))
    run_sweep(sweep, options.out, options.workers, options.scheduler)
    print(f"{sweep.size} rows are in {options.out}")


def _chance(options: argparse.Namespace) -> None:
    chance_command.run(options, _scenario)


def _place(options: argparse.Namespace) -> None:
    place_command.run_place(options, _scenario)


def _arrivals(options: argparse.Namespace) -> None:
    place_command.run_arrivals(options, _scenario)


def _observations(options: argparse.Namespace) -> None:
    observations_command.run(options)


def _fit(options: argparse.Namespace) -> None:
    fit_command.run(options, _scenario)


if __name__ == "__main__":
    sys.exit(main())
