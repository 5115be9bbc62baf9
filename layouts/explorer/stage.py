"""What moves with the clock, as data for the scripts in assets/js/explorer/."""

from html import unescape

from dash import html
from dash.development.base_component import Component

from layouts import ids
from layouts.figures import incidence, timeline
from layouts.figures.film import films
from layouts.figures.prevalence import prevalence_figure
from layouts.figures.profiles import profiles_figure
from layouts.figures.scales import Scale, fitted, scale_of, zoomed
from layouts.figures.style import BLANK, Json, compact
from layouts.figures.theme import themed
from layouts.map.figures import arrival_figure, film
from layouts.wording import HEADLINES, ending_of
from solver import Result

TIME_FIGURES = {
    ids.FRONTS: timeline.fronts_figure,
    ids.RISK: timeline.risk_figure,
    ids.INCIDENCE: incidence.incidence_figure,
    ids.TOTALS: timeline.totals_figure,
}
_WITHOUT_MEASURES = {
    ids.FRONTS: incidence.fronts_without,
    ids.INCIDENCE: incidence.incidence_without,
}
_AMOUNTS = (ids.INCIDENCE, ids.TOTALS)  # which can take a logarithmic scale


def time_figure(
    name: str, result: Result, pinned: Result | None, baseline: Result | None, look: Json
) -> Json | None:
    """One of `TIME_FIGURES`, as the reader wants to see it; None where it does not apply."""
    made = TIME_FIGURES[name](result, pinned)
    if made is None:
        return None
    if name == ids.TOTALS and isinstance(look, dict) and isinstance(look.get("ill"), dict):
        made = prevalence_figure(result, pinned, baseline, look["ill"].get("limit"))
    if baseline and name in _WITHOUT_MEASURES:
        made["data"] += _WITHOUT_MEASURES[name](baseline)
    scale = scale_of(look, timeline.end_of_plots(result, pinned))
    return themed(fitted(made, scale, name in _AMOUNTS), look)


def has_space(result: Result) -> bool:
    """Whether there are profiles to show, and not only totals."""
    return result.scenario.habitat.has_space


def map_shape(result: Result) -> str:
    """How the region is drawn from above; a ball as a slice through its centre."""
    return ("strip", "disc", "ball")[result.scenario.first_stage.dimension - 1]


def picture(result: Result, pinned: Result | None, look: Json, share: float | None = None) -> Json:
    """With a `share` of the way through the run, only what that one moment needs."""
    scenario, series, duration = result.scenario, result.series, float(result.series.t[-1])
    moment = None if share is None else share * duration
    scale = scale_of(look, timeline.end_of_plots(result, pinned))
    return {
        "isWhole": share is None,
        **_places(result, None if pinned and pinned.maps else pinned, look, scale, moment),
        "duration": duration,
        "axisEnd": timeline.end_of_plots(result, pinned),
        "span": scale.span,
        "ownAxisEnds": {ids.SPEEDS: scenario.t_end},
        "risk": None if series.risk_index is None else compact(series.risk_index),
        "periods": [vars(period) for period in result.periods],
        "interventions": [{"t": each.t, "name": each.name} for each in scenario.interventions],
        "units": vars(scenario.units),
        "hasMap": has_space(result),
        "mapShape": map_shape(result),
        "ending": ending_of(result),
        "headline": HEADLINES[ending_of(result)],
    }


def _places(
    result: Result, pinned: Result | None, look: Json, scale: Scale, moment: float | None
) -> Json:
    """Who is where. On a map, the arrival times stand in for the profiles."""
    if maps := result.maps:
        arrival = themed(arrival_figure(result, maps), look) if moment is None else BLANK
        plane = film(result, maps, moment)
        return {"profiles": arrival, "heatmap": None, "films": [], "plane": plane}
    runs, model = [result, pinned] if pinned else [result], result.scenario.model
    has_heatmap, cases = moment is None and has_space(result), model.main_case
    heatmap = timeline.heatmap_figure(result, pinned) if has_heatmap else None
    return {
        "profiles": themed(profiles_figure(runs, scale.is_log), look),
        "heatmap": heatmap and themed(zoomed(heatmap, scale), look),
        "films": films(runs, moment) if has_space(result) else [],
        "cases": {"name": cases, "label": model.groups[cases].label, "peak": result.peaks[cases]},
    }


def legend(figure: Json) -> list[Component]:
    """As text, a legend takes less room than Plotly's and costs nothing in each frame."""

    def entry(name: str, line: Json) -> Component:
        pattern = "dotted" if line["dash"] == "dot" else "solid"
        return html.Span(
            unescape(name), style={"--stroke": f"{line['width']}px {pattern} {line['color']}"}
        )

    return [entry(t["name"], t["line"]) for t in figure["data"] if t.get("showlegend", True)]
