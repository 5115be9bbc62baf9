"""Solve the draws of a scenario a few at a time, for the explorer and for the Data page."""

import time
from functools import partial

from callbacks.common import service
from solver import Scenario
from solver.analysis.uncertainty.bands import Bands, Solved, bands_of, batches, solve_batch
from solver.analysis.uncertainty.sampling import Draws

BATCH_SECONDS = 0.2


def advance_bands(scenario: Scenario, draws: Draws, done: object) -> tuple[int, Bands | None]:
    """Solve more batches. Return how many are done and, after the last, the bands."""
    question, total = ["bands", scenario.to_dict(), draws.to_text()], batches(scenario, draws)
    known: dict[int, list[Solved]] = {}

    def batch(number: int) -> list[Solved]:
        if number not in known:
            solve = partial(solve_batch, scenario, draws, number)
            known[number] = service().remember([*question, number], solve)
        return known[number]

    number = done if isinstance(done, int) and 0 <= done <= total else 0
    deadline = time.thread_time() + BATCH_SECONDS
    while number < total and time.thread_time() < deadline:
        batch(number)
        number += 1
    if number < total:
        return number, None
    return total, bands_of(scenario, [each for n in range(total) for each in batch(n)])
