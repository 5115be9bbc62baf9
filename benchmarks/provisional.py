"""This check compares what a drag shows with the answer that follows when the slider rests.

`python -m benchmarks.provisional [COUNT [FIRST_SEED]]` draws the papers' models and invented ones
in turn. Where the front's mobility decides the outcome, it also closes in on the tipping point.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.outside import generator
from benchmarks.outside.families import generator as families
from solver import Result, Scenario, limits, load_scenario, simulate
from solver.formulas.values import Values
from solver.results.outbreak import ending_of
from solver.simulate import provisional_result

_HALVINGS = 18


@dataclass(frozen=True)
class Comparison:
    """This compares a result whose check was skipped with the checked one."""

    agrees: bool
    error: float  # relative, in the last front and in the infections


def compare(scenario: Scenario) -> tuple[Result, Comparison | None]:
    """Return the provisional result and, if it went unchecked, how far off it is."""
    shown = provisional_result(scenario, limits.WORK_PER_SOLVE)
    if shown.accuracy.estimate is not None or not shown.accuracy.met:
        return shown, None
    checked = simulate(scenario)
    pairs = [(shown.burden.infections, checked.burden.infections)]
    if shown.series.right is not None and checked.series.right is not None:
        pairs.append((shown.series.right[-1], checked.series.right[-1]))
    error = max(abs(rough - close) / (abs(close) + 1e-300) for rough, close in pairs)
    return shown, Comparison(ending_of(shown) == ending_of(checked), error)


def towards_tipping_point(scenario: Scenario) -> Iterator[Comparison | None]:
    """Bisect the front's mobility, if the outcome differs between a tenth of it and ten times."""

    def at(log_factor: float) -> tuple[Result, Comparison | None]:
        mobility = scenario.first_stage.number("expansion") * math.exp(log_factor)
        return compare(replace(scenario, values=Values({**scenario.values, "expansion": mobility})))

    low, high = -math.log(10), math.log(10)
    if [at(end)[0].verdict.outcome for end in (low, high)] != ["vanishing", "spreading"]:
        return
    for _ in range(_HALVINGS):
        shown, found = at(middle := (low + high) / 2)
        low, high = (low, middle) if shown.verdict.outcome == "spreading" else (middle, high)
        yield found


def _report(title: str, found: list[Comparison | None]) -> None:
    unchecked = [each for each in found if each]
    errors = np.percentile([each.error for each in unchecked] or [0.0], [50, 99, 100])
    print(
        f"{title}: {len(unchecked)} of {len(found)} skipped the check, and "
        f"{sum(not each.agrees for each in unchecked)} of those had another headline. "
        "Their errors: median {:.0e}, 99th percentile {:.0e}, worst {:.0e}.".format(*errors)
    )


def main(count: int = 1000, first_seed: int = 0) -> None:
    drawn: list[Comparison | None] = []
    near: list[Comparison | None] = []
    for seed in range(first_seed, first_seed + count):
        scenario = load_scenario(families.draw(seed) if seed % 2 else generator.draw(seed).scenario)
        shown, found = compare(scenario)
        drawn.append(found)
        if found and not (found.agrees and found.error < 0.01):
            print(f"Seed {seed}: {found}")
        if shown.verdict.rule == "CONTAINED" and not scenario.interventions:
            near += towards_tipping_point(scenario)
    _report("Random scenarios", drawn)
    _report("Towards tipping points", near)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
