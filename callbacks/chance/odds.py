"""Each start in rotation gets a short cached batch of runs, and the page keeps their tallies."""

from dataclasses import astuple
from typing import Any

from dash import Input, Output, State, no_update

from callbacks.chance.asking import (
    SHORT_WORK,
    TURN_SECONDS,
    asked_of,
    digest,
    name_of,
    next_turn,
    number_in,
    progress_in,
    show_figure,
    show_state,
    simulated,
)
from callbacks.common import on, service, solved
from callbacks.turns import Turn
from layouts.chance import ids, odds
from layouts.figures.style import Json
from solver import Scenario, ScenarioError
from solver.analysis.chance import Start, Tally, first_case_starts, place_starts, tally_batch
from solver.scenarios.links import Fields

_RUNS = 1000  # from each start, if its batches allow
_ROUNDS = 4
_DONE, _NEXT = ids.part(ids.ODDS, "done"), ids.part(ids.ODDS, "next")


@on(
    output=[Output(_DONE, "data"), Output(_NEXT, "max_intervals")],
    inputs=[*asked_of(ids.ODDS), Input(_NEXT, "n_intervals"), State(_DONE, "data")],
)
def show_odds(
    fields: Fields, _asked: object, view: Fields, look: Json, ticks: int, done: object
) -> list[Any]:
    scenario = simulated(fields)
    try:
        seed = number_in(view, ids.SEED_KEY)
        name = name_of(scenario, seed)
        starts = _starts(scenario, name)
        question, total = digest(name), _ROUNDS * len(starts)
        batches, tallies = _resumed(progress_in(done, question), starts)
        turn = Turn(batches, TURN_SECONDS)
        while batches < total and turn.allows(batches):
            start = starts[batches % len(starts)]
            tallies[start] += _batch(scenario, name, seed, start, tallies[start].runs)
            batches += 1
        result = solved(fields)
    except ScenarioError as error:
        show_state(ids.ODDS, error)
        return [None, no_update]
    known = {start: tally for start, tally in tallies.items() if tally.runs}
    by_cases = {start: tally for start, tally in known.items() if start.place is None}
    by_place = {start: tally for start, tally in known.items() if start.place is not None}
    show_figure(odds.BY_CASES, odds.by_cases(result, by_cases), look)
    places = odds.by_place(scenario, by_place, len(known) == len(starts)) if by_place else None
    show_figure(odds.BY_PLACE, places, look)
    runs, goes_on = sum(each.runs for each in known.values()), batches < total
    words = f"{runs:,} runs so far…" if goes_on else f"From {runs:,} runs."
    words += f" {odds.WITHOUT_JUMPS}" if scenario.has_jumps else ""
    show_state(ids.ODDS, words, batches / total if goes_on else None)
    progress = [batches, [astuple(each) for each in tallies.values()]]
    return [[question, progress], next_turn(ids.ODDS, ticks, goes_on)]


def _starts(scenario: Scenario, name: str) -> list[Start]:
    """Return the starts, with the first of each chart at the head, so that both appear at once."""

    def listed() -> list[Any]:
        counts, places = first_case_starts(scenario), place_starts(scenario)
        return [
            (cases, None if place is None else (place.real, place.imag))
            for cases, place in (counts[0], *places[:1], *counts[1:], *places[1:])
        ]

    found = service().remember(["starts", name], listed)
    return [Start(cases, place and complex(*place)) for cases, place in found]


def _resumed(progress: Any, starts: list[Start]) -> tuple[int, dict[Start, Tally]]:
    """Read the page's count of batches and its tallies, or start afresh if they make no sense."""
    try:
        batches, tallies = int(progress[0]), [Tally(*map(int, each)) for each in progress[1]]
        is_sound = all(min(*astuple(e), e.undecided) >= 0 and e.runs <= _RUNS for e in tallies)
        if batches >= 0 and is_sound and tallies[0].runs:
            return batches, dict(zip(starts, tallies, strict=True))
    except (TypeError, ValueError, LookupError):
        pass
    return 0, dict.fromkeys(starts, Tally())


def _batch(scenario: Scenario, name: str, seed: int, start: Start, first: int) -> Tally:
    def counted() -> tuple[int, ...]:
        return astuple(tally_batch(scenario, start, first, _RUNS - first, seed, budget=SHORT_WORK))

    if first >= _RUNS:
        return Tally()
    return Tally(*service().remember(["odds", name, repr(start), first], counted))
