"""This module draws uncertainty bands over time, as fan charts."""

from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.style import ACCENT, Json, axis, compact, guide, line
from layouts.figures.timeline import time_axis
from layouts.wording import area_unit
from solver import Scenario
from solver.analysis.uncertainty.bands import Bands
from solver.formulas.arrays import Floats


def band(name: str, x: Any, low: Floats, high: Floats, opacity: float, **extra: Any) -> Json:
    """Shade the area between two curves, where both are known."""
    known = np.isfinite(low + high)
    along = np.asarray(x)[known].tolist()
    return {
        "type": "scatter", "mode": "none", "name": name, "fill": "toself", "fillcolor": ACCENT,
        "x": along + along[::-1], "y": compact(np.append(low[known], high[known][::-1])),
        "opacity": opacity, "hoverinfo": "skip", **extra,
    }  # fmt: skip


def bands_figures(scenario: Scenario, bands: Bands, place: float | None) -> dict[str, Json]:
    """Return the figures of `front`, `risk_index` and `cases` that the scenario has."""
    fronts = [name for name in ("right", "left") if name in bands.curves]
    span, unit = [0, scenario.t_end], scenario.units.distance
    charts = {
        "front": (fronts, axis("Distance", unit, rangemode="tozero"), "Chosen distance", place),
        "risk_index": (["risk_index"], axis(style.RISK, rangemode="tozero"), "Threshold", 1.0),
        "cases": (["cases"], axis("Cases", rangemode="tozero", exponentformat="SI"), "", None),
    }
    if not fronts:
        area = axis("Area", area_unit(scenario.units), rangemode="tozero")
        charts["front"] = (["area"], area, "", None)
    figures = {}
    for key, (names, yaxis, label, level) in charts.items():
        if names[0] in bands.curves:
            traces = [each for name in names for each in _traces(bands, name, name == names[0])]
            if level is not None:
                traces.append(guide(label, span, [level, level], showlegend=False))
            time = time_axis(scenario, scenario.t_end)
            figures[key] = style.figure(traces, xaxis=time, yaxis=yaxis)
    return figures


def _traces(bands: Bands, name: str, is_named: bool) -> list[Json]:
    lowest, low, middle, high, highest = bands.band(name)
    t = bands.t.round(9)
    return [
        band("95% of draws", t, lowest, highest, 0.16, showlegend=is_named),
        band("50%", t, low, high, 0.3, showlegend=is_named),
        line(
            "Median", ACCENT, x=compact(t), y=compact(middle), showlegend=is_named,
            customdata=compact(np.column_stack([lowest, highest])),
            hovertemplate="%{y:.4~g} (%{customdata[0]:.4~g} to %{customdata[1]:.4~g})",
        ),
    ]  # fmt: skip
