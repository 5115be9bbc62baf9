"""The people counted, beside the verdict."""

from dash import html
from dash.development.base_component import Component

from layouts.glossary import term
from layouts.parts import attributes
from layouts.wording import shown
from solver import Result
from solver.analysis.tally import Count, tally

_EXPLAINED = {"attack-rate": "attack rate"}


def counts(result: Result, baseline: Result | None = None) -> Component:
    """Cases, deaths, the peak and the attack rate; with a `baseline`, what measures averted."""
    return html.Dl([_count(each) for each in tally(result, baseline)], className="counts")


def _count(count: Count) -> Component:
    label = term(count.label, _EXPLAINED[count.key]) if count.key in _EXPLAINED else count.label
    return html.Div(
        [
            html.Dt(label),
            html.Dd(count.text, title=shown(count.value, 7), **attributes(data_count=count.key)),
            html.Dd(count.remark, className="remark"),
        ]
    )
