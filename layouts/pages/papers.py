"""This page computes each paper's printed examples afresh."""

from dash import html, register_page
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import card, explorer_link, next_batch
from solver.papers import PAPERS
from solver.papers.base import Example, Paper
from solver.scenarios.links import to_fields
from solver.scenarios.presets import PRESETS

register_page(__name__, path="/papers", name="Papers", title="Papers · Epifront", order=2)


def layout(**_query: object) -> Component:
    lead = (
        "Each example that the five source papers print, solved again from their own equations. "
        "Where our result differs we show both, and we tune nothing to match a picture."
    )
    content = [
        html.H1("The papers, rerun"),
        html.P(lead, className="lead"),
        *map(_paper, PAPERS.values()),
        next_batch(ids.EXAMPLES_NEXT, at_once=True),
    ]
    return html.Div(content, className="reading")


def _paper(paper: Paper) -> Component:
    return card(
        paper.citation,
        *(_example(f"{paper.key}-{n}", each) for n, each in enumerate(paper.examples)),
        *(html.P(remark, className="note") for remark in paper.remarks),
        hint=f"{paper.title}. {paper.journal}",
    )


def _example(name: str, example: Example) -> Component:
    view = {"tab": example.tab} if example.tab else {}
    link = explorer_link(to_fields(PRESETS[example.preset].scenario), view)
    columns = [
        html.Div([html.Dt("The paper"), html.Dd(example.stated)]),
        html.Div([html.Dt("Epifront"), html.Dd(id=ids.computed(name), className="computed")]),
    ]
    return html.Div(
        [
            html.Header([html.H3(example.title), html.A("Open in the explorer", href=link)]),
            html.Dl(columns, className="pair"),
            html.P(example.remark, className="hint") if example.remark else None,
        ],
        className="example",
    )
