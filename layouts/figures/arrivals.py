"""These maps show observed arrivals over the modelled ones, and the differences between them."""

import math

import numpy as np
import shapely

from layouts.figures import style
from layouts.figures.style import INK, MUTED, SURFACE, Json, axis, colour_of, line
from solver.data.fitting.fit import Fit
from solver.data.fitting.targets.arrivals import ArrivalTarget
from solver.data.observations.arrivals import Arrivals
from solver.formulas.arrays import Floats
from solver.results.maps import Maps

_CELLS = 120  # along the longer side
_MARGIN = 0.08  # of the places' extent
_BANDS = 10
_EARLY_TO_LATE = [[0, "#b2182b"], [0.5, "#f7f7f7"], [1, "#2166ac"]]


def arrivals_figure(fit: Fit, data: Arrivals, target: ArrivalTarget, maps: Maps | None) -> Json:
    """Colour the map by the modelled arrival, and each place by the observed one."""
    times, show = target.places.t, data.time_scale.show
    low, high = float(times.min()), float(times.max())
    ticks = np.linspace(low, high, 3).round(0 if high - low > 10 else 3).clip(low, high).tolist()
    colours = {"colorscale": "Viridis", "cmin": low, "cmax": high}
    title = "Arrival" + f" ({data.time_scale.unit})" * (not data.time_scale.is_calendar)
    colours["colorbar"] = _colour_bar(title.removesuffix(" ()"), ticks, list(map(show, ticks)))
    texts = [f"Observed {show(each)}" for each in times]
    traces = [_places(target, times, texts, fit.aligned.target.t.size)]
    if maps is not None:
        (west, east), (south, north) = _window(fit, target)
        step = max(east - west, north - south) / _CELLS
        x, y = np.arange(west, east + step, step), np.arange(south, north + step, step)
        own = fit.aligned.parameters.own_values(fit.settings)
        modelled = target.in_data_units(target.observe(maps.arrival_at(x, y[:, None]), own))
        band = (high - low) / _BANDS
        banded = low + band * (np.floor((modelled - low) / band) + 0.5)
        cells = {"x": style.compact(x), "y": style.compact(y), "z": style.compact(banded)}
        traces.insert(
            0, {"type": "heatmap", "coloraxis": "coloraxis", "hoverinfo": "skip", **cells}
        )
    return _map(fit, target, traces, colours)


def residuals_map(fit: Fit, data: Arrivals, target: ArrivalTarget, modelled: Floats) -> Json:
    """Colour each place by how much earlier or later than in the fit it was reached."""
    gaps, unit = target.places.t - modelled, data.time_scale.unit
    most = float(f"{np.quantile(np.abs(gaps), 0.95):.2g}") or 1.0
    labels = [f"{most:g} earlier", "0", f"{most:g} later"]
    title = f"Observed less fit ({unit})".removesuffix(" ()")
    colours = {"colorscale": _EARLY_TO_LATE, "cmin": -most, "cmax": most}
    colours["colorbar"] = _colour_bar(title, [-most, 0, most], labels)
    texts = [f"{abs(gap):.3g} {unit} {'later' if gap > 0 else 'earlier'}" for gap in gaps]
    return _map(fit, target, [_places(target, gaps, texts, fit.aligned.target.t.size)], colours)


def _places(target: ArrivalTarget, values: Floats, texts: list[str], used: int) -> Json:
    """Draw the places that were fitted as circles, and those held back as diamonds."""
    marker = {
        "color": values.tolist(), "coloraxis": "coloraxis", "size": 7 if values.size > 120 else 10,
        "symbol": ["circle"] * used + ["diamond"] * (values.size - used),
        "line": {"color": INK, "width": 0.8},
    }  # fmt: skip
    x, y = target.points.T.tolist()
    return {
        "type": "scatter", "mode": "markers", "name": "Places", "x": x, "y": y, "marker": marker,
        "text": texts, "hovertemplate": "%{text}<extra></extra>",
    }  # fmt: skip


def _map(fit: Fit, target: ArrivalTarget, traces: list[Json], colours: Json) -> Json:
    scenario, gap = fit.scenario, [[math.nan, math.nan]]
    drawn = scenario.drawn
    rings = [*drawn.outline, *(zone.points for zone in drawn.zones)]
    if rings:
        x, y = np.vstack([[*ring, ring[0], *gap] for ring in rings]).T
        edges = line("Borders", MUTED, width=1, x=style.compact(x), y=style.compact(y))
        traces.insert(-1, edges | {"hoverinfo": "skip"})
    star = {"symbol": "star", "size": 16, "color": colour_of("danger")}
    traces.append(
        {
            "type": "scatter", "mode": "markers", "name": "Start", "hoverinfo": "name",
            "x": [each.x for each in drawn.outbreaks], "y": [each.y for each in drawn.outbreaks],
            "marker": star | {"line": {"color": SURFACE, "width": 1}},
        }
    )  # fmt: skip
    unit, (across, up) = scenario.units.distance, _window(fit, target)
    return style.figure(
        traces,
        xaxis=axis("West to east", unit, range=across, constrain="domain", showgrid=False),
        yaxis=axis(
            "South to north", unit, range=up, scaleanchor="x", constrain="domain", showgrid=False
        ),
        coloraxis=colours, showlegend=False, hovermode="closest", margin=style.MARGIN | {"t": 72},
    )  # fmt: skip


def _window(fit: Fit, target: ArrivalTarget) -> list[list[float]]:
    """Return the ranges of x and y that hold the places and the outbreaks."""
    starts = [(each.x, each.y) for each in fit.scenario.drawn.outbreaks]
    bounds = np.reshape(shapely.multipoints(np.vstack([target.points, starts])).bounds, (2, 2))
    margin = _MARGIN * np.ptp(bounds, axis=0).max()
    return [[float(low - margin), float(high + margin)] for low, high in bounds.T]


def _colour_bar(title: str, ticks: list[float], labels: list[str]) -> Json:
    return {
        "orientation": "h", "y": 1, "yanchor": "bottom", "ypad": 8, "thickness": 8, "len": 0.7,
        "outlinewidth": 0, "tickvals": ticks, "ticktext": labels,
        "title": {"text": title, "side": "top"},
    }  # fmt: skip
