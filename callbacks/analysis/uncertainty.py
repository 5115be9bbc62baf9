"""The Uncertainty tab keeps its question in the link, so that a link shows the same bands."""

from typing import Any

import numpy as np
from dash import Input, Output, State, ctx, no_update, set_props

from callbacks.analysis.parameters import smooth_parameters
from callbacks.analysis.sample_batches import advance_bands
from callbacks.common import fields_of, on, scenario_of
from layouts.analysis.uncertainty import findings, ids
from layouts.figures.bands import bands_figures
from layouts.figures.style import BLANK, Json, drawn_for
from layouts.figures.theme import themed
from layouts.ids import LOOK, VIEW, while_open
from layouts.parts import options, refusal
from solver import Scenario, ScenarioError, limits
from solver.analysis.free_parameters import FreeParameter
from solver.analysis.uncertainty.bands import Bands, batches
from solver.analysis.uncertainty.sampling import DRAWS, Draws, read_ranges
from solver.data.fitting.caveats import name_of
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number
from solver.scenarios.habitats import H0
from solver.scenarios.links import Fields

_ROWS = [ids.range_row(number) for number in range(limits.FITTED_NUMBERS)]
_ASKED = [Input(while_open("bands"), "data"), Input(ids.ASKED, "data"), State(VIEW, "data")]
_USUAL_SHARE = 0.2  # either side of a value, while its boxes are empty
_DRAWS_ON_A_MAP = 50  # each costs as much as some fifty on a line
_SEED = Parameter("seed", "", "Seed", "", 1, Slider(0, 1), valid=(0, 1e9), whole=True)
_PLACE = Parameter("at", "", "Distance", "", 0, Slider(0, 1), valid=(-1e12, 1e12))


def _typed_ranges(scenario: Scenario, view: Fields) -> list[tuple[FreeParameter, str, str]]:
    """Return the link's ranges that this scenario has, or else one for its first rate."""
    parameters = smooth_parameters(scenario)
    entries = [[*each.split(":"), "", ""] for each in view.get(ids.RANGES_KEY, "").split(";")]
    typed = [(parameters[key], low, high) for key, low, high, *_ in entries if key in parameters]
    # The initial data may rest on the starting size.
    rates = (each for key, each in parameters.items() if key != H0.key)
    usual = max(rates, key=lambda parameter: (bool(parameter.value), parameter.declaration.primary))
    return typed[: len(_ROWS)] or [(usual, "", "")]


def _usual_ends(parameter: FreeParameter) -> list[str]:
    least, most = parameter.declaration.valid
    margin = _USUAL_SHARE * (abs(parameter.value) or parameter.slider.high / 2)
    return [f"{min(max(parameter.value + each, least), most):.3g}" for each in (-margin, margin)]


@on(
    output=[
        [Output(key, "children") for key, _, _ in _ROWS],
        [[Output(box, "placeholder") for box in boxes] for _, *boxes in _ROWS],
        [[Output(box, "value") for box in boxes] for _, *boxes in _ROWS],
        [Output(ids.SEED, "value"), Output(ids.PLACE, "value")],
    ],
    inputs=_ASKED,
)
def offer_ranges(fields: Fields | None, _asked: object, view: Fields) -> list[Any]:
    scenario, view = scenario_of(fields), fields_of(view)
    labels = {
        key: parameter.declaration.label for key, parameter in smooth_parameters(scenario).items()
    }
    typed = _typed_ranges(scenario, view)
    spare = len(_ROWS) - len(typed)
    menus = [
        options({"": "Remove this range"} | labels, parameter.key) for parameter, _, _ in typed
    ]
    menus += [options({"": "Add another…"} | labels, "")] * spare
    hints = [_usual_ends(parameter) for parameter, _, _ in typed] + [["", ""]] * spare
    texts: list[list[Any]] = [list(ends) for _, *ends in typed] + [["", ""]] * spare
    others: list[Any] = [view.get(key, "") for key in (ids.SEED_KEY, ids.PLACE_KEY)]
    if ctx.triggered_id == ids.ASKED:  # the user may be typing in the next box by now
        texts, others = [[no_update] * 2] * len(_ROWS), [no_update] * 2
    set_props(ids.RANGES, {"hidden": ids.DRAWS_KEY in view})
    set_props(ids.FROM_FIT, {"hidden": ids.DRAWS_KEY not in view})
    return [menus, hints, texts, others]


def _draws(scenario: Scenario, view: Fields) -> Draws:
    if ids.DRAWS_KEY in view:
        draws = Draws.from_text(view[ids.DRAWS_KEY], scenario)
        parameters = smooth_parameters(scenario)
        names = (name_of(parameters[key]) for key in draws.spans)
        set_props(
            ids.FIT_NOTE, {"children": findings.fit_note(names, view.get(ids.CAVEATS_KEY, ""))}
        )
        return draws
    ranges = [
        (
            parameter.key,
            low.strip() or _usual_ends(parameter)[0],
            high.strip() or _usual_ends(parameter)[1],
        )
        for parameter, low, high in _typed_ranges(scenario, view)
    ]
    seed = read_number(view.get(ids.SEED_KEY, "").strip() or _SEED.default, _SEED, _SEED.label)
    count = _DRAWS_ON_A_MAP if scenario.habitat.has_area else DRAWS
    return Draws.within(read_ranges(scenario, ranges), int(seed), count)


@on(
    output=[
        Output(ids.DONE, "data"),
        Output(ids.STATUS, "children"),
        Output(ids.NEXT, "max_intervals"),
    ],
    inputs=[*_ASKED, Input(ids.NEXT, "n_intervals"), State(ids.DONE, "data"), State(LOOK, "data")],
)
def draw_bands(
    fields: Fields, _asked: object, view: Fields, ticks: int, done: object, look: Json
) -> list[Any]:
    scenario, view = scenario_of(fields), fields_of(view)
    try:
        draws = _draws(scenario, view)
    except ScenarioError as error:
        _show_progress(None, is_outdated=True)
        return [None, refusal(error), no_update]
    done, bands = advance_bands(
        scenario, draws, done if list(ctx.triggered_prop_ids.values()) == [ids.NEXT] else 0
    )
    if bands is None:
        _show_progress(done / batches(scenario, draws), is_outdated=True)
        return [done, f"Solving {len(draws)} draws…", ticks + 1]
    _show_progress(None, is_outdated=False)
    _show(fields, scenario, bands, view.get(ids.PLACE_KEY, ""), look)
    return [done, _how_drawn(scenario, draws, view), no_update]


def _how_drawn(scenario: Scenario, draws: Draws, view: Fields) -> str:
    if ids.DRAWS_KEY in view:
        return f"{len(draws)} draws from the fit."
    parameters = smooth_parameters(scenario)
    spans = (
        f"{name_of(parameters[key])} from {parameters[key].show(span.low)} "
        f"to {parameters[key].show(span.high)}" + " (by ratios)" * span.log
        for key, span in draws.spans.items()
    )
    return f"{len(draws)} draws, spread evenly over {'; '.join(spans)}."


def _show_progress(share: float | None, is_outdated: bool) -> None:
    set_props(ids.PROGRESS, {"hidden": share is None, "value": str(share or 0)})
    set_props(ids.RESULTS, {"className": "pair" + " outdated" * is_outdated})


def _show(fields: Fields, scenario: Scenario, bands: Bands, typed: str, look: Json) -> None:
    place: float | None = None
    sentence: Any = None
    if "right" in bands.curves:
        start, end = bands.band("right")[2, [0, -1]]
        usual = np.format_float_positional((start + end) / 2, 2, fractional=False, trim="-")
        set_props(ids.PLACE, {"placeholder": usual})
        try:
            place = read_number(typed.strip() or usual, _PLACE, _PLACE.label)
            if place < 0 and "left" not in bands.curves:
                raise ScenarioError(_PLACE.label, "This counts from the centre. Enter 0 or more.")
            sentence = findings.arrival(scenario, bands, place)
        except ScenarioError as error:
            place, sentence = None, refusal(error)
    elif "arrivals" in bands.curves:
        sentence = findings.town_arrivals(scenario, bands)
    set_props(ids.PLACE_BOX, {"hidden": "right" not in bands.curves})
    set_props(ids.ARRIVAL, {"children": sentence})
    set_props(ids.SHARES, {"children": findings.shares(bands, scenario.habitat.fronts > 0)})
    figures = bands_figures(scenario, bands, place)
    for name, graph in ids.GRAPHS.items():
        figure = themed(drawn_for(fields, figures[name]), look) if name in figures else BLANK
        set_props(graph, {"figure": figure})
        set_props(f"{graph}-card", {"hidden": name not in figures})
