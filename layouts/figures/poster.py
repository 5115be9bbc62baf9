"""A poster is a figure's lines and axes as plain SVG, which stands in until Plotly has drawn it.

It stretches to fill any box, since the server does not know the size of the screen.
"""

import math
import re
from html import escape, unescape
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from layouts.figures.style import FONT_SIZE, Json
from solver.formulas.arrays import Floats
from solver.results.formatting import worded

_SIZE = 1000  # of the drawing, in its own units
_PADDING = 0.05  # of an axis, which Plotly leaves beyond the data
_DASHES = {"solid": "none", "dot": "3 3", "dash": "9 9", "dashdot": "9 3 3 3"}
_TICKS = 4


class _Axis(NamedTuple):
    settings: Json
    low: float
    high: float

    def shares(self, values: ArrayLike) -> Floats:
        """Return where values lie, from 0 to 1 across the whole figure, and keep them near it."""
        along = np.array(values, dtype=float)
        with np.errstate(all="ignore"):
            along = np.log10(along.clip(0)) if self.settings.get("type") == "log" else along
            within = ((along - self.low) / (self.high - self.low)).clip(-10, 10)
        first, last = self.settings.get("domain", (0, 1))
        return np.asarray(first + (last - first) * within)

    def ticks(self) -> list[tuple[float, str]]:
        """Return the place and the label of each tick."""
        values = self.settings.get("tickvals") or _round_numbers(self.low, self.high)
        labels = self.settings.get("ticktext") or [worded(each, 4) for each in values]
        return list(zip(self.shares(values).tolist(), map(_text, labels), strict=True))


def poster(figure: Json) -> Markup:
    """Draw the lines of a figure that has fixed margins. One with no lines gives no markup."""
    layout = figure["layout"]
    traces = [each for each in figure["data"] if "line" in each and len(each.get("y", ()))]
    if not traces:
        return Markup()
    across = _axis(layout["xaxis"], [_x_of(each) for each in traces])
    axes, labels, grid = dict[str, _Axis](), [], []
    for name in sorted({each.get("yaxis", "y") for each in traces}):
        values = [each["y"] for each in traces if each.get("yaxis", "y") == name]
        axes[name] = up = _axis(layout[name.replace("y", "yaxis")], values)
        for share, label in up.ticks():
            labels.append(f'<span class="up" style="bottom:{share:.1%}">{label}</span>')
            grid.append(f"M0,{_SIZE * (1 - share):.0f}h{_SIZE}")
        middle = sum(up.settings.get("domain", (0, 1))) / 2
        labels.append(f'<b class="up" style="bottom:{middle:.1%}">{_title(up)}</b>')
    for share, label in across.ticks():
        labels.append(f'<span class="across" style="left:{share:.1%}">{label}</span>')
        grid.append(f"M{_SIZE * share:.0f},0v{_SIZE}")
    labels.append(f'<b class="across">{_title(across)}</b>')
    curves = [_curve(each, across, axes[each.get("yaxis", "y")]) for each in traces]
    inset = " ".join(f"{layout['margin'][side] / FONT_SIZE:.3f}em" for side in "trbl")
    return Markup(
        f'<div class="poster" style="inset:{inset}" aria-hidden="true">'
        f'<svg viewBox="0 0 {_SIZE} {_SIZE}" preserveAspectRatio="none">'
        f'<path class="grid" d="{"".join(grid)}"/><g>{"".join(curves)}</g></svg>'
        f"{''.join(labels)}</div>"
    )


def _x_of(trace: Json) -> ArrayLike:
    return trace["x"] if "x" in trace else trace["x0"] + trace["dx"] * np.arange(len(trace["y"]))


def _axis(settings: Json, series: list[ArrayLike]) -> _Axis:
    if "range" in settings:
        return _Axis(settings, *settings["range"])
    values = np.concatenate([np.array(each, dtype=float) for each in series])
    finite = values[np.isfinite(values)]
    low, high = float(finite.min(initial=0)), float(finite.max(initial=0))
    padding = _PADDING / (1 - _PADDING) * (high - low) or 1.0
    return _Axis(settings, low and low - padding, high + padding)


def _round_numbers(low: float, high: float) -> list[float]:
    if not 1e-300 < (rough := (high - low) / (_TICKS + 1)) < 1e300:
        return []
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(lead * decade for lead in (1, 2, 5, 10, 20) if lead * decade >= rough)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _curve(trace: Json, across: _Axis, up: _Axis) -> str:
    xs, ys = _SIZE * across.shares(_x_of(trace)), _SIZE * (1 - up.shares(trace["y"]))
    points = (f"{x:.0f},{y:.0f}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True))
    pieces = re.split(r"\S*nan\S*", " ".join(points))  # A missing value breaks the line.
    path = "".join(f"M{each.strip()}" for each in pieces if each.strip())
    line, area = trace["line"], ""
    if "fillcolor" in trace and len(pieces) == 1:
        floor = f"V{_SIZE * (1 - up.shares(0)):.0f}H{xs[0]:.0f}"
        area = f'<path d="{path}{floor}" style="fill:{escape(trace["fillcolor"])}"/>'
    stroke = f"stroke:{line.get('color')};stroke-width:{line.get('width')};"
    stroke += f"stroke-dasharray:{_DASHES.get(line.get('dash'), 'none')}"
    return f'{area}<path d="{path}" style="{escape(stroke)}"/>'


def _title(axis: _Axis) -> str:
    return _text(axis.settings.get("title", {}).get("text", ""))


def _text(for_plotly: str) -> str:
    """Keep Plotly's subscripts, superscripts and breaks, and escape all else."""
    parts = re.split(r"(</?su[bp]>|<br>)", for_plotly)
    return "".join(part if odd % 2 else escape(unescape(part)) for odd, part in enumerate(parts))
