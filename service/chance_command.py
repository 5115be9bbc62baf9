"""This module implements `epifront chance`."""

import argparse
import json
import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from tqdm import tqdm

from service.executors import results_in_order
from service.host import available_cores
from solver import Scenario, ScenarioError
from solver.analysis.chance import BATCH_WORK, Runs, Summary, merged, run_batch, summarise
from solver.analysis.chance.batches import check_numbers
from solver.errors import quoted
from solver.formulas.arrays import Floats, Ints
from solver.results.formatting import moment
from solver.results.people import headcount, percent

_WORTH_A_POOL = 20  # batches, since workers take seconds to start
_RANGE = (0.05, 0.95)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that follow the scenario, apart from those that choose the workers."""
    parser.add_argument("--runs", default="1000", metavar="N")
    parser.add_argument("--seed", default="0", metavar="S", help="another gives other runs")
    parser.add_argument("--json", action="store_true", help="print every run's counts")


def run(options: argparse.Namespace, load: Callable[[argparse.Namespace], Scenario]) -> None:
    """Make the runs and print their summary. `load` gives the scenario that the options name."""
    count, seed = _whole(options.runs, "--runs"), _whole(options.seed, "--seed")
    try:
        check_numbers(0, count, seed)
    except ScenarioError as error:
        raise ScenarioError(f"--{error.field}", error.problem) from None
    scenario, batches = load(options), []
    with tqdm(total=count, unit="run", disable=None, leave=False) as progress:
        for batch in _batches(scenario, count, seed, options.workers, options.scheduler):
            batches.append(batch)
            progress.update(len(batch))
    summary = summarise(scenario, merged(batches))
    if options.json:
        print(json.dumps(summary.to_dict(), allow_nan=False))
    else:
        print(*_lines(scenario, summary), sep="\n")


def _whole(text: str, flag: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise ScenarioError(
            flag, f"{quoted(text)} is not a whole number. Write it in digits alone."
        )
    return int(text)


def _batches(
    scenario: Scenario, count: int, seed: int, workers: int | None, scheduler: str | None
) -> Iterator[Runs]:
    """Make the first batch here, which finds any fault and shows how many runs make a batch."""
    yield (trial := run_batch(scenario, 0, count, seed, budget=BATCH_WORK))
    size = max(len(trial), 4)
    firsts = range(trial.beyond, count, size)
    tasks = (
        partial(run_batch, scenario, first, min(size, count - first), seed) for first in firsts
    )
    workers = workers or (available_cores() if len(firsts) > _WORTH_A_POOL else 1)
    if workers == 1 and scheduler is None:
        yield from (task() for task in tasks)
    else:
        yield from results_in_order(tasks, workers, scheduler)


def _lines(scenario: Scenario, summary: Summary) -> Iterator[str]:
    runs, end = summary.runs, moment(scenario, scenario.t_end)
    value, low, high = map(percent, summary.dies_out)
    yield summary.sentence
    yield f"Dies out: {value} of {len(runs):,} runs (95% interval {low} to {high})"
    if runs.leaps:
        value, low, high = map(percent, runs.leaps)
        yield f"Leaps a barrier by {end}: {value} (95% interval {low} to {high})"
    if scenario.has_jumps:
        yield f"Jumps by {end}: {_spread(runs.jumps, '{:,}'.format)}"
    for label, chosen in (("die out", runs.died_out), ("take off", runs.took_off)):
        if not chosen.any():
            continue
        yield f"\nThe {chosen.sum():,} that {label}: the median, and the range of nine in ten"
        yield f"  New infections by {end}: {_spread(runs.infections[chosen], headcount)}"
        if runs.deaths.any():
            yield f"  Deaths by then: {_spread(runs.deaths[chosen], headcount)}"
        ends = runs.extinct_at[chosen & np.isfinite(runs.extinct_at)]
        when = f", at {_spread(ends, partial(moment, scenario))}" if ends.size else ""
        yield f"  Over by then: {ends.size:,}{when}"
    yield ""
    yield from summary.notes


def _spread(values: Floats | Ints, word: Callable[[float], str]) -> str:
    middle, low, high = map(word, np.quantile(values, (0.5, *_RANGE), method="nearest").tolist())
    return f"{middle} ({low} to {high})"
