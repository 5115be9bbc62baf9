"""This chart shows the risk index, which is the reproduction number of the infected region."""

from html import escape

from layouts.figures import style
from layouts.figures.chart import Chart
from layouts.figures.style import Json, axis, colour_of, guide
from layouts.figures.timeline import Runs, curve, curves, over_time
from layouts.glossary import term
from layouts.parts import risk_symbol
from solver import Result
from solver.papers.chen import printed_index
from solver.results.formatting import moment


def figure(runs: Runs) -> Json:
    """Plot the risk index against its threshold of 1."""
    result, scenario, front = runs.current, runs.current.scenario, runs.current.series.right
    compared = runs._replace(baseline=None)
    traces = curves(compared, f"{style.RISK}(t)", lambda run: run.series.risk_index)
    traces.append(guide("Threshold", [0, scenario.t_end], [1, 1]))
    if front is not None and (printed := printed_index(scenario, front)) is not None:
        traces.append(curve(result, "As Chen prints it", printed, style.MUTED, "solid", 1.5))
    return over_time(runs, traces + _crossing(result), axis(style.RISK, rangemode="tozero"))


def _crossing(result: Result) -> list[Json]:
    """Return a marker where the index reaches 1, if that is what proves spreading."""
    scenario, verdict, time = result.scenario, result.verdict, result.verdict.time
    if (verdict.outcome, verdict.basis) != ("spreading", "theorem") or time is None:
        return []
    if not result.periods[-1].start < time <= scenario.t_end:
        return []
    marker = {
        "type": "scatter", "mode": "markers+text", "x": [time], "y": [1],
        "text": [f"reaches 1: {escape(moment(scenario, time))}"],
        "cliponaxis": False,
        "textposition": "top left" if time > 0.6 * scenario.t_end else "bottom right",
        "textfont": {"color": style.INK},
        "marker": {"size": 10, "color": colour_of("spreading")},
        "showlegend": False, "hoverinfo": "skip",
    }  # fmt: skip
    return [marker]


CHART = Chart(
    id="risk",
    title="The risk index",
    hint="Once the risk index reaches 1, the region sustains the disease.",
    figure=figure,
    applies=lambda result: result.series.risk_index is not None,
    order=20,
    heading=["Can it sustain itself? ", term(["Risk index ", *risk_symbol()], "risk index")],
    caption="Risk index",
)
