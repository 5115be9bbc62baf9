"""Seeds come in short cached batches, and each turn shows all that have come so far."""

from functools import partial
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.chance.asking import (
    TURN_SECONDS,
    asked_of,
    digest,
    name_of,
    next_turn,
    number_in,
    progress_in,
    said,
)
from callbacks.common import on, scenario_of, service
from callbacks.turns import Turn
from layouts.chance.ids import RUNS, SEED_KEY
from layouts.figures.style import Json
from layouts.figures.theme import themed
from layouts.jumps import seeds as card
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.jumps import Barrier, Seeds, barriers_of, joined, seed_batch
from solver.results.serialisation import from_bytes, to_bytes
from solver.scenarios.links import Fields

_SEEDS, _IN_A_BATCH = 100, 2


@on(
    output=[Output(card.DONE, "data"), Output(card.NEXT, "max_intervals")],
    inputs=[
        *asked_of(RUNS),
        Input(card.TIME, "value"),
        Input(card.NEXT, "n_intervals"),
        State(card.DONE, "data"),
    ],
)
def show_seeds(
    fields: Fields, _asked: object, view: Fields, look: Json, position: object, ticks: int,
    done: object,
) -> list[Any]:  # fmt: skip
    scenario = scenario_of(fields)
    set_props(card.CARD, {"hidden": not scenario.has_jumps})
    if not scenario.has_jumps:
        return [None, no_update]
    try:
        family = number_in(view, SEED_KEY)
        question = digest(fields, family)
        batches = _batches(scenario, family, Turn(progress_in(done, question), 2 * TURN_SECONDS))
    except ScenarioError as error:
        set_props(card.STATUS, {"children": refusal(said(error))})
        return [None, no_update]
    seeds, share = joined(batches), _share_of_time(position)
    set_props(card.FINDINGS, {"children": card.findings(scenario, seeds, _barriers(scenario))})
    set_props(card.WHEN, {"children": card.arrival_title(scenario, share)})
    set_props(card.MAP, {"figure": themed(card.chance_figure(scenario, seeds, share), look)})
    goes_on = (count := len(seeds.jumps)) < _SEEDS
    words = f"From {count} seeds of the journeys, with the equations in between."
    set_props(card.STATUS, {"children": f"{count} of {_SEEDS} seeds so far…" if goes_on else words})
    return [[question, len(batches)], next_turn("seeds", ticks, goes_on)]


def _share_of_time(position: object) -> float:
    steps = {str(each): each for each in range(card.POSITIONS + 1)}
    return steps.get(str(position), card.POSITIONS) / card.POSITIONS


def _barriers(scenario: Scenario) -> list[Barrier]:
    def listed() -> list[tuple[str, str]]:
        return [(name, repr(passed_at)) for name, passed_at in barriers_of(scenario)]  # ∞ too

    found = service().remember(["barriers", name_of(scenario, 0)], listed)
    return [Barrier(name, float(passed_at)) for name, passed_at in found]


def _batches(scenario: Scenario, family: int, turn: Turn) -> list[Seeds]:
    """Return the batches that were shown already, and as many more as one turn has time for."""
    name, batches = name_of(scenario, family), list[Seeds]()
    for first in range(0, _SEEDS, _IN_A_BATCH):
        if not turn.allows(len(batches)):
            break
        stored = service().keep(["seeds", name, first], partial(_batch, scenario, first, family))
        batches.append(from_bytes(Seeds, stored, scenario))
    return batches


def _batch(scenario: Scenario, first: int, family: int) -> bytes:
    with service().admitted():
        return to_bytes(seed_batch(scenario, range(first, first + _IN_A_BATCH), family))
