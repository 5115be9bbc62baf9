"""This chart shows how many are ill at once in each of a model's groups, such as its ages."""

from itertools import cycle

import numpy as np

from layouts.figures.chart import Chart
from layouts.figures.style import Json, as_plain, axis, colour_of
from layouts.figures.timeline import Runs, curve, over_time

_SHADES = ("V", "E", "A", "W", "Q", *(f"group-{k}" for k in range(8)))


def figure(runs: Runs) -> Json:
    """Plot each group's total of cases."""
    result = runs.current
    model, traces = result.scenario.model, []
    for (label, names), shade in zip(model.strata.items(), cycle(_SHADES), strict=False):
        totals = (result.series.total[name] for name in names if name in model.cases)
        if cases := [each for each in totals if each is not None]:
            traces.append(curve(result, as_plain(label), np.sum(cases, axis=0), colour_of(shade)))
    return over_time(runs, traces, axis("Ill at once", rangemode="tozero"))


CHART = Chart(
    id="by-group",
    title="Who is ill",
    hint="How many are ill at the same time in each group.",
    figure=figure,
    applies=lambda result: bool(result.by_group),
    order=33,
    may_be_log=True,
    layout_hints=("foremost",),
    is_rare=True,
    caption="Cases by group",
)
