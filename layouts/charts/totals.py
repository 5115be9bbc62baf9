"""This chart shows how many are in each compartment."""

from layouts.figures import style
from layouts.figures.chart import Chart
from layouts.figures.groups import groups_of
from layouts.figures.style import Json, axis
from layouts.figures.timeline import Runs, curve, over_time


def figure(runs: Runs) -> Json:
    """Plot each group's total, with the pinned run dashed in the same colours."""
    traces = [
        curve(runs.current, label, values, colour)
        for label, colour, values in groups_of(runs.current).values()
    ]
    if pinned := runs.pinned:
        traces += [
            curve(pinned, f"{label}, pinned", values, colour, style.PINNED, 1.5, showlegend=False)
            for label, colour, values in groups_of(pinned).values()
        ]
    return over_time(runs, traces, axis("Number", rangemode="tozero"))


CHART = Chart(
    id="totals",
    title="How many in each group",
    hint="The totals. Where there is a front, those who cross it drop out.",
    figure=figure,
    order=40,
    may_be_log=True,
    caption="Totals",
    layout_hints=("not-presented",),
)
