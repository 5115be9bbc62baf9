"""This module draws the chance of taking off against the first cases, and against their place."""

from collections.abc import Mapping

import numpy as np

from layouts.chance.figures import TOOK_OFF
from layouts.chance.findings import interval_text, share_text
from layouts.chance.land import rings_of
from layouts.figures import style
from layouts.figures.bands import band
from layouts.figures.style import Json, axis, colour_of, line
from solver import Result, Scenario
from solver.analysis.chance import Start, Tally

BY_CASES, BY_PLACE = "odds-cases", "odds-place"
TITLES = {BY_CASES: "How many cases it starts with", BY_PLACE: "Where one case starts"}
WITHOUT_JUMPS = "These are the odds if no case travels. “Many runs” includes the long journeys."
_CHANCE = "Chance of taking off"
_RARE = 0.015  # Below this, the differences between places are mostly noise.
_LEAST_TOP = 0.05

Tallies = Mapping[Start, Tally]


def _said(tally: Tally) -> str:
    share = tally.takes_off
    return f"{share_text(share.value)} of {tally.runs:,} runs ({interval_text(share)})"


def _with_interval(x: list[float], tallies: Tallies) -> list[Json]:
    value, low, high = np.array([each.takes_off for each in tallies.values()]).T
    curve = line(
        _CHANCE, TOOK_OFF, x=x, y=value.tolist(), mode="lines+markers", cliponaxis=False,
        marker={"size": 7}, customdata=list(map(_said, tallies.values())),
        hovertemplate="%{customdata}<extra></extra>",
    )  # fmt: skip
    return [band("95% interval", x, low, high, 0.2, fillcolor=TOOK_OFF), curve]


def by_cases(result: Result, tallies: Tallies) -> Json:
    """Plot the chance against the number of first cases, and mark the scenario's own."""
    counts, own = [float(start.cases or 0) for start in tallies], round(float(result.cases[0]))
    traces = _with_interval(counts, tallies)
    marks = [
        {"x": np.log10(count), "y": tally.takes_off.value, "text": "This scenario", "ax": 65 * side,
         "ay": 35 if tally.takes_off.value > 0.5 else -35, "arrowhead": 0, "arrowwidth": 1,
         "arrowcolor": style.MUTED, "font": {"color": style.INK}}
        for count, tally in zip(counts, tallies.values(), strict=True)
        for side in [1 if count**2 < counts[-1] else -1]
        if count == own
    ]  # fmt: skip
    ticks = [each for each in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if each <= counts[-1]]
    xaxis = axis("First cases", "log scale", type="log", tickvals=ticks)
    yaxis = axis(_CHANCE, range=[0, 1.04], tickformat=".0%")
    return style.in_card(style.figure(traces, xaxis=xaxis, yaxis=yaxis, annotations=marks))


def by_place(scenario: Scenario, tallies: Tallies, is_whole: bool) -> Json:
    """Plot the chance against where one case starts, and judge it once every place is in."""
    places = np.array([start.place for start in tallies])
    made = (_on_map if scenario.habitat.has_area else _on_line)(scenario, places, tallies)
    if is_whole and max(each.takes_off.high for each in tallies.values()) < _RARE:
        middle = {"x": 0.5, "y": 0.6, "xref": "paper", "yref": "paper", "showarrow": False}
        words = "One case almost never takes off here,<br>wherever it starts."
        made["layout"]["annotations"] = [middle | {"text": words, "bgcolor": style.SURFACE}]
    return style.in_card(made)


def _on_line(scenario: Scenario, places: np.ndarray, tallies: Tallies) -> Json:
    top = max(_LEAST_TOP, *(each.takes_off.high for each in tallies.values()))
    label = "Distance from the centre" if scenario.first_stage.dimension > 1 else "Position"
    yaxis = axis(_CHANCE, range=[0, 1.04 * top], tickformat=".1~%")
    traces = _with_interval(places.real.tolist(), tallies)
    return style.figure(traces, xaxis=axis(label, scenario.units.distance), yaxis=yaxis)


def _on_map(scenario: Scenario, places: np.ndarray, tallies: Tallies) -> Json:
    land, unit = scenario.land_at(0.0), scenario.units.distance
    shares = [each.takes_off.value for each in tallies.values()]
    coast = [point for ring in rings_of(land.shape) for point in (*ring, (None, None))]
    x, y = (list(each) for each in zip(*coast, strict=True))
    spots = {
        "type": "scatter", "mode": "markers+text", "cliponaxis": False,
        "x": places.real.tolist(), "y": places.imag.tolist(),
        "text": [f"{100 * each:.0f}" for each in shares], "textfont": {"color": style.INK},
        "marker": {"size": 26, "color": shares, "cmin": 0, "cmax": max(shares) or 1,
                   "colorscale": [[0, colour_of("sunken")], [1, colour_of("spreading-area")]]},
        "customdata": list(map(_said, tallies.values())),
        "hovertemplate": "%{customdata}<extra></extra>",
    }  # fmt: skip
    frame = {"constrain": "domain", "showgrid": False}
    return style.figure(
        [line("", style.MUTED, width=1, x=x, y=y, hoverinfo="skip"), spots],
        xaxis=axis(f"{_CHANCE}, in %, against x", unit, **frame),
        yaxis=axis("y", unit, scaleanchor="x", **frame),
        hovermode="closest",
    )
