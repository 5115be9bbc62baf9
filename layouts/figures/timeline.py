"""The charts over time are built from these pieces."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from layouts.figures import style
from layouts.figures.dates import date_ticks, with_dates
from layouts.figures.style import Json, axis, colour_of, compact, line
from solver import Result, Scenario
from solver.formulas.arrays import Floats

PINNED_NAME, BASELINE_NAME = "Pinned", "No measures"
PINNED_LINE = style.MUTED, style.PINNED
BASELINE_LINE = style.MUTED, "dashdot", 1.5


class Runs(NamedTuple):
    """A chart shows the current run, and may compare it with the others."""

    current: Result
    pinned: Result | None = None
    baseline: Result | None = None  # This is the current scenario without its measures.
    limit: float | None = None  # A lesson's task asks for a peak below this.

    @property
    def end(self) -> float:
        """Return the time at which the axis ends."""
        return max(run.scenario.t_end for run in (self.current, self.pinned) if run)


def curve(
    result: Result, name: str, values: Floats, *stroke: Any, offset: float = 0, **extra: Any
) -> Json:
    """Return a line with one value for each frame, starting `offset` frames after time 0.

    The `stroke` is the colour, dash and width that `style.line` takes.
    """
    step = result.scenario.t_end / (result.scenario.frames - 1)
    return line(name, *stroke, x0=offset * step, dx=step, y=compact(values), **extra)


def curves(
    runs: Runs,
    name: str,
    values_of: Callable[[Result], Floats | None],
    colour: str = style.INK,
    fill: str = "",
    **extra: Any,
) -> list[Json]:
    """Return a line of one quantity for each run that has it. Only the current one is filled.

    `values_of` gives a value for each frame, or None. A pinned run may be of another model, so
    write `series.total.get("S")`. A colour from `style.colour_of` follows the theme.
    """
    area = {"fill": "tozeroy", "fillcolor": fill} if fill else {}
    return [
        curve(run, label, values, *stroke, **extra) | own
        for run, label, stroke, own in (
            (runs.current, name, (colour,), area),
            (runs.pinned, PINNED_NAME, PINNED_LINE, {}),
            (runs.baseline, BASELINE_NAME, BASELINE_LINE, {}),
        )
        if run and (values := values_of(run)) is not None
    ]


def front_curves(result: Result, name: str, *stroke: Any, **extra: Any) -> list[Json]:
    """Return a line for each front that is a distance, with one entry in the legend."""
    right, left = result.series.right, result.series.left
    if right is None:
        return []
    if left is None:
        return [curve(result, name or "Front h(t)", right, *stroke, **extra)]
    return [
        curve(result, name or "Fronts g(t), h(t)", right, *stroke, **extra),
        curve(result, name or "Left front", left, *stroke, showlegend=False, **extra),
    ]


def time_axis(scenario: Scenario, end: float) -> Json:
    """Return the x-axis of a chart over time."""
    if ticks := date_ticks(scenario.calendar, 0, end):
        unit = scenario.calendar and scenario.calendar.unit.capitalize()
        heading = {"text": f"{unit} %{{x:.4~g}}"}
        return axis("", range=[0, end], unifiedhovertitle=heading, **ticks)
    return axis("Time", scenario.units.time, range=[0, end], hoverformat=".4~g")


def over_time(runs: Runs, traces: list[Json], yaxis: Json, **layout: Any) -> Json:
    """Return a figure against time, with the interventions marked and their periods shaded."""
    scenario = runs.current.scenario
    periods = [
        {"type": "rect", "x0": start, "x1": stop, "yref": "paper", "y0": 0, "y1": 1,
         "fillcolor": colour_of("measure-wash"), "line": {"width": 0}}
        for start, stop in _in_force(scenario, runs.end)
    ]  # fmt: skip
    marks = [
        {"type": "line", "x0": each.t, "x1": each.t, "yref": "paper", "y0": 0, "y1": 1,
         "line": {"color": style.ACCENT, "width": 1.5, "dash": "dashdot"}}
        for each in scenario.interventions
    ]  # fmt: skip
    time, shapes = time_axis(scenario, runs.end), [*periods, *marks, *_later_rounds(scenario)]
    return with_dates(
        style.figure(traces, xaxis=time, yaxis=yaxis, shapes=shapes, **layout), scenario
    )


def _later_rounds(scenario: Scenario) -> list[Json]:
    """Mark where repeated measures come again, as one shape, since there may be hundreds."""
    later = (
        each.t
        for n, each in scenario.schedule.occurrences
        if each.t > scenario.interventions[n - 1].t
    )
    path = "".join(f"M{t:f},0L{t:f},1" for t in later)
    stroke = {"color": style.ACCENT, "width": 1, "dash": "dot"}
    return [{"type": "path", "path": path, "yref": "paper", "line": stroke}] if path else []


def _in_force(scenario: Scenario, end: float) -> Iterator[tuple[float, float]]:
    """Yield the spans of time in which some rate is not the scenario's own."""
    stops = [*(start for start, _ in scenario.stages[1:]), end]
    for (start, stage), stop in zip(scenario.stages, stops, strict=True):
        if stage.values != scenario.values and start < end:
            yield start, min(stop, end)
