"""This chart compares a compartment with its capacity, such as patients with the beds."""

import numpy as np

from layouts.figures.chart import Chart
from layouts.figures.groups import label_of, shades_of
from layouts.figures.style import Json, as_plain, axis, colour_of, guide
from layouts.figures.timeline import Runs, curves, over_time
from solver.results.capacity import capacity_at


def figure(runs: Runs) -> Json:
    """Plot each total that has a capacity, with that capacity as a line that measures can move."""
    scenario, traces = runs.current.scenario, []
    model = scenario.model
    starts = [start for start, _ in scenario.stages if start < runs.end]
    for name, key in model.capacities.items():
        shade = "I" if len(model.capacities) == 1 else shades_of(model)[name]
        traces += curves(
            runs,
            label_of(model, name),
            lambda result, name=name: result.series.total.get(name),  # type: ignore[misc]
            colour_of(shade),
            colour_of(f"{shade}-wash"),
        )
        levels = capacity_at(scenario, name, np.array(starts)).repeat(2).tolist()
        times = np.repeat([*starts, runs.end], 2)[1:-1].tolist()
        traces.append(guide(as_plain(scenario.parameters[key].label), times, levels))
    return over_time(runs, traces, axis("At once", rangemode="tozero"))


CHART = Chart(
    id="beds",
    title="Is there room for them?",
    hint="How many need a place at once. “Stop it” finds what keeps them under the line.",
    figure=figure,
    applies=lambda result: bool(result.occupancy),
    order=32,
    may_be_log=True,
    layout_hints=("foremost",),
    is_rare=True,
    caption="Occupancy and capacity",
)
