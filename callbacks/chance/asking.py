"""The tabs about luck share how they read their question from the link, and how they reply."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from dash import Input, State, no_update, set_props

from callbacks.common import fields_of, scenario_of, service
from layouts.chance import ids
from layouts.chance.figures import RunsChart, Sample
from layouts.chance.panels import USUAL_RUNS
from layouts.figures.style import BLANK, Json
from layouts.figures.theme import themed
from layouts.ids import LOOK, VIEW, while_open
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.chance import BATCH_WORK, MOST_RUNS
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number

SHORT_WORK = 0.4 * BATCH_WORK  # so that a batch stays among the quick work
TURN_SECONDS = 0.12  # A request starts no batch after this long.
_FRAMES = 201
_MOST_RUNS_HERE = 10_000
_NEXT_MS, _NEXT_MS_IF_CROWDED = 10, 1500
_NUMBERS = {
    key: Parameter(key, "", label, "", default, Slider(0, 1), valid=valid, whole=True)
    for key, label, default, valid in (
        (ids.RUN_KEY, "Run", 1, (1, MOST_RUNS)),
        (ids.RUNS_KEY, "Runs", USUAL_RUNS, (1, 1e300)),
        (ids.SEED_KEY, "Seed", 0, (0, 1e15)),
    )
}


def asked_of(tab: str) -> list[Any]:
    """Return a tab's dependencies: its scenario, news of the link, the link and the look."""
    changed = Input(ids.part(tab, "asked"), "data")
    return [Input(while_open(tab), "data"), changed, State(VIEW, "data"), State(LOOK, "data")]


def simulated(fields: object) -> Scenario:
    """Return a store's scenario with a fixed number of frames, which bounds what runs hold."""
    scenario = scenario_of(fields)
    return scenario if scenario.frames == _FRAMES else replace(scenario, frames=_FRAMES)


def number_in(view: object, key: str) -> int:
    """Read one of the link's numbers, or raise `ScenarioError`."""
    declared, text = _NUMBERS[key], fields_of(view).get(key, "").strip()
    number = int(read_number(text or declared.default, declared, declared.label))
    if key == ids.RUNS_KEY and number > _MOST_RUNS_HERE:
        raise ScenarioError(
            declared.label,
            f"That is too many for the page. Ask for at most {_MOST_RUNS_HERE:,}, which give any "
            "chance to within 1%. For more, save the scenario and use the command epifront chance.",
        )
    return number


def digest(*question: object) -> str:
    """Return a short name for plain data, for the cache and for a tab's progress."""
    return hashlib.sha256(json.dumps(question, sort_keys=True).encode()).hexdigest()


def name_of(scenario: Scenario, seed: int) -> str:
    """Name a scenario's runs. They depend on the order of its compartments too."""
    return digest(scenario.to_dict(), scenario.model.compartments, seed)


def progress_in(done: object, question: str) -> Any:
    """Return how far the page says that it has got, or None if that was for another question."""
    return done[1] if isinstance(done, list) and len(done) == 2 and done[0] == question else None


def draw(charts: Iterable[RunsChart], sample: Sample, look: Json) -> None:
    """Fill these charts, and hide those that do not apply."""
    for chart in charts:
        show_figure(chart.id, chart.figure(sample) if chart.applies(sample.result) else None, look)


def show_figure(graph: str, figure: Json | None, look: Json) -> None:
    """Fill a graph, or with no figure hide its card."""
    set_props(graph, {"figure": themed(figure, look) if figure else BLANK})
    set_props(f"{graph}-card", {"hidden": not figure})


def show_state(tab: str, words: object, share: float | None = None) -> None:
    """Show a tab's status, and how far it has got if it goes on. An error hides the answer."""
    is_refused = isinstance(words, ScenarioError)
    for name in ("findings", "charts"):
        set_props(ids.part(tab, name), {"hidden": is_refused})
    set_props(ids.part(tab, "status"), {"children": refusal(said(words)) if is_refused else words})
    set_props(ids.part(tab, "progress"), {"hidden": share is None, "value": str(share or 0)})


def said(error: Any) -> str:
    """Write an error, with the name of its box if that is one of the tab's own."""
    is_own = error.field in (each.label for each in _NUMBERS.values())
    return str(error if is_own else error.problem)


def next_turn(tab: str, ticks: object, goes_on: bool) -> Any:
    """Return the `max_intervals` of a tab's timer. A crowded server asks for a pause first."""
    if not goes_on or not isinstance(ticks, int):
        return no_update
    pause = _NEXT_MS_IF_CROWDED if service().is_crowded else _NEXT_MS
    set_props(ids.part(tab, "next"), {"interval": pause})
    return ticks + 1
