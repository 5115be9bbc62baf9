"""The figures that run along time."""

from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.groups import label_of, shades_of
from layouts.figures.style import Json, axis, colour_of, compact, guide, line
from layouts.wording import area_unit, speed_unit
from solver import Result, Scenario
from solver.analysis.speed import linear_bounds
from solver.formulas.arrays import Floats
from solver.papers.chen import printed_index
from solver.results.formatting import moment

COLOUR_BAR_MARGIN = 76


def _series(
    result: Result, name: str, values: Floats, colour: str, *look: Any, **extra: Any
) -> Json:
    step = result.scenario.t_end / (result.scenario.frames - 1)
    return line(name, colour, *look, x0=0, dx=step, y=compact(values), **extra)


def end_of_plots(result: Result, pinned: Result | None) -> float:
    """Where the time axis ends."""
    return max(result.scenario.t_end, pinned.scenario.t_end if pinned else 0.0)


def over_time(
    result: Result, pinned: Result | None, traces: list[Json], yaxis: Json, **layout: Any
) -> Json:
    """A figure along time, with the interventions marked and their periods shaded."""
    scenario, end = result.scenario, end_of_plots(result, pinned)
    periods = [
        {"type": "rect", "x0": start, "x1": stop, "yref": "paper", "y0": 0, "y1": 1,
         "fillcolor": colour_of("measure-wash"), "line": {"width": 0}}
        for start, stop in _in_force(scenario, end)
    ]  # fmt: skip
    marks = [
        {"type": "line", "x0": each.t, "x1": each.t, "yref": "paper", "y0": 0, "y1": 1,
         "line": {"color": style.ACCENT, "width": 1.5, "dash": "dashdot"}}
        for each in scenario.interventions
    ]  # fmt: skip
    time = axis("Time", scenario.units.time, range=[0, end], hoverformat=".4~g")
    return style.figure(traces, xaxis=time, yaxis=yaxis, shapes=[*periods, *marks], **layout)


def _in_force(scenario: Scenario, end: float) -> Iterator[tuple[float, float]]:
    """The spans of time in which some rate is not the scenario's own."""
    stops = [*(start for start, _ in scenario.stages[1:]), end]
    for (start, stage), stop in zip(scenario.stages, stops, strict=True):
        if stage.values != scenario.values and start < end:
            yield start, min(stop, end)


def _ends(result: Result, label: str, colour: str, *look: Any, **extra: Any) -> list[Json]:
    series = result.series
    if series.right is None:
        return []
    if series.left is None:
        return [_series(result, label or "Front h(t)", series.right, colour, *look, **extra)]
    return [
        _series(result, label or "Fronts g(t), h(t)", series.right, colour, *look, **extra),
        _series(
            result,
            label or "Left front",
            series.left,
            colour,
            *look,
            **extra | {"showlegend": False},
        ),
    ]


def fronts_figure(result: Result, pinned: Result | None) -> Json | None:
    """The fronts against the critical size; None where there is no front."""
    if result.series.area is not None:
        return _area_figure(result, result.series.area, pinned)
    if result.series.right is None:
        return None
    traces = _ends(result, "", style.INK)
    x: list[float | None] = []
    y: list[float | None] = []
    t_end = result.scenario.t_end
    stops = [*(period.start for period in result.periods[1:]), t_end]
    for period, stop in zip(result.periods, stops, strict=True):
        if period.critical_size and period.start < t_end:
            for sign in (1, -1)[: result.scenario.habitat.fronts]:
                x += [period.start, min(stop, t_end), None]
                y += [sign * period.critical_size] * 2 + [None]
    if x:
        traces.append(guide("Critical size", x, y))
    if pinned:
        traces += _ends(pinned, "Pinned", style.MUTED, style.PINNED)
    return over_time(
        result, pinned, traces, axis("Distance", result.scenario.units.distance, rangemode="tozero")
    )


def _area_figure(result: Result, area: Floats, pinned: Result | None) -> Json:
    scenario, traces = result.scenario, [_series(result, "Infected area", area, style.INK)]
    if area[-1] > (land := scenario.land_at(scenario.t_end).shape.area) / 3:
        traces.append(guide("All the land", [0, scenario.t_end], [land, land]))
    if pinned and pinned.series.area is not None:
        traces.append(_series(pinned, "Pinned", pinned.series.area, style.MUTED, style.PINNED))
    return over_time(
        result, pinned, traces, axis("Area", area_unit(scenario.units), rangemode="tozero")
    )


def risk_figure(result: Result, pinned: Result | None) -> Json | None:
    """The risk index against 1; None where there is no index."""
    if result.series.risk_index is None:
        return None
    scenario, series, verdict = result.scenario, result.series, result.verdict
    traces = [
        _series(run, name, run.series.risk_index, *look)
        for run, name, look in (
            (result, f"{style.RISK}(t)", (style.INK,)),
            (pinned, "Pinned", (style.MUTED, style.PINNED)),
        )
        if run and run.series.risk_index is not None
    ]
    traces.append(guide("Threshold", [0, scenario.t_end], [1, 1]))
    if series.right is not None and (printed := printed_index(scenario, series.right)) is not None:
        traces.append(_series(result, "As Chen prints it", printed, style.MUTED, "solid", 1.5))
    proved_at = (
        verdict.time if (verdict.outcome, verdict.basis) == ("spreading", "theorem") else None
    )
    if proved_at is not None and result.periods[-1].start < proved_at <= scenario.t_end:
        late = proved_at > 0.6 * scenario.t_end
        traces.append(
            {
                "type": "scatter", "mode": "markers+text", "x": [proved_at], "y": [1],
                "text": [f"reaches 1: {escape(moment(scenario, proved_at))}"],
                "cliponaxis": False,
                "textposition": "top left" if late else "bottom right",
                "textfont": {"color": style.INK},
                "marker": {"size": 10, "color": colour_of("spreading")},
                "showlegend": False, "hoverinfo": "skip",
            }
        )  # fmt: skip
    return over_time(result, pinned, traces, axis(style.RISK, rangemode="tozero"))


def groups_of(result: Result) -> dict[str, tuple[str, str, Floats]]:
    """The label, colour and total of each group that has one, the vaccinated included."""
    model, series = result.scenario.model, result.series
    groups = {
        name: (label_of(model, name), colour_of(shades_of(model)[name]), total)
        for name, total in series.total.items()
        if total is not None
    }
    if series.vaccinated is not None:  # under a key that no compartment can have
        groups["#vaccinated"] = "Vaccinated", colour_of("vaccinated"), series.vaccinated
    return groups


def totals_figure(result: Result, pinned: Result | None) -> Json:
    """How many are in each group."""
    traces = [
        _series(result, label, values, colour)
        for label, colour, values in groups_of(result).values()
    ]
    if pinned:
        traces += [
            _series(pinned, f"{label}, pinned", values, colour, style.PINNED, 1.5,
                    showlegend=False)
            for label, colour, values in groups_of(pinned).values()
        ]  # fmt: skip
    return over_time(result, pinned, traces, axis("Number", rangemode="tozero"))


def heatmap_figure(result: Result, pinned: Result | None) -> Json:
    """Cases in space and time. The browser fills the grid from the film that it already has."""
    label = label_of(result.scenario.model, result.scenario.model.main_case)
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
        "hovertemplate": "t = %{x:.3~g}, x = %{y:.3~g}<br>" + label + ": %{z:.3~g}<extra></extra>",
    }
    traces = [grid, *_ends(result, "", style.INK, "solid", 1.5, hoverinfo="skip")]
    place = axis("Position", result.scenario.units.distance, range=list(result.window))
    margin = style.MARGIN | {"r": COLOUR_BAR_MARGIN}
    return over_time(result, pinned, traces, place, hovermode="closest", margin=margin)


def speed_figure(result: Result) -> Json:
    """The speed of each front, against its linear bound."""
    scenario, series = result.scenario, result.series
    bounds = linear_bounds(scenario) or (None, None)
    start, traces, top = min(result.periods[-1].start, scenario.t_end), [], 0.0
    for name, speed, bound, colour in (
        ("Front speed h′(t)", series.right_speed, bounds[1], style.INK),
        ("Left front −g′(t)", series.left_speed, bounds[0], style.ACCENT),
    ):
        if speed is None:
            continue
        traces.append(_series(result, name, np.abs(speed), colour))
        # The first instants can be arbitrarily fast, and would flatten the rest.
        top = max(top, bound or 0.0, np.nan_to_num(np.abs(speed[speed.size // 50 :])).max())
        if bound:
            traces.append(
                guide("Linear bound", [start, scenario.t_end], [bound, bound], colour=colour)
            )
    unit = speed_unit(scenario.units)
    return over_time(result, None, traces, axis("Speed", unit, range=[0, 1.1 * top or 1]))
