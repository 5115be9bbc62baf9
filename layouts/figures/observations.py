"""These figures show observations on a map, over time, and against their fit."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.bands import band
from layouts.figures.style import ACCENT, INK, RULE, SURFACE, Json, axis, colour_of, line
from solver.data.fitting.prediction import Band
from solver.data.observations.binning import BinnedData, Sample, evenly_spaced, sample_of
from solver.data.observations.counts.periods import Periods
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.places import ring_around
from solver.data.observations.selection import LEFT, Track
from solver.data.observations.speeds import speeds_of
from solver.data.observations.summary import REGRESSIONS
from solver.data.observations.times import TimeScale
from solver.formulas.arrays import Floats
from solver.results.formatting import worded

OverTime = BinnedData | CountSeries

_OBSERVED, _SECOND = colour_of("I"), colour_of("series-1")
_DAY_MS = 86_400_000
_DAY_FIRST = {"dtickrange": [_DAY_MS, 27 * _DAY_MS], "value": "%-d %b\n%Y"}  # as in the text
_MARGIN = style.MARGIN | {"l": 68, "t": 52}
_MOST_PLACES = 2000
_MANY = 200  # points, which are then drawn smaller


def map_figure(track: Track) -> Json:
    """Plot the places, coloured by time, with the origin and rings of equal distance."""
    found, origin = track.source, track.origin or (0.0, 0.0)
    chosen = evenly_spaced(found.times.size, _MOST_PLACES)
    chosen = chosen[np.argsort(-found.times[chosen])]  # so that the earliest lie on top
    (x, y), times = (values[chosen] for values in found.values.values()), found.times[chosen]
    is_globe = found.shape == "globe"
    if is_globe:
        x = origin[0] + (x - origin[0] + 180) % 360 - 180
    ends = [float(times.min()), float(times.max())]
    colours = {
        "color": times.tolist(), "colorscale": "Viridis",
        "colorbar": {
            "orientation": "h", "y": 1, "yanchor": "bottom", "ypad": 0, "thickness": 8, "len": 0.6,
            "outlinewidth": 0, "ticklabelposition": "outside", "tickvals": ends,
            "ticktext": list(map(found.time_scale.show, ends)),
        },
    }  # fmt: skip
    places = _dots("Places", x.tolist(), y, INK, text=list(map(found.time_scale.show, times)))
    places["marker"] |= colours
    places["hovertemplate"] = "%{text}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>"
    centre = _dots("Origin", [origin[0]], np.array([origin[1]]), colour_of("danger"))
    centre["marker"] |= {"symbol": "star", "size": 16, "line": {"color": SURFACE, "width": 1}}
    names = ("Longitude", "Latitude") if is_globe else ("x", "y")
    unit = "°" if is_globe else track.unit
    # A degree of longitude is the shorter, the further from the equator.
    ratio = 1 / max(math.cos(math.radians(float(y.mean()))), 0.1) if is_globe else 1
    return style.figure(
        [places, centre],
        xaxis=axis(names[0], unit),
        yaxis=axis(names[1], unit, scaleanchor="x", scaleratio=ratio),
        showlegend=False, hovermode="closest",
        **_rings(track, origin, np.append(x, origin[0]), np.append(y, origin[1])),
    )  # fmt: skip


def _rings(track: Track, origin: tuple[float, float], x: Floats, y: Floats) -> Json:
    """Draw only the arcs that lie among the places, as whole rings would widen the map."""
    reach = float(track.every.distances.max()) or 1.0
    decade = 10.0 ** math.floor(math.log10(reach / 2))
    step = max(lead * decade for lead in (1, 2, 5) if lead * decade <= reach / 2)
    shapes, labels = [], []
    for distance in np.arange(step, reach, step):
        across, up = ring_around(origin, distance, track.source.shape)
        inside = (x.min() <= across) & (across <= x.max()) & (y.min() <= up) & (up <= y.max())
        if inside.any():
            joins = np.where(inside & np.roll(inside, 1), "L", "M")
            joins[0] = "M"
            path = "".join(
                f"{j}{a:.7g},{b:.7g}"
                for j, a, b in zip(joins[inside], across[inside], up[inside], strict=True)
            )
            shapes.append(
                {
                    "type": "path",
                    "path": path,
                    "layer": "below",
                    "line": {"color": RULE, "width": 1, "dash": "dot"},
                }
            )
            at = np.flatnonzero(inside)[0]
            text = f"{worded(distance)} {track.unit}"
            labels.append(
                {
                    "x": across[at],
                    "y": up[at],
                    "text": text,
                    "showarrow": False,
                    "bgcolor": SURFACE,
                    "opacity": 0.85,
                }
            )
    return {"shapes": shapes, "annotations": labels}


def track_figure(track: Track, shows_unused: bool = True) -> Json:
    """Plot distance against time, with each front's two regression lines."""
    time_scale, sides = track.time_scale, track.used.by_side()
    traces = []
    if shows_unused and (len(track.every) > len(track.used) or track.is_edge):
        every = sample_of(track.every, _MOST_PLACES)
        traces.append(_sample("Not used", every, time_scale, len(sides), RULE, opacity=0.5))
    traces.append(
        _sample("Used", sample_of(track.used, _MOST_PLACES), time_scale, len(sides), _OBSERVED)
    )
    signed = [each for trace in traces for each in trace["y"]]
    for side, points in sides.items():
        speeds, ends = speeds_of(points), points.times[[0, -1]]
        for (key, name), look in zip(
            REGRESSIONS.items(), ((ACCENT, "solid"), (_SECOND, "dash")), strict=True
        ):
            if (speed := getattr(speeds, key).value) is not None:
                y = _signed(speeds.centre[1] + speed * (ends - speeds.centre[0]), side, len(sides))
                named = side == next(iter(sides))
                traces.append(
                    line(
                        name,
                        *look,
                        2,
                        x=_along(time_scale, ends),
                        y=y.tolist(),
                        hoverinfo="skip",
                        showlegend=named,
                    )
                )
    low, high = min(*signed, 0.0), max(*signed, 0.0)
    margin = 0.05 * (high - low) or 1.0
    label = "Distance"
    if len(sides) > 1:
        label = " ← → ".join(escape(track.side_name(side)[:16]) for side in reversed(sides))
    yaxis = axis(label, track.unit * (len(sides) == 1), range=[low - margin, high + margin])
    return _over_time(traces, time_scale, yaxis)


def counts_figure(data: CountSeries, every: Periods) -> Json:
    """Plot the epidemic curve as bars, with those that are not used in grey."""
    traces, unused = [], every.where(~np.isin(every.t, data.used.t))
    for name, periods, colour in (("Used", data.used, _OBSERVED), ("Not used", unused, RULE)):
        if periods.t.size:
            x, y = _along(data.time_scale, periods.t), data.sample(periods).value.tolist()
            bars = {"x": x, "y": y, "marker": {"color": colour}, "yhoverformat": ",.6~g"}
            traces.append({"type": "bar", "name": name, **bars})
    made = _over_time(traces, data.time_scale, _value_axis(data))
    made["layout"] |= {"barmode": "overlay", "bargap": 0.1, "showlegend": len(traces) > 1}
    return made


def fit_figure(
    data: OverTime,
    curves: Mapping[int, tuple[Floats, Floats]],
    bands: Mapping[int, Band],
) -> Json:
    """Plot the fit and its bands over the data.

    `curves` holds the times and values of each fitted series, in the data's units.
    """
    time_scale, count, traces = data.time_scale, len(curves), []
    for side, (times, distances) in curves.items():
        named: Json = {"showlegend": side == next(iter(curves))}
        if found := bands.get(side):
            along = _along(time_scale, found.times)
            for name, ends, opacity in (
                ("95% of rows", found.rows, 0.1),
                ("95% for the fit", found.expected, 0.25),
            ):
                low, _, high = _signed(ends, side, count)
                traces.append(band(name, along, low, high, opacity, **named))
        y = style.compact(_signed(distances, side, count))
        traces.append(line("Fit", ACCENT, x=_along(time_scale, times), y=y, **named))
    traces += _observed(data, _fitted_rows(data, curves), data.later, count)
    return _over_time(traces, time_scale, _value_axis(data))


def residuals_figure(data: OverTime, curves: Mapping[int, tuple[Floats, Floats]]) -> Json:
    """Plot each observation less the fit, against time."""

    def less_fit(sample: Sample) -> Sample:
        fitted = np.full(sample.t.size, math.nan)
        for side, curve in curves.items():
            fitted[sample.side == side] = np.interp(sample.t[sample.side == side], *curve)
        return sample._replace(value=sample.value - fitted)

    times = next(iter(curves.values()))[0][[0, -1]]
    zero = style.guide("Fit", _along(data.time_scale, times), [0, 0], "solid", ACCENT)
    traces = [zero, *_observed(data, less_fit(_fitted_rows(data, curves)), less_fit(data.later), 1)]
    made = _over_time(
        traces,
        data.time_scale,
        axis("Residual", "" if isinstance(data, CountSeries) else data.unit),
    )
    made["layout"] |= {"showlegend": False, "margin": _MARGIN | {"t": 8}}
    return made


def _fitted_rows(data: OverTime, curves: Mapping[int, tuple[Floats, Floats]]) -> Sample:
    """Leave out any counts from before the model's time 0."""
    is_fitted = data.shown.t >= min(times[0] for times, _ in curves.values())
    return Sample(*(each[is_fitted] for each in data.shown))


def _value_axis(data: OverTime) -> Json:
    if isinstance(data, CountSeries):
        label = "Number ill" if data.counted.quantity == "ill" else data.unit.capitalize()
        return axis(label, rangemode="tozero", exponentformat="SI")
    return axis("Distance", data.unit, rangemode="tozero")


def _observed(data: OverTime, shown: Sample, later: Sample, fronts: int) -> list[Json]:
    traces = [_sample("Observed", shown, data.time_scale, fronts, _OBSERVED)]
    if later.t.size:
        traces.append(_sample("Held back", later, data.time_scale, fronts, INK, is_open=True))
    return traces


def _over_time(traces: list[Json], time_scale: TimeScale, yaxis: Json) -> Json:
    time = axis("Time", time_scale.unit)
    if time_scale.has_dates:
        time = axis("Date", type="date", tickformatstops=[_DAY_FIRST])
    elif time_scale.is_calendar and time_scale.unit == "years":
        time = axis("Year", exponentformat="none", separatethousands=False)
    return style.figure(traces, xaxis=time, yaxis=yaxis, hovermode="closest", margin=_MARGIN)


def _along(time_scale: TimeScale, times: Floats) -> list[Any]:
    return list(map(time_scale.show, times)) if time_scale.has_dates else times.tolist()


def _signed(distances: Floats, side: Any, fronts: int) -> Floats:
    """Negate the distances of the left one of two fronts, so that it is drawn downwards."""
    return np.where(np.equal(side, LEFT) & (fronts > 1), -distances, distances)


def _sample(
    name: str,
    sample: Sample,
    time_scale: TimeScale,
    fronts: int,
    colour: str,
    is_open: bool = False,
    **extra: Any,
) -> Json:
    y = _signed(sample.value, sample.side, fronts)
    made = _dots(name, _along(time_scale, sample.t), y, colour, **extra)
    is_mixed = LEFT in sample.side and not (sample.side == LEFT).all()
    shapes = np.where(sample.side == LEFT, "diamond", "circle").tolist() if is_mixed else ["circle"]
    shapes = [shape + "-open" * is_open for shape in shapes]
    made["marker"]["symbol"] = shapes if is_mixed else shapes[0]
    return made


def _dots(name: str, x: list[Any], y: Floats, colour: str, **extra: Any) -> Json:
    marker = {"color": colour, "size": 5 if len(x) > _MANY else 8}
    return {
        "type": "scatter", "mode": "markers", "name": name, "x": x, "y": y.tolist(),
        "marker": marker, "yhoverformat": ".5~g", **extra,
    }  # fmt: skip
