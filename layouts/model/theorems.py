"""Show a paper's theorems, checked against the current numbers."""

from dash import html
from dash.development.base_component import Component

from layouts.parts import card
from solver import Result
from solver.papers import PAPERS
from solver.papers.base import Status, Theorem

_SIGNS: dict[Status, str] = {
    "met": "✓",
    "not met": "✗",
    "not applicable": "–",
    "not quantified": "?",
}
_SUMMARIES: dict[Status, str] = {
    "met": "applies",
    "not met": "does not apply",
    "not applicable": "not applicable",
    "not quantified": "may apply",
}


def theorems(result: Result) -> Component:
    """Return a card with each theorem of the paper that covers this scenario."""
    paper = next((each for each in PAPERS.values() if each.covers(result.scenario)), None)
    if paper is None:
        return card(
            "What the paper says", hint="None of the five papers covers this disease in this place."
        )
    return card(
        "What the paper says",
        html.Div([_theorem(each) for each in paper.theorems(result)], className="theorems"),
        *(html.P(remark, className="note") for remark in paper.remarks),
        hint=f"{paper.citation}, “{paper.title}”, checked against the current numbers. "
        "Its theorems assume more than the argument above, so a verdict can hold without them.",
    )


def _titled(title: str, text: str | None) -> str:
    return f"{title}: {text}" if text else title


def _theorem(theorem: Theorem) -> Component:
    hypotheses = [
        html.Li(
            [
                html.Span(_SIGNS[each.status], className=f"sign {each.status.replace(' ', '-')}"),
                html.Span([each.text, " ", html.Small(_titled(each.status, each.detail))]),
            ]
        )
        for each in theorem.hypotheses
    ]
    title = _titled(theorem.name, theorem.concludes)
    summary = _SUMMARIES[theorem.status] if theorem.concludes else theorem.status
    return html.Div(
        [html.Header([html.H3(title), html.Span(summary, className="basis")]), html.Ul(hypotheses)],
        className="theorem applies" if theorem.status == "met" else "theorem",
    )
