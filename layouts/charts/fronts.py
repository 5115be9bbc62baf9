"""This chart shows how far the infection has reached, as distances or as an area."""

from layouts.figures.chart import Chart
from layouts.figures.style import INK, Json, axis, guide
from layouts.figures.timeline import (
    BASELINE_LINE,
    BASELINE_NAME,
    PINNED_LINE,
    PINNED_NAME,
    Runs,
    curves,
    front_curves,
    over_time,
)
from layouts.wording import area_unit
from solver import Result
from solver.formulas.arrays import Floats


def figure(runs: Runs) -> Json:
    """Plot the fronts against the critical size, or the area against that of the land."""
    if (area := runs.current.series.area) is not None:
        return _area_figure(runs, area)
    traces = [*front_curves(runs.current, "", INK), *_critical_size(runs.current)]
    if runs.pinned:
        traces += front_curves(runs.pinned, PINNED_NAME, *PINNED_LINE)
    if runs.baseline:
        traces += front_curves(runs.baseline, BASELINE_NAME, *BASELINE_LINE)
    unit = runs.current.scenario.units.distance
    return over_time(runs, traces, axis("Distance", unit, rangemode="tozero"))


def _critical_size(result: Result) -> list[Json]:
    """Return one guide that steps with each intervention, or none if there is no such size."""
    x: list[float | None] = []
    y: list[float | None] = []
    t_end = result.scenario.t_end
    stops = [*(period.start for period in result.periods[1:]), t_end]
    for period, stop in zip(result.periods, stops, strict=True):
        if period.critical_size and period.start < t_end:
            for sign in (1, -1)[: result.scenario.habitat.fronts]:
                x += [period.start, min(stop, t_end), None]
                y += [sign * period.critical_size] * 2 + [None]
    return [guide("Critical size", x, y)] if x else []


def _area_figure(runs: Runs, area: Floats) -> Json:
    scenario = runs.current.scenario
    traces = curves(runs, "Infected area", lambda result: result.series.area)
    if area[-1] > (land := scenario.land_at(scenario.t_end).shape.area) / 3:
        traces.insert(1, guide("All the land", [0, scenario.t_end], [land, land]))
    return over_time(runs, traces, axis("Area", area_unit(scenario.units), rangemode="tozero"))


CHART = Chart(
    id="fronts",
    title="How far it has reached",
    hint="The front against the critical size or, on a map, the area.",
    figure=figure,
    applies=lambda result: result.series.right is not None or result.series.area is not None,
    order=10,
    caption=lambda result: "Fronts" if result.series.area is None else "Area",
    in_sketch=True,
)
