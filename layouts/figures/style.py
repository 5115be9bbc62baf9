"""All figures share these colours, axes and traces."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from layouts.wording import with_unit
from solver.models.parameter import Slider
from solver.results import reasons as wording

Json: TypeAlias = dict[str, Any]

INK, MUTED, GRID, SURFACE = "var(--ink)", "var(--muted)", "var(--grid)", "var(--surface)"
ACCENT, THRESHOLD, RULE = "var(--accent)", "var(--threshold)", "var(--field-border)"
RISK = "R<sub>0</sub><sup>F</sup>"
PINNED = "dash"
CLEAR = "rgba(0, 0, 0, 0)"
FONT_SIZE = 13  # the margins and the widths of lines are for this size, and scale with it
MARGIN = {"l": 68, "r": 14, "t": 42, "b": 42}  # fixed, so that layers can lie over a graph
CARD_MARGIN = MARGIN | {"t": 6, "b": 38}  # where the page shows the legend as text
BLANK: Json = {
    "data": [],
    "layout": {
        "xaxis": {"visible": False}, "yaxis": {"visible": False},
        "paper_bgcolor": CLEAR, "plot_bgcolor": CLEAR,
        # Plotly places a legend by the last figure's width. A narrower one drops it on the curves.
        "margin": dict.fromkeys("lrtb", 0),
    },
}  # fmt: skip


def colour_of(name: str) -> str:
    """Return the CSS variable for the colour of a compartment or an outcome."""
    return f"var(--{name})"


def as_plain(text: str) -> str:
    """Escape a user's text for Plotly, which would read tags, %{x} and $x$ in it."""
    return escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def title(label: str, unit: str = "") -> Json:
    """Return an axis title. A user's unit is escaped, because Plotly reads tags in text."""
    return {"text": with_unit(label, as_plain(unit)), "standoff": 6}


def axis(label: str, unit: str = "", **extra: Any) -> Json:
    return {
        "title": title(label, unit),
        "gridcolor": GRID,
        "linecolor": GRID,
        "zeroline": False,
        "fixedrange": True,
        "automargin": False,
        "exponentformat": "power",
        "minexponent": 5,
        "separatethousands": True,
        **extra,
    }


def span_axis(label: str, span: Slider, unit: str = "") -> Json:
    ends = [span.low, span.high]
    if not span.log:
        return axis(label, unit, range=ends)
    unit = f"{unit}; log scale" if unit else "log scale"
    low, high = np.log10(ends).tolist()
    if high - low < 0.8:
        return axis(label, unit, type="log", range=[low, high])
    decades = range(math.floor(low), math.ceil(high) + 1, 1 + int((high - low) / 7))
    ticks = [
        lead * 10.0**decade
        for decade in decades
        for lead in ((1,) if high - low > 2.5 else (1, 2, 5))
    ]
    texts = [wording.worded(tick) for tick in ticks]
    return axis(label, unit, type="log", range=[low, high], tickvals=ticks, ticktext=texts)


def figure(traces: list[Json], **layout: Any) -> Json:
    """Return a figure in the common style. Keywords add to the layout or replace parts of it."""
    return {
        "data": traces,
        "layout": {
            "margin": MARGIN,
            "paper_bgcolor": SURFACE,
            "plot_bgcolor": SURFACE,
            "font": {"color": MUTED},
            "showlegend": True,
            "legend": {
                "orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": CLEAR,
                "itemclick": False, "itemdoubleclick": False, "font": {"color": INK},
            },
            "hovermode": "x unified",
            "hoverlabel": {"bgcolor": SURFACE, "bordercolor": GRID, "font": {"color": INK}},
            "dragmode": False,
            **layout,
        },
    }  # fmt: skip


def in_card(made: Json) -> Json:
    """Leave the legend to the card's heading, which assets/js/explorer/legends.js fills."""
    layout = made["layout"]
    layout["margin"] = layout["margin"] | {side: CARD_MARGIN[side] for side in "tb"}
    layout["showlegend"] = False
    layout.setdefault("meta", {})["hasTextLegend"] = True
    return made


def drawn_for(fields: Mapping[str, str], made: Json) -> Json:
    """Mark a tab's figure with its scenario, so that it is not saved for another."""
    made["layout"].setdefault("meta", {})["fields"] = fields
    return made


def line(name: str, colour: str, dash: str = "solid", width: float = 2.5, **extra: Any) -> Json:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "line": {"color": colour, "width": width, "dash": dash, "simplify": False},
        "yhoverformat": ".5~g",
        **extra,
    }


def guide(
    name: str, x: Any, y: Any, dash: str = "dot", colour: str = THRESHOLD, **extra: Any
) -> Json:
    """Return a reference line, such as a threshold."""
    return line(name, colour, dash, 2, x=x, y=y, hoverinfo="skip", **extra)


def compact(values: ArrayLike) -> Any:
    """Convert to single precision, which is plenty for a plot and halves the reply."""
    with np.errstate(under="ignore", over="ignore"):
        return np.ascontiguousarray(values, dtype=np.float32)
