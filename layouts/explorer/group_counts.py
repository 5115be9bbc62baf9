"""This module shows the cases and deaths of each of a model's groups, under the verdict."""

from dash import html
from dash.development.base_component import Component

from layouts.parts import attributes
from layouts.wording import shown
from solver import Result
from solver.analysis.burden_summary import group_counts


def counts_by_group(result: Result) -> list[Component]:
    """Return one list of counts, or none for a model that has no groups."""
    entries = [
        html.Div(
            [
                html.Dt(each.label),
                html.Dd(each.text, title=shown(each.value, 7), **attributes(data_count=each.key)),
            ]
        )
        for each in group_counts(result)
    ]
    return [html.Dl(entries, id="group-counts")] if entries else []
