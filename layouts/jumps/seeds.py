"""Show what many seeds of the jumps do: how often they leap, and where they arrive by when."""

import math

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from layouts.chance.findings import interval_text, share_text
from layouts.figures import style
from layouts.figures.style import Json, colour_of
from layouts.map.figures import map_figure, typed_array
from layouts.parts import Children, attributes, graph, next_batch, slider, slot, status
from solver import Scenario
from solver.analysis.chance.runs import wilson
from solver.analysis.jumps import Barrier, Seeds
from solver.scenarios.phrases import at_time

CARD, FINDINGS, MAP, STATUS = "seeds-card", "seeds-findings", "seeds-map", "seeds-status"
TIME, WHEN, DONE, NEXT = "seeds-time", "seeds-when", "seeds-done", "seeds-next"
POSITIONS = 25  # of the slider for the time
_SHADES = {0.0: "ground", 0.15: "spreading-area", 0.6: "glow", 1.0: "I"}
_TITLE = "The chance that it has arrived"


def seeds_card() -> list[Component]:
    """Return the card, which is hidden unless cases travel, and what asks for its batches."""
    clock = html.Div(
        [html.H2(_TITLE, id=WHEN), *slider(TIME, "Time of arrival", POSITIONS, POSITIONS)],
        className="seeds-clock",
    )
    content = [
        slot(FINDINGS, className="luck-findings"),
        clock,
        graph(MAP, "The chance that the disease has reached each place"),
        status(STATUS),
    ]
    named = attributes(aria_label="Many seeds of the long journeys")
    card = html.Section(content, id=CARD, className="card", hidden=True, **named)
    return [card, dcc.Store(id=DONE), next_batch(NEXT)]


def findings(scenario: Scenario, seeds: Seeds, barriers: list[Barrier]) -> list[Component]:
    """Say how often each barrier is leaped, and how many jumps there are."""
    count, by_the_end = len(seeds.jumps), at_time(scenario, scenario.t_end, "by")
    facts, notes = [], []
    for barrier, times in zip(barriers, seeds.leaps.T, strict=True):
        share = wilson(int(np.isfinite(times).sum()), count)
        label = f"Leaps {barrier.name} {by_the_end}"
        facts.append(_fact(label, share_text(share.value), f"95% interval {interval_text(share)}"))
        if barrier.passed_at < math.inf:
            notes.append(
                f"The front passes {barrier.name} by itself {at_time(scenario, barrier.passed_at)}"
                ", so only earlier leaps count."
            )
    low, middle, high = np.quantile(seeds.jumps, (0.05, 0.5, 0.95), method="nearest").tolist()
    none = wilson(int((seeds.jumps == 0).sum()), count)
    facts += [
        _fact("Long journeys", f"{middle:,}", f"Median; 9 in 10: {low:,} to {high:,}", "over"),
        _fact("No case travels", share_text(none.value), f"95% interval {interval_text(none)}", ""),
    ]
    if short := int((~seeds.is_complete).sum()):
        notes.append(
            f"{short} of the seeds had too many jumps, or too long a run, to follow to the end, so "
            "the chances are too low. Lower the rate of travel, or show less time."
        )
    return [
        html.H2("Where do long journeys take it?"),
        html.Dl(facts, className="luck-facts"),
        *(html.P(each, className="note") for each in notes),
    ]


def _fact(label: str, value: str, remark: Children, kind: str = "large") -> Component:
    parts = [html.Dt(label), html.Dd(value, className="figure"), html.Dd(remark, className="hint")]
    return html.Div(parts, className=kind)


def arrival_title(scenario: Scenario, share_of_time: float) -> str:
    """Say by when the map gives the chance of arrival."""
    t = share_of_time * scenario.t_end
    return f"{_TITLE} {at_time(scenario, t, 'by') if t else 'at the start'}"


def chance_figure(scenario: Scenario, seeds: Seeds, share_of_time: float) -> Json:
    """Draw the share of seeds that have reached each place."""
    chance = {
        "type": "heatmap",
        "x": style.compact(seeds.x),
        "y": style.compact(seeds.y),
        "z": typed_array(seeds.chance_of_arrival(share_of_time)),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[level, colour_of(name)] for level, name in _SHADES.items()],
        "colorbar": {"tickformat": ".0%", "thickness": 10, "outlinewidth": 0, "len": 0.6},
        "hoverongaps": False,
        "hovertemplate": "x = %{x:.3~g}, y = %{y:.3~g}<br>%{z:.0%} of seeds<extra></extra>",
    }
    return map_figure(scenario, chance)
