"""This module shows the counts of people beside the verdict."""

from dash import html
from dash.development.base_component import Component

from layouts.glossary import defined, term
from layouts.parts import Children, attributes
from layouts.wording import shown
from solver import Result
from solver.analysis.burden_summary import Count, burden_counts, who_is_counted


def counts(result: Result, baseline: Result | None = None) -> Component:
    """Show each count and, given a `baseline`, what the measures changed."""
    entries = [_count(result, each) for each in burden_counts(result, baseline)]
    return html.Dl(entries, className="counts")


def _count(result: Result, count: Count) -> Component:
    if count.key == "peak":  # naming every stage here would push the charts off the first screen
        count = count._replace(label="Most infected", remark="")
    label: Children = count.label
    if count.key == "attack-rate":
        label = term(count.label, "attack rate")
    elif count.key == "peak" and (whom := who_is_counted(result)):
        label = defined(count.label, whom)
    return html.Div(
        [
            html.Dt(label),
            html.Dd(count.text, title=shown(count.value, 7), **attributes(data_count=count.key)),
            *(html.Dd(each, className="remark") for each in (count.remark, count.when) if each),
        ]
    )
