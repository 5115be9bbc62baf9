"""This chart is the epidemic curve: the new cases in each unit of time."""

from layouts.figures.chart import Chart
from layouts.figures.style import Json, axis, colour_of
from layouts.figures.timeline import Runs, curves, over_time
from layouts.wording import singular
from solver.results.people import new_cases


def figure(runs: Runs) -> Json:
    """Plot each interval's mean incidence half-way between its two frames."""
    traces = curves(
        runs,
        "New cases",
        lambda result: new_cases(result.series),
        colour_of("I"),
        fill=colour_of("I-wash"),
        offset=0.5,
        yhoverformat=",.3~g",
    )
    unit = singular(runs.current.scenario.units.time)
    return over_time(runs, traces, axis("New cases", unit and f"per {unit}", rangemode="tozero"))


CHART = Chart(
    id="incidence",
    title="New cases",
    hint="The epidemic curve: how many are newly infected.",
    figure=figure,
    order=30,
    may_be_log=True,
)
