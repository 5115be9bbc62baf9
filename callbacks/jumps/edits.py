"""These edits of the form add jumps, remove them, or roll another seed."""

from collections.abc import Callable

from layouts.jumps.controls import ADD, REMOVE, ROLL
from solver import Result, Scenario
from solver.analysis.jumps import first_jumps
from solver.models.tables import read_choice
from solver.scenarios.fields import number_in
from solver.scenarios.jumps import PREFIX, SEED
from solver.scenarios.links import Fields, from_fields


def edit_jumps(fields: Fields, change: str, solve: Callable[[Scenario], Result]) -> Fields:
    """Return the fields after one of the buttons about long journeys."""
    change, seed = read_choice(change, (ADD, ROLL, REMOVE), "jumps"), PREFIX + SEED.key
    if change == ROLL:
        following = number_in({SEED.key: fields.get(seed, "")}, SEED) + 1
        return fields | {seed: str(int(following % SEED.valid[1]))}
    plain = {key: text for key, text in fields.items() if not key.startswith(PREFIX)}
    scenario = from_fields(plain) if change == ADD else None
    return (
        plain | first_jumps(solve(scenario)).to_fields() if scenario and scenario.drawing else plain
    )
