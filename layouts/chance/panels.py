"""This module lays out the three tabs about luck. callbacks/chance/ fills them."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from layouts.chance import ids, odds
from layouts.chance.figures import RUN_CHARTS, RUNS_CHARTS
from layouts.explorer.chart_cards import overlay
from layouts.figures.style import CARD_MARGIN
from layouts.glossary import explained
from layouts.jumps.seeds import seeds_card
from layouts.parts import attributes, button, graph, labelled_box, next_batch, row, slot, status

SCRIPT = "chance/panels.js"
USUAL_RUNS = 1000
_ODDS_HINT = (
    "Each point is the share of many runs that take off, and the shading is its 95% confidence "
    "interval. Every first case is another chance for the outbreak, and one near the front is "
    "soon lost over it."
)


def roll_buttons() -> list[Component]:
    """Return the main picture's buttons for a first run, and for another."""
    first = button("Roll the dice", "roll-dice", "quiet", title="Play one run, case by case")
    return [first, button("Roll again", ids.ROLL, "primary of-run")]


def run_stage() -> Component:
    """Return the box of the main picture in which one run plays."""
    named = attributes(aria_label="One run, with its cases as dots")
    return slot(ids.STAGE, className="plot of-run", role="img", **named)


def run_panel() -> list[Component]:
    """Return what stands beside one run: how it goes, and its curves."""
    number = labelled_box(ids.box(ids.RUN_KEY), "Run", "1")
    titles = {chart.id: chart.title for chart in RUN_CHARTS}
    return [
        _answer(ids.RUN, number),
        _charts(ids.RUN, titles, has_cursor=True),
        dcc.Store(id=ids.RECORDING),
        dcc.Store(id=ids.part(ids.RUN, "asked")),
    ]


def runs_panel() -> list[Component]:
    """Return what many runs show."""
    boxes = row(
        labelled_box(ids.box(ids.RUNS_KEY), "Runs", str(USUAL_RUNS)),
        labelled_box(ids.box(ids.SEED_KEY), "Seed", "0"),
        button("Play one run", "play-one-run", "primary"),
    )
    titles = {chart.id: chart.title for chart in RUNS_CHARTS}
    return [
        *seeds_card(),
        _answer(ids.RUNS, boxes),
        _charts(ids.RUNS, titles),
        *_batching(ids.RUNS),
    ]


def odds_panel() -> list[Component]:
    """Return how the chance of taking off depends on the start."""
    words = [html.H2("What tips the odds?"), html.P(explained(_ODDS_HINT), className="hint")]
    return [_answer(ids.ODDS, None, words), _charts(ids.ODDS, odds.TITLES), *_batching(ids.ODDS)]


def _answer(tab: str, boxes: Component | None, words: list[Component] | None = None) -> Component:
    foot = html.Div([status(ids.part(tab, "status")), boxes], className="luck-foot")
    named = attributes(aria_label="Progress")
    progress = html.Progress(id=ids.part(tab, "progress"), max="1", hidden=True, **named)
    findings = slot(ids.part(tab, "findings"), words, className="luck-findings")
    return html.Section([findings, foot, progress], className="card luck-answer")


def _charts(tab: str, titles: Mapping[str, str], has_cursor: bool = False) -> Component:
    cards = [
        html.Section(
            [
                html.Header(html.H2(title)),
                graph(name, title, *[overlay(name, CARD_MARGIN)] * has_cursor),
            ],
            id=f"{name}-card",
            className="card",
            disable_n_clicks=True,
        )
        for name, title in titles.items()
    ]
    return slot(ids.part(tab, "charts"), cards, className="luck-charts")


def _batching(tab: str) -> list[Component]:
    stores = (dcc.Store(id=ids.part(tab, name)) for name in ("asked", "done"))
    return [*stores, next_batch(ids.part(tab, "next"))]
