"""Lay out the Equations tab. assets/js/model/ fills the editor's rows and the diagram."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import Children, attributes, button, card, row, slot
from solver import limits

_RATES = (
    "A rate says how many move in a unit of time, such as recovery*I. It may use compartments, "
    "x and t. Any other name becomes a parameter with a slider."
)
_GROUPS = (
    "Movement is how widely a group wanders; 0 stays put. Groups that are there with no disease "
    "live beyond the front too. Untick “Counted” for mosquitoes and other vectors."
)
_SHORTHANDS = "Name a formula once, such as N = S + I + R, and use that name in any rate."
_ARROWS = (
    "Orange arrows are new infections. The thicker an arrow, the more go along it at this moment, "
    "within the infected region."
)


def edit_button(element_id: str) -> Component:
    """Return a button that opens the editor on the model that is on screen."""
    which = html.Span("\N{NO-BREAK SPACE}this model", className="which")  # A map leaves no room.
    return _action(["Edit", which], element_id, "open")


def _action(label: Children, element_id: str, action: str, kind: str = "") -> Component:
    return button(label, element_id, kind, data_editor=action)


def model_panel() -> list[Component]:
    """Lay out the diagram, the editor, the equations and the verdict's grounds."""
    diagram = card(
        "Who goes where",
        slot("diagram", className="diagram"),
        row(slot("flow-player"), edit_button("edit-here")),
        hint=_ARROWS,
        id="diagram-card",
        disable_n_clicks=True,
    )
    equations = card("The equations", slot("equations"), slot(ids.SYMBOLS))
    pictures = html.Div([diagram, equations], className="model-pictures")
    stores = (ids.MATHML, ids.DRAFT, ids.DRAFTED, ids.MODEL_EDITED)
    return [
        slot("model-bench", [_editor(), pictures]),
        slot(ids.THEOREMS),
        *(dcc.Store(id=store) for store in stores),
    ]


def _editor() -> Component:
    views = [_action("Form", "editor-as-form", "form"), _action("Text", "editor-as-text", "text")]
    header = html.Header(
        [
            html.H2("Your model", id="editor-title", tabIndex=-1),
            html.Div(views, className="segmented"),
            _action("Start again", "editor-discard", "discard", "quiet"),
            _action("Close", "editor-close", "close"),
        ]
    )
    form = [
        slot("editor-name"),
        html.H3("Compartments"),
        html.P(_GROUPS, className="hint"),
        slot("editor-compartments", **attributes(data_most=limits.COMPARTMENTS)),
        row(_action("+ Compartment", "add-compartment", "add-compartment")),
        html.H3("Flows"),
        html.P(_RATES, className="hint"),
        slot("editor-flows", **attributes(data_most=limits.FLOWS)),
        row(_action("+ Flow", "add-flow", "add-flow")),
        html.H3("Shorthands"),
        html.P(_SHORTHANDS, className="hint"),
        slot("editor-shorthands", **attributes(data_most=limits.PARAMETERS)),
        row(_action("+ Shorthand", "add-shorthand", "add-shorthand")),
    ]
    return html.Section(
        [
            header,
            slot("editor-form", form),
            slot("editor-text"),
            slot("editor-footer", [slot("editor-status", role="status"), slot("editor-outcome")]),
        ],
        id="editor",
        className="card",
        disable_n_clicks=True,
        **attributes(aria_labelledby="editor-title"),
    )
