"""Many runs come in short cached batches, and each turn shows all that have come so far."""

from functools import partial
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.chance.asking import (
    SHORT_WORK,
    TURN_SECONDS,
    asked_of,
    digest,
    draw,
    name_of,
    next_turn,
    number_in,
    progress_in,
    show_state,
    simulated,
)
from callbacks.common import in_browser, on, service, solved
from callbacks.turns import Turn
from layouts.chance import ids
from layouts.chance.figures import RUNS_CHARTS, Sample
from layouts.chance.findings import findings
from layouts.figures.style import Json
from solver import Scenario, ScenarioError
from solver.analysis.chance import Runs, merged, run_batch, summarise
from solver.results.serialisation import from_bytes, to_bytes
from solver.scenarios.links import Fields

_TRACED = 40  # The first runs have curves.
_MOST_BATCHES = 100
_DONE, _NEXT = ids.part(ids.RUNS, "done"), ids.part(ids.RUNS, "next")


@on(
    output=[Output(_DONE, "data"), Output(_NEXT, "max_intervals")],
    inputs=[*asked_of(ids.RUNS), Input(_NEXT, "n_intervals"), State(_DONE, "data")],
)
def show_runs(
    fields: Fields, _asked: object, view: Fields, look: Json, ticks: int, done: object
) -> list[Any]:
    scenario = simulated(fields)
    try:
        wanted, seed = number_in(view, ids.RUNS_KEY), number_in(view, ids.SEED_KEY)
        question = digest(fields, wanted, seed, look)
        turn = Turn(progress_in(done, question), TURN_SECONDS)
        batches, result = _batches(scenario, seed, wanted, turn), solved(fields)
        with service().admitted():
            summary = summarise(scenario, merged(batches))
    except ScenarioError as error:
        show_state(ids.RUNS, error)
        return [None, no_update]
    traced = [each for each in batches if each.curves]
    changed = (chart for chart in RUNS_CHARTS if chart.counts_all or len(traced) > turn.done)
    draw(changed, Sample(result, merged(traced), summary), look)
    set_props(ids.part(ids.RUNS, "findings"), {"children": findings(scenario, summary)})
    count = len(summary.runs)
    goes_on = count < wanted and len(batches) < _MOST_BATCHES
    share = max(count / wanted, len(batches) / _MOST_BATCHES) if goes_on else None
    show_state(ids.RUNS, _how_many(count, wanted, goes_on), share)
    return [[question, len(batches)], next_turn(ids.RUNS, ticks, goes_on)]


def _batches(scenario: Scenario, seed: int, wanted: int, turn: Turn) -> list[Runs]:
    """Return the batches that were shown already, and as many more as one turn has time for."""
    name, batches, first = name_of(scenario, seed), list[Runs](), 0
    while first < wanted and len(batches) < _MOST_BATCHES and turn.allows(len(batches)):
        count = (min(_TRACED, wanted) if first < _TRACED else wanted) - first
        run = partial(_batch, scenario, first, count, seed)
        batches.append(
            from_bytes(Runs, service().keep(["runs", name, first, count], run), scenario)
        )
        first = batches[-1].beyond
    return batches


def _batch(scenario: Scenario, first: int, count: int, seed: int) -> bytes:
    with service().admitted():
        series = first < _TRACED
        return to_bytes(run_batch(scenario, first, count, seed, budget=SHORT_WORK, series=series))


def _how_many(count: int, wanted: int, goes_on: bool) -> str:
    if goes_on:
        return f"{count:,} of {wanted:,} runs so far…"
    if count < wanted:
        return (
            f"These runs are costly, so the page stops at {count:,}. For more, show less time, or "
            "save the scenario and use the command epifront chance."
        )
    if count == 1:
        return "From one run."
    return f"From {count:,} runs. The first {min(count, _TRACED)} are drawn: click one to play it."


in_browser("playClickedRun", *(Input(c.id, "clickData") for c in RUNS_CHARTS if not c.counts_all))
