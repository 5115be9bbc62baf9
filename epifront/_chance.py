"""This module simulates individuals, to find how often an outbreak dies out by luck."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from epifront._display import card, progress_bar
from epifront._scenario import Scenario, Source, load_scenario
from epifront._tables import pandas
from service.executors import results_in_order
from service.host import available_cores
from solver import ScenarioError
from solver.analysis.chance import BATCH_WORK, Runs, Share, Summary, merged, run_batch, summarise
from solver.analysis.chance.batches import check_numbers
from solver.engines.warmup import announce_and_warm_up
from solver.errors import quoted
from solver.formulas.arrays import Flags, Floats, Ints
from solver.results.formatting import moment
from solver.results.people import headcount, percent

if TYPE_CHECKING:
    from pandas import DataFrame

_WORTH_A_POOL = 20  # batches, since workers take seconds to start
_RANGE = (0.05, 0.95)
_COLUMNS = ("infections", "deaths", "extinct_at", "jumps", "took_off")


@dataclass(frozen=True, eq=False, repr=False)
class Chance:
    """This holds many random runs of one scenario. Each array has an entry for each run.

    Attributes:
        dies_out: The share of runs that end without taking off, as `value`, with `low` and `high`
            for Wilson's 95% interval.
        leaped: The share in which a jump crosses a barrier by `t_end`, in the same form, or None
            where that does not apply.
        infections: The new infections by `t_end`, in people.
        deaths: The deaths from the disease by then.
        extinct_at: The time at which infection ended, or NaN if it had not by `t_end`.
        jumps: The long jumps on a map.
        took_off: Whether the run took off, by `t_end` or later.
        notes: What a reader has to know, starting with what counts as taking off.

    >>> luck = chance("measles-town", runs=200)
    >>> luck.dies_out.low < 1 / 15 < luck.dies_out.high
    True
    """

    dies_out: Share
    leaped: Share | None
    infections: Ints
    deaths: Ints
    extinct_at: Floats
    jumps: Ints
    took_off: Flags
    notes: tuple[str, ...]
    _scenario: Scenario
    _summary: Summary

    def to_dataframe(self) -> "DataFrame":
        """Return a row for each run, with a column for each of the arrays. This needs pandas.

        >>> chance("measles-town", runs=20).to_dataframe().shape
        (20, 5)
        """
        table = pandas().DataFrame({name: getattr(self, name) for name in _COLUMNS})
        return table.rename_axis("run")

    def to_dict(self) -> dict[str, Any]:
        """Return what `epifront chance --json` prints.

        >>> chance("measles-town", runs=20, seed=7).to_dict()["seed"]
        7
        """
        return self._summary.to_dict()

    def __repr__(self) -> str:
        return f"<Chance: dies out in {self._share()}>"

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        heading, *rest = self._lines()
        return card(heading, notes=rest)

    def _share(self) -> str:
        value, low, high = map(percent, self.dies_out)
        return f"{value} of {self.infections.size:,} runs (95% interval {low} to {high})"

    def _lines(self) -> Iterator[str]:
        scenario, runs = self._scenario, self._summary.runs
        end = moment(scenario, scenario.t_end)
        yield self._summary.sentence
        yield f"Dies out: {self._share()}"
        if self.leaped:
            value, low, high = map(percent, self.leaped)
            yield f"Leaps a barrier by {end}: {value} (95% interval {low} to {high})"
        if scenario.has_jumps:
            yield f"Jumps by {end}: {_spread(runs.jumps, '{:,}'.format)}"
        for label, chosen in (("die{} out", runs.died_out), ("take{} off", runs.took_off)):
            if not chosen.any():
                continue
            spread = "the median, and the range of nine in ten"
            many = f"{chosen.sum():,} that {label.format('')}: {spread}"
            yield f"\nThe {many}" if chosen.sum() > 1 else f"\nThe one that {label.format('s')}"
            yield f"  New infections by {end}: {_spread(runs.infections[chosen], headcount)}"
            if runs.deaths.any():
                yield f"  Deaths by then: {_spread(runs.deaths[chosen], headcount)}"
            ends = runs.extinct_at[chosen & np.isfinite(runs.extinct_at)]
            when = f", at {_spread(ends, partial(moment, scenario))}" if ends.size else ""
            yield f"  Over by then: {ends.size:,}{when}"
        yield ""
        yield from self.notes


def _spread(values: Floats | Ints, word: Callable[[float], str]) -> str:
    middle, low, high = map(word, np.quantile(values, (0.5, *_RANGE), method="nearest").tolist())
    return middle if low == high else f"{middle} ({low} to {high})"


def chance(
    scenario: Source,
    runs: int = 1000,
    *,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: bool = True,
) -> Chance:
    """Simulate the cases as individuals, with each of the model's flows as a random event.

    Args:
        scenario: A scenario whose totals are people, or anything that `load_scenario` takes.
        runs: How many runs to make.
        seed: The same seed gives the same runs, however they are shared among workers.
        workers: How many processes to use, or None for every core if the work is long enough. A
            script needs no `if __name__ == "__main__"`.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Whether to show progress on standard error, once a second has passed.

    >>> chance("measles-town", runs=200)
    <Chance: dies out in ...% of 200 runs (95% interval ...% to ...%)>
    """
    count, seed = _whole(runs, "runs"), _whole(seed, "seed")
    check_numbers(0, count, seed)
    scenario, batches = load_scenario(scenario), []
    announce_and_warm_up()
    with progress_bar(progress, total=count, unit="run") as bar:
        for batch in _batches(scenario, count, seed, workers, scheduler):
            batches.append(batch)
            bar.update(len(batch))
    summary = summarise(scenario, merged(batches))
    arrays = {name: getattr(summary.runs, name) for name in _COLUMNS}
    return Chance(
        summary.dies_out, summary.runs.leaps, **arrays, notes=summary.notes, _scenario=scenario,
        _summary=summary,
    )  # fmt: skip


def _whole(number: object, name: str) -> int:
    if isinstance(number, Integral) or (isinstance(number, float) and number.is_integer()):
        return int(number)
    raise ScenarioError(name, f"{quoted(number)} is not a whole number. Give one, such as 100.")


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
    if workers is None:
        workers = available_cores() if len(firsts) > _WORTH_A_POOL else 1
    yield from results_in_order(tasks, workers, scheduler)
