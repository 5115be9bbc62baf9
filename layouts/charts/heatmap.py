"""This chart shows the density of cases in space and time."""

import numpy as np

from layouts.figures import style
from layouts.figures.chart import Chart
from layouts.figures.groups import label_of
from layouts.figures.style import Json, axis, colour_of, compact
from layouts.figures.timeline import Runs, front_curves, over_time
from solver import Result
from solver.scenarios.dates import Calendar

_COLOUR_BAR_MARGIN = 76
_PLACES = 160


def figure(runs: Runs) -> Json:
    """Plot the cases, interpolated linearly onto an even grid."""
    result, made = runs.current, without_grid(runs)
    profiles, places = result.profiles, np.linspace(*result.window, _PLACES)
    frames = zip(profiles.x, profiles.density[result.scenario.model.main_case], strict=True)
    z = np.transpose([np.interp(places, x, density) for x, density in frames])
    made["data"][0] |= {"x": compact(result.series.t), "y": compact(places), "z": compact(z)}
    if calendar := _calendar(result):
        made["data"][0]["text"] = [list(map(calendar.worded, result.series.t.tolist()))] * _PLACES
    return made


def without_grid(runs: Runs) -> Json:
    """Return the figure with an empty heatmap, because the browser already has the densities."""
    result, model = runs.current, runs.current.scenario.model
    label = label_of(model, model.main_case)
    when = "%{text}" if _calendar(result) else "t = %{x:.3~g}"
    grid = {
        "type": "heatmap",
        "colorscale": [[0, style.SURFACE], [0.6, colour_of("I")], [1, colour_of("most-cases")]],
        "zmin": 0,
        "zsmooth": "fast",
        "colorbar": {
            "thickness": 10,
            "outlinewidth": 0,
            "xpad": 4,
            "ypad": 0,
            "exponentformat": "power",
        },
        "hovertemplate": f"{when}, x = %{{y:.3~g}}<br>{label}: %{{z:.3~g}}<extra></extra>",
    }
    traces = [grid, *front_curves(result, "", style.INK, "solid", 1.5, hoverinfo="skip")]
    place = axis("Position", result.scenario.units.distance, range=list(result.window))
    margin = style.MARGIN | {"r": _COLOUR_BAR_MARGIN}
    return over_time(runs, traces, place, hovermode="closest", margin=margin)


def _calendar(result: Result) -> Calendar | None:
    """Return the scenario's calendar, if it has a date for the whole run."""
    calendar = result.scenario.calendar
    return calendar if calendar and calendar.moment_at(float(result.series.t[-1])) else None


CHART = Chart(
    id="heatmap",
    title="Where and when",
    hint="The density of cases; stronger colour means more.",
    figure=figure,
    applies=lambda result: result.scenario.habitat.has_space and not result.maps,
    order=90,
    caption="Cases in space and time",
    right_margin=_COLOUR_BAR_MARGIN,
    layout_hints=("not-presented", "wide"),
    without_grid=without_grid,
)
