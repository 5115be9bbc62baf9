"""This module gathers what moves with the clock, as data for assets/js/explorer/."""

from html import unescape

from dash import html
from dash.development.base_component import Component

from layouts.charts import IN_TABS, TIMELINE
from layouts.figures.frames import packed_frames
from layouts.figures.profiles import profiles_figure
from layouts.figures.scales import Scale, scale_of, zoomed
from layouts.figures.style import BLANK, Json, compact
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.map.figures import arrival_figure, packed_maps
from layouts.wording import HEADLINES, ending_of
from solver import Result

CLOCK_STEPS = 200  # A slider for the clock has this many.
_MAP_SHAPES = ("strip", "disc", "ball")  # A ball is drawn as a slice through its centre.


def picture(result: Result, pinned: Result | None, look: Json, share: float | None = None) -> Json:
    """Return a `Picture` of assets/js/types.d.ts.

    Given a `share` of the way through the run, it holds only what that one moment needs.
    """
    scenario, series, duration = result.scenario, result.series, float(result.series.t[-1])
    moment = None if share is None else share * duration
    end = Runs(result, pinned).end
    scale = scale_of(look, end)
    return {
        "isWhole": share is None,
        **_places(result, None if pinned and pinned.maps else pinned, look, scale, moment),
        "duration": duration,
        "axisEnd": end,
        "span": scale.span,
        "ownAxisEnds": {chart.id: scenario.t_end for chart in IN_TABS},
        "risk": None if series.risk_index is None else compact(series.risk_index),
        "periods": [vars(period) for period in result.periods],
        "interventions": [{"t": each.t, "name": each.name} for each in scenario.interventions],
        "units": vars(scenario.units),
        "hasFront": scenario.habitat.fronts > 0,
        "hasMap": scenario.habitat.has_space,
        "mapShape": _MAP_SHAPES[scenario.first_stage.dimension - 1],
        "ending": ending_of(result),
        "headline": HEADLINES[ending_of(result)],
    }


def _places(
    result: Result, pinned: Result | None, look: Json, scale: Scale, moment: float | None
) -> Json:
    """Return who is where. On a map, the arrival times stand in for the profiles."""
    if maps := result.maps:
        arrival = themed(arrival_figure(result, maps), look) if moment is None else BLANK
        plane = packed_maps(result, maps, moment)
        return {"profiles": arrival, "heatmaps": {}, "frames": [], "plane": plane}
    runs, model = [result, pinned] if pinned else [result], result.scenario.model
    profiles = themed(profiles_figure(runs, scale.is_log), look)
    if not result.scenario.habitat.has_space:
        return {"profiles": profiles, "heatmaps": {}, "frames": []}
    heatmaps = {
        chart.id: themed(zoomed(chart.without_grid(Runs(result, pinned)), scale), look)
        for chart in TIMELINE
        if moment is None and chart.without_grid and chart.applies(result)
    }
    cases = model.main_case
    return {
        "profiles": profiles,
        "heatmaps": heatmaps,
        "frames": packed_frames(runs, moment),
        "cases": {"name": cases, "label": model.groups[cases].label, "peak": result.peaks[cases]},
    }


def legend(figure: Json) -> list[Component]:
    """Return a legend as text, which is smaller than Plotly's and costs nothing in each frame."""

    def entry(name: str, line: Json) -> Component:
        pattern = "dotted" if line["dash"] == "dot" else "solid"
        return html.Span(
            unescape(name), style={"--stroke": f"{line['width']}px {pattern} {line['color']}"}
        )

    return [entry(t["name"], t["line"]) for t in figure["data"] if t.get("showlegend", True)]
