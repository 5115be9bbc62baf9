"""This module shows the charts of layouts/charts/ in the explorer."""

from dash import html
from dash.development.base_component import Component

from layouts.charts import CHARTS
from layouts.figures.chart import Chart
from layouts.figures.scales import fitted, scale_of
from layouts.figures.style import CARD_MARGIN, FONT_SIZE, MARGIN, Json, in_card
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.glossary import explained
from layouts.parts import attributes, card, graph


def chart_card(chart: Chart) -> Component:
    """Return the card with a chart's heading and its graph, which is still blank."""
    hints = (*chart.layout_hints, *(["from-frames"] if chart.without_grid else []))
    margin = MARGIN if chart.tab else CARD_MARGIN
    return card(
        html.Span(chart.heading or chart.title, id=f"{chart.id}-title", disable_n_clicks=True),
        graph(chart.id, chart.hint, overlay(chart.id, margin | {"r": chart.right_margin})),
        hint=explained(chart.hint),
        id=chart.card,
        hidden=chart.is_rare,
        disable_n_clicks=True,
        **attributes(data_layout=" ".join(hints)),
    )


def overlay(graph_id: str, margin: dict[str, int]) -> Component:
    """Return the layer over a graph along time, for the clock's cursor and the measures' flags."""
    inset = " ".join(f"{margin[side] / FONT_SIZE:.4f}em" for side in "trbl")
    return html.Div(className="overlay", style={"inset": inset}, **attributes(data_graph=graph_id))


def card_figure(chart: Chart, runs: Runs, look: Json) -> Json | None:
    """Return the figure in the reader's theme and scale, or None if the chart does not apply."""
    chart, limit = _as_lesson_asks(chart, look)
    if not chart.applies(runs.current):
        return None
    made = in_card(chart.figure(runs._replace(limit=limit)))
    return themed(fitted(made, scale_of(look, runs.end), chart.may_be_log), look)


def _as_lesson_asks(chart: Chart, look: object) -> tuple[Chart, float | None]:
    """Return the chart that a lesson puts in this one's card, if any, and its task's limit."""
    asked = look.get("replacement") if isinstance(look, dict) else None
    if isinstance(asked, dict):
        other, limit = CHARTS.get(str(asked.get("id"))), asked.get("limit")
        if other and other.replaces == chart.id:
            return other, limit if isinstance(limit, int | float) else None
    return chart, None
