"""This chart shows how fast each front moves."""

import numpy as np

from layouts.figures import style
from layouts.figures.chart import Chart
from layouts.figures.style import Json, axis, guide
from layouts.figures.timeline import Runs, curve, over_time
from layouts.wording import speed_unit
from solver.analysis.speed import linear_bounds


def figure(runs: Runs) -> Json:
    """Plot the speed of each front against its linear bound."""
    result, scenario = runs.current, runs.current.scenario
    bounds = linear_bounds(scenario) or (None, None)
    start, traces, top = min(result.periods[-1].start, scenario.t_end), [], 0.0
    for name, speed, bound, colour in (
        ("Front speed h′(t)", result.series.right_speed, bounds[1], style.INK),
        ("Left front −g′(t)", result.series.left_speed, bounds[0], style.ACCENT),
    ):
        if speed is None:
            continue
        traces.append(curve(result, name, np.abs(speed), colour))
        # The first instants can be arbitrarily fast, and would flatten the rest.
        top = max(top, bound or 0.0, np.nan_to_num(np.abs(speed[speed.size // 50 :])).max())
        if bound:
            traces.append(
                guide("Linear bound", [start, scenario.t_end], [bound, bound], colour=colour)
            )
    unit = speed_unit(scenario.units)
    return over_time(runs, traces, axis("Speed", unit, range=[0, 1.1 * top or 1]))


CHART = Chart(
    id="speeds",
    title="How fast the front moves",
    hint="The speed of the front over time, and the linear speed that it cannot keep up.",
    figure=figure,
    applies=lambda result: result.scenario.habitat.has_front_distance,
    order=95,
    caption="Front speed",
    tab="speed",
)
