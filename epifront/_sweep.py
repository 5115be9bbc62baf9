"""This module solves a grid of scenarios into a DataFrame."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from epifront._display import progress_bar
from epifront._scenario import Scenario, Source, load_scenario
from epifront._tables import pandas
from epifront._values import plain
from service.executors import results_in_order
from service.sweep import Dimension, Sweep
from service.varying import number_to_vary
from solver import ScenarioError
from solver.engines.warmup import announce_and_warm_up

if TYPE_CHECKING:
    from pandas import DataFrame

_WORDS = ("sweep", "outcome", "basis", "problem", "course")


def sweep(
    scenario: Source,
    grid: Mapping[str, Iterable[Any]] | None = None,
    /,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = True,
    **more: Iterable[Any],
) -> "DataFrame":
    """Solve every combination of some values, and return a row for each. This needs pandas.

    The columns are those of `epifront sweep`: the values, then `outcome`, `basis`, `decided_at`,
    `r0`, `critical_size`, the state at `t_end` and the accuracy. A combination that is not a valid
    scenario has the reason under `problem`. A key that is also a column is under `varied.KEY`.

    Args:
        scenario: A scenario, or anything that `load_scenario` takes.
        grid: The values of each key, for keys that cannot be written as keywords.
        workers: How many processes to use. Each takes seconds to start, and a script needs no
            `if __name__ == "__main__"`.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Whether to show progress on standard error, once a second has passed.
        more: The values of further keys, which are those that `threshold` takes, in their own
            units. The last key changes fastest.

    >>> sweep("sir-disc-contained", expansion=[1, 9])[["expansion", "outcome"]]
       expansion    outcome
    0        1.0  vanishing
    1        9.0  spreading
    """
    if not isinstance(grid, Mapping | None) or not (grid or more):
        raise ScenarioError("grid", "Give the values to try, as in expansion=[1, 9].")
    module, scenario, asked = pandas(), load_scenario(scenario), {**(grid or {}), **more}
    plan = Sweep(scenario, tuple(_dimension(scenario, *each) for each in asked.items()), "grid")
    announce_and_warm_up()
    is_here = workers == 1 and scheduler is None  # so that the bar can move with each row
    batches = (range(n, n + 1) for n in range(plan.size)) if is_here else plan.batches()
    rows: list[list[object]] = []
    with progress_bar(progress, total=plan.size, unit="run") as bar:
        tasks = (partial(plan.cells, numbers) for numbers in batches)
        for cells in results_in_order(tasks, workers, scheduler):
            rows += cells
            bar.update(len(cells))
    kinds = {name: "float64" for name in plan.columns if name not in _WORDS}
    table = module.DataFrame(rows, columns=plan.columns)
    return table.astype(kinds | {"row": "int64", "accuracy_met": "boolean"})


def _dimension(scenario: Scenario, key: str, given: Any) -> Dimension:
    parameter = number_to_vary(scenario, str(key), str(key), whole=True, exact_figures=True)
    given = given.to_numpy() if hasattr(given, "to_numpy") else given  # the labels are no values
    listed = given if np.iterable(given) and not isinstance(given, str) else [given]
    if not (values := tuple(parameter.read(plain(each), parameter.key) for each in listed)):
        raise ScenarioError(parameter.key, "This list is empty. Give at least one value.")
    return Dimension(parameter.key, len(values), values)
