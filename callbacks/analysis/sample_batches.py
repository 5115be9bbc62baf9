"""Solve the draws of a scenario a few at a time, for the explorer and for the Data page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from callbacks.common import service
from callbacks.turns import Turn
from solver import Scenario
from solver.analysis.uncertainty.bands import Bands, bands_of, batches, solve_batch
from solver.analysis.uncertainty.sampling import Draws
from solver.data.places.towns import largest_towns

BATCH_SECONDS = 0.2


def advance_bands(scenario: Scenario, draws: Draws, done: object) -> tuple[int, Bands | None]:
    """Solve more batches. Return how many are done and, after the last, the bands."""
    question, total = ["bands", scenario.to_dict(), draws.to_text()], batches(scenario, draws)
    solve = partial(
        solve_batch, scenario, draws, spots=[(t.x, t.y) for t in largest_towns(scenario)]
    )
    number, solved = advance_batches(question, total, solve, done)
    return number, None if solved is None else bands_of(scenario, solved)


def advance_batches(
    question: list[Any], total: int, solve: Callable[[int], list[Any]], done: object
) -> tuple[int, list[Any] | None]:
    """Solve and cache more batches. Return how many are done and, after the last, all answers."""
    known: dict[int, list[Any]] = {}

    def batch(number: int) -> list[Any]:
        if number not in known:
            known[number] = service().remember([*question, number], partial(solve, number))
        return known[number]

    turn = Turn(done if done in range(total + 1) else 0, BATCH_SECONDS)
    for number in range(turn.done, total):
        if not turn.allows(number):
            return number, None
        batch(number)
    return total, [each for n in range(total) for each in batch(n)]
