"""This module puts runs on shared axes and one clock, for the Compare tab and for videos."""

from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.explorer import animation
from layouts.figures.style import BLANK, Json, compact
from layouts.figures.timeline import PINNED_NAME
from layouts.parts import attributes, button, graph, slider, slot, table
from layouts.wording import HEADLINES, ending_of
from solver import Result
from solver.analysis.burden_summary import burden_counts
from solver.formulas.arrays import Floats
from solver.results.people import counts_heads
from solver.scenarios.phrases import at_time

NAMES = ("Pinned", "Now")
_COUNTS = {"cases": "Cases", "deaths": "Deaths", "peak": "At once"}


def side_by_side_card() -> Component:
    """Return the card for two runs, which is hidden until one is pinned."""

    def side(number: int, name: str) -> Component:
        canvas = html.Canvas(id=f"side-canvas-{number}")
        plot = graph(f"side-{number}", f"{name}: each group at the clock's time", canvas)
        heading = html.Header(slot(f"side-title-{number}"))
        return html.Div([heading, plot, slot(f"side-burden-{number}")])

    player = [
        button("Play", ids.SIDES_PLAY, "primary"),
        html.Div(
            slider("sides-scrub", "Time of both runs", animation.CLOCK_STEPS), className="grow"
        ),
        html.Output(id="sides-clock", **attributes(aria_live="off")),
    ]
    content = [
        html.H2("Side by side"),
        html.Div([side(*each) for each in enumerate(NAMES)], className="sides"),
        html.Div(player, className="player"),
        dcc.Store(id=ids.SIDES_DATA),
    ]
    return html.Section(
        content, id=ids.SIDE_BY_SIDE, className="card", hidden=True, disable_n_clicks=True
    )


def title(name: str, result: Result) -> Component:
    ending = ending_of(result)
    return html.H3([f"{name}: ", html.Span(HEADLINES[ending], className=f"ending {ending}")])


def burden_table(number: int, result: Result) -> Component:
    """Return a run's counts. The script fills the first column as the clock runs."""
    totals = {each.key: each.text for each in burden_counts(result)}
    totals["peak"] += " at most"
    rows = [
        (_COUNTS[key], html.Span(id=f"side-{number}-count-{row}"), totals[key])
        for row, key in enumerate(_running_counts(result))
    ]
    end = at_time(result.scenario, float(result.series.t[-1]), "By")
    return table(("Burden", "So far", end), rows)


def _running_counts(result: Result) -> dict[str, Floats]:
    series = result.series
    deaths = series.deaths if result.burden.deaths else None
    counts = {"cases": series.infections, "deaths": deaths, "peak": result.cases}
    return {name: compact(values) for name, values in counts.items() if values is not None}


def sides(runs: Sequence[Result], look: Json) -> list[Json]:
    """Return a `Side` of assets/js/types.d.ts for each of one or two runs."""
    spaces = {(run.scenario.habitat.has_space, run.scenario.habitat.has_area) for run in runs}
    is_pair = len(runs) > 1 and len(spaces) == 1
    others = reversed(runs) if is_pair else [None] * len(runs)
    pictures = [_alone(run, other, look) for run, other in zip(runs, others, strict=True)]
    planes = [picture["plane"] for picture in pictures if "plane" in picture]
    for plane in planes:  # so that a shade means the same in both
        plane["highest"] = max(each["highest"] for each in planes)
    return [
        {
            "picture": picture,
            "counts": [(_COUNTS[key], each) for key, each in _running_counts(run).items()],
            "isPeople": counts_heads(run.scenario),
        }
        for run, picture in zip(runs, pictures, strict=True)
    ]


def _alone(run: Result, other: Result | None, look: Json) -> Json:
    """Picture one run on axes that fit the other too, so that the eye compares like with like."""
    picture = animation.picture(run, other, look)
    if run.maps:
        return picture | {"profiles": BLANK}
    figure = picture["profiles"]
    own = (trace for trace in figure["data"] if trace["name"] != PINNED_NAME)
    figure["data"] = [trace for trace in own if not trace.get("meta", {}).get("run")]
    return picture | {"frames": picture["frames"][:1], "heatmaps": {}}
