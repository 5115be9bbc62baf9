"""These callbacks serve the Compare tab."""

from typing import Any

from dash import Input, Output, State

from callbacks.common import in_browser, on, solved
from layouts import ids
from layouts.analysis.comparison import comparison
from solver.scenarios.links import Fields

in_browser(
    "pin", Input(ids.PIN, "n_clicks"), Input(ids.UNPIN, "n_clicks"), State(ids.SCENARIO, "data")
)


@on(
    Output(ids.COMPARISON, "children"),
    Output(ids.UNPIN, "hidden"),
    Input(ids.while_open("compare"), "data"),
    State(ids.PINNED, "data"),
)
def compare(fields: Fields | None, pinned: Fields | None) -> tuple[Any, bool]:
    if not pinned:
        return None, True
    current = solved(fields)
    return comparison(solved(pinned), current), False
