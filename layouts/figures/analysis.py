"""This module draws the phase map and the sensitivity figures."""

from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np
from scipy.ndimage import distance_transform_edt

from layouts.figures import style
from layouts.figures.style import Json, axis, colour_of, compact, guide, line, span_axis
from layouts.wording import unit_of
from solver import Scenario
from solver.analysis.drawn_parameters import DRAWN_KEY
from solver.analysis.free_parameters import FreeParameter
from solver.analysis.phase import CELLS, LETTERS, Axis, filled
from solver.analysis.sensitivity import ReproductionNumbers
from solver.analysis.threshold import in_words
from solver.formulas.arrays import Flags
from solver.formulas.formula import as_text
from solver.models.parameter import Slider
from solver.theory.decision import Course

_R0 = "R<sub>0</sub>"
_DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")


def _parameter_axis(scenario: Scenario, parameter: FreeParameter, span: Slider) -> Json:
    label = style.as_plain(f"{parameter.declaration.label} {parameter.declaration.symbol}")
    return span_axis(label, span, unit_of(parameter.declaration, scenario.units))


def phase_figure(
    scenario: Scenario,
    x: Axis,
    y: Axis,
    grid: str,
    curves: Sequence[Sequence[Sequence[Sequence[float]]]],
) -> Json:
    """Plot the outcome for each pair of values. Its `meta` names the two fields, for a click."""
    rows, letters = filled(grid), list(LETTERS.values())
    steps = [
        [(number + edge) / len(LETTERS), colour_of(f"{outcome}-area")]
        for number, outcome in enumerate(LETTERS)
        for edge in (0, 1)
    ]
    z = np.array([[letters.index(letter) for letter in row] for row in rows])
    traces: list[Json] = [
        {
            "type": "heatmap", "x": _cell_edges(x.span), "y": _cell_edges(y.span), "z": z.tolist(),
            "zmin": -0.5, "zmax": len(LETTERS) - 0.5, "colorscale": steps, "showscale": False,
            "hovertemplate": "%{x:.3~g}, %{y:.3~g}<extra></extra>",
        }
    ]  # fmt: skip
    labels = [_region_label(outcome, z == n) for n, outcome in enumerate(LETTERS) if (z == n).any()]
    for name, segments, dash in zip(
        (f"{_R0} = 1", f"{style.RISK}(0) = 1"), curves, ("solid", "dot"), strict=False
    ):
        if segments:
            points = [point for segment in segments for point in (*segment, (None, None))]
            traces.append(
                guide(name, [p[0] for p in points], [p[1] for p in points], dash, style.INK)
            )
    marker = {"size": 13, "color": style.INK, "line": {"color": style.SURFACE, "width": 2}}
    traces.append(
        {"type": "scatter", "mode": "markers", "name": "This scenario", "x": [x.parameter.value],
         "y": [y.parameter.value], "marker": marker, "hoverinfo": "skip"}
    )  # fmt: skip
    return style.figure(
        traces,
        xaxis=_parameter_axis(scenario, x.parameter, x.span),
        yaxis=_parameter_axis(scenario, y.parameter, y.span),
        annotations=labels,
        meta={"keys": [x.parameter.key, y.parameter.key], "drawnAxes": _drawn_axes(x=x, y=y)},
        hovermode="closest",
    )


def _drawn_axes(**axes: Axis) -> dict[str, str]:
    """Return the link's keys that fix each axis of the drawing, whose range follows its value."""
    return {
        f"phase.{name}.{part}": text
        for name, each in axes.items()
        if DRAWN_KEY.fullmatch(each.parameter.key)
        for part, text in (
            ("low", as_text(each.span.low)),
            ("high", as_text(each.span.high)),
            ("scale", "log" if each.span.log else "linear"),
        )
    }


def _cell_edges(span: Slider) -> list[float]:
    return [span.low, *(span.at((step + 0.5) / CELLS) for step in range(CELLS)), span.high]


def _region_label(outcome: str, inside: Flags) -> Json:
    """Name a region at the point furthest from its edge, so that colour is not needed."""
    depth = distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    name = in_words(outcome) if outcome in get_args(Course) else outcome
    return {
        "text": f"<b>{name.capitalize()}</b>", "showarrow": False,
        "font": {"color": style.INK},
        "xref": "paper", "yref": "paper", "x": int(column) / CELLS, "y": int(row) / CELLS,
    }  # fmt: skip


def curves_figure(
    scenario: Scenario,
    x: Axis,
    values: Sequence[float],
    curves: Mapping[str, Sequence[ReproductionNumbers]],
) -> Json:
    """Plot R0 and, where there is a front, the risk index at the start below it."""
    panels = (
        [(0, _R0, "y2"), (1, f"{style.RISK}(0)", "y")]
        if scenario.habitat.fronts
        else [(0, _R0, "y")]
    )
    domains = {"y": [0, 0.47 if len(panels) == 2 else 1], "y2": [0.53, 1]}
    traces, axes = [], {}
    for which, label, panel in panels:
        traces += [
            line(style.as_plain(name), colour_of(f"series-{number % 4}"), _DASHES[number],
                 x=values, yaxis=panel,
                 y=compact([each[which] for each in numbers]), showlegend=panel == "y")
            for number, (name, numbers) in enumerate(curves.items())
        ]  # fmt: skip
        traces.append(
            guide(
                "Threshold",
                [values[0], values[-1]],
                [1, 1],
                "solid",
                style.RULE,
                yaxis=panel,
                showlegend=False,
            )
        )
        axes[panel.replace("y", "yaxis")] = axis(label, rangemode="tozero", domain=domains[panel])
    return style.figure(traces, xaxis=_parameter_axis(scenario, x.parameter, x.span), **axes)


def elasticity_figure(scenario: Scenario, ranked: Mapping[str, ReproductionNumbers]) -> Json:
    """Plot a bar for each parameter and each reproduction number."""
    given = [scenario.parameters[key].label for key in ranked]
    labels = [  # Plotly would draw two bars of one name in one row
        style.as_plain(label if given.count(label) == 1 else f"{label} ({key})")
        for key, label in zip(ranked, given, strict=True)
    ]
    numbers = [_R0, f"{style.RISK}(0)"] if scenario.habitat.fronts else [_R0]
    bars = [
        {
            "type": "bar", "orientation": "h", "name": name, "y": labels,
            "x": compact([each[which] for each in ranked.values()]),
            "marker": {"color": colour_of(f"series-{which}")}, "xhoverformat": ".3f",
        }
        for which, name in enumerate(numbers)
    ]  # fmt: skip
    return style.figure(
        bars,
        xaxis=axis("% change for a 1% rise", zeroline=True, zerolinecolor=style.MUTED),
        yaxis=axis("", autorange="reversed", automargin=True, ticksuffix=" "),
        hovermode="y unified",
    )
