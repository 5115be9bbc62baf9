"""This chart shows how many are ill at once, which is the curve that lessons flatten."""

from layouts.figures.chart import Chart
from layouts.figures.style import Json, axis, colour_of, guide
from layouts.figures.timeline import Runs, curves, over_time


def figure(runs: Runs) -> Json:
    """Plot the prevalence, with a line at the limit of a lesson's task."""
    colour, fill = colour_of("I"), colour_of("I-wash")
    traces = curves(runs, "Ill at once", lambda result: result.cases, colour, fill)
    if runs.limit is not None:
        traces.append(guide("Limit", [0, runs.end], [runs.limit, runs.limit]))
    return over_time(runs, traces, axis("Ill at once", rangemode="tozero"))


CHART = Chart(
    id="ill",
    title="Ill at once",
    hint="The prevalence: how many are ill at the same time.",
    figure=figure,
    order=35,
    may_be_log=True,
    heading="How many are ill at once",
    replaces="totals",
)
