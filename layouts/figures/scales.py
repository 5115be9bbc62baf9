"""This module applies the reader's choice of zoom and logarithmic scale to a chart over time."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from layouts.figures.dates import calendar_in, date_ticks
from layouts.figures.style import Json
from solver.formulas.arrays import Floats
from solver.results.formatting import worded

_MOST_DECADES = 12
_MOST_TICKS = 5
_PADDING = 0.05


class Scale(NamedTuple):
    is_log: bool
    span: tuple[float, float]  # of time
    is_zoomed: bool
    can_drag: bool  # with a finger, a drag has to scroll the page


def scale_of(look: object, end: float) -> Scale:
    """Read `ids.LOOK` for plots that run until `end`. A zoom that misses them is ignored."""
    look = look if isinstance(look, dict) else {}
    span = 0.0, end
    with suppress(KeyError, TypeError, ValueError):
        start, stop = max(float(look["from"]), 0.0), min(float(look["to"]), end)
        if start < stop:
            span = start, stop
    return Scale(look.get("scale") == "log", span, span != (0.0, end), look.get("mouse") is True)


def zoomed(made: Json, scale: Scale) -> Json:
    """Set the figure's x-axis to the chosen span of time, and return the figure."""
    made["layout"]["xaxis"] |= {"range": list(scale.span), "fixedrange": not scale.can_drag}
    made["layout"]["xaxis"] |= ticks_up_to(scale.span[1])
    made["layout"]["xaxis"] |= date_ticks(calendar_in(made), *scale.span)
    made["layout"]["dragmode"] = scale.can_drag and "zoom"
    return made


def fitted(made: Json, scale: Scale, may_be_log: bool) -> Json:
    """Zoom the figure, and fit its y-axis to what is then in view."""
    values, axis = _in_view(made, scale.span), zoomed(made, scale)["layout"]["yaxis"]
    if not values.size:
        return made
    low, high = float(values.min()), float(values.max())
    axis |= ticks_up_to(high)
    if scale.is_log and may_be_log and high > 0:
        axis |= log_axis(float(values[values > 0].min()), high)
    elif scale.is_zoomed and high > min(low, 0.0):
        axis["range"] = [min(low, 0.0) * (1 + _PADDING), high * (1 + _PADDING)]
    return made


def ticks_up_to(top: float) -> Json:
    """Ask for ticks such as 200k and 2M, where six digits would run into the axis's title."""
    return {"exponentformat": "B", "minexponent": 3} if top >= 9e4 else {}


def log_axis(low: float, high: float, most_ticks: int = _MOST_TICKS) -> Json:
    """Return the settings of a logarithmic axis between two positive values."""
    top = math.log10(high)
    bottom = min(max(math.log10(low), top - _MOST_DECADES), top - 1)
    step = math.ceil((top - bottom) / most_ticks)
    powers = range(math.ceil(bottom / step) * step, math.floor(top) + 1, step)
    return {
        "type": "log",
        "range": [bottom, top + _PADDING * (top - bottom)],
        "tickvals": [10.0**power for power in powers],
        "ticktext": [worded(10.0**power) if abs(power) < 6 else f"10<sup>{power}</sup>"
                     for power in powers],
    }  # fmt: skip


def _in_view(made: Json, span: tuple[float, float]) -> Floats:
    """Return the values of every curve within a frame of the span, and those of the guides."""
    found = [np.empty(0)]
    for trace in made["data"]:
        y = np.array(trace.get("y", ()), dtype=float)
        if "dx" in trace:
            t = trace["x0"] + trace["dx"] * np.arange(y.size)
            y = y[(t > span[0] - trace["dx"]) & (t < span[1] + trace["dx"])]
        found.append(y[np.isfinite(y)])
    return np.concatenate(found)
