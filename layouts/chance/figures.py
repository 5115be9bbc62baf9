"""This module draws runs: as thin lines over the equations' curves, by size, and by duration.

A chart of many runs is one entry of `RUNS_CHARTS`, which also offers it to lessons.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from layouts.figures import style, timeline
from layouts.figures.scales import log_axis, ticks_up_to
from layouts.figures.style import INK, MUTED, Json, axis, colour_of, compact, line
from layouts.wording import area_unit, singular
from solver import Result
from solver.analysis.chance import Curves, Runs, Summary
from solver.formulas.arrays import Flags, Floats
from solver.results.people import headcount, new_cases

TOOK_OFF, DIED_OUT = colour_of("I"), colour_of("S")
_EQUATIONS = "Equations"
_NOBODY = 0.5  # on a logarithmic axis of cases
_BINS = 28
_HEADROOM = 1.18  # times the tallest bar, which leaves room for the line's label


class Sample(NamedTuple):
    """A chart shows runs beside the equations' `result`. Only the first few have curves."""

    result: Result
    traced: Runs
    summary: Summary | None = None

    @property
    def curves(self) -> Curves:
        assert self.traced.curves
        return self.traced.curves


def _fates(runs: Runs) -> list[tuple[str, str, Flags]]:
    return [
        ("Takes off", TOOK_OFF, runs.took_off),
        ("Dies out", DIED_OUT, runs.died_out),
        ("Neither", MUTED, ~(runs.took_off | runs.died_out)),
    ]


def _threads(
    sample: Sample, values: Floats, offset: float = 0, is_named: bool = True
) -> list[Json]:
    """Return a line for each run, which stops when the run does. Its `meta` numbers the run."""
    runs, scenario = sample.traced, sample.result.scenario
    step, is_alone = scenario.t_end / (sample.curves.cases.shape[1] - 1), len(runs) == 1
    frames = np.ceil(np.nan_to_num(runs.extinct_at, nan=scenario.t_end) / step).astype(int) + 1
    own = {"hoverinfo": "skip"} if is_alone else {"opacity": 0.5}
    return [
        line(
            "This run" if is_alone else name, colour, width=2 if is_alone else 1,
            x0=offset * step, dx=step, y=compact(values[k, : frames[k]]), meta={"run": number},
            showlegend=is_named and not place,
            hovertemplate="" if is_alone else f"Run {number}: click to play it<extra></extra>",
            **own,
        )
        for name, colour, chosen in _fates(runs)
        for place, k in enumerate(np.flatnonzero(chosen).tolist())
        for number in [runs.first + k + 1]
    ]  # fmt: skip


def _ends(sample: Sample, heights: Floats) -> Json:
    """Mark where each run ends, since the line of one that dies out can be too small to see."""
    runs = sample.traced
    ended = np.isfinite(runs.extinct_at)
    colours = [TOOK_OFF if each else DIED_OUT for each in runs.took_off[ended]]
    return {
        "type": "scatter", "mode": "markers", "showlegend": False, "cliponaxis": False,
        "x": compact(runs.extinct_at[ended]), "y": compact(heights[ended]),
        "marker": {"color": colours, "size": 7, "line": {"color": style.SURFACE, "width": 1}},
        "customdata": (runs.first + 1 + np.flatnonzero(ended)).tolist(),
        "hovertemplate": "Run %{customdata} ends here<extra></extra>",
    }  # fmt: skip


def _over_time(sample: Sample, traces: list[Json], yaxis: Json) -> Json:
    made = timeline.over_time(timeline.Runs(sample.result), traces, yaxis, hovermode="closest")
    return style.in_card(made)


def _equations(result: Result, values: Floats, **extra: object) -> Json:
    return timeline.curve(result, _EQUATIONS, values, INK, "solid", 2, hoverinfo="skip", **extra)  # type: ignore[arg-type]


def epidemic_curves(sample: Sample) -> Json:
    """Plot the new cases in each unit of time."""
    scenario, infections = sample.result.scenario, sample.curves.infections
    rates = np.maximum(np.diff(infections), 0.0) * (infections.shape[1] - 1) / scenario.t_end
    traces = [
        *_threads(sample, rates, 0.5),
        _equations(sample.result, new_cases(sample.result.series), offset=0.5),
        _ends(sample, np.zeros(len(rates))),
    ]
    unit = f"per {singular(scenario.units.time)}" if scenario.units.time else ""
    yaxis = axis("New cases", unit, rangemode="nonnegative", **ticks_up_to(float(rates.max())))
    return _over_time(sample, traces, yaxis)


def cases_at_once(sample: Sample) -> Json:
    """Plot the cases on a logarithmic scale, on which the first few are as plain as the peak."""
    cases, expected = np.maximum(sample.curves.cases, _NOBODY), sample.result.cases
    traces = [
        *_threads(sample, cases),
        _equations(sample.result, expected),
        _ends(sample, np.full(len(cases), _NOBODY)),
    ]
    top = max(float(cases.max()), float(expected.max()), 10.0)
    return _over_time(sample, traces, axis("Cases", "log scale") | log_axis(_NOBODY, top))


def has_front(result: Result) -> bool:
    """Return whether runs have a front, as a distance or as an area."""
    return result.series.right is not None or result.series.area is not None


def fronts(sample: Sample) -> Json:
    """Plot each front or, on a map, the area inside it."""
    series, units, traces = sample.result.series, sample.result.scenario.units, list[Json]()
    for name in ("area",) if series.area is not None else ("right", "left"):
        if (values := getattr(sample.curves, name)) is not None:
            is_named = not traces
            traces += _threads(sample, values, is_named=is_named)
            traces.append(_equations(sample.result, getattr(series, name), showlegend=is_named))
            traces.append(_ends(sample, values[:, -1]))
    label = ("Area", area_unit(units)) if series.area is not None else ("Distance", units.distance)
    return _over_time(sample, traces, axis(*label, rangemode="tozero"))


def sizes(sample: Sample) -> Json:
    """Count the runs by their size, on a scale of log(1 + size), which has a place for none.

    The sizes are those at the end of the time shown, so a run that takes off later is set apart.
    """
    assert sample.summary
    runs, divide = sample.summary.runs, sample.summary.take_off.size
    top = max(int(runs.infections.max()), divide)
    starts = np.unique(np.floor(np.geomspace(1, top + 2, _BINS + 1) + 1e-9)).astype(int) - 1
    starts[1 + np.abs(starts[1:-1] - divide).argmin()] = divide  # No bar may straddle the line.
    is_late = runs.took_off & (runs.infections < divide)
    fates = [(name, colour, chosen & ~is_late) for name, colour, chosen in _fates(runs)]
    fates.insert(1, ("Takes off later", colour_of("spreading-area"), is_late))
    edges = np.log10(starts + 0.5)
    spans = [
        f"{low:,}" if high == low + 1 else f"{low:,} to {high - 1:,}"
        for low, high in zip(starts.tolist(), starts[1:].tolist(), strict=False)
    ]
    bars: list[Json] = [
        {
            "type": "bar", "name": name, "marker": {"color": colour}, "customdata": spans,
            "x": compact((edges[1:] + edges[:-1]) / 2), "width": compact(0.92 * np.diff(edges)),
            "y": np.histogram(runs.infections[chosen], starts - 0.5)[0].tolist(),
            "hovertemplate": "%{y:,} runs have %{customdata} cases<extra></extra>",
        }
        for name, colour, chosen in fates
        if chosen.any()
    ]  # fmt: skip
    powers = range(int(math.log10(top)) + 1)
    ticks = [0, *(10**power for power in powers[len(powers) > 3 :: 1 + len(powers) // 5])]
    at = math.log10(divide + 0.5)
    xaxis = axis(
        "New cases in a run", "log scale", range=[edges[0], edges[-1] + 0.03 * at],
        tickvals=np.log10(np.add(ticks, 1)).tolist(), ticktext=list(map(headcount, ticks)),
        tickangle=0,
    )  # fmt: skip
    tallest = int(np.sum([bar["y"] for bar in bars], axis=0).max())
    side = "right" if 2 * at > edges[0] + edges[-1] else "left"
    made = style.figure(
        bars, xaxis=xaxis, yaxis=axis("Runs", range=[0, _HEADROOM * tallest]), barmode="stack",
        hovermode="closest",
        shapes=[{"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1,
                 "line": {"color": style.RULE, "width": 1.5, "dash": "dot"}}],
        annotations=[{"text": f"Take-off at {headcount(divide)}", "x": at, "xanchor": side, "y": 1,
                      "yref": "paper", "yanchor": "top", "showarrow": False}],
    )  # fmt: skip
    return style.in_card(made)


def lasting(sample: Sample) -> Json:
    """Plot the share of the runs that still have infection, which is their survival curve."""
    assert sample.summary
    ends, t_end = sample.summary.runs.extinct_at, sample.result.scenario.t_end
    t = np.linspace(0, t_end, sample.curves.cases.shape[1])
    going = 1 - np.searchsorted(np.sort(ends[np.isfinite(ends)]), t, "right") / ends.size
    curve = line(
        "Still going", TOOK_OFF, x=compact(t), y=compact(going), fill="tozeroy",
        fillcolor=colour_of("I-wash"), hovertemplate="%{y:.1%} are still going<extra></extra>",
    )  # fmt: skip
    return _over_time(sample, [curve], axis("Runs still going", range=[0, 1.04], tickformat=".0%"))


class RunsChart(NamedTuple):
    """A chart of runs is declared once, for its tab and for lessons."""

    id: str
    title: str
    figure: Callable[[Sample], Json]
    applies: Callable[[Result], bool] = lambda _result: True
    counts_all: bool = False  # Every batch then changes it, and not only those with curves.


RUN_CHARTS = (
    RunsChart("run-cases", "Cases at once", cases_at_once),
    RunsChart("run-curve", "The epidemic curve", epidemic_curves, lambda each: not has_front(each)),
    RunsChart("run-front", "How far it has reached", fronts, has_front),
)
RUNS_CHARTS = (
    RunsChart("runs-curve", "The epidemic curve", epidemic_curves),
    RunsChart("runs-front", "How far it has reached", fronts, has_front),
    RunsChart("runs-sizes", "How large the outbreaks are", sizes, counts_all=True),
    RunsChart("runs-lasting", "When they end", lasting, counts_all=True),
    RunsChart("runs-cases", "Cases at once, from the first few", cases_at_once),
)
