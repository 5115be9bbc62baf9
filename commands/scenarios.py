"""These commands solve and analyse a scenario."""

import argparse
import json
import math
import re
from pathlib import Path

import epifront as ef
from commands.common import count, is_watched, naming_flags, scenario_in, show
from service.host import available_cores
from service.sweep import Sweep, read_dimension, run_sweep
from service.varying import number_to_vary
from solver.analysis.sensitivity import elasticities
from solver.analysis.speed import endemic_state
from solver.engines.warmup import announce_and_warm_up
from solver.errors import quoted
from solver.papers import PAPERS
from solver.results.formatting import worded
from solver.scenarios.plane.refusals import NOT_ON_A_MAP


def presets(_options: argparse.Namespace) -> None:
    """Print each preset's name and title."""
    for name, title in ef.presets().items():
        print(f"{name:29}{title}")


def run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the whole result")
    parser.add_argument("--profiles", action="store_true", help="add the profiles to the JSON")


def run(options: argparse.Namespace) -> None:
    """Print a result, or its summary."""
    result = ef.simulate(scenario_in(options), progress=is_watched())
    if options.json or options.profiles:
        print(json.dumps(result.to_dict(profiles=options.profiles), allow_nan=False))
    else:
        print(result)


def threshold_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parameter", required=True, metavar="KEY")
    parser.add_argument("--between", nargs=2, metavar=("LO", "HI"))
    parser.add_argument("--json", action="store_true")


def threshold(options: argparse.Namespace) -> None:
    """Print where the outcome flips."""
    scenario = scenario_in(options)
    with naming_flags(options):
        key = number_to_vary(scenario, options.parameter, "parameter").key  # in any letter case
        found = ef.threshold(scenario, key, options.between, progress=is_watched())
    show(found, options)


def explain(options: argparse.Namespace) -> None:
    """Print the summary, the late speeds, the elasticities and the paper's theorems."""
    result = ef.simulate(scenario := scenario_in(options), progress=is_watched())
    print(result)
    if scenario.habitat.has_area:
        print(f"\n{NOT_ON_A_MAP}")
        return
    if result.verdict.outcome == "spreading" and scenario.habitat.has_front_distance:
        _print_speeds(result)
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


def _print_speeds(result: ef.Result) -> None:
    speeds, scenario = ef.front_speeds(result, progress=is_watched()), result.scenario
    print("\nLate-time speed" + ("" if speeds.settled else " (it has not settled)"))
    for side, speed, bound in (
        ("left", speeds.left, speeds.left_bound),
        ("right", speeds.right, speeds.right_bound),
    ):
        if speed is not None:
            limit = worded(math.nan if bound is None else bound, 5)
            print(f"  {side}: {worded(speed, 5)}; linear bound {limit}")
    if not scenario.cycle and (state := endemic_state(scenario.last_stage)):
        levels = ", ".join(f"{name} = {worded(value, 5)}" for name, value in state.items())
        print(f"  endemic state: {levels}")


def sweep_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary", action="append", required=True, metavar="KEY=LO:HI:N[:log]|KEY=A,B,C"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.csv")
    _add_workers(parser, available_cores())


def sweep(options: argparse.Namespace) -> None:
    """Write the rows of `epifront.sweep` to a file as they come, so that it can be resumed."""
    scenario = scenario_in(options)
    grid = Sweep(scenario, tuple(read_dimension(scenario, text) for text in options.vary))
    announce_and_warm_up()
    with naming_flags(options):
        run_sweep(grid, options.out, options.workers, options.scheduler)
    print(f"{grid.size} rows are in {options.out}")


def chance_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", default="1000", metavar="N")
    parser.add_argument("--seed", default="0", metavar="S", help="another gives other runs")
    parser.add_argument("--json", action="store_true", help="print every run's counts")
    _add_workers(parser, None)


def chance(options: argparse.Namespace) -> None:
    """Print how often it dies out by luck."""
    runs, seed = _whole(options.runs, "--runs"), _whole(options.seed, "--seed")
    scenario = scenario_in(options)
    with naming_flags(options):
        found = ef.chance(
            scenario, runs, seed=seed, workers=options.workers, scheduler=options.scheduler,
            progress=is_watched(),
        )  # fmt: skip
    show(found, options)


def _add_workers(parser: argparse.ArgumentParser, workers: int | None) -> None:
    parser.add_argument("--workers", type=count, default=workers)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _whole(text: str, flag: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text):
        problem = f"{quoted(text)} is not a whole number. Write it in digits alone."
        raise ef.ScenarioError(flag, problem)
    return int(text)
