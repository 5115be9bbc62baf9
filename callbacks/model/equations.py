"""These callbacks fill the Equations tab."""

from typing import Any

import numpy as np
from dash import Input, Output

from callbacks.common import in_browser, on, service, solved
from layouts import ids
from layouts.model.argument import argument, outcome_line
from layouts.model.diagram import diagram_of
from layouts.model.equations import equations_markup, symbols
from layouts.model.theorems import theorems
from solver import Result
from solver.results.flows import flow_totals
from solver.scenarios.links import Fields

_FRAMES = 101


@on(
    Output(ids.MATHML, "data"),
    Output(ids.SYMBOLS, "children"),
    Output(ids.THEOREMS, "children"),
    Input(ids.while_open("theory"), "data"),
)
def show_theory(fields: Fields | None) -> tuple[dict[str, Any], Any, Any]:
    result = solved(fields)
    scenario = result.scenario
    with service().admitted():
        pictures = {
            "diagram": diagram_of(scenario.model),
            "equations": equations_markup(scenario.model, scenario.habitat),
            "shares": _shares(result),
            "outcome": outcome_line(result),
            "lacksPeriod": bool(scenario.last_stage.changing and not scenario.period),
        }
        return pictures, symbols(scenario), [argument(result), theorems(result)]


def _shares(result: Result) -> Any:
    """Return each flow in each frame, as a share of the largest of all."""
    if (totals := flow_totals(result)) is None:
        return None
    frames = np.linspace(0, totals.shape[1] - 1, _FRAMES).round().astype(int)
    with np.errstate(under="ignore"):
        return (abs(totals[:, frames]) / (abs(totals).max() or 1.0)).round(4).tolist()


in_browser("showModel", Input(ids.MATHML, "data"))  # Dash has no components for MathML or SVG
